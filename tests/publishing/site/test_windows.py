"""Windows, imitated."""

import asyncio

import nbformat
import zmq.asyncio

from minloss.publishing._site import notebooks


def test_a_chapter_runs_where_the_default_loop_is_a_proactor(monkeypatch, tmp_path):
    class Proactor(asyncio.SelectorEventLoop):
        pass

    def selector(loop):
        loops.append(type(loop))
        return loop

    loops = []
    for module in (asyncio, asyncio.events):
        monkeypatch.setattr(module, "new_event_loop", Proactor)
    monkeypatch.setattr(zmq.asyncio, "_get_selector", selector)  # where pyzmq would warn
    cells = [nbformat.v4.new_code_cell("print('κ')")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path := tmp_path / "κ.ipynb")
    [output] = notebooks.outputs(notebooks.execute(path))
    assert output.text == "κ\n"
    assert loops and Proactor not in loops
