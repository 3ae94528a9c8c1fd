"""Titles, footers and remarks: what is set aside must be plainly text."""

import re
from itertools import pairwise
from typing import Any

from minloss._inputs.files import words
from minloss._inputs.files.disk import fail
from minloss._inputs.files.numerals import number
from minloss._inputs.files.reading import listed
from minloss._inputs.files.text import Row, trimmed

FACTOR = "a factor or a function acts on the matrix here, and is never evaluated"
COMMENT_IT = "If the line is no part of the matrix, start it with #"


def around(
    path: Any, above: list[Row], below: list[Row], spaced: bool
) -> tuple[list[str], list[str]]:
    """Check the lines above and below a matrix, and return a phrase for those that exist.

    ``spaced`` says that blanks cut the lines into cells, and so phrases into pieces.
    """
    titles = [_quote(path, row, spaced) for row in above]
    footers = [_quote(path, row, spaced) for row in below]
    for row in below:
        text = " ".join(row.cells).strip()
        changes = re.match(r"(\w+)\W*=.*\b\1\b|\w+[(\[].*=", text)
        start = " ".join([*filter(None, row.cells)][: 3 if spaced else 1])
        if changes or not (
            words.is_prose(start) or words.is_date(text) or words.is_setting(text)
        ):
            cause = f"{text[:40]!r} is neither a row nor a footer"
            fail(path, f"{cause}. {COMMENT_IT}", row.number)
    return _phrase("title", titles), _phrase("footer", footers)


def without_remarks(
    path: Any, body: list[Row], start: int, across: list[str], spaced: bool
) -> tuple[list[Row], list[str]]:
    """Return the entries after ``start`` columns, and a phrase for any remarks."""
    cells = [trimmed(row.cells[start:]) for row in body]
    # Text in a column in which another row has a number is no remark, but a fault.
    width = max(len(trimmed(x[: first_remark(x, across, spaced)])) for x in cells)
    remarks = [
        _quote(path, Row(row.number, [""] * (start + width) + x[width:]), spaced, True)
        for row, x in zip(body, cells, strict=True)
        if len(x) > width
    ]
    entries = [
        Row(row.number, trimmed(x[:width])) for row, x in zip(body, cells, strict=True)
    ]
    return entries, _phrase("remarks", remarks)


def of_comments(path: Any, comments: dict[int, str]) -> list[str]:
    for line, text in comments.items():
        refuse_factor(path, Row(line, [text.strip()]))
    lines = [*map(str, comments)]
    return _phrase(f"comments in line{'s' * (len(lines) > 1)}", lines)


def refuse_factor(path: Any, row: Row) -> None:
    if words.is_factor(text := " ".join(filter(None, row.cells))):
        cure = "Apply it before saving, or delete the text if it means no such thing"
        fail(path, f"{FACTOR}: {text[:60]!r}. {cure}", row.number)


def first_remark(cells: list[str], across: list[str], spaced: bool) -> int:
    """Return where prose begins, or any word under a heading such as "Sublattice"."""
    for k, cell in enumerate(cells[1:], 1):
        # Seeing at a glance that most cells are numbers saves reading them twice.
        may_be_text = k == len(cells) - 1 or not cell.lstrip("(+-")[:1].isdigit()
        if may_be_text and number(cell) is None and words.is_word(cell):
            headed = k < len(across) and words.is_prose(across[k])
            # Blanks cut a remark into pieces, of which the first may be "as" or "<-".
            is_short = spaced and re.fullmatch(r"[A-Za-z][a-z]|\W\W", cell)
            led = is_short and words.is_prose(" ".join(cells[k:]))
            if headed or led or words.is_prose(cell):
                return k
    return len(cells)


def _quote(path: Any, row: Row, spaced: bool, is_remark: bool = False) -> str:
    refuse_factor(path, row)
    text = " ".join(filter(None, row.cells))
    is_phrase = spaced and (words.is_prose(text) or words.is_setting(text))
    is_caption = [text] == trimmed(row.cells) and words.is_name(text)
    if not (is_phrase or is_caption or words.is_date(text)):
        for column, (before, cell) in enumerate(pairwise(["", *row.cells]), 1):
            named = words.is_name(before) and (not is_remark or words.is_date(cell))
            if cell and not (words.is_word(cell) or named or words.is_setting(cell)):
                cause = f"{cell[:40]!r} is neither text nor in a row of numbers"
                fail(path, f"in column {column}, {cause}. {COMMENT_IT}", row.number)
    return f"{text[:30] + '...' * (len(text) > 30)!r} (line {row.number})"


def _phrase(what: str, quotes: list[str]) -> list[str]:
    return [f"the {what} {listed(quotes, 2)}"] * bool(quotes)
