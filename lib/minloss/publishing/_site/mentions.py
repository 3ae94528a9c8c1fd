"""Make each mention of an equation a link, which shows the equation when pointed at."""

import json
import posixpath
import re
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes

from minloss.publishing._checks.formulas import TAG, anchors, numbers_in, pieces

_NUMBER = r"\(S?\d+(?:, S?\d+)*\)"
#: A number of the Letter needs the word before it. One of the Supplement is unmistakable.
MENTION = re.compile(
    rf"(?:Eqs?\.|[Ee]quations?)\s{_NUMBER}(?:(?:,|,?\s(?:and|or|to)|\s?[–-])\s?{_NUMBER})*"
    r"|\((?:\d+, )?S\d+(?:, S\d+)*\)"
)
_NO_PROSE = (nodes.FixedTextElement, nodes.literal, nodes.math, nodes.reference, nodes.raw)


class Equations:
    """The page and the TeX of the formulas that carry each number."""

    def __init__(self, formulas: Iterable[tuple[str, str]]) -> None:
        self._found: dict[str, dict[str, list[str]]] = {}
        for page, tex in formulas:
            for number in numbers_in(tex):
                bare = " ".join(TAG.sub("", tex).strip("$ \n").split())
                self._found.setdefault(number, {}).setdefault(page, []).append(bare)

    def __contains__(self, number: str) -> bool:
        return number in self._found

    def link(self, text: str, number: str, page: str) -> str:
        """Return HTML that leads to an equation: on this page, or else at its first."""
        places = self._found[number]
        goal = page if page in places else next(iter(places))
        path = posixpath.relpath(goal, posixpath.dirname(page) or ".")
        tex = escape(json.dumps([x for tex in places[goal] for x in pieces(tex)]))
        # In a Markdown table, these would end the cell or be read as markup.
        tex = re.sub(r"[|$\\]", lambda mark: f"&#{ord(mark[0])};", tex)
        address = f"{path}.html#{anchors(number)[0]}"
        return f'<a class="equation" href="{address}" data-tex="{tex}">{escape(text)}</a>'

    def link_mentions(self, doctree: nodes.document, page: str) -> list[str]:
        """Link the mentions in a page's prose, and return those that lead nowhere."""
        lost = []
        for text in list(doctree.findall(nodes.Text)):
            if not MENTION.search(text) or not _is_prose(text):
                continue
            parts: list[nodes.Node] = []
            for words, numbers in _pieces(text.astext()):
                lost += (missing := [number for number in numbers if number not in self])
                if numbers and not missing:
                    html = self.link(words, numbers[0], page)
                    parts.append(nodes.raw("", html, format="html"))
                else:
                    parts.append(nodes.Text(words))
            text.parent.replace(text, parts)
        return lost


def _is_prose(node: nodes.Node) -> bool:
    """Whether a text is outside code, formulas, links, and the headings that are linked."""
    if isinstance(node, _NO_PROSE):
        return False
    if isinstance(node, nodes.title) and isinstance(node.parent, nodes.section):
        return False
    return node.parent is None or _is_prose(node.parent)


def _pieces(text: str) -> Iterator[tuple[str, list[str]]]:
    """Cut a text into plain words and mentions, each with the numbers that it names."""
    place = 0
    for mention in MENTION.finditer(text):
        groups = list(re.compile(_NUMBER).finditer(text, *mention.span()))
        for group in groups:
            start = mention.start() if len(groups) == 1 else group.start()
            yield text[place:start], []
            yield text[start : group.end()], re.findall(r"S?\d+", group[0])
            place = group.end()
    yield text[place:], []


def _add_static_files(app: Any, config: Any) -> None:
    config.html_static_path = [
        *config.html_static_path,
        str(Path(__file__).parent / "static"),
    ]


def _load_mathjax(app: Any, page: str, template: str, context: Any, doctree: Any) -> None:
    """Sphinx loads MathJax only where it has seen a formula."""
    if "data-tex=" in context.get("body", ""):
        app.env.get_domain("math").data["has_equations"][page] = True


def setup(app: Any) -> None:
    # A released folder may mention what it never displays, and must still build.
    app.add_config_value("minloss_strict_mentions", False, "env")
    app.add_js_file("mentions.js", loading_method="defer")
    app.add_css_file("mentions.css")
    app.connect("config-inited", _add_static_files)
    app.connect("html-page-context", _load_mathjax, priority=100)
