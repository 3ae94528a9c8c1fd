"""The page `try` in a browser, as its tests reach it."""

import json
import re

import numpy as np

import minloss as ml

PAGE = "book/try.html"
SUPPORTS = (2, 3, 4, None)
#: Record what goes to the solver and what comes back. `spy.tamper` may change a design.
SPY = """() => {
  const {postMessage, terminate} = Worker.prototype, watched = new WeakSet();
  window.spy = {ended: 0, tamper() {}};
  Worker.prototype.terminate = function () { spy.ended++; terminate.call(this); };
  Worker.prototype.postMessage = function (K) {
    Object.assign(spy, {K, designs: {}});
    const receive = this.onmessage;
    if (!watched.has(this)) this.onmessage = ({data}) => {
      if (data) spy.tamper(spy.designs[data.support] = data);
      receive({data});
    };
    watched.add(this);
    postMessage.call(this, K);
  };
  const root = document.getElementById("workbench");
  const box = root.querySelector("textarea");
  window.enter = (text) => {
    box.value = text;
    for (const type of ["input", "blur"]) box.dispatchEvent(new Event(type));
  };
  window.settled = async () => {
    while (root.dataset.busy === "true") await new Promise((go) => setTimeout(go, 5));
    const texts = (what) => [...root.querySelectorAll(what)].map((e) => e.textContent);
    const [fault] = texts("#workbench-fault");
    return JSON.stringify({...spy, fault, values: texts(".value")});
  };
}"""


def part(page, name):
    return page.locator(f"#workbench [data-part={name}]")


def settle(page):
    page.wait_for_selector("#workbench[data-busy=false]")


def watched(html, visit):
    """Yield the page as a file, without the typesetting that takes most of its time."""
    page, faults = visit(f"{html.as_uri()}/", "_static/workbench.css")
    page.route(re.compile("mathjax"), lambda route: route.abort())
    page.goto(f"{html.as_uri()}/{PAGE}")
    settle(page)
    page.evaluate(SPY)
    yield page
    assert faults == []


def unseen(page):
    """Keep the browser from painting a page that is only read."""
    page.evaluate("document.body.style.display = 'none'")
    return page


def entered(page, text):
    """Return what the solver got and gave for a text, and what the page shows."""
    return json.loads(page.evaluate("text => (enter(text), settled())", text))


def text_of(K):
    return "\n".join(",".join(map(str, row)) for row in np.asarray(K).tolist())


def number(text):
    return float(text.replace("−", "-"))


def shifts(page):
    """Return the four shifts that the page shows."""
    settle(page)
    return [number(text) for text in page.locator("#workbench .value").all_inner_texts()]


def least(K):
    return [ml.synthesize(K, support=q).shift for q in SUPPORTS]
