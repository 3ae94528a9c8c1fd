"""The Python name of a symbol in TeX, and its indices."""

import re
from dataclasses import dataclass, field

from minloss.publishing._checks.tex.tokens import (
    CLOSING,
    FormulaError,
    Tokens,
    outermost,
    spell,
)

ACCENTS = {
    r"\hat": "hat",
    r"\tilde": "tilde",
    r"\bar": "bar",
    r"\dot": "dot",
    r"\mathcal": "cal",
    r"\mathsf": "sf",
    r"\boldsymbol": "bold",
}
_LETTER = re.compile(
    r"[a-zA-Z]|\\(var)?([aA]lpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|kappa"
    r"|[lL]ambda|mu|nu|[xX]i|[pP]i|rho|[sS]igma|tau|[pP]hi|chi|[pP]si|[oO]mega|ell)"
)


@dataclass
class Name:
    r"""A letter and its decorations. ``\hat H_e^\dagger`` has the stem ``H_hat``."""

    stem: str
    subscript: Tokens = field(default_factory=list)
    superscript: Tokens = field(default_factory=list)

    @property
    def whole(self) -> str:
        """The name with its subscript read as a label, such as ``H_hat_e``."""
        return f"{self.stem}_{spell(self.subscript)}" if self.subscript else self.stem


class Cursor:
    """A place in a list of tokens."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens, self.place = tokens, 0

    @property
    def next(self) -> str:
        return "".join(self.tokens[self.place : self.place + 1])

    @property
    def rest(self) -> Tokens:
        return self.tokens[self.place :]

    def take(self) -> str:
        if not (token := self.next):
            raise FormulaError("it ends too early")
        self.place += 1
        return token

    def accept(self, token: str) -> bool:
        found = self.next == token
        self.place += found
        return found

    def enclosed(self, closing: str) -> Tokens:
        """Pass over the group that opens here, and return what it holds."""
        rest = self.rest
        ends = [place for place, token in outermost(rest) if token in CLOSING]
        if not ends or rest[ends[0]] != closing:
            raise FormulaError(f"{rest[0]} is not closed by {closing}")
        self.place += ends[0] + 1
        return rest[1 : ends[0]]

    def argument(self) -> Tokens:
        """Return what TeX takes as one argument."""
        if self.next == "{":
            return self.enclosed("}")
        token = self.take()
        return [token, *self.argument()] if token in (*ACCENTS, r"\mathrm") else [token]

    def at_letter(self) -> bool:
        return bool(_LETTER.fullmatch(self.next))

    def at_name(self) -> bool:
        return self.next in ACCENTS or self.at_letter()

    def name(self) -> Name:
        if (token := self.take()) in ACCENTS:
            inner = Cursor(self.argument())
            if not inner.at_name():
                raise FormulaError(f"{token} stands on no letter")
            name = Name(f"{inner.name().whole}_{ACCENTS[token]}")
            if inner.rest:
                raise FormulaError(f"{token} stands on more than a letter")
        else:
            name = Name(token.lstrip("\\"))
        while True:
            if self.accept("'"):
                name.stem += "_prime"
            elif not name.subscript and self.accept("_"):
                name.subscript = self.argument()
            elif not name.superscript and self.accept("^"):
                name.superscript = self.argument()
                if _is_label(name.superscript):
                    name.stem += f"_{spell(name.superscript)}"
                    name.superscript = []
            else:
                return name


def _is_label(superscript: Tokens) -> bool:
    return superscript == [r"\ddagger"] or superscript[::2] == ["(", ")"]
