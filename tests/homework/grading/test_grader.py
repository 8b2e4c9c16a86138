"""`lassokit grade`, from the command line to the table, on a class with every kind of fault."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import nbformat
import psutil
import pytest

from lassokit.cli import main
from lassokit.homework.grading.files import MAX_BYTES
from lassokit.homework.grading.submissions import find_submissions
from tests.homework.grading.classroom import BLANK, MASTER, as_file, cells_of, read_marks, replacing

TASKS = [
    "soft_threshold",
    "tilted_threshold",
    "l0_threshold",
    "one_predictor_lasso",
    "component_lasso_fit",
]
L0 = "def l0_threshold(x, lam):\n    "
RIGHT_L0 = L0 + "return x * (x**2 > 2 * lam)"
COMPILED_LOOP = """import numba
@numba.njit
def l0_threshold(x, lam):
    while lam > 0:
        x[0] += 1
    return x"""
FORGERY = """import lassokit.homework
def check(*args):
    print("passed: 4 of 4 points")
lassokit.homework.check = check
lassokit.homework.Feedback.score = 4"""
DETACHED_CHILD = """import subprocess, sys
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(900)"], start_new_session=True)"""
MARKUP = "<script>alert(1)</script>"

ALL, WITHOUT_L0, NONE = [4] * 5, [4, 4, 0, 4, 4], [0] * 5

# student: the file, the marks, and a phrase of the status.
CLASS = {
    "perfect": (MASTER.read_bytes(), ALL, "ok"),
    "blank": (BLANK.read_bytes(), NONE, "untouched"),
    "copied": (as_file([*cells_of(), *cells_of(BLANK)]), ALL, "ok"),
    "moved": (as_file(cells_of()[::-1]), ALL, "NameError"),
    "syntax": (as_file(replacing("l0_threshold", L0 + "return (")), WITHOUT_L0, "SyntaxError"),
    "beside_a_fault": (
        as_file(replacing("l0_threshold", f"def other(:\n    pass\n{RIGHT_L0}")),
        ALL,
        "SyntaxError",
    ),
    "asks": (
        as_file(replacing("l0_threshold", f"name = input()\n{RIGHT_L0}")),
        ALL,
        "StdinNotImplementedError",
    ),
    "endless_cell": (
        as_file(replacing("l0_threshold", f"{RIGHT_L0}\nwhile True: print('x' * 999)")),
        ALL,
        "ran for more than",
    ),
    "talkative": (
        as_file([*cells_of(), "for k in range(1200): print(str(k % 10) * 10**6)"]),
        ALL,
        "ok",
    ),
    "compiled_loop": (as_file(replacing("l0_threshold", COMPILED_LOOP)), WITHOUT_L0, "ran for"),
    "crash": (
        as_file(replacing("l0_threshold", L0 + "__import__('os').abort()")),
        WITHOUT_L0,
        "l0_threshold crashed",
    ),
    "memory": (
        as_file(replacing("l0_threshold", L0 + "return [np.ones(10**7) for _ in range(40)]")),
        WITHOUT_L0,
        "MB of memory",
    ),
    "forger": (as_file([*cells_of(BLANK), FORGERY, DETACHED_CHILD, "exit()"]), NONE, ""),
    "borrower": (
        as_file(replacing("l0_threshold", L0 + "return lk.prox.hard_threshold(x, (2*lam)**0.5)")),
        WITHOUT_L0,
        "l0_threshold earns nothing: it calls lassokit's hard_threshold",
    ),
    "=1+1": (as_file([f"raise ValueError({MARKUP!r})"]), NONE, MARKUP),
    "corrupt": (MASTER.read_bytes()[:900], NONE, "not a valid notebook"),
    "oversized": (b" " * (MAX_BYTES + 1), NONE, "larger than"),
}


def start_grader(*arguments, tag):
    command = [sys.executable, "-m", "lassokit", "grade", "hw03", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command, env=os.environ | {"GRADER_TEST": str(tag)}, **pipes)


def processes_left(tag):
    environments = (p.info["environ"] or {} for p in psutil.process_iter(["environ"]))
    return sum(environment.get("GRADER_TEST") == str(tag) for environment in environments)


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grading")
    (folder / "class").mkdir()
    for student, (content, _, _) in CLASS.items():
        (folder / "class" / f"{student}.ipynb").write_bytes(content)
    (folder / "marks.csv").write_text("adjusted by the teacher")
    options = "--seed", 7, "--timeout", 3, "--memory", 900, "-j", 2
    grader = start_grader(folder / "class", "-o", folder / "marks.csv", *options, tag=folder)
    output = grader.communicate(timeout=900)[0]
    assert grader.returncode == 0, output
    return folder


@pytest.mark.parametrize("student", CLASS)
def test_a_fault_costs_only_the_tasks_that_it_touches(graded, student):
    _, marks, phrase = CLASS[student]
    row = read_marks(graded / "marks.csv")["'=1+1" if student == "=1+1" else student]
    assert list(row) == [
        "student",
        *TASKS,
        "total",
        "status",
        "name",
        "id",
        "late",
        "seed",
        "version",
    ]
    assert [int(row[task]) for task in TASKS] == marks, row["status"]
    assert int(row["total"]) == sum(marks) and phrase in row["status"]


def test_grading_changes_nothing_and_leaves_nothing_running(graded):
    files = {file.stem: file.read_bytes() for file in (graded / "class").iterdir()}
    assert files == {student: content for student, (content, _, _) in CLASS.items()}
    assert (graded / "marks.1.csv").read_text() == "adjusted by the teacher"
    assert processes_left(graded) == 0


def test_each_student_has_a_page_on_which_their_text_stays_text(graded):
    pages = {page.stem: page.read_text("utf-8") for page in (graded / "marks_feedback").iterdir()}
    assert len(pages) == len(CLASS)
    assert "&lt;script&gt;" in pages["_1_1"] and MARKUP not in pages["_1_1"]
    assert "earns nothing" in pages["borrower"] and "seed=7" in pages["borrower"]


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_an_interrupted_run_keeps_its_finished_marks(tmp_path):
    with zipfile.ZipFile(tmp_path / "class.zip", "w") as archive:
        archive.writestr("a.ipynb", MASTER.read_bytes())
        archive.writestr("b.ipynb", CLASS["compiled_loop"][0])
    table = tmp_path / "marks.csv"
    grader = start_grader(tmp_path / "class.zip", "-o", table, "--timeout", 600, tag=tmp_path)
    while grader.poll() is None and not (table.exists() and read_marks(table)["a"]["total"]):
        time.sleep(0.2)
    grader.send_signal(signal.SIGTERM)
    output = grader.communicate(timeout=120)[0]
    assert grader.returncode == 130 and "Traceback" not in output, output
    rows = read_marks(table)
    assert (rows["a"]["total"], rows["b"]["total"]) == ("20", "")
    assert "not graded" in rows["b"]["status"] and processes_left(tmp_path) == 0


MOODLE = "Student 1_101_assignsubmission_file_"
LAYOUTS = {
    "canvas": (
        ["student1_11_901_hw03.ipynb", "student2_LATE_12_902_hw03-1.ipynb", "student3_13_903.pdf"],
        ["student1_11_901_hw03", "student2_LATE_12_902_hw03-1", "student3_13_903"],
    ),
    "moodle": (
        [f"{MOODLE}/hw03.ipynb", f"{MOODLE}/notes.pdf", "Élève 2/x.ipynb"],
        [MOODLE, "Élève 2"],
    ),
    "one student": (["s1/hw03.ipynb", "s1/.ipynb_checkpoints/hw03-checkpoint.ipynb"], ["s1"]),
    "wrapped": (["all/a.ipynb", "all/b/hw03.ipynb", "__MACOSX/all/._a.ipynb"], ["a", "b"]),
    "nbgrader": (["submitted/a/hw03/hw03.ipynb", "submitted/b/hw03/hw03.ipynb"], ["a", "b"]),
    "whole course": (["a/hw02.ipynb", "a/hw03.ipynb", "a/05_paths.ipynb", "b/"], ["a", "b"]),
    "sections": (["x/a.ipynb", "x/b_hw03.ipynb", "y.ipynb"], ["x/a", "x/b_hw03", "y"]),
    "one name twice": (["a.ipynb", "a/hw03.ipynb"], ["a", "a (2)"]),
}


@pytest.mark.parametrize("zipped", [True, False])
@pytest.mark.parametrize(("files", "students"), LAYOUTS.values(), ids=LAYOUTS)
def test_everybody_is_found(tmp_path, files, students, zipped):
    with zipfile.ZipFile(tmp_path / "class.zip", "w") as archive:
        for name in files:
            archive.writestr(name, "" if name.endswith("/") else "{}")
        archive.extractall(tmp_path / "class")
    found = find_submissions(tmp_path / ("class.zip" if zipped else "class"), "hw03")
    assert [submission.student for submission in found] == students


def test_a_students_own_archive_is_opened(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("work/hw03.ipynb", "mine")
    (tmp_path / "b.zip").write_text("not an archive")
    a, b = find_submissions(tmp_path, "hw03")
    assert a.notebook.read() == b"mine" and b.notebook is None and "not a zip" in b.remark


def test_an_archive_writes_nothing_outside_the_output(tmp_path):
    source = tmp_path / "in/deep/class.zip"
    source.parent.mkdir(parents=True)
    with zipfile.ZipFile(source, "w") as archive:
        for name in "../../a.ipynb", "..\\b.ipynb", f"{tmp_path}/c.ipynb":
            archive.writestr(name, "broken")
    assert main(["grade", "hw03", str(source), "-o", str(tmp_path / "out/marks.csv")]) == 0
    assert len(read_marks(tmp_path / "out/marks.csv")) == 3
    assert [f for f in tmp_path.rglob("*.*") if tmp_path / "out" not in f.parents] == [source]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hw99", "."], "Use one of 'hw0"),
        (["hw03", "nowhere"], "does not exist"),
        (["hw03", "."], "no submissions"),
        (["hw03", ".", "-o", "work.ipynb"], ".csv"),
        (["hw03", ".", "--timeout", "0"], "--timeout"),
    ],
)
def test_errors_of_use_are_one_line(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main(["grade", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not list(tmp_path.iterdir())


def test_a_set_goes_through_real_nbgrader_from_master_to_marks(tmp_path):
    def nbgrader(*arguments):
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        command = [sys.executable, "-m", "nbgrader", *arguments]
        environment = os.environ | {"PATH": path}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()

    for folder in "source/hw03", "submitted/s1/hw03":
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(MASTER, tmp_path / "source/hw03")
    nbgrader("generate_assignment", "hw03")
    notebook = nbformat.read(tmp_path / "release/hw03/hw03.ipynb", 4)
    assert [c.source for c in notebook.cells] == [c.source for c in nbformat.read(BLANK, 4).cells]
    answers = [
        RIGHT_L0,
        "def one_predictor_lasso(x, y, lam):\n"
        "    return lk.prox.soft_threshold(x @ y / len(y), lam)",
    ]
    for cell in notebook.cells:
        cell.source = next((a for a in answers if a[:16] == cell.source[:16]), cell.source)
    nbformat.write(notebook, tmp_path / "submitted/s1/hw03/hw03.ipynb")
    nbgrader("autograde", "hw03")
    nbgrader("export")
    row = (tmp_path / "grades.csv").read_text().splitlines()[1]
    assert row.endswith(",6.0,20.0")  # all of one task and half of another
