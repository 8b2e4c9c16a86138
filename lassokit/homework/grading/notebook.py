"""Grading one submission, and saying all about it that needs the teacher's eye."""

import re
import tempfile
from collections import Counter
from pathlib import Path

from lassokit.homework.feedback import NOT_ATTEMPTED, NOT_DEFINED, Feedback, Summary
from lassokit.homework.grading.files import UnreadableError
from lassokit.homework.grading.kernel import Limits, NotGradedError
from lassokit.homework.grading.launcher import Launcher
from lassokit.homework.grading.pages import Result
from lassokit.homework.grading.session import Session
from lassokit.homework.grading.submissions import NO_NOTEBOOK, Submission
from lassokit.homework.marking import each_pointing_back
from lassokit.homework.sets import NAMES, tasks_of
from lassokit.homework.task import Task

MOST_FAULTS = 6  # of cells, in one status


def grade(
    submission: Submission,
    homework: str,
    tasks: list[Task],
    seed: int,
    launcher: Launcher,
    limits: Limits,
) -> Result:
    try:
        if submission.notebook is None:
            raise UnreadableError
        cells = submission.notebook.code_cells()
    except UnreadableError as reason:
        zeros = tuple(Feedback(t.name, t.points, note="no notebook to mark") for t in tasks)
        faults = [f"{NO_NOTEBOOK} to mark: {reason}"] * bool(submission.notebook)
        return Result(Summary(homework, zeros), [*faults, *filter(None, [submission.remark])])

    try:
        with tempfile.TemporaryDirectory(prefix="lassokit", ignore_cleanup_errors=True) as folder:
            session = Session(launcher, Path(folder), limits)
            try:
                session.load(cells)
                of_cells = len(session.faults)
                marks = Summary(
                    homework, each_pointing_back([session.mark(t, seed) for t in tasks])
                )
            finally:
                session.close()
    except NotGradedError as reason:
        return Result(None, [f"not graded: {reason}"])
    except Exception as error:  # our failure is not the student's zero, nor the class's loss
        return Result(None, [f"not graded: the grader failed with {error!r}"])
    faults = [
        submission.remark,
        _about_the_whole(marks, cells),
        *session.faults[: min(of_cells, MOST_FAULTS)],
        f"{of_cells - MOST_FAULTS} more cells fail" * (of_cells > MOST_FAULTS),
        *session.faults[of_cells:],
    ]
    return Result(marks, list(filter(None, faults)), list(session.skipped)[:20], session.functions)


def status_of(result: Result) -> str:
    """The faults, each short enough to leave room in a spreadsheet's cell for the others."""
    skipped = [f"skipped installs or shell commands: {line}" for line in result.skipped[:1]]
    faults = [*result.faults, *skipped]
    room = 900 // max(len(faults), 1)
    return "; ".join(fault if len(fault) <= room else f"{fault[:room]}..." for fault in faults)


def _about_the_whole(marks: Summary, cells: list[str]) -> str:
    missing = [feedback.task for feedback in marks.feedback if feedback.note == NOT_DEFINED]
    if not missing:
        is_blank = all(feedback.note == NOT_ATTEMPTED for feedback in marks.feedback)
        return "untouched: every task is not attempted" * is_blank
    defined = set(re.findall(r"^def (\w+)", "\n".join(cells), re.MULTILINE))
    found, remark = len(marks.feedback) - len(missing), f"not defined: {', '.join(missing)}"
    if len(defined) > found < len(missing):
        counts = Counter(name for name in NAMES for t in tasks_of(name) if t.name in defined)
        for other, count in counts.most_common(1):
            if other != marks.homework and count > max(found, 1):
                return f"this looks like {other}, not {marks.homework}; {remark}"
    return remark
