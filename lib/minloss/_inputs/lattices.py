"""Bloch targets, and sets of modes."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs import arrays, strangers
from minloss._inputs.errors import reject
from minloss._inputs.matrices import dense, square
from minloss._inputs.units import refuse_units


def is_bloch(value: Any) -> bool:
    """Return whether a target is a mapping of blocks. SciPy's DOK format is not one."""
    return isinstance(value, Mapping) and not sparse.issparse(value)


def blocks(name: str, value: Any) -> dict[tuple[int, ...], np.ndarray]:
    """Return a Bloch target with tuples as keys, and dense complex blocks of one shape."""
    strangers.refuse_models(name, value)
    if not is_bloch(value):
        got = f"its type is {type(value).__name__}"
        if callable(value) or hasattr(value, "free_symbols"):
            got += (
                ". Write K(k) in SymPy, and convert it with `minloss.bloch.from_expression`"
            )
        reject(name, "be a mapping {r: K_r}", got, TypeError)
    if not value:
        reject(name, "have at least one block", "it is empty")
    strangers.refuse_variables(name, value)
    result = {}
    for key, block in value.items():
        r = key if isinstance(key, tuple) else (key,)
        if any(isinstance(x, bool) or not isinstance(x, numbers.Integral) for x in r):
            reject(name, "have integer distances as keys", f"one key is {key!r}", TypeError)
        label = f"{name}[{key}]"
        refuse_units(label, block)
        is_number = isinstance(block, numbers.Number) or getattr(block, "shape", 0) == ()
        is_number |= hasattr(block, "free_symbols") and not hasattr(block, "shape")
        result[tuple(map(int, r))] = dense(square(label, [[block]] if is_number else block))
    kinds = {len(key) if isinstance(key, tuple) else -1 for key in value}
    if len(kinds) > 1 or not kinds <= {-1, 1, 2, 3}:
        rule = "have keys of one kind: integers, or tuples of up to three"
        reject(name, rule, f"it has the keys {list(value)[:6]}")
    shapes = sorted({block.shape for block in result.values()})
    if len(shapes) > 1:
        reject(name, "have blocks of one shape", f"it has the shapes {shapes}")
    return result


def per_axis(name: str, value: Any, dimensions: int, *, shared: bool = True) -> list[Any]:
    """Return one value for each axis. If ``shared``, one value may serve them all."""
    listed = np.iterable(value) and not isinstance(value, str)
    values = list(value) if listed else [value] * (dimensions if shared else 1)
    if len(values) != dimensions:
        reject(
            name, f"have one value for each of the {dimensions} axes", f"it is {value!r}"
        )
    return values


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


def places(name: str, positions: Any, modes: int) -> np.ndarray:
    """Return points in the plane as complex numbers."""
    items = "axes" if name == "vectors" else "modes"
    z = arrays.numbers(name, positions, complex)
    if z.shape == (modes, 2) and not z.imag.any():
        return z @ [1, 1j]
    if z.shape != (modes,):
        rule = f"give a complex number or a real (x, y) for each of the {modes} {items}"
        reject(name, rule, f"its shape is {z.shape}")
    return z
