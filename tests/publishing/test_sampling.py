import numpy as np
import pytest
from scipy import stats

from minloss.publishing.sampling import resample


# The maximum of 64 draws has the distribution function of one draw to the power 64.
@pytest.mark.parametrize("law", [stats.norm, stats.expon, stats.uniform])
def test_ranges_of_extremes_are_right_on_average_and_reach_beyond_the_pool(law, rng):
    levels = np.array([0.0005, 0.5, 0.9995])
    pools = law.rvs(size=(15, 3200), random_state=rng)
    found = [np.quantile(resample(p, 64, seed=0).max(axis=1), levels) for p in pools]
    assert np.median(found, axis=0) == pytest.approx(law.ppf(levels ** (1 / 64)), rel=0.12)
    assert np.median(found, axis=0)[-1] > 0.999 * np.median(pools.max(axis=1))


def test_the_median_keeps_its_spread_and_the_tails_are_treated_alike(rng):
    draws = resample(rng.normal(size=3200), 64, seed=0)
    assert np.median(draws, axis=1).std() == pytest.approx(
        np.sqrt(np.pi / 2 / 64), rel=0.12
    )
    assert draws.min(axis=1).mean() == pytest.approx(-draws.max(axis=1).mean(), rel=0.1)


def test_a_small_pool_is_refused():
    with pytest.raises(ValueError, match="at least 1000"):
        resample(np.arange(64), 64, seed=0)
