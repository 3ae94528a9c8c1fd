import numpy as np
import pytest
import sympy as sp

import minloss as ml
from minloss import bloch

kx, ky, z = sp.symbols("kx ky z")
ROOT = sp.sqrt(3)
VECTORS = [(sp.S(3) / 2, ROOT / 2), (sp.S(3) / 2, -ROOT / 2)]


def test_a_torus_has_the_spectra_of_its_momenta(gaussian):
    lattice = {r: gaussian(2, 2) for r in [(0, 0), (1, 0), (0, -1), (2, 1)]}
    K = bloch.tile(lattice, cells=(3, 4), periodic=True).toarray()
    k = 2 * np.pi * np.array([1 / 3, 3 / 4])
    wave = np.kron(np.exp(1j * np.array(list(np.ndindex(3, 4))) @ k)[:, None], np.eye(2))
    assert np.allclose(K @ wave, wave @ bloch.symbol(lattice, k))


def test_each_axis_is_open_or_closed_by_itself():
    K = bloch.tile({(1, 0): 1, (0, 1): 2}, cells=(3, 4), periodic=(True, False))
    assert [np.count_nonzero(K.data == hop) for hop in (1, 2)] == [12, 9]
    with pytest.raises(ValueError, match="each of the 2 axes"):
        bloch.tile({(1, 0): 1}, cells=(3, 4, 5))
    with pytest.raises(ValueError, match="each of the 2 axes"):
        bloch.symbol({(1, 0): 1}, 0.3)


def test_an_expression_gives_the_blocks_of_its_own_values(rng):
    wave = sp.exp(1j * kx)
    K = sp.Matrix(
        [
            [sp.sin(kx) * sp.cos(2 * ky + 0.3), (1 + wave) ** 2 / wave],
            [sp.conjugate(wave * sp.exp(sp.I * ky)), sp.sqrt(2) + sp.cos(kx / 2) ** 2],
        ]
    )
    lattice = bloch.from_expression(K, (kx, ky))
    for k in rng.normal(size=(3, 2)):
        assert np.allclose(bloch.symbol(lattice, k), sp.lambdify((kx, ky), K)(*k))
    assert bloch.from_expression([[0, wave], [0, 0]], kx)[1].tolist() == [[0, 1], [0, 0]]
    assert list(bloch.from_expression(sp.cos(kx), kx)) == [-1, 0, 1]


@pytest.mark.parametrize(
    ("matrix", "momenta", "cause"),
    [
        (sp.cos(kx / 2), kx, "whole numbers"),
        (sp.Piecewise((1, kx > 0), (2, True)), kx, "finite sum"),
        (kx**2, kx, r"is kx\*\*2\. A polynomial in the momentum is a continuum model"),
        (sp.Poly(kx**2 + 1), kx, "continuum model"),
        (sp.Matrix([[1, 1], [1, kx]]), kx, r"entry \(1, 1\)"),
        (sp.exp(kx), kx, "needs an `I`"),
        (sp.cosh(kx), kx, "needs an `I`"),
        (sp.exp(sp.I * kx**2), kx, "finite sum"),
        (sp.Function("f")(1) * sp.cos(kx), kx, "finite sum"),
        (sp.nan * sp.cos(kx), kx, "finite"),
        (kx > 0, kx, "SymPy matrix"),
        (sp.Lambda(kx, sp.cos(kx)), kx, "SymPy matrix"),
        (z**3 - z / 2 - z**-2, z, r"substitute `exp\(I\*k\)`"),
        (sp.cos(ROOT * ky / 2) * sp.exp(1.5j * kx), (kx, ky), "`vectors`"),
        (sp.cos(kx), sp.Symbol("kx", real=True), "assumptions"),
        (1 / (2 + sp.cos(kx)), kx, "finite sum"),
        (sp.cos(kx) * ky, kx, "free symbols ky"),
        (sp.cos(kx), "kx", "SymPy symbols"),
        (sp.cos(kx), (kx, kx), "distinct"),
        ("cos(kx)", kx, "SymPy matrix"),
        (np.cos, kx, "SymPy matrix"),
        ([[1, 2]], kx, "square"),
    ],
)
def test_what_is_no_bloch_matrix_is_named(matrix, momenta, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        bloch.from_expression(matrix, momenta)


def test_a_laurent_polynomial_is_read_after_the_substitution():
    K = (z**3 - z / 2 - z**-2).subs(z, sp.exp(sp.I * kx))
    shift = ml.unrestricted_threshold(bloch.from_expression(K, kx))
    assert shift == pytest.approx(3.409827, abs=1e-6)


@pytest.mark.parametrize(
    ("place", "vectors"),
    [
        (1, VECTORS),
        (sp.exp(-sp.I * kx), np.array(VECTORS, dtype=float)),
        (sp.exp(0.3j * ky), [sp.Matrix(VECTORS[0]), sp.Matrix([0, ROOT])]),
    ],
)
def test_the_honeycomb_is_read_as_papers_print_it(rng, place, vectors):
    f = place * (1 + 2 * sp.cos(ROOT * ky / 2) * sp.exp(3 * sp.I * kx / 2))
    K = sp.Matrix([[0.2j, f], [1.3 * sp.conjugate(f), -0.2j]])
    lattice = bloch.from_expression(K, (kx, ky), vectors=vectors)
    assert ml.synthesize_bloch(lattice, support=2).shift == pytest.approx(
        0.984886, abs=1e-6
    )
    # The places of the orbitals only rephase them, at the same momentum.
    k, cell = rng.normal(size=2), np.array(vectors, dtype=float).reshape(2, 2)
    given, found = sp.lambdify((kx, ky), K)(*k), bloch.symbol(lattice, cell @ k)
    assert np.allclose(found * found.T, given * given.T)


def test_orbitals_between_the_cells_are_placed_inside_them():
    half = sp.exp(sp.I * kx / 2)
    lattice = bloch.from_expression([[0, half + 2 / half], [3 * half, 0]], kx)
    expected = {-1: [[0, 2], [0, 0]], 0: [[0, 1], [0, 0]], 1: [[0, 0], [3, 0]]}
    assert {r: block.tolist() for r, block in lattice.items()} == expected
    assert list(bloch.from_expression(sp.cos(kx / 2), kx, vectors=[0.5])) == [-1, 0, 1]


@pytest.mark.parametrize(
    ("vectors", "cause"),
    [
        ([(1.5, 0.866), (1.5, -0.866)], "all digits"),
        ([(1, 0), (2, 0)], "independent"),
        ([(1, 0)], "be 2 vectors"),
        ([(z, 0), (0, z)], "real numbers"),
    ],
)
def test_wrong_vectors_are_named(vectors, cause):
    wave = sp.exp(sp.I * (3 * kx + ROOT * ky) / 2)
    with pytest.raises((TypeError, ValueError), match=cause):
        bloch.from_expression(wave, (kx, ky), vectors=vectors)
