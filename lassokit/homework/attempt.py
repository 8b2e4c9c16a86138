"""Calling a student's function, and reporting what happened as plain data.

This is the only part of marking that runs in the student's process.
"""

import contextlib
import copy
import io
import sys
import traceback
import tracemalloc
import types
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lassokit.homework.references import LIBRARIES, own_functions_used_by, reached_from
from lassokit.homework.task import Case

MAX_TEXT, MAX_NUMBERS = 600, 10**6
NOT_A_FUNCTION = "not a function"


class Call(NamedTuple):
    """One call to make: its arguments, the routines that it must not use, and what to measure."""

    case: Case
    forbids: Sequence[str] = ()
    measures_memory: bool = False


class Outcome(NamedTuple):
    """One call. ``kind`` says what ``detail`` is.

    "value": the answer, as nested lists of floats. "unusable": what came back instead of numbers.
    "error": the exception and its place. "forbidden": the routine that was called.
    "stopped": why no answer could be had. "blank" is an untouched task, and "missing" one whose
    function does not exist. ``uses`` names the student's other functions that this one calls.
    """

    kind: str
    detail: Any = ""
    modified: Sequence[str] = ()
    printed: str = ""
    uses: Sequence[str] = ()
    peak_bytes: int = 0


def attempt(function: Any, call: Call) -> Outcome:
    """Call the function on copies of the case's arguments."""
    if not callable(function):
        return Outcome("stopped", f"The answer is a {type(function).__name__}, {NOT_A_FUNCTION}.")
    case, forbids, uses = call.case, call.forbids, own_functions_used_by(function)
    arguments, printed, peak_bytes = copy.deepcopy(case), _FirstLines(), 0
    try:
        with (
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(printed),
            _watching_for((*forbids, "lassokit.homework.sets")) as called,
        ):
            value = function(*arguments.values())
            if call.measures_memory:  # on a second call, since the first may import or compile
                peak_bytes = _peak_bytes(function, case)
        kind, detail = _as_numbers(value)
    except NotImplementedError as error:
        # input() under the grader raises a subclass, which is not a blank answer.
        blank = type(error) is NotImplementedError and len(_own_frames(error)) <= 1
        kind, detail = ("blank", "") if blank else ("error", _describe(error))
    except (Exception, SystemExit) as error:
        kind, detail = "error", _describe(error)
    if called := called or (_kernels_named_by(function) if forbids else []):
        return Outcome("forbidden", called[0], uses=uses)
    modified = [
        name
        for name, array in case.items()
        if isinstance(array, np.ndarray)
        and not np.array_equal(arguments[name], array, equal_nan=array.dtype == float)
    ]
    return Outcome(kind, detail, modified, printed.getvalue(), uses, peak_bytes)


@contextlib.contextmanager
def _watching_for(forbids: Sequence[str]) -> Iterator[list[str]]:
    """Note each forbidden routine that is entered, under whatever name it was imported."""
    prefixes = tuple(f"{name}." for name in forbids)
    packages = tuple({name.partition(".")[0] for name in forbids})
    called: list[str] = []

    def on_call(frame: types.FrameType, _event: str, _arg: object) -> None:
        module = frame.f_globals.get("__name__") or ""
        if not called and module.startswith(packages):
            name = frame.f_code.co_qualname
            if f"{module}.{name}.".startswith(prefixes) and not _is_importing(frame):
                called.append(f"{module.partition('.')[0]}'s {name.removesuffix('.__init__')}")

    previous = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield called
    finally:
        sys.settrace(previous)


def _is_importing(frame: types.FrameType) -> bool:
    return any("importlib" in f.f_code.co_filename for f, _ in traceback.walk_stack(frame))


def _kernels_named_by(function: Callable) -> list[str]:
    """The package's compiled kernels that a function refers to."""
    reached = reached_from(function)
    kernels = [f for f in reached if (f.__module__ or "").startswith("lassokit.kernels")]
    return [f"lassokit's {kernel.__name__}" for kernel in kernels]


def _peak_bytes(function: Callable, case: Case) -> int:
    """The most memory that a call holds at once, NumPy's arrays included."""
    arguments, was_tracing = copy.deepcopy(case), tracemalloc.is_tracing()
    tracemalloc.start()
    try:
        tracemalloc.reset_peak()
        before = tracemalloc.get_traced_memory()[0]
        function(*arguments.values())
        return tracemalloc.get_traced_memory()[1] - before
    finally:
        if not was_tracing:
            tracemalloc.stop()


def _as_numbers(value: Any) -> tuple[str, Any]:
    def plain(part: Any) -> Any:
        array = np.asarray(part)
        if array.dtype.kind not in "biuf" or array.size > MAX_NUMBERS:
            raise TypeError
        return array.astype(float).tolist()

    try:
        several = isinstance(value, tuple | list)
        return "value", [plain(part) for part in value] if several else plain(value)
    except (TypeError, ValueError):
        return "unusable", "None" if value is None else f"a {type(value).__name__}"


def _own_frames(error: BaseException) -> list[traceback.FrameSummary]:
    frames = traceback.extract_tb(error.__traceback__)
    return [f for f in frames if f.line and f.filename.endswith((".py", ">")) and _is_own(f)]


def _is_own(frame: traceback.FrameSummary) -> bool:
    return not frame.filename.startswith((*LIBRARIES, "<frozen"))


def _describe(error: BaseException) -> str:
    """The exception, under the student's own lines that led to it."""
    places = [f"line {f.lineno}, in {f.name}:\n    {f.line}" for f in _own_frames(error)[-3:]]
    message = f"{type(error).__name__}: {error}".removesuffix(": ")
    return "\n".join([*places, message[:MAX_TEXT]])


class _FirstLines(io.StringIO):
    """Keeps the start of what is printed, since a loop may print without end."""

    def write(self, text: str) -> int:
        super().write(text[: max(MAX_TEXT - self.tell(), 0)])
        return len(text)
