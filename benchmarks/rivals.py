"""The same threshold from general tools, written as a user would write it."""

from itertools import combinations

import cvxpy as cp
import numpy as np


def plain_program(F: np.ndarray, sets: list[tuple[int, ...]]) -> tuple[float, float]:
    """Return the least shift by CVXPY and Clarabel, and the seconds inside Clarabel."""
    one, shift = np.eye(len(F)), cp.Variable()
    blocks = [cp.Variable((len(modes), len(modes)), hermitian=True) for modes in sets]
    total = sum(one[:, s] @ X @ one[s, :] for s, X in zip(sets, blocks, strict=True))
    constraints = [total == shift * one + F, *(X >> 0 for X in blocks)]
    problem = cp.Problem(cp.Minimize(shift), constraints)
    problem.solve(solver=cp.CLARABEL, max_threads=1)
    return float(shift.value), problem.solver_stats.solve_time


def all_sets(modes: int, support: int) -> list[tuple[int, ...]]:
    return list(combinations(range(modes), support))
