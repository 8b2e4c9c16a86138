"""A random table, written in each form that can be read, comes back the same."""

import bz2
import csv
import gzip
import importlib.util
import io
import lzma
import pickle
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import lassokit as lk
from lassokit.io import dummies, table_files, table_text

TOWNS = ["Aix", "Le Puy", "Nîmes", "y"]


def random_table(seed, gaps=False):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(12, 30))
    table = pd.DataFrame(
        {
            "mass": (rng.normal(size=n) * 10.0 ** rng.integers(-4, 7)).round(9),
            "town": rng.permutation(np.resize(TOWNS, n)),
            "visits": rng.integers(-3, 2000, n),
            "y": rng.normal(size=n).round(5),
            "depth": rng.random(n).round(int(rng.integers(1, 12))),
        }
    )
    for name in ["mass", "town", "visits", "y"] if gaps else []:
        table[name] = table[name].mask(np.arange(n) == rng.integers(n))
    return table


def expected_of(table):
    table = table[table.y.notna()]
    town = table.town.fillna("missing")
    levels = [level for level in [*TOWNS, "missing"] if (town == level).any()][1:]
    mass, visits = (table[name].fillna(table[name].median()) for name in ["mass", "visits"])
    return np.column_stack([mass, *(town == v for v in levels), visits, table.depth]), table.y


def text(table, **options):
    return table.to_csv(**({"index": False, "na_rep": "NA"} | options)).encode()


def binary(write, **options):
    write(file := io.BytesIO(), **options)
    return file.getvalue()


def zipped(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in files.items():
            archive.writestr(name, file)
    return content.getvalue()


def named(table):
    return table.set_axis([f"r{k}" for k in range(len(table))])


def as_r_writes(table, sep):
    return text(named(table), sep=sep, index=True, index_label=False, quoting=csv.QUOTE_NONNUMERIC)


def aligned(table):
    rows = [table.columns, *table.to_numpy(object, na_value="NA")]
    return "\n".join("".join(f"{cell!s:>24}" for cell in row) for row in rows).encode()


TURNED = {"transpose": True}
FORMS = {
    "commas": (text, {}),
    "decimal commas": (lambda t: text(t, sep=";", decimal=","), {}),
    "quoted decimal commas": (lambda t: text(t, decimal=","), {}),
    "bars, all quoted": (lambda t: text(t, sep="|", quoting=csv.QUOTE_ALL), {}),
    "blanks": (lambda t: text(t, sep=" "), {}),
    "blanks, decimal commas": (lambda t: text(t, sep=" ", decimal=","), {}),
    "aligned": (aligned, {}),
    "aligned with tabs": (lambda t: text(t, sep=" ").replace(b"A ", b"A\t\t"), {}),
    "commented header": (lambda t: b"# a survey of y\n# " + text(t, sep=" "), {}),
    "R, blanks": (lambda t: as_r_writes(t, " "), {}),
    "R, commas": (lambda t: as_r_writes(t, ","), {}),
    "R, tabs": (lambda t: as_r_writes(t, "\t"), {}),
    "index": (lambda t: text(named(t), index=True), {}),
    "no header": (lambda t: text(t, header=False), {"header": False, "response": 3}),
    "no header, blanks": (
        lambda t: text(t, header=False, sep=" "),
        {"header": False, "response": -2},
    ),
    "no header, a comma last": (
        lambda t: text(t, header=False, lineterminator=",\n"),
        {"header": False, "response": -2},
    ),
    "in rows": (lambda t: text(named(t).T, index=True), TURNED),
    "in rows, no labels": (lambda t: text(t.T, index=True, header=False, sep="\t"), TURNED),
    "in rows, DataFrame": (lambda t: named(t).T, TURNED),
    "in rows, xlsx": (lambda t: binary(named(t).T.to_excel), TURNED),
    "gzip": (lambda t: gzip.compress(text(t)), {}),
    "bzip2": (lambda t: bz2.compress(text(t)), {}),
    "xz": (lambda t: lzma.compress(text(t)), {}),
    "zip": (lambda t: zipped(README="Hello", table=text(t), **{"__MACOSX/._table": "?"}), {}),
    "xlsx": (lambda t: binary(t.to_excel, index=False), {}),
    "xlsx in a zip": (lambda t: zipped(book=binary(t.to_excel, index=False)), {}),
    "Stata": (lambda t: binary(t.to_stata, write_index=False, version=118), {}),
    "old Stata": (lambda t: binary(t.astype({"town": "category"}).to_stata, write_index=False), {}),
    "DataFrame": (lambda t: t, {}),
    "DataFrame of pandas's types": (lambda t: t.convert_dtypes().astype({"town": "category"}), {}),
}
if importlib.util.find_spec("pyarrow"):
    FORMS["Parquet"] = (lambda t: t.to_parquet(), {})


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "seeds", [range(2), pytest.param(range(2, 40), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_every_form_reads_back_and_encodes_to_its_frame(form, seeds):
    write, options = FORMS[form]
    for seed in seeds:
        table = random_table(seed, gaps=seed % 2)
        source = write(table)
        data = lk.read_table(source, **({"response": "y", "fill_missing": True} | options))
        X, y = expected_of(table)
        assert_array_equal(data.X, X)
        assert_array_equal(data.y, y)
        assert_array_equal(data.encode(source)[table.y.notna().to_numpy()], X)
        pd.testing.assert_frame_equal(data.encode(data.table), data.frame)


def test_spss(tmp_path):
    pyreadstat = pytest.importorskip("pyreadstat")
    table = random_table(1, gaps=True)
    codes = table.assign(town=table.town.map({town: k for k, town in enumerate(TOWNS)}))
    labels = {"town": dict(enumerate(TOWNS))}
    pyreadstat.write_sav(codes, str(tmp_path / "a.sav"), variable_value_labels=labels)
    data = lk.read_table(tmp_path / "a.sav", "y", fill_missing=True)
    assert_array_equal(data.X, expected_of(table)[0])


@pytest.mark.parametrize(
    ("start", "module"), [(b"$FL2@(#) SPSS", "pyreadstat"), (b"PAR1\x15\x04", "pyarrow.parquet")]
)
def test_a_library_that_is_absent_is_named(start, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.split('.')[0]}$"):
        lk.read_table(start + bytes(99), "y")


def test_what_only_a_late_row_shows_is_not_missed(monkeypatch):
    monkeypatch.setattr(table_text, "CHUNK_CELLS", 300)
    rows = [f"{k % 7};{k % 5},5;{k % 3}" for k in range(1000)]

    def read(late_row):
        return lk.read_table("\n".join(["a;b;y", *rows[:997], late_row, *rows[997:]]).encode(), "y")

    assert read("1 500;1,250;1").X[997].tolist() == [1500, 1.25]
    for row, message in [
        ("007;1,5;1", "leading 0s"),
        ("1;1.250;1", "Cell B999 .* decimal="),
        ("1;1.5;1", "Cell B999 .* decimal mark"),
        ("1;Inf;1", "Cell B999 .* not a number"),
        ("1;1,5", "Row 999 has 2 cells"),
        ("1;1,5;1;NA", "Row 999 has 4 cells"),
        ('1;"1,5;1', "Row 999 has a quotation mark"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(row)


def test_every_digit_of_a_number_is_kept():
    values = np.random.default_rng(0).normal(size=(500, 3)) * [1e-30, 1, 1e12]
    content = text(pd.DataFrame(values, columns=["a", "b", "y"]))
    assert_array_equal(lk.read_table(content, "y").X, values[:, :2])


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda t: zipped(table=t)])
def test_the_limit_is_on_what_is_unpacked(pack, monkeypatch):
    monkeypatch.setattr(table_files, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match=r"over the limit .* when unpacked"):
        lk.read_table(pack(b"x,y\n" + b"1,2\n" * 1000), "y")
    with pytest.raises(ValueError, match="damaged"):
        lk.read_table(pack(text(random_table(0)))[:60], "y")


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_CELLS"])
def test_too_many_rows_columns_or_cells_are_refused(limit, monkeypatch):
    monkeypatch.setattr(table_files, limit, 3)
    with pytest.raises(ValueError, match="over the limit of 3 "):
        lk.read_table(text(random_table(0).T, index=True), "y", transpose=True)


def test_the_limit_on_dummies_counts_all_factors(monkeypatch):
    monkeypatch.setattr(dummies, "MAX_CELLS", 1000)
    table = pd.DataFrame({f"f{m}": [f"v{k % m}" for k in range(50)] for m in (7, 8, 9)})
    with pytest.raises(ValueError, match=r"9 levels .* name in drop \['f9'\]"):
        lk.read_table(table.assign(y=1.0), "y")
    with pytest.raises(ValueError, match="9 levels"):
        lk.dummy_code(table)
    assert lk.read_table(table.assign(y=1.0), "y", drop=["f9"]).X.shape == (50, 13)


def test_an_archive_of_two_tables_asks_which():
    content = zipped(old="x,y\n1,2\n3,4", new="x,y\n5,6\n7,8")
    with pytest.raises(ValueError, match="sheet='old'"):
        lk.read_table(content, "y")
    assert lk.read_table(content, "y", sheet="new").y.tolist() == [6, 8]


def test_a_dataset_and_its_fit_can_be_pickled():
    table = random_table(1, gaps=True)
    data = lk.read_table(text(table), "y", fill_missing=True)
    fit = lk.lasso(data.frame, data.y, 0.01)
    later, later_fit = pickle.loads(pickle.dumps((data, fit)))
    assert_array_equal(later_fit.predict(later.encode(table)), fit.predict(data.encode(table)))
    pd.testing.assert_frame_equal(later.table, data.table)
