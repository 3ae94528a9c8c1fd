"""Small targets from the book, from which a reader can start."""

from typing import NamedTuple

import numpy as np

from minloss import models

__all__ = ["Preset", "presets"]


class Preset(NamedTuple):
    target: np.ndarray
    #: A place for each mode, as complex numbers.
    positions: np.ndarray
    #: The hop that is worth changing first, as the modes that it leaves and enters.
    hop: tuple[int, int]
    hint: str
    #: The page that explains the target, within ``book/``.
    chapter: str


def presets() -> dict[str, Preset]:
    """Return the targets by their names."""
    kite = np.array([[0, 0, 1, 0], [1, 0, 0, 0.5], [0, 1.2j, 0, 0], [0, 0, 0.5, 0]])
    sites = np.arange(12)
    return {
        "One-way triangle": Preset(
            models.trimer(),
            _circle(3),
            (1, 2),
            "Turn the phase of the marked hop, and watch the saving come and go.",
            "cost/support-bound",
        ),
        "Two triangles": Preset(
            kite,
            np.array([-1.4, 1j, -1j, 1.4]),
            (1, 2),
            "Both loops pass through the marked hop.",
            "beyond/design-your-own",
        ),
        "Cubic-root chain, 2 cells": _chain(2),
        "Cubic-root chain, 4 cells": _chain(4),
        "Hatano–Nelson chain": Preset(
            models.hatano_nelson(6, right=1, left=0.25),
            sites[:6] + 1.5j * (sites[:6] % 2),
            (2, 3),
            "Without a loop nothing is saved. Draw a hop that closes one.",
            "beyond/literature",
        ),
        "Ring with flux": Preset(
            models.flux_ring(6),
            _circle(6),
            (5, 0),
            "Triples help only if some of them reach across the ring.",
            "beyond/any-support",
        ),
        "Four modes, all coupled": Preset(
            -0.5j * (np.ones((4, 4)) - np.eye(4)),
            _circle(4),
            (0, 1),
            "Each further mode that a reservoir can reach lowers the loss.",
            "cost/support-bound",
        ),
        "Square lattice with flux": Preset(
            models.flux_lattice(4, 3, flux=0.75 * np.pi),
            sites % 4 + 1j * (sites // 4),
            (5, 6),
            "Compare the channels for triples with those for sets of four.",
            "beyond/any-support",
        ),
    }


def _circle(modes: int) -> np.ndarray:
    return 1j * np.exp(2j * np.pi * np.arange(modes) / modes)


def _chain(cells: int) -> Preset:
    cell = np.array([0, 0.5, 0.5]) + 0.28j * cells * np.array([0, 1, -1])
    return Preset(
        models.cubic_root_chain(cells, t=1 / 3, J=2 / 3, gamma=1, phi=np.pi / 2),
        (np.arange(cells)[:, None] + cell).ravel(),
        (1, 2),
        "The paper's chain. Triples do as well as any support, whatever the phase.",
        "cost/open-chains",
    )
