"""Closed forms for very many blocks on three modes, and the tests of all triples."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import minloss as ml
from minloss.synthesis._dense import triples
from minloss.synthesis._dense.triples import LAST, NEXT, Blocks, Triples
from minloss.synthesis._proof import rounding


@pytest.mark.parametrize("real", [False, True])
def test_the_closed_forms_agree_with_an_eigensolver(gaussian, rng, real):
    U = np.linalg.qr(gaussian(500, 3, 3).real if real else gaussian(500, 3, 3))[0]
    rates = rng.choice([-2, -1, -1e-5, 0, 1e-5, 1, 3], (500, 1, 3))
    A = (U * rates) @ U.conj().mT
    blocks = Blocks(A[:, range(3), range(3)].real.T, A[:, NEXT, LAST].T)
    wanted = (U * abs(rates)) @ U.conj().mT
    assert_allclose(triples.magnitude(blocks).matrices(), wanted, atol=1e-7)
    assert_allclose(triples.lowest(blocks), rates.min(axis=(1, 2)), atol=1e-7)


def test_pricing_finds_the_least_determinant_for_each_pair(gaussian):
    C = np.eye(7) + (half := 0.3 * np.triu(gaussian(7, 7), 1)) + half.conj().T
    sets = Triples(7, np.array(list(combinations(range(7), 3))).T)
    dets = np.linalg.det(sets.blocks(C).matrices()).real
    holding = [
        np.isin(sets.modes, pair).sum(axis=0) == 2 for pair in combinations(range(7), 2)
    ]
    wanted = {sets.keys[holds][dets[holds].argmin()] for holds in holding}
    assert set(triples.worst_for_each_pair(C).keys) == wanted


@pytest.mark.parametrize("modes", [(0, 1, 2), (1, 4, 6), (5, 6, 7)])
@pytest.mark.parametrize("phases", [(1, 1, -1), (1j, 1j, 1)])
def test_both_checkers_see_one_bad_triple(gaussian, modes, phases):
    """With the flux pi, three entries are positive up to one half."""
    design = ml.synthesize(gaussian(8, 8), support=2)

    def with_entries(size):
        half = np.zeros((8, 8), complex)
        half[modes, np.roll(modes, -1)] = size * np.array(phases)
        Q = sparse.csr_array(np.eye(8) + half + half.conj().T) / 8
        bound = -np.trace(Q @ ml.targets.loss_matrix(design.target).toarray()).real
        return replace(design, support=3, witness=Q, lower_bound=bound, optimal=False)

    good = with_entries(0.5 - 1e-9)
    assert float(good.prove()[0]) == pytest.approx(good.lower_bound)
    with pytest.raises(ml.VerificationError, match="positive"):
        with_entries(0.5 + 1e-9).verify()
    proof = rounding.of_finite(good)
    weights, upper = proof.matrix
    with pytest.raises(ml.VerificationError, match="not positive"):
        proof._replace(matrix=(weights - weights // 10**8, upper)).check()
