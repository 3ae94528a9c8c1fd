"""Measure `synthesize` against other tools, and fail if their answers differ from it.

``python benchmarks/run.py chain dense`` runs some of the benchmarks. Each gets a fresh
process and one BLAS thread. Times are processor time, with wall time in brackets.
"""

import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from measure import Run, allocated, compare, report, resident, timed
from threadpoolctl import threadpool_limits

import minloss as ml
from minloss.targets import loss_matrix


def random_target(modes: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).normal(size=(modes, modes, 2)) @ [1, 1j]


def tuned_chain(modes: int) -> object:
    return ml.models.cubic_root_chain(modes // 3, 1 / 3, 2 / 3, 1, np.pi / 2, sparse=True)


def require_agreement(design: ml.Design, shift: float) -> float:
    scale = abs(loss_matrix(design.target)).max()
    if not (difference := abs(design.shift - shift) / scale) <= 1e-6:
        sys.exit(f"Clarabel finds the shift {shift} for {design}.")
    return difference


def dense() -> None:
    from rivals import all_sets, plain_program

    K = random_target(20)
    ours = timed(partial(ml.synthesize, K, support=3), repeats=5)
    theirs = timed(partial(plain_program, loss_matrix(K).toarray(), all_sets(20, 3)))
    shift, inside = theirs.result
    require_agreement(ours.result, shift)
    compare("20 dense modes: CVXPY with Clarabel", theirs, ours, goal=40)
    # Clarabel reports wall time only. Give it the processor share of the whole run.
    alone = Run(shift, inside * theirs.cpu / theirs.wall, inside)
    compare("20 dense modes: Clarabel alone", alone, ours, goal=3)
    targets = [random_target(20, seed) for seed in range(1, 11)]
    times = [timed(partial(ml.synthesize, K, support=3)).cpu for K in targets]
    spread = f"{min(times):.2g} to {max(times):.2g} s, median {np.median(times):.2g} s"
    report("20 dense modes: ten more targets", spread)


def large() -> None:
    run, peak = timed(partial(ml.synthesize, random_target(60), support=3)), resident()
    report("60 dense modes", f"{run}, {peak:.0f} MB resident", "under 2 GB", peak < 2000)


def chain() -> None:
    K = tuned_chain(3000)
    theirs = timed(partial(np.linalg.eigh, loss_matrix(K, 1.0).toarray()))
    for support in (2, 3):
        ours = timed(partial(ml.synthesize, K, support=support), repeats=5)
        compare(f"3,000-mode chain, support {support}: dense `eigh`", theirs, ours, goal=50)


def scaling() -> None:
    for support in (2, 3):
        jobs = [
            partial(ml.synthesize, tuned_chain(modes), support=support)
            for modes in (9000, 90000)
        ]
        short, long = (timed(job, repeats=3) for job in jobs)
        what, ratio = f"90,000 against 9,000 modes, support {support}", long.cpu / short.cpu
        measured = f"{long} against {short}: {ratio:.1f}x ({long.wall / short.wall:.1f}x)"
        report(f"{what}: time", measured, "at most 15x", ratio <= 15)
        low, high = map(allocated, jobs)
        measured = f"{high:.0f} MB against {low:.1f} MB: {high / low:.1f}x"
        report(f"{what}: memory", measured, "at most 15x", high <= 15 * low)


def agreement() -> None:
    from rivals import all_sets, plain_program

    rng, differences = np.random.default_rng(0), []
    for seed in range(4):
        K, row = random_target(7, seed), random_target(7, seed)[:2]
        thin = K * (rng.random((7, 7)) < 0.5)
        for target in (K, K.real, 1j * K.real, thin, -0.5j * row.conj().T @ row):
            support = 3 + seed % 2
            shift, _ = plain_program(loss_matrix(target).toarray(), all_sets(7, support))
            design = ml.synthesize(target, support=support)
            differences.append(require_agreement(design, shift))
        sets = [(0, 1, 2), (1, 2, 3, 4), (0, 4), (0, 3, 5), (2, 5, 6)]
        K = K * sum(np.outer(*[np.isin(range(7), modes)] * 2) for modes in sets)
        shift, _ = plain_program(loss_matrix(K).toarray(), sets)
        differences.append(require_agreement(ml.synthesize(K, allowed=sets), shift))
    what = f"{len(differences)} small targets: difference from Clarabel"
    report(what, f"{max(differences):.0e} of the scale", "at most 1e-6")


def decision() -> None:
    from toqito.matrix_props import factor_width

    # Near a rank-one pattern the threshold is well above the unrestricted one, so the
    # loss matrices on both sides of it are positive definite, as toqito requires.
    for modes in (5, 6):
        K = -0.5j * np.ones((modes, modes)) + 0.05 * random_target(modes)
        ours = timed(partial(ml.synthesize, K, support=3), repeats=5)
        for excess in (-0.05, 0.05):
            loss = loss_matrix(K, ours.result.shift + excess).toarray()
            theirs = timed(partial(factor_width, loss, 3))
            if theirs.result["feasible"] != (excess > 0):
                sys.exit(f"toqito disagrees at {excess:+} from {ours.result}.")
            side = "above" if excess > 0 else "below"
            compare(
                f"{modes} modes: toqito agrees, 0.05 {side} the threshold", theirs, ours
            )


BENCHMARKS: dict[str, Callable[[], None]] = {
    job.__name__: job for job in (dense, large, chain, scaling, agreement, decision)
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}, not {', '.join(sorted(unknown))}.")
    if len(names) == 1:
        warnings.filterwarnings("ignore", message=".*too many subexpressions")
        with threadpool_limits(1):
            BENCHMARKS[names[0]]()
        return
    print("| Work | Measured | Goal |\n| --- | --- | --- |", flush=True)
    for name in names or BENCHMARKS:
        if status := subprocess.call([sys.executable, __file__, name]):
            sys.exit(status)


if __name__ == "__main__":
    main(sys.argv[1:])
