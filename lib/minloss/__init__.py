"""The least uniform loss that realises non-Hermitian dynamics, with a proof."""

from minloss import bloch, factors, models, targets
from minloss.drawing import draw
from minloss.files import load, save
from minloss.synthesis import (
    BlochDesign,
    Design,
    Schedule,
    VerificationError,
    synthesize,
    synthesize_bloch,
    synthesize_schedule,
)
from minloss.thresholds import (
    bond_threshold,
    pair_threshold,
    spectral_threshold,
    unrestricted_threshold,
)

__version__ = "0.3.0"

__all__ = [
    "BlochDesign",
    "Design",
    "Schedule",
    "VerificationError",
    "bloch",
    "bond_threshold",
    "draw",
    "factors",
    "load",
    "models",
    "pair_threshold",
    "save",
    "spectral_threshold",
    "synthesize",
    "synthesize_bloch",
    "synthesize_schedule",
    "targets",
    "unrestricted_threshold",
]
