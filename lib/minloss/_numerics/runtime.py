"""Progress bars and BLAS threads, for long computations."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")

#: Seconds before a progress bar appears.
DELAY = 2.0

_TURN = threading.RLock()


def progress(steps: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """Show a bar while a slow loop runs. ``TQDM_DISABLE=1`` turns it off."""
    try:
        from tqdm import tqdm
    except ImportError:
        return steps
    return tqdm(steps, desc=what, total=total, delay=DELAY, leave=False)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Use one BLAS thread: on small matrices more are slower, and can round differently.

    Most pools serve the whole process. One that already has a single thread is left alone,
    so of several calls that overlap, only the one that saw the user's setting restores it.
    """
    limit = ExitStack()
    try:
        with _TURN:
            wide = [
                pool["filepath"] for pool in _pools().info() if pool["num_threads"] != 1
            ]
            if wide:
                limit.enter_context(_pools().select(filepath=wide).limit(limits=1))
        yield
    finally:
        with _TURN:
            limit.close()


@cache
def _pools() -> ThreadpoolController:
    """Find NumPy's BLAS and SciPy's. Apple's Accelerate cannot be controlled."""
    import_module("scipy.linalg")
    return ThreadpoolController().select(user_api="blas")
