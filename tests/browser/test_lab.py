"""A chapter alone in a folder, in a real JupyterLab with a live kernel."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

CHAPTER = Path(__file__).parents[2] / "notebooks" / "00_first_look.ipynb"
SLOW_SOLVE = """
import owzh_lib as ow
ow._progress.DELAY = 0
ow.Problem(ow.Medium(1.0), 128).solve(ow.Source(1.0), [1000.0])
"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    home, folder = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("alone")
    shutil.copy(CHAPTER, folder)
    slow = nbformat.read(CHAPTER, 4)
    slow.cells = [nbformat.v4.new_code_cell(SLOW_SOLVE)]
    nbformat.write(slow, folder / "slow.ipynb")
    settings = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.allow_root": True,
        "IdentityProvider.token": secrets.token_hex(),
        "LabApp.expose_app_in_browser": True,
        "LabApp.news_url": None,
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.extension_manager": "readonly",
    }
    options = [f"--{key}={value}" for key, value in settings.items()]
    private = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", *options]
    with subprocess.Popen(command, cwd=folder, env=os.environ | private) as server:
        try:
            for _ in range(600):
                if any(home.glob("jpserver-*-open.html")):
                    break
                time.sleep(0.1)
            info = json.loads(next(home.glob("jpserver-*.json")).read_text(encoding="utf-8"))
            yield lambda name: f"{info['url']}doc/tree/{name}?token={info['token']}"
        finally:
            server.terminate()


def open_notebook(page, url):
    page.set_viewport_size({"width": 1300, "height": 12_000})  # Lab draws only the cells in view
    page.goto(url)
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.status == 'idle'", timeout=90_000)


def run_all(page):
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")


def test_the_prose_is_rendered_and_a_slider_redraws_through_the_kernel(page, lab):
    open_notebook(page, lab(CHAPTER.name))
    expect(page.locator(".jp-RenderedMarkdown summary")).to_have_count(3)
    prose = page.locator(".jp-RenderedMarkdown")
    expect(prose.filter(has_text="$")).to_have_count(0, timeout=30_000)
    expect(prose.filter(has_text="```")).to_have_count(0)
    expect(prose.get_by_text("Eight cells are not quite enough")).to_be_hidden()

    run_all(page)
    handle, image = page.locator(".widget-slider .noUi-handle"), page.locator("img.widget-image")
    expect(handle).to_be_visible(timeout=120_000)
    before = image.get_attribute("src")
    handle.press("ArrowRight")
    expect(page.locator(".widget-readout")).to_have_text("0.5")
    expect(image).not_to_have_attribute("src", before, timeout=120_000)


def test_a_progress_bar_shows_and_leaves_no_text(page, lab):
    open_notebook(page, lab("slow.ipynb"))
    run_all(page)
    output = page.locator(".jp-OutputArea")
    expect(output).to_contain_text("time steps", timeout=60_000)
    expect(output).to_contain_text("fine Solution", timeout=120_000)
    assert "time steps" not in page.evaluate("jupyterapp.shell.currentWidget.model.toString()")
