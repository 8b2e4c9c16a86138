"""New rows are coded exactly as the training rows were."""

import pandas as pd
import pytest

import lassokit as lk

TRAINING = b"""id;Dose;site;ward;y
;mg;;;
1;0,5;arm;2;1
2;1,5;leg;10;2
3;4;hip;2;4
4;2;leg;7;3
"""
ROW = {"ward": 10, "site": "leg", "Dose": 1.25}
CODED = [[1.25, 0, 1, 0, 1]]


def trained(**options):
    return lk.read_table(TRAINING, "y", factors="ward", skip_rows=2, **options)


@pytest.mark.parametrize(
    "rows",
    [
        ROW,
        [ROW],
        pd.Series(ROW),
        pd.DataFrame([ROW]).set_index("site"),
        {name: [value] for name, value in ROW.items()},
        b"ward,site,Dose\n10,leg,1.250",
        b"New patients\nDOSE;y;extra;Site;ward\n1,250;;?;Leg;10,0",
        b"site ward dose\nleg 10 1.25",
    ],
)
def test_one_row_in_any_form(rows):
    data = trained()
    coded = data.encode(rows)
    assert (tuple(coded), coded.to_numpy().tolist()) == (data.feature_names, CODED)


def test_the_training_file_gives_the_frame():
    pd.testing.assert_frame_equal(trained().encode(TRAINING), trained().frame)


def test_an_unseen_level_is_the_baseline_and_is_reported():
    with pytest.warns(UserWarning, match="1 of 2 rows, 'site' .* 'toe'.* baseline, 'arm'") as seen:
        coded = trained().encode([ROW, ROW | {"site": "toe"}])
    assert coded.to_numpy().tolist() == [*CODED, [1.25, 0, 0, 0, 1]]
    assert seen[0].filename == __file__


def test_gaps_are_treated_as_in_training_unless_told_otherwise():
    rows = b"Dose,site,ward\nNA,arm,2\n100,arm,2"
    with pytest.raises(ValueError, match=r"Cell A2 .* fill_missing=True .* lose the rows\.$"):
        trained().encode(rows)
    assert trained(fill_missing=True).encode(rows).Dose.tolist() == [1.75, 100]
    assert trained(drop_missing=True).encode(rows, fill_missing=True).Dose.tolist() == [1.75, 100]
    with pytest.warns(UserWarning, match="Dropped .* 1 of 2 rows"):
        assert trained(drop_missing=True).encode(rows).Dose.to_dict() == {1: 100}


def test_a_file_without_a_header_may_lack_the_response():
    data = lk.read_table(b"1,5,a\n2,6,b\n4,9,a", 1, header=False)
    for rows in b"3,b", b"3,,b", [[3, "b"]], {"x0": 3, "x2": "b"}:
        assert data.encode(rows).to_numpy().tolist() == [[3, 1]]
    with pytest.raises(ValueError, match="have 4 columns"):
        data.encode(b"3,1,b,2")


def test_a_single_predictor_needs_a_single_column():
    assert lk.read_table(b"x,y\n1,2\n3,5", "y").encode(b"x\n7.5\n8").x.tolist() == [7.5, 8]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (b"Dose,site\n1,arm", "'ward', which is not a column"),
        (b"a,b\n1,2", "'Dose', which is not a column"),
        (ROW | {"Dose": "high"}, "'high', which is not a number"),
        (ROW | {"Dose": float("inf")}, "too large"),
        (b"Dose,site,ward,Dose\n1,arm,2,3", "two columns named 'Dose'"),
        (b"id,Dose,site,ward\n1,1,arm,2\nTotal,1,,", r"skip_rows=\[3\]"),
        (pd.DataFrame([ROW])[:0], "empty"),
    ],
)
def test_bad_rows_are_refused(rows, message):
    with pytest.raises(ValueError, match=message):
        trained().encode(rows)


def test_a_shipped_dataset_has_nothing_to_encode():
    with pytest.raises(ValueError, match="read_table"):
        lk.datasets.load_prostate().encode(ROW)
