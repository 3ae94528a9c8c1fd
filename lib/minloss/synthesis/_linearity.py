"""Tell whether a function of time is close to linear between the times given."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._inputs import fock, timed
from minloss._inputs.round_off import NOISE
from minloss._numerics.runtime import progress

#: A part of the target is far from linear if it strays by this share of its variation.
FAR = 0.01
#: The fewest probes in all, and the most times that are tried for the advice.
PROBES, MAX_TRIED = 256, 5000
#: Up to this many modes, dense arithmetic is the quicker.
DENSE = 64
_GOLDEN = (math.sqrt(5) - 1) / 2
_BETWEEN = (
    ", to see whether it is linear between `times`. A stack of its values avoids that"
)


class _Stray(NamedTuple):
    share: float
    part: str
    #: Where it strays the most.
    time: float


def warn_if_curved(
    function: Callable[[float], Any],
    t: np.ndarray,
    targets: list[tuple[sparse.csr_array, str]],
) -> None:
    shape, noise = targets[0][0].shape, max(NOISE[kind] for _, kind in targets)

    def probe(time: float) -> Any:
        value = timed.called(function, time, _BETWEEN)
        with timed.at(time):
            timed.require_size(K := _matrix(value), shape)
        return _quick(K)

    if (found := _stray(probe, t, [_quick(K) for K, _ in targets], noise)).share > FAR:
        _inputs.warn(
            f"The target is far from linear between the {len(t)} times: its {found.part} "
            f"strays by {found.share:.1%} of its variation, and most near t = "
            f"{found.time:.3g}. The schedule is for the target that is linear between "
            f"them. {_advice(probe, t, found.share, noise)}"
        )


def _matrix(value: Any) -> Any:
    """Read a value as quickly as possible. The times themselves have had all warnings."""
    if fock.is_qobj(value):
        value = fock.entries("target", value)
    if type(value) is np.ndarray and len(value.shape) == 2 and len(value) <= DENSE:
        return _inputs.dense_square("target", value)
    with timed.RECORDING, warnings.catch_warnings(action="ignore"):
        return _inputs.square("target", value)


def _quick(K: Any) -> Any:
    return K.toarray() if sparse.issparse(K) and K.shape[0] <= DENSE else K


def _sizes(K: Any) -> np.ndarray:
    """Return the largest entries of ``H``, apart from a carrier, and of ``F/2``."""
    one = (sparse.eye_array if sparse.issparse(K) else np.eye)(K.shape[0])
    H = (K + K.conj().T) / 2
    return np.array([abs(H - H.diagonal().mean() * one).max(), abs(K - H).max()])


def _stray(
    probe: Callable[[float], Any], t: np.ndarray, values: list[Any], noise: float
) -> _Stray:
    """Compare the integral of the error with that of the distance from the mean.

    The probes are placed irrationally, so that no period can hide between them.
    """
    steps, count = np.diff(t), max(2, math.ceil(PROBES / (len(t) - 1)))
    weights = np.r_[0, steps] + np.r_[steps, 0]
    weights /= weights.sum()
    mean = values[0] + sum(
        w * (K - values[0]) for w, K in zip(weights, values, strict=True)
    )
    errors, variation, size, largest = np.zeros((len(steps), 2)), np.zeros(2), 0.0, 0.0
    for j in progress(range(len(steps)), "Probing between times"):
        weight = steps[j] / count
        for share in (np.arange(count) + (j + 1) * _GOLDEN % 1) / count:
            K = probe(t[j] + share * steps[j])
            line = values[j] + share * (values[j + 1] - values[j])
            errors[j] += weight * _sizes(K - line)
            variation += weight * _sizes(K - mean)
            size += weight * _sizes(K)
            largest += weight * abs(K).max()
    # A slight variation matters only if it changes the propagator, or the part itself.
    scale = np.maximum(variation, np.minimum(size, 1.0))
    shares = np.maximum(errors.sum(axis=0) - noise * largest, 0) / np.where(scale, scale, 1)
    j = int(errors[:, part := int(shares.argmax())].argmax())
    name = ("Hamiltonian", "loss pattern")[part]
    return _Stray(float(shares[part]), name, float(t[j] + steps[j] / 2))


def _advice(
    probe: Callable[[float], Any], t: np.ndarray, share: float, noise: float
) -> str:
    """Find a number of even times that draws no warning. The error falls as its square."""
    count, enough = len(t), None
    for _ in range(8):
        count = max(3, 1 + math.ceil(1.1 * (count - 1) * math.sqrt(share / FAR)))
        if count > MAX_TRIED or (enough and count > 0.8 * enough):
            break
        even = np.linspace(t[0], t[-1], count)
        try:
            share = _stray(probe, even, [probe(time) for time in even], noise).share
        except Exception:  # such as 0/0, at a time that the reader did not ask for
            continue
        enough = count if share <= FAR else enough
    if enough:
        return f"{enough} evenly spaced times would do."
    return (
        f"It would take about {count} evenly spaced times, or more. Put the times close "
        "together where it changes fast."
    )
