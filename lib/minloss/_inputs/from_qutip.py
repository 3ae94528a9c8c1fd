"""Read the one-particle matrix of an operator in second quantisation."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from minloss._inputs import fock, strangers
from minloss._inputs.errors import reject, warn
from minloss._inputs.round_off import NOISE

_TERMS = {0: "an interaction", 1: "a drive", 2: "a pairing term"}


class _Reading(NamedTuple):
    """The quadratic part of an operator for one choice of modes, and what is left over."""

    K: np.ndarray
    constant: complex
    rest: sparse.coo_array
    modes: fock.Modes

    @property
    def rank(self) -> tuple[int, bool, bool]:
        """Lower is likelier: nothing is left, and the vacuum has no decay and no energy."""
        return self.rest.nnz, self.constant.imag != 0, self.constant != 0


def one_particle(operator: Any, operators: Any) -> np.ndarray:
    strangers.refuse_models("operator", operator)
    strangers.refuse_time_dependence("operator", operator)
    if not fock.is_qobj(operator := fock.as_qobj(operator)):
        got = f"its type is {type(operator).__name__}"
        reject("operator", "be an operator of QuTiP or dynamiqs", got, TypeError)
    H = fock.entries("operator", operator)
    if not np.isfinite(H.data).all():
        reject("operator", "be finite", "an entry is not")
    if operators is not None:
        operators = fock.listed(operators)
        if operator.dims != operators[0].dims:
            rule = f"act on the space of `operator`, {operator.dims[0]}"
            reject("operators", rule, f"they act on {operators[0].dims[0]}")
        readings = [_read(H, fock.Modes.given(operators))]
    elif not (readings := _guesses(H, operator.dims)):
        got = f"its dims are {operator.dims}. Pass its lowering operators as `operators`"
        reject("operator", "act on a tensor product of modes", got)
    best, *others = readings
    if faults := _faults(best, operator.dims[0]):
        rule = "be a sum of terms K[a, b] c[a].dag() c[b]"
        cure = "Leave such terms out, and add those that are Hermitian to the exported H"
        if abs(best.rest).max() <= NOISE["single"] * abs(H).max() and best.rest.nnz:
            cure += ". If they are round-off, build the operator in double precision"
        elif others:
            cure += (
                ". If your two-level systems differ in their empty level, pass `operators`"
            )
        reject("operator", rule, f"it has {faults}, which no target can represent. {cure}")
    if any(x.rank == best.rank and not np.array_equal(x.K, best.K) for x in others):
        warn(
            "The operator does not show which level of its two-level systems is empty. "
            "Level 0 is taken, as for `destroy`; for `sigmam()` that reverses every "
            "hop. Pass your lowering operators as `operators` to settle it."
        )
    return best.K


def _changes(reading: _Reading) -> np.ndarray:
    """Return by how much each entry that is left over changes the particle number."""
    count = np.rint(sum(abs(c).power(2).sum(axis=0) for c in reading.modes.lowering))
    return np.abs(count[reading.rest.row] - count[reading.rest.col]).astype(int)


def _guesses(H: sparse.csr_array, dims: list[list[int]]) -> list[_Reading]:
    """Read the operator in each convention, the likeliest first."""
    levels = [size for size in dims[0] if size > 1]
    if dims[0] != dims[1] or math.prod(levels) != H.shape[0] or not levels:
        return []
    readings = [
        _read(H, fock.Modes.ladders(levels, fermions=fermions, flipped=flipped))
        for flipped in [False, True][: 1 + (2 in levels)]
        for fermions in [False, True][: 1 + (levels.count(2) > 2)]
    ]
    return sorted(readings, key=lambda reading: reading.rank)


def _read(H: sparse.csr_array, modes: fock.Modes) -> _Reading:
    constant, bras = complex(H[modes.vacuum, modes.vacuum]), modes.bras
    shifted = H - constant * sparse.eye_array(H.shape[0])
    K = (bras @ shifted @ bras.conj().T).toarray()
    rest = sparse.coo_array(shifted - modes.quadratic(K))
    # A carrier blurs only the real diagonal, so that has a tolerance of its own.
    double, diagonal = len(K) * NOISE["double"], H.diagonal().real
    digits, largest = NOISE["single"] if _was_single(H.data) else double, abs(H).max()
    coarse, couplings = digits * largest, abs(H - sparse.diags_array(diagonal)).max()
    fine = max(digits * couplings, 1e-3 * double * largest)
    real = np.where(rest.row == rest.col, coarse, fine)
    rest.data[(abs(rest.data.real) <= real) & (abs(rest.data.imag) <= fine)] = 0
    rest.eliminate_zeros()
    kept = [x * (abs(x) > y) for x, y in [(constant.real, coarse), (constant.imag, fine)]]
    return _Reading(K, complex(*kept), rest, modes)


def _was_single(entries: np.ndarray) -> bool:
    """Return whether the entries fill the digits of single precision, and no more.

    QuTiP stores everything in double precision, so the type does not tell.
    """
    fractions, _ = np.frexp([entries.real, entries.imag])
    return not (fractions * 2**24 % 1).any() and bool((fractions * 2**16 % 1).any())


def _faults(reading: _Reading, levels: list[int]) -> str:
    """Name each kind of term that is left over, with its largest matrix element."""
    rest, changes = reading.rest, _changes(reading)

    def state(index: int) -> str:
        if math.prod(levels) != rest.shape[0]:
            return f"state {index}"
        return f"|{','.join(map(str, np.unravel_index(index, levels)))}>"

    faults = []
    for change in np.unique(changes):
        i = np.argmax(np.abs(rest.data) * (changes == change))
        kind = _TERMS.get(change, f"a term that changes the particle number by {change}")
        ends = f"from {state(rest.col[i])} to {state(rest.row[i])}"
        faults.append(f"{kind} ({abs(rest.data[i]):.3g} {ends})")
    if reading.constant.imag:
        faults.append(f"an imaginary constant ({reading.constant.imag:.3g}j in the vacuum)")
    return " and ".join(faults)
