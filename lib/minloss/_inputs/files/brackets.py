"""A matrix as code writes it: ``[1 2; 3 4]``, ``[[1, 2], [3, 4]]`` or in braces."""

import re
from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from minloss._inputs.files import asides, entries, layouts
from minloss._inputs.files.disk import fail
from minloss._inputs.files.numerals import number
from minloss._inputs.files.reading import Found, Options, check_text_size, span
from minloss._inputs.files.text import Line, Row, cells

#: The line on which a bracket opens, unless it only leads a title or labels a row.
_OPENS = re.compile(
    r"(?P<before>(Out\[\d+\][=:]|[^\[{\",;\t])*?|\s*)(?![\[{][^\[\]{}]*[\]}]\s*[\w+-])"
    r"(?=[\[{]\s*([\[{(\"+.\d-]|(I|im|i|j|[Ss]qrt)\b|$))"
)
#: What may stand before it, as it changes no entry.
_HARMLESS = re.compile(
    r"\s*(Out\[\d+\][=:]|[\w.]+\s*:?=)?\s*((Complex|Float|Int|Rational)\w*|Any|Number"
    r"|(?P<call>(\w+\.)?(array|matrix|Matrix)\(\s*))?"
)
_END_OF_CALL = re.compile(r"\s*(,\s*dtype=['\"]?(\w+\.)?(complex|float)\w*['\"]?\s*)?\)")
_TWO_TERMS = re.compile(r"[+-]?[\d.]+(e[+-]\d+)? ?[+-][\d.]+(e[+-]\d+)?[ij]")


def matrix(path: Any, lines: list[Line], options: Options) -> Found | None:
    """Return the matrix that stands in brackets, or None if there is none."""
    for first, line in enumerate(lines[:200]):
        if not (opens := _OPENS.match(line.text[:400])):
            continue
        if harmless := _HARMLESS.fullmatch(opens["before"]):
            break
        if re.match(r".\s*([\[{]|$)", line.text[opens.end() :]) or (
            "=" in opens["before"] and first == len(lines) - 1
        ):
            fail(path, asides.FACTOR, line.number)
    else:
        return None
    above = [_row(line) for line in lines[:first]]
    lines = [Line(line.number, line.text[opens.end() :]), *lines[first + 1 :]]
    rows, rest = _rows(path, lines, options, bool(harmless["call"]))
    for line in rest:
        if "=" in line.text:
            fail(
                path,
                f"{line.text[:40]!r} may change the matrix, and is not run",
                line.number,
            )
    titles, footers = asides.around(path, above, [*map(_row, rest)], spaced=True)
    A, how = entries.numbers(path, rejoined(rows), 0, "[", options)
    numbers = [row.number for row in rows]
    found = Found(A, [span(numbers), "in brackets", *how], titles + footers)
    return layouts.arranged(path, found, options.layout, numbers)


def split(text: str, delimiter: str) -> list[str]:
    """Split at commas or blanks, but not within ``(1, 2)`` or ``1 + 2i``."""
    if delimiter == ",":
        if "(" in text and '"' not in text:
            text = re.sub(r"(?<![^, ])\([^(),]*,[^(),]*\)(?![^, ])", r'"\g<0>"', text)
        return cells(text, ",")
    text = re.sub(r"(?<=[\d.)]) +([+-]) +(?=[\d.(+-]|[iIj]m?\b)", r"\1", text)
    if '"' not in text and "(" not in text:
        return text.split()
    pieces = re.findall(r'"[^"]*"(?!\S)|\([\d.e, +-]*j?\)(?!\S)|\S+', text)
    return [piece.strip('"').strip() for piece in pieces]


def rejoined(rows: list[Row]) -> list[Row]:
    """Join the two terms of ``1. +2.j``, which NumPy pads, if just that makes a square."""
    if not any(row.cells[-1:] and row.cells[-1].endswith(("i", "j")) for row in rows[-3:]):
        return rows
    joined = {}
    for k, row in enumerate(rows):
        text = " ".join(row.cells)
        if row.cells and not _TWO_TERMS.sub("", text).strip():
            joined[k] = [term[0].replace(" ", "") for term in _TWO_TERMS.finditer(text)]
        elif all(number(cell) is not None for cell in row.cells):
            return rows
    if any(len(row) != len(joined) for row in joined.values()):
        return rows
    return [Row(row.number, joined.get(k, row.cells)) for k, row in enumerate(rows)]


def _row(line: Line) -> Row:
    return Row(line.number, line.text.split() or [""])


def _rows(
    path: Any, lines: list[Line], options: Options, in_call: bool
) -> tuple[list[Row], list[Line]]:
    """Return the rows in the brackets that open the first line, and the later lines."""
    pieces = [_continued(line.text) for line in lines]
    text, ends = "".join(pieces), list(accumulate(map(len, pieces)))

    def line_at(place: int) -> int:
        return lines[min(bisect_right(ends, place), len(lines) - 1)].number

    groups, end = _groups(path, text, line_at)
    if in_call and (call := _END_OF_CALL.match(text, end)):
        end = call.end()
    tail = text[end:].partition("\n")[0]
    if tail.strip("; \t,") or (in_call and not call):
        fail(path, f"{asides.FACTOR}: {tail[:40]!r}", line_at(end))
    if len(groups) == 1:  # MATLAB and Julia end a row at a semicolon or with the line
        inside = re.compile(r"[^;\n]+").finditer(text, *groups[0])
        groups = [row.span() for row in inside if row[0].strip(" \t,")]
    rows: list[Row] = []
    for start, stop in groups:
        row = text[start:stop].replace("\n", " ").strip().removesuffix(",")
        commas = "," in re.sub(r"\([^()]*\)", "", row) or text[0] == "{"
        if not rows:
            size = len(split(row[:1_000_000], "," if commas else " "))
            check_text_size(path, len(groups), max(size // 2, min(size, 6)), options)
        rows.append(Row(line_at(start), split(row, "," if commas else " ")))
    if not rows:
        fail(path, "it holds no matrix")
    return rows, [
        line for line in lines if line.number > line_at(end) and line.text.strip("; \t")
    ]


def _continued(text: str) -> str:
    """End a line, unless Mathematica's backslash or MATLAB's dots carry it on."""
    text = text.rstrip()
    if text.endswith("\\"):
        return text[:-1]
    return text[:-3] + " " if text.endswith("...") else text + "\n"


def _groups(
    path: Any, text: str, line_at: Callable[[int], int]
) -> tuple[list[tuple[int, int]], int]:
    """Return where the innermost brackets begin and end, and where the last one closes."""
    groups: list[tuple[int, int]] = []
    depth = within_cell = end = 0
    opened, depths = False, set()
    for bracket in re.finditer(r"[\[\]{}]", text):
        place, opening = bracket.start(), bracket[0] in "[{"
        if within_cell or (depth and opening and text[place - 1].isalpha()):
            within_cell += 1 if opening else -1  # as in Sqrt[2]
            continue
        between = text[end:place]
        if opened and not opening:
            groups.append((end, place))
            depths.add(depth)
        elif between.strip(",; \t\n"):
            if not depth:
                break
            fail(path, f"{between.strip()[:40]!r} stands outside the rows", line_at(end))
        elif opening and groups and not opened and not between.strip(" \t"):
            fail(
                path,
                "lists side by side may be rows or columns. Part them by commas",
                line_at(end),
            )
        depth += 1 if opening else -1
        if depth not in (0, 1, 2) or len(depths) > 1:
            fail(path, "these brackets do not hold a list of rows", line_at(place))
        opened, end = opening, place + 1
    if depth:
        fail(path, "a bracket is never closed. Is the file cut off?", line_at(len(text)))
    return groups, end
