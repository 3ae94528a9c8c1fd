"""A matrix from a file. Its content tells its format, and its name does not."""

import zipfile
from collections.abc import Callable
from typing import Any

from minloss._inputs.files import (
    delimited,
    disk,
    market,
    matlab,
    npy,
    octave,
    text,
    workbooks,
)
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import (
    MAX_BINARY,
    MAX_SPARSE_MODES,
    MAX_TEXT,
    Found,
    Options,
)

__all__ = ["MAX_SPARSE_MODES", "read_matrix"]

#: Formats that we know by their first bytes, and do not read.
_OTHERS = {
    b"\x89HDF": "HDF5 does not say which axis counts the rows. Save it as .npy or .mat",
    b"Octave-1-": "this is Octave's binary format. Use save -text, or save -v7",
    b"\xd0\xcf\x11\xe0": "this is an old or a locked workbook. Save it as .xlsx or CSV",
}


def read_matrix(
    path: Any, *, report: Callable[[str], object] | None = None, **options: str | None
) -> Any:
    """Return the matrix in a file, and report in one line what was read and set aside.

    The options are those of `Options`.
    """
    K, how, aside = _found(path, Options(**options))
    if report:
        modes = f"{K.shape[0]} mode{'s' * (K.shape[0] > 1)}"
        left = "; ".join(aside) or "nothing"
        report(f"Read {modes} from {path} ({', '.join(how)}). Set aside: {left}.")
    return K


def _found(path: Any, options: Options) -> Found:
    head = b""
    if disk.checked(path).is_file():  # a pipe can be read only once, as text
        with open(path, "rb") as file:
            head = file.read(128)
        disk.check_size(path, disk.checked(path).stat().st_size, MAX_BINARY)
    for start, cause in _OTHERS.items():
        if head.startswith(start):
            fail(path, cause)
    old_matlab = disk.checked(path).suffix.lower() == ".mat" and head[2:4] == b"\0\0"
    if (head.startswith(b"MATLAB") and head[126:] in (b"IM", b"MI")) or old_matlab:
        return matlab.matrix(path, options)
    if head.startswith(b"PK\x03\x04"):
        return _packed(path, options)
    if head.startswith(b"\x93NUMPY"):
        _refuse_variable(path, options)
        return npy.single(path, options)
    lines = text.lines(path, disk.read(path, MAX_TEXT), empty_rows=True)
    filled = [line for line in lines if line.text.strip(' \t,;|"')]
    if octave.is_octave(filled):
        return octave.matrix(path, filled, options)
    _refuse_variable(path, options)
    if filled and filled[0].text.lstrip().lower().startswith("%%matrixmarket"):
        return market.matrix(path, filled, options)
    return delimited.matrix(path, lines, options)


def _packed(path: Any, options: Options) -> Found:
    with disk.damage(path, "workbook or .npz"):
        packed = zipfile.ZipFile(path)
    with packed:
        if workbooks.is_workbook(packed):
            return workbooks.matrix(path, options)
        if not all(name.endswith(".npy") for name in packed.namelist()):
            cure = "Unpack it, or save the sheet as .xlsx or CSV"
            fail(path, f"this archive is no .xlsx workbook and no .npz. {cure}")
        return npy.archive(path, packed, options)


def _refuse_variable(path: Any, options: Options) -> None:
    if options.variable is not None:
        fail(path, "this format holds one matrix, so `--variable` has nothing to choose")
