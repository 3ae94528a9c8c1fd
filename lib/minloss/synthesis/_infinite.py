"""From a Bloch target to its design."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from minloss import _inputs
from minloss._numerics import zone
from minloss._numerics.momentum import MAX_SIZE
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis._bloch_design import BlochDesign
from minloss.synthesis._periodic.routes import solve
from minloss.synthesis._proof import periodic
from minloss.synthesis._proof.floats import GAP
from minloss.synthesis._solution import (
    checked_tolerance,
    warn_if_drowned,
    warn_if_erased,
    warn_if_open,
)
from minloss.synthesis._wiring import Wiring


def synthesize_bloch(
    target: Mapping[Any, Any],
    *,
    support: int | None = None,
    reach: int | None = None,
    tolerance: float | None = None,
) -> BlochDesign:
    """Return the reservoirs that realise an infinite lattice with the least uniform loss.

    On a chain with no restriction, each channel reaches no farther than the target does.
    There are then ``max_k rank M(k)`` of them in each cell, which is the fewest possible.

    Parameters
    ----------
    target
        A mapping ``{r: K_r}`` that stands for ``K(k) = sum_r K_r exp(ik.r)``, in one to
        three dimensions; see `minloss.bloch`.
    support, reach, tolerance
        As in `minloss.synthesize`.

    Returns
    -------
    BlochDesign
        After `BlochDesign.verify` has accepted it. If the search ends before the two
        bounds meet, `BlochDesign.optimal` is false. A warning says so, unless they are
        within ``tolerance``.

    Raises
    ------
    VerificationError
        If round-off defeats the calculation.

    Examples
    --------
    >>> from minloss.models import cubic_root_bloch
    >>> synthesize_bloch(cubic_root_bloch(t=1 / 3, J=2 / 3, gamma=1, phi=np.pi / 2))
    BlochDesign(orbitals=3, range=1, channels=2, shift=1)
    >>> synthesize_bloch({(1, 0): -1j, (0, 1): -1j, (1, 1): -1j}, support=3)
    BlochDesign(orbitals=1, range=(1, 1), support=3, channels=1, shift=3)
    """
    K, precision = _inputs.blocks("target", target), _inputs.precision(target)
    support = None if support is None else _inputs.integer("support", support, 1)
    reach = None if reach is None else _inputs.integer("reach", reach, 1)
    tolerance = checked_tolerance(tolerance)
    zero, ranges = zone.origin(K), np.abs(list(K)).max(axis=0)
    if (orbitals := len(next(iter(K.values())))) * max(*ranges, 1) > MAX_SIZE:
        rule = f"have orbitals * range of at most {MAX_SIZE}"
        got = f"it has {orbitals} orbitals and the range {ranges.max()}"
        _inputs.reject("target", rule, got)

    # Uniform loss and the unit of energy do not affect the channels: take both out.
    F, noise = periodic.bonds(K, precision)
    offset = float((rates := F[zero].diagonal().real).min())
    couplings = {**F, zero: F[zero] - np.diag(rates)}
    F[zero] = couplings[zero] + np.diag((rates - offset) * (rates - offset > noise))
    unit = zone.largest_entry(F) or 1.0
    warn_if_drowned(zone.largest_entry(couplings), unit)
    H, given = zone.parts(K)
    erased = {r: X * (np.abs(X) <= noise) for r, X in given.items()}
    warn_if_erased(zone.largest_entry(erased), zone.largest_entry(F), precision)
    if support == 1 and zone.largest_entry(couplings):
        rule = "be at least 2 unless the loss is purely onsite"
        _inputs.reject("support", rule, "the loss couples modes")
    wiring = Wiring.of(SiteMatrix.of(F), support, None, reach, len(zero))
    top = zone.summit({r: -block / unit for r, block in F.items()}, zone.BUDGET / 4)
    scaled = {r: block / unit for r, block in F.items()}
    found = solve(scaled, wiring, top.height, (tolerance or 0.0) / unit)

    def keyed(blocks: zone.Blocks) -> dict[Any, np.ndarray]:
        if isinstance(next(iter(target)), tuple):
            return blocks
        return {r: block for (r,), block in blocks.items()}

    lacking = np.maximum(ranges + 1 - found.jumps.shape[:-2], 0)
    jumps = np.pad(found.jumps, [(0, n) for n in (*lacking, 0, 0)])
    momentum = tuple(top.momentum.tolist())
    design = BlochDesign(
        target=keyed(K),
        support=support,
        reach=reach,
        shift=unit * found.shift - offset,
        lower_bound=-math.inf,
        momentum=momentum if len(zero) > 1 else momentum[0],
        witness=found.witness and keyed(found.witness),
        hamiltonian=keyed(H),
        jumps=math.sqrt(unit) * jumps,
        precision=precision,
    )
    bound = periodic.proved_bound(design, given)
    closed = found.finished or design.shift - bound <= GAP * zone.largest_entry(couplings)
    design = replace(design, lower_bound=bound, optimal=closed)
    design.verify()
    warn_if_open(design, tolerance)
    return design
