"""A relation of the page, which remembers whether a claim has decided its printed sign.

A claim decides it only if it is handed the relation whole, as ``*relation``. The methods
treat both sides alike and carry the sign along. A relation that was taken apart and put
together again is another statement, and earns the formula no credit.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from minloss.publishing._checks.tex.tokens import FormulaError

#: The tolerance where the paper prints no digits: relative, or absolute below one.
RESIDUAL = 1e-10
#: Signs that arithmetic cannot decide. A chapter says what it takes them to mean.
INFORMAL = ("approx", "sim", "to", "in", "ll", "propto")


@dataclass
class Verdict:
    """Whether one sign on the page has been decided."""

    decided: bool = False


class Sign(str):
    """A printed sign, tied to the two sides between which it stands."""

    sides: tuple[Any, Any]
    verdicts: tuple[Verdict, ...]


class Relation(NamedTuple):
    """Two sides and the sign between them, with the smaller side on the left.

    If the statement has free indices or a double sign, each side is a list.
    """

    left: Any
    sign: str
    right: Any

    def at(self, values: Mapping[sp.Symbol, Any]) -> "Relation":
        """Put numbers, or arrays of cases, in place of the symbols."""
        sides = sp.lambdify(list(values), [self.left, self.right], ["scipy", "numpy"])
        arrays = [np.asarray(value) for value in values.values()]
        if isinstance(self.left, sp.MatrixBase) and any(x.ndim for x in arrays):
            cases = zip(*map(np.ravel, np.broadcast_arrays(*arrays)), strict=True)
            left, right = map(np.array, zip(*(sides(*x) for x in cases), strict=True))
        else:
            left, right = np.broadcast_arrays(*sides(*arrays))
        return self._then(np.atleast_1d(left), self.sign, np.atleast_1d(right))

    def map(self, function: Callable[[Any], Any]) -> "Relation":
        """Apply a function to both sides. For an inequality it must keep the order."""
        return self._then(function(self.left), self.sign, function(self.right))

    def subs(self, *arguments: Any, **options: Any) -> "Relation":
        """Substitute in both sides, exactly."""

        def replaced(side: Any) -> Any:
            if isinstance(side, list):
                return [replaced(entry) for entry in side]
            return side.subs(*arguments, **options)

        return self.map(replaced)

    def strictly(self) -> "Relation":
        """Ask for ``<`` where the page has ``<=``, for cases of which none is tight."""
        return self._then(self.left, "<" if self.sign == "<=" else self.sign, self.right)

    def eigenvalues(self) -> "Relation":
        """Turn an order of matrices into one of zero and their difference's eigenvalues."""
        if self.sign not in ("preceq", "=="):
            raise FormulaError(f"`{self.sign}` is no order of matrices.")
        found = _eigenvalues(self.left, self.right)
        return self._then([0] * len(found), "==" if self.sign == "==" else "<=", found)

    def iff(self, truths: Any) -> "Relation":
        """State that a condition holds in just those numeric cases where ``truths`` does.

        It must hold in some and fail in others, and ``<=`` must hold strictly in one.
        """
        a, b = np.broadcast_arrays(np.ravel(self.left), np.ravel(self.right))
        if not (np.isfinite(a) & np.isfinite(b)).all():
            raise FormulaError("A side of the condition is not finite.")
        equal = abs(a - b) <= RESIDUAL * np.maximum(1.0, np.maximum(abs(a), abs(b)))
        below = ~equal & (a.real < b.real)
        by_sign = {"==": equal, "!=": ~equal, "<": below, "<=": below | equal}
        if self.sign not in by_sign:
            raise FormulaError(f"`{self.sign}` is no condition on numbers.")
        expected = np.ravel(truths).astype(bool)
        if expected.all() or not expected.any() or (self.sign == "<=" and not below.any()):
            raise FormulaError("The cases do not tell this condition from others.")
        return self._then(by_sign[self.sign], "==", expected)

    def means(self, sign: str, statement: Callable[[Any, Any], Any]) -> "Relation":
        """Say what an informal sign asserts: ``statement(left, right)`` is a triple."""
        if sign not in INFORMAL or self.sign != sign:
            raise FormulaError(f"The page has `{self.sign}`, not an informal `{sign}`.")
        return self._then(*statement(self.left, self.right))

    def _then(self, left: Any, sign: str, right: Any) -> "Relation":
        return printed(left, sign, right, _verdicts(*self))


def printed(left: Any, sign: str, right: Any, verdicts: Iterable[Verdict]) -> Relation:
    tied = Sign(sign)
    tied.sides, tied.verdicts = (left, right), tuple(verdicts)
    return Relation(left, tied, right)


def joined(relations: Iterable[Relation]) -> Relation:
    """Return several relations with one sign, or cases of one relation, as one."""
    parts = list(relations)
    if len(signs := {str(part.sign) for part in parts}) != 1:
        raise FormulaError(f"Relations with the signs {sorted(signs)} cannot be joined.")
    left, right = [part.left for part in parts], [part.right for part in parts]
    return printed(
        left, signs.pop(), right, (v for part in parts for v in _verdicts(*part))
    )


def decide(left: Any, sign: str, right: Any, differ: Callable[[], bool]) -> None:
    """Note that a relation has held. ``<=`` counts only if ``==`` would not have held."""
    if (verdicts := _verdicts(left, sign, right)) and (sign != "<=" or differ()):
        for verdict in verdicts:
            verdict.decided = True


def _verdicts(left: Any, sign: str, right: Any) -> tuple[Verdict, ...]:
    if isinstance(sign, Sign) and sign.sides[0] is left and sign.sides[1] is right:
        return sign.verdicts
    return ()


def _eigenvalues(left: Any, right: Any) -> list[Any]:
    if isinstance(left, list):
        return [x for a, b in zip(left, right, strict=True) for x in _eigenvalues(a, b)]
    difference = right - left
    if isinstance(difference, sp.MatrixBase) and not difference.has(sp.Float):
        if not sp.simplify(difference - difference.H).is_zero_matrix:
            raise FormulaError("The matrices of an order must be Hermitian.")
        return list(difference.eigenvals(multiple=True))
    array = np.array(difference, dtype=complex)
    if abs(array - array.conj().mT).max() > RESIDUAL * max(1.0, abs(array).max()):
        raise FormulaError("The matrices of an order must be Hermitian.")
    return list(np.linalg.eigvalsh(array).ravel())
