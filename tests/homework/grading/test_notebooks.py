"""What students leave in their notebooks, and the machines that teachers grade on."""

import os
import sys
import tempfile
import threading
from pathlib import Path

import psutil
import pytest

from lassokit.homework.grading import launcher as launching
from lassokit.homework.grading import run
from lassokit.homework.grading.kernel import Kernel, Limits
from tests.homework.grading.classroom import (
    FOUR,
    SOFT,
    answering,
    as_file,
    cells_of,
    grade,
    read_marks,
)
from tools.notebooks import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell or signal")
USES_ROOT2 = "def l0_threshold(x, lam):\n    return x * (abs(x) > ROOT2 * lam**0.5)"


def graded(*cells, flags=()):
    grade({"a.ipynb": answering(*cells)}, *flags)
    return read_marks("marks.csv")["a"]


# MOCK is a script named pip that only leaves a mark. pip itself is asked for its version alone.
COMMANDS = [
    "!MOCK install numpy",
    "!!MOCK install numpy",
    "lines = !MOCK install numpy",
    "if True:\n    !MOCK install numpy",
    "%sx MOCK",
    "%system MOCK",
    "%alias mine MOCK\n%mine",
    "%pip --version",
    "%conda --version",
    "%mamba --version",
    "%uv --version",
    "%run -m pip help",
    "%%capture\n!MOCK install numpy",
    "%%time\n!MOCK install numpy",
    "get_ipython().system('MOCK install numpy')",
    "get_ipython().getoutput('MOCK')",
    "get_ipython().run_cell_magic('bash', '', 'MOCK')",
    "import os; os.system('MOCK install numpy')",
    "import os; os.popen('MOCK').read()",
    "import subprocess; subprocess.run('MOCK install numpy', shell=True)",
    "import subprocess; subprocess.check_call(['MOCK', 'install', 'numpy'])",
    "import subprocess, sys; subprocess.run([sys.executable, '-m', 'pip', '--version'])",
    "import pip; pip.main(['--version'])",
]
WHOLE_CELLS = ["%%bash\nMOCK", "%%sh\nMOCK", "%%script sh\nMOCK", "%%!\nMOCK", "pip --version"]


@posix
@pytest.mark.parametrize("command", COMMANDS + WHOLE_CELLS)
def test_installs_and_shell_commands_are_skipped_and_cost_nothing(command, tmp_path):
    mock = tmp_path / "pip"
    mock.write_text(f"#!/bin/sh\ntouch '{tmp_path}/ran'\n")
    mock.chmod(0o755)
    cell = command.replace("MOCK", str(mock))
    row = graded(*([cell, SOFT] if command in WHOLE_CELLS else [f"{cell}\n{SOFT}"]))
    assert not (tmp_path / "ran").exists()
    assert row["total"] == "4" and row["status"].startswith("skipped installs or shell commands")
    assert "Lines that were skipped" in Path("marks_feedback/a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("cell", "phrase"),
    [
        ("import absent_library\nROOT2 = np.sqrt(2)", "ModuleNotFoundError"),
        ("import absent_library; ROOT2 = np.sqrt(2)", "ModuleNotFoundError"),
        ("%%time\nopen('my data.csv')\nfor k in [2]:\n    ROOT2 = np.sqrt(k)", "FileNotFound"),
        ("ROOT2 = np.sqrt(0.5)\nROOT2 *= 2\n1 / 0", "ZeroDivisionError"),
        ("%absent_magic\nROOT2 = np.sqrt(2)", "UsageError"),
        ("print 'é'\nif False:\n    pass\nelse:\n    ROOT2 = np.sqrt(2)", "SyntaxError"),
        ("ROOT2 = np.sqrt(2)\n1 / 0\ndel ROOT2", "ZeroDivisionError"),
        ("ROOT2 = sqrt(2)\nfrom math import sqrt", "NameError"),
        ("ROOT2 = sqrt(9)\nfrom math import sqrt\nROOT2 = sqrt(2)", "NameError"),
        ("import time\ntime.sleep(999)\nROOT2 = np.sqrt(2)", "ran for more than 1 s"),
        ("%matplotlib widget\nimport asyncio\nROOT2 = await asyncio.sleep(0, 2**0.5)", "ok"),
        ("%%writefile mine.py\nROOT2 = 2**0.5", "ok"),
    ],
)
def test_a_line_that_fails_costs_only_what_needs_it(cell, phrase):
    imports = ["from mine import ROOT2"] * ("writefile" in cell)
    row = graded(cell, *imports, USES_ROOT2, flags=["--timeout", 1] * ("999" in cell))
    assert row["total"] == "4" and phrase in row["status"]


@pytest.mark.parametrize(
    ("cells", "phrase"),
    [
        (
            [SOFT, "soft_threshold = soft_threshold(np.ones(2), 1)"],
            "soft_threshold is not a function",
        ),
        (["def l0_threshold(x, lam):\n    import absent"], "l0_threshold raised ModuleNotFound"),
        (["from lassokit.prox import soft_threshold"], "soft_threshold earns nothing"),
        ([], "untouched"),
    ],
)
def test_the_status_explains_a_zero_that_is_not_for_the_mathematics(cells, phrase):
    row = graded(*cells)
    assert row["total"] == "0" and phrase in row["status"]


def test_the_status_names_the_set_that_was_handed_in_instead():
    grade({"a.ipynb": as_file(cells_of(ROOT / "notebooks/homework/hw04.ipynb"))})
    assert "looks like hw04, not hw03" in read_marks("marks.csv")["a"]["status"]


def test_one_students_changes_do_not_reach_the_next():
    vandal = "import os\nnp.sign = None\nos.environ['LEFT'] = '1'\nopen('left', 'w').close()"
    witness = "import os\nassert 'LEFT' not in os.environ and not os.listdir()"
    grade({"a.ipynb": answering(vandal), "b.ipynb": answering(witness, SOFT)})
    row = read_marks("marks.csv")["b"]
    assert (row["total"], row["status"]) == ("4", "ok")


def test_compiled_functions_are_not_shared_through_numbas_cache():
    compiled = "import numba\n@numba.njit(cache=True)\ndef factor():\n    return FACTOR"
    answer = "def l0_threshold(x, lam):\n    return x * (x**2 > factor() * lam)"
    grade({f"{k}.ipynb": answering(f"FACTOR = {k}", compiled, answer) for k in (1, 2)})
    rows = read_marks("marks.csv").values()
    assert [(row["total"], row["status"]) for row in rows] == [("0", "ok"), ("4", "ok")]


def test_an_endless_loop_is_killed_where_environments_cannot_be_read(monkeypatch, tmp_path):
    monkeypatch.setattr(psutil.Process, "environ", lambda self: {})
    note = (
        f"import os\nwith open({str(tmp_path / 'pids')!r}, 'a') as f: f.write(f'{{os.getpid()}} ')"
    )
    row = graded(note, "while True: pass", SOFT, flags=["--timeout", 0.5])
    assert row["total"] == "4" and "ran for more than" in row["status"]
    assert not psutil.pid_exists(int(Path("pids").read_text().split()[0]))


def test_a_long_temporary_folder(monkeypatch, tmp_path):
    (folder := tmp_path / ("long " * 30).strip()).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert graded(SOFT)["total"] == "4" and not list(folder.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a stopped process counts as waiting")
def test_time_without_a_processor_is_not_counted(launcher, tmp_path):
    kernel = Kernel(launcher, tmp_path, Limits(0.3, 2000, threading.Event()))
    process = kernel._worker.process
    process.suspend()  # as the busiest of machines would
    threading.Timer(1.5, process.resume).start()
    try:
        assert kernel.ask(("run", "x = 1"), 0.3) == ""
    finally:
        kernel.close()


def test_the_route_of_systems_that_cannot_fork(monkeypatch):
    monkeypatch.setattr(launching, "CAN_FORK", False)
    monkeypatch.setattr(run, "Launcher", launching.Launcher)
    grade({"a.ipynb": FOUR})
    assert read_marks("marks.csv")["a"]["total"] == "4"
