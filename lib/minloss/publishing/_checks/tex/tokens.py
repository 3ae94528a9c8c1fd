"""Cut TeX into tokens, and find its groups, statements and sides."""

import re
from collections.abc import Container, Iterator

Tokens = list[str]

OPENING = {"{", "(", "[", r"\{", r"\lvert", r"\lVert", r"\begin{pmatrix}"}
CLOSING = {"}", ")", "]", r"\}", r"\rvert", r"\rVert", r"\end{pmatrix}"}
#: Each relation, as the claims write it. The last ones are left for a chapter to interpret.
RELATIONS = {"=": "==", r"\le": "<=", "<": "<", r"\ge": ">=", ">": ">", r"\ne": "!="} | {
    f"\\{name}": name
    for name in ("preceq", "succeq", "approx", "sim", "to", "in", "ll", "gg", "propto")
}

_TOKEN = re.compile(
    r"\\(?:begin|end|text|mathrm|operatorname|tag)\{[^{}]*\}"
    r"|\\(?:left|right)\\?\||\\[a-zA-Z]+|\\.|\S"
)
_LAYOUT = re.compile(
    r"\\([,;! ]|quad|left|right|[bB]igg?[lr]?|displaystyle|tag\{.*|(begin|end)\{aligned\})"
)
_SYNONYMS = {
    r"\left|": r"\lvert",
    r"\right|": r"\rvert",
    r"\left\|": r"\lVert",
    r"\right\|": r"\rVert",
    r"\tfrac": r"\frac",
    r"\dfrac": r"\frac",
    r"\leq": r"\le",
    r"\geq": r"\ge",
    r"\neq": r"\ne",
    r"\times": r"\cdot",
}


class FormulaError(AssertionError):
    """A displayed formula cannot be read as it stands."""


class _Spaced(str):
    """A token that follows a typeset space."""


def tokenize(tex: str) -> Tokens:
    """Return the tokens that carry meaning. ``x_{a}`` and ``x_a`` give the same."""
    tokens: Tokens = []
    spaced = False
    for token in _TOKEN.findall(tex):
        if _LAYOUT.fullmatch(token):
            spaced |= token in (r"\,", r"\;", "\\ ", r"\quad")
            continue
        token = _SYNONYMS.get(token, token)
        tokens.append(_Spaced(token) if spaced else token)
        spaced = False
        if tokens[-4:-2] in (["_", "{"], ["^", "{"]) and tokens[-1] == "}":
            tokens[-3:] = [tokens[-2]]
    return tokens


def write(tokens: Tokens) -> str:
    return re.sub(r"(\\[a-zA-Z]+)\0(?=[a-zA-Z])|\0", _gap, "\0".join(tokens))


def _gap(match: re.Match[str]) -> str:
    return f"{match[1]} " if match[1] else ""


def outermost(tokens: Tokens) -> Iterator[tuple[int, str]]:
    """Yield the tokens, with their places, that lie inside no group. Brackets do not."""
    depth = 0
    for place, token in enumerate(tokens):
        depth -= token in CLOSING
        if depth <= 0:
            yield place, token
        depth += token in OPENING


def split(tokens: Tokens, marks: Container[str]) -> tuple[list[Tokens], Tokens]:
    """Return the pieces between the outermost ``marks``, and those marks."""
    cuts = [place for place, token in outermost(tokens) if token in marks]
    ends = zip([-1, *cuts], [*cuts, len(tokens)], strict=True)
    return [tokens[a + 1 : b] for a, b in ends], [tokens[cut] for cut in cuts]


def statements(tokens: Tokens) -> list[Tokens]:
    """Split a display at its punctuation. A line that starts with a sign continues."""
    outside = {place for place, _ in outermost(tokens)}
    tokens = [t for place, t in enumerate(tokens) if t != "&" or place not in outside]
    outside = {place for place, _ in outermost(tokens)}
    kept = []
    for place, token in enumerate(tokens):
        following = "".join(tokens[place + 1 : place + 2])
        if place in outside and token == "\\\\" and following in {"+", "-", *RELATIONS}:
            continue
        kept.append("," if token == "." and not following.isdigit() else token)
    pieces, _ = split(kept, {",", ";", r"\qquad", "\\\\"})
    return [piece for piece in pieces if piece]


def check_extent(function: str, argument: Tokens, following: Tokens) -> None:
    r"""Refuse an argument without brackets that may end sooner or later: ``\cos x\,y``."""
    if argument[0] in ("(", "[", r"\{"):
        return
    later = [token for _, token in outermost(argument)][1:]
    breaks = any(isinstance(x, _Spaced) or x in ("(", "[", "e", "|") for x in later)
    if breaks or (following[:1] == ["/"] and "".join(following[1:2]).isdigit()):
        raise FormulaError(f"`{write([function, *argument])}` needs brackets")


def replace(tokens: Tokens, phrase: Tokens, by: Tokens) -> Tokens:
    result, place = [], 0
    while place < len(tokens):
        found = tokens[place : place + len(phrase)] == phrase
        result += by if found else [tokens[place]]
        place += len(phrase) if found else 1
    return result


def spell(tokens: Tokens) -> str:
    r"""Write a label as part of a Python name: ``\mathsf B_1`` is ``B1``."""
    words = {"+": "plus", "-": "minus", "*": "star", "'": "prime"}
    plain = (re.sub(r"\\(math\w+|text|operatorname)", "", token) for token in tokens)
    return "".join(words.get(token, re.sub(r"[\W_]", "", token)) for token in plain)
