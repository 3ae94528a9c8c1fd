"""The sheet on which a laboratory enters its trials and clicks."""

import csv
import io
import re
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from minloss._inputs.files import disk, text, words, workbooks
from minloss._inputs.files.disk import fail

MAX_BYTES = 5e7
COLUMNS = ["label", "time", "planned", "trials", "clicks", "amplitudes"]
_NEEDED = ["label", "trials", "clicks"]
_DECIMAL = r"\+?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?"
_GROUPED = r"([1-9]\d{0,2}([., '’_])\d{3}(\2\d{3}){0,4})((?!\2)[.,]0+)?"


class Setting(NamedTuple):
    label: str
    time: float
    planned: int
    amplitudes: str


def write(path: Any, settings: list[Setting]) -> None:
    sheet = io.StringIO()
    rows = [(s.label, repr(s.time), s.planned, "", "", s.amplitudes) for s in settings]
    csv.writer(sheet, lineterminator="\n").writerows([COLUMNS, *rows])
    content = sheet.getvalue().encode()
    if not (disk.checked(path).is_file() and Path(path).read_bytes() == content):
        disk.write(path, content, "CSV")


def read(path: Any, settings: list[Setting]) -> list[tuple[int, int]]:
    """Return the clicks and the trials of each setting, wherever its row stands."""
    lines = _lines(path)
    start, delimiter, names = _header(path, lines)
    wanted = {setting.label: setting for setting in settings}
    found: dict[str, tuple[int, int]] = {}
    places: dict[str, int] = {}
    for number, line in lines[start + 1 :]:
        cells = text.trimmed(text.cells(line, delimiter))
        if words.is_comment(line) or _names(cells) == names:
            continue
        row = dict.fromkeys(COLUMNS, "") | dict(zip(names, cells, strict=False))
        if len(cells) > len(names) or row["amplitudes"].isdigit():
            fail(
                path, "the row has more cells than it should. Is a comma unquoted?", number
            )
        if (label := row["label"].lower()) not in wanted:
            fail(path, f"the label {row['label']!r} is not in this plan", number)
        if places.setdefault(label, number) != number:
            fail(path, f"the row {label!r} is repeated from line {places[label]}", number)
        try:
            _check_time(row["time"], wanted[label].time)
            clicks = _count("clicks", row["clicks"], None)
            trials = _count("trials", row["trials"], wanted[label].planned)
        except ValueError as error:
            fail(path, f"in the row {label!r}, {error}", number)
        if not clicks <= trials > 0:
            fail(path, f"the row {label!r} has {clicks} clicks in {trials} trials", number)
        found[label] = clicks, trials
    if missing := [label for label in wanted if label not in found]:
        more = f", and {len(missing) - 5} more" if len(missing) > 5 else ""
        fail(path, f"these rows are missing: {', '.join(missing[:5])}{more}")
    return [found[label] for label in wanted]


def _lines(path: Any) -> list[text.Line]:
    """Return the lines of a text file, or of the sheet with counts in a workbook."""
    content = disk.read(path, MAX_BYTES)
    if not (content.startswith(b"PK") and b"xl/workbook.xml" in content):
        return text.lines(path, content)
    found = {
        name: [row for row in rows if any(row.cells)]
        for name, rows in workbooks.sheets(path).items()
        if any({*_NEEDED} <= {*_names(row.cells)} for row in rows[:100])
    }
    if len(found) > 1:
        fail(path, f"the sheets {', '.join(map(repr, found))} all have counts. Keep one")
    return [
        text.Line(
            row.number, ",".join('"{}"'.format(x.replace('"', "")) for x in row.cells)
        )
        for rows in found.values()
        for row in rows
    ]


def _names(cells: list[str]) -> list[str]:
    return [cell.lower() for cell in text.trimmed(cells)]


def _header(path: Any, lines: list[text.Line]) -> tuple[int, str, list[str]]:
    for start, line in enumerate(lines[:100]):
        for delimiter in ",;\t|":
            names = _names(text.cells(line.text, delimiter))
            if set(_NEEDED) <= set(names):
                if repeated := [name for name in COLUMNS if names.count(name) > 1]:
                    fail(path, f"two columns are called {repeated[0]!r}", line.number)
                return start, delimiter, names
    fail(path, "no line names the columns label, trials and clicks")


def _check_time(cell: str, planned: float) -> None:
    """A spreadsheet may round the time, but the certificate needs the planned one."""
    if not cell:
        return
    if re.fullmatch(_DECIMAL, cell, re.ASCII):
        time = Decimal(cell.replace(",", "."))
        last_digit = 10.0 ** min(int(time.as_tuple().exponent), 99)
        if abs(float(time) - planned) <= 0.501 * last_digit + 1e-12 * planned:
            return
    raise ValueError(f"the time is {cell!r}, but the plan has {planned:.6g}")


def _count(name: str, cell: str, planned: int | None) -> int:
    if not cell:
        raise ValueError(f"`{name}` is empty")
    if (
        re.fullmatch(r"[1-9]\d{0,2}[.,]000", cell)
        and int(re.sub(r"\D", "", cell)) != planned
    ):
        raise ValueError(f"`{name}` is {cell!r}, which is ambiguous. Write plain digits")
    if grouped := re.fullmatch(_GROUPED, cell, re.ASCII):
        cell = re.sub(r"\D", "", grouped[1])
    if len(cell) > 40 or not re.fullmatch(_DECIMAL, cell, re.ASCII):
        raise ValueError(f"`{name}` is {cell[:40]!r}, which is not a count")
    value = Decimal(cell.replace(",", "."))
    if value != value.to_integral_value() or value > 2**53:
        raise ValueError(f"`{name}` is {cell!r}, which is not a whole number below 2**53")
    if int(value.as_tuple().exponent) > 0 and value not in (0, planned):
        raise ValueError(
            f"`{name}` is {cell!r}, which may be rounded. Write all its digits"
        )
    return int(value)
