"""From each learning system's download back into its gradebook. All names are invented."""

import struct
import zipfile
import zlib
from pathlib import Path

import pytest

from lassokit.cli import main
from lassokit.homework.grading.submissions import find_submissions
from tests.homework.grading.classroom import EIGHT, FOUR, TWELVE, grade, read_marks, zipped

PDF = b"%PDF-1.7"


def rows(*titles):
    return sorted(tuple(row[t] for t in titles) for row in read_marks("marks.csv").values())


def assert_fills(export, column, *marks):
    Path("export.csv").write_bytes(export.format(*[""] * len(marks)).encode())
    assert main(["gradebook", "marks.csv", "export.csv", "--column", column]) == 0
    assert Path("marks_gradebook.csv").read_bytes() == export.format(*marks).encode()


def feedback():
    """The total on each page of the archive."""
    with zipfile.ZipFile("marks_feedback.zip") as archive:
        pages = {name: archive.read(name).decode() for name in archive.namelist()}
    return {name: int(page.split("<b>hw03: ")[1].split()[0]) for name, page in pages.items()}


def test_canvas():
    grade(
        {
            "núñezana_11_901_hw03.ipynb": TWELVE,
            "núñezana_11_950_hw03-1.ipynb": EIGHT,
            "núñezana_11_951_working.pdf": PDF,
            "leekim_12_903_hw03.ipynb.json": FOUR,
            "leekim_LATE_13_904_hw03.ipynb": TWELVE,
        }
    )
    assert rows("id", "name", "late", "total", "status") == [
        ("11", "núñezana", "", "8", "the latest of 2 attempts counts"),
        ("12", "leekim", "", "4", "ok"),
        ("13", "leekim", "yes", "12", "ok"),
    ]
    export = (
        "Student,ID,SIS User ID,Section,Set 2 (70),Set 3 (71)\n    Points Possible,,,,20.00,20.00\n"
        '"Lee, Kim",13,0012,A,12.00,{}\n"Lee, Kim",12,0013,A,,{}\n"Núñez, Ana",11,0099,A,9.50,{}\n'
        '"Absent, Al",14,0011,A,3.00,EX\n'
    )
    assert_fills(export, "Set 3 (71)", 12, 4, 8)
    assert feedback() == {
        "núñezana_11_950_feedback.html": 8,
        "leekim_12_903_feedback.html": 4,
        "leekim_LATE_13_904_feedback.html": 12,
    }


def test_moodle():
    ana, kim = "Ana Núñez_101_assignsubmission_file", "Kim Lee_102_assignsubmission_file_"
    grade(
        {
            f"{ana}/hw03.ipynb": FOUR,
            f"{ana}/hw03 (1).ipynb": EIGHT,
            f"{ana}/working.pdf": PDF,
            "Ana Núñez_101_assignsubmission_onlinetext/onlinetext.html": "Sorry",
            f"{kim}/hw03.ipynb": FOUR,
        }
    )
    Path(late := "Kim Lee_103_assignsubmission_file_hw03.ipynb").write_bytes(TWELVE)
    grade(late, "--update")
    assert rows("id", "name", "total") == [
        ("101", "Ana Núñez", "8"),
        ("102", "Kim Lee", "4"),
        ("103", "Kim Lee", "12"),
    ]
    assert "of 2 notebooks, hw03 (1).ipynb counts" in read_marks("marks.csv")[ana]["status"]
    export = (
        '\ufeffID,"Vollständiger Name",Status,Bewertung,Bestwertung,"Zuletzt geändert"\n'
        'Teilnehmer/in103,"Kim Lee",Abgegeben,{},"20,00",-\n'
        'Teilnehmer/in102,"Kim Lee",Abgegeben,{},"20,00",-\n'
        'Teilnehmer/in104,"Ana Núñez",Keine,,"20,00",-\n'
        'Teilnehmer/in101,"Ana Núñez",Abgegeben,{},"20,00",-\n'
    )
    assert_fills(export, "Bewertung", 12, 4, 8)
    assert feedback() == {
        f"{ana}/feedback.html": 8,
        f"{kim}/feedback.html": 4,
        "Kim Lee_103_assignsubmission_file_/feedback.html": 12,
    }


def test_blackboard():
    files = {}
    for name, username, day, notebook in [
        ("Ana Núñez", "a_nunez", "04", TWELVE),
        ("Ana Núñez", "a_nunez", "05", EIGHT),
        ("Kim Lee", "klee", "05", FOUR),
        ("Kim Lee", "klee2", "06", TWELVE),
    ]:
        attempt = f"Set_3_{username}_attempt_2026-12-{day}-11-49-00"
        files[f"{attempt}.txt"] = f"Name: {name} ({username})\r\nAssignment: Set_3\r\n"
        files |= {f"{attempt}_hw03.ipynb": notebook, f"{attempt}_working.pdf": PDF}
    grade(files, "--due", "2026-12-05")
    assert rows("id", "name", "late", "total", "status") == [
        ("a_nunez", "Ana Núñez", "", "8", "the latest of 2 attempts counts"),
        ("klee", "Kim Lee", "", "4", "ok"),
        ("klee2", "Kim Lee", "yes", "12", "ok"),
    ]
    export = (
        '"Last Name","First Name","Username","Student ID","Set 3 [Total Pts: 20] |664617"\r\n'
        '"Lee","Kim","klee2","007","{}"\r\n"Lee","Kim","klee","008","{}"\r\n'
        '"Núñez","Ana","a_nunez","009","{}"\r\n"Nunez","Al","nunez","010",""\r\n'
    )
    assert_fills(export, "Set 3", 12, 4, 8)
    assert sorted(feedback().values()) == [4, 8, 12]


def test_brightspace(capsys):
    ana = "5001-77 - Ana Núñez-Berg - Dec 5, 2026 1249 PM"
    grade(
        {
            "5001-77 - Ana Núñez-Berg - Nov 30, 2026 949 PM/hw03.ipynb": TWELVE,
            "5001-77 - Ana Núñez-Berg - Dec 5, 2026 1259 AM/hw03.ipynb": FOUR,
            f"{ana}/hw03.ipynb": EIGHT,
            f"{ana}/working.pdf": PDF,
            "5002-77 - Kim Lee - Dec 5, 2026 900 AM - hw03.ipynb": FOUR,
            "5003-77 - Kim Lee - Dec 10, 2026 900 AM - hw03.ipynb": TWELVE,
            "index.html": "<html>",
        },
        "--due=2026-12-05 23:59",
    )
    assert rows("id", "name", "late", "total", "status") == [
        ("5001", "Ana Núñez-Berg", "", "8", "the latest of 3 attempts counts"),
        ("5002", "Kim Lee", "", "4", "ok"),
        ("5003", "Kim Lee", "yes", "12", "ok"),
    ]
    export = (
        "OrgDefinedId,Username,Last Name,First Name,Set 3 Points Grade,End-of-Line Indicator\r\n"
        "#0041,#anunez,Núñez-Berg,Ana,{},#\r\n#0042,#klee,Lee,Kim,{},#\r\n#0043,#klee2,Lee,Kim,{},#\r\n"
        "#5001,#chance,Absent,Al,,#\r\n"
    )
    assert_fills(export, "Set 3", 8, "", "")
    assert capsys.readouterr().out.count("matches 2 rows") == 2
    table = Path("marks.csv").read_bytes()
    Path("marks.csv").write_bytes(table.replace(b",5002,", b",klee,").replace(b",5003,", b",43,"))
    assert_fills(export, "Set 3", 8, 4, 12)
    assert feedback()[f"{ana}/feedback.html"] == 8


def test_gradescope():
    def about(number, day, *people):
        lines = [f"  - :name: {name}\n    :sid: {sid}\n" for name, sid in people]
        created = f"  :created_at: 2026-12-0{day} 11:49:00.123456000 -08:00\n"
        return f"submission_{number}:\n  :submitters:\n{''.join(lines)}{created}"

    ana, kim = ("Ana Núñez", "0071"), ("Kim Lee", "'0072'")
    metadata = about(1, 3, ana) + about(2, 4, ana, kim) + about(3, 7, ("Kim Lee", "0073"))
    files = {"1/hw03.ipynb": FOUR, "2/hw03.ipynb": EIGHT, "2/a.pdf": PDF, "3/hw03.ipynb": TWELVE}
    files["metadata.yml"] = f"---\n{metadata}{about(4, 4, ('Lost Folder', '0074'))}"
    grade({f"assignment_9_export/submission_{n}": c for n, c in files.items()}, "--due=2026-12-05")
    expected = [
        ("0071", "Ana Núñez", "", "8", "the latest of 2 attempts counts"),
        ("0072", "Kim Lee", "", "8", "ok"),
        ("0073", "Kim Lee", "yes", "12", "ok"),
        ("0074", "Lost Folder", "", "0", "no notebook, only an empty folder"),
    ]
    assert rows("id", "name", "late", "total", "status") == expected
    grade("class.zip", "--update")
    assert rows("id", "name", "late", "total", "status") == expected
    export = "Name,SID,Set 3\nKim Lee,0073,{}\nKim Lee,0072,{}\nAna Núñez,0071,{}\nAl Absent,0075,"
    assert_fills(export, "Set 3", 12, 8, 8)


def found(files, **options):
    tasks = ["soft_threshold", "tilted_threshold"]
    return find_submissions(Path(zipped(files)), "hw03", task_names=tasks, **options)


BB = "Set 3_ana_attempt_2026-12-0"
SCRATCH = b'{"cells": [{"cell_type": "code", "source": "1 + 1"}]}'
# The file that must count is the one that holds EIGHT.
ONE_STUDENT = {
    "a later PDF": {f"{BB}4-10-00-00_a.ipynb": EIGHT, f"{BB}5-10-00-00_a.pdf": PDF},
    "later scratch work": {"ana_1_8_a.ipynb": EIGHT, "ana_1_9_Untitled.ipynb": SCRATCH},
    "a later chapter": {"ana_1_8_a.ipynb": EIGHT, "ana_1_9_03_soft_thresholding.ipynb": FOUR},
    "numbers, not letters": {"ana_1_99_hw03.ipynb": FOUR, "ana_LATE_1_100_hw03.ipynb": EIGHT},
    "typed text": {"ana_1_text.html": "hello", "ana_1_9_hw03.ipynb": EIGHT},
    "saved as text": {"ana/hw03.ipynb.txt": EIGHT, "ana/notes.txt": "{}"},
    "saved as json": {"ana/hw03.json": EIGHT, "ana/data.json": "{}"},
    "no suffix": {"ana_1_9_hw03": EIGHT},
    "a PDF of the notebook": {"ana_1_8_hw03.ipynb": EIGHT, "ana_1_9_hw03.ipynb.pdf": PDF},
    "a plain PDF": {"ana.ipynb": EIGHT, "ana.pdf": PDF},
    "the teacher's file": {"ana_1_9_hw03.ipynb": EIGHT, "syllabus.pdf": PDF},
    "British dates": {
        "1-2 - Ana - 9 December 2026 2149/a.ipynb": FOUR,
        "1-2 - Ana - 10 December 2026 0800/a.ipynb": EIGHT,
    },
}


@pytest.mark.parametrize("files", ONE_STUDENT.values(), ids=ONE_STUDENT)
def test_one_students_files_make_one_row(files):
    (submission,) = found(files)
    assert submission.notebook.read() == EIGHT


@pytest.mark.parametrize(
    ("names", "count"),
    [
        (["ana_1_9_a.pdf", "bo_2_text.html", "cy_3_10_a.ipynb", "emailed.ipynb"], 4),
        (["A_1_assignsubmission_onlinetext/t.html", "B_2_assignsubmission_file/"], 2),
        ([f"{BB}4-10-00-00.txt"], 1),
        (["set_2026_12_ana.ipynb", "set_2026_12_bo.ipynb"], 2),
        (["hw03_ana_2026-12-05-10-00-00.ipynb", "hw03_bo_2026-12-05-11-00-00.ipynb"], 2),
        (["ana_1_9_hw03.ipynb", "ana_1_9_hw03.html", "bo_2_9_hw03.ipynb"], 2),
        (["ana/a.ipynb", "ana/data_1_2_x.csv", "bo/a.ipynb"], 2),
        (["x/a_1_7_h.ipynb", "x/b_2_8_h.ipynb", "x/b_2_9_h.pdf", "y/c_3_5_h.ipynb"], 3),
    ],
)
def test_nobody_vanishes_and_nobody_is_made_up(names, count):
    assert len(found(dict.fromkeys(names, ""))) == count


@pytest.mark.parametrize(
    ("name", "encoding"), [("Søren", "cp850"), ("Иван", "cp866"), ("王誠", "gbk")]
)
def test_names_in_an_old_encoding(name, encoding):
    raw = name.encode(encoding)
    archive = Path(zipped({f"{'Q' * len(raw)}/hw03.ipynb": FOUR}))
    archive.write_bytes(archive.read_bytes().replace(b"Q" * len(raw), raw))
    (guessed,) = find_submissions(archive, "hw03")
    (told,) = find_submissions(archive, "hw03", encoding=encoding)
    assert "--encoding" in guessed.remark and (told.student, told.remark) == (name, "")
    assert (guessed.student == name) == (encoding == "cp850")


def test_a_name_that_the_archive_also_gives_in_unicode():
    raw, member = "Иван.ipynb".encode("cp866"), zipfile.ZipInfo("QQQQ.ipynb")
    field = struct.pack("<BL", 1, zlib.crc32(raw)) + "Иван.ipynb".encode()
    member.extra = struct.pack("<HH", 0x7075, len(field)) + field
    archive = Path(zipped({member: FOUR}))
    archive.write_bytes(archive.read_bytes().replace(b"QQQQ.ipynb", raw))
    assert [(s.student, s.remark) for s in find_submissions(archive, "hw03")] == [("Иван", "")]
