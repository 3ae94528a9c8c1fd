"""The reader of formulas, against expressions that are written out in SymPy."""

import pytest
import sympy as sp

from minloss.publishing._checks.tex.reading import Reading
from minloss.publishing._checks.tex.tokens import FormulaError, tokenize

a, b, k, tau, Gamma, gamma = sp.symbols("a b k tau Gamma gamma", positive=True)
z = sp.Symbol("z")
A, B = (sp.Matrix(2, 2, sp.symbols(f"{name}:4")) for name in "AB")
v = sp.Matrix(sp.symbols("v:2"))
NAMES = {symbol.name: symbol for symbol in (a, b, k, tau, Gamma, gamma, z)}
NAMES |= {"A": A, "B": B, "v": v, "m": range(2), "n": range(2), "Gamma_CP": a * b}
NAMES |= {"H_hat": k * A, "f": lambda x: x**2, "ket": lambda j: sp.eye(2)[:, j]}
NAMES |= {"c": lambda label, j: sp.Symbol(f"{label}_{j}"), "x_prime": b}
ONE = sp.eye(2)


def read(tex, **names):
    return Reading(tokenize(tex), NAMES | names)


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"\tfrac12a-\frac{3}{b}+0.25", a / 2 - 3 / b + sp.Rational(1, 4)),
        (r"-a^2b^{-1/3}", -(a**2) / sp.cbrt(b)),
        (r"a^23", 3 * a**2),
        (r"3.6\times10^7", 36_000_000),
        (r"\Gamma\tau/2\gamma", Gamma * tau / (2 * gamma)),
        (r"a/b/k", a / (b * k)),
        (r"\sqrt2a+\sqrt[3]{b}", sp.sqrt(2) * a + sp.cbrt(b)),
        (r"e^{i\pi k}z^*", sp.exp(sp.I * sp.pi * k) * z.conjugate()),
        (r"\cos^2k\tau\,\sin\frac k2+1", sp.cos(k * tau) ** 2 * sp.sin(k / 2) + 1),
        (r"\sin^{-1}a+\sin^{-2}a", sp.asin(a) + sp.sin(a) ** -2),
        (r"\cos(k)a", sp.cos(k) * a),
        (r"2|z|\,\big|z-|a-b|\big|", 2 * abs(z) * abs(z - abs(a - b))),
        (r"\Gamma_\mathrm{CP}-\Gamma x'", a * b - Gamma * b),
        (r"\max\{a,2b\}", sp.Max(a, 2 * b)),
        (r"\max_{j=0,1,2}\sin ja", sp.Max(0, sp.sin(a), sp.sin(2 * a))),
        (r"\sum_{j=1}^3\frac{a^j}{j!}+b", a + a**2 / 2 + a**3 / 6 + b),
        (r"\sum_{m<n}A_{mn}+\sum_{mn}B_{nm}", A[0, 1] + sum(B)),
        (r"\sum_m\sum_{n\ne m}A_{mn}v_n", A[0, 1] * v[1] + A[1, 0] * v[0]),
        (r"\prod_m(AB)_{mm}", (A * B)[0, 0] * (A * B)[1, 1]),
        (r"\binom42f(a+b)", 6 * (a + b) ** 2),
        (r"\int_0^\tau e^{-a}\,da", 1 - sp.exp(-tau)),
        (r"A^\dagger B-\tfrac i2\Gamma\mathbb 1", A.H * B - sp.I * Gamma / 2 * ONE),
        (r"\det(z-A)\operatorname{Tr}B^T", (z * ONE - A).det() * B.trace()),
        (r"[A,B]+\{A,\hat H^\dagger(k)\}", A * B - B * A + k * (A * A.H + A.H * A)),
        (r"v^\dagger Av-\|v\|^2", (v.H * A * v - v.H * v)[0]),
        (r"\langle0|A|1\rangle", A[0, 1]),
        (r"A\otimes\mathbb 1", sp.kronecker_product(A, ONE)),
        (r"(1,-i,i)", sp.Matrix([[1, -sp.I, sp.I]])),
        (r"c_{\mathsf B_1,2+1}^2", sp.Symbol("B1_3") ** 2),
        (
            r"\begin{pmatrix}A&v\\v^\dagger&-ik\end{pmatrix}",
            A.row_join(v).col_join(v.H.row_join(sp.Matrix([-sp.I * k]))),
        ),
        (r"\begin{pmatrix}A&0\\0&k\end{pmatrix}", sp.diag(A, k)),
        (r"\begin{aligned}&a\\&\quad+b.\end{aligned}\tag{S1}", a + b),
    ],
)
def test_an_expression_means_what_a_physicist_takes_it_for(tex, expected):
    assert sp.expand(read(tex).expression) == sp.expand(sp.sympify(expected))


def test_a_name_without_a_value_is_defined_and_the_rest_is_asserted():
    found = read(r"K(k)=2h=a,\qquad h=e^{ik},\qquad p=q=3,\qquad a\ge b>0.")
    assert (found.K, found.h, found.p) == (2 * sp.exp(sp.I * k), sp.exp(sp.I * k), 3)
    assert found.unused == {"q", "relations"}
    assert found.relations == [(b, "<=", a), (0, "<", b), (found.K, "==", a)]


def test_a_statement_holds_for_every_free_index_and_both_signs():
    found = read(r"W_{mm}=-A_{mm},\qquad W_{mn}=|A_{mn}|\quad(m\ne n)")
    assert sp.Matrix([[-A[0], abs(A[1])], [abs(A[2]), -A[3]]]) == found.W
    assert read(r"y_\pm=a\mp b").y == {1: a - b, -1: a + b}
    assert read(r"y_m=2v_m").y == [2 * v[0], 2 * v[1]]
    assert read(r"v_m=A_{m0}").relation == ([*v], "==", [*A[:, 0]])


def test_a_relation_takes_arrays_of_cases():
    left, sign, right = read(r"a+b\ge2\sqrt{ab}").relation.at({a: [1, 4], b: 1})
    assert ([*left], sign, [*right]) == ([2, 4], "<=", [2, 5])


@pytest.mark.parametrize(
    "tex",
    [
        r"a+\zeta",
        r"a+",
        r"(a+b]",
        r"a+b)",
        r"|a",
        r"a\cdots b",
        r"\text{if }a",
        r"\Gamma_\mathrm{PC}",
        r"\hat H(\tau)",
        r"K(\tau)=k",
        r"\sum_jv_j",
        r"\cos a\,b",
        r"\cos ke^{ia}",
        r"\sin k(a+b)",
        r"\cos k/2",
        r"\ln^{-1}a",
        r"\sum_{m\ne n}A_{mn}",
        r"A^B",
        r"v_{0-1}",
        r"v+1",
        r"\|A\|_1",
        r"y=A_{mn}",
        r"\begin{pmatrix}1&2\\3\end{pmatrix}",
    ],
)
def test_what_is_not_understood_is_refused(tex):
    with pytest.raises(FormulaError):
        read(tex)
