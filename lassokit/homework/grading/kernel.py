"""One process for a student's code, under a watchdog. It is not a sandbox."""

import contextlib
import json
import pickle
import secrets
import sys
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from lassokit.homework.grading.launcher import Launcher
from lassokit.homework.student import GRADING

TICK = 0.05  # seconds between the watchdog's looks
TICKS_PER_CENSUS = 10  # listing a process's children is the slow part of a look
IDLE_SHARE = 0.02  # of the clock. A process that gets less processor time is taken to be waiting.
STARTUP_SECONDS = 300
PATIENCE = 50  # a request that takes this many times its limit by the clock is starved
MAX_REPLY_BYTES = 100 * 2**20


class Limits(NamedTuple):
    seconds: float  # for a cell, or for a task
    megabytes: float
    cancelled: threading.Event


class KernelLostError(Exception):
    """The student's code has cost its process. The message says how, as in "crashed Python"."""


class NotGradedError(Exception):
    """The grading cannot go on, and the student is not to blame."""


class Kernel:
    """A worker in ``folder``. Compiled loops ignore interrupts, so we only ever kill.

    ``spent`` counts the seconds in which it computed or slept, and not those in which it stood in
    line for a processor. So a busy machine changes no mark.
    """

    def __init__(self, launcher: Launcher, folder: Path, limits: Limits) -> None:
        self._limits, self._token = limits, secrets.token_hex(8)
        self._asleep = self._computed = 0.0
        self._ticks, self._census = 0, (time.monotonic(), 0.0)
        self._exchange: threading.Thread | None = None
        self.skipped: list[str] = []
        (folder / "work").mkdir(exist_ok=True)
        self._worker = launcher.start()
        self._family = [self._worker.process]
        environment = {GRADING: self._token, "TMPDIR": str(folder), "IPYTHONDIR": str(folder)}
        try:
            self.ask((str(folder), environment), STARTUP_SECONDS)
        except KernelLostError as lost:
            raise NotGradedError(f"before the first cell, the grader {lost}") from None

    @property
    def spent(self) -> float:
        return self._computed + self._asleep

    def ask(self, request: tuple, seconds: float) -> Any:
        """The worker's reply, which may be anything. After an error here, the worker is gone."""
        lines: list[bytes] = []

        def exchange() -> None:
            with contextlib.suppress(OSError):
                pickle.dump(request, self._worker.requests)
                self._worker.requests.flush()
                lines.append(self._worker.replies.readline(MAX_REPLY_BYTES))

        self._exchange = threading.Thread(target=exchange, daemon=True)
        self._exchange.start()
        try:
            self._watch(self._exchange, seconds)
            try:
                reply, skipped = json.loads(b"".join(lines))
                self.skipped += [" ".join(str(command).split())[:80] for command in skipped]
            except (ValueError, TypeError, RecursionError):
                raise KernelLostError("crashed Python") from None
        except BaseException:
            self.close()
            raise
        return reply

    def close(self) -> None:
        """End the worker and all that it started. What left its family still bears its token."""
        self._count_family()
        doomed = self._family
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error, OSError):
                if (process.environ() or {}).get(GRADING) == self._token:
                    doomed += [process, *process.children(recursive=True)]
        for process in doomed:
            with contextlib.suppress(psutil.Error):
                process.kill()
        if isinstance(self._worker.process, psutil.Popen):
            self._worker.process.wait()
        if self._exchange is not None:
            self._exchange.join(5)
            if (
                self._exchange.is_alive()
            ):  # an escaped process holds the pipe, and closing would wait
                return
        for pipe in self._worker.requests, self._worker.replies:
            with contextlib.suppress(OSError):
                pipe.close()

    def _watch(self, exchange: threading.Thread, seconds: float) -> None:
        allowed, ticks = self.spent + seconds, 0
        while True:
            exchange.join(TICK)
            if self._limits.cancelled.is_set():
                raise NotGradedError("the run was stopped")
            is_waiting = exchange.is_alive()
            self._look(is_waiting)
            if not is_waiting:
                return
            if self.spent > allowed:
                raise KernelLostError(f"ran for more than {self._limits.seconds:g} s")
            if (ticks := ticks + 1) * TICK > max(PATIENCE * seconds, STARTUP_SECONDS):
                raise NotGradedError("the machine was too busy. Grade it again with --update")

    def _look(self, is_waiting: bool) -> None:
        """Bring the time up to date, and hold the family to its memory."""
        self._ticks += is_waiting
        is_census = is_waiting and self._ticks % TICKS_PER_CENSUS == 0
        if is_census:
            self._count_family()
        computed, memory, states = 0.0, 0, []
        for process in self._family:
            with contextlib.suppress(psutil.Error), process.oneshot():
                computed += sum(process.cpu_times()[:4])  # its own, and its ended children's
                memory += process.memory_info().rss
                states.append(process.status())
        if memory > self._limits.megabytes * 2**20:
            raise KernelLostError(f"used more than {self._limits.megabytes:g} MB of memory")
        if is_census and not self._is_alive():  # a child of its own holds the pipe open
            raise KernelLostError("crashed Python")
        if sys.platform == "linux":  # where a process in line for a processor counts as running
            is_asleep = set(states) <= {psutil.STATUS_SLEEPING, psutil.STATUS_ZOMBIE}
            if is_waiting and is_asleep and not self._has_a_running_thread():
                self._asleep += max(TICK - max(computed - self._computed, 0), 0)
        elif is_census:
            then, computed_then = self._census
            self._census = time.monotonic(), computed
            if computed - computed_then < IDLE_SHARE * (self._census[0] - then):
                self._asleep += TICK * TICKS_PER_CENSUS
        self._computed = max(computed, self._computed)

    def _has_a_running_thread(self) -> bool:
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                threads = (psutil.Process(thread.id) for thread in process.threads())
                if any(thread.status() == psutil.STATUS_RUNNING for thread in threads):
                    return True
        return False

    def _is_alive(self) -> bool:
        with contextlib.suppress(psutil.Error):
            return self._worker.process.status() != psutil.STATUS_ZOMBIE
        return False

    def _count_family(self) -> None:
        with contextlib.suppress(psutil.Error):
            self._family = [self._worker.process, *self._worker.process.children(recursive=True)]
