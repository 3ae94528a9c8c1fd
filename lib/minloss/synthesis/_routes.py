"""Choose the construction that is optimal for a target and a support."""

import math
from typing import Any

from scipy import sparse

from minloss import _checks
from minloss._linalg import identity, largest_entry, off_diagonal
from minloss.synthesis import _elimination, _ordering, _pairs, _unrestricted
from minloss.synthesis._design import Design
from minloss.synthesis._solution import NEGLIGIBLE, Solution, expectation
from minloss.targets import hamiltonian, loss_matrix


def synthesize(target: Any, *, support: int | None = None) -> Design:
    """Return the reservoirs that realise a target with the least uniform loss.

    Parameters
    ----------
    target
        The matrix ``K``: a NumPy array, a nested list, a SciPy sparse matrix, a SymPy
        matrix of numbers or a QuTiP operator. It is not modified.
    support
        The most modes that one channel may reach. None means no restriction.

    Returns
    -------
    Design
        The jumps and the witness, after `Design.verify` has accepted both.

    Raises
    ------
    NotImplementedError
        For a support of three or more, if neither elimination nor pairs reach the
        unrestricted threshold. Such a target needs a semidefinite program.

    Examples
    --------
    >>> K = [[0, 0, 1], [1, 0, 0], [0, 1j, 0]]
    >>> synthesize(K, support=2)
    Design(modes=3, support=2, channels=3, shift=2, lower_bound=2)
    >>> synthesize(K, support=3)
    Design(modes=3, support=3, channels=1, shift=1, lower_bound=1)
    """
    K = _checks.square("target", target)
    if support is not None:
        support = _checks.integer("support", support, 1)
    F, H = loss_matrix(K), hamiltonian(K)

    # Uniform loss and the unit of energy do not affect the channels: take both out.
    offset = float(F.diagonal().real.min())
    centred = F - offset * identity(F.shape[0])
    unit = largest_entry(centred) or 1.0
    solution = _solve(centred / unit, support)

    design = Design(
        target=K,
        support=support,
        shift=unit * solution.shift - offset + 0.0,
        lower_bound=0.0 - expectation(solution.witness, F),
        hamiltonian=H if sparse.issparse(target) else H.toarray(),
        jumps=math.sqrt(unit) * solution.jumps,
        witness=solution.witness,
    )
    design.verify()
    return design


def _solve(F: sparse.csr_array, support: int | None) -> Solution:
    if support is None or support >= F.shape[0]:
        return _unrestricted.solve(F)
    if support == 2:
        return _pairs.solve(F)
    if support == 1 and (couplings := off_diagonal(F).tocoo()).nnz:
        got = f"the loss couples modes {couplings.row[0]} and {couplings.col[0]}"
        _checks.reject("support", "be at least 2 unless the loss is purely onsite", got)

    shift, witness, peaks = _unrestricted.floor(F)
    if (order := _ordering.narrow_order(F, support, last=peaks)) is not None:
        loss = F + shift * identity(F.shape[0])
        return Solution(shift, _elimination.factor(loss, order), witness)
    pairs = _pairs.solve(F)
    if pairs.shift - shift <= NEGLIGIBLE:
        return pairs._replace(witness=witness)
    raise NotImplementedError(
        f"Found no elimination order that keeps every channel within {support} modes. "
        "Such a target needs a semidefinite program, which minloss does not have. "
        "`support=None` gives a lower bound on the shift, and `support=2` gives a design "
        "that is permitted but may not be optimal."
    )
