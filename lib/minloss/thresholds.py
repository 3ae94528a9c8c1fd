"""The four thresholds of a target, from the least to the most demanding.

Each takes a finite matrix or a Bloch target ``{r: K_r}`` and returns a signed shift:
a negative value means that the target already has more loss than it needs.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._numerics import growth, momentum, zone
from minloss._numerics.linalg import identity, largest_entry, off_diagonal, top_eigenvalue
from minloss._numerics.spectrum import highest_imaginary_part
from minloss.synthesis._periodic import routes
from minloss.targets import comparison_matrix, loss_matrix

__all__ = [
    "bond_threshold",
    "pair_threshold",
    "spectral_threshold",
    "unrestricted_threshold",
]


def spectral_threshold(target: Any) -> float:
    """Return the shift at which no eigenmode grows, ``2 max Im(eigenvalue)``.

    It is a lower bound on the other three, and in general no device attains it. For a
    Bloch target it refers to a ring or an infinite lattice; an open one can differ. The
    whole zone is searched, with the narrow peaks at which bands touch.

    Warns
    -----
    RuntimeWarning
        With an interval that holds the threshold, in two cases. Round-off moves the result
        by more than 1e-9 of the target's largest entry (its mean diagonal taken out), as
        at an exceptional point. Or the search cannot rule out a peak that is higher by
        1e-6 of the largest entry of ``F``.

    Examples
    --------
    >>> spectral_threshold([[0, 0], [1, 0]])
    0.0
    """
    # A carrier frequency would cost digits, and hide their loss behind a large scale.
    centre, ceiling = 0j, -math.inf
    if _inputs.is_bloch(target):
        blocks = _inputs.blocks("target", target)
        if (onsite := blocks.get(zone.origin(blocks))) is not None:
            onsite -= (centre := complex(onsite.diagonal().mean())) * np.eye(len(onsite))
        target, ceiling = _fastest_growing(blocks)
    K = _inputs.square("target", target)
    mean = complex(K.diagonal().mean())
    K = K - mean * identity(K.shape[0])
    found = highest_imaginary_part(K, 0.5e-9 * largest_entry(K))
    shift, low, high = (2 * (x + mean.imag + centre.imag) for x in found)
    causes = []
    if found[1] < found[2]:
        causes.append(
            "The top eigenvalue is sensitive to round-off, as it is near an exceptional "
            "point or under a skin effect that no rescaling of the modes removes."
        )
    if ceiling > -math.inf:
        high = max(high, 2 * (ceiling + centre.imag))
        causes.append("The search of the zone ended before it ruled out a higher peak.")
    if causes:
        error = 1.06 * max(shift - low, high - shift)  # so that two digits still cover it
        _inputs.warn(
            f"The spectral threshold may be off by {error:.1e}: it lies between "
            f"{low:.9g} and {high:.9g}. {' '.join(causes)}",
            RuntimeWarning,
        )
    return shift


def _fastest_growing(K: zone.Blocks) -> tuple[np.ndarray, float]:
    """Return the Bloch matrix whose spectrum reaches highest of those found.

    With it comes a ceiling for any higher peak, which is ``-inf`` if there is none.
    """
    if len(zone.origin(K)) == 1:
        chain = {r: block for (r,), block in K.items()}
        if momentum.suits_level_sets(chain):
            return momentum.fastest_growing(chain), -math.inf
    _, F = zone.parts(K)
    tolerance = max(0.5e-6 * zone.largest_entry(F), growth.SAME * zone.largest_entry(K))
    top = growth.summit(K, _passive_between(F)[1] / 2, tolerance / 2)
    sure = top.ceiling <= top.height + tolerance
    return zone.symbols(K, top.momentum), -math.inf if sure else top.ceiling


def unrestricted_threshold(target: Any) -> float:
    """Return the least shift for reservoirs of any support, ``-lambda_min(F)``.

    For a Bloch target in two or three dimensions, the value is attained at some momentum
    and proved to lie within 1e-6 of the largest entry of ``F`` from the maximum over the
    zone. Otherwise a warning gives the interval that is proved.

    Examples
    --------
    >>> round(unrestricted_threshold([[0, 0, 1], [1, 0, 0], [0, 1j, 0]]), 12)
    1.0
    """
    if not _inputs.is_bloch(target):
        return top_eigenvalue(-loss_matrix(target))
    _, F = zone.parts(_inputs.blocks("target", target))
    height, ceiling = _passive_between(F)
    if ceiling > height + 1e-6 * zone.largest_entry(F):
        _inputs.warn(
            f"The threshold is at least {height:.9g}, the largest value found, but is only "
            f"proved to be at most {ceiling:.9g}: the lowest band of F is nearly flat."
        )
    return height


def _passive_between(F: zone.Blocks) -> tuple[float, float]:
    """Return the largest ``-lambda_min(F(k))`` found, and a bound over the zone."""
    height, _, ceiling = zone.summit({r: -block for r, block in F.items()})
    if ceiling > height + 1e-6 * zone.largest_entry(F):
        ceiling = min(ceiling, routes.ceiling(F, height))  # a flat band or a ridge
    return height, ceiling


def pair_threshold(target: Any) -> float:
    """Return the least shift for reservoirs that reach two modes, ``lambda_max(W)``.

    Examples
    --------
    >>> round(pair_threshold([[0, 0, 1], [1, 0, 0], [0, 1j, 0]]), 12)
    2.0
    """
    if not _inputs.is_bloch(target):
        return top_eigenvalue(comparison_matrix(target))
    # The Perron vector of the infinite lattice is the same in every cell.
    _, F = zone.parts(_inputs.blocks("target", target))
    onsite = np.diag(F[zone.origin(F)].diagonal().real)
    F[zone.origin(F)] -= onsite
    return top_eigenvalue(sparse.csr_array(sum(map(np.abs, F.values())) - onsite))


def bond_threshold(target: Any) -> float:
    """Return the shift needed when every directed hop has a reservoir of its own.

    A reciprocal hop counts as two directed ones, so a Hermitian target has a positive
    bond threshold although it needs no loss.

    Examples
    --------
    >>> bond_threshold([[0, 1], [0.25, 0]])
    1.25
    """
    if _inputs.is_bloch(target):
        blocks = _inputs.blocks("target", target)
        onsite = blocks.pop(zone.origin(blocks), np.zeros_like(next(iter(blocks.values()))))
        diagonal = onsite.diagonal()
        hops = sum(map(np.abs, blocks.values()), np.abs(onsite - np.diag(diagonal)))
    else:
        K = _inputs.square("target", target)
        diagonal, hops = K.diagonal(), abs(off_diagonal(K))
    return float((hops.sum(axis=0) + hops.sum(axis=1) + 2 * diagonal.imag).max())
