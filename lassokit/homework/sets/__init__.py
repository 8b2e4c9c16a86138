"""The homework sets. Each module hwNN lists its ``TASKS``, and is found by its name.

A teacher's own set is such a file outside the package, and is found by its path.
"""

import difflib
import importlib
import importlib.util
import itertools
import pkgutil
import sys
import traceback
from pathlib import Path

from lassokit.homework.task import Task

NAMES = sorted(m.name for m in pkgutil.iter_modules(__path__) if m.name.startswith("hw"))
TASKS_FILE, MASTER = "tasks.py", "master.ipynb"  # in the folder of a teacher's own set
RESERVED = {"student", "total", "status", "name", "id", "late", "seed", "version"}

IN_USE: dict[str, list[Task]] = {}  # the sets that `use_tasks` has loaded, by name


def tasks_of(homework: str) -> list[Task]:
    if not isinstance(homework, str):
        raise TypeError(f"homework must be a name in quotes, such as {NAMES[1]!r}.")
    if homework in IN_USE:
        return IN_USE[homework]
    if path := own_file(homework):
        return load_tasks(path)
    if homework not in NAMES:
        raise ValueError(
            f"homework is {homework!r}. Use one of {', '.join(map(repr, NAMES))}, "
            f"or the path of your own {TASKS_FILE}."
        )
    return importlib.import_module(f"{__name__}.{homework}").TASKS


def own_file(homework: str) -> Path | None:
    """The file of a teacher's own set, if this is its path or its folder's."""
    if homework.endswith(".py"):
        return Path(homework)
    inside = Path(homework, TASKS_FILE)
    return inside if homework not in NAMES and inside.is_file() else None


def name_of(homework: str) -> str:
    """A set's name: "midterm" for midterm/tasks.py, and for the students' midterm_tasks.py."""
    if (path := own_file(homework)) is None:
        return homework
    is_in_folder = path.name == TASKS_FILE
    return path.resolve().parent.name if is_in_folder else path.stem.removesuffix("_tasks")


def load_tasks(path: Path) -> list[Task]:
    """Run a file, and return its ``TASKS``."""
    if not path.is_file():
        raise ValueError(f"{path} does not exist. The current folder is {Path.cwd()}.")
    tasks = run_file(path).get("TASKS")
    if not (tasks and isinstance(tasks, list | tuple) and all(isinstance(t, Task) for t in tasks)):
        raise ValueError(f"{path} must end with a list of its tasks, as in TASKS = [SHRINK].")
    names = [task.name for task in tasks]
    for task in tasks:
        if (
            names.count(task.name) > 1
            or task.name.lower() in RESERVED
            or not task.name.isidentifier()
        ):
            raise ValueError(
                f"{path}: rename the task {task.name!r}. It needs a function's name of its own."
            )
        if not task.criteria or any(
            c.points != int(c.points) or c.points < 0 for c in task.criteria
        ):
            raise ValueError(
                f"{path}: {task.name} needs criteria, each with a whole number of points."
            )
    return list(tasks)


def run_file(path: Path) -> dict:
    """The names that a teacher's file defines. An error in it is given with its line."""
    spec = importlib.util.spec_from_file_location(f"_own_{path.stem}", path)
    assert spec
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)  # for dataclasses
    try:  # from the source, since cached bytecode can miss an edit within the same second
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        raise ValueError(f"{path}, line {line}: {type(error).__name__}: {error}") from error
    return vars(module)


def find_task(name: str) -> Task:
    return tasks_up_to(name)[-1]


def tasks_up_to(name: str) -> list[Task]:
    """The task of this name, after those that come before it in its set."""
    if not isinstance(name, str):
        raise TypeError('The task\'s name comes first, in quotes: check("name", function).')
    known = []
    for homework in itertools.chain(reversed(IN_USE), NAMES):
        for k, task in enumerate(tasks := tasks_of(homework)):
            if task.name == name:
                return tasks[: k + 1]
            known.append(task.name)
    (nearest,) = difflib.get_close_matches(name, known, n=1, cutoff=0)
    raise ValueError(f"There is no task {name!r}. Did you mean {nearest!r}?")
