"""The Matrix Market format."""

import io
import re
from typing import Any

from minloss._inputs.files import layouts
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import Found, Options
from minloss._inputs.files.text import Line


def matrix(path: Any, lines: list[Line], options: Options) -> Found:
    """Check every line first, because SciPy's reader passes over what follows a number."""
    from scipy.io import mmread

    words = lines[0].text.lower().split()
    values = {"real": 1, "double": 1, "integer": 1, "complex": 2, "pattern": 0}
    rows = [line for line in lines if not line.text.lstrip().startswith("%")]
    if len(words) != 5 or words[3] not in values or words[2] not in ("array", "coordinate"):
        fail(path, "this is not a Matrix Market header", lines[0].number)
    listed = words[2] == "coordinate"
    sizes = rows[0].text.split() if rows else []
    if len(sizes) != 2 + listed or not re.fullmatch(
        r"(\d{1,18} ?)+", " ".join(sizes), re.A
    ):
        fail(path, "the size of the matrix should stand here", (rows or lines)[0].number)
    n, columns, general = int(sizes[0]), int(sizes[1]), words[4] == "general"
    layouts.check_shape(path, (n, columns), listed, options.layout)
    if not general and n != columns:
        fail(path, f"only a square matrix can be {words[4]}", rows[0].number)
    triangle = n * (n - 1 if words[4] == "skew-symmetric" else n + 1) // 2
    count = int(sizes[2]) if listed else n * columns if general else triangle
    if count != (held := len(rows) - 1):
        fail(path, f"it declares {count} entries, but holds {held}", rows[0].number)
    # An array lists a triangle column by column, each from the diagonal down.
    tops = {
        k * n - k * (k - 1) // 2 for k in range(n * (words[2::2] == ["array", "hermitian"]))
    }
    real = (
        r"[+-]?\d+" if words[3] == "integer" else r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
    )
    entry = re.compile(" ".join([r"\d+"] * 2 * listed + [real] * values[words[3]]), re.A)
    cleaned, seen = [f"%%MatrixMarket {' '.join(words[1:])}", " ".join(sizes)], set()
    for k, line in enumerate(rows[1:]):
        fields, on_diagonal = line.text.split(), k in tops
        if not entry.fullmatch(" ".join(fields)):
            fail(path, f"{line.text[:60]!r} is no {words[3]} entry", line.number)
        if listed:
            place = tuple(map(int, fields[:2]))
            if (place := place if general else tuple(sorted(place))) in seen:
                fail(path, "this entry, or its mirror image, came before", line.number)
            if min(place) < 1 or place[0] > n or place[1] > columns:
                fail(path, f"rows and columns are counted from 1 to {n}", line.number)
            seen.add(place)
            on_diagonal = place[0] == place[1]
        if on_diagonal and not general:
            _check_diagonal(path, line, words[4], [*map(float, fields[2 * listed :])])
        cleaned.append(" ".join(field.lstrip("+") for field in fields))
    try:
        K = mmread(io.BytesIO("\n".join([*cleaned, ""]).encode()))
    except (ValueError, OverflowError, RuntimeError) as error:
        fail(path, f"this is no valid Matrix Market file ({str(error).rstrip('.')})")
    return layouts.arranged(
        path, Found(K, [f"Matrix Market, {words[4]}"], []), options.layout
    )


def _check_diagonal(path: Any, line: Line, symmetry: str, parts: list[float]) -> None:
    if symmetry == "skew-symmetric" and any(parts or [1]):
        fail(path, "the diagonal of a skew-symmetric matrix is zero", line.number)
    if symmetry == "hermitian" and any(parts[1:]):
        fail(path, "the diagonal of a hermitian matrix is real", line.number)
