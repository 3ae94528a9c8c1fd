"""A claim that reads its formula from the page, and what the ledger makes of it."""

from dataclasses import replace

import pytest

from minloss.publishing._checks import formulas, paper
from minloss.publishing._site import notebooks
from minloss.publishing._site.ledger import Ledger

TEXT = r"""
$$
y=(x+1)^2,\qquad\frac{dy}{dx}=2x+2. \tag{1, S2}
$$

Our own: $x^2-1=(x-1)(x+1)$.

$$
x=x. \tag{2}
$$
"""
CODE = r"""
import sympy as sp
from minloss.publishing.page import Page
page, x = Page("chapter"), sp.Symbol("x")
page.let(x)
square = page.read("S2", {r"\frac{dy}{dx}": ((x + 1) ** 2).diff(x)})
claim.symbolic("half-read", "1", square.y, "==", x**2 + 2 * x + 1)
claim.formula("slope", "1 S2", square)
claim.symbolic("retyped", "S2 2", x, "==", x)
claim.formula("own", "", page.read("x^2-1"))
claim.numeric("third", "", 1 / 3)
"""


def test_the_ledger_tells_bound_formulas_from_typed_ones(book, chapter):
    executed = notebooks.execute(chapter(CODE, TEXT))
    claims = notebooks.claims(executed, "a")
    assert [claim.displayed for claim in claims] == [[], ["1", "S2"], [], [], []]
    shown = [("a", tex) for tex in formulas.displayed(executed)]
    data = replace(paper.load(book), displayed=["S2"], unnumbered=1)
    ledger = Ledger(data, claims, shown)
    assert (ledger.bound, ledger.unnumbered, ledger.faults()) == ({"1", "S2"}, 1, [])
    table = ledger.fill("<!-- ledger: equations -->", "b")
    assert "(1)</a> | bound" in table and "(2)</a> | typed" in table

    # A second copy that no claim reads could hold a typo.
    [fault] = Ledger(data, claims, [*shown, ("b", r"y=x \tag{S2}")]).faults()
    assert "Eq. (S2) is displayed, but no claim reads" in fault
    assert len(Ledger(data, [claims[0], claims[2], claims[4]], shown).faults()) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("2x+2", "2x-2", "claim 'slope'"), ("{dx}", "{dt}", "does not hold")],
)
def test_a_typo_on_the_page_fails_the_chapter(chapter, old, new, message):
    original = chapter(CODE, TEXT)
    renamed = original.with_name("my copy.ipynb")
    renamed.write_text(original.read_text().replace(old, new, 1))
    with pytest.raises(notebooks.ChapterError, match=message):
        notebooks.execute(renamed)
