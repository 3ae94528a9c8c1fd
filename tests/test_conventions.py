"""Each line of the manual's table gives a target with the dynamics of its equation."""

import re
from pathlib import Path

import numpy as np
import qutip
from scipy import integrate

from minloss import dynamics

PAGE = (Path(__file__).parents[1] / "book/reference/conventions.md").read_text("utf-8")
LINES = re.findall(r"(?m)^\| .* \| \$(.*)\$ \| `(.*)` \|$", PAGE)


def test_every_line_moves_the_amplitudes_as_its_equation_does(gaussian):
    K, f, H, B, D, C = gaussian(6, 2, 2) / 3
    H, G = H + H.conj().T, C @ C.conj().T
    given = {"np": np, "K": K, "f": f, "H": H, "G": G, "B": B, "D": D, "C": C}
    psi = np.array([0.6, 0.8j])
    c = [qutip.projection(3, 0, a) for a in (1, 2)]  # state 0 is the vacuum

    def integrated(rate):
        return integrate.solve_ivp(lambda _, y: rate @ y, (0, 1), psi, rtol=1e-9).y[:, -1]

    def coherences(dissipators):
        """Beside an equal amplitude of the vacuum, rho[a, 0] is the amplitude of a."""
        generator = qutip.liouvillian(qutip.Qobj(np.pad(H, (1, 0)))) + sum(dissipators)
        return generator.expm()(qutip.Qobj(np.r_[1, psi]).proj()).full()[1:, 0]

    def decay(up, down):
        both = qutip.spre(up * down) + qutip.spost(up * down)
        return qutip.sprepost(down, up) - both / 2

    rates = (G[a, b] * decay(c[a].dag(), c[b]) for a, b in np.ndindex(2, 2))
    jumps = (qutip.lindblad_dissipator(x * c[0] + y * c[1]) for x, y in B)
    expected = {
        r"i\dot\psi=K\psi": integrated(K / 1j),
        r"i\dot\psi=2\pi f\psi": integrated(2 * np.pi * f / 1j),
        r"G_{ab}\big(c_b\rho c_a^\dagger-\tfrac12\{c_a^\dagger c_b,": coherences(rates),
        r"L_\mu=\sum_aB_{\mu a}c_a": coherences(jumps),
        r"\dot\psi=D\psi": integrated(D),
        r"\dot\psi=iC\psi": integrated(1j * C),
    }
    for (equation, line), (law, amplitudes) in zip(LINES, expected.items(), strict=True):
        assert law in equation
        moved = dynamics.target_propagator(eval(line, given), 1) @ psi
        assert np.allclose(moved, amplitudes, rtol=1e-4), line
