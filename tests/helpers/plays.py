"""A reader's change to each chapter's cell to play with, as the old text and the new."""

from minloss.publishing._site import notebooks

PLAYS = {
    "index": ("[0, 1j, 0]", "[0, -0.6 + 0.8j, 0]"),
    "try": ("(1, 2, 1, 0.5)", "(1, 2, 0.7, 0.2)"),
    "master-equation": ("[0.0, 0.5, 0.0]", "[3.0, 0.1, 0.7]"),
    "passivity": ("cells=2, t=0.5", "cells=3, t=0.1"),
    "pair-reservoirs": ("my_target[1:, 0] = 1", "my_target[2:, :2] = 0.4"),
    "support-bound": ("np.ones((4, 4)) - np.eye(4)", "np.ones((5, 5))"),
    "phase-chain": ("sp.I * eta / 2, 0, 0)", "sp.I * eta / 2, 0, -sp.I * eta)"),
    "open-chains": ("cells=6, t=1 / 3", "cells=2, t=0.9"),
    "real-phase": ("1 - sp.I / 4, 0, 0", "0, sp.I / 3, 2"),
    "yield": ("3.0", "0.4"),
    "witness": ("cells=6, t=1 / 3", "cells=2, t=0.8"),
    "counts": ("(320,", "(linewidths[-1],"),
    "connected-device": ("forecast(8, 20,", "forecast(4, 50,"),
    "noisy-devices": ("my_set = 0", "my_set = 49"),
    "bandwidth": ("my_error = 0.03", "my_error = 0.1"),
    "prescribed-dynamics": ("= 1.0", "= 1.5"),
    "endpoint-control": ("= 0.99", "= 0.9"),
    "local-factors": ("2: [[0.3j, 0]", "3: [[0.7, 1]"),
    "liouvillian": ("cells=2, t=0.5", "cells=1, t=2"),
    "clock-sector": ("p=5, cells=2", "p=4, cells=1"),
    "exceptional-points": ("[[0, 1, 1], [0, 0, 2], [0, 0, 0]]", "[[0, 3], [0, 0]]"),
    "slow-roots": ("Delta, -Delta)", "Delta * x, -Delta * x)"),
    "robustness": ("(6, 0.3, 0.1, 1)", "(4, 0.6, 0.3, 0)"),
    "any-support": ("flux=np.pi / 2", "flux=2.5"),
    "lattices": ("Fraction(1, 3)", "Fraction(2, 7)"),
    "literature": ("1.5 + 0.8", "1.5j + 0.1"),
    "schedules": ("radius=0.5, period=10", "radius=1.5, period=4"),
    "cheaper-certificate": ("(1_000_000,", "(20_000,"),
    "fewer-auxiliaries": ("= 0.03", "= 0.1"),
    "proved-bounds": ("linewidth=500, time=1", "linewidth=30, time=2"),
    "design-your-own": ("[0, 1.2j, 0, 0]", "[0, 0.9j, 0, 0.1]"),
}


def played(path):
    """Return a chapter in which the reader has made that change."""
    chapter, (old, new) = notebooks.read(path), PLAYS[path.stem]
    [cell] = [c for c in chapter.cells if "parameters" in c.metadata.get("tags", [])]
    assert cell.source.count(old) == 1 and old != new
    cell.source = cell.source.replace(old, new)
    return chapter
