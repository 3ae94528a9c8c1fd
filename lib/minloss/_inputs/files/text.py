"""Text as editors and spreadsheets save it: its encoding, its lines and its cells."""

import codecs
import csv
import re
from typing import Any, NamedTuple

from minloss._inputs.files.disk import fail

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
#: What word processors and web pages make of a minus and a blank; 0x96 is cp1252's dash.
_PLAIN = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d\x96", "-"),
    **dict.fromkeys("\u00a0\u2009\u202f", " "),
    **dict.fromkeys("\ufeff\u200b", ""),
}
_CONTROL = [chr(code) for code in (*range(9), *range(14, 26))]


class Line(NamedTuple):
    number: int
    text: str


class Row(NamedTuple):
    number: int
    cells: list[str]


def plain(text: str) -> str:
    if not text.isascii():
        for fancy, simple in _PLAIN.items():
            text = text.replace(fancy, simple)
    return text


def lines(path: Any, content: bytes, *, empty_rows: bool = False) -> list[Line]:
    """Return the lines that are not blank, with their numbers.

    A line of delimiters alone counts as blank, unless ``empty_rows`` asks for it.
    """
    text = plain(_decoded(path, content))
    if "\r" in text:
        text = re.sub(r"\r\r*\n", "\n", text).replace("\r", "\n")
    if places := [text.index(sign) for sign in _CONTROL if sign in text]:
        fail(path, "this is not text", text.count("\n", 0, min(places)) + 1)
    blank = ' "\x1a' if empty_rows else ' "\x1a\t,;|'
    return [
        Line(number, line.rstrip("\x1a"))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(blank) and not re.fullmatch(r'\s*"?sep=."?\s*', line)
    ]


def cells(line: str, delimiter: str) -> list[str]:
    """Split a line at a delimiter outside quotes."""
    try:
        [row] = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    except csv.Error:
        row = [line]
    return [cell.strip().strip("'").strip() for cell in row]


def trimmed(row: list[str]) -> list[str]:
    """Return the cells without the empty ones at the end."""
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def _decoded(path: Any, content: bytes) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        fail(path, "this is a workbook or an archive. Unpack it, or save the sheet as CSV")
    head, encoding = content[:200], "utf-8"
    if head.count(0) > len(head) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), encoding)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            fail(path, f"it is cut off or damaged near byte {error.start}")
        # Numbers are the same in all the old code pages, and labels need only differ.
        return content.removeprefix(codecs.BOM_UTF8).decode("latin-1")
