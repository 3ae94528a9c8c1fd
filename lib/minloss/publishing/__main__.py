"""Refresh the stored outputs: ``python -m minloss.publishing CHAPTER...``."""

import argparse
from pathlib import Path

from minloss.publishing._site import notebooks


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m minloss.publishing",
        description="Run chapters and, if all of them pass, store their text outputs.",
    )
    parser.add_argument("chapters", nargs="+", type=Path, help=".ipynb files")
    try:
        executed = notebooks.execute_all(parser.parse_args().chapters)
    except (notebooks.ChapterError, FileNotFoundError) as error:
        parser.exit(1, f"{error}\n")
    for path, notebook in executed.items():
        notebooks.store(notebook, path)


if __name__ == "__main__":
    main()
