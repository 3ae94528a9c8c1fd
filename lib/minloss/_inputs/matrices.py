"""Matrices in every accepted form, as sparse arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs import fock, strangers
from minloss._inputs.errors import reject
from minloss._inputs.ladders import warn_if_second_quantised
from minloss._inputs.tables import aligned, is_table
from minloss._inputs.units import refuse_units

#: The largest matrix that is handed to a dense eigensolver.
MAX_DENSE_MODES = 6000


def matrix(name: str, value: Any) -> sparse.csr_array:
    """Return a finite matrix of any accepted form as a new complex sparse array."""
    entries = _entries(name, value)
    if entries.ndim != 2:
        reject(name, "be a matrix", f"its shape is {entries.shape}")
    # Copy before converting, and convert before summing: repeated entries of a
    # small integer type would overflow.
    if sparse.issparse(entries):
        entries = sparse.coo_array(entries, copy=True)
        entries.data = entries.data.astype(complex)
    result = sparse.csr_array(entries)
    result.sum_duplicates()
    result.eliminate_zeros()
    if not np.isfinite(result.data).all():
        stored = result.tocoo()
        i = np.flatnonzero(~np.isfinite(stored.data))[0]
        where = f"({stored.row[i]}, {stored.col[i]})"
        reject(name, "be finite", f"its entry {where} is {stored.data[i]}")
    return result


def square(name: str, value: Any) -> sparse.csr_array:
    refuse_units(name, value)
    result = matrix(name, aligned(name, value) if is_table(value) else value)
    if 0 in result.shape:
        reject(name, "have at least one mode", "it is empty")
    if result.shape[0] != result.shape[1]:
        reject(name, "be square", f"its shape is {result.shape}")
    return result


def dense(value: sparse.csr_array) -> np.ndarray:
    """Return a dense copy, unless it would be too large to diagonalise."""
    if value.shape[0] > MAX_DENSE_MODES:
        rule = f"couple at most {MAX_DENSE_MODES} modes to each other"
        reject("target", rule, f"it couples {value.shape[0]}")
    return value.toarray()


def _entries(name: str, value: Any) -> Any:
    """Return a sparse array or a complex dense one, without importing QuTiP or SymPy."""
    if sparse.issparse(value):
        return value
    strangers.refuse_models(name, value)
    if isinstance(value, Mapping):
        strangers.refuse_variables(name, value)
        got = "it is a mapping (`minloss.bloch.tile` lays a Bloch target out)"
        reject(name, "be a finite matrix", got, TypeError)
    strangers.refuse_time_dependence(name, value)
    if fock.is_qobj(value):
        found = fock.entries(name, value)
        if value.dims[0] == value.dims[1]:
            warn_if_second_quantised(name, value.dims[0], found)
        return found
    if fock.is_qarray(value):
        if getattr(value, "vectorized", False):
            reject(name, "be an operator", "it is a superoperator", TypeError)
        found = sparse.csr_array(np.asarray(value))
        if found.shape[0] == found.shape[1]:
            warn_if_second_quantised(name, list(value.dims), found)
        return found
    if isinstance(value, list | tuple) and any(map(fock.is_qobj, value)):
        reject(name, "be one matrix", "it is a list of QuTiP objects", TypeError)
    refuse_units(name, value)
    if np.ma.is_masked(value):
        reject(name, "have a value in every entry", "some entries are masked")
    try:
        array = np.asarray(value.tolist() if hasattr(value, "rows") else value)
    except ValueError:
        reject(name, "be a matrix", "its rows differ in length")
    if array.size == 0 and array.ndim < 2:
        return np.zeros((0, 0), dtype=complex)
    if array.dtype.kind in "biufc":
        return array.astype(complex)
    refuse_units(name, array)
    return np.array([_number(name, entry) for entry in array.flat]).reshape(array.shape)


def _number(name: str, entry: Any) -> complex:
    if symbols := getattr(entry, "free_symbols", None):
        listed = ", ".join(sorted(map(str, symbols)))
        reject(name, "hold numbers only", f"it has the free symbols {listed}", TypeError)
    if isinstance(entry, str | bytes):
        reject(name, "hold numbers only", f"it holds the text '{entry!s}'", TypeError)
    try:
        if type(entry).__name__ == "fmpq":  # python-flint 0.8 cannot convert it
            return int(entry.p) / int(entry.q) + 0j
        return complex(entry)
    except OverflowError:
        reject(name, "be finite", "an entry is too large for a float")
    except (TypeError, ValueError):
        reject(name, "hold numbers only", f"it holds {entry!r}", TypeError)
