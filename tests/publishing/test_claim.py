from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import minloss as ml
from minloss.publishing import claim
from minloss.publishing._checks import record
from minloss.publishing._checks.paper import Printed

x = sp.Symbol("x", positive=True)
iv = mp.iv.mpf
SAMPLES = np.random.default_rng(0).normal(1 / 3, 3e-6, 4000)
THIRD = 1 / 3


@pytest.fixture(autouse=True)
def shown(book, monkeypatch):
    """Collect the records that claims display, and work at 50 digits."""
    records = []
    monkeypatch.setattr(record, "_display", lambda new, html: records.extend(new))
    with mp.workdps(50):
        yield records


def precise(value, id="third", **others):
    others.setdefault("library", float(value))
    claim.high_precision(id, "1", mp.mpf(value), **others)


TRUE = {
    "symbolic": lambda: claim.symbolic("a", "1", sp.sin(x) ** 2, "==", 1 - sp.cos(x) ** 2),
    "symbolic sign": lambda: claim.symbolic("a", "1", 2 * x, "<=", x**2 + 1),
    "high-precision": lambda: precise(THIRD),
    "enclosure": lambda: claim.enclosure("a", "1", mp.iv.pi, "<", iv(22) / 7),
    "enclosure of a printed bound": lambda: claim.lower_bound("third", "1", THIRD),
    "numeric goal": lambda: claim.at_least("a", "1", 41.0, goal=20),
    "numeric": lambda: claim.numeric("third", "1", THIRD),
    "numeric residual": lambda: claim.residual("a", "1", [0.1 + 0.2], [0.3]),
    "instances": lambda: claim.instances("a", "1", [1, 2], "<=", [1, 3]),
    "statistical": lambda: claim.statistical("third", "1", SAMPLES),
    "definition": lambda: claim.definition("a", "S1", ml.targets.shifted),
    "differs": lambda: claim.differs("third", "1", 0.4, "A reason."),
}
FALSE = {
    "symbolic: sign": lambda: claim.symbolic("a", "1", sp.sin(-x), "==", sp.sin(x)),
    "symbolic: one entry": lambda: claim.symbolic("a", "1", [x, x], "==", [x, -x]),
    "symbolic: tiny": lambda: claim.symbolic("a", "1", x + x / 10**60, "==", x),
    "symbolic: reversed": lambda: claim.symbolic("a", "1", x**2 + 1, "<=", 2 * x),
    "symbolic: not strict": lambda: claim.symbolic("a", "1", 2 * x, "<", x**2 + 1),
    "symbolic: sometimes": lambda: claim.symbolic("a", "1", x, "<=", x**2),
    "symbolic: NaN": lambda: claim.symbolic("a", "1", sp.nan, "==", sp.nan),
    "symbolic: float": lambda: claim.symbolic("a", "1", 0.5 * x, "==", x / 2),
    "symbolic: empty": lambda: claim.symbolic("a", "1", [], "==", 0),
    "symbolic: shape": lambda: claim.symbolic("a", "1", sp.ones(1, 2), "==", sp.ones(2, 1)),
    "high-precision: sign": lambda: precise(-THIRD),
    "high-precision: digit": lambda: precise(0.33335),
    "high-precision: NaN": lambda: precise(np.nan),
    "high-precision: library": lambda: precise(THIRD, library=THIRD + 1e-11),
    "high-precision: library NaN": lambda: precise(THIRD, library=np.nan),
    "high-precision: a float": lambda: precise(THIRD, "a", formula=mp.mpf(1) / 3),
    "high-precision: print": lambda: precise(0.5, formula=mp.mpf(0.5)),
    "enclosure: sign": lambda: claim.enclosure("a", "1", iv(1), "<", iv(-1)),
    "enclosure: overlap": lambda: claim.enclosure("a", "1", iv([0, 2]), "<=", iv([1, 3])),
    "enclosure: touch": lambda: claim.enclosure("a", "1", iv(1), "<", iv(1)),
    "enclosure: NaN": lambda: claim.enclosure("a", "1", iv("nan"), "<=", iv("inf")),
    "lower bound: short": lambda: claim.lower_bound("third", "1", 0.333329),
    "lower bound: digit": lambda: claim.lower_bound("third", "1", 0.33335),
    "lower bound: NaN": lambda: claim.lower_bound("third", "1", np.nan),
    "goal: missed": lambda: claim.at_least("a", "1", 19.9, goal=20),
    "goal: NaN": lambda: claim.at_least("a", "1", np.nan, goal=20),
    "numeric: sign": lambda: claim.numeric("third", "1", -THIRD),
    "numeric: digit up": lambda: claim.numeric("third", "1", 0.33335),
    "numeric: digit down": lambda: claim.numeric("third", "1", 0.33331),
    "numeric: rounding": lambda: claim.numeric("third", "1", 0.333336),
    "numeric: NaN": lambda: claim.numeric("third", "1", np.nan),
    "residual: sign": lambda: claim.residual("a", "1", [1j], [-1j]),
    "residual: small": lambda: claim.residual("a", "1", [1 + 1e-9], [1]),
    "residual: beside a giant": lambda: claim.residual("a", "1", [1e9, 0.01], [1e9, 0.1]),
    "residual: NaN": lambda: claim.residual("a", "1", [1, np.nan], [1, np.nan]),
    "residual: empty": lambda: claim.residual("a", "1", [], []),
    "residual: shape": lambda: claim.residual("a", "1", np.ones((2, 1)), np.ones((1, 2))),
    "instances: sign": lambda: claim.instances("a", "1", [1, 2], "==", [1, -2]),
    "instances: one case": lambda: claim.instances("a", "1", [1, 4], "<=", [1, 3]),
    "instances: never tight": lambda: claim.instances("a", "1", [1, 2], "<=", 3),
    "instances: not strict": lambda: claim.instances("a", "1", [1, 2], "<", 2),
    "instances: NaN": lambda: claim.instances("a", "1", [1, np.nan], "<=", 1),
    "instances: infinite": lambda: claim.instances("a", "1", [1], "<", [np.inf]),
    "instances: empty": lambda: claim.instances("a", "1", [], "<=", 1),
    "instances: missing": lambda: claim.instances("a", "1", [1], "==", [1, 1]),
    "statistical: sign": lambda: claim.statistical("third", "1", -SAMPLES),
    "statistical: digit": lambda: claim.statistical("third", "1", SAMPLES + 2e-5),
    "statistical: NaN": lambda: claim.statistical("third", "1", [*SAMPLES, np.nan]),
    "statistical: empty": lambda: claim.statistical("third", "1", []),
    "statistical: few": lambda: claim.statistical("third", "1", SAMPLES[:100]),
    "definition: asserts": lambda: claim.definition("a", "1", ml.targets.shifted),
    "definition: foreign": lambda: claim.definition("a", "S1", np.linalg.eigh),
    "definition: nothing": lambda: claim.definition("a", "S1", None),
    "differs: agrees": lambda: claim.differs("third", "1", THIRD, "A reason."),
    "differs: NaN": lambda: claim.differs("third", "1", np.nan, "A reason."),
}
MISUSED = {
    "key of published.toml": lambda: claim.numeric("typo", "1", THIRD),
    "be in the paper": lambda: claim.numeric("third", "S99", THIRD),
    "would not compare": lambda: claim.symbolic("third", "1", x, "==", x),
    "published residual": lambda: claim.residual("third", "1", 1, 1),
    "mpmath number": lambda: claim.high_precision("third", "1", THIRD, library=THIRD),
    "15 digits": mp.workdps(15)(lambda: precise(THIRD)),
    "intervals": lambda: claim.enclosure("a", "1", 1.0, "<", 2.0),
    "`relation`": lambda: claim.instances("a", "1", [1], ">", [0]),
    "complex": lambda: claim.instances("a", "1", [1j], "<=", [0]),
    "`reason`": lambda: claim.differs("third", "1", 0.4, ""),
}


@pytest.mark.parametrize("case", TRUE)
def test_a_true_statement_is_recorded_under_its_kind(case, shown):
    TRUE[case]()
    assert [made.kind for made in shown] == [case.split()[0]]


@pytest.mark.parametrize("case", FALSE)
def test_a_false_statement_is_rejected(case, shown):
    message = r"(?s)Eq\. \(S?1\).*computed: .*expected: .*tolerance: "
    with pytest.raises(claim.ClaimError, match=message):
        FALSE[case]()
    assert not shown


@pytest.mark.parametrize("cause", MISUSED)
def test_a_claim_that_would_check_nothing_is_refused(cause):
    with pytest.raises(ValueError, match=cause):
        MISUSED[cause]()


def test_the_message_gives_both_values_and_the_tolerance():
    with pytest.raises(
        claim.ClaimError, match=r"(?s)\(1\), \(S2\).*0\.33335.*0\.33333.*5e-06"
    ):
        claim.numeric("third", "1 S2", 0.33335)


def test_a_group_neither_swallows_a_failure_nor_may_be_empty(shown):
    with pytest.raises(claim.ClaimError), claim.together("fails"):
        claim.numeric("third", "1", 0.5)
    with pytest.raises(AssertionError, match="no claim"), claim.together("empty"):
        pass
    claim.numeric("third", "1", THIRD)
    assert len(shown) == 1


@pytest.mark.parametrize(
    ("printed", "inside", "outside"),
    [
        (Printed("1.500"), 1.5004, 1.5006),
        (Printed("5.293e-4"), 5.2926e-4, 5.2924e-4),
        (Printed("0.999797", "cut"), 0.9997979, 0.9997969),
        (Printed("-0.17", "cut"), -0.179, -0.169),
        (Printed("3", "exact"), 3 + 1e-15, 3 + 1e-9),
    ],
)
def test_the_printed_digits_set_the_tolerance(printed, inside, outside):
    assert printed.agrees(inside)
    assert printed.format(inside) == printed.text
    assert not printed.agrees(outside)


def test_a_published_residual_is_an_order_of_magnitude(book):
    (book / "published.toml").write_text('r = { residual = "5.2e-15" }')
    claim.residual("r", "1", 9e-15, 0)
    with pytest.raises(claim.ClaimError, match="1e-14"):
        claim.residual("r", "1", 2e-14, 0)


def test_two_fractions_are_compared_exactly(book):
    third, tiny = Fraction(1, 3), Fraction(1, 10**40)
    claim.enclosure("below", "", third, "<", third + tiny)
    for relation, right in [("<", third), ("<=", third - tiny)]:
        with pytest.raises(claim.ClaimError, match="fractions break"):
            claim.enclosure("below", "", third, relation, right)
