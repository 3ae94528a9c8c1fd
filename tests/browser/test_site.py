import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from bs4 import BeautifulSoup
from markup import raw_markup
from playwright.sync_api import expect

import minloss as ml
from minloss.publishing._site import notebooks

pytestmark = pytest.mark.slow

PAGES = re.findall(r"book/[\w/-]+", (Path(__file__).parents[2] / "_toc.yml").read_text())
INSPECT = """() => {
  const article = document.querySelector("article.bd-article");
  const all = (selector) => [...article.querySelectorAll(selector)];
  const prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, script, mjx-container").forEach((e) => e.remove());
  const rendered = all("mjx-assistive-mml");
  return {
    sideways: document.documentElement.scrollWidth > innerWidth,
    errors: all("mjx-merror").map((e) => e.textContent),
    unknownMacros: rendered.flatMap((e) => e.textContent.match(/\\\\[a-zA-Z]+/g) ?? []),
    raw: prose.textContent.match(/\\\\[a-zA-Z(\\[]+|\\$|\\{glue|:::|\\*\\*/g) ?? [],
    images: all("img").filter((e) => !e.naturalWidth || !e.alt).map((e) => e.src),
    // The figures' type is 10.5 points in a drawing whose own width the browser knows.
    smallType: all("picture img")
      .filter((e) => e.checkVisibility() && 14 * e.width < 9 * e.naturalWidth)
      .map((e) => e.currentSrc),
    clipped: all("mjx-container[display]")
      .filter((e) => e.checkVisibility() && e.scrollWidth > e.clientWidth + 2)
      .map((e) => e.textContent),
    clippedCode: all(".cell_input pre")
      .filter((e) => innerWidth > 1000 && e.scrollWidth > e.clientWidth + 2)
      .map((e) => e.textContent),
  };
}"""


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def ids(path):
    return {element["id"] for element in parsed(path).select("[id]")}


@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_without_the_network(site, visit, name):
    page, faults = visit(site, f"{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.fonts.ready.then(() => true)")
    page.evaluate("document.querySelectorAll('details').forEach((d) => (d.open = true))")
    for width, scheme in [(1280, "light"), (360, "dark")]:
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate("new Promise((done) => setTimeout(done, 300))")
        page.evaluate("Promise.allSettled([...document.images].map((e) => e.decode()))")
        assert {
            fault: found for fault, found in page.evaluate(INSPECT).items() if found
        } == {}
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_every_link_leads_somewhere(html, name):
    path = html / f"{name}.html"
    for link in parsed(path).select("a[href]"):
        url = urlsplit(link["href"])
        if not url.scheme:
            goal = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert goal.is_file(), link
            assert not url.fragment or unquote(url.fragment) in ids(goal), link


def test_every_claim_and_every_equation_can_be_found(html):
    claims = json.loads((html / "claims.json").read_text())
    links = {a["href"] for a in parsed(html / "book/reference/ledger.html").select("a")}
    for claim in claims:
        chapter = claim["chapter"].removeprefix("book/")
        assert f"../{chapter}.html#claim-{claim['id']}" in links
    assert len(parsed(html / "book/reference/by-number.html").select(".by-number a")) == 232


def test_search_finds_a_chapter(site, visit):
    page, faults = visit(site, "book/index.html")
    page.locator(".search-button-field:visible").first.click()
    page.locator("input[name=q]:visible").fill("Clopper")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?q=Clopper")
    page.locator("#search-results a", has_text="Finite-time counts").first.click()
    expect(page.locator("article h1")).to_contain_text("Finite-time counts")
    assert faults == []


@pytest.mark.parametrize(("phase", "hop"), [(20, 9), (10, 4), (33, 19)])
def test_the_explorer_shows_the_librarys_values(site, visit, phase, hop):
    page, faults = visit(site, "book/index.html")

    def part(name):
        return page.locator(f"[data-part={name}]")

    part("phase").fill(str(phase))
    part("hop").fill(str(hop))
    turns, gamma = (part(f"{name}-value").inner_text() for name in ("phase", "hop"))
    chain = ml.models.cubic_root_bloch(0.5, 0.5, float(gamma), np.pi * float(turns))
    three, two = ml.unrestricted_threshold(chain), ml.pair_threshold(chain)
    expect(part("three-value")).to_have_text(f"{three:.3f}")
    expect(part("two-value")).to_have_text(f"{two:.3f}")
    expect(part("saving")).to_have_text(f"{100 * (1 - three / two):.1f}")
    for shape, shift in [("range", three), ("spectrum", ml.spectral_threshold(chain))]:
        top = -part(shape).evaluate("shape => shape.getBBox().y")
        assert top == pytest.approx(50 * shift, abs=0.51)
    assert faults == []


def test_every_chapter_offers_a_readable_notebook(html):
    chapters = [name for name in PAGES if (html / f"_sources/{name}.ipynb").exists()]
    assert len(chapters) > 20
    for name in chapters:
        button = parsed(html / f"{name}.html").select_one(".btn-download-source-button")
        assert button["href"].endswith(f"_sources/{name}.ipynb")
        assert raw_markup(html / f"_sources/{name}.ipynb") == []
        assert raw_markup(html.with_name("notebooks") / f"{name[5:]}.ipynb") == []
        label = parsed(html / f"{name}.html").select_one("p.play:has(+ .tag_parameters) a")
        assert label["href"].endswith("rerun.html")


def test_a_downloaded_notebook_runs_in_any_folder(site, visit, tmp_path):
    page, _ = visit(site, "book/cost/yield.html")
    address = page.locator(".btn-download-source-button").evaluate("link => link.href")
    (tmp_path / "mine.ipynb").write_bytes(page.request.get(address).body())
    claims = notebooks.claims(notebooks.execute(tmp_path / "mine.ipynb"))
    assert any(claim.published for claim in claims)
