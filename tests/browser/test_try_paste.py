"""What the page reads as a matrix, and what it refuses."""

from functools import partial

import numpy as np
import pytest
from bench import entered, unseen, watched

pytestmark = pytest.mark.slow

K = np.array([[0, -1j, 0.5], [1 + 2j, 0, -0.25 - 1.5j], [1500, 0.75j, -2]])
FORMS = [
    "0,-i,0.5\n1+2i,0,-0.25-1.5i\n1500,0.75i,-2",
    '\ufeff0,-i,0.5\r\n\r\n"1+2i",0,-0.25-1.5i\r\n1.5E+03,0.75i,-2\r\n',
    "0,-i,0.5,\n1+2i,0,-0.25-1.5i,\n1500,0.75i,-2,",
    "0;-i;0.5\n1+2i;0;-0.25-1.5i\n1500;0.75i;-2",
    "0\t-i\t0.5\n1 + 2i\t0\t-0.25-1.5i\n1500\t0.75i\t-2\n",
    "0\u00a0−i .5\n2i+1 0 –0.25−1.5i\n+1500 0.75i −2.",
    "K = [0 -1i 1/2; 1+2i 0 -0.25-1.5i; 1.5e3 0.75*i -2];",
    "K = [0, -1i, 0.5;\n\t1+2i, 0, -0.25-1.5i;\n\t1500, 0.75i, -2;\n]",
    "[0 -im 0.5; 1 + 2im 0 -0.25 - 1.5im; 1500 0.75im -2]",
    "  0 + 0i  0 - 1i  0.5 + 0i\n  1 + 2i  0 + 0i  -0.25 - 1.5i\n 1500 + 0i 0 + 0.75i -2",
    "{{0, -I, 1/2}, {1 + 2*I, 0,\n -1/4 - (3*I)/2}, {1.5*^3, (3 I)/4, -2}}",
    "K = np.array([\n\t[0, -1j, 0.5],\n\t[1+2j, 0, -0.25-1.5j],\n\t[1500, .75j, -2],\n])",
    str(K.tolist()),
    str(K),
    repr(K),
    np.array2string(K, suppress_small=True),
]
REFUSALS = [
    ("0,1\nx,0", (1, 0), "“x” is not a number"),
    ("0,sqrt(2)\n1,0", (0, 1), "“sqrt(2)”"),
    ("0,10%\n1,0", (0, 1), "“10%”"),
    ("0,1\n1,NaN", (1, 1), "“NaN”"),
    ("0,0x10\n1,0", (0, 1), "“0x10”"),
    ("0,1/2i\n1,0", (0, 1), "“1/2i”"),
    ("0,2024-01-02\n1,0", (0, 1), "“2024-01-02”"),
    ("0 1 - 2\n1 0", (0, 1), "“1-2”"),
    ("0,1 2\n1,0", (0, 1), "“1 2”"),
    ("0,1/0\n1,0", (0, 1), "out of range"),
    ("0,0/0\n1,0", (0, 1), "out of range"),
    ("0,1e400\n1,0", (0, 1), "out of range"),
    ("0,1e-400\n1,0", (0, 1), "out of range"),
    ("0,(3)\n1,0", (0, 1), "“(3)”"),
    ("0,1,2\n1,0,0.5\n2,1.5,0", (0, 1), "may be labels"),
    ("2 1 1\n3 2 1\n1 3 1", (0, 0), "may be a list"),
    ("1,1,0,0.3\n1,2,1,0\n2,1,1,0\n2,2,0,-0.3", (0, 0), "may be a list"),
    ("0,\n1,0", (0, 1), "empty"),
    ("\t0\t1\n0\t0\t1\n1\t2\t0", (0, 0), "empty"),
    ("a,b\n0,1\n1,0", (0, 0), "“a”"),
    ("1.0e+03 *\n0 1.5\n0.5 0", (0, 1), "“*”"),
    ("(2,1) 0.5000\n(1,2) 1.5000", (0, 0), "“(2”"),
    ("0;1,5\n0,5;0", (0, 1), "comma"),
    ("0\t1,5\n0,5\t0", (0, 1), "comma"),
    ("0,0 1,5\n0,5 0,0", (0, 1), "“0 1”"),
    ("0;1.234\n2.500;0", (0, 1), "thousands"),
    ("1,000\n2,000", (0, 1), "leading zero"),
    ("0 1 +2i\n1 0", (0, 2), "without a blank"),
    ("0 1 0.3 0\n1 0 0 -0.3", (0, 2), "square"),
    ("0,1,2\n1,0\n1,1,0", (1, 2), "missing"),
    ("[0 1; 2 0]'", (1, 1), "“0]'”"),
    ("[0 1; 2 0", (1, 1), "closing brackets"),
    ("np.array([[0, 1], [2, 0]]).T", (1, 1), "closing brackets"),
    ("[[0, 1], [2, 0]] * 3", (1, 1), "closing brackets"),
    ("[[0, 1], 5, [2, 0]]", (0, 1), "closing brackets"),
    ("2 * [[0, 1], [2, 0]]", (0, 0), "“2 * [[0”"),
    ("[[0, 1], [2, 0]]\n[[0, 1], [2, 0]]", (1, 1), "closing brackets"),
    ("[]", (0, 0), "empty"),
    ("\n".join(["0," * 12 + "0"] * 13), (0, 12), "up to 12 modes"),
    ("0\n" * 13, (12, 0), "up to 12 modes"),
    ("1" * 60_000, (0, 0), "…” is not a number"),
    ("1" + " " * 60_000 + "2", (0, 0), "goes on past"),
]


@pytest.fixture
def read(html, visit):
    for page in watched(html, visit):
        yield partial(entered, unseen(page))


def test_the_usual_forms_give_the_same_matrix(read):
    for text in FORMS:
        found = read(text)
        assert found["fault"] == "", text
        assert np.array_equal(np.array(found["K"]) @ [1, 1j], K), text


def test_brackets_settle_what_might_be_labels_or_a_list(read):
    for text in ["[0,1,2\n1,0,0.5\n2,1.5,0]", "[2 1 1\n3 2 1\n1 3 1]", "0 0 1;1 0 0;0 1 0"]:
        found = read(text)
        assert (found["fault"], found["K"][1][0]) == ("", [3 if "3" in text else 1, 0])


def test_a_refusal_names_the_cell_and_leaves_no_result(read):
    for text, (a, b), cause in REFUSALS:
        found = read(text)
        assert found["fault"].startswith(f"Row {a + 1}, column {b + 1} (K[{a}, {b}])"), text
        assert cause in found["fault"], text
        assert found["values"] == ["–"] * 4
    assert "no matrix" in read(" \n")["fault"]
