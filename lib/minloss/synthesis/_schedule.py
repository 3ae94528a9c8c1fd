"""The result of a synthesis for a target that changes in time."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from minloss._inputs import ramps
from minloss._inputs.to_qutip import keeps_loss
from minloss.synthesis._design import Design
from minloss.synthesis._proof import figures, timed
from minloss.synthesis._result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Schedule(Result):
    """Reservoirs that follow a target in time, and a proof of how much loss any need.

    Between two times the target is linear. The channels of the earlier design fade out
    as those of the later one fade in, with rates that are linear too.
    `minloss.synthesize_schedule` makes schedules; the constructor is not public.

    Attributes
    ----------
    times : numpy.ndarray
    designs : tuple of Design
        One for each time. Their Hamiltonians are sparse.
    shifts : numpy.ndarray
        The shift of each design.
    support, allowed, reach
        The restrictions on a channel, as they were given.
    total : float
        The integral of the shift, by the trapezoid rule, which is exact for this device.
        One particle survives ``exp(-total)`` times as often as the target alone says.
    lower_bound : float
        No device with these restrictions has a smaller integral. The gap to ``total``
        closes as the times get finer.
    optimal : bool
        Whether the two bounds on the shift meet at each of the times.
    """

    times: np.ndarray
    designs: tuple[Design, ...]
    allowed: tuple[tuple[int, ...], ...] | None = None
    total: float

    @property
    def shifts(self) -> np.ndarray:
        return np.array([design.shift for design in self.designs])

    def verify(self) -> None:
        """Recheck every design, ``total`` and ``lower_bound``, without any solver.

        Raises
        ------
        VerificationError
            If `Design.verify` fails at some time, or an integral is not the designs'.
        """
        timed.check(self)

    def prove(self) -> tuple[Fraction, Fraction]:
        """Return two fractions that enclose the least integral, in integer arithmetic.

        The proof is for the target that is linear between its values at the times. The
        interval is that from ``lower_bound`` to ``total``, widened as in `Design.prove`.

        Raises
        ------
        VerificationError
            If `verify` or the exact checker finds a fault.
        """
        self._recheck()
        return timed.prove(self.times, self.designs)[:2]

    def to_qutip(
        self, *, operators: Any = None, keep_loss: bool | None = None
    ) -> tuple[Any, list[Any]]:
        """Return ``(H, c_ops)`` for `qutip.mesolve`, as QobjEvo.

        The options and the basis are those of `Design.to_qutip`; ``keep_loss`` acts
        whenever the shift is negative. Before the first time and after the last, the
        operators stay as they are there. So that their number does not grow with that of
        the times, channels on the same modes may take turns in one operator.
        """
        spare = max((x._spare() for x in self.designs if x.shift < 0), default=0.0)
        return ramps.to_qutip(
            self.times,
            [design.hamiltonian for design in self.designs],
            [design.jumps for design in self.designs],
            -self.shifts if keeps_loss(keep_loss, spare, "up to ") else None,
            operators,
        )

    def _check_figures(self) -> list[figures.Reading]:
        return timed.read(self)

    def _prove_figures(self) -> figures.Proved:
        return timed.confirm(self)

    def __repr__(self) -> str:
        sizes = {"modes": self.designs[0].target.shape[0], "times": len(self.times)}
        integrals = {"total": self.total, "lower_bound": self.lower_bound}
        return self._line(**sizes, **self._rules(), **integrals)

    def _repr_markdown_(self) -> str:
        t, shifts = self.times, self.shifts
        span = f"{len(t)}, from {t[0]:.7g} to {t[-1]:.7g}"
        return self._table(
            {"modes": self.designs[0].target.shape[0], "times": span},
            {"shift": f"{shifts.min():.7g} to {shifts.max():.7g}", "total": self.total},
        )
