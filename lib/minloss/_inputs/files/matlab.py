"""MATLAB's files. Another process reads them, as a damaged one can crash SciPy or HDF5."""

import io
import json
import os
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.files import disk
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import (
    MAX_BINARY,
    Found,
    Options,
    check_unpacked,
    optional,
)
from minloss._inputs.files.variables import Variable, chosen

#: The seconds that reading may take, and the most cells of a cell array that are opened.
PATIENCE, MAX_CELLS = 120, 100
_NUMERIC = ("double", "single", "logical", "int", "uint")


def matrix(path: Any, options: Options) -> Found:
    root = str(Path(__file__).parents[3])
    code = f"import sys; sys.path.append({root!r}); from {__name__} import serve; serve()"
    request = json.dumps([os.fspath(path), asdict(options)]).encode()
    command = [sys.executable, "-P", "-c", code]
    try:
        done = subprocess.run(command, input=request, capture_output=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        fail(path, f"it could not be read in {PATIENCE} s")
    if done.returncode == 3:
        raise ValueError(json.loads(done.stdout))
    if done.returncode:
        fail(path, "this MATLAB file is cut off or damaged")
    sent = np.load(io.BytesIO(done.stdout), allow_pickle=False)
    K = sent["data"]
    if "places" in sent:
        K = sparse.coo_array((K, tuple(sent["places"])), tuple(sent["shape"].tolist()))
    return Found(K, sent["how"].tolist(), sent["aside"].tolist())


def serve() -> None:
    """Answer on standard output with an ``.npz``, or with a refusal and the status 3."""
    path, options = json.load(sys.stdin)
    try:
        K, how, aside = read(path, Options(**options))
    except disk.RefusalError as refusal:
        print(json.dumps(str(refusal)))
        sys.exit(3)
    parts = {"data": K}
    if sparse.issparse(K):
        K = K.tocoo()
        parts = {"data": K.data, "places": [K.row, K.col], "shape": K.shape}
    np.savez(result := io.BytesIO(), how=how, aside=aside, **parts)
    sys.stdout.buffer.write(result.getbuffer())


def read(path: str, options: Options) -> Found:
    from scipy.io.matlab import matfile_version

    if (version := matfile_version(path, appendmat=False)[0]) < 2:
        return chosen(path, list(_classic(path, version)), options)
    h5py = optional(path, "h5py", "use save(FILE, 'K', '-v7')")
    with h5py.File(path, "r") as file:
        names = [name for name in file if not name.startswith("#")]
        held = [v for name in names for v in _hierarchical(path, name, file[name])]
        return chosen(path, held, options)


def _classic(path: str, version: int) -> Iterator[Variable]:
    """List the variables of the versions up to 7. Only structs and cells are loaded."""
    from scipy.io import loadmat, whosmat

    def load(name: str, size: int) -> Any:
        check_unpacked(path, size, MAX_BINARY)
        return _checked(loadmat(path, appendmat=False, variable_names=[name])[name])

    held: Any = (
        _declared(path) if version else ((*x, 0) for x in whosmat(path, appendmat=False))
    )
    budget = MAX_BINARY
    for name, shape, kind, size in held:
        if kind in ("struct", "cell") and size <= budget:
            budget -= size
            yield from _opened(name, load(name, size))
        elif kind in ("struct", "cell"):
            yield Variable(name, shape, "unopened")
        elif not name.startswith("__"):
            kind = "dense" if kind.startswith(_NUMERIC) else kind
            yield Variable(name, shape, kind, partial(load, name, size))


def _declared(path: str) -> Iterator[tuple[str, tuple[int, ...], str, int]]:
    """Yield each variable's name, shape, class and unpacked size, from its first bytes."""
    from scipy.io import whosmat

    with open(path, "rb") as file:
        header = file.read(128)
        order = "<" if header.endswith(b"IM") else ">"
        while tag := file.read(8):
            (kind, size), start = struct.unpack(f"{order}II", tag), file.tell()
            head = file.read(min(size, 4096))
            is_packed = kind == 15
            head = zlib.decompressobj().decompress(head, 4096) if is_packed else tag + head
            _, unpacked, _, _, flags = struct.unpack_from(f"{order}5I", head)
            if flags & 255 == 17:  # a string or a table, which SciPy cannot list
                yield "(unnamed)", (), "object", unpacked
            else:
                yield *whosmat(io.BytesIO(header + head))[0], unpacked
            file.seek(start + size)


def _checked(value: Any) -> Any:
    if hasattr(value, "check_format"):
        value.check_format(full_check=True)
    return value


def _opened(name: str, value: Any) -> Iterator[Variable]:
    if sparse.issparse(value) or value.dtype.kind in "biufc":
        kind = "sparse" if sparse.issparse(value) else "dense"
        yield Variable(name, value.shape, kind, partial(_checked, value))
    elif type(value) is not np.ndarray or value.dtype.kind not in "OV":
        yield Variable(name, (), "char" if value.dtype.kind in "SU" else "object")
    elif value.size > MAX_CELLS:
        yield Variable(name, value.shape, "unopened")
    else:
        for k, item in enumerate(value.ravel("F"), 1):
            if value.dtype.names:
                for field in value.dtype.names:
                    index = f"({k})" * (value.size > 1)
                    yield from _opened(f"{name}{index}.{field}", item[field])
            elif item is not None:
                yield from _opened(f"{name}{{{k}}}", item)


def _hierarchical(path: str, name: str, node: Any) -> Iterator[Variable]:
    """List what a node of version 7.3 holds. HDF5 has MATLAB's axes in reverse order."""
    kind = node.attrs.get("MATLAB_class", b"")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if "MATLAB_sparse" in node.attrs:
        shape = int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
        yield Variable(name, shape, "sparse", partial(_sparse, path, node, shape))
    elif not hasattr(node, "shape"):
        for field in node if kind == "struct" else []:
            yield from _hierarchical(path, f"{name}.{field}", node[field])
        yield from [Variable(name, (), kind or "unopened")] * (kind != "struct")
    elif node.attrs.get("MATLAB_empty"):
        yield Variable(name, (), "empty")
    elif node.dtype.kind == "O" and node.size <= MAX_CELLS:
        for k, reference in enumerate(node[()].flat, 1):
            yield from _hierarchical(path, f"{name}{{{k}}}", node.file[reference])
    elif kind.startswith(_NUMERIC):
        yield Variable(name, node.shape[::-1], "dense", lambda: _array(path, node).T)
    else:
        known = kind and node.dtype.kind != "O"
        yield Variable(name, node.shape[::-1], kind if known else "unopened")


def _array(path: str, node: Any) -> np.ndarray:
    check_unpacked(path, node.size * node.dtype.itemsize, MAX_BINARY)
    array = node[()]
    return np.asarray(array["real"] + 1j * array["imag"] if array.dtype.names else array)


def _sparse(path: str, node: Any, shape: tuple[int, int]) -> Any:
    check_unpacked(path, sum(x.size * x.dtype.itemsize for x in node.values()), MAX_BINARY)
    if "data" not in node:
        return sparse.csc_array(shape)
    data, rows, starts = (_array(path, node[part]).ravel() for part in ("data", "ir", "jc"))
    return _checked(sparse.csc_array((data, rows.astype(int), starts.astype(int)), shape))
