"""Hand QuTiP a loss-only model that is linear between some times.

A solver evaluates every term at every step, so the number of terms must not grow with
the number of times.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.to_qutip import Space, channels

#: The channels on one set of modes, each with the index of its time.
Channels = list[tuple[int, np.ndarray]]


@dataclass(frozen=True, eq=False, repr=False)
class Ramp:
    """A coefficient that is linear between the times, and constant outside them."""

    times: list[float]
    values: list[Any]

    def __call__(self, t: float) -> complex:
        j, share = self.place(t)
        return (1 - share) * self.values[j] + share * self.values[j + 1]

    def place(self, t: float) -> tuple[int, float]:
        times = self.times
        j = bisect_right(times, t, 1, len(times) - 1) - 1
        share = (t - times[j]) / (times[j + 1] - times[j])
        return j, 0.0 if share < 0 else 1.0 if share > 1 else share


class Root(Ramp):
    """The amplitude of a channel whose rate ramps. A negative rate counts as none."""

    def __call__(self, t: float) -> complex:
        j, share = self.place(t)
        rate = (1 - share) * self.values[j] + share * self.values[j + 1]
        return math.sqrt(rate) if rate > 0 else 0.0


class Relay(Ramp):
    """An amplitude that channels take over in turn. Every second value is zero."""

    def __call__(self, t: float) -> complex:
        j, share = self.place(t)
        return math.sqrt(1 - share) * self.values[j] + math.sqrt(share) * self.values[j + 1]


def to_qutip(
    times: np.ndarray,
    hamiltonians: list[sparse.csr_array],
    jumps: list[sparse.csr_array],
    uniform: np.ndarray | None,
    operators: Any,
) -> tuple[Any, list[Any]]:
    """Return ``(H, c_ops)``. Every mode also loses at the rate ``uniform``, if positive."""
    size, t = hamiltonians[0].shape[0], times.tolist()
    space = Space(size, operators)
    space.warn_if_faint(sparse.vstack(hamiltonians, "csr"), sparse.vstack(jumps, "csr"))
    energy = [space.energy(hamiltonians[0])]
    energy += [[space.energy(X), Ramp(t, x.tolist())] for X, x in _drives(hamiltonians)]

    wired: dict[tuple[int, ...], Channels] = defaultdict(list)
    for j, B in enumerate(jumps):
        for modes, amplitudes in channels(
            sparse.csr_array(B.multiply(B != 0)).sorted_indices()
        ):
            if amplitudes.any():
                wired[tuple(modes.tolist())].append((j, amplitudes))
    c_ops = [c for modes, rows in wired.items() for c in _on(space, modes, rows, t)]
    if uniform is not None:
        rate = Root(t, uniform.tolist())
        c_ops += [[[space.lowering(np.array([a]), np.ones(1)), rate]] for a in range(size)]
    return space.qutip.QobjEvo(energy), [space.qutip.QobjEvo(c) for c in c_ops]


def _drives(hamiltonians: list[sparse.csr_array]) -> list[tuple[Any, np.ndarray]]:
    """Write the change since the first time with as few Hermitian matrices as it needs."""
    first = hamiltonians[0]
    changes = sparse.vstack([(H - first).reshape(1, -1) for H in hamiltonians], "coo")
    places, columns = np.unique(changes.col, return_inverse=True)
    table = np.zeros((len(hamiltonians), len(places)), dtype=complex)
    table[changes.row, columns] = changes.data
    if not table.any():
        return []
    courses, sizes, shapes = np.linalg.svd(table.view(float), full_matrices=False)
    entries, drives = np.divmod(places, first.shape[0]), []
    for i in np.flatnonzero(sizes > 2e-15 * sizes[0]):
        X = sparse.csr_array((shapes[i, ::2] + 1j * shapes[i, 1::2], entries), first.shape)
        drives.append(((X + X.conj().T) / 2, sizes[i] * courses[:, i]))
    return drives


def _on(space: Space, sites: tuple[int, ...], rows: Channels, t: list[float]) -> list[Any]:
    """Return the collapse operators for the channels on one set of modes, as lists.

    Each channel is fixed, and its rate ramps up to its own time and down to the next. It
    gets an operator to itself, unless they are so many that taking turns is cheaper.
    """
    modes, fixed, turns = np.array(sites), defaultdict(list), defaultdict(list)
    taken = np.zeros(len(t), dtype=int)
    for j, row in rows:
        pivot = row[np.argmax(abs(row) > abs(row).max() / 3)]
        shape = row / pivot
        fixed[(shape.round(13) + 0j).tobytes()].append((j, shape, abs(pivot) ** 2))
        turns[j % 2, taken[j]].append((j, row))
        taken[j] += 1

    c_ops = []
    if len(fixed) <= len(turns) * len(modes) ** 2:
        for uses in fixed.values():
            when, shapes, rates = zip(*uses, strict=True)
            rate = Root(t, np.bincount(when, rates, len(t)).tolist())
            c_ops.append([[space.lowering(modes, shapes[0]), rate]])
        return c_ops
    singles = [space.lowering(mode, np.ones(1)) for mode in modes[:, None]]
    for turn in turns.values():
        amplitudes = np.zeros((len(modes), len(t)), dtype=complex)
        for j, row in turn:
            amplitudes[:, j] = row
        pairs = zip(singles, amplitudes.tolist(), strict=True)
        c_ops.append([[c, Relay(t, values)] for c, values in pairs])
    return c_ops
