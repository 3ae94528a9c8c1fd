"""The text that Octave's ``save`` writes by default."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from minloss._inputs.files.disk import fail
from minloss._inputs.files.numerals import number
from minloss._inputs.files.reading import MAX_TEXT_MODES, Found, Options, too_many_modes
from minloss._inputs.files.text import Line
from minloss._inputs.files.variables import Variable, chosen

_KEY = re.compile(r"[#%] (\w+): *(.*?)\s*")
_NUMERIC = re.compile(
    r"(sparse |float |u?int\d+ )?(complex |bool )?(diagonal |permutation )?"
    r"(matrix|scalar)|bool"
)


@dataclass
class _Section:
    """One variable: its lines ``# key: value``, and the others."""

    line: int
    keys: dict[str, str] = field(default_factory=dict)
    data: list[Line] = field(default_factory=list)


def is_octave(lines: list[Line]) -> bool:
    """Look for a type that no plain table has, or for one with its size."""
    head = "\n".join(line.text[:200].strip() for line in lines[:20])
    own = r"sparse .*matrix$|.*(scalar|struct|string|range|bool|handle)$"
    sized = r".*\n[#%] (rows|nnz|ndims|size): \d"
    return bool(re.search(rf"^[#%] type: ({own}|{sized})", head, re.MULTILINE))


def matrix(path: Any, lines: list[Line], options: Options) -> Found:
    sections: list[_Section] = []
    for line in lines:
        key = _KEY.fullmatch(line.text) if line.text[0] in "#%" else None
        if key and (key[1] == "name" or (key[1] == "type" and not sections)):
            sections.append(_Section(line.number))
        if key and sections:
            sections[-1].keys.setdefault(key[1], key[2])
        elif line.text[0] not in "#%":
            if not sections:
                fail(path, "this line belongs to no variable", line.number)
            sections[-1].data.append(line)
    rest = iter(sections)
    held = [v for s in rest for v in _variables(path, s.keys.get("name", "K"), s, rest)]
    return chosen(path, held, options)


def _variables(
    path: Any, name: str, section: _Section, rest: Iterator[_Section]
) -> Iterator[Variable]:
    """List a variable, or what a struct or a cell holds in the sections that follow it."""
    kind = section.keys.get("type", "").removeprefix("global ")
    if name.count(".") + name.count("{") > 50:
        fail(path, "its variables are nested too deeply", section.line)
    if _NUMERIC.fullmatch(kind):
        shape = _shape(path, section)
        is_sparse = re.search("sparse|diagonal|permutation", kind)
        load = partial(_sparse if is_sparse else _dense, path, section, shape)
        yield Variable(name, shape, "sparse" if is_sparse else "dense", load)
    elif kind == "cell" or kind.endswith(("struct", "handle", "class")):
        length = section.keys.get("length", "0")
        sizes = _shape(path, section) if kind == "cell" else _whole(path, section, [length])
        for k, inner in zip(range(1, math.prod(sizes) + 1), rest, strict=False):
            suffix = f"{{{k}}}" if kind == "cell" else f".{inner.keys['name']}"
            yield from _variables(path, name + suffix, inner, rest)
    else:
        yield Variable(name, (), kind)


def _whole(path: Any, section: _Section, texts: list[str]) -> tuple[int, ...]:
    if not all(re.fullmatch(r"[0-9]{1,18}", text) for text in texts):
        fail(path, "the size of this variable is damaged", section.line)
    return tuple(map(int, texts))


def _shape(path: Any, section: _Section) -> tuple[int, ...]:
    keys = section.keys
    if "ndims" in keys:
        return _whole(
            path, section, section.data.pop(0).text.split() if section.data else [""]
        )
    size = keys.get("size", "" if keys["type"].endswith("matrix") else "1")
    sizes = [keys.get(key, size) for key in ("rows", "columns")]
    return _whole(path, section, sizes)


def _numbers(path: Any, section: _Section, count: int, width: int) -> np.ndarray:
    if len(section.data) != count:
        cause = f"it declares {count} lines of numbers, but holds {len(section.data)}"
        fail(path, cause, section.line)
    values = []
    for line in section.data:
        cells = line.text.split()
        values.append(
            row := [number(x) if x[0] == "(" or "," not in x else None for x in cells]
        )
        if None in row:
            k = row.index(None)
            fail(
                path,
                f"in column {k + 1}, {cells[k][:40]!r} is not a finite number",
                line.number,
            )
        if len(cells) != width:
            fail(path, f"it has {len(cells)} entries, and should have {width}", line.number)
    single = "float" in section.keys["type"]
    return np.array(values, dtype=np.complex64 if single else complex).reshape(count, width)


def _dense(path: Any, section: _Section, shape: tuple[int, ...]) -> np.ndarray:
    if min(shape) > MAX_TEXT_MODES:
        too_many_modes(path)
    if "ndims" in section.keys:  # one entry to a line, column by column
        return _numbers(path, section, math.prod(shape), 1).reshape(shape, order="F")
    return _numbers(path, section, *shape)


def _sparse(path: Any, section: _Section, shape: tuple[int, ...]) -> Any:
    kind, count = section.keys["type"], np.arange(1, min(shape) + 1)
    if "sparse" in kind:
        [stored] = _whole(path, section, [section.keys.get("nnz", str(len(section.data)))])
        rows, columns, values = _numbers(path, section, stored, 3).T
    elif "diagonal" in kind:
        rows, columns, values = count, count, _numbers(path, section, len(count), 1)[:, 0]
    else:
        rows, columns = _numbers(path, section, len(count), 1)[:, 0], count
        if section.keys.get("orient") == "r":
            rows, columns = columns, rows
        values = np.ones(len(count))
    seen = set()
    for line, a, b in zip(section.data, rows.tolist(), columns.tolist(), strict=True):
        place = int(a.real), int(b.real)
        if place != (a, b) or not (1 <= place[0] <= shape[0] and 1 <= place[1] <= shape[1]):
            fail(path, f"this is no place in a matrix of the shape {shape}", line.number)
        if place in seen:
            fail(path, "this entry came before", line.number)
        seen.add(place)
    places = rows.real.astype(int) - 1, columns.real.astype(int) - 1
    return sparse.coo_array((values, places), shape)
