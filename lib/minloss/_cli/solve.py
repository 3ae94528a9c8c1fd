"""The command ``minloss solve``."""

import argparse
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import minloss as ml
from minloss import _inputs
from minloss._inputs.files import blanks, disk, labels, layouts
from minloss._inputs.files.matrices import read_matrix
from minloss._inputs.files.reading import Options

#: The most modes whose spectrum is computed, and the most channels and modes listed.
MAX_SPECTRUM, MAX_LISTED = 1000, 60


def register(commands: Any) -> None:
    solve = commands.add_parser(
        "solve",
        help="find the least loss for the matrix in a file",
        description="Print the thresholds of the matrix K in FILE, and the channels that "
        "realise it with the least uniform loss. K[a, b] is the hop from mode b to mode a.",
    )
    formats = "a table in text, .xlsx, .mat, Octave's text, .npy, .npz or Matrix Market"
    solve.add_argument("file", metavar="FILE", type=Path, help=formats)
    solve.add_argument(
        "--support", type=int, help="the most modes in a channel (default: any)"
    )
    solve.add_argument("--reach", type=int, help="the most bonds between its modes")
    solve.add_argument(
        "-o", "--output", type=Path, help="save the design in this JSON file"
    )
    solve.add_argument(
        "--tolerance", type=float, help="stop once the bounds are this close, in units of K"
    )
    reading = solve.add_argument_group("where a file can be read in two ways")
    reading.add_argument("--variable", help="the variable or the sheet that holds K")
    reading.add_argument(
        "--layout",
        choices=layouts.LAYOUTS,
        help="K itself; [real imag]; the two parts of each entry in turn; "
        "or a list of row, column and value",
    )
    reading.add_argument(
        "--labels", choices=labels.CHOICES, help="what has labels in the table"
    )
    reading.add_argument(
        "--blank", choices=blanks.CHOICES, help="an empty cell is a zero, or only spacing"
    )
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help=". or ,")
    solve.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if (output := options.output) and output.exists() and output.samefile(options.file):
        raise ValueError(f"{output} is the input. Choose another file for the design.")
    if output and not output.resolve().parent.is_dir():
        raise ValueError(f"There is no folder {output.parent} to save the design in.")
    if output:
        disk.check_destination(output)
    flags = {field.name: getattr(options, field.name) for field in fields(Options)}
    K = read_matrix(options.file, report=_say, **flags)
    design = ml.synthesize(
        K, support=options.support, reach=options.reach, tolerance=options.tolerance
    )
    if output:
        ml.save(design, output)
    print(
        *_thresholds(design),
        *_remarks(design, options.tolerance),
        "",
        *_channels(design),
        sep="\n",
    )
    if output:
        print(f"\nSaved the design in {output}.")


def _say(line: str) -> None:
    """Show a line before a long search, which goes on even if nobody is reading."""
    with suppress(BrokenPipeError):
        print(line, flush=True)


def _thresholds(design: ml.Design) -> list[str]:
    K, modes = design.target, design.target.shape[0]
    found = {
        "no eigenmode grows": ml.spectral_threshold(K) if modes <= MAX_SPECTRUM else None,
        "any support": ml.unrestricted_threshold(K),
        "two-mode reservoirs": ml.pair_threshold(K),
        "one reservoir for each hop": ml.bond_threshold(K),
        f"this design (support {design.support or 'any'})": design.shift,
        "its lower bound": design.lower_bound,
    }
    tiny = 1e-12 * abs(ml.targets.loss_matrix(K)).max()
    lines = [f"Least uniform loss for {modes} modes:"]
    for name, value in found.items():
        shown = (
            "not computed" if value is None else f"{value if abs(value) > tiny else 0:.9g}"
        )
        lines.append(f"  {name:<30}{shown}")
    return lines


def _remarks(design: ml.Design, tolerance: float | None) -> list[str]:
    largest, lines = abs(ml.targets.loss_matrix(design.target)).max(), []
    if not design.optimal:
        gap = design.shift - design.lower_bound
        missed = ", more than the tolerance" if tolerance and gap > tolerance else ""
        lines.append(
            "The bounds have not met: the least shift lies between "
            f"{design.lower_bound:.9g} and {design.shift:.9g}, {gap:.2g} apart{missed}."
        )
    if design.shift < -1e-12 * largest:
        lines.append(
            "The shift is negative: the target has loss to spare, which the design omits."
        )
    if largest <= _inputs.noise_floor(design.target, design.precision):
        lines.append(
            "The target is Hermitian, so it needs no loss. If the file holds decay rates "
            "or a real part alone,\nsee the manual's table of conventions "
            "(book/reference/conventions.md)."
        )
    return lines


def _channels(design: ml.Design) -> list[str]:
    count = design.jumps.shape[0]
    lines = [
        f"H = (K + K')/2, and {count} channel{'s' * (count != 1)}; modes count from 0:"
    ]
    for mu in range(min(count, MAX_LISTED)):
        row = design.jumps[[mu]]
        tiny = 1e-12 * abs(row).max()
        re, im = (x * (abs(x) > tiny) + 0 for x in (row.data.real, row.data.imag))
        terms = [
            f"({x:.7g}{y:+.7g}i) c{a}"
            for a, x, y in zip(row.indices[:MAX_LISTED], re, im, strict=False)
        ]
        lines.append(f"  L{mu} = {' + '.join(terms + ['...'] * (row.nnz > MAX_LISTED))}")
    if count > MAX_LISTED:
        lines.append(f"  and {count - MAX_LISTED} more; -o saves them all")
    return lines
