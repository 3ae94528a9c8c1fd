"""Orders in which to eliminate modes so that each has few neighbours left."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import combinations

from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from minloss._linalg import off_diagonal

Graph = dict[int, set[int]]


def narrow_order(F: sparse.csr_array, support: int, last: set[int]) -> list[int] | None:
    """Return an order in which every row of the factor has at most ``support`` modes.

    The search is complete for support three and for chordal graphs, and there it
    ends each component on its mode in ``last``. Otherwise it is a heuristic.
    """
    for order in _candidates(F, support, last):
        graph = _graph(F)
        if all(len(_remove(graph, mode)) < support for mode in order) and not graph:
            return order
    return None


def _candidates(F: sparse.csr_array, support: int, last: set[int]) -> Iterator[list[int]]:
    yield _least_fill(_graph(F), support, last)
    yield list(range(F.shape[0]))
    yield reverse_cuthill_mckee(abs(F), symmetric_mode=True).tolist()


def _graph(F: sparse.csr_array) -> Graph:
    return dict(enumerate(map(set, off_diagonal(F).tolil().rows)))


def _remove(graph: Graph, mode: int) -> set[int]:
    """Eliminate a mode, which couples its neighbours to each other, and return them."""
    neighbours = graph.pop(mode)
    for other in neighbours:
        graph[other] |= neighbours
        graph[other] -= {mode, other}
    return neighbours


def _least_fill(graph: Graph, support: int, last: set[int]) -> list[int]:
    """Keep removing the narrow mode that adds the fewest couplings, while there is one."""
    queue: list[tuple[bool, int, int]] = []
    order = []

    def missing(mode: int) -> list[tuple[int, int]]:
        return [(a, b) for a, b in combinations(graph[mode], 2) if b not in graph[a]]

    def priority(mode: int) -> tuple[bool, int, int] | None:
        if mode not in graph or len(graph[mode]) >= support:
            return None
        return (mode in last, len(missing(mode)), mode)

    def offer(modes: Iterable[int]) -> None:
        for entry in filter(None, map(priority, modes)):
            heapq.heappush(queue, entry)

    offer(graph)
    while queue:
        entry = heapq.heappop(queue)
        mode = entry[-1]
        if entry == priority(mode):  # otherwise the entry is out of date
            added = missing(mode)
            order.append(mode)
            offer(_remove(graph, mode).union(*(graph[a] & graph[b] for a, b in added)))
    return order
