import re

import numpy as np
import pytest
from scipy import linalg

import minloss as ml
from minloss.phase_diagram import cubic_root_thresholds

THRESHOLDS = [
    ml.spectral_threshold,
    ml.unrestricted_threshold,
    ml.pair_threshold,
    ml.bond_threshold,
]


def thresholds(target):
    return np.array([threshold(target) for threshold in THRESHOLDS])


def test_thresholds_are_ordered(gaussian):
    for n in range(1, 9):
        assert np.diff(thresholds(gaussian(n, n))).min() >= -1e-12


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_thresholds_follow_the_units_and_ignore_phases_and_numbering(gaussian, rng, scale):
    K = gaussian(6, 6)
    U = np.diag(np.exp(2j * np.pi * rng.random(6)))[rng.permutation(6)]
    changed = thresholds(scale * U @ K @ U.conj().T)
    assert changed == pytest.approx(scale * thresholds(K), rel=1e-11, abs=0)


# Uniform loss that is already in the target lowers every threshold by as much.
def test_thresholds_are_signed(gaussian):
    K = gaussian(4, 4)
    assert thresholds(K - 50j * np.eye(4)) == pytest.approx(thresholds(K) - 100)
    assert thresholds([[3 - 1j]]) == pytest.approx([-2] * 4)


def test_separate_pieces_cost_as_much_as_the_dearest(gaussian):
    a, b = gaussian(3, 3), gaussian(4, 4)
    expected = np.maximum(thresholds(a), thresholds(b))
    assert thresholds(linalg.block_diag(a, b)) == pytest.approx(expected)


# An open Hatano-Nelson chain is similar to a Hermitian one.
def test_the_skin_effect_does_not_spoil_the_spectrum():
    K = ml.models.hatano_nelson(300, 1, 0.25)
    assert ml.spectral_threshold(K) == pytest.approx(0, abs=1e-10)
    assert ml.spectral_threshold(1j * K) == pytest.approx(2 * np.cos(np.pi / 301))


def test_a_triangular_exceptional_point_is_exact():
    assert ml.spectral_threshold(ml.models.hatano_nelson(50, 1, 0)) == 0


def test_a_sensitive_spectrum_warns():
    with pytest.warns(RuntimeWarning, match="exceptional point"):
        ml.spectral_threshold([[1j, 1], [1, -1j]])


def test_a_lattice_is_the_limit_of_long_rings(gaussian):
    lattice = {r: gaussian(2, 2) for r in (-2, 0, 1)}
    excess = thresholds(lattice) - thresholds(ml.bloch.tile(lattice, 150, periodic=True))
    assert excess.min() >= -1e-11
    assert excess[:2].max() < 1e-2
    assert excess[2:] == pytest.approx([0, 0], abs=1e-11)


@pytest.mark.parametrize("peak", [0.123456, 2.5, np.pi])
@pytest.mark.parametrize("reach", [1, 4])
def test_the_maximum_is_found_between_grid_points(peak, reach):
    # One band has the gain cos(reach*(k - peak)), and the other is flat just below its top.
    hop = np.diag([1j * np.exp(-1j * reach * peak), 0])
    lattice = {reach: hop, 0: np.diag([0, 0.999j])}
    assert thresholds(lattice)[:2] == pytest.approx([2, 2], abs=1e-12)


def test_flat_and_lossless_lattices():
    assert thresholds({0: [[0.5j]]}) == pytest.approx([1] * 4)
    assert thresholds({1: [[1]], -1: [[1]]}) == pytest.approx([0, 0, 0, 4], abs=1e-14)


def test_the_phase_diagram_broadcasts_and_agrees_with_the_general_routines():
    grid = cubic_root_thresholds(1.2, [[0.5], [1.2]], [-1, 0, np.pi / 2])
    assert grid.reduction.shape == (2, 3)
    assert grid.reduction[1, 2] == pytest.approx(0.5, abs=1e-14)
    general = thresholds(ml.models.cubic_root_bloch(0.4, 0.8, 0.5, -1))
    assert np.array(grid)[:, 0, 0] == pytest.approx(general[:3])
    with pytest.raises(ValueError, match=r"`gamma\[1\]` must not be negative"):
        cubic_root_thresholds(1, [1, -1], 0)


# The bonds of a chain, a star and a square lattice need different sparse factors.
def test_large_sparse_targets_agree_with_dense_eigenvalues(gaussian):
    star = np.outer(np.arange(300) == 0, np.ones(300))
    chain = ml.models.cubic_root_chain(100, 1, 1, 1)
    pieces = linalg.block_diag(chain[:150, :150], chain[:90, :90], np.eye(60))
    for pattern in (chain, star, pieces, ml.models.flux_lattice(26, 26)):
        K = 1e-9 * pattern * gaussian(*pattern.shape)
        F, W = ml.targets.loss_matrix(K), ml.targets.comparison_matrix(K)
        expected = [linalg.eigvalsh(matrix.toarray())[-1] for matrix in (-F, W)]
        found = [ml.unrestricted_threshold(K), ml.pair_threshold(K)]
        assert found == pytest.approx(expected, rel=1e-13, abs=0)


# Rescaling the modes turns the chain into a Hermitian one with geometric-mean hops.
def test_a_disordered_skin_chain_has_the_spectrum_of_its_hermitian_twin(rng):
    right, left = rng.uniform(0.5, 2, 199), 10 ** rng.uniform(-6, -1, 199)
    order = rng.permutation(200)
    K = (np.diag(right, -1) + np.diag(left, 1))[np.ix_(order, order)]
    top = linalg.eigvalsh_tridiagonal(np.zeros(200), np.sqrt(right * left))[-1]
    assert ml.spectral_threshold(1j * K) == pytest.approx(2 * top, abs=1e-10)


def test_a_carrier_frequency_neither_costs_digits_nor_hides_a_warning():
    K = ml.models.trimer()
    assert ml.spectral_threshold(K + 1e10 * np.eye(3)) == pytest.approx(1, abs=1e-12)
    with pytest.warns(RuntimeWarning, match="exceptional point"):
        ml.spectral_threshold(np.array([[1j, 1], [1, -1j]]) + 1e10 * np.eye(2))


def test_a_lattice_of_enormous_range_is_refused():
    with pytest.raises(ValueError, match="range 500"):
        ml.unrestricted_threshold({500: [[1]]})


# The spectra of these open chains are real.
@pytest.mark.parametrize("sites", [60, 120, 200])
def test_a_warning_covers_the_error_under_a_skin_effect_that_stays(sites):
    with pytest.warns(RuntimeWarning, match="skin effect") as caught:
        found = ml.spectral_threshold(ml.bloch.tile({1: 1, -1: 0.125, 2: 0.5}, sites))
    size = float(re.search(r"off by (\S+):", str(caught[0].message))[1])
    assert abs(found) <= size < 0.2


# A unitary hides a Jordan block, whose one eigenvalue round-off splits into a ring.
@pytest.mark.parametrize("order", [2, 5, 30])
def test_a_warning_encloses_a_high_exceptional_point(gaussian, order):
    U = np.linalg.qr(gaussian(order + 1, order + 1)).Q
    K = linalg.block_diag(np.eye(order, k=1) + 0.5j * np.eye(order), -3j)
    with pytest.warns(RuntimeWarning, match="exceptional point") as caught:
        ml.spectral_threshold(U @ K @ U.conj().T)
    low, high = re.search(r"between (\S+) and (\S+)\. ", str(caught[0].message)).groups()
    assert float(low) <= 1 <= float(high)
