"""A search may stop once its two bounds are as close as the user asks."""

import numpy as np
import pytest

import minloss as ml
from minloss import models
from minloss.synthesis._program import interior, search

pytestmark = pytest.mark.filterwarnings("error")
TRIANGULAR = {(1, 0): -1j, (0, 1): -1j, (1, 1): -1j}
BOTH = [(ml.synthesize, models.trimer()), (ml.synthesize_bloch, TRIANGULAR)]


@pytest.fixture
def programs(monkeypatch):
    solved, solve = [], interior.solve
    monkeypatch.setattr(interior, "solve", lambda *x: solved.append(x) or solve(*x))
    return solved


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_lattice_stops_early_in_the_units_of_the_target(programs, unit):
    K = unit * models.flux_lattice(9, 9, 0.2 * np.pi)
    design = ml.synthesize(K, support=3, tolerance=0.05 * unit)
    assert 1e-4 * unit < design.shift - design.lower_bound <= 0.05 * unit
    assert len(programs) == 1 and not design.optimal


def test_an_infinite_lattice_stops_at_pairs_if_they_will_do(programs):
    design = ml.synthesize_bloch(TRIANGULAR, support=3, tolerance=3.1)
    assert (design.lower_bound, design.shift) == pytest.approx((3, 6))
    assert not programs and not design.optimal
    assert ml.synthesize_bloch(TRIANGULAR, support=3, tolerance=2.9).optimal


def test_a_tolerance_that_is_missed_gives_a_warning(gaussian, monkeypatch):
    with pytest.warns(UserWarning, match="more than the tolerance of 1e-18"):
        assert ml.synthesize(gaussian(6, 6) - 3j, support=3, tolerance=1e-18).optimal
    monkeypatch.setattr(search, "BUDGET", 0)
    with pytest.warns(UserWarning, match="not proved optimal"):
        ml.synthesize(models.flux_lattice(9, 9, 0.2 * np.pi), support=3, tolerance=1e-5)


@pytest.mark.parametrize("bad", [0, -1e-3, np.nan, np.inf, "1e-3", 1j, True, [1, 2]])
@pytest.mark.parametrize(("solver", "target"), BOTH)
def test_a_bad_tolerance_is_named(solver, target, bad):
    with pytest.raises((TypeError, ValueError), match="`tolerance`"):
        solver(target, support=3, tolerance=bad)
