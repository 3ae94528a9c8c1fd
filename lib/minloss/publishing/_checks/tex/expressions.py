"""Evaluate one side of a formula. A product binds more tightly than a slash."""

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from itertools import product
from numbers import Number
from typing import Any

import sympy as sp

from minloss.publishing._checks.tex import operations as op
from minloss.publishing._checks.tex.names import Cursor, Name
from minloss.publishing._checks.tex.tokens import (
    FormulaError,
    Tokens,
    check_extent,
    outermost,
    spell,
    split,
    write,
)

#: The index that runs over the upper and the lower sign.
SIGN = "pm"
CONSTANTS = {"i": sp.I, "e": sp.E, "pi": sp.pi}
CONDITIONS = {"<": operator.lt, ">": operator.gt, r"\ne": operator.ne}
_SIGNS = ("+", "-", r"\pm", r"\mp")
_FOLDS = {r"\sum": op.add, r"\prod": op.multiply, r"\max": sp.Max, r"\min": sp.Min}


class UnknownNameError(FormulaError):
    """Nothing says what a symbol stands for."""


class FreeIndex(Exception):
    """The statement must be read once for each value of this index."""


class Scope:
    """What the names stand for. A `range` is an index, and ``fixed`` has its value now."""

    def __init__(
        self, names: Mapping[str, Any], used: set[str], statement: Tokens, /, **fixed: int
    ) -> None:
        self.names, self.used, self.statement, self.fixed = names, used, statement, fixed

    def __contains__(self, name: str) -> bool:
        return name in self.fixed or name in self.names

    def __getitem__(self, name: str) -> Any:
        if name in self.fixed:
            return sp.Integer(self.fixed[name])
        if self.is_index(name):
            raise FreeIndex(name)
        if name not in self.names and name not in CONSTANTS:
            raise UnknownNameError(f"nothing says what `{name}` is")
        self.used.add(name)
        value = self.names.get(name, CONSTANTS.get(name))
        return _symbolic(value)

    def is_index(self, name: str) -> bool:
        return name == SIGN or isinstance(self.names.get(name), range)

    def values(self, index: str) -> Any:
        if not self.is_index(index):
            raise UnknownNameError(f"the index `{index}` has no range")
        return (1, -1) if index == SIGN else self.names[index]

    def at(self, **fixed: int) -> "Scope":
        return Scope(self.names, self.used, self.statement, **(self.fixed | fixed))


def evaluate(tokens: Tokens, scope: Scope) -> Any:
    reader = _Reader(tokens, scope)
    value = reader.sum()
    if reader.rest:
        raise FormulaError(f"`{write(reader.rest)}` cannot be read")
    return value


def indices(subscript: Tokens, scope: Scope) -> tuple[Any, ...]:
    r"""Return the indices in a subscript. A label such as ``\mathsf B_1`` is ``"B1"``."""
    parts, _ = split(subscript, ",")
    if len(parts) == 1 and not {"+", "-", "_", r"\mathsf"} & set(subscript):
        parts = [[token] for token in subscript]
    found: list[Any] = []
    for part in parts:
        if part and part[0].startswith((r"\mathsf", r"\mathrm")):
            found.append(spell(part))
        else:
            value = evaluate([*part, "1"] if part in [[s] for s in _SIGNS] else part, scope)
            found.append(int(value) if value.is_Integer else value)
    return tuple(found)


def holds(condition: Tokens, scope: Scope) -> bool:
    sides, [sign] = split(condition, CONDITIONS)
    return bool(CONDITIONS[sign](*(evaluate(side, scope) for side in sides)))


class _Reader(Cursor):
    def __init__(self, tokens: Tokens, scope: Scope) -> None:
        super().__init__(tokens)
        self.scope = scope
        #: The bars that are open, which the next bar of their kind closes.
        self.bars: list[str] = []

    def read(self, tokens: Tokens) -> Any:
        return evaluate(tokens, self.scope)

    def sum(self) -> Any:
        total = self.sign() * self.term()
        while self.next in _SIGNS:
            total = op.add(total, self.sign() * self.term())
        return total

    def sign(self) -> Any:
        if self.next not in _SIGNS:
            return 1
        token = self.take()
        size = self.scope[SIGN] if token in (r"\pm", r"\mp") else 1
        return -size if token in ("-", r"\mp") else size

    def term(self) -> Any:
        value = self.product()
        while self.next in ("/", r"\cdot", r"\otimes"):
            token, other = self.take(), self.product()
            combine = op.kronecker if token == r"\otimes" else op.multiply
            value = combine(value, other**-1 if token == "/" else other)
        return value

    def product(self, until_function: bool = False) -> Any:
        value = self.factor()
        while self.at_factor() and not (until_function and self.at_function()):
            value = op.multiply(value, self.factor())
        return value

    def at_factor(self) -> bool:
        if self.next in self.bars[-1:] and not self.at_ket():
            return False
        return self.next not in ("", "/", r"\cdot", r"\otimes", r"\rangle", *_SIGNS)

    def at_function(self) -> bool:
        named = self.next.startswith("\\") and spell([self.next]) in op.FUNCTIONS
        return named or self.next.startswith(r"\operatorname") or self.next in _FOLDS

    def at_ket(self) -> bool:
        ends = [token for token in self.rest[1:] if token in ("|", r"\rangle")]
        return self.next == "|" and ends[:1] == [r"\rangle"]

    def factor(self) -> Any:
        if self.at_function():
            return self.function()
        if self.at_name():
            name = self.name()
            value = self.raised(self.applied(self.lookup(name)), name.superscript)
        else:
            value = self.applied(self.atom())
        while self.next in ("^", "!", "_"):
            if (token := self.take()) == "!":
                value = sp.factorial(value)
            elif token == "^":
                value = self.raised(value, self.argument())
            else:
                value = self.entry(value, self.argument())
        return value

    def lookup(self, name: Name) -> Any:
        if not name.subscript or name.whole in self.scope:
            return self.scope[name.whole]
        indexed = (sp.MatrixBase, list, tuple, dict)
        value = self.scope.names.get(name.stem)
        if not (isinstance(value, indexed) or _is_function(value)):
            return self.scope[name.whole]
        return self.entry(self.scope[name.stem], name.subscript)

    def entry(self, value: Any, subscript: Tokens) -> Any:
        key = indices(subscript, self.scope)
        if _is_function(value):
            return value(*key)
        if not isinstance(value, dict) and any(
            not isinstance(k, int) or k < 0 for k in key
        ):
            raise FormulaError(f"there is no entry `{write(subscript)}`")
        found = value[key if len(key) > 1 else key[0]]
        return _symbolic(found)

    def applied(self, value: Any) -> Any:
        """Call a function, or pass over the ``(k)`` of an expression in ``k``."""
        if _is_function(value):
            return value(*self.arguments())
        if self.rest[:3:2] == ["(", ")"]:
            variable = self.read(self.enclosed(")"))
            if variable not in getattr(value, "free_symbols", ()):
                raise FormulaError(f"{value} is no function of {variable}")
        return value

    def arguments(self) -> list[Any]:
        if closing := {"(": ")", "[": "]", r"\{": r"\}"}.get(self.next):
            return [self.read(part) for part in split(self.enclosed(closing), ",")[0]]
        return [self.product(until_function=True)]

    def raised(self, value: Any, superscript: Tokens) -> Any:
        marks: dict[str, Callable[[Any], Any]] = {
            "": lambda x: x,
            r"\dagger": op.adjoint,
            "*": lambda x: x.conjugate(),
            "T": lambda x: x.T,
            "+": lambda x: x.pinv(),
        }
        if mark := marks.get("".join(superscript)):
            return mark(value)
        return op.power(value, self.read(superscript))

    def function(self) -> Any:
        token = self.take()
        if token in _FOLDS and self.accept("_"):
            return self.fold(_FOLDS[token])
        name = spell([token])
        known = name in op.FUNCTIONS and name not in self.scope
        function = op.FUNCTIONS[name] if known else self.scope[name]
        exponent = self.argument() if self.accept("^") else []
        if exponent == ["-", "1"]:
            if not known or name not in op.INVERSES:
                raise FormulaError(f"`{token}^{{-1}}` may be an inverse or a reciprocal")
            function, exponent = op.INVERSES[name], []
        start, arguments = self.place, self.arguments()
        if known and name in op.ELEMENTARY:
            check_extent(token, self.tokens[start : self.place], self.rest)
        return self.raised(function(*arguments), exponent)

    def fold(self, combine: Callable[[Any, Any], Any]) -> Any:
        """Read the term after a sum, a product or an extremum once for each index."""
        lower = self.argument()
        scopes = list(self.limits(lower, self.argument() if self.accept("^") else []))
        if not scopes:
            raise FormulaError(f"no index satisfies `{write(lower)}`")
        outer, start, values = self.scope, self.place, []
        for self.scope in scopes:
            self.place = start
            values.append(self.term())
        self.scope = outer
        if lower[1:2] == [r"\ne"] and outer.is_index(spell(other := lower[2:])):
            inside = [*lower, *self.tokens[start : self.place]].count(other[0])
            if outer.statement.count(other[0]) <= inside:
                raise FormulaError(f"`{write(lower)}` may run over one index or over both")
        return reduce(combine, values)

    def limits(self, lower: Tokens, upper: Tokens) -> Iterator[Scope]:
        if lower[1:2] == ["="]:
            values = [self.read(part) for part in split(lower[2:], ",")[0]]
            if upper:
                [first] = values
                values = list(range(first, self.read(upper) + 1))
            yield from (self.scope.at(**{spell(lower[:1]): int(v)}) for v in values)
            return
        if upper:
            raise FormulaError(f"`{write(upper)}` is an upper limit without a lower one")
        running = lower[:1] if r"\ne" in lower else lower
        names = [spell([token]) for token in running if token not in (",", *CONDITIONS)]
        for chosen in product(*map(self.scope.values, names)):
            scope = self.scope.at(**dict(zip(names, chosen, strict=True)))
            if not CONDITIONS.keys() & lower or holds(lower, scope):
                yield scope

    def atom(self) -> Any:
        token = self.next
        if token.isdigit():
            return self.number()
        if token == r"\begin{pmatrix}":
            rows, _ = split(self.enclosed(r"\end{pmatrix}"), {"\\\\"})
            return op.blocks([[*map(self.read, split(row, {"&"})[0])] for row in rows])
        if token in ("{", "(", "[", r"\{"):
            return self.bracket()
        if self.at_ket() or token == r"\langle":
            return self.state()
        if token in ("|", r"\lvert", r"\|", r"\lVert"):
            return self.size()
        self.take()
        if token.startswith("<"):  # a phrase that the chapter has explained
            return self.scope[token]
        if token == r"\frac":
            numerator, denominator = self.read(self.argument()), self.read(self.argument())
            return op.multiply(numerator, denominator**-1)
        if token == r"\binom":
            return sp.binomial(self.read(self.argument()), self.read(self.argument()))
        if token == r"\sqrt":
            degree = self.read(self.enclosed("]")) if self.next == "[" else sp.Integer(2)
            return op.power(self.read(self.argument()), 1 / degree)
        if token == r"\mathbb" and self.argument() == ["1"]:
            return sp.S.One
        if token == r"\int":
            return self.integral()
        raise FormulaError(f"`{write([token, *self.rest])}` cannot be read")

    def number(self) -> sp.Rational:
        digits = ""
        while self.next.isdigit() or self.next == ".":
            digits += self.take()
        return sp.Rational(digits)

    def bracket(self) -> Any:
        """Read a group, a row, a commutator or an anticommutator."""
        opening = self.next
        parts = [self.read(self.enclosed("}"))] if opening == "{" else self.arguments()
        if len(parts) == 1:
            return parts[0]
        if opening == "(":
            return op.blocks([parts])
        a, b = parts
        return a * b - b * a if opening == "[" else a * b + b * a

    def size(self) -> Any:
        opening = self.next
        if closing := {r"\lvert": r"\rvert", r"\lVert": r"\rVert"}.get(opening):
            inside = self.read(self.enclosed(closing))
        else:
            self.bars.append(self.take())
            inside = self.sum()
            if self.take() != self.bars.pop():
                raise FormulaError(f"{opening} is not closed")
        if opening in ("|", r"\lvert"):
            return op.absolute(inside)
        return op.norm(inside, spell(self.argument()) if self.accept("_") else "")

    def state(self) -> Any:
        """Read a ket or a bra. A label that is no vector goes to the function ``ket``."""
        is_bra = self.take() == r"\langle"
        length = self.rest.index("|" if is_bra else r"\rangle")
        labels = [self.read(part) for part in split(self.rest[:length], ",")[0]]
        self.place += length + 1
        vector = labels[0] if op.is_matrix(labels[0]) else self.scope["ket"](*labels)
        return vector.H if is_bra else vector

    def integral(self) -> Any:
        limits = [self.read(self.argument()) for mark in "_^" if self.accept(mark)]
        rest = self.rest
        ends = [place for place, token in outermost(rest) if token == "d"]
        if not ends or len(limits) != 2:
            raise FormulaError("an integral needs two limits and a differential")
        self.place += ends[0] + 2
        variable = self.read(rest[ends[0] + 1 : ends[0] + 2])
        return self.read(rest[: ends[0]]).integrate((variable, *limits))


def _symbolic(value: Any) -> Any:
    return sp.sympify(value) if isinstance(value, Number) else value


def _is_function(value: Any) -> bool:
    return callable(value) and not isinstance(value, sp.Symbol)
