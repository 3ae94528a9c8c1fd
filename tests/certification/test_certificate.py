from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import minloss as ml
from minloss import certification, dynamics
from minloss.certification import Envelope, Settings, certify, witness_settings

K = ml.models.trimer()
SETTINGS = witness_settings(K, (0.006, 0.012))
ENVELOPE = Envelope(
    loss_norm=4.1,
    hamiltonian_norm=0.9,
    linewidth=990,
    detuning=0,
    efficiency=(0.979, 0.981),
    dark_probability=1e-5,
    preparation_error=5e-4,
)
CLICKS = [[910, 2600], [0, 1], [0, 0]]
TARGETS = {
    "triangle": K,
    "chain": ml.models.cubic_root_chain(2, 1 / 3, 2 / 3, 1, np.pi / 2),
    "onsite terms": K + np.diag([0.3j, 1, -0.2j]),
}


def boundary_device(target, linewidth, detuning=0.0):
    """Return the optimal pair device, whose witness is zero, and its tightest envelope."""
    design = ml.synthesize(target, support=2)
    H, B = design.hamiltonian, design.jumps.toarray()
    norms = {"loss_norm": linalg.norm(B, 2) ** 2, "hamiltonian_norm": linalg.norm(H, 2)}
    envelope = replace(ENVELOPE, **norms, linewidth=linewidth, detuning=abs(detuning))
    return dynamics.auxiliary_device(H, B, linewidth, detuning=detuning), envelope


# The allowances are far below the counting noise, so only the statistics protect.
@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
@pytest.mark.parametrize("readout", ["spectral", "local"])
def test_boundary_devices_pass_by_chance_less_often_than_the_level(target, readout, rng):
    device, envelope = boundary_device(target, 1e8)
    envelope = replace(envelope, efficiency=(1, 1), dark_probability=0, preparation_error=0)
    settings = witness_settings(target, (2e-7, 1e-4), readout=readout)
    chance = certification.click_probabilities(device, settings)
    clicks = rng.binomial(10**6, chance, (600, *chance.shape))
    result = certify(target, settings, clicks, 10**6, envelope, error_probability=0.2)
    assert result.certified.mean() <= 0.2
    assert (result.upper_bound - result.allowances["counting"] < 0).mean() > 0.35


def worst_case(name):
    """Return a pair device at the edge of its envelope that lowers the witness."""
    exact = {"efficiency": (1, 1), "dark_probability": 0, "preparation_error": 0}
    device, envelope = boundary_device(K, 1e9)
    envelope, settings = replace(envelope, **exact), witness_settings(K, (3e-8, 1e-6))
    bright = SETTINGS.coefficients[:, None] < 0
    chance = certification.click_probabilities(device, settings)
    if name == "detector":
        envelope = replace(envelope, efficiency=(0.9, 1))
        chance = chance * np.where(bright, [0.9, 1], [1, 0.9])
    elif name == "preparation":
        envelope = replace(envelope, preparation_error=0.05)
        chance[1:] *= 0.95  # the particle is missing in one trial of twenty
    elif name == "drift":
        envelope = replace(envelope, drift=1e-8)
        chance = chance + 1e-8 * np.where(bright, [-1, 1], [1, -1])
    return settings, chance, envelope


# Counting noise is negligible, so each allowance is all that prevents a false certificate.
@pytest.mark.parametrize("name", ["detector", "preparation", "drift"])
def test_each_edge_of_the_envelope_needs_its_allowance(name, rng):
    settings, chance, envelope = worst_case(name)
    clicks = rng.binomial(10**14, chance, (50, 3, 2))
    result = certify(K, settings, clicks, 10**14, envelope, error_probability=0.2)
    assert not result.certified.any()
    assert (result.upper_bound - result.allowances[name] < 0).all()


@pytest.mark.parametrize("target", TARGETS.values(), ids=TARGETS)
@pytest.mark.parametrize("linewidth", [50, 2000, 1e5])
def test_pair_devices_at_all_corners_of_the_envelope_are_not_certified(
    target, linewidth, rng
):
    for sign, efficiency, dark in rng.integers(2, size=(8, 3)):
        device, envelope = boundary_device(
            target, linewidth, (-1) ** sign * 0.02 * linewidth
        )
        settings = witness_settings(target, np.sort(rng.uniform(0.1, 25, 2)) / linewidth)
        chance = certification.click_probabilities(
            device,
            settings,
            efficiency=envelope.efficiency[efficiency],
            dark_probability=dark * 1e-5,
        )
        clicks = rng.binomial(10**9, chance, (10, *chance.shape))
        result = certify(target, settings, clicks, 10**9, envelope, error_probability=0.2)
        assert not result.certified.any()


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("readout", ["spectral", "local"])
def test_a_wider_device_is_certified_in_any_units(rng, unit, readout):
    u = np.exp(2j * np.pi * rng.random(4))
    target = unit * (-0.5j * np.outer(u, u.conj()) + np.diag([0.1, 0.2j, 0, 0]))
    design = ml.synthesize(target)
    device = dynamics.auxiliary_device(design.hamiltonian, design.jumps, 1e5 * unit)
    settings = witness_settings(target, (2e-4 / unit, 1e-3 / unit), readout=readout)
    envelope = replace(
        ENVELOPE, loss_norm=5 * unit, hamiltonian_norm=unit, linewidth=1e5 * unit
    )
    clicks = rng.binomial(
        10**8, certification.click_probabilities(device, settings, efficiency=0.98)
    )
    result = certify(target, settings, clicks, 10**8, envelope)
    truth = design.shift - ml.pair_threshold(target)
    assert result.certified is True
    assert truth < result.upper_bound
    assert result.estimate == pytest.approx(truth, rel=0.03)


def test_a_stack_of_data_sets_is_judged_one_by_one():
    other = [[910, 2600], [400, 1200], [400, 1200]]
    stacked = certify(K, SETTINGS, [CLICKS, other], 10**5, ENVELOPE)
    single = [
        certify(K, SETTINGS, clicks, [[1e5], [1e5], [1e5]], ENVELOPE)
        for clicks in (CLICKS, other)
    ]
    assert_allclose(stacked.upper_bound, [result.upper_bound for result in single])
    assert stacked.certified.tolist() == [True, False]
    assert "Pairs are not excluded" in str(single[1])


def changed(row, column, value):
    clicks = [list(counts) for counts in CLICKS]
    clicks[row][column] = value
    return clicks


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clicks": changed(1, 0, 100_001)}, r"`clicks\[1, 0\]` must not exceed"),
        ({"clicks": changed(2, 1, -1)}, r"`clicks\[2, 1\]` must not be negative"),
        ({"clicks": changed(0, 1, None)}, r"`clicks\[0, 1\]` must be given"),
        ({"clicks": changed(0, 1, np.nan)}, r"`clicks\[0, 1\]` must be given"),
        ({"clicks": np.ma.masked_equal(CLICKS, 1)}, r"`clicks\[1, 1\]` must be given"),
        ({"clicks": changed(0, 0, 0.0091)}, r"`clicks\[0, 0\]` must be a whole number"),
        ({"clicks": changed(0, 0, "910")}, "`clicks` must be a regular array"),
        ({"clicks": [[910, 2600], [0], [0, 0]]}, "`clicks` must be a regular array"),
        ({"clicks": CLICKS[:2]}, "`clicks` must have 3 rows"),
        ({"clicks": np.transpose(CLICKS)}, "`clicks` must have 3 rows"),
        ({"clicks": np.fliplr(CLICKS)}, r"`clicks\[0, 0\]` must not be far above the late"),
        ({"trials": 10**4}, r"`clicks\[0, 0\]` must be possible within its time"),
        (
            {"trials": [[10**5, 10**5], [10**5, 0], [1, 1]]},
            r"`trials\[1, 1\]` must be at least",
        ),
        ({"trials": [10**5, 10**5]}, "`trials` must be one number or match"),
        ({"error_probability": 1}, "`error_probability` must lie strictly"),
        ({"target": K.conj()}, "this target's witness"),
        ({"target": np.eye(4)}, "the target's 4 modes"),
        (
            {"settings": replace(SETTINGS, coefficients=[-1, 1, 1])},
            "no pair can make negative",
        ),
        ({"settings": (0.006, 0.012)}, "the type Settings"),
        ({"envelope": {}}, "the type Envelope"),
    ],
)
def test_impossible_input_names_the_entry(changes, message):
    given = {
        "target": K,
        "settings": SETTINGS,
        "clicks": CLICKS,
        "trials": 10**5,
        "envelope": ENVELOPE,
    }
    with pytest.raises((ValueError, TypeError), match=message):
        certify(**{**given, **changes})


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("efficiency", (0.99, 0.97)),
        ("efficiency", (97, 99)),
        ("efficiency", 0.98),
        ("dark_probability", 0.98),
        ("linewidth", 0),
        ("loss_norm", np.nan),
        ("detuning", -1),
        ("drift", 2),
    ],
)
def test_an_impossible_envelope_names_the_field(field, value):
    with pytest.raises(ValueError, match=f"`{field}` must"):
        replace(ENVELOPE, **{field: value})


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ((2, 1), r"times\[1\].*later"),
        ((0, 1), r"times\[0\].*positive"),
        ((1, 2, 3), "a pair"),
    ],
)
def test_times_must_be_two_and_in_order(times, message):
    with pytest.raises(ValueError, match=message):
        Settings(states=SETTINGS.states, coefficients=SETTINGS.coefficients, times=times)


def test_occupation_intervals_widen_by_each_error():
    def interval(projected, **changes):
        envelope = replace(ENVELOPE, efficiency=(0.5, 0.8), dark_probability=0.1, **changes)
        options = {"error_probability": 0.01, "projected": projected}
        return certification.occupation_interval(3 * 10**13, 10**14, envelope, **options)

    errors = {"preparation_error": 0.01, "drift": 0.02, "readout_error": 0.04}
    assert_allclose(interval(False, **errors), [2 / 7 - 0.03, 0.6 + 0.03], atol=1e-6)
    assert_allclose(interval(True, **errors), [2 / 7 - 0.07, 0.6 + 0.07], atol=1e-6)


@pytest.mark.parametrize(
    "pattern", [[1, 1, 1, 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 1]]
)
def test_rotations_gather_any_state_into_the_first_mode(gaussian, pattern):
    state = gaussian(4) * pattern
    state /= linalg.norm(state)
    rotations = certification.readout_rotations(state)
    assert len(rotations) == np.flatnonzero(pattern).max()
    assert_allclose(
        abs(certification.circuit_unitary(rotations, 4) @ state), [1, 0, 0, 0], atol=1e-14
    )
