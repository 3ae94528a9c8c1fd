"""The solver in the page against the library, and the page's recheck against faults."""

from itertools import combinations

import numpy as np
import pytest
from assorted import assorted, dense
from bench import SUPPORTS, entered, least, number, part, text_of, unseen, watched
from playwright.sync_api import expect

from minloss.targets import loss_matrix

pytestmark = pytest.mark.slow

FOUR = -0.5j * (np.ones((4, 4)) - np.eye(4))  # shifts 3, 1.5, 1 and 1


@pytest.fixture
def page(html, visit):
    yield from map(unseen, watched(html, visit))


def solved(page, K):
    return entered(page, text_of(K))


def compare(K, found):
    F, n = loss_matrix(K), len(K)
    scale = abs(F - np.diag(F.diagonal())).max() or abs(F).max() or abs(K).max() or 1
    shown = map(number, found["values"])  # two bounds that do not meet are no number
    for q, shift, text in zip(SUPPORTS, least(K), shown, strict=True):
        design, width = found["designs"][str(q or "Infinity")], min(q or n, n)
        assert abs(design["shift"] - shift) <= 1e-5 * scale
        assert abs(text - shift) <= 5.2e-5 * scale

        B = np.zeros((len(design["channels"]), n), dtype=complex)
        for row, channel in zip(B, design["channels"], strict=True):
            row[channel["modes"]] = channel["re"] + 1j * np.array(channel["im"])
        assert np.count_nonzero(B, axis=1).max(initial=0) <= width
        assert abs(B.conj().T @ B - F - shift * np.eye(n)).max() <= 1e-5 * scale

        Q = (design["witness"]["re"] + 1j * np.array(design["witness"]["im"])).reshape(n, n)
        sets = np.array(list(combinations(range(n), width)))
        assert np.linalg.eigvalsh(Q[sets[:, :, None], sets[:, None]]).min() > -1e-12
        assert abs(np.trace(Q @ F) / np.trace(Q) + shift) <= 1e-5 * scale


def test_the_page_agrees_with_the_library_on_200_targets(page):
    for K in assorted(200):
        compare(K, solved(page, K))


def test_the_page_agrees_on_targets_of_mixed_scales(page):
    rng = np.random.default_rng(1)
    K, bridge = dense(rng, 6), np.kron([[1, 1e-10], [1e-10, 1]], np.ones((3, 3)))
    graded = K * 10 ** rng.uniform(-8, 0, K.shape)
    carrier, lossy = K + 1e9 * np.eye(6), K - 1e3j * np.eye(6)
    for target in [graded, K * bridge, carrier, lossy, [[0.5j]], np.zeros((2, 2))]:
        compare(np.array(target, dtype=complex), solved(page, target))


FAULTS = [
    ("x.shift -= 0.001", "The device failed", "1.4999 to ∞"),
    ("x.channels.pop()", "The device failed", "1.4999 to ∞"),
    ("x.channels[0].im[1] = NaN", "The device failed", "1.4999 to ∞"),
    # Wider channels attain less, and the witness for pairs proves more.
    ("Object.assign(x, any, {support: 3, witness: x.witness})", "device failed", "∞"),
    ("x.witness = pairs.witness", "The witness failed", "−∞ to 1.5001"),
    ("x.witness.re[1] = NaN", "The witness failed", "−∞ to 1.5001"),
    # Each half is sound here, but they are not the best.
    ("x.witness = any.witness", "do not meet", "0.99995 to 1.5001"),
    ("x.shift = pairs.shift; x.channels = pairs.channels", "do not meet", "to 3.0001"),
]


def test_the_recheck_catches_a_faulty_solver(page):
    for fault, said, bounds in FAULTS:
        page.evaluate(
            "() => { spy.tamper = (x, {2: pairs, Infinity: any} = spy.designs) => {"
            f"if (x.support === 3) {{ {fault} }} }}; }}"
        )
        values = solved(page, FOUR)["values"]
        assert bounds in values.pop(1), fault
        assert values == ["3.0000", "1.0000", "1.0000"]
        expect(part(page, "verdict")).to_contain_text(said)
        expect(page.locator(".saving").nth(1)).to_have_text("the bounds do not meet")
        assert (part(page, "channels").locator("li").count() == 0) == ("device" in said)


def test_round_off_that_hides_the_couplings_gives_two_bounds(page):
    values = solved(page, FOUR - 2.0**43 * 1j * np.eye(4))["values"]
    for text, shift in zip(values, [3, 1.5, 1, 1], strict=True):
        lower, upper = map(number, text.split(" to "))
        assert lower < shift - 2.0**44 < upper < lower + 1
