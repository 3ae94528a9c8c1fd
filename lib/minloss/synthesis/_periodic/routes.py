"""Choose the construction for a periodic loss pattern whose largest entry is one."""

from typing import NamedTuple

import numpy as np

from minloss import _inputs
from minloss._numerics import zone
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis._direct import pairs
from minloss.synthesis._periodic import spectral_factor
from minloss.synthesis._program.search import SLACK, Search
from minloss.synthesis._proof.periodic import RESIDUAL
from minloss.synthesis._wiring import Wiring

#: An eigenvalue of ``M(k)`` that stays below this gets no channel.
RANK = 1e-10


class Families(NamedTuple):
    shift: float
    jumps: np.ndarray
    #: None where the lowest state of ``F(k)`` serves.
    witness: zone.Blocks | None = None
    finished: bool = True


def solve(F: zone.Blocks, wiring: Wiring, floor: float, tolerance: float = 0.0) -> Families:
    if wiring.is_free and wiring.dimensions == 1:
        return Families(floor, _factored(F, floor))
    sites = SiteMatrix.of(F)
    if (bounds := pairs.on_sites(sites)).shift <= floor + SLACK or wiring.width <= 2:
        bounds = bounds._replace(witness=bounds.witness if wiring.width <= 2 else None)
    elif (search := Search(sites, wiring, tolerance)).is_within_limits():
        bounds = search.run(floor)
    else:
        rule = "leave a semidefinite program within the size limit"
        got = f"a mode has up to {sites.degrees.max()} bonds. Pairs need no such program"
        _inputs.reject("target", rule, got)
    shift, rows, witness, finished = bounds
    blocks = None if witness is None else witness.to_blocks(wiring.dimensions)
    return Families(shift, rows.to_families(wiring.dimensions), blocks, finished)


def _factored(F: zone.Blocks, shift: float) -> np.ndarray:
    """Return as many families for a chain as the largest rank of ``M(k)``."""
    reach = max([0, *(r for (r,), block in F.items() if block.any())])
    orbitals = len(F[0,])
    # A nonzero minor of M(k) cannot vanish at this many momenta.
    momenta = np.linspace(0, 2 * np.pi, 4 * orbitals * reach + 1, endpoint=False) + 1
    rates = [np.linalg.eigvalsh(zone.symbols(F, [k])) + shift for k in momenta]
    if not (channels := int((np.max(rates, axis=0) > RANK).sum())):
        return np.zeros((reach + 1, 0, orbitals), dtype=complex)
    loss = np.array([F.get((r,), 0 * F[0,]) for r in range(reach + 1)])
    loss[0] += shift * np.eye(orbitals)
    return spectral_factor.factor(loss, channels, RESIDUAL / 2)


def ceiling(F: zone.Blocks, floor: float) -> float:
    """Return a shift at which ``shift + F(k)`` is a sum of squares, and so positive."""
    zero = zone.origin(F)
    offset, size = float(F[zero].diagonal().real.min()), len(F[zero])
    centred = {**F, zero: F[zero] - offset * np.eye(size)}
    unit = zone.largest_entry(centred)
    sites = SiteMatrix.of({r: block / unit for r, block in centred.items()})
    search = Search(sites, Wiring(size, None, dimensions=len(zero)))
    search.narrow((floor + offset) / unit)
    return unit * search.upper - offset
