"""Complex numbers as MATLAB, Mathematica, Julia, NumPy and spreadsheets write them."""

import math
import re

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[edf][+-]?\d+)?"
_TERM = re.compile(
    rf"(?P<sign>\+-|[+-]?)(?:(?P<first>im|[ij])(?:\*(?P<after>{_REAL}))?"
    rf"|(?P<before>{_REAL})(?P<last>\*?(?:im|[ij]))?)"
    rf"(?://?(?P<below>{_REAL})(?P<end>\*(?:im|[ij]))?)?",
    re.ASCII,
)
_PAIR = re.compile(rf"\(([+-]?{_REAL}),([+-]?{_REAL})\)", re.ASCII)
_DIGITS = r"(?:\d{1,40}(?:\.\d{0,40})?)(?:[eE][+-]?\d{1,2})?"
#: The most common forms, which Python reads many times faster.
_SIMPLE = re.compile(
    rf"[+-]?{_DIGITS}([+-]{_DIGITS}[ij])?|\([+-]?{_DIGITS}[+-]{_DIGITS}j\)", re.ASCII
)
#: Two numbers, groups of digits, or a day and a month.
_SEVERAL = re.compile(r"[\d.,]\s+[\d.,]|^0\d+/|/0\d")


def has_decimal_comma(text: str) -> bool:
    """Return whether a comma in this number is anything but that of ``(real, imag)``."""
    return "," in text and not _PAIR.fullmatch(re.sub(r"\s", "", text.lower()))


def number(text: str) -> complex | None:
    """Return the value of a real term, an imaginary one or their sum, or else None.

    The decimal mark may be a point or a comma: the caller sees to it that all agree.
    """
    if _SIMPLE.fullmatch(text):
        return complex(text.replace("i", "j"))
    if text == "⋅":  # a zero that Julia does not store
        return 0j
    if has_decimal_comma(text):
        if "." in text or _SEVERAL.search(text):
            return None
        text = text.replace(",", ".")
    if len(text) > 400 or _SEVERAL.search(text.replace(", ", ",")):
        return None
    text = re.sub(r"\s|`+[\d.]*", "", text.lower()).replace("*^", "e").replace("ⅈ", "i")
    text = re.sub(r"(?<=\*)1(\.0*)?(?=[ij])|(?<![^(+-])1(\.0*)?(?=(im?|j)\*)", "", text)
    if pair := _PAIR.fullmatch(text):
        text = f"{pair[1]}+{pair[2].lstrip('+')}i"
    if text[:1] + text[-1:] == "()" and text.count("(") == 1:
        if not re.search("[ij]", text):  # a spreadsheet may mean a negative number
            return None
        text = text[1:-1]
    text = re.sub(r"(?:^|(?<=[+-]))\((-?[\w.*/]+)\)(?=/|\*i|$)", r"\1", text)
    parts: dict[bool, float] = {}
    place = 0
    while place < len(text):
        if not (term := _TERM.match(text, place)) or (place and not term["sign"]):
            return None
        units = [term[name] for name in ("first", "last", "end") if term[name]]
        above, below = (
            float(re.sub("[df]", "e", digits or "1"))
            for digits in (term["before"] or term["after"], term["below"])
        )
        if len(units) > 1 or bool(units) in parts or not below:
            return None
        parts[bool(units)] = -above / below if "-" in term["sign"] else above / below
        place = term.end()
    if not parts or not all(map(math.isfinite, parts.values())):
        return None
    return complex(parts.get(False, 0.0), parts.get(True, 0.0))
