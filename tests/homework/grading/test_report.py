"""The class report counts rightly, names nobody, and shows students' text as text."""

import html
import re
import zipfile
from pathlib import Path

import pytest

from lassokit.homework.grading.sections import sections_by_task
from lassokit.homework.sets import NAMES, tasks_of
from tests.homework.grading.classroom import FOUR, SOFT, answering, grade, read_marks
from tools.notebooks import ROOT

HARD = "def soft_threshold(x, lam):\n    print('An' + 'a')  # Ana\n    return x * (abs(x) > lam)"
MARKUP = (
    "def soft_threshold(x, lam):\n    return abs(x - np.clip(x, -lam, lam)) if '<script>' else 0"
)
BUILDS_ON_IT = (
    "def one_predictor_lasso(x, y, lam):\n    return soft_threshold(x @ y, len(y) * lam) / (x @ x)"
)


def words_of(page):
    return " ".join(
        html.unescape(re.sub(r"<style>.*</style>|<[^>]+>", " ", page, flags=re.S)).split()
    )


def test_counts_examples_and_sections():
    hostile = "=cmd;@x <img src=x>_3_assignsubmission_file"
    grade(
        {
            "Ana_1_assignsubmission_file/a.ipynb": answering(HARD),
            "Ana_2_assignsubmission_file/a.ipynb": answering(HARD, BUILDS_ON_IT),
            f"{hostile}/a.ipynb": answering(MARKUP),
            "Ana_4_assignsubmission_file/a.ipynb": FOUR,
            "Ana_5_assignsubmission_file/a.pdf": "%PDF",
        }
    )
    page = Path("marks_report.html").read_text("utf-8")
    words = words_of(page)
    assert "4 marked" in words and "Left out: 1 student " in words
    first, second = words.split("2 of 4 students in soft_threshold")[1].split("1 of 4 students")
    assert "not shrunk" in first and "return x * (abs(x) > lam)" in first and "# returned" in first
    assert "Teach again: The smallest lasso (chapter 3)" in first and "signs are lost" in second
    assert "1 Go back to soft_threshold first" in words and "3 Not attempted" in words
    assert "Ana" not in words and "<script" not in page and page.count("data:image/png") == 2
    assert not re.search(r'(src|href)="(?!data:|#)', page)

    row = read_marks("marks.csv")["'=cmd;'@x <img src=x>_3_assignsubmission_file"]
    assert row["name"] == "'=cmd;'@x <img src=x>"
    with zipfile.ZipFile("marks_feedback.zip") as archive:
        assert all(b"<img src=x" not in archive.read(name) for name in archive.namelist())
        assert archive.namelist()[0].endswith("_3_assignsubmission_file/feedback.html")

    grade({"Ana_1_assignsubmission_file/a.ipynb": answering(SOFT)}, "--update")
    words = words_of(Path("marks_report.html").read_text("utf-8"))
    assert words.count("1 of 4 students") == 2 and "2 of 4 students" not in words


@pytest.mark.parametrize("homework", NAMES)
def test_every_task_has_a_section_to_teach_again(homework):
    names = [task.name for task in tasks_of(homework)]
    sections = sections_by_task(ROOT / f"notebooks/homework/{homework}.ipynb", names)
    assert all(own and own[0].chapter.startswith("chapter ") for own in sections.values())
