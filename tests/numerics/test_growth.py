"""The spectral threshold of lattices: its narrow peaks, and the bounds that find them."""

import re
from itertools import product

import numpy as np
import pytest
from lattices import KAGOME

import minloss as ml
from minloss._numerics import growth, zone

pytestmark = pytest.mark.filterwarnings("error")
X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
UP = (X + 1j * Y) / 2


def graphene(gain, inner=1.0):
    hops = {(1, 0): UP, (0, 1): UP, (-1, 0): UP.T, (0, -1): UP.T}
    return {(0, 0): inner * X + 1j * gain * Z, **hops}


def weyl(gain):
    blocks = {(0, 0, 0): (2.3 + 1j * gain) * Z}
    for sign, (axis, spin) in product((1, -1), enumerate([X, Y, 0 * Z])):
        blocks[tuple(sign * (a == axis) for a in range(3))] = (-1j * sign * spin - Z) / 2
    return blocks


# Where the bands touch, the eigenvalues are those of the gain and loss alone.
@pytest.mark.parametrize(
    ("lattice", "gain"), [(graphene, 0.03), (graphene, 1e-7), (weyl, 1e-3)]
)
def test_weak_gain_shows_where_bands_touch(lattice, gain):
    assert ml.spectral_threshold(lattice(gain)) == pytest.approx(2 * gain, rel=1e-6)


def test_weak_gain_shows_on_a_line_of_touchings(monkeypatch):
    monkeypatch.setattr(growth, "BUDGET", 0)  # far too few boxes to cover the line
    diamond = {(0, 0, 0): 0.9 * X + 1e-5j * Z}
    for r, hop in zip(np.eye(3, dtype=int), [1.1j, 0.6 + 0.8j, -1.2], strict=True):
        diamond |= {tuple(r): hop * UP, tuple(-r): np.conj(hop) * UP.T}
    assert ml.spectral_threshold(diamond) == pytest.approx(2e-5, rel=1e-6)


# Here the gap is 0.5, and the eigenvalues at it are +-sqrt(0.5**2 - gain**2).
@pytest.mark.parametrize(("gain", "shift"), [(0.3, 0), (0.501, 2 * 0.001001**0.5)])
def test_a_gap_protects_a_real_spectrum(gain, shift):
    assert ml.spectral_threshold(graphene(gain, 2.5)) == pytest.approx(shift, abs=1e-9)


def test_a_narrow_peak_beats_a_broad_band_that_it_is_coupled_to():
    lattice = {r: np.pad(block, (0, 1)) for r, block in graphene(0.01).items()}
    lattice[0, 0][2, 2], lattice[1, 0][2, 2] = 5, 0.009j
    lattice[0, 0][1, 2] = lattice[0, 0][2, 1] = 1e-4
    assert ml.spectral_threshold(lattice) == pytest.approx(0.02, rel=1e-5)


def test_a_chain_with_many_orbitals_has_its_narrow_peak_found():
    hop = np.eye(20, k=19) * np.exp(0.123j)
    inner = np.eye(20, k=1) + np.eye(20, k=-1) + 1e-5j * np.diag((-1) ** np.arange(20))
    assert ml.spectral_threshold({0: inner, 1: hop, -1: hop.conj().T}) == pytest.approx(
        2e-5
    )


def test_flat_bands_bring_no_warning():
    _, F = zone.parts(KAGOME)
    assert ml.spectral_threshold({r: -0.5j * F[r] for r in F}) == pytest.approx(2)
    assert ml.spectral_threshold(graphene(0)) == pytest.approx(0, abs=1e-14)
    assert ml.spectral_threshold({(0, 0): [[0, 1], [-4, 0]]}) == pytest.approx(4)


@pytest.mark.parametrize("kind", ["generic", "weak", "mirrored", "doubled"])
def test_no_eigenvalue_in_a_box_exceeds_its_bound(gaussian, rng, kind):
    H, F = zone.parts({r: gaussian(3, 3) for r in [(0, 0), (1, 0), (-1, 2)]})
    K = {r: H[r] + (1j if kind == "generic" else 0.02j) * F[r] for r in H}
    if kind == "mirrored":  # K(k) is a real matrix
        K = {r: K[r] + K[-r[0], -r[1]].conj() for r in K}
    if kind == "doubled":
        mixing = gaussian(6, 6)
        K = {r: mixing @ np.kron(np.eye(2), K[r]) @ np.linalg.inv(mixing) for r in K}
    bands = growth._Bands(K)
    assert (bands.mirrored, bands.distinct) == (kind == "mirrored", 3)
    corners = np.array(list(product([-1, 0, 1], repeat=2)))
    for half in (1, 0.1, 1e-2, 1e-4):
        centres = rng.uniform(0, 7, (60, 2))
        heights = bands.height(centres[:, None] + half * corners).max(axis=1)
        slack = bands.bounds(centres, half)[1] - heights
        assert slack.min() > -1e-12
    assert np.median(slack) < 1e-4


def test_a_search_that_is_cut_short_warns_of_all_that_it_may_miss(gaussian, monkeypatch):
    H, F = zone.parts({r: gaussian(3, 3) for r in [(0, 0), (1, 0), (0, 1)]})
    K = {r: H[r] + 0.01j * F[r] for r in H}
    true = ml.spectral_threshold(K)
    monkeypatch.setattr(growth, "BUDGET", 0)
    monkeypatch.setattr(growth, "BOXES", 0)
    with pytest.warns(RuntimeWarning, match="higher peak") as caught:
        found = ml.spectral_threshold(K)
    size = float(re.search(r"off by (\S+):", str(caught[0].message))[1])
    assert found - 1e-9 <= true <= found + size
