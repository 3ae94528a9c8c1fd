import sys
from dataclasses import replace

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy import linalg, sparse

import minloss as ml

K = ml.models.cubic_root_chain(2, 1 / 3, 2 / 3, 1, np.pi / 2)
PAIRS, TRIPLES = (ml.synthesize(K, support=q) for q in (2, 3))
Q = PAIRS.witness
STRETCHED = Q + 0.01 * (Q - sparse.diags_array(Q.diagonal()))
ARCS = [(a, (a + 1) % 6, (a + 2) % 6) for a in range(6)]
RING = ml.synthesize(ml.models.flux_ring(6), allowed=ARCS)
FULL = ml.synthesize(-0.5j * np.ones((6, 6)), support=3)


@pytest.mark.parametrize(
    ("design", "changes", "fault"),
    [
        (TRIPLES, {"shift": 1 - 1e-8}, "jumps miss"),
        (TRIPLES, {"shift": np.nan}, "jumps miss"),
        (TRIPLES, {"jumps": TRIPLES.jumps.conj()}, "jumps miss"),
        (TRIPLES, {"jumps": TRIPLES.jumps[1:]}, "jumps miss"),
        (TRIPLES, {"jumps": TRIPLES.jumps * np.nan}, "jumps miss"),
        (TRIPLES, {"jumps": TRIPLES.jumps[:, 1:]}, "has 6 modes"),
        (TRIPLES, {"support": 2}, "reaches 3 modes"),
        (TRIPLES, {"hamiltonian": -TRIPLES.hamiltonian}, "Hamiltonian"),
        (TRIPLES, {"lower_bound": 1 + 1e-8}, "lower bound"),
        (PAIRS, {"witness": 2 * Q}, "trace"),
        (PAIRS, {"witness": Q * np.nan}, "trace"),
        (PAIRS, {"witness": STRETCHED}, "positive"),
        (PAIRS, {"witness": sparse.triu(Q, format="csr")}, "positive"),
        # A valid pair design is neither proved nor optimal among three-mode designs.
        (PAIRS, {"support": 3}, "positive"),
        (PAIRS, {"support": None}, "positive"),
        (PAIRS, {"witness": TRIPLES.witness, "lower_bound": 1.0}, "shift differs"),
        (RING, {"allowed": ARCS[2:]}, r"modes \[1, 2\], which no allowed set holds"),
        (RING, {"allowed": [*ARCS, (0, 2, 4)]}, "positive"),
        (RING, {"allowed": None, "support": 3}, "positive"),
        (FULL, {"support": 4}, "positive"),
    ],
)
def test_verify_finds_each_fault(design, changes, fault):
    with pytest.raises(ml.VerificationError, match=fault):
        replace(design, **changes).verify()


# The one-particle block of the Lindblad state is the target's, damped by the shift.
@pytest.mark.parametrize("design", [PAIRS, TRIPLES])
def test_qutip_runs_the_target(design):
    H, c_ops = design.to_qutip()
    options = {"atol": 1e-12, "rtol": 1e-10}
    rho = qutip.mesolve(H, qutip.basis(7, 1), [0, 1], c_ops, options=options).states[-1]
    psi = linalg.expm(-1j * K)[:, 0] * np.exp(-design.shift / 2)
    expected = linalg.block_diag(1 - np.vdot(psi, psi), np.outer(psi, psi.conj()))
    assert_allclose(rho.full(), expected, atol=1e-8)


def test_a_missing_qutip_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "qutip", None)
    with pytest.raises(ImportError, match="pip install qutip"):
        PAIRS.to_qutip()


def test_the_summaries_show_both_bounds_and_the_restrictions():
    assert repr(RING).startswith(
        "Design(modes=6, support=None, allowed=<6 sets>, channels=6"
    )
    header, _, values = RING._repr_markdown_().splitlines()
    assert "shift attained | proved lower bound" in header
    assert values == "| 6 | within 6 allowed sets | 6 | 2 | 2 |"
