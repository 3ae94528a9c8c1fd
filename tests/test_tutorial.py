"""The chapter "Design your own reservoir", run on other targets than its own."""

import re
from pathlib import Path

import nbformat
import pytest

from minloss.publishing._site import notebooks

BOOK = Path(__file__).parents[1] / "book"
EXCLUDED, NO_GAIN = "Pairs are excluded", "Wider reservoirs gain nothing"


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("ml.models.cubic_root_chain(3, 0.4, 0.8, 1, 1.3, sparse=True)", EXCLUDED),
        ("np.diag([0.2, 0, -0.1j, 0, 0]) - 0.25j * np.ones((5, 5))", EXCLUDED),
        ("ml.models.hatano_nelson(5, right=1, left=0.25)", NO_GAIN),
        ("[[0, 1], [1, 0]]", "needs no reservoir at all"),
    ],
    ids=["sparse chain", "dense with a diagonal", "no loop", "Hermitian"],
)
def test_only_the_target_has_to_change(tmp_path, target, expected):
    chapter = notebooks.read(BOOK / "beyond/design-your-own.ipynb")
    [cell] = [c for c in chapter.cells if "parameters" in c.metadata.get("tags", [])]
    cell.source, count = re.subn(
        r"(?s)target = \[.*?\n\]", f"target = {target}", cell.source
    )
    assert count == 1
    nbformat.write(chapter, tmp_path / "mine.ipynb")

    results = notebooks.outputs(notebooks.execute(tmp_path / "mine.ipynb"))
    text = "".join(o.get("text") or o.data.get("text/markdown", "") for o in results)
    assert expected in text
    assert (EXCLUDED in text) != (NO_GAIN in text)
