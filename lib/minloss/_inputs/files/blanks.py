"""Empty cells: where a matrix begins and ends if they are zeros."""

from typing import Any

from minloss._inputs.files.disk import fail
from minloss._inputs.files.text import Row

CHOICES = ["zero", "skip"]


def padded(rows: list[Row], width: int) -> list[Row]:
    return [Row(row.number, row.cells + [""] * (width - len(row.cells))) for row in rows]


def framed(path: Any, frame: list[Row], entries: list[Row], headed: int) -> list[Row]:
    """Fill a table whose rows have no labels, so that an empty row may be one of them.

    The frame is the body with the empty rows that touch it. A header has ``headed`` labels.
    """
    given = {row.number: row.cells for row in entries}
    width = headed or max(len(row.cells) for row in frame)
    rows = padded([Row(row.number, given.get(row.number, [])) for row in frame], width)
    filled = [k for k, row in enumerate(rows) if row.number in given]
    # More rows than columns are spacing, if it is clear at which end.
    starts = range(max(filled[-1] + 1 - width, 0), min(filled[0], len(rows) - width) + 1)
    if len(starts) == 1:
        rows = rows[starts[0] :][:width]
    for edge in (0, -1):
        if not (headed or any(rows[edge].cells) or any(row.cells[edge] for row in rows)):
            cause = "it is not clear where the matrix begins and ends"
            cure = "Label its rows and columns, or write the zeros of its diagonal"
            fail(path, f"{cause}. {cure}", rows[edge].number)
    return rows


def refuse_edges(path: Any, frame: list[Row], body: list[Row], margin: int) -> None:
    """Refuse empty cells around a body if, as zeros, they would move its diagonal."""
    before = sum(row.number < body[0].number for row in frame)
    is_square = {len(row.cells) for row in frame} == {len(frame)}
    if is_square and len(frame) > len(body) and before != margin:
        cause = "its empty cells may be zeros or only spacing"
        fail(path, f"{cause}. Pass `--blank zero` or `--blank skip`", frame[0].number)
