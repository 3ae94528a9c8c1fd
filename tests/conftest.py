import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def gaussian(rng):
    """Draw complex Gaussian arrays of a given shape."""
    return lambda *shape: rng.normal(size=(*shape, 2)) @ [1, 1j]
