"""The JSON of a saved file: its envelope, and its arrays."""

import hashlib
import json
import math
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.files import disk, text
from minloss._inputs.files.disk import fail
from minloss._inputs.files.matrices import MAX_SPARSE_MODES
from minloss._inputs.matrices import MAX_DENSE_MODES

FORMAT, VERSION = "minloss", 1
MAX_BYTES = 1e9


def write(path: Any, kind: str, fields: dict[str, Any]) -> None:
    document = {"format": FORMAT, "version": VERSION, "kind": kind, **fields}
    document["sha256"] = _digest(document)
    lines = (f"{json.dumps(key)}: {_compact(value)}" for key, value in document.items())
    content = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if len(content) > MAX_BYTES:
        fail(path, f"the file would be larger than the limit of {MAX_BYTES / 1e6:g} MB")
    disk.write(path, content)


def read(path: Any) -> dict[str, Any]:
    lines = text.lines(path, disk.read(path, MAX_BYTES))
    try:
        document = json.loads(
            "\n".join(line.text for line in lines), object_pairs_hook=_unique
        )
    except json.JSONDecodeError as error:
        if not lines or not lines[0].text.lstrip().startswith("{"):
            fail(path, "this is not a file that minloss saved")
        fail(path, "the file is cut off or damaged", lines[error.lineno - 1].number)
    except (RecursionError, ValueError) as error:
        fail(path, f"the file is damaged ({error})")
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        fail(path, "this is not a file that minloss saved")
    if type(version := document.get("version")) is not int or version < 1:
        fail(path, f"its version is {version!r}, which is none")
    if version > VERSION:
        cause = (
            f"it has the newer format version {version}, and this minloss reads {VERSION}"
        )
        fail(path, f"{cause}. Upgrade minloss")
    if document.pop("sha256", None) != _digest(document):
        fail(path, "its checksum does not match, so it was edited or damaged after saving")
    return document


def pack(array: Any) -> dict[str, Any]:
    """List the stored entries of a sparse array, or those of a dense one with a bit set."""
    if sparse.issparse(array):
        stored = sparse.coo_array(array)
        places, values = stored.coords, stored.data.astype(complex)
    else:
        z = np.asarray(array, dtype=complex)
        places = np.nonzero((z != 0) | np.signbit(z.real) | np.signbit(z.imag))
        values = z[places]
    return {
        "shape": list(array.shape),
        "sparse": sparse.issparse(array),
        "index": [axis.tolist() for axis in places],
        "real": values.real.tolist(),
        "imag": values.imag.tolist(),
    }


def unpack(fields: dict[str, Any], axes: range = range(2, 3)) -> Any:
    shape, values = (
        tuple(map(whole, fields["shape"])),
        np.zeros(len(fields["real"]), complex),
    )
    if len(shape) not in axes or len(fields["imag"]) != len(values):
        raise ValueError(f"an array has the shape {shape}")
    too_large = shape[-1] > MAX_SPARSE_MODES or max(shape) > 20 * MAX_SPARSE_MODES
    if too_large or (not fields["sparse"] and math.prod(shape) > MAX_DENSE_MODES**2):
        raise ValueError(f"an array of the shape {shape} is past the size limit")
    values.real, values.imag = reals(fields["real"]), reals(fields["imag"])
    places = np.array(fields["index"]).reshape(len(shape), len(values))
    if not np.isfinite(values).all() or (places.size and places.dtype.kind != "i"):
        raise ValueError("an array holds something other than finite numbers")
    flat: Any = (
        np.ravel_multi_index(tuple(places.astype(np.int64)), shape) if places.size else []
    )
    if len(np.unique(flat)) < len(values):
        raise ValueError("an entry of an array is repeated")
    if fields["sparse"]:
        return sparse.csr_array((values, tuple(places.astype(np.int64))), shape)
    array = np.zeros(shape, dtype=complex)
    array.flat[flat] = values
    return array


def reals(values: Any) -> list[float]:
    """Refuse the texts and truth values that NumPy would turn into numbers."""
    if not isinstance(values, list) or not set(map(type, values)) <= {int, float}:
        raise ValueError("something other than a number stands in the place of one")
    return values


def whole(value: Any) -> int:
    if type(value) is not int or not 0 <= value < 2**62:
        raise ValueError(f"{value!r} is not a count")
    return value


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def _digest(document: dict[str, Any]) -> str:
    return hashlib.sha256(_compact(document).encode()).hexdigest()


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return found
