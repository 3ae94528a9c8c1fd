import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy import linalg

import minloss as ml
from minloss import dynamics

K = ml.models.cubic_root_chain(2, 1 / 3, 2 / 3, 1, np.pi / 2)
INITIAL = np.eye(6)[3]
WANTED = dynamics.target_state(K, INITIAL, 1)


def by_mesolve(H, c_ops):
    """Return the yield, the survival and the emission from the full master equation."""
    size = H.shape[0]
    options = {"atol": 1e-13, "rtol": 1e-11, "nsteps": 10**6}
    rho = qutip.mesolve(H, qutip.basis(size, 4), [0, 1], c_ops, options=options).states[-1]
    system = rho.full()[1:7, 1:7]
    return [WANTED.conj() @ system @ WANTED, system.trace(), rho[0, 0]]


@pytest.mark.parametrize("support", [2, 3])
@pytest.mark.parametrize(("linewidth", "detuning"), [(10, 0), (80, 7), (1920, -9)])
def test_qutip_agrees_on_the_system_with_its_auxiliaries(support, linewidth, detuning):
    design = ml.synthesize(K, support=support)
    device = dynamics.auxiliary_device(
        design.hamiltonian, design.jumps, linewidth, detuning=detuning
    )
    ours = [
        *dynamics.outcome(device.propagator(1), INITIAL, WANTED),
        device.emission(INITIAL, 1),
    ]

    G = np.sqrt(linewidth) / 2 * design.jumps.toarray()
    H = np.block([[design.hamiltonian, G.conj().T], [G, detuning * np.eye(len(G))]])
    size = len(H) + 1
    c_ops = [np.sqrt(linewidth) * qutip.projection(size, 0, a) for a in range(7, size)]
    by_hand = qutip.Qobj(np.pad(H, (1, 0))).to("csr"), c_ops
    for model in (by_hand, device.to_qutip()):
        assert_allclose(by_mesolve(*model), ours, rtol=0, atol=1e-7)


# A wide auxiliary mode is a Markovian channel.
def test_the_markov_limit_is_the_shifted_target(gaussian):
    target = gaussian(4, 4)
    design = ml.synthesize(target, support=2)
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, 1e7)
    result = dynamics.compare(
        device.propagator(0.5), dynamics.target_propagator(target, 0.5)
    )
    assert result.radius < 1e-4
    assert result.scale == pytest.approx(np.exp(-design.shift / 4), rel=1e-4)
    assert_allclose(
        device.loss_matrix(), ml.targets.loss_matrix(target, design.shift).toarray()
    )


def test_a_device_with_no_channel_is_unitary():
    design = ml.synthesize([[0, 1], [1, 0]])
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, 10)
    assert_allclose(device.propagator(np.pi / 2), [[0, -1j], [-1j, 0]], atol=1e-14)


def test_the_wanted_state_ignores_uniform_loss():
    assert_allclose(
        dynamics.target_state(K - 1e4j * np.eye(6), INITIAL, 1), WANTED, atol=1e-12
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: dynamics.auxiliary_device(K, np.eye(6), 1),
            "`hamiltonian` must be Hermitian",
        ),
        (lambda: dynamics.auxiliary_device([[0]], [[1, 1]], 1), "one column"),
        (
            lambda: dynamics.auxiliary_device([[0]], [[1]], 0),
            "`linewidth` must be positive",
        ),
        (lambda: dynamics.auxiliary_device([[0]], [[1]], 1, detuning=np.eye(2)), "one row"),
        (lambda: dynamics.auxiliary_device([[0]], [[1]], 1).propagator(-1), "`time`"),
        (
            lambda: dynamics.outcome(K, 2 * INITIAL, WANTED),
            "`initial` must have the norm one",
        ),
        (lambda: dynamics.outcome(K, INITIAL, [1, 0]), "`wanted` must have one amplitude"),
        (lambda: dynamics.auxiliary_device([[0]], [[1]], 1e18).propagator(1), "round-off"),
        (lambda: dynamics.compare(K, 0 * K), "`ideal` must not be zero"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("detuning", [0, 1.5, np.diag([1, 1, 1, 1, 2]), np.ones((5, 5))])
def test_the_propagator_is_the_same_with_more_auxiliaries_than_modes(detuning):
    jumps = np.random.default_rng(0).normal(size=(5, 2, 2)) @ [1, 1j]
    device = dynamics.auxiliary_device(
        [[3, 1], [1, 2]], jumps, 4, detuning=detuning, carrier=2
    )
    whole = linalg.expm(-0.7j * device.generator())
    assert_allclose(device.propagator(0.7), whole[:2, :2], atol=1e-13)
