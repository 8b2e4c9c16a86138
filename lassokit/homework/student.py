"""What a homework notebook calls."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from lassokit.core import checks
from lassokit.homework.attempt import attempt
from lassokit.homework.feedback import NOT_DEFINED, Feedback, Summary
from lassokit.homework.judging import arguments_of, draw_cases
from lassokit.homework.marking import each_pointing_back, mark, pointing_back
from lassokit.homework.references import reached_from
from lassokit.homework.sets import IN_USE, find_task, load_tasks, name_of, tasks_of, tasks_up_to
from lassokit.homework.task import Task

# Set in the kernels of `lassokit grade`. It does its own marking, so the notebook's is skipped.
GRADING = "LASSOKIT_GRADING"


def check(task: str, answer: Callable[..., Any], *, seed: int | None = None) -> Feedback:
    """Mark a function on freshly generated problems, and explain what is wrong with it.

    Parameters
    ----------
    task : str
        The task's name, which is the name of the function that it asks for.
    answer : function
        Your function itself, not a call of it.
    seed : int, optional
        Use the same problems each time.

    Examples
    --------
    >>> def soft_threshold(x, lam):
    ...     raise NotImplementedError()
    >>> check("soft_threshold", soft_threshold)
    soft_threshold: 0 of 4 points
    not attempted
    """
    if GRADING in os.environ:
        return Feedback(str(task), 0, note="marked by the grader")
    *earlier, found = tasks_up_to(task)
    if not callable(answer):
        raise TypeError(f'Pass the function itself, without calling it: check("{task}", {task}).')
    feedback = _mark(found, answer, seed, pictures=True)
    used = (other for other in earlier if other.name in feedback._uses)
    return pointing_back(
        feedback, (_mark(t, reached_from(answer)[0].__globals__[t.name], seed) for t in used)
    )


def summary(homework: str, answers: Mapping[str, Any], *, seed: int | None = None) -> Summary:
    """Mark a whole set again and add it up, as in ``summary("hw03", globals())``.

    The functions are found in ``answers`` by their names, as the class grader finds them.

    Parameters
    ----------
    homework : str
        The name of the set.
    answers : dict
        Your functions by name. In a notebook, that is ``globals()``.
    seed : int, optional
        Use the same problems each time.

    Examples
    --------
    >>> summary("hw03", {}).score
    0
    """
    if GRADING in os.environ:
        return Summary(str(homework), ())
    feedback = [
        _mark(task, answers[task.name], seed)
        if task.name in answers
        else Feedback(task.name, task.points, note=NOT_DEFINED)
        for task in tasks_of(homework)
    ]
    return Summary(name_of(homework), each_pointing_back(feedback))


def case_arguments(task: str, *, seed: int, number: int) -> tuple:
    """The arguments of one call that `check` makes. Its feedback gives the line to paste.

    Parameters
    ----------
    task : str
        The task's name.
    seed : int
        The seed from which the problems were drawn.
    number : int
        The place of the call among those of the task, from 0.

    Examples
    --------
    >>> x, lam = case_arguments("soft_threshold", seed=1, number=0)
    """
    drawn = draw_cases(find_task(task), checks.as_count("seed", seed, 0))
    cases = [case for of_criterion in drawn for case in of_criterion]
    if checks.as_count("number", number, 0) >= len(cases):
        raise ValueError(f"number must be less than {len(cases)}, the count of this task's cases.")
    return tuple(arguments_of(cases[number]).values())


def use_tasks(path: str | os.PathLike) -> None:
    """Make a teacher's own tasks known to `check`, `summary` and `case_arguments`.

    The notebooks of ``lassokit new-homework`` call this in their first cell.

    Parameters
    ----------
    path : str or path
        The Python file that came with the notebook. It is run, so it must be one that you trust.

    Examples
    --------
    >>> use_tasks("midterm_tasks.py")  # doctest: +SKIP
    """
    if GRADING not in os.environ:  # the grader has the teacher's file, and the notebook is alone
        tasks, name = load_tasks(Path(path)), name_of(os.fspath(path))
        IN_USE.pop(name, None)  # the latest comes first, where two sets have a task of one name
        IN_USE[name] = tasks


def _mark(task: Task, answer: Any, seed: int | None, pictures: bool = False) -> Feedback:
    return mark(
        task,
        lambda calls: [attempt(answer, call) for call in calls],
        None if seed is None else checks.as_count("seed", seed, 0),
        pictures=pictures,
    )
