"""Targets that change in time."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy import integrate, linalg

import minloss as ml
from minloss.synthesis import _scheduling

pytestmark = pytest.mark.filterwarnings("error")
T, ONE = np.array([[0, 0, 1], [1, 0, 0], [0, 1j, 0]]), np.eye(3)
X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
PRECISE = {"atol": 1e-11, "rtol": 1e-9, "nsteps": 10**5}


def triangle(t):
    return np.array([[0, 0, 1], [1, 0, 0], [0, np.exp(2j * np.pi * t / 4), 0]])


def loop(t):
    w = 2 * np.pi * t / 10
    return X + (np.sin(w) / 2 + 1j * (1 - np.cos(w) / 2)) * Z


def sampled(function, times, **rules):
    return ml.synthesize_schedule([function(t) for t in times], times, **rules)


def propagator(schedule):
    """The time-ordered exponential of the target that is linear between the times."""
    K = [design.target.toarray() for design in schedule.designs]
    U = np.eye(len(K[0]), dtype=complex)
    for A, B, step in zip(K, K[1:], np.diff(schedule.times), strict=False):

        def change(s, u, A=A, B=B, step=step):
            return (-1j * step * (A + s * (B - A)) @ u.reshape(A.shape)).ravel()

        run = integrate.solve_ivp(
            change, (0, 1), U.ravel(), "DOP853", rtol=1e-10, atol=1e-12
        )
        U = run.y[:, -1].reshape(U.shape)
    return U


@pytest.fixture(scope="module")
def triples():
    return ml.synthesize_schedule(triangle, np.linspace(0, 4, 65), support=3)


@pytest.fixture
def solves(monkeypatch):
    calls = []

    def counted(*target, **rules):
        calls.append(target)
        return ml.synthesize(*target, **rules)

    monkeypatch.setattr(_scheduling, "synthesize", counted)
    return calls


def test_a_third_mode_saves_only_if_the_shift_follows(triples):
    assert triples.total == pytest.approx(6.615356, abs=5e-7)
    assert 4 * triples.shifts.max() == pytest.approx(8)
    assert sampled(triangle, np.linspace(0, 4, 9), support=2).total == pytest.approx(8)


def test_the_loop_around_an_exceptional_point():
    schedule = ml.synthesize_schedule(loop, np.linspace(0, 10, 21))
    assert (schedule.lower_bound, schedule.total) == pytest.approx((20, 20))
    assert 10 * schedule.shifts.max() == pytest.approx(30)


# The threshold of the linear target is convex between two times.
@pytest.mark.parametrize("support", [2, 3])
def test_the_bounds_enclose_the_integral_and_close(gaussian, support):
    A, B = gaussian(2, 4, 4)
    coarse, finer, finest = (
        sampled(lambda t: A + t * (B - A), np.linspace(0, 1, n), support=support)
        for n in (2, 3, 7)
    )
    truth = integrate.simpson(finest.shifts, x=finest.times)
    assert coarse.lower_bound < finer.lower_bound < truth < finest.total < finer.total
    assert finest.total - finest.lower_bound < (coarse.total - coarse.lower_bound) / 15
    low, high = finer.prove()
    assert type(low) is type(high) is Fraction
    assert (low, high) == pytest.approx((finer.lower_bound, finer.total), abs=1e-9)


def test_the_bound_sees_a_threshold_that_dips_between_the_times():
    schedule = ml.synthesize_schedule([1j * Z, -3j * Z], [0, 2], support=1)
    low, high = schedule.prove()  # the threshold is 2 |1 - 2t|
    assert (schedule.lower_bound, schedule.total) == pytest.approx((5, 8))
    assert 5 - 1e-9 < low <= 5 and 8 <= high < 8 + 1e-9


def test_the_reach_counts_the_bonds_of_every_time():
    whole = linalg.block_diag(T, 0) + np.diag([0, 0, 1e-3], 1)
    without = whole * (np.arange(4) != 1)
    schedule = ml.synthesize_schedule([without, whole], [0, 1], reach=1)
    assert schedule.reach == 1 and set(schedule.designs[0].allowed) == {(0, 1, 2), (2, 3)}
    inner = [
        ml.synthesize(without + s * (whole - without), reach=1).shift for s in (0.25, 0.75)
    ]
    assert schedule.prove()[0] < np.mean(inner) < schedule.total


def test_a_pattern_that_repeats_is_solved_once(gaussian, solves):
    K, H = gaussian(2, 4, 4)
    times = np.linspace(0, 3, 7)

    def pulsed(t):
        return (1 + t) * K + np.sin(t) * (H + H.conj().T) - 1j * t * np.eye(4)

    schedule = sampled(pulsed, times, support=3)
    assert len(solves) == 1
    least = ml.synthesize(K, support=3).shift
    assert_allclose(schedule.shifts, (1 + times) * least - 2 * times, atol=1e-7)
    schedule.verify()
    sampled(triangle, np.arange(13.0), support=3)
    assert len(solves) == 1 + 4


def test_a_pattern_is_solved_again_if_it_differs_or_has_lost_its_digits(solves):
    targets = [0.1 * T - 1e12j * ONE, 0.1 * T, 0.1 * T + 1e-9 * T.T]
    assert ml.synthesize_schedule(targets, [0, 1, 2]).shifts[1] == pytest.approx(0.1, 1e-12)
    assert len(solves) == 3


@pytest.mark.parametrize(
    ("target", "count"),
    [
        (triangle, 5),
        (lambda t: T + 1e3 * ONE + np.sin(4 * np.pi * t) * np.diag([1, 0, 0]), 9),
        (lambda t: 1e3 * Z + 1j * np.exp(-(((t - 1.5) / 0.1) ** 2)) * X, 5),
        (lambda t: 1j * Z * (t > 1.3), 3),
    ],
    ids=["curved", "hidden period", "narrow pulse", "step"],
)
def test_a_curved_function_is_told_how_many_times_would_do(monkeypatch, target, count):
    with pytest.warns(UserWarning, match="far from linear") as caught:
        ml.synthesize_schedule(target, np.linspace(0, 4, count))
    enough = int(
        re.search(r"(\d+) evenly spaced times would do", str(caught[0].message))[1]
    )
    times = np.linspace(0, 4, enough)
    _scheduling.warn_if_curved(
        target, times, [_scheduling._sample(target(t)) for t in times]
    )
    assert count < enough < 600


def test_a_line_a_slight_ripple_and_a_bracketed_step_draw_no_warning():
    ml.synthesize_schedule(lambda t: (1 + t) * T + 1e15 * ONE, [0, 4])
    ml.synthesize_schedule(lambda t: T * (1 + 1e-4 * np.sin(50 * t)), [0, 4])
    ml.synthesize_schedule(lambda t: 1j * Z * (t > 1), [0, 1, 1 + 1e-9, 2])


def test_warnings_come_once_and_not_from_the_tail_of_a_pulse():
    def faint(size):
        return [[0, size], [0, -1j]]

    ml.synthesize_schedule([faint(1e-9), faint(1)], [0, 1])
    with pytest.warns(RuntimeWarning, match="At t = 0, and at 1 more") as caught:
        ml.synthesize_schedule([faint(1e-9), faint(2e-9)], [0, 1])
    assert len(caught) == 1
    with pytest.warns(RuntimeWarning, match="At t = 0: "):
        ml.synthesize_schedule([1e-6 * np.array(faint(1e-9)), faint(1e-9)], [0, 1])


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"total": 3.0}, "total"),
        ({"lower_bound": 4.0}, "lower bound"),
        ({"times": np.array([0.0, 3.0])}, "total"),
        ({"times": np.arange(3.0)}, "lacks a design"),
        ({"support": 3}, "At t = 0: .*other rules"),
        ({"optimal": False}, "optimal"),
    ],
)
def test_verify_finds_each_fault(changes, fault):
    schedule = ml.synthesize_schedule([T, -T], [0, 2], support=2)
    with pytest.raises(ml.VerificationError, match=fault):
        replace(schedule, **changes).verify()


# Without a jump, a particle follows the target, damped by exp(-total/2).
def test_qutip_runs_the_target_for_one_particle(triples, gaussian):
    uneven = ml.synthesize_schedule(gaussian(4, 3, 3), [1, 1.1, 1.5, 1.6], support=2)
    for schedule in (triples, uneven):
        H, c_ops = schedule.to_qutip()
        ends = schedule.times[[0, -1]]
        rho = qutip.mesolve(H, qutip.basis(4, 1), ends, c_ops, options=PRECISE).states[-1]
        psi = propagator(schedule)[:, 0] * np.exp(-schedule.total / 2)
        expected = linalg.block_diag(1 - np.vdot(psi, psi), np.outer(psi, psi.conj()))
        assert_allclose(rho.full(), expected, atol=1e-7)


# Two particles follow it independently, and are damped twice as fast.
@pytest.mark.parametrize("sign", [1, -1], ids=["bosons", "fermions"])
def test_qutip_runs_the_target_for_two_particles(gaussian, sign):
    schedule = ml.synthesize_schedule(gaussian(3, 3, 3), [0, 0.1, 0.3], support=2)
    if sign == 1:
        c = qutip.enr_destroy([3, 3, 3], 2)
        vacuum = qutip.enr_fock([3, 3, 3], 2, [0, 0, 0])
    else:
        c, vacuum = [qutip.fdestroy(3, a) for a in range(3)], qutip.basis([2] * 3, [0] * 3)
    H, c_ops = schedule.to_qutip(operators=c)
    start = c[0].dag() * c[1].dag() * vacuum
    rho = qutip.mesolve(H, start, [0, 0.3], c_ops, options=PRECISE).states[-1]
    U = propagator(schedule) * np.exp(-schedule.total / 2)
    first, second = (sum(U[a, b] * c[a].dag() for a in range(3)) for b in (0, 1))
    psi = first * second * vacuum
    assert_allclose((rho * psi).full(), (psi.norm() ** 2 * psi).full(), atol=1e-7)


def test_the_operators_are_few_and_keep_to_the_support(triples):
    H, c_ops = triples.to_qutip()
    assert len(c_ops) == 4 and H.num_elements == 3
    pairs = sampled(triangle, np.linspace(0, 2, 24) ** 2, support=2)
    for schedule in (triples, pairs):
        c_ops, times = schedule.to_qutip()[1], schedule.times
        for j in (0, 7, 22):
            B = np.array(
                [c(0.3 * times[j] + 0.7 * times[j + 1]).full()[0, 1:] for c in c_ops]
            )
            M = [
                ml.targets.loss_matrix(x.target, x.shift) for x in schedule.designs[j:][:2]
            ]
            assert_allclose(B.conj().T @ B, (0.3 * M[0] + 0.7 * M[1]).toarray(), atol=1e-9)
            assert np.count_nonzero(B, axis=1).max() <= schedule.support


def test_loss_to_spare_is_restored_just_while_the_shift_is_negative():
    schedule = ml.synthesize_schedule([[[-1j]], [[1j]]], [0, 2])
    with pytest.warns(UserWarning, match="up to 2 less"):
        assert schedule.to_qutip()[1] == schedule.to_qutip(keep_loss=False)[1] == []
    H, c_ops = schedule.to_qutip(keep_loss=True)
    rho = qutip.mesolve(H, qutip.basis(2, 1), [0, 2], c_ops, options=PRECISE).states[-1]
    assert rho[1, 1] == pytest.approx(np.exp(-1))


def test_the_summaries_show_both_integrals(triples):
    assert re.fullmatch(
        r"Schedule\(modes=3, times=65, support=3, total=6.615\d+, lower_bound=6.613\d+\)",
        repr(triples),
    )
    header, _, values = triples._repr_markdown_().splitlines()
    assert header == "| modes | times | support | shift | total | proved lower bound |"
    assert values.startswith("| 3 | 65, from 0 to 4 | 3 | 1 to 2 | 6.615356 | 6.613")
