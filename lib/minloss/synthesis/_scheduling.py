"""From a target that changes in time to its schedule."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._inputs import timed
from minloss._numerics.linalg import identity, largest_entry, off_diagonal
from minloss._numerics.runtime import progress
from minloss.synthesis._design import Design
from minloss.synthesis._finite import synthesize
from minloss.synthesis._linearity import warn_if_curved
from minloss.synthesis._proof.figures import EPS
from minloss.synthesis._proof.floats import VerificationError
from minloss.synthesis._proof.timed import integrals, rules
from minloss.synthesis._schedule import Schedule
from minloss.synthesis._solution import checked_tolerance, expectation
from minloss.targets import hamiltonian, loss_matrix

#: Loss patterns are the same if they differ by this much of their largest entry.
SAME = 1e-11


def synthesize_schedule(
    target: Any,
    times: Any,
    *,
    support: int | None = None,
    allowed: Iterable[Iterable[int]] | None = None,
    reach: int | None = None,
    tolerance: float | None = None,
) -> Schedule:
    """Return the reservoirs that follow a changing target with the least uniform loss.

    The target is sampled at ``times``, and taken as linear between them. If a function
    is far from that, a warning says how many times would do. A loss pattern that comes
    again, also with another strength or uniform loss, is solved once.

    Parameters
    ----------
    target
        A function that returns ``K`` at one time, in any form that `synthesize` takes; a
        stack ``(times, modes, modes)``, or a list with one matrix for each time; a
        QobjEvo; or QuTiP's list form, in which an array holds a factor for each time.
    times
        At least two, in increasing order. They need not be evenly spaced.
    support, allowed, tolerance
        As in `synthesize`, at each time.
    reach
        As in `synthesize`, along the bonds that ``F`` has at any of the times.

    Returns
    -------
    Schedule
        After `Design.verify` has accepted the design at every time.

    Examples
    --------
    >>> def K(t):
    ...     return [[0, 0, 1], [1, 0, 0], [0, np.exp(2j * np.pi * t / 4), 0]]
    >>> schedule = synthesize_schedule(K, np.linspace(0, 4, 31), support=3)
    >>> print(f"{schedule.lower_bound:.3f} <= least integral <= {schedule.total:.3f}")
    6.605 <= least integral <= 6.617
    """
    t = timed.times(times)
    support = None if support is None else _inputs.integer("support", support, 1)
    reach = None if reach is None else _inputs.integer("reach", reach, 1)
    tolerance, remarks = checked_tolerance(tolerance), timed.Remarks()
    source, targets = timed.values(target, t), list[tuple[sparse.csr_array, str]]()
    for j in progress(range(len(t)), "Sampling times"):
        value = timed.called(source, t[j]) if callable(source) else source[j]
        with remarks.at(t[j]):
            targets.append(_sample(value))
            timed.require_size(targets[j][0], targets[0][0].shape)
    modes = targets[0][0].shape[0]
    sets = None if allowed is None else _inputs.mode_sets("allowed", allowed, modes)
    if callable(source):
        warn_if_curved(source, t, targets)

    patterns, permitted = (
        [_Pattern.of(*x) for x in targets],
        rules(targets, support, sets, reach),
    )
    peak = max(patterns, key=lambda pattern: pattern.couplings)
    solved, designs = _Solved(tolerance), []
    for j in progress(range(len(t)), "Solving times"):
        # In the tail of a pulse, it is no loss that the tolerances hide the couplings.
        faint = patterns[j].couplings < 1e-3 * peak.couplings * min(
            1, patterns[j].unit / peak.unit
        )
        with remarks.at(t[j], (RuntimeWarning,) * faint):
            designs.append(solved.design(patterns[j], permitted[j]))
    remarks.warn()
    bound, total = integrals(t, designs)
    return Schedule(
        times=t,
        designs=tuple(designs),
        support=support,
        allowed=sets,
        reach=reach,
        total=total,
        lower_bound=bound,
        optimal=all(design.optimal for design in designs),
    )


def _sample(value: Any) -> tuple[sparse.csr_array, str]:
    K = _inputs.square("target", value)
    single = _inputs.precision(value) == "single"
    exact = single and np.array_equal(K.data, K.data.astype(np.complex64))
    return K, "single" if exact else "double"


class _Pattern(NamedTuple):
    """A target, whose loss pattern is ``offset + unit * shape`` up to round-off."""

    K: sparse.csr_array
    precision: str
    F: sparse.csr_array
    offset: float
    unit: float
    shape: sparse.csr_array
    couplings: float

    @classmethod
    def of(cls, K: sparse.csr_array, precision: str) -> "_Pattern":
        offset = float((F := loss_matrix(K)).diagonal().real.min())
        noise = _inputs.noise_floor(K, precision)
        centred = _inputs.cleaned(F - offset * identity(F.shape[0]), noise)
        unit, couplings = (
            largest_entry(centred) or 1.0,
            largest_entry(off_diagonal(centred)),
        )
        return cls(K, precision, F, offset, unit, centred / unit, couplings)

    def mark(self) -> int:
        """Return a number in which patterns that are the same differ by one at most."""
        entries = self.shape.tocoo()
        weights = np.exp(1j * np.sqrt(2.0 + entries.row * np.pi + entries.col**2.0))
        mean = (weights @ entries.data).real / self.shape.shape[0] ** 2
        return math.floor(mean / SAME)


class _Solved:
    """The patterns that have been solved, which can be found again in constant time."""

    def __init__(self, tolerance: float | None) -> None:
        self.tolerance = tolerance
        self.known: dict[int, list[tuple[_Pattern, Design]]] = defaultdict(list)

    def design(self, new: _Pattern, rules: dict[str, Any]) -> Design:
        mark = new.mark()
        for old, design in (x for i in (0, -1, 1) for x in self.known[mark + i][-4:]):
            if self._serves(old, design, new):
                with suppress(VerificationError):
                    return _carried_over(old, design, new, rules)
        K = new.K.astype(np.complex64) if new.precision == "single" else new.K
        design = synthesize(K, **rules, tolerance=self.tolerance)
        self.known[mark].append((new, design))
        return design

    def _serves(self, old: _Pattern, design: Design, new: _Pattern) -> bool:
        ratio = new.unit / old.unit
        # A uniform loss has cost the old shift some digits, which the new one may need.
        blurred = EPS * (ratio * abs(old.offset) - 2 * abs(new.offset)) > SAME * new.unit
        gap = design.shift - design.lower_bound
        widened = self.tolerance and gap <= self.tolerance < ratio * gap
        return not (blurred or widened) and largest_entry(new.shape - old.shape) <= SAME


def _carried_over(
    old: _Pattern, design: Design, new: _Pattern, rules: dict[str, Any]
) -> Design:
    ratio = new.unit / old.unit
    design = replace(
        design,
        **rules,
        target=new.K,
        precision=new.precision,
        hamiltonian=hamiltonian(new.K),
        shift=ratio * design.shift + (ratio * old.offset - new.offset),
        lower_bound=0.0 - expectation(design.witness, new.F),
        jumps=design.jumps if ratio == 1 else math.sqrt(ratio) * design.jumps,
    )
    design.verify()
    return design
