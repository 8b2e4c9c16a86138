"""The process that runs one student's notebook, and the clean one from which it is forked.

The grader sends pickled requests to standard input. Each reply is one line of JSON, never a pickle.
"""

import ast
import asyncio
import builtins
import contextlib
import contextvars
import ctypes
import getpass
import importlib
import inspect
import io
import json
import os
import pickle
import signal
import socket
import sys
import tempfile
import warnings
from typing import Any

import IPython.paths
import numpy as np
from traitlets.config import Config

from lassokit.homework.attempt import Call, Outcome, attempt
from lassokit.homework.grading.cells import statements_of
from lassokit.homework.grading.shell import GradingShell, SkippedError, no_input

# Importing these takes ten times as long as marking a short set, so it is done once for the class.
PRELOADED = "matplotlib.pyplot", "lassokit.viz", "pandas", "IPython.core.magics"
PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER = 1, 36


class Notebook:
    """The requests that the grader can make."""

    def __init__(self, folder: str) -> None:
        config = Config({"HistoryManager": {"enabled": False}})
        self.shell: Any = GradingShell.instance(config=config, ipython_dir=folder)
        self.shell.guard_plain_python()
        # As in Jupyter, all cells run in one event loop, and settings such as np.seterr last.
        self._loop, self._context = asyncio.new_event_loop(), contextvars.copy_context()

    def split(self, cell: str) -> list:
        if pyplot := sys.modules.get("matplotlib.pyplot"):  # as Jupyter does between cells
            pyplot.close("all")
        return statements_of(cell, self.shell.transform_cell)

    def run(self, code: str) -> str:
        """Run a statement. Return its exception as text, or "" if there was none."""
        task = self._loop.create_task(self._run(code), context=self._context)
        return self._loop.run_until_complete(task)

    async def _run(self, code: str) -> str:
        compiler, namespace = self.shell.compile, self.shell.user_ns
        try:
            name = compiler.cache(code)  # so that tracebacks and numba can read the source
            with compiler.extra_flags(ast.PyCF_ALLOW_TOP_LEVEL_AWAIT):
                compiled = compiler(code + "\n", name, "exec")
            with self.shell.builtin_trap:
                if inspect.iscoroutine(result := eval(compiled, namespace)):
                    await result
        except SkippedError:
            pass
        except SyntaxError as error:
            return f"SyntaxError: {error.msg} (line {error.lineno})"
        except BaseException as error:
            return f"{type(error).__name__}: {error}".removesuffix(": ")[:300]
        return ""

    def call(self, name: str, calls: list[Call]) -> list[Outcome]:
        if name not in self.shell.user_ns:
            return [Outcome("missing")] * len(calls)
        with self.shell.builtin_trap:
            return [self._context.run(attempt, self.shell.user_ns[name], call) for call in calls]


class _Unread(io.TextIOWrapper):
    """Nobody reads the output. IPython would replace `write` to keep it all, so we refuse that."""

    write = property(lambda self: len, lambda self, replacement: None)


def serve() -> None:
    """Answer the grader until it hangs up."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in 0, 1, 2:
        os.dup2(nowhere, stream)
    sys.stdout = sys.stderr = _Unread(io.FileIO(nowhere, "w"), encoding="utf-8")
    notebook, own_pid = _move_in(*pickle.load(requests)), os.getpid()
    reply: Any = "ready"
    while os.getpid() == own_pid:  # a copy that the student has forked must not answer too
        replies.write(json.dumps([reply, notebook.shell.skipped[:20]]).encode() + b"\n")
        replies.flush()
        notebook.shell.skipped.clear()
        method, *arguments = pickle.load(requests)
        reply = getattr(notebook, method)(*arguments)


def _move_in(folder: str, environment: dict[str, str]) -> Notebook:
    if sys.platform == "linux":  # die with the grader, and keep orphans in the family
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
    os.environ.update(environment)
    os.chdir(os.path.join(folder, "work"))
    sys.path.append("")
    tempfile.tempdir = folder
    # numba would share `cache=True` between students whose functions read alike.
    IPython.paths.get_ipython_cache_dir = lambda: folder
    builtins.input = getpass.getpass = no_input
    warnings.simplefilter("ignore")
    np.random.seed(0)  # noqa: NPY002 (so that a regrade meets the same random starts)
    return Notebook(folder)


def fork_on_request() -> None:
    """Load the libraries, then fork a worker for each pair of pipes that the grader sends.

    No student's code or data ever enters this process, so every worker starts equally clean.
    """
    import numba

    for module in PRELOADED:
        importlib.import_module(module)
    numba.njit(lambda x: x + 1)(1)  # the first compilation loads numba's own tables
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no zombies stay
    grader = socket.socket(fileno=os.dup(0))
    while pipes := socket.recv_fds(grader, 1, 2)[1]:
        if (pid := os.fork()) == 0:
            with contextlib.suppress(BaseException):
                grader.close()
                os.setsid()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for stream, pipe in enumerate(pipes):
                    os.dup2(pipe, stream)
                    os.close(pipe)
                serve()
            os._exit(0)
        for pipe in pipes:
            os.close(pipe)
        grader.sendall(pid.to_bytes(8))
