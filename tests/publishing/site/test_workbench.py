"""What the page `try` is made from. The page itself is tested in tests/browser."""

import pytest

from minloss._sources import book_sources
from minloss.publishing._copies.contents import Contents
from minloss.publishing._copies.portable import portable
from minloss.publishing._site import workbench
from minloss.publishing._site.workbench.bundle import bundle
from minloss.publishing.presets import presets


def test_a_module_comes_once_and_before_those_that_need_it(tmp_path):
    (tmp_path / "a.js").write_text("export const first = 1;\n")
    (tmp_path / "b.js").write_text('import { first } from "./a.js";\nexport class B {}\n')
    main = 'import { B } from "./b.js";\nimport {\n  first,\n} from "./a.js";\nlast();\n'
    (tmp_path / "main.js").write_text(main)
    script = bundle(tmp_path / "main.js")
    assert script.count("const first") == 1
    assert script.index("const first") < script.index("class B") < script.index("last()")
    assert "import" not in script and "export" not in script


@pytest.mark.parametrize("line", ['import * as a from "./a.js";', "export default 1;"])
def test_a_line_that_cannot_be_joined_is_named(tmp_path, line):
    (tmp_path / "main.js").write_text(line)
    with pytest.raises(ValueError, match=r"main\.js has a line that cannot be joined"):
        bundle(tmp_path / "main.js")


def test_the_recheck_shares_no_code_with_the_solver():
    assert "import" not in (workbench.HERE / "page/recheck.js").read_text("utf-8")


def test_a_preset_marks_a_hop_and_names_a_chapter():
    for target, positions, (start, end), _, chapter in presets().values():
        assert len(set(positions.tolist())) == len(target) <= 12
        assert target[end, start]
        assert (book_sources() / f"book/{chapter}.ipynb").is_file()


def test_the_notebook_has_sliders_in_place_of_the_workbench():
    cells = portable(Contents(book_sources()), "book/try", None).cells
    text = "\n".join(cell.source for cell in cells)
    assert "explore(" in text
    assert not any(word in text for word in ("workbench", "browser", "built book"))
