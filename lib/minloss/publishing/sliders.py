"""Sliders for a reader with a live kernel."""

import os
from collections.abc import Callable, Sequence
from typing import Any

from IPython.display import display


def explore(function: Callable[..., None], **choices: tuple[Any, Sequence[Any]]) -> None:
    """Call ``function`` whenever a slider moves. Each keyword is ``(start, values)``.

    A build or a test has no reader, so there it is called once, at the starting values.
    """
    if os.environ.get("MINLOSS_NO_SLIDERS"):
        function(**{name: start for name, (start, _) in choices.items()})
        return
    import ipywidgets

    sliders = {
        name: ipywidgets.SelectionSlider(
            options=sorted({start, *values}), value=start, continuous_update=False
        )
        for name, (start, values) in choices.items()
    }
    display(ipywidgets.interactive(function, **sliders))
