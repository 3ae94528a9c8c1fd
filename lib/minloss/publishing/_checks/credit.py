"""Which formulas of the page a claim has checked."""

from dataclasses import dataclass

from minloss.publishing._checks import formulas
from minloss.publishing._checks.tex.reading import Reading


@dataclass
class Waiting:
    """A formula that was read, and its numbers that no claim has yet been credited with."""

    tex: str
    reading: Reading
    numbers: list[str]


waiting: dict[str, Waiting] = {}


def expect(tex: str, reading: Reading) -> None:
    waiting[tex] = Waiting(tex, reading, formulas.numbers_in(tex))


def award(equations: list[str]) -> tuple[list[str], list[str]]:
    """Return the numbers and the formulas that a claim on ``equations`` has just checked.

    Once every part of a formula has been taken, each of its numbers goes to the next claim
    that cites it. A formula without a number goes to the next claim.
    """
    displayed, checked = [], []
    for entry in list(waiting.values()):
        cited = [number for number in entry.numbers if number in equations]
        if entry.reading.unused or (entry.numbers and not cited):
            continue
        displayed += cited
        checked.append(formulas.fingerprint(entry.tex))
        entry.numbers = [number for number in entry.numbers if number not in cited]
        if not entry.numbers:
            del waiting[entry.tex]
    return [number for number in equations if number in displayed], checked
