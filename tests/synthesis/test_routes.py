import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, sparse

import minloss as ml
from minloss import models


def checked(K, support):
    """Synthesise, and check the device and its proof with plain dense algebra."""
    design = ml.synthesize(K, support=support)
    K = np.asarray(K, dtype=complex)
    F, n = 1j * (K - K.conj().T), len(K)
    B, Q, scale = design.jumps.toarray(), design.witness.toarray(), np.abs(F).max()
    assert np.abs(B.conj().T @ B - F - design.shift * np.eye(n)).max() <= 1e-10 * scale
    assert np.count_nonzero(B, axis=1).max(initial=0) <= (support or n)
    assert_allclose(design.hamiltonian, (K + K.conj().T) / 2)
    assert np.trace(Q) == pytest.approx(1)
    if support == 2 and n > 2:
        assert (np.abs(Q) ** 2 <= np.outer(Q.diagonal(), Q.diagonal()).real + 1e-14).all()
        assert Q.diagonal().real.min() >= 0
    else:
        assert np.linalg.eigvalsh(Q).min() >= -1e-12
    proved = -np.sum(Q.T * F).real
    assert max(abs(design.shift - proved), abs(design.lower_bound - proved)) <= 1e-9 * scale
    return design


def shuffled(K, rng):
    order = rng.permutation(len(K))
    return K[np.ix_(order, order)]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize(("support", "threshold"), [(2, "pair"), (None, "unrestricted")])
def test_any_target_at_any_scale(gaussian, rng, scale, support, threshold):
    for n in range(1, 10):
        K = scale * gaussian(n, n) * (rng.random((n, n)) < rng.random())
        expected = getattr(ml, f"{threshold}_threshold")(K)
        assert checked(K, support).shift == pytest.approx(expected, abs=1e-12 * scale)


def test_pairs_on_a_disconnected_graph_with_a_diagonal():
    star = np.outer([0, 1, 1, 1, 1], [1, 0, 0, 0, 0])
    K = linalg.block_diag(star, models.trimer(), models.edge_block(), [[0.25j]])
    assert checked(K, 2).shift == pytest.approx(2)


def test_pairs_survive_a_localised_perron_vector(rng):
    checked(np.diag(rng.random(599), 1), 2)


@pytest.mark.parametrize("cells", [1, 2, 6, 60])
@pytest.mark.parametrize(
    ("parameters", "rank"),
    [
        ((1 / 3, 2 / 3, 1, np.pi / 2), lambda L: 2 * L),
        ((0.5, 1, 1, 0), lambda L: 3 * L - 1),
        ((2, 0.3, 1, -1), lambda L: 3 * L - 1),
        ((0.5, 1, 0, 0), lambda L: 3 * L - 1),
        ((0, 1, 1, 0), lambda L: 2 * L + (L > 1)),
    ],
)
def test_open_chains_get_as_many_channels_as_the_rank(rng, cells, parameters, rank):
    K = shuffled(models.cubic_root_chain(cells, *parameters), rng)
    assert checked(K, 3).jumps.shape[0] == rank(cells)


@pytest.mark.parametrize("error", [1e-15, 1e-12, 1e-10, 1e-8, 1e-5])
def test_chains_next_to_the_tuned_point(error):
    checked(models.cubic_root_chain(12, 1, 2, 3, np.pi / 2 + error), 3)
    checked(models.cubic_root_chain(12, 1, 2, 3 - error, np.pi / 2), 3)


def test_disordered_chains_keep_their_rank(gaussian, rng):
    for _ in range(5):
        pattern = models.cubic_root_chain(50, 1, 1, 1) + np.eye(150)
        K = shuffled(pattern * gaussian(150, 150), rng)
        assert checked(K, 3).jumps.shape[0] == 149


# Two equal wells far apart give two eigenvalues that round-off cannot tell apart.
@pytest.mark.parametrize("distance", range(10, 60, 7))
def test_elimination_survives_a_second_null_vector(distance):
    K = models.hatano_nelson(distance + 21, 1, 0)
    K[[10, -11], [10, -11]] = 1j
    checked(K, 3)


def test_chordal_graphs_are_solved_in_any_numbering(gaussian, rng):
    for _ in range(10):
        cliques = [(0, 1, 2, 3, 4)]
        for new in range(5, 25):
            old = cliques[rng.integers(len(cliques))]
            cliques.append((*rng.permutation(old)[:4], new))
        K = np.zeros((25, 25), dtype=complex)
        for clique in cliques:
            for a, b in combinations(clique, 2):
                K[a, b] = gaussian()
        assert checked(shuffled(K, rng), 5).jumps.shape[0] == 24


def test_a_ring_needs_channels_that_are_not_cliques():
    assert checked(models.flux_ring(9), 3).shift == pytest.approx(2 * np.cos(np.pi / 9))


def test_pairs_serve_wherever_they_reach_the_unrestricted_threshold():
    assert checked(0.5j * (np.ones((6, 6)) - np.eye(6)), 3).shift == pytest.approx(5)


@pytest.mark.parametrize("support", [None, 1, 2, 3, 50])
def test_targets_that_need_no_channel(support):
    hermitian = np.add.outer(range(5), range(5))
    for K, shift in [(hermitian, 0), (hermitian - 1j * np.eye(5), -2), ([[2 + 1j]], 2)]:
        design = checked(K, support)
        assert (design.shift, design.jumps.shape[0]) == (shift, 0)


def test_a_large_uniform_loss_does_not_hide_the_channels():
    design = checked(models.cubic_root_chain(3, 0.5, 1, 1) - 1e12j * np.eye(9), 3)
    assert design.jumps.shape[0] == 8


def test_support_one_allows_onsite_loss_only():
    assert checked(np.diag([1j, 0, -2j]), 1).shift == pytest.approx(2)
    with pytest.raises(ValueError, match="couples modes 0 and 1"):
        ml.synthesize(models.edge_block(), support=1)


@pytest.mark.parametrize("support", [2, 3, None])
def test_long_disordered_chains_stay_exact(gaussian, rng, support):
    hops, onsite = gaussian(3999) * 10 ** rng.uniform(-3, 0, 3999), gaussian(4000)
    order = rng.permutation(4000)
    K = sparse.diags_array([hops, onsite], offsets=[1, 0], format="csr")[order][:, order]
    design = ml.synthesize(K, support=support)
    top = linalg.eigvalsh_tridiagonal(2 * onsite.imag, np.abs(hops))[-1]
    assert (design.shift, design.lower_bound) == pytest.approx((top, top), abs=1e-11)
    missed = design.jumps.conj().T @ design.jumps - ml.targets.loss_matrix(K, top)
    assert abs(missed).max() < 1e-10


@pytest.mark.parametrize("support", [2, 3])
def test_a_long_chain_builds_nothing_dense(support):
    K = models.cubic_root_chain(1500, 1 / 3, 2 / 3, 1, np.pi / 2, sparse=True)
    tracemalloc.start()
    design = ml.synthesize(K, support=support)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4500**2  # less than one byte for each entry of a dense matrix
    assert design.jumps.shape[0] == {2: 7498, 3: 3000}[support]


def test_a_large_lattice_without_frustration_needs_no_program():
    design = ml.synthesize(models.flux_lattice(30, 30, 0.0, sparse=True), support=3)
    assert design.lower_bound == pytest.approx(4 * np.cos(np.pi / 31), abs=1e-11)


def test_a_sparse_target_gets_a_sparse_hamiltonian():
    design = ml.synthesize(models.hatano_nelson(4, 1, 0, sparse=True))
    assert sparse.issparse(design.hamiltonian)


@pytest.mark.parametrize("giant", [[[-1e11j]], -1e8j * np.ones((2, 2))])
def test_couplings_below_the_tolerance_bring_a_warning(giant):
    with pytest.warns(RuntimeWarning, match="couplings may be lost"):
        ml.synthesize(linalg.block_diag(models.trimer(), giant), support=3)


def test_a_lattice_keeps_its_channel_under_uniform_loss_and_warns_under_uneven_loss():
    assert ml.synthesize_bloch({0: [[-1e11j]], 1: [[1]]}).jumps.shape[1] == 1
    with pytest.warns(RuntimeWarning, match="couplings may be lost"):
        ml.synthesize_bloch({0: np.diag([-1e11j, 0]), 1: np.diag([0, 1])})
