"""Read a chapter's own formulas, so that a claim checks what the reader sees."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import sympy as sp
from IPython import get_ipython

from minloss._sources import book_sources
from minloss.publishing._checks import credit, formulas
from minloss.publishing._checks.relations import joined
from minloss.publishing._checks.tex.reading import Reading
from minloss.publishing._checks.tex.tokens import (
    FormulaError,
    Tokens,
    replace,
    tokenize,
    write,
)

__all__ = ["FormulaError", "Page", "joined"]

#: A build or a test names the running chapter in this variable.
CHAPTER = "MINLOSS_CHAPTER"


class Page:
    """The formulas in the text of the chapter ``name``, as it was last saved."""

    def __init__(self, name: str) -> None:
        self.path = _locate(name)
        self._names: dict[str, Any] = {}

    def let(self, *symbols: sp.Symbol, **names: Any) -> None:
        """Say what letters stand for in all later formulas. ``None`` forgets a name."""
        self._names |= _named(symbols, names)

    def read(self, which: str, /, *given: Any, **names: Any) -> Reading:
        r"""Return the formula with this number, or the one whose TeX starts this way.

        A SymPy symbol stands for the letter of its own name, and a keyword for that
        letter: ``Gamma_CP`` is ``\Gamma_\mathrm{CP}``. A dictionary gives the value of
        phrases that are not algebra, by their TeX; the value ``None`` passes over one.
        """
        tex = self._find(which)
        symbols = [item for item in given if not isinstance(item, Mapping)]
        phrases = {k: v for d in given if isinstance(d, Mapping) for k, v in d.items()}
        scope = self._names | _named(symbols, names)
        try:
            tokens = _explain(tokenize(tex), phrases, scope)
            known = {k: v for k, v in scope.items() if v is not None}
            reading = Reading(tokens, known, credit.verdicts.setdefault(tex, {}))
        except (FormulaError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise FormulaError(f"Formula {which}: {error}.\n  {tex.strip()}") from None
        credit.expect(tex, reading)
        return reading

    def _find(self, which: str) -> str:
        chapter = json.loads(self.path.read_text("utf-8-sig"))
        displays = list(formulas.typed(chapter))
        if re.fullmatch(r"S?\d+", which):
            found = {tex for tex in displays if which in formulas.numbers_in(tex)}
        else:
            start = tokenize(which)
            found = {tex for tex in displays if tokenize(tex)[: len(start)] == start}
            found = found or {
                tex
                for tex in formulas.inline(chapter)
                if tokenize(tex)[: len(start)] == start
            }
        if len(found) != 1:
            raise FormulaError(
                f"{self.path.name} has {len(found)} formulas {which}, not one."
            )
        return found.pop()


def _named(symbols: Any, names: Mapping[str, Any]) -> dict[str, Any]:
    by_name = {re.sub(r"[\\{}]", "", symbol.name): symbol for symbol in symbols}
    return by_name | {name.removesuffix("_"): value for name, value in names.items()}


def _explain(tokens: Tokens, phrases: Mapping[str, Any], scope: dict[str, Any]) -> Tokens:
    """Put one token in place of each phrase, and its value into the scope."""
    for tex in sorted(phrases, key=lambda tex: -len(tokenize(tex))):
        phrase = tokenize(tex)
        scope[token := f"<{write(phrase)}>"] = phrases[tex]
        before, tokens = (
            tokens,
            replace(tokens, phrase, [token] * (scope[token] is not None)),
        )
        if tokens == before:
            raise FormulaError(f"it does not hold `{tex}`")
    return tokens


def _locate(name: str) -> Path:
    """Find the running notebook. Where it is no file, as on Colab, use the packaged one."""
    for path in _candidates(name):
        mention = re.compile(rf"Page\(\\?[\"']{re.escape(name)}\\?[\"']\)")
        if path.is_file() and mention.search(path.read_text("utf-8", errors="replace")):
            return path.resolve()
    raise FormulaError(f"No saved notebook makes the page {name!r}. Save yours, and rerun.")


def _candidates(name: str) -> Iterator[Path]:
    shell = get_ipython()
    in_editor = shell.user_ns.get("__vsc_ipynb_file__") if shell else None
    for told in (os.environ.get(CHAPTER), os.environ.get("JPY_SESSION_NAME"), in_editor):
        if told:
            yield from (Path(told), Path(Path(told).name))
    yield Path(f"{name}.ipynb")
    yield from sorted(Path().glob("*.ipynb"))
    yield from book_sources().glob(f"book/**/{name}.ipynb")
