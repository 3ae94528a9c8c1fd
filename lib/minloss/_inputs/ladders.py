"""Recognise an operator on Fock space by its matrix elements.

A product of ladder operators fills one band of the matrix, on which each occupation
changes by a fixed amount. Bosons put known square roots along it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from minloss._inputs.errors import warn

#: Entries that agree this closely are equal, also in single precision.
CLOSE = 2e-5
#: The most ladder operators in a term that is looked for.
ORDER = 4


class _Bands(NamedTuple):
    """For each entry off the diagonal, the term that could have put it there."""

    amplitude: np.ndarray  # the entry without the bosons' square roots
    order: np.ndarray  # how many ladder operators the term has
    modes: np.ndarray  # on how many modes they act
    band: np.ndarray  # a label of the term
    line: np.ndarray  # a label of the term and the occupations of all other modes
    length: np.ndarray  # the entries in a full line
    lines: np.ndarray  # the lines in a full band


def warn_if_second_quantised(name: str, dims: list[int], H: sparse.csr_array) -> None:
    levels = [size for size in dims if size > 1]
    if not levels or not np.isfinite(H.data).all():
        return
    # A space of few excitations is smaller than the product of its factors.
    if math.prod(levels) != H.shape[0] or _has_ladders(H, levels):
        modes = f"{len(levels)} modes" if len(levels) > 1 else "one mode"
        warn(
            f"`{name}` looks like an operator on {modes} in second quantisation, but each "
            f"of its {H.shape[0]} basis states is taken as a mode. Convert it with "
            "`minloss.targets.one_particle`, or pass a plain array (`.full()` in QuTiP, "
            "`.to_numpy()` in dynamiqs) if the basis states are your modes."
        )


def _has_ladders(H: sparse.csr_array, levels: list[int]) -> bool:
    bands, diagonal = _bands(H, levels), H.diagonal().reshape(levels)
    fits = _even(bands.amplitude, bands.line, bands.length) & (bands.order <= ORDER)
    ratios = np.sum(1 - 1 / bands.length[fits])  # how many square roots were confirmed
    if ratios > 1.5:
        return True
    if not fits.all():
        return False
    if ratios > 0.5 or any(_counts_bosons(diagonal, axis) for axis in range(len(levels))):
        return True
    # Two-level systems have no square roots: their terms must ignore all other modes.
    if not _even(np.abs(bands.amplitude), bands.band, bands.length * bands.lines).all():
        return False
    couples = (bands.modes == 2) & (bands.order == 2)
    if len(levels) > 2 and (couples.any() or len(np.unique(bands.band)) >= len(levels)):
        return bool((bands.order <= 2).all())
    # Four states, or a diagonal, could as well be cells times orbitals.
    steps = [np.diff(diagonal, axis=axis) for axis in range(len(levels))]
    free = all(np.abs(x - x.flat[0]).max() <= CLOSE * np.abs(diagonal).max() for x in steps)
    decaying = sum(x.flat[0].imag != 0 for x in steps)
    return bool(free and couples.all() and (couples.any() or decaying > 1))


def _bands(H: sparse.csr_array, levels: list[int]) -> _Bands:
    stored = H.tocoo()
    kept = (stored.row != stored.col) & (stored.data != 0)
    rows, columns = stored.row[kept].astype(np.int64), stored.col[kept].astype(np.int64)
    amplitude, stride = stored.data[kept].astype(complex), H.shape[0]
    order, modes, shared, moved = np.zeros((4, len(rows)), dtype=np.int64)
    length, lines = np.ones((2, len(rows)), dtype=np.int64)
    for size in levels:
        stride //= size
        after, before = rows // stride % size, columns // stride % size
        low, step = np.minimum(after, before), np.abs(after - before)
        for climbed in range(1, min(size, ORDER + 1)):
            amplitude /= np.sqrt(np.where(step >= climbed, low + climbed, 1))
        order, modes = order + step, modes + (step > 0)
        shared, moved = shared + stride * low, moved + stride * low * (step > 0)
        length *= np.where(step > 0, size - step, 1)
        lines *= np.where(step > 0, 1, size)
    band, line = ((rows - x) * H.shape[0] + columns - x for x in (shared, moved))
    return _Bands(amplitude, order, modes, band, line, length, lines)


def _even(values: np.ndarray, labels: np.ndarray, full: np.ndarray) -> np.ndarray:
    """Return for each value whether its group is full, and has that value throughout."""
    _, first, group, count = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    odd = np.abs(values - values[first][group]) > CLOSE * np.abs(values)
    return (count[group] == full) & ~np.isin(group, group[odd])


def _counts_bosons(diagonal: np.ndarray, axis: int) -> bool:
    """Return whether the diagonal is a low polynomial in the occupation of one mode."""
    size = diagonal.shape[axis]
    # A cutoff spoils the top level of a * a.dag(). It is left out, or mended if few remain.
    values = np.moveaxis(diagonal, axis, 0)[: size - (size > 4)]

    def has_degree(part: np.ndarray, degree: int) -> bool:
        rest = np.diff(part, degree + 1, axis=0)
        return bool(np.abs(rest).max() <= CLOSE * np.abs(part).max())

    if size < 3:
        return False
    degree, vacuum = int(np.clip(len(values) - 3, 1, 3)), diagonal.flat[0]
    if not has_degree(values.imag, degree):
        mended = values.imag.copy()
        mended[-1] += size * vacuum.imag
        return size <= 4 and has_degree(mended, 1)
    if not has_degree(values.imag, 0):
        return size > 3 or vacuum.imag == 0
    return (
        vacuum == 0 and has_degree(values.real, degree) and not has_degree(values.real, 0)
    )
