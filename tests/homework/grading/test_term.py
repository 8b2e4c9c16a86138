"""Habits of students, spreadsheets and teachers that must cost no mark."""

from pathlib import Path

import pytest

from lassokit.cli import main
from lassokit.homework.grading.submissions import find_submissions
from tests.homework.grading.classroom import EIGHT, FOUR, answering, grade, read_marks, zipped

USES_ROOT2 = "def l0_threshold(x, lam):\n    return x * (abs(x) > ROOT2 * lam**0.5)"
ABSENT, BROKEN = "code cell 7: ModuleNotFoundError", "code cell 7: SyntaxError"


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        (["import absent, math\nROOT2 = math.sqrt(2)"], ABSENT),
        (["from math import absent, sqrt\nROOT2 = sqrt(2)"], "code cell 7: ImportError"),
        (["%%capture out\nimport absent\nROOT2 = 2**0.5", "out.show()"], ABSENT),
        (["(2 **\n0.5)  # a comment", "print(1)", "ROOT2 = _"], "ok"),
        (["from asyncio import *\nt = create_task(sleep(0, 2**0.5))", "ROOT2 = await t"], "ok"),
        (["np.seterr(all='raise')", "ROOT2 = 2**0.5 * (np.geterr()['over'] == 'raise')"], "ok"),
        (["ROOT2 = 2**0.5\nprint 1\n'''\nROOT2 = 9\n'''"], BROKEN),
        (["print 1\nROOT2 = np.sqrt(\n2\n)"], BROKEN),
        (["print(1\n@(lambda f: f())\ndef ROOT2():\n    return 2**0.5"], BROKEN),
        (["import os\nif os.system('exit 1') == 0:\n    ROOT2 = 2**0.5"], "skipped"),
        (["import subprocess\nsubprocess.run(['absent', 'install'])\nROOT2 = 2**0.5"], "skipped"),
    ],
)
def test_a_notebook_keeps_the_marks_that_its_code_earns(cells, status):
    grade({"a.ipynb": answering(*cells, USES_ROOT2)})
    row = read_marks("marks.csv")["a"]
    assert row["total"] == "4" and row["status"].startswith(status)
    assert "code cell 8" not in row["status"]


def edit(old, new):
    text = Path("marks.csv").read_text("utf-8")
    assert old in text
    Path("marks.csv").write_text(text.replace(old, new), "utf-8")


def filled(export, column="Set 3", encoding="utf-8"):
    Path("export.csv").write_bytes(export.encode(encoding))
    assert main(["gradebook", "marks.csv", "export.csv", "--column", column]) == 0
    return Path("marks_gradebook.csv").read_bytes().decode(encoding)


def test_an_attachment_alone_gives_no_zero_until_the_teacher_says_so(capsys):
    grade({"ana_11_901_hw03.ipynb": FOUR, "bo_12_902_hw03.pdf": b"%PDF"})
    export = "Student,ID,Set 3 (71)\nAna,11,{}\nBo,12,{}\n"
    assert filled(export.format("EX", 7)) == export.format(4, 7)
    said = capsys.readouterr().out
    assert "4 replaces EX" in said and "bo_12_902_hw03: left as they were" in said
    edit('"no notebook, only bo_12_902_hw03.pdf"', "")
    assert filled(export.format("", 7)) == export.format(4, 0)


def test_a_student_number_that_lost_its_zeros_keeps_its_row_and_its_changes():
    grade({"007.ipynb": FOUR})
    edit("007,4,0,0,", "7,4,0,3,")
    assert filled("SID,Set 3\n007,\n") == "SID,Set 3\n007,7\n"
    grade({"007.ipynb": EIGHT}, "--update")
    assert [row["total"] for row in read_marks("marks.csv").values()] == ["11"]


def test_an_update_remembers_the_deadline():
    name = "Set 3_{}_attempt_2026-12-0{}-11-49-00_hw03.ipynb"
    grade({name.format("ana", 5): FOUR}, "--due", "2026-12-05")
    grade({name.format("bo", 7): FOUR}, "--update")
    assert [row["late"] for row in read_marks("marks.csv").values()] == ["", "yes"]


def test_a_worksheet_in_another_script_is_filled_without_naming_its_encoding():
    grade({"Ли Вэй_101_assignsubmission_file/hw03.ipynb": FOUR})
    export = "Идентификатор,Полное имя,Оценка\nУчастник 101,Ли Вэй,{}\n"
    for encoding in "utf-16-le", "utf-16-be":
        assert filled(export.format(""), "Оценка", encoding) == export.format(4)
    export = "識別子,評点,Grade\n参加者101,,{}\n"
    assert filled(export.format(""), "Grade", "cp932") == export.format(4)


def test_half_a_letter_of_an_old_zip_is_no_folder():
    folder = "_5_assignsubmission_file/hw03.ipynb"
    archive = Path(zipped({f"XXXX{folder}": FOUR}))
    archive.write_bytes(archive.read_bytes().replace(b"XXXX", "王誠".encode("gbk")))
    (guessed,) = find_submissions(archive, "hw03")
    (named,) = find_submissions(archive, "hw03", encoding="gbk")
    assert "--encoding" in guessed.remark and named.origin.name == "王誠"


def test_the_report_shows_a_mistake_in_a_helper_and_gives_no_slide_to_a_lost_cell():
    helper = "def shrink(x, lam):\n    return np.maximum(x - lam, 0)"
    caller = "def soft_threshold(x, lam):\n    return shrink(x, lam)"
    grade({"a.ipynb": answering(helper, caller, USES_ROOT2)})
    assert read_marks("marks.csv")["a"]["status"].startswith("l0_threshold raised NameError")
    report = Path("marks_report.html").read_text("utf-8")
    assert "np.maximum(x - lam, 0)" in report and "def l0_threshold" not in report
