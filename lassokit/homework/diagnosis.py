"""Finding the cause of a wrong answer. A false diagnosis is worse than none.

A cause is named only if it explains every failure of the task, and no rival does. The task's own
mistakes are tried first, since they say more, and then the slips that can happen in any task.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lassokit.homework.judging import Result, judge, parts_of
from lassokit.homework.slips import DDOF, NO_ABS, Slip, slips_for
from lassokit.homework.task import Clue, Mistake, Task, Trial

ONE_NUMBER = "Something that is not an array is used as one. Print its type: is it one number?"

# Advice for exceptions that mean the same thing in any task, by a phrase of their message.
ERROR_ADVICE = {
    "truth value of an array": "An `if`, `max` or `min` was given a whole array. Those compare "
    "single numbers; `np.where`, `np.maximum` and `np.minimum` work entry by entry.",
    "could not be broadcast": "Two arrays of different shapes were combined. Print the shapes of "
    "the arrays on the line that is shown.",
    "mismatch in its core dimension": "The sides of a matrix product do not fit. Print their "
    "shapes: one may need a transpose.",
    "Cannot cast ufunc": "An array of integers cannot hold fractions. Start from floats.",
    "has no len()": ONE_NUMBER,
    "object is not iterable": ONE_NUMBER,
    "does not support item assignment": ONE_NUMBER,
    "positional argument": "A function is called with the wrong number of arguments. Keep those "
    "of the task's first line as they were given.",
    "NameError": "A name is not defined. Has the cell that defines it been run?",
    "NotImplementedError": "This calls a function that you have not written yet.",
    "Singular matrix": "The matrix that you invert has no inverse for this input.",
    "IndexError": "An index does not fit its array. Print the index and the array's shape.",
    "different signs": "A root finder needs an interval at whose ends the function has opposite "
    "signs. Print its values at your two ends.",
}


class Diagnosis(NamedTuple):
    cause: str = ""
    clue: str = ""  # something that is true of the answer, for when no cause is certain


def diagnose(task: Task, results: Sequence[Result]) -> Diagnosis:
    """Diagnose the wrong values that a function returns. Exceptions speak for themselves."""
    returned = sorted((r for r in results if r.outcome.kind == "value"), key=_failures_first)
    failures = [result for result in returned if result.complaint]
    if not failures:
        return Diagnosis()
    if (value := _only_value(returned)) is not None:  # too many mistakes lead here to name one
        return Diagnosis(clue=f"Every number that you return is {value:g}, whatever the input.")
    trials = [failure.trial for failure in failures if failure.trial]
    fitting = [m for m in task.mistakes if len(trials) == len(failures) and _fits(m, trials)]
    mistakes = [mistake for mistake in fitting if not isinstance(mistake, Clue)]
    passed = [result.trial for result in returned if result.trial and not result.complaint]
    # Rivals that explain the same failures may differ on the cases that the answer passed.
    cause = _unrivalled(mistakes) or _unrivalled([m for m in mistakes if _fits(m, passed)])
    if cause := cause or _general_cause(task, returned):
        return Diagnosis(cause)
    return Diagnosis(clue=next((m.message for m in fitting if isinstance(m, Clue)), ""))


def advice_on(error: str) -> str:
    return next((advice for phrase, advice in ERROR_ADVICE.items() if phrase in error), "")


def _failures_first(result: Result) -> tuple[bool, int]:
    return not result.complaint, result.size


def _only_value(results: list[Result]) -> float | None:
    """The one number that fills every answer, if there is one."""
    parts = [np.ravel(part) for r in results if r.trial for part in parts_of(r.trial.got)]
    values = np.concatenate([[], *parts])
    is_constant = len(results) > 1 and all(r.trial for r in results) and len(set(values)) == 1
    return values[0] if is_constant else None


def _unrivalled(mistakes: list[Mistake]) -> str:
    messages = [m.message for m in mistakes if not any(_are_rivals(m, n) for n in mistakes)]
    return " ".join(dict.fromkeys(messages))


def _fits(mistake: Mistake, trials: list[Trial]) -> bool:
    try:
        return all(map(mistake.explains, trials))
    except (ArithmeticError, ValueError):  # the answer is too wild for this test to take
        return False


def _are_rivals(a: Mistake, b: Mistake) -> bool:
    return a.message != b.message and (a.part is None or b.part is None or a.part == b.part)


def _general_cause(task: Task, results: list[Result]) -> str:
    """The one slip whose repair makes the wrong answers right, and leaves the right ones right."""
    shape = task.returns(Trial(**results[0].case))
    slips = slips_for(results[0].case, len(shape) if isinstance(shape, list) else 0)
    found = {slip.message for slip in slips if all(_repairs(task, slip, r) for r in results)}
    if sum(bool(result.complaint) for result in results) == 1:
        # A factor so near 1 repairs a single count or share by chance, and spoils no other.
        found = {message for message in found if not message.endswith(DDOF)}
    # An `abs` also repairs a positive answer whose sign is always wrong, which says more.
    found = {message for message in found if not message.endswith(NO_ABS)} or found
    return found.pop() if len(found) == 1 else ""


def _repairs(task: Task, slip: Slip, result: Result) -> bool:
    try:
        answer = result.trial.got if result.trial else _as_arrays(task, result)
        case, answer = slip.repair(result.case, answer)
        outcome = result.outcome._replace(detail=answer)
        return not judge(task, result.criterion, result.number, case, outcome).complaint
    except (ArithmeticError, LookupError, TypeError, ValueError):  # the repair makes no sense here
        return False


def _as_arrays(task: Task, result: Result) -> np.ndarray | tuple:
    """An answer of the wrong shape, in the form that a trial would hold it."""
    if isinstance(task.returns(Trial(**result.case)), list):
        return tuple(np.array(part, dtype=float) for part in result.outcome.detail)
    return np.array(result.outcome.detail, dtype=float)
