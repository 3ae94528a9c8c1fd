"""Read a file within a size limit, and write one whole, over none but our own."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from minloss._inputs.errors import reject

#: How a saved design or plan begins, in every release.
_SAVED = re.compile(rb'\W*\{\s*"format":\s*"minloss",\s*"version":\s*\d+,\s*"kind":')
#: Endings by which other programs would expect something that we do not write.
_BINARY = ".fig .gz .h5 .hdf5 .jld2 .mat .mtx .npy .npz .ods .pickle .pkl .xls .xlsx .zip"
_FOREIGN = {"JSON": f"{_BINARY} .csv .ipynb .m .nb .py .tsv", "CSV": _BINARY}


class RefusalError(ValueError):
    """A fault of a file that we can name."""


def fail(path: Any, cause: str, line: int | None = None) -> NoReturn:
    raise RefusalError(f"{path}{f', line {line}' if line else ''}: {cause}.") from None


@contextmanager
def damage(path: Any, program: str) -> Iterator[None]:
    """Give one message for the many errors that a library raises on a damaged file."""
    try:
        yield
    except (RefusalError, MemoryError):
        raise
    except Exception:
        fail(path, f"this {program} file is cut off or damaged")


def checked(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        reject("path", "be a file name", f"its type is {type(path).__name__}", TypeError)
    return Path(path)


def check_size(path: Any, size: int, limit: float) -> None:
    if size > limit:
        fail(path, f"the file is larger than the limit of {limit / 1e6:g} MB")


def read(path: Any, limit: float) -> bytes:
    check_size(path, checked(path).stat().st_size, limit)
    with open(path, "rb") as file:
        content = file.read(int(limit) + 1)  # a pipe does not tell its size
    check_size(path, len(content), limit)
    return content


def check_destination(path: Any, form: str = "JSON") -> None:
    """Refuse a file that is not ours to replace, and a name that promises another form.

    A saved design or plan may replace another. A sheet replaces nothing: it holds counts.
    """
    final = checked(path).resolve()
    if final.exists():
        if not final.is_file():
            fail(path, "this is not a regular file")
        with final.open("rb") as file:
            head = file.read(200)
        if head and not (form == "JSON" and _SAVED.match(head)):
            cause = "minloss did not save it" if form == "JSON" else "may hold counts"
            raise FileExistsError(f"{path} exists, and {cause}. Choose another name.")
    if (ending := Path(path).suffix).lower() in _FOREIGN[form].split():
        cure = f"End the name in .{form.lower()}"
        fail(path, f"this is saved as {form}, which a {ending} file is not. {cure}")


def write(path: Any, content: bytes, form: str = "JSON") -> None:
    """Write a file in one step, so that a failure leaves the old one as it was."""
    final = checked(path).resolve()
    draft = final.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        check_destination(path, form)
        if final.exists():
            shutil.copymode(final, draft)
        os.replace(draft, final)
    except FileExistsError:
        raise
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
