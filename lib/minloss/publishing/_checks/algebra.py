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
    """Return whether rewriting makes the relation evident. No numbers prove it."""
    for form in _forms(right - left, relation):
        if relation == "!=" and form.is_zero is False:
            # SymPy takes any product of operators for nonzero, even one that cancels.
            return bool(form.is_commutative) or not holds(left, "==", right)
        if relation == "==" and form == 0:
            return True
        if relation == "<=" and form.is_nonnegative:
            return True
        if relation == "<" and form.is_positive:
            return True
    return False


def _forms(expression: Any, relation: str) -> Iterator[Any]:
    """Yield equivalent forms, the cheap ones first."""
    yield expression
    yield (expanded := sp.expand(expression))
    if expanded == 0 or _has_counterexample(expression, relation):
        return
    yield sp.factor(sp.expand(expression.rewrite(sp.exp)))
    yield sp.factor(sp.expand(expression))
    yield sp.simplify(expression)


def _has_counterexample(expression: Any, relation: str) -> bool:
    """Try one point, so that a false relation fails at once. A point proves nothing."""
    point = {}
    for n, symbol in enumerate(sorted(expression.free_symbols, key=str)):
        tries = [sp.Rational(3 + n, 7 + n), sp.Integer(2 + n)]
        valid = [x for x in tries if sp.check_assumptions(x, symbol)]
        if not valid or expression.has(sp.Derivative, sp.Integral, sp.Sum, sp.Order):
            return False
        point[symbol] = valid[0]
    # A difference that cancels shrinks as digits are added. One that does not, stays.
    rough, fine = (expression.evalf(digits, subs=point) for digits in (20, 40))
    if not (abs(rough).is_Float and abs(fine).is_Float and abs(rough - fine).is_Number):
        return False
    nonzero = bool(abs(rough - fine) < 1e-10 * abs(fine))
    return nonzero and (relation == "==" or (relation != "!=" and bool(fine.is_negative)))


def _shape(value: Any) -> tuple[int, ...]:
    return (len(value),) if isinstance(value, list | tuple) else getattr(value, "shape", ())
