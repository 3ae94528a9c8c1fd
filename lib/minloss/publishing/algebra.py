"""Decide relations between exact SymPy expressions."""

from collections.abc import Iterator
from typing import Any

import sympy as sp


def entries(left: Any, right: Any) -> Iterator[tuple[Any, Any]]:
    """Pair the entries of two expressions, matrices or lists. Zero matches any shape."""
    nested = list | tuple | sp.MatrixBase
    if not isinstance(left, nested) and not isinstance(right, nested):
        yield sp.sympify(left, strict=True), sp.sympify(right, strict=True)
        return
    if isinstance(right, int) and right == 0:
        right = [0] * len(left)
    elif _shape(left) != _shape(right):
        raise ValueError(f"the shapes {_shape(left)} and {_shape(right)} differ")
    for a, b in zip(left, right, strict=True):
        yield from entries(a, b)


def is_exact(expression: Any) -> bool:
    return not expression.has(sp.Float, sp.nan, sp.zoo, sp.oo, -sp.oo)


def holds(left: Any, relation: str, right: Any) -> bool:
    """Return whether rewriting makes the relation evident. No numbers are put in."""
    for form in _forms(right - left):
        if relation == "==" and form == 0:
            return True
        if relation == "<=" and form.is_nonnegative:
            return True
        if relation == "<" and form.is_positive:
            return True
    return False


def _forms(expression: Any) -> Iterator[Any]:
    """Yield equivalent forms, the cheap ones first."""
    yield expression
    yield sp.expand(expression)
    yield sp.factor(sp.expand(expression.rewrite(sp.exp)))
    yield sp.factor(sp.expand(expression))
    yield sp.simplify(expression)


def _shape(value: Any) -> tuple[int, ...]:
    return (len(value),) if isinstance(value, list | tuple) else getattr(value, "shape", ())
