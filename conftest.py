"""Make nbval compare what is stored, and refuse a chapter that has nothing stored."""

import os

import pytest
from nbval.plugin import IPyNbFile

# The kernels inherit this, which keeps progress bars out of the compared outputs.
os.environ["TQDM_DISABLE"] = "1"


def pytest_collectstart(collector):
    if isinstance(collector, IPyNbFile):
        collector.skip_compare += ("image/svg+xml",)


def pytest_runtest_setup(item):
    if isinstance(item.parent, IPyNbFile) and item.cell.execution_count is None:
        pytest.fail("This cell has no stored run to compare with: use `make refresh`.")
