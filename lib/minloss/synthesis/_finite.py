"""From a finite target to its design."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from minloss import _inputs
from minloss._numerics.linalg import (
    identity,
    largest_entry,
    off_diagonal,
    suits_bisection,
    top_eigenvalue,
)
from minloss.synthesis._dense.descent import MAX_MODES
from minloss.synthesis._design import Design
from minloss.synthesis._proof.floats import GAP
from minloss.synthesis._routes import PastTheLimit, solve
from minloss.synthesis._solution import (
    checked_tolerance,
    expectation,
    warn_if_drowned,
    warn_if_erased,
    warn_if_open,
)
from minloss.synthesis._wiring import Wiring
from minloss.targets import comparison_matrix, hamiltonian, loss_matrix

#: Up to this many modes, a refusal can afford two eigenvalues.
QUICK = 1000


def synthesize(
    target: Any,
    *,
    support: int | None = None,
    allowed: Iterable[Iterable[int]] | None = None,
    reach: int | None = None,
    tolerance: float | None = None,
) -> Design:
    """Return the reservoirs that realise a target with the least uniform loss.

    Parameters
    ----------
    target
        The matrix ``K``: a NumPy array, a nested list, a SciPy sparse matrix, a SymPy
        matrix of numbers or a QuTiP operator. It is not modified.
    support
        The most modes that one channel may reach. None means no restriction.
    allowed
        The sets of modes that can be wired to one reservoir, with modes counted from
        zero. A channel may reach one such set or any part of it, subject to ``support``.
        Loss on a single mode is always permitted. None means no restriction.
    reach
        No two modes of a channel are more than this many bonds of ``F`` apart. None means
        any range.
    tolerance
        A search may stop once ``shift - lower_bound`` is at most this, in the units of
        ``K``. None means that it goes on until the bounds meet or its budget is spent.
        At support 3 it saves much time on a dense target of 24 to 400 modes.

    Returns
    -------
    Design
        The jumps and the witness, after `Design.verify` has accepted both. If a search
        ends before the two bounds meet, `Design.optimal` is false. A warning says so,
        unless they are within ``tolerance``.

    Raises
    ------
    ValueError
        If the loss couples two modes that no channel may reach together, or if the
        target needs a semidefinite program that is past the size limit.
    VerificationError
        If round-off defeats the calculation. No unchecked bound is ever returned.

    Examples
    --------
    >>> K = [[0, 0, 1], [1, 0, 0], [0, 1j, 0]]
    >>> synthesize(K, support=2)
    Design(modes=3, support=2, channels=3, shift=2, lower_bound=2)
    >>> synthesize(K, support=3)
    Design(modes=3, support=3, channels=1, shift=1, lower_bound=1)
    >>> round(synthesize(K, allowed=[(0, 1), (1, 2), (0, 2)]).shift, 6)
    2.0
    """
    K = _inputs.square("target", target)
    if support is not None:
        support = _inputs.integer("support", support, 1)
    sets = None if allowed is None else _inputs.mode_sets("allowed", allowed, K.shape[0])
    if reach is not None:
        reach = _inputs.integer("reach", reach, 1)
    tolerance = checked_tolerance(tolerance)
    F, precision = loss_matrix(K), _inputs.precision(target)
    noise = _inputs.noise_floor(K, precision)

    # Uniform loss and the unit of energy do not affect the channels: take both out.
    offset = float(F.diagonal().real.min())
    centred = _inputs.cleaned(F - offset * identity(F.shape[0]), noise)
    warn_if_erased(
        largest_entry(off_diagonal(F) - off_diagonal(centred)),
        largest_entry(centred),
        precision,
    )
    wiring = Wiring.of(centred, support, sets, reach)
    _check_couplings(centred, support, wiring)
    unit = largest_entry(centred) or 1.0
    warn_if_drowned(_weakest_component(centred), unit)
    try:
        solution = solve(centred / unit, wiring, (tolerance or 0.0) / unit, unit)
    except PastTheLimit as refusal:
        _refuse(K, refusal.wiring)
    H, shift = hamiltonian(K), unit * solution.shift - offset

    design = Design(
        target=K,
        support=support,
        allowed=sets,
        reach=reach,
        shift=shift if abs(shift) > min(noise, 4e-15 * unit) / 2 else 0.0,
        lower_bound=0.0 - expectation(solution.witness, F),
        hamiltonian=H if sparse.issparse(target) else H.toarray(),
        jumps=_above_noise(math.sqrt(unit) * solution.jumps, noise, precision),
        precision=precision,
        witness=solution.witness,
    )
    if not solution.finished:
        closed = design.shift - design.lower_bound <= GAP * largest_entry(off_diagonal(F))
        design = replace(design, optimal=closed)
    design.verify()
    warn_if_open(design, tolerance)
    return design


def _refuse(K: sparse.csr_array, wiring: Wiring) -> NoReturn:
    got = f"{wiring.size} coupled modes have too many sets of up to {wiring.width} modes"
    W, F = comparison_matrix(K), loss_matrix(K)
    if K.shape[0] <= QUICK or suits_bisection(F):
        high, onsite = top_eigenvalue(W), -F.diagonal().real
        # Eq. (3) of the paper, which a diagonal weakens by at most its range.
        spread = onsite.min() + (high - onsite.min()) / (wiring.width - 1)
        low = max(top_eigenvalue(-F), spread)
        got += (
            f". The least shift lies between {low:.7g} and {high:.7g}, which pairs attain"
        )
    name, hint = "allowed", "List fewer or smaller sets in `allowed`"
    if wiring.allowed is None:
        name = "support" if wiring.near is None else "reach"
        hint = "Use `allowed` to list the sets that you can wire"
        if wiring.near is None:
            hint = f"A dense target may have {MAX_MODES} modes at support 3. {hint}"
    rule = "leave a semidefinite program within the size limit"
    _inputs.reject(name, rule, f"{got}. {hint}")


def _weakest_component(F: sparse.csr_array) -> float:
    """Return the strongest bond of the component in which that is least, or zero."""
    bonds = abs(off_diagonal(F)).tocoo()
    count, labels = connected_components(bonds, directed=False)
    strongest = np.zeros(count)
    np.maximum.at(strongest, labels[bonds.row], bonds.data)
    return float(strongest[strongest > 0].min()) if bonds.nnz else 0.0


def _above_noise(jumps: sparse.csr_array, noise: float, precision: str) -> sparse.csr_array:
    """Drop the channels that only supply the target's round-off."""
    rates = abs(jumps).power(2).sum(axis=1)
    weak = rates <= noise * math.sqrt(jumps.shape[1])
    if not weak.any():
        return jumps
    if abs(jumps[weak]).power(2).sum(axis=0).max() <= noise:
        return jumps[~weak]
    if precision == "single":
        _inputs.warn(
            f"{weak.sum()} channels are as weak as the round-off of the target, which is "
            "in single precision. Compute it in double precision to be rid of them."
        )
    return jumps


def _check_couplings(F: sparse.csr_array, support: int | None, wiring: Wiring) -> None:
    if support != 1 and wiring.allowed is None:
        return
    bonds = sparse.triu(F, k=1).tocoo()
    for a, b in zip(bonds.row.tolist(), bonds.col.tolist(), strict=True):
        if not wiring.permits(a, {b}):
            got = f"the loss couples modes {a} and {b}"
            if abs(F[a, b]) < 1e-9 * largest_entry(F):
                got += f" (by {abs(F[a, b]):.0e}: remove it first if it is not meant)"
            if support == 1:
                rule = "be at least 2 unless the loss is purely onsite"
                _inputs.reject("support", rule, got)
            rule = "cover every coupling of the loss pattern i(K - K^H)"
            _inputs.reject("allowed", rule, f"{got}, and no set holds both")
