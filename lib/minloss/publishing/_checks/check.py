"""What all kinds of claim share: the paper's data, comparisons and the failure message."""

import re
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss.publishing._checks import credit, paper
from minloss.publishing._checks.glue import quote
from minloss.publishing._checks.record import Record, cite, publish
from minloss.publishing._checks.relations import RESIDUAL


class ClaimError(AssertionError):
    """A statement of the book does not hold."""


class Check:
    """A claim while it is being checked."""

    def __init__(
        self,
        id: str,
        equations: str,
        kind: str,
        relation: str = "==",
        compares: bool = False,
    ) -> None:
        self.id, self.kind, self.equations = id, kind, equations.split()
        self.paper = paper.load()
        self.printed = self.paper.values.get(id)
        if not re.fullmatch(r"[A-Za-z0-9]+(-[A-Za-z0-9]+)*", id):
            _inputs.reject("id", "be words joined by hyphens", f"it is {id!r}")
        if unknown := set(self.equations) - set(self.paper.equations):
            _inputs.reject("equations", "be in the paper", f"{sorted(unknown)} are not")
        if relation not in ("==", "<=", "<") and (relation, kind) != ("!=", "symbolic"):
            _inputs.reject("relation", "be '==', '<=' or '<'", f"it is {relation!r}")
        if self.printed and not compares:
            got = f"{id!r} does, and a claim of the kind {kind} would not compare it"
            _inputs.reject("id", "not name a published value", got)

    @property
    def value(self) -> paper.Printed:
        if self.printed is None:
            _inputs.reject("id", "be a key of published.toml", f"{self.id!r} is not")
        return self.printed

    def fail(self, computed: Any, expected: Any, tolerance: Any, reason: str) -> NoReturn:
        source = cite(self.equations, self.printed is not None)
        raise ClaimError(
            f"{source}, claim {self.id!r}: {reason}.\n  computed:  {computed}\n"
            f"  expected:  {expected}\n  tolerance: {tolerance}"
        )

    def near(self, computed: Any, expected: Any, tolerance: float, reason: str) -> None:
        if not abs(computed - expected) <= tolerance < np.inf:  # written so that NaN fails
            self.fail(computed, expected, f"{tolerance:.3g}", reason)

    def match_print(self, value: float) -> None:
        if not self.value.agrees(value):
            reason = "the printed digits are not reproduced"
            self.fail(value, self.value.text, self.value.window[1], reason)
        quote(self.id, self.value.format(value))

    def arrays(self, left: Any, right: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return both sides as flat arrays, and the size that each entry is judged by."""
        (a, shape_a), (b, shape_b) = _flatten(left), _flatten(right)
        if shape_a and shape_b and shape_a != shape_b:
            self.fail(shape_a, shape_b, RESIDUAL, "the shapes differ")
        if a.size == 0 or b.size == 0:
            self.fail(left, right, RESIDUAL, "there is nothing to compare")
        a, b = np.broadcast_arrays(a, b)
        for i in np.flatnonzero(~(np.isfinite(a) & np.isfinite(b))):
            self.fail(a[i], b[i], RESIDUAL, f"entry {i} is not finite")
        return a, b, np.maximum(1.0, np.maximum(np.abs(a), np.abs(b)))

    def hold(self, evidence: str, computed: float | None = None) -> None:
        published = self.printed.text if self.printed else None
        displayed, read = credit.award(self.equations, signs=self.paper.signs)
        facts = (self.id, self.kind, self.equations, published, computed, evidence)
        publish(Record(*facts, displayed=displayed, formulas=read))


def _flatten(value: Any) -> tuple[np.ndarray, tuple[Any, ...]]:
    """Return the entries and the shape of an array, or of a list of unlike arrays."""
    if isinstance(value, list | tuple) and value:
        arrays, shapes = zip(*map(_flatten, value), strict=True)
        alike = len(set(shapes)) == 1
        return np.concatenate(arrays), (len(value), *(shapes[0] if alike else shapes))
    array = np.array(value.toarray() if sparse.issparse(value) else value, dtype=complex)
    return (array if array.imag.any() else array.real).ravel(), array.shape
