"""The command ``minloss``. Each of its commands has a file."""

import argparse
import io
import os
import sys
import warnings

from minloss import __version__
from minloss._cli import book, lab, solve, verify


def main(arguments: list[str] | None = None) -> None:
    _escape_unprintable()
    parser = argparse.ArgumentParser(prog="minloss")
    parser.add_argument("--version", action="version", version=f"minloss {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (solve, verify, book, lab):
        command.register(commands)
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings(action="default"):
            warnings.showwarning = lambda text, *_, **__: print(
                "Warning:", text, file=sys.stderr
            )
            options.run(options)
    except BrokenPipeError:  # the reader of our output has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        sys.exit(
            f"Error: {error.filename}: {error.strerror}."
            if error.filename
            else f"Error: {error}"
        )
    except (ArithmeticError, TypeError, ValueError) as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: there is not enough memory for this.")
    except KeyboardInterrupt:
        sys.exit(130)


def _escape_unprintable() -> None:
    """Write an escape for a sign that the console lacks, here and in what we start."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
            stream.reconfigure(errors="backslashreplace")
            if not stream.encoding.lower().startswith("utf"):
                os.environ["PYTHONIOENCODING"] = f"{stream.encoding}:backslashreplace"
