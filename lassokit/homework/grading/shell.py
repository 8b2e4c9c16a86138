"""IPython for a student's notebook, without installs and shell commands.

This guards against accidents, such as a forgotten `%pip install`. Plain Python can get round it.
"""

import os
import re
import sys
from typing import Any

from IPython.core.error import StdinNotImplementedError
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.text import SList

INSTALLERS = (
    r"pip[\d.]*|pipx|ensurepip|easy_install|uv|poetry|pdm|pixi|conda|mamba|micromamba"
    r"|apt|apt-get|brew|sudo"
)
SHELLS = r"sh|bash|zsh|dash|fish|cmd|powershell|pwsh"
SKIPPED_MAGIC = re.compile(rf"{INSTALLERS}|{SHELLS}|sx|sc|system|!|script|python\d?|pypy|perl|ruby")
SKIPPED_COMMAND = re.compile(
    rf"(^|[/\\]|\benv )({INSTALLERS}|{SHELLS})(\.exe)?\"?( |$)|-m ?(pip|ensurepip|uv|conda)\b"
    r"| (un)?install( |$)|setup\.py develop|run_module\(.pip",
    re.IGNORECASE,
)
# Audit events that start a program, and the place of its command line among their arguments.
STARTS = {"subprocess.Popen": 1, "os.exec": 1, "os.posix_spawn": 1, "os.spawn": 2, "pty.spawn": 0}


class SkippedError(PermissionError):
    """Plain Python was about to install something, or to start a shell."""


class GradingShell(InteractiveShell):
    """Notes each command in ``skipped``, and does not run it."""

    def __init__(self, **options: Any) -> None:
        self.skipped: list[str] = []
        super().__init__(**options)

    def system(self, cmd: str) -> None:
        self.skipped.append(f"!{cmd}")

    system_raw = system_piped = system

    def getoutput(self, cmd: str, split: bool = True, depth: int = 0) -> SList | str:
        self.system(cmd)
        return SList() if split else ""

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        if SKIPPED_MAGIC.fullmatch(magic_name):
            self.skipped.append(f"%{magic_name} {line}")
            return SList()
        if magic_name in ("matplotlib", "gui"):  # there is no screen
            return None
        return super().run_line_magic(magic_name, line, _stack_depth + 1)

    def run_cell_magic(self, magic_name: str, line: str, cell: str) -> Any:
        if SKIPPED_MAGIC.fullmatch(magic_name):
            return self.skipped.append(f"%%{magic_name} {line} {cell}")
        return super().run_cell_magic(magic_name, line, cell)

    def keep_result(self, result: Any) -> None:
        """A cell's last expression is not shown, but a later cell may use it as `_`."""
        if result is not None:
            self.displayhook.update_user_ns(result)

    def enable_gui(self, gui: str | None = None) -> None:
        """There is no screen."""

    def ask_exit(self) -> None:
        """`exit()` does nothing, since the functions have yet to be marked."""

    def guard_plain_python(self) -> None:
        """Also stop `os.system`, pip as a library, and an installer or shell as a subprocess."""

        def audit(event: str, arguments: tuple) -> None:
            if event in STARTS:
                command = _command_line(arguments[STARTS[event]])
                if not SKIPPED_COMMAND.search(command):
                    return
            elif event == "os.system":
                command = _command_line(arguments[0])
            elif event == "import" and arguments[0].startswith("pip._internal"):
                command = "pip, called from Python"
            else:
                return
            self.skipped.append(command)
            raise SkippedError(f"The grader does not run {command}")

        def system(command: Any) -> int:
            self.skipped.append(_command_line(command))
            return 0  # so that the lines after it, in a function or a block, still run

        os.system = system
        sys.addaudithook(audit)


def no_input(*_: Any, **__: Any) -> str:
    raise StdinNotImplementedError("nobody can type an answer during grading")


def _command_line(words: Any) -> str:
    is_one = isinstance(words, str | bytes | os.PathLike)
    return " ".join(map(os.fsdecode, [words] if is_one else words))
