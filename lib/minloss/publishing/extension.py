"""The Sphinx extension that executes every chapter and fills in the ledger.

Every build runs every chapter. A cache could not tell that the library has changed.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

from minloss.publishing._checks import formulas, paper
from minloss.publishing._copies import launchers, portable
from minloss.publishing._copies.contents import Contents
from minloss.publishing._site import (
    appearance,
    explorer,
    mentions,
    notebooks,
    pdf,
    workbench,
)
from minloss.publishing._site.ledger import Ledger


class Build:
    """The executed chapters and their claims, for the length of one build."""

    chapters: dict[str, nbformat.NotebookNode]
    ledger: Ledger

    def execute(self, app: Sphinx, *_: Any) -> set[str]:
        """Run the chapters, and report every page as out of date."""
        paths = {name: Path(app.env.doc2path(name)) for name in _pages(app)}
        names = {path: name for name, path in paths.items() if path.suffix == ".ipynb"}
        # Jupyter Book would bury any other exception under its own traceback.
        try:
            executed = notebooks.execute_all(list(names), narrow=True)
        except notebooks.ChapterError as error:
            raise SystemExit(f"The book does not hold. {error}") from None
        self.chapters = {names[path]: notebook for path, notebook in executed.items()}
        claims, shown = [], []
        for name, notebook in self.chapters.items():
            claims += notebooks.claims(notebook, name)
            shown += [(name, tex) for tex in formulas.displayed(notebook)]
        self.ledger = Ledger(paper.load(Path(app.srcdir)), claims, shown)
        if faults := self.ledger.faults():
            raise SystemExit("\n".join(["The book does not hold.", *faults]))
        return app.env.found_docs

    def substitute(self, app: Sphinx, page: str, source: list[str]) -> None:
        if page not in self.chapters:
            source[0] = self.ledger.fill(source[0], page)
            return
        for cell in self.chapters[page].cells:
            if cell.cell_type == "markdown":
                cell.source = self.ledger.fill(cell.source, page)
        source[0] = nbformat.writes(self.chapters[page])

    def link(self, app: Sphinx, doctree: nodes.document) -> None:
        lost = self.ledger.equations.link_mentions(doctree, page := app.env.docname)
        if lost and app.config.minloss_strict_mentions:
            raise SystemExit(
                f"The book does not hold. {page} mentions Eq. ({lost[0]}), "
                "but no formula has that tag."
            )

    def decorate(self, app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
        if page not in self.chapters:
            return
        body, images = context["body"], Path(app.outdir, "_images")
        if guide := app.config.minloss_rerun_page:
            body = appearance.label_play_cell(body, context["pathto"](guide))
        context["body"] = appearance.offer_narrow_figures(body, self.chapters[page], images)

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        """Write the claims, the notebooks for readers and the explorer's data."""
        if error is not None or app.builder.format != "html":
            return
        contents, site = Contents(Path(app.srcdir), _pages(app)), Path(app.outdir)
        (site / pdf.NAME).unlink(missing_ok=True)  # it shows an earlier build
        files = {site / "claims.json": self.ledger.json()}
        for name, notebook in self.chapters.items():
            copy = portable.portable(contents, name, notebook)
            files[site / f"_sources/{name}.ipynb"] = nbformat.writes(copy)
            if any("explorer-data.js" in cell.source for cell in notebook.cells):
                files[site / "_static/explorer-data.js"] = explorer.script()
        if app.config.minloss_notebooks:
            shutil.rmtree(folder := site.with_name("notebooks"), ignore_errors=True)
            for name, copy in portable.copies(contents, self.chapters).items():
                files[folder / name] = nbformat.writes(copy)
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")


def _pages(app: Sphinx) -> list[str]:
    """Return the pages in the order of the contents, at any depth, and then any others."""
    contents = app.config.external_site_map

    def below(page: str) -> Iterator[str]:
        yield re.sub(r"\.(md|ipynb|rst)$", "", page)
        for child in contents[page].child_files() if page in contents else ():
            yield from below(child)

    ordered = dict.fromkeys([*below(contents.root.docname), *sorted(app.env.found_docs)])
    return [page for page in ordered if page in app.env.found_docs]


def drop_thebe(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Leave out the scripts for live cells, which the book does not use and which throw."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}"
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    build = Build()
    app.add_config_value("minloss_rerun_page", "", "html")
    app.add_config_value("minloss_notebooks", "", "html")
    app.add_node(nodes.math_block, override=True, html=(appearance.write_html, None))
    app.connect("config-inited", launchers.offer)
    app.connect("env-get-outdated", build.execute)
    app.connect("source-read", build.substitute)
    app.connect("doctree-read", lambda app, doctree: appearance.add_anchors(doctree))
    app.connect("doctree-read", lambda app, doctree: appearance.bind_punctuation(doctree))
    app.connect("doctree-read", build.link)
    app.connect("html-page-context", drop_thebe)
    app.connect("html-page-context", build.decorate)
    app.connect("html-page-context", launchers.redirect, priority=900)
    app.connect("build-finished", build.finish)
    mentions.setup(app)
    workbench.setup(app)
    return {"parallel_read_safe": True}
