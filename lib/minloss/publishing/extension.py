"""The Sphinx extension that executes every chapter and fills in the ledger.

Every build runs every chapter. A cache could not tell that the library has changed.
"""

import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from minloss.publishing import notebooks, paper
from minloss.publishing.ledger import Ledger

TAG = re.compile(r"\\tag\{([^}]*)\}")


class BookError(SphinxError):
    category = "The book does not hold"


class Build:
    """The executed chapters and their claims, for the length of one build."""

    chapters: dict[str, nbformat.NotebookNode]
    ledger: Ledger

    def execute(self, app: Sphinx, *_: Any) -> set[str]:
        """Run the chapters, and report every page as out of date."""
        paths = {name: Path(app.env.doc2path(name)) for name in sorted(app.env.found_docs)}
        names = {path: name for name, path in paths.items() if path.suffix == ".ipynb"}
        try:
            executed = notebooks.execute_all(list(names))
        except notebooks.ChapterError as error:
            raise BookError(str(error)) from None
        self.chapters = {names[path]: notebook for path, notebook in executed.items()}
        claims = [
            c for name, nb in self.chapters.items() for c in notebooks.claims(nb, name)
        ]
        self.ledger = Ledger(paper.load(Path(app.srcdir)), claims)
        if faults := self.ledger.faults():
            raise BookError("\n".join(faults))
        return app.env.found_docs

    def substitute(self, app: Sphinx, page: str, source: list[str]) -> None:
        if page not in self.chapters:
            source[0] = self.ledger.fill(source[0], page)
            return
        for cell in self.chapters[page].cells:
            if cell.cell_type == "markdown":
                cell.source = self.ledger.fill(cell.source, page)
        source[0] = nbformat.writes(self.chapters[page])

    def write_claims(self, app: Sphinx, error: Exception | None) -> None:
        if error is None:
            Path(app.outdir, "claims.json").write_text(self.ledger.json(), encoding="utf-8")


def number_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Turn each TeX tag into an equation number that can be linked to.

    Sphinx wraps a formula with a line break in ``split``, which allows no tag.
    """
    taken = set()
    for node in doctree.findall(nodes.math_block):
        if tag := TAG.search(node.astext()):
            node[:] = [nodes.Text(TAG.sub("", node.astext()).strip())]
            node["number"] = tag[1]
            anchor = "equation-" + re.sub(r"\W+", "-", tag[1])
            while anchor in taken:
                anchor += "b"
            taken.add(anchor)
            node["ids"].append(anchor)


def drop_thebe(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Leave out the scripts for live cells, which the book does not use and which throw."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}"
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    build = Build()
    app.connect("env-get-outdated", build.execute)
    app.connect("source-read", build.substitute)
    app.connect("doctree-read", number_equations)
    app.connect("html-page-context", drop_thebe)
    app.connect("build-finished", build.write_claims)
    return {"parallel_read_safe": True}
