"""Starting a fresh process for each submission."""

import os
import socket
import subprocess
import sys
import threading
from typing import IO, NamedTuple

import psutil

# macOS's system libraries do not survive a fork, and Windows has none.
CAN_FORK = sys.platform == "linux"
THREADS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"
SETTINGS = dict.fromkeys(THREADS, "1") | {"MPLBACKEND": "agg", "LASSOKIT_PROGRESS": "0"}


class Worker(NamedTuple):
    process: psutil.Process
    requests: IO[bytes]
    replies: IO[bytes]


class Launcher:
    """Where it can, it forks workers from one clean process that has loaded the libraries."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._parent: tuple[psutil.Popen, socket.socket] | None = None

    def start(self) -> Worker:
        if not CAN_FORK:
            process = _python("serve", stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            return Worker(process, process.stdin, process.stdout)
        (its_input, requests), (replies, its_output) = os.pipe(), os.pipe()
        try:
            process = self._fork([its_input, its_output])
        except BaseException:
            os.close(requests)
            os.close(replies)
            raise
        finally:
            os.close(its_input)
            os.close(its_output)
        return Worker(process, os.fdopen(requests, "wb"), os.fdopen(replies, "rb"))

    def close(self) -> None:
        if self._parent is not None:
            (process, channel), self._parent = self._parent, None
            channel.close()
            if process.poll() is None:
                process.kill()
            process.wait()

    def _fork(self, pipes: list[int]) -> psutil.Process:
        with self._lock:
            if self._parent is None or self._parent[0].poll() is not None:
                self.close()
                ours, theirs = socket.socketpair()
                with theirs:
                    process = _python("fork_on_request", stdin=theirs, stdout=subprocess.DEVNULL)
                self._parent = process, ours
            socket.send_fds(self._parent[1], [b"."], pipes)
            if not (pid := self._parent[1].recv(8, socket.MSG_WAITALL)):
                raise OSError("Python did not start")
        return psutil.Process(int.from_bytes(pid))


def _python(function: str, **streams: object) -> psutil.Popen:
    """Run a function of the worker in this interpreter, out of reach of the terminal's Ctrl-C."""
    code = f"from lassokit.homework.grading.worker import {function}; {function}()"
    return psutil.Popen(
        [sys.executable, "-P", "-c", code],
        env=os.environ | SETTINGS,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **streams,
    )
