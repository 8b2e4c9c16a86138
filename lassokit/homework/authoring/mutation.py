"""Marking the mutants of a solution. Each must lose marks, or be listed as equivalent."""

import ast
import itertools
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from lassokit.homework.authoring.masters import functions_of, marked
from lassokit.homework.authoring.mutants import mutants_of
from lassokit.homework.task import Task

SEEDS = range(3)
# Loops are counted and not timed, so that the result does not depend on the machine. One call may
# turn this often, or MARGIN times as often as the solution does. A `for` loop's end is usually in
# sight, and a mutant that only lacks an early exit should reach it.
MOST_TURNS = {"while": 5000, "for": 500_000}
MARGIN = 10


class Endless(BaseException):
    """A loop does not end. The grader's time limit would give it no marks."""


class Solution:
    """A task's solution among the definitions of its master."""

    def __init__(self, task: Task, definitions: list[ast.stmt]) -> None:
        self._task, self._definitions = task, definitions
        functions = [node for node in definitions if isinstance(node, ast.FunctionDef)]
        self._function = [node for node in functions if node.name == task.name][-1]

    def mutants(self) -> dict[str, ast.FunctionDef]:
        return mutants_of(self._function)

    def has_full_marks(self, mutant: ast.FunctionDef, seed: int) -> bool:
        try:
            return self._run(mutant, seed, self._limits)[0]
        except Endless:
            return False

    def outcomes(self, equivalent: Collection[str]) -> dict[str, str]:
        """What became of each mutant: caught, equivalent, or a fault in capitals."""
        found = dict.fromkeys(equivalent, "LISTED, BUT NO MUTANT")
        for name, mutant in self.mutants().items():
            full = [self.has_full_marks(mutant, seed) for seed in SEEDS]
            if name in equivalent:
                found[name] = "equivalent" if all(full) else "LISTED, BUT LOSES MARKS"
            elif any(full):
                found[name] = "SURVIVES" if all(full) else "SURVIVES SOME SEEDS"
            else:
                found[name] = "caught"
        return found

    @cached_property
    def _limits(self) -> dict[str, int]:
        turns = self._run(self._function, 0, dict.fromkeys(MOST_TURNS, 10**9))[1]
        return {kind: max(most, MARGIN * turns[kind]) for kind, most in MOST_TURNS.items()}

    def _run(
        self, function: ast.FunctionDef, seed: int, limits: dict[str, int]
    ) -> tuple[bool, dict[str, int]]:
        """Whether it has full marks, and the most turns of each kind that a call took."""
        allowed = {kind: itertools.repeat(True) for kind in limits}
        most = dict.fromkeys(limits, 0)

        def counted(kind: str, items: Iterable) -> Iterator:  # in C, as a call per turn is slow
            return itertools.compress(items, itertools.chain(allowed[kind], _endless()))

        def answer(*arguments: object) -> object:
            allowed.update({kind: itertools.repeat(True, limit) for kind, limit in limits.items()})
            result = namespace[function.name](*arguments)
            for kind, limit in limits.items():
                most[kind] = max(most[kind], limit - allowed[kind].__length_hint__())
            return result

        nodes = [function if node is self._function else node for node in self._definitions]
        try:
            namespace = functions_of(_with_counted_loops(nodes), _counted=counted)
        except ValueError:  # the change is in a default or a decorator, and breaks it
            return False, most
        feedback = marked(self._task, answer, seed)
        return feedback.score == feedback.max_score, most


def _endless() -> Iterator[bool]:
    raise Endless
    yield


def _with_counted_loops(definitions: list[ast.stmt]) -> list[ast.stmt]:
    tree = ast.parse("\n".join(map(ast.unparse, definitions)))
    for node in list(ast.walk(tree)):
        if isinstance(node, ast.While):
            node.body.insert(0, ast.parse("[*_counted('while', [0])]").body[0])
        elif isinstance(node, ast.For | ast.comprehension):
            node.iter = ast.Call(
                ast.Name("_counted", ast.Load()), [ast.Constant("for"), node.iter], []
            )
        elif isinstance(node, ast.FunctionDef):  # compiled loops could not be counted
            node.decorator_list = [d for d in node.decorator_list if "jit" not in ast.unparse(d)]
    return ast.fix_missing_locations(tree).body
