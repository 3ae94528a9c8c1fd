"""Second quantisation, in and out."""

import numpy as np
import pytest
import qutip
from scipy import linalg

import minloss as ml
from minloss import dynamics
from minloss.targets import one_particle

pytestmark = pytest.mark.filterwarnings("error")
OPTIONS = {"atol": 1e-11, "rtol": 1e-9}


def embedded(*lowering):
    dims = [operator.shape[0] for operator in lowering]
    return [qutip.expand_operator(c, dims, a) for a, c in enumerate(lowering)]


SPACES = {
    "bosons": embedded(*map(qutip.destroy, (3, 4, 5))),
    "fermions": [qutip.fdestroy(3, a) for a in range(3)],
    "emitters": embedded(*[qutip.destroy(2)] * 3),
    "emitters with sigmam": embedded(*[qutip.sigmam()] * 3),
    "atoms in a cavity": embedded(qutip.sigmam(), qutip.destroy(4), qutip.sigmam()),
}


def quadratic(K, c):
    return sum(K[a][b] * c[a].dag() * c[b] for a in range(len(c)) for b in range(len(c)))


def vacuum(c):
    return quadratic(np.eye(len(c)), c).groundstate()[1]


@pytest.mark.parametrize("c", SPACES.values(), ids=SPACES)
def test_the_matrix_is_read_back_in_every_convention(gaussian, c):
    for K in (gaussian(3, 3), gaussian(3, 3) + 3e10 * np.eye(3)):
        H = quadratic(K, c) + 0.7
        assert np.allclose(one_particle(H), K, rtol=1e-14)
        assert np.allclose(one_particle(H, operators=c[::-1]), K[::-1, ::-1], rtol=1e-14)


def test_a_space_of_few_excitations_needs_its_operators(gaussian):
    c, K = qutip.enr_destroy([3, 3, 3], 2), gaussian(3, 3)
    assert np.allclose(one_particle(quadratic(K, c), operators=c), K)
    with pytest.raises(ValueError, match="`operators`"):
        one_particle(quadratic(K, c))
    H, _ = ml.synthesize(K).to_qutip(operators=c, keep_loss=False)
    assert quadratic((K + K.conj().T) / 2, c) == H


@pytest.mark.parametrize(
    "c", [SPACES["emitters with sigmam"], [x.dag() for x in SPACES["fermions"]]]
)
def test_two_level_systems_that_hide_their_empty_level_are_not_guessed_silently(c):
    K = np.triu(np.ones((3, 3)), 1)
    with pytest.warns(UserWarning, match="which level"):
        one_particle(quadratic(K, c))
    assert np.array_equal(one_particle(quadratic(K, c), operators=c), K)


@pytest.mark.parametrize("c", SPACES.values(), ids=SPACES)
@pytest.mark.parametrize(
    ("term", "name"),
    [
        (lambda c: c[0].dag() * c[0] * c[1].dag() * c[1], "an interaction"),
        (lambda c: c[1] + c[1].dag(), "a drive"),
        (lambda c: c[0] * c[1] + (c[0] * c[1]).dag(), "a pairing term"),
        (lambda c: 1j, "an imaginary constant"),
    ],
)
def test_what_no_target_can_represent_is_named(gaussian, c, term, name):
    with pytest.raises(ValueError, match=name):
        one_particle(quadratic(gaussian(3, 3), c) + 1e-9 * term(c))


def test_a_term_that_needs_four_particles_is_found():
    c = SPACES["bosons"]
    with pytest.raises(ValueError, match=r"interaction.*\|\d,\d,4>"):
        one_particle(c[0].dag() * c[1] + c[2].dag() ** 4 * c[2] ** 4)


class QArray:
    """What the library sees of an operator of dynamiqs 0.3, in single precision."""

    def __init__(self, matrix, dims):
        self.matrix, self.dims = np.asarray(matrix, dtype=np.complex64), tuple(dims)
        self.shape, self.dtype = self.matrix.shape, self.matrix.dtype

    def __array__(self, dtype=None, copy=None):
        return self.matrix

    def to_qutip(self):
        return qutip.Qobj(self.matrix, dims=[list(self.dims)] * 2)


def single(operator):
    return QArray(operator.full(), operator.dims[0])


def fock_operators():
    a, b = embedded(qutip.destroy(3), qutip.destroy(3))
    q, n, hop = qutip.destroy(6), qutip.num(6), a.dag() * b
    cavity, atom = embedded(qutip.destroy(4), qutip.sigmam())
    f, s, pair = SPACES["fermions"], SPACES["emitters"], embedded(*[qutip.destroy(2)] * 2)
    return {
        "hop": hop,
        "interaction": hop + a.dag() ** 2 * a**2,
        "drive": hop + a + a.dag(),
        "one mode": (1 + 0.2j) * qutip.num(8),
        "three levels": (1 + 0.2j) * qutip.num(3) + 0.5,
        "gain in the other order": n + 0.1j * q * q.dag(),
        "the same with few levels": 0.1j * a * a.dag() - 0.3j * a.dag() * a,
        "Ising": s[0].dag() * s[0] * s[1].dag() * s[1] + 1j * sum(x + x.dag() for x in s),
        "Kerr": 5e3 * n + 0.3 * n * n - 0.1j * n * (n - 1),
        "driven mode": -0.1j * n + q + q.dag(),
        "squeezer": 0.1j * n + q**2 + q.dag() ** 2,
        "two-mode squeezer": a * b + (a * b).dag() + 0.2j * a.dag() * a,
        "optomechanics": (b + b.dag() - 0.1j) * a.dag() * a,
        "Rabi": (cavity + cavity.dag()) * (atom + atom.dag()) - 1j * atom.dag() * atom,
        "Kitaev": f[0].dag() * f[2] + f[0] * f[1] + f[1] * f[2],
        "driven emitters": s[0].dag() * s[1] + s[2] + s[2].dag(),
        "paired emitters": pair[0] * pair[1] + 0.2j * pair[0].dag() * pair[0],
        "decaying emitters": -1j * quadratic(np.eye(2), pair),
    }


@pytest.mark.parametrize("H", fock_operators().values(), ids=fock_operators())
def test_an_operator_on_fock_space_brings_a_warning_and_its_matrix_none(H):
    for form in (H, single(H), single(H).to_qutip()):
        with pytest.warns(UserWarning, match="one_particle"):
            ml.bond_threshold(form)
    ml.bond_threshold(H.full())


@pytest.mark.parametrize("function", [ml.synthesize, ml.pair_threshold])
def test_the_warning_comes_once_at_the_users_line(function):
    few = qutip.enr_destroy([3, 3], 2)
    for H in ((1 + 0.2j) * qutip.num(8), few[0].dag() * few[1]):
        with pytest.warns(UserWarning, match="one_particle") as caught:
            function(H)
        assert [warning.filename for warning in caught] == [__file__]


def test_single_precision_is_no_interaction_and_hides_no_real_one(gaussian):
    assert ml.synthesize(one_particle((1 + 0.2j) * qutip.num(8))).shift == pytest.approx(
        0.4
    )
    c = embedded(qutip.destroy(6), qutip.destroy(6))
    a, b = (np.asarray(single(x)) for x in c)
    H = QArray(1.5 * a.T @ b + 0.5 * b.T @ a, (6, 6))
    for form in (H, H.to_qutip()):
        assert ml.synthesize(one_particle(form)).shift == pytest.approx(1)
    K = gaussian(2, 2) + 100 * np.eye(2)
    found = one_particle(single(quadratic(K, c)), operators=[single(x) for x in c])
    assert np.allclose(found, K, rtol=1e-6)
    with pytest.raises(ValueError, match="an interaction"):
        one_particle(single(quadratic(K, c) + 1e-3 * c[0].dag() ** 2 * c[0] ** 2))
    with pytest.raises(ValueError, match="double precision"):
        one_particle(0.3 * H.to_qutip())


@pytest.mark.parametrize("cells", [2, 3, 4, 9])
def test_an_operator_that_only_wraps_a_target_stays_silent(gaussian, cells):
    hop, one = qutip.Qobj(np.eye(cells, k=1)), qutip.qeye(cells)
    for H in [
        qutip.tensor(one, qutip.sigmap()) + qutip.tensor(hop, qutip.sigmam()),
        qutip.tensor(one, 1j * qutip.sigmaz()),
        qutip.tensor(hop, qutip.qeye(2)),
        qutip.Qobj(gaussian(cells, cells)),
        qutip.Qobj(np.diag(gaussian(cells))),
        qutip.Qobj(np.diag(np.arange(1, cells + 1))),
        hop + hop.dag() + 0.2j * qutip.num(cells),
        qutip.jmat(cells / 2, "x") + 0.2j * qutip.jmat(cells / 2, "z"),
        qutip.Qobj([[0, 0, 1], [1, 0, 0], [0, 1j, 0]]),
        qutip.Qobj(np.diag([1j, 0, -1j])),
    ]:
        assert ml.pair_threshold(H) == ml.pair_threshold(H.full())
        assert ml.pair_threshold(single(H)) == pytest.approx(ml.pair_threshold(H), abs=1e-5)


@pytest.mark.parametrize("c", SPACES.values(), ids=SPACES)
@pytest.mark.parametrize("spare", [0, 9])
def test_two_particles_follow_the_target_until_one_is_lost(gaussian, c, spare):
    K = gaussian(3, 3) / 2 - 0.5j * spare * np.eye(3)
    design = ml.synthesize(K, support=2)
    assert (design.shift < 0) == bool(spare)
    H, c_ops = design.to_qutip(operators=c, keep_loss=True)
    start = c[0].dag() * c[2].dag() * vacuum(c)
    rho = qutip.mesolve(H, start, [0, 0.3], c_ops, options=OPTIONS).final_state.full()
    two = np.rint(quadratic(np.eye(3), c).diag()) == 2
    wanted = linalg.expm(-0.3j * quadratic(K, c).full()) @ start.full().ravel()
    wanted *= np.exp(-0.3 * max(design.shift, 0))
    assert np.allclose(rho * np.outer(two, two), np.outer(wanted, wanted.conj()), atol=1e-7)


def test_a_negative_shift_is_exported_as_chosen_or_with_a_warning():
    design = ml.synthesize(np.array([[0, 1], [1, 0]]) - 0.5j * np.eye(2))
    with pytest.warns(UserWarning, match="keep_loss"):
        assert design.to_qutip()[1] == []
    assert design.to_qutip(keep_loss=False)[1] == []
    H, c_ops = design.to_qutip(keep_loss=True)
    rho = qutip.mesolve(H, qutip.basis(3, 1), [0, 2], c_ops, options=OPTIONS).final_state
    assert 1 - rho[0, 0] == pytest.approx(np.exp(-2))


def test_a_device_is_exported_with_operators_for_its_auxiliary_modes():
    device = dynamics.auxiliary_device([[0, 1], [1, 0]], [[1, 1j]], 30)
    H, [L] = device.to_qutip(operators=SPACES["bosons"])
    assert np.allclose(one_particle(H - 0.5j * L.dag() * L), device.generator())


def test_rates_that_qutip_would_tidy_away_bring_a_warning():
    with pytest.warns(UserWarning, match="joules"):
        ml.synthesize(6.6e-31 * ml.models.trimer()).to_qutip()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: c[:2], "each of the 3 modes"),
        (lambda c: c[0], "list of QuTiP operators"),
        (lambda c: [x.full() for x in c], "item 0 is a ndarray"),
        (lambda c: [*c[:2], qutip.destroy(3)], "item 2 has"),
        (lambda c: [x.dag() for x in c], "lowering operators"),
        (lambda c: [c[0], c[0], c[1]], "distinct modes"),
    ],
)
def test_wrong_operators_are_refused(change, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        ml.synthesize(ml.models.trimer()).to_qutip(operators=change(SPACES["bosons"]))
