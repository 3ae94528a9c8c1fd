"""A formula earns its credit only with the signs that it prints."""

import nbformat
import numpy as np
import pytest
import sympy as sp

from minloss.publishing import claim
from minloss.publishing._checks import credit
from minloss.publishing.page import CHAPTER, FormulaError, Page, joined

x, y = sp.symbols("x y", real=True)
SIGNS = ["=", "<", ">", r"\le", r"\ge", r"\ne"]


@pytest.fixture
def credited(book, monkeypatch):
    """Whether a check of the only relation of a formula holds and is credited."""

    def run(tex, check, **names):
        path, cells = book / "a.ipynb", [f"$${tex} \\tag{{1}}$$", "Page('a')"]
        cells = [nbformat.v4.new_markdown_cell(text) for text in cells]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
        monkeypatch.setenv(CHAPTER, str(path))
        monkeypatch.setattr(credit, "waiting", {})
        monkeypatch.setattr(credit, "verdicts", {})
        try:
            claim_it(check(Page("a").read("1", x, y, **names).relation))
        except (claim.ClaimError, FormulaError, ValueError):
            return False
        return not credit.unclaimed()

    return run


def claim_it(relation):
    numeric = not any(getattr(x, "free_symbols", ()) for x in np.ravel(relation[::2]))
    (claim.instances if numeric else claim.symbolic)("it", "1", *relation)


@pytest.mark.parametrize(
    ("formula", "check", "accepted"),
    [
        ("(x+1)^2 ? x^2+2x+1", lambda r: r, ["="]),
        ("2x ? x^2+1", lambda r: r, [r"\le"]),
        ("0 ? x^2+1", lambda r: r, ["<", r"\le", r"\ne"]),
        ("2x ? x^2+1", lambda r: r.at({x: [0, 1]}), [r"\le"]),
        ("2x ? x^2+1", lambda r: r.at({x: [1, 1]}), ["="]),
        ("2x ? x^2+1", lambda r: r.at({x: [0, 3]}).strictly(), ["<", r"\le"]),
        ("2x ? x^2+1", lambda r: joined(r.subs(x, n) for n in (0, 1)), [r"\le"]),
        ("y^2 ? x", lambda r: r.subs(x, y**2).map(sp.expand), ["="]),
        ("2x ? 2", lambda r: r.at({x: [0, 1, 2]}).iff([True, True, False]), [r"\le"]),
        ("2x ? 2", lambda r: r.at({x: [0, 1, 2]}).iff([False, False, True]), [">"]),
        # A sign of the cell's own, or the page's sign between other sides, earns nothing.
        ("2x ? x+x", lambda r: (r.left, "==", r.right), []),
        ("2x ? x+x", lambda r: (y, r.sign, y), []),
        ("2x ? x+x", lambda r: r._replace(left=y, right=y).map(sp.expand), []),
    ],
)
def test_only_a_true_printed_sign_is_credited(credited, formula, check, accepted):
    assert [s for s in SIGNS if credited(formula.replace("?", s), check)] == accepted


@pytest.mark.parametrize("cases", [{}, {x: [1, 2]}])
def test_an_order_of_matrices(credited, cases):
    def check(relation):
        return (relation.at(cases) if cases else relation).eigenvalues()

    signs, M = ("=", ">", r"\succeq", r"\preceq"), x**2 * sp.ones(2)
    assert [s for s in signs if credited(f"M {s} 0", check, M=M)] == [r"\succeq"]


def test_equal_products_of_operators_are_not_unequal(credited):
    a, b = sp.symbols("a b", commutative=False)
    formula = "a(a+b) {} a^2+ab"
    assert [s for s in SIGNS if credited(formula.format(s), lambda r: r, a=a, b=b)] == ["="]


def test_an_informal_sign_must_be_the_one_that_the_chapter_explains(credited):
    def check(relation):
        return relation.means("sim", lambda a, b: (sp.limit(a / b, x, 0), "==", 1))

    assert credited(r"\sin(x)\sim x", check)
    assert not credited(r"\sin(x)\sim2x", check)
    assert not credited(r"\sin(x)=x", check)


def test_a_folder_of_version_2_keeps_its_rule(credited, book):
    data = book / "equations.toml"
    data.write_text('displayed = ["1"]' + data.read_text())
    assert credited("2x=x+x", lambda r: (r.left, "==", r.right))
    data.write_text("signs = true\n" + data.read_text())
    assert not credited("2x=x+x", lambda r: (r.left, "==", r.right))
