"""Make nbval compare what is stored, and refuse a chapter that has nothing stored."""

import os

import pytest
from nbval.plugin import IPyNbFile

import minloss.publishing._site.startup  # noqa: F401
from minloss.publishing._site.notebooks import UNATTENDED
from minloss.publishing.page import CHAPTER

# nbval's kernels inherit this, as those of a build do.
os.environ.update(UNATTENDED)


def pytest_collectstart(collector):
    if isinstance(collector, IPyNbFile):
        collector.skip_compare += ("image/svg+xml",)


@pytest.hookimpl(tryfirst=True)  # before the kernel starts
def pytest_runtest_setup(item):
    if not isinstance(item.parent, IPyNbFile):
        return
    os.environ[CHAPTER] = str(item.path)
    if item.cell.execution_count is None:
        pytest.fail("This cell has no stored run to compare with: use `make refresh`.")
