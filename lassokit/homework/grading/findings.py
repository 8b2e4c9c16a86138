"""Why a student lost marks, in a form that can be counted over a class."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lassokit.homework.feedback import NOT_ATTEMPTED, NOT_DEFINED, Feedback, Summary, Verdict
from lassokit.homework.marking import KEEPS_INPUTS
from lassokit.homework.task import Task


class Finding(NamedTuple):
    """``kind`` is "cause" if it is diagnosed, "blank" if there is no answer, and else "other".

    ``picture`` is the place of its picture among those on the student's page.
    """

    task: str
    kind: str
    message: str
    complaint: str = ""
    example: str = ""
    code: str = ""
    picture: int | None = None


def findings_of(marks: Summary, tasks: Sequence[Task], code: Mapping[str, str]) -> list[Finding]:
    """At least one for each task that lost marks, and none twice."""
    found, places = dict[tuple[str, str], Finding](), itertools.count()
    for task, feedback in zip(tasks, marks.feedback):
        picture = {v.name: next(places) for v in feedback._verdicts if v.picture}
        for kind, message, verdict in _reasons(task, feedback):
            finding = Finding(task.name, kind, message)
            if verdict and kind == "cause":
                finding = finding._replace(
                    complaint=verdict.complaint,
                    example=_without_printing(verdict.example),
                    code=_with_helpers(task.name, code, tasks)[:3000],
                    picture=picture.get(verdict.name),
                )
            found.setdefault((task.name, message), finding)
    return list(found.values())


def _with_helpers(name: str, code: Mapping[str, str], tasks: Sequence[Task]) -> str:
    """A function and the student's helpers that it calls, since the mistake may be in one."""
    names, others = [name], {task.name for task in tasks}
    for caller in names:
        for called in re.findall(r"(?<![\w.])(\w+)\(", code.get(caller, "")):
            if code.get(called) and called not in others and called not in names:
                names.append(called)
    return "\n\n".join(code.get(each, "") for each in names)


def _reasons(task: Task, feedback: Feedback) -> Iterator[tuple[str, str, Verdict | None]]:
    if feedback.score == feedback.max_score:
        return
    if feedback.note in (NOT_ATTEMPTED, NOT_DEFINED):
        yield "blank", "Not attempted, or not defined.", None
        return
    if feedback.note:  # it calls a wrong earlier answer, or a forbidden routine
        first = feedback.note.partition(". ")[0]
        yield (
            "other",
            f"{first}." + " That answer is wrong too." * first.startswith("Go back"),
            None,
        )
        return
    failed = [v for v in feedback._verdicts if not v.passed]
    on_values = [v for v in failed if v.name != KEEPS_INPUTS]
    for verdict in (v for v in failed if v.diagnosis):
        if verdict.name == KEEPS_INPUTS:
            yield "cause", f"The function changes its arguments. {verdict.diagnosis}", verdict
        elif "# NameError" in verdict.example:  # a lost cell is nothing to teach again
            yield "other", verdict.diagnosis, None
        else:
            yield from (("cause", cause, verdict) for cause in _causes(task, verdict.diagnosis))
    if on_values and not any(verdict.diagnosis for verdict in on_values):
        yield "other", _symptom(on_values), None


def _causes(task: Task, diagnosis: str) -> list[str]:
    """An answer of several parts may be told a cause for each."""
    named = list(dict.fromkeys(m.message for m in task.mistakes if m.message in diagnosis))
    return named if len(" ".join(named)) == len(diagnosis) else [diagnosis]


def _symptom(failed: list[Verdict]) -> str:
    if clue := next((verdict.clue for verdict in failed if verdict.clue), ""):
        return f"No certain cause. {clue}"
    if failed[0].complaint.startswith(("It raised", "It ran for", "It crashed", "It used more")):
        return failed[0].complaint
    return f"No certain cause. It fails “{failed[0].name}”."


def _without_printing(example: str) -> str:
    """The call and its result. What the student printed or commented may give their name."""
    lines = example.splitlines()
    kept = [line for line in lines if not line.startswith("#") or line.startswith("# returned")]
    has_raised = any(line.startswith("# line ") for line in lines)
    shown = "\n".join(kept + lines[-1:] * has_raised)
    return re.sub(r"\d+\.\d{7,}", lambda number: f"{float(number[0]):.6g}", shown)  # to be read
