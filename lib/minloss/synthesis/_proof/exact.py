"""Check a device and a witness in integer arithmetic. This file uses nothing of minloss.

A site is an integer. Its remainder by ``size`` is its orbital, and adding a multiple of
``size`` translates it; a finite system has only the sites below ``size``. A matrix is a
list of entries, each of which stands for all its translates. Integers are Python's, held
in NumPy arrays of objects, except in `gram`, which checks that its machine integers
cannot overflow.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

#: An amplitude has two digits of this many bits.
DIGIT = 22
#: The cell ``(r1, ..., rd)`` holds the sites ``size * (r1*BASE**(d-1) + ... + rd) + a``.
BASE = 2**13


class Refuted(ArithmeticError):
    """A device or a witness is not what it is claimed to be."""


class Entries(NamedTuple):
    s: np.ndarray
    t: np.ndarray
    re: np.ndarray
    im: np.ndarray


class Problem(NamedTuple):
    size: int
    dimensions: int
    #: The loss pattern, in units of ``2**power``.
    F: Entries
    power: int
    support: int | None
    allowed: Sequence[Sequence[int]] | None
    reach: int | None
    #: Entries of ``F`` up to this size are no bonds when ``reach`` is counted.
    noise: Fraction


class Device(NamedTuple):
    """Channels that add up to ``shift + F``. Rates are in the unit of ``F``."""

    shift: int
    #: The amplitude of channel ``s`` on the site ``t``, in units of ``2**power``.
    rows: Entries
    power: int
    #: Blocks ``[[rate, z], [conj(z), rate]]`` on two sites, and a rate for each orbital.
    pairs: Entries
    pair_rates: np.ndarray
    onsite: np.ndarray


def pattern(size: int, s: Any, t: Any, K: np.ndarray, most: int) -> tuple[Entries, int]:
    """Return ``F = i(K - K^H)`` from floats, in a unit ``2**power <= 2**most``."""
    mantissas, exponents = np.frexp([K.real, K.imag])
    power = int((exponents - 53)[mantissas != 0].min(initial=most))
    shifts = np.where(mantissas != 0, exponents - 53 - power, 0).astype(object)
    re, im = np.ldexp(mantissas, 53).astype(np.int64).astype(object) << shifts
    return total(size, Entries(s, t, -im, re), Entries(t, s, -im, -re)), power


def total(size: int, *terms: Entries) -> Entries:
    """Add matrices. Each nonzero entry comes once, with its row in the first cell."""
    s, t, re, im = map(np.concatenate, zip(*terms, strict=True))
    order = np.lexsort((t := t - s + s % size, s := s % size))
    s, t, re, im = s[order], t[order], re[order], im[order]
    first = np.flatnonzero(np.r_[True, (s[1:] != s[:-1]) | (t[1:] != t[:-1])][: len(s)])
    re, im = np.add.reduceat(re, first), np.add.reduceat(im, first)
    kept = (re != 0) | (im != 0)
    return Entries(s[first][kept], t[first][kept], re[kept], im[kept])


def _whole(*arrays: Any) -> list[np.ndarray]:
    """Return Python's integers, which cannot overflow. Any other number is an error."""
    return [np.frompyfunc(operator.index, 1, 1)(np.asarray(x, object)) for x in arrays]


def diagonal(rates: np.ndarray, sites: Any = None) -> Entries:
    sites = np.arange(len(rates)) if sites is None else sites
    return Entries(sites, sites, rates, 0 * rates)


def gram(rows: Entries, doublings: int) -> Entries:
    """Return the sum of ``conj(b_s) b_t`` over the rows ``b``, times ``2**doublings``."""
    sites, columns = np.unique(rows.t, return_inverse=True)
    parts, shape = np.array([rows.re, rows.im], np.int64), (len(rows.s) + 1, len(sites))
    crowd = np.bincount(columns).max(initial=0)
    repeated = len(np.unique(rows.s * len(sites) + columns)) < len(columns)
    if repeated or np.abs(parts.astype(float)).max(initial=0) >= 4**DIGIT or crowd >= 2**16:
        raise Refuted("The amplitudes are too large or too many to be multiplied exactly.")
    (a, b), (c, d) = (
        [sparse.csr_array((x, (rows.s, columns)), shape) for x in digits]
        for digits in np.divmod(parts, 2**DIGIT)
    )
    s, t = ((used := abs(a) + abs(b) + c + d != 0).T @ used).nonzero()

    def number(high: Any, middle: Any, low: Any) -> np.ndarray:
        x, y, z = (sparse.csr_array(p)[s, t].astype(object) for p in (high, middle, low))
        return ((((x << DIGIT) + y) << DIGIT) + z) << doublings

    if not len(s):
        return diagonal(np.zeros(0, dtype=object))
    # With the amplitude (a + ib) 2**DIGIT + (c + id), these sums stay below 2**62.
    even, odd, ab, cd = a.T @ c + b.T @ d, a.T @ d - b.T @ c, a.T @ b, c.T @ d
    re = number(a.T @ a + b.T @ b, even + even.T, c.T @ c + d.T @ d)
    return Entries(sites[s], sites[t], re, number(ab - ab.T, odd - odd.T, cd - cd.T))


def upper_bound(problem: Problem, device: Device) -> Fraction:
    """Return the shift of a device, if its channels are permitted and add up exactly."""
    size, rows, (s, t, re, im), rates = (
        problem.size,
        device.rows,
        device.pairs,
        device.pair_rates,
    )
    re, im, rates, onsite = _whole(re, im, rates, device.onsite)
    if (s == t).any() or (rates < 0).any() or (rates**2 < re**2 + im**2).any():
        raise Refuted("A block on two modes is not positive.")
    if len(onsite) != size or (onsite < 0).any():
        raise Refuted("A single mode has gain.")
    widest = max(np.bincount(rows.s).max(initial=0), 2 * bool(len(s)))
    if widest > (problem.support or widest):
        raise Refuted(f"A channel reaches {widest} modes.")
    if problem.allowed is not None or problem.reach is not None:
        channels, permitted = defaultdict(list), rules(problem)
        for channel, site in zip(rows.s.tolist(), rows.t.tolist(), strict=True):
            channels[channel].append(site)
        for sites in [*channels.values(), *zip(s.tolist(), t.tolist(), strict=True)]:
            if not permitted(sites):
                raise Refuted(f"No channel may reach the modes {list(sites)}.")
    left = total(
        size,
        gram(rows, 2 * device.power - problem.power),
        Entries(s, t, re, im),
        Entries(t, s, re, -im),
        diagonal(rates, s),
        diagonal(rates, t),
        diagonal(onsite - operator.index(device.shift)),
        problem.F._replace(re=-problem.F.re, im=-problem.F.im),
    )
    if len(left.s):
        raise Refuted(
            f"The channels miss the entry ({left.s[0]}, {left.t[0]}) of the loss."
        )
    return device.shift * Fraction(2) ** problem.power


def state_bound(
    problem: Problem, re: Any, im: Any, turns: list[tuple[int, int]]
) -> Fraction:
    """Return ``-<v|F|v>/<v|v>``, which no device of any support can go below.

    On a lattice ``v`` is a plane wave, which gains ``(p + iq)/(p - iq)`` along each axis.
    """
    (s, t, x, y), sum_ = problem.F, Fraction(0)
    re, im = _whole(re, im)
    if not len(re) == len(im) == problem.size:
        raise Refuted("The state does not have one amplitude for each orbital.")
    codes, b = np.divmod(t, problem.size)
    u, w = re[s] * re[b] + im[s] * im[b], re[s] * im[b] - im[s] * re[b]
    for code in np.unique(codes).tolist():
        here = codes == code
        real, imag = (u * x - w * y)[here].sum(), (u * y + w * x)[here].sum()
        for p, q in reversed(turns):
            code, digit = divmod(code + BASE // 2, BASE)
            cos, sin = (
                Fraction(p * p - q * q, p * p + q * q),
                Fraction(2 * p * q, p * p + q * q),
            )
            sin *= 1 if digit > BASE // 2 else -1
            for _ in range(abs(digit - BASE // 2)):
                real, imag = real * cos - imag * sin, real * sin + imag * cos
        if code:
            raise Refuted("The wave has too few axes.")
        sum_ += real
    return -sum_ / (re**2 + im**2).sum() * Fraction(2) ** problem.power


def witness_bound(problem: Problem, weights: np.ndarray, upper: Entries) -> Fraction:
    """Return ``-Tr(QF)/Tr(Q)``, if ``Q`` is positive definite on every permitted set.

    ``Q`` has ``weights`` on its diagonal, the entries ``upper``, and their mirror images.
    """
    size, F = problem.size, problem.F
    [weights], upper = _whole(weights), Entries(upper.s, upper.t, *_whole(*upper[2:]))
    Q = total(
        size, diagonal(weights), upper, Entries(upper.t, upper.s, upper.re, -upper.im)
    )
    if len(weights) != size or (weights <= 0).any() or ((upper.t == upper.s).any()):
        raise Refuted("The diagonal of the witness is not positive.")
    span = 2**62 // size
    keys, values = Q.s * span + Q.t, np.c_[np.array([Q.re, Q.im]), [0, 0]]

    def entries(s: np.ndarray, t: np.ndarray) -> np.ndarray:
        wanted = s % size * span + t - s + s % size
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return values[:, np.where(keys[places] == wanted, places, -1)]

    anywhere = problem.allowed is None and problem.reach is None and not problem.dimensions
    crowded = anywhere and problem.support == 3 and 16 * len(Q.s) > size**2
    if crowded and not _definite_on_triples(*entries(*np.indices((size, size)))):
        raise Refuted("The witness is not positive on a permitted set of modes.")
    for level in () if crowded else _levels(problem, Q):
        while len(sets := np.array(list(islice(level, 20_000)))):
            if not _definite(*entries(sets.T[:, None], sets.T[None, :])):
                raise Refuted("The witness is not positive on a permitted set of modes.")
    re, im = entries(F.s, F.t)
    overlap = (re * F.re + im * F.im).sum()
    return -Fraction(overlap, weights.sum()) * Fraction(2) ** problem.power


def _definite(re: np.ndarray, im: np.ndarray) -> bool:
    """Test many Hermitian blocks by Bareiss's elimination. Its pivots are their minors."""
    previous = 1
    while len(re):
        if ((pivot := re[0, 0]) <= 0).any():
            return False
        a, b, c, d = re[1:, :1], im[1:, :1], re[:1, 1:], im[:1, 1:]
        re = (pivot * re[1:, 1:] - a * c + b * d) // previous
        im = (pivot * im[1:, 1:] - a * d - b * c) // previous
        previous = pivot
    return True


def _definite_on_triples(re: np.ndarray, im: np.ndarray) -> bool:
    """Test all blocks of up to three modes of a matrix whose diagonal is positive.

    The triples with one first mode share the first step of their elimination.
    """
    for a in range(len(re) - 1):
        pivot, x, y, rest = re[a, a], re[a, a + 1 :], im[a, a + 1 :], np.s_[a + 1 :]
        minors = pivot * re.diagonal()[rest] - x * x - y * y
        b, c = np.triu_indices(len(x), 1)
        u = pivot * re[rest, rest][b, c] - x[b] * x[c] - y[b] * y[c]
        w = pivot * im[rest, rest][b, c] - x[b] * y[c] + y[b] * x[c]
        if (minors <= 0).any() or (minors[b] * minors[c] <= u * u + w * w).any():
            return False
    return True


def _levels(problem: Problem, Q: Entries) -> Iterator[Iterator[tuple[int, ...]]]:
    """Yield sets, one size at a time, on which positivity implies it on all permitted ones.

    A block is positive if its connected parts are, and those are permitted sets too. A
    connected set grows from its first site, which a translation puts in the first cell.
    """
    size, width = problem.size, problem.support or math.inf
    if problem.reach is None and problem.allowed is not None:
        pools = [sorted(set(pool)) for pool in problem.allowed]
        yield from (
            combinations(pool, int(min(width, len(pool)))) for pool in pools if pool
        )
    elif problem.reach is None and not problem.dimensions and 4 * len(Q.s) > size**2:
        yield combinations(range(size), int(min(width, size)))
    elif problem.reach is None and problem.dimensions and problem.support is None:
        raise Refuted("Only a plane wave is a witness against any support.")
    elif width > 1:
        permitted, neighbours = rules(problem), _neighbours(size, Q.s, Q.t)
        sets: Any = zip(Q.s[Q.t > Q.s].tolist(), Q.t[Q.t > Q.s].tolist(), strict=True)
        while sets := list(filter(permitted, sets)):
            yield iter(sets)
            if len(sets[0]) == width:
                return
            sets = {
                tuple(sorted((*members, other)))
                for members in sets
                for site in members
                for other in neighbours(site)
                if other > members[0] and other not in members
            }


def _neighbours(size: int, s: np.ndarray, t: np.ndarray) -> Callable[[int], list[int]]:
    starts, steps = np.searchsorted(s, np.arange(size + 1)).tolist(), (t - s).tolist()
    return lambda x: [x + d for d in steps[starts[x % size] : starts[x % size + 1]]]


def rules(problem: Problem) -> Callable[[Sequence[int]], bool]:
    """Return a test of whether some sites lie in one allowed set, and within the reach."""
    size, F, holders, near = problem.size, problem.F, defaultdict(list), []
    for pool in map(frozenset, problem.allowed or ()):
        for mode in pool:
            holders[mode].append(pool)
    if problem.reach is not None:
        least = math.floor((problem.noise / Fraction(2) ** problem.power) ** 2)
        bond = F.re**2 + F.im**2 > least
        neighbours = _neighbours(size, F.s[bond], F.t[bond])
        for mode in range(size):
            found, edge = {mode}, {mode}
            for _ in range(problem.reach):
                if not (edge := {y for x in edge for y in neighbours(x)} - found):
                    break
                found |= edge
            near.append({site - mode for site in found})

    def permitted(sites: Sequence[int]) -> bool:
        listed = problem.allowed is None or len(sites) == 1
        if not listed and not any(pool.issuperset(sites) for pool in holders[sites[0]]):
            return False
        return not near or all(y - x in near[x % size] for x, y in combinations(sites, 2))

    return permitted
