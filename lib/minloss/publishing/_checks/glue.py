"""Offer a computed number to the prose."""

import re

from IPython.display import display

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def quote(name: str, text: str) -> None:
    """Make a formatted number available to the prose as ``{glue:text}`name```."""
    if power := re.fullmatch(r"(-?[\d.]+)e\+?(-?)0*(\d+)", text):
        text = f"{power[1]} × 10{(power[2] + power[3]).translate(SUPERSCRIPTS)}"
    # This is the output that MyST-NB's `glue` makes, without the cost of importing Sphinx.
    prefix = "application/papermill.record/"
    data = {f"{prefix}text/plain": repr(re.sub(r"^-", "−", text))}
    display(data, raw=True, metadata={"scrapbook": {"name": name, "mime_prefix": prefix}})
