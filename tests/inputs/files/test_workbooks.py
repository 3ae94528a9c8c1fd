import datetime
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from table_styles import written

from minloss._inputs.files import workbooks

A = [[0.1 + 0.2, 1.234], [-5e-20, 3]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def test_a_sheet_is_read_like_a_table_in_text(read):
    table = pd.DataFrame(A, ["a", "b"], ["a", "b"])[["b", "a"]]
    content = written(lambda file: table.to_excel(file, startrow=2, startcol=1))
    assert read(content) == pytest.approx(np.array(A), rel=1e-15, abs=0)
    mixed = workbook(Notes=[["Read me"]], K=[["Two modes"], [0.5, "1,5+2i"], ["–i", 0]])
    assert np.array_equal(read(mixed), [[0.5, 1.5 + 2j], [-1j, 0]])
    assert read.lines[-1].endswith("the title 'Two modes' (line 1); the sheet 'Notes'.")
    assert np.array_equal(read(workbook(K=[["0,1"], ["2,0"]])), [[0, 1], [2, 0]])
    assert np.array_equal(
        read(workbook(K=[[None, 1], [2]]), blank="zero"), [[0, 1], [2, 0]]
    )


def test_a_formula_gives_its_stored_result_and_is_never_a_blank(read):
    content = workbook(K=[[0, "=1+2"], [1, 0]])
    with pytest.raises(ValueError, match=r"line 1: in column 2, '=1\+2'"):
        read(content, blank="zero")
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        old = zipfile.ZipFile(io.BytesIO(content))
        for name in old.namelist():
            xml = old.read(name).replace(b"<v></v>", b"<v />")
            new.writestr(name, xml.replace(b"<v />", b"<v>3</v>"))
    assert np.array_equal(read(saved.getvalue()), [[0, 3], [1, 0]])


@pytest.mark.parametrize("cell", [datetime.date(2024, 1, 2), True, "#REF!"])
def test_a_cell_that_is_no_number_is_named(read, cell):
    with pytest.raises(ValueError, match="sheet 'K', line 1: in column 2"):
        read(workbook(K=[[0, cell, cell], [cell, 0, 1], [cell, 1, 0]]))


def test_one_of_several_sheets_must_be_named(read):
    content = workbook(Size=[[2]], K=[[0, 1], [2, 0]])
    with pytest.raises(ValueError, match=r"`--variable`.*'Size', 'K'"):
        read(content)
    assert np.array_equal(read(content, variable="K"), [[0, 1], [2, 0]])


def test_a_damaged_or_large_workbook_or_a_missing_package_is_named(read, monkeypatch):
    content = workbook(K=A)
    with pytest.raises(ValueError, match="cut off or damaged"):
        read(content[:-30])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match=r"needs openpyxl.*minloss\[files\]"):
        read(content)
    monkeypatch.setattr(workbooks, "MAX_TEXT", len(content))
    with pytest.raises(ValueError, match="unpacks to"):
        read(content)
