"""Mark the answers in instructor/trials, which were written from the homework's text alone.

A function there is named `TASK__right_1` or `TASK__wrong_1`. A wrong one's docstring says what its
mistake is. If the check names a true cause for it, a last line `Told: PHRASE` quotes that cause.

Usage: python -m tools.try_answers [--seeds 20] [--show] [FILE ...]   (every file by default)
"""

import argparse
import runpy
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from joblib import Parallel, delayed

from lassokit.homework import Feedback
from lassokit.homework.authoring import trials
from lassokit.homework.authoring.trials import causes as causes
from lassokit.homework.sets import find_task
from tools.masters import MASTERS

TRIALS = sorted((MASTERS / "trials").glob("hw*.py"))


@cache
def answers_in(path: Path) -> dict[str, Callable]:
    return trials.answers_among(runpy.run_path(str(path)))


def outcome(name: str, answer: Callable, seeds: Iterable[int]) -> tuple[str, Feedback]:
    """How the check treats this answer, with a fault in capitals, and feedback that shows it."""
    return trials.outcome(find_task(name.partition("__")[0]), name, answer, seeds)


def report(path: Path, n_seeds: int, show: bool) -> tuple[Counter, str]:
    counts, lines = Counter[str](), []
    for name, answer in answers_in(path).items():
        found, feedback = outcome(name, answer, range(n_seeds))
        counts[found] += 1
        if found.isupper() or (show and "no cause" in found):
            said = trials.what_was_said(feedback)
            lines.append(f"  {name}: {found}\n    is:   {answer.__doc__}\n    said: {said}")
    return counts, "\n".join([f"{path.stem}: {dict(counts)}", *lines])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--show", action="store_true", help="list those told no cause too")
    parser.add_argument("-j", "--jobs", type=int, help="(default: 1 with files, else one a core)")
    args, total = parser.parse_args(), Counter[str]()
    jobs = (delayed(report)(path, args.seeds, args.show) for path in args.files or TRIALS)
    n_jobs = args.jobs or (1 if args.files else -1)
    for counts, text in Parallel(n_jobs, return_as="generator")(jobs):
        print(text, flush=True)
        total += counts
    print(f"{total.total()} answers: {dict(total)}")
    return any(map(str.isupper, total))


if __name__ == "__main__":
    from tools import try_answers  # workers can find functions there, but not in __main__

    sys.exit(try_answers.main())
