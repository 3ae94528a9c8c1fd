"""The page `try`, driven as a reader would."""

import json
import re
from urllib.parse import quote

import numpy as np
import pytest
from assorted import dense
from bench import PAGE, least, number, part, settle, shifts, text_of, watched
from playwright.sync_api import expect

from minloss import models
from minloss.publishing.presets import presets
from minloss.targets import loss_matrix

pytestmark = pytest.mark.slow

TRIANGLE = models.trimer()
BIG = dense(np.random.default_rng(0), 12)


@pytest.fixture
def page(html, visit):
    yield from watched(html, visit)


def shows(page, K):
    assert shifts(page) == pytest.approx(least(K), abs=6e-5 * abs(loss_matrix(K)).max())


def mode(page, a):
    return page.get_by_role("button", name=f"Mode {a}", exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def copied(page, button):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, button)
    expect(part(page, "copied")).to_contain_text("Copied")
    return page.evaluate("navigator.clipboard.readText()")


def listed(page, modes):
    """Read the jumps back from the list, as they are printed."""
    rows = []
    for line in part(page, "channels").locator("li > div").all_text_contents():
        rows.append(row := np.zeros(modes, dtype=complex))
        terms = re.findall(r"([=+−]) ([\d.]*(?:e−\d+)?)(i?)(?: e(\S+)πi)? c(\d+)", line)
        for sign, size, unit, turn, a in terms:
            angle = (sign == "−") + 0.5 * bool(unit) + number(turn or "0")
            row[int(a)] = number(size or "1") * np.exp(1j * np.pi * angle)
    return np.array(rows)


def test_every_preset_shows_the_librarys_shifts_and_a_device(page, html):
    expect(page.locator(".saving")).to_have_text(["", *["saves 50.0%"] * 3])
    for name, preset in presets().items():
        page.get_by_label("Start from").select_option(name)
        shows(page, K := preset.target)
        expect(part(page, "verdict")).to_contain_text("Rechecked")
        B = listed(page, len(K))
        assert abs(B.conj().T @ B - loss_matrix(K, least(K)[1])).max() < 5e-3
        assert part(page, "patches").locator("polygon").count() == len(B)
        assert page.locator(".hop").count() == np.count_nonzero(K)
        link = part(page, "hint").get_by_role("link").get_attribute("href")
        assert link == f"{preset.chapter}.html"

    part(page, "channels").locator("li").nth(2).hover()
    expect(part(page, "patches").locator("polygon")).to_have_count(1)
    expect(page.locator(".reached")).to_have_text(list(map(str, np.flatnonzero(B[2]))))


def test_a_reader_draws_with_the_mouse_and_undoes_it(page):
    press(page, "Clear")
    expect(part(page, "count")).to_have_text("No channels")
    part(page, "board").click(position={"x": 30, "y": 40})
    for a in (0, 1, 1, 3):
        mode(page, a).click()
    mode(page, 3).drag_to(mode(page, 0))
    page.get_by_label("Strength, as a number").fill("0.5")
    page.get_by_label("Phase in units of π").fill("0.3")
    page.keyboard.press("Enter")
    K = np.zeros((4, 4), dtype=complex)
    K[1, 0], K[3, 1], K[0, 3] = 1, 1, 0.5 * np.exp(0.3j * np.pi)
    shows(page, K)

    before = mode(page, 2).bounding_box()
    mode(page, 2).drag_to(part(page, "board"), target_position={"x": 300, "y": 60})
    assert mode(page, 2).bounding_box()["y"] < before["y"] - 100
    mode(page, 1).click()
    press(page, "Remove mode 1")
    shows(page, K[np.ix_([0, 2, 3], [0, 2, 3])])
    press(page, "Undo")
    shows(page, K)
    page.locator(".hop[data-hop='0,1'] polygon").click()
    press(page, "Remove the hop")
    K[1, 0] = 0
    shows(page, K)

    page.get_by_label("Strength, as a number").fill("-1")
    page.keyboard.press("Enter")
    expect(part(page, "hop-fault")).to_contain_text("K[1, 0]: the strength must be")
    expect(page.locator(".value")).to_have_text(["–"] * 4)


def test_the_keyboard_alone_will_do(page):
    def tab_to(goal):
        for _ in range(60):
            if goal.evaluate("e => e === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"The tab key does not reach {goal}.")

    page.get_by_label("Start from").focus()
    for goal, keys in [
        (part(page, "add-mode"), "Enter Shift+Tab Enter Shift+Tab Space"),  # from 3 to 2
        (page.get_by_role("radio", name="triples"), "ArrowUp"),
        (part(page, "phase"), "ArrowRight ArrowRight"),
    ]:
        tab_to(goal)
        for key in keys.split():
            page.keyboard.press(key)
    K = np.pad(TRIANGLE, (0, 1))
    K[2, 3] = np.exp(0.02j * np.pi)
    shows(page, K)
    tab_to(part(page, "channels").locator("li").first)
    page.keyboard.press("ArrowDown")
    reached = np.flatnonzero(listed(page, 4)[1])
    expect(page.locator(".reached.width-2")).to_have_text(list(map(str, reached)))

    mode(page, 3).press("Delete")
    shows(page, TRIANGLE)
    expect(mode(page, 2)).to_be_focused()


def test_six_modes_follow_the_slider_while_it_is_held(page):
    K = dense(np.random.default_rng(2), 6)
    part(page, "matrix").fill(text_of(K))
    shows(page, K)
    b, a = (int(part(page, end).input_value()) for end in ("from", "to"))
    part(page, "phase").hover()
    box = part(page, "phase").bounding_box()
    page.mouse.down()
    for share in (0.1, 0.9):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 15, steps=15)
        turns = float(part(page, "phase").input_value())
        assert turns == pytest.approx(2 * share - 1, abs=0.15)
        K[a, b] = abs(K[a, b]) * np.exp(1j * np.pi * turns)
        shows(page, K)
    assert page.evaluate("spy.ended") == 0


def test_a_newer_input_cancels_a_large_job(page):
    # Both inputs come in one turn of the page, which is free again before any answer.
    script = """async ([old, next]) => {
      enter(old);
      const meanwhile = [...document.querySelectorAll(".value")].map((e) => e.textContent);
      enter(next);
      return [meanwhile, await settled()];
    }"""
    chain = presets()["Cubic-root chain, 4 cells"].target
    meanwhile, found = page.evaluate(script, [text_of(BIG), text_of(chain)])
    assert meanwhile == ["…"] * 4
    assert json.loads(found)["ended"] == 1
    shows(page, chain)


def test_the_link_and_the_python_repeat_the_result(site, visit, capsys):
    page, faults = visit(site, PAGE)
    K = 1e21 * dense(np.random.default_rng(3), 5).round(1)
    part(page, "matrix").fill(text_of(K))
    page.get_by_role("radio", name="sets of four").check()
    mode(page, 0).press("ArrowDown")
    shows(page, K)

    exec(copied(page, "Copy the Python"), names := {})
    assert np.array_equal(names["K"], K)
    found = [design.shift for design in names["designs"].values()]
    assert found == pytest.approx(shifts(page), rel=1e-4)
    assert str(names["designs"][4].jumps.toarray()) in capsys.readouterr().out

    link = copied(page, "Copy the link")
    other, more = visit(site, link.removeprefix(site))
    settle(other)
    for name in ("python", "channels", "modes"):
        assert part(other, name).inner_html() == part(page, name).inner_html()
    other.locator("a.headerlink[href='#what-you-see']").dispatch_event("click")
    expect(other).to_have_url(link)

    other.goto(link[: link.index("%5D") - 4])
    expect(part(other, "matrix-fault")).to_contain_text("The address cannot be read. Row 5")
    assert faults + more == []


def test_the_address_follows_the_target_in_a_file_too(page):
    part(page, "phase").fill("0")
    page.wait_for_url(re.compile("#K="))
    page.reload()
    shows(page, models.trimer(phi=0))


def test_what_is_pasted_or_in_the_address_stays_text(html, visit):
    text = r"<img src=x onerror=y()>\(z\)"
    page, faults = visit(f"{html.as_uri()}/", f"{PAGE}#K={quote(f'0,{text};1,0')}")
    page.evaluate("window.MathJax?.startup?.promise")
    expect(part(page, "matrix-fault")).to_contain_text(f"(K[0, 1]): “{text}”")
    expect(part(page, "matrix")).to_have_value(f"0,{text};1,0")
    expect(part(page, "copy-python")).to_be_disabled()
    part(page, "matrix").fill(f"0,1\n{text},0")
    expect(part(page, "matrix-fault")).to_contain_text(f"(K[1, 0]): “{text}”")
    page.goto(f"{page.url.split('#')[0]}#K=1&support={quote(text)}")
    expect(part(page, "matrix-fault")).to_contain_text(f"The support is “{text}”")
    assert page.locator("#workbench :is(img, mjx-container)").count() == 0
    press(page, "Undo")
    shows(page, TRIANGLE)
    assert faults == []


def test_a_whole_file_is_refused_without_being_put_in_the_box(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("navigator.clipboard.writeText(`${'0,'.repeat(999)}0\\n`.repeat(1000))")
    before = part(page, "matrix").input_value()
    part(page, "matrix").press("ControlOrMeta+v")
    expect(part(page, "matrix-fault")).to_contain_text("Row 1, column 13")
    expect(part(page, "matrix")).to_have_value(before)


def test_it_works_by_touch_on_a_dark_phone(browser, html):
    phone = {
        "viewport": {"width": 360, "height": 720},
        "is_mobile": True,
        "has_touch": True,
    }
    with browser.new_context(color_scheme="dark", **phone) as context:
        page = context.new_page()
        page.goto(f"{html.as_uri()}/{PAGE}")
        mode(page, 1).tap()
        mode(page, 0).tap()
        shows(page, TRIANGLE + np.diag([1, 0], k=1))
        page.get_by_label("Start from").select_option("Square lattice with flux")
        part(page, "verdict").get_by_text("Rechecked").wait_for()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        def brightness(element, name):
            colour = element.first.evaluate(f"e => getComputedStyle(e).{name}")
            return np.mean([int(x) for x in re.findall(r"\d+", colour)[:3]])

        assert brightness(page.locator(".hop:not(.marked) polygon"), "fill") > 180
        for element in (mode(page, 0), part(page, "matrix"), part(page, "preset")):
            assert brightness(element, "color") > 130 + brightness(
                element, "backgroundColor"
            )


def test_no_other_page_loads_the_workbench(html):
    pages = [x for x in html.rglob("*.html") if b"workbench.js" in x.read_bytes()]
    assert pages == [html / PAGE]
