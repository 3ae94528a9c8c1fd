"""The same threshold from a general solver, called directly and in its quickest form."""

import time
from collections.abc import Callable, Hashable, Sequence
from itertools import combinations, combinations_with_replacement
from typing import Any

import clarabel
import numpy as np
from scipy import sparse


def witness_program(
    F: Callable[[Any, Any], complex],
    sets: Sequence[Sequence[Any]],
    *,
    entry: Callable[[Any, Any], Hashable] = lambda s, t: (s, t),
    method: str = "qdldl",
) -> tuple[float, float]:
    """Return the least shift by Clarabel, and the seconds that Clarabel itself took.

    It minimises ``Tr(QF)`` over witnesses, with each complex block as a real one of twice
    the size. The sets are sorted. On a lattice, ``entry`` names a pair up to translation.
    """
    unknowns: dict[Hashable, int] = {}
    costs, traces, terms, row = [], [], [], 1
    for members in sets:
        q = len(members)
        for j in range(2 * q):
            for i in range(j + 1):
                a, b, imaginary = i % q, j % q, i < q <= j
                s, t = members[min(a, b)], members[max(a, b)]
                if not (imaginary and a == b):
                    if (key := (entry(s, t), imaginary)) not in unknowns:
                        unknowns[key] = len(unknowns)
                        part = np.imag if imaginary else np.real
                        costs.append(part(F(s, t)) * (1 if a == b else 2))
                        traces += [(0, unknowns[key], 1.0)] * (a == b)
                    sign = -1 if imaginary and a < b else 1
                    terms.append((row, unknowns[key], -sign * (1 if i == j else 2**0.5)))
                row += 1
    rows, columns, values = zip(*traces, *terms, strict=True)
    A = sparse.csc_matrix((values, (rows, columns)), (row, len(unknowns)))
    cones = [clarabel.ZeroConeT(1), *(clarabel.PSDTriangleConeT(2 * len(s)) for s in sets)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, method
    # A diagonal of order one suits Clarabel's tolerances better than a trace of one.
    P, b = sparse.csc_matrix((len(unknowns),) * 2), len(traces) * np.eye(1, row)[0]
    start = time.perf_counter()
    solution = clarabel.DefaultSolver(P, np.array(costs), A, b, cones, settings).solve()
    return -solution.obj_val / len(traces), time.perf_counter() - start


def least_shift(
    F: np.ndarray, sets: Sequence[Sequence[int]], **options: Any
) -> tuple[float, float]:
    return witness_program(lambda a, b: F[a, b], [sorted(s) for s in sets], **options)


def by_scs(F: np.ndarray, **settings: Any) -> tuple[float, float]:
    """Return the least shift for triples by SCS, and the processor time that SCS took.

    The unknowns are the real parts of the witness on and below the diagonal, and the
    imaginary parts above it. A complex cone lists its lower triangle column by column.
    """
    import scs

    n, sets = len(F), np.array(all_sets(len(F), 3)).T
    places, factors = [], []
    for j, i in combinations_with_replacement(range(3), 2):
        real, imaginary = n * sets[i] + sets[j], n * sets[j] + sets[i]
        places += [real] if i == j else [real, imaginary]
        factors += [-1.0] if i == j else [-(2**0.5)] * 2
    columns = np.r_[np.arange(n) * (n + 1), np.transpose(places).ravel()]
    rows = np.r_[np.zeros(n, int), 1 + np.arange(9 * sets.shape[1])]
    values = np.r_[np.ones(n), np.tile(factors, sets.shape[1])]
    A = sparse.csc_matrix((values, (rows, columns)))
    c = 2 * np.tril(F.real) - np.diag(F.real.diagonal()) + 2 * np.triu(F.imag.T)
    data = {"A": A, "b": n * np.eye(1, A.shape[0])[0], "c": c.ravel()}
    cone = {"z": 1, "cs": [3] * sets.shape[1]}
    start = time.process_time()
    solution = scs.SCS(data, cone, verbose=False, **settings).solve()
    return -solution["info"]["pobj"] / n, time.process_time() - start


def all_sets(modes: int, support: int) -> list[tuple[int, ...]]:
    return list(combinations(range(modes), support))


def connected_triples(F: np.ndarray) -> list[tuple[int, ...]]:
    around = [set(np.flatnonzero(row).tolist()) - {a} for a, row in enumerate(F)]
    found = {
        tuple(sorted((a, *pair)))
        for a, near in enumerate(around)
        for pair in combinations(near, 2)
    }
    return sorted(found)
