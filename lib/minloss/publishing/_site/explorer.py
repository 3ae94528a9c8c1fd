"""The data behind the front page's explorer, computed by the library at each build."""

import json
from typing import Any

import numpy as np

from minloss import bloch, models, targets
from minloss.phase_diagram import cubic_root_thresholds

PHASES = np.linspace(-0.5, 1.5, 41)  # in units of pi
HOPS = np.linspace(0.1, 2, 20)  # in units of S
MOMENTA = np.linspace(0, np.pi, 6)


def script() -> str:
    """Return the data as JavaScript, which a page can load from a file as well."""
    frames = [[_frame(gamma, np.pi * turns) for turns in PHASES] for gamma in HOPS]
    data = {
        "phases": PHASES.round(3).tolist(),
        "hops": HOPS.round(3).tolist(),
        "frames": frames,
    }
    return f"window.minlossExplorer = {json.dumps(data, separators=(',', ':'))};\n"


def _frame(gamma: float, phi: float) -> dict[str, Any]:
    lattice = models.cubic_root_bloch(1 / 3, 2 / 3, gamma, phi)
    blocks = [bloch.symbol(lattice, k) for k in MOMENTA]
    return {
        "thresholds": np.round(cubic_root_thresholds(1, gamma, phi), 6).tolist(),
        "spectrum": _hundredths(np.linalg.eigvals(blocks).ravel()),
        # Every other momentum is an average of rephased copies of k = 0, so lies inside.
        "range": _hundredths(targets.numerical_range(blocks[0], points=48)),
    }


def _hundredths(points: np.ndarray) -> list[int]:
    return np.round(100 * np.c_[points.real, points.imag]).astype(int).ravel().tolist()
