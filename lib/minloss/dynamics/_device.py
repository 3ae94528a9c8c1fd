"""A system whose reservoirs are auxiliary modes with a finite linewidth."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from minloss import _inputs
from minloss._inputs.to_qutip import to_qutip

#: The error of a propagator is about 1e-16 times the linewidth times the time.
LONGEST = 1e10


@dataclass(frozen=True, eq=False, kw_only=True)
class Device:
    """System modes coupled to damped auxiliary modes, Eq. (10) of the paper.

    `auxiliary_device` makes devices; the constructor is not public.

    Attributes
    ----------
    hamiltonian : numpy.ndarray
        ``H``, on the system modes.
    couplings : numpy.ndarray
        ``G``, with one row per auxiliary mode.
    linewidth : float
        ``kappa``, the rate at which each auxiliary mode emits.
    detuning : numpy.ndarray
        The Hamiltonian of the auxiliary modes, measured from the carrier.
    carrier : float
        The frequency at which the auxiliary modes are placed.
    """

    hamiltonian: np.ndarray
    couplings: np.ndarray
    linewidth: float
    detuning: np.ndarray
    carrier: float = 0.0

    def generator(self) -> np.ndarray:
        """Return the no-jump matrix, with the system modes first."""
        K = self._in_rotating_frame()
        return K + self.carrier * np.eye(len(K))

    def _in_rotating_frame(self) -> np.ndarray:
        H, G = self.hamiltonian, self.couplings
        n = len(H)
        K = np.empty((n + len(G),) * 2, dtype=complex)
        K[:n, :n], K[:n, n:], K[n:, :n] = H - self.carrier * np.eye(n), G.conj().T, G
        K[n:, n:] = self.detuning - 0.5j * self.linewidth * np.eye(len(G))
        return K

    def amplitudes(self, time: float) -> np.ndarray:
        """Return the matrix that takes a system state to all amplitudes at a later time.

        The auxiliary modes start empty, and their rows come last.
        """
        if (time := _inputs.nonnegative("time", time)) * self.linewidth > LONGEST:
            rule = f"be at most {LONGEST:g}/linewidth, beyond which round-off takes over"
            _inputs.reject("time", rule, f"it is {time * self.linewidth:.3g}/linewidth")
        U = linalg.expm(-1j * time * self._in_rotating_frame())
        return np.exp(-1j * time * self.carrier) * U[:, : len(self.hamiltonian)]

    def propagator(self, time: float) -> np.ndarray:
        """Return the system-to-system block ``V`` of the no-jump evolution."""
        return without_idle_modes(self).amplitudes(time)[: len(self.hamiltonian)]

    def emission(self, states: Any, time: float) -> np.ndarray:
        """Return the probability that a particle has been emitted, for each row of states.

        A particle that sits in an auxiliary mode has not been emitted.
        """
        psi = _inputs.states("states", states, len(self.hamiltonian))
        remaining = (np.abs(psi @ self.amplitudes(time).T) ** 2).sum(axis=-1)
        return np.clip(1 - remaining, 0, 1)

    def loss_matrix(self) -> np.ndarray:
        """Return the Markov loss matrix at the carrier, Eq. (S62)."""
        G, D, kappa = self.couplings, self.detuning, self.linewidth
        return (
            kappa * G.conj().T @ np.linalg.solve(kappa**2 / 4 * np.eye(len(G)) + D @ D, G)
        )

    def to_qutip(self, *, operators: Any = None) -> tuple[Any, list[Any]]:
        """Return ``(H, c_ops)`` for `qutip.mesolve`.

        Basis state 0 is the vacuum. The system modes follow, then the auxiliary modes.
        With ``operators``, one lowering operator for each of these, the space is theirs.
        """
        K, n = self.generator(), len(self.hamiltonian)
        emission = np.sqrt(self.linewidth) * np.eye(len(K))[n:]
        return to_qutip((K + K.conj().T) / 2, emission, operators)


def without_idle_modes(device: Device) -> Device:
    """Return a device with the same propagator, and if possible fewer auxiliary modes.

    Auxiliary modes that are all alike can be mixed freely, and the system reaches at most
    as many mixtures as it has modes.
    """
    G, D = device.couplings, device.detuning
    rows, modes = G.shape
    if rows <= modes or (D - D[0, 0] * np.eye(rows)).any():
        return device
    mixed = np.asarray(np.linalg.qr(G, mode="r"))
    return replace(device, couplings=mixed, detuning=D[:modes, :modes])


def auxiliary_device(
    hamiltonian: Any,
    jumps: Any,
    linewidth: float,
    *,
    detuning: Any = 0.0,
    carrier: float | None = None,
) -> Device:
    """Give each channel an auxiliary mode, with the coupling ``sqrt(linewidth)*jumps/2``.

    Parameters
    ----------
    hamiltonian, jumps
        The Markov device to approach, such as those of a `minloss.Design`. A row of
        zeros is an idle auxiliary mode.
    linewidth
        The common damping rate of the auxiliary modes.
    detuning
        Their distance from the carrier: one number, or a Hermitian matrix with one row
        for each.
    carrier
        The frequency at which they are placed, zero by default. Give it if the
        Hamiltonian is in the laboratory frame; a warning tells you if it seems to be.

    Examples
    --------
    >>> device = auxiliary_device([[0]], [[1]], linewidth=1e6)
    >>> print(device.emission([1], time=np.log(2)).round(4))
    0.5
    """
    H, B = (
        _inputs.hermitian("hamiltonian", hamiltonian),
        _inputs.dense_matrix("jumps", jumps),
    )
    if B.shape[1] != len(H):
        rule = f"have one column for each of the {len(H)} modes"
        _inputs.reject("jumps", rule, f"its shape is {B.shape}")
    kappa = _inputs.positive("linewidth", linewidth)
    if not np.iterable(detuning) and getattr(detuning, "shape", ()) == ():
        D = _inputs.real("detuning", detuning) * np.eye(len(B))
    elif len(D := _inputs.hermitian("detuning", detuning)) != len(B):
        rule = f"have one row for each of the {len(B)} channels"
        _inputs.reject("detuning", rule, f"its shape is {D.shape}")
    if carrier is None and len(B) and not D.any() and abs(H[0, 0]) > kappa / 100:
        _inputs.warn(_inputs.carrier_fault(H, np.linalg.norm(B, 2) ** 2))
    return Device(
        hamiltonian=H,
        couplings=np.sqrt(kappa) / 2 * B,
        linewidth=kappa,
        detuning=D,
        carrier=0.0 if carrier is None else _inputs.real("carrier", carrier),
    )
