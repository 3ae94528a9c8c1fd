"""Which formulas of the page a claim has checked."""

from dataclasses import dataclass

from minloss.publishing._checks import formulas
from minloss.publishing._checks.relations import Verdict
from minloss.publishing._checks.tex.reading import Reading


@dataclass
class Waiting:
    """A formula that was read, and its numbers that no claim has yet been credited with."""

    tex: str
    reading: Reading
    numbers: list[str]


waiting: dict[str, Waiting] = {}
#: For the TeX of each formula, what has been decided of its relations.
verdicts: dict[str, dict[str, Verdict]] = {}


def expect(tex: str, reading: Reading) -> None:
    waiting[tex] = Waiting(tex, reading, formulas.numbers_in(tex))


def unclaimed() -> list[str]:
    """Say what each formula that was read still lacks."""
    lines = []
    for entry in waiting.values():
        lacks = [f"nothing takes `{part}`" for part in sorted(entry.reading.unused)]
        lacks += [f"no claim decides `{tex}`" for tex in entry.reading.undecided]
        reason = "; ".join(lacks) or f"no later claim cites {entry.numbers or 'it'}"
        lines.append(f"{' '.join(entry.tex.split())}: {reason}")
    return lines


def award(equations: list[str], *, signs: bool) -> tuple[list[str], list[str]]:
    """Return the numbers and the formulas that a claim on ``equations`` has just checked.

    Once every part of a formula has been taken, and with ``signs`` every relation decided,
    each of its numbers goes to the next claim that cites it. A formula without a number
    goes to the next claim.
    """
    displayed, checked = [], []
    for entry in list(waiting.values()):
        cited = [number for number in entry.numbers if number in equations]
        lacking = entry.reading.unused or (signs and entry.reading.undecided)
        if lacking or (entry.numbers and not cited):
            continue
        displayed += cited
        checked.append(formulas.fingerprint(entry.tex))
        entry.numbers = [number for number in entry.numbers if number not in cited]
        if not entry.numbers:
            del waiting[entry.tex]
    return [number for number in equations if number in displayed], checked
