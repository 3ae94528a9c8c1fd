import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy import linalg

from minloss import manybody


# Free fermions stay in a Slater determinant.
@pytest.mark.parametrize("filled", [[], [2], [0, 3], [0, 1, 3]])
def test_survival_is_a_determinant(gaussian, filled):
    X, B = gaussian(4, 4), gaussian(3, 4)
    H = X + X.conj().T
    orbitals = linalg.expm(-0.3j * (H - 0.5j * B.conj().T @ B))[:, filled]
    expected = np.linalg.det(orbitals.conj().T @ orbitals).real
    assert manybody.no_jump_probability(H, B, filled, 0.3) == pytest.approx(expected)


def test_the_liouvillian_is_qutips(gaussian):
    X, B, rho = gaussian(3, 3), gaussian(2, 3), gaussian(8, 8)
    H = X + X.conj().T
    c_ops = [qutip.Qobj(L.toarray()) for L in manybody.jump_operators(B)]
    theirs = qutip.liouvillian(qutip.Qobj(manybody.quadratic(H).toarray()), c_ops).full()
    ours = manybody.liouvillian(H, B) @ rho.ravel()
    assert_allclose(ours.reshape(8, 8).T.ravel(), theirs @ rho.T.ravel(), atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[0, 1], [0, 0]], [[1, 0]], [0], 1), "Hermitian"),
        ((np.eye(2), [[1]], [0], 1), "one column"),
        ((np.eye(2), [[1, 0]], [0, 0], 1), "distinct"),
        ((np.eye(2), [[1, 0]], [2], 1), "below 2"),
        ((np.eye(2), [[1, 0]], [0], -1), "`time`"),
        ((np.eye(40), np.eye(40), [0], 1), "at most 16"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        manybody.no_jump_probability(*arguments)
