"""A mention of an equation shows it in place, and leads to it."""

import re

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def test_no_mention_in_the_prose_is_left_without_a_link(html):
    links = 0
    for path in html.glob("book/**/*.html"):
        article = BeautifulSoup(path.read_text("utf-8"), "html.parser").article
        links += len(article.select("p a.equation"))
        for element in article.select("a.equation, pre, code, .claim, .claims, .number"):
            element.extract()
        assert not re.findall(r"Eqs?\.\s\(\w+\)|\(S\d+\)", article.text), path
    assert links > 48


@pytest.mark.parametrize("action", ["hover", "focus"])
def test_the_equation_of_another_chapter_appears_in_place(html, visit, action):
    page, faults = visit(f"{html.as_uri()}/", "book/structure/slow-roots.html")
    page.set_viewport_size({"width": 360, "height": 700})
    page.evaluate("MathJax.startup.promise")
    getattr(page.get_by_role("link", name="Eq. (S191)").first, action)()
    preview = page.locator("#equation-preview")
    expect(preview.locator("mjx-math").first).to_be_in_viewport(ratio=0.99)
    assert "δ" in preview.text_content() and "\\" not in preview.text_content()
    page.keyboard.press("Escape")
    expect(preview).to_be_hidden()
    assert faults == []


@pytest.mark.parametrize(("index", "number"), [("by-number", "S207"), ("ledger", "S26")])
def test_the_indices_lead_to_the_equation_itself(site, visit, index, number):
    page, faults = visit(site, f"book/reference/{index}.html")
    link = page.get_by_role("link", name=f"({number})", exact=True).first
    link.focus()
    expect(page.locator("#equation-preview mjx-math").first).to_be_visible()
    link.click()
    page.wait_for_url(f"**#equation-{number}")
    page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
    expect(page.locator(".formula .number", has_text=f"{number})")).to_be_in_viewport()
    assert faults == []
