"""Displayed formulas: the paper's numbers from their TeX tags, and where they may wrap."""

import hashlib
import re
from collections.abc import Iterator
from typing import Any

TAG = re.compile(r"\\tag\{([^}]*)\}")
DISPLAY = re.compile(r"(?s)\$\$(.*?)\$\$")


def anchors(tag: str) -> list[str]:
    """Return one anchor for each number of a tag such as ``7, S26``."""
    return [f"equation-{number.strip()}" for number in tag.split(",")]


def numbers_in(tex: str) -> list[str]:
    return [number.strip() for tag in TAG.findall(tex) for number in tag.split(",")]


def fingerprint(tex: str) -> str:
    return hashlib.sha256(tex.encode()).hexdigest()[:16]


def typed(chapter: Any) -> Iterator[str]:
    """Yield the TeX of the displayed formulas in a chapter's text."""
    for cell in chapter["cells"]:
        if cell["cell_type"] == "markdown":
            yield from DISPLAY.findall("".join(cell["source"]))


def inline(chapter: Any) -> Iterator[str]:
    for cell in chapter["cells"]:
        if cell["cell_type"] == "markdown":
            yield from re.findall(r"\$([^$]+)\$", DISPLAY.sub("", "".join(cell["source"])))


def displayed(chapter: Any) -> Iterator[str]:
    """Yield the TeX of the displayed formulas in a chapter's text and outputs."""
    yield from typed(chapter)
    for cell in chapter["cells"]:
        for output in cell.get("outputs", []):
            if tex := output.get("data", {}).get("text/latex"):
                yield tex


def pieces(tex: str) -> list[str]:
    """Split a formula at each wide space that lies outside all groups."""
    found, start, depth = [], 0, 0
    for token in re.finditer(r"\\[a-zA-Z]+|\\.|[{}]", tex):
        depth += token[0] in ("{", r"\begin", r"\left")
        depth -= token[0] in ("}", r"\end", r"\right")
        if token[0] == r"\qquad" and depth == 0:
            found.append(tex[start : token.start()])
            start = token.end()
    return [piece.strip() for piece in [*found, tex[start:]]]
