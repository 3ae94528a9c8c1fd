"""Translation-invariant targets and jumps, in momentum space and on a finite lattice.

A Bloch target ``{r: K_r}`` stands for ``K(k) = sum_r K_r exp(ik.r)``; the block ``K_r``
moves a particle from cell ``j + r`` to cell ``j``. The keys are integers on a chain, and
tuples in two or three dimensions. With one orbital, a block may be a number. Jump families
are an array of shape ``(R1 + 1, ..., channels, orbitals)`` that stands for
``B(k) = sum_r jumps[r] exp(ik.r)``.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._inputs.expressions import fourier_blocks
from minloss._numerics import zone

__all__ = ["from_expression", "symbol", "tile", "tile_jumps"]


def from_expression(
    matrix: Any, momenta: Any, *, vectors: Any = None
) -> dict[Any, np.ndarray]:
    """Return the Bloch target of a SymPy matrix ``K(k)``, or of one expression.

    The phases may include the places of the orbitals, as ``exp(I*k/2)`` does. These are
    worked out and removed, which leaves every threshold as it is. The first orbital is
    put at the origin, and the others inside the cell that the vectors span.

    Parameters
    ----------
    momenta
        One symbol or up to three. They are real.
    vectors
        The lattice vectors, one in each row, if the momenta are Cartesian. The keys of the
        result count cells along them. Without them, each momentum is measured along one
        lattice vector, and the zone is ``2*pi`` wide.

    Examples
    --------
    >>> import sympy as sp
    >>> kx, ky = sp.symbols("kx ky")
    >>> list(from_expression(sp.cos(kx) + sp.exp(sp.I * ky), (kx, ky)))
    [(-1, 0), (0, 0), (0, 1), (1, 0)]
    >>> slanted = sp.exp(sp.I * (kx + sp.sqrt(3) * ky) / 2)
    >>> list(from_expression(slanted, (kx, ky), vectors=[(1, 0), (0.5, 3**0.5 / 2)]))
    [(0, 0), (0, 1)]
    """
    blocks = _inputs.blocks("matrix", fourier_blocks(matrix, momenta, vectors))
    return {r if len(r) > 1 else r[0]: block for r, block in blocks.items()}


def symbol(target: Mapping[Any, Any], k: Any) -> np.ndarray:
    """Return the Bloch matrix ``K(k)``, at a number or at one number for each axis."""
    blocks = _inputs.blocks("target", target)
    dimensions = len(zone.origin(blocks))
    momentum = _inputs.per_axis("k", k, dimensions, shared=dimensions == 1)
    return zone.symbols(blocks, [_inputs.real("k", x) for x in momentum])


def tile(
    target: Mapping[Any, Any],
    cells: int | Sequence[int],
    *,
    periodic: bool | Sequence[bool] = False,
) -> sparse.csr_array:
    """Lay a Bloch target out on a finite lattice, ordered cell by cell.

    ``cells`` and ``periodic`` hold one value for all axes, or one for each. The cells are
    in NumPy's order, with the last axis running fastest.

    Examples
    --------
    >>> tile({1: 2}, cells=2).toarray().real
    array([[0., 2.],
           [0., 0.]])
    """
    blocks = _inputs.blocks("target", target)
    axes = _axes(cells, periodic, len(zone.origin(blocks)))
    return _sum(
        [*(_translation(*axis, step) for axis, step in zip(axes, r, strict=True)), block]
        for r, block in blocks.items()
    )


def tile_jumps(
    jumps: Any, cells: int | Sequence[int], *, periodic: bool | Sequence[bool] = False
) -> sparse.csr_array:
    """Repeat jump families over a finite lattice, one row per channel, as `tile` does.

    Along an open axis, every copy that overlaps the lattice is cut off at the ends, so
    the rows still add up to the loss matrix of the tiled target.
    """
    jumps = _inputs.numbers("jumps", jumps, complex)
    if not 3 <= jumps.ndim <= 5 or 0 in jumps.shape[:-2]:
        rule = "have the shape (range + 1, channels, orbitals), with a range for each axis"
        _inputs.reject("jumps", rule, f"its shape is {jumps.shape}")
    axes = _axes(cells, periodic, jumps.ndim - 2)

    def placement(axis: int, step: int) -> sparse.sparray:
        (count, closed), reach = axes[axis], jumps.shape[axis] - 1
        if closed:
            return _translation(count, closed, step)
        return sparse.eye_array(count + reach, count, k=step - reach)

    rows = _sum(
        [*(placement(*pair) for pair in enumerate(r)), jumps[r]]
        for r in np.ndindex(jumps.shape[:-2])
    )
    return rows[np.flatnonzero(np.diff(rows.indptr))]


def _axes(cells: Any, periodic: Any, dimensions: int) -> list[tuple[int, bool]]:
    counts = _inputs.per_axis("cells", cells, dimensions)
    closed = _inputs.per_axis("periodic", periodic, dimensions)
    pairs = zip(counts, closed, strict=True)
    return [(_inputs.integer("cells", count, 1), bool(flag)) for count, flag in pairs]


def _sum(terms: Any) -> sparse.csr_array:
    """Add up the Kronecker products of lists of factors."""
    first, *others = (
        reduce(lambda a, b: sparse.kron(a, sparse.csr_array(b), "csr"), factors)
        for factors in terms
    )
    total = sparse.csr_array(sum(others, first))
    total.eliminate_zeros()
    return total


def _translation(cells: int, periodic: bool, r: int) -> sparse.csr_array:
    j = np.arange(cells)
    if not periodic:
        j = j[(j + r >= 0) & (j + r < cells)]
    return sparse.csr_array((np.ones(len(j)), (j, (j + r) % cells)), shape=(cells, cells))
