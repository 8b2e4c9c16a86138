"""A teacher's own set, from `lassokit new-homework` to the marks."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from lassokit.cli import main
from lassokit.homework import case_arguments, sets
from lassokit.homework.authoring import masters, review
from lassokit.homework.authoring.mutation import Solution
from tests.homework.grading.classroom import read_marks
from tools.notebooks import ROOT

RIGHT, UNSIGNED = "return np.maximum(x - lam, 0)", "return (X.T @ y).max() / len(y)"


@pytest.fixture(autouse=True)
def midterm(in_own_folder_with_one_launcher, monkeypatch):
    monkeypatch.setattr(review, "SEEDS", range(3))
    assert main(["new-homework", "midterm"]) == 0
    yield
    sets.IN_USE.clear()


def change(name, old, new):
    path = Path("midterm", name)
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_students_check_their_work_without_the_solutions_and_are_graded(monkeypatch, tmp_path):
    assert main(["test-homework", "midterm"]) == 0 and main(["hand-out", "midterm"]) == 0
    monkeypatch.chdir(shutil.copytree("midterm/handout", tmp_path / "student"))
    given = "".join(file.read_text("utf-8") for file in Path().iterdir())
    assert not any(text in given for text in ["np.maximum", ".max()", "SOLUTION", "is_smallest"])
    notebook = nbformat.read("midterm.ipynb", 4)
    nbformat.validate(notebook)
    answers, namespace = iter([RIGHT, UNSIGNED]), {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        if cell.source.startswith("def "):
            cell.source = cell.source.replace("raise NotImplementedError()", next(answers))
        exec(cell.source, namespace)
    marks = eval(notebook.cells[-1].source, namespace)
    assert (marks.homework, marks.score, marks.max_score) == ("midterm", 4, 6)
    assert len(case_arguments("first_knot", seed=1, number=0)) == 2

    monkeypatch.chdir(tmp_path)
    Path("class").mkdir()
    nbformat.write(notebook, "class/ana.ipynb")
    shutil.copy("midterm/master.ipynb", "class")
    assert main(["grade", "midterm/tasks.py", "class"]) == 0
    rows = read_marks("marks.csv")
    assert [(row["total"], row["status"]) for row in rows.values()] == [("4", "ok"), ("8", "ok")]
    report = Path("marks_report.html").read_text("utf-8")
    assert "Negative correlations" in report and "The optimality conditions" in report


@pytest.mark.parametrize(
    ("name", "old", "new", "verdict"),
    [
        ("tasks.py", '        yield {"X": X, "y": -y}\n', "", "WRONG, BUT HAS FULL MARKS"),
        ("tasks.py", "t.got - t.x + t.lam", "t.got - t.x", "RIGHT, BUT LOSES MARKS"),
        ("tasks.py", "t.got - t.x + t.lam", "t.got - t.z", "RAISES AN ERROR"),
        ("tasks.py", '"keeps to the constraint", 1', '"keeps to it", 2', "STATES OTHER POINTS"),
        ("answers.py", "Told: not shrunk", "", "NOT CONFIRMED"),
        ("master.ipynb", "x - lam, 0)", "x - abs(lam), 0)", "SURVIVES"),
    ],
)
def test_faults_of_the_checks_are_found(name, old, new, verdict, capsys):
    change(name, old, new)
    assert main(["test-homework", "midterm"]) == 1 and verdict in capsys.readouterr().out


@pytest.mark.parametrize(
    ("name", "old", "new", "phrase"),
    [
        ("master.ipynb", " SOLUTION", "", "would hold the solution"),
        ("master.ipynb", "END SOLUTION", "", "needs one `### END"),
        ("tasks.py", " HIDDEN TESTS", "", "give away the solution of first_knot"),
        ("tasks.py", "regressions, zero_is_optimal", "regressions, is_smallest", "hidden parts"),
        ("tasks.py", "TASKS =", "TASK =", "list of its tasks"),
        ("tasks.py", "import numpy", "import numpyy", "line 3: ModuleNotFoundError"),
    ],
)
def test_nothing_is_handed_out_that_leaks_or_fails(name, old, new, phrase, capsys):
    change(name, old, new)
    assert main(["hand-out", "midterm"]) == 2 and phrase in capsys.readouterr().err
    assert not Path("midterm/handout").exists()


def test_a_set_is_never_overwritten():
    change("tasks.py", "TASKS =", "# mine\nTASKS =")
    assert main(["new-homework", "midterm"]) == main(["new-homework", "hw03"]) == 2
    assert "# mine" in Path("midterm/tasks.py").read_text("utf-8")


def test_a_master_may_have_magics_and_constants():
    cells = [
        "%matplotlib inline\nTWO = 2\nFOUR = TWO * 2\nx = 1 / 0",
        "def f(x):\n    return FOUR * x",
    ]
    Path("m.ipynb").write_text(
        json.dumps({"cells": [{"cell_type": "code", "source": c} for c in cells]})
    )
    definitions = masters.definitions_of(masters.read_notebook(Path("m.ipynb")))
    assert masters.functions_of(definitions)["f"](3) == 12


@pytest.mark.parametrize(
    "loop",
    ["while True: pass", "for _ in count(): pass", "any(k < 0 for k in count())", "helper()"],
)
def test_every_kind_of_endless_loop_in_a_mutant_is_stopped(loop):
    header = "def positive_threshold(x, lam):\n    "
    prelude = "import numpy as np\nfrom itertools import count\ndef helper():\n    while 1: pass\n"
    task = sets.load_tasks(Path("midterm/tasks.py"))[0]
    solution = Solution(task, ast.parse(prelude + header + RIGHT).body)
    for line, is_right in (loop, False), ("for _ in range(9): pass", True):
        mutant = ast.parse(f"{header}{line}\n    {RIGHT}").body[0]
        assert solution.has_full_marks(mutant, 0) == is_right


@pytest.mark.parametrize(
    "tool", ["try_answers", pytest.param("mutate_homework", marks=pytest.mark.slow)]
)
def test_the_tools_work_in_parallel(tool, tmp_path):
    Path("few.py").write_text("def l0_threshold__right_1(x, lam): return x * (x**2 > 2 * lam)")
    wanted = str(tmp_path / "few.py") if tool == "try_answers" else "soft_threshold"
    command = [sys.executable, "-m", f"tools.{tool}", "-j", "2", wanted]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
