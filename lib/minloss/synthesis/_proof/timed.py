"""Bound the integrated shift of a target that is linear between some times.

A witness does not depend on the target, so between two times the threshold lies above
the two straight lines that their witnesses prove.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._inputs import timed
from minloss._numerics.linalg import largest_entry, off_diagonal
from minloss._numerics.runtime import progress
from minloss.synthesis._proof import exact, figures
from minloss.synthesis._proof.floats import Claimed, VerificationError, require
from minloss.synthesis._sets import Allowance, TooManySets
from minloss.synthesis._solution import expectation
from minloss.synthesis._wiring import MAX_REACHED, Wiring
from minloss.targets import loss_matrix


def rules(
    targets: Sequence[tuple[sparse.csr_array, str]], support: Any, allowed: Any, reach: Any
) -> list[dict[str, Any]]:
    """Return the rules at each time, which all permit the same sets of modes.

    The reach counts the bonds of every time. Where some are absent, the sets are listed.
    """
    given = {"support": support, "allowed": allowed, "reach": reach}
    if reach is None:
        return [given] * len(targets)
    graphs = [
        abs(_inputs.cleaned(off_diagonal(loss_matrix(K)), _inputs.noise_floor(K, kind)))
        for K, kind in targets
    ]
    union = sum(graphs[1:], graphs[0])
    if all(graph.nnz == union.nnz for graph in graphs):
        return [given] * len(targets)
    wiring, sets = Wiring.of(union, support, allowed, reach), None
    try:
        if wiring.is_local:
            batches = wiring.batches(Allowance(MAX_REACHED))
            sets = tuple(tuple(modes) for batch in batches for modes in batch.tolist())
    except TooManySets:
        _inputs.reject("reach", "leave few enough modes within it", f"it is {reach}")
    listed = {"support": support, "allowed": sets, "reach": None}
    return [given if graph.nnz == union.nnz else listed for graph in graphs]


def trapezoid(times: Sequence[Any], values: Sequence[Any]) -> Any:
    steps = zip(pairwise(times), pairwise(values), strict=True)
    return _sum([(end - start) * (a + b) / 2 for (start, end), (a, b) in steps])


def lower_bound(times: Sequence[Any], proved: Callable[[int, int], Any]) -> Any:
    """Integrate the higher of two lines. Witness i proves ``proved(i, j)`` at time j."""
    own, areas = [proved(j, j) for j in range(len(times))], []
    for j, (start, end) in enumerate(pairwise(times)):
        back, ahead = proved(j + 1, j), proved(j, j + 1)
        p, q = own[j] - back, own[j + 1] - ahead
        crossing = abs(p) * (q / (p + q)) if (p > 0 and q > 0) or (p < 0 and q < 0) else 0
        ends = max(own[j], back) + max(own[j + 1], ahead)
        area = (end - start) * (ends - crossing) / 2
        areas.append(_shortened(area) if isinstance(area, Fraction) else area)
    return _sum(areas)


def integrals(times: np.ndarray, designs: Sequence[Claimed]) -> tuple[float, float]:
    """Return the lower bound and the total, in floating point."""
    t, F = times.tolist(), [loss_matrix(design.target) for design in designs]
    total = trapezoid(t, [design.shift for design in designs])
    bound = lower_bound(t, lambda i, j: -expectation(designs[i].witness, F[j]))
    return min(bound, total) + 0.0, total + 0.0


def check(schedule: Claimed) -> None:
    t, designs = timed.times(schedule.times), schedule.designs
    if len(t) != len(designs) or len({design.target.shape for design in designs}) > 1:
        raise VerificationError("The schedule lacks a design of its size for some time.")
    targets = [(design.target, design.precision) for design in designs]
    expected = rules(targets, schedule.support, schedule.allowed, schedule.reach)
    for j in progress(range(len(t)), "Verifying times"):
        with timed.at(t[j]):
            if any(getattr(designs[j], name) != x for name, x in expected[j].items()):
                raise VerificationError("The design has other rules than the schedule.")
            designs[j].verify()
    if schedule.optimal != all(design.optimal for design in designs):
        raise VerificationError("The schedule and its designs differ in being optimal.")
    bound, total = integrals(t, designs)
    sizes = [abs(x.shift) + largest_entry(loss_matrix(x.target)) for x in designs]
    rounding = _rounding(designs[0]) * trapezoid(t.tolist(), sizes)
    require("The total differs from the shifts' sum", abs(schedule.total - total), rounding)
    error = abs(schedule.lower_bound - bound)
    require("The lower bound differs from what the witnesses prove", error, 4 * rounding)


def read(schedule: Claimed) -> list[figures.Reading]:
    """Check each design's figures on the scale of the strongest coupling at any time."""
    patterns = (off_diagonal(loss_matrix(design.target)) for design in schedule.designs)
    scale, readings = max(map(largest_entry, patterns)), []
    for time, design in zip(schedule.times, schedule.designs, strict=True):
        with timed.at(time):
            readings.append(figures.read(design, scale))
    return readings


def prove(
    times: np.ndarray, designs: Sequence[Claimed]
) -> tuple[Fraction, Fraction, list[tuple[Fraction, Fraction]]]:
    """Return exact bounds on the integral, and on the threshold at each time."""
    proofs, intervals, remarks = [], [], timed.Remarks()
    for j in progress(range(len(times)), "Proving times"):
        with remarks.at(times[j]):
            proofs.append(figures.proof(designs[j]))
            intervals.append(proofs[j].check())
    remarks.warn()

    def proved(i: int, j: int) -> Fraction:
        if i == j:
            return intervals[j][0]
        # The witness has passed on the permitted sets, which are the same at all times.
        problem = proofs[j].problem._replace(support=1, allowed=None, reach=None)
        if state := proofs[i].state:
            return exact.state_bound(problem, *state)
        matrix = proofs[i].matrix
        assert matrix
        return exact.witness_bound(problem, *matrix)

    t = list(map(Fraction, times.tolist()))
    return lower_bound(t, proved), trapezoid(t, [x[1] for x in intervals]), intervals


def confirm(schedule: Claimed) -> figures.Proved:
    """Prove the integral, and require every figure to agree with its exact interval."""
    readings, t, found = read(schedule), schedule.times.tolist(), []
    low, high, intervals = prove(schedule.times, [x.design for x in readings])
    for time, reading, interval in zip(t, readings, intervals, strict=True):
        with timed.at(time):
            found.append(reading.confirm(*interval))

    rounding = 4 * _rounding(schedule.designs[0])
    allowed = [x.tolerance + x.slack + x.owed + rounding * abs(x.offset) for x in readings]
    errors = {"total": schedule.total - high, "lower bound": schedule.lower_bound - low}
    for name, error in errors.items():
        fault = f"The {name} differs from the proved one"
        require(fault, abs(error), trapezoid(t, allowed))
    duration = t[-1] - t[0]
    missed = max(*map(abs, errors.values()), trapezoid(t, [x.missed for x in found]))
    scale = duration * max(x.couplings or x.spread for x in readings)
    return figures.Proved.of(low, high, max(x.erased for x in found), missed, scale)


def _rounding(design: Claimed) -> float:
    return (4 + math.sqrt(design.target.shape[0])) * figures.EPS


def _sum(terms: list[Any]) -> Any:
    return sum(terms) if isinstance(terms[0], Fraction) else math.fsum(terms)


def _shortened(x: Fraction) -> Fraction:
    """Round down to 128 bits, so that a long sum keeps a short denominator."""
    unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - 128)
    return x // unit * unit
