"""Put typos into the formulas that chapters read, and list those that nothing catches.

Every sign of a relation is changed, in each way that can make a true statement false. Of
the other typos each formula gets a seeded few. A typo may pass only if `true_typos.toml`
says why it leaves the statement true.

The chapter runs once. At each formula the process forks for each typo, and the copy runs on
until a claim fails, or to the end of the cell in which the formula gets its credit.
"""

import argparse
import contextlib
import io
import multiprocessing
import os
import random
import signal
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from minloss.publishing import page
from minloss.publishing._checks import credit, formulas
from minloss.publishing._checks.check import ClaimError
from minloss.publishing._checks.tex import tokens
from minloss.publishing._checks.tex.names import Cursor
from minloss.publishing._site import notebooks

# A weaker sign, such as \le for = or <, always leaves a statement true, and is not tried.
SIGNS = {
    "=": ["<", ">", r"\ne"],
    "<": ["=", ">"],
    ">": ["=", "<"],
    r"\le": ["=", "<", r"\ge"],
    r"\ge": ["=", ">", r"\le"],
    r"\preceq": ["=", r"\succeq"],
    r"\succeq": ["=", r"\preceq"],
    r"\ll": ["=", r"\gg"],
    r"\gg": ["=", r"\ll"],
}
SWAPS = {"+": "-", r"\pm": r"\mp", r"\sin": r"\cos", r"\max": r"\min"}
SWAPS |= {b: a for a, b in SWAPS.items()}
OUTCOMES = ["passed", "failed a claim", "was refused", "timed out", "lost its credit"]
PROCESSOR_SECONDS = 20


class Typo(NamedTuple):
    kind: str
    #: A few tokens around it.
    where: str
    tex: str


def typos(tex: str, rng: random.Random) -> Iterator[Typo]:
    found = tokens.tokenize(tex)
    letters = sorted({token for token in found if Cursor([token]).at_letter()})
    tags = "".join(rf"\tag{{{tag}}}" for tag in formulas.TAG.findall(tex))
    for place, token in enumerate(found):
        changes = [("other", [SWAPS[token]])] if token in SWAPS else []
        if token.isdigit():
            changes.append(("other", [str((int(token) + 1) % 10)]))
        elif token in (r"\dagger", "*"):
            changes.append(("other", ["1"]))
        elif token in tokens.RELATIONS:
            changes += [("sign", [sign]) for sign in SIGNS.get(token, ["="])]
            changes += [("other", [token, "1", "+"])] * (found[place + 1] != "0")
        elif token in letters and len(letters) > 1:
            changes.append(("other", [rng.choice([x for x in letters if x != token])]))
        for kind, change in changes:
            before, after = found[:place], found[place + 1 :]
            where = tokens.write([*before[-6:], "«", token, "→", *change, "»", *after[:6]])
            yield Typo(kind, where, tokens.write([*before, *change, *after]) + tags)


class Trial(page.Page):
    """A page that tries typos in each formula, the first time that it is read."""

    options: argparse.Namespace
    #: The kind, the outcome and the place of each typo.
    results: list[tuple[str, str, str]]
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
        every = list(typos(tex, rng := random.Random(tex)))
        signs, others = ([x for x in every if x.kind == kind] for kind in ("sign", "other"))
        rng.shuffle(others)
        for typo in [*signs, *others[: self.options.typos]]:
            if not (child := os.fork()):
                signal.signal(signal.SIGPROF, lambda *_: os._exit(3))
                signal.setitimer(signal.ITIMER_PROF, PROCESSOR_SECONDS)
                Trial.planted = tex, typo.tex
                return typo.tex
            outcome = OUTCOMES[os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])]
            self.results.append((typo.kind, outcome, typo.where))
        return tex


def run(options: argparse.Namespace, path: Path) -> list[tuple[str, str, str]]:
    """Try one chapter. This takes the process over."""
    page.Page, Trial.options, Trial.results, Trial.tried = Trial, options, [], set()
    os.environ.update(notebooks.UNATTENDED, MPLBACKEND="Agg", **{page.CHAPTER: str(path)})
    os.chdir(path.parent)
    namespace = {"__name__": "__main__"}
    cells = [cell for cell in notebooks.read(path).cells if cell.cell_type == "code"]
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            for cell in cells:
                exec(cell.source.replace("plt.show()", "plt.close()"), namespace)
                if Trial.planted and Trial.planted[1] not in credit.waiting:
                    break
    except Exception as error:
        if not Trial.planted:
            raise
        os._exit(1 if isinstance(error, ClaimError) else 2)
    if Trial.planted:
        os._exit(4 * (Trial.planted[1] in credit.waiting))
    return Trial.results + [("formula", "unclaimed", x) for x in credit.unclaimed()]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("chapters", nargs="+", type=lambda name: Path(name).resolve())
    parser.add_argument("--typos", type=int, default=8, help="besides signs, per formula")
    parser.add_argument("--only", nargs="+", help="the formulas, as the chapter names them")
    parser.add_argument("--sample", type=int, help="how many of the chapters to draw")
    parser.add_argument("--seed", type=int, default=0, help="for that draw")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument(
        "--true", type=Path, default=Path(__file__).with_name("true_typos.toml")
    )
    return parser.parse_args()


def main() -> None:
    options = arguments()
    chapters, true = (
        sorted(options.chapters),
        tomllib.loads(options.true.read_text("utf-8")),
    )
    if options.sample:
        chapters = random.Random(options.seed).sample(chapters, options.sample)
    totals: Counter[tuple[str, str]] = Counter()
    faults = 0
    with multiprocessing.get_context("fork").Pool(options.jobs, maxtasksperchild=1) as pool:
        trials = pool.imap(partial(run, options), chapters)
        for path, results in zip(chapters, trials, strict=True):
            print(f"{path.stem}: {len(results)} typos", flush=True)
            excused = true.get(path.stem, {})
            for kind, outcome, where in results:
                if outcome == "passed" and where in excused:
                    outcome = "left it true"
                elif outcome in ("passed", "timed out", "unclaimed"):
                    print(f"  {outcome}: {where}", flush=True)
                    faults += 1
                totals[kind, outcome] += 1
    for kind in ("sign", "other"):
        counts = {outcome: n for (of, outcome), n in totals.most_common() if of == kind}
        listed = ", ".join(f"{n} {outcome}" for outcome, n in counts.items())
        print(f"{sum(counts.values())} {kind} typos: {listed}")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
