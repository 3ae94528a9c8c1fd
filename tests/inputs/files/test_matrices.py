"""Matrices in files, as people and programs write them."""

import numpy as np
import pandas as pd
import pytest
from scipy import io as sio
from scipy import sparse
from table_styles import written

K = np.array([[0, 0.5 - 2j, 1], [1, -1.5e-3, 0], [-0.75j, 1j, 0]])
TEXTS = {
    "writematrix": "0+0i,0.5-2i,1+0i\n1+0i,-0.0015+0i,0+0i\n0-0.75i,0+1i,0+0i\n",
    "MATLAB display": "K =\n\n 0.0 + 0.0i   0.5 - 2.0i   1.0 + 0.0i\n"
    " 1.0 + 0.0i  -0.0015 + 0.0i   0.0 + 0.0i\n 0.0 - 0.75i   0.0 + 1.0i   0.0 + 0.0i\n",
    "mat2str": "K = [0 0.5-2i 1;1 -0.0015 0;-0.75i 1i 0];",
    "Octave": "# name: K\n (0,0) (0.5,-2) (1,0)\n (1,0) (-0.0015,0) (0,0)\n"
    "(0,-0.75) (0,1) (0,0)",
    "Mathematica CSV": '0,"1/2 - 2*I",1\n1,-1.5*^-3,0\n"(-3*I)/4","I",0\n',
    "Mathematica list": "{{0, 0.5`16. - 2.*I, 1}, {1, -3/2000, 0},\n {0. - 0.75*I, I, 0}}",
    "writedlm": "0.0 + 0.0im\t0.5 - 2.0im\t1//1\n1\t-1.5f-3\t0\n0//1 - 3//4*im\tim\t0\n",
    "Julia display": "3×3 Matrix{ComplexF64}:\n 0+0im  0.5-2im  1+0im\n"
    " 1+0im  -0.0015+0im  0+0im\n 0-0.75im  0+1im  0+0im\n",
    "NumPy print": str(K),
    "NumPy repr of a list": repr(K.tolist()),
    "pandas": pd.DataFrame(K).to_csv(),
    "pandas, shuffled": pd.DataFrame(K, [*"abc"], [*"abc"])[[*"cab"]].to_csv(),
    "numbered from one": pd.DataFrame(K, [1, 2, 3], [1, 2, 3])[[3, 1, 2]].to_csv(sep=";"),
    "spreadsheet": "sep=;\nMy 3 modes;;\nA;B;C\n"
    "0;0,5-2i;1\n;;\n1;−1,5E-03;0\n-0,75i;i;0;\n",
    "indented": ",Title\n,0,0.5-2i,1\n,1,-0.0015,0\n,-0.75i,i,0\n",
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_each_program_is_understood_in_each_encoding(read, text):
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
    ends = ["\n", "\r\n", "\r\n", "\r", "\n\n", "\n"]
    for encoding, end in zip(encodings, ends, strict=True):
        assert np.array_equal(read(text.replace("\n", end).encode(encoding)), K)


def test_random_matrices_make_the_round_trip(read, gaussian, rng):
    for n in rng.integers(2, 7, 10):
        A = gaussian(n, n) * 10 ** rng.uniform(-30, 30) * (rng.random((n, n)) < 0.7)
        A = A.real if rng.random() < 0.3 else A
        for content in [
            written(np.save, A),
            written(np.savetxt, A, delimiter=rng.choice([*" ,;\t"]), header="K"),
            written(np.savetxt, A, delimiter=rng.choice([*";\t"])).replace(b".", b","),
            written(sio.mmwrite, A, precision=17),
            written(sio.mmwrite, sparse.coo_array(A), precision=17)
            .decode()
            .encode("utf-16"),
        ]:
            assert np.array_equal(read(content), A)
        hermitian = sparse.coo_array(A + A.conj().T)
        for H in (hermitian, hermitian.toarray()):
            assert np.array_equal(read(written(sio.mmwrite, H)), hermitian.toarray())


MARKET = "%%MatrixMarket matrix coordinate real {}\n{}\n"
HERMITIAN = "%%MatrixMarket matrix {} complex hermitian\n{}\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no matrix"),
        ("1,2\n3,x\n", "line 2: in column 2, 'x' is not a finite number"),
        ("1,nan,0\n3,4,0\n0,0,0\n", "line 1: in column 2, 'nan'"),
        ("1,2,3\n3,,5\n1,2,3\n", "line 2: in column 2, it is empty"),
        ("1,2,3\n3,4\n1,2,3\n", "line 2: it has 2 entries, but line 1 has 3"),
        ("1,5\n", "line 1: a target is square"),
        ("0,1\n5,6\n7,8\n", "line 1.*If this line is a header"),
        ("1.234;0\n0;2.500\n", "line 1.*may group thousands"),
        ("1,234\t0\n0\t1\n", "line 1.*may group thousands"),
        ("1,5;0\n0;2.5\n", "not a finite number"),
        ("1.0e+03 *\n1 2\n3 4\n", "line 1: a factor"),
        ("K = 2*pi*[\n0 1;\n2 0\n];", "line 1: a factor"),
        ("K = 1e3 * ...\n[0 1; 2 0]", "line 1: a factor"),
        ("K = 2[0 1; 2 0]", "line 1: a factor"),
        ("Transpose[{{0,1},{2,0}}]", "line 1: a factor or a function"),
        ("K = [0 1\n2 0]'", "line 2: a factor"),
        ("0,1\n(2.5),0", "line 2.*not a finite number"),
        (",a,b\na,1,2\nc,3,4\n", "line 1: the labels"),
        ("0,(1+I)/2\n0,0\n", "not a finite number"),
        ("0,1/2i\n0,1e999\n", "not a finite number"),
        ("0,1\n0,__import__('os').getcwd()\n", "not a finite number"),
        (b"PK\x03\x04", "workbook"),
        (written(np.save, np.array([[None]])), "never unpickled"),
        (written(np.save, K)[:-1], "cut off"),
        (written(np.save, K).replace(b"(3, 3), }      ", b"(90000, 90000)}"), "limit"),
        (MARKET.format("general", "900000000 900000000 1\n1 1 1"), "limit"),
        (MARKET.format("general", "2 2 99999999999\n1 1 1"), "line 2: it declares"),
        (MARKET.format("general", "2 2 1\n1 2 1,5"), "line 3"),
        (MARKET.format("general", "2 2 1\n0 1 1"), "line 3.*counted from 1"),
        (MARKET.format("symmetric", "2 2 2\n1 2 1\n2 1 1"), "line 4.*mirror image"),
        (MARKET.format("skew-symmetric", "2 2 1\n1 1 1"), "line 3: the diagonal.*is zero"),
        (HERMITIAN.format("coordinate", "2 2 1\n2 2 1 1"), "line 3: the diagonal.*real"),
        (HERMITIAN.format("array", "2 2\n1 0\n2 3\n4 5"), "line 5: the diagonal.*real"),
        (b"\x89HDF\r\n", "which axis"),
    ],
)
def test_a_bad_or_ambiguous_file_is_named_with_its_line_and_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_an_ambiguous_mark_can_be_settled(read):
    assert read("1.234;0\n0;2.500\n", decimal=".")[0, 0] == 1.234
    assert read("1,234\t0\n0\t1\n", decimal=",")[0, 0] == 1.234


@pytest.mark.parametrize(
    ("content", "trials"),
    [
        (TEXTS["writematrix"].encode(), 100),
        (TEXTS["spreadsheet"].encode("utf-16"), 100),
        (written(np.save, K), 100),
        (written(sio.mmwrite, sparse.coo_array(K)), 100),
        (written(np.savez_compressed, K=K), 50),
        (written(sparse.save_npz, sparse.csr_array(K), compressed=False), 50),
    ],
    ids=["csv", "utf-16", "npy", "market", "npz", "save_npz"],
)
def test_a_damaged_byte_gives_an_error_or_touches_few_entries(read, rng, content, trials):
    for place in rng.integers(len(content), size=trials):
        try:
            found = read(
                content[:place] + bytes([rng.integers(256)]) + content[place + 1 :]
            )
        except ValueError as error:
            assert "K" in str(error)
        else:  # a changed index moves one entry, and a changed size only adds empty modes
            assert np.count_nonzero(found[:3, :3] != K) <= 2
