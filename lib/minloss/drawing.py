"""Draw a design or a schedule. Matplotlib is imported only when a drawing is made."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from minloss import _inputs, bloch
from minloss._numerics import layout
from minloss.synthesis import BlochDesign, Design, Schedule

__all__ = ["draw"]

#: Colours for channels of one, two, three, four and more modes, after Okabe and Ito.
_COLOURS = ["#E69F00", "#D55E00", "#0072B2", "#009E73", "#CC79A7"]
_WIDTHS = ["1 mode", "2 modes", "3 modes", "4 modes", "5 or more"]
_MAX_NUMBERED = 40


class _Scene(NamedTuple):
    z: np.ndarray
    bonds: sparse.coo_array
    jumps: sparse.csr_array
    shades: np.ndarray
    labels: list[str]
    heading: str | None


def draw(
    design: Design | BlochDesign | Schedule,
    positions: Any = None,
    *,
    ax: Any = None,
    family: int | None = None,
    vectors: Any = None,
) -> Any:
    """Draw a design's channels on the lattice of its target, or a schedule's shift.

    Thin lines are the bonds of the target. Each channel is a shaded patch over the modes
    that it reaches. Its colour shows how many they are, as in the key below the drawing,
    and its opacity shows its rate. An infinite lattice is shown by a few cells and one
    family of channels, with one copy darker than the rest.

    A schedule is shown by its shift against time, and the shaded area is its total.

    Parameters
    ----------
    design
        The result of `minloss.synthesize`, `minloss.synthesize_bloch` or
        `minloss.synthesize_schedule`. A schedule takes no option but ``ax``.
    positions
        One place for each mode, or each orbital of a cell, as complex numbers or as rows
        ``(x, y)``. By default the places follow the bonds, for up to 2,000 modes.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    family
        Which family to show, counted from zero; the key says how many there are. In a
        finite design, a family holds the channels of one shape, and all are shown by
        default.
    vectors
        The lattice vectors, in the form of ``positions``. In three dimensions they must
        be given, projected on the page.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import minloss as ml
    >>> from matplotlib.figure import Figure
    >>> design = ml.synthesize(ml.models.trimer(), support=2)
    >>> len(ml.draw(design, ax=Figure().subplots()).patches)
    3
    """
    if isinstance(design, Schedule):
        options = {"positions": positions, "family": family, "vectors": vectors}
        for name in (name for name, value in options.items() if value is not None):
            got = "it is given. For the channels at one time, draw `schedule.designs[j]`"
            _inputs.reject(name, "be None for a schedule", got)
        return _plot(_axes(ax), design)
    if isinstance(design, BlochDesign):
        scene = _patch(design, positions, vectors, family or 0)
    elif not isinstance(design, Design):
        got = f"its type is {type(design).__name__}"
        _inputs.reject("design", "be a result of `synthesize`", got, TypeError)
    elif vectors is not None:
        _inputs.reject("vectors", "be None for a finite design", "they are given")
    else:
        scene = _whole(design, positions, family)
    _paint(ax := _axes(ax), *scene)
    return ax


def _axes(ax: Any) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("`draw` needs Matplotlib: `pip install matplotlib`.") from error
    return pyplot.subplots()[1] if ax is None else ax


def _plot(ax: Any, schedule: Schedule) -> Any:
    t, shifts = schedule.times, schedule.shifts
    label = f"support {schedule.support or 'any'}: total {schedule.total:.4g}"
    [line] = ax.plot(t, shifts, marker="." if len(t) <= _MAX_NUMBERED else "", label=label)
    ax.fill_between(t, shifts, color=line.get_color(), alpha=0.12, linewidth=0)
    if not schedule.optimal:
        bounds = [design.lower_bound for design in schedule.designs]
        ax.plot(t, bounds, ":", color=line.get_color(), label="its lower bound")
    ax.set(xlabel="time", ylabel="shift")
    ax.legend(frameon=False)
    return ax


def _bonds(K: sparse.csr_array, precision: str) -> sparse.coo_array:
    hops = abs(_inputs.cleaned(K, _inputs.noise_floor(K, precision)))
    return sparse.triu(hops + hops.T, k=1).tocoo()


def _heading(family: int, count: int) -> str:
    if _inputs.integer("family", family, 0) >= count:
        _inputs.reject(
            "family", f"be below the number of families, {count}", f"it is {family}"
        )
    return f"family {family} (there are {count})" if count > 1 else "the only family"


def _whole(design: Design, positions: Any, family: int | None) -> _Scene:
    bonds, jumps, heading = _bonds(design.target, design.precision), design.jumps, None
    size = bonds.shape[0]
    z = (
        layout.finite(bonds)
        if positions is None
        else _inputs.places("positions", positions, size)
    )
    rates = abs(jumps).power(2).sum(axis=1)
    shades = 0.08 + 0.3 * rates / rates.max(initial=0.0)
    if family is not None:
        shapes: dict[tuple[complex, ...], list[int]] = {}
        for channel, (start, end) in enumerate(pairwise(jumps.indptr)):
            points = z[jumps.indices[start:end]] / (np.abs(z - z[0]).max() or 1)
            shape = np.sort((points - points.mean()).round(6))
            shapes.setdefault(tuple(shape), []).append(channel)
        heading = _heading(family, len(shapes))
        chosen = sorted(shapes.values(), key=len, reverse=True)[family]
        jumps, shades = jumps[chosen], shades[chosen]
    return _Scene(z, bonds, jumps, shades, list(map(str, range(size))), heading)


def _patch(design: BlochDesign, positions: Any, vectors: Any, family: int) -> _Scene:
    K = _inputs.blocks("target", design.target)
    *spans, count, orbitals = design.jumps.shape
    if vectors is not None:
        steps = _inputs.places("vectors", vectors, len(spans))
        offsets = 0.3 * steps.sum() * np.arange(orbitals) / orbitals
    if len(spans) < 3:
        n, a, b = np.nonzero(list(K.values()))
        found = layout.periodic(a, b, np.array(list(K), dtype=float)[n], orbitals)
        offsets, steps = found if vectors is None else (_mapped(*found, steps), steps)
    elif vectors is None:
        _inputs.reject("vectors", "be given in three dimensions", "they are None")
    if positions is not None:
        offsets = _inputs.places("positions", positions, orbitals)

    # The patch holds a few copies along every axis, and is about as tall as it is wide.
    lengths = np.abs(steps) + 1e-300
    side = (lengths * np.add(spans, 2 if len(spans) < 3 and orbitals < 4 else 1)).max()
    cells = np.clip(np.round(side / lengths), np.add(spans, 1), 12 + max(spans))
    cells = cells.astype(int).tolist()
    z = ((np.array(list(np.ndindex(*cells))) @ steps)[:, None] + offsets).ravel()
    jumps, heading = sparse.csr_array((0, len(z))), None
    if count or family:
        heading, row = _heading(family, count), design.jumps[..., [family], :]
        jumps = bloch.tile_jumps(row, cells)
        jumps = jumps[np.diff(jumps.indptr) == np.count_nonzero(row)]
    centres = (jumps != 0) @ z / np.diff(jumps.indptr)
    distances = np.abs(centres - z.mean()).round(9)
    shades = np.full(len(centres), 0.1)
    shades[np.argsort(distances, kind="stable")[:1]] = 0.55
    labels = [str(mode % orbitals) for mode in range(len(z))]
    labels = labels if orbitals > 1 and len(z) <= 24 else []
    return _Scene(
        z, _bonds(bloch.tile(K, cells), design.precision), jumps, shades, labels, heading
    )


def _mapped(z: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Move places along with the lattice vectors."""
    if len(old) == 1:
        return z * new[0] / old[0]
    return new @ np.linalg.solve([old.real, old.imag], [z.real, z.imag])


def _paint(
    ax: Any,
    z: np.ndarray,
    bonds: sparse.coo_array,
    jumps: sparse.csr_array,
    shades: np.ndarray,
    labels: list[str],
    heading: str | None,
) -> None:
    from matplotlib import collections, patches

    lengths = np.abs(z[bonds.row] - z[bonds.col])
    spacing = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
    kinds = np.minimum(np.diff(jumps.indptr), len(_COLOURS)) - 1
    channels = pairwise(jumps.indptr)
    for (start, end), kind, shade in zip(channels, kinds, shades, strict=True):
        radius = spacing * (0.22 if end - start == 1 else 0.1)
        outline = _outline(z[jumps.indices[start:end]], radius)
        colour = _COLOURS[kind]
        look: dict[str, Any] = {"facecolor": (colour, shade), "edgecolor": (colour, 0.6)}
        ax.add_patch(patches.Polygon(outline, linewidth=0.6, **look))

    xy, numbered = np.c_[z.real, z.imag], 0 < len(labels) <= _MAX_NUMBERED
    segments = list(zip(xy[bonds.row], xy[bonds.col], strict=True))
    ax.add_collection(collections.LineCollection(segments, color="#222222", linewidth=0.7))
    dots = {"color": "white", "edgecolor": "#222222", "zorder": 3, "clip_on": False}
    ax.scatter(*xy.T, s=130 if numbered else 400 / len(z) + 1, linewidth=0.7, **dots)
    for place, label in zip(xy, labels if numbered else [], strict=False):
        ax.text(*place, label, ha="center", va="center_baseline", fontsize=7)
    key = [
        patches.Patch(facecolor=(_COLOURS[kind], 0.38), label=_WIDTHS[kind])
        for kind in np.unique(kinds)
    ]
    if key:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 0}
        ax.legend(handles=key, title=heading, ncols=3, frameon=False, **below)
    ax.set_aspect("equal")
    ax.axis("off")


def _outline(z: np.ndarray, radius: float) -> np.ndarray:
    """Return the convex hull of some points, widened by a radius."""
    directions = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48)
    farthest = z[(z[:, None] * directions.conj()).real.argmax(axis=0)]
    outline = farthest + radius * directions
    return np.c_[outline.real, outline.imag]
