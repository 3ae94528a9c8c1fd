"""Account for every cell of a table: it is an entry, plainly text, or a fault.

The body runs from the first row with numbers to the last. Above it may stand titles and
a header, below it a footer, to its left labels, and to its right remarks.
"""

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
    if not options.layout and not names.down and (doubt := layouts.doubt(A, heads)):
        fail(path, f"{doubt}, or `--layout matrix`", lines[0])
    aside = titles + names.phrase() + remarks + footers + asides.of_comments(table.comments)
    return layouts.arranged(
        path, Found(A, [span(lines), *how], aside), options.layout, lines, heads
    )


def _parts(path: Any, rows: list[Row], spaced: bool) -> tuple[list[Row], ...]:
    """Cut the rows into those above the numbers, those with them, and those below."""

    def is_row(k: int) -> bool:
        cells = [*filter(None, rows[k].cells)]
        if all(number(cell) is not None for cell in cells):
            return True
        # Among words, i and j are words.
        numeric = [number(cell) is not None and not words.is_word(cell) for cell in cells]
        if spaced:  # a title falls into pieces, of which some may be numbers
            return len(cells) > 2 and numeric[1] and (numeric[0] or numeric[2])
        if len(cells) == 1:  # a label from the header, on a row of empty cells
            headers = (trimmed(row.cells) for row in rows[: min(k, 20)])
            return any(len(header) > 2 and cells[0] in header[1:] for header in headers)
        stamped = [False, *map(words.is_stamp, cells)]
        return any(x and not y for x, y in zip(numeric, stamped, strict=False))

    first = next(filter(is_row, range(len(rows))), None)
    if first is None:
        asides.around(path, rows, [], spaced)
        fail(path, "it holds no matrix of numbers")
    last = next(filter(is_row, reversed(range(len(rows)))))
    return rows[:first], rows[first : last + 1], rows[last + 1 :]


def _refuse_last_row(
    path: Any, body: list[Row], footer: Row, names: labels.Labels, end: int, spaced: bool
) -> None:
    """Refuse a footer that completes a larger square with the remarks or the labels."""
    cells = trimmed(footer.cells)
    with_remarks = max(len(trimmed(row.cells)) for row in body) == len(cells) == end + 1
    alike = {*cells} & {*names.down} or len({*names.down}) < len(names.down)
    with_labels = (
        names.down and not names.line and len(cells) >= end and (alike or not spaced)
    )
    if with_remarks or with_labels:
        cause = f"in column {end}, {cells[end - 1][:40]!r} is not a finite number"
        fail(path, f"{cause}. {asides.COMMENT_IT}", footer.number)
