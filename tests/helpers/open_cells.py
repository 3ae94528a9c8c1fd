"""What a reader sees of a chapter's code without unfolding anything."""

import ast
import builtins
import symtable
from copy import deepcopy

FOLDED = {"hide-input", "hide-cell"}
#: The names with which the book checks itself.
CHECKING = {"page", "Page", "claim", "quote", "joined", "as_printed"}


def code_cells(chapter):
    return [cell for cell in chapter.cells if cell.cell_type == "code"]


def is_open(cell):
    return not FOLDED & set(cell.metadata.get("tags", []))


def unfolded(chapter):
    """Return the chapter with only its imports and its open cells."""
    first, *others = code_cells(copy := deepcopy(chapter))
    copy.cells = [first, *filter(is_open, others)]
    return copy


def names(cell):
    """Return the global names that a cell reads, and those that it binds."""
    tables, read = [top := symtable.symtable(cell.source, "cell", "exec")], set()
    for table in tables:
        tables += table.get_children()
        symbols = table.get_symbols()
        read |= {x.get_name() for x in symbols if x.is_referenced() and x.is_global()}
    bound = {x.get_name() for x in top.get_symbols() if x.is_assigned() or x.is_imported()}
    return read, bound


def faults(chapter):
    """Yield each use of the checks, or of a folded cell's name, in an open cell."""
    first, *others = code_cells(chapter)
    known = (names(first)[1] | set(dir(builtins)) | {"display"}) - CHECKING
    for cell in others:
        read, bound = names(cell)
        if is_open(cell):
            known |= bound
            start = ast.unparse(ast.parse(cell.source).body[0]).splitlines()[0]
            yield from (f"`{name}` in the cell `{start}`" for name in sorted(read - known))
        else:
            known -= bound - _in_comprehensions(cell)


def _in_comprehensions(cell):
    """From Python 3.12 on, these can appear among a cell's own names."""
    nodes = list(ast.walk(ast.parse(cell.source)))
    targets = [node.target for node in nodes if isinstance(node, ast.comprehension)]
    inner = {name for target in targets for name in ast.walk(target)}
    stored = [x for x in nodes if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)]
    return {x.id for x in stored if x in inner} - {x.id for x in stored if x not in inner}


def shown(cell):
    """Return a cell's text outputs."""
    kinds = ("text/latex", "text/markdown", "text/plain")
    return [
        output.get("text") or [output.data[kind] for kind in kinds if kind in output.data]
        for output in cell.outputs
    ]
