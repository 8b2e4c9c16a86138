"""How the package warns: at the caller's own line, and without touching the warning filters.

`warnings.catch_warnings` acts on the whole process. Two threads that use it at once can leave a
warning silenced for good, so `quietly` keeps a switch of its own for each thread.
"""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# pandas and scikit-learn use `catch_warnings` themselves, even to list a frame's dtypes. Hold this
# around such calls, so that two of ours never overlap.
FILTERS_LOCK = threading.RLock()

_is_quiet = ContextVar("is_quiet", default=False)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the nearest line that is outside the package."""
    if _is_quiet.get():
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("lassokit.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def quietly() -> Iterator[None]:
    """Silence `warn` in this thread. Use it around inner fits whose gaps you report yourself."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)
