"""What every reader of a matrix is told, what it hands back, and its limits."""

import importlib
from dataclasses import dataclass
from typing import Any, NamedTuple

from minloss._inputs.files.disk import fail

MAX_SPARSE_MODES, MAX_TEXT_MODES, MAX_ENTRIES = 1_000_000, 1000, 1_000_000
#: The most bytes, on the disk and after unpacking.
MAX_TEXT, MAX_BINARY = 1e8, 6e8


@dataclass(frozen=True)
class Options:
    """The flags of ``minloss solve`` that settle what a file leaves open."""

    variable: str | None = None
    layout: str | None = None
    labels: str | None = None
    blank: str | None = None
    decimal: str | None = None


class Found(NamedTuple):
    """A matrix, with phrases that say how it was read and what was set aside."""

    matrix: Any
    how: list[str]
    aside: list[str]


def check_text_size(path: Any, rows: int, columns: int, options: Options) -> None:
    """Refuse early, leaving room for titles, labels and a layout of two parts."""
    most = 2 * MAX_TEXT_MODES + 200
    if options.layout == "entries" and rows > MAX_ENTRIES + 200:
        fail(path, f"a list is limited to {MAX_ENTRIES} entries. Use .npz, .mat or .mtx")
    if options.layout != "entries" and rows > most and columns <= 5:
        fail(path, f"it has {rows} short rows. For a list, pass `--layout entries`")
    two_parts = options.layout in ("blocks", "interleaved")
    too_wide = columns > (most if two_parts else most - MAX_TEXT_MODES)
    if too_wide or (rows > most and options.layout != "entries"):
        too_many_modes(path)


def too_many_modes(path: Any) -> None:
    fail(path, f"a table is limited to {MAX_TEXT_MODES} modes. Use .npy, .mat or .mtx")


def check_unpacked(path: Any, size: float, limit: float) -> None:
    if size > limit:
        fail(
            path, f"it unpacks to {size / 1e6:.0f} MB, and the limit is {limit / 1e6:g} MB"
        )


def optional(path: Any, package: str, otherwise: str) -> Any:
    """Import a package of the extra ``files``."""
    try:
        return importlib.import_module(package)
    except ImportError:
        cure = f"Install minloss[files] from the same place as minloss, or {otherwise}"
        fail(path, f"reading it needs {package}. {cure}")


def listed(items: list[str], most: int = 6) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def span(numbers: list[int], what: str = "line") -> str:
    first, last = numbers[0], numbers[-1]
    return f"{what} {first}" if first == last else f"{what}s {first} to {last}"
