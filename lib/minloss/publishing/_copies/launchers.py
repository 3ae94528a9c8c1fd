"""The buttons for Binder and Colab, which open the notebooks for readers."""

from typing import Any
from urllib.parse import urlsplit

from sphinx.application import Sphinx
from sphinx.config import Config

from minloss.publishing._copies.portable import file_name


def offer(app: Sphinx, config: Config) -> None:
    """Show the buttons that work for the repository. Colab reads from GitHub only."""
    options = config.html_theme_options
    host = urlsplit(options.get("repository_url") or "").hostname or ""
    own = options.get("launch_buttons", {})
    buttons = {
        "binderhub_url": "https://mybinder.org",
        "colab_url": "https://colab.research.google.com",
        "notebook_interface": "jupyterlab",
    } | {key: value for key, value in own.items() if key.endswith("url") and value}
    if host != "github.com":
        del buttons["colab_url"]
    if any(provider in host for provider in ("github", "gitlab", "bitbucket")):
        options["launch_buttons"] = buttons
    elif host:  # the theme cannot take such an address apart
        options["repository_url"], options["launch_buttons"] = "", {}


def redirect(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Send Binder to the folder that ``postBuild`` fills, and Colab to a branch of it."""
    if not (place := app.config.minloss_notebooks):
        return
    branch = app.config.html_theme_options.get("repository_branch")
    for group in context.get("header_buttons", []):
        for button in (
            group.get("buttons", []) if "launch" in group.get("label", "") else ()
        ):
            for lead in (f"/blob/{branch}", "lab/tree"):
                new = f"{lead.removesuffix(f'/{branch}')}/{place}/{file_name(page)}"
                button["url"] = button.get("url", "").replace(f"{lead}/{page}.ipynb", new)
