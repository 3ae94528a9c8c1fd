"""Lowering operators on a QuTiP space, as sparse arrays. QuTiP is never imported here."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.errors import reject


def is_qobj(value: Any) -> bool:
    return hasattr(value, "isoper") and hasattr(value, "data_as")


def is_qarray(value: Any) -> bool:
    """Return whether this is an array of dynamiqs, which knows its subsystems."""
    return hasattr(value, "dims") and hasattr(value, "to_qutip")


def as_qobj(value: Any) -> Any:
    return value.to_qutip() if is_qarray(value) else value


def entries(name: str, operator: Any) -> sparse.csr_array:
    """Return an operator's matrix. QuTiP's own conversion would drop small entries."""
    if not operator.isoper:
        reject(name, "be an operator", f"it is a QuTiP {operator.type}", TypeError)
    is_sparse = type(operator.data).__name__ in ("CSR", "Dia")
    return sparse.csr_array(operator.data_as() if is_sparse else operator.full())


def listed(operators: Any) -> list[Any]:
    rule = "be a list of QuTiP operators on one space"
    one = is_qobj(operators) or is_qarray(operators)
    if one or isinstance(operators, dict) or not np.iterable(operators):
        reject("operators", rule, f"its type is {type(operators).__name__}", TypeError)
    found = [as_qobj(item) for item in operators]
    if not found:
        reject("operators", rule, "it is empty")
    for i, item in enumerate(found):
        if not is_qobj(item):
            reject("operators", rule, f"item {i} is a {type(item).__name__}", TypeError)
        if item.dims != [found[0].dims[0]] * 2:
            got = f"item 0 has the dims {found[0].dims} and item {i} has {item.dims}"
            reject("operators", rule, got)
    return found


@dataclass(frozen=True)
class Modes:
    """One lowering operator for each mode, and the basis state that they all annihilate."""

    lowering: list[sparse.csr_array]
    vacuum: int

    @classmethod
    def given(cls, operators: list[Any]) -> "Modes":
        c = [entries(f"operators[{a}]", item) for a, item in enumerate(operators)]
        empty = np.flatnonzero(sum(abs(item).sum(axis=0) for item in c) == 0)
        rule = "be the lowering operators of distinct modes"
        if len(empty) == 0:
            reject("operators", rule, "no basis state is annihilated by all of them")
        modes = cls(c, int(empty[0]))
        overlaps = (modes.bras @ modes.bras.conj().T).toarray()
        for a, b in np.argwhere(np.abs(overlaps - np.eye(len(c))) > 1e-9):
            got = f"in the vacuum, c[{a}] c[{b}].dag() is {overlaps[a, b]:.3g}"
            reject("operators", rule, got)
        return modes

    @classmethod
    def ladders(cls, levels: list[int], *, fermions: bool, flipped: bool) -> "Modes":
        """Give each subsystem a ladder. The options apply to those with two levels.

        They are ``flipped`` if level 0 is the filled one, as it is for `qutip.sigmam`.
        """
        c, vacuum, before = [], 0, sparse.csr_array([[1.0]])
        for a, size in enumerate(levels):
            down = sparse.diags_array(np.sqrt(np.arange(1, size)), offsets=1)
            parity = np.ones(size)
            if size == 2 and flipped:
                down, vacuum = down.T, vacuum + math.prod(levels[a + 1 :])
            if size == 2 and fermions:
                parity = np.array([-1.0, 1.0] if flipped else [1.0, -1.0])
            left = before if size == 2 else abs(before)
            after = sparse.eye_array(math.prod(levels[a + 1 :]))
            c.append(sparse.csr_array(reduce(sparse.kron, [left, down, after])))
            before = sparse.kron(before, sparse.diags_array(parity), "csr")
        return cls(c, vacuum)

    @property
    def bras(self) -> sparse.csr_array:
        """The one-particle states, one in each row."""
        return sparse.vstack([c[[self.vacuum]] for c in self.lowering], format="csr")

    def linear(self, amplitudes: np.ndarray) -> sparse.csr_array:
        terms = (amplitudes[a] * self.lowering[a] for a in np.flatnonzero(amplitudes))
        return sum(terms, sparse.csr_array(self.lowering[0].shape, dtype=complex))

    def quadratic(self, matrix: Any) -> sparse.csr_array:
        rows = zip(self.lowering, sparse.csr_array(matrix).toarray(), strict=True)
        return sparse.csr_array(sum(c.conj().T @ self.linear(row) for c, row in rows))
