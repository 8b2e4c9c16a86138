"""Marks and feedback, as text and as HTML. Whatever a student wrote or printed stays text."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html import escape

from lassokit.core.display import printable

GREEN, AMBER, RED = "#009E73", "#E69F00", "#D55E00"
NOT_ATTEMPTED = "not attempted"
NOT_DEFINED = "not defined: its cell must run, and the function must keep its name"


@dataclass(frozen=True)
class Verdict:
    """One criterion: whether it was met and, if not, what is wrong, why, and an example."""

    name: str
    points: int
    passed: bool
    complaint: str = ""
    diagnosis: str = ""
    example: str = ""
    picture: bytes = b""
    clue: str = ""

    def without_diagnosis(self) -> "Verdict":
        return replace(self, diagnosis="", clue="", picture=b"")

    @property
    def heading(self) -> str:
        earned = self.points * self.passed
        return f"{'✓' if self.passed else '✗'} {earned}/{self.points}  {self.name}"


@dataclass(frozen=True, repr=False)
class Feedback:
    """The marks for one task, ``score`` out of ``max_score``. It shows itself in a notebook."""

    task: str
    max_score: int
    _verdicts: tuple[Verdict, ...] = ()
    note: str = ""
    _uses: Sequence[str] = field(default=(), compare=False)  # the student's functions it calls

    @property
    def score(self) -> int:
        return sum(verdict.points for verdict in self._verdicts if verdict.passed)

    def show(self) -> int:
        """Display the feedback and return the score, which nbgrader reads as partial credit."""
        from IPython.display import display

        display(self)
        return self.score

    def __repr__(self) -> str:
        lines = [f"{self.task}: {self.score} of {self.max_score} points", self.note]
        for v in self._verdicts:
            details = "\n".join(filter(None, [v.complaint, v.diagnosis, v.clue, v.example]))
            lines += [v.heading, *(f"    {line}" for line in details.splitlines())]
        return printable("\n".join(filter(None, lines)))

    def _repr_html_(self) -> str:
        parts = [f"<b>{escape(self.task)}: {self.score} of {self.max_score} points</b>"]
        parts += [f"<div>{as_html(self.note)}</div>"] if self.note else []
        color = "#8C8C8C" if self.note == NOT_ATTEMPTED else _color(self.score, self.max_score)
        return _panel(color, "".join(parts + [_verdict_html(v) for v in self._verdicts]))


@dataclass(frozen=True, repr=False)
class Summary:
    """The marks for a set: ``score`` out of ``max_score``, and each task's ``feedback``."""

    homework: str
    feedback: tuple[Feedback, ...]

    @property
    def score(self) -> int:
        return sum(item.score for item in self.feedback)

    @property
    def max_score(self) -> int:
        return sum(item.max_score for item in self.feedback)

    def _rows(self) -> list[tuple[str, str, str]]:
        return [(f.task, f"{f.score}/{f.max_score}", f.note) for f in self.feedback]

    def __repr__(self) -> str:
        rows = (f"  {marks:>5}  {task}  {note}".rstrip() for task, marks, note in self._rows())
        title = f"{self.homework}: {self.score} of {self.max_score} points"
        return printable("\n".join([title, *rows]))

    def _repr_html_(self) -> str:
        cell = '<td style="text-align:left;padding:2px 16px 2px 0">{}</td>'.format
        rows = "".join(f"<tr>{''.join(cell(as_html(s)) for s in row)}</tr>" for row in self._rows())
        return _panel(
            _color(self.score, self.max_score),
            f"<b>{escape(self.homework)}: {self.score} of {self.max_score} points</b>"
            f'<table style="margin:6px 0 0;font-size:inherit">{rows}</table>',
        )


def _color(score: int, max_score: int) -> str:
    return GREEN if score == max_score else AMBER if score else RED


def _panel(color: str, content: str) -> str:
    style = f"border-left:5px solid {color};padding:6px 12px;margin:6px 0;max-width:820px"
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{content}</div>'


def as_html(text: str) -> str:
    """Text, with what stands between backticks set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def _verdict_html(v: Verdict) -> str:
    parts = [f"<div>{as_html(v.complaint)}</div>"] if v.complaint else []
    if v.diagnosis:
        parts.append(f"<div><b>Likely cause.</b> {as_html(v.diagnosis)}</div>")
    if v.clue:
        parts.append(f"<div><b>A clue.</b> {as_html(v.clue)}</div>")
    if v.example:
        style = "margin:4px 0;padding:6px;background:#8882;white-space:pre-wrap"
        code = f'<pre style="{style}">{escape(v.example)}</pre>'
        parts.append(f"The smallest case that fails, to paste into a cell:{code}")
    if v.picture:
        source = f"data:image/png;base64,{base64.b64encode(v.picture).decode()}"
        parts.append(f'<img src="{source}" alt="A plot of the failing case">')
    return (
        f'<div style="margin-top:4px;color:{GREEN if v.passed else RED}">{escape(v.heading)}</div>'
        f'<div style="margin-left:20px">{"".join(parts)}</div>'
    )
