"""The command ``minloss verify``."""

import argparse
import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path
from typing import Any

from minloss import Schedule, VerificationError, files
from minloss.certification import Plan
from minloss.synthesis._proof.figures import Proved


def register(commands: Any) -> None:
    verify = commands.add_parser(
        "verify",
        help="rerun the exact proof of a saved design or schedule",
        description="Prove the bounds of a saved design or schedule in integer arithmetic. "
        "The exit status is 1 if that fails, or if the file's figures disagree with them.",
    )
    verify.add_argument("file", metavar="FILE", type=Path)
    verify.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    item = files._verified(options.file)
    if isinstance(item, Plan):
        print(f"The plan is whole, and tests against a support of {item.settings.against}.")
        return
    try:
        proved = item._prove_figures()
    except VerificationError as error:
        raise VerificationError(f"{options.file}: {error}") from None
    print(item, _statement(proved, isinstance(item, Schedule)), sep="\n")


def _statement(proved: Proved, timed: bool) -> str:
    words = "Proved in exact arithmetic"
    if timed:
        words += ", for the target that is linear between the times"
    if proved.erased:
        words += ", and" if timed else ", not for the target as given but"
        words += (
            f" without the entries of up to {proved.erased:.3g} in its loss pattern that "
            "are taken for round-off"
        )
    if proved.missed:
        words += f"; the figures above hold only to {proved.missed:.2g}"
    # A uniform loss must not take the digits that belong to the couplings.
    digits = 13 + min(20, int(-math.log10(proved.resolution or 1e-20)))
    low, high = (
        Context(digits, rounding).divide(end.numerator, end.denominator)
        for end, rounding in [(proved.low, ROUND_FLOOR), (proved.high, ROUND_CEILING)]
    )
    name = "least integral of the shift" if timed else "least shift"
    return f"{words}: {low:g} <= {name} <= {high:g}"
