import numpy as np
import pytest
from numpy.testing import assert_allclose

from minloss import manybody, models


@pytest.fixture(
    params=[(3, 1, 1), (3, 3, 0.9), (4, 2, -0.9), (5, 2, 0.9), (3, 2, 0)], ids=str
)
def chain(request):
    p, cells, J = request.param
    return p, cells, 0.6, J, 1.4


# On the encoded states, K = sum_j r_j Z_j.
def test_the_chain_acts_as_free_clocks(chain):
    sector = manybody.clock_sector(*chain)
    clocks = sum(r * Z for r, Z in zip(sector.radii, sector.clocks, strict=True))
    K = manybody.quadratic(models.root_chain(*chain))
    assert_allclose(K @ sector.kets, clocks @ sector.kets, atol=1e-11)
    assert_allclose(sector.bras @ sector.kets, np.eye(chain[0] ** chain[1]), atol=1e-11)


# Z_i X_j = omega**delta_ij X_j Z_i, and p steps bring a clock back.
def test_the_clock_algebra(chain):
    sector, p = manybody.clock_sector(*chain), chain[0]
    for i, j in np.ndindex(chain[1], chain[1]):
        Z, X = (sector.bras @ A @ sector.kets for A in (sector.clocks[i], sector.shifts[j]))
        assert_allclose(Z @ X, np.exp(2j * np.pi / p * (i == j)) * X @ Z, atol=1e-10)
        assert_allclose(np.linalg.matrix_power(X, p), np.eye(len(X)), atol=1e-10)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((3, 2, 0, 1, 1), "`t` must be positive"),
        ((3, 2, 1e-6, 1, 1), "exceptional point"),
        ((3, 2, 1e-200, 1, 1), "exceptional point"),
        ((3, 5, 1, 1, 1), "at most 12"),
        ((2, 2, 1, 1, 1), "at least 3"),
    ],
)
def test_a_chain_without_clocks_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        manybody.clock_sector(*arguments)
