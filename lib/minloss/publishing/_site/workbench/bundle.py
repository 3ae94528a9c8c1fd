"""Join JavaScript modules into one script: a browser loads no modules over ``file://``.

It knows ``import { a, b } from "./file.js";`` and ``export`` before a declaration.
"""

import re
from pathlib import Path

IMPORT = re.compile(r'^import (\{[\w\s,]*\}) from "(\.[\w./]+)";$', re.MULTILINE)
EXPORT = re.compile(r"^export ((?:const|class|function\*?) (\w+))", re.MULTILINE)


def bundle(entry: Path) -> str:
    """Return an expression that runs a module, and has its exports as its value."""
    done: dict[Path, tuple[str, str]] = {}

    def include(path: Path) -> str:
        def link(found: re.Match[str]) -> str:
            return f"const {found[1]} = {include((path.parent / found[2]).resolve())};"

        if path not in done:
            source = IMPORT.sub(link, path.read_text("utf-8"))
            names = ", ".join(name for _, name in EXPORT.findall(source))
            source = EXPORT.sub(r"\1", source)
            if other := re.search(r"(?m)^(import|export)\b.*", source):
                raise ValueError(
                    f"{path.name} has a line that cannot be joined: {other[0]}"
                )
            done[path] = f"${path.stem}{len(done)}", f"{source}return {{ {names} }};"
        return done[path][0]

    last = include(entry.resolve())
    parts = (f"const {name} = (() => {{\n{body}\n}})();\n" for name, body in done.values())
    return f'(() => {{\n"use strict";\n{"".join(parts)}return {last};\n}})()'
