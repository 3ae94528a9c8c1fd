"""Hand a loss-only model to QuTiP."""

from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs import fock
from minloss._inputs.errors import reject, warn


class Space:
    """The space of a reader's lowering operators.

    Without any, it is the vacuum, as state 0, and the one-particle states.
    """

    def __init__(self, modes: int, operators: Any) -> None:
        try:
            import qutip
        except ImportError as error:
            raise ImportError("`to_qutip` needs QuTiP: run `pip install qutip`.") from error
        self.qutip, self.size, self.dims = qutip, modes + 1, None
        self.modes: fock.Modes | None = None
        if operators is not None:
            operators = fock.listed(operators)
            if len(operators) != modes:
                rule = f"hold one lowering operator for each of the {modes} modes"
                reject("operators", rule, f"it holds {len(operators)}")
            self.modes, self.dims = fock.Modes.given(operators), operators[0]._dims

    def energy(self, H: sparse.csr_array) -> Any:
        """Return ``sum_ab H[a, b] c[a].dag() c[b]``."""
        if self.modes:
            return self._operator(self.modes.quadratic(H))
        return self._operator(sparse.block_diag([sparse.csr_array((1, 1)), H], "csr"))

    def lowering(self, modes: np.ndarray, amplitudes: np.ndarray) -> Any:
        """Return ``sum_i amplitudes[i] c[modes[i]]``."""
        if self.modes:
            row = np.zeros(self.size - 1, dtype=complex)
            np.add.at(row, modes, amplitudes)
            return self._operator(self.modes.linear(row))
        entries = (amplitudes, (0 * modes, modes + 1))
        return self._operator(sparse.csr_array(entries, (self.size, self.size)))

    def warn_if_faint(self, H: sparse.csr_array, jumps: sparse.csr_array) -> None:
        rate = max(np.abs(H.data).max(initial=0), np.abs(jumps.data).max(initial=0) ** 2)
        core = self.qutip.settings.core
        if 0 < rate < 1e4 * (floor := core["auto_tidyup_atol"] * core["auto_tidyup"]):
            warn(
                f"The rates are at most {rate:.3g}, and QuTiP's arithmetic drops entries "
                f"below {floor:g}. Use a larger unit: divide energies in joules by hbar."
            )

    def _operator(self, matrix: sparse.csr_array) -> Any:
        return self.qutip.Qobj(sparse.csr_matrix(matrix), dims=self.dims)


def to_qutip(hamiltonian: Any, jumps: Any, operators: Any = None) -> tuple[Any, list[Any]]:
    """Return ``(H, c_ops)`` on the space of a reader's lowering operators."""
    H, B = sparse.csr_array(hamiltonian), sparse.csr_array(jumps)
    space = Space(H.shape[0], operators)
    space.warn_if_faint(H, B)
    return space.energy(H), [space.lowering(*channel) for channel in channels(B)]


def channels(jumps: sparse.csr_array) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the modes and the amplitudes of each row."""
    rows = map(slice, jumps.indptr[:-1], jumps.indptr[1:])
    return [(jumps.indices[row], jumps.data[row]) for row in rows]


def keeps_loss(keep_loss: Any, spare: float, amount: str = "") -> bool:
    """Return whether to restore the loss that a target has to spare."""
    if keep_loss is not None and not isinstance(keep_loss, bool | np.bool_):
        reject("keep_loss", "be True or False", f"it is {keep_loss!r}", TypeError)
    if spare and keep_loss is None:
        warn(
            f"The shift is negative, so these operators lose {amount}{spare:.6g} less on "
            "every mode than the target does. Pass `keep_loss=True` for the "
            "target's own decay, or `keep_loss=False` for the least loss."
        )
    return bool(spare and keep_loss)
