"""Reservoirs made of lossy auxiliary modes, and how well they run a target."""

from minloss.dynamics._device import Device, auxiliary_device
from minloss.dynamics._ensembles import ensemble, link_errors

__all__ = ["Device", "auxiliary_device", "ensemble", "link_errors"]
