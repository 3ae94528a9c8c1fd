"""The paper's equation numbers, as they stand in the chapters' TeX tags."""

import re
from collections.abc import Iterator

from docutils import nodes
from nbformat import NotebookNode

TAG = re.compile(r"\\tag\{([^}]*)\}")


def anchors(tag: str) -> list[str]:
    """Return one anchor for each number of a tag such as ``7, S26``."""
    return [f"equation-{number.strip()}" for number in tag.split(",")]


def displayed(chapter: NotebookNode) -> Iterator[str]:
    """Yield the anchors of the formulas in a chapter's text and outputs."""
    for cell in chapter.cells:
        texts = [cell.source] if cell.cell_type == "markdown" else []
        texts += [o.get("data", {}).get("text/latex", "") for o in cell.get("outputs", [])]
        for tag in TAG.findall("".join(texts)):
            yield from anchors(tag)


def number_equations(doctree: nodes.document) -> None:
    """Turn each TeX tag into an equation number that can be linked to.

    Sphinx wraps a formula with a line break in ``split``, which allows no tag.
    """
    taken: set[str] = set()
    for count, node in enumerate(doctree.findall(nodes.math_block)):
        if tag := TAG.search(node.astext()):
            node[:] = [nodes.Text(TAG.sub("", node.astext()).strip())]
            node["number"] = tag[1]
            node["ids"] += [a for a in anchors(tag[1]) if a not in taken] or [
                f"formula-{count}"
            ]
            taken.update(node["ids"])
