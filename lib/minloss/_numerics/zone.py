"""Maxima over a Brillouin zone of any dimension. Blocks are keyed by tuples."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from minloss._numerics import momentum

Blocks = dict[tuple[int, ...], np.ndarray]

#: How closely a maximum is enclosed, relative to the largest entry of the blocks.
TOLERANCE = 1e-9
#: The most matrix entries that one search may evaluate.
BUDGET = 3e6


class Summit(NamedTuple):
    """The top band has this height at this momentum, and nowhere exceeds the ceiling."""

    height: float
    momentum: np.ndarray
    ceiling: float


def symbols(blocks: Blocks, momenta: Any) -> np.ndarray:
    """Return ``sum_r blocks[r] exp(ik.r)``, for momenta along the last axis."""
    phases = np.exp(1j * (np.asarray(momenta) @ np.transpose(list(blocks))))
    return np.tensordot(phases, np.array(list(blocks.values())), axes=1)


def origin(blocks: Blocks) -> tuple[int, ...]:
    return (0,) * len(next(iter(blocks)))


def parts(K: Blocks) -> tuple[Blocks, Blocks]:
    """Return the blocks of ``H(k)`` and of ``F(k)``."""
    zero = np.zeros_like(next(iter(K.values())))
    mirror = {r: tuple(-x for x in r) for r in (origin(K), *K)}
    mirror |= {back: r for r, back in mirror.items()}
    pairs = {r: (K.get(r, zero), K.get(mirror[r], zero).conj().T) for r in sorted(mirror)}
    return (
        {r: (block + adjoint) / 2 for r, (block, adjoint) in pairs.items()},
        {r: 1j * (block - adjoint) for r, (block, adjoint) in pairs.items()},
    )


def largest_entry(blocks: Blocks) -> float:
    return float(np.abs(list(blocks.values())).max())


def summit(hermitian: Blocks, budget: float = BUDGET) -> Summit:
    """Enclose the top of the bands of a Hermitian symbol.

    The largest eigenvalue is a convex function of the matrix. In a box of momenta it is
    therefore at most its largest value at a corner, plus the error of interpolating the
    matrix linearly. Boxes that could still beat the best value are halved. Along a flat
    band or a ridge they never thin out, and the budget ends the search with a wider gap.
    """
    if len(origin(hermitian)) == 1:
        height, k = momentum.summit({r: block for (r,), block in hermitian.items()})
        return Summit(height, np.array([k]), height)

    def top(momenta: np.ndarray) -> np.ndarray:
        return np.linalg.eigvalsh(symbols(hermitian, momenta))[..., -1]

    norms = [np.linalg.norm(block, 2) for block in hermitian.values()]
    bends = norms @ np.square(list(hermitian))
    corners = np.array(list(product(*([0, 1] if bend else [0] for bend in bends))))
    tolerance = TOLERANCE * largest_entry(hermitian)
    cost = 8 + len(next(iter(hermitian.values()))) ** 2 + len(hermitian)
    boxes, width, ceiling = 0 * corners[:1], 2 * np.pi, np.inf
    height, where = -np.inf, 0.0 * corners[0]
    while len(boxes):
        boxes, width = (2 * boxes[:, None] + corners).reshape(-1, len(bends)), width / 2
        if (budget := budget - cost * len(boxes) * len(corners)) < 0 and ceiling < np.inf:
            break
        points = width * (boxes[:, None] + corners)
        values = top(points)
        if values.max() > height:
            height, where = values.max(), points.reshape(-1, len(bends))[values.argmax()]
        bounds = values.max(axis=1) + bends.sum() * width**2 / 8
        ceiling = max(bounds.max(), height + tolerance)
        boxes = boxes[bounds > height + tolerance]
    where = climbed(top, where, width)
    return Summit(float(top(where)) + 0.0, np.angle(np.exp(1j * where)), float(ceiling))


def climbed(height: Any, start: np.ndarray, step: float) -> np.ndarray:
    """Return a local maximum near the start. The height need not be smooth."""
    simplex = start + step * np.eye(len(start) + 1, len(start), k=-1)
    options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": np.inf, "maxfev": 400}
    return optimize.minimize(
        lambda k: -height(k), start, method="Nelder-Mead", options=options
    ).x
