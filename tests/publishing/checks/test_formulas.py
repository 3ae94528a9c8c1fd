import pytest

from minloss.publishing._checks.formulas import pieces


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        (r"a=1,\qquad b=\{2,\qquad c", ["a=1,", r"b=\{2,", "c"]),
        (
            r"\left(a\qquad b\right)\qquad{c\qquad d}",
            [r"\left(a\qquad b\right)", r"{c\qquad d}"],
        ),
        (
            r"\begin{aligned}a\qquad b\end{aligned}",
            [r"\begin{aligned}a\qquad b\end{aligned}"],
        ),
        (r"a\rightarrow b\qquad c", [r"a\rightarrow b", "c"]),
    ],
)
def test_a_formula_is_split_only_outside_its_groups(tex, expected):
    assert pieces(tex) == expected
