"""Maxima of eigenvalues over the Brillouin zone of a chain, by level sets."""

from typing import Any

import numpy as np
from scipy import linalg, optimize

from minloss import _inputs

Blocks = dict[int, np.ndarray]

#: The largest pencil that `fastest_growing` solves: 8 orbitals and range 4 need 512.
MAX_PENCIL = 600
#: The largest product of range and orbitals that any search accepts.
MAX_SIZE = 256


def symbols(blocks: Blocks, momenta: np.ndarray | float) -> np.ndarray:
    """Return ``sum_r blocks[r] exp(ikr)`` for each momentum."""
    phases = np.exp(1j * np.multiply.outer(momenta, list(blocks)))
    return np.tensordot(phases, np.array(list(blocks.values())), axes=1)


def summit(hermitian: Blocks) -> tuple[float, float]:
    """Return the top of the bands of a Hermitian symbol, and a momentum that reaches it.

    This is a level-set iteration, so it needs no grid and misses no narrow peak.
    The momenta at which any band crosses a level are eigenvalues of a matrix pencil.
    If a band exceeds the level, it does so midway between two of them.
    """
    blocks, scale = _normalised(hermitian)
    momenta, best, where, level = np.arange(7.0), -np.inf, 0.0, -np.inf
    while True:
        heights = np.linalg.eigvalsh(symbols(blocks, momenta))[:, -1]
        if heights.max() > best:
            best, where = heights.max(), momenta[heights.argmax()]
        if best <= level:
            return float(best * scale) + 0.0, float(np.angle(np.exp(1j * where)))
        # Staying just above the best value keeps the pencil regular on a flat band.
        level = best + 1e-14 * max(1.0, abs(best))
        momenta, _ = _intervals(blocks, level)


def suits_level_sets(target: Blocks) -> bool:
    """Return whether the pencil of `fastest_growing` has at most `MAX_PENCIL` rows."""
    reach, size = _reach(target), len(next(iter(target.values())))
    return 2 * reach * size**2 <= MAX_PENCIL and reach * size <= MAX_SIZE


def fastest_growing(target: Blocks) -> np.ndarray:
    """Return the Bloch matrix whose spectrum reaches highest into the complex plane.

    Every peak on a grid is refined. A level-set step then finds any higher peak between
    the grid points.
    """
    blocks, _ = _normalised(target)

    def height(k: np.ndarray | float) -> Any:
        return np.linalg.eigvals(symbols(blocks, k)).imag.max(axis=-1)

    def refined(k: float, radius: float) -> float:
        # Searching for the offset keeps the optimiser's relative tolerance small.
        found = optimize.minimize_scalar(
            lambda offset: -height(k + offset),
            bounds=(-radius, radius),
            method="bounded",
            options={"xatol": 1e-13},
        )
        return max(k, k + found.x, key=height)

    grid, step = np.linspace(0, 2 * np.pi, 1024 * _reach(blocks), False, retstep=True)
    values = height(grid)
    left, right = np.roll(values, 1), np.roll(values, -1)
    peaks = (values >= np.maximum(left, right)) & (values > np.minimum(left, right) + 1e-13)
    best = max(
        [grid[values.argmax()], *(refined(k, step) for k in grid[peaks])], key=height
    )
    while True:
        level = float(height(best)) + 1e-10
        middles, radii = _intervals(_imaginary_parts(blocks), level)
        values = height(middles)
        if values.max() <= level:
            break
        best = refined(middles[values.argmax()], radii[values.argmax()])
    return symbols(target, best)


def _normalised(blocks: Blocks) -> tuple[Blocks, float]:
    """Divide by the largest entry, and leave out blocks that would only add range."""
    scale = max(np.abs(block).max() for block in blocks.values()) or 1.0
    kept = {r: block / scale for r, block in blocks.items() if block.any()}
    kept = kept or {0: next(iter(blocks.values()))}
    if (reach := _reach(kept)) * (orbitals := len(next(iter(kept.values())))) > MAX_SIZE:
        rule = f"have a range times a number of orbitals of at most {MAX_SIZE}"
        _inputs.reject("target", rule, f"it has the range {reach} and {orbitals} orbitals")
    return kept, scale


def _imaginary_parts(blocks: Blocks) -> Blocks:
    """Return the symbol whose eigenvalues are ``(a - conj(b))/2i``.

    Here ``a`` and ``b`` run over the eigenvalues of ``K(k)``, so each ``Im(a)`` is one.
    """
    one = np.eye(len(next(iter(blocks.values()))))
    kets = {r: np.kron(block, one) for r, block in blocks.items()}
    bras = {-r: np.kron(one, block.conj()) for r, block in blocks.items()}
    zero = 0 * np.kron(one, one)
    return {r: (kets.get(r, zero) - bras.get(r, zero)) / 2j for r in {*kets, *bras}}


def _intervals(blocks: Blocks, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres and half-widths of intervals in which no band meets the level."""
    edges = np.sort(_crossings(blocks, level))
    radii = np.diff(edges, append=edges[0] + 2 * np.pi) / 2
    return edges + radii, radii


def _reach(blocks: Blocks) -> int:
    return max(1, *map(abs, blocks))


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
