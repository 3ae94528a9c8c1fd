"""Rewrite an executed chapter so that it reads well outside the book."""

import re
from copy import deepcopy

from nbformat import NotebookNode

from minloss.publishing.notebooks import outputs


def portable(chapter: NotebookNode) -> NotebookNode:
    """Return a copy whose text is plain Markdown, with its quoted numbers filled in."""
    notebook = deepcopy(chapter)
    quoted = {
        output.metadata.scrapbook.name: next(iter(output.data.values())).strip("'")
        for output in outputs(notebook)
        if "scrapbook" in output.get("metadata", {})
    }
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            text = re.sub(
                r"\{glue:text\}`(.*?)`", lambda role: quoted[role[1]], cell.source
            )
            text = re.sub(r"\{cite\}`(.*?)`", r"[\1]", text)
            text = re.sub(
                r"(?ms)^:::\{admonition\} (.*?)\n:class: \w+\n(.*?)^:::",
                r"**\1**\n\n\2",
                text,
            )
            text = re.sub(
                r"(?ms)^```\{raw\} html\n.*?^```",
                "*The explorer is in the HTML book.*",
                text,
            )
            cell.source = re.sub(r"(?m)^\([\w-]+\)=\n", "", text)
    return notebook
