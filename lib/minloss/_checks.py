"""Input checks. Every message names the argument, the rule and what came."""

import math
import numbers
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

#: The largest matrix that is handed to a dense eigensolver.
MAX_DENSE_MODES = 6000


def reject(name: str, rule: str, got: str, error: type[Exception] = ValueError) -> NoReturn:
    raise error(f"`{name}` must {rule}, but {got}.")


def integer(name: str, value: Any, minimum: int) -> int:
    rule = f"be an integer of at least {minimum}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        reject(name, rule, f"it is {value!r}", TypeError)
    if int(value) < minimum:
        reject(name, rule, f"it is {value}")
    return int(value)


def real(name: str, value: Any) -> float:
    if isinstance(value, str | bytes) or np.iscomplexobj(value):
        reject(name, "be a real number", f"it is {value!r}", TypeError)
    try:
        number = float(value)
    except TypeError:
        reject(name, "be a real number", f"it is {value!r}", TypeError)
    if not math.isfinite(number):
        reject(name, "be finite", f"it is {number}")
    return number


def nonnegative(name: str, value: Any) -> float:
    number = real(name, value)
    if number < 0:
        reject(name, "not be negative", f"it is {number}")
    return number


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
    result = matrix(name, value)
    if 0 in result.shape:
        reject(name, "have at least one mode", "it is empty")
    if result.shape[0] != result.shape[1]:
        reject(name, "be square", f"its shape is {result.shape}")
    return result


def blocks(name: str, value: Any) -> dict[int, np.ndarray]:
    """Return a Bloch target ``{r: K_r}`` with dense complex blocks of one shape."""
    if not isinstance(value, Mapping):
        got = f"its type is {type(value).__name__}"
        reject(name, "be a mapping {r: K_r}", got, TypeError)
    if not value:
        reject(name, "have at least one block", "it is empty")
    for r in value:
        if isinstance(r, bool) or not isinstance(r, numbers.Integral):
            reject(name, "have integer distances as keys", f"one key is {r!r}", TypeError)
    result = {int(r): dense(square(f"{name}[{r}]", block)) for r, block in value.items()}
    shapes = sorted({block.shape for block in result.values()})
    if len(shapes) > 1:
        reject(name, "have blocks of one shape", f"it has the shapes {shapes}")
    return result


def mode_sets(name: str, value: Any, modes: int) -> tuple[tuple[int, ...], ...]:
    """Return a collection of sets of modes as sorted tuples, in the order given."""
    rule = "be a list of sets of modes, such as [(0, 1, 2), (1, 2, 3)]"
    if isinstance(value, str | bytes | Mapping) or not np.iterable(value):
        reject(name, rule, f"it is {value!r}", TypeError)
    result = []
    for i, members in enumerate(value):
        if isinstance(members, str | bytes) or not np.iterable(members):
            reject(name, rule, f"its item {i} is {members!r}", TypeError)
        listed = list(members)
        for mode in listed:
            if isinstance(mode, bool) or not isinstance(mode, int | numbers.Integral):
                reject(f"{name}[{i}]", "hold integers", f"it holds {mode!r}", TypeError)
            if not 0 <= int(mode) < modes:
                span = f"hold modes from 0 to {modes - 1}"
                reject(f"{name}[{i}]", span, f"it holds {mode}")
        result.append(tuple(sorted(set(map(int, listed)))))
    return tuple(result)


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
    if isinstance(value, Mapping):
        got = "it is a mapping (`minloss.bloch.tile` lays a Bloch target out on a chain)"
        reject(name, "be a finite matrix", got, TypeError)
    if hasattr(value, "isoper"):
        if not value.isoper:
            reject(name, "be an operator", f"it is a QuTiP {value.type}", TypeError)
        return value.to("csr").data_as("csr_matrix")
    if np.ma.is_masked(value):
        reject(name, "have a value in every entry", "some entries are masked")
    try:
        array = np.asarray(value.tolist() if hasattr(value, "free_symbols") else value)
    except ValueError:
        reject(name, "be a matrix", "its rows differ in length")
    if array.size == 0 and array.ndim < 2:
        return np.zeros((0, 0), dtype=complex)
    if array.dtype.kind in "biufc":
        return array.astype(complex)
    return np.array([_number(name, entry) for entry in array.flat]).reshape(array.shape)


def _number(name: str, entry: Any) -> complex:
    if symbols := getattr(entry, "free_symbols", None):
        listed = ", ".join(sorted(map(str, symbols)))
        reject(name, "hold numbers only", f"it has the free symbols {listed}", TypeError)
    if isinstance(entry, str | bytes):
        reject(name, "hold numbers only", f"it holds the text '{entry!s}'", TypeError)
    try:
        return complex(entry)
    except OverflowError:
        reject(name, "be finite", "an entry is too large for a float")
    except TypeError:
        reject(name, "hold numbers only", f"it holds {entry!r}", TypeError)
