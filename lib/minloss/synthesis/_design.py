"""The result of a synthesis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.to_qutip import keeps_loss, to_qutip
from minloss._numerics.linalg import onsite_rows
from minloss.synthesis._proof import floats
from minloss.synthesis._result import Static
from minloss.synthesis._solution import Witness
from minloss.targets import loss_matrix


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Design(Static):
    """A set of reservoirs for a target, and a proof of how much loss any set needs.

    `minloss.synthesize` makes designs; the constructor is not public.

    Attributes
    ----------
    target : scipy.sparse.csr_array
        A copy of the target ``K``.
    support : int or None
        The most modes that one channel may reach; None for no restriction.
    allowed : tuple of tuples of int, or None
        The sets of modes within which a channel must lie; None for no restriction.
    reach : int or None
        The most bonds of ``F`` between two modes of a channel; None for no restriction.
    shift : float
        The uniform loss attained: ``jumps^H jumps = shift*I + F``. It is negative if
        the target has loss to spare; the design then has less loss than the target, and
        a loss of ``-shift`` on every mode restores it.
    lower_bound : float
        ``-Tr(QF)``. No design with these restrictions has a smaller shift.
    optimal : bool
        Whether the two bounds meet. If not, the least shift lies somewhere between them.
    hamiltonian : numpy.ndarray or scipy.sparse.csr_array
        ``(K + K^H)/2``; sparse if the target came as a SciPy sparse matrix.
    jumps : scipy.sparse.csr_array
        One row per channel: ``L[mu] = sum_a jumps[mu, a] c[a]``.
    witness : matrix-like
        ``witness.toarray()`` is the matrix ``Q``. It has trace one and is positive
        semidefinite on every set of modes that a channel may reach.
    precision : str
        ``"double"`` or ``"single"``: that of the target as it was given.
    """

    target: sparse.csr_array
    allowed: tuple[tuple[int, ...], ...] | None = None
    hamiltonian: Any
    jumps: sparse.csr_array
    witness: Witness

    def verify(self) -> None:
        """Recheck the jumps and the witness against the target, without any solver.

        Raises
        ------
        VerificationError
            If the jumps miss the loss matrix by more than 1e-10 of the largest entry
            of ``F``, a channel is not permitted, the witness is not valid, or
            the bounds of an optimal design differ by more than 1e-6 of that entry. Both
            tolerances also allow for the round-off of the target's own precision.
        """
        floats.check(self)

    def to_qutip(
        self, *, operators: Any = None, keep_loss: bool | None = None
    ) -> tuple[Any, list[Any]]:
        """Return ``(H, c_ops)`` for `qutip.mesolve`.

        Parameters
        ----------
        operators
            Your lowering operators, one for each mode; the result acts on their space.
            Without them, basis state 0 is the vacuum, and state ``a + 1`` has one
            particle in mode ``a``.
        keep_loss
            Matters if the shift is negative, so that the design decays more slowly than
            the target. True makes the difference up by loss on single modes, and False
            leaves it out. If you choose neither, it is left out with a warning.
        """
        jumps = self.jumps
        if keeps_loss(keep_loss, spare := self._spare()):
            rows = onsite_rows(np.full(jumps.shape[1], spare), 0.0)
            jumps = sparse.vstack([jumps, rows], format="csr")
        return to_qutip(self.hamiltonian, jumps, operators)

    def _spare(self) -> float:
        """Return the uniform loss that the target has to spare, beyond round-off."""
        residual = floats.tolerances(self, loss_matrix(self.target)).residual
        return -self.shift if -self.shift > residual else 0.0

    def __repr__(self) -> str:
        channels, modes = self.jumps.shape
        figures = {"shift": self.shift, "lower_bound": self.lower_bound}
        return self._line(modes=modes, **self._rules(), channels=channels, **figures)

    def _repr_markdown_(self) -> str:
        channels, modes = self.jumps.shape
        return self._table(
            {"modes": modes}, {"channels": channels, "shift attained": self.shift}
        )
