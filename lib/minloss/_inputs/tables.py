"""Tables whose rows and columns carry labels, as in pandas and xarray."""

from numbers import Number
from typing import Any

import numpy as np

from minloss._inputs.errors import reject, warn

_CURE = "Reindex both by the list of all modes, or pass `.to_numpy()` to go by position"


def is_table(value: Any) -> bool:
    labelled = hasattr(value, "to_pandas") or hasattr(value, "columns")
    return labelled and getattr(value, "ndim", None) == 2


def aligned(name: str, table: Any) -> np.ndarray:
    """Return the entries of a table of modes, with its columns in the order of its rows."""
    if not hasattr(table, "columns"):
        table = table.to_pandas()
    entries, rows, columns = np.asarray(table), list(table.index), list(table.columns)
    # A table that was read from a text file has numbers as rows, and texts as columns.
    for down, across in [(rows, columns), ([*map(str, rows)], [*map(str, columns)])]:
        if down == across:
            return entries
        if set(down) == set(across) and len(set(down)) == len(down) == len(across):
            place = {label: column for column, label in enumerate(across)}
            return entries[:, [place[label] for label in down]]
    numeric = [all(isinstance(x, Number) for x in axis) for axis in (rows, columns)]
    counted = any(axis == list(range(len(axis))) for axis in (rows, columns))
    got = f"its rows are {listed(rows)} and its columns {listed(columns)}"
    if all(numeric) or set(rows) & set(columns):
        rule = "have the same labels on its rows as on its columns"
        reject(name, rule, f"{got}. {_CURE}")
    if not counted:
        warn(f"`{name}` is read by position, as its labels differ: {got}. {_CURE}.")
    return entries


def refuse_shuffled(name: str, series: Any) -> None:
    """Refuse amplitudes that are labelled by mode numbers, but stand in another order."""
    if hasattr(series, "to_numpy") and hasattr(series, "index") and series.ndim == 1:
        labels, modes = list(series.index), list(range(len(series)))
        if labels != modes and set(labels) == set(modes):
            got = f"its labels are {listed(labels)}. Use `.sort_index()`"
            reject(name, "list the modes in order", got)


def listed(labels: list[Any]) -> str:
    return f"[{', '.join(map(str, labels[:6]))}{', ...' * (len(labels) > 6)}]"
