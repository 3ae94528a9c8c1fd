"""Places in the plane for the modes of a graph, as complex numbers."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import shortest_path

from minloss import _inputs

MAX_LAID_OUT = 2000


def finite(bonds: sparse.coo_array) -> np.ndarray:
    """Place the modes so that their distances resemble the numbers of hops between them."""
    size = bonds.shape[0]
    if size > MAX_LAID_OUT:
        rule = f"be given for more than {MAX_LAID_OUT} modes"
        _inputs.reject("positions", rule, f"it is None and there are {size}")
    if size < 3:
        return np.arange(size, dtype=complex)
    ends = bonds.row.astype(np.int32), bonds.col.astype(np.int32)  # for SciPy 1.14
    graph = sparse.csr_array((np.ones(bonds.nnz), ends), bonds.shape)
    hops = shortest_path(graph, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    # Classical scaling gives the overall shape, and stress majorisation the detail.
    centred = hops**2 - np.mean(hops**2, axis=0)
    values, vectors = linalg.eigh(centred.mean(axis=1, keepdims=True) - centred)
    z = (vectors[:, -2:] * np.sqrt(np.abs(values[-2:]) / 2)) @ [1j, 1]
    # Modes with the same neighbours start at the same place, and need a nudge to part.
    z += 0.1j * (-1) ** np.arange(size) + 0.01 * np.exp(2.4j * np.arange(size))
    weights = 1 / (hops + np.diag(np.full(size, np.inf))) ** 2
    inverse = linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / size)
    for _ in range(60 if size < 300 else 10):
        pull = (weights * hops * np.sign(z[:, None] - z)).sum(axis=1)
        z = inverse @ pull.real + 1j * (inverse @ pull.imag)
    return z


def periodic(
    a: np.ndarray, b: np.ndarray, r: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the orbitals and the lattice vectors, for bonds from ``a`` to ``b`` at ``r``.

    Each orbital sits at the mean of its neighbours, and the vectors make the bonds look
    alike in all directions. That gives the usual pictures of the common lattices.
    """
    incidence = np.eye(size)[b] - np.eye(size)[a]
    places = np.linalg.lstsq(incidence, -r)[0]
    if r.shape[1] == 1:
        return places[:, 0] + 0.4j * np.arange(size), np.ones(1, dtype=complex)
    steps = incidence @ places + r
    moments = steps.T @ steps
    moments += np.eye(2) * (np.linalg.matrix_rank(moments) < 2)
    vectors = np.linalg.cholesky(np.linalg.inv(moments)) @ [1, 1j]
    z = places @ vectors
    # Orbitals with the same neighbours would coincide.
    unit = np.abs(vectors).min()
    before = np.tril(np.abs(z[:, None] - z) < 1e-3 * unit, -1).sum(axis=1)
    return z + 0.25 * unit * before * np.exp(0.6j), vectors
