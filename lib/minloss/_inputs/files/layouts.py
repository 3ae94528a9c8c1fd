"""Make a square matrix of an array that holds it whole, in two parts, or as a list."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import MAX_SPARSE_MODES, Found
from minloss._inputs.matrices import MAX_DENSE_MODES

#: What each layout needs of an array.
LAYOUTS = {
    "matrix": "a target is square",
    "blocks": "`--layout blocks` needs n rows of 2n numbers, or 2n rows of n",
    "interleaved": "`--layout interleaved` needs n rows of 2n numbers",
    "entries": "`--layout entries` needs rows of 3 or 4 numbers",
}
_ROW = r"(rows?|i|to|target|dst)(_?(index|idx|ind))?"
_COLUMN = r"(cols?|columns?|j|from|source|src)(_?(index|idx|ind))?"
_PARTS = {
    "r": r"(?<![a-z])re(al)?(?![a-z])",
    "i": r"(?<![a-z])im(ag|aginary)?(?![a-z])",
    "p": r"phase|angle|\barg|\bphi|theta",
}


def fits(shape: tuple[int, ...], layout: str | None) -> bool:
    if len(shape) != 2 or 0 in shape:
        return False
    rows, columns = shape
    return {
        "matrix": columns == rows,
        "blocks": columns == 2 * rows or rows == 2 * columns,
        "interleaved": columns == 2 * rows,
        "entries": columns in (3, 4),
    }[layout or "matrix"]


def advice(shape: tuple[int, ...]) -> str:
    """Name the layouts that an array of this shape may have."""
    cures = {
        "blocks": "`--layout blocks` for the real part and then the imaginary part",
        "interleaved": "`--layout interleaved` for the two parts of each entry in turn",
        "entries": "`--layout entries` for a list of row, column and value",
    }
    possible = [cure for layout, cure in cures.items() if fits(shape, layout)]
    return f". Pass {', or '.join(possible)}" if possible and max(shape) > 2 else ""


def check_shape(
    path: Any, shape: tuple[int, ...], is_sparse: bool, layout: str | None
) -> None:
    """Refuse an array by the shape that it declares, before any of it is read."""
    if not fits(shape, layout):
        rule = LAYOUTS[layout or "matrix"]
        fail(path, f"{rule}, but this has the shape {shape}{advice(shape)}")
    modes, limit = min(shape), MAX_SPARSE_MODES if is_sparse else MAX_DENSE_MODES
    if layout == "entries" and shape[0] > 10 * MAX_SPARSE_MODES:
        fail(path, f"it lists {shape[0]} entries, and the limit is {10 * MAX_SPARSE_MODES}")
    if modes > limit:
        kind = "sparse" if is_sparse else "dense"
        fail(
            path, f"it declares {modes} modes, and the limit for a {kind} matrix is {limit}"
        )


def arranged(
    path: Any,
    found: Found,
    layout: str | None,
    lines: Sequence[int] = (),
    titles: Sequence[str] = (),
) -> Found:
    """Return the square matrix. A table also gives its rows' lines and its titles."""
    if layout in (None, "matrix"):
        return found
    A, parts = found.matrix, _parts(names := _names(titles))
    if "p" in parts and len(names) in (A.shape[1], A.shape[1] + 1) and A.shape[1] != 3:
        fail(path, "its header names a phase. Save real and imaginary parts instead")
    if layout == "entries":
        A = A.toarray() if sparse.issparse(A) else A
        K, how = _from_entries(path, A, lines, names, parts, " ".join(titles))
        return Found(K, [*found.how, how], found.aside)
    A, n = sparse.csr_array(A) if sparse.issparse(A) else A, min(A.shape)
    if abs(A.imag).max():
        fail(path, f"`--layout {layout}` needs real numbers, but some are complex")
    expected = "ri" * n if layout == "interleaved" else "r" * n + "i" * n
    if len(parts) == 2 * n and parts != expected and A.shape[0] == n:
        fail(
            path, f"its header does not have the parts in the order of `--layout {layout}`"
        )
    if layout == "interleaved":
        K, how = A[:, ::2] + 1j * A[:, 1::2], "real and imaginary parts in turn"
    else:
        K, how = A[:n, :n] + 1j * A[-n:, -n:], "the real part, then the imaginary part"
    return Found(K, [*found.how, how], found.aside)


def doubt(A: np.ndarray, titles: Sequence[str], labelled: bool) -> str | None:
    """Return why a square table may have another layout, if there is a sign of it."""
    names = _names(titles)
    if _is_list(A, " ".join(names), labelled):
        return "this may be a list of row, column and value. Pass `--layout entries`"
    if len(names) == len(A) and {"r", "i"} <= {*_parts(names)}:
        return "its header names real and imaginary parts. Pass the `--layout` that it has"
    return None


def _names(titles: Sequence[str]) -> list[str]:
    return re.split(r"[\s,;|]+", "".join(titles[-1:]).lower().strip("#%, "))


def _parts(names: list[str]) -> str:
    """Return r, i or p for each name of a real part, an imaginary part or a phase."""
    return "".join(p for name in names for p in _PARTS if re.search(_PARTS[p], name))


def _is_list(A: np.ndarray, header: str, labelled: bool) -> bool:
    if not fits(A.shape, "entries") or not _is_whole(A[:, :2]).all():
        return False
    places_first = rf"^({_ROW} {_COLUMN}|{_COLUMN} {_ROW}) "
    if re.search(rf"{places_first}| (re(al)? im(ag)?|val(ue)?|weight)$", header):
        return True
    if labelled or np.array_equal(A, A.conj().T):
        return False
    places = [(int(a), int(b)) for a, b in A[:, :2].real]
    modes = sorted({mode for place in places for mode in place})
    if len({*places}) < len(places) or modes[0] not in (0, 1):
        return False
    if len(places) == len(modes) ** 2:  # every entry of two modes
        return modes[1] == modes[0] + 1
    # Any other list holds no zeros, but for "n n 0", which states its size.
    zeros = {place for place, row in zip(places, A, strict=True) if not row[2:].any()}
    size = {(modes[-1],) * 2} if modes[0] else set()
    if zeros - size or len(modes) > len(places) + 1:
        return False
    in_order = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
    unlike = not _is_whole(A[:, 2:]).all()  # the values and the places
    unused = modes[-1] - modes[0] + 1 - len(modes)
    if modes[0] == 1:
        return unused <= 2 if unlike else in_order and not unused
    # Zeros and ones abound in a true matrix, so counting from zero takes more evidence.
    return in_order and not unused and (unlike or len(modes) > 2)


def _is_whole(A: np.ndarray) -> np.ndarray:
    return np.asarray(np.isfinite(A) & (np.abs(A.real).round() == A))


def _from_entries(
    path: Any, A: np.ndarray, lines: Sequence[int], names: list[str], parts: str, title: str
) -> tuple[Any, str]:
    def refuse(bad: Any, cause: str) -> None:
        if bad.any():
            row = int(np.flatnonzero(bad)[0])
            if lines:
                fail(path, cause, lines[row])
            fail(path, f"in row {row + 1}, {cause}")

    refuse(~_is_whole(A[:, :2]).all(axis=1), "a row and a column must be whole numbers")
    too_large = (A[:, :2].real > MAX_SPARSE_MODES).any(axis=1)
    refuse(too_large, f"a row or a column is past the limit of {MAX_SPARSE_MODES} modes")
    places, values = A[:, :2].real.astype(np.int64).T, A[:, 2]
    if A.shape[1] == 4:
        refuse(A[:, 2:].imag.any(axis=1), "the two parts of an entry must be real")
        values = A[:, 3] + 1j * A[:, 2] if parts == "ir" else A[:, 2] + 1j * A[:, 3]
    header = " ".join(names[-A.shape[1] :])
    if backwards := re.match(rf"{_COLUMN} {_ROW} ", header):
        places = places[::-1]
    # The displays of Octave, MATLAB and SciPy state the size, and the last counts from 0.
    stated = re.search(r"\(rows = (\d+),|(\d+)[×x]\2 sparse|shape \((\d+),", title)
    first = int(places.min() > 0 and not (stated and stated[3]))
    places = places - first
    n = max(int(places.max()) + 1, int(stated[stated.lastindex or 0]) if stated else 0)
    check_shape(path, (n, n), True, None)
    repeated = np.ones(len(A), dtype=bool)
    repeated[np.unique(places[0] * n + places[1], return_index=True)[1]] = False
    refuse(repeated, "this entry came before")
    order = "column and row" if backwards else "row and column"
    how = f"{len(A)} entries, with {order} counted from {first}"
    return sparse.coo_array((values, tuple(places)), (n, n)), how
