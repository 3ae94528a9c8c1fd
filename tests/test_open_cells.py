"""The open cells of a chapter are physics that stands on its own."""

from pathlib import Path

import nbformat
import open_cells
import pytest
from nbformat import v4

from minloss.publishing._site import notebooks

ROOT = Path(__file__).parents[1]
CHAPTERS = [p for p in sorted(ROOT.glob("book/**/*.ipynb")) if p.parent.name[0] != "."]
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


@each_chapter
def test_they_use_no_check_and_no_name_from_a_folded_cell(path):
    assert list(open_cells.faults(notebooks.read(path))) == []


@pytest.mark.parametrize(
    ("folded", "opened", "name"),
    [("y = 1", "y", "y"), ("x = 2", "x", "x"), ("", "def f():\n    page.read()", "page")],
)
def test_such_a_use_is_found(folded, opened, name):
    cells = [v4.new_code_cell(source) for source in ("x = page = 1", folded, opened)]
    cells[1].metadata.tags = ["hide-input"]
    [fault] = open_cells.faults(v4.new_notebook(cells=cells))
    assert fault.startswith(f"`{name}`")


@pytest.mark.slow
@each_chapter
def test_alone_they_run_and_show_what_the_book_shows(path, tmp_path):
    stored = open_cells.unfolded(notebooks.read(path))
    nbformat.write(stored, tmp_path / path.name)
    alone = notebooks.execute(tmp_path / path.name)
    assert [*map(open_cells.shown, alone.cells)] == [*map(open_cells.shown, stored.cells)]
