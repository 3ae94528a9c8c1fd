import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import minloss as ml
from minloss import bloch, models, targets


def test_the_chain_is_ordered_cell_by_cell():
    expected = np.zeros((6, 6), dtype=complex)
    expected[[1, 0, 4, 3], [0, 2, 3, 5]] = 2
    expected[[1, 3], [3, 2]] = 3
    expected[[2, 5], [1, 4]] = 5j
    assert_allclose(models.cubic_root_chain(2, 2, 3, 5, np.pi / 2), expected, atol=1e-15)
    chain = models.cubic_root_chain(2, 2, 3, 5, np.pi / 2, sparse=True)
    assert_allclose(chain.toarray(), expected, atol=1e-15)


# The p-th power of the p-th root is the squared SSH energy, times the hops along the way.
@pytest.mark.parametrize("p", [3, 4, 6])
def test_root_chains_are_roots(p):
    K = bloch.symbol(models.root_bloch(p, 0.4, 0.9, 1.3, 0.7), 0.5)
    power = abs(0.4 + 0.9 * np.exp(0.5j)) ** 2 * 1.3 ** (p - 2) * np.exp(0.7j)
    assert_allclose(np.linalg.matrix_power(K, p), power * np.eye(p), atol=1e-13)


def test_small_models():
    assert_allclose(models.trimer(), [[0, 0, 1], [1, 0, 0], [0, 1j, 0]], atol=1e-15)
    assert_array_equal(models.edge_block(2, 3), [[0, 3], [2, 0]])
    assert_array_equal(models.hatano_nelson(3, 2, 3), [[0, 3, 0], [2, 0, 3], [0, 2, 0]])


@pytest.mark.parametrize("flux", [0.0, 1.0, np.pi])
def test_flux_lowers_the_threshold_of_a_ring_but_not_for_pairs(flux):
    K = models.flux_ring(7, flux)
    assert targets.loss_matrix(K)[6, 0] == pytest.approx(-np.exp(1j * flux))
    assert ml.unrestricted_threshold(K) == pytest.approx(2 * np.cos(flux / 7))
    assert ml.pair_threshold(K) == pytest.approx(2)


# A plane wave exp(ikj) sees the Bloch matrix K(k), also on a ring shorter than the hops.
@pytest.mark.parametrize("cells", [1, 2, 7])
def test_a_ring_acts_on_plane_waves_as_its_symbol(gaussian, cells):
    lattice, u = {r: gaussian(2, 2) for r in (-3, 0, 1)}, gaussian(2)
    k = 2 * np.pi / cells
    wave = np.exp(1j * k * np.arange(cells))
    ring = bloch.tile(lattice, cells, periodic=True)
    assert_allclose(ring @ np.kron(wave, u), np.kron(wave, bloch.symbol(lattice, k) @ u))


# The numerical range of a one-way hop is a disc whose diameter is the hop.
def test_numerical_range():
    boundary = targets.numerical_range(models.edge_block(2), points=8)
    assert_allclose(boundary, np.exp(2j * np.pi * np.arange(8) / 8), atol=1e-14)


def test_an_ssh_chain_with_equal_hops_is_a_hatano_nelson_chain():
    K = models.ssh_chain(3, 2, 2, 0.25, periodic=True, sparse=True)
    assert_allclose(K.toarray(), models.hatano_nelson(6, 2.5, 1.5, periodic=True))


# The two ways across a square differ by the flux.
def test_every_square_of_the_lattice_holds_the_flux():
    K = models.flux_lattice(4, 3, 0.7)
    a = np.array([0, 1, 2, 4, 5, 6])
    ratios = K[a + 5, a + 1] * K[a + 1, a] / (K[a + 5, a + 4] * K[a + 4, a])
    assert_allclose(ratios, np.exp(0.7j))
    assert np.count_nonzero(K) == 3 * 3 + 4 * 2


# A decay rate is the overlap of two dipoles' far fields, summed over all directions.
def test_the_loss_of_an_atom_array_is_the_light_that_it_radiates():
    cosines, weights = np.polynomial.legendre.leggauss(30)
    sines, azimuths = np.sqrt(1 - cosines**2), np.linspace(0, 2 * np.pi, 60, endpoint=False)
    places = 0.3 * np.array([(x, y) for y in range(2) for x in range(3)])
    along = places @ [np.cos(azimuths), np.sin(azimuths)]
    fields = sines[:, None] * np.exp(2j * np.pi * along[:, None] * sines[:, None])
    radiated = np.einsum("p,apq,bpq->ab", weights, fields.conj(), fields) * 0.75 / 60
    K = models.atom_array(3, 2, 0.3)
    assert_allclose(targets.loss_matrix(K).toarray(), radiated, atol=1e-13)


# Close atoms decay as one, and repel as static dipoles that lie side by side.
def test_close_atoms():
    K = models.atom_array(2, 1, 1e-7 / (2 * np.pi))
    assert (K[0, 1].real, K[0, 1].imag) == pytest.approx((0.75e21, -0.5), rel=1e-12)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [((0, 2, 0.3), "width"), ((2, 2, 0), "spacing"), ((100, 100, 0.3), "width")],
)
def test_a_bad_atom_array_is_refused(arguments, name):
    with pytest.raises(ValueError, match=f"`{name}`"):
        models.atom_array(*arguments)
