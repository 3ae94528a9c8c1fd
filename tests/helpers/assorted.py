"""Seeded targets of up to 12 modes, of the kinds that trouble a solver."""

import numpy as np
from scipy import linalg

from minloss import models


def dense(rng, n):
    return rng.normal(size=(n, n)) + 1j * rng.normal(size=(n, n))


def sparse(rng, n):
    return dense(rng, n) * (rng.random((n, n)) < 2 / n)


def real(rng, n):
    return dense(rng, n).real * (rng.random((n, n)) < rng.choice([0.4, 1]))


def degenerate(rng, n):
    """Equal hops, repeated eigenvalues, a loss of low rank, or no loss at all."""
    n, A = max(n, 3), dense(rng, max(n, 3))
    flux = np.pi * rng.integers(5) / 4
    options = [
        -0.5j * (np.ones((n, n)) - np.eye(n)),
        np.tri(n, k=-1),
        models.flux_ring(n, flux),
        models.flux_lattice(n // 3, 3, flux),
        models.cubic_root_chain(n // 3, 0.5, 0.5, 1, flux, periodic=True),
        1j ** rng.integers(4, size=(n, n)) * (1 - np.eye(n)),
        -1j * A[:2].conj().T @ A[:2],
        A + A.conj().T + 1j * np.diag(rng.integers(2, size=n)),
    ]
    return options[rng.integers(len(options))]


def disconnected(rng, n):
    first = dense(rng, n // 2)
    second = first if rng.random() < 0.3 else sparse(rng, n - n // 2)
    K = linalg.block_diag(first, second)
    order = rng.permutation(len(K))
    return K[np.ix_(order, order)]


def tiny(rng, n):
    return 1e-9 * rng.choice([dense, sparse, degenerate])(rng, n)


def huge(rng, n):
    return 1e18 * tiny(rng, n)


KINDS = [dense, sparse, real, degenerate, disconnected, tiny, huge]
#: Most are small, since the time grows steeply with the size.
SIZES = [*range(2, 13), *[3, 4, 5, 6] * 4]


def assorted(count, seed=0):
    """Return the kinds in turn, each in every size from 2 to 12."""
    rng = np.random.default_rng(seed)
    return [KINDS[k % 7](rng, SIZES[k % len(SIZES)]).astype(complex) for k in range(count)]
