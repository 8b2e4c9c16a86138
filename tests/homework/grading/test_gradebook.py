"""`lassokit gradebook` changes one column of an export, and no other byte."""

import codecs
import shutil
from pathlib import Path

import pytest

from lassokit.cli import main
from tests.homework.grading.classroom import RELEASED

HEADER = "student,a,b,total,status,name,id\n"
MARKS = f"{HEADER}nunezana_11_9_hw03,9,8.5,17.5,ok,,\nberglars_12_8_hw03,1,2,3,ok,,\n"


def fill(export, marks=MARKS, *flags, column="Set 3", status=0):
    Path("export.csv").write_bytes(export if isinstance(export, bytes) else export.encode())
    if marks:
        Path("marks.csv").write_text(marks, "utf-8")
    assert main(["gradebook", "marks.csv", "export.csv", "--column", column, *flags]) == status
    return None if status else Path("marks_gradebook.csv").read_bytes()


ENCODINGS = {
    "utf-8": b"",
    "utf-8-sig": b"",
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": b"",
    "cp1252": b"",
    "mac-roman": b"",
}


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("s", "point"), [(",", "."), (";", ","), (";", "."), ("\t", ",")])
def test_an_export_comes_back_the_same_but_for_the_column(encoding, end, s, point):
    def export(first, second):
        lines = [
            f"sep={s}",
            f'Student{s}ID{s}"Notes, or; remarks"{s}Set 3 (71){s}Set 30 (72)',
            f'"Núñez, Ana"{s}0011{s}"two\nlines, ""quoted"";"{s}{first}{s}1{point}50',
            "",
            f'Lars Å{s}12{s}=A1 {s}"{second}"',
            f"Absent{s}13{s}5'11\"{s}7{point}00{s}{s}",
        ]
        return ENCODINGS[encoding] + end.join(lines).encode(encoding)

    assert fill(export("", "")) == export(f"17{point}5", "3")


def test_a_decimal_comma_is_quoted_among_commas_and_a_short_row_is_lengthened():
    export = 'ID,Most,Set 3\n11,"20,00"\n'
    assert fill(export) == b'ID,Most,Set 3\n11,"20,00","17,5"\n'


@pytest.mark.parametrize(
    ("student", "row"),
    [
        ("Ana Núñez", 0),
        ("nunez_ana_hw03", 0),
        ("AnaNunez", 0),
        ("007", 0),
        ("klee2", 2),
        ("王芳", 3),
        ("Kim Lee", None),
        ("Ana", None),
        ("Submitted", None),
        ("leekim_7_1_hw03", None),
    ],
)
def test_a_name_or_id_that_matches_no_row_or_two_is_reported(student, row, capsys):
    people = [
        "Núñez,Ana,an,7",
        "Lee,Kim,klee,8",
        "Lee,Kim,klee2,9",
        "王,芳,wf,10",
        "Berg,Lars,lb,1",
    ]
    lines = ["Last Name,First Name,Username,Student ID,Status,Set 3"]
    export = "\n".join(lines + [f"{person},Submitted," for person in people])
    filled = fill(export, f"{HEADER}{student},1,2,3,ok,,\nlb,2,2,4,ok,,\n").decode().splitlines()
    assert [line.split(",")[-1] for line in filled[1:]] == ["3" * (k == row) for k in range(4)] + [
        "4"
    ]
    assert (f"Not filled in: {student}" in capsys.readouterr().out) == (row is None)


def test_a_namesake_does_not_get_the_mark_of_a_student_who_left(capsys):
    export = 'Student,ID,Set 3\n"Nunez, Ana",99,{}\n"Berg, Lars",12,{}\n'
    assert fill(export.format("", "")).decode() == export.format("", 3)
    assert "nunezana_11_9_hw03 matches no row" in capsys.readouterr().out


def test_a_username_with_an_underscore_and_no_receipt():
    marks = f"{HEADER}Set_3_a_nunez_attempt_2026-12-05-11-49-00_hw03,1,1,2,ok,,nunez\n"
    assert (
        fill("Username,Set 3\nnunez,\na_nunez,\n", marks) == b"Username,Set 3\nnunez,\na_nunez,2\n"
    )


def test_two_students_never_share_a_row(capsys):
    marks = f"{HEADER}x,1,1,2,ok,Kim Lee,\ny,2,2,4,ok,Kim Lee,\nz,3,3,6,ok,Al Bo,\n"
    assert fill("Name,Set 3\nKim Lee,\nAl Bo,\n", marks) == b"Name,Set 3\nKim Lee,\nAl Bo,6\n"
    assert "match the same row" in capsys.readouterr().out


@pytest.mark.parametrize("cells", [",,,not graded", "1,2,=1+1,ok", "1,2,nan,ok"])
def test_only_numbers_go_into_the_gradebook(cells, capsys):
    marks = MARKS.replace("1,2,3,ok", cells)
    assert fill("ID,Set 3\n11,\n12,9\n", marks) == b"ID,Set 3\n11,17.5\n12,9\n"
    assert "berglars_12_8_hw03: not filled in" in capsys.readouterr().out


def test_a_column_with_other_points_is_noticed_and_can_be_scaled(capsys):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    export = "Student,ID,Set 3\n Points Possible,,100\nA,11,{}\nB,12,{}\n"
    assert fill(export.format("", ""), None).decode() == export.format(20, 0)  # not the PDF's 0
    assert "--scale 5" in capsys.readouterr().out
    assert fill(export.format("", ""), None, "--scale", "5").decode() == export.format(100, 0)
    assert "--scale" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("export", "flags", "phrase"),
    [
        ("ID,Set 4\n11,\n", [], "no column of export.csv. It has 'ID', 'Set 4'"),
        ("ID,Set 3 (1),Set 3 (2)\n11,,\n", [], "2 columns"),
        ("ID,Set 3\n99,\n", [], "nothing was written"),
        ("ID,Set 3\n11,\n", ["-o", "export.csv"], "write over"),
        ("ID,Set 3\n11,\n", ["--column", "ID"], "who a student is"),
        ("PK\x03\x04", [], "save it as CSV"),
        ("", [], "no column"),
    ],
)
def test_errors_of_use(export, flags, phrase, capsys):
    fill(export, MARKS, *flags, status=2)
    assert phrase in capsys.readouterr().err and not Path("marks_gradebook.csv").exists()
    assert Path("export.csv").read_bytes() == export.encode()
