"""Clocks, memory gauges and the table of results."""

import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple


class Run(NamedTuple):
    result: Any
    cpu: float
    wall: float

    def __str__(self) -> str:
        return f"{self.cpu:.3g} s ({self.wall:.3g} s)"


def timed(work: Callable[[], Any], repeats: int = 1) -> Run:
    """Return the run with the median processor time."""
    runs = []
    for _ in range(repeats):
        cpu, wall = time.process_time(), time.perf_counter()
        result = work()
        runs.append(Run(result, time.process_time() - cpu, time.perf_counter() - wall))
    return sorted(runs, key=lambda run: run.cpu)[repeats // 2]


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


def report(what: str, measured: str, goal: str = "", met: bool = True) -> None:
    """Print one line of a Markdown table. A missed goal is shown, and is not an error."""
    print(f"| {what} | {measured} | {goal}{'' if met else ': MISSED'} |", flush=True)


def compare(what: str, slow: Run, quick: Run, goal: float | None = None) -> None:
    cpu, wall = slow.cpu / quick.cpu, slow.wall / quick.wall
    measured = f"{slow} against {quick}: {cpu:.1f}x ({wall:.1f}x)"
    report(what, measured, f"at least {goal}x" if goal else "", cpu >= (goal or 0))
