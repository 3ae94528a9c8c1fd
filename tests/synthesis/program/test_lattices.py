"""Finite lattices, with no list of allowed sets."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import linalg
from scipy.sparse.csgraph import shortest_path

import minloss as ml
from minloss import bloch, models
from minloss.synthesis._dense import descent
from minloss.synthesis._program import families, search

pytestmark = pytest.mark.filterwarnings("error")
TORUS = {(1, 0): 1, (-1, 0): 0.5, (0, 1): 1, (0, -1): 0.5}


def lowest_block(design, sets):
    Q, sets = design.witness.toarray(), np.array(list(sets))
    return np.linalg.eigvalsh(Q[sets[:, :, None], sets[:, None]]).min()


@pytest.mark.parametrize("cells", [27, 200])
@pytest.mark.parametrize(
    ("hops", "channels"), [((1 / 3, 2 / 3, 1, np.pi / 2), 2), ((0.4, 0.8, 1.5, 1), 4)]
)
def test_the_cubic_root_ring_needs_no_more_channels_than_in_the_paper(
    cells, hops, channels
):
    design = ml.synthesize(models.cubic_root_chain(cells, *hops, periodic=True), support=3)
    t, J, *rest = hops
    assert design.shift == pytest.approx(
        ml.unrestricted_threshold(models.trimer(t + J, *rest))
    )
    assert design.jumps.shape[0] <= channels * cells


@pytest.mark.parametrize(
    ("target", "shift"),
    [
        (models.flux_lattice(9, 9, 0.75 * np.pi), 2.748015),
        (bloch.tile(TORUS, (10, 10), periodic=True), 2 * np.cos(np.pi / 10)),
        (models.flux_lattice(9, 9, 0.2 * np.pi), None),
    ],
    ids=["strong flux", "torus", "weak flux"],
)
def test_a_lattice_past_the_whole_program_is_proved_on_all_triples(target, shift):
    design = ml.synthesize(target, support=3)
    assert design.optimal
    assert design.lower_bound == pytest.approx(shift or design.shift, abs=1e-6)
    assert lowest_block(design, combinations(range(target.shape[0]), 3)) > -1e-13


def test_the_search_finds_what_the_whole_program_finds(gaussian, rng, monkeypatch):
    bonds = models.flux_lattice(4, 5) != 0
    targets = [bonds * gaussian(20, 20), bonds * np.exp(0.4j * rng.normal(size=(20, 20)))]
    wanted = [ml.synthesize(K, allowed=combinations(range(20), 3)).shift for K in targets]
    monkeypatch.setattr(families, "MAX_DENSE", 12)
    assert [ml.synthesize(K, support=3).shift for K in targets] == pytest.approx(
        wanted, abs=1e-6
    )


def test_a_gap_that_stays_open_is_shown_with_a_true_bound(monkeypatch):
    K = models.flux_lattice(9, 9, 0.2 * np.pi)
    monkeypatch.setattr(search, "BUDGET", 0)
    with pytest.warns(UserWarning, match="not proved optimal"):
        design = ml.synthesize(linalg.block_diag(K, models.trimer()), support=3)
    assert ml.unrestricted_threshold(K) - 1e-12 <= design.lower_bound < design.shift - 1e-3
    assert lowest_block(design, combinations(range(84), 3)) > -1e-13
    assert "not proved optimal" in repr(design) and "not proved" in design._repr_markdown_()
    with pytest.raises(ml.VerificationError, match="shift differs"):
        replace(design, optimal=True).verify()


@pytest.mark.parametrize(("support", "reach"), [(3, 1), (3, 2), (4, 2), (4, 3), (None, 2)])
def test_reach_is_the_same_as_listing_the_sets(gaussian, support, reach):
    K = (models.flux_lattice(3, 4) + np.eye(12, k=-4) != 0) * gaussian(12, 12)
    hops = shortest_path(K != 0, directed=False)
    sets = [
        s
        for width in range(2, 1 + (support or 9))
        for s in combinations(range(12), width)
        if hops[np.ix_(s, s)].max() <= reach
    ]
    design = ml.synthesize(K, support=support, reach=reach)
    assert design.shift == pytest.approx(ml.synthesize(K, allowed=sets).shift, abs=1e-6)
    assert all(
        tuple(np.flatnonzero(b)) in sets
        for b in design.jumps.toarray()
        if (b != 0).sum() > 1
    )
    both = ml.synthesize(K, support=support, reach=reach, allowed=[range(12)])
    assert both.shift == pytest.approx(design.shift, abs=1e-6)


def test_range_is_a_resource_on_a_frustrated_ring():
    ring = models.flux_ring(100)
    near, free = ml.synthesize(ring, support=3, reach=5), ml.synthesize(ring, support=3)
    assert [near.shift, free.shift] == pytest.approx([2, 2 * np.cos(np.pi / 100)])
    with pytest.raises(ml.VerificationError, match="beyond the reach"):
        replace(free, reach=5).verify()
    with pytest.raises(ml.VerificationError, match="positive"):
        replace(near, reach=None).verify()
    with pytest.raises(ValueError, match="`reach`"):
        ml.synthesize(ring, reach=0)


def test_a_refusal_gives_the_cheap_bounds():
    with pytest.raises(ValueError, match=r"size limit.*between 200 and 400,"):
        ml.synthesize(-0.5j * (np.ones((401, 401)) - np.eye(401)), support=3)


def test_the_bounds_of_a_refusal_are_true(gaussian, monkeypatch):
    for diagonal in (0, 3, 30):
        K = -1j * np.ones((7, 7)) + 0.1 * gaussian(7, 7) + diagonal * np.diag(gaussian(7))
        shift = ml.synthesize(K, support=3).shift
        with monkeypatch.context() as patch, pytest.raises(ValueError) as refusal:
            patch.setattr(families, "MAX_DENSE", 5)
            patch.setattr(descent, "MAX_MODES", 5)
            ml.synthesize(K, support=3)
        low, high = str(refusal.value).split("between ")[1].split(",")[0].split(" and ")
        assert float(low) - 1e-4 <= shift <= float(high) + 1e-4


def test_large_onsite_loss_does_not_pass_a_gap_off_as_closed(monkeypatch):
    K = -1j * np.triu(np.ones((4, 4)), 1) * np.exp(1j * np.eye(4, k=1) * [0, 1, 0, 0])
    K[3, 3] = -4.9e5j
    assert ml.synthesize(K, support=3).shift < ml.synthesize(K[:3, :3]).shift + 0.03
    monkeypatch.setattr(search, "BUDGET", 0)
    lossy = models.flux_lattice(9, 9, 0.2 * np.pi) - 1e6j * np.eye(81)
    with pytest.warns(UserWarning, match="not proved optimal"):
        ml.synthesize(lossy, support=3)
