"""Put computed formulas, tables and numbers into a chapter's text."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from IPython.display import display

from minloss.publishing._checks import paper
from minloss.publishing._checks.glue import quote

__all__ = ["as_printed", "markdown_table", "quote", "say", "show", "table"]


def show(*parts: Any, tag: str = "") -> None:
    """Display TeX strings and SymPy objects as one formula, with the paper's number."""
    tex = " ".join(part if isinstance(part, str) else _latex(part) for part in parts)
    if tag:
        tex += rf" \tag{{{tag}}}"
    display({"text/latex": f"$${tex}$$"}, raw=True)


def say(markdown: str) -> None:
    """Display a sentence that the code has written."""
    display({"text/markdown": markdown}, raw=True)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Display a table whose cells are Markdown."""
    say(markdown_table(header, rows))


def as_printed(id: str) -> str:
    """Return a published value as text, to stand beside ours in a table."""
    return paper.load().values[id].text


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    text = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    # A browser may break a line after a hyphen, but not after a minus sign.
    return re.sub(r"(?<=\de)-(?=\d)|(?<=\| )-(?=\d)", "−", text)


def _latex(expression: Any) -> str:
    if not isinstance(expression, sp.Poly):
        return sp.latex(expression, mat_delim="(")
    # SymPy orders terms by name. A polynomial reads better by falling powers.
    tex = ""
    for (power,), coefficient in expression.terms():
        negative = coefficient.could_extract_minus_sign()
        size = -coefficient if negative else coefficient
        factor = rf"\left({sp.latex(size)}\right)" if size.is_Add else sp.latex(size)
        if power:
            factor = ("" if size == 1 else factor) + " " + sp.latex(expression.gen**power)
        tex += f" {'-' if negative else '+'} {factor}"
    return tex.removeprefix(" +")
