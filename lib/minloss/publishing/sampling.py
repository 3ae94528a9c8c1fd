"""Sampling distributions of statistics, from one pool of simulated realisations."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from minloss import _inputs

#: The share of the pool, at each end, that a fitted tail replaces.
TAIL = 0.05
SETS = 10_000


def resample(pool: Any, size: int, *, seed: int) -> np.ndarray:
    """Draw many sets of ``size`` values, one in each row, from the law behind a pool.

    Plain resampling never exceeds the pool's own extremes, and a set's maximum lies
    beyond them with the probability ``size / len(pool)``. That is far more than a 99.9%
    range may leave out. So each tail follows a generalised Pareto law, the limiting form
    of a tail, fitted by probability-weighted moments.
    """
    values = np.sort(_inputs.numbers("pool", pool))
    if values.ndim != 1 or len(values) < 1000:
        _inputs.reject("pool", "list at least 1000 numbers", f"its shape is {values.shape}")
    size, seed = _inputs.integer("size", size, 1), _inputs.integer("seed", seed, 0)
    ranks, places, low, high = _ranks(len(values), size, seed)
    draws = values[places]
    draws[low] = -_upper_tail(-values[::-1], ranks[low] / TAIL)
    draws[high] = _upper_tail(values, (1 - ranks[high]) / TAIL)
    return draws.reshape(SETS, size)


@lru_cache(maxsize=1)
def _ranks(pool: int, size: int, seed: int) -> tuple[np.ndarray, ...]:
    """Return uniform ranks, their places in the pool, and which lie in each tail.

    A table of statistics asks for the same ones many times in a row.
    """
    ranks = np.random.default_rng(seed).random(SETS * size)
    low, high = np.flatnonzero(ranks < TAIL), np.flatnonzero(ranks > 1 - TAIL)
    return ranks, (ranks * pool).astype(int), low, high


def _upper_tail(values: np.ndarray, beyond: np.ndarray) -> np.ndarray:
    """Return the values that the given fractions of the fitted tail exceed."""
    count = round(TAIL * len(values))
    threshold = values[-count - 1]
    excess = values[-count:] - threshold
    mean, weighted = excess.mean(), (excess * np.linspace(1, 0, count)).mean()
    if mean - 2 * weighted <= 0:  # the tail is a single value
        return np.full(len(beyond), values[-1])
    ratio = mean / (mean - 2 * weighted)
    return stats.genpareto.isf(beyond, 2 - ratio, threshold, 2 * weighted * ratio)
