import io
import json
import os
import sys
from dataclasses import replace

import numpy as np
import pytest

import minloss as ml
from minloss._cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "K.csv").write_text("0,0,1\n1,0,0\n0,1i,0\n")
    return tmp_path


def test_a_matrix_is_solved_saved_and_proved(folder, capsys):
    main(["solve", "K.csv", "--support", "3", "-o", "design.json"])
    printed = " ".join(capsys.readouterr().out.split())
    assert printed.startswith("Read 3 modes from K.csv (lines 1 to 3, separated by commas)")
    assert "Hermitian" not in printed
    assert "not met" not in printed
    assert "any support 1 two-mode reservoirs 2" in printed
    assert "L0 = (1+0i) c0 + (0-1i) c1 + (0+1i) c2" in printed
    assert json.loads((folder / "design.json").read_text())["shift"] == pytest.approx(1)
    main(["verify", "design.json"])
    low, high = capsys.readouterr().out.split(": ")[-1].split("<= least shift <=")
    assert 1 - 1e-10 < float(low) <= 1 <= float(high) < 1 + 1e-10

    text = (folder / "design.json").read_text()
    (folder / "design.json").write_text(text.replace('"support": 3', '"support": 2'))
    with pytest.raises(SystemExit, match=r"Error: design\.json.*edited"):
        main(["verify", "design.json"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve absent.csv", "absent.csv: No such file"),
        ("solve .", "Is a directory"),
        ("solve K.csv --support 1", "`support` must be at least 2"),
        ("solve K.csv -o ./K.csv", "is the input"),
        ("solve K.csv -o absent/design.json", "no folder"),
        ("solve K.csv -o .", "not a regular file"),
        ("solve K.csv -o out.mat", "saved as JSON"),
        ("solve K.csv --tolerance -1", "`tolerance`"),
        ("solve K.csv --layout blocks", "n rows of 2n"),
        ("verify K.csv", "not a file that minloss saved"),
    ],
)
def test_an_error_is_one_message_and_changes_nothing(folder, words, cause):
    with pytest.raises(SystemExit, match=f"Error: .*{cause}"):
        main(words.split())
    assert [file.read_text()[:5] for file in folder.iterdir()] == ["0,0,1"]


@pytest.mark.parametrize(
    ("text", "flags", "shift"),
    [
        ("K = [0 0.5*1i 0.5*1i; 2*1i 0 1; 2*1i 1 0];", "", 3.535534),
        ("0,–1,–1\n–2,0,1\n–2,1,0", "", 1.414214),
        ("0 1 0.3 0\n1 0 0 -0.3", "--layout blocks", 0.6),
        (",-1,0,1\n-1,,,1\n0,1,,\n1,,1i,", "--labels both --blank zero", 1),
    ],
)
def test_a_file_gives_its_shift(folder, text, flags, shift):
    (folder / "K.csv").write_text(text, encoding="cp1252")
    main(["solve", "K.csv", "-o", "design.json", *flags.split()])
    assert ml.load("design.json").shift == pytest.approx(shift, abs=1e-6)


def test_a_file_of_the_user_is_refused_before_the_search(folder, monkeypatch):
    monkeypatch.delattr(ml, "synthesize")
    (counts := folder / "counts.csv").write_text("label,clicks")
    with pytest.raises(SystemExit, match=r"counts\.csv exists, and minloss did not save"):
        main(["solve", "K.csv", "-o", "counts.csv"])
    assert counts.read_text() == "label,clicks"


def test_a_hermitian_target_is_sent_to_the_conventions(folder, capsys):
    (folder / "K.csv").write_text("1,0.3i\n-0.3i,1\n")
    main(["solve", "K.csv"])
    assert "table of conventions" in capsys.readouterr().out


def test_bounds_that_have_not_met_are_shown_with_a_few_channels(
    monkeypatch, capsys, gaussian
):
    def stopped_early(K, tolerance, synthesize=ml.synthesize, **options):
        design = synthesize(K, **options)
        return replace(design, optimal=False, lower_bound=design.shift - tolerance / 2)

    monkeypatch.setattr(ml, "synthesize", stopped_early)
    np.save("K.npy", gaussian(30, 30))
    main(["solve", "K.npy", "--support", "2", "--tolerance", "0.5"])
    printed = capsys.readouterr().out
    assert "The bounds have not met" in printed
    assert "0.25 apart." in printed
    assert printed.endswith("and 375 more; -o saves them all\n")


@pytest.mark.parametrize(
    "words", ["solve K.csv -o κ.json", "solve κ.csv", "book κ --no-build"]
)
def test_a_console_that_lacks_a_sign_gets_its_escape(folder, monkeypatch, words):
    (folder / "κ.csv").write_text("κ,b\n0,1\n0,0\n", encoding="utf-8")
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    main(words.split())
    sys.stdout.flush()
    assert rb"\u03ba" in sys.stdout.buffer.getvalue()
    assert os.environ["PYTHONIOENCODING"] == "cp1252:backslashreplace"


def test_a_warning_is_one_line(capsys):
    np.save("weak.npy", np.diag([1, 0, 1e-9], 1))
    main(["solve", "weak.npy"])
    assert capsys.readouterr().err.startswith("Warning: The loss pattern has entries")


def test_the_version_is_shown(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"minloss {ml.__version__}\n"
