"""Confidence intervals against the distribution function, for all counts and sizes."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from minloss.certification import clopper_pearson


@pytest.mark.parametrize("alpha", [0.9, 0.01, 1e-7, 1e-100])
def test_each_end_leaves_out_its_tail_and_no_less(rng, alpha):
    n = np.floor(2 ** rng.uniform(0, 53, 300))
    k = np.floor((n + 1) ** rng.random(300))
    k = np.r_[k[:100], (n - k)[100:200], np.floor(n * rng.random(300))[200:], 999, 1000]
    n = np.r_[n, 1e9, 1e9]
    low, high = clopper_pearson(k, n, error_probability=alpha)
    assert np.all((low <= k / n) & (k / n <= high))
    step = 1e-6 * (high - low) + 4 * np.spacing(high)
    few = (
        np.minimum(k, n - k) < 1e7
    )  # beyond that SciPy is no judge: see the integral below
    sides = [
        (k > 0, lambda p: stats.binom.sf(k - 1, n, p), low, np.minimum(low + step, 1)),
        (k < n, lambda p: stats.binom.cdf(k, n, p), high, np.maximum(high - step, 0)),
    ]
    for inner, tail, end, inside in sides:
        assert np.all(tail(end)[inner & few] <= alpha / 2)
        assert np.all(tail(inside)[inner & few] > alpha / 2)


@pytest.mark.parametrize(("k", "n"), [(999, 10**9), (1000, 10**9), (3, 2**53), (40, 90)])
def test_the_ends_agree_with_a_sum_in_high_precision(k, n):
    def at_most(count, p):
        p = mp.mpf(float(p))
        return sum(mp.binomial(n, j) * p**j * (1 - p) ** (n - j) for j in range(count + 1))

    low, high = clopper_pearson(k, n, error_probability=0.01)
    with mp.workdps(50):
        tails = [float(1 - at_most(k - 1, low)), float(at_most(k, high))]
    assert all(0.005 * (1 - 2e-7) < tail <= 0.005 for tail in tails)


@pytest.mark.parametrize("alpha", [0.9, 0.01, 1e-100])
@pytest.mark.parametrize(
    ("k", "n"),
    [(1e6, 2.1e6), (1e7, 1e15), (1e12, 2e12 - 1), (3e14, 1e15), (2**53 - 1e10, 2**53)],
)
def test_the_ends_of_large_counts_agree_with_an_integral_in_high_precision(k, n, alpha):
    def beyond(a, b, p, side):
        def log_density(x):
            return (a - 1) * mp.log(x) + (b - 1) * mp.log1p(-x)

        a, b, p = map(mp.mpf, (a, b, float(p)))
        width, edge = side * mp.sqrt(a * b / (a + b) ** 3), log_density(p)
        shape = mp.quad(
            lambda z: mp.exp(log_density(p + z * width) - edge),
            [0, 1, 3, 9],
            method="gauss-legendre",
            maxdegree=4,
        )
        return shape * abs(width) * mp.exp(edge) / mp.beta(a, b)

    low, high = clopper_pearson(k, n, error_probability=alpha)
    step = 1e-6 * (high - low) + 4 * np.spacing(high)
    with mp.workdps(35):
        for a, b, end, side in [(k, n - k + 1, low, -1), (k + 1, n - k, high, 1)]:
            tails = [beyond(a, b, p, side) for p in (end, end - side * step)]
            assert tails[0] <= alpha / 2 < tails[1]


@pytest.mark.parametrize("p", [1e-3, 0.3, 0.5])
def test_huge_counts_reach_the_normal_limit(p):
    n = 10**15
    low, high = clopper_pearson(round(p * n), n, error_probability=0.01)
    width = stats.norm.isf(0.005) * np.sqrt(p * (1 - p) / n)
    assert [p - low, high - p] == pytest.approx([width] * 2, rel=1e-4, abs=0)


def test_more_trials_than_floats_can_count_are_refused():
    with pytest.raises(ValueError, match="at most 2"):
        clopper_pearson(1, 1e16, error_probability=0.01)
