"""The sheets of an ``.xlsx`` workbook, as tables of text."""

import warnings
import zipfile
from decimal import Decimal
from typing import Any

from minloss._inputs.files import delimited, disk, grids, text, words
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import (
    MAX_TEXT,
    Found,
    Options,
    check_text_size,
    check_unpacked,
    listed,
    optional,
)
from minloss._inputs.files.text import Row

#: The most cells of a workbook, with the empty ones to the left of others.
MAX_CELLS = 5_000_000


def is_workbook(packed: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in packed.namelist()


def matrix(path: Any, options: Options) -> Found:
    held = sheets(path)
    names = [name for name in held if name == options.variable]
    if options.variable is None:
        names = [
            name
            for name, rows in held.items()
            if any(cell and not words.is_word(cell) for row in rows for cell in row.cells)
        ]
    if len(names) != 1:
        there = listed([*map(repr, held)], 20)
        cause = "`--variable` must name the sheet of the target"
        cause = cause if names or options.variable else "no sheet holds numbers"
        fail(path, f"{cause}; the workbook has {there}")
    where, rows = f"{path}, sheet {names[0]!r}", held[names[0]]
    width = max((sum(map(bool, row.cells)) for row in rows), default=0)
    check_text_size(where, sum(any(row.cells) for row in rows), width, options)
    if all(len(text.trimmed(row.cells)) < 2 for row in rows):  # text pasted into a column
        lines = [text.Line(row.number, row.cells[0]) for row in rows if any(row.cells)]
        found = delimited.matrix(where, lines, options)
    else:
        firsts = {row.number: next(filter(None, row.cells), "") for row in rows}
        comments = {k: cell for k, cell in firsts.items() if words.is_comment(cell)}
        rows = [row for row in rows if row.number not in comments]
        found = grids.matrix(where, grids.Table(rows, "\t", comments), options)
    others = [repr(name) for name in held if name != names[0] and held[name]]
    aside = [f"the sheet{'s' * (len(others) > 1)} {listed(others)}"] * bool(others)
    return Found(found.matrix, [f"the sheet {names[0]!r}", *found.how], found.aside + aside)


def sheets(path: Any) -> dict[str, list[Row]]:
    """Return every sheet. A formula gives its stored result, or else stays as its text."""
    with disk.damage(path, "Excel"), zipfile.ZipFile(path) as packed:
        size = sum(member.file_size for member in packed.infolist())
    check_unpacked(path, size, MAX_TEXT)
    typed = _values(path, results=False)
    has_formulas = any(
        _is_formula(x) for rows in typed.values() for row in rows for x in row
    )
    stored = _values(path, results=True) if has_formulas else typed
    found = {}
    for name, rows in typed.items():
        found[name] = [
            Row(k, [_text(y if x is None else x) for x, y in zip(*pair, strict=True)])
            for k, pair in enumerate(zip(stored[name], rows, strict=True), 1)
        ]
        while found[name] and not found[name][-1].cells:
            found[name].pop()
    return found


def _values(path: Any, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    openpyxl = optional(path, "openpyxl", "save the sheet as CSV")
    found: dict[str, list[tuple[Any, ...]]] = {}
    count = 0
    with (
        open(path, "rb") as file,
        disk.damage(path, "Excel"),
        warnings.catch_warnings(action="ignore"),  # about styles that it does not know
    ):
        book = openpyxl.load_workbook(
            file, read_only=True, data_only=results, keep_links=False
        )
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
            found[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                found[sheet.title].append(tuple(row))
                if (count := count + len(row) + 1) > MAX_CELLS:
                    fail(path, f"a workbook is limited to {MAX_CELLS} cells")
    return found


def _is_formula(value: Any) -> bool:
    return hasattr(value, "ref") or (isinstance(value, str) and value.startswith("="))


def _text(value: Any) -> str:
    """Write a number with no decimal mark, so that it agrees with any text beside it."""
    if type(value) is float:
        if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if hasattr(value, "ref"):  # an array formula
        return str(getattr(value, "text", None) or "=TABLE()")
    return "" if value is None else " ".join(text.plain(str(value)).split())
