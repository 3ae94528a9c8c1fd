import sys

import numpy as np
import pytest
from lattices import KAGOME, PYROCHLORE
from matplotlib.figure import Figure

import minloss as ml

RING = ml.synthesize(ml.models.flux_ring(7), support=3)
CIRCLE = np.exp(2j * np.pi * np.arange(7) / 7)


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("positions", [CIRCLE, np.c_[CIRCLE.real, CIRCLE.imag].tolist()])
def test_each_patch_covers_the_modes_of_its_channel(ax, positions):
    assert ml.draw(RING, positions, ax=ax) is ax
    points = np.c_[CIRCLE.real, CIRCLE.imag]
    covered = [patch.get_path().contains_points(points) for patch in ax.patches]
    assert np.array_equal(covered, RING.jumps.toarray() != 0)


@pytest.mark.parametrize(
    "target",
    [[[1j]], np.zeros((4, 4)), np.ones((2, 2)), ml.models.root_chain(3, 4, 1, 1, 1)],
)
def test_the_default_layout_keeps_the_modes_apart(ax, target):
    ml.draw(ml.synthesize(target, support=3), ax=ax)
    z = np.asarray(ax.collections[-1].get_offsets()) @ [1, 1j]
    assert len(z) == len(target)
    assert (np.abs(z[:, None] - z) + np.eye(len(z))).min() > 0.5


def test_the_key_names_the_colour_of_each_width(ax):
    rows = np.array([[1, 0, 0, 0, 0, 0, 0], [0, 1, 1, 1, 1, 1, 1]])
    ml.draw(ml.synthesize(-0.5j * rows.T @ rows), ax=ax)
    key = {
        patch.get_label(): patch.get_facecolor()[:3]
        for patch in ax.get_legend().get_patches()
    }
    assert list(key) == ["1 mode", "5 or more"]
    assert {patch.get_facecolor()[:3] for patch in ax.patches} == set(key.values())


def test_bad_input_is_named(ax):
    with pytest.raises(ValueError, match=r"`positions`.*each of the 7 modes"):
        ml.draw(RING, CIRCLE[1:], ax=ax)
    with pytest.raises(TypeError, match="`design`"):
        ml.draw(np.eye(3))


def test_a_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        ml.draw(RING)


@pytest.mark.parametrize("family", [0, 1])
def test_a_bulk_design_is_drawn_one_family_at_a_time(ax, family):
    ml.draw(ml.synthesize_bloch(KAGOME, support=3), ax=ax, family=family)
    points = np.asarray(ax.collections[-1].get_offsets())
    covered = [points[patch.get_path().contains_points(points)] for patch in ax.patches]
    sides = [abs((p - np.roll(p, 1, axis=0)) @ [1, 1j]) for p in covered]
    assert len(covered) > 8 and np.allclose(sides, sides[0][0])
    assert f"family {family}" in ax.get_legend().get_title().get_text()


def test_a_finite_design_has_a_family_for_each_shape(ax):
    design = ml.synthesize(ml.models.flux_lattice(5, 5, 2.3), support=3)
    for family in range(4):
        ml.draw(design, list(np.ndindex(5, 5)), ax=ax, family=family)
    assert len(ax.patches) == design.jumps.shape[0]
    with pytest.raises(ValueError, match="number of families, 4"):
        ml.draw(design, list(np.ndindex(5, 5)), ax=ax, family=4)


def test_three_dimensions_need_a_projection(ax):
    design = ml.synthesize_bloch(PYROCHLORE, support=4)
    with pytest.raises(ValueError, match="`vectors`"):
        ml.draw(design, ax=ax)
    assert ml.draw(design, ax=ax, vectors=[1, 1j, 0.4 + 0.3j]).patches


def test_a_schedule_is_its_shift_against_time(ax):
    schedule = ml.synthesize_schedule([[[0.5j]], [[2j]]], [1, 3])
    assert ml.draw(schedule, ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[1, 1], [3, 4]]
    assert ax.get_legend().get_texts()[0].get_text() == "support any: total 5"
    with pytest.raises(ValueError, match=r"`family`.*schedule\.designs"):
        ml.draw(schedule, ax=ax, family=0)
