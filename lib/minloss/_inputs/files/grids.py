"""Account for every cell of a table: it is an entry, plainly text, or a fault.

The body runs from the first row with numbers to the last. Above it may stand titles and
a header, below it a footer, to its left labels, and to its right remarks.
"""

from itertools import pairwise
from typing import Any, NamedTuple

from minloss._inputs.files import asides, blanks, entries, labels, layouts, words
from minloss._inputs.files.disk import fail
from minloss._inputs.files.numerals import number
from minloss._inputs.files.reading import Found, Options, span
from minloss._inputs.files.text import Row, trimmed


class Table(NamedTuple):
    """The rows of a file, its delimiter, and its comments by their lines."""

    rows: list[Row]
    delimiter: str
    comments: dict[int, str]


def matrix(path: Any, table: Table, options: Options) -> Found:
    spaced, rows = table.delimiter == " ", table.rows
    if options.blank == "skip":
        rows = [Row(row.number, [*filter(None, row.cells)]) for row in rows]
    above, body, below = _parts(path, [row for row in rows if any(row.cells)], spaced)
    names = labels.find(path, above, body, options, spaced)
    top = [row for row in [*above, body[0]] if row in above or row.number == names.line]
    above, body = ([r for r in x if r.number != names.line] for x in (above, body))
    titles, footers = asides.around(path, above, below, spaced)
    zero = options.blank == "zero" and not spaced
    start = names.margin + bool(names.down) if names.line or names.down or not zero else 0
    cells, remarks = asides.without_remarks(path, body, start, names.across, spaced)
    if below:
        end = start + max(len(row.cells) for row in cells)
        _refuse_last_row(path, body, below[0], names, end, spaced)
    first = top[-1].number if top else 0
    last = below[0].number if below else rows[-1].number + 1
    frame = [row for row in rows if first < row.number < last]
    if zero and names.down:
        longest = max(len(row.cells) for row in cells)
        cells = blanks.padded(cells, max(longest, min(len(names.across), len(cells))))
    elif zero:
        cells = blanks.framed(path, frame, cells, len(names.across))
    elif not (options.blank or names.down or above or below):
        blanks.refuse_edges(path, frame, body, names.margin)
    A, how = entries.numbers(path, cells, start, table.delimiter, options)
    A, lines = A[:, labels.order(path, names, A.shape[1])], [row.number for row in cells]
    if A.size == 1 and (len(rows) > 1 or len(rows[0].cells) > 1):
        fail(path, "one number among other cells is not taken for a matrix", lines[0])
    texts = {row.number: " ".join(row.cells) for row in top} | table.comments
    heads = [texts[line] for line in sorted(texts) if line < lines[0]]
    are_modes = {*names.down} & {*names.across}
    if (
        not options.layout
        and not are_modes
        and (doubt := layouts.doubt(A, heads, bool(names.down)))
    ):
        fail(path, f"{doubt}, or `--layout matrix`", lines[0])
    aside = titles + names.phrase() + remarks + footers
    aside += asides.of_comments(path, table.comments)
    return layouts.arranged(
        path, Found(A, [span(lines), *how], aside), options.layout, lines, heads
    )


def _parts(path: Any, rows: list[Row], spaced: bool) -> tuple[list[Row], ...]:
    """Cut the rows into those above the numbers, those with them, and those below."""
    held = [k for k in range(len(rows)) if _is_row(rows, k, spaced)]
    if not held:
        asides.around(path, rows, [], spaced)
        fail(path, "it holds no matrix of numbers")
    # A line such as "gamma,0.3" is no row, if the others are enough for a square.
    width = sum(number(cell) is not None for cell in rows[held[len(held) // 2]].cells)
    for end, step in ((0, 1), (-1, -1)):
        while len(held) > max(width, 2) and _is_parameter(rows, k := held[end]):
            beside = k + step
            labelled = words.is_word(rows[beside].cells[0]) and beside == held[end + step]
            if labelled and not (_is_parameter(rows, beside) or _is_listed(rows, beside)):
                break  # it may be a labelled row that was cut short
            del held[end]
    return rows[: held[0]], rows[held[0] : held[-1] + 1], rows[held[-1] + 1 :]


def _is_row(rows: list[Row], k: int, spaced: bool) -> bool:
    cells = [*filter(None, rows[k].cells)][:20]
    if all(number(cell) is not None for cell in cells):
        return True
    numeric = [*map(_is_number, cells)]
    if spaced:  # a title falls into pieces, of which some may be numbers
        return len(cells) > 2 and numeric[1] and (numeric[0] or numeric[2])
    if len(cells) == 1:  # a label on a row of empty cells
        return _is_listed(rows, k)
    return any(map(_is_number, rows[k].cells)) and not words.is_date(" ".join(cells))


def _is_number(cell: str) -> bool:
    """Among words, i and j are words."""
    return number(cell) is not None and not words.is_word(cell)


def _is_listed(rows: list[Row], k: int) -> bool:
    """Return whether a row begins with a label from a header."""
    label = next(filter(None, rows[k].cells))
    headers = (trimmed(row.cells) for row in rows[: min(k, 20)])
    return any(len(header) > 2 and label in header[1:] for header in headers)


def _is_parameter(rows: list[Row], k: int) -> bool:
    """Return whether a name stands before each number, and labels no column."""
    cells = rows[k].cells
    named = all(words.is_name(a) for a, b in pairwise(["", *cells]) if _is_number(b))
    has_text = any(cell and number(cell) is None for cell in cells)
    return named and has_text and not _is_listed(rows, k)


def _refuse_last_row(
    path: Any, body: list[Row], footer: Row, names: labels.Labels, end: int, spaced: bool
) -> None:
    """Refuse a footer that completes a larger square with the remarks or the labels."""
    cells = trimmed(footer.cells)
    remarks = [trimmed(row.cells)[end:] for row in body]
    with_remarks = max(map(len, remarks)) == len(cells) - end == 1 or (
        cells[end:] and all(remark[:1] == cells[:1] for remark in remarks)
    )
    alike = {*cells} & {*names.down} or len({*names.down}) < len(names.down)
    with_labels = (
        names.down and not names.line and len(cells) >= end and (alike or not spaced)
    )
    if with_remarks or with_labels:
        cause = f"in column {end}, {cells[end - 1][:40]!r} is not a finite number"
        fail(path, f"{cause}. {asides.COMMENT_IT}", footer.number)
