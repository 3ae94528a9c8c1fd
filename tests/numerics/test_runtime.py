"""The limit on BLAS threads leaves the user's setting as it was."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import ThreadpoolController

from minloss._numerics.runtime import one_blas_thread

POOLS = ThreadpoolController().select(user_api="blas")
pytestmark = pytest.mark.skipif(not POOLS.info(), reason="this BLAS cannot be controlled")


def threads():
    return {pool["num_threads"] for pool in POOLS.info()}


@pytest.fixture(autouse=True)
def three_threads():
    """Set them as an environment variable would: no thread is left holding the pools."""
    with ThreadPoolExecutor(1) as thread:
        limit = thread.submit(POOLS.limit, limits=3).result()
    yield
    with limit:
        pass


def test_the_limit_nests_and_ends_with_an_error():
    with pytest.raises(ZeroDivisionError), one_blas_thread():
        with one_blas_thread():
            assert threads() == {1}
        assert threads() == {1}
        raise ZeroDivisionError
    assert threads() == {3}


@pytest.mark.parametrize("leaving", [(0, 1), (1, 0)])
def test_calls_that_overlap_leave_the_pools_to_the_user(leaving):
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        calls = [(thread, one_blas_thread()) for thread in (first, second)]
        for thread, call in calls:
            thread.submit(call.__enter__).result()
            assert thread.submit(threads).result() == {1}
        for thread, call in (calls[i] for i in leaving):
            thread.submit(call.__exit__, None, None, None).result()
        assert threads() == {3}
        with POOLS.limit(limits=2):  # while both workers are still alive
            assert threads() == {2}
