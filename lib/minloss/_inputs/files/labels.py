"""Find the labels of a table's rows and columns, and match the two."""

import re
from string import ascii_lowercase
from typing import Any, NamedTuple

from minloss._inputs.files import asides, layouts
from minloss._inputs.files.disk import fail
from minloss._inputs.files.numerals import number
from minloss._inputs.files.reading import Options
from minloss._inputs.files.text import Row, trimmed
from minloss._inputs.files.words import is_prose, is_setting, is_word

CHOICES = ["both", "rows", "columns", "none"]
_TOTAL = re.compile(r"(grand )?totals?|sum(me)?|mean|average|all", re.IGNORECASE)
_BOND = re.compile(r"hop|coupling|tunnel", re.IGNORECASE)
_CURE = "If this line and the first column are labels, pass `--labels both`"


class Labels(NamedTuple):
    """The line of the header or 0, the empty columns on the left, and the labels."""

    line: int
    margin: int
    across: list[str]
    down: list[str]

    def phrase(self) -> list[str]:
        places = [f"line {self.line}"] * bool(self.line)
        places += [f"column {self.margin + 1}"] * bool(self.down)
        return [f"the labels in {' and '.join(places)}"] * bool(places)


def find(
    path: Any, above: list[Row], body: list[Row], options: Options, spaced: bool
) -> Labels:
    """Find the header, which is one of ``above`` or the first of ``body``, and the rest."""
    margin = min(next(k for k, cell in enumerate(row.cells) if cell) for row in body)
    above, body = (
        [Row(row.number, row.cells[margin:]) for row in rows if not any(row.cells[:margin])]
        for rows in (above, body)
    )
    header, labelled = _header(path, above, body, options, spaced)
    body = [row for row in body if not header or row.number != header.number]
    if not body:
        fail(path, "it holds labels, but no matrix")
    across = trimmed(header.cells[labelled:]) if header else []
    down = [row.cells[0] for row in body] if labelled else []
    if not options.labels:
        if header:
            own = [cell for cell in header.cells if cell not in down]
            asides.refuse_factor(path, Row(header.number, own))
        if labelled:
            _check_rows(path, body, margin, numbered=bool(header))
        elif header:
            _refuse_right_labels(path, body, across)
        elif options.layout == "entries":
            _refuse_numeric_header(path, body)
    return Labels(header.number if header else 0, margin, across, down)


def order(path: Any, labels: Labels, width: int) -> list[int]:
    """Match the columns to the rows by their labels, if they share any."""
    down, across = labels.down, labels.across[:width]
    for cell in filter(None, labels.across[width:]):
        if cell in down or not is_prose(cell):
            fail(path, f"no numbers stand under the label {cell[:40]!r}", labels.line)
    if len({label.casefold() for label in down}) == len({*down}):
        down, across = ([label.casefold() for label in x] for x in (down, across))
    both_count = down in _counts(down) and across in _counts(across)
    if len(down) != width or down == across or both_count or not {*down} & {*across}:
        return list(range(width))
    if {*down} != {*across} or len({*down}) < len(down):
        fail(path, "the labels of the columns are not those of the rows", labels.line)
    place = {label: column for column, label in enumerate(across)}
    return [place[label] for label in down]


def _header(
    path: Any, above: list[Row], body: list[Row], options: Options, spaced: bool
) -> tuple[Row | None, bool]:
    """Return the row that labels the columns, and whether the first column labels the rows.

    That row comes back with a cell for the corner, which R and pandas may leave out.
    """
    down = [row.cells[0] for row in body]
    width = max(len(_without_remarks(row.cells, spaced)) for row in body[:50])
    # A row of units may stand between the labels and the numbers.
    enough = max(2, len({*down}) * spaced)
    sharing = [row for row in above if len({*row.cells} & {*down} - {""}) >= enough]
    top = (sharing or above or [Row(0, [])])[-1]
    if options.labels:
        labelled = options.labels in ("both", "rows")
        if options.labels in ("rows", "none"):
            return None, labelled
        whole = layouts.fits((len(body), width - labelled), options.layout)
        if not (whole and len(top.cells) >= max(2, width - labelled)):
            top = body[0]
        return _cornered(top, width, labelled), labelled
    if _is_numbered(first := _cornered(body[0], width, spaced), down[1:], options.layout):
        if options.blank == "zero" and not first.cells[0] and down[1].isdigit():
            cause = "this line and the first column may be labels or entries"
            fail(path, f"{cause}. Pass `--labels both` or `--labels none`", first.number)
        return first, True
    across = trimmed(top.cells)
    all_words = len(across) > 1 and is_word(across[1]) and all(map(is_word, across[2:]))
    named = [is_word(cell) and cell.lower() not in ("i", "j", "im") for cell in down]
    labelled = any(named) and all(map(is_word, down))
    labelled = labelled or (named[0] and 2 * sum(named) > len(down))
    if all_words and down in _counts(down):
        if not across[0] and len(across) >= width:
            return top, True
        is_series = len({cell.rstrip("0123456789") for cell in across}) == 1
        if is_series and len(across) == len(down) == width - 1:  # as R writes it
            return _cornered(top, width, True), True
    if not labelled and across == ["", *down]:
        cause = f"in column 2, {across[1][:40]!r} is not a finite number. {_CURE}"
        fail(path, cause, top.number)
    if spaced and is_setting(" ".join(across)) and not {*across} & {*down}:
        return None, labelled
    top = _cornered(top, width, labelled)
    across = trimmed(top.cells)
    is_title = is_prose(" ".join(across[:width]))
    if len(across) < width or (
        spaced and is_title and across[width:] and not is_prose(across[width])
    ):
        return None, labelled
    # Prose that shares no label with the rows is a title, unless a number leads it.
    is_title = is_title and is_word(across[0] or across[1])
    if spaced and is_title and labelled and not {*across} & {*down}:
        return None, True
    if labelled:
        _check_header(path, top, down, width)
    return (top if labelled or (all_words and is_word(across[0])) else None), labelled


def _without_remarks(cells: list[str], spaced: bool) -> list[str]:
    cells = trimmed(cells)
    return trimmed(cells[: asides.first_remark(cells, [], spaced)]) or [""]


def _cornered(row: Row, width: int, labelled: bool) -> Row:
    short = labelled and len(trimmed(row.cells)) == width - 1 > 1 and row.cells[0]
    return Row(row.number, ["", *row.cells]) if short else row


def _counts(labels: list[str]) -> list[list[str]]:
    return [[str(first + k) for k in range(len(labels))] for first in (0, 1)]


def _is_corner(cell: str) -> bool:
    return bool(
        re.fullmatch(r"[-/\\*]?|[KHMnx]|id|[a-z]\\[a-z]|[imn]/[jn]", cell)
    ) or is_prose(cell)


def _is_numbered(top: Row, down: list[str], layout: str | None) -> bool:
    """Return whether a row of numbers only counts the columns, from 0 or from 1."""
    corner, *across = _without_remarks(top.cells, False)
    if len(down) < 2 or not _is_corner(corner):
        return False
    if not layouts.fits((len(down), len(across)), layout):
        return False
    for count in _counts(across):
        if sorted(across) == sorted(down) == sorted(count):
            return True
        if across == count and not corner and all(map(is_word, down)):
            return True
        if across == count and down in _counts(down) and down[0] == count[0]:
            return True
    return False


def _check_header(path: Any, top: Row, down: list[str], width: int) -> None:
    """Refuse a first row and column that may as well be entries written as symbols."""
    across = top.cells[:width]
    is_alphabet = ascii_lowercase.startswith("".join(down).lower()) and across[1:] == down
    are_kets = all(label.startswith(("|", "<", "⟨", "↑", "↓")) for label in down)
    plain = is_alphabet or are_kets or _is_corner(across[0]) or any(map(is_prose, across))
    # Labels name modes: not bonds, and not the columns of a table of parameters.
    stems = {cell.rstrip("0123456789") for cell in across[1:]}
    unshared = len(stems) > 1 and not {*map(str.lower, across)} & {*map(str.lower, down)}
    quantities = across[0] and (
        all(map(_BOND.match, stems)) or (unshared and all(map(is_prose, stems)))
    )
    repeated = len({*down}) < len(down) and (across[0] or len({*down}) == 1)
    repeated = repeated or (len(across[0]) == 1 and len({*across[1:]}) < width - 1)
    for column, cell in enumerate(across, 1):
        if cell and not is_word(cell) and column > 1:
            cause = f"in column {column}, {cell[:40]!r} is not a finite number"
            fail(path, f"{cause}. If it is a label, pass `--labels both`", top.number)
    if not plain or quantities or repeated or (across[0] and not is_word(across[0])):
        column = 1 if is_word(across[0]) else 2
        cause = f"in column {column}, {across[column - 1][:40]!r} is not a finite number"
        fail(path, f"{cause}. {_CURE}", top.number)


def _check_rows(path: Any, body: list[Row], margin: int, numbered: bool) -> None:
    for line, (label, *_) in body:
        if not (is_word(label) or (numbered and label.isdigit())):
            cause = f"in column {margin + 1}, {label[:40]!r} stands among labels"
            fail(path, f"{cause}. If it is one, pass `--labels`", line)
    if _TOTAL.fullmatch(label):
        cause = f"{label!r} seems to label no mode. Remove its row and column"
        fail(path, f"{cause}, or pass `--labels`", line)


def _refuse_right_labels(path: Any, body: list[Row], across: list[str]) -> None:
    """As remarks, they would not be matched to the columns."""
    for line, cells in body:
        for cell in sorted({*cells} & {*across}):
            if any(map(str.isalnum, cell)) and number(cell) is None:
                cure = "Move such labels to the first column"
                fail(path, f"{cell[:40]!r} may label this row. {cure}", line)


def _refuse_numeric_header(path: Any, body: list[Row]) -> None:
    """A list may begin with the numbers of its columns, or with its own sizes."""
    first = trimmed(body[0].cells)
    sizes = [first[0], first[0], str(len(body) - 1)]
    if first in (_counts(first)[0], sizes):
        cause = "this line may be a header or an entry"
        fail(path, f"{cause}. Pass `--labels columns` or `--labels none`", body[0].number)
