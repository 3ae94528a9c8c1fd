"""The page `try` in a browser, as its tests reach it."""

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


def watched(page):
    settle(page)
    page.evaluate(SPY)
    return page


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
