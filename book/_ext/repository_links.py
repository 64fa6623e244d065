"""Add the Binder and source links, but only once the repository's address is set."""

from typing import Any


def add_links(app: Any, config: Any) -> None:
    if config.html_theme_options.get("repository_url"):
        binder = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
        config.html_theme_options |= {"launch_buttons": binder, "use_repository_button": True}


def setup(app: Any) -> dict:
    app.connect("config-inited", add_links, priority=100)
    return {"parallel_read_safe": True}
