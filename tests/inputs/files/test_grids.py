"""Every cell of a table is read, is plainly text, or stops the run. " / " ends a line."""

import re

import numpy as np
import pandas as pd
import pytest
from table_styles import random_matrix, random_style, spoiled

A = [[0, 1.5], [0.5, 0]]
T = [[0, 0, 1], [1, 0, 0], [0, 1j, 0]]
CHAIN = [[0, 0, 0], [1, 0, 0], [0, 2, 0]]
GAIN = [[0.3j, 1], [1, -0.3j]]
TEN = pd.DataFrame(np.arange(100).reshape(10, 10), [*"abcdefghij"], [*"abcdefghij"])


def parsed(case):
    text, *flags = re.split(r" --(?=[a-z])", case)
    return text.replace(" / ", "\n"), dict(flag.split() for flag in flags)


READ = {
    "K = [0 0.5*1i 0.5*1i; 2*1i 0 1; 2*1i 1 0];": [[0, 0.5j, 0.5j], [2j, 0, 1], [2j, 1, 0]],
    "0,–1,–1 / –2,0,1 / –2,1,0": [[0, -1, -1], [-2, 0, 1], [-2, 1, 0]],
    "1i*0.3,1 / 1,-1j*0.3": GAIN,
    "(0,0.3),(1,0) / (1, 0),(0,-0.3)": GAIN,
    "1,2,3 / 4,5,6 / 7,8,9.5": [[1, 2, 3], [4, 5, 6], [7, 8, 9.5]],
    "0,0,1 / 1,0,0 / 0,1,0": np.abs(T),
    # No sign of a list: symmetric, out of order, with zeros, or of zeros and ones.
    "1,2,3 / 2,3,1 / 3,1,2": [[1, 2, 3], [2, 3, 1], [3, 1, 2]],
    "2,1,3 / 1,2,1 / 1,1,2": [[2, 1, 3], [1, 2, 1], [1, 1, 2]],
    "0,1,0.5 / 1,0,1 / 2,2,0": [[0, 1, 0.5], [1, 0, 1], [2, 2, 0]],
    "0,0,1 / 0,1,1 / 1,0,1": [[0, 0, 1], [0, 1, 1], [1, 0, 1]],
    # Layouts.
    "0 1 0.3 0 / 1 0 0 -0.3 --layout blocks": GAIN,
    "0 1 / 1 0 / 0.3 0 / 0 -0.3 --layout blocks": GAIN,
    "re1,im1,re2,im2 / 0,0.3,1,0 / 1,0,0,-0.3 --layout interleaved": GAIN,
    ",0,1,2,3 / 0,0,1,0.3,0 / 1,1,0,0,-0.3 --layout blocks": GAIN,
    "row,col,re,im / 1,1,0,0.3 / 1,2,1,0 / 2,1,1,0 / 2,2,0,-0.3 --layout entries": GAIN,
    "0,1,2 / 1,2,1.5 / 2,1,0.5 --layout entries --labels columns": A,
    "b a / mode / a 1.5 0 / b 0 0.5": A,
    "i j im re / 0 1 0 1.5 / 1 0 0 0.5 --layout entries": A,
    ",i,j,value / 0,0,1,1.5 / 1,1,0,0.5 --layout entries": A,
    "from,to,hop / 2,1,1.5 / 1,2,0.5 --layout entries": A,
    "# col row value / 2 1 1.5 / 1 2 0.5 --layout entries": A,
    "(2,1) 0.5000 / (1,2) 1.5000 --layout entries": A,
    "K = / (2,1) 1.0 + 0.0i / (3,2) 0.0 + 1.0i / (1,3) 1.0 + 0.0i --layout entries": T,
    "Sparse (rows = 3, cols = 3) / (2, 1) -> 1 --layout entries": np.diag([1, 0], -1),
    "  (0, 1)\t(1.5+0j) /   (1, 0)\t(0.5+0j) --layout entries": A,
    "1,2,3 / 2,3,1 / 3,1,1i --layout matrix": [[1, 2, 3], [2, 3, 1], [3, 1, 1j]],
    # Brackets.
    "{{0, 0, /  1}, {1, 0, 0}, {0, 0. + /  1.*I, 0}}": T,
    "Out[3]= {{0, 1.\\ / 5}, {1/2, 0}}": A,
    "(* Created with Wolfram *) / {{0, 3/2}, {1/2, 0}}": A,
    "{0, 1.5} / {0.5, 0}": A,
    "N = 2; / K = [0, ... / 1.5 % to the left / 0.5, 0]; / disp(K)": A,
    "import numpy as np / K = np.array([[0, 1.5], / [0.5, 0]], dtype=complex)": A,
    "[ / [ / 0, / 1.5 / ], / [ / 0.5, / 0 / ] / ]": A,
    "ComplexF64[0.0 + 0.0im 1.5 + 0.0im; 0.5 + 0.0im 0.0 + 0.0im]": A,
    "0. +0.3j 1. +0.j / 1. +0.j 0. -0.3j": GAIN,
    "0 +1j / 0 -1j": [[0, 1j], [0, -1j]],
    # What surrounds a table.
    "0,1.5 / 0.5,0 / Exported by lab 3, on Tuesday": A,
    "0 1.5 / 0.5 0 / End of run 7": A,
    "0,1.5,gain mode / 0.5,0": A,
    "0 1.5 the cavity, 5 GHz / 0.5 0 ok": A,
    "0;1,5;;see page 3 / 0,5;0;;": A,
    ",a,b,Sublattice / a,0,1.5,A / b,0.5,0,B": A,
    "Date:,2024-03-01 / Hamiltonian in units of 2π MHz / 0,1.5 / 0.5,0": A,
    "J = 1, g = 0.5 / 0,1.5 / 0.5,0": A,
    "My 2x2 matrix / a 0 1.5 / b 0.5 0": A,
    "mode,b,a / ,MHz,MHz / a,1.5,0 / b,0,0.5": A,
    ",|1>,|0> / |0>,1.5,0 / |1>,0,0.5": A,
    ",1A,1B / 1A,0,1.5 / 1B,0.5,0": A,
    ",a,b / 0,0,1.5 / 1,0.5,0": A,
    ",0,1 / a,0,1.5 / b,0.5,0": A,
    "0 1 / 0 0 1.5 / 1 0.5 0": A,
    "b a / a 1.5 0 / b 0 0.5": A,
    "[,1] [,2] / [1,] 0 1.5 / [2,] 0.5 0": A,
    "| | a | b | / |---|---|---| / | a | 0 | 1.5 | / | b | 0.5 | 0 |": A,
    "Columns 1 through 2 / 0 0 / 1 0 / 0 1i / Column 3 / 1 / 0 / 0": T,
    "⋅ 1.5 / 0.5 ⋅": A,
    "0\t\t1.5 / 0.5\t0": A,
    TEN[[*"jihgfedcba"]].to_csv(): TEN,
    **{
        f"{title} / 0,1.5 / 0.5,0": A
        for title in [
            *["2024-03-04", "March 4, 2024", "K/J", "K/2π (MHz)", "gamma,0.3", "J,1,g,0.3"],
            *["g+e,g-e", "Q factor 1e6", "# tolerance 1e-9", "# 100 x 100", "# x1 x10"],
            *["# gain factor 0.3", "% time scale 5 ns", "# H = 0.5*(a + b) + h.c."],
        ]
    },
    **{
        f"{corner},{a},{b} / {a},0,1.5 / {b},0.5,0": A
        for corner, a, b in map(
            str.split,
            ["x q1 q2", "x 1 2", "w a b", "- g+e g-e", "E |0> |1>", "K S1/2 e"],
        )
    },
    "gamma,0.3 / ,a,b / a,0,1.5 / b,0.5,0 / Run,12": A,
    "Row,Var1,Var2 / cavity,0,1.5 / atom,0.5,0": A,
    "\tMode 1\tMode 2 / Mode 1\t0\t1,5 / Mode 2\t0,5\t0": A,
    '"V1" "V2" / "1" 0 1.5 / "2" 0.5 0': A,
    ">> K / K = / 0 1.5 / 0.5 0 / >> ": A,
    # What takes a flag.
    ",1,0,-1 / -1,1,0,0 / 0,0,0,1 / 1,0,1i,0 --labels both": T,
    "w,g,h / g,0,1.5 / h,0.5,0 --labels both": A,
    ",g/2,g/3 / g/2,0,1.5 / g/3,0.5,0 --labels both": A,
    "0,1 / 0,1.5 / 0.5,0 --labels columns": A,
    "7,0,1.5 / 8,0.5,0 --labels rows": A,
    ",1.5 / 0.5, --blank zero": A,
    ",, / 1,, / ,2, --blank zero": CHAIN,
    "A chain / \t\t / 1\t\t / \t2\t / The end --blank zero": CHAIN,
    "a,b,c / ,, / 1,, / ,2, --blank zero": CHAIN,
    ",a,b,c / a,,, / b,1,, / c,,2, --blank zero": CHAIN,
    ",0,1,2 / 0,,, / 1,1,, / 2,,2, --blank zero --labels both": CHAIN,
    ",1,2 / 1,,1 / 2,1, --blank zero --labels none": [[0, 1, 2], [1, 0, 1], [2, 1, 0]],
    "0,,1.5 / 0.5,,0 --blank skip": A,
}


@pytest.mark.parametrize("case", READ)
def test_a_table_is_read(read, case):
    text, options = parsed(case)
    assert np.array_equal(read(text, **options), READ[case])


CAVITY = "I/2,{0},{0} / {0},-I/4,0 / {0},0,-I/4"
NO_NUMBERS = ["1/Sqrt[2]", "sqrt(2)", "g", "kappa", "10%", "2024-01-02", "1-Jan", "01/02"]
NO_NUMBERS += ["#NAME?", "#DIV/0!", "=A1", "NaN", "2*pi", "-g", "TRUE", "2*gain"]
REFUSED = {
    **{
        CAVITY.format(x): f"line 1: in column 2, '{re.escape(x)}'"
        for x in [*NO_NUMBERS, "coupling"]
    },
    **{f"0,1,{x} / 1,0,{x} / {x},{x},{x}": "line [13]" for x in [*NO_NUMBERS, "hop"]},
    **{f"0 1 {x} / 1 0 {x} / {x} {x} {x}": "line [13]" for x in [*NO_NUMBERS, "hop"]},
    **{f"{x},{x},{x} / {x},0,1 / {x},1,0": "line 1" for x in [*NO_NUMBERS, "hop"]},
    **{f"0 {x} {x} / {x} 0 1 / {x} 1 0": "line 1" for x in [*NO_NUMBERS, "hop"]},
    **{
        f"{title} / 0 1.5 / 0.5 0": "line 1: a factor"
        for title in [
            *["10^3 ×", "Common scale factor is 1e+03", "1.0e+03 *", "×10³", "K = 1e3 x"],
            *["All values x1000", "multiplied by 2 pi", "in thousands", "1000*K =", "K/10"],
            *["values in 1e-3", "multiply by i", "Normalized by 1000", "K = 1e3"],
            *["scale,1000", "# 1.0e+03 *", "% times 1e3", "# x 1000", "# scale = 1000"],
            *[
                "# Common scale factor is 1e+03",
                "// multiplied by 2",
                "# units of 10^3",
            ],
        ]
    },
    "0 1.5 / 0.5 0 / times 1000": "line 3: a factor",
    "0 1.5 / 0 0 / plus h.c.": "line 3: a factor",
    "0 1.5 # x 1e3 / 0.5 0": "line 1: a factor",
    "% times 1e3 / K = [0 1.5; 0.5 0]": "line 1: a factor",
    "1/Sqrt[2] / 0,1.5 / 0.5,0": "line 1",
    "0,1,hop,as fitted / 1,0,hop,as fitted / hop,hop,hop,as fitted": "line 3",
    "May 2024\t1\t0 / May 2024\t2\t0 / May 2024\t3\t0": "line 1: in column 1",
    "x,g,g / h,0,1 / k,2,0": "--labels both",
    ",a / a,1 / b,2": "2 rows of 1 entries(?!.*--layout)",
    "g,1 / 1,0": "line 1: in column 1, 'g'",
    "a,1 / b,1,2 / c,4,5": "line 1: it has 1 entries",
    "a,0,1 / b,1,0 / c,1": "line 3: it has 1 entries",
    "gain,hop1,hop2 / hop1,0,1 / hop2,2,0": "line 1: in column 1, 'gain'.*--labels both",
    "name,freq,loss / cavity,5.1,0.1 / qubit,4.9,0": "line 1.*--labels both",
    "0,1,1 / 1,2,3 / 2,0,1": "--layout entries`, or `--layout matrix",
    ",i,j,value / 0,0,1,0.5 / 1,1,2,1.5 / 2,2,0,1": "--layout entries",
    "0,1.5 / 0.5,0 / Total,0.5,1.5": "line 3: in column 1",
    "0,5 MHz / 1,0": "line 1: in column 2",
    "0,1.5,kHz / 0.5,0,MHz": "line 1: in column 3",
    "0,1.5,,gamma,3 / 0.5,0": "line 1: in column 4",
    "0 1 / 1 0 / Imaginary part / 0 2 / 2 0": "line 3",
    "w,g1,g2 / g1,0,1 / g2,1,0": "line 1: in column 1, 'w'.*--labels both",
    "#NAME?,1 / 0,1 / 1,0": "line 1: in column 1, '#NAME",
    "0,1 / ####,0": "line 2: in column 1, '####",
    "0;10 % / 1;0": "line 1: in column 2",
    "atom,cavity,mode / 1.5,0,cavity / 0,0.5,atom": "line 2: 'cavity' may label",
    "0;1.234,5 / 1;0": "line 1: in column 2.*grouping thousands",
    ",a,b,Total / a,1,2,3 / b,4,5,9 / Total,5,7,12": "line 4: 'Total'",
    "re,im / 0,1 / 1,0": "real and imaginary parts",
    "1 2 0.5 / 2 1 1.5 / 4 4 0": "--layout entries",
    '"(2,1)",0.5 / "(1,2)",1.5': "sparse",
    "0,1,2 / 1,2,1.5 / 2,1,0.5 --layout entries": "line 1.*--labels columns",
    "2 2 2 / 1 2 1.5 / 2 1 0.5 --layout entries": "line 1.*--labels columns",
    "a,b,c / 0,1 / 1,0": "line 1",
    ",a,b,c / a,0,1, / b,1,0, / c,,,": "line",
    "row,col,re,im / 1,1,0,0.3 / 1,2,1,0 / 2,1,1,0 / 2,2,0,-0.3": "--layout entries",
    "0,0,0,0.3 / 0,1,1,0 / 1,0,1,0 / 1,1,0,-0.3": "--layout entries",
    "2 1 1 / 3 2 1i / 1 3 1": "--layout entries`, or `--layout matrix",
    "(2,1) 0.5000 / (1,2) 1.5000": "line 1.*sparse.*--layout entries",
    "0 1 0.3 0 / 1 0 0 -0.3": "--layout blocks.*--layout interleaved",
    "re,im,re,im / 0,0.3,1,0 / 1,0,0,-0.3 --layout blocks": "order of `--layout blocks`",
    "0 1 1i 0 / 1 0 0 1 --layout blocks": "needs real numbers",
    "0 1 / 1 0 --layout interleaved": "n rows of 2n",
    "i,j,abs,phase / 1,2,1,3.14 --layout entries": "phase",
    "1 2 1 / 1 2 3 --layout entries": "line 2: this entry came before",
    "1 2.5 1 --layout entries": "line 1.*whole numbers",
    "1 2e9 1 --layout entries": "line 1.*limit",
    ",-1,0,1 / -1,0,0,1 / 0,1,0,0 / 1,0,1i,0": "--blank zero.*--labels both",
    ",1.5 / 0.5,": "--blank zero",
    ",1 / ,": "--blank zero",
    "Size / 3": "one number",
    ",1,2 / ,3,4 / ,,": "--blank zero` or `--blank skip",
    ",1,2 / 1,,1 / 2,1, --blank zero": "--labels both` or `--labels none",
    ",1, / ,,1 --blank zero": "2 rows of 3",
    ",, / ,,1 / ,1, --blank zero": "where the matrix begins",
    "0 1 2 / 1 0 / 2 1 0 --blank zero": "line 2: it has 2 entries",
    "{{0, 1/Sqrt[2]}, / {1, 0}}": r"line 1: in column 2, '1/Sqrt\[2\]'",
    "{{0, 1}, {2, 0}}/2": "a factor",
    "K = [0 1; 2 0]; / K = transpose(K);": "line 2.*may change the matrix",
    "K = -[0 1; 2 0]": "line 1: a factor",
    "[[0, 1] [2, 0]]": "rows or columns",
    "{{{0, 1}, {2, 0}}, {{0, 1}, {2, 0}}}": "list of rows",
    "{{0, 1}, {2, 0}": "never closed",
    "[[0, 1, ..., 2], / [0, 1, ..., 2]]": "column 3",
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_table_is_refused_with_its_place_and_the_flag(read, case):
    text, options = parsed(case)
    with pytest.raises(ValueError, match=REFUSED[case]):
        read(text, **options)


def test_one_line_tells_what_was_read_and_set_aside(read):
    read("# mine\nTwo modes\n;a;b\na;0;1,5;pumped\nb;0,5;0\nThe end\n")
    assert re.sub(r"from \S+", "from K", *read.lines) == (
        "Read 2 modes from K (lines 4 to 5, separated by semicolons, decimal commas). "
        "Set aside: the title 'Two modes' (line 2); the labels in line 3 and "
        "column 1; the remarks 'pumped' (line 4); the footer 'The end' (line 6); "
        "the comments in line 1."
    )


@pytest.mark.parametrize(
    "text",
    [("0," * 5999 + "0\n") * 3, "0 0 0 0 0 0\n" * 6000, "[" + "0 0 0 0 0 0;" * 6000 + "]"],
    ids=["wide", "long", "brackets"],
)
def test_a_large_table_is_refused_before_its_cells_are_read(read, monkeypatch, text):
    monkeypatch.delattr("minloss._inputs.files.entries.numbers")
    with pytest.raises(ValueError, match="limited to 1000 modes"):
        read(text)


def test_a_spoiled_table_gives_the_right_matrix_or_a_refusal(read, rng):
    refused = 0
    for _ in range(60):
        cells, write, options = random_style(rng, K := random_matrix(rng))
        assert np.array_equal(read(write(cells), **options), K), write(cells)
        for _ in range(3):
            try:
                found = read(text := write(spoiled(rng, cells)), **options)
            except ValueError:
                refused += 1
            else:
                assert np.array_equal(found, K), text
    assert refused > 160
