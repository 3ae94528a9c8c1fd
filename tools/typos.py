"""Put typos into the formulas that chapters read, and list those that nothing catches.

The chapter runs once. At each formula the process forks for each typo, and the copy runs on
until a claim fails, or to the end of the cell in which the formula's last claim holds.
"""

import argparse
import contextlib
import io
import os
import random
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from minloss.publishing import page
from minloss.publishing._checks import credit, formulas
from minloss.publishing._checks.check import ClaimError
from minloss.publishing._checks.tex import tokens
from minloss.publishing._checks.tex.names import Cursor
from minloss.publishing._site import notebooks

SWAPS = [("+", "-"), (r"\pm", r"\mp"), (r"\le", r"\ge"), ("<", ">"), (r"\sin", r"\cos")]
SWAPS += [(r"\max", r"\min"), (r"\preceq", r"\succeq")]
OUTCOMES = ["passed", "failed a claim", "raised an error", "timed out", "left it unread"]
SECONDS = 30


def typos(tex: str, rng: random.Random) -> Iterator[tuple[str, str]]:
    """Yield a few tokens around each typo, and the formula with it."""
    found = tokens.tokenize(tex)
    swapped = dict(SWAPS) | {b: a for a, b in SWAPS}
    letters = sorted({token for token in found if Cursor([token]).at_letter()})
    for place, token in enumerate(found):
        changes = [[swapped[token]]] if token in swapped else []
        if token.isdigit():
            changes.append([str((int(token) + 1) % 10)])
        elif token in (r"\dagger", "*"):
            changes.append(["1"])
        elif token in tokens.RELATIONS and found[place + 1] != "0":
            changes.append([token, "1", "+"])
        elif token in letters and len(letters) > 1:
            changes.append([rng.choice([other for other in letters if other != token])])
        for change in changes:
            before, after = found[:place], found[place + 1 :]
            where = [*before[-6:], "«", token, "→", *change, "»", *after[:6]]
            tags = "".join(rf"\tag{{{tag}}}" for tag in formulas.TAG.findall(tex))
            yield tokens.write(where), tokens.write([*before, *change, *after]) + tags


class Trial(page.Page):
    """A page that tries typos in each formula, the first time that it is read."""

    options: argparse.Namespace
    outcomes: Counter[str]
    tried: set[str]
    #: In a forked copy, the formula as it was and with the typo.
    planted: tuple[str, str] | None = None

    def _find(self, which: str) -> str:
        tex = super()._find(which)
        if Trial.planted:
            return Trial.planted[1] if tex == Trial.planted[0] else tex
        if tex in self.tried or (self.options.only and which not in self.options.only):
            return tex
        self.tried.add(tex)
        rng = random.Random(tex)
        every = list(typos(tex, rng))
        for where, typo in rng.sample(every, min(self.options.typos, len(every))):
            if not (child := os.fork()):
                signal.signal(signal.SIGALRM, lambda *_: os._exit(3))
                signal.alarm(SECONDS)
                Trial.planted = tex, typo
                return typo
            outcome = OUTCOMES[os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])]
            self.outcomes[outcome] += 1
            if outcome in ("passed", "timed out"):
                print(f"  {which} {outcome}: {where}", file=sys.stderr, flush=True)
        return tex


def run(path: Path) -> None:
    namespace = {"__name__": "__main__"}
    os.environ.update(notebooks.UNATTENDED, MPLBACKEND="Agg")
    os.environ[page.CHAPTER] = str(path)
    os.chdir(path.parent)
    credit.waiting.clear()
    try:
        for cell in notebooks.read(path).cells:
            if cell.cell_type == "code":
                exec(cell.source.replace("plt.show()", "plt.close()"), namespace)
            if Trial.planted and Trial.planted[1] not in credit.waiting:
                break
    except Exception as error:
        if not Trial.planted:
            raise
        os._exit(1 if isinstance(error, ClaimError) else 2)
    if Trial.planted:
        os._exit(4 * (Trial.planted[1] in credit.waiting))
    for entry in credit.waiting.values():
        Trial.outcomes["unclaimed formulas"] += 1
        lacking = sorted(entry.reading.unused) or entry.numbers or "it"
        print(f"  no claim takes {lacking} of {entry.tex.strip()}", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("chapters", nargs="+", type=lambda name: Path(name).resolve())
    parser.add_argument("--typos", type=int, default=8, help="how many for each formula")
    parser.add_argument("--only", nargs="+", help="the formulas, as the chapter names them")
    Trial.options, Trial.outcomes, Trial.tried = parser.parse_args(), Counter(), set()
    page.Page = Trial
    for path in Trial.options.chapters:
        print(path.stem, file=sys.stderr, flush=True)
        with contextlib.redirect_stdout(io.StringIO()):
            run(path)
    print(f"Typos in {len(Trial.tried)} formulas:", dict(Trial.outcomes))
    sys.exit(bool(Trial.outcomes["passed"] or Trial.outcomes["unclaimed formulas"]))


if __name__ == "__main__":
    main()
