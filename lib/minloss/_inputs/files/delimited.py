"""Cut text into a table of cells: find its comments and its delimiter."""

import re
from dataclasses import replace
from typing import Any

from minloss._inputs.files import asides, brackets, grids, words
from minloss._inputs.files.disk import fail
from minloss._inputs.files.numerals import number
from minloss._inputs.files.reading import Found, Options, check_text_size
from minloss._inputs.files.text import Line, Row, cells

#: In the order in which they are preferred when they fit equally well.
DELIMITERS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars", " ": "blanks"}
_RULE = re.compile(r"[\s|+:]*[-=_─━]{3}[-=_─━┼\s|+:,;]*|```\w*|>> *")
_PLACE = re.compile(r'[\s"]*\((\d+), ?(\d+)\)"?[\s,;]+(?:->)?([^(]+|\([^(,]+\)\s*)')


def matrix(path: Any, lines: list[Line], options: Options) -> Found:
    comments, kept = {}, []
    for line in lines:
        if words.is_comment(line.text):
            comments[line.number] = line.text
        elif not _RULE.fullmatch(line.text):
            kept.append(Line(line.number, text := words.uncommented(line.text)))
            if len(text) < len(line.text):
                comments[line.number] = line.text[len(text) :]
    if not kept:
        fail(path, "it holds no matrix")
    if not (found := brackets.matrix(path, kept, options)):
        return _table(path, kept, comments, options)
    return found._replace(aside=found.aside + asides.of_comments(path, comments))


def _table(
    path: Any, lines: list[Line], comments: dict[int, str], options: Options
) -> Found:
    if any(_PLACE.fullmatch(line.text) for line in lines[:20]):
        lines = _from_display(path, lines, options)
    sample = [line.text[:2000] for line in lines[:30] + lines[30:][-30:]]
    delimiter = max(DELIMITERS, key=lambda mark: _fit(sample, mark))
    middle = _split(lines[len(lines) // 2].text[:1_000_000], delimiter)
    check_text_size(path, len(lines), sum(map(bool, middle)), options)
    rows = [Row(line.number, _split(line.text, delimiter)) for line in lines]
    if delimiter == " ":
        rows = brackets.rejoined(_side_by_side(path, rows))
    if delimiter == "\t" and not options.blank and _is_aligned_by_tabs(rows):
        options = replace(options, blank="skip")
    found = grids.matrix(path, grids.Table(rows, delimiter, comments), options)
    found.how.insert(1, f"separated by {DELIMITERS[delimiter]}")
    return found


def _split(text: str, delimiter: str) -> list[str]:
    if text.count('"') == 2 and re.fullmatch(r'\s*"[^"]*\d[^"]*"\s*', text):
        # A whole row may stand in one cell.
        text = text if words.is_prose(text) else text.strip().strip('"')
    if delimiter != ";":
        text = text.removesuffix(";")
    return brackets.split(text, delimiter) if delimiter in " ," else cells(text, delimiter)


def _fit(sample: list[str], delimiter: str) -> tuple[int, int]:
    """Count the lines that this delimiter cuts into numbers, wholly or else in part."""
    wholly = partly = 0
    for text in sample:
        row = [cell for cell in _split(text, delimiter) if cell][:12]
        good = [number(cell) is not None for cell in row]
        rest = [cell for cell, x in zip(row, good, strict=True) if not x]
        if any(good) and (
            delimiter in text.strip(" ") if delimiter != " " else sum(good) > 1
        ):
            partly += 1
            mixed = any(mark in cell for cell in rest for mark in ";\t") or (
                delimiter == " " and re.search(r"[^\W\d] \d+\t", text)
            )
            wholly += (
                all(map(words.is_word, rest))
                and not mixed
                and (delimiter != " " or all(good[1:3]))
            )
    return wholly, 0 if wholly else partly


def _is_aligned_by_tabs(rows: list[Row]) -> bool:
    """Return whether the numbers make a square, so that no empty cell can be an entry."""
    if not any("" in row.cells[1:-1] for row in rows) or not all(
        any(r.cells) for r in rows
    ):
        return False
    counts = [sum(number(cell) is not None for cell in row.cells) for row in rows]
    return {*counts} - {0} == {sum(map(bool, counts))}


def _from_display(path: Any, lines: list[Line], options: Options) -> list[Line]:
    """Turn the lines ``(2,1) 0.5`` by which programs show a sparse matrix into rows."""
    places = {line.number: _PLACE.fullmatch(line.text) for line in lines}
    if options.layout != "entries":
        line = next(number for number, place in places.items() if place)
        cause = "this looks like the display of a sparse matrix. Pass `--layout entries`"
        fail(path, cause, line)
    return [
        Line(line.number, place.expand(r"\1 \2 \3"))
        if (place := places[line.number])
        else Line(line.number, line.text.replace("\t", " "))
        for line in lines
    ]


def _side_by_side(path: Any, rows: list[Row]) -> list[Row]:
    """Join the pieces ``Columns 1 through 4`` in which MATLAB shows a wide matrix."""
    heading = re.compile(r"Columns? (\d+)(?: (?:through|and) (\d+))?:?")
    heads = [
        (k, match)
        for k, row in enumerate(rows)
        if (match := heading.fullmatch(" ".join(row.cells[:5])))
    ]
    if len(heads) < 2:
        return rows
    height, ends = heads[1][0] - heads[0][0] - 1, [k for k, _ in heads[1:]] + [len(rows)]
    joined = [Row(row.number, []) for row in rows[heads[0][0] + 1 : heads[1][0]]]
    done = 0
    for (k, head), end in zip(heads, ends, strict=True):
        piece, last = rows[k + 1 : end], int(head[2] or head[1])
        widths = {len(row.cells) for row in piece}
        if int(head[1]) != done + 1 or len(piece) != height or widths != {last - done}:
            fail(path, "these columns do not continue those before them", rows[k].number)
        for whole, row in zip(joined, piece, strict=True):
            whole.cells.extend(row.cells)
        done = last
    return rows[: heads[0][0]] + joined
