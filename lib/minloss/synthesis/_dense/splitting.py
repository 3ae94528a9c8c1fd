"""The alternating direction method of multipliers, on a working set of triples.

Each triple holds a positive copy ``Z`` of its block of the scaled witness ``C``. The
multiplier ``X`` that ties the two together is positive too, and is that triple's share of
the device. After each round of steps all triples are priced, and the set is renewed.
"""

from typing import NamedTuple

import numpy as np

from minloss.synthesis._dense import triples
from minloss.synthesis._dense.scaled import Scaled, bound, dominant
from minloss.synthesis._dense.triples import CHUNK, Blocks, Triples

STEPS, RELAXATION = 20, 1.7
#: The penalty starts at the second value, and moves between the others by this factor.
PENALTIES, FACTOR = (0.5, 1.0, 8.0), 1.15
#: A triple leaves after so many rounds without a channel. One that comes back stays
#: longer, or the method could cycle.
PATIENCE = 4
#: As shares of the square of the size: the most triples that enter in one round, and the
#: number in use above which the least needed ones are sent away.
INTAKE, CROWD = 0.1, 0.9
#: The units are chosen anew once an entry of ``C`` has grown to this.
DRIFT = 2.5


class Estimate(NamedTuple):
    """The shift if pairs supply what is missing, and about the bound that ``C`` gives."""

    upper: float
    objective: float
    lower: float
    #: Positive on the worst triple of each pair, and not yet tested on the others.
    witness: np.ndarray


class Splitting:
    def __init__(self, problem: Scaled) -> None:
        self.problem, self.size = problem, len(problem.f)
        self.C = dominant(problem.F)
        self.penalty, self.crowd, self.gaps = PENALTIES[1], CROWD, [np.inf] * 3
        self.triples = Triples(self.size, np.zeros((3, 0), dtype=np.int64))
        self.X = self.Z = self.triples.blocks(self.C)
        self.idle = self.patience = self.weights = np.zeros(0)
        self.departed = self.triples.keys
        # Noise breaks the ties, or every pair would choose the same third mode.
        noise = np.random.default_rng(0).random(self.C.shape)
        self.entering = triples.worst_for_each_pair(self.C * (1 + (noise + noise.T) / 1e3))

    def round(self, proved: float) -> Estimate:
        """Take some steps. ``proved`` is the best lower bound so far."""
        if len(self.gaps) > 10 and self.C.diagonal().real.max() > DRIFT:
            self._rescale()
        self._renew()
        self._iterate()
        estimate = Estimate(self.problem.paired_shift(self.triples, self.X), *self._price())
        self.gaps.append(estimate.upper - estimate.lower)
        # A higher penalty favours the witness, and a lower one the device.
        device = estimate.upper - estimate.objective
        witness = estimate.objective - max(estimate.lower, proved)
        change = FACTOR ** (int(device < 1.3 * witness) - int(device > 3 * witness))
        self.penalty = float(np.clip(self.penalty * change, PENALTIES[0], PENALTIES[2]))
        return estimate

    def _rescale(self) -> None:
        """Follow a witness that gathers on other modes than were expected."""
        old = self.problem
        self.problem = new = Scaled(old.F, old.v * np.sqrt(np.abs(self.C.diagonal())))
        ratios, unit = self.triples.blocks(new.scales / old.scales), old.unit / new.unit
        self.C = self.C * (old.scales / new.scales)
        self.X = Blocks(*(x * r * unit for x, r in zip(self.X, ratios, strict=True)))
        self.Z = Blocks(*(z / r for z, r in zip(self.Z, ratios, strict=True)))
        self.weights = self.weights * np.cbrt(ratios.diagonal.prod(axis=0)) * unit

    def _renew(self) -> None:
        kept, entering = self._staying(), self.entering
        self.departed = np.r_[self.departed, self.triples.keys[~kept]]
        back = np.isin(entering.keys, self.departed)
        self.patience = np.r_[self.patience[kept], PATIENCE + back * len(self.gaps)]
        new, old = entering.blocks(self.C), np.count_nonzero(kept)
        self.triples = Triples(
            self.size, np.c_[self.triples.modes[:, kept], entering.modes]
        )
        self.X = self.X.take(kept).joined(Blocks(0 * new.diagonal, 0 * new.bonds))
        self.Z = self.Z.take(kept).joined(new)
        self.idle = np.r_[self.idle[kept], np.zeros(entering.number)]
        # Each triple's penalty follows its rate, so weak bonds converge like strong ones.
        bonds = np.sort(self.problem.strengths.take(self.triples.entries), axis=0)
        weights = self.X.diagonal.mean(axis=0) + [0.7, 0.15, 1e-3] @ bonds + 1e-6
        weights[:old] = np.sqrt(weights[:old] * self.weights[kept])
        self.weights = weights

    def _staying(self) -> np.ndarray:
        """Return which triples stay. If many devices are optimal, this picks a thin one."""
        used = self.X.diagonal.sum(axis=0) > 1e-12 * self.weights
        self.idle = np.where(used, 0, self.idle + 1)
        kept, shares = self.idle < self.patience, self.triples.shares(self.X)
        crowding = used.sum() / self.size**2
        if crowding > self.crowd:
            need, part = shares.max(axis=0), min(0.2, 1 - (self.crowd - INTAKE) / crowding)
            kept &= need > np.quantile(need[used], part)
            self.crowd *= 1.005  # or a target that needs more would never converge
        elif crowding > self.crowd - 2 * INTAKE and self.gaps[-1] < self.gaps[-3] * 0.6:
            self.entering = Triples(self.size, self.entering.modes[:, :0])
        # Each bond keeps its best triple, or its entry of the witness would run away.
        shares -= 1e-9 * triples.lowest(self.triples.blocks(self.C))
        best = np.full(self.C.shape, -np.inf)
        np.maximum.at(best.ravel(), self.triples.entries.ravel(), shares.ravel())
        best = np.where(self.problem.strengths > 0, np.maximum(best, best.T), np.inf)
        return np.asarray(kept | (shares >= best.take(self.triples.entries)).any(axis=0))

    def _iterate(self) -> None:
        sigma, C, masses = self.penalty * self.weights, self.C, self.problem.masses
        modes, entries = self.triples.modes, self.triples.entries
        add, ones = self.triples.adder(sigma), np.ones(modes.shape)
        inertia = 0.03 * self.penalty * (self.problem.strengths + 1e-6)
        yielding = 1 / (add(Blocks(ones, ones)) + inertia)
        inertia, pull = inertia * yielding, self.problem.f * yielding
        slope = masses * yielding.diagonal()
        # No witness comes near these limits. They tame the first rounds.
        roots = np.sqrt(np.maximum(C.diagonal().real, 0) + 0.1)
        limits = 1.2 * roots * roots[:, None] + np.diag(np.full(self.size, 1e100))

        # W = X/sigma - Z holds both, as its positive and its negative part, and A = |W|.
        W = Blocks(*(x / sigma - z for x, z in zip(self.X, self.Z, strict=True)))
        A = Blocks(*(x / sigma + z for x, z in zip(self.X, self.Z, strict=True)))
        W, A = (Blocks(*map(np.ascontiguousarray, side)) for side in (W, A))
        for _ in range(STEPS):
            C = add(A) * yielding + inertia * C - pull
            C *= limits / np.maximum(np.abs(C), limits)
            excess = C.diagonal().real @ masses - 1
            C.flat[:: self.size + 1] -= slope * (excess / (slope @ masses))
            twice = 2 * C.diagonal().real, 2 * C
            for start in range(0, self.triples.number, CHUNK):
                chunk = slice(start, start + CHUNK)
                w, a = W.take(chunk), A.take(chunk)
                for x, y, c, at in zip(w, a, twice, (modes, entries), strict=True):
                    y -= x
                    y -= c.take(at[:, chunk])
                    y *= RELAXATION / 2
                    x += y
                a.diagonal[:], a.bonds[:] = triples.magnitude(w)
        self.C = C
        self.X = Blocks(*((a + w) * (sigma / 2) for a, w in zip(A, W, strict=True)))
        self.Z = Blocks(*((a - w) / 2 for a, w in zip(A, W, strict=True)))

    def _price(self) -> tuple[float, float, np.ndarray]:
        """Find the triples that enter, and raise the diagonal until the worst ones hold."""
        worst = triples.worst_for_each_pair(self.C)
        faults, rise = -triples.lowest(worst.blocks(self.C)), np.zeros(self.size)
        np.maximum.at(rise, worst.modes.ravel(), np.tile(faults, 3))
        wanted = np.flatnonzero((faults > 0) & ~np.isin(worst.keys, self.triples.keys))
        wanted = wanted[np.argsort(-faults[wanted])[: 1 + int(INTAKE * self.size**2)]]
        self.entering = Triples(self.size, worst.modes[:, np.sort(wanted)])
        F, scales = self.problem.F, self.problem.scales
        Q = (self.C + np.diag(rise)) * scales
        return bound(self.C * scales, F), bound(Q, F), Q
