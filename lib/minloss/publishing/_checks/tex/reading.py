"""Read a whole display: what it defines, and what it asserts."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import sympy as sp

from minloss.publishing._checks.relations import Relation, Verdict, printed
from minloss.publishing._checks.tex import operations
from minloss.publishing._checks.tex.expressions import (
    CONDITIONS,
    FreeIndex,
    Scope,
    UnknownNameError,
    evaluate,
    holds,
    indices,
)
from minloss.publishing._checks.tex.names import Cursor, Name
from minloss.publishing._checks.tex.tokens import (
    RELATIONS,
    FormulaError,
    Tokens,
    outermost,
    spell,
    split,
    statements,
    write,
)

_MIRRORED = {">=": "<=", ">": "<", "succeq": "preceq", "gg": "ll"}


class Reading:
    """A displayed formula as SymPy objects. Each name that it defines is an attribute.

    Readings of one formula share their ``verdicts``, so that each may decide some signs.
    """

    def __init__(
        self,
        tokens: Tokens,
        names: Mapping[str, Any],
        verdicts: dict[str, Verdict] | None = None,
    ) -> None:
        self._verdicts = {} if verdicts is None else verdicts
        self._signs: list[str] = []
        self._statement: Tokens = []
        self._defined: dict[str, Any] = {}
        self._given, self._used = dict(names), set[str]()
        self._parts: dict[str, list[Any]] = {"relations": [], "expressions": []}
        waiting = statements(tokens)
        while waiting:  # a statement may use a name that a later one defines
            faults = [(statement, self._attempt(statement)) for statement in waiting]
            if all(fault for _, fault in faults):
                raise UnknownNameError("; ".join(dict.fromkeys(str(f) for _, f in faults)))
            waiting = [statement for statement, fault in faults if fault]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or (key := name.removesuffix("_")) not in self._defined:
            raise AttributeError(f"The formula defines {[*self._defined]}, not `{name}`.")
        self._used.add(key)
        return _collected(self._defined[key])

    @property
    def relations(self) -> list[Relation]:
        """What the formula asserts, beyond its definitions, in the order of the page."""
        self._used.add("relations")
        return self._parts["relations"]

    @property
    def relation(self) -> Relation:
        return self._only("relations")

    @property
    def expressions(self) -> list[Any]:
        """The parts of the formula that hold no relation."""
        self._used.add("expressions")
        return self._parts["expressions"]

    @property
    def expression(self) -> Any:
        return self._only("expressions")

    @property
    def unused(self) -> set[str]:
        """The parts that nothing has asked for yet, in which a typo would go unseen."""
        parts = {*self._defined, *(kind for kind, found in self._parts.items() if found)}
        return parts - self._used

    @property
    def undecided(self) -> list[str]:
        """The relations that no claim has yet decided with their printed signs."""
        return [tex for tex in self._signs if not self._verdicts[tex].decided]

    def _only(self, kind: str) -> Any:
        if len(found := getattr(self, kind)) != 1:
            raise FormulaError(f"The formula has {len(found)} {kind}, not one.")
        return found[0]

    def _scope(self) -> Scope:
        return Scope(self._given | self._defined, self._used, self._statement)

    def _attempt(self, statement: Tokens) -> UnknownNameError | None:
        before, self._statement = dict(self._defined), statement
        try:
            self._read(*_condition(statement))
        except UnknownNameError as error:
            self._defined = before
            return error
        return None

    def _read(self, statement: Tokens, condition: Tokens) -> None:
        sides, signs = split(statement, RELATIONS)
        heads = []
        while signs[:1] == ["="] and (head := self._new_name(sides[0])):
            heads.append(head)
            sides, signs = sides[1:], signs[1:]
        for name, variable in heads:
            self._define(name, variable, sides[0], condition)
        if not signs and not heads:
            [found] = self._columns(lambda scope: [evaluate(sides[0], scope)], condition)
            self._parts["expressions"].append(found)
        links = list(zip(sides, signs, sides[1:], strict=False))
        self._parts["relations"] += [self._relation(*link, condition) for link in links]
        self._signs += [write([*a, sign, *b, *condition]) for a, sign, b in links]

    def _relation(self, a: Tokens, sign: str, b: Tokens, condition: Tokens) -> Relation:
        def both(scope: Scope) -> Any:
            if sign == r"\in":
                members, _ = split(Cursor(b).enclosed(r"\}"), ",")
                return evaluate(a, scope), [evaluate(member, scope) for member in members]
            return operations.alike(evaluate(a, scope), evaluate(b, scope))

        (left, right), sign_name = self._columns(both, condition), RELATIONS[sign]
        if sign_name in _MIRRORED:
            left, sign_name, right = right, _MIRRORED[sign_name], left
        verdict = self._verdicts.setdefault(write([*a, sign, *b, *condition]), Verdict())
        return printed(left, sign_name, right, [verdict])

    def _columns(self, read: Callable[[Scope], Any], condition: Tokens) -> list[Any]:
        cases = list(_each(read, self._scope(), condition))
        if len(cases) == 1 and not cases[0][0].fixed:
            return list(cases[0][1])
        return [list(column) for column in zip(*(row for _, row in cases), strict=True)]

    def _new_name(self, side: Tokens) -> tuple[Name, Tokens] | None:
        """Return the name, and its variable, if a side is only a name without a value."""
        cursor = Cursor(side)
        if not cursor.at_name() or (name := cursor.name()).superscript:
            return None
        if cursor.rest and (len(cursor.rest) != 3 or cursor.rest[::2] != ["(", ")"]):
            return None
        stem = self._given.get(name.stem)
        is_entry = isinstance(stem, list | tuple | dict) or callable(stem)
        is_entry &= not isinstance(stem, sp.Symbol)
        is_entry |= operations.is_matrix(stem) and self._has_indices(name)
        known = name.whole in self._scope() or (bool(name.subscript) and is_entry)
        return None if known else (name, cursor.rest[1:2])

    def _has_indices(self, name: Name) -> bool:
        return any(self._scope().is_index(spell([token])) for token in name.subscript)

    def _define(
        self, name: Name, variable: Tokens, side: Tokens, condition: Tokens
    ) -> None:
        indexed = self._has_indices(name)

        def entry(scope: Scope) -> Any:
            key = indices(name.subscript, scope) if indexed else ()
            value = evaluate(side, scope)
            if variable and evaluate(variable, scope) not in value.free_symbols:
                raise FormulaError(f"`{name.whole}` is no function of `{spell(variable)}`")
            return key[0] if len(key) == 1 else key, value

        cases = [case for _, case in _each(entry, self._scope(), condition)]
        earlier = self._defined.get(name.stem, {}) if indexed else {}
        if len(earlier | dict(cases)) != len(earlier) + len(cases):
            raise FormulaError(f"`{name.whole}` is defined more than once")
        if indexed:
            self._defined[name.stem] = earlier | dict(cases)
        else:
            self._defined[name.whole] = cases[0][1]


def _each(read: Callable[[Scope], Any], scope: Scope, condition: Tokens) -> Iterator[Any]:
    """Yield the scope and the result of ``read`` for all values of the free indices."""
    try:
        if not condition or holds(condition, scope):
            yield scope, read(scope)
    except FreeIndex as free:
        for value in scope.values(index := free.args[0]):
            yield from _each(read, scope.at(**{index: value}), condition)


def _condition(statement: Tokens) -> tuple[Tokens, Tokens]:
    r"""Split a closing condition such as ``(a\ne b)`` from a statement."""
    starts = [place for place, token in outermost(statement) if token == "("]
    if starts and statement[-1] == ")":
        inside = statement[starts[-1] + 1 : -1]
        if split(inside, CONDITIONS)[1]:
            return statement[: starts[-1]], inside
    return statement, []


def _collected(value: Any) -> Any:
    """Return entries counted from zero as a list or a matrix, and others by their key."""
    if not isinstance(value, dict):
        return value
    if set(value) == set(range(len(value))):
        return [value[key] for key in range(len(value))]
    if all(isinstance(key, tuple) and [*map(type, key)] == [int, int] for key in value):
        shape = [max(axis) + 1 for axis in zip(*value, strict=True)]
        scalars = not any(map(operations.is_matrix, value.values()))
        if scalars and set(value) == set(np.ndindex(*shape)):
            return sp.Matrix(*shape, lambda a, b: value[int(a), int(b)])
    return value
