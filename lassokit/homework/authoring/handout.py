"""`lassokit hand-out`: the students' copy of a teacher's own set."""

import ast
import json
import re
import tempfile
from pathlib import Path
from typing import Any

from lassokit.core.files import write_whole
from lassokit.homework.authoring import masters
from lassokit.homework.authoring.masters import HIDDEN, SOLUTION
from lassokit.homework.feedback import NOT_ATTEMPTED
from lassokit.homework.sets import TASKS_FILE, load_tasks, name_of

HANDOUT = "handout"
TELLING_SIZE = 5  # names and numbers in a formula. A shorter one may recur by chance.


def hand_out(folder: Path) -> tuple[Path, Path]:
    """Write the notebook and its checks, once it is clear that they work and hold no solution."""
    tasks_file, master_file = masters.files_of(folder)
    name, master = name_of(str(tasks_file)), masters.read_notebook(master_file)
    checks = tasks_file.read_text("utf-8-sig")
    for kind in HIDDEN, SOLUTION:
        checks = masters.without(kind, checks, "", str(tasks_file))
    notebook = masters.without_solutions(master)
    _verify(tasks_file, checks, master, notebook)

    target = tasks_file.with_name(HANDOUT)
    files = target / f"{name}.ipynb", target / f"{name}_tasks.py"
    for cell in notebook["cells"]:
        source = re.sub(rf"\b{re.escape(TASKS_FILE)}", lambda _: files[1].name, cell["source"])
        cell["source"] = source.splitlines(keepends=True)
    target.mkdir(exist_ok=True)
    write_whole(files[0], json.dumps(notebook, indent=1, ensure_ascii=False).encode())
    write_whole(files[1], checks.encode())
    return files


def _verify(
    tasks_file: Path, checks: str, master: dict[str, Any], notebook: dict[str, Any]
) -> None:
    graded = {task.name: task for task in load_tasks(tasks_file)}
    definitions, left = masters.definitions_of(master), masters.definitions_of(notebook)
    solutions, stubs = masters.functions_of(definitions), masters.functions_of(left)
    for name, task in graded.items():
        if name not in solutions or name not in stubs:
            raise ValueError(f"The master needs a line `def {name}(...):`, outside its solution.")
        if (feedback := masters.marked(task, solutions[name], 0)).score < task.points:
            raise ValueError(
                f"The master's {name} has {feedback.score} of {task.points} points. "
                "Run `lassokit test-homework`."
            )
        blank = masters.marked(task, stubs[name], 0)
        if blank.score or not (blank.note == NOT_ATTEMPTED or "NotImplementedError" in repr(blank)):
            raise ValueError(
                f"The students' copy would hold the solution of {name}. Put it between "
                f"`### BEGIN {SOLUTION}` and `### END {SOLUTION}`."
            )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, TASKS_FILE).write_bytes(checks.encode())
        try:
            for task in load_tasks(Path(folder, TASKS_FILE)):
                masters.marked(task, solutions[task.name], 0)
                masters.marked(task, lambda *a, f=solutions[task.name]: _spoiled(f(*a)), 0)
        except Exception as error:
            reason = str(error).replace(folder, "the students' copy of ").replace(" /", " ")
            raise ValueError(f"Without its hidden parts, {tasks_file} fails: {reason}") from None
    shown = {_pattern(node) for node in ast.walk(ast.parse(checks)) if isinstance(node, ast.expr)}
    for function in (n for n in definitions if isinstance(n, ast.FunctionDef) and n.name in graded):
        if formula := _given_away(function, shown):
            raise ValueError(
                f"{tasks_file} would give away the solution of {function.name}: `{formula}`. Put "
                f"what needs it between `### BEGIN {HIDDEN}` and `### END {HIDDEN}`."
            )


def _spoiled(answer: Any) -> Any:
    """A wrong answer, so that the tests for mistakes run too."""
    if isinstance(answer, tuple | list):
        return [*map(_spoiled, answer)]
    return answer * 1.37 + 0.61


def _given_away(function: ast.FunctionDef, shown: set[str]) -> str:
    """The solution's longest formula, if the checks have every formula of it that is telling."""
    values = [
        n.value
        for n in ast.walk(function)
        if isinstance(n, ast.Return | ast.Assign | ast.AugAssign) and n.value
    ]
    telling = [value for value in values if _size(value) >= TELLING_SIZE] or values
    telling = [value for value in telling if _size(value) > 2]
    if telling and all(_pattern(value) in shown for value in telling):
        return ast.unparse(max(telling, key=_size))
    return ""


def _size(formula: ast.expr) -> int:
    return sum(isinstance(node, ast.Name | ast.Constant) for node in ast.walk(formula))


def _pattern(formula: ast.expr) -> str:
    """A formula as text, in which a trial's `t.x` is `x`."""
    return re.sub(r"\b(t|trial)\.", "", ast.unparse(formula))
