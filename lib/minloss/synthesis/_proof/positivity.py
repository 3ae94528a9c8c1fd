"""Test a witness on every set that a channel may reach."""

from collections.abc import Iterator

import numpy as np

from minloss._numerics import stacks
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis._sets import Allowance
from minloss.synthesis._wiring import Wiring

#: The most steps that listing the sets for one test may take.
MAX_TEST = 5e7


def blocks(Q: SiteMatrix, sets: np.ndarray) -> np.ndarray:
    i, j = np.triu_indices(width := sets.shape[1], 1)
    result = np.empty((width, width, len(sets)), dtype=complex)
    result[i, j] = upper = Q.at(sets.T[i], sets.T[j])
    result[j, i] = upper.conj()
    result[range(width), range(width)] = Q.diagonal()[sets.T % Q.size]
    return result


def violations(
    Q: SiteMatrix, wiring: Wiring, allowance: Allowance
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield permitted sets on which ``Q`` is not positive, and by how much it is not."""
    crowded = not wiring.periodic and Q.degrees.mean() > Q.size / 16
    if crowded and wiring.width == 3 and not wiring.is_local:
        allowance.spend(Q.size**3 / 6)
        doubtful = _doubtful_triples(Q.to_sparse().toarray())
    else:
        doubtful = wiring.to_test(Q, allowance)
    for sets in doubtful:
        negativity = stacks.negativity(blocks(Q, sets))
        if negativity.any():
            yield sets[negativity > 0], negativity[negativity > 0]


def _doubtful_triples(Q: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the triples with no Cholesky factor. Those of one first mode share a pivot."""
    Q, found = Q if Q.imag.any() else Q.real, []
    for a in range(last := len(Q) - 2):
        with np.errstate(all="ignore"):  # NaN fails the test
            row = Q[a, a + 1 :] / np.sqrt(Q[a, a].real)
            rest = Q[a + 1 :, a + 1 :] - row.conj()[:, None] * row
            roots = np.sqrt(rest.diagonal().real)
            fails = ~(np.abs(rest) < roots * roots[:, None])
        pairs = np.argwhere(np.triu(fails, 1)) + a + 1
        found.append(np.c_[np.full(len(pairs), a), pairs])
        if a == last - 1 or sum(map(len, found)) > 30_000:
            yield np.vstack(found)
            found = []
