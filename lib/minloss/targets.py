"""The matrices that a target determines."""

from typing import Any

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._inputs import from_qutip
from minloss._numerics.linalg import identity, off_diagonal

__all__ = [
    "comparison_matrix",
    "hamiltonian",
    "loss_matrix",
    "numerical_range",
    "one_particle",
    "shifted",
]


def one_particle(operator: Any, *, operators: Any = None) -> np.ndarray:
    """Return the target ``K`` of an operator ``sum_ab K[a, b] c[a].dag() * c[b]``.

    It comes from QuTiP or dynamiqs. Each factor of the tensor product is a mode: a boson
    with any cutoff, a fermion or a two-level emitter. A real constant is dropped. The
    whole operator is checked, to the precision in which it was built.

    Parameters
    ----------
    operators
        Your lowering operators, in the order that the modes should have. Without them,
        the empty level of two-level systems is the one that conserves the particle
        number and leaves the vacuum no decay and no energy. If both do, a warning says so.

    Raises
    ------
    ValueError
        If the operator has an interaction, a drive or a pairing term. It is named.

    Examples
    --------
    >>> from qutip import destroy, qeye, tensor
    >>> a, b = tensor(destroy(3), qeye(4)), tensor(qeye(3), destroy(4))
    >>> one_particle(2 * a.dag() * b + b.dag() * b).real
    array([[0., 2.],
           [0., 1.]])
    """
    return from_qutip.one_particle(operator, operators)


def hamiltonian(target: Any) -> sparse.csr_array:
    """Return the coherent part ``H = (K + K^H)/2`` of a target ``K``."""
    K = _inputs.square("target", target)
    return sparse.csr_array((K + K.conj().T) / 2)


def loss_matrix(target: Any, shift: float = 0.0) -> sparse.csr_array:
    """Return ``shift*I + F``, where ``F = i(K - K^H)``."""
    K = _inputs.square("target", target)
    F, shift = 1j * (K - K.conj().T), _inputs.real("shift", shift)
    return sparse.csr_array(F + shift * identity(K.shape[0]) if shift else F)


def shifted(target: Any, shift: float) -> sparse.csr_array:
    """Return the no-jump generator ``K - i*shift/2``."""
    K = _inputs.square("target", target)
    return K - 0.5j * _inputs.real("shift", shift) * identity(K.shape[0])


def comparison_matrix(target: Any) -> sparse.csr_array:
    """Return ``W``, with ``|F_ab|`` off the diagonal and ``-F_aa`` on it."""
    F = loss_matrix(target)
    return sparse.csr_array(abs(off_diagonal(F)) - sparse.diags_array(F.diagonal().real))


def numerical_range(target: Any, *, points: int = 360) -> np.ndarray:
    """Return boundary points of the set of expectation values ``<v|K|v>``.

    Point ``j`` lies farthest in the direction ``exp(2*pi*i*j/points)``.
    """
    K = _inputs.dense(_inputs.square("target", target))
    boundary = np.empty(_inputs.integer("points", points, 1), dtype=complex)
    for j in range(points):
        turned = np.exp(-2j * np.pi * j / points) * K
        v = np.linalg.eigh(turned + turned.conj().T).eigenvectors[:, -1]
        boundary[j] = np.vdot(v, K @ v)
    return boundary
