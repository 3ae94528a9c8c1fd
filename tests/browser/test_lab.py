"""A real session of `make lab`, for a reader whose own settings are unsafe."""

import os
import re
import signal
import subprocess
import time

import pytest
from markup import RAW
from playwright.sync_api import expect

import minloss as ml
from minloss._sources import book_sources
from minloss.publishing._copies.contents import Contents
from minloss.publishing._copies.portable import file_name
from minloss.publishing._site.notebooks import UNATTENDED

pytestmark = pytest.mark.slow


PAGES = [file_name(page) for page in Contents(book_sources()).pages]
# Lab draws only the cells in view, unless it is told otherwise.
SETTINGS = "settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
OPEN = """async (path) => {
  await jupyterapp.commands.execute("application:close-all");
  const options = {path, kernelPreference: {shouldStart: false, canStart: false}};
  const panel = await jupyterapp.commands.execute("docmanager:open", options);
  await panel.context.ready;
  await panel.revealed;
  const cells = panel.content.widgets;
  await Promise.all(cells.map((cell) => cell.ready));
  const texts = cells.filter((cell) => cell.model.type === "markdown");
  const empty = (cell) => !cell.node.querySelector(".jp-RenderedMarkdown > *");
  const pending = () => texts.some(empty) || /\\$/.test(prose(panel.content.node));
  function prose(node) {
    const copy = node.cloneNode(true);
    for (const e of copy.querySelectorAll(".jp-Editor, pre, code, mjx-container"))
      e.remove();
    return copy.textContent;
  }
  for (let i = 0; i < 200 && pending(); i++)
    await new Promise((done) => setTimeout(done, 100));
  const folded = (cell) => /hide-/.test(cell.model.getMetadata("tags"));
  return {
    text: prose(panel.content.node),
    errors: [...panel.node.querySelectorAll("mjx-merror")].map((e) => e.textContent),
    unfolded: cells.filter((cell) => folded(cell) && !cell.inputHidden).length,
  };
}"""


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory, pytestconfig):
    """Start the server, and return the address and the token that it prints."""
    tmp_path = tmp_path_factory.mktemp("lab")
    (settings := tmp_path / SETTINGS).parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')
    (tmp_path / "CONFIG").mkdir()
    (tmp_path / "CONFIG/jupyter_server_config.py").write_text(
        "c.IdentityProvider.token = ''\n"
        "c.ServerApp.ip = '127.0.0.2'\n"
        "c.LabApp.expose_app_in_browser = True\n"
        "c.LabApp.extension_manager = 'readonly'\n"
        "c.LabApp.news_url = None\n"
        "c.LabApp.check_for_updates_class = 'jupyterlab.NeverCheckForUpdate'\n"
    )
    env = {name: value for name, value in os.environ.items() if name not in UNATTENDED}
    env |= {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME")}
    env["JUPYTERLAB_SETTINGS_DIR"] = str(tmp_path / "settings")
    command = ["make", "lab", f"DIR={tmp_path / 'my chapters'}", "OPTIONS=--no-browser"]
    log = tmp_path / "log"
    with log.open("w") as output:
        streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        server = subprocess.Popen(
            command, cwd=pytestconfig.rootpath, env=env, start_new_session=True, **streams
        )
    try:
        for _ in range(240):
            if link := re.search(
                r"(http://127\.0\.0\.1:\d+/)lab/tree/start\.ipynb\?token=(\w+)\n",
                log.read_text(),
            ):
                break
            time.sleep(0.25)
        assert link, log.read_text()
        yield link.groups()
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait(30)


def test_the_start_page_leads_to_chapters_that_show_no_markup(lab, visit):
    address, token = lab
    page, _ = visit(address, f"lab/tree/start.ipynb?reset&token={token}")
    page.get_by_role("link", name="Passivity").click(timeout=60_000)
    page.get_by_role("link", name="a later chapter").click()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_have_text("phase-chain.ipynb")
    expect(page.get_by_text("Jupyter news")).to_have_count(0)
    for name in PAGES:
        found = page.evaluate(OPEN, name)
        assert len(found["text"]) > 200, name
        raw = re.findall(rf"{RAW}|\$|\*\*|\\[a-zA-Z]+|\]\(", found["text"])
        assert (raw, found["errors"], found["unfolded"]) == ([], [], 0), name


def test_a_reader_runs_a_chapter_and_moves_a_slider(lab, browser, visit):
    address, token = lab
    stranger = browser.new_context()
    assert stranger.request.get(f"{address}api/contents").status == 403
    stranger.close()

    page, _ = visit(address, f"lab/tree/try.ipynb?reset&token={token}")
    expect(page.get_by_text("(ipykernel) | Idle")).to_be_visible(timeout=90_000)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
    page.evaluate(
        """() => {
        const notebook = jupyterapp.shell.currentWidget.content;
        const tagged = (cell) => cell.model.getMetadata("tags")?.includes("parameters");
        return notebook.scrollToItem(notebook.widgets.findIndex(tagged) + 2, "start");
        }"""
    )
    output = page.locator(".widget-output")
    before, after = (
        ml.pair_threshold([[0, 0, 1], [x, 0, 0], [0, 1j, 0]]) for x in (1, 1.1)
    )
    expect(output).to_contain_text(re.compile(rf"pairs\s*{before:.5g}"), timeout=60_000)
    page.locator(".noUi-handle").nth(1).press("ArrowRight")
    expect(output).to_contain_text(f"{after:.5g}", timeout=30_000)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
