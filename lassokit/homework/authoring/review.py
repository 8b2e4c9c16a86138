"""`lassokit test-homework`: whether a teacher's own checks deserve trust."""

import ast
import re
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from lassokit.homework.authoring import masters, trials
from lassokit.homework.authoring.mutation import Solution
from lassokit.homework.sets import load_tasks, run_file
from lassokit.homework.task import Task

ANSWERS = "answers.py"
SEEDS = range(20)


def review_set(folder: Path) -> int:
    """Print what becomes of each answer and mutant, and count the faults."""
    tasks_file, master = masters.files_of(folder)
    tasks, notebook = load_tasks(tasks_file), masters.read_notebook(master)
    definitions = masters.definitions_of(notebook)
    given = run_file(path) if (path := master.with_name(ANSWERS)).is_file() else {}
    answers = trials.answers_among(given)
    unknown = [n for n in answers if n.partition("__")[0] not in {task.name for task in tasks}]
    print(*(f"{name}: NO SUCH TASK\n" for name in unknown), sep="", end="")
    faults, text = len(unknown), "\n".join(cell["source"] for cell in notebook["cells"])
    for task in tasks:
        print(f"{task.name} ({task.points} points)", flush=True)
        by_reason = given.get("EQUIVALENT", {}).get(task.name, {})
        equivalent = [name for names in by_reason.values() for name in names]
        for subject, verdict, detail in _guarded(
            _findings(task, definitions, answers, equivalent, text)
        ):
            print(f"  {subject}: {verdict}" + f"\n    {detail}" * bool(detail), flush=True)
            faults += verdict.isupper()
    return faults


def _findings(
    task: Task,
    definitions: list[ast.stmt],
    answers: dict[str, Callable],
    equivalent: list[str],
    text: str,
) -> Iterator[tuple[str, str, str]]:
    if not any(isinstance(n, ast.FunctionDef) and n.name == task.name for n in definitions):
        yield "the master", "DOES NOT DEFINE IT", ""
        return
    above = text.partition(f"def {task.name}(")[0]
    stated = re.search(r"\((\d+) points?\)", "".join(re.findall(r"^## .*", above, re.M)[-1:]))
    if stated and int(stated[1]) != task.points:
        yield "the master", "STATES OTHER POINTS", f"Its heading says {stated[1]}."
    own = {"the master__right": masters.functions_of(definitions)[task.name]}
    own |= {
        name: answer for name, answer in answers.items() if name.partition("__")[0] == task.name
    }
    for name, answer in own.items():
        verdict, feedback = trials.outcome(task, name, answer, SEEDS)
        said = trials.what_was_said(feedback) if verdict.isupper() else ""
        if verdict.startswith("TOLD"):
            said += "\n    If that is true, quote some of it in the docstring, after `Told:`."
        yield name.removesuffix("__right"), verdict, said
        if verdict.isupper() and name.startswith("the master"):
            return
    outcomes = Solution(task, definitions).outcomes(equivalent)
    counts = Counter(verdict for verdict in outcomes.values() if not verdict.isupper())
    summary = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    yield f"{len(outcomes)} small changes to the solution", summary or "none caught", ""
    advice = (
        f"Add a case that catches it or, if it is right, list it under EQUIVALENT in {ANSWERS}."
    )
    for name, verdict in outcomes.items():
        if verdict.isupper():
            yield f"`{name}`", verdict, advice * verdict.startswith("SURVIVES")


def _guarded(findings: Iterator[tuple[str, str, str]]) -> Iterator[tuple[str, str, str]]:
    """An error in a check is a finding too."""
    try:
        yield from findings
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if Path(f.filename).name == masters.TASKS_FILE] or frames
        yield (
            "the check",
            "RAISES AN ERROR",
            f"{own[-1].filename}, line {own[-1].lineno}: {error!r}",
        )
