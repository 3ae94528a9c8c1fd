"""What every route returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss.synthesis._rows import Rows

#: Routes see a loss pattern with largest entry one, and leave out rates below this.
NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class PureWitness:
    """The witness ``|v><v|``, which is positive semidefinite on every set of modes."""

    vector: np.ndarray

    @property
    def shape(self) -> tuple[int, int]:
        return (len(self.vector), len(self.vector))

    def toarray(self) -> np.ndarray:
        return np.outer(self.vector, self.vector.conj())


Witness: TypeAlias = PureWitness | sparse.csr_array


class Solution(NamedTuple):
    shift: float
    jumps: sparse.csr_array
    witness: Witness
    #: False if the search stopped early, so that the two bounds need not meet.
    finished: bool = True


class Bounds(NamedTuple):
    """A solution on sites. The witness is None where the lowest state of ``F`` serves."""

    shift: float
    rows: Rows
    witness: Any
    finished: bool = True


def warn_if_drowned(coupling: float, scale: float) -> None:
    """Warn if some modes are coupled only below the tolerance that the others set."""
    if 0 < coupling < 1e-6 * scale:
        _inputs.warn(
            f"The loss pattern has entries of {scale:.3g}, but some modes are coupled by "
            f"at most {coupling:.3g}. Tolerances refer to the former, so those couplings "
            "may be lost, and the shift may be too large on their scale.",
            RuntimeWarning,
        )


def warn_if_erased(erased: float, kept: float, precision: str) -> None:
    """Warn if what was taken for round-off in single precision may have been the loss."""
    if precision == "single" and erased > 1e-3 * kept:
        _inputs.warn(
            f"The target is in single precision, so couplings of up to {erased:.3g} in its "
            "loss pattern were taken for round-off. If they are real, pass it in double "
            "precision."
        )


def checked_tolerance(tolerance: Any) -> float | None:
    if isinstance(tolerance, bool | np.bool_):
        _inputs.reject("tolerance", "be a real number", f"it is {tolerance}", TypeError)
    return None if tolerance is None else _inputs.positive("tolerance", tolerance)


def warn_if_open(design: Any, tolerance: float | None = None) -> None:
    """Warn if the bounds are farther apart than the user asked, or else have not met."""
    gap = design.shift - design.lower_bound
    if design.optimal if tolerance is None else gap <= tolerance:
        return
    if design.optimal:
        _inputs.warn(
            f"The bounds differ by {gap:.2g}, which is more than the tolerance of "
            f"{tolerance:.2g}. They count as equal, and the search can go no further."
        )
        return
    _inputs.warn(
        f"This design is not proved optimal: the least shift lies between "
        f"{design.lower_bound:.7g} and the {design.shift:.7g} that it attains. The search "
        f"has used up its budget. A `tolerance` above {gap:.2g} accepts such a gap. On a "
        "lattice, `reach` gives a design that is proved optimal within that range."
    )


def expectation(witness: Witness, hermitian: sparse.csr_array) -> float:
    """Return the trace of the witness times a Hermitian matrix."""
    if isinstance(witness, PureWitness):
        return float(np.vdot(witness.vector, hermitian @ witness.vector).real)
    return float(hermitian.T.multiply(witness).sum().real)
