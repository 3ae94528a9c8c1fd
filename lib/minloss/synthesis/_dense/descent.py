"""Run the first-order method until its bounds are close or its budget is spent."""

from typing import NamedTuple

import numpy as np

from minloss._numerics.runtime import one_blas_thread, progress
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis._dense import device
from minloss.synthesis._dense.scaled import Scaled, bound, dominant, perron_vector
from minloss.synthesis._dense.splitting import STEPS, Splitting
from minloss.synthesis._direct import pairs
from minloss.synthesis._program import search, witness
from minloss.synthesis._solution import Bounds
from minloss.synthesis._wiring import Wiring

MAX_MODES = 400
#: The budget: so many rounds, and so many projections of one block in all.
MAX_ROUNDS, BUDGET = 400, 3e8


def applies(wiring: Wiring) -> bool:
    return wiring.width == 3 and not wiring.is_local and wiring.size <= MAX_MODES


class Descent(NamedTuple):
    F: SiteMatrix
    tolerance: float
    #: The gap is shown in the user's units, in which the largest entry of ``F`` is this.
    unit: float

    def run(self, floor: float) -> Bounds:
        bounds, close = self._narrow(floor, MAX_ROUNDS)
        if not close and (paired := pairs.on_sites(self.F)).shift < bounds.shift:
            return bounds._replace(shift=paired.shift, rows=paired.rows)
        return bounds

    def run_hastily(self, floor: float) -> Bounds:
        """Try for about as long as the whole program would take, and then turn to that."""
        bounds, close = self._narrow(floor, self.F.size**2 // 12)
        if close:
            return bounds
        return search.Search(self.F, Wiring(self.F.size, 3), self.tolerance).run(floor)

    @one_blas_thread()
    def _narrow(self, floor: float, rounds: int) -> tuple[Bounds, bool]:
        """Return the best device and witness, and whether they are as close as asked."""
        goal, F = max(search.goals(self.F, self.tolerance)), self.F.to_sparse().toarray()
        best, work, trigger = _Best(F if F.imag.any() else F.real, floor), 0, 3 * goal
        bar = progress(iter(range(rounds)), "Narrowing the gap")
        for done in bar:
            best.improve()
            gap = best.upper - best.lower
            if show := getattr(bar, "set_postfix_str", None):
                spent = max(work / BUDGET, done / rounds)
                show(f"gap {self.unit * gap:.1e}, {spent:.0%} of the budget", False)
            # Polishing takes most of the device's error away, so it is tried early.
            if gap <= trigger and best.objective - best.lower <= 0.8 * goal:
                bounds, close = best.bounds(goal, thorough=gap <= goal)
                if close:
                    return bounds, close
                trigger = gap / 3
            if (work := work + STEPS * best.method.triples.number) > BUDGET:
                break
        return best.bounds(goal, thorough=True)


class _Best:
    """The best blocks and the best witness so far, before either is made exact."""

    def __init__(self, F: np.ndarray, floor: float) -> None:
        v = perron_vector(F)
        self.F, self.floor, self.method = F, floor, Splitting(Scaled(F, v))
        self.upper, self.witness = np.inf, dominant(F) * np.outer(v, v)
        self.lower = self.objective = max(floor, bound(self.witness, F))

    def improve(self) -> None:
        method = self.method
        upper, self.objective, lower, Q = method.round(self.lower)
        if upper < self.upper:
            self.upper, self.blocks = upper, (method.problem, method.triples, method.X)
        if lower > self.lower:
            self.lower, self.witness = lower, Q

    def bounds(self, goal: float, *, thorough: bool) -> tuple[Bounds, bool]:
        Q, size = self.witness, len(self.F)
        # This margin lets the quick test pass the blocks that are singular.
        Q = (Q + Q.conj().T) / 2 + 1e-12 * Q.diagonal().real.max() * np.eye(size)
        entries = SiteMatrix.summed(size, (*np.indices(Q.shape), Q))
        repair = witness.repaired(entries, Wiring(size, 3))
        assert repair
        proof = repair.witness
        lower = bound(proof.to_sparse().toarray(), self.F)
        aim = max(lower, self.floor) + goal
        shift, rows = device.extract(*self.blocks, aim, thorough=thorough)
        return Bounds(
            shift, rows, proof if lower > self.floor else None, False
        ), shift <= aim
