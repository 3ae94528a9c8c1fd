"""Execute chapters, and store them with their text outputs."""

import asyncio
import os
import re
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError
from nbformat import NotebookNode

from minloss.publishing._checks.record import METADATA_KEY, NARROW, Record
from minloss.publishing.page import CHAPTER

CELL_TIMEOUT = 600
#: Figures must reach the notebook, whatever backend the caller has exported.
INLINE = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
#: With these variables a kernel shows no progress bars and no sliders.
UNATTENDED = {
    "TQDM_DISABLE": "1",
    "MINLOSS_NO_SLIDERS": "1",
    "PYTHONSTARTUP": str(Path(__file__).with_name("startup.py")),
    **INLINE,
}


class ChapterError(RuntimeError):
    """A chapter raised an exception, printed a warning or lost its kernel."""


def read(path: Path) -> NotebookNode:
    try:
        return nbformat.reads(path.read_text("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ChapterError(f"{path} is not a notebook: {error}") from None


class _OwnKernel(AsyncKernelManager):
    """With no folders to search, ``python3`` is this interpreter, not a user's own."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


def execute(path: Path, *, narrow: bool = False) -> NotebookNode:
    """Run one chapter in a fresh kernel, in its own folder.

    With ``narrow``, each figure comes with a second layout for a phone.
    """
    client = NotebookClient(
        read(path),
        kernel_manager_class=_OwnKernel,
        shutdown_kernel="immediate",
        kernel_name="python3",
        timeout=CELL_TIMEOUT,
        extra_arguments=["--log-level=ERROR"],
        record_timing=False,
        force_raise_errors=True,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
    )
    try:
        told = {CHAPTER: str(path.resolve()), NARROW: "1" * narrow}
        notebook = _run(client, {**os.environ, **UNATTENDED, **told})
    except CellExecutionError as error:
        plain = re.sub(r"\x1b\[[\d;]*m", "", str(error))
        raise ChapterError(f"{path} fails.\n{plain}") from None
    except CellTimeoutError:
        raise ChapterError(f"{path} has a cell that takes over {CELL_TIMEOUT} s.") from None
    except RuntimeError as error:
        raise ChapterError(
            f"{path} lost its kernel, perhaps for lack of memory: {error}"
        ) from None
    for output in outputs(notebook):
        if output.get("name") == "stderr":
            raise ChapterError(f"{path} prints a warning.\n{output.text}")
    return notebook


def _run(client: NotebookClient, env: dict[str, str]) -> NotebookNode:
    """Use a selector loop, as ZeroMQ warns of Windows's default one.

    It gets a thread of its own, since the caller's may have a loop running.
    """

    def run() -> NotebookNode:
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            return runner.run(client.async_execute(env=env))

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(run).result()


def execute_all(paths: list[Path], *, narrow: bool = False) -> dict[Path, NotebookNode]:
    """Run chapters side by side, and report each one as it ends."""

    def timed(path: Path) -> tuple[Path, NotebookNode, float]:
        start = time.perf_counter()
        return path, execute(path, narrow=narrow), time.perf_counter() - start

    done = {}
    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    try:
        for future in as_completed([pool.submit(timed, path) for path in paths]):
            path, done[path], seconds = future.result()
            line = f"{path.stem}: {len(claims(done[path]))} claims, {seconds:.0f} s"
            print(f"[{len(done)}/{len(paths)}] {line}", file=sys.stderr, flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return {path: done[path] for path in paths}


def outputs(notebook: NotebookNode) -> Iterator[Any]:
    for cell in notebook.cells:
        yield from cell.get("outputs", [])


def claims(notebook: NotebookNode, chapter: str = "") -> list[Record]:
    """Return the claims that a freshly executed chapter made."""
    return [
        Record(**{**fields, "chapter": chapter})
        for output in outputs(notebook)
        for fields in output.get("metadata", {}).get(METADATA_KEY, [])
    ]


def store(notebook: NotebookNode, path: Path) -> None:
    """Write a chapter without its images and without what varies between machines."""
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        if name := cell.metadata.get("export"):  # a figure that the README shows
            [svg] = [
                o.data["image/svg+xml"] for o in cell.outputs if "image/svg+xml" in o.data
            ]
            undated = re.sub(r"(?s)<metadata>.*?</metadata>", "", svg)
            path.with_name(name).write_text(undated, encoding="utf-8")
    for output in outputs(notebook):
        output.get("metadata", {}).pop(METADATA_KEY, None)
        for kind in [kind for kind in output.get("data", {}) if kind.startswith("image/")]:
            del output.data[kind]
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8")
