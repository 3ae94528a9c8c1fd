"""Gather the claims of all chapters into the ledger page and ``claims.json``."""

import json
import posixpath
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from minloss.publishing._checks.formulas import fingerprint, numbers_in
from minloss.publishing._checks.paper import Paper
from minloss.publishing._checks.record import Record
from minloss.publishing._site.mentions import Equations
from minloss.publishing.text import markdown_table

FIELDS = ("id", "chapter", "kind", "equations", "displayed", "published", "computed")


@dataclass(frozen=True)
class Ledger:
    paper: Paper
    claims: list[Record]
    #: The page and the TeX of every displayed formula, in the order of the book.
    formulas: list[tuple[str, str]] = field(default_factory=list)

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.formulas)

    @cached_property
    def bound(self) -> set[str]:
        """The equations that a claim reads from the page, wherever they are displayed."""
        read = {(claim.chapter, mark) for claim in self.claims for mark in claim.formulas}
        typed = [tex for page, tex in self.formulas if (page, fingerprint(tex)) not in read]
        credited = {number for claim in self.claims for number in claim.displayed}
        return credited - {number for tex in typed for number in numbers_in(tex)}

    @cached_property
    def unnumbered(self) -> int:
        """How many formulas without a number the claims read."""
        numbered = {fingerprint(tex) for _, tex in self.formulas if numbers_in(tex)}
        return len({mark for claim in self.claims for mark in claim.formulas} - numbered)

    def faults(self) -> list[str]:
        """Return what must stop the build."""
        ids = Counter(claim.id for claim in self.claims)
        lost = self.paper.decimals - self._decimals()
        unread = self.paper.unnumbered - self.unnumbered
        return [
            *([f"{unread} unnumbered formulas are no longer read."] if unread > 0 else []),
            *(
                f"Eq. ({number}) is displayed, but no claim reads all of it from the page."
                for number in self.paper.displayed
                if number not in self.bound
            ),
            *([f"{lost} of the paper's decimals have no claim."] if lost > 0 else []),
            *(f"The id {id!r} is used {n} times." for id, n in ids.items() if n > 1),
            *(f"Eq. ({n}) has no claim." for n in self._unclaimed(self.paper.required)),
            *(
                f"The value {id!r} has no claim."
                for id in self.paper.values
                if id not in ids
            ),
        ]

    def json(self) -> str:
        rows = [{name: getattr(claim, name) for name in FIELDS} for claim in self.claims]
        return json.dumps(rows, indent=1, allow_nan=False) + "\n"

    def fill(self, text: str, page: str) -> str:
        """Replace each marker ``<!-- ledger: NAME -->`` in the Markdown of a page."""
        parts = {
            "totals": self._totals,
            "unclaimed": self._gaps,
            "equations": self._equations,
            "numbers": self._numbers,
            "values": self._values,
            "own": self._own,
            "observations": self._observations,
            "differences": self._differences,
        }
        for name, write in parts.items():
            if (marker := f"<!-- ledger: {name} -->") in text:
                text = text.replace(marker, write(page))
        return text

    def _decimals(self) -> int:
        printed = (self.paper.values[c.id] for c in self.claims if c.published is not None)
        return len({value.text.lstrip("-") for value in printed if value.is_long_decimal})

    def _on(self, number: str) -> list[Record]:
        return [claim for claim in self.claims if number in claim.equations]

    def _unclaimed(self, numbers: list[str]) -> list[str]:
        return [number for number in numbers if not self._on(number)]

    def _totals(self, page: str) -> str:
        total = len(self.paper.equations)
        covered = total - len(self._unclaimed(self.paper.equations))
        kinds = Counter(claim.kind for claim in self.claims).most_common()
        return (
            f"This build checked **{len(self.claims)} claims** "
            f"({', '.join(f'{n} {kind}' for kind, n in kinds)}). They cover "
            f"**{covered} of the paper's {total} equations**, and "
            f"**{self._decimals()} of the {self.paper.decimals} decimals** that it prints "
            f"with four or more digits. For **{len(self.bound)} equations**, and for "
            f"{self.unnumbered} formulas without a number, the claim reads the formula "
            "from the page."
        )

    def _gaps(self, page: str) -> str:
        rows = [
            (title, ", ".join(gaps))
            for title, numbers in self.paper.sections.items()
            if (gaps := self._unclaimed(numbers))
        ]
        if not rows:
            return "Every equation has a claim."
        return markdown_table(["Section", "Equations"], rows)

    def _equations(self, page: str) -> str:
        sections = []
        for title, numbers in self.paper.sections.items():
            rows = [
                (
                    self._formula(number, page),
                    self._status(number),
                    "<br>".join(_link(claim, page) for claim in claims),
                )
                for number in numbers
                if (claims := self._on(number))
            ]
            if rows:
                table = markdown_table(["Equation", "Formula", "Claims"], rows)
                sections += [f"### {title}", table]
        return "\n\n".join(sections)

    def _status(self, number: str) -> str:
        if number in self.bound:
            return "bound"
        return "typed" if number in self.equations else "in words"

    def _formula(self, number: str, page: str) -> str:
        """Link to an equation's formula, or else to its first claim."""
        if number in self.equations:
            return self.equations.link(f"({number})", number, page)
        first = self._on(number)[0]
        return _anchor(f"({number})", first.chapter, f"claim-{first.id}", page)

    def _numbers(self, page: str) -> str:
        sections = []
        for title, numbers in self.paper.sections.items():
            links = " ".join(self._formula(n, page) for n in numbers if self._on(n))
            sections.append(f'**{title}**\n\n<p class="by-number">{links}</p>')
        return "\n\n".join(sections)

    def _values(self, page: str) -> str:
        rows = [
            (_link(claim, page), claim.published, self._computed(claim))
            for claim in self.claims
            if claim.published is not None
        ]
        return markdown_table(["Claim", "Paper", "Computed"], rows)

    def _computed(self, claim: Record) -> str:
        is_residual = self.paper.values[claim.id].style == "residual"
        return format(claim.computed, ".1e" if is_residual else ".14g")

    def _own(self, page: str) -> str:
        own = [c for c in self.claims if not c.equations and c.published is None]
        return "\n".join(f"- {_link(c, page)}" for c in own if c.kind != "observation")

    def _observations(self, page: str) -> str:
        seen = [claim for claim in self.claims if claim.kind == "observation"]
        return "\n".join(f"- {_link(claim, page)}" for claim in seen)

    def _differences(self, page: str) -> str:
        rows = [
            (_link(claim, page), claim.source, claim.evidence.replace("|", r"\|"))
            for claim in self.claims
            if claim.kind == "differs"
        ]
        if not rows:
            return "Every published value is recovered."
        return markdown_table(["Claim", "Where", "What differs, and why"], rows)


def _link(claim: Record, page: str) -> str:
    anchor = _anchor(claim.title, claim.chapter, f"claim-{claim.id}", page)
    return f"{anchor} <small>{claim.method}</small>"


def _anchor(text: str, chapter: str, id: str, page: str) -> str:
    path = posixpath.relpath(chapter, posixpath.dirname(page) or ".")
    return f'<a href="{path}.html#{id}">{text}</a>'
