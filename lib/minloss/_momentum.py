"""Maxima of eigenvalues over the Brillouin zone."""

import numpy as np
from scipy import linalg, optimize

Blocks = dict[int, np.ndarray]


def top_of_bands(hermitian: Blocks) -> float:
    """Return the largest eigenvalue of a Hermitian symbol over all momenta.

    This is a level-set iteration, so it needs no grid and misses no narrow peak.
    The momenta at which any band crosses a level are eigenvalues of a matrix pencil.
    If a band exceeds the level, it does so midway between two of them.
    """
    scale = max(np.abs(block).max() for block in hermitian.values())
    if scale == 0:
        return 0.0
    blocks = {r: block / scale for r, block in hermitian.items()}
    best = np.linalg.eigvalsh(_symbols(blocks, np.arange(7.0))).max()
    while True:
        # Staying just above the best value keeps the pencil regular on a flat band.
        level = best + 1e-14 * max(1.0, abs(best))
        edges = np.sort(_crossings(blocks, level))
        middles = (edges + np.append(edges[1:], edges[0] + 2 * np.pi)) / 2
        best = max(best, np.linalg.eigvalsh(_symbols(blocks, middles)).max())
        if best <= level:
            return float(best * scale)


def fastest_growing(blocks: Blocks) -> np.ndarray:
    """Return the Bloch matrix whose spectrum reaches highest into the complex plane.

    Every peak on a grid is refined. A peak narrower than the grid can be missed.
    """

    def height(k: np.ndarray) -> np.ndarray:
        return np.linalg.eigvals(_symbols(blocks, k)).imag.max(axis=-1)

    def refined(k: float) -> float:
        # Searching for the offset keeps the optimiser's relative tolerance small.
        found = optimize.minimize_scalar(
            lambda offset: -height(k + offset),
            bounds=(-step, step),
            method="bounded",
            options={"xatol": 1e-13},
        )
        return k + found.x

    grid, step = np.linspace(0, 2 * np.pi, 1024 * _reach(blocks), False, retstep=True)
    values = height(grid)
    left, right = np.roll(values, 1), np.roll(values, -1)
    noise = 1e-13 * max(np.abs(block).max() for block in blocks.values())
    peaks = (values >= np.maximum(left, right)) & (values > np.minimum(left, right) + noise)
    momenta = np.array([grid[values.argmax()], *map(refined, grid[peaks])])
    return _symbols(blocks, momenta[height(momenta).argmax()])


def _reach(blocks: Blocks) -> int:
    return max(1, *map(abs, blocks))


def _symbols(blocks: Blocks, momenta: np.ndarray) -> np.ndarray:
    phases = np.exp(1j * np.multiply.outer(momenta, list(blocks)))
    return np.tensordot(phases, np.array(list(blocks.values())), axes=1)


def _crossings(blocks: Blocks, level: float) -> np.ndarray:
    """Return the angles of all roots ``z`` of ``det(sum_r blocks[r] z**r - level)``.

    Roots off the unit circle only add harmless extra angles.
    """
    reach, size = _reach(blocks), len(next(iter(blocks.values())))
    powers = [blocks.get(r, np.zeros((size, size))) for r in range(-reach, reach + 1)]
    powers[reach] = powers[reach] - level * np.eye(size)
    companion = np.eye(2 * reach * size, k=size, dtype=complex)
    companion[-size:] = -np.hstack(powers[:-1])
    leading = np.eye(2 * reach * size, dtype=complex)
    leading[-size:, -size:] = powers[-1]
    alpha, beta = linalg.eigvals(companion, leading, homogeneous_eigvals=True)
    return np.angle(alpha * beta.conj())
