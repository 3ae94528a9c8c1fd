"""What `show` writes is the expression that it was given."""

import pytest
import sympy as sp

from minloss.publishing import text
from minloss.publishing._checks.tex.reading import Reading
from minloss.publishing._checks.tex.tokens import tokenize

a, b, c = sp.symbols("a b c", positive=True)


@pytest.mark.parametrize(
    "expression",
    [
        sp.sqrt(a * b / c),
        c - sp.I * sp.sqrt(a / b),
        (c - sp.I * a) / sp.sqrt(a * b),
        -3 * (a - c) * sp.sqrt(a / (2 * b)),
        c - (b - a) * sp.sqrt(a * b) / c,
        (c + sp.sqrt(a * b)) ** 2,
    ],
)
def test_roots_share_one_radical_and_keep_their_value(expression):
    tex = text._latex(expression)
    assert tex.count("sqrt") == 1
    read = Reading(tokenize(tex), {"a": a, "b": b, "c": c}).expression
    assert sp.simplify(read - expression) == 0
