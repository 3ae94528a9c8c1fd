"""Hermitian blocks on triples of modes, with the triple as the last axis of every array."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

#: The entry that lies opposite to mode ``k`` of a triple is ``[NEXT[k], LAST[k]]``.
NEXT, LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
#: So many blocks, with their temporary arrays, fit in the cache.
CHUNK = 2048


class Blocks(NamedTuple):
    diagonal: np.ndarray
    bonds: np.ndarray

    def take(self, which: np.ndarray | slice) -> "Blocks":
        return Blocks(self.diagonal[:, which], self.bonds[:, which])

    def joined(self, other: "Blocks") -> "Blocks":
        return Blocks(*map(np.hstack, zip(self, other, strict=True)))

    def matrices(self) -> np.ndarray:
        """Return the full blocks, with the triple as the first axis."""
        full = np.zeros((self.bonds.shape[1], 3, 3), self.bonds.dtype)
        full[:, NEXT, LAST], full[:, LAST, NEXT] = self.bonds.T, self.bonds.conj().T
        full[:, range(3), range(3)] = self.diagonal.T
        return full


class Triples:
    """Some triples of ``size`` modes: they cut blocks from a matrix, and add blocks up."""

    def __init__(self, size: int, modes: np.ndarray) -> None:
        self.size, self.modes, self.number = size, modes, modes.shape[1]
        self.entries = modes[NEXT] * size + modes[LAST]

    @property
    def keys(self) -> np.ndarray:
        return self.modes[0] * self.size**2 + self.entries[0]

    def blocks(self, matrix: np.ndarray) -> Blocks:
        return Blocks(matrix.diagonal().real.take(self.modes), matrix.take(self.entries))

    def adder(self, weights: np.ndarray | float = 1.0) -> "Adder":
        data = np.broadcast_to(weights, self.modes.shape).ravel()
        starts = np.arange(len(data) + 1)
        return Adder(
            sparse.csc_array((data, self.modes.ravel(), starts), (self.size, len(data))),
            sparse.csc_array(
                (data, self.entries.ravel(), starts), (self.size**2, len(data))
            ),
        )

    def shares(self, X: Blocks) -> np.ndarray:
        """Return the part that each block has in all that is supplied to its bonds."""
        sizes = np.abs(X.bonds)
        totals = self.adder()(Blocks(X.diagonal, sizes))
        return np.asarray(sizes / (totals.take(self.entries) + 1e-100))


class Adder(NamedTuple):
    """The map from blocks to their weighted sum."""

    on_modes: sparse.csc_array
    on_entries: sparse.csc_array

    def __call__(self, blocks: Blocks) -> np.ndarray:
        size, bonds = self.on_modes.shape[0], blocks.bonds.ravel()
        parts = bonds.view(float).reshape(-1, 2) if np.iscomplexobj(bonds) else bonds
        half = (self.on_entries @ parts).view(bonds.dtype).reshape(size, size)
        total = half + half.conj().T
        np.fill_diagonal(total, self.on_modes @ blocks.diagonal.ravel())
        return total


def squared(x: np.ndarray) -> np.ndarray:
    return x.real**2 + x.imag**2 if np.iscomplexobj(x) else x * x


class _Cubic:
    """The three eigenvalues of each block, less their mean, in closed form."""

    def __init__(self, blocks: Blocks) -> None:
        d, o = blocks
        self.mean = (d[0] + d[1] + d[2]) / 3
        self.centred = e = d - self.mean
        self.squares, self.products = squared(o), o[NEXT] * o[LAST]
        self.variance = (e * e + 2 * self.squares).sum(axis=0) / 6 + 1e-100
        diameter, loop = 2 * np.sqrt(self.variance), (self.products[0] * o[0]).real
        det = e[0] * e[1] * e[2] + 2 * loop - (e * self.squares).sum(axis=0)
        cosine = np.cos(np.arccos((det / (diameter * self.variance)).clip(-1, 1)) / 3)
        self.top = diameter * cosine
        self.bottom = diameter * (-0.5 * cosine - np.sqrt(0.75 - 0.75 * cosine * cosine))


def lowest(blocks: Blocks) -> np.ndarray:
    cubic = _Cubic(blocks)
    return np.asarray(cubic.mean + cubic.bottom)


def magnitude(blocks: Blocks) -> Blocks:
    """Return the blocks with the signs of their negative eigenvalues turned.

    At most one eigenvalue has another sign than the middle one. Its projector is the
    adjugate of the block less that eigenvalue, over the adjugate's trace.
    """
    cubic = _Cubic(blocks)
    positive = cubic.mean > cubic.top + cubic.bottom
    sign, step = 2.0 * positive - 1, np.where(positive, cubic.bottom, cubic.top)
    odd = np.maximum(-sign * (cubic.mean + step), 0)
    trace = np.maximum(3 * (step * step - cubic.variance), odd * odd) + 1e-100
    weight, e = 2 * odd / trace, cubic.centred - step
    return Blocks(
        weight * (e[NEXT] * e[LAST] - cubic.squares) + sign * blocks.diagonal,
        weight * cubic.products.conj() + (sign - weight * e) * blocks.bonds,
    )


def worst_for_each_pair(C: np.ndarray) -> Triples:
    """Complete every pair by the third mode that leaves the least determinant of ``C``."""
    size = len(C)
    roots = np.sqrt(np.maximum(C.diagonal().real, 1e-6))
    U = C / roots / roots[:, None]
    squares, thirds = squared(U), []
    np.fill_diagonal(squares, -np.inf)
    for a in range(size - 1):
        loops = U[a + 1 :] * U[:, a]
        loops *= 2 * U[a, a + 1 :, None]
        scores = loops.real - squares[a + 1 :]
        scores -= squares[a]
        thirds.append(scores.argmin(axis=1))
    modes = np.sort([*np.triu_indices(size, 1), np.concatenate(thirds)], axis=0)
    return Triples(size, modes[:, np.unique(Triples(size, modes).keys, True)[1]])
