"""The notebooks that `minloss lab` lays out."""

import re

import pytest
from markup import raw_markup

from minloss._cli import extras, main
from minloss._sources import book_sources
from minloss.publishing._copies.contents import Contents
from minloss.publishing._site import notebooks


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:  # laying out needs no JupyterLab
        patch.setattr(extras, "require", lambda *_: None)
        main(["lab", str(path := tmp_path_factory.mktemp("chapters")), "--no-open"])
        yield path


def prose(path):
    return "\n".join(
        c.source for c in notebooks.read(path).cells if c.cell_type == "markdown"
    )


def test_the_start_page_lists_every_page_in_reading_order(folder):
    listed = re.findall(r"\]\((.*?)\.ipynb\)", prose(folder / "start.ipynb"))
    assert [f"book/{name}" for name in listed] == Contents(book_sources()).pages


def test_no_markup_is_left_and_every_link_leads_somewhere(folder):
    for path in folder.rglob("*.ipynb"):
        assert raw_markup(path) == [], path
        for link in re.findall(r"\]\((?!http)([\w./-]+\.\w+)(?:#.*?)?\)", prose(path)):
            assert (path.parent / link).is_file(), (path, link)


def test_numbers_citations_captions_and_boxes_are_in_place(folder):
    text = prose(folder / "beyond/proved-bounds.ipynb") + prose(
        folder / "cost/passivity.ipynb"
    )
    assert re.search(r"a fidelity of at least 0\.9999\d,", text)
    assert "[McDonald et al. 2022](https://arxiv.org/abs/2103.01941)" in text
    assert "**The numerical range sets the threshold.**" in text
    assert re.search(r'<div class="alert[^>]*>\n\n\*\*Cited theorem', text)


def test_a_renamed_copy_runs_and_an_edit_is_kept(folder, capsys):
    mine = (folder / "cost/yield.ipynb").rename(folder / "cost/mine.ipynb")
    assert any(claim.displayed for claim in notebooks.claims(notebooks.execute(mine)))
    before = mine.read_bytes()
    (edited := mine.rename(folder / "index.ipynb")).write_bytes(before)
    capsys.readouterr()
    main(["lab", str(folder), "--no-open"])
    assert edited.read_bytes() == before == (folder / "cost/yield.ipynb").read_bytes()
    assert capsys.readouterr().out.count("Kept your version") == 1
