import numpy as np
import pytest
import sympy as sp
from flint import arb

import minloss as ml
from minloss import dynamics
from minloss.dynamics import rigorous


def comparison(design, linewidth, time):
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, linewidth)
    ideal = dynamics.target_propagator(design.target, time)
    return dynamics.compare(device.propagator(time), ideal)


def test_enclosures_match_the_floating_point_bounds(gaussian):
    K = gaussian(4, 4) / 2
    designs = [ml.synthesize(K, support=q) for q in (None, 2)]
    proved = [rigorous.enclose(K, design.shift, 500, 0.7) for design in designs]
    floats = [comparison(design, 500, 0.7) for design in designs]
    assert proved[0].scale == pytest.approx([abs(floats[0].scale)] * 2, rel=1e-10)
    assert proved[1].fidelity == pytest.approx(floats[1].fidelity_bound, rel=1e-10)
    expected = dynamics.yield_ratio_bounds(*floats)[0]
    assert rigorous.yield_ratio(*proved) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("steps", [2, 20])
def test_no_input_beats_the_bound_between_the_steps(gaussian, rng, steps):
    K, inputs = gaussian(3, 3) / 2, gaussian(200, 3)
    inputs /= np.linalg.norm(inputs, axis=1, keepdims=True)
    design = ml.synthesize(K, support=2)
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, 3000)
    bounds = rigorous.fidelity_throughout(K, design.shift, 3000, 0.5, steps=steps)
    for share in rng.random(60) ** 2:
        wanted = dynamics.target_state(K, inputs, 0.5 * share)
        worst = dynamics.outcome(
            device.propagator(0.5 * share), inputs, wanted
        ).fidelity.min()
        assert 0.9 < bounds[int(share * steps)] <= worst


def test_what_cannot_be_proved_is_refused():
    with pytest.raises(ValueError, match="at least the threshold 1"):
        rigorous.fidelity_throughout(ml.models.trimer(), 0.9, 100, 1)
    with pytest.raises(ValueError, match="at least the threshold 1"):
        rigorous.fidelity_throughout(ml.models.trimer(), arb("1 +/- 0.5"), 100, 1)
    with pytest.raises(ValueError, match="Gaussian rationals"):
        rigorous.enclose(sp.Matrix([[sp.sqrt(2)]]), 0, 100, 1)


def test_the_required_linewidth_is_enough_and_half_of_it_is_not(gaussian):
    design = ml.synthesize(gaussian(4, 4) / 2, support=3)
    linewidth = dynamics.required_linewidth(design, 0.9999, time=0.9)
    enough, half = (
        min(comparison(design, k, time).fidelity_bound for time in np.arange(1, 31) * 0.03)
        for k in (linewidth, linewidth / 2)
    )
    assert half < 0.9999 <= enough
    assert dynamics.required_linewidth(ml.synthesize(np.eye(2)), 0.99, time=1) == 0
    with pytest.raises(ValueError, match="`fidelity`"):
        dynamics.required_linewidth(design, 1, time=1)
