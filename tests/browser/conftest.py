import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("OWZH_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (executable := next(filter(None, map(shutil.which, names)), None)):
        stop = pytest.fail if os.environ.get("OWZH_REQUIRE_BROWSER") else pytest.skip
        stop("no browser: install Chromium (apt install chromium), or set OWZH_CHROMIUM to Chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@pytest.fixture
def page(browser):
    """A page that may reach this machine and MathJax, and nothing else."""

    def answer(route):
        url, mathjax = urlsplit(route.request.url), os.environ.get("OWZH_MATHJAX_DIR")
        if "/mathjax@3" in url.path and mathjax:
            route.fulfill(path=Path(mathjax, url.path[url.path.index("es5/") :]))
        elif url.hostname == "127.0.0.1" or "/mathjax@3" in url.path:
            route.continue_()
        else:
            route.abort()

    context = browser.new_context(viewport={"width": 1300, "height": 900})
    context.route("**/*", answer)
    yield context.new_page()
    context.close()
