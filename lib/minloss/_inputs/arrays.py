"""Small dense arrays, checked quickly enough to run inside an ensemble."""

from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.errors import reject
from minloss._inputs.fock import as_qobj, is_qobj
from minloss._inputs.matrices import dense, matrix, square
from minloss._inputs.round_off import NOISE
from minloss._inputs.tables import is_table, refuse_shuffled
from minloss._inputs.units import refuse_units


def require(name: str, rule: str, values: np.ndarray, good: np.ndarray) -> None:
    """Reject the first entry of ``values`` at which ``good`` is false."""
    if not np.all(good):
        index = tuple(np.argwhere(~np.asarray(good))[0])
        where = f"[{', '.join(map(str, index))}]" if index else ""
        value = np.broadcast_to(values, np.shape(good))[index]
        reject(name + where, rule, f"it is {value:.15g}")


def numbers(name: str, value: Any, dtype: type = float) -> np.ndarray:
    """Return a new finite array. None and masked entries count as missing."""
    if type(value) is not np.ndarray or value.dtype.kind not in "biufc":
        refuse_units(name, value)
    try:
        if sparse.issparse(value):
            value = value.toarray()
        if np.ma.isMaskedArray(value):
            value = np.where(value.mask, np.nan, value.data)
        given = np.asarray(value)
        if given.dtype.kind in "SU" or (dtype is float and given.dtype.kind == "c"):
            raise TypeError(f"its entries have the type {given.dtype}")
        array: np.ndarray = given.astype(dtype)
    except (TypeError, ValueError) as error:
        kind = "real numbers" if dtype is float else "numbers"
        reject(name, f"be a regular array of {kind}", str(error).rstrip("."), TypeError)
    require(name, "be given and finite", array, np.isfinite(array))
    return array


def dense_matrix(name: str, value: Any) -> np.ndarray:
    if type(value) is np.ndarray and value.ndim == 2 and value.dtype.kind in "fc":
        return numbers(name, value, complex)
    return dense(matrix(name, value))


def dense_square(name: str, value: Any) -> np.ndarray:
    result = dense(square(name, value)) if is_table(value) else dense_matrix(name, value)
    if result.size == 0 or result.shape[0] != result.shape[1]:
        reject(name, "be square and not empty", f"its shape is {result.shape}")
    return result


def hermitian(name: str, value: Any) -> np.ndarray:
    H = dense_square(name, value)
    if not (skew := np.abs(H - H.conj().T).max()):
        return H
    # A carrier must not hide a real difference behind its own size.
    centred = H - H.diagonal().real.mean() * np.eye(len(H))
    if skew > 1e-10 * np.abs(centred).max() + NOISE["double"] * np.abs(H).max():
        reject(name, "be Hermitian", f"it differs from its adjoint by {skew:.3g}")
    return H


def states(name: str, value: Any, modes: int | None = None) -> np.ndarray:
    """Return one normalised state, or an array whose last axis runs over the modes."""
    psi = numbers(name, _amplitudes(name, value), complex)
    if psi.ndim == 0 or psi.size == 0 or modes not in (None, psi.shape[-1]):
        rule = "have one amplitude for each mode" + (f" ({modes})" if modes else "")
        reject(name, rule, f"its shape is {psi.shape}")
    norms = np.linalg.norm(psi, axis=-1)
    require(name, "have the norm one", norms, np.abs(norms - 1) <= 1e-9)
    return psi


def state(name: str, value: Any, modes: int | None = None) -> np.ndarray:
    if (psi := states(name, value, modes)).ndim != 1:
        reject(name, "be one state", f"its shape is {psi.shape}")
    return psi


def _amplitudes(name: str, value: Any) -> Any:
    """Turn kets into rows: those of QuTiP and dynamiqs, and SymPy or sparse columns."""
    if isinstance(value, list | tuple) and any(getattr(x, "shape", ()) for x in value):
        return [_amplitudes(name, item) for item in value]
    if is_qobj(value := as_qobj(value)):
        if not value.isket and value.shape != (1, 1):
            reject(name, "be a ket", f"it is a QuTiP {value.type}", TypeError)
        return value.full().ravel()
    if hasattr(value, "free_symbols") or sparse.issparse(value):
        array = numbers(name, value, complex)
        return array.ravel() if array.shape[1:] == (1,) else array
    refuse_shuffled(name, value)
    return value
