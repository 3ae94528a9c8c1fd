"""The record of a claim that held, and the line that shows it in a chapter."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from html import escape

from IPython.display import display

#: Records travel in output metadata, which nbval does not compare.
METADATA_KEY = "minloss_claims"
#: The variable that asks for a figure's layout for a phone, and the key that then holds it.
NARROW = "MINLOSS_NARROW"
#: Only a check of a stated result earns a tick.
MARKS = {"differs": "≠", "observation": "○"}

_groups: list[list["Record"]] = []


@dataclass(frozen=True)
class Record:
    id: str
    kind: str
    equations: list[str]
    published: str | None
    computed: float | None
    #: What was found, in digits that do not depend on the machine.
    evidence: str
    chapter: str = ""
    #: The numbers of the equations whose formula on the page is this claim's expression.
    displayed: list[str] = field(default_factory=list)
    #: The fingerprints of the formulas that it read, with a number or without.
    formulas: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.id.replace("-", " ")

    @property
    def source(self) -> str:
        return cite(self.equations, self.published is not None)

    @property
    def mark(self) -> str:
        return MARKS.get(self.kind, "✓")

    @property
    def method(self) -> str:
        return f"{self.kind}, reads the page" if self.formulas else self.kind

    def text(self) -> str:
        return f"{self.mark} {self.source}: {self.title} [{self.method}] {self.evidence}"

    def html(self) -> str:
        return (
            f'<div class="claim claim-{self.kind}" id="claim-{self.id}">{self.mark} '
            f"<b>{self.source}</b> {self.title} <small>· {self.method}: "
            f"{escape(self.evidence)}</small></div>"
        )


def cite(equations: list[str], published: bool) -> str:
    if not equations:
        return "The paper" if published else "This book"
    numbers = ", ".join(f"({number})" for number in equations)
    return f"Eq. {numbers}" if len(equations) == 1 else f"Eqs. {numbers}"


def publish(record: Record) -> None:
    if _groups:
        _groups[-1].append(record)
    else:
        _display([record], record.html())


@contextmanager
def together(summary: str) -> Iterator[None]:
    """Fold the lines of the claims made inside the block under one summary."""
    records: list[Record] = []
    _groups.append(records)
    try:
        yield
    finally:
        _groups.pop()
    if not records:
        raise AssertionError(f"The group {summary!r} holds no claim.")
    mark = min((record.mark for record in records), key="≠○✓".index)
    head = f"<summary>{mark} <b>{len(records)} checks</b> {escape(summary)}</summary>"
    lines = "\n".join(record.html() for record in records)
    _display(records, f'<details class="claims">{head}\n{lines}</details>')


def _display(records: list[Record], html: str) -> None:
    text = "\n".join(record.text() for record in records)
    metadata = {METADATA_KEY: [asdict(record) for record in records]}
    display({"text/plain": text, "text/html": html}, raw=True, metadata=metadata)
