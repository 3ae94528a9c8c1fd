"""Small pieces of sparse linear algebra that several modules share."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from minloss import _checks


def largest_entry(matrix: sparse.csr_array) -> float:
    """Return the scale that tolerances refer to: the largest entry in magnitude."""
    return float(np.abs(matrix.data).max(initial=0.0))


def identity(size: int) -> sparse.csr_array:
    return sparse.eye_array(size, format="csr")


def off_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(matrix - sparse.diags_array(matrix.diagonal()))


def diagonal_blocks(matrix: sparse.csr_array) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the modes and the dense block of each strongly connected component.

    The spectrum of the matrix is the union of the spectra of these blocks.
    """
    _, labels = connected_components(abs(matrix), connection="strong")
    order = np.argsort(labels, kind="stable")
    for modes in np.split(order, np.cumsum(np.bincount(labels))[:-1]):
        yield modes, _checks.dense(matrix[modes][:, modes])


def top_eigenvalue(hermitian: sparse.csr_array) -> float:
    top = max(np.linalg.eigvalsh(block)[-1] for _, block in diagonal_blocks(hermitian))
    return float(top) + 0.0  # adding zero turns -0.0 into 0.0


def pair_rows(
    size: int, a: np.ndarray, b: np.ndarray, on_a: np.ndarray, on_b: np.ndarray
) -> sparse.csr_array:
    """Return one row for each pair of modes ``(a[i], b[i])``."""
    rows = np.tile(np.arange(len(a)), 2)
    entries = (np.concatenate([on_a, on_b]), (rows, np.concatenate([a, b])))
    return sparse.csr_array(entries, shape=(len(a), size), dtype=complex)


def onsite_rows(rates: np.ndarray, floor: float) -> sparse.csr_array:
    """Return one single-mode row for each loss rate above ``floor``."""
    modes = np.flatnonzero(rates > floor)
    entries = (np.sqrt(rates[modes]), (np.arange(len(modes)), modes))
    return sparse.csr_array(entries, shape=(len(modes), len(rates)), dtype=complex)
