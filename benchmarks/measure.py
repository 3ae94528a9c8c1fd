"""Clocks, memory gauges and the table of results."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Run(NamedTuple):
    result: Any
    seconds: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s"


def timed(
    work: Callable[[], Any],
    repeats: int = 1,
    clock: Callable[[], float] = time.perf_counter,
) -> Run:
    """Return the run with the median time, which by default is the wall time."""
    runs = []
    for _ in range(repeats):
        start = clock()
        runs.append(Run(work(), clock() - start))
    return median(runs)


def median(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def allocated(work: Callable[[], Any]) -> float:
    """Return the most megabytes that Python and NumPy hold for the work at one time."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def resident() -> float:
    """Return the peak resident megabytes of this process."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def report(what: str, measured: str) -> None:
    """Print one line of a Markdown table."""
    print(f"| {what} | {measured} |", flush=True)


def compare(what: str, first: Run, second: Run) -> None:
    report(what, f"{first} against {second}: {first.seconds / second.seconds:.1f}x")
