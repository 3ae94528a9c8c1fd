"""The PDF that `make pdf` has written beside the pages."""

import os
import re

import pytest
from pypdf import PdfReader

from minloss.publishing._copies.contents import Contents
from minloss.publishing._site.pdf import NAME

pytestmark = pytest.mark.slow


def test_the_pdf_is_the_whole_book_and_can_be_navigated(html):
    if not (html / NAME).is_file():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Run `make pdf` first.")
    pdf, contents = PdfReader(html / NAME), Contents(html.parents[1])

    def text(number):
        return " ".join(pdf.pages[number].extract_text().replace("ﬁ", "fi").split())

    assert "Alena Mastiukova" in text(0)
    parts = [part for part in pdf.outline if isinstance(part, list)]
    marks = [mark for part in parts for mark in part if not isinstance(mark, list)]
    assert len(marks) == len(contents.pages)
    starts = {mark.title: pdf.get_destination_page_number(mark) for mark in marks}
    listed = " ".join(map(text, range(1, min(starts.values()))))
    for title, start in starts.items():
        assert text(start).startswith(title)
        assert re.search(rf"{re.escape(title)} ?{start + 1}(?!\d)", listed)

    places, notes = pdf.named_destinations, []
    for page in pdf.pages:
        notes += [note.get_object() for note in page.get("/Annots", [])]
    assert sum("/Dest" in note for note in notes) > 1000
    assert all(note["/Dest"] in places for note in notes if "/Dest" in note)
    assert all(note["/A"]["/URI"].startswith("http") for note in notes if "/A" in note)

    pages = range(starts["The phase-controlled chain"], starts["Open chains"])
    chapter = " ".join(map(text, pages))
    assert "determinant =" in chapter and "reversed_flux" in chapter  # a cell, a solution
    assert "page.read" not in chapter and "Show the" not in chapter
    # Its only bitmaps are the colour map of Figure 1 and that map's scale.
    assert sum(len(pdf.pages[number].images) for number in pages) <= 2
    assert f'href="../{NAME}"' in (html / "book/index.html").read_text("utf-8")
