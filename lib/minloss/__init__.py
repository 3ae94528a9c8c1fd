"""The least uniform loss that realises non-Hermitian dynamics, with a proof."""

from minloss import factors, models
from minloss.drawing import draw
from minloss.synthesis import (
    BlochDesign,
    Design,
    VerificationError,
    synthesize,
    synthesize_bloch,
)
from minloss.thresholds import (
    bond_threshold,
    pair_threshold,
    spectral_threshold,
    unrestricted_threshold,
)

__all__ = [
    "BlochDesign",
    "Design",
    "VerificationError",
    "bond_threshold",
    "draw",
    "factors",
    "models",
    "pair_threshold",
    "spectral_threshold",
    "synthesize",
    "synthesize_bloch",
    "unrestricted_threshold",
]
