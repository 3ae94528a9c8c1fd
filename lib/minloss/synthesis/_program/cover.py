"""A Hermitian matrix as a sum of small blocks, each on its own set of sites."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from minloss._numerics.frontal import Dissection
from minloss._numerics.sites import SiteMatrix, entry_keys, entry_sites
from minloss.synthesis._sets import Family

#: For each array of sets, a stack of matrices, with the set as its last axis.
Blocks: TypeAlias = list[np.ndarray]
Step: TypeAlias = Callable[[np.ndarray, float | None], tuple[np.ndarray, float]]

LANDMARKS = 6


def dot(x: np.ndarray, y: np.ndarray) -> float:
    """Return a real scalar product without waking NumPy's BLAS threads."""
    return float((x * y).sum())


class Cover:
    """Real coordinates for the diagonal and for the entries that some sets cover.

    A Hermitian ``Y`` has the coordinates ``Re Y + Im Y``, one for each ordered pair of
    sites up to translation. A real one needs only one for each unordered pair. `blocks`
    maps coordinates to blocks, and `total` is its transpose.
    """

    def __init__(self, size: int, sets: Family, real: bool) -> None:
        self.size, self.sets, self.real = size, sets, real
        keys = [self._key(s.T[:, None], s.T[None, :]) for s in sets]
        diagonal = self._key(np.arange(size), np.arange(size))
        self._keys = np.unique(np.concatenate([diagonal, *keys], axis=None))
        self.length = len(self._keys)
        self.rows, self.columns = entry_sites(size, self._keys)
        #: The coordinate of every entry of every block.
        self.index = [
            np.searchsorted(self._keys, np.ascontiguousarray(key)) for key in keys
        ]
        self.identity = (self.rows == self.columns).astype(float)
        #: How many entries of the matrix share each coordinate.
        self.copies = 2 - self.identity if real else np.ones(self.length)
        self._least_lift = -15

    def functional(self, hermitian: SiteMatrix) -> np.ndarray:
        """Return the `total` of any blocks that add up to a matrix."""
        entries = hermitian.at(self.rows, self.columns)
        return self.copies * (entries.real + entries.imag)

    def matrix(self, y: np.ndarray) -> SiteMatrix:
        half = y * (1 - self.identity / 2) if self.real else y * (0.5 + 0.5j)
        a, t = self.rows, self.columns
        return SiteMatrix.summed(self.size, (a, t, half), (t, a, half.conj()))

    def row_sum(self, total: np.ndarray) -> float:
        """Bound the largest sum of magnitudes in a row of the matrix with this `total`."""
        sizes = np.abs(total) * (0.5 if self.real else np.sqrt(0.5))
        ends = (self.rows, self.columns % self.size)
        return float(np.max(sum(np.bincount(end, sizes, self.size) for end in ends)))

    def blocks(self, y: np.ndarray) -> Blocks:
        entries = y if self.real else (0.5 + 0.5j) * y + (0.5 - 0.5j) * y[self._mirror]
        return [entries[index] for index in self.index]

    def total(self, blocks: Iterable[np.ndarray]) -> np.ndarray:
        result = np.zeros(self.length)
        for index, X in zip(self.index, blocks, strict=True):
            result += np.bincount(index.ravel(), (X.real + X.imag).ravel(), self.length)
        return result

    @cached_property
    def dissection(self) -> Dissection:
        elements = [index.reshape(-1, index.shape[-1]) for index in self.index]
        return Dissection(self.length, elements, self._places)

    def newton(self, X: Blocks, Z: Blocks, damping: float = 0.0) -> Step:
        """Return a solver of ``total(XYZ + ZYX)/2 + x*identity = rhs``, ``Tr Y = trace``.

        It maps ``(rhs, trace)`` to the coordinates of ``Y`` and the number ``x``. If the
        trace is None, it is free and ``x`` is zero. On a degenerate problem the system is
        singular to working precision, and its diagonal is raised by the least fraction
        that lets it be factored.
        """

        def values(members: list[np.ndarray]) -> np.ndarray:
            kinds = zip(X, Z, members, strict=True)
            parts = [_products(x.take(m, -1), z.take(m, -1)) for x, z, m in kinds]
            return parts[0] if len(parts) == 1 else np.concatenate(parts)

        for power in range(self._least_lift, 1):
            if solve := self.dissection.factor(values, 10.0**power, damping):
                break
        else:
            raise np.linalg.LinAlgError("The Newton system is not positive definite.")
        self._least_lift = power
        border = solve(self.identity)

        def step(rhs: np.ndarray, trace: float | None) -> tuple[np.ndarray, float]:
            y = solve(rhs)
            if trace is None:
                return y, 0.0
            x = (dot(self.identity, y) - trace) / dot(self.identity, border)
            return y - x * border, x

        return step

    def _places(self) -> np.ndarray:
        """Place each set by its distances from a few modes that lie far apart."""
        ends = np.array([self.rows, self.columns % self.size], np.int32)  # for SciPy 1.14
        links = (np.ones(self.length), tuple(ends))
        graph = sparse.csr_array(links, shape=(self.size, self.size))
        distances, nearest = [], np.eye(1, self.size)[0]
        for _ in range(1 + LANDMARKS):
            hops = dijkstra(graph, False, int(nearest.argmax()), unweighted=True)
            distances.append(np.minimum(hops, self.size))
            nearest = np.min(distances[1:] or distances, axis=0)
        table = np.transpose(distances[1:])
        return np.vstack([table[sets % self.size].mean(axis=1) for sets in self.sets])

    @cached_property
    def _mirror(self) -> np.ndarray:
        return np.searchsorted(self._keys, self._key(self.columns, self.rows))

    def _key(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        if self.real:
            s, t = np.minimum(s, t), np.maximum(s, t)
        return entry_keys(self.size, s, t)


def _products(X: np.ndarray, Z: np.ndarray) -> np.ndarray:
    """Return the matrix of ``Y -> (XYZ + ZYX)/2`` for each block, with the block last."""
    # This holds X[a, c] Z[d, b] at [a, b, c, d].
    one = (X / 2)[:, None, :, None] * Z.swapaxes(0, 1)[None, :, None, :]
    both = np.add(one.real, one.real.transpose(1, 0, 3, 2, 4), order="C")
    if np.iscomplexobj(one):
        both += one.imag.transpose(0, 1, 3, 2, 4)
        both -= one.imag.transpose(1, 0, 2, 3, 4)
    return both.ravel()
