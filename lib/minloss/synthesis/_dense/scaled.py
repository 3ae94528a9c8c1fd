"""The program in units in which its witness and its bonds are of order one."""

import numpy as np
from scipy import linalg

from minloss.synthesis._dense.triples import Blocks, Triples

#: Only a very lossy mode is scaled by less than this share of the largest factor.
FAINT = 0.03


def perron_vector(F: np.ndarray) -> np.ndarray:
    """Return the vector behind the support bound: that of pairs, with the bonds halved."""
    halved = np.abs(F) / 2
    np.fill_diagonal(halved, -F.diagonal().real)
    return np.abs(linalg.eigh(halved, subset_by_index=[len(F) - 1] * 2)[1][:, 0])


def dominant(F: np.ndarray) -> np.ndarray:
    """Return a matrix with one half against each bond, which is positive on all triples."""
    C = -F / np.where(F != 0, 2 * np.abs(F), 1)
    np.fill_diagonal(C, 1)
    return np.asarray(C)


def bound(Q: np.ndarray, F: np.ndarray) -> float:
    return float(-np.vdot(Q, F).real / Q.trace().real)


class Scaled:
    """The witness is ``Q = v C v``, and the blocks add up to ``v (shift + F) v / unit``."""

    def __init__(self, F: np.ndarray, v: np.ndarray) -> None:
        bonds, onsite = np.abs(F - np.diag(F.diagonal())), F.diagonal().real
        # Loss far above the bonds keeps the witness away from a mode, in proportion.
        damping = 1 + (onsite - onsite.min()) / bonds.sum(axis=1).max()
        v = np.maximum(v, FAINT * v.max() / np.minimum(damping, 300))
        self.F, self.v = F, v / np.linalg.norm(v)
        self.masses, self.scales = self.v**2, np.outer(self.v, self.v)
        self.unit = float((bonds * self.scales).mean())
        self.f, self.strengths = (x * self.scales / self.unit for x in (F, bonds))

    def needs(self, missing: np.ndarray) -> np.ndarray:
        """Return the shift that each mode needs, if pairs supply the missing bonds."""
        onsite = missing.diagonal().real
        on_pairs = np.abs(missing - np.diag(onsite)).sum(axis=1)
        return np.asarray(self.unit * (on_pairs - onsite) / self.masses)

    def paired_shift(self, sets: Triples, X: Blocks) -> float:
        return float(self.needs(self.f - sets.adder()(X)).max())
