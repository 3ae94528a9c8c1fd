import numpy as np
import pytest
from numpy.testing import assert_allclose

from minloss import manybody


# Recycling is triangular, so each one-particle eigenvalue enters only through sums.
def test_sums_give_the_spectrum_of_the_liouvillian(gaussian):
    X, B = gaussian(3, 3), gaussian(2, 3)
    H = X + X.conj().T
    by_sums = manybody.liouvillian_eigenvalues(np.linalg.eigvals(H - 0.5j * B.conj().T @ B))
    direct = np.linalg.eigvals(manybody.liouvillian(H, B).toarray())
    distances = np.abs(direct[:, None] - by_sums.ravel())
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-10


def test_sums_are_in_the_order_of_fock_space(gaussian):
    energies = gaussian(4)
    diagonal = manybody.quadratic(np.diag(energies)).diagonal()
    assert_allclose(manybody.subset_sums(energies), diagonal)
    L = manybody.liouvillian(np.diag(energies.real), np.diag(energies.imag))
    damped = energies.real - 0.5j * energies.imag**2
    assert_allclose(
        manybody.liouvillian_eigenvalues(damped).ravel(), L.diagonal(), atol=1e-14
    )


@pytest.mark.parametrize(
    ("energies", "cause"),
    [(np.eye(2), "shape is"), (np.ones(13), "at most 12"), ([np.nan], "finite")],
)
def test_bad_energies_are_named(energies, cause):
    with pytest.raises(ValueError, match=cause):
        manybody.liouvillian_eigenvalues(energies)
