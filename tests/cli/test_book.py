import pytest

from minloss._cli import main


def test_laying_out_again_keeps_edits_and_restores_what_is_missing(tmp_path, capsys):
    command = ["book", str(tmp_path / "my book"), "--no-build"]
    main(command)
    edited, deleted, linked = (
        tmp_path / "my book" / name
        for name in ("book/index.ipynb", "_toc.yml", "book/rerun.md")
    )
    original = deleted.read_bytes()
    edited.write_text("mine")
    deleted.unlink()
    linked.unlink()
    linked.symlink_to(tmp_path / "elsewhere")
    capsys.readouterr()

    main(command)
    assert edited.read_text() == "mine"
    assert deleted.read_bytes() == original
    assert not (tmp_path / "elsewhere").exists()
    assert capsys.readouterr().out.count("Kept your version") == 2


def test_a_file_in_place_of_the_folder_is_explained(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(SystemExit, match="Cannot lay the book out"):
        main(["book", str(tmp_path / "taken"), "--no-build"])
    assert (tmp_path / "taken").read_text() == "mine"


def test_the_pdf_says_what_to_install_before_anything_is_built(tmp_path, monkeypatch):
    monkeypatch.setenv("MINLOSS_CHROMIUM", str(tmp_path / "none"))
    monkeypatch.setattr("minloss._cli.extras.require", lambda *_: None)
    with pytest.raises(SystemExit, match="apt install chromium"):
        main(["book", str(tmp_path / "mine"), "--pdf"])
    assert not (tmp_path / "mine").exists()
