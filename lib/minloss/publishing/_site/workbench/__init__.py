"""The workbench, on which a reader solves a target in the browser.

Its markup, style and scripts live here and not in the book's folder, so that only the page
that asks for them gets them.
"""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from minloss.publishing._site.workbench.bundle import bundle
from minloss.publishing.presets import presets

HERE = Path(__file__).parent
#: A page asks for the workbench with this line of raw HTML.
PLACE = '<div id="workbench"></div>'


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _furnish)


def script() -> str:
    """Return the page's code. A file cannot start a worker, so that comes as a string."""
    examples = [
        {
            "name": name,
            "K": [[[z.real, z.imag] for z in row] for row in preset.target.tolist()],
            "places": [[z.real, z.imag] for z in preset.positions.tolist()],
            "hop": preset.hop,
            "hint": preset.hint,
            "chapter": preset.chapter,
        }
        for name, preset in presets().items()
    ]
    given = {"presets": examples, "solver": bundle(HERE / "solver/worker.js")}
    return f"{bundle(HERE / 'page/main.js')}.start({json.dumps(given)});\n"


def _furnish(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    if PLACE not in context.get("body", ""):
        return
    markup, style = ((HERE / x).read_text("utf-8") for x in ("markup.html", "style.css"))
    context["body"] = context["body"].replace(PLACE, markup)
    (static := Path(app.outdir, "_static")).mkdir(exist_ok=True)
    (static / "workbench.css").write_text(style, encoding="utf-8")
    (static / "workbench.js").write_text(script(), encoding="utf-8")
    app.add_css_file("workbench.css")
    app.add_js_file("workbench.js", loading_method="defer")
