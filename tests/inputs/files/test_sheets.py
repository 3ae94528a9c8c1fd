import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import minloss as ml

SAVED = Path(__file__).parents[2] / "saved"
PLAN = ml.load(SAVED / "plan-1.json")
HEADER, *ROWS = csv.reader((SAVED / "sheet-1.csv").read_text().splitlines())
EXPECTED = np.array([[int(row[4]), int(row[3])] for row in ROWS]).T.reshape(2, -1, 2)


@pytest.fixture
def sheet(tmp_path):
    def write(rows, encoding="utf-8", **dialect):
        with open(
            path := tmp_path / "sheet.csv", "w", encoding=encoding, newline=""
        ) as file:
            csv.writer(file, **dialect).writerows(rows)
        return path

    return write


def test_a_written_sheet_is_the_saved_one_without_counts_and_is_never_replaced(tmp_path):
    PLAN.write_sheet(path := tmp_path / "sheet.csv")
    PLAN.write_sheet(path)
    blank = [[*row[:3], "", "", row[5]] for row in ROWS]
    assert list(csv.reader(path.read_text().splitlines())) == [HEADER, *blank]
    with pytest.raises(ValueError, match=r"line 2.*`clicks` is empty"):
        PLAN.read_sheet(path)
    path.write_text("counts")
    with pytest.raises(FileExistsError):
        PLAN.write_sheet(path)
    assert path.read_text() == "counts"


def test_a_sheet_reads_alike_however_it_was_saved(sheet, rng):
    styles = ["{}", " {} ", "{:.1f}", "{:,}", "{:.18e}"]
    for _ in range(60):
        style, comma = rng.choice(styles), rng.random() < 0.5
        marks = str.maketrans(".,", ",.") if comma else {}
        rows = [
            [label.upper(), f"{float(time):.3g}".translate(marks), planned]
            + [style.format(int(count)).translate(marks) for count in counts]
            + ["café"]
            for label, time, planned, *counts, _ in rng.permutation(ROWS)
        ]
        order = rng.permutation(6)
        table = [[row[i] for i in order] for row in [[*map(str.title, HEADER)], *rows]]
        table.insert(rng.integers(7), [""] * 6)
        path = sheet(
            [["Run 7, Tuesday"], [], *table],
            rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
            delimiter=rng.choice([*",;\t"]),
            lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        )
        assert np.array_equal(PLAN.read_sheet(path), EXPECTED)


def test_a_sheet_may_come_back_as_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    counts = book.create_sheet()
    for row in [HEADER, *([x[0], *map(float, x[1:5]), x[5]] for x in ROWS)]:
        counts.append(row)
    book.save(path := tmp_path / "sheet.xlsx")
    assert np.array_equal(PLAN.read_sheet(path), EXPECTED)


def with_cell(column, value):
    return [[*ROWS[0][:column], value, *ROWS[0][column + 1 :]], *ROWS[1:]]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (ROWS[:3] + ROWS[4:], f"missing: {ROWS[3][0]}"),
        ([*ROWS, ROWS[1]], f"line 8: the row '{ROWS[1][0]}' is repeated from line 3"),
        (with_cell(0, "state-0-early-000000"), "line 2.*not in this plan"),
        (with_cell(0, "#NAME?"), "line 2.*not in this plan"),
        (with_cell(1, "0.5"), "line 2.*the time is '0.5'"),
        (with_cell(4, "12.5"), "line 2.*not a whole number"),
        (with_cell(4, "-3"), "line 2.*not a count"),
        (with_cell(4, "=1+1"), "line 2.*not a count"),
        (with_cell(4, "1.000"), "line 2.*ambiguous"),
        (with_cell(3, "1.23457E+06"), "line 2.*may be rounded"),
        (with_cell(4, "999999999999"), "line 2.*clicks in"),
        (with_cell(5, "234"), "line 2.*comma unquoted"),
        ([[*ROWS[0], "1"], *ROWS[1:]], "line 2.*more cells"),
    ],
)
def test_a_fault_is_named_with_its_line(sheet, rows, cause):
    with pytest.raises(ValueError, match=cause):
        PLAN.read_sheet(sheet([HEADER, *rows]))


def test_the_sheet_of_another_plan_is_foreign():
    with pytest.raises(ValueError, match="not in this plan"):
        replace(PLAN, trials=PLAN.trials + 1).read_sheet(SAVED / "sheet-1.csv")


def test_a_damaged_byte_gives_an_error_or_changes_at_most_its_own_count(tmp_path, rng):
    content, path = (SAVED / "sheet-1.csv").read_bytes(), tmp_path / "sheet.csv"
    for place in rng.integers(len(content), size=120):
        path.write_bytes(
            content[:place] + bytes([rng.integers(256)]) + content[place + 1 :]
        )
        try:
            changed = np.count_nonzero(PLAN.read_sheet(path) != EXPECTED)
        except ValueError as error:
            assert "sheet.csv" in str(error)
        else:
            assert changed <= chr(content[place]).isdigit()
