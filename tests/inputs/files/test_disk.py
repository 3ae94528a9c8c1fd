"""Saving replaces only a file of ours."""

import shutil
from pathlib import Path

import pytest

import minloss as ml

SAVED = Path(__file__).parents[2] / "saved"
DESIGN, PLAN = ml.load(SAVED / "design-1.json"), ml.load(SAVED / "plan-1.json")
WAYS = {
    "design": lambda path: ml.save(DESIGN, path),
    "plan": lambda path: ml.save(PLAN, path),
    "sheet": PLAN.write_sheet,
}


@pytest.mark.parametrize("save", WAYS.values(), ids=WAYS)
def test_no_way_of_saving_replaces_a_file_of_the_user(tmp_path, save):
    path, link = tmp_path / "mine.json", tmp_path / "link"
    link.symlink_to(path)
    for content in ("1,2\n3,4\n", '{"format": "other"}', '{"note": "minloss"}', "\n"):
        path.write_text(content)
        for name in (path, link):
            with pytest.raises(FileExistsError, match="Choose another name"):
                save(name)
        assert path.read_text() == content
    assert sorted(tmp_path.iterdir()) == [link, path]


@pytest.mark.parametrize("save", WAYS.values(), ids=WAYS)
def test_a_name_that_promises_another_format_is_refused(tmp_path, save):
    for name in ("out.mat", "out.NPZ", "out.xlsx"):
        with pytest.raises(ValueError, match=r"saved as (JSON|CSV).*End the name in"):
            save(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_file_of_any_release_and_an_empty_one_are_replaced(tmp_path):
    (path := tmp_path / "kept").touch()
    ml.save(DESIGN, path)
    for old in SAVED.glob("*.json"):
        shutil.copy(old, path)
        with pytest.raises(FileExistsError):
            PLAN.write_sheet(path)
        ml.save(DESIGN, path)
        assert ml.load(path).shift == DESIGN.shift
