"""What must never show in a notebook that a reader opens."""

import re

from minloss.publishing._site import notebooks

RAW = r"\{(?:glue|cite|ref|admonition|raw|eval|bibliography)|:::|:class:|<!--|\([\w-]+\)="


def raw_markup(path):
    notebook = notebooks.read(path)
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    texts += [
        o.get("data", {}).get("text/markdown", "") for o in notebooks.outputs(notebook)
    ]
    prose = re.sub(r"(?s)``.*?``|\$\$.*?\$\$|\$.*?\$", "", "\n".join(texts))
    return re.findall(RAW, prose)
