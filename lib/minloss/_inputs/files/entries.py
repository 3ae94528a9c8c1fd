"""Turn cells that must all be numbers into an array, or name the one that is not."""

import re
from collections import Counter
from functools import cache
from typing import Any, NoReturn

import numpy as np

from minloss._inputs.files import layouts, numerals, words
from minloss._inputs.files.asides import COMMENT_IT
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import MAX_TEXT_MODES, Options, too_many_modes
from minloss._inputs.files.text import Row


def numbers(
    path: Any, rows: list[Row], start: int, delimiter: str, options: Options
) -> tuple[np.ndarray, list[str]]:
    """Return an array that fits the layout, and phrases that say how it was read.

    The cells stand after ``start`` columns of the file. The delimiter of brackets is ``[``.
    """
    value, zero = cache(numerals.number), options.blank == "zero"
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda width: (widths[width], width))
    if min(width, len(rows)) > MAX_TEXT_MODES:
        too_many_modes(path)
    values = [[value(cell) if cell else 0j for cell in row.cells] for row in rows]
    for row, found in zip(rows, values, strict=True):
        if None in found:
            _refuse_cell(path, rows, row, found.index(None), start, delimiter)
    for row in rows:
        if "" in row.cells and not zero:
            _refuse_cell(path, rows, row, row.cells.index(""), start, delimiter)
    for row in rows:
        if len(row.cells) != width:
            usual = next(other.number for other in rows if len(other.cells) == width)
            cause = f"it has {len(row.cells)} entries, but line {usual} has {width}"
            cause += ". If the rest are zeros, pass `--blank zero`" * (
                delimiter not in " ["
            )
            cause += f". {COMMENT_IT}" * (row in (rows[0], rows[-1]) and delimiter != "[")
            fail(path, cause, row.number)
    if not layouts.fits(shape := (len(rows), width), options.layout):
        cause = f"{layouts.LAYOUTS[options.layout or 'matrix']}, but from here on are "
        cause += f"{len(rows)} rows of {width} entries{layouts.advice(shape)}"
        if delimiter != "[" and layouts.fits((len(rows) - 1, width), options.layout):
            cause += ". If this line is a header, pass `--labels columns`"
        if delimiter != "[" and layouts.fits((len(rows), width - 1), options.layout):
            cause += ". If the first column labels the rows, pass `--labels rows`"
        fail(path, cause, rows[0].number)
    comma = _decimal(path, rows, start, delimiter, options.decimal) == ","
    how = ["decimal commas"] * comma + ["empty cells as zeros"] * zero
    return np.array(values, dtype=complex), how


def _refuse_cell(
    path: Any, rows: list[Row], row: Row, index: int, start: int, delimiter: str
) -> NoReturn:
    cell = row.cells[index]
    if not cell:
        cause = "it is empty. Pass `--blank zero` if that means zero"
    elif re.fullmatch(r"[+-]?\d{1,3}([ ,.']\d{3})+([.,]\d+)?", cell):
        cause = f"{cell[:40]!r} is not a finite number. Save it without grouping thousands"
    elif words.is_word(cell):
        cause = f"{cell[:40]!r} is not a finite number"
    else:
        cause = f"{cell[:40]!r} is not a finite number, and nothing is evaluated"
    if delimiter != "[" and (
        words.is_word(cell) or not rows[0].cells[:1] or not rows[0].cells[0]
    ):
        if row is rows[0] and not start and len(rows) == len(row.cells):
            cause += ". If the first row and column are labels, pass `--labels both`"
        elif cell and (row is rows[0] or row is rows[-1]) and not index:
            cause += f". {COMMENT_IT}"
    fail(path, f"in column {start + index + 1}, {cause}", row.number)


def _decimal(
    path: Any, rows: list[Row], start: int, delimiter: str, given: str | None
) -> str:
    """Return the one decimal mark of a table, unless it might group thousands instead."""
    marked: dict[str, list[tuple[int, int, str]]] = {".": [], ",": []}
    for row in rows:
        for column, cell in enumerate(row.cells, start + 1):
            if (comma := numerals.has_decimal_comma(cell)) or "." in cell:
                marked[".,"[comma]].append((row.number, column, cell))
    mark = given or max(marked, key=lambda mark: len(marked[mark]))
    for line, column, cell in marked["," if mark == "." else "."]:
        cause = f"{cell!r} is not a finite number where the decimal mark is {mark!r}"
        fail(path, f"in column {column}, {cause}", line)
    grouped = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
    usual = (delimiter == ";") == (mark == ",")
    if not (given or usual) and all(grouped.fullmatch(x[2]) for x in marked[mark]):
        for line, column, cell in marked[mark]:
            cause = f"in column {column}, the {mark!r} of {cell!r} may group thousands"
            cure = f"Pass `--decimal {mark}` if it is the decimal mark, or else remove it"
            fail(path, f"{cause}. {cure}", line)
    return mark
