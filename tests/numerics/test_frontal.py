import numpy as np
import pytest

from minloss._numerics import stacks
from minloss._numerics.frontal import Dissection


def test_the_fronts_solve_what_a_dense_factor_solves(rng):
    side = 30
    corners = np.arange(side**2).reshape(side, side)[:-1, :-1].ravel()
    elements = [np.array([corners, corners + 1, corners + side, corners + side + 1])]
    elements.append(rng.integers(side**2, size=(2, 5)))
    places = np.transpose(np.divmod(np.concatenate([kind[0] for kind in elements]), side))
    roots = [rng.normal(size=(len(kind), *kind.shape)) for kind in elements]
    blocks = [stacks.product(root, stacks.adjoint(root)) for root in roots]
    A = 0.1 * np.eye(side**2 + 1)  # the last unknown is in no element
    for kind, block in zip(elements, blocks, strict=True):
        np.add.at(A, (kind[:, None], kind), block)

    def values(members):
        return np.concatenate(
            [b[..., m] for b, m in zip(blocks, members, strict=True)], None
        )

    plan, rhs = Dissection(len(A), elements, lambda: places), rng.normal(size=len(A))
    assert len(plan.fronts) > 7 and plan.widest <= 200
    assert np.allclose(A @ plan.factor(values, 0.0, 0.1)(rhs), rhs)
    assert plan.factor(values, 0.0, -1.0) is None


@pytest.mark.parametrize("size", [1, 2, 3, 4, 9])
def test_stacks_agree_with_one_matrix_at_a_time(gaussian, size):
    X = gaussian(size, size, 50)
    A = stacks.product(X, stacks.adjoint(X)) - 0.1 * np.eye(size)[..., None]
    lowest = np.array(
        [np.linalg.eigvalsh(x @ x.conj().T)[0] - 0.1 for x in np.moveaxis(X, 2, 0)]
    )
    root, definite = stacks.inverse_root(A)
    assert np.array_equal(definite, lowest > 0)
    one = stacks.product(root, A, stacks.adjoint(root))[..., definite]
    assert np.allclose(one, np.eye(size)[..., None])
    assert np.allclose(stacks.negativity(A), np.maximum(-lowest, 0))
    assert stacks.lowest(A, 9) == pytest.approx(lowest.min())
    B = stacks.hermitian_part(X)
    expected = np.einsum("ikn,kln,jln->ijn", root, B, root.conj())
    assert np.allclose(stacks.congruent(root, B), expected)


@pytest.mark.parametrize(
    "spectrum", [(0, 0, 0), (2, 2, 2), (-1, -1, 3), (-1, 3, 3), (-2, 0, 2)]
)
def test_the_cubic_survives_repeated_roots(gaussian, spectrum):
    U = np.linalg.qr(gaussian(3, 3))[0]
    A = (U * spectrum) @ U.conj().T
    assert stacks.lowest(A[..., None], 9) == pytest.approx(spectrum[0], abs=1e-7)


def test_the_buffer_of_numpy_is_restored_after_an_error():
    before = np.getbufsize()
    with pytest.raises(ZeroDivisionError), stacks.unbuffered():
        assert np.getbufsize() < before
        raise ZeroDivisionError
    assert np.getbufsize() == before
