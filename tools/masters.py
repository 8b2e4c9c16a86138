"""The masters' solutions, the answers that test the checks, and a way to mark any of them."""

import ast
import runpy
from collections.abc import Callable
from functools import cache
from pathlib import Path

from lassokit.homework import Feedback
from lassokit.homework.authoring import masters
from lassokit.homework.sets import find_task

ROOT = Path(__file__).parents[1]
MASTERS = ROOT / "instructor"


@cache
def definitions_in(path: Path) -> list[ast.stmt]:
    """A notebook's imports and functions, without its checks and plots."""
    return masters.definitions_of(masters.read_notebook(path))


@cache
def functions_in(path: Path) -> dict:
    return masters.functions_of(definitions_in(path))


@cache
def answers(homework: str) -> dict:
    """The set's ``RIGHT`` and ``WRONG`` answers, and its ``EQUIVALENT`` mutants."""
    return runpy.run_path(str(MASTERS / f"answers/{homework}.py"))


def marked(name: str, answer: Callable, seed: int, pictures: bool = False) -> Feedback:
    return masters.marked(find_task(name), answer, seed, pictures)
