"""Dense targets at support 3, by the first-order method."""

from itertools import combinations

import numpy as np
import pytest
from scipy import linalg

import minloss as ml
from minloss import models
from minloss.synthesis import _routes
from minloss.synthesis._dense import descent, device
from minloss.synthesis._program import families, interior

pytestmark = pytest.mark.filterwarnings("error")


def random_target(n):
    rng = np.random.default_rng(n)
    return (rng.normal(size=(n, n)) + 1j * rng.normal(size=(n, n))) / np.sqrt(2 * n)


def checked(K, **options):
    """Synthesise at support 3, and check both bounds with plain dense algebra."""
    design, F = ml.synthesize(K, support=3, **options), 1j * (K - K.conj().T)
    B, Q, n = design.jumps, design.witness.toarray(), len(K)
    assert abs(B.conj().T @ B - F - design.shift * np.eye(n)).max() < 1e-10 * abs(F).max()
    assert np.diff(B.indptr).max() <= 3
    sets = np.array(list(combinations(range(n), 3)))
    assert np.linalg.eigvalsh(Q[sets[:, :, None], sets[:, None]]).min() > -1e-14
    assert design.lower_bound == pytest.approx(-np.trace(Q @ F).real / Q.trace().real)
    return design


@pytest.fixture
def first_order(monkeypatch):
    """Send small targets the way of large ones."""
    monkeypatch.setattr(families, "MAX_DENSE", 3)
    monkeypatch.setattr(interior, "solve", None)


def kinds(n):
    K, rng, modes = random_target(n), np.random.default_rng(0), np.arange(n)
    grades = 10 ** rng.uniform(-2, 0, n)
    return {
        "complex": K,
        "real": 1j * K.imag,
        "equal": -1j * np.ones((n, n)),
        "low rank": -1j * K[:2].conj().T @ K[:2],
        "uneven loss": K + 3j * np.diag(rng.normal(size=n)),
        "one lossy mode": K - 100j * np.diag(modes == 3),
        "graded": K * np.outer(grades, grades),
        "short range": K * np.exp(-abs(modes - modes[:, None])),
        "with zeros": np.triu(K * (rng.random((n, n)) < 0.7)),
        "tiny": 1e-9 * K,
    }


@pytest.mark.parametrize("kind", kinds(9))
def test_the_bounds_enclose_the_answer_of_the_whole_program(kind, request):
    K = kinds(9)[kind]
    shift, scale = ml.synthesize(K, support=3).shift, abs(np.triu(K, 1)).max()
    request.getfixturevalue("first_order")
    design = checked(K, tolerance=1e-3 * scale)
    slack = 1e-7 * abs(K).max()
    assert design.lower_bound - slack <= shift <= design.shift + slack
    assert design.shift - design.lower_bound <= 1e-3 * scale
    assert design.jumps.shape[0] <= 9**2


def test_without_a_tolerance_the_bounds_meet(first_order):
    assert checked(random_target(10)).optimal


def test_an_array_past_the_whole_program_is_proved_and_saved(tmp_path):
    K = models.atom_array(9, 9, 0.3)
    design = ml.synthesize(K, support=3)
    assert design.optimal and design.jumps.shape[0] <= 81**2
    ml.files.save(design, tmp_path / "array.json")
    low, high = ml.files.load(tmp_path / "array.json").prove()
    half = (ml.pair_threshold(K) + 1) / 2
    assert [float(low) + 1, float(high) + 1] == pytest.approx([half, half], abs=1e-6)


def test_a_spent_budget_gives_true_bounds_and_a_warning(first_order, monkeypatch):
    K = linalg.block_diag(random_target(12), random_target(6))
    monkeypatch.setattr(descent, "BUDGET", 5000)
    with pytest.warns(UserWarning, match="not proved optimal"):
        first, second = checked(K), checked(K)
    assert not first.optimal and (first.jumps != second.jumps).nnz == 0
    assert first.shift < 0.8 * ml.pair_threshold(K)


def test_a_search_that_ends_at_once_is_no_worse_than_pairs(first_order, monkeypatch):
    K = 1j * np.ones((9, 9)) + 0.1 * random_target(9)
    monkeypatch.setattr(descent, "MAX_ROUNDS", 1)
    with pytest.warns(UserWarning, match="not proved optimal"):
        assert checked(K).shift <= ml.pair_threshold(K) + 1e-9


def test_pairs_supply_what_the_polish_leaves(first_order, monkeypatch):
    monkeypatch.setattr(device, "MAX_STEPS", 0)
    design = checked(random_target(10), tolerance=1e-2)
    assert (np.diff(design.jumps.indptr) == 2).sum() == 45


def test_the_whole_program_takes_over_if_a_tolerance_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(_routes, "HASTY", 8)
    assert checked(random_target(8), tolerance=1e-6).optimal


def test_the_gap_is_shown_as_it_falls(monkeypatch):
    shown = []
    monkeypatch.setattr(interior, "solve", None)
    monkeypatch.setattr("tqdm.tqdm.set_postfix_str", lambda _, text, __: shown.append(text))
    ml.synthesize(1e3 * random_target(24), support=3, tolerance=10)
    gaps = [float(text.split()[1][:-1]) for text in shown]
    assert gaps == sorted(gaps, reverse=True) and gaps[0] > 50 and 1 < gaps[-1] < 30


# The bounds on the right come from a separate program, and are only compared against.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("K", "pairs", "low", "high"),
    [
        (random_target(100), 12.422266, 6.224443, 6.224467),
        (models.atom_array(10, 10, 0.3), 11.336672, 5.168332, 5.168338),
        (models.atom_array(14, 14, 0.3), 17.381486, 8.190737, 8.190744),
    ],
    ids=["random 100", "array 100", "array 196"],
)
def test_large_targets_close(K, pairs, low, high):
    design = checked(K)
    assert ml.pair_threshold(K) == pytest.approx(pairs, abs=1e-6)
    assert design.optimal and low <= design.prove()[0] <= design.shift <= high
    assert design.jumps.shape[0] <= len(K) ** 2
