"""Grading one notebook: run its cells, then call its functions from outside its process."""

import re
from pathlib import Path
from typing import Any

from lassokit.homework.attempt import NOT_A_FUNCTION, Call, Outcome
from lassokit.homework.feedback import Feedback
from lassokit.homework.grading.cells import Statement
from lassokit.homework.grading.kernel import Kernel, KernelLostError, Limits
from lassokit.homework.grading.launcher import Launcher
from lassokit.homework.marking import mark
from lassokit.homework.task import Task

# Once a cell has used up its time, each further statement but a definition has this share of it.
SHARE_AFTER_TIMEOUT = 0.1
# Errors that may come from the teacher's machine or a lost cell, and not from the mathematics.
MACHINE_ERROR = re.compile(
    r"^(ModuleNotFound|Import|FileNotFound|Skipped|Memory|Name)Error.*", re.M
)


class Session:
    """A student's notebook in a kernel that is replaced, and brought up to date, when it dies.

    ``faults`` is all that the teacher should look at, and ``functions`` the code of each function.
    """

    def __init__(self, launcher: Launcher, folder: Path, limits: Limits) -> None:
        self._launcher, self._folder, self._limits = launcher, folder, limits
        self._kernel: Kernel | None = None
        self._history: list[str] = []  # the code that has run without killing a kernel
        self._written: set[str] = set()
        self._early: list[Statement] = []  # those that failed for want of a name
        self._spent = 0.0
        self.faults: list[str] = []
        self.skipped: dict[str, None] = {}
        self.functions: dict[str, str] = {}

    def load(self, cells: list[str]) -> None:
        """Run every statement of every cell, also after one has failed."""
        for number, cell in enumerate(cells, start=1):
            faults = self._run_cell(cell) if cell.strip() else []
            # A cell that tries out a function not yet written is no fault of its own.
            if faults and not faults[0].startswith("NotImplementedError"):
                self.faults.append(f"code cell {number}: {faults[0]}")
            self._written.update(re.findall(r"^(?:def )?(\w+) ?[(=]", cell, re.MULTILINE))
        for statement in list(self._early):  # it may have been moved above an import that it needs
            self._run(statement, self._limits.seconds * SHARE_AFTER_TIMEOUT)

    def mark(self, task: Task, seed: int) -> Feedback:
        """Mark a task. All its calls together have one time limit."""
        allowed, stop, seen = self._spent + self._limits.seconds, "", list[Outcome]()

        def call(calls: list[Call]) -> list[Outcome]:
            nonlocal stop
            if self._spent < allowed:
                try:
                    reply = self._ask(("call", task.name, calls), allowed - self._spent)
                    seen.extend(outcomes := _read_outcomes(reply, len(calls)))
                    return outcomes
                except KernelLostError as lost:
                    stop = str(lost)
            stop = stop or f"ran for more than {self._limits.seconds:g} s"
            return [Outcome("stopped", f"It {stop}.")] * len(calls)

        feedback = mark(task, call, seed)
        if fault := stop or next(filter(None, map(_worth_a_look, seen)), ""):
            self.faults.append(f"{task.name} {fault}")
        return feedback

    def close(self) -> None:
        if self._kernel is not None:
            self._kernel.close()
        self._kernel = None

    def _run_cell(self, cell: str) -> list[str]:
        limit, faults = self._limits.seconds, list[str]()
        try:
            statements = _read_statements(self._ask(("split", cell), limit))
        except KernelLostError as lost:
            return [str(lost)]
        allowed = self._spent + limit
        for statement in statements:
            # A student who copies a cell may leave the blank original below the answer.
            is_leftover = statement.kind == "stub" and self._written.issuperset(statement.binds)
            # Jupyter stops at a fault, so the student never saw what a later line destroys.
            if is_leftover or (faults and statement.kind == "scratch"):
                continue
            left = max(allowed - self._spent, limit * SHARE_AFTER_TIMEOUT)
            if fault := self._run(statement, limit if statement.kind == "definition" else left):
                faults.append(fault)
                if (
                    fault.startswith("NameError")
                    and statement.binds
                    and statement.kind != "scratch"
                ):
                    self._early.append(statement)
        return faults

    def _run(self, statement: Statement, seconds: float) -> str:
        try:
            fault = str(self._ask(("run", statement.code), seconds))[:300]
        except KernelLostError as lost:
            return str(lost)
        self._history.append(statement.code)
        if not fault:
            bound = set(statement.binds)
            self._written |= bound
            self._early = [other for other in self._early if not bound.issuperset(other.binds)]
            self.functions |= dict.fromkeys(bound, statement.plain)
        return fault

    def _ask(self, request: tuple, seconds: float) -> Any:
        kernel = self._live_kernel()
        before, self._kernel = kernel.spent, None
        try:
            reply = kernel.ask(request, seconds)
        finally:
            self._spent += kernel.spent - before
            self.skipped |= dict.fromkeys(kernel.skipped)
        self._kernel = kernel
        return reply

    def _live_kernel(self) -> Kernel:
        while self._kernel is None:
            kernel = Kernel(self._launcher, self._folder, self._limits)
            for position, code in enumerate(self._history):
                try:
                    kernel.ask(("run", code), self._limits.seconds)
                except KernelLostError:
                    del self._history[position]
                    break
            else:
                self._kernel = kernel
        return self._kernel


def _worth_a_look(outcome: Outcome) -> str:
    """Why a task has lost marks, if that is not for its mathematics."""
    if outcome.kind == "forbidden":
        return f"earns nothing: it calls {outcome.detail[:100]}"
    if outcome.kind == "stopped" and NOT_A_FUNCTION in outcome.detail:
        return "is not a function: a cell gave its name to something else"
    if outcome.kind == "error" and (found := MACHINE_ERROR.search(outcome.detail)):
        return f"raised {found[0][:200]}"
    return ""


def _read_statements(reply: Any) -> list[Statement]:
    try:
        return [Statement(str(c), str(k), (*map(str, b),), str(p)) for c, k, b, p in reply]
    except (ValueError, TypeError):
        return []


def _read_outcomes(reply: Any, count: int) -> list[Outcome]:
    """Read what the student's process sent, which may be anything."""
    try:
        outcomes = [
            Outcome(
                str(kind),
                detail if kind == "value" else str(detail),
                [*map(str, changed)],
                str(text),
                [*map(str, uses)],
                int(peak_bytes),
            )
            for kind, detail, changed, text, uses, peak_bytes in reply
        ]
    except (ValueError, TypeError, OverflowError, RecursionError):
        outcomes = []
    unreadable = Outcome("stopped", "It gave no answer that could be read.")
    return outcomes if len(outcomes) == count else [unreadable] * count
