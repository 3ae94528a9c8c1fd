import numpy as np
import pytest
from numpy.testing import assert_allclose

import minloss as ml
from minloss import bloch, factors, models, targets

HOPS = [(0.5, 1, 1), (1.7, 0.3, 2.0), (0, 1, 1), (1, 0, 0.4), (0.4, 0.6, 0)]


def assert_realises(jumps, target, shift, support):
    expected = targets.loss_matrix(target, shift).toarray()
    assert_allclose((jumps.conj().T @ jumps).toarray(), expected, rtol=0, atol=1e-12)
    assert (jumps != 0).sum(axis=1).max() <= support


@pytest.mark.parametrize("hops", HOPS)
@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(
    ("factor", "phase", "threshold", "support"),
    [
        (factors.triangles, (0.8,), ml.unrestricted_threshold, 3),
        (factors.triangles, (np.pi / 2,), ml.unrestricted_threshold, 3),
        (factors.degree_one, (), ml.unrestricted_threshold, 3),
        (factors.pair_families, (), ml.pair_threshold, 2),
    ],
)
def test_families_attain_the_bulk_threshold(
    hops, periodic, factor, phase, threshold, support
):
    lattice = models.cubic_root_bloch(*hops, *phase)
    jumps = bloch.tile_jumps(factor(*hops, *phase), 4, periodic=periodic)
    chain = bloch.tile(lattice, 4, periodic=periodic)
    assert_realises(jumps, chain, threshold(lattice), support)


@pytest.mark.parametrize("cells", [1, 2, 9])
def test_the_tuned_chain_has_a_boundary_row_at_each_end(cells):
    jumps = factors.tuned_open_chain(cells, 1, 4)
    assert_realises(jumps, models.cubic_root_chain(cells, 1, 4, 5, np.pi / 2), 5, 3)
    assert jumps.shape == (2 * cells + 1, 3 * cells)
    assert_allclose(jumps[[0]].data, [2])
    assert_allclose(jumps[[-1]].data, [-2j, 2j])


@pytest.mark.parametrize("modes", [2, 5])
def test_bond_by_bond_allows_any_diagonal(gaussian, modes):
    K = gaussian(modes, modes)
    assert_realises(factors.bond_by_bond(K), K, ml.bond_threshold(K), 2)


def test_splitting_multiplies_the_diagonal(gaussian):
    B = np.tril(gaussian(4, 4))
    M = B.conj().T @ B
    expected = M + 3 * np.diag(M.diagonal())
    assert_realises(factors.split_into_pairs(B, 5), -0.5j * expected, 0, 2)


def test_bad_arguments():
    with pytest.raises(ValueError, match="row 0 reaches 4"):
        factors.split_into_pairs(np.ones((1, 4)), 3)
    with pytest.raises(ValueError, match="`t` must not be negative"):
        factors.degree_one(-0.5, 1, 1)
    with pytest.raises(ValueError, match="both are zero"):
        factors.triangles(0, 0, 1, 0)
    with pytest.raises(ValueError, match="`jumps` must have the shape"):
        bloch.tile_jumps(np.eye(3), 2)
