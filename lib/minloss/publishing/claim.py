"""Claims: one call checks one statement, raises if it is false, and shows one line.

Every call starts with the claim's id and the paper's equation numbers, such as
``"7 S26"``. An empty string marks a statement as the book's own. If the id is a key of
``published.toml``, the claim compares against that value. No call takes a tolerance.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from minloss import _inputs
from minloss.publishing._checks import algebra, paper
from minloss.publishing._checks.check import Check, ClaimError
from minloss.publishing._checks.record import together
from minloss.publishing._checks.relations import RESIDUAL, Relation, decide
from minloss.publishing._checks.tex.reading import Reading
from minloss.publishing.text import quote

__all__ = [
    "ClaimError",
    "at_least",
    "definition",
    "differs",
    "enclosure",
    "formula",
    "high_precision",
    "instances",
    "lower_bound",
    "numeric",
    "observation",
    "residual",
    "statistical",
    "symbolic",
    "together",
]

DIGITS = 50
#: How closely a closed formula agrees with mpmath, relative to the value.
HIGH_PRECISION = 1e-45
#: The fewest samples that put one in each 0.05% tail.
MIN_SAMPLES = 2000


def symbolic(id: str, equations: str, left: Any, relation: str, right: Any) -> None:
    """Claim ``left == right``, ``<=`` or ``<`` for all values of the symbols.

    The sides are exact expressions, matrices, or lists of them.
    """
    claim = Check(id, equations, "symbolic", relation)
    _prove(claim, left, relation, right)
    claim.hold("the difference is zero" if relation == "==" else "the sign is evident")


def formula(id: str, equations: str, *readings: Reading | Relation) -> None:
    """Claim all that some formulas or relations assert, for all values of the symbols."""
    claim = Check(id, equations, "symbolic")
    relations = [
        relation
        for reading in readings
        for relation in ([reading] if isinstance(reading, Relation) else reading.relations)
    ]
    if not relations:
        claim.fail("definitions only", "a relation", "exact", "there is nothing to compare")
    for relation in relations:
        _prove(claim, *relation)
    equal = all(relation.sign == "==" for relation in relations)
    claim.hold("the difference is zero" if equal else "the sign is evident")


def _prove(claim: Check, left: Any, relation: str, right: Any) -> None:
    try:
        pairs = list(algebra.entries(left, right))
    except ValueError as error:
        claim.fail(left, right, "exact", str(error))
    if not pairs:
        claim.fail(left, right, "exact", "there is nothing to compare")
    if relation == "!=":  # one entry that differs is enough
        pairs = [pair for pair in pairs if algebra.holds(pair[0], "!=", pair[1])][
            :1
        ] or pairs
    for a, b in pairs:
        if not (algebra.is_exact(a) and algebra.is_exact(b)):
            claim.fail(a, b, "exact", "a side holds a float, NaN or an infinity")
        if not algebra.holds(a, relation, b):
            claim.fail(a, b, "exact", f"SymPy cannot establish `{relation}`")
    decide(
        left, relation, right, lambda: not all(algebra.holds(a, "==", b) for a, b in pairs)
    )


def high_precision(
    id: str, equations: str, value: Any, *, library: float, formula: Any = None
) -> None:
    """Claim that an mpmath value agrees with the library's float and with the paper.

    The paper's side is its printed digits, its closed ``formula``, or both.
    """
    claim = Check(id, equations, "high-precision", compares=True)
    exact = [value] if formula is None else [value, formula]
    if mpmath.mp.dps < DIGITS or not all(isinstance(x, mpmath.mpf) for x in exact):
        got = f"it is {exact!r} at {mpmath.mp.dps} digits"
        _inputs.reject("value", f"be a real mpmath number of {DIGITS} digits or more", got)
    size = max(1.0, abs(float(value)))
    claim.near(library, value, paper.ROUND_OFF * size, "the library differs from mpmath")
    evidence = mpmath.nstr(value, 20)
    if formula is not None:
        claim.near(value, formula, HIGH_PRECISION * size, "mpmath differs from the formula")
        evidence += ", as the formula gives to 45 digits"
    if formula is None or claim.printed:
        claim.match_print(float(value))
        evidence += f"; the paper prints {claim.value.text}"
    claim.hold(evidence, float(value))


def enclosure(id: str, equations: str, left: Any, relation: str, right: Any) -> None:
    """Claim ``left <= right`` or ``<`` for every point of two `mpmath.iv` intervals.

    The sides may instead be two fractions, such as the bounds from `Design.prove`.
    """
    claim = Check(id, equations, "enclosure", relation)
    if relation != "==" and all(isinstance(x, Fraction) for x in (left, right)):
        if not (left < right if relation == "<" else left <= right):
            claim.fail(left, right, "exact", f"the fractions break `{relation}`")
        decide(left, relation, right, lambda: left != right)
        shown = f"{float(left):.6g} {relation} {float(right):.6g}"
        return claim.hold(f"{shown} in exact arithmetic", float(left))
    if relation == "==" or not all(hasattr(x, "_mpi_") for x in (left, right)):
        got = f"it is {left!r} {relation} {right!r}"
        _inputs.reject("enclosure", "be an inequality between mpmath.iv intervals", got)
    ends = [float(end) for side in (left, right) for end in (side.a, side.b)]
    proved = left.b < right.a if relation == "<" else left.b <= right.a
    if not (proved and np.isfinite(ends).all()):
        claim.fail(left, right, "exact", f"the intervals do not prove `{relation}`")
    decide(left, relation, right, lambda: True)  # intervals never prove an equality
    claim.hold(f"{ends[1]:.8g} {relation} {ends[2]:.8g} in interval arithmetic", ends[1])


def lower_bound(id: str, equations: str, proved: float) -> None:
    """Claim that a bound proved in ball arithmetic implies the paper's, digit for digit."""
    claim = Check(id, equations, "enclosure", compares=True)
    claim.match_print(proved)
    if Fraction(proved) < Fraction(claim.value.text):
        claim.fail(proved, claim.value.text, "exact", "the proof falls short of the paper")
    claim.hold(f"at least {claim.value.text}, in ball arithmetic", proved)


def at_least(id: str, equations: str, value: float, goal: float) -> None:
    """Claim that a figure of the book's own is at least ``goal``, and record the figure."""
    claim = Check(id, equations, "numeric")
    if not goal <= value < np.inf:
        claim.fail(value, f"at least {goal}", "exact", "the figure is too small")
    quote(id, shown := f"{value:.3g}")
    claim.hold(f"measured as {shown}", float(value))


def numeric(id: str, equations: str, value: float) -> None:
    """Claim that a value of the library reproduces every printed digit."""
    claim = Check(id, equations, "numeric", compares=True)
    claim.match_print(value)
    claim.hold(f"{claim.value.format(value)}, as printed", float(value))


def residual(id: str, equations: str, computed: Any, expected: Any) -> None:
    """Claim that two arrays, or two lists of arrays, agree up to round-off.

    If the paper reports a residual, its order of magnitude must be reached.
    """
    claim = Check(id, equations, "numeric", compares=True)
    a, b, size = claim.arrays(computed, expected)
    if claim.printed and claim.printed.style != "residual":
        _inputs.reject("id", "name a published residual", f"{id!r} names a value")
    tolerance = np.full(len(a), claim.value.window[1]) if claim.printed else RESIDUAL * size
    worst = (np.abs(a - b) / tolerance).argmax()
    claim.near(a[worst], b[worst], tolerance[worst], "the two routes disagree")
    evidence = f"two routes agree to {RESIDUAL:.0e}"
    if claim.printed:
        evidence = (
            f"residual below {tolerance[0]:.0e}; the paper reports {claim.value.text}"
        )
    claim.hold(evidence, float(abs(a[worst] - b[worst])))


def instances(id: str, equations: str, left: Any, relation: str, right: Any) -> None:
    """Claim ``left[i] == right[i]``, ``<=`` or ``<`` for every instance ``i``.

    For ``<=`` at least one instance must be tight. Leave out cases that are tight for
    any constant, or a looser bound will pass too.
    Either side may be one number that serves all instances.
    """
    _compare_cases(Check(id, equations, "instances", relation), left, relation, right)


def observation(id: str, left: Any, relation: str, right: Any) -> None:
    """Record, as `instances` does, a pattern in computed cases that nothing here proves."""
    _compare_cases(Check(id, "", "observation", relation), left, relation, right)


def _compare_cases(claim: Check, left: Any, relation: str, right: Any) -> None:
    many = [x for x in (left, right) if isinstance(x, list | tuple) or np.ndim(x)]
    count = len(many[0]) if many else 1
    a, b, size = claim.arrays(left, right)
    if relation != "==" and (np.maximum(abs(a.imag), abs(b.imag)) > 1e-14 * size).any():
        _inputs.reject("instances", "be real in an inequality", "some are complex")
    excess = (np.abs(a - b) if relation == "==" else (a - b).real) / size
    worst = excess.argmax()
    values = (a[worst], b[worst], RESIDUAL * size[worst])
    if excess[worst] > (-RESIDUAL if relation == "<" else RESIDUAL):
        claim.fail(*values, f"entry {worst} breaks `{relation}`")
    if relation == "<=" and excess[worst] < -RESIDUAL:
        claim.fail(*values, "no instance is tight")
    if claim.kind == "instances":
        decide(left, relation, right, lambda: bool(excess.min() < -RESIDUAL))
    tight = ", tight ones among them" if relation == "<=" else ""
    claim.hold(f"{count} cases{tight}" if count > 1 else "one case", float(excess[worst]))


def statistical(id: str, equations: str, samples: Any) -> None:
    """Claim that a published value lies in the 99.9% range of its sampling distribution."""
    claim = Check(id, equations, "statistical", compares=True)
    values = np.asarray(samples, dtype=float).ravel()
    if len(values) < MIN_SAMPLES or not np.isfinite(values).all():
        reason = f"the range needs {MIN_SAMPLES} samples, all finite"
        claim.fail(f"{len(values)} samples", claim.value.text, "the 99.9% range", reason)
    low, median, high = np.quantile(values, [0.0005, 0.5, 0.9995])
    centre, digits = claim.value.window
    tolerance = (high - low) / 2 + digits
    claim.near((low + high) / 2, centre, tolerance, "the value is outside the 99.9% range")
    claim.hold(f"{claim.value.text} lies between {low:.4g} and {high:.4g}", float(median))


def definition(id: str, equations: str, function: Callable[..., Any]) -> None:
    """Name the library function that implements an equation which asserts nothing.

    This checks no formula, so the book's own chapters do not use it.
    """
    claim = Check(id, equations, "definition")
    path = getattr(function, "__module__", "").split(".")
    if not callable(function) or path[0] != "minloss":
        claim.fail(function, "a function of minloss", "exact", "nothing implements it")
    if not claim.equations or not set(claim.equations) <= set(claim.paper.notation):
        claim.fail(equations, "notation", "exact", "the equation asserts something")
    public = [part for part in path if not part.startswith("_")]
    claim.hold(".".join([*public, function.__name__]))


def differs(id: str, equations: str, value: float, reason: str) -> None:
    """Record that a published value comes out otherwise. It fails if the two agree."""
    claim = Check(id, equations, "differs", compares=True)
    if not reason.strip():
        _inputs.reject("reason", "say why the values differ", "it is empty")
    if not np.isfinite(value) or claim.value.agrees(value):
        fault = "the value is not a finite number that differs from the paper's"
        claim.fail(value, claim.value.text, claim.value.window[1], fault)
    # Show digits up to the first that differs: later ones may depend on the machine.
    place = np.floor(np.log10(2 * abs(value - float(claim.value.text))))
    digits = max(3, int(np.floor(np.log10(abs(value) or 1.0)) - place) + 1)
    quote(id, ours := f"{value:#.{digits}g}")
    claim.hold(f"{ours} here, {claim.value.text} in the paper. {reason}", float(value))
