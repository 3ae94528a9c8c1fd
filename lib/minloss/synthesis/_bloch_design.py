"""The result of a synthesis for an infinite lattice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from minloss.synthesis._proof import periodic
from minloss.synthesis._result import Static


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlochDesign(Static):
    """Channel families for a Bloch target, and a proof of how much loss any need.

    `minloss.synthesize_bloch` makes these; the constructor is not public.

    Attributes
    ----------
    target : dict
        A copy of the target ``{r: K_r}``.
    support, reach : int or None
        The restrictions on a channel, as they were given.
    shift : float
        The uniform loss attained: ``B(k)^H B(k) = shift*I + F(k)``.
    lower_bound : float
        No channels with these restrictions, periodic or not, need a smaller shift.
    optimal : bool
        Whether the two bounds meet. If not, the least shift lies somewhere between them.
    momentum : float or tuple of float
        Where ``F(k)`` has its lowest eigenvalue.
    witness : dict or None
        The blocks ``{r: Q_r}`` of a witness with trace one in each cell. None if the
        lowest state of ``F(k)`` at ``momentum`` serves.
    hamiltonian : dict
        The blocks of ``(K(k) + K(k)^H)/2``, in the form of the target.
    jumps : numpy.ndarray
        Of shape ``(R1 + 1, ..., channels, orbitals)``, with
        ``B(k) = sum_r jumps[r] exp(ik.r)``. `minloss.bloch.tile_jumps` lays it out.
    precision : str
        ``"double"`` or ``"single"``: that of the target as it was given.
    """

    target: dict[Any, np.ndarray]
    momentum: Any
    witness: dict[Any, np.ndarray] | None = None
    hamiltonian: dict[Any, np.ndarray]
    jumps: np.ndarray

    def verify(self) -> None:
        """Recheck the jumps and the witness against the target, without any solver.

        Raises
        ------
        VerificationError
            If, at any momentum, the jumps may miss the loss matrix by more than 1e-8 of
            the largest entry of the blocks of ``F``, a channel is not permitted, the
            witness is not valid, or the bounds of an optimal design differ by more than
            1e-6 of that entry (1e-8 on a chain with no restriction).
        """
        periodic.check(self)

    def __repr__(self) -> str:
        rules = {name: rule for name, rule in self._rules().items() if rule is not None}
        bound = {} if self.optimal else {"lower_bound": self.lower_bound}
        channels = self.jumps.shape[-2]
        return self._line(
            **self._cell(), **rules, channels=channels, shift=self.shift, **bound
        )

    def _cell(self) -> dict[str, Any]:
        *counts, _, orbitals = self.jumps.shape
        ranges = tuple(count - 1 for count in counts)
        return {"orbitals": orbitals, "range": ranges if len(ranges) > 1 else ranges[0]}
