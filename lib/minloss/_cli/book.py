"""The command ``minloss book``."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from minloss._cli import extras
from minloss._sources import lay_out


def register(commands: Any) -> None:
    book = commands.add_parser(
        "book",
        help="lay the chapters out in a folder and build them",
        description="Lay the book's chapters out in DIR, run them, and write the HTML to "
        "DIR/_build/html. Files that are already there are never overwritten.",
    )
    book.add_argument("folder", metavar="DIR", type=Path)
    book.add_argument("--no-build", action="store_true", help="do not run the chapters")
    book.add_argument(
        "--pdf", action="store_true", help="also print the book, with Chromium"
    )
    book.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    extras.require("book", "The book")
    if not options.pdf:
        return _make(options)
    extras.require("pdf", "The PDF")
    from minloss.publishing._site import pdf

    try:
        pdf.find_browser()  # before the minutes that a build takes
        _make(options)
        print(f"The PDF is {pdf.write(options.folder)}.")
    except pdf.PrintError as error:
        sys.exit(str(error))


def _make(options: argparse.Namespace) -> None:
    try:
        written, kept = lay_out(options.folder)
    except OSError as error:
        sys.exit(f"Cannot lay the book out in {options.folder}: {error}")
    if written:
        print(f"Wrote {len(written)} files to {options.folder}.")
    for name in kept:
        print(f"Kept your version of {name}. Delete it to get the packaged one.")
    if not options.no_build:
        _build(options.folder)


def _build(folder: Path) -> None:
    # Matplotlib announces a first font scan as a warning, which would fail a chapter.
    import matplotlib.font_manager  # noqa: F401

    command = [
        sys.executable,
        "-c",
        "import minloss.publishing._site.startup; "
        "from jupyter_book.cli.main import main; main()",
        "build",
    ]
    command += [str(folder.resolve()), "--warningiserror", "--keep-going", "--quiet"]
    # Chapters run side by side on small matrices, where more BLAS threads only compete.
    if subprocess.run(command, env={"OMP_NUM_THREADS": "1", **os.environ}).returncode:
        sys.exit("The book did not build; the cause is printed above.")
