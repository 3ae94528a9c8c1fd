"""Targets: the paper's chains, and other lattices to compare them with.

Chains are ordered cell by cell. ``sparse=True`` returns a SciPy sparse array.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.special import spherical_jn, spherical_yn

from minloss import _inputs
from minloss.bloch import tile

__all__ = [
    "atom_array",
    "cubic_root_bloch",
    "cubic_root_chain",
    "edge_block",
    "flux_lattice",
    "flux_ring",
    "hatano_nelson",
    "root_bloch",
    "root_chain",
    "ssh_chain",
    "trimer",
]


def root_bloch(
    p: int, t: float, J: float, gamma: float, phi: float = 0.0
) -> dict[int, np.ndarray]:
    """Return the Bloch target of the p-th root of the SSH chain.

    A particle hops one way round the orbitals ``A, B1, ..., B(p-1)``: from ``A`` to
    ``B1`` with ``h(k) = t + J exp(ik)``, along the ``B`` orbitals with ``gamma``, and
    back to ``A`` with ``conj(h(k))``. The hop from ``B1`` to ``B2`` carries the phase
    ``phi``.
    """
    p = _inputs.integer("p", p, 3)
    onsite = _inputs.real("gamma", gamma) * np.eye(p, k=-1, dtype=complex)
    onsite[2, 1] *= np.exp(1j * _inputs.real("phi", phi))
    onsite[1, 0] = onsite[0, -1] = _inputs.real("t", t)
    from_right, from_left = np.zeros((2, p, p), dtype=complex)
    from_right[1, 0] = from_left[0, -1] = _inputs.real("J", J)
    return {-1: from_left, 0: onsite, 1: from_right}


def root_chain(
    p: int,
    cells: int,
    t: float,
    J: float,
    gamma: float,
    phi: float = 0.0,
    *,
    periodic: bool = False,
    sparse: bool = False,
) -> Any:
    """Return a finite p-root chain; see `root_bloch` for its hops."""
    K = tile(root_bloch(p, t, J, gamma, phi), cells, periodic=periodic)
    return K if sparse else K.toarray()


def cubic_root_bloch(
    t: float, J: float, gamma: float, phi: float = 0.0
) -> dict[int, np.ndarray]:
    """Return the Bloch target of the cubic-root chain, Eq. (5) of the paper."""
    return root_bloch(3, t, J, gamma, phi)


def cubic_root_chain(
    cells: int,
    t: float,
    J: float,
    gamma: float,
    phi: float = 0.0,
    *,
    periodic: bool = False,
    sparse: bool = False,
) -> Any:
    """Return a finite cubic-root chain with cells ``(A, B1, B2)``, Eq. (S37).

    Examples
    --------
    >>> cubic_root_chain(cells=6, t=1 / 3, J=2 / 3, gamma=1.0, phi=np.pi / 2).shape
    (18, 18)
    """
    return root_chain(3, cells, t, J, gamma, phi, periodic=periodic, sparse=sparse)


def trimer(h: float = 1.0, gamma: float = 1.0, phi: float = np.pi / 2) -> np.ndarray:
    """Return one directed three-cycle. The defaults are the paper's tuned point."""
    return cubic_root_bloch(_inputs.real("h", h), 0.0, gamma, phi)[0]


def edge_block(gamma: float = 1.0, reverse: float = 0.0) -> np.ndarray:
    """Return two modes with a forward hop ``gamma`` and a ``reverse`` hop."""
    hops = [[0, _inputs.real("reverse", reverse)], [_inputs.real("gamma", gamma), 0]]
    return np.array(hops, dtype=complex)


def hatano_nelson(
    sites: int, right: float, left: float, *, periodic: bool = False, sparse: bool = False
) -> Any:
    """Return a chain that hops to the next site with ``right`` and back with ``left``."""
    hops = {-1: [[_inputs.real("right", right)]], 1: [[_inputs.real("left", left)]]}
    K = tile(hops, _inputs.integer("sites", sites, 1), periodic=periodic)
    return K if sparse else K.toarray()


def ssh_chain(
    cells: int,
    t: float,
    J: float,
    asymmetry: float,
    *,
    periodic: bool = False,
    sparse: bool = False,
) -> Any:
    """Return a non-Hermitian SSH chain with cells ``(A, B)``.

    Hops alternate between ``t`` inside a cell and ``J`` between cells. Each is multiplied
    by ``1 + asymmetry`` towards the right, and by ``1 - asymmetry`` towards the left.

    Examples
    --------
    >>> ssh_chain(cells=2, t=2, J=4, asymmetry=0.5).real
    array([[0., 1., 0., 0.],
           [3., 0., 2., 0.],
           [0., 6., 0., 1.],
           [0., 0., 3., 0.]])
    """
    t, J = _inputs.real("t", t), _inputs.real("J", J)
    right = 1 + _inputs.real("asymmetry", asymmetry)
    left = 2 - right
    hops = {
        -1: [[0, J * right], [0, 0]],
        0: [[0, t * left], [t * right, 0]],
        1: [[0, 0], [J * left, 0]],
    }
    K = tile(hops, cells, periodic=periodic)
    return K if sparse else K.toarray()


def flux_lattice(
    width: int, height: int, flux: float = np.pi, *, sparse: bool = False
) -> Any:
    """Return an open square lattice of one-way hops, with a flux through each square.

    The site ``(x, y)`` is the mode ``x + width*y``. A particle hops to ``(x + 1, y)``
    with the amplitude one, and to ``(x, y + 1)`` with ``exp(i*flux*x)``.

    Examples
    --------
    >>> flux_lattice(2, 2, flux=np.pi).real
    array([[ 0.,  0.,  0.,  0.],
           [ 1.,  0.,  0.,  0.],
           [ 1.,  0.,  0.,  0.],
           [ 0., -1.,  1.,  0.]])
    """
    x = np.arange(_inputs.integer("width", width, 1))
    upwards = csr_array((np.exp(1j * _inputs.real("flux", flux) * x), (x, x)))
    along = tile({-1: [[1]]}, width)
    K = tile({-1: upwards, 0: along}, _inputs.integer("height", height, 1))
    return K if sparse else K.toarray()


def flux_ring(sites: int, flux: float = np.pi, *, sparse: bool = False) -> Any:
    """Return a purely dissipative ring threaded by a flux.

    Its loss pattern is ``F = -1`` on every bond but the closing one, which has
    ``F[sites - 1, 0] = -exp(i*flux)``.
    """
    bonds = tile({1: [[-1]]}, _inputs.integer("sites", sites, 3), periodic=True)
    bonds[sites - 1, 0] *= np.exp(1j * _inputs.real("flux", flux))
    K = -0.5j * (bonds + bonds.conj().T)
    return K if sparse else K.toarray()


def atom_array(width: int, height: int, spacing: float) -> np.ndarray:
    """Return a square array of atoms in free space, with their dipoles normal to it.

    The atom at ``(x, y)`` is the mode ``x + width*y``, and ``spacing`` is in wavelengths.
    One atom alone decays at the rate one, so ``K[a, a] = -i/2``. Two atoms at ``r / 2 pi``
    wavelengths are coupled by ``-(3/4) exp(ir) (1/r + i/r**2 - 1/r**3)``. This is the
    spin model of Asenjo-Garcia et al., Phys. Rev. X 7, 031024 (2017), for one excitation.

    Examples
    --------
    >>> atom_array(2, 1, spacing=0.5).round(3)
    array([[-0.   -0.5j  ,  0.215+0.076j],
           [ 0.215+0.076j, -0.   -0.5j  ]])
    """
    shape = _inputs.integer("height", height, 1), _inputs.integer("width", width, 1)
    if (atoms := shape[0] * shape[1]) > _inputs.MAX_DENSE_MODES:
        rule = f"leave at most {_inputs.MAX_DENSE_MODES} atoms"
        _inputs.reject("width", rule, f"with this `height` there are {atoms}")
    y, x = np.indices(shape).reshape(2, -1)
    apart = np.hypot(x - x[:, None], y - y[:, None]) + np.eye(atoms)
    r = 2 * np.pi * _inputs.positive("spacing", spacing) * apart
    # Spherical Bessel functions keep the decay rates accurate when atoms are close.
    J, Y = (f(0, r) - f(1, r) / r for f in (spherical_jn, spherical_yn))
    K = 0.75 * (Y - 1j * J)
    np.fill_diagonal(K, -0.5j)
    return np.asarray(K)
