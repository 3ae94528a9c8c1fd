"""Fermions in Fock space."""

from minloss.manybody._clock import ClockSector, clock_sector
from minloss.manybody._evolution import liouvillian, no_jump_probability
from minloss.manybody._fock import annihilators, fock_state, jump_operators, quadratic
from minloss.manybody._spectrum import liouvillian_eigenvalues, subset_sums

__all__ = [
    "ClockSector",
    "annihilators",
    "clock_sector",
    "fock_state",
    "jump_operators",
    "liouvillian",
    "liouvillian_eigenvalues",
    "no_jump_probability",
    "quadratic",
    "subset_sums",
]
