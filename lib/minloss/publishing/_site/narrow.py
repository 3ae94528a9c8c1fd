"""A second layout of each figure, with its panels one above the other, for a phone."""

import io
from typing import Any

from matplotlib.figure import Figure

#: Inches. At this width, the type of a figure has nearly its own size on a phone.
WIDTH, SINGLE_WIDTH = 3.9, 4.3


def svg(figure: Figure) -> str:
    """Rearrange a figure that has been shown, and return it as SVG."""
    width, height = figure.get_size_inches()
    panels: dict[Any, list[Any]] = {}
    for ax in figure.axes:  # twin axes share a place, and a colour bar has none
        if (place := ax.get_subplotspec()) and ax.get_label() != "<colorbar>":
            panels.setdefault(place, []).append(ax)
    if len(panels) < 2:
        figure.set_size_inches(min(width, SINGLE_WIDTH), height)
        for ax in figure.axes:
            if len(ax.get_xticks()) > 8:
                ax.tick_params(axis="x", labelsize=8)
    else:
        panels = _in_reading_order(panels)
        heights = [height * len(x.rowspan) / x.get_gridspec().nrows for x in panels]
        heights = [min(max(size, 1.9), 3.0) for size in heights]
        grid = figure.add_gridspec(len(panels), 1, height_ratios=heights)
        for row, axes in enumerate(panels.values()):
            _move(axes, grid[row])
        figure.set_size_inches(WIDTH, sum(heights) + 0.4 * len(figure.legends))
    for legend in list(figure.legends):
        labels = [text.get_text() for text in legend.get_texts()]
        columns = 1 if max(map(len, labels)) > 24 else 2
        handles: list[Any] = legend.legend_handles
        figure.legend(handles, labels, loc="outside upper left", ncols=columns)
        legend.remove()
    figure.savefig(buffer := io.StringIO(), format="svg", bbox_inches="tight")
    return buffer.getvalue()


def _in_reading_order(panels: dict[Any, list[Any]]) -> dict[Any, list[Any]]:
    """Sort lettered panels by their letter. Others inherit the title of their column."""
    titles = {place: axes[0].get_title("left") for place, axes in panels.items()}
    if all(title.startswith("(") for title in titles.values()):
        return {place: panels[place] for place in sorted(panels, key=titles.__getitem__)}
    for place, axes in panels.items():
        above = (title for x, title in titles.items() if x.colspan == place.colspan)
        axes[0].set_title(titles[place] or next(above), loc="left")
    return panels


def _move(axes: list[Any], place: Any) -> None:
    """Put a panel in a row of its own, with the labels that it shared with a neighbour."""
    first = axes[0]
    for ax in axes:
        if (legend := ax.get_legend()) and ax.get_subplotspec().colspan[1:]:
            for text in legend.get_texts():  # it was laid out for the whole width
                text.set_fontsize(7.5)
        ax.set_subplotspec(place)
    for name, side in (("x", "labelbottom"), ("y", "labelleft")):
        axis = getattr(first, f"{name}axis")
        siblings = getattr(first, f"get_shared_{name}_axes")().get_siblings(first)
        if others := [getattr(x, f"{name}axis") for x in siblings if x not in axes]:
            axis.set_tick_params(**{side: True})
            labels = [x.get_label_text() for x in (axis, *others)]
            axis.set_label_text(next(filter(None, labels), ""))
