"""Gather the claims of all chapters into the ledger page and ``claims.json``."""

import json
import posixpath
from collections import Counter
from dataclasses import dataclass, field

from minloss.publishing.formulas import anchors
from minloss.publishing.paper import Paper
from minloss.publishing.record import Record
from minloss.publishing.text import markdown_table

FIELDS = ("id", "chapter", "kind", "equations", "published", "computed")


@dataclass(frozen=True)
class Ledger:
    paper: Paper
    claims: list[Record]
    #: The first page that displays each formula, by anchor.
    formulas: dict[str, str] = field(default_factory=dict)

    def faults(self) -> list[str]:
        """Return what must stop the build."""
        ids = Counter(claim.id for claim in self.claims)
        lost = self.paper.decimals - self._decimals()
        return [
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
            "with four or more digits."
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
                    "<br>".join(_link(claim, page) for claim in claims),
                )
                for number in numbers
                if (claims := self._on(number))
            ]
            if rows:
                sections += [f"### {title}", markdown_table(["Equation", "Claims"], rows)]
        return "\n\n".join(sections)

    def _formula(self, number: str, page: str) -> str:
        """Link to an equation's formula, or else to its first claim."""
        [anchor], first = anchors(number), self._on(number)[0]
        if anchor in self.formulas:
            return _anchor(f"({number})", self.formulas[anchor], anchor, page)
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
        return "\n".join(f"- {_link(claim, page)}" for claim in own)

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
    return f"{anchor} <small>{claim.kind}</small>"


def _anchor(text: str, chapter: str, id: str, page: str) -> str:
    path = posixpath.relpath(chapter, posixpath.dirname(page) or ".")
    return f'<a href="{path}.html#{id}">{text}</a>'
