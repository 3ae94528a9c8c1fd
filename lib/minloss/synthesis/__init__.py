"""From a target to optimal jump operators."""

from minloss.synthesis._bloch_design import BlochDesign
from minloss.synthesis._design import Design
from minloss.synthesis._finite import synthesize
from minloss.synthesis._infinite import synthesize_bloch
from minloss.synthesis._proof.floats import VerificationError
from minloss.synthesis._schedule import Schedule
from minloss.synthesis._scheduling import synthesize_schedule

__all__ = [
    "BlochDesign",
    "Design",
    "Schedule",
    "VerificationError",
    "synthesize",
    "synthesize_bloch",
    "synthesize_schedule",
]
