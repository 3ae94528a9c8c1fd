"""Check a design for an infinite lattice from its target, jumps and witness alone."""

import numpy as np

from minloss import _inputs
from minloss._numerics import zone
from minloss._numerics.sites import SiteMatrix, encode
from minloss.synthesis._proof.floats import (
    GAP,
    Claimed,
    Tolerances,
    VerificationError,
    check_bounds,
    check_witness,
    require,
)
from minloss.synthesis._wiring import Wiring

#: The tolerance on the jumps, relative to the largest entry of the blocks of ``F``.
RESIDUAL = 1e-8


def bonds(K: zone.Blocks, precision: str) -> tuple[zone.Blocks, float]:
    """Return the blocks of ``F`` without their round-off, and the size of that."""
    _, F = zone.parts(K)
    onsite = K.get(zone.origin(K), 0 * F[zone.origin(K)])
    noise = _inputs.noise_floor([onsite, *(K[r] for r in K if any(r))], precision)
    return {r: block * (np.abs(block) > noise) for r, block in F.items()}, noise


def tolerances(design: Claimed) -> Tolerances:
    F, noise = bonds(_inputs.blocks("target", design.target), design.precision)
    scale, blur = zone.largest_entry(F), noise * len(F)
    exact = design.support is None and design.reach is None and design.jumps.ndim == 3
    gap = (RESIDUAL if exact else GAP) * scale + blur * design.jumps.shape[-1]
    return Tolerances(RESIDUAL * scale + blur, gap)


def proved_bound(design: Claimed, F: zone.Blocks) -> float:
    if design.witness is None:
        lowest = np.linalg.eigvalsh(zone.symbols(F, np.atleast_1d(design.momentum)))[0]
        return 0.0 - float(lowest)
    return 0.0 - SiteMatrix.of(design.witness).expectation(SiteMatrix.of(F))


def supplied(jumps: np.ndarray) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Return the entries that each family of channels adds to the loss matrix."""
    terms = []
    for channel in np.moveaxis(jumps, -2, 0):
        places = np.argwhere(channel)
        sites = encode(places[:, :-1], places[:, -1], jumps.shape[-1])
        row = channel[*places.T]
        terms.append((sites[:, None], sites, np.outer(row.conj(), row)))
    return terms


def check(design: Claimed) -> None:
    K = _inputs.blocks("target", design.target)
    (H, F), zero = zone.parts(K), zone.origin(K)
    jumps, size = np.asarray(design.jumps), len(F[zero])
    given = {tuple(np.atleast_1d(r)): block for r, block in design.hamiltonian.items()}
    ranges = np.abs(
        [zero, *(r for r, X in bonds(K, design.precision)[0].items() if X.any())]
    )
    parts = [*given.items(), *(design.witness or {}).items()]
    fits = (
        (jumps.ndim - 2, np.size(design.momentum), jumps.shape[-1])
        == (*[len(zero)] * 2, size)
        and given.keys() == H.keys()
        and all((np.size(r), *np.shape(X)) == (len(zero), size, size) for r, X in parts)
    )
    if not fits or (jumps.shape[:-2] <= ranges.max(axis=0)).any():
        raise VerificationError("The design and its target differ in shape or range.")
    wrong = zone.largest_entry({r: given[r] - H[r] for r in H})
    require(
        "The Hamiltonian differs from (K + K^H)/2", wrong, RESIDUAL * zone.largest_entry(H)
    )

    graph = SiteMatrix.of(bonds(K, design.precision)[0])
    wiring = Wiring.of(graph, design.support, None, design.reach, len(zero))
    modes, limits = np.arange(size), tolerances(design)
    terms = [SiteMatrix.of(F).entries, (modes, modes, design.shift)]
    for column, sites, block in supplied(jumps):
        if len(sites) > wiring.width or not wiring.admits(sites[None])[0]:
            raise VerificationError(f"A channel of {len(sites)} modes is not permitted.")
        terms.append((column, sites, -block))
    a, t, errors = SiteMatrix.summed(size, *terms).entries
    missed = np.bincount(a * size + t % size, np.abs(errors)).max(initial=0.0)
    require("The jumps miss the loss matrix shift*I + F(k)", missed, limits.residual)

    if design.witness is not None:
        if wiring.is_free:
            raise VerificationError("Only a plane wave is a witness against any support.")
        check_witness(SiteMatrix.of(design.witness), wiring)
    check_bounds(design, proved_bound(design, F), zone.largest_entry(F), limits.gap)
