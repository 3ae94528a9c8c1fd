"""The general route: solve the program on ever more sets, until the two bounds meet.

A program on some of the permitted sets gives a device. It is optimal if it meets the floor
that holds for every support, or if its witness, filled with zeros, is positive on all the
other sets too. Otherwise the sets on which it fails are added.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any

import numpy as np

from minloss._numerics.runtime import one_blas_thread
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis import _sets
from minloss.synthesis._direct import pairs
from minloss.synthesis._program import channels, cycles, families, interior, witness
from minloss.synthesis._program.completion import completed
from minloss.synthesis._program.cover import Cover
from minloss.synthesis._solution import Bounds
from minloss.synthesis._wiring import Wiring

#: How much shift may be spent on having fewer, or more local, channels.
SLACK = 2e-8
#: The gap, as a share of the strongest bond, below which no more sets are added.
CLOSED = 5e-7
#: The budget for added sets: so many rounds, and so much work in one step of each, in all.
MAX_ROUNDS, BUDGET = 12, 1e10
#: The search ends if this many rounds do not take a third off the gap.
PATIENCE = 3
#: The steps that completing witnesses may take, in all.
COMPLETION = 3e7
#: A block with more than this trace is part of the device.
USED = 1e-6
#: The most modes among which frustrated loops are sought.
MAX_LOOPED = 2500
#: From this front on, a factorisation gains from more than one thread.
THREADED = 3000


def goals(F: SiteMatrix, tolerance: float) -> tuple[float, float]:
    """Return the gap that counts as closed, and the gap that is enough for the user."""
    closed = max(SLACK, CLOSED * np.abs(F.upper[2]).max(initial=0.0))
    # Making channels of the blocks costs a little shift, so this leaves room.
    enough = max(SLACK, 0.98 * tolerance - 10 * SLACK)
    return min(closed, enough) if tolerance else closed, enough


class Search:
    """The best device and the best witness so far, for a pattern with largest entry one.

    Making one lists the first program, so that a refusal comes before any work. The
    search may stop once its gap is within ``tolerance``.
    """

    def __init__(self, F: SiteMatrix, wiring: Wiring, tolerance: float = 0.0) -> None:
        self.F, self.wiring = F, wiring
        #: The witness is None while the floor is the best bound.
        self.proof: SiteMatrix | None = None
        self.lower = -np.inf
        self.closed, self.enough = goals(F, tolerance)
        self.devices: list[tuple[Cover, interior.Bracket]] = []
        self.repair: witness.Repair | None = None
        self.allowance = _sets.Allowance(COMPLETION)
        self.all_sets = families.everything(wiring)
        self.whole = None
        if wiring.allowed is not None or families.is_dense(F, wiring):
            self.whole = families.fitted(F, self.all_sets)

    def is_within_limits(self) -> bool:
        if self.whole or self.wiring.allowed is not None:
            return self.whole is not None
        if families.is_dense(self.F, self.wiring):
            return False
        return bool(self._first or families.fitted(self.F, self.all_sets))

    def run(self, floor: float) -> Bounds:
        finished, goal = self.narrow(floor), self.upper + SLACK
        shift, rows = self.paired.shift, self.paired.rows
        if shift > goal:
            cover, bracket = next(pair for pair in self.devices if pair[1].upper <= goal)
            with _threads(cover):
                shift, rows = channels.extract(self.F, cover, bracket.blocks, goal)
            rows = rows.take(rows.sites[:, 0].argsort(kind="stable"))
        return Bounds(shift, rows, self.proof, finished)

    def narrow(self, floor: float) -> bool:
        """Bring the two bounds together, and return whether the search came to its end."""
        F, self.lower = self.F, floor
        with one_blas_thread():
            self.paired = pairs.on_sites(F)
            wanted = not self.whole or self.enough > SLACK
            if wanted and not self.wiring.is_free and self.gap > SLACK:
                self._offer(witness.diluted(self.paired.witness, self.wiring.width))
            if not self.whole and not self.wiring.is_free and self.gap > self.enough:
                self._test(self.paired.witness)
        exhaustive = False
        for cover in self._programs() if self.gap > self.enough else ():
            exhaustive = cover.sets is self.all_sets
            self._solve(cover, exhaustive)
            if self.gap <= self.enough or (self._is_done and not self.all_sets):
                break
        return exhaustive or self.gap <= self.closed

    @property
    def upper(self) -> float:
        return min([self.paired.shift, *(bracket.upper for _, bracket in self.devices)])

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    @property
    def _is_done(self) -> bool:
        return self.gap <= max(self.closed, self.enough)

    @cached_property
    def _local(self) -> Iterator[Cover]:
        most = sum(map(len, self.all_sets)) / 2 if self.all_sets else np.inf
        for sets in families.local(self.F, self.wiring, most):
            if not (cover := families.fitted(self.F, sets)):
                return
            yield cover

    @cached_property
    def _first(self) -> Cover | None:
        return next(self._local, None)

    def _programs(self) -> Iterator[Cover]:
        F, wiring = self.F, self.wiring
        if wiring.allowed is None and self._first:
            yield self._first
            yield from self._local
        whole = self.whole or families.fitted(F, self.all_sets)
        # Where the whole program can follow, the rounds must be much the cheaper.
        budget = min(BUDGET, families.work(whole) / 3 - 1e9) if whole else BUDGET
        for sets in self._further() if budget > 0 and wiring.allowed is None else ():
            cover = families.fitted(F, sets)
            if not cover or (budget := budget - families.work(cover)) < 0:
                break
            yield cover
        if whole and not self._is_done:
            yield whole

    def _further(self) -> Iterator[_sets.Family]:
        """Yield families beyond the bonds, each chosen from the results before it."""
        F, wiring = self.F, self.wiring
        if wiring.is_free:
            yield from families.boxes(F, wiring.dimensions)
            return
        if not self.devices:
            return
        sets, repair = self.devices[-1][0].sets, self.repair
        looped = not wiring.periodic and wiring.near is None and F.size <= MAX_LOOPED
        if looped and len(strips := cycles.triples(F)):
            yield families.with_bonds(F, [strips])
            if self.devices[-1][1].upper < self.devices[-2][1].upper - SLACK:
                yield (sets := _sets.family([*sets, strips]))
            else:
                self.devices.pop()
                self.repair = repair
        gaps = []
        for _ in range(MAX_ROUNDS):
            self._complete()
            gaps.append(self.gap)
            stalled = len(gaps) > PATIENCE and gaps[-1] > 0.7 * gaps[-1 - PATIENCE]
            if self._is_done or stalled or not self.repair:
                return
            if not (
                added := witness.worst_sets(self.repair, 100 + sum(map(len, sets)) // 2)
            ):
                return
            yield (sets := _sets.family([*sets, *added]))

    def _solve(self, cover: Cover, exhaustive: bool) -> None:
        with _threads(cover):
            bracket = interior.solve(self.F, cover)
        self.devices.append((cover, bracket))
        self.repair = None
        if exhaustive and self.gap > 0:
            self._offer(cover.matrix(bracket.witness))
        elif self.gap > self.enough and not self.wiring.is_free:
            self._test(cover.matrix(bracket.witness))

    def _complete(self) -> None:
        """Try the last program's witness again, with its open entries well chosen."""
        cover, bracket = self.devices[-1]
        if bracket.lower < self.lower or bracket.upper > self.upper + SLACK:
            return
        used = [
            s[np.trace(X).real > USED]
            for s, X in zip(cover.sets, bracket.blocks, strict=True)
        ]
        modes, (a, t, _) = np.arange(self.F.size), self.F.entries
        parts = [(s[:, :, None], s[:, None], 1.0) for s in used]
        fixed = SiteMatrix.summed(self.F.size, (modes, modes, 1.0), (a, t, 1.0), *parts)
        Q = cover.matrix(bracket.witness)
        with one_blas_thread():
            self._test(completed(Q, fixed, self.wiring, self.allowance))

    def _test(self, Q: SiteMatrix) -> None:
        if repair := witness.repaired(Q, self.wiring):
            self._offer(repair.witness)
        self.repair = repair

    def _offer(self, Q: SiteMatrix) -> None:
        if (bound := -Q.expectation(self.F)) > self.lower:
            self.lower, self.proof = bound, Q


def _threads(cover: Cover) -> AbstractContextManager[Any]:
    return nullcontext() if cover.dissection.widest >= THREADED else one_blas_thread()
