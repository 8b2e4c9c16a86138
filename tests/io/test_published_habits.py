"""The habits of published tables: each is read rightly, or one message says how to read it."""

import ast
import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lassokit as lk


def read(text, response="y", **options):
    return lk.read_table(text.replace(" / ", "\n").encode(), response, **options)


def with_column(name, cells):
    rows = (f"{cell},{k % 4}.5,{k % 3}" for k, cell in enumerate(cells))
    return " / ".join([f"{name},x,y", *rows])


def message(text, response="y", **options):
    with pytest.raises(ValueError) as caught:
        read(text, response, **options)
    return str(caught.value)


def argument(name, message):
    return {name: ast.literal_eval(re.search(rf"{name}=(\[.*?\]|\w+)", message)[1])}


@pytest.mark.parametrize(
    "text",
    [
        ",x,pet,y / 1,2,y,7 / 2,4,n,8 / 3,3,y,9",
        "x\tpet\ty / a\t2\ty\t7 / b\t4\tn\t8 / c\t3\ty\t9",
        "x,pet,y / a,2,y,7 / b,4,n,8 / c,3,y,9",
        "'x' 'pet' 'y' / 2 y 7 / 4 n 8 / 3 y 9",
        "x\tpet  y / 2\t\ty\t7 / 4 n\t8 / 3\ty 9",
        'x,pet,y,note / 2,y,7,"one / two" / 4,n,8,"one two" / 3,y,9,one two',
    ],
)
def test_a_cell_that_equals_the_responses_name_is_no_header(text):
    data = read(text)
    assert (data.X.tolist(), data.y.tolist()) == ([[2, 1], [4, 0], [3, 1]], [7, 8, 9])


@pytest.mark.parametrize("response", ["y", "7.5", "cat"])
def test_a_file_without_a_header_loses_no_row(response):
    text = "2.5,40,cat,7.5 / 4.1,10,dog,8 / 3,25,cat,9"
    data = read(text, 3, **argument("header", message(text, response)), columns=[2, 0])
    assert (data.feature_names, data.y.tolist()) == (("x2=dog", "x0"), [7.5, 8, 9])


def test_a_table_of_words_alone_may_lack_a_header():
    assert "header=False" in message("p,x,s / e,x,w / e,b,s / p,x,w", "p")
    assert read("pet,y / cat,y / dog,n / cat,n").y.tolist() == [1, 0, 0]


def test_units_and_a_repeated_header_are_skipped_at_one_hint():
    text = "x,y / cm,kg / 1,2 / 5,3 / x,y / 2,9 / 4,1"
    assert read(text, **argument("skip_rows", message(text))).y.tolist() == [2, 3, 9, 1]


def test_a_line_of_counts_is_no_header():
    text = "3,2,y / 2.5,40,1,1,7 / 4.1,10,0,1,8 / 3,25,1,0,9"
    hint = message(text)
    assert read(text, 4, **argument("header", hint), **argument("skip_rows", hint)).X.shape == (
        3,
        4,
    )


@pytest.mark.parametrize("header", ["0,1,2", "1990,2005,2011", "400.5,402.5,404.5"])
def test_numbers_that_label_an_axis_are_a_header(header):
    assert read(f"{header} / 5,1,7 / 2,9,8", header.split(",")[-1]).y.tolist() == [7, 8]


def test_a_name_that_is_only_a_cell_is_no_column():
    assert "nearest are" in message("x,pet,cost / 2,n,7 / 4,y,8 / 3,n,9")


@pytest.mark.parametrize(
    "text",
    [
        "probe,a,b,c / y,7,8,9 / p,2,4,3 / q,1,0,5 / r,1,1,2",
        "a,b,c / p,2,4,3 / q,1,0,5 / r,1,1,2 / y,7,8,9",
        "y,7,8,9 / p,2,4,3 / q,1,0,5 / r,1,1,2",
        "probe,a,b,c / y,ill,well,ill / p,2,4,3 / q,1,0,5 / r,1,1,2",
    ],
)
def test_variables_in_rows_are_recognized(text):
    data = read(text, **argument("transpose", message(text)))
    assert data.X.tolist() == [[2, 1, 1], [4, 0, 1], [3, 5, 2]]
    assert "Cell C" in message(text.replace("p,2,4", "p,2,four"), transpose=True)


def test_a_repeated_name_matters_only_if_it_is_used():
    text = "p,flag,q,flag,y / 1,a,2,b,3 / 2,b,5,a,4"
    assert "['flag']" in message(text) and "['column D']" in message(text)
    assert read(text, drop="flag").feature_names == ("p", "q")
    assert read(text, columns=["q", "p"]).feature_names == ("q", "p")
    data = read(text, drop="column D")
    assert data.feature_names == ("p", "flag=b", "q")
    assert data.encode(data.table).equals(data.frame)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("row.names", [1, 2, 4, 5, 9, 10]),
        ("fare code", ["B/2 17", 4410, "XR 55", 9023, 1187, 3301]),
        ("NO", [1, 2, 4, 5, 9, 10]),
        ("film", [*(f"Part {chr(65 + k)}" for k in range(25)), 1984]),
    ],
)
def test_identifiers_are_left_out_and_stay_in_the_table(name, cells):
    data = read(with_column(name, cells))
    assert data.feature_names == ("x",)
    assert list(map(str, data.table[name])) == list(map(str, cells))


@pytest.mark.parametrize(
    ("name", "cells"),
    [("Year", range(1990, 2002)), ("week", range(12)), ("NO", [31, 8, 54, 17, 40, 22])],
)
def test_quantities_that_resemble_identifiers_are_kept(name, cells):
    assert read(with_column(name, cells)).X[:, 0].tolist() == list(cells)


def test_the_table_keeps_identifiers_as_they_were_written():
    text = "id,card id,x,y / 007,12345678901234567891,1,2 / 008,2,,3 / 010,3,4,5"
    table = read(text, drop_missing=True).table
    assert table.to_numpy().tolist() == [["007", "12345678901234567891", 1, 2], ["010", "3", 4, 5]]
    frame = pd.DataFrame({"x": [1, 3], "y": [2, 5]}, pd.Index(["a", "b"], name="who"))
    assert lk.read_table(frame, "y").table.who.tolist() == ["a", "b"]


@pytest.mark.parametrize("cell", ["late", "1"])
def test_no_row_is_lost_to_a_column_of_one_value(cell):
    text = with_column("flag", ["", cell, "", cell, ""])
    assert read(text, drop_missing=True).X.shape == (5, 1)


def test_one_hint_lists_every_mark_and_keeps_the_usual_ones():
    text = "a,b,pet,y / 1,?,cat,2 / .,5,dog,3 / 3,4,--,5 / 4,NA,cat,4 / 5,7,dog,1 / 2,2,cat,1"
    data = read(text, **argument("missing_values", message(text)), drop_missing=True)
    assert data.X.tolist() == [[5, 7, 1], [2, 2, 0]]


def test_one_hint_lists_every_summary_row():
    text = "k,x,y / ,cm,kg / a,1,2 / Subtotal,1,2 / b,2,1 / a,5,5 / Total,8,8"
    assert read(text, **argument("skip_rows", message(text, skip_rows=2))).y.tolist() == [2, 1, 5]


def test_likely_marks_are_reported():
    data = read(with_column("pet", ["?", "cat", "dog", "?", "cat", "dog"]))
    assert "'?' in 'pet'" in data.description and "baseline 'cat'" in data.description
    assert "'-999' in 'age'" in read(with_column("age", [30, -999, 41])).description
    assert "likely" not in read(with_column("sign", "+-+-")).description


def test_filling_keeps_every_row_that_has_a_response():
    text = "x,pet,gap,y / 1,cat,,2 / ,dog,,3 / 90,dog,, / 2,,,5 / 9,cat,,1"
    data = read(text, fill_missing=True)
    assert data.feature_names == ("x", "pet=dog", "pet=missing")
    assert data.X.tolist() == [[1, 0, 0], [2, 1, 0], [2, 0, 1], [9, 0, 0]]
    assert "median (1 in 'x')" in data.description and "1 of 5 rows" in data.description
    assert data.table.x.isna().tolist() == [False, True, False, False]
    assert "Choose one" in message(text, fill_missing=True, drop_missing=True)


def test_a_dataframes_types_are_followed_and_it_is_not_changed():
    frame = pd.DataFrame(
        {
            "ward": pd.Categorical([10, 2, 10]),
            "smokes": [True, False, True],
            "stay": pd.to_timedelta([90, 30, 60], unit="m"),
            "seen": pd.to_datetime(["2020-01-01"] * 3),
            0: [1.0, 2.0, 4.0],
        }
    )
    before = frame.copy()
    data = lk.read_table(frame, 0)
    assert data.feature_names == ("ward=10", "smokes=True", "stay")
    assert data.X[:, 2].tolist() == [1.5, 0.5, 1]
    data.y[:] = 0
    pd.testing.assert_frame_equal(frame, before)


def workbook(rows, change=lambda sheet: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content)
    return content.getvalue()


def with_results(content, result):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>%d</v>" % result, old.read(name)))
    return out.getvalue()


ROWS = [["x", "pet", "y"], [1, "cat", 2], [4, "dog", 3], [2, "cat", 7]]


def test_formulas_without_results_are_refused():
    content = workbook([*ROWS, ["=A2+4", "=B2", "=C2+3"]])
    for unsaved in content, with_results(content, 0):
        with pytest.raises(ValueError, match=r"Cell A5 .* formula .* save it"):
            lk.read_table(unsaved, "y")
    assert lk.read_table(with_results(content, 5), "y", drop="pet").y.tolist() == [2, 3, 7, 5]
    assert len(lk.read_table(content, "y", skip_rows=5).y) == 3


@pytest.mark.parametrize("error", ["#CALC!", "#FIELD!", "#WERT!", "#GETTING_DATA"])
def test_a_spreadsheets_error_is_no_level(error):
    with pytest.raises(ValueError, match=r"Cell B5 .* spreadsheet's error"):
        lk.read_table(workbook([*ROWS, [3, error, 1]]), "y")


def test_durations_are_hours_and_what_is_hidden_is_reported():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True

    spans = ["stay", *(datetime.timedelta(hours=hours) for hours in (1.5, 30, 2))]
    data = lk.read_table(workbook([[*row, span] for row, span in zip(ROWS, spans)], hide), "y")
    assert np.allclose(data.frame.stay, [1.5, 30, 2]) and "hours" in data.description
    assert re.search(r"Hidden rows .*: 3\..*\nHidden columns .*: B\.", data.description)


def test_the_layout_of_the_textbooks_prostate_file():
    rows = [
        (k, (k * 7 % 11 - 5) / 8, k % 5 * 20, k % 4 / 3, "TF"[k % 3 == 0]) for k in range(1, 98)
    ]
    lines = [f"{k}\t{volume: .9f}\t{share:3d}\t{y: .7f}\t{t}" for k, volume, share, y, t in rows]
    text = " / ".join(["\tlcavol\tpgg45\tlpsa\ttrain", *lines])
    data = read(text, "lpsa", drop="train")
    assert data.X.tolist() == [[volume, share] for _, volume, share, *_ in rows]
    assert data.table.train.tolist() == [row[-1] for row in rows]
    assert read(text, "lpsa").feature_names == ("lcavol", "pgg45", "train=T")


def test_a_header_over_an_index_is_kept_in_a_table_of_words():
    data = read(",smokes,y / a,y,n / b,n,y / c,y,y / d,n,n")
    assert (data.X[:, 0].tolist(), data.y.tolist()) == ([1, 0, 1, 0], [0, 1, 1, 0])


def test_aligned_names_of_two_words_are_not_cut_into_row_names():
    data = read("town       x    y / Le Puy     1.5  3 / La Baule   2.5  4 / San Remo   3.5  7")
    assert data.table.town.tolist() == ["Le Puy", "La Baule", "San Remo"]
    printed = read("    a b y / r1  1 2 3 / r2  4 1 5 / r3  2 9 1")  # as R prints a table
    assert printed.X.tolist() == [[1, 2], [4, 1], [2, 9]]


def test_unquoted_row_numbers_are_no_decimal_commas():
    assert read("a,b,y / 1,4,7,3 / 2,5,2,4 / 3,9,1,1").X.tolist() == [[4, 7], [5, 2], [9, 1]]
    assert "Row 2 has 4 cells" in message("a,b,y / 1,4,7,3 / 6,5,2,4 / 3,9,1,1")


@pytest.mark.parametrize("cells", [[1, 2, 3, 5, 6, 8, 9, 10, 14, 15], range(1990, 2002)])
def test_numbers_that_may_label_the_rows_are_used_and_reported(cells):
    data = read(with_column("X", cells))
    assert data.X[:, 0].tolist() == list(cells) and "only labels the rows" in data.description


def test_a_count_of_noes_is_no_identifier():
    assert len(read(with_column("smokes_yes_ill_no", [100, 688, 747, 172, 308])).feature_names) == 2


def test_a_hint_names_the_mark_among_text_and_the_level_among_marks():
    text = with_column("pet", ["cat", -9, "dog", "cat", "dog"])
    data = read(text, **argument("missing_values", message(text)), drop_missing=True)
    assert data.X[:, 0].tolist() == [0, 1, 0, 1]
    text = with_column("limit", [381, "Inf", "Inf", 477, "Inf"])
    assert argument("missing_values", message(text))["missing_values"][-1] == "Inf"
    assert "missing_values without it" in message(with_column("region", ["NA", "EU", "AS", "EU"]))


def test_a_name_from_a_formula_needs_its_result():
    with pytest.raises(ValueError, match="Row 1 holds a formula"):
        lk.read_table(workbook([["=1+1", "pet", "y"], *ROWS[1:]]), "y")


@pytest.mark.parametrize(
    ("text", "drop"),
    [
        ('"smokes","y" / "a","y","n" / "b","n","y" / "c","y","y" / "d","n","n"', ()),
        ("smokes\ty / a\ty\tn / b\tn\ty / c\ty\ty / d\tn\tn", ()),
        (",,smokes,y / ,a,y,n / ,b,n,y / ,c,y,y / ,d,n,n", ()),
        ("smokes,y, / y,n,ok / n,y, / y,y, / n,n,", "column C"),
        ("smokes,,y / y,u,n / n,v,y / y,u,y / n,v,n", "column B"),
    ],
)
def test_a_header_that_lacks_a_name_is_kept_in_a_table_of_words(text, drop):
    data = read(text, drop=drop)
    assert (data.X[:, 0].tolist(), data.y.tolist()) == ([1, 0, 1, 0], [0, 1, 1, 0])


def test_a_first_row_whose_words_recur_is_data():
    assert "row 1 looks like data" in message("1.5,a,y / 2.5,b,n / 3.5,a,m / 2,b,m")


def test_tabs_without_a_header_keep_a_cell_of_two_words():
    data = read("Site 1\t1\t2 / Site 2\t3\t4 / Site 1\t2\t1", 2, header=False)
    assert data.feature_names == ("x0=Site 2", "x1")


def test_a_gas_amid_the_columns_is_a_number_even_if_it_rises():
    assert "NO" in read("CO,NO,y / 1,5,1 / 2,9,2 / 3,12,3 / 5,20,1 / 4,41,2").feature_names
