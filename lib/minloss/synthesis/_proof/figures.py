"""Hold the figures that a design states to the scale of its couplings.

The tolerances of `verify` grow with a uniform loss, a carrier and the round-off of the
target. Here the uniform loss is taken out first, and round-off that matters is no
tolerance: the figures must then hold for the target without it, and that is reported.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._numerics import zone
from minloss._numerics.sites import SiteMatrix
from minloss.synthesis._proof import periodic, rounding
from minloss.synthesis._proof.floats import GAP, RESIDUAL, Claimed, VerificationError
from minloss.synthesis._solution import PureWitness, expectation
from minloss.targets import hamiltonian

#: Round-off that a design leaves out may account for this share of the couplings.
ROUND_OFF = 1e-3
#: A search stops within `GAP` of the largest entry that it sees, which may be onsite
#: loss. That excuses at most this share of the couplings.
DROWNED = 0.1
EPS = 2.0**-52


class Proved(NamedTuple):
    """An exact interval, and what its reader must know."""

    low: Fraction
    high: Fraction
    #: The largest entry that was taken out of the loss pattern, as round-off.
    erased: float
    #: By how much the figures miss the interval, or zero if by `GAP` of the couplings.
    missed: float
    #: The share of its ends that the couplings account for.
    resolution: float

    @classmethod
    def of(
        cls, low: Fraction, high: Fraction, erased: float, missed: float, scale: float
    ) -> "Proved":
        ends = max(abs(float(low)), abs(float(high)), scale)
        missed = missed if missed > GAP * (scale or ends) else 0.0
        return cls(low, high, erased, missed, scale / ends if scale else 1.0)


@dataclass(frozen=True, eq=False)
class Reading:
    """A design with the target that its figures are held against."""

    design: Claimed
    F: SiteMatrix
    least_scale: float
    erased: float = 0.0
    #: The most that round-off can add to a row of the loss matrix.
    blur: float = 0.0
    #: What the stated bound, which is for the target as given, may owe to round-off.
    owed: float = 0.0

    @cached_property
    def offset(self) -> float:
        return float(self.F.diagonal().min())

    @cached_property
    def centred(self) -> SiteMatrix:
        modes = np.arange(self.F.size)
        return SiteMatrix.summed(self.F.size, self.F.entries, (modes, modes, -self.offset))

    @cached_property
    def spread(self) -> float:
        return _largest(self.centred.values)

    @cached_property
    def couplings(self) -> float:
        """The largest coupling, unless the shift and some mode's bonds are both smaller.

        Strong bonds among very lossy modes then cost nothing, and must not set the scale.
        """
        (a, t, values), strongest = self.F.entries, np.zeros(self.F.size)
        np.maximum.at(strongest, a[a != t], np.abs(values[a != t]))
        top = float(strongest.max())
        weakest = float(strongest[strongest > 0].min(initial=top))
        return max(
            min(top, max(weakest, self.design.shift + self.offset)), self.least_scale
        )

    @cached_property
    def bound(self) -> float:
        """What the witness proves, without the uniform loss."""
        Q, C = self.design.witness, self.centred
        if Q is None:
            k = np.atleast_1d(self.design.momentum)
            return -float(np.linalg.eigvalsh(zone.symbols(_blocks(C, len(k)), k))[0])
        if isinstance(Q, PureWitness):
            return -expectation(Q, C.to_sparse())
        return -SiteMatrix.of(Q).expectation(C)

    @cached_property
    def tolerance(self) -> float:
        floor = periodic.RESIDUAL if _is_bloch(self.design) else RESIDUAL
        return GAP * self.couplings + floor * self.spread + 2 * EPS * abs(self.offset)

    @property
    def slack(self) -> float:
        return min(self.blur, ROUND_OFF * (self.couplings or self.spread))

    def require(self, fault: str, error: float, allowed: float = 0.0) -> float:
        if not abs(error) <= self.tolerance + allowed:
            cause = f"{fault} by {abs(error):.3g}, on couplings of {self.couplings:.3g}"
            if self.erased:
                cause += (
                    f", once entries of up to {self.erased:.3g} are taken for round-off"
                )
            raise VerificationError(f"{cause}.")
        return abs(error)

    def check_bound(self, proved: float) -> float:
        """Compare the stated bound with one that has the uniform loss taken out."""
        summing = (4 + math.sqrt(self.F.size)) * EPS * abs(self.offset)
        error = self.design.lower_bound + self.offset - proved
        fault = "The lower bound differs from what the witness proves"
        return self.require(fault, error, summing + self.owed)

    def check_gap(self, proved: float) -> float:
        gap = self.design.shift + self.offset - proved
        below = self.require("The shift is below the proved bound", min(gap, 0.0))
        if not self.design.optimal:
            return below
        unsolved = min(GAP * self.spread, DROWNED * self.couplings)
        return self.require("It is marked optimal, but its bounds differ", gap, unsolved)

    def check(self) -> "Reading":
        """Check the bounds and the channels in floating point."""
        self.check_bound(self.bound)
        self.check_gap(self.bound)
        design, size = self.design, self.F.size
        if _is_bloch(design):
            supplied = periodic.supplied(design.jumps)
        else:
            supplied = [SiteMatrix.of(design.jumps.conj().T @ design.jumps).entries]
        (a, t, values), modes = self.centred.entries, np.arange(size)
        wanted = [(a, t, -values), (modes, modes, -(design.shift + self.offset))]
        a, _, errors = SiteMatrix.summed(size, *wanted, *supplied).entries
        # The exact proof repairs a row at the cost of its real and imaginary parts.
        missed = np.bincount(a, abs(errors.real) + abs(errors.imag)).max(initial=0.0)
        self.require("The jumps miss the loss matrix", missed, self.slack)
        return self

    def confirm(self, low: Fraction, high: Fraction) -> Proved:
        """Check the figures against an exact interval."""
        closed = high - low <= GAP * _largest(self.F.upper[2]) / 2
        if closed and not (self.design.optimal or self.erased):
            raise VerificationError("It is not marked optimal, but its bounds meet.")
        proved = float(low + Fraction(self.offset))
        error = float(Fraction(self.design.shift) - high)
        missed = max(
            self.require("The shift differs from the proved one", error, self.slack),
            self.check_bound(proved),
            self.check_gap(proved),
        )
        return Proved.of(low, high, self.erased, missed, self.couplings or self.spread)


def read(design: Claimed, least_scale: float = 0.0) -> Reading:
    """Check the figures of a verified design in floating point, or raise.

    Tolerances refer to its couplings, or to ``least_scale`` if that is larger.
    """
    if _is_bloch(design):
        blocks = _inputs.blocks("target", design.target)
        (F, noise), H = periodic.bonds(blocks, design.precision), zone.parts(blocks)[0]
        _check_momentum(design, F, noise)
    else:
        H = hamiltonian(design.target)
        noise = _inputs.noise_floor(design.target, design.precision)
    _check_hamiltonian(design, SiteMatrix.of(H))

    K = SiteMatrix.of(design.target)
    given = Reading(design, _pattern(K), least_scale)
    given.check_bound(given.bound)
    cleaned = _without_round_off(design, K, given.F, noise)
    a, t, values = (F_cleaned := _pattern(cleaned)).entries
    erased = SiteMatrix.summed(K.size, given.F.entries, (a, t, -values))
    # Under these rules, round-off between two modes changes what is permitted or possible.
    rules = (design.reach, getattr(design, "allowed", None))
    if not (erased.degrees.any() and (design.support == 1 or rules != (None, None))):
        with suppress(VerificationError):
            return given.check()
    if len(erased.keys):
        dimensions = design.jumps.ndim - 2
        target = _blocks(cleaned, dimensions) if dimensions else cleaned.to_sparse()
        design = replace(design, target=target, precision="double")
    blur = noise * float(K.size + given.F.degrees.max())
    reading = Reading(design, F_cleaned, least_scale, _largest(erased.values), blur)
    # A witness that was found without the round-off cannot draw much from its couplings.
    owed = _largest(erased.diagonal()) + DROWNED * reading.couplings
    return replace(
        reading, owed=blur if design.witness is None else min(blur, owed)
    ).check()


def proof(design: Claimed) -> rounding.Proof:
    return (rounding.of_periodic if _is_bloch(design) else rounding.of_finite)(design)


def _is_bloch(design: Claimed) -> bool:
    return _inputs.is_bloch(design.target)


def _largest(values: np.ndarray) -> float:
    return float(np.abs(values).max(initial=0.0))


def _blocks(matrix: SiteMatrix, dimensions: int) -> zone.Blocks:
    empty = np.zeros((matrix.size, matrix.size), dtype=complex)
    return {(0,) * dimensions: empty} | matrix.to_blocks(dimensions)


def _pattern(K: SiteMatrix) -> SiteMatrix:
    a, t, values = K.entries
    return SiteMatrix.summed(K.size, (a, t, 1j * values), (t, a, -1j * values.conj()))


def _without_round_off(
    design: Claimed, K: SiteMatrix, F: SiteMatrix, noise: float
) -> SiteMatrix:
    """Return a target with the loss pattern that the synthesis saw, and no other change."""
    (a, t, values), modes, rates = K.entries, np.arange(K.size), F.diagonal()
    kept = (a != t) & (np.abs(F.at(a, t)) > noise)
    if _is_bloch(design):
        rates = rates * (np.abs(rates) > noise)
    offset = rates.min()
    rates = np.where(rates - offset > noise, rates, offset)
    if design.shift == 0 and not kept.any() and _largest(rates) <= noise:
        rates = 0 * rates
    onsite = (modes, modes, -0.5j * rates)
    return SiteMatrix.summed(K.size, (a[kept], t[kept], values[kept]), onsite)


def _check_hamiltonian(design: Claimed, H: SiteMatrix) -> None:
    """Halving a sum gives the same floats everywhere, so no carrier can hide an error."""
    stated = design.hamiltonian
    a, t, values = SiteMatrix.of(
        stated if _is_bloch(design) else sparse.csr_array(stated)
    ).entries
    if error := _largest(SiteMatrix.summed(H.size, H.entries, (a, t, -values)).values):
        raise VerificationError(f"The Hamiltonian differs from (K + K^H)/2 by {error:.3g}.")


def _check_momentum(design: Claimed, F: zone.Blocks, noise: float) -> None:
    """Search the zone again, unless the device itself shows that no state lies lower."""
    if design.witness is None and design.optimal:
        return
    zero = zone.origin(F)
    F = F | {zero: F[zero] - F[zero].diagonal().real.min() * np.eye(len(F[zero]))}
    if not (unit := zone.largest_entry(F)):
        return
    top = zone.summit({r: -X / unit for r, X in F.items()}, zone.BUDGET / 4)
    here = np.linalg.eigvalsh(zone.symbols(F, np.atleast_1d(design.momentum)))[0]
    couplings = _largest(SiteMatrix.of(F).upper[2])
    allowed = GAP * couplings + periodic.RESIDUAL * unit + min(noise, ROUND_OFF * couplings)
    if not (excess := here + unit * top.height) <= allowed:
        fault = f"F(k) has an eigenvalue {excess:.3g} below those at the stated momentum."
        raise VerificationError(fault)
