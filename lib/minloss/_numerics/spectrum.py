"""The top of a non-normal spectrum, with bounds where round-off moves it."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from minloss._numerics.linalg import diagonal_blocks

#: The relative size of the perturbation that imitates round-off.
PROBE = 1e-15


def highest_imaginary_part(
    matrix: sparse.csr_array, tolerance: float
) -> tuple[float, float, float]:
    """Return the largest imaginary part of an eigenvalue, then a lower and an upper bound.

    All three are equal unless a probe moves the value by more than the tolerance.
    """
    rng = np.random.default_rng(0)
    blocks = [_balanced(block) for _, block in diagonal_blocks(matrix)]
    probes = [
        block + PROBE * np.abs(block).max() * (rng.normal(size=(*block.shape, 2)) @ [1, 1j])
        for block in blocks
    ]
    plain, probed = (
        max(float(np.linalg.eigvals(block).imag.max()) for block in group)
        for group in (blocks, probes)
    )
    if abs(probed - plain) <= tolerance:
        return plain, plain, plain
    low, high = np.max([_enclosure(*pair) for pair in zip(blocks, probes, strict=True)], 0)
    return float(np.clip(plain, low, high)), float(low), float(high)


def _enclosure(block: np.ndarray, probe: np.ndarray) -> tuple[float, float]:
    """Bound the top by Gershgorin's discs, in the eigenbasis of a matrix close by.

    Each cluster of discs holds an eigenvalue. However large they are, the top lies above
    the mean of the spectrum and within the numerical range.
    """
    low = block.diagonal().imag.mean()
    high = np.linalg.eigvalsh((block - block.conj().T) / 2j)[-1]
    values, V = np.linalg.eig(probe)
    if np.linalg.cond(V) < 1e14:
        rounding = 4 * np.finfo(float).eps * np.abs(block) @ np.abs(V)
        residual = np.abs(block @ V - V * values) + rounding
        radii = np.abs(np.linalg.inv(V)) @ residual.sum(axis=1)
        overlap = np.abs(values[:, None] - values) <= radii[:, None] + radii
        count, labels = connected_components(overlap)
        low = max(low, *((values.imag - radii)[labels == i].min() for i in range(count)))
        high = min(high, (values.imag + radii).max())
    return low, high


def _balanced(block: np.ndarray) -> np.ndarray:
    """Rescale the modes so that the block has the least Frobenius norm.

    This similarity removes a skin effect. LAPACK's own balancing does not, because it
    looks at one mode at a time and every inner site of a uniform chain looks balanced.
    The squared norm is convex in the logarithms of the scale factors, so damped Newton
    steps reach its minimum.
    """
    block, size = block.copy(), len(block)
    a, b = np.nonzero(block - np.diag(block.diagonal()))
    for _ in range(100 if len(a) else 0):
        weights = np.zeros((size, size))
        weights[a, b] = (np.abs(block[a, b]) / np.abs(block[a, b]).max()) ** 2
        outgoing, incoming = weights.sum(axis=0), weights.sum(axis=1)
        laplacian = np.diag((outgoing + incoming) * (1 + 1e-12) + 1e-100)
        step = np.linalg.solve(laplacian - weights - weights.T, (incoming - outgoing) / 2)
        change = step[b] - step[a]
        largest = np.abs(change).max()
        if largest < 1e-6:
            break
        block[a, b] *= np.exp(change / max(1.0, 2 * largest))
    return block
