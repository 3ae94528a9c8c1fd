"""Rewrite a page of the book as a notebook that reads well outside it."""

import posixpath
import re
from collections.abc import Iterator
from copy import deepcopy

from nbformat import NotebookNode, v4

from minloss.publishing._copies.contents import Contents
from minloss.publishing._copies.markup import Plain
from minloss.publishing._site import notebooks

START = "start.ipynb"
#: The tag of a cell that makes sense only in the built book.
BROWSER_ONLY = "browser-only"
INSTALL = """\
# On Colab, install what this chapter needs
import importlib.util
import subprocess
import sys

if "google.colab" in sys.modules and not importlib.util.find_spec("minloss"):
    source = {source!r}
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", source], check=True)"""
WELCOME = """\
# {title}

These are your own copies of the chapters. Change whatever you like: `minloss lab` never
writes over a file, and brings back one that you delete.

Open a chapter and choose **Run ▸ Run All Cells** to draw its figures and repeat its checks.
Folded cells open with a click. Each chapter has one cell marked **Play with this cell**,
which you can change without breaking a check. The numbers in the text are the book's.
"""


def file_name(page: str) -> str:
    return f"{page.removeprefix('book/')}.ipynb"


def copies(
    contents: Contents, executed: dict[str, NotebookNode]
) -> dict[str, NotebookNode]:
    """Return a notebook for every page and a start page, by their file names."""
    found = {START: start_page(contents)}
    for page in contents.pages:
        found[file_name(page)] = copy = portable(contents, page, executed.get(page))
        copy.cells.append(_text(_footer(contents, page), "footer"))
    return found


def start_page(contents: Contents) -> NotebookNode:
    text, caption = WELCOME.format(title=contents.title), None
    for page in contents.pages:
        if contents.captions[page] != caption:
            caption = contents.captions[page]
            text += f"\n## {caption or 'Begin here'}\n\n"
        text += f"- [{contents.heading(page)}]({file_name(page)})\n"
    return _notebook([_text(text, "start")])


def portable(contents: Contents, page: str, executed: NotebookNode | None) -> NotebookNode:
    """Return a page in plain Markdown, with numbers, citations and captions in place."""
    if (path := contents.path(page)).suffix != ".ipynb":
        return _notebook(
            [_text(Plain(contents, page, {})(path.read_text("utf-8")), "text")]
        )
    chapter = deepcopy(executed) if executed else notebooks.read(path)
    quoted = {
        output.metadata.scrapbook.name: next(iter(output.data.values())).strip("'")
        for output in notebooks.outputs(chapter)
        if "scrapbook" in output.get("metadata", {})
    }
    plain = Plain(contents, page, quoted)
    chapter.cells = [new for cell in chapter.cells for new in _cells(cell, plain)]
    if contents.repository:
        source = f"minloss[chapters] @ git+{contents.repository}@{contents.branch}"
        install = v4.new_code_cell(INSTALL.format(source=source), id="install")
        chapter.cells.insert(1, _folded(install))
    chapter.nbformat_minor = v4.nbformat_minor
    for number, cell in enumerate(chapter.cells):
        cell.id = f"cell-{number}"
    return chapter


def _cells(cell: NotebookNode, plain: Plain) -> Iterator[NotebookNode]:
    if BROWSER_ONLY in cell.metadata.get("tags", []):
        return
    if cell.cell_type != "code":
        cell.source = plain(cell.source)
        yield cell
        return
    tags, settings = cell.metadata.get("tags", []), cell.metadata.pop("mystnb", {})
    cell.outputs = [output for output in cell.outputs if _is_visible(output)]
    for output in cell.outputs:
        if "text/markdown" in output.get("data", {}):
            output.data["text/markdown"] = plain(output.data["text/markdown"])
    if "parameters" in tags:
        yield _text("**Play with this cell.**")
    if {"hide-input", "hide-cell"} & set(tags):
        # A folded cell shows its first line.
        cell.source = (
            f"# {settings.get('code_prompt_show', 'Show the code')}\n{cell.source}"
        )
        _folded(cell, outputs="hide-cell" in tags)
    yield cell
    if caption := settings.get("figure", {}).get("caption"):
        yield _text(plain(caption))


def _is_visible(output: NotebookNode) -> bool:
    """Leave out the numbers for the prose, and the stand-ins for figures not stored."""
    data = output.get("data", {})
    stand_in = list(data) == ["text/plain"] and re.match(
        r"<Figure size", data["text/plain"]
    )
    return not stand_in and "scrapbook" not in output.get("metadata", {})


def _folded(cell: NotebookNode, outputs: bool = False) -> NotebookNode:
    cell.metadata.jupyter = {"source_hidden": True, "outputs_hidden": outputs}
    cell.metadata.cellView = "form"  # Colab's way of folding
    return cell


def _footer(contents: Contents, page: str) -> str:
    def link(text: str, name: str) -> str:
        return f"[{text}]({posixpath.relpath(name, posixpath.dirname(file_name(page)))})"

    following = contents.pages[contents.pages.index(page) + 1 :][:1]
    links = [link(f"Next: {contents.heading(x)}", file_name(x)) for x in following]
    return "---\n\n" + " · ".join([link("All chapters", START), *links])


def _text(source: str, id: str = "text") -> NotebookNode:
    return v4.new_markdown_cell(source, id=id)


def _notebook(cells: list[NotebookNode]) -> NotebookNode:
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
