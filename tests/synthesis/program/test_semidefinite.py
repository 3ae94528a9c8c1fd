import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from scipy import linalg

import minloss as ml
from minloss import models
from minloss.synthesis._program import channels, interior


def proved(F, support=None, allowed=None):
    """Synthesise a loss pattern, and check both bounds with plain dense algebra."""
    F = (F + F.conj().T) / 2
    design = ml.synthesize(-0.5j * F, support=support, allowed=allowed)
    B, Q, n, scale = design.jumps.toarray(), design.witness.toarray(), len(F), abs(F).max()
    pools = [range(n)] if allowed is None else [*allowed, *([a] for a in range(n))]
    sets = [s for pool in pools for s in combinations(pool, min(support or n, len(pool)))]
    assert np.abs(B.conj().T @ B - F - design.shift * np.eye(n)).max() <= 1e-10 * scale
    assert all(any(set(np.flatnonzero(row)) <= set(s) for s in sets) for row in B)
    assert np.abs(Q - Q.conj().T).max() < 1e-15
    assert np.trace(Q) == pytest.approx(1, abs=1e-12)
    assert min(np.linalg.eigvalsh(Q[np.ix_(s, s)])[0] for s in sets) >= -1e-13
    assert design.shift + np.trace(Q @ F).real <= 1e-6 * scale
    return design


@pytest.fixture
def patterns(gaussian, rng):
    """Draw one loss pattern of each kind that has troubled interior-point methods."""

    def draw(n):
        H, thin, narrow = gaussian(n, n), gaussian(2, n), gaussian(n - 1, n)
        mask = np.triu(rng.random((n, n)) < 0.6)
        narrow *= [rng.permutation(n) < 3 for _ in narrow]
        grades, signs = 10 ** rng.uniform(-6, 0, n), np.triu(rng.integers(-1, 2, (n, n)))
        return {
            "dense": H,
            "real": H.real,
            "sparse": H * mask,
            "signs": signs,
            "low rank": thin.conj().T @ thin,
            "circulant": linalg.circulant(rng.choice([1, -1, 1j, 0], n)),
            "at the floor": narrow.conj().T @ narrow,
            "uneven": np.triu(H * 10 ** rng.uniform(-12, 0, (n, n))),
            "graded": H * np.outer(grades, grades),
            "large diagonal": H + np.diag(10 ** rng.uniform(0, 7, n)),
            "nearly symmetric": np.ones((n, n)) + 1e-7 * H,
            "disconnected": linalg.block_diag(H, [[1]], H, H[:2, :2]),
        }

    return draw


@pytest.mark.parametrize(("n", "support", "scale"), [(6, 3, 1e-9), (8, 3, 1), (7, 4, 1e9)])
@pytest.mark.filterwarnings("ignore:.*couplings may be lost")  # for the uneven targets
def test_every_kind_of_target_is_proved(patterns, n, support, scale):
    for kind, F in patterns(n).items():
        assert proved(scale * F, support).jumps.shape[0] <= len(F) ** 2, kind


@pytest.mark.parametrize("support", range(2, 9))
def test_equal_couplings_have_a_closed_form(support):
    design = proved(np.ones((8, 8)) - np.eye(8), support)
    assert design.shift == pytest.approx(7 / (support - 1), abs=1e-7)


# Spectrum <= unrestricted <= wider <= narrower <= pairs <= bonds, and Eq. (3) of the paper.
def test_thresholds_are_ordered_and_obey_the_support_bound(gaussian):
    for n in (5, 6, 7):
        K = gaussian(n, n) * (1 - np.eye(n)) - 1j * np.triu(np.ones((n, n)), 1) * (n - 5)
        shifts = {q: ml.synthesize(K, support=q).shift for q in range(n, 1, -1)}
        low = [ml.spectral_threshold(K), ml.unrestricted_threshold(K)]
        ladder = [*low, *shifts.values(), ml.pair_threshold(K), ml.bond_threshold(K)]
        assert np.diff(ladder).min() >= -1e-6
        assert all(shift >= shifts[2] / (q - 1) - 1e-6 for q, shift in shifts.items())


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_shift_follows_the_units_and_ignores_phases_and_numbering(gaussian, rng, scale):
    K = gaussian(7, 7) - 5j * np.ones((7, 7))
    order = rng.permutation(7)
    U = np.diag(np.exp(2j * np.pi * rng.random(7)))[order]
    shift = ml.synthesize(K, support=3).shift
    assert shift > ml.unrestricted_threshold(K) + 0.1
    changed = ml.synthesize(scale * U @ K @ U.conj().T, support=3).shift
    assert changed / scale == pytest.approx(shift, abs=1e-6)


@pytest.mark.parametrize("support", [None, 2, 3])
def test_overlapping_sets_and_modes_in_no_set(gaussian, rng, support):
    for _ in range(6):
        allowed = [rng.choice(8, rng.integers(1, 5), replace=False) for _ in range(10)]
        covered = sum(np.outer(*[np.isin(range(9), s)] * 2) for s in allowed) + np.eye(9)
        F = gaussian(9, 9) * (covered > 0)
        anywhere = proved(F, support or 4).shift
        assert proved(F, support, allowed).shift >= anywhere - 1e-6


@pytest.mark.parametrize("onsite", [-9.0, 9.0])
def test_the_dearest_component_sets_the_shift(onsite):
    F = linalg.block_diag([[onsite]], np.ones((5, 5)) - np.eye(5), [[0, 1], [1, 0]])
    assert proved(F, 3).shift == pytest.approx(max(2, -onsite), abs=1e-7)


def test_a_ring_gains_only_from_sets_that_cross_it():
    F = ml.targets.loss_matrix(models.flux_ring(8)).toarray()
    for width, shift in [(3, 2), (4, 2), (5, 2 * np.cos(np.pi / 8))]:
        arcs = [(a + np.arange(width)) % 8 for a in range(8)]
        design = proved(F, allowed=arcs)
        assert design.shift == pytest.approx(shift, abs=1e-7)
        assert design.jumps.shape[0] <= 8


def test_a_tuned_ring_keeps_two_channels_in_each_cell():
    K = models.cubic_root_chain(5, 1 / 3, 2 / 3, 1, np.pi / 2, periodic=True)
    design = proved(ml.targets.loss_matrix(K).toarray(), 3)
    assert (design.shift, design.jumps.shape[0]) == (pytest.approx(1, abs=1e-7), 10)


def test_a_long_ring_is_solved_on_its_triangles():
    K = models.cubic_root_chain(200, 0.4, 0.8, 1.5, 1, periodic=True, sparse=True)
    triangles = [(a % 600, b + 1, b + 2) for b in range(0, 600, 3) for a in (b, b + 3)]
    expected = ml.unrestricted_threshold(models.trimer(1.2, 1.5, 1))
    assert ml.synthesize(K, allowed=triangles).shift == pytest.approx(expected, abs=1e-7)


# By symmetry the program spreads the loss over all 1,140 triples.
def test_redundant_channels_are_pruned():
    design = proved(np.ones((20, 20)), 3)
    assert design.jumps.shape[0] <= 20 * 19 / 2


def test_the_repair_alone_gives_a_proved_design(gaussian, monkeypatch):
    monkeypatch.setattr(channels, "CUTS", [])
    proved(gaussian(6, 6) + 1, 3)


def test_a_solver_that_stops_early_gives_an_error_and_not_a_number(gaussian, monkeypatch):
    monkeypatch.setattr(interior, "MAX_STEPS", 3)
    with pytest.raises(ml.VerificationError, match="shift differs"):
        ml.synthesize(gaussian(8, 8) - 1j, support=3)


def test_a_long_solve_shows_progress(gaussian, monkeypatch):
    shown = []
    monkeypatch.setattr("tqdm.tqdm", lambda steps, desc, **_: shown.append(desc) or steps)
    ml.synthesize(gaussian(6, 6), support=3)
    assert "Solving the semidefinite program" in shown


@pytest.mark.parametrize(
    ("modes", "options"),
    [
        (81, {"support": 4}),
        (30, {"support": 6}),
        (200, {"support": 100}),
        (200, {"support": 3, "allowed": [range(200)]}),
    ],
)
def test_a_program_past_the_limit_is_refused_before_it_is_built(gaussian, modes, options):
    K = gaussian(modes, modes)
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"size limit.*`allowed`"):
        ml.synthesize(K, **options)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2e7
