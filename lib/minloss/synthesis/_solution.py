"""What every route returns."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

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


def warn_if_drowned(coupling: float, scale: float) -> None:
    """Warn if some modes are coupled only below the tolerance that the others set."""
    if 0 < coupling < 1e-6 * scale:
        warnings.warn(
            f"The loss pattern has entries of {scale:.3g}, but some modes are coupled by "
            f"at most {coupling:.3g}. Tolerances refer to the former, so those couplings "
            "may be lost, and the shift may be too large on their scale.",
            RuntimeWarning,
            stacklevel=3,
        )


def expectation(witness: Witness, hermitian: sparse.csr_array) -> float:
    """Return the trace of the witness times a Hermitian matrix."""
    if isinstance(witness, PureWitness):
        return float(np.vdot(witness.vector, hermitian @ witness.vector).real)
    return float(hermitian.T.multiply(witness).sum().real)
