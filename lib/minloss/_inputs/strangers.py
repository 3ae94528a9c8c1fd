"""Objects that are no matrix, each refused with the way on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from minloss._inputs.errors import reject
from minloss._inputs.fock import is_qobj
from minloss._inputs.tables import listed

#: For the models of other packages, the call that gives the one-particle matrix.
CALLS = {
    "pythtb": (
        "PythTB",
        "`model.hamiltonian(flatten_spin_axis=True)` of a finite model (`model._gen_ham()` "
        "before version 2), and add your loss to it",
    ),
    "kwant": (
        "Kwant",
        "`system.hamiltonian_submatrix(sparse=True)` of the finalized system",
    ),
    "quspin": ("QuSpin", "`H.tocsr()`, in a basis with one particle (`Nb=1` or `Nf=1`)"),
    "openfermion": ("OpenFermion", "`get_interaction_operator(H).one_body_tensor`"),
}


def refuse_models(name: str, value: Any) -> None:
    for kind in type(value).__mro__:
        if known := CALLS.get(str(kind.__module__).partition(".")[0]):
            got = f"it is a {kind.__name__} of {known[0]}. Pass {known[1]}"
            reject(name, "be a matrix", got, TypeError)


def refuse_variables(name: str, value: Mapping[Any, Any]) -> None:
    """Refuse the contents of a file, as `loadmat`, `numpy.load` and h5py return them."""
    if not value or not all(isinstance(key, str) for key in value):
        return
    names = [key for key in value if not key.startswith(("__", "#"))]
    if not any(key[:1].isalpha() for key in names):
        return
    largest = max(names, key=lambda key: np.prod(getattr(value[key], "shape", ())))
    got = f"it holds the variables {listed(names)}. Pick yours, as in `data[{largest!r}]`"
    reject(name, "be one matrix, or have distances as keys", got, TypeError)


def refuse_time_dependence(name: str, value: Any) -> None:
    items = value if isinstance(value, list | tuple) else []
    cure = "Pass its value at one time, or use `minloss.synthesize_schedule`"
    if hasattr(value, "isconstant"):
        got = "it is a QobjEvo"
    elif hasattr(value, "discontinuity_ts"):
        got = "it is a TimeQArray of dynamiqs"
    elif any(map(_is_term, items)) or (_is_term(value) and callable(value[1])):
        got = "it is QuTiP's list form of a time-dependent operator"
    elif callable(value) and not hasattr(value, "shape"):
        got = "it is a function (for K(k), see `minloss.bloch.from_expression`)"
    elif items and all(map(is_qobj, items)):
        got = "it is a list of QuTiP objects"
    elif len(getattr(value, "shape", ())) == 3 or (items and all(map(_is_matrix, items))):
        reject(name, "be a matrix", f"its shape is that of a stack of matrices. {cure}")
    else:
        return
    reject(name, "not depend on time, as targets are static", f"{got}. {cure}", TypeError)


def _is_term(item: Any) -> bool:
    """Return whether this is a pair of an operator and its coefficient."""
    if not isinstance(item, list | tuple) or len(item) != 2:
        return False
    operator, factor = item
    if is_qobj(operator):
        return not is_qobj(factor)
    return _is_matrix(operator) and (callable(factor) or isinstance(factor, str))


def _is_matrix(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], list | tuple)
    return len(getattr(value, "shape", ())) == 2
