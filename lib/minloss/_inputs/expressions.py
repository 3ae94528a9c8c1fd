"""Read a Bloch matrix that is written in SymPy."""

from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np

from minloss._inputs.arrays import numbers
from minloss._inputs.errors import reject

#: How far from a whole number of cells a distance may be.
WHOLE = 1e-9


class _Hop(NamedTuple):
    """The term ``amplitude * exp(ik.distance)`` of an entry."""

    entry: tuple[int, ...]
    amplitude: complex
    distance: np.ndarray


def fourier_blocks(
    matrix: Any, momenta: Any, vectors: Any
) -> dict[tuple[int, ...], np.ndarray]:
    try:
        import sympy as sp
    except ImportError as error:
        raise ImportError("`from_expression` needs SymPy: `pip install sympy`.") from error

    given = list(momenta) if np.iterable(momenta) else [momenta]
    symbols = all(isinstance(k, sp.Symbol) for k in given)
    if not symbols or len(set(given)) != len(given) or not 1 <= len(given) <= 3:
        rule = "be one to three distinct SymPy symbols"
        reject("momenta", rule, f"it is {momenta!r}", TypeError)
    K, inverse = _matrix(matrix, given), np.linalg.inv(_cell(vectors, len(given)))
    hops = [hop._replace(distance=hop.distance @ inverse) for hop in _hops(K, given)]
    places = _places(hops, K.rows, len(given))
    blocks = {(0,) * len(given): np.zeros(K.shape, dtype=complex)}
    for (a, b), amplitude, distance in hops:
        cells = distance - places[b] + places[a]
        if np.abs(cells - np.rint(cells)).max() > WHOLE:
            rule = "hop by whole numbers of cells, once each orbital is given a place"
            cure = (
                "If the momenta are Cartesian, pass the lattice vectors as `vectors`"
                if vectors is None
                else "Check `vectors`, and give them to all digits"
            )
            far = ", ".join(f"{x + 0.0:.10g}" for x in cells)
            reject("matrix", rule, f"its entry {a, b} hops by ({far}) cells. {cure}")
        r = tuple(np.rint(cells).astype(int).tolist())
        blocks.setdefault(r, np.zeros(K.shape, dtype=complex))[a, b] += amplitude
    return dict(sorted(blocks.items()))


def _matrix(matrix: Any, momenta: list[Any]) -> Any:
    import sympy as sp

    def expression(entry: Any) -> Any:
        entry = entry.as_expr() if isinstance(entry, sp.Poly) else entry
        entry = sp.sympify(entry, strict=True)
        if not isinstance(entry, sp.Expr) or isinstance(entry, sp.Lambda):
            raise TypeError
        return entry

    try:
        entries = np.atleast_2d(np.array(matrix, dtype=object))
        K = sp.Matrix([[expression(x) for x in row] for row in entries])
    except (TypeError, ValueError):
        got = f"its type is {type(matrix).__name__}"
        reject("matrix", "be a SymPy matrix or expression", got, TypeError)
    if not K.is_square or not K.rows:
        reject("matrix", "be square and not empty", f"its shape is {K.shape}")
    if others := K.free_symbols - set(momenta):
        got = f"it has the free symbols {', '.join(sorted(map(str, others)))}"
        if set(map(str, others)) & set(map(str, momenta)):
            got += ". Symbols of one name differ if their assumptions do"
        reject("matrix", "depend on the momenta only", got, TypeError)
    return K


def _cell(vectors: Any, dimensions: int) -> np.ndarray:
    """Return the lattice vectors as rows."""
    if vectors is None:
        return np.eye(dimensions)
    if hasattr(vectors, "tolist"):
        vectors = vectors.tolist()
    if isinstance(vectors, list | tuple):  # a SymPy vector is a column
        vectors = [list(v) if hasattr(v, "rows") else v for v in vectors]
    cell = numbers("vectors", vectors)
    if cell.shape != (dimensions, dimensions) and not cell.size == dimensions == 1:
        rule = f"be {dimensions} vectors, each with a component for each momentum"
        reject("vectors", rule, f"its shape is {cell.shape}")
    cell = cell.reshape(dimensions, dimensions)
    if not abs(np.linalg.det(cell)) > 1e-6 * np.linalg.norm(cell, axis=1).prod():
        reject("vectors", "be linearly independent", f"they are {cell.tolist()}")
    return cell


def _hops(K: Any, momenta: list[Any]) -> Iterator[_Hop]:
    import sympy as sp

    real = [sp.Dummy(k.name, real=True) for k in momenta]
    for place in np.ndindex(K.shape):
        entry = K[place].subs(dict(zip(momenta, real, strict=True)), simultaneous=True)
        for term in filter(None, sp.Add.make_args(sp.expand(entry.rewrite(sp.exp)))):
            factor, wave = term.as_independent(*real, as_Add=False)
            if wave.replace(sp.exp, lambda _: sp.S.One).has(*real):
                _refuse(K, place, _advice(K[place], momenta))
            try:
                steps = np.array([complex(sp.simplify(wave.diff(k) / wave)) for k in real])
                amplitude = complex(factor * wave.subs(dict.fromkeys(real, 0)))
            except (TypeError, ValueError, AttributeError):
                _refuse(K, place, "")
            if np.abs(steps.real).max() > 1e-12 * np.abs(steps).max():
                _refuse(K, place, ". A phase needs an `I`, as in `exp(I*k)`")
            yield _Hop(place, amplitude, steps.imag)


def _advice(entry: Any, momenta: list[Any]) -> str:
    """A power may be one of ``exp(ik)`` or of ``k``, and only the user knows which."""
    variables = sorted(entry.free_symbols, key=momenta.index)
    if not entry.is_rational_function(*variables):
        return ""
    z, advice = variables[0], ""
    if not str(z).lower().startswith("k"):
        advice += f". If {z} stands for a phase factor, substitute `exp(I*k)` for it"
    if entry.is_polynomial(*variables):
        advice += (
            ". A polynomial in the momentum is a continuum model: put it on a lattice "
            "first, as with sin(k) for k and 2 - 2*cos(k) for k**2"
        )
    return advice


def _refuse(K: Any, place: tuple[int, ...], advice: str) -> NoReturn:
    got = f"its entry {place} is {K[place]}{advice}"
    reject("matrix", "be a finite sum of terms exp(i k.r)", got)


def _places(hops: list[_Hop], orbitals: int, dimensions: int) -> np.ndarray:
    """Place each orbital in the unit cell, by following hops from one at the origin."""
    links: list[list[tuple[int, np.ndarray]]] = [[] for _ in range(orbitals)]
    for (a, b), _, distance in hops:
        links[a].append((b, distance))
        links[b].append((a, -distance))
    places: dict[int, np.ndarray] = {}
    for root in range(orbitals):
        waiting = [(root, np.zeros(dimensions))]
        for orbital, place in waiting:
            if orbital not in places:
                places[orbital] = place - np.floor(place + WHOLE)
                waiting += [(other, place + step) for other, step in links[orbital]]
    return np.array([places[orbital] for orbital in range(orbitals)])
