"""Rules about the repository itself."""

import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from plays import played

import minloss as ml
from minloss.publishing._checks import paper
from minloss.publishing._site import notebooks

ROOT = Path(__file__).parents[1]
CHAPTERS = [p for p in sorted(ROOT.glob("book/**/*.ipynb")) if p.parent.name[0] != "."]


def test_the_library_needs_only_numpy_and_scipy():
    modules = "minloss, minloss.manybody, minloss.phase_diagram"
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "minloss.synthesis" in loaded
    assert not loaded & {"matplotlib", "sympy", "mpmath", "qutip", "minloss.publishing"}


def test_the_sections_list_each_equation_once():
    letter, supplement = map(str, range(1, 14)), (f"S{n}" for n in range(1, 220))
    assert paper.load(ROOT).equations == [*letter, *supplement]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_is_in_the_book_and_stores_text_only(path):
    name = path.relative_to(ROOT).with_suffix("").as_posix()
    assert f" {name}\n" in (ROOT / "_toc.yml").read_text()
    text = path.read_text(encoding="utf-8")
    assert '"image/' not in text
    assert "claim.definition" not in text  # any function would pass it
    assert not re.search(r"(?i)nbval[-_]|raises-exception|skip-execution", text)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_every_figure_has_a_caption_and_alternative_text(path):
    plots = [cell for cell in notebooks.read(path).cells if "plt.show()" in cell.source]
    assert plots
    for cell in plots:
        assert cell.metadata.mystnb.figure.caption
        assert cell.metadata.mystnb.image.alt


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_one_cell_to_play_with_and_it_makes_no_claim(path):
    cells = notebooks.read(path).cells
    [cell] = [cell for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    assert "claim." not in cell.source
    assert cell not in played(path).cells  # `make test-install` runs this version


def test_the_citation_has_the_librarys_version():
    assert f"\nversion: {ml.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_imports_point_one_way():
    def name(path):
        return ".".join(path.relative_to(ROOT / "lib").with_suffix("").parts)

    files = {name(p).removesuffix(".__init__"): p for p in ROOT.glob("lib/**/*.py")}
    graph = {module: set() for module in files}
    for module, path in files.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in files:
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {x if x in files else node.module for x in inner}
    order = list(graphlib.TopologicalSorter(graph).static_order())  # raises on a circle
    assert len(order) == len(files)
    solvers = re.compile(r"synthesis\._(direct|program|periodic|routes|\w*design)")
    for module, imported in graph.items():
        assert "._proof" not in module or not any(map(solvers.search, imported)), module
        on_top = re.search(r"publishing|_cli", module)
        assert on_top or not any("publishing" in other for other in imported), module
