"""A real session of `make lab`, on a copy of the book."""

import os
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from minloss._sources import lay_out
from minloss.phase_diagram import cubic_root_thresholds
from minloss.publishing.notebooks import UNATTENDED

pytestmark = pytest.mark.slow


@pytest.fixture
def lab(browser, tmp_path, pytestconfig):
    """Start the server, and return the address and the token that it prints."""
    lay_out(tmp_path)
    env = {name: value for name, value in os.environ.items() if name not in UNATTENDED}
    env |= {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME")}
    options = "--no-browser --expose-app-in-browser --LabApp.extension_manager=readonly"
    command = ["make", "lab", f"BOOK={tmp_path / 'book'}", f"OPTIONS={options}"]
    log = tmp_path / "log"
    with log.open("w") as output:
        streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        server = subprocess.Popen(
            command, cwd=pytestconfig.rootpath, env=env, start_new_session=True, **streams
        )
    try:
        for _ in range(240):
            if link := re.search(
                r"(http://127\.0\.0\.1:\d+/)lab\?token=(\w+)\n", log.read_text()
            ):
                break
            time.sleep(0.25)
        assert link, log.read_text()
        yield link.groups()
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait(30)


def test_a_reader_runs_a_chapter_and_moves_a_slider(lab, browser, visit):
    address, token = lab
    stranger = browser.new_context()
    assert stranger.request.get(f"{address}api/contents").status == 403
    stranger.close()

    page, _ = visit(address, f"lab/tree/cost/phase-chain.ipynb?token={token}")
    expect(page.get_by_text("(ipykernel) | Idle")).to_be_visible(timeout=90_000)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
    page.evaluate(
        """() => {
        const notebook = jupyterapp.shell.currentWidget.content;
        const tagged = (cell) => cell.model.getMetadata("tags")?.includes("parameters");
        return notebook.scrollToItem(notebook.widgets.findIndex(tagged), "start");
        }"""
    )
    output = page.locator(".widget-output")
    before, after = cubic_root_thresholds(1, 0.9, [0.45 * np.pi, 0.5 * np.pi]).reduction
    expect(output).to_contain_text(f"saving {before:.1%}", timeout=60_000)
    page.locator(".noUi-handle").first.press("ArrowRight")
    expect(output).to_contain_text(f"saving {after:.1%}", timeout=30_000)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
