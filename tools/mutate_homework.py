"""Mark every mutant of every master's solution. Each must lose marks, or be listed as equivalent.

Usage: python -m tools.mutate_homework [hw03 | TASK ...]   (every task by default)
"""

import argparse
import ast
import sys
from collections import Counter
from functools import cache

from joblib import Parallel, delayed

from lassokit.homework.authoring.mutation import Solution
from lassokit.homework.sets import NAMES, find_task, tasks_of
from tools.masters import MASTERS, answers, definitions_in


@cache
def _solution(homework: str, task: str) -> Solution:
    return Solution(find_task(task), definitions_in(MASTERS / f"{homework}.ipynb"))


def mutants(homework: str, task: str) -> dict[str, ast.FunctionDef]:
    return _solution(homework, task).mutants()


def equivalents(homework: str, task: str) -> list[str]:
    by_reason = answers(homework).get("EQUIVALENT", {}).get(task, {})
    return [name for names in by_reason.values() for name in names]


def has_full_marks(homework: str, mutant: ast.FunctionDef, seed: int) -> bool:
    return _solution(homework, mutant.name).has_full_marks(mutant, seed)


def outcomes(homework: str, task: str) -> dict[str, str]:
    """What became of each mutant: caught, equivalent, or a fault in capitals."""
    return _solution(homework, task).outcomes(equivalents(homework, task))


def main(wanted: list[str], n_jobs: int | None = None) -> int:
    tasks = [(homework, task.name) for homework in NAMES for task in tasks_of(homework)]
    tasks = [pair for pair in tasks if not wanted or set(pair) & set(wanted)]
    parallel = Parallel(n_jobs or (1 if wanted else -1), return_as="generator")
    total = Counter[str]()
    for (_, task), found in zip(tasks, parallel(delayed(outcomes)(*pair) for pair in tasks)):
        print(f"{task}: {dict(Counter(found.values()))}", flush=True)
        print(*(f"  {v}: {name}\n" for name, v in found.items() if v.isupper()), sep="", end="")
        total.update(found.values())
    print(f"{total.total()} mutants: {dict(total)}")
    return any(map(str.isupper, total))


if __name__ == "__main__":
    from tools import mutate_homework  # workers can find functions there, but not in __main__

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("wanted", nargs="*", help="sets or tasks")
    parser.add_argument("-j", "--jobs", type=int, help="(default: 1 with names, else one a core)")
    args = parser.parse_args()
    sys.exit(mutate_homework.main(args.wanted, args.jobs))
