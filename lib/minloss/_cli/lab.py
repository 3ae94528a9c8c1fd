"""The command ``minloss lab``."""

import argparse
import os
import secrets
import sys
from pathlib import Path
from typing import Any

from minloss._cli import extras
from minloss._sources import book_sources, write_missing

NEWS = "@jupyterlab/apputils-extension:announcements"


def register(commands: Any) -> None:
    lab = commands.add_parser(
        "lab",
        help="open your own copy of the chapters in JupyterLab",
        description="Lay the chapters out in DIR as plain notebooks, and open them in "
        "JupyterLab on this machine. Files that are already there are never overwritten.",
    )
    lab.add_argument("folder", metavar="DIR", type=Path)
    lab.add_argument("--no-open", action="store_true", help="only lay the chapters out")
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.add_argument("--port", type=int, help="the port to try first")
    lab.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    extras.require("lab", "JupyterLab")
    import nbformat

    from minloss.publishing._copies import portable
    from minloss.publishing._copies.contents import Contents

    copies = portable.copies(Contents(book_sources()), {})
    files = {
        Path(name): f"{nbformat.writes(copy)}\n".encode() for name, copy in copies.items()
    }
    try:
        written, kept = write_missing(options.folder, files)
    except OSError as error:
        sys.exit(f"Cannot lay the chapters out in {options.folder}: {error}")
    if written:
        print(f"Wrote {len(written)} notebooks to {options.folder}.", flush=True)
    for name in kept:
        print(
            f"Kept your version of {name}. Delete it to get the packaged one.", flush=True
        )
    if not options.no_open:
        _serve(options, portable.START)


def _serve(options: argparse.Namespace, start: str) -> None:
    from jupyterlab.labapp import LabApp

    from minloss.publishing._site.notebooks import INLINE

    os.environ.update(INLINE)
    arguments = [
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_root=True",
        f"--ServerApp.root_dir={options.folder.resolve()}",
        *(f"--{app}.default_url=/lab/tree/{start}" for app in ("LabApp", "ServerApp")),
        *["--no-browser"] * options.no_browser,
        *[f"--ServerApp.port={options.port}"] * (options.port is not None),
    ]
    server = LabApp.initialize_server(argv=arguments)
    # A reader's own settings must neither drop the token nor swap the interpreter.
    if not (identity := server.identity_provider).token:
        identity.token, identity.token_generated = secrets.token_hex(24), True
    server.kernel_spec_manager.kernel_dirs = []
    server.web_app.settings["page_config_hook"] = _without_news
    server.start()


def _without_news(_: Any, page: dict[str, Any]) -> dict[str, Any]:
    """Leave out the plugin that asks whether to fetch Jupyter's news."""
    return {**page, "disabledExtensions": [*page.get("disabledExtensions", []), NEWS]}
