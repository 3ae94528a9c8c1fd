"""Reservoirs made of lossy auxiliary modes, and how well they run a target."""

from minloss.dynamics._controls import ScalarControl, endpoint_controller, scalar_controls
from minloss.dynamics._device import Device, auxiliary_device
from minloss.dynamics._ensembles import ensemble, link_errors
from minloss.dynamics._linewidth import required_linewidth
from minloss.dynamics._outcomes import Outcome, outcome, target_propagator, target_state
from minloss.dynamics._propagators import (
    Comparison,
    compare,
    unitary_floor,
    yield_ratio_bounds,
)

__all__ = [
    "Comparison",
    "Device",
    "Outcome",
    "ScalarControl",
    "auxiliary_device",
    "compare",
    "endpoint_controller",
    "ensemble",
    "link_errors",
    "outcome",
    "required_linewidth",
    "scalar_controls",
    "target_propagator",
    "target_state",
    "unitary_floor",
    "yield_ratio_bounds",
]
