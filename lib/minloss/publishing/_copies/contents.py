"""What a book's folder holds: its pages in reading order, its settings and its works."""

import codecs
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import latexcodec  # noqa: F401  (it registers the codec "ulatex")
import yaml
from pybtex import database

from minloss.publishing._site import notebooks


class Contents:
    def __init__(self, root: Path, pages: list[str] | None = None) -> None:
        self.root = root
        self._config, toc = (
            yaml.safe_load((root / name).read_text("utf-8"))
            for name in ("_config.yml", "_toc.yml")
        )
        listed = dict(_entries(toc, ""))
        self.pages = list(listed) if pages is None else pages
        #: The caption of the part that each page is in.
        self.captions = {page: listed.get(page, "") for page in self.pages}
        self.title: str = self._config.get("title", "The chapters")
        self.author: str = self._config.get("author", "its authors")
        repository = self._config.get("repository") or {}
        self.repository: str = (repository.get("url") or "").rstrip("/")
        self.branch: str = repository.get("branch") or "main"

    def path(self, page: str) -> Path:
        options = [self.root / f"{page}{suffix}" for suffix in (".ipynb", ".md", ".rst")]
        return next((path for path in options if path.is_file()), options[0])

    def heading(self, page: str) -> str:
        found = re.search(r"(?m)^# (.*)", self._texts[page])
        return found[1] if found else page

    def page_of(self, label: str) -> str | None:
        """Return the page on which a table or a figure has this label."""
        marks = (f"({label})=", f"'name': '{label}'")
        return next(
            (p for p, text in self._texts.items() if any(x in text for x in marks)), None
        )

    @cached_property
    def works(self) -> dict[str, tuple[str, str, str]]:
        """For each work: its authors and year, its title and its address."""
        found = {}
        for name in self._config.get("bibtex_bibfiles", []):
            for key, entry in database.parse_file(self.root / name).entries.items():
                names = [" ".join(x.last_names) for x in entry.persons.get("author", [])]
                many = len(names) > 2 or "others" in names
                who = f"{names[0]} et al." if many else " and ".join(names)
                fields, address = entry.fields, ""
                if "doi" in fields or "eprint" in fields:
                    site = "doi.org" if "doi" in fields else "arxiv.org/abs"
                    address = f"https://{site}/{fields.get('doi') or fields['eprint']}"
                label = f"{who or key} {fields.get('year', '')}".strip()
                found[key] = _unicode(label), _unicode(fields.get("title", "")), address
        return found

    @cached_property
    def _texts(self) -> dict[str, str]:
        def text(path: Path) -> str:
            if path.suffix != ".ipynb":
                return path.read_text("utf-8")
            cells = notebooks.read(path).cells
            return "\n".join(
                c.source if c.cell_type == "markdown" else str(c.metadata) for c in cells
            )

        return {page: text(self.path(page)) for page in self.pages}


def _entries(node: Any, caption: str) -> Iterator[tuple[str, str]]:
    if name := node.get("root") or node.get("file"):
        yield re.sub(r"\.(md|ipynb|rst)$", "", name), caption
    for key in ("parts", "chapters", "sections"):
        for child in node.get(key, []):
            yield from _entries(child, node.get("caption", caption))


def _unicode(tex: str) -> str:
    return re.sub(r"[{}]", "", codecs.decode(tex, "ulatex"))  # type: ignore[call-overload]
