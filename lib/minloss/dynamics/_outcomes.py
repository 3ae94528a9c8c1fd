"""What a device does to one input, measured against what the target does."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from minloss import _inputs


class Outcome(NamedTuple):
    """Probabilities at the end of a run, Eq. (S74); arrays if there were many inputs.

    Attributes
    ----------
    success
        ``Y``, the yield: the particle is found in the wanted state.
    survival
        ``P_sys``: the particle is found anywhere in the system.
    """

    success: Any
    survival: Any

    @property
    def fidelity(self) -> Any:
        """The fidelity with the wanted state, given that the particle survived."""
        return self.success / self.survival


def target_propagator(target: Any, time: float) -> np.ndarray:
    """Return ``exp(-i*K*time)``, with no loss added."""
    K = _inputs.dense_square("target", target)
    time, carrier = _inputs.nonnegative("time", time), K.diagonal().real.mean()
    return np.exp(-1j * time * carrier) * linalg.expm(
        -1j * time * _inputs.rotating(K, carrier)
    )


def target_state(target: Any, initial: Any, time: float) -> np.ndarray:
    """Return the normalised state that the target makes from each row of ``initial``."""
    K = _inputs.dense_square("target", target)
    # Uniform gain or loss drops out, and could otherwise overflow.
    centred = K - 1j * K.diagonal().imag.max() * np.eye(len(K))
    final = _inputs.states("initial", initial, len(K)) @ target_propagator(centred, time).T
    norms = np.linalg.norm(final, axis=-1, keepdims=True)
    if not (np.isfinite(norms) & (norms > 0)).all():
        _inputs.reject(
            "time", "leave the state a norm that floats can hold", f"it is {time}"
        )
    return final / norms


def outcome(propagator: Any, initial: Any, wanted: Any) -> Outcome:
    """Return the yield and the survival of each row of ``initial`` under a propagator.

    Examples
    --------
    >>> result = outcome([[0.6, 0], [0.6, 0]], initial=[1, 0], wanted=[0, 1])
    >>> print(result.success, result.survival, result.fidelity)
    0.36 0.72 0.5
    """
    V = _inputs.dense_square("propagator", propagator)
    psi = _inputs.states("initial", initial, len(V))
    return unchecked_outcome(V, psi, _inputs.states("wanted", wanted, len(V)))


def unchecked_outcome(V: np.ndarray, initial: np.ndarray, wanted: np.ndarray) -> Outcome:
    """Do the same in a search, which has checked its states once."""
    final = initial @ V.T
    overlap = (wanted.conj() * final).sum(axis=-1)
    return Outcome(np.abs(overlap) ** 2, (np.abs(final) ** 2).sum(axis=-1))
