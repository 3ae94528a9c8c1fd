"""Random matrices in random styles of text, and ways to spoil them."""

import io

import numpy as np

NUMERALS = [
    lambda z: f"{z.real:g}{z.imag:+g}i",
    lambda z: f"({z.real:.6e}{z.imag:+.6e}j)",
    lambda z: f"{z.real:g} {'+-'[int(z.imag < 0)]} {abs(z.imag):g}im",
    lambda z: f"{z.real:g}{z.imag:+g}*I".replace("-", "–"),
    lambda z: f"{z.real:g}{z.imag:+g}*1i",
    lambda z: f"({z.real:g},{z.imag:g})",
]
TITLES = ["K =", "My 3 modes", "Hamiltonian of run 7 (MHz)", "# made on 2024-03-01"]
LABELS = [[*"abcde"], [*"01234"], [*"12345"], ["cavity", "atom", "qubit", "bus", "probe"]]
SPOILERS = ["", "g", "x1", "kappa", "coupling", "1/Sqrt[2]", "sqrt(2)", "10%", "3-Jan", "-"]
SPOILERS += ["2024-01-02", "#NAME?", "#REF!", "NaN", "=B2", "2*pi", "1..5", "5 MHz", "1O"]


def written(save, *arguments, **options):
    """Return the bytes that a function writes to its first argument."""
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def random_matrix(rng):
    n = rng.integers(2, 6)
    K = rng.integers(-40, 40, (n, n, 2)) @ [1, 1j] / rng.choice([1, 4, 8])
    K = K * (rng.random((n, n)) < 0.8)
    return K.real + 0j if rng.random() < 0.4 else K


def random_style(rng, K):
    """Return the cells of ``K``, a function that writes them out, and its options."""
    n, options = len(K), {}
    form = rng.choice(["table"] * 6 + ["MATLAB", "list", "blocks", "interleaved"])
    delimiter = rng.choice([*",;\t "])
    numeral = rng.choice(NUMERALS) if K.imag.any() else lambda z: f"{z.real:g}"
    if form in ("blocks", "interleaved"):
        options["layout"], numeral = form, "{:g}".format
        K = np.stack([K.real, K.imag], 1 if form == "blocks" else 2).reshape(n, 2 * n)
    cells = [[numeral(z) for z in row] for row in K]
    if delimiter == ";" and form == "table" and "," not in cells[0][0]:
        cells = [[cell.replace(".", ",") for cell in row] for row in cells]
    names = LABELS[rng.integers(len(LABELS))][:n]
    across, down, remarks, title, footer, margin = rng.random(6) < 0.35
    if names[0].isdigit() or form != "table":
        across = down = across and form == "table"
    corner, title = rng.choice(["", "mode"]), [rng.choice(TITLES)] * int(title)
    noted = remarks * (rng.random(n + 1) < 0.7)

    def write(cells):
        if form == "MATLAB":
            return "\n".join([*title, f"K = [{'; '.join(map(' '.join, cells))}];"])
        if form == "list":
            return "{" + ",\n".join("{" + ", ".join(row) + "}" for row in cells) + "}"
        rows = [
            [name] * int(down) + row + ["as measured"] * int(note)
            for name, row, note in zip(names, cells, noted, strict=False)
        ]
        rows = [[corner] * int(down) + names] * int(across) + rows
        lines = [delimiter * int(margin) + delimiter.join(row) for row in rows]
        return "\n".join(title + lines + ["Exported by the lab"] * int(footer))

    return cells, write, options


def spoiled(rng, cells):
    """Overwrite or drop one cell, one row, one column, or a row with its column."""
    cells = np.array(cells, dtype=object)
    a, b = (rng.choice([0, size - 1, rng.integers(size)]) for size in cells.shape)
    where = np.zeros(cells.shape, dtype=bool)
    kind = rng.choice(["cell", "row", "column", "both"])
    where[a, b] = True
    where[a] |= kind in ("row", "both")
    where[:, b] |= kind in ("column", "both")
    if kind != "both" and rng.random() < 0.2:
        return [
            [*row[~gone]] for row, gone in zip(cells, where, strict=True) if not all(gone)
        ]
    # A row and its column that are both empty, or both words, leave another good file.
    choices = [x for x in SPOILERS if kind != "both" or x not in ("", "coupling")]
    cells[where] = rng.choice(choices, where.sum() if rng.random() < 0.3 else 1)
    return cells.tolist()
