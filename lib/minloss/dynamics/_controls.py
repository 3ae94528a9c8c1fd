"""Controls that aim at one final state instead of the whole propagator."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from minloss import _inputs
from minloss._numerics.runtime import one_blas_thread, progress
from minloss.dynamics._device import Device, without_idle_modes
from minloss.dynamics._outcomes import Outcome, unchecked_outcome

#: The refinement aims this far above the required fidelity, so that it ends feasible.
MARGIN = 1e-9
STARTS = 8
STEP = 1e-4


class ScalarControl(NamedTuple):
    """Factors for all reservoir couplings and for the Hamiltonian, Eq. (S90)."""

    alpha: float
    beta: float
    outcome: Outcome


def endpoint_controller(
    hamiltonian: Any, initial: Any, wanted: Any, time: float, *, ceiling: float
) -> np.ndarray:
    """Return a lossless Hamiltonian that takes ``initial`` close to ``wanted``.

    It has the links and the phases of ``hamiltonian`` and no diagonal. Each link's
    amplitude is optimised between zero and ``ceiling``, starting from its given value.
    The result is a local optimum of the yield.
    """
    H = _inputs.hermitian("hamiltonian", hamiltonian)
    psi, phi = (
        _inputs.state("initial", initial, len(H)),
        _inputs.state("wanted", wanted, len(H)),
    )
    time, ceiling = _inputs.positive("time", time), _inputs.positive("ceiling", ceiling)
    links = np.nonzero(np.triu(H, 1))
    if len(links[0]) == 0:
        _inputs.reject("hamiltonian", "have a link to adjust", "it is diagonal")
    # In this unit the optimiser's first step cannot jump over a Rabi oscillation.
    unit = 0.25 / time
    phases = unit * H[links] / np.abs(H[links])

    def assemble(sizes: np.ndarray) -> np.ndarray:
        upper = np.zeros_like(H)
        upper[links] = sizes * phases
        return upper + upper.conj().T

    def shortfall(sizes: np.ndarray) -> tuple[float, np.ndarray]:
        energy, U = np.linalg.eigh(time * assemble(sizes))
        bra, ket, half = phi.conj() @ U, U.conj().T @ psi, np.exp(-0.5j * energy)
        overlap = (bra * half**2) @ ket
        # The derivative of a matrix exponential is a divided difference of eigenvalues.
        divided = np.sinc(np.subtract.outer(energy, energy) / (2 * np.pi))
        slope = -1j * time * U.conj() @ (np.outer(bra * half, ket * half) * divided) @ U.T
        per_link = slope[links] * phases + slope.T[links] * phases.conj()
        return 1 - abs(overlap) ** 2, -2 * (overlap.conjugate() * per_link).real

    start = np.minimum(np.abs(H[links]), ceiling) / unit
    options = {"ftol": 0.0, "gtol": 1e-13, "maxiter": 5000, "maxcor": 50}
    with one_blas_thread():
        found = optimize.minimize(
            shortfall,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(0, ceiling / unit),
            options=options,
        )
    return assemble(found.x)


def scalar_controls(
    device: Device,
    initial: Any,
    wanted: Any,
    time: float,
    *,
    fidelities: Sequence[float],
    alpha_max: float,
    beta_max: float,
    grid: tuple[int, int] = (33, 45),
) -> list[ScalarControl]:
    """Find the rescaling with the largest yield, for each required fidelity.

    A grid covers ``0 <= alpha <= alpha_max`` and ``|beta| <= beta_max``. Its best
    feasible points and the unscaled device start a constrained refinement. The result
    is the best point found, which need not be the global optimum.
    """
    modes = len(device.hamiltonian)
    psi, phi = (
        _inputs.state("initial", initial, modes),
        _inputs.state("wanted", wanted, modes),
    )
    floors = np.atleast_1d(_inputs.numbers("fidelities", fidelities))
    _inputs.require(
        "fidelities", "lie between 0 and 1", floors, (floors >= 0) & (floors < 1)
    )
    high = np.array(
        [_inputs.positive("alpha_max", alpha_max), _inputs.positive("beta_max", beta_max)]
    )
    box = optimize.Bounds([0, -high[1]], high)
    sizes = [_inputs.integer("grid", size, 2) for size in grid]
    H = _inputs.rotating(device.hamiltonian, device.carrier)
    unscaled = replace(without_idle_modes(device), carrier=0.0)

    @cache
    def run(alpha: float, beta: float) -> ScalarControl:
        scaled = replace(
            unscaled, hamiltonian=beta * H, couplings=alpha * unscaled.couplings
        )
        result = unchecked_outcome(scaled.propagator(time), psi, phi)
        return ScalarControl(float(alpha), float(beta), result)

    alphas, betas = map(np.linspace, box.lb, box.ub, sizes)
    with one_blas_thread():
        points = [run(alpha, beta) for alpha in progress(alphas, "grid") for beta in betas]
        nominal = run(*np.minimum(1.0, high))
        return [_refine(run, nominal, points, box, floor) for floor in floors]


def _refine(
    run: Callable[[float, float], ScalarControl],
    nominal: ScalarControl,
    points: list[ScalarControl],
    box: optimize.Bounds,
    floor: float,
) -> ScalarControl:
    def ranked(controls: list[ScalarControl]) -> list[ScalarControl]:
        feasible = [c for c in controls if c.outcome.success >= floor * c.outcome.survival]
        return sorted(feasible, key=lambda control: -control.outcome.success)

    starts = [nominal, *ranked(points)[: STARTS - 1]]
    enough = {"type": "ineq", "fun": lambda x: run(*x).outcome.fidelity - floor - MARGIN}
    ends = [
        optimize.minimize(
            lambda x: -run(*x).outcome.success,
            start[:2],
            method="SLSQP",
            jac="3-point",
            bounds=box,
            constraints=enough,
            options={"ftol": 1e-12, "maxiter": 40, "finite_diff_rel_step": STEP},
        ).x
        for start in starts
    ]
    if not (best := ranked([*starts, *(run(*x) for x in ends)])):
        _inputs.reject(
            "fidelities", "be within reach", f"no rescaling found reaches {floor}"
        )
    # The yield is flat at its maximum, so its values fix only half the digits of the place.
    exact = optimize.root(
        _stationary, best[0][:2], args=(run, floor), options={"eps": 1e-10}
    ).x
    inside = ((box.lb <= exact) & (exact <= box.ub)).all()
    polished = ranked([run(*exact)] if inside else [])
    if polished and polished[0].outcome.success > best[0].outcome.success - MARGIN:
        return polished[0]
    return best[0]


def _stationary(
    x: np.ndarray, run: Callable[[float, float], ScalarControl], floor: float
) -> list[float]:
    """Vanish where a contour of the yield touches the edge of the feasible region."""
    slopes = [
        np.subtract(run(*x + h).outcome, run(*x - h).outcome) for h in STEP * np.eye(2)
    ]
    return [run(*x).outcome.fidelity - floor - MARGIN, np.linalg.det(slopes) / STEP**2]
