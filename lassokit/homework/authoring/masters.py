"""A master notebook: its solutions as functions, and the students' copy without them."""

import ast
import copy
import json
import re
import symtable
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from lassokit.homework.attempt import attempt
from lassokit.homework.feedback import Feedback
from lassokit.homework.marking import mark
from lassokit.homework.sets import MASTER, TASKS_FILE
from lassokit.homework.task import Task

# nbgrader's marks, so that a master is a source for nbgrader too.
SOLUTION, HIDDEN = "SOLUTION", "HIDDEN TESTS"
STUBS = {"code": "# YOUR CODE HERE\nraise NotImplementedError()", "markdown": "YOUR ANSWER HERE"}


def files_of(folder: Path) -> tuple[Path, Path]:
    """The tasks and the master of a teacher's own set."""
    folder = folder.parent if folder.name in (TASKS_FILE, MASTER) else folder
    for name in TASKS_FILE, MASTER:
        if not (folder / name).is_file():
            raise ValueError(f"{folder} has no {name}. `lassokit new-homework` starts a set.")
    return folder / TASKS_FILE, folder / MASTER


def read_notebook(path: Path) -> dict[str, Any]:
    try:
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a valid notebook.") from None
    return notebook


def definitions_of(notebook: dict[str, Any]) -> list[ast.stmt]:
    """A notebook's imports and functions, and the constants that they need. No check or plot."""
    from IPython.core.inputtransformer2 import TransformerManager

    nodes, to_python = [], TransformerManager().transform_cell
    for number, cell in enumerate(notebook["cells"], start=1):
        try:
            nodes += (
                ast.parse(to_python(cell["source"])).body if cell["cell_type"] == "code" else []
            )
        except SyntaxError as error:
            raise ValueError(f"Cell {number} of the notebook has a syntax error: {error}") from None
    kinds = ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef
    kept = {k for k, node in enumerate(nodes) if isinstance(node, kinds)}
    needed = {name for k in kept for name in _globals_of(nodes[k])}
    for k, node in reversed(list(enumerate(nodes))):
        names = [n for n in ast.walk(node) if isinstance(n, ast.Name)]
        binds = {n.id for n in names if isinstance(n.ctx, ast.Store)}
        if isinstance(node, ast.Assign | ast.AnnAssign) and binds & needed:
            kept.add(k)
            needed |= {n.id for n in names}
    return [nodes[k] for k in sorted(kept)]


def functions_of(definitions: list[ast.stmt], **given: object) -> dict[str, Any]:
    namespace = {"__name__": "notebook", **given}
    try:
        exec(compile(ast.Module(definitions, []), "<cell>", "exec"), namespace)
    except Exception as error:
        raise ValueError(f"The notebook's imports and definitions raise {error!r}.") from error
    return namespace


def marked(task: Task, answer: Callable, seed: int, pictures: bool = False) -> Feedback:
    with np.errstate(all="ignore"):  # wrong answers divide by zero and overflow
        return mark(
            task, lambda calls: [attempt(answer, c) for c in calls], seed, pictures=pictures
        )


def without_solutions(master: dict[str, Any]) -> dict[str, Any]:
    """The students' copy: a stub for each solution, and no hidden test or output."""
    notebook = copy.deepcopy(master)
    notebook["metadata"].pop("widgets", None)  # which holds outputs too
    for number, cell in enumerate(notebook["cells"], start=1):
        place, stub = f"Cell {number} of the master", STUBS.get(cell["cell_type"], "")
        cell["source"] = without(HIDDEN, without(SOLUTION, cell["source"], stub, place), "", place)
        if cell["cell_type"] == "code":
            cell["outputs"], cell["execution_count"] = [], None
    return notebook


def without(kind: str, text: str, stub: str, place: str) -> str:
    """The text, with the stub in place of each marked region."""
    kept, is_inside = list[str](), False
    for line in text.split("\n"):
        if found := re.match(rf"\W*(BEGIN|END)\s+{kind.rstrip('S')}", line, re.IGNORECASE):
            if is_inside == (found[1].upper() == "BEGIN"):
                break
            if is_inside := not is_inside:
                kept += textwrap.indent(stub, line[: len(line) - len(line.lstrip())]).splitlines()
        elif not is_inside:
            kept.append(line)
    else:
        if not is_inside:
            return "\n".join(kept)
    raise ValueError(f"{place} needs one `### END {kind}` after each `### BEGIN {kind}`.")


def _globals_of(node: ast.stmt) -> set[str]:
    names, waiting = set[str](), [symtable.symtable(ast.unparse(node), "<cell>", "exec")]
    for scope in waiting:
        names |= {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
        waiting += scope.get_children()
    return names
