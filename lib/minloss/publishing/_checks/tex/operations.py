"""Arithmetic as physicists write it: a number next to a matrix is a multiple of one."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from minloss.publishing._checks.tex.tokens import FormulaError


def is_matrix(value: Any) -> bool:
    return isinstance(value, sp.MatrixBase)


def alike(a: Any, b: Any) -> tuple[Any, Any]:
    """Turn a number into a matrix if the other side is one."""
    if is_matrix(a) == is_matrix(b):
        return a, b
    return (a, _block(b, *a.shape)) if is_matrix(a) else (_block(a, *b.shape), b)


def add(a: Any, b: Any) -> Any:
    a, b = alike(a, b)
    return a + b


def multiply(a: Any, b: Any) -> Any:
    product = a * b
    return product[0] if is_matrix(product) and product.shape == (1, 1) else product


def power(base: Any, exponent: Any) -> Any:
    if base is sp.E:
        return _exp(exponent)
    if is_matrix(exponent):
        raise FormulaError("only e can be raised to a matrix")
    is_root = exponent.is_Rational and not exponent.is_Integer
    if is_root and is_matrix(base) and base.free_symbols and not base.is_diagonal():
        raise FormulaError("the root of a matrix with symbols must be given")
    return base**exponent


def adjoint(value: Any) -> Any:
    return value.H if is_matrix(value) else sp.conjugate(value)


def absolute(value: Any) -> Any:
    return value.applyfunc(sp.Abs) if is_matrix(value) else sp.Abs(value)


def norm(value: Any, kind: str) -> Any:
    """Return the length of a vector, or a matrix's Frobenius or spectral norm."""
    if not is_matrix(value) or kind not in ("", "2", "F"):
        raise FormulaError(f"there is no norm {kind!r} of {value}")
    if kind == "F" or 1 in value.shape:
        return sp.sqrt(sum(entry * sp.conjugate(entry) for entry in value))
    return sp.sqrt(sp.Max(*(value.H * value).eigenvals()))


def kronecker(a: Any, b: Any) -> Any:
    return sp.Matrix(sp.kronecker_product(*map(sp.Matrix, alike(a, b))))


def blocks(rows: list[list[Any]]) -> sp.Matrix:
    """Join entries, of which some may be matrices, into one matrix."""
    if len({len(row) for row in rows}) > 1:
        raise FormulaError("the rows of a matrix differ in length")
    heights = [max((x.rows for x in row if is_matrix(x)), default=0) for row in rows]
    widths = [
        max((x.cols for x in column if is_matrix(x)), default=0)
        for column in zip(*rows, strict=True)
    ]
    if len(heights) == len(widths):  # the blocks on the diagonal are square
        pairs = list(zip(heights, widths, strict=True))
        heights, widths = [h or w for h, w in pairs], [w or h for h, w in pairs]
    return sp.Matrix.vstack(
        *(
            sp.Matrix.hstack(
                *(_block(x, h or 1, w or 1) for x, w in zip(row, widths, strict=True))
            )
            for row, h in zip(rows, heights, strict=True)
        )
    )


def _block(value: Any, rows: int, columns: int) -> Any:
    if is_matrix(value):
        return value
    if value != 0 and rows != columns:
        raise FormulaError(f"{value} cannot stand for a {rows} by {columns} matrix")
    return value * sp.eye(rows, columns)


def _exp(value: Any) -> Any:
    return value.exp() if is_matrix(value) else sp.exp(value)


def _diagonal(*entries: Any) -> sp.Matrix:
    if len(entries) == 1 and is_matrix(entries[0]):
        return sp.diag(*entries[0].diagonal())
    return sp.diag(*entries)


INVERSES = {
    name: getattr(sp, f"a{name}")
    for name in ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh")
}
#: The functions of a number, whose argument is often written without brackets.
ELEMENTARY = (*INVERSES, "arcsin", "arccos", "arctan", "exp", "ln")
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(sp, name)
        for name in ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "arg", "det")
    },
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "arctan": sp.atan,
    "exp": _exp,
    "ln": sp.log,
    "max": sp.Max,
    "min": sp.Min,
    "Re": sp.re,
    "Im": sp.im,
    "Tr": sp.trace,
    "diag": _diagonal,
    "rank": lambda matrix: sp.Integer(matrix.rank(simplify=True)),
}
