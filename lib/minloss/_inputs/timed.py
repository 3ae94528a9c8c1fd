"""Times, and a target that depends on time, in every accepted form."""

import inspect
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from operator import add
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.arrays import numbers
from minloss._inputs.errors import reject, warn
from minloss._inputs.fock import is_qobj
from minloss._inputs.ramps import Ramp

_FORMS = (
    "be a function of time, a stack (times, modes, modes), a QobjEvo or QuTiP's list form"
)
#: Python's filter of warnings is shared by all threads.
RECORDING = threading.RLock()


def times(value: Any) -> np.ndarray:
    t = numbers("times", value)
    if t.ndim != 1 or len(t) < 2:
        got = f"its shape is {t.shape}" if t.ndim else f"it is the one number {t:g}"
        reject("times", "list at least two times, as `numpy.linspace` does", got)
    for j in np.flatnonzero(t[1:] <= t[:-1]) + 1:
        got = f"times[{j}] = {t[j]:.15g} comes after {t[j - 1]:.15g}"
        if t[j] == t[j - 1]:
            got += ". For a sudden change, give two times that are close together"
        reject("times", "increase", got)
    return t


def values(target: Any, t: np.ndarray) -> list[Any] | Callable[[float], Any]:
    """Return the values at the times if the target has no others, or else a function."""
    if _is_list_form(target):
        return _from_list_form(target, t)
    if callable(target) and not is_qobj(target) and not hasattr(target, "free_symbols"):
        _check_signature(target)
        return target
    shape = getattr(target, "shape", None)
    if symbols := getattr(target, "free_symbols", None):
        listed = ", ".join(sorted(map(str, symbols)))
        got = f"it has the symbols {listed}. Make a function of it with `sympy.lambdify`"
        reject("target", _FORMS, got, TypeError)
    if isinstance(target, str | bytes | Mapping) or not (shape or np.iterable(target)):
        reject("target", _FORMS, f"its type is {type(target).__name__}", TypeError)
    stack = [] if shape and len(shape) != 3 else list(target)
    if (shape and len(shape) != 3) or (stack and _is_row(stack[0])):
        got = (
            f"its shape is {tuple(shape)}"
            if shape
            else "it is one matrix, or a part of one"
        )
        reject("target", _FORMS, f"{got}. A constant target needs only `synthesize`")
    if len(stack) != len(t) or (shape and shape[1] != shape[2]):
        got = f"its shape is {tuple(shape)}" if shape else f"it holds {len(stack)}"
        if shape and shape[0] == shape[1] and shape[2] == len(t):
            got += ". Put time first, with `numpy.moveaxis(target, -1, 0)`"
        elif stack and all(map(is_qobj, stack)):
            got += ". If these are the terms of a constant sum, `synthesize` takes the sum"
        reject("target", f"hold a square matrix for each of the {len(t)} times", got)
    return stack


@contextmanager
def at(time: float) -> Iterator[None]:
    """Put the time in front of our own errors."""
    try:
        yield
    except (ArithmeticError, TypeError, ValueError) as error:
        raise type(error)(f"At t = {time:.15g}: {error}") from None


def called(function: Callable[[float], Any], time: float, remark: str = "") -> Any:
    """Call a reader's function. Its own error goes through, with a note of the time."""
    try:
        return function(float(time))
    except Exception as error:
        error.add_note(f"`target` was called at t = {time:.15g}{remark}.")
        raise


def require_size(K: sparse.csr_array | np.ndarray, shape: tuple[int, ...]) -> None:
    if K.shape != shape:
        reject("target", f"keep its first shape, {shape}", f"its shape is {K.shape}")


class Remarks:
    """Gather the warnings at many times, and give each kind once."""

    def __init__(self) -> None:
        self.kinds: dict[str, list[tuple[float, warnings.WarningMessage]]] = {}

    @contextmanager
    def at(self, time: float, ignored: tuple[type[Warning], ...] = ()) -> Iterator[None]:
        recorder = warnings.catch_warnings(record=True, action="always")
        with at(time), RECORDING, recorder as caught:
            yield
        for warning in caught:
            if not issubclass(warning.category, ignored):
                kind = re.sub(r"[-+.\de]", "", str(warning.message))
                self.kinds.setdefault(kind, []).append((time, warning))

    def warn(self) -> None:
        for (time, first), *others in self.kinds.values():
            more = f", and at {len(others)} more of the times" if others else ""
            warn(f"At t = {time:.15g}{more}: {first.message}", first.category)


def _is_row(item: Any) -> bool:
    """Return whether the first item of a list is less than a matrix."""
    if hasattr(item, "shape"):
        return len(item.shape) < 2
    if not isinstance(item, list | tuple):
        return True
    return not (item and np.iterable(item[0]))


def _is_function(item: Any) -> bool:
    return (
        callable(item) and not hasattr(item, "shape") and not hasattr(item, "free_symbols")
    )


def _is_term(item: Any) -> bool:
    if hasattr(item, "isconstant") or _is_function(item):
        return True
    if not isinstance(item, list | tuple) or len(item) != 2:
        return False
    return is_qobj(item[0]) or isinstance(item[1], str) or _is_function(item[1])


def _is_list_form(target: Any) -> bool:
    if not isinstance(target, list | tuple):
        return False
    return any(map(_is_term, target)) or (len(target) == 1 and is_qobj(target[0]))


def _from_list_form(target: Any, t: np.ndarray) -> Any:
    """Return a QobjEvo. An array of coefficients is read at the times, as by `mesolve`."""
    if len(target) == 2 and is_qobj(target[0]) and not hasattr(target[1], "shape"):
        target = target if isinstance(target[1], list | tuple) else [target]
    terms = []
    for i, term in enumerate(target):
        paired = isinstance(term, list | tuple) and len(term) == 2
        operator = term[0] if paired else term
        if not (is_qobj(operator) or hasattr(operator, "isconstant") or callable(term)):
            rule = "hold QuTiP operators in its list form"
            got = f"its term {i} has a {type(operator).__name__}. Pass a function of time"
            reject("target", rule, got, TypeError)
        if paired and isinstance(term[1], np.ndarray | list | tuple):
            if (factors := np.asarray(term[1], dtype=complex)).shape != t.shape:
                rule = f"have one coefficient for each of the {len(t)} times"
                got = f"its term {i} has {factors.size}. Pass `QobjEvo(target, tlist=...)`"
                reject("target", rule, got)
            for j in np.flatnonzero(~np.isfinite(factors)):
                with at(t[j]):
                    reject(
                        "target", "be finite", f"its term {i} has the factor {factors[j]}"
                    )
            term = [operator, Ramp(t.tolist(), factors.tolist())]
        terms.append([list(term)] if paired else term)

    import qutip

    try:
        return reduce(add, map(qutip.QobjEvo, terms))
    except Exception as error:
        got = (
            f"QuTiP cannot read it ({error!r}). If its coefficients need `args`, pass "
            "`QobjEvo(target, args=...)`"
        )
        reject("target", "be complete in QuTiP's list form", got)


def _check_signature(function: Any) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(0.0)
    except TypeError:
        got = f"it takes {signature}. Fix the others, as in `lambda t: target(t, ...)`"
        reject("target", "take the time as its one argument", got, TypeError)
