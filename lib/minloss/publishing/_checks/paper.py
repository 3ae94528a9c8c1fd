"""What the paper prints: its equation numbers and its values."""

import re
import tomllib
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from minloss import _inputs
from minloss._sources import book_sources

#: How closely two double-precision results agree, relative to their size.
ROUND_OFF = 1e-12


@dataclass(frozen=True)
class Printed:
    """A published value, and how it was shortened for print."""

    text: str
    style: str = "rounded"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", str(self.text)):
            _inputs.reject("published.toml", "hold decimals", f"one is {self.text!r}")
        if not isinstance(self.text, str):
            rule = "quote each value, to keep its trailing zeros"
            _inputs.reject("published.toml", rule, f"{self.text} is bare")
        if self.style not in ("rounded", "cut", "exact", "residual"):
            _inputs.reject("published.toml", "use a known style", f"one is {self.style!r}")

    @property
    def window(self) -> tuple[float, float]:
        """The centre and the half-width of the values that would be printed this way."""
        value = Decimal(self.text)
        half = Decimal(10) ** int(value.as_tuple().exponent) / 2
        if self.style == "cut":
            return float(value + half.copy_sign(value)), float(half)
        if self.style == "exact":
            return float(value), ROUND_OFF * max(1.0, abs(float(value)))
        if self.style == "residual":
            return 0.0, float(Decimal(10) ** (value.adjusted() + 1))
        return float(value), float(half)

    @property
    def is_long_decimal(self) -> bool:
        """Whether it has a decimal point and at least four significant digits."""
        return "." in self.text and len(Decimal(self.text).as_tuple().digits) >= 4

    def agrees(self, value: float) -> bool:
        centre, tolerance = self.window
        return abs(value - centre) <= tolerance

    def format(self, value: float) -> str:
        """Write a computed value with as many digits as the paper gives."""
        mantissa, _, power = self.text.partition("e")
        digits = len(mantissa.partition(".")[2])
        if self.style == "cut":
            centre, _ = self.window
            value -= centre - float(self.text)
        if power:
            return f"{value / 10.0 ** int(power):.{digits}f}e{power}"
        return f"{value:.{digits}f}"


@dataclass(frozen=True)
class Paper:
    sections: dict[str, list[str]]
    required: list[str]
    notation: list[str]
    decimals: int
    values: dict[str, Printed]
    #: The equations whose formula a claim must read from the page.
    displayed: list[str]
    #: How many formulas without a number it must read.
    unnumbered: int
    #: Whether a formula counts as read only once its printed signs are decided.
    signs: bool = True

    @property
    def equations(self) -> list[str]:
        return [number for numbers in self.sections.values() for number in numbers]


def load(start: Path | None = None) -> Paper:
    """Read the data files of the book that ``start``, or the working directory, is in.

    A chapter that stands alone uses those that came with the package.
    """
    folder = find_book(start)
    index, values = _read(folder / "equations.toml"), _read(folder / "published.toml")
    return Paper(
        sections={title: _expand([run]) for title, run in index["sections"].items()},
        required=_expand(index["required"]),
        notation=_expand(index["notation"]),
        decimals=index.get("decimals", 0),
        values={key: _printed(value) for key, value in values.items()},
        displayed=_expand(index.get("displayed", [])),
        unnumbered=index.get("unnumbered", 0),
        # A folder of version 2 lists formulas, but its chapters drop some of their signs.
        signs=index.get("signs", "displayed" not in index),
    )


def find_book(start: Path | None = None) -> Path:
    here = (start or Path.cwd()).resolve()
    folders = (here / "book", here, *here.parents)
    found = (folder for folder in folders if (folder / "published.toml").is_file())
    return next(found, book_sources() / "book")


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _printed(value: Any) -> Printed:
    if not isinstance(value, dict):
        return Printed(value)
    [(style, text)] = value.items()
    return Printed(text, style)


def _expand(runs: list[str]) -> list[str]:
    numbers = []
    for run in runs:
        prefix = "S" if run.startswith("S") else ""
        ends = [int(end.removeprefix(prefix)) for end in run.split("-")]
        numbers += [f"{prefix}{n}" for n in range(ends[0], ends[-1] + 1)]
    return numbers
