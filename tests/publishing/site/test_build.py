"""Small books, put through the project's own configuration, build and nbval setup."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from minloss.publishing._checks import paper
from minloss.publishing._checks.record import Record
from minloss.publishing._site import notebooks
from minloss.publishing._site.ledger import Ledger

HOLDS = 'claim.numeric("third", "1", 1 / 3)'
FAILS = 'claim.numeric("third", "1", 0.33335)'
PLOT = """
import matplotlib.pyplot as plt
from minloss.publishing import style
style.use()
plt.plot([0, 1])
plt.show()
"""


@pytest.fixture
def run(book, pytestconfig):
    """Run a Python program beside the small book, with the project's settings."""
    for name in ("_config.yml", "conftest.py", "pyproject.toml", "book/references.bib"):
        shutil.copy(pytestconfig.rootpath / name, book.parent / name)
    (book / "_static").mkdir()
    config = book.parent / "_config.yml"
    config.write_text(
        config.read_text("utf-8").replace("book/rerun", "book/chapter"), "utf-8"
    )
    (book.parent / "_toc.yml").write_text("format: jb-book\nroot: book/chapter\n")
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return lambda *words: subprocess.run(
        [sys.executable, *words], cwd=book.parent, **output
    )


@pytest.fixture
def build(run):
    return lambda: run(
        "-c", "from jupyter_book.cli.main import main; main()", "build", "-W", "."
    )


def test_a_build_writes_the_claims_and_never_trusts_an_earlier_run(book, chapter, build):
    text = r"""
<!-- ledger: unclaimed -->

<!-- ledger: values -->

It is {glue:text}`third`. So $y$, and $z$ too.

$$
x=1 \tag{S2}
$$
"""
    chapter(HOLDS, text)
    result = build()
    assert result.returncode == 0, result.stdout
    assert "[1/1] chapter" in result.stdout
    site = book.parent / "_build/html"
    assert json.loads((site / "claims.json").read_text()) == [
        {
            "id": "third",
            "chapter": "book/chapter",
            "kind": "numeric",
            "equations": ["1"],
            "displayed": [],
            "published": "0.33333",
            "computed": 1 / 3,
        }
    ]
    page = (site / "book/chapter.html").read_text(encoding="utf-8")
    assert re.search(r"(?s)Supplement.*S1, S2, S3", page)
    assert re.search(r"It is <span[^>]*>0\.33333<", page)
    assert re.search(
        r'"unbroken"><span[^>]*>\\\(y\\\)</span>,</span> and <span class="math', page
    )
    assert 'href="chapter.html#claim-third"' in page
    assert 'id="claim-third"' in page
    assert '<span class="number">(S2)' in page
    assert not re.search(r'<(script|link)[^>]*(src|href)="http', page)

    assert "mybinder" not in page
    assert "colab" not in page

    (book / "published.toml").write_text('third = "0.33335"')
    result = build()
    assert result.returncode != 0
    assert "the printed digits are not reproduced" in result.stdout


@pytest.mark.parametrize(
    ("host", "binder"), [("github", "gh/OWNER/"), ("gitlab", "gl/OWNER%2F")]
)
def test_a_repository_brings_the_buttons_that_work(book, chapter, build, host, binder):
    config, address = book.parent / "_config.yml", f"https://{host}.com/OWNER/NAME"
    config.write_text(
        config.read_text("utf-8").replace('url: ""', f"url: {address}"), "utf-8"
    )
    chapter(HOLDS, "It is {glue:text}`third`.")
    result = build()
    assert result.returncode == 0, result.stdout
    page = (book.parent / "_build/html/book/chapter.html").read_text(encoding="utf-8")
    assert (
        f"mybinder.org/v2/{binder}NAME/main?urlpath=lab/tree/notebooks/chapter.ipynb"
        in page
    )
    colab = "colab.research.google.com/github/OWNER/NAME/blob/notebooks/chapter.ipynb"
    assert (colab in page) == ("colab.research" in page) == (host == "github")
    text, install, *_ = notebooks.read(book.parent / "_build/notebooks/chapter.ipynb").cells
    assert "It is 0.33333." in text.source
    assert f"minloss[chapters] @ git+{address}@main" in install.source


def test_a_nested_chapter_runs_with_its_figures_whatever_the_user_has_set(
    book, chapter, build, monkeypatch
):
    kernel = book.parent / "data/kernels/python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "mine"}')
    monkeypatch.setenv("JUPYTER_PATH", str(book.parent / "data"))
    monkeypatch.setenv("MPLBACKEND", "Agg")
    for name in ("top", "part"):
        (book / f"{name}.md").write_text(f"# {name}")
    toc = "format: jb-book\nroot: book/top\nchapters:\n- file: book/part\n  sections:\n"
    (book.parent / "_toc.yml").write_text(f"{toc}  - file: book/chapter\n")
    chapter(
        HOLDS + PLOT.replace("plt.plot(", "plt.subplots(1, 2, sharey=True)[1][0].plot(")
    )
    result = build()
    assert result.returncode == 0, result.stdout
    site = book.parent / "_build/html/book"
    [images] = re.findall(
        r'srcset="(.*?)"><img [^>]*src="(.*?)"', (site / "chapter.html").read_text("utf-8")
    )
    sizes = [
        re.search(r'viewBox="0 0 (.*?)"', (site / x).read_text("utf-8"))[1] for x in images
    ]
    (narrow, tall), (wide, low) = (map(float, size.split()) for size in sizes)
    assert narrow < 0.6 * wide and tall > 1.5 * low


@pytest.mark.parametrize(
    ("code", "cause"),
    [("import os; os._exit(1)", "lost its kernel"), ("while True: pass", "takes over")],
)
def test_a_kernel_that_dies_or_hangs_is_named(chapter, monkeypatch, code, cause):
    if cause == "takes over":
        monkeypatch.setattr(notebooks, "CELL_TIMEOUT", 1)
    with pytest.raises(notebooks.ChapterError, match=rf"chapter\.ipynb .*{cause}"):
        notebooks.execute(chapter(code))


def test_a_lost_claim_stops_the_build(chapter, build):
    chapter("")
    result = build()
    assert result.returncode != 0
    assert "Traceback" not in result.stdout
    assert "Eq. (1) has no claim" in result.stdout
    assert "The value 'third' has no claim" in result.stdout
    assert "1 of the paper's decimals have no claim" in result.stdout


def test_a_mention_that_leads_nowhere_stops_the_build(chapter, build):
    chapter(HOLDS, "See Eq. (S3).")
    result = build()
    assert result.returncode != 0
    assert "book/chapter mentions Eq. (S3)" in result.stdout


def test_the_differences_are_listed_with_their_reasons(book):
    claims = [
        Record("third", "differs", ["1"], "0.33333", 0.5, "No |x| is given.", "book/a"),
        Record("other", "numeric", ["1"], None, 0.0, "It holds.", "book/a"),
    ]
    marker = "<!-- ledger: differences -->"
    text = Ledger(paper.load(book), claims).fill(marker, "book/b")
    assert "a.html#claim-third" in text and r"No \|x\| is given." in text
    assert "other" not in text
    assert "Every" in Ledger(paper.load(book), claims[1:]).fill(marker, "book/b")


def test_an_id_may_be_used_once(book):
    made = Record("third", "numeric", ["1"], "0.33333", 1 / 3, "")
    assert Ledger(paper.load(), [made]).faults() == []
    assert Ledger(paper.load(), [made] * 2).faults() == ["The id 'third' is used 2 times."]


def test_nbval_really_compares(chapter, run):
    def nbval():
        return run("-m", "pytest", "-q", "book/chapter.ipynb")

    path = chapter(f"{HOLDS}\nprint(6 * 7)\n{PLOT}")
    assert "no stored run" in nbval().stdout

    notebooks.store(notebooks.execute(path), path)
    stored = path.read_text(encoding="utf-8")
    assert "image/" not in stored
    assert nbval().returncode == 0

    for old, new, message in [
        ("42\\n", "43\\n", "mismatch"),
        ("1 / 3", "0.4", "ClaimError"),
    ]:
        path.write_text(stored.replace(old, new), encoding="utf-8")
        result = nbval()
        assert result.returncode == 1
        assert message in result.stdout


@pytest.mark.parametrize("code", [FAILS, "import warnings; warnings.warn('careful')"])
def test_a_refresh_that_fails_leaves_the_chapter_alone(chapter, run, code):
    path = chapter(code)
    before = path.read_bytes()
    assert run("-m", "minloss.publishing", str(path)).returncode == 1
    assert path.read_bytes() == before
