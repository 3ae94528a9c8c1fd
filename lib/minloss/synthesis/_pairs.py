"""Optimal two-mode channels, from the Perron vector of the comparison matrix."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from minloss._linalg import identity, onsite_rows, pair_rows, top_eigenvalue
from minloss.synthesis._solution import NEGLIGIBLE, Solution
from minloss.targets import comparison_matrix


def solve(F: sparse.csr_array) -> Solution:
    """Return the rows of Eq. (S134) and the witness of Eq. (S44)."""
    W = comparison_matrix(-0.5j * F)
    shift = top_eigenvalue(W)
    v = _positive_vector(W, shift)

    edges = sparse.triu(F, k=1).tocoo()
    a, b, strength = edges.row, edges.col, np.abs(edges.data)
    phase = np.exp(1j * np.angle(edges.data))
    on_a, on_b = np.sqrt(strength * v[b] / v[a]), phase * np.sqrt(strength * v[a] / v[b])
    rows = [pair_rows(len(v), a, b, on_a, on_b), onsite_rows(shift - W @ v / v, NEGLIGIBLE)]

    upper = sparse.csr_array((-phase * v[a] * v[b], (a, b)), shape=F.shape)
    witness = sparse.csr_array(upper + upper.conj().T + sparse.diags_array(v**2))
    return Solution(shift, sparse.vstack(rows, format="csr"), witness)


def _positive_vector(W: sparse.csr_array, shift: float) -> np.ndarray:
    """Return a unit vector ``v > 0`` with ``W v <= (shift + margin) v`` in every entry.

    The rows divide by the entries of ``v``. On a disordered chain the Perron vector is
    localised and an eigensolver returns noise for its tails. Inverse iteration from a
    positive vector keeps the inequality at each step, and without pivoting it keeps
    the small entries accurate. Onsite rows supply the loss that the tails then lack.
    """
    margin = min(2e-13 * max(1.0, abs(shift)), 4 * NEGLIGIBLE)
    matrix = sparse.csc_array((shift + margin) * identity(W.shape[0]) - W)
    factor = splu(
        matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
    )
    v = np.ones(W.shape[0])
    for _ in range(4):
        v = factor.solve(v)
        v /= np.linalg.norm(v)
    return v
