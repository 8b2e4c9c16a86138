"""Collecting the warnings of one thread.

Jupyter may move a slider in one thread while a cell runs in another. `warnings.catch_warnings` acts
on the whole process, so it would take the cell's warnings too.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast


class _NeverRaised(Warning):
    pass


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Yield a list that gets this thread's warnings. Those of other threads show as usual."""
    collected: list[str] = []
    thread: int | None = threading.get_ident()
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, *args: Any, **options: Any) -> None:
        if threading.get_ident() == thread:
            collected.append(str(message))
        else:
            show_as_usual(message, *args, **options)

    _forget_past_warnings()
    warnings.showwarning = show
    try:
        yield collected
    finally:
        thread = None  # in case another thread has saved `show`, and puts it back later
        if warnings.showwarning is show:
            warnings.showwarning = show_as_usual
        if collected:
            _forget_past_warnings()


def _forget_past_warnings() -> None:
    """Python shows a warning only once, until any filter is added. This one is taken out again."""
    warnings.simplefilter("default", _NeverRaised, append=True)
    with suppress(ValueError):  # another thread has taken it out
        cast(list, warnings.filters).remove(("default", None, _NeverRaised, None, 0))
