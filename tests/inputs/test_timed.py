"""Every form of a target that depends on time, and its faults."""

import numpy as np
import pytest
import qutip
import sympy as sp
from numpy.testing import assert_allclose
from scipy import sparse

import minloss as ml

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.array([0, 0.5, 2])
A, B = qutip.sigmax(), 1j * qutip.sigmaz() + qutip.sigmap()
STACK = np.array([(A + t * B).full() for t in TIMES])


def reused(t, buffer=np.zeros((2, 2), dtype=complex)):  # noqa: B008
    buffer[:] = (A + t * B).full()
    return buffer


FORMS = {
    "function": lambda t: (A + t * B).full().tolist(),
    "one buffer": reused,
    "function to Qobj": lambda t: A + t * B,
    "stack": STACK,
    "single precision": STACK.astype(np.complex64),
    "nested list": STACK.tolist(),
    "sparse": [sparse.csr_array(K) for K in STACK],
    "Qobj at each time": [A + t * B for t in TIMES],
    "QobjEvo": qutip.QobjEvo([A, [B, lambda t, rate: rate * t]], args={"rate": 1}),
    "list form": [A, [B, lambda t: t]],
    "list form with an array": [[A, np.ones(3)], (B, TIMES)],
    "list form with a QobjEvo": [A, qutip.QobjEvo([B, lambda t: t])],
}


@pytest.mark.parametrize("target", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_targets(target):
    schedule = ml.synthesize_schedule(target, TIMES.tolist())
    assert_allclose([x.target.toarray() for x in schedule.designs], STACK, atol=1e-15)
    assert schedule.total == pytest.approx(2 * np.sqrt(5))


def spoiled(value):
    return lambda t: value if t == 0.5 else STACK[0]


@pytest.mark.parametrize(
    ("target", "times", "cause"),
    [
        (STACK, [0, 2, 1.5], r"times\[2\] = 1.5 comes after 2"),
        (STACK, [0, 1, 1], "sudden change"),
        (STACK, [0, np.nan, 1], r"times\[1\]"),
        (STACK, 3, "at least two"),
        (STACK, [0, 1], "each of the 2 times"),
        (np.moveaxis(STACK, 0, -1), TIMES, "time first"),
        (STACK[0], [0, 1], "constant target"),
        (STACK[0].tolist(), [0, 1], "constant target"),
        (A, [0, 1], "constant target"),
        ([A, B], TIMES, "takes the sum"),
        ({0: 1}, TIMES, "its type is dict"),
        (sp.Matrix([[sp.Symbol("t")]]), TIMES, "lambdify"),
        (lambda t, args: A, TIMES, "one argument"),
        (spoiled(np.eye(3)), TIMES, r"At t = 0.5: .*first shape"),
        (spoiled(np.diag([1, np.inf])), TIMES, r"At t = 0.5: .*finite"),
        (spoiled(None), TIMES, r"At t = 0.5: "),
        ([STACK[0], np.eye(3), STACK[0]], TIMES, r"At t = 0.5: .*first shape"),
        ([A, [B, lambda t: np.nan if t == 2 else 1]], TIMES, r"At t = 2: .*finite"),
        ([A, [B, [0, np.nan, 1]]], TIMES, r"At t = 0.5: .*finite"),
        ([A, [B, [0, 1]]], TIMES, "tlist"),
        ([A, [B, lambda t, rate: rate]], TIMES, "args"),
        ([STACK[0], [STACK[1], np.sin]], TIMES, "QuTiP operators"),
        (lambda t: np.diag([1, 0 if t in TIMES else np.nan]), TIMES, r"At t = 0.0.*finite"),
    ],
)
def test_a_fault_is_named_with_its_time(target, times, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        ml.synthesize_schedule(target, times)


def test_a_refusal_and_the_readers_own_error_get_their_time():
    with pytest.raises(ValueError, match=r"At t = 0\.5: `support` must be at least 2"):
        ml.synthesize_schedule(STACK, TIMES, support=1)
    with pytest.raises(ZeroDivisionError) as caught:
        ml.synthesize_schedule(lambda t: [[1 / (t - 2)]], TIMES)
    assert caught.value.__notes__ == ["`target` was called at t = 2."]
