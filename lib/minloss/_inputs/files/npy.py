"""NumPy's ``.npy`` and ``.npz``, and the sparse matrices of SciPy's ``save_npz``."""

import math
import warnings
import zipfile
from functools import partial
from typing import IO, Any

import numpy as np
from scipy import sparse

from minloss._inputs.files import disk, layouts, variables
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import MAX_BINARY, Found, Options, check_unpacked


def single(path: Any, options: Options) -> Found:
    with open(path, "rb") as file:
        shape, dtype = _header(path, file)
        length = disk.checked(path).stat().st_size - file.tell()
    if dtype.kind not in "biufc":
        fail(path, f"it holds {dtype} and not numbers; objects are never unpickled")
    layouts.check_shape(path, shape, False, options.layout)
    if length != math.prod(shape) * dtype.itemsize:
        fail(
            path, f"it is cut off or damaged: {length} bytes do not fill the shape {shape}"
        )
    found = Found(np.load(path, allow_pickle=False), ["a NumPy array"], [])
    return layouts.arranged(path, found, options.layout)


def archive(path: Any, packed: zipfile.ZipFile, options: Options) -> Found:
    def load(name: str) -> np.ndarray:
        size = math.prod(headers[name][0]) * headers[name][1].itemsize
        check_unpacked(path, size, MAX_BINARY)
        with disk.damage(path, "NumPy"), packed.open(f"{name}.npy") as file:
            return np.lib.format.read_array(file, allow_pickle=False)

    headers = {}
    for name in packed.namelist():
        with disk.damage(path, "NumPy"):
            file = packed.open(name)
        with file:
            headers[name.removesuffix(".npy")] = _header(path, file)
    if {"format", "shape", "data"} <= headers.keys() and options.variable is None:
        size = sum(math.prod(shape) * dtype.itemsize for shape, dtype in headers.values())
        check_unpacked(path, size, MAX_BINARY)
        layouts.check_shape(
            path, tuple(np.ravel(load("shape")).tolist()), True, options.layout
        )
        with disk.damage(path, "SciPy"):
            K = sparse.load_npz(path)
            if hasattr(K, "check_format"):
                K.check_format(full_check=True)
        found = Found(K, ["a sparse matrix of SciPy"], [])
        return layouts.arranged(path, found, options.layout)
    held = [
        variables.Variable(name, shape, _kind(dtype), partial(load, name))
        for name, (shape, dtype) in headers.items()
    ]
    return variables.chosen(path, held, options)


def _kind(dtype: np.dtype) -> str:
    if dtype.kind in "biufc":
        return "dense"
    return "text" if dtype.kind in "SU" else "unopened"  # objects are never unpickled


def _header(path: Any, file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    formats = np.lib.format
    with disk.damage(path, "NumPy"), warnings.catch_warnings(action="ignore"):
        first = formats.read_magic(file) == (1, 0)
        header = formats.read_array_header_1_0 if first else formats.read_array_header_2_0
        shape, _, dtype = header(file)
    return shape, dtype
