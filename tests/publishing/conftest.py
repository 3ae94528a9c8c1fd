import nbformat
import pytest

EQUATIONS = """
required = ["1"]
decimals = 1
notation = ["S1"]
[sections]
Letter = "1-2"
Supplement = "S1-S3"
"""
PUBLISHED = """
third = "0.33333"
"""


@pytest.fixture
def book(tmp_path, monkeypatch):
    """The folder of a small book with its own data, as the working directory."""
    folder = tmp_path / "book"
    folder.mkdir()
    (folder / "equations.toml").write_text(EQUATIONS)
    (folder / "published.toml").write_text(PUBLISHED)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def chapter(book):
    """Write a chapter from the text of its page and of its one code cell."""

    def write(code, text=""):
        cells = [
            nbformat.v4.new_markdown_cell(f"# Chapter\n\n{text}"),
            nbformat.v4.new_code_cell(f"from minloss.publishing import claim\n{code}"),
        ]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
        nbformat.write(notebook, book / "chapter.ipynb")
        return book / "chapter.ipynb"

    return write
