"""Enclose the largest imaginary part of a Bloch spectrum, by halving boxes of momenta.

Gain that is weak beside the hops shows only where bands touch, in a peak that no grid
resolves. But a box that holds such a point never gets a low bound, and is searched on.
"""

from itertools import product

import numpy as np
from scipy import sparse

from minloss._numerics import zone
from minloss._numerics.linalg import components
from minloss._numerics.runtime import one_blas_thread, progress

#: A search may look at this many matrix entries, and in any case at this many boxes.
BUDGET, BOXES = 2e7, 6000
#: Eigenvalues that are this close, relative to the largest entry, are one.
SAME = 1e-13
#: Momenta at which no symmetry or accident is to be expected.
GENERIC = np.sqrt([[2, 3, 5], [7, 11, 13], [17, 19, 23], [29, 31, 37]])


def summit(K: zone.Blocks, cap: float, tolerance: float) -> zone.Summit:
    """Return the highest ``Im(eigenvalue)`` found, and a ceiling that is at most ``cap``.

    The search ends when the two are within the tolerance, or when its budget is spent.
    """
    pattern = sparse.csr_array(sum(map(np.abs, K.values())))
    best = zone.Summit(-np.inf, np.zeros(0), -np.inf)
    with one_blas_thread():
        for modes in components(pattern):
            part = {r: block[np.ix_(modes, modes)] for r, block in K.items()}
            found = _Bands(part).search(best.height, cap, tolerance)
            ceiling = max(best.ceiling, found.ceiling)
            best = max(best, found, key=lambda x: x.height)._replace(ceiling=ceiling)
    return best


class _Bands:
    """The bands of orbitals that are all coupled to each other."""

    def __init__(self, K: zone.Blocks) -> None:
        zero = zone.origin(K)
        self.K = {r: block for r, block in K.items() if block.any()}
        self.K.setdefault(zero, 0 * next(iter(K.values())))
        self.steps, self.blocks = np.array(list(self.K)), np.array(list(self.K.values()))
        self.size, self.same = len(self.blocks[0]), SAME * zone.largest_entry(K)
        self.gain = {r: -block / 2 for r, block in zone.parts(self.K)[1].items()}
        self.slope = sum(
            np.abs(r).sum() * np.linalg.norm(block, 2) for r, block in self.gain.items()
        )
        values = np.linalg.eigvals(zone.symbols(self.K, GENERIC[:, : len(zero)]))
        twins = _gaps(values) <= self.same
        self.distinct, self.equal = _count(twins).max(), twins.sum(axis=(1, 2)).min()
        # Under PT symmetry and its kin, the spectrum is its own image in a level line.
        self.axis = float(self.K[zero].diagonal().imag.mean())
        values = values - 1j * self.axis
        images = np.abs(values[:, :, None] - values[:, None].conj()).min(axis=2)
        self.mirrored = images.max() <= self.same

    def height(self, momenta: np.ndarray) -> np.ndarray:
        return np.linalg.eigvals(zone.symbols(self.K, momenta)).imag.max(axis=-1)

    def search(self, floor: float, cap: float, tolerance: float) -> zone.Summit:
        """Look for a height above the floor.

        If the boxes are too many, those that are highest, may be highest or have the
        closest bands are followed. The bounds of the others go into the ceiling.
        """
        axes = ([-1, 1] if moves else [0] for moves in np.abs(self.steps).max(axis=0))
        corners = np.array(list(product(*axes)))
        cost = (len(self.steps) + 8) * self.size**2
        budget, batch = max(BUDGET // cost, BOXES), int(1e6 // cost) + 1
        centres, limits, half = 0.0 * corners[:1], np.array([cap]), np.pi
        height, where, ceiling = float(self.height(centres[0])), centres[0], -np.inf
        if not self.steps.any():
            return zone.Summit(height, where, height)
        while len(centres):
            half /= 2
            centres = (centres[:, None] + half * corners).reshape(-1, corners.shape[1])
            batches = np.split(centres, range(batch, len(centres), batch))
            heights, bounds, gaps = np.hstack(
                [
                    self.bounds(some, half)
                    for some in progress(batches, "zone", len(batches))
                ]
            )
            if heights.max() > height:
                where = centres[heights.argmax()]
                if len(centres) > 1000:  # then a climb costs less than it may save
                    where = zone.climbed(self.height, where, half)
                height = float(self.height(where))
            budget -= len(centres)
            level = max(height, floor) + tolerance
            room = int(max(budget / 2, 256) / len(corners)) * (half > 1e-14)
            limits = np.minimum(bounds, limits.repeat(len(corners)))
            kept = np.flatnonzero(limits > level)
            if len(kept) > room:
                merits = np.array([-heights, -bounds, gaps])[:, kept]
                ranks = merits.argsort(kind="stable").argsort().min(axis=0)
                kept = kept[ranks.argsort(kind="stable")[:room]]
            ceiling = max(ceiling, np.delete(limits, kept).max(initial=-np.inf))
            centres, limits = centres[kept], limits[kept]
        where = zone.climbed(self.height, where, half)
        return zone.Summit(float(self.height(where)), where, float(ceiling))

    def bounds(self, centres: np.ndarray, half: float) -> np.ndarray:
        """Return each centre's height, a bound on it in its box, and its smallest gap.

        All bounds are Gershgorin's, in the basis of the eigenvectors at the centre.
        """
        values, V = np.linalg.eig(zone.symbols(self.K, centres))
        V[defective := np.linalg.cond(V, "fro").real > 1e7] = np.eye(self.size)
        inverse, phases = np.linalg.inv(V), np.exp(1j * centres @ self.steps.T)
        terms = phases.T[..., None, None] * (inverse @ self.blocks[:, None] @ V)
        # In the box the matrix is diag(levels), plus at most `linear`, plus at most `rest`.
        centre, one = terms.sum(axis=0), np.eye(self.size)
        levels = np.einsum("bii->bi", centre)
        slopes = np.tensordot(1j * half * self.steps.T, terms, axes=1)
        linear, turns = np.abs(slopes).sum(axis=0), half * np.abs(self.steps).sum(axis=1)
        rest = np.tensordot(turns**2 / 2, np.abs(terms), axes=1) + np.abs(centre) * (
            1 - one
        )
        radii, gaps = (linear + rest).sum(axis=2), _gaps(levels)
        tilted = levels.imag + np.abs(np.einsum("jbii->jbi", slopes).imag).sum(axis=0)
        first = (tilted + (linear * (1 - one) + rest).sum(axis=2)).max(axis=1)

        # A similarity 1 + X removes the linear terms between levels that are far apart.
        far = gaps > 3 * radii.max(axis=1)[:, None, None]
        X, near = far * linear / np.where(far, gaps, 1), ~far * linear
        left = (rest + (rest + linear) @ X + X @ near).sum(axis=2)
        spill = X.sum(axis=2)
        left += spill * (left.max(axis=1) / (1 - spill.max(axis=1)))[:, None]
        second = (tilted + (near * (1 - one)).sum(axis=2) + left).max(axis=1)

        # Where no bands can meet, each keeps close to its eigenvector v, and its height
        # is <v|gain|v>. One on the mirror's axis cannot leave it without a partner.
        twins = gaps <= self.same
        apart = (twins | (gaps > radii[:, :, None] + radii[:, None])).all(axis=(1, 2))
        apart &= (_count(twins) == self.distinct) & ~defective
        clear = np.where(twins | ~apart[:, None, None], np.inf, gaps - radii[:, :, None])
        sines = (radii[:, None] / clear).sum(axis=2)
        sines *= np.linalg.norm(inverse, axis=2).max(axis=1, keepdims=True)
        spread = np.ptp(np.linalg.eigvalsh(zone.symbols(self.gain, centres)), axis=1)
        weak = levels.imag + spread[:, None] * sines + half * self.slope
        if self.mirrored:
            weak[np.abs(levels.imag - self.axis) <= self.same] = self.axis
        third = np.where(apart, weak.max(axis=1), np.inf)
        bound = np.min([first, second, third], axis=0)
        closest = np.sort(gaps.reshape(len(V), -1))[:, self.equal % self.size**2]
        return np.array([values.imag.max(axis=1), bound, closest])


def _gaps(values: np.ndarray) -> np.ndarray:
    return np.abs(values[:, :, None] - values[:, None])


def _count(twins: np.ndarray) -> np.ndarray:
    """Return the number of distinct eigenvalues, given which are equal."""
    return np.count_nonzero(~np.tril(twins, -1).any(axis=2), axis=1)
