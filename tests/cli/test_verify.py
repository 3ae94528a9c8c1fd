"""`minloss verify` proves what a file says, or fails."""

import copy
import json
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from lattices import CHAIN, TRIANGULAR
from scipy import linalg, sparse

import minloss as ml
from minloss._cli import main
from minloss._inputs.files import documents

T, ONE = np.array([[0, 0, 1], [1, 0, 0], [0, 1j, 0]]), np.eye(3)
HOP = 2.0**20 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
NO_CHANNEL = documents.pack(sparse.csr_array((0, 3)))
ERASED = {"support": 2, "precision": "single", "jumps": NO_CHANNEL}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def fields(item, path):
    ml.save(item, path)
    return documents.read(path)


def forge(document, path):
    """Write an edited file with a new hash."""
    signed = document | {"sha256": documents._digest(document)}
    path.write_text(json.dumps(signed))


def verified(path, capsys):
    """Return what the line that says Proved says, and the two ends of its interval."""
    main(["verify", str(path)])
    words, low, high = re.search(
        r"\n(Proved.*): (\S+) <= .* <= (\S+)\n", capsys.readouterr().out
    ).groups()
    return words, Fraction(low), Fraction(high)


@pytest.mark.parametrize(
    "claims",
    [{"shift": 0.5}, {"shift": 0.5, "optimal": False}, {"shift": 1.0}, {"shift": 0.0}],
)
def test_round_off_excuses_no_false_figure(path, claims):
    forge(fields(ml.synthesize(T + HOP, support=3), path) | ERASED | claims, path)
    with pytest.raises(SystemExit, match=r"Error: .*saved\.json: The"):
        main(["verify", str(path)])
    with pytest.warns(UserWarning, match="not on the stated figures"):
        design = ml.load(path)
    with pytest.warns(UserWarning, match="not on the stated figures"):
        low, high = design.prove()
    assert low <= 2 <= high


@pytest.mark.parametrize("rules", [{"support": 2, "reach": 1}, {"support": 2}, {}])
def test_the_proved_line_names_another_target(path, capsys, rules):
    with pytest.warns(UserWarning, match="single precision"):
        ml.save(ml.synthesize((T + HOP).astype(np.complex64), **rules), path)
    words, low, high = verified(path, capsys)
    assert "not for the target as given but without the entries of up to 1 " in words
    assert low == high == 0


@pytest.mark.parametrize(
    "K",
    [
        T - 1e6j * ONE,
        T + 1e12j * ONE,
        linalg.block_diag(T, [[-4e5j]]),
        linalg.block_diag(T, [[-4e5j, 7e5], [0, -4e5j]]),
    ],
    ids=["loss", "gain", "one lossy mode", "a strong lossy bond"],
)
def test_onsite_loss_hides_no_gap(path, K):
    pairs = fields(ml.synthesize(K, support=2), path)
    device = {name: pairs[name] for name in ("jumps", "shift")}
    forge(fields(ml.synthesize(K, support=3), path) | device, path)
    with pytest.raises(SystemExit, match=r"by 1[,;]"):
        main(["verify", str(path)])


def test_the_proved_line_names_another_lattice(path, capsys):
    with pytest.warns(UserWarning, match="single precision"):
        design = ml.synthesize_bloch({1: np.float32(2**21 + 1), -1: np.float32(2**21)})
    ml.save(design, path)
    assert "not for the target as given" in verified(path, capsys)[0]


def test_a_momentum_is_checked_beside_a_witness(path):
    honest = fields(ml.synthesize_bloch(TRIANGULAR, support=2), path)
    assert honest["witness"]
    for momentum, cause in [
        ([0.3, 0.1], "momentum"),
        ([0.3], "shape"),
        ([0, 1e308], "zone"),
    ]:
        forge(honest | {"momentum": momentum}, path)
        with pytest.raises(SystemExit, match=cause):
            main(["verify", str(path)])


def test_bounds_that_have_not_met_are_proved_as_they_are(path, capsys):
    pairs, triples = (ml.synthesize(T - 1e6j * ONE, support=q) for q in (2, 3))
    ml.save(replace(triples, jumps=pairs.jumps, shift=pairs.shift, optimal=False), path)
    words, low, high = verified(path, capsys)
    assert words == "Proved in exact arithmetic"
    assert (low + 2e6, high + 2e6) == pytest.approx((1, 2), abs=1e-9)
    assert ml.load(path).shift == pairs.shift


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("dtype", "rules"), [(complex, {"support": 2, "reach": 1}), (np.complex64, {})]
)
def test_honest_designs_pass_whatever_their_round_off(path, capsys, gaussian, dtype, rules):
    X, B = gaussian(4, 4), gaussian(2, 4)
    U = np.linalg.qr(X)[0]
    H = U @ np.diag([1.0, 2, 3, 4]) @ U.conj().T
    for K in [H, 6.6e-31 * X, X + 100 * H, 100 * H - 0.5j * B.conj().T @ B, T + 1e9 * ONE]:
        ml.save(design := ml.synthesize(K.astype(dtype), **rules), path)
        _, low, high = verified(path, capsys)
        assert abs(np.array([low, high]) - design.shift).max() <= 1e-5 * abs(K).max()


def leaves(node, trail=()):
    """Yield the way to every field, and to the last item of each list."""
    if isinstance(node, dict):
        for key, value in node.items():
            yield from leaves(value, (*trail, key))
    elif isinstance(node, list) and node:
        yield trail
        yield from leaves(node[-1], (*trail, -1))
    else:
        yield trail


def edits(value, rng):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, float):
        return [value + rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 0)]
    if isinstance(value, int):
        return [value + int(rng.choice([-1, 1]))]
    if isinstance(value, str):
        return ["single", "design"]
    return [value[:-1]] if value else [1, 2, [[0, 1], [1, 2], [0, 2]], []]


def figures(item):
    """Return the stated figures, and the truth by a new synthesis from the same target."""
    rules = {"support": item.support, "reach": item.reach}
    if isinstance(item, ml.BlochDesign):
        return item.lower_bound, item.shift, ml.synthesize_bloch(item.target, **rules).shift
    if isinstance(item, ml.Design):
        truth = ml.synthesize(item.target, **rules, allowed=item.allowed)
        return item.lower_bound, item.shift, truth.shift
    targets = [design.target for design in item.designs]
    truth = ml.synthesize_schedule(targets, item.times, **rules, allowed=item.allowed)
    return item.lower_bound, item.total, truth.total


MASKED = T + HOP + (1e12 - 1e10j) * ONE
ITEMS = {
    "design": lambda: ml.synthesize(MASKED, support=2),
    "lattice": lambda: ml.synthesize_bloch(CHAIN | {0: 1e12 - 1e10j}, support=2),
    "schedule": lambda: ml.synthesize_schedule([MASKED, MASKED - 2 * T], [0, 1], support=3),
}


# With a carrier, a strong hop and a uniform loss to hide behind, an edit either fails,
# or leaves the same device with figures that are still true.
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("make", ITEMS.values(), ids=ITEMS)
def test_no_edit_with_a_new_hash_is_proved_unless_it_is_true(path, capsys, rng, make):
    honest, outcomes = fields(make(), path), []
    for *trail, last in leaves(honest):
        parent = document = copy.deepcopy(honest)
        for step in trail:
            parent = parent[step]
        for value in edits(parent[last], rng):
            parent[last] = value
            forge(document, path)
            try:
                words, low, high = verified(path, capsys)
            except SystemExit as failure:
                assert str(failure).startswith(f"Error: {path}"), (trail, last)
                outcomes.append(False)
                continue
            outcomes.append(True)
            if document == honest:
                continue
            assert not {"shift", "total", "lower_bound", "optimal", "momentum"} & {last}
            assert last == "sparse" or "hamiltonian" not in trail
            bound, attained, truth = figures(ml.load(path))
            assert "round-off" not in words
            assert [bound, attained, attained] == pytest.approx(
                [low, high, truth], abs=1e-4
            )
    assert 0 < sum(outcomes) < len(outcomes) / 4
