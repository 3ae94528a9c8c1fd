"""Keep a design, a schedule or a plan in a file."""

from typing import Any

import numpy as np
from scipy import sparse

from minloss import _inputs
from minloss._inputs import timed
from minloss._inputs.files import documents
from minloss._inputs.files.disk import fail
from minloss._inputs.files.documents import pack, unpack, whole
from minloss._inputs.round_off import NOISE
from minloss._numerics.sites import BASE
from minloss.certification import Plan, Settings
from minloss.synthesis import BlochDesign, Design, Schedule, VerificationError
from minloss.synthesis._proof.timed import rules
from minloss.synthesis._solution import PureWitness

__all__ = ["load", "save"]

#: The single values in a design, in a schedule, and in each design of a schedule.
_DESIGN = "shift lower_bound optimal support reach precision"
_SCHEDULE = "total lower_bound optimal support reach"
_INSTANT = "shift lower_bound optimal precision"


def save(item: Design | BlochDesign | Schedule | Plan, path: Any) -> None:
    """Write a design, a Bloch design, a schedule or a plan to a JSON file, bit for bit.

    The item is verified first. Only a file that minloss saved is replaced, in one step or
    not at all.
    """
    for kind, (cls, write, _) in _KINDS.items():
        if isinstance(item, cls):
            item.verify()
            return documents.write(path, kind, write(item))
    got = f"its type is {type(item).__name__}"
    _inputs.reject(
        "item", "be a Design, a BlochDesign, a Schedule or a Plan", got, TypeError
    )


def load(path: Any) -> Any:
    """Return what `save` wrote, after verifying it. Nothing in the file is ever executed.

    If its figures pass `verify` but do not hold on the scale of the couplings, which is
    what ``minloss verify`` demands, a warning says so.

    Raises
    ------
    ValueError
        If the file is cut off, was edited, or has a newer format.
    VerificationError
        If the file is whole, but what it holds is false.
    """
    item = _verified(path)
    if not isinstance(item, Plan) and (doubt := item._doubt()):
        _inputs.warn(f"{path}: {doubt}")
    return item


def _verified(path: Any) -> Any:
    document = documents.read(path)
    if not isinstance(kind := document.get("kind"), str) or kind not in _KINDS:
        fail(path, f"its kind is {kind!r}, which is not valid, or needs a newer minloss")
    try:
        item = _KINDS[kind][2](document)
        item.verify()
    except VerificationError as error:
        raise VerificationError(f"{path}: {error}") from None
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        cause = (
            f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        )
        fail(path, f"its content is not valid ({cause})")
    return item


def _write_scalars(item: Any, names: str) -> dict[str, Any]:
    return {name: np.array(getattr(item, name)).item() for name in names.split()}


def _read_scalars(fields: dict[str, Any], names: str) -> dict[str, Any]:
    found = {name: fields[name] for name in names.split()}
    for name, value in found.items():
        if name == "optimal":
            _inputs.instance(name, value, bool)
        elif name == "precision":
            if value not in list(NOISE):
                _inputs.reject(name, "be double or single", f"it is {value!r}")
        elif name in ("support", "reach"):
            found[name] = None if value is None else _inputs.integer(name, value, 1)
        else:
            found[name] = _inputs.real(name, documents.reals([value])[0])
    return found


def _read_allowed(fields: dict[str, Any], modes: int) -> Any:
    allowed = fields["allowed"]
    return None if allowed is None else _inputs.mode_sets("allowed", allowed, modes)


def _write_arrays(design: Design) -> dict[str, Any]:
    Q, H = design.witness, design.hamiltonian
    return {
        "target": pack(design.target),
        "hamiltonian": pack(
            sparse.csr_array(H) if H.shape[0] > _inputs.MAX_DENSE_MODES else H
        ),
        "jumps": pack(design.jumps),
        "witness": pack(Q.vector if isinstance(Q, PureWitness) else Q),
    }


def _read_arrays(fields: dict[str, Any]) -> dict[str, Any]:
    K, Q = unpack(fields["target"]), unpack(fields["witness"], range(1, 3))
    _inputs.square("target", K)
    return {
        "target": sparse.csr_array(K),
        "hamiltonian": unpack(fields["hamiltonian"]),
        "jumps": sparse.csr_array(unpack(fields["jumps"])),
        "witness": PureWitness(Q) if Q.ndim == 1 else sparse.csr_array(Q),
    }


def _write_design(design: Design) -> dict[str, Any]:
    summary = _write_scalars(design, _DESIGN) | {"allowed": design.allowed}
    return summary | _write_arrays(design)


def _read_design(fields: dict[str, Any]) -> Design:
    arrays = _read_arrays(fields)
    allowed = _read_allowed(fields, arrays["target"].shape[0])
    return Design(**_read_scalars(fields, _DESIGN), allowed=allowed, **arrays)


def _write_schedule(schedule: Schedule) -> dict[str, Any]:
    return _write_scalars(schedule, _SCHEDULE) | {
        "allowed": schedule.allowed,
        "times": schedule.times.tolist(),
        "designs": [
            _write_scalars(x, _INSTANT) | _write_arrays(x) for x in schedule.designs
        ],
    }


def _read_schedule(fields: dict[str, Any]) -> Schedule:
    summary = _read_scalars(fields, _SCHEDULE)
    if not all(x["hamiltonian"]["sparse"] for x in fields["designs"]):
        raise ValueError("a Hamiltonian is not sparse")
    parts = [_read_scalars(x, _INSTANT) | _read_arrays(x) for x in fields["designs"]]
    allowed = _read_allowed(fields, parts[0]["target"].shape[0])
    targets = [(x["target"], x["precision"]) for x in parts]
    permitted = rules(targets, summary["support"], allowed, summary["reach"])
    return Schedule(
        **summary,
        allowed=allowed,
        times=timed.times(documents.reals(fields["times"])),
        designs=tuple(Design(**x, **y) for x, y in zip(parts, permitted, strict=True)),
    )


def _write_bloch(design: BlochDesign) -> dict[str, Any]:
    fields = _write_scalars(design, _DESIGN) | {"momentum": design.momentum}
    for name in ("target", "hamiltonian", "witness"):
        blocks = getattr(design, name)
        fields[name] = blocks and [{"r": r, **pack(X)} for r, X in blocks.items()]
    return fields | {"jumps": pack(design.jumps)}


def _read_bloch(fields: dict[str, Any]) -> BlochDesign:
    def blocks(name: str) -> dict[Any, np.ndarray]:
        listed = fields[name]
        if sum(whole(x["shape"][0]) ** 2 for x in listed) > _inputs.MAX_DENSE_MODES**2:
            raise ValueError(f"the blocks of `{name}` are past the size limit")
        found = {tuple(x["r"]) if np.ndim(x["r"]) else x["r"]: unpack(x) for x in listed}
        if len(found) < len(listed) or any(map(sparse.issparse, found.values())):
            raise ValueError(f"a block of `{name}` is repeated, or is sparse")
        if np.abs(list(_inputs.blocks(name, found))).max() >= BASE // 8:
            raise ValueError(f"the range of `{name}` is past the size limit")
        return found

    k, jumps = fields["momentum"], unpack(fields["jumps"], range(3, 6))
    if max(jumps.shape[:-2]) >= BASE // 8:
        raise ValueError("the range of `jumps` is past the size limit")
    if not all(abs(x) < 100 for x in documents.reals(k if isinstance(k, list) else [k])):
        raise ValueError("the momentum lies far outside the zone")
    return BlochDesign(
        **_read_scalars(fields, _DESIGN),
        momentum=tuple(k) if np.ndim(k) else k,
        target=blocks("target"),
        hamiltonian=blocks("hamiltonian"),
        witness=None if fields["witness"] is None else blocks("witness"),
        jumps=jumps,
    )


def _write_plan(plan: Plan) -> dict[str, Any]:
    settings = plan.settings
    return {
        "against": settings.against,
        "error_probability": plan.error_probability,
        "stake": plan.stake,
        "times": settings.times,
        "trials": plan.trials.tolist(),
        "coefficients": settings.coefficients.tolist(),
        "states": pack(settings.states),
    }


def _read_plan(fields: dict[str, Any]) -> Plan:
    given = {name: fields[name] for name in ("coefficients", "times", "against")}
    return Plan(
        settings=Settings(states=unpack(fields["states"]), **given),
        trials=np.array([[*map(whole, row)] for row in fields["trials"]], dtype=np.int64),
        **_read_scalars(fields, "stake error_probability"),
    )


_KINDS: dict[str, tuple[Any, Any, Any]] = {
    "design": (Design, _write_design, _read_design),
    "bloch design": (BlochDesign, _write_bloch, _read_bloch),
    "schedule": (Schedule, _write_schedule, _read_schedule),
    "plan": (Plan, _write_plan, _read_plan),
}
