"""One look for all figures. The colours are Okabe and Ito's, safe for colour-blindness."""

import os
from typing import Any

import matplotlib as mpl
from IPython import get_ipython
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib_inline.backend_inline import set_matplotlib_formats

from minloss.publishing._checks.record import NARROW
from minloss.publishing._site import narrow

BLUE, ORANGE, GREEN, RED, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9"
INK, GREY = "#222222", "#777777"

#: Each threshold keeps its colour and its dashes throughout the book.
SPECTRAL: dict[str, Any] = {"color": GREEN, "linestyle": ":"}
UNRESTRICTED: dict[str, Any] = {"color": BLUE, "linestyle": "-"}
PAIR: dict[str, Any] = {"color": RED, "linestyle": "--"}
BOND: dict[str, Any] = {"color": GREY, "linestyle": "-."}


def use() -> None:
    set_matplotlib_formats("svg")
    if os.environ.get(NARROW):
        _add_narrow_layout()
    mpl.rcParams.update(
        {
            "axes.prop_cycle": f"cycler(color={[BLUE, RED, GREEN, ORANGE, SKY]})",
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10.5,
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",
            "figure.figsize": (7.2, 3.0),
            "font.size": 10.5,
            "legend.frameon": False,
            "lines.linewidth": 1.8,
            "savefig.dpi": 200,
            "svg.hashsalt": "minloss",
        }
    )


def _add_narrow_layout() -> None:
    formatter = get_ipython().display_formatter.formatters["image/svg+xml"]
    wide = formatter.lookup_by_type(Figure)
    formatter.for_type(Figure, lambda figure: (wide(figure), {NARROW: narrow.svg(figure)}))


def gain_half_plane(ax: Axes) -> None:
    """Label a plot of the complex plane, and shade the half in which amplitudes grow."""
    low, high = ax.get_ylim()
    ax.axhspan(0, high, color=RED, alpha=0.08, linewidth=0)
    ax.axhline(0, color=INK, linewidth=0.7)
    ax.text(0.03, 0.97, "gain", color=RED, va="top", transform=ax.transAxes)
    ax.set(ylim=(low, high), xlabel=r"Re $\varepsilon$", aspect="equal")
