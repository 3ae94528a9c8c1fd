"""How formulas, figures and the cell to play with appear on a page."""

import hashlib
import os
import re
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from nbformat import NotebookNode

from minloss.publishing._checks.formulas import TAG, anchors, pieces
from minloss.publishing._checks.record import NARROW
from minloss.publishing._site import notebooks

PLAY = (
    '<p class="play"><b>Play with this cell</b> in a live notebook: download this chapter '
    'from the top of the page, or <a href="{}">run the book yourself</a>.</p>'
)


def add_anchors(doctree: nodes.document) -> None:
    """Anchor each equation number at its first formula on the page."""
    taken: set[str] = set()
    for node in doctree.findall(nodes.math_block):
        for tag in TAG.findall(node.astext()):
            node["ids"] += [anchor for anchor in anchors(tag) if anchor not in taken]
            taken.update(node["ids"])


def bind_punctuation(doctree: nodes.document) -> None:
    """Keep the punctuation after an inline formula from starting a new line."""
    for node in list(doctree.findall(nodes.math)):
        parent = node.parent
        place = parent.index(node)
        text = "".join(
            x for x in parent[place + 1 : place + 2] if isinstance(x, nodes.Text)
        )
        if rest := re.fullmatch(r"(?s)([,.;:?)]+)(.*)", text):
            bound = nodes.inline("", "", node, nodes.Text(rest[1]), classes=["unbroken"])
            parent[place : place + 2] = [bound, nodes.Text(rest[2])]


def write_html(writer: Any, node: nodes.math_block) -> None:
    """Write a formula in pieces that can wrap on a phone, with its number beside them."""
    tex = node.astext()
    body = "".join(rf"\[{escape(piece)}\]" for piece in pieces(TAG.sub("", tex)))
    number = "".join(
        f'<span class="number">({escape(tag)})</span>' for tag in TAG.findall(tex)
    )
    writer.body.append(writer.starttag(node, "div", CLASS="math formula notranslate"))
    writer.body.append(f'<div class="pieces">{body}</div>{number}</div>')
    raise nodes.SkipNode


def label_play_cell(body: str, address: str) -> str:
    cell = r'<div class="cell [^"]*tag_parameters[^"]*">'
    return re.sub(cell, lambda found: PLAY.format(address) + found[0], body)


def offer_narrow_figures(body: str, chapter: NotebookNode, folder: Path) -> str:
    """Write each figure's layout for a phone, and let the browser choose."""
    for output in notebooks.outputs(chapter):
        if narrow := output.get("metadata", {}).get("image/svg+xml", {}).pop(NARROW, None):
            # MyST-NB names an image by its hash.
            wide = os.linesep.join(output.data["image/svg+xml"].splitlines())
            name = hashlib.sha256(wide.encode()).hexdigest()
            folder.mkdir(exist_ok=True)
            (folder / f"{name}-narrow.svg").write_text(narrow, encoding="utf-8")
            source = r'<source media="(max-width: 540px)" srcset="\1-narrow.svg">'
            image = rf'<img [^>]*src="([^"]*{name})\.svg"[^>]*>'
            body = re.sub(image, rf"<picture>{source}\g<0></picture>", body)
    return body
