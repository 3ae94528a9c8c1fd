"""Saved items. The files in `saved` must load in every later release."""

import dataclasses
import json
import os
from pathlib import Path

import numpy as np
import pytest
from envelopes import FAST
from lattices import CHAIN, flux_square
from scipy import sparse

import minloss as ml
from minloss import certification
from minloss._inputs.files import documents

SAVED = Path(__file__).with_name("saved")
T, ONES = ml.models.trimer(), -0.5j * np.ones((5, 5))
ITEMS = {
    "pairs": lambda: ml.synthesize(T, support=2),
    "sparse": lambda: ml.synthesize(sparse.csr_array(1e-31 * T)),
    "no channel": lambda: ml.synthesize(np.eye(2, dtype=np.float32)),
    "program": lambda: ml.synthesize(ONES, support=3, allowed=[range(5)], reach=1),
    "chain": lambda: ml.synthesize_bloch(CHAIN),
    "plane": lambda: ml.synthesize_bloch(flux_square(4), support=3, reach=2),
    "schedule": lambda: ml.synthesize_schedule([T, T.T * np.tri(3)], [0, 1], reach=1),
    "plan": lambda: certification.plan(ONES[1:, 1:], FAST, against=3),
}


def bits(value):
    if dataclasses.is_dataclass(value):
        return type(value), bits(vars(value))
    if isinstance(value, dict):
        return [(key, bits(item)) for key, item in value.items()]
    if isinstance(value, tuple):
        return [bits(item) for item in value]
    if sparse.issparse(value):
        return "sparse", bits(value.toarray())
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, value.tobytes()
    return float(value).hex() if isinstance(value, float) else value


@pytest.mark.parametrize("make", ITEMS.values(), ids=ITEMS)
def test_an_item_comes_back_bit_for_bit(tmp_path, make):
    ml.save(item := make(), path := tmp_path / "item.json")
    assert bits(ml.load(path)) == bits(item)
    path.write_text(
        json.dumps(json.loads(path.read_text()), indent=1), "utf-16", newline="\r\n"
    )
    assert bits(ml.load(str(path))) == bits(item)


def test_the_files_of_version_one_still_load():
    low, high = ml.load(SAVED / "design-1.json").prove()
    assert low <= 1.5 <= high < low + 1e-7
    low, high = ml.load(SAVED / "bloch-design-1.json").prove()
    assert low <= 4 / (np.cos(np.pi / 8) + np.sin(np.pi / 8)) <= high < low + 1e-7
    low, high = ml.load(SAVED / "schedule-1.json").prove()
    assert low <= 3 <= high < low + 1e-7
    plan = ml.load(SAVED / "plan-1.json")
    counts = plan.read_sheet(SAVED / "sheet-1.csv")
    assert certification.certify(T, plan, *counts, FAST).certified


@pytest.mark.parametrize("name", ["design", "bloch-design", "schedule", "plan"])
def test_no_damage_goes_unnoticed(tmp_path, rng, name):
    content, path = (SAVED / f"{name}-1.json").read_bytes(), tmp_path / "damaged.json"
    original = bits(ml.load(SAVED / f"{name}-1.json"))
    for place in rng.integers(len(content) - 2, size=60):
        changed = content[:place] + bytes([rng.integers(256)]) + content[place + 1 :]
        for damaged in (content[:place], changed):
            path.write_bytes(damaged)
            try:
                found = ml.load(path)
            except ValueError as error:
                assert "damaged.json" in str(error)
            else:  # a digit beyond the precision of a float, or a blank
                assert bits(found) == original


@pytest.mark.parametrize(
    ("name", "change", "resign", "cause"),
    [
        ("design", {"shift": 1.4}, False, "edited"),
        ("design", {"version": 2}, False, "newer format version 2"),
        ("design", {"format": "other"}, False, "not a file that minloss saved"),
        ("design", {"shift": 1.4}, True, "jumps miss"),
        ("design", {"support": 4}, True, "positive"),
        ("design", {"shift": "1"}, True, "not valid"),
        ("design", {"precision": "half"}, True, "not valid"),
        ("design", {"kind": "pickle"}, True, "not valid"),
        ("design", {"target": {"shape": [10**9] * 2}}, True, "size limit"),
        ("design", {"hamiltonian": {"shape": [10**5] * 2}}, True, "size limit"),
        ("bloch-design", {"lower_bound": 3.1}, True, "lower bound"),
        ("schedule", {"total": 2.9}, True, "total differs"),
        ("schedule", {"times": [0, 3, 1]}, True, "must increase"),
        ("schedule", {"support": 3}, True, "At t = 0: The witness"),
        ("plan", {"against": 3}, True, "can make negative"),
        ("plan", {"trials": [[1, 2]]}, True, "two numbers for each state"),
    ],
)
def test_a_false_file_is_refused_with_its_cause(tmp_path, name, change, resign, cause):
    document = json.loads((SAVED / f"{name}-1.json").read_text())
    for key, value in change.items():
        document[key] = document[key] | value if isinstance(value, dict) else value
    (path := tmp_path / "false.json").write_text(json.dumps(document))
    if resign:
        del document["sha256"]
        documents.write(path, document["kind"], document)
    with pytest.raises((ValueError, ml.VerificationError), match=cause):
        ml.load(path)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "design.json").write_text("mine")
    design = ml.synthesize(T)
    with pytest.raises(TypeError, match="`item`"):
        ml.save(path, design)
    with pytest.raises(ml.VerificationError):
        ml.save(dataclasses.replace(design, shift=0.5), path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*design\.json"):
        ml.save(design, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
