"""Turn the book's MyST into the plain Markdown that a notebook editor shows."""

import posixpath
import re
from dataclasses import dataclass

from minloss.publishing._copies.contents import Contents

BOXES = {"own": "success", "paper": "info"}
ELSEWHERE = "*The built book has {} here.*"


@dataclass(frozen=True)
class Plain:
    contents: Contents
    page: str
    #: The numbers that the chapter offers to its prose.
    quoted: dict[str, str]

    def __call__(self, text: str) -> str:
        for pattern, replacement in [
            (r"(?ms)^```\{raw\} html\n.*?^```", ELSEWHERE.format("an explorer")),
            (r"(?ms)^```\{eval-rst\}\n(.*?)^```", self._reference),
            (r"(?ms)^```\{bibliography\}.*?^```", self._bibliography),
            (r"(?ms)^:::\{admonition\} ([^\n]*)\n(?::class: (\w+)\n)?(.*?)^:::", self._box),
            (r"<!-- ledger: totals -->", "The build counts these claims in its ledger."),
            (r"<!-- ledger: \w+ -->", ELSEWHERE.format("a list from its ledger")),
            (r"(?<!`)\{glue:text\}`(.*?)`", lambda role: self.quoted.get(role[1], "…")),
            (r"(?<!`)\{cite\}`(.*?)`", self._citation),
            (r"(?<!`)\{ref\}`(.*?) <(.*?)>`", self._cross_reference),
            (r"(?m)^\([\w-]+\)=\n", ""),
            (r'<a href="[\w./]+\.json">(.*?)</a>', r"`\1`"),
            (r"(\]\([\w./-]+)\.md(#[\w-]+)?\)", r"\1.ipynb)"),
            (r"\[([^\]]*)\]\(#[\w-]+\)", r"\1"),
        ]:
            text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
        return text

    def _box(self, found: re.Match[str]) -> str:
        title, kind, body = found.groups()
        look = f"alert alert-block alert-{BOXES.get(kind, 'warning')}"
        return f'<div class="{look}">\n\n**{title}**\n\n{body}\n</div>'

    def _citation(self, found: re.Match[str]) -> str:
        works = (
            self.contents.works.get(key.strip(), (key, "", ""))
            for key in found[1].split(",")
        )
        return f"({'; '.join(f'[{who}]({url})' if url else who for who, _, url in works)})"

    def _bibliography(self, _: re.Match[str]) -> str:
        return "\n".join(
            f"- {who}: {f'[{title}]({url})' if url else title}"
            for who, title, url in self.contents.works.values()
        )

    def _cross_reference(self, found: re.Match[str]) -> str:
        if not (goal := self.contents.page_of(found[2])):
            return found[1]
        return (
            f"[{found[1]}]({posixpath.relpath(goal, posixpath.dirname(self.page))}.ipynb)"
        )

    def _reference(self, found: re.Match[str]) -> str:
        names = re.findall(r"\.\. auto\w+:: ([\w.]+)", found[1])
        return f"Use Python's `help` on {', '.join(f'`{name}`' for name in names)}."
