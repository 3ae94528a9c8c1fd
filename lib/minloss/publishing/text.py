"""Put computed formulas, tables and numbers into a chapter's text."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from IPython.display import display
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE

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


class _Printer(LatexPrinter):
    """Writes the square roots of several letters under one radical."""

    def _print_Mul(self, product: Any) -> str:
        roots = [
            x
            for x in product.args
            if x.is_Pow
            and x.exp**2 == sp.Rational(1, 4)
            and x.base.is_Atom
            and x.is_positive
        ]
        if sum(root.base.is_Symbol for root in roots) < 2:
            return super()._print_Mul(product)
        root = sp.Mul(*roots)
        if any(x.is_number for x in roots):
            root *= abs(product.as_coeff_Mul()[0])
        rest, (above, below) = product / root, sp.fraction(root**2)
        sign = "- " * (not rest.is_Add and rest.could_extract_minus_sign())
        rest = -rest if sign else rest
        factor = self.parenthesize(rest, PRECEDENCE["Mul"], strict=True)
        if above == 1:
            return rf"{sign}\frac{{{self._print(rest)}}}{{\sqrt{{{self._print(below)}}}}}"
        return rf"{sign}{factor * (factor != '1')} \sqrt{{{self._print(above / below)}}}"


def _latex(expression: Any) -> str:
    if not isinstance(expression, sp.Poly):
        return _Printer({"mat_delim": "("}).doprint(expression)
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
