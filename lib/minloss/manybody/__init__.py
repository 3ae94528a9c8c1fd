"""Fermions in Fock space."""

from minloss.manybody._evolution import liouvillian, no_jump_probability
from minloss.manybody._fock import annihilators, fock_state, jump_operators, quadratic

__all__ = [
    "annihilators",
    "fock_state",
    "jump_operators",
    "liouvillian",
    "no_jump_probability",
    "quadratic",
]
