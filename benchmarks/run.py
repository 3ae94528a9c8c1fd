"""Measure `synthesize` against other tools, and fail if their answers differ from it.

``python benchmarks/run.py chain dense`` runs some of the benchmarks. Each gets a fresh
process, with the BLAS threads that a user gets by default.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from measure import Run, allocated, compare, median, report, resident, timed

import minloss as ml
from minloss.targets import loss_matrix

HERE = os.path.dirname(os.path.abspath(__file__))
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def random_target(modes: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).normal(size=(modes, modes, 2)) @ [1, 1j]


def tuned_chain(modes: int) -> object:
    return ml.models.cubic_root_chain(modes // 3, 1 / 3, 2 / 3, 1, np.pi / 2, sparse=True)


def require_agreement(design: ml.Design, shift: float) -> float:
    scale = abs(loss_matrix(design.target)).max()
    if not (difference := abs(design.shift - shift) / scale) <= 1e-6:
        sys.exit(f"Clarabel finds the shift {shift} for {design}.")
    return difference


def flux_lattice(side: int) -> Any:
    return ml.models.flux_lattice(side, side, 0.75 * np.pi, sparse=True)


def on_one_thread(make: Callable[[int], Any], size: int, repeats: int) -> Run:
    """Time a synthesis in a process whose BLAS has one thread from the start."""
    code = f"from run import *; print(triples({make.__name__}({size}), {repeats}).seconds)"
    env = os.environ | dict.fromkeys(THREADS, "1")
    return Run(
        None,
        float(subprocess.check_output([sys.executable, "-c", code], env=env, cwd=HERE)),
    )


def triples(K: Any, repeats: int = 1) -> Run:
    return timed(partial(ml.synthesize, K, support=3), repeats)


def against_clarabel(
    what: str,
    make: Callable[[int], Any],
    size: int,
    sets: Callable[[np.ndarray], Any],
    repeats: int,
) -> None:
    from rivals import least_shift

    K = make(size)
    F = loss_matrix(K).toarray()
    found = {way: Run(*least_shift(F, sets(F), method=way)) for way in ("qdldl", "faer")}
    quickest = min(found, key=lambda way: found[way].seconds)
    # The machine's speed drifts, so the three take turns.
    rounds = [
        (
            Run(*least_shift(F, sets(F), method=quickest)),
            triples(K, repeats),
            on_one_thread(make, size, repeats),
        )
        for _ in range(5 if repeats > 1 else 3)
    ]
    theirs, ours, alone = map(median, zip(*rounds, strict=True))
    require_agreement(ours.result, theirs.result)
    compare(f"{what}: Clarabel, default threads", theirs, ours)
    compare(f"{what}: Clarabel, one thread", theirs, alone)
    compare(f"{what}: `prove` against `synthesize`", timed(ours.result.prove, 3), ours)


def dense() -> None:
    from rivals import all_sets

    against_clarabel("20 dense modes", random_target, 20, lambda _: all_sets(20, 3), 7)
    times = [triples(random_target(20, seed)).seconds for seed in range(1, 11)]
    spread = f"{min(times):.2g} to {max(times):.2g} s, median {np.median(times):.2g} s"
    report("20 dense modes: ten more targets", spread)


def large() -> None:
    run = triples(random_target(60))
    report("60 dense modes", f"{run}, {resident():.0f} MB resident")


def gaussian_target(modes: int) -> np.ndarray:
    real, imaginary = np.random.default_rng(modes).normal(size=(2, modes, modes))
    return (real + 1j * imaginary) / np.sqrt(2 * modes)


def to_within(K: np.ndarray, share: float, repeats: int = 1) -> Run:
    """Synthesise until the gap is a share of the shift, and count the processor time."""
    # Triples need about half of what pairs do, or more.
    tolerance = share * ml.pair_threshold(K) / 2
    work = partial(ml.synthesize, K, support=3, tolerance=0.99 * tolerance)
    run = timed(work, repeats, time.process_time)
    if run.result.shift - run.result.lower_bound > share * run.result.shift:
        sys.exit(f"The gap of {run.result} is more than {share} of the shift.")
    return run


def describe(design: ml.Design) -> str:
    channels, modes = design.jumps.shape
    bounds = f"{design.lower_bound:.6f} to {design.shift:.6f}"
    return f"{bounds}, {channels:,} channels ({channels / modes**2:.2f} n²)"


def hundreds() -> None:
    from rivals import by_scs

    for modes in (50, 60):
        K = gaussian_target(modes)
        theirs, ours = Run(*by_scs(loss_matrix(K).toarray())), to_within(K, 1e-4, 3)
        if abs(theirs.result / ours.result.shift - 1) > 1e-3:
            sys.exit(f"SCS finds the shift {theirs.result} for {ours.result}.")
        compare(f"{modes} random modes: SCS against a gap of 1e-4", theirs, ours)
    small, big = (
        to_within(gaussian_target(200), 1e-3),
        to_within(gaussian_target(400), 2e-3),
    )
    compare("SCS on 60 modes against 200 modes to 1e-3", theirs, small)
    compare("400 modes to 2e-3 against 200 to 1e-3", big, small)
    report("200 random modes", describe(small.result))
    report("400 random modes", describe(big.result))
    proof = timed(big.result.prove, clock=time.process_time)
    compare("400 modes: `prove` against `synthesize`", proof, big)
    report("400 modes, with `prove`", f"{resident():.0f} MB resident")
    for what, K in [
        ("100 random modes", gaussian_target(100)),
        ("14 x 14 atoms", ml.models.atom_array(14, 14, 0.3)),
    ]:
        run = timed(partial(ml.synthesize, K, support=3), clock=time.process_time)
        report(f"{what}, no tolerance", f"{run}: {describe(run.result)}")


def lattice() -> None:
    from rivals import connected_triples

    against_clarabel("30 x 30 with flux", flux_lattice, 30, connected_triples, 1)


def growth() -> None:
    small, big = triples(flux_lattice(32), 3), triples(flux_lattice(100))
    compare("100 x 100 against 32 x 32", big, small)
    report("100 x 100", f"{resident():.0f} MB resident")
    for name, hops in [
        ("tuned", (1 / 3, 2 / 3, 1, np.pi / 2)),
        ("generic", (0.4, 0.8, 1.5, 1)),
    ]:
        rings = [
            ml.models.cubic_root_chain(n, *hops, periodic=True, sparse=True)
            for n in (10_000, 1000)
        ]
        compare(f"{name} ring, 30,000 against 3,000 modes", *(triples(K, 3) for K in rings))


def chain() -> None:
    K = tuned_chain(3000)
    theirs = timed(partial(np.linalg.eigh, loss_matrix(K, 1.0).toarray()))
    for support in (2, 3):
        ours = timed(partial(ml.synthesize, K, support=support), repeats=5)
        compare(f"3,000-mode chain, support {support}: dense `eigh`", theirs, ours)


def scaling() -> None:
    for support in (2, 3):
        jobs = [
            partial(ml.synthesize, tuned_chain(n), support=support) for n in (90000, 9000)
        ]
        what, (long, short) = (
            f"chain, 90,000 against 9,000 modes, support {support}",
            (timed(job, 3) for job in jobs),
        )
        compare(f"{what}: time", long, short)
        high, low = map(allocated, jobs)
        report(f"{what}: memory", f"{high:.0f} MB against {low:.1f} MB: {high / low:.1f}x")
        compare(
            f"90,000 modes, support {support}: `prove` against `synthesize`",
            timed(long.result.prove),
            long,
        )


def agreement() -> None:
    from rivals import all_sets, least_shift

    rng, differences = np.random.default_rng(0), []
    for seed in range(4):
        K, row = random_target(7, seed), random_target(7, seed)[:2]
        thin = K * (rng.random((7, 7)) < 0.5)
        for target in (K, K.real, 1j * K.real, thin, -0.5j * row.conj().T @ row):
            support = 3 + seed % 2
            shift, _ = least_shift(loss_matrix(target).toarray(), all_sets(7, support))
            design = ml.synthesize(target, support=support)
            differences.append(require_agreement(design, shift))
        sets = [(0, 1, 2), (1, 2, 3, 4), (0, 4), (0, 3, 5), (2, 5, 6)]
        K = K * sum(np.outer(*[np.isin(range(7), modes)] * 2) for modes in sets)
        shift, _ = least_shift(loss_matrix(K).toarray(), sets)
        differences.append(require_agreement(ml.synthesize(K, allowed=sets), shift))
    what = f"{len(differences)} small targets: difference from Clarabel"
    report(what, f"{max(differences):.0e} of the scale")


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
    job.__name__: job
    for job in (
        dense,
        large,
        hundreds,
        lattice,
        growth,
        chain,
        scaling,
        agreement,
        decision,
    )
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}, not {', '.join(sorted(unknown))}.")
    print("| Work | Measured |\n| --- | --- |", flush=True)
    env = {name: value for name, value in os.environ.items() if name not in THREADS}
    for name in names or BENCHMARKS:
        command = [sys.executable, "-c", f"import run; run.{name}()"]
        if status := subprocess.call(command, env=env, cwd=HERE):
            sys.exit(status)


if __name__ == "__main__":
    main(sys.argv[1:])
