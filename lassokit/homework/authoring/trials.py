"""Marking answers that are known to be right or wrong.

A function is named `TASK__right_1` or `TASK__wrong_1`. A wrong one's docstring says what its
mistake is. If the check names a true cause for it, a last line `Told: PHRASE` quotes that cause.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lassokit.homework.authoring.masters import marked
from lassokit.homework.feedback import Feedback
from lassokit.homework.task import Task


def answers_among(names: Mapping[str, Any]) -> dict[str, Callable]:
    return {k: v for k, v in names.items() if re.fullmatch(r"\w+__(right|wrong)_\d+", k)}


def causes(feedback: Feedback) -> str:
    return " ".join(dict.fromkeys(v.diagnosis for v in feedback._verdicts if v.diagnosis))


def outcome(task: Task, name: str, answer: Callable, seeds: Iterable[int]) -> tuple[str, Feedback]:
    """How the check treats this answer, with a fault in capitals, and feedback that shows it."""
    marks = [marked(task, answer, seed) for seed in seeds]
    worst, best = (pick(marks, key=lambda m: m.score) for pick in (min, max))
    if "__right" in name:
        return "right" if worst.score == worst.max_score else "RIGHT, BUT LOSES MARKS", worst
    if best.score == best.max_score:
        return "WRONG, BUT HAS FULL MARKS", best
    if best.score != worst.score:
        return "MARK VARIES WITH THE SEED", best
    phrase = " ".join((answer.__doc__ or "").partition("Told:")[2].split())
    for feedback in marks:
        if causes(feedback) and not (phrase and phrase in causes(feedback)):
            return "TOLD A CAUSE THAT IS NOT CONFIRMED", feedback
    if phrase and not all(map(causes, marks)):
        return "NOT ALWAYS TOLD ITS CAUSE", next(m for m in marks if not causes(m))
    return "wrong, and told its cause" if phrase else "wrong, and told no cause", best


def what_was_said(feedback: Feedback) -> str:
    failed = [v for v in feedback._verdicts if not v.passed]
    return causes(feedback) or feedback.note or " ".join(v.complaint + v.clue for v in failed)
