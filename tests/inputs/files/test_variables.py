"""Containers: .mat of every version, Octave's text and .npz."""

import io
import struct
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import io as sio
from scipy import sparse
from table_styles import written

from minloss._inputs.files import matlab, npy
from minloss._inputs.files.reading import Options

K = np.array([[0, 0.5 - 2j, 1], [1, -1.5e-3, 0], [-0.75j, 1j, 0]])
PARTS, STACK = np.hstack([K.real, K.imag]), np.stack([K, K.T], axis=-1)
#: Written by Octave's ``save -text``.
OCTAVE = (Path(__file__).parent / "octave.txt").read_text()


def hierarchical(path, variables):
    """Write version 7.3: HDF5 after a header, with the axes in reverse order."""

    def stored(A):
        if not np.iscomplexobj(A):
            return A
        return np.ascontiguousarray(A).view([("real", float), ("imag", float)])

    def put(group, name, value):
        if isinstance(value, dict):
            node = group.create_group(name)
            for field, inner in value.items():
                put(node, field, inner)
        elif sparse.issparse(value):
            node, A = group.create_group(name), sparse.csc_array(value)
            node.attrs["MATLAB_sparse"] = np.uint64(A.shape[0])
            node["data"] = stored(A.data)
            node["ir"], node["jc"] = A.indices.astype("u8"), A.indptr.astype("u8")
        else:
            node = group.create_dataset(name, data=stored(np.atleast_2d(value).T))
        node.attrs["MATLAB_class"] = np.bytes_(
            "struct" if type(value) is dict else "double"
        )

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "-v6": sio.savemat,
    "-v7": lambda path, variables: sio.savemat(path, variables, do_compression=True),
    "-v7.3": hierarchical,
}


@pytest.fixture(params=WRITERS)
def through(request, tmp_path):
    """Write a MATLAB file, and read it in this process."""

    def write_and_read(variables, **options):
        WRITERS[request.param](path := str(tmp_path / "K.mat"), variables)
        found = matlab.read(path, Options(**options)).matrix
        return found.toarray() if sparse.issparse(found) else found

    return write_and_read


def test_the_target_is_found_wherever_it_stands(through):
    for target in (K, sparse.csc_array(K), {"g": 0.3, "inner": {"K": K}}):
        assert np.array_equal(through({"N": 3, "t": np.arange(9.0), "H": target}), K)
    assert np.array_equal(through({"K": K, "history": STACK, "p": {"U": K.T}}), K)
    assert np.array_equal(through({"N": 3, "A": PARTS}, layout="blocks"), K)
    assert np.array_equal(through({"H": K.T, "p": {"K": K}}, variable="p.K"), K)
    assert through({"K": 2j}) == 2j


@pytest.mark.parametrize(
    ("variables", "listed"),
    [
        ({"N": 3, "K": STACK}, r"K \(3, 3, 2\)"),
        ({"N": 3, "K": PARTS}, r"K \(3, 6\).*--layout blocks"),
        ({"N": 3, "K": K.ravel()}, r"K \(1, 9\)"),
        ({"H": K.T, "K": K}, r"H \(3, 3\), K \(3, 3\)"),
        ({"sigma": np.eye(2), "K": PARTS}, r"sigma \(2, 2\)"),
        ({"sigma": np.eye(2), "p": {"K": K}}, r"p\.K \(3, 3\)"),
    ],
)
def test_nothing_smaller_is_taken_for_the_target(through, variables, listed):
    with pytest.raises(ValueError, match=f"`--variable` must name.*{listed}"):
        through(variables)


def test_the_limit_holds_after_unpacking(through, monkeypatch):
    monkeypatch.setattr(matlab, "MAX_BINARY", 1e4)
    with pytest.raises(ValueError, match="unpacks to"):
        through({"K": np.zeros((50, 50))})
    with pytest.raises(ValueError, match=r"unpacks to|p \(1, 1\) unopened"):
        through({"N": 3, "p": {"K": np.zeros((50, 50))}})


def test_another_process_hands_back_the_matrix(read, tmp_path):
    hierarchical(path := tmp_path / "K.mat", {"K": sparse.csc_array(K), "N": 3})
    assert np.array_equal(read(path.read_bytes(), "κ.mat"), K)
    assert read.lines[0].endswith("(the variable K). Set aside: the variable N.")


def test_a_refusal_or_a_crash_of_that_process_is_a_message(read, monkeypatch, capsys):
    def served_here(command, input, **options):  # starting Python again takes a second
        monkeypatch.setattr(sys, "stdin", io.BytesIO(input))
        with pytest.raises((SystemExit, OSError)) as end:
            matlab.serve()
        status = getattr(end.value, "code", 1)
        return subprocess.CompletedProcess(command, status, capsys.readouterr().out)

    monkeypatch.setattr(subprocess, "run", served_here)
    with pytest.raises(ValueError, match=r"κ\.mat: 'H' is no matrix.*K \(3, 3\)"):
        read(written(sio.savemat, {"K": K}, format="4"), "κ.mat", variable="H")
    with pytest.raises(ValueError, match="cut off or damaged"):
        read(written(sio.savemat, {"K": K})[:-20])


def test_a_string_or_a_table_of_matlab_does_not_hide_the_target(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    # An object has flags, three names and its data, but no sizes.
    names = b"".join(element(1, name) for name in (b"note", b"MCOS", b"string"))
    data = written(sio.savemat, {"x": np.uint32([[1]])})[128:]
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + data)
    content = written(sio.savemat, {"K": K})
    (path := tmp_path / "K.mat").write_bytes(content[:128] + opaque + content[128:])
    assert np.array_equal(matlab.read(str(path), Options()).matrix, K)


def test_a_missing_package_is_named_with_its_extra(tmp_path, monkeypatch):
    hierarchical(path := tmp_path / "K.mat", {"K": K})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match=r"needs h5py.*minloss\[files\]"):
        matlab.read(str(path), Options())


def test_every_type_in_octaves_text_is_read(read):
    expected = dict.fromkeys(["K", "S", "p.K", "c{2}"], K) | {
        "D": np.diag([1, 2j, 3]),
        "P": np.eye(3)[:, [1, 2, 0]],
        "I": [[1, 2], [3, 4]],
        "F": K.astype(np.complex64),
    }
    for name, matrix in expected.items():
        assert np.array_equal(read(OCTAVE, variable=name), matrix)
    assert np.array_equal(read(OCTAVE, layout="blocks"), K)
    with pytest.raises(ValueError, match=r"--variable.*N \(1, 1\).*stack \(2, 2, 2\)"):
        read(OCTAVE)


def test_octaves_sparse_list_is_checked_against_its_sizes(read):
    head = "# type: sparse complex matrix\n# nnz: 3\n# rows: 3\n# columns: 3\n"
    text = f"{head}2 1 (1,0)\n3 2 (0,1)\n1 3 (1,0)\n"
    assert np.array_equal(read(text), [[0, 0, 1], [1, 0, 0], [0, 1j, 0]])
    for old, new, cause in [
        ("1 3 (1,0)\n", "", "declares 3 lines"),
        ("1 3", "2 1", "line 7: this entry came before"),
        ("1 3", "0 3", "line 7: this is no place"),
        ("(0,1)", "(NaN,1)", "line 6: in column 3"),
        ("s: 3", "s: 9000000", "limit"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(text.replace(old, new))


def test_an_npz_gives_its_dense_or_sparse_matrix(read, monkeypatch):
    for form in ("csr", "csc", "coo", "bsr", "dia"):
        A = sparse.coo_array(K).asformat(form)
        assert np.array_equal(read(written(sparse.save_npz, A)), K)
    assert np.array_equal(read(written(np.savez, N=3, note="mine", H=K)), K)
    assert np.array_equal(read(written(np.savez, PARTS), layout="blocks"), K)
    with pytest.raises(ValueError, match=r"--variable.*K unopened"):
        read(written(np.savez, N=[[3]], K=np.array({"K": K})))
    with pytest.raises(ValueError, match="limit for a sparse"):
        read(written(sparse.save_npz, sparse.coo_array((10**7, 10**7))))
    monkeypatch.setattr(npy, "MAX_BINARY", 1e4)
    with pytest.raises(ValueError, match="unpacks to"):
        read(written(np.savez_compressed, np.zeros((50, 50))))
