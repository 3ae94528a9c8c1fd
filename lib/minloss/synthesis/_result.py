"""What the results of a synthesis share: their rules, their proof and their summaries."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minloss import _inputs
from minloss.synthesis._proof import figures
from minloss.synthesis._proof.floats import VerificationError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    support: int | None = None
    reach: int | None = None
    lower_bound: float
    optimal: bool = True

    def verify(self) -> None:
        raise NotImplementedError

    def _check_figures(self) -> Any:
        """After `verify`, hold the figures to the scale of the couplings, in floats."""
        raise NotImplementedError

    def _prove_figures(self) -> figures.Proved:
        """After `verify`, prove an interval, and require the figures to agree with it."""
        raise NotImplementedError

    def _doubt(self) -> str:
        """Return a warning if the figures hold only to the tolerances of `verify`."""
        try:
            self._check_figures()
        except VerificationError as fault:
            return (
                f"{fault} Only round-off, a carrier or strong onsite loss hides that from "
                "`verify()`. Rely on the interval of `prove()`, not on the stated figures."
            )
        return ""

    def _recheck(self) -> None:
        self.verify()
        _inputs.warn(self._doubt())

    def _rules(self) -> dict[str, Any]:
        rules: dict[str, Any] = {"support": self.support}
        if (allowed := getattr(self, "allowed", None)) is not None:
            rules["allowed"] = f"<{len(allowed)} sets>"
        return rules if self.reach is None else rules | {"reach": self.reach}

    def _line(self, **parts: Any) -> str:
        listed = [f"{name}={_shown(value, 9)}" for name, value in parts.items()]
        listed += [] if self.optimal else ["not proved optimal"]
        return f"{type(self).__name__}({', '.join(listed)})"

    def _table(self, sizes: dict[str, Any], attained: dict[str, Any]) -> str:
        limits = [] if self.support is None else [str(self.support)]
        if (allowed := getattr(self, "allowed", None)) is not None:
            limits.append(f"within {len(allowed)} allowed sets")
        if self.reach is not None:
            limits.append(f"within {self.reach} bonds")
        summary = sizes | {"support": ", ".join(limits) or "any"} | attained
        summary["proved lower bound"] = self.lower_bound
        if not self.optimal:
            summary["optimal"] = "**not proved**"
        lines = [summary, ["---"] * len(summary), [_shown(x, 7) for x in summary.values()]]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Static(Result):
    """A result with one shift."""

    shift: float
    precision: str = "double"

    def prove(self) -> tuple[Fraction, Fraction]:
        """Return two fractions that enclose the least shift, proved in integer arithmetic.

        The floats of the target are read as the rationals that they are. The interval is
        that from ``lower_bound`` to ``shift``, widened by about 1e-10 of the largest entry
        of ``F`` and by the round-off in the target that the design leaves out.

        Raises
        ------
        VerificationError
            If `verify` or the exact checker finds a fault.
        """
        self._recheck()
        return figures.proof(self).check()

    def _check_figures(self) -> figures.Reading:
        return figures.read(self)

    def _prove_figures(self) -> figures.Proved:
        reading = self._check_figures()
        return reading.confirm(*figures.proof(reading.design).check())


def _shown(value: Any, digits: int) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
