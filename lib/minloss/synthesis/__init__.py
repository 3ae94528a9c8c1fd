"""From a target to optimal jump operators."""

from minloss.synthesis._bloch import BlochDesign, synthesize_bloch
from minloss.synthesis._design import Design
from minloss.synthesis._routes import synthesize
from minloss.synthesis._verification import VerificationError

__all__ = ["BlochDesign", "Design", "VerificationError", "synthesize", "synthesize_bloch"]
