"""Every public function that takes a matrix or a state, against every accepted form."""

import copy
import inspect

import mpmath
import numpy as np
import pandas as pd
import pint
import pytest
import qutip
import sympy as sp
import xarray as xr
from envelopes import TRIANGLE
from scipy import sparse

import minloss as ml
from minloss import bloch, certification, dynamics, factors, manybody, targets
from minloss.dynamics import rigorous

FORMATS = ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"]
FORMS = {
    "list": lambda A: A.tolist(),
    "tuples": lambda A: tuple(map(tuple, A.tolist())),
    "list of arrays": lambda A: list(A.copy()),
    "single": lambda A: A.astype(np.complex64),
    "objects": lambda A: A.astype(object),
    "Fortran": np.asfortranarray,
    "masked": np.ma.masked_array,
    "matrix": lambda A: A.view(np.matrix).copy(),
    **{
        name: getattr(sparse, name)
        for name in (f"{f}_{kind}" for f in FORMATS for kind in ("array", "matrix"))
    },
    "sympy": lambda A: sp.Matrix(A).applyfunc(sp.nsimplify),
    "mpmath": lambda A: mpmath.matrix(A.tolist()),
    **{f"qutip {f}": lambda A, f=f: qutip.Qobj(A).to(f) for f in ("dense", "csr", "dia")},
    "pandas": pd.DataFrame,
    "xarray": xr.DataArray,
}
KETS = {
    "list": list,
    "qutip": qutip.Qobj,
    "sympy": sp.Matrix,
    "sparse": lambda psi: sparse.csr_array(psi[:, None]),
    "pandas": pd.Series,
}

K = np.array([[0, 0, 1], [1, 0, 0], [0, 1j, 0]])
H, B, ONE = (K + K.conj().T) / 2, np.array([[1, -1j, 1j], [0, 0.5, 0]]), np.eye(3) + 0j
PSI, DEVICE = np.array([0.6, 0.8j, 0]), dynamics.auxiliary_device(H, B, 50)
SETTINGS = certification.witness_settings(K, (0.006, 0.012))
CLICKS = [[910, 2600], [0, 1], [0, 0]]
LIMITS = {"fidelities": [0.5], "alpha_max": 1, "beta_max": 1, "grid": (2, 2)}

# In each call, `m` turns a matrix into the form under test, and `v` a state.
CALLS = {
    ml.spectral_threshold: lambda f, m, v: [f(m(K)), f({1: m(K)})],
    ml.unrestricted_threshold: lambda f, m, v: [f(m(K)), f({1: m(K)})],
    ml.pair_threshold: lambda f, m, v: [f(m(K)), f({1: m(K)})],
    ml.bond_threshold: lambda f, m, v: [f(m(K)), f({1: m(K)})],
    ml.synthesize: lambda f, m, v: f(m(K), support=3).jumps,
    ml.synthesize_bloch: lambda f, m, v: f({0: m(K)}).shift,
    targets.hamiltonian: lambda f, m, v: f(m(K)),
    targets.loss_matrix: lambda f, m, v: f(m(K), 1),
    targets.shifted: lambda f, m, v: f(m(K), 1),
    targets.comparison_matrix: lambda f, m, v: f(m(K)),
    targets.numerical_range: lambda f, m, v: f(m(K), points=5),
    bloch.symbol: lambda f, m, v: f({1: m(K)}, 0.3),
    bloch.tile: lambda f, m, v: f({1: m(K)}, 2),
    factors.banded: lambda f, m, v: f(m(K), 1),
    factors.bond_by_bond: lambda f, m, v: f(m(K)),
    factors.split_into_pairs: lambda f, m, v: f(m(B), 3),
    dynamics.auxiliary_device: lambda f, m, v: f(
        m(H), m(ONE), 9, detuning=m(H)
    ).generator(),
    dynamics.Device.emission: lambda f, m, v: f(DEVICE, v(PSI), 1),
    dynamics.compare: lambda f, m, v: f(m(K + 2 * ONE), m(ONE)),
    dynamics.unitary_floor: lambda f, m, v: f(m(K + ONE)),
    dynamics.target_propagator: lambda f, m, v: f(m(K), 1),
    dynamics.target_state: lambda f, m, v: f(m(K), [v(PSI), v(PSI)], 1),
    dynamics.outcome: lambda f, m, v: f(m(K + ONE), v(PSI), v(PSI)),
    dynamics.link_errors: lambda f, m, v: f(m(B), 0.1, np.random.default_rng(0)),
    dynamics.endpoint_controller: lambda f, m, v: f(
        m(H), v(PSI), v(ONE[2]), 1, ceiling=0.1
    ),
    dynamics.scalar_controls: lambda f, m, v: f(DEVICE, v(PSI), v(PSI), 0.1, **LIMITS)[0][
        2
    ],
    rigorous.enclose: lambda f, m, v: f(m(K), 1, 50, 1).radius,
    rigorous.fidelity_throughout: lambda f, m, v: f(m(K), 1, 500, 0.1, steps=2),
    certification.pair_witness: lambda f, m, v: f(m(K)),
    certification.witness_settings: lambda f, m, v: f(m(K), (1, 2)).witness(),
    certification.certify: lambda f, m, v: (
        f(m(K), SETTINGS, CLICKS, 1e5, TRIANGLE).estimate
    ),
    certification.plan: lambda f, m, v: f(m(K), TRIANGLE).trials,
    certification.readout_rotations: lambda f, m, v: f(v(PSI))[0].matrix,
    manybody.quadratic: lambda f, m, v: f(m(K)),
    manybody.jump_operators: lambda f, m, v: f(m(B))[0],
    manybody.liouvillian: lambda f, m, v: f(m(H), m(B)),
    manybody.no_jump_probability: lambda f, m, v: f(m(H), m(B), [0], 1),
}


def result(function, matrix=np.array, state=np.array):
    found = CALLS[function](function, matrix, state)
    return found.toarray() if sparse.issparse(found) else np.array(found)


def takes(function, letter):
    return f"{letter}(" in inspect.getsource(CALLS[function]).partition("v:")[2]


def test_the_table_holds_every_function_that_takes_a_matrix_or_a_state():
    modules = [ml, bloch, certification, dynamics, factors, manybody, rigorous, targets]
    public = {getattr(module, name) for module in modules for name in module.__all__}
    arguments = {"target", "hamiltonian", "propagator", "ideal", "matrix", "state"}
    wanted = {
        function
        for function in filter(inspect.isfunction, public)
        if arguments & set(inspect.signature(function).parameters)
    }
    # These two take symbols, and a target that changes in time.
    assert wanted - set(CALLS) == {bloch.from_expression, ml.synthesize_schedule}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_every_form_gives_the_same_result_and_is_left_alone(function):
    expected, handed = result(function), []

    def keeping(form):
        def convert(array):
            handed.append((value := form(array), copy.deepcopy(value)))
            return value

        return convert

    variants = [("matrix", FORMS)] * takes(function, "m") + [("state", KETS)] * takes(
        function, "v"
    )
    for argument, forms in variants:
        for name, form in forms.items():
            found = result(function, **{argument: keeping(form)})
            assert np.allclose(found, expected, rtol=1e-9, atol=1e-12), name
    assert handed
    assert all(repr(value) == repr(before) for value, before in handed)
    for value, before in handed:
        if sparse.issparse(value):
            assert np.array_equal(value.toarray(), before.toarray())


UNITS = pint.UnitRegistry()
REFUSED = {
    "a quantity": (lambda A: A * UNITS.MHz, "unit megahertz"),
    "quantities": (lambda A: [[x * UNITS.kHz for x in row] for row in A], "unit kilohertz"),
    "rows with units": (lambda A: [row * UNITS.kHz for row in A], "unit kilohertz"),
    "QobjEvo": (lambda A: qutip.QobjEvo([qutip.Qobj(A), lambda t: t]), "are static"),
    "list form": (
        lambda A: [qutip.Qobj(A), [qutip.Qobj(A), "cos(t)"]],
        "targets are static",
    ),
    "function": (lambda A: lambda t: A, "targets are static"),
}


@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_what_is_no_static_matrix_of_numbers_is_refused_by_name(function):
    if takes(function, "m"):
        for form, cause in REFUSED.values():
            with pytest.raises(TypeError, match=cause):
                result(function, matrix=form)
    if takes(function, "v"):
        for form, cause in [
            (lambda psi: qutip.Qobj(psi).dag(), "be a ket.*bra"),
            (lambda psi: qutip.Qobj(psi).proj(), "be a ket.*oper"),
            (lambda psi: pd.Series(psi)[::-1], "in order"),
        ]:
            with pytest.raises((TypeError, ValueError), match=cause):
                result(function, state=form)


@pytest.mark.parametrize("time", [1 * UNITS.us, np.timedelta64(5, "ns")])
def test_a_number_with_a_unit_is_refused(time):
    with pytest.raises(TypeError, match=r"`time`.*carries the unit"):
        DEVICE.propagator(time)
    with pytest.raises(TypeError, match=r"`times`.*carries the unit"):
        certification.witness_settings(K, (time, 2 * time))


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, bool, np.float16])
def test_small_types_do_not_overflow(dtype):
    hop = np.array([[0, 0], [127, 0]]).astype(dtype)
    assert ml.synthesize(hop).shift == pytest.approx(float(hop[1, 0]))


@pytest.mark.parametrize("layout", ["dense", "csr", "dia"])
def test_energies_in_joules_survive_the_way_from_qutip(layout):
    tiny = {"dense": np.array, "csr": sparse.csr_matrix, "dia": sparse.dia_matrix}[layout]
    shift = ml.pair_threshold(qutip.Qobj(tiny(6.6e-31 * K)))
    assert shift == pytest.approx(1.32e-30, abs=0)


def test_a_table_is_read_by_its_labels():
    table = pd.DataFrame(K, index=list("abc"), columns=list("abc"))
    for same in [
        table[list("cab")],
        xr.DataArray(table[list("cab")]),
        table.reset_index(drop=True),
        pd.DataFrame(K).rename(columns=str)[["2", "0", "1"]],
    ]:
        assert np.array_equal(targets.shifted(same, 0).toarray(), K)
        assert np.allclose(
            dynamics.target_propagator(same, 1), dynamics.target_propagator(K, 1)
        )
        assert rigorous.enclose(same, 1, 50, 1) == rigorous.enclose(K, 1, 50, 1)
    with pytest.warns(UserWarning, match="by position"):
        ml.pair_threshold(table.rename(columns=str.upper))


def test_a_table_of_edges_with_unlike_labels_is_refused():
    edges = pd.DataFrame({"to": [0, 1, 2], "from": [1, 2, 3], "hop": 1.0})
    table = edges.pivot(index="to", columns="from", values="hop").fillna(0)
    with pytest.raises(
        ValueError, match=r"rows are \[0, 1, 2\] and its columns \[1, 2, 3\]"
    ):
        ml.synthesize(table)
    whole = table.reindex(index=range(4), columns=range(4), fill_value=0)
    assert ml.synthesize(whole).shift == pytest.approx((1 + 5**0.5) / 2)
