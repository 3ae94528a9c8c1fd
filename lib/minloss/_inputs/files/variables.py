"""Choose the target among the variables of a container, by their shapes alone."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from minloss._inputs.files import layouts
from minloss._inputs.files.disk import fail
from minloss._inputs.files.reading import Found, Options, listed


class Variable(NamedTuple):
    """``kind`` is "dense", "sparse", "unopened", or whatever else it is to its program."""

    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any] | None = None

    def __str__(self) -> str:
        kind = "" if self.kind in ("dense", "sparse") else f" {self.kind}"
        return f"{self.name} {self.shape}{kind}" if self.shape else self.name + kind


def chosen(path: Any, variables: list[Variable], options: Options) -> Found:
    """Load the variable that the options name, or the one that can be the target."""
    held = listed([*map(str, variables)], 20) or "nothing"
    numeric = [v for v in variables if v.kind in ("dense", "sparse")]
    if options.variable is not None:
        found = [v for v in numeric if v.name == options.variable]
        if len(found) != 1:
            fail(
                path, f"{options.variable!r} is no matrix of numbers; the file holds {held}"
            )
    elif len(variables) == len(numeric) == 1:
        found = numeric
    else:
        found = [
            v for v in numeric if layouts.fits(v.shape, options.layout) and min(v.shape) > 1
        ]
        if plain := [v for v in found if v.name.isidentifier()]:  # not within a struct
            found = plain if [v.name for v in plain] == ["K"] else found
        if len(found) != 1 or (found[0].name != "K" and _has_rival(found[0], variables)):
            cures = [layouts.advice(v.shape) for v in numeric if _is_split(v.shape)]
            cause = f"`--variable` must name the target; the file holds {held}"
            fail(path, cause + "".join(cures[:1]) * (not options.layout))
    [target] = found
    where = f"{path}, variable {target.name}"
    layouts.check_shape(where, target.shape, target.kind == "sparse", options.layout)
    assert target.load
    others = [v.name for v in variables if v is not target]
    aside = [f"the variable{'s' * (len(others) > 1)} {listed(others)}"] * bool(others)
    found_ = Found(target.load(), [f"the variable {target.name}"], aside)
    return layouts.arranged(where, found_, options.layout)


def _is_split(shape: tuple[int, ...]) -> bool:
    return layouts.fits(shape, "blocks") and min(shape) > 1


def _has_rival(square: Variable, variables: list[Variable]) -> bool:
    """Return whether something larger may be the target, in two parts or in a stack."""
    for other in variables:
        sides = [side for side in other.shape if side > 1]
        is_stack = len(other.shape) > 2 and len({*sides}) < len(sides)
        larger = math.prod(other.shape) > math.prod(square.shape)
        if other.kind == "unopened" or (larger and (is_stack or _is_split(other.shape))):
            return True
    return False
