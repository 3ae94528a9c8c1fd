"""Draw modes, hops and reservoirs. Positions are complex numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from minloss.publishing.style import INK


def chain_layout(cells: int) -> tuple[np.ndarray, list[str]]:
    """Return the positions and the names of the modes of a cubic-root chain."""
    positions = (2 * np.arange(cells)[:, None] + [0, 1 + 0.8j, 1 - 0.8j]).ravel()
    return positions, [r"$\mathsf{A}$", r"$\mathsf{B}_1$", r"$\mathsf{B}_2$"] * cells


def modes(ax: Axes, positions: Any, names: Sequence[str]) -> None:
    z = np.asarray(positions)
    ax.scatter(z.real, z.imag, s=400, color="white", edgecolor=INK, zorder=3, clip_on=False)
    for position, name in zip(z, names, strict=True):
        label(ax, position, name)
    ax.set_aspect("equal")
    ax.margins(0.08, 0.2)
    ax.axis("off")


def label(ax: Axes, position: complex, text: str, color: str = INK) -> None:
    ax.text(position.real, position.imag, text, color=color, ha="center", va="center")


def arrow(ax: Axes, start: complex, end: complex, **look: Any) -> None:
    look = {"arrowstyle": "-|>", "color": INK, "shrinkA": 11, "shrinkB": 11, **look}
    ax.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=look)


def hops(ax: Axes, target: np.ndarray, positions: np.ndarray) -> None:
    """Draw an arrow for every nonzero entry of a target."""
    for to, start in np.argwhere(target):
        arrow(ax, positions[start], positions[to])


def reservoir(ax: Axes, row: np.ndarray, positions: np.ndarray, color: str) -> None:
    """Shade the modes that one channel reaches."""
    z = positions[np.flatnonzero(row)]
    if len(z) > 2:
        ax.add_patch(Polygon(np.c_[z.real, z.imag], color=color, alpha=0.35, linewidth=0))
    else:
        look: dict[str, Any] = {
            "color": color,
            "alpha": 0.45,
            "clip_on": False,
            "zorder": 1,
        }
        if len(z) == 2:
            ax.plot(z.real, z.imag, linewidth=11, **look)
        else:
            ax.scatter(z.real, z.imag, s=1100, linewidth=0, **look)
