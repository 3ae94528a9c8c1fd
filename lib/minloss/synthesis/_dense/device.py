"""Turn blocks that nearly add up into channels that do so exactly."""

from collections.abc import Callable

import numpy as np

from minloss.synthesis._dense.scaled import Scaled
from minloss.synthesis._dense.triples import LAST, NEXT, Blocks, Triples, squared
from minloss.synthesis._rows import Rows, on_single_sites
from minloss.synthesis._solution import NEGLIGIBLE

#: From bold to timid: a channel is dropped if it supplies less than this of each bond.
CUTS = (1e-2, 1e-3, 1e-5)
MAX_STEPS, MAX_GRADIENTS = 16, 150


def extract(
    problem: Scaled, sets: Triples, X: Blocks, goal: float, *, thorough: bool
) -> tuple[float, Rows]:
    """Return a shift and rows that attain it, as few as ``goal`` permits.

    Unless it is thorough, this makes only the boldest attempt.
    """
    used = X.diagonal.sum(axis=0) > 1e-14 * X.diagonal.max()
    rates, vectors = np.linalg.eigh(X.take(used).matrices())
    block, k = np.nonzero(rates > 1e-12 * rates[:, -1:])
    sets = Triples(sets.size, sets.modes[:, used][:, block])
    b = (np.sqrt(rates[block, k, None]) * vectors[block, :, k].conj()).T
    shares = sets.shares(_grams(b)).max(axis=0)
    # No device needs more channels than the matrix has entries.
    spare = max(0, len(shares) - sets.size * (sets.size - 1))
    cuts = {max(CUTS[0], np.sort(shares)[spare]), *CUTS}
    attempts = []
    for cut in sorted(cuts, reverse=True):
        kept = Triples(sets.size, sets.modes[:, shares >= cut])
        attempts.append(_rows(problem, kept, _polished(problem, kept, b[:, shares >= cut])))
        if attempts[-1][0] <= goal or not thorough:
            return attempts[-1]
    return min([*attempts, _rows(problem, sets, b)], key=lambda attempt: attempt[0])


def _grams(b: np.ndarray) -> Blocks:
    return Blocks(squared(b), b[NEXT].conj() * b[LAST])


def _moved(b: np.ndarray, Y: Blocks) -> np.ndarray:
    """Return each row times its block."""
    return np.asarray(
        b * Y.diagonal + b[LAST] * Y.bonds[NEXT] + b[NEXT] * Y.bonds[LAST].conj()
    )


def _polished(problem: Scaled, sets: Triples, b: np.ndarray) -> np.ndarray:
    """Adjust the amplitudes by Gauss-Newton steps, until they supply the bonds they hold.

    Near the optimum this costs shift only to second order in what was missing.
    """
    add, masses, b = sets.adder(), np.diag(problem.masses), np.ascontiguousarray(b)
    sizes = squared(b)
    stiffness = add(Blocks(2 * sizes, sizes[NEXT] + sizes[LAST]))
    # Pairs supply the bonds that are far from met.
    missing = problem.f - add(_grams(b))
    far = (np.abs(missing) > stiffness / 4) & (masses == 0)
    wanted = problem.f - missing * far - np.diag(np.abs(missing * far).sum(axis=1))
    yielding = (stiffness > 0) / np.where(stiffness > 0, stiffness, 1)
    scale = problem.unit / problem.scales

    def response(Y: np.ndarray) -> np.ndarray:
        db = _moved(b, sets.blocks(Y))
        conjugate = b.conj()
        bonds = conjugate[NEXT] * db[LAST] + db[NEXT].conj() * b[LAST]
        return add(Blocks(2 * (conjugate * db).real, bonds)) + damping * Y

    best, least, setbacks = b, np.inf, 0
    for _ in range(MAX_STEPS):
        missing = _levelled((wanted - add(_grams(b))) * (stiffness > 0), masses, yielding)
        error = np.sqrt((squared(missing) * yielding).sum() / stiffness.sum())
        setbacks += error > 0.7 * least
        if error < least:
            best, least = b, error
        if np.abs(missing * scale).max() < NEGLIGIBLE / 20 or setbacks > 2:
            break
        damping = error * stiffness
        b = b + _moved(b, sets.blocks(_solved(response, missing, masses, yielding)))
    return best


def _levelled(missing: np.ndarray, masses: np.ndarray, yielding: np.ndarray) -> np.ndarray:
    """Take out the part that a change of the shift supplies."""
    weights = masses.diagonal() * yielding.diagonal()
    level = (weights @ missing.diagonal().real) / (weights @ masses.diagonal())
    return np.asarray(missing - level * masses)


def _solved(
    response: Callable[[np.ndarray], np.ndarray],
    rest: np.ndarray,
    masses: np.ndarray,
    yielding: np.ndarray,
) -> np.ndarray:
    """Solve ``response(Y) = rest`` up to a shift, to two digits, by conjugate gradients."""
    Y, direction = np.zeros_like(rest), rest * yielding
    first = size = np.vdot(rest, direction).real
    for _ in range(MAX_GRADIENTS):
        image = response(direction)
        length = size / np.vdot(direction, image).real
        Y += length * direction
        rest = _levelled(rest - length * image, masses, yielding)
        before, size = size, np.vdot(rest, gradient := rest * yielding).real
        if size < 1e-4 * first:
            break
        direction = gradient + (size / before) * direction
    return Y


def _rows(problem: Scaled, sets: Triples, b: np.ndarray) -> tuple[float, Rows]:
    """Supply each missing coupling by a pair, and level the diagonal by onsite loss."""
    missing, factors = (
        problem.f - sets.adder()(_grams(b)),
        np.sqrt(problem.unit) / problem.v,
    )
    couples = np.abs(missing) * factors * factors[:, None] > NEGLIGIBLE
    needs = problem.needs(missing * (couples | np.eye(sets.size, dtype=bool)))
    pairs = np.argwhere(np.triu(couples, 1))
    root = np.sqrt(np.abs(values := missing[*pairs.T]))
    parts = [
        (sets.modes.T, (b * factors[sets.modes]).T),
        (pairs, np.c_[root, values / root] * factors[pairs]),
        on_single_sites(needs.max() - needs, NEGLIGIBLE),
    ]
    rows = Rows.stack(sets.size, parts)
    return float(needs.max()), rows.take(np.lexsort(rows.sites.T[::-1]))
