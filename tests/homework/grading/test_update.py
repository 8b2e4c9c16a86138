"""`lassokit grade --update`: late work and regrades join a table, and lose nothing of it."""

import csv
import errno
import itertools
import os
import shutil
import signal
import time
from pathlib import Path

import pytest

from lassokit.cli import main
from tests.homework.grading.classroom import (
    EIGHT,
    FOUR,
    RELEASED,
    TWELVE,
    answering,
    grade,
    read_marks,
    zipped,
)
from tests.homework.grading.test_grader import processes_left, start_grader

ANA, BO = "ana_1_11_hw03", "bo_2_12_hw03"


@pytest.fixture(autouse=True)
def table(in_own_folder_with_one_launcher):
    grade({f"{ANA}.ipynb": FOUR, f"{BO}.ipynb": FOUR}, "--seed", 7)
    return Path("marks.csv")


def edit(changes, delimiter=",", encoding="utf-8"):
    """Change cells as a spreadsheet would, and add a column in the middle."""
    rows = [row | changes.get(student, {}) for student, row in read_marks("marks.csv").items()]
    titles = ["student", "note", *(title for title in rows[0] if title not in ("student", "note"))]
    with open("marks.csv", "w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, titles, delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows[::-1])


def totals(path="marks.csv"):
    return {student: row["total"] for student, row in read_marks(path).items()}


def gradebook():
    Path("export.csv").write_text("Student,ID,Set 3\nA,1,\nB,2,\n")
    assert main(["gradebook", "marks.csv", "export.csv", "--column", "Set 3"]) == 0
    return [line.split(",")[2] for line in Path("marks_gradebook.csv").read_text().splitlines()[1:]]


@pytest.mark.parametrize("style", [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")])
def test_a_late_row_joins_with_the_tables_seed_and_no_other_byte_changes(table, style):
    edit({ANA: {"total": "3,5", "note": "=A1 café"}}, *style)
    before = table.read_bytes()
    grade({"zoë_LATE_3_13_hw03.ipynb": EIGHT}, "--update")
    assert table.read_bytes().startswith(before) and Path("marks.1.csv").read_bytes() == before
    last = table.read_text(style[1]).splitlines()[-1].split(style[0])
    assert ",".join(last[:-1]) == "zoë_LATE_3_13_hw03,,4,4,0,0,0,8,ok,zoë,3,yes,7"
    assert "<b>3</b> marked" in Path("marks_report.html").read_text("utf-8")


def test_marks_changed_by_hand_count_and_outlast_regrades():
    edit({ANA: {"l0_threshold": "2", "note": "on paper"}, BO: {"total": "1"}})
    assert gradebook() == ["6", "1"]
    for _ in range(2):
        grade({"ana_1_21_hw03-1.ipynb": TWELVE, f"{BO}.ipynb": EIGHT}, "--update")
        assert totals() == {"ana_1_21_hw03-1": "10", BO: "1"} and gradebook() == ["10", "1"]
    ana = read_marks("marks.csv")["ana_1_21_hw03-1"]
    assert ana["note"] == "on paper" and "l0_threshold stays 2 as set by hand" in ana["status"]
    assert len(list(Path("marks_feedback").iterdir())) == 2
    edit({BO: {"total": ""}})
    grade("class.zip", "--update")
    assert totals()[BO] == "8"


def test_neither_an_older_attempt_nor_a_pdf_replaces_marks(capsys):
    grade({"ana_1_10_hw03.ipynb": TWELVE, "bo_2_99_essay.pdf": "%PDF"}, "--update")
    assert totals() == {ANA: "4", BO: "4"} and capsys.readouterr().out.count("Kept") == 2
    Path("ana_1_10_hw03.ipynb").write_bytes(TWELVE)
    grade("ana_1_10_hw03.ipynb", "--update")
    assert totals() == {"ana_1_10_hw03": "12", BO: "4"}


def test_a_file_named_after_an_id_replaces_that_row():
    grade({"2.ipynb": EIGHT, "late.ipynb": TWELVE}, "--update")
    assert totals() == {ANA: "4", BO: "8", "late": "12"}


def test_without_update_the_earlier_run_is_set_aside_whole(table):
    before = table.read_bytes()
    grade({"late.ipynb": EIGHT})
    assert Path("marks.1.csv").read_bytes() == before
    assert [len(list(Path(f"{t}_feedback").iterdir())) for t in ("marks", "marks.1")] == [1, 2]


@pytest.mark.parametrize("has_pages", [True, False])
def test_the_releases_table_and_homework_open_and_grade(tmp_path, monkeypatch, capsys, has_pages):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "old"))
    if not has_pages:
        shutil.rmtree("marks_feedback")
    table = Path("marks.csv")
    table.write_bytes(table.read_bytes().replace(b"hw03,0,0,0,0,0,0", b"hw03,1,0,0,0,0,1"))
    before = read_marks(table)
    files = {"berglars_12_990_hw03": "hw03_master.json", "new_13_991_hw03": "hw03_blank.json"}
    grade({f"{name}.ipynb": Path(file).read_bytes() for name, file in files.items()}, "--update")
    after = read_marks(table)
    assert "2 rows are from another version" in capsys.readouterr().out
    for student in "núñezana_11_901_hw03", "núñezana_11_902_notes":
        assert list(after[student].items())[:8] == list(before[student].items())
    lars = after["berglars_12_990_hw03"]
    assert len(after) == 4 and "untouched" in after["new_13_991_hw03"]["status"]
    if has_pages:  # which say what the grader gave, and its seed
        assert (lars["total"], lars["seed"]) == ("17", "41")
    else:
        assert lars["total"] == "20" and "set by hand: soft_threshold 1" in lars["status"]


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_at_any_write_leaves_a_whole_table_that_the_record_fits(
    table, monkeypatch, error
):
    before, files = table.read_bytes(), {f"{ANA}.ipynb": EIGHT}
    for failing in itertools.count():
        writes = itertools.count()

        def fsync(_, writes=writes, failing=failing):
            if next(writes) >= failing:
                raise error

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            status = main(["grade", "hw03", zipped(files), "--update"])
        assert not list(Path().rglob("*.partial"))
        if table.read_bytes() != before:
            break
        assert status in (2, 130)
    assert failing >= 3 and totals() == {ANA: "8", BO: "4"}
    assert read_marks(table)[ANA]["status"] == "ok"  # so no mark was taken for the teacher's


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_a_killed_update_leaves_the_table_as_it_was(table, tmp_path):
    before, started = table.read_bytes(), tmp_path / "started"
    endless = answering(f"open({str(started)!r}, 'w').close()\nwhile True: pass")
    source = zipped({f"{ANA}.ipynb": EIGHT, f"{BO}.ipynb": endless})
    grader = start_grader(source, "--update", "-j", 1, "--timeout", 600, tag=tmp_path)
    while grader.poll() is None and not started.exists():
        time.sleep(0.1)
    grader.send_signal(signal.SIGKILL)
    grader.communicate()
    assert started.exists() and table.read_bytes() == before
    assert any(time.sleep(0.1) or not processes_left(tmp_path) for _ in range(300))


@pytest.mark.parametrize("flags", [["--update"], []])
def test_a_table_that_is_open_in_excel_is_saved_under_another_name(
    table, monkeypatch, flags, capsys
):
    def unless_locked(move):
        def moved(source, target):
            if "marks.csv" in (source.name, Path(target).name):
                raise PermissionError(errno.EACCES, "in use")
            return move(source, target)

        return moved

    before = table.read_bytes()
    monkeypatch.setattr(Path, "replace", unless_locked(Path.replace))
    monkeypatch.setattr(Path, "rename", unless_locked(Path.rename))
    grade({"late.ipynb": EIGHT}, *flags)
    assert table.read_bytes() == before and "marks.new.csv" in capsys.readouterr().out
    assert totals("marks.new.csv") == (totals() if flags else {}) | {"late": "8"}


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["hw04", "class.zip"], "another set"),
        (["hw03", "class.zip", "--seed", "8"], "--seed 7"),
        (["hw03", "class.zip", "-o", "mraks.csv"], "does not exist"),
    ],
)
def test_errors_of_use_change_nothing(table, arguments, phrase, capsys):
    before = table.read_bytes(), sorted(Path().iterdir())
    assert main(["grade", *arguments, "--update"]) == 2 and phrase in capsys.readouterr().err
    assert (table.read_bytes(), sorted(Path().iterdir())) == before
