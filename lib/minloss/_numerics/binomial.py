"""The ends of exact binomial intervals.

SciPy's inverse beta function is wrong for some large counts, so it only proposes an end.
The distribution function judges it, and bisection replaces an end that fails. From a
million clicks and misses on, SciPy's distribution function loses digits too, and a
saddle-point expansion takes its place.
"""

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv, ndtr

#: A proposal is moved outwards by this share of itself, to settle on the safe side.
NUDGE = 1e-14
#: It is kept if it leaves out at least this share of the tail.
TIGHT = 1 - 1e-8
#: From this many clicks and misses on, the expansion is good to 1e-9.
MANY = 1e6


def lower_end(k: np.ndarray, n: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """Return the probability at which ``k`` or more of ``n`` have the chance ``tail``."""
    a, b = np.maximum(k, 1), n - np.maximum(k, 1) + 1
    proposed = betaincinv(a, b, tail) * (1 - NUDGE)
    return np.where(k == 0, 0.0, _settled(a, b, tail, proposed, outer=0.0))


def upper_end(k: np.ndarray, n: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """Return the probability at which ``k`` or fewer of ``n`` have the chance ``tail``."""
    a, b = np.minimum(k + 1, n), np.maximum(n - k, 1)
    proposed = np.minimum(betainccinv(a, b, tail) * (1 + NUDGE), 1)
    return np.where(k == n, 1.0, _settled(a, b, tail, proposed, outer=1.0))


def _settled(
    a: np.ndarray,
    b: np.ndarray,
    tail: np.ndarray,
    proposed: np.ndarray,
    outer: float,
) -> np.ndarray:
    ends = np.array(proposed)
    share = _chance(a, b, ends, outer) / tail
    if (wrong := ~((share >= TIGHT) & (share <= 1))).any():
        a, b, tail = (np.asarray(x)[wrong] for x in (a, b, tail))
        # Positive floats are ordered as the integers with the same bits.
        safe, unsafe = (np.full(len(a), end).view(np.int64) for end in (outer, 1 - outer))
        while (abs(safe - unsafe) > 1).any():
            middle = (safe + unsafe) // 2
            holds = _chance(a, b, middle.view(float), outer) <= tail
            safe, unsafe = np.where(holds, middle, safe), np.where(holds, unsafe, middle)
        ends[wrong] = safe.view(float)
    return ends


def _chance(a: np.ndarray, b: np.ndarray, x: np.ndarray, outer: float) -> np.ndarray:
    """Return the weight of the beta distribution between ``x`` and ``outer``, 0 or 1."""
    few, chance = np.minimum(a, b) < MANY, np.empty_like(x)
    chance[few] = (betaincc if outer else betainc)(a[few], b[few], x[few])
    if not few.all():
        a, b, x = a[~few], b[~few], x[~few]
        excess = x * b - (1 - x) * a
        blur = 1.5 * np.finfo(float).eps * x * b  # its round-off, taken on the safe side
        chance[~few] = (
            _saddle(b, a, blur - excess) if outer else _saddle(a, b, blur + excess)
        )
    return chance


def _saddle(a: np.ndarray, b: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Return the weight below ``(a + excess)/(a + b)``, by Lugannani and Rice's formula."""
    width = np.sqrt(a * b / (a + b))
    u = np.clip(excess / width, -40, 40)
    # This is the series of (2*(t - log(1 + t))/t**2 - 1)/t, for t up to 0.04.
    series = np.polynomial.Polynomial([-2 * (-1) ** j / (j + 3) for j in range(12)])
    skew = width**3 * (series(u * width / a) / a**2 - series(-u * width / b) / b**2)
    stretch = np.sqrt(1 + u * skew)
    density = np.exp(-((u * stretch) ** 2) / 2) / np.sqrt(2 * np.pi)
    return ndtr(u * stretch) - density * skew / (stretch * (1 + stretch))
