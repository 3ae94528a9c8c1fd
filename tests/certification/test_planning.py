from dataclasses import replace

import numpy as np
import pytest

import minloss as ml
from minloss import certification, dynamics
from minloss.certification import CannotCertify, Envelope, certify, plan

TRIANGLE = ml.models.trimer()
TARGETS = {
    "triangle": TRIANGLE,
    "chain": ml.models.cubic_root_chain(3, 0.3, 0.6, 1, 1.2),
    "dense with a diagonal": -0.2j * np.ones((4, 4)) + np.diag([0.1j, 0, 0.3, 0]),
}
ENVELOPE = Envelope(
    loss_norm=4.5,
    hamiltonian_norm=1,
    linewidth=2e4,
    detuning=0,
    efficiency=(0.95, 0.96),
    dark_probability=1e-5,
    preparation_error=5e-4,
)


def pass_rate(target, made, chance, envelope, rng):
    clicks = rng.binomial(made.trials, chance, (2000, *chance.shape))
    return certify(target, made, clicks, made.trials, envelope).certified.mean()


@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
def test_a_plan_keeps_its_promise_without_wasting_trials(target, rng):
    design = ml.synthesize(target, support=3)
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, ENVELOPE.linewidth)
    made = plan(target, ENVELOPE, success_probability=0.9)
    for efficiency in ENVELOPE.efficiency:
        chance = certification.click_probabilities(
            device, made.settings, efficiency=efficiency
        )
        assert pass_rate(target, made, chance, ENVELOPE, rng) >= 0.9
    fewer = certification.split_trials(
        made.settings, chance, int(made.trials.sum()) // 4, ENVELOPE
    )
    assert pass_rate(target, fewer, chance, ENVELOPE, rng) < 0.9


# The witness is exactly zero and the allowances vanish. Few trials give few clicks, far
# from the normal limit, and the plan may expect the wrong device.
@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
@pytest.mark.parametrize("total", [10**4, 10**6, 10**8])
@pytest.mark.parametrize("expected_support", [2, 3])
def test_the_joint_bound_rarely_certifies_a_boundary_device(
    target, total, expected_support, rng
):
    exact = {"efficiency": (1, 1), "dark_probability": 0, "preparation_error": 0}
    envelope = replace(ENVELOPE, linewidth=1e9, **exact)
    settings = certification.witness_settings(target, (3e-8, 3e-5))
    true, expected = (
        certification.click_probabilities(
            dynamics.auxiliary_device(d.hamiltonian, d.jumps, 1e9), settings
        )
        for d in (ml.synthesize(target, support=q) for q in (2, expected_support))
    )
    made = certification.split_trials(
        settings, expected, total, envelope, error_probability=0.25
    )
    assert pass_rate(target, made, true, envelope, rng) <= 0.25


def test_the_joint_bound_allows_for_the_worst_detector(rng):
    envelope = replace(ENVELOPE, linewidth=1e9, efficiency=(0.8, 1), preparation_error=0)
    settings = certification.witness_settings(TRIANGLE, (3e-8, 3e-5))
    design = ml.synthesize(TRIANGLE, support=2)
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, 1e9)
    emitted = certification.click_probabilities(device, settings)
    chance = np.where(
        settings.slope_weights() > 0, 0.8 * emitted, 1e-5 + (1 - 1e-5) * emitted
    )
    made = certification.split_trials(
        settings, chance, 10**10, envelope, error_probability=0.25
    )
    assert 0 < pass_rate(TRIANGLE, made, chance, envelope, rng) <= 0.25


def test_a_plan_follows_the_units():
    made = plan(TRIANGLE, ENVELOPE)
    rates = {
        n: 1e6 * getattr(ENVELOPE, n)
        for n in ("loss_norm", "hamiltonian_norm", "linewidth")
    }
    scaled = plan(ml.synthesize(1e6 * TRIANGLE), replace(ENVELOPE, **rates))
    assert scaled.trials == pytest.approx(made.trials, abs=1)
    assert np.multiply(scaled.settings.times, 1e6) == pytest.approx(made.settings.times)


@pytest.mark.parametrize(
    ("changes", "allowance", "curable"),
    [
        ({"linewidth": 200}, "evolution", True),
        ({"detuning": 2000}, "detuning", True),
        ({"preparation_error": 0.2}, "preparation", False),
        ({"drift": 0.05}, "drift", False),
        ({"dark_probability": 0.5}, "detector", False),
    ],
)
def test_a_hopeless_plan_names_the_allowance_and_the_cure(changes, allowance, curable):
    envelope = replace(ENVELOPE, **changes)
    with pytest.raises(CannotCertify, match=f"`{allowance}`") as refusal:
        plan(TRIANGLE, envelope)
    assert refusal.value.allowance == allowance
    assert (refusal.value.linewidth is not None) == curable
    if curable:
        assert (
            plan(TRIANGLE, replace(envelope, linewidth=refusal.value.linewidth)).stake > 0
        )


def test_bad_plans_are_refused():
    with pytest.raises(CannotCertify, match="nothing to certify"):
        plan(ml.models.hatano_nelson(4, 1, 0.2), ENVELOPE)
    with pytest.raises(ValueError, match="`loss_norm` must cover the design, which has 3"):
        plan(TRIANGLE, replace(ENVELOPE, loss_norm=2))
    with pytest.raises(ValueError, match="`success_probability`"):
        plan(TRIANGLE, ENVELOPE, success_probability=1)
    made = plan(TRIANGLE, ENVELOPE)
    with pytest.raises(ValueError, match=r"`trials\[0, 0\]` must exceed the stake"):
        certify(TRIANGLE, made, np.zeros((3, 2)), 1, ENVELOPE)


def test_a_certificate_takes_its_level_from_the_plan():
    made = plan(TRIANGLE, ENVELOPE, error_probability=1e-6)
    result = certify(ml.synthesize(TRIANGLE), made, np.zeros((3, 2)), made.trials, ENVELOPE)
    assert result.error_probability == 1e-6


def test_a_larger_linewidth_never_needs_many_more_trials():
    fast, faster = (plan(TRIANGLE, replace(ENVELOPE, linewidth=k)) for k in (1e6, 1e10))
    assert faster.trials.sum() < 2 * fast.trials.sum()
