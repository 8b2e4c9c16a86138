"""The class report, for the next lecture. It names no student."""

import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from lassokit.homework.grading.findings import Finding
from lassokit.homework.grading.pages import render
from lassokit.homework.grading.record import Record
from lassokit.homework.grading.sections import Section
from lassokit.homework.grading.table import Table, one_row_each

MOST_SHOWN = 6  # mistakes with an example, which is about what ten minutes of a lecture hold
MOST_LETTERS = 120  # of a mistake in the overview, so that it fits one screen
MOST_BARS = 26  # in the histogram of totals


class Common(NamedTuple):
    """Something that so many ``students`` did in one task, and the clearest example of it."""

    students: int
    finding: Finding
    page: str


class TaskMarks(NamedTuple):
    name: str
    points: int
    mean: float
    counts: dict[str, int]  # of "full", "part", "zero" and "blank"
    common: list[Common]


def class_report(
    homework: str, table: Table, record: Record, pages: Path, sections: Mapping[str, list[Section]]
) -> bytes:
    """Marks are as they stand in the table. Mistakes are those that the grader found."""
    people = [p for p in one_row_each(table.people()) if table.get(p.row, "status")]
    marked = [
        p for p in people if table.sum_of(p.row, record.points) is not None and not p.is_stray
    ]
    graded = {p.row: record.rows.get(p.student) for p in marked}
    found, blank = defaultdict(list), set()
    for row, own in graded.items():
        for finding in own.findings if own else []:
            if finding.kind == "blank":
                blank.add((row, finding.task))
            elif own:
                found[finding.task, finding.message].append(Common(1, finding, own.page))
    common = [min(same, key=_clarity)._replace(students=len(same)) for same in found.values()]
    common.sort(key=lambda c: (-c.students, list(record.points).index(c.finding.task)))

    tasks = []
    for name, points in record.points.items():
        marks = {row: table.number(row, name) or 0.0 for row in graded}
        counts = dict.fromkeys(["full", "part", "zero", "blank"], 0)
        for row, mark in marks.items():
            nothing = "blank" if (row, name) in blank else "zero"
            counts["full" if mark >= points else "part" if mark > 0 else nothing] += 1
        mean = statistics.fmean(marks.values() or [0])
        own_common = [c for c in common if c.finding.task == name]
        tasks.append(TaskMarks(name, points, mean, counts, own_common))

    totals = [table.total(row, record.points, own) or 0.0 for row, own in graded.items()]
    most = sum(record.points.values())
    diagnosed = [c for c in common if c.finding.kind == "cause"][:MOST_SHOWN]
    return render(
        "report.html",
        homework=homework,
        size=len(marked),
        unmarked=len(people) - len(marked),
        undiagnosed=sum(
            not (own and own.findings)
            and (table.sum_of(row, record.points) or 0) < most
            and not table.get(row, "version")
            for row, own in graded.items()
        ),
        most=most,
        mean=statistics.fmean(totals or [0]),
        median=statistics.median(totals or [0]),
        full=sum(total >= most for total in totals),
        histogram=_histogram(totals, most),
        tasks=tasks,
        shown=[(c, _picture(pages / c.page, c.finding.picture)) for c in diagnosed],
        sections=sections,
        opening=_opening,
    )


def _opening(message: str) -> str:
    """The first sentence, and as many more as there is room for."""
    ends = [end.end() for end in re.finditer(r"[.?](?= [A-Z])", message)] + [len(message)]
    return message[: max((end for end in ends if end <= MOST_LETTERS), default=ends[0])]


def _clarity(common: Common) -> tuple:
    """An example with a picture, and then the shortest code."""
    finding = common.finding
    return not finding.code, finding.picture is None, len(finding.code), finding.code


def _histogram(totals: list[float], most: int) -> dict[int, int]:
    step = most // MOST_BARS + 1
    counts = Counter(int(min(max(total, 0), most)) // step * step for total in totals)
    return {start: counts[start] for start in range(0, most + 1, step)}


def _picture(page: Path, place: int | None) -> str:
    if place is None:
        return ""
    try:
        return re.findall(r'<img src="(data:image/png;base64,[^"]*)"', page.read_text("utf-8"))[
            place
        ]
    except (OSError, ValueError, IndexError):
        return ""
