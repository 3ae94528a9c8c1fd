import numpy as np
import pytest
from scipy import linalg

import minloss as ml
from minloss import dynamics


def test_every_input_obeys_the_bounds(gaussian):
    T, inputs = np.eye(4) + 0.2 * gaussian(4, 4), gaussian(500, 4)
    inputs /= linalg.norm(inputs, axis=1, keepdims=True)
    wanted = inputs @ T.T / linalg.norm(inputs @ T.T, axis=1, keepdims=True)
    both = [a * (T + 0.01 * gaussian(4, 4)) for a in (0.5j, 0.2)]
    first, second = (dynamics.outcome(V, inputs, wanted) for V in both)
    bounds = [dynamics.compare(V, T) for V in both]
    low, high = dynamics.yield_ratio_bounds(*bounds)
    assert 0 < bounds[0].fidelity_bound <= first.fidelity.min()
    assert 0 < low <= min(first.success / second.success)
    assert max(first.success / second.success) <= high < np.inf


@pytest.mark.parametrize("factor", [1e-200, 3j, 1e200])
def test_a_common_factor_changes_only_the_scale(gaussian, factor):
    V, T = gaussian(2, 3, 3)
    scale, *rest = dynamics.compare(V, T)
    assert dynamics.compare(factor * V, T) == pytest.approx(
        (factor * scale, *rest), rel=1e-12, abs=0
    )


def test_bounds_that_say_nothing_are_not_turned_into_promises():
    good = dynamics.compare(np.eye(2), np.eye(2))
    far, orthogonal = (dynamics.compare([[a, 3], [3, a]], np.eye(2)) for a in (1, 0))
    assert far.fidelity_bound == orthogonal.fidelity_bound == 0
    assert dynamics.yield_ratio_bounds(far, good) == (0, pytest.approx(16))
    assert dynamics.yield_ratio_bounds(good, far) == (pytest.approx(1 / 16), np.inf)
    assert dynamics.yield_ratio_bounds(good, orthogonal) == (0, np.inf)


def test_the_floor_is_accurate_next_to_a_unitary():
    assert dynamics.unitary_floor(np.diag([1, 1 + 2e-10])) == pytest.approx(1e-10, rel=1e-5)


# One link of amplitude h transfers the particle with the probability sin(h*time)**2.
@pytest.mark.parametrize(("ceiling", "best"), [(0.5, 0.5), (2, np.pi / 4)])
def test_the_endpoint_controller_finds_a_swap_or_stops_at_the_ceiling(ceiling, best):
    H = dynamics.endpoint_controller(
        [[0, 0.2j], [-0.2j, 0]], [1, 0], [0, 1], 2, ceiling=ceiling
    )
    assert H[0, 1] == pytest.approx(1j * best)


def test_scalar_controls_keep_the_fidelity_and_beat_a_random_search(rng):
    K, initial = ml.models.trimer(), np.eye(3)[0]
    design, wanted = ml.synthesize(K), dynamics.target_state(K, initial, 1)
    H, B = design.hamiltonian, design.jumps

    def search(**options):
        options = {"alpha_max": 1.1, "beta_max": 1.1, "grid": (7, 9), **options}
        device = dynamics.auxiliary_device(H, B, 200)
        return dynamics.scalar_controls(device, initial, wanted, 1, **options)

    [best] = search(fidelities=[0.95])
    tried = [
        dynamics.outcome(
            dynamics.auxiliary_device(b * H, a * B, 200).propagator(1), initial, wanted
        )
        for a, b in [best[:2], *rng.uniform(0, 1.1, (200, 2))]
    ]
    assert tried[0].fidelity >= 0.95
    assert tried[0].success == max(t.success for t in tried if t.fidelity >= 0.95)
    with pytest.raises(ValueError, match="within reach"):
        search(fidelities=[0.999], alpha_max=0.1)
