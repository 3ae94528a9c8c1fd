"""Choose the construction that is optimal for a target and a support."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from minloss._numerics.linalg import (
    components,
    identity,
    onsite_rows,
)
from minloss._numerics.runtime import one_blas_thread, progress
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis._dense import descent
from minloss.synthesis._direct import elimination, ordering, pairs, unrestricted
from minloss.synthesis._program import families
from minloss.synthesis._program.search import Search
from minloss.synthesis._solution import (
    NEGLIGIBLE,
    Bounds,
    PureWitness,
    Solution,
    expectation,
)
from minloss.synthesis._wiring import Wiring

#: Above this many modes, narrow channels are sought even if any support is permitted.
LARGE = 500
NARROW = 8
#: From this many modes on, a tolerance makes the first-order method the quicker.
HASTY = 24


class PastTheLimit(Exception):
    """A component needs a semidefinite program that is too large."""

    def __init__(self, wiring: Wiring) -> None:
        self.wiring = wiring


def solve(
    F: sparse.csr_array, wiring: Wiring, tolerance: float = 0.0, unit: float = 1.0
) -> Solution:
    """Plan every component before solving any, so that a refusal comes at once.

    The ``unit`` in which ``F`` and ``tolerance`` are given only serves to show progress.
    """
    if route := _direct_route(F, wiring):
        return route()
    # A channel that spans two components can be cut in two, so each is solved alone.
    pieces = [modes for modes in components(F) if len(modes) > 1]
    if len(pieces[0]) == F.shape[0]:
        return _general_route(F, wiring, tolerance, unit)()
    parts = [(F[modes][:, modes], wiring.within(modes)) for modes in pieces]
    routes = [
        _direct_route(*part) or _general_route(*part, tolerance, unit) for part in parts
    ]
    solutions = [route() for route in progress(routes, "Solving components")]
    return _joined(F, pieces, solutions)


def _direct_route(F: sparse.csr_array, wiring: Wiring) -> Callable[[], Solution] | None:
    size = F.shape[0]
    if wiring.is_free and size <= LARGE:
        return partial(unrestricted.solve, F)
    if wiring.width == 2:
        return partial(pairs.solve, F)
    narrow = Wiring(size, NARROW) if wiring.is_free else wiring
    if (order := ordering.narrow_order(F, narrow, last=set())) is not None:
        return partial(_eliminated, F, narrow, order)
    return partial(unrestricted.solve, F) if wiring.is_free else None


def _general_route(
    F: sparse.csr_array, wiring: Wiring, tolerance: float, unit: float
) -> Callable[[], Solution]:
    if (phases := pairs.unfrustrated_phases(F)) is not None:
        return partial(pairs.solve_unfrustrated, F, phases)
    sites = SiteMatrix.of(F)
    first_order = descent.Descent(sites, tolerance, unit)
    if descent.applies(wiring) and families.is_dense(sites, wiring):
        if wiring.size > families.MAX_DENSE:
            return partial(_searched, F, first_order.run)
        if tolerance and wiring.size >= HASTY:
            return partial(_searched, F, first_order.run_hastily)
    if (search := Search(sites, wiring, tolerance)).is_within_limits():
        return partial(_searched, F, search.run)
    if descent.applies(wiring):
        return partial(_searched, F, first_order.run)
    raise PastTheLimit(wiring)


def _searched(F: sparse.csr_array, run: Callable[[float], Bounds]) -> Solution:
    with one_blas_thread():
        floor = unrestricted.floor(F)
    shift, rows, witness, finished = run(floor.shift)
    proof = floor.witness if witness is None else witness.to_sparse()
    return Solution(shift, rows.to_sparse(), proof, finished)


def _eliminated(F: sparse.csr_array, wiring: Wiring, order: list[int]) -> Solution:
    shift, witness, peaks = unrestricted.floor(F)
    order = ordering.narrow_order(F, wiring, last=peaks) or order
    loss = F + shift * identity(F.shape[0])
    return Solution(shift, elimination.factor(loss, order), witness)


def _joined(
    F: sparse.csr_array, pieces: list[np.ndarray], solutions: list[Solution]
) -> Solution:
    """Top every mode up to the shift of the dearest component. The best witness serves."""
    size, needs, rows = F.shape[0], -F.diagonal().real, []
    modes, witness, bound = np.array([needs.argmax()]), None, needs.max()
    for piece, (shift, jumps, *_) in zip(pieces, solutions, strict=True):
        needs[piece] = shift
        entries = (jumps.data, piece[jumps.indices], jumps.indptr)
        rows.append(sparse.csr_array(entries, shape=(jumps.shape[0], size)))
    shift = float(needs.max())
    jumps = sparse.vstack([*rows, onsite_rows(shift - needs, NEGLIGIBLE)], format="csr")

    for piece, solution in zip(pieces, solutions, strict=True):
        if solution.shift > bound:
            proved = -expectation(solution.witness, F[piece][:, piece])
            if proved > bound:
                modes, witness, bound = piece, solution.witness, proved
    finished = all(solution.finished for solution in solutions)
    spread = sparse.csr_array(identity(size)[:, modes])
    if witness is None or isinstance(witness, PureWitness):
        vector = np.ones(1, dtype=complex) if witness is None else witness.vector
        return Solution(shift, jumps, PureWitness(spread @ vector), finished)
    return Solution(shift, jumps, sparse.csr_array(spread @ witness @ spread.T), finished)
