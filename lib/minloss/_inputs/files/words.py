"""Tell text that is plainly text from whatever might stand for a number.

A *word* may be a label: ``a``, ``site 3``, ``|1>``. *Prose* also holds a word of a
language, and only that may be a remark or a footer: ``g`` and ``kappa`` are not prose.
"""

import re

from minloss._inputs.files.numerals import number

_FUNCTIONS = "sqrt|exp|cosh?|sinh?|tanh?|log|conj|conjugate|power|rational|subscript"
_MISSING = (
    "nan|inf|infinity|complexinfinity|indeterminate|n/?a|null|none|missing|true|false"
)
_MONTHS = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?|mrz|mai|okt|dez"
)
_GREEK = (
    "alpha|beta|gamma|delta|(var)?eps(ilon)?|zeta|eta|theta|kappa|lambda|rho|sigma|tau"
    "|(var)?phi|chi|psi|omega|hbar"
)
_NO_PROSE = re.compile(rf"{_FUNCTIONS}|{_MISSING}|{_MONTHS}|{_GREEK}|[kmgt]hz|[mkuµ]ev")
_ERROR = r"#([¡¿]?[^\W\d_][\w/]*[!?]|N/[ADV]|NV\b)|Err:\d+"
_VALUE = re.compile(
    rf"(?i:[+-]?({_MISSING}|pi|π)|\S*\b({_FUNCTIONS}|complex) ?[(\[].*)|{_ERROR}|#{{2,}}"
    r"|=[\w(+-].*|[+-][^\W\d]\S*|\S*(\w[*^][\w(+-]|[\w)]/(?!2π|2pi)\d)\S*"
)
_ARITHMETIC = re.compile(
    rf"^[(\[$€£~<>≈ +-]*[.,]?\d|[\w)] ?([*^] ?[\w(]|[/+] ?[\d(])|\d ?[/+] ?\w"
    rf"|√|\.\.\.|[…⋮⋱]|\b({_MONTHS})\b.*\d",
    re.IGNORECASE,
)
#: Labels that look like arithmetic: 1A, 2p, 5S1/2, a ket, and the margins that R prints.
_LABEL = re.compile(r"\d*[SPDF]_?\d/2|\d+_?[^\W\d_]{1,4}|[|<⟨].*[>⟩|]|\[\d+,\]|\[,\d+\]")
_DATE = re.compile(
    rf"(\d+([-./])\d\d?\2\d+|(\d\d?\W+)?({_MONTHS})\W+(\d\d?\W+)?\d{{4}})([ T,]+[\d:.]+)?"
    r"|\d\d?:\d\d:\d\d",
    re.IGNORECASE,
)
_POWER = r"(1(\.0*)?e[+-]?\d+|10(\^\S+|[0²³⁴-⁹⁻]+))"
#: What states a factor in so many words, and so counts even in a comment.
_SCALES = re.compile(
    r"(\b(multipl|divid|(re)?scale|normali)\w+ (.* )?(by|with)|\bscale by|(?<!\d )\btimes"
    r"|(prefactor|scal\w+.factor)|(^|\(|\b(a|common|overall|global) )"
    r"(scale|scaling|multiplier|\w*fa[ck]tor))( is| of)?"
    r"[ :=,;]+[(+-]*(\.?\d|(pi|i)\b|π|sqrt)"
    rf"|(?<![\w)])(?<![\d)] )([×x*·/]|units?( of|\W)|in) ?{_POWER}\W*$|{_POWER} ?[×x*·]\W*$"
    r"|^(K|H|ans) ?= ?1[\d.]*[e^][\d+-]+$",
    re.IGNORECASE,
)
#: Signs and, beside any number, words that hint at a factor.
_OPERATES = re.compile(
    r"[×·*/÷] ?\(?\.?\d|(\d|[⁰¹²³⁴-⁹]) ?[×·*]|\bx( \d|\d\d|1e)|\d ?x$"
    r"|[\w)] ?[*×]( ?\.\.\.)?$|= ?-$|\b(thousand|million)|\bh\. ?c\."
    r"|\b1(\.0*)?e[+-]?\d|\b10(\^|[²³⁴-⁹⁻])",
    re.IGNORECASE,
)
_HINTS = re.compile(
    r"(?=.*(\d|\b(pi|i)\b|π)).*(\bscal(e|ed|ing)\b|(?<!quality )(?<!\bQ.)fa[ck]tor"
    r"|multipl(y|ie)|\btimes\b|divide|units? of 10+$|normali[sz]ed by)",
    re.IGNORECASE,
)
#: A date, a size such as 3×3, the unit 2π and the value of a parameter operate on nothing.
_INERT = re.compile(
    r"\d+/\d+/\d+|\b\d{1,3} ?[x×] ?\d{1,3}(?![\d.^e⁰¹²³⁴-⁹⁻])|\*\*+|/ ?\(?2 ?(π|pi\b)"
    r"|([Ss]pin.|\b\d*[SPDF]_?)\d/2|= ?\S*\w(?! ?[*×x]\W*$)\b|(Q|[Qq]uality).factor\W+\S+"
)
_COMMENT = re.compile(rf'[ \t"]*(?!{_ERROR}|#{{2,}}"?[,;\t ]+"?[+-]?\.?\d)(#|%|//)')
_AFTER_ROW = re.compile(rf"(?<=[\d.ijm,;\[\])}}])\s+(?!{_ERROR})[#%]+ ?[^\W\d].*")


def is_word(cell: str) -> bool:
    if _LABEL.fullmatch(cell) or cell.lower() in ("i", "j", "im"):
        return number(cell) is None or not cell[0].isdigit()
    if not cell or number(cell) is not None or _VALUE.fullmatch(cell[:400]):
        return False
    return _has_prose(cell) or not _ARITHMETIC.search(cell[:400])


def is_prose(cell: str) -> bool:
    return _has_prose(cell) and is_word(cell)


def is_name(cell: str) -> bool:
    """Return whether a value may follow this cell in a title, as in ``gamma,0.3``."""
    is_text = is_word(cell) or not (
        number(cell) is not None or _VALUE.fullmatch(cell[:400])
    )
    return cell[:1].isalpha() and is_text


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text[:400]))


def is_factor(text: str) -> bool:
    """Return whether a title or a remark says that the matrix is not the table itself.

    A comment may mention anything, so it must state the factor.
    """
    bare = text[:400].lstrip('#%/" \t').rstrip('",; \t')
    if (stated := _SCALES.search(bare)) or is_comment(text):
        return bool(stated)
    return bool(_HINTS.match(bare) or _OPERATES.search(_INERT.sub(" ", bare).strip()))


def is_setting(text: str) -> bool:
    """Return whether the text is like ``K =``, ``g/J = 0.5`` or the prompt ``In [3]:``."""
    return bool(re.match(r"[^\W\d][\w/\[\]]* ?=|(In|Out) ?\[\d+\]:", text))


def is_comment(line: str) -> bool:
    """Return whether a line is a comment. A spreadsheet's ``#NAME?`` starts none."""
    return bool(_COMMENT.match(line))


def uncommented(line: str) -> str:
    """Return a line without the comment that follows its numbers."""
    return _AFTER_ROW.sub("", line) if "#" in line or "%" in line else line


def _has_prose(text: str) -> bool:
    # In the scripts past Greek, two signs make a word.
    found = re.findall(
        r"[^\W\d_]{3,}|[^\W\d_\0-\u03ff]{2}|\bok\b", re.sub(_ERROR, "", text[:400]).lower()
    )
    return any(not _NO_PROSE.fullmatch(word) for word in found)
