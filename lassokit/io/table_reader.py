"""Reading a user's own table: which columns are used, and as what."""

import re
from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from lassokit.core.dataset import Dataset
from lassokit.core.types import Mask, Vector
from lassokit.io import table_cells, table_coding, table_files
from lassokit.io.table_coding import GAP_LEVEL, Encoder, Predictor
from lassokit.io.table_column import (
    MISSING,
    Cell,
    Column,
    Options,
    key,
    listed,
    no_such_column,
    spelled,
    tidy,
)
from lassokit.io.table_layout import BY_PLACE, NO_HEADER, TRANSPOSED, Table, table_of, with_index

if TYPE_CHECKING:
    import pandas as pd

Selection = Iterable[str | int] | str | int
GAP_CODES = (-99, -999, -9999)  # among numbers that are otherwise not negative


@table_files.one_thread_at_a_time()
def read_table(
    path: Any,
    response: str | int,
    *,
    drop: Selection = (),
    factors: Selection = (),
    numeric: Selection = (),
    drop_missing: bool = False,
    missing_values: Iterable[str | float] | str = MISSING,
    skip_rows: Iterable[int] | int = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Selection | None = None,
    header: bool = True,
    transpose: bool = False,
    fill_missing: bool = False,
) -> Dataset:
    """Read predictors and a response from a file of text, a workbook or a DataFrame.

    Text may be separated by commas, semicolons, tabs, bars or blanks. Excel's xlsx and Stata's
    files are read too, and so are SPSS's with pyreadstat and Parquet with pyarrow. Any of them may
    be packed by gzip, bzip2, xz or zip.

    The encoding, the separator, the decimal mark and the header's row are found from the file.
    Text columns become dummies, as in `dummy_code`. Identifiers, dates and an unnamed index are
    left out. The result's ``description`` lists these decisions, so read it. Whatever could be
    read in two ways is refused, with a message that names the cell.

    The limits are 50 MB, also when unpacked, 5 million rows, 500,000 columns and 10⁸ cells of
    dummies. A workbook, SPSS or Parquet file may unpack to 250 MB. A sheet, or a file to transpose,
    may have 10⁷ cells.

    Parameters
    ----------
    path : file name, bytes, file object or DataFrame
        The table to read.
    response : str
        The column to predict. In every name, letter case, spaces and underscores do not count.
        A response of two words, such as "no" and "yes", becomes 0 and 1 in sorted order.
    drop, factors, numeric : column name, or list of them
        Columns to leave out, to code as dummies, and to use as numbers, whatever they look like.
    drop_missing : bool
        Leave out the rows that have a missing value. Without this or ``fill_missing``, such a row
        is an error.
    missing_values : list
        What marks a missing value, besides an empty cell. It replaces the default list.
    skip_rows : list of int
        Rows below the header that are not data, numbered as in a spreadsheet.
    sheet : str, optional
        The sheet of a workbook to read, or the file of a zip archive. By default, the sheet that
        has the response.
    decimal : {".", ","}, optional
        The decimal mark, for a file whose cells could be read in two ways.
    encoding : str, optional
        Such as "cp1251". Unicode and Western European text do not need it.
    columns : list of column names, optional
        The predictors to use, in this order, and no others.
    header : bool
        False if the file has no row of names. Columns are then given by their places, from 0, and
        are named x0, x1 and so on.
    transpose : bool
        True if each variable is a row of the file, with its name in front.
    fill_missing : bool
        Keep every row that has a response. A missing number becomes its column's median, and
        "missing" becomes a level of a factor.

    Returns
    -------
    Dataset
        With ``X``, ``y``, ``frame`` (X with its names), ``groups`` for `group_lasso`, ``table``
        (the same rows with all their original columns), and ``encode`` for new rows.

    Examples
    --------
    >>> data = read_table(b"id;Dose;Site;Pain\\n1;0,5;arm;3\\n2;1,5;leg;2\\n3;2;arm;1", "pain")
    >>> data
    Dataset of 3 rows and 2 columns
    The response is 'Pain'.
    Left out: 'id', which looks like an identifier.
    'Site' is a factor of 2 levels, with the baseline 'arm'.
    >>> data.X.tolist(), data.groups
    ([[0.5, 0.0], [1.5, 1.0], [2.0, 0.0]], ('Dose', 'Site'))
    >>> data.table["id"].tolist()
    [1, 2, 3]
    """
    options = Options(
        header, transpose, drop_missing, fill_missing, missing_values, skip_rows, sheet, decimal,
        encoding,
    )  # fmt: skip
    content, factors, notes = table_files.load(path), listed(factors), list[str]()
    is_place = _is_place(response) and (not options.header or hasattr(content, "columns"))
    if not is_place and not (isinstance(response, str) and key(response)):
        raise TypeError(
            f"response must be a column's name, not {response!r}. {NO_HEADER}{BY_PLACE}"
        )
    as_text = [f"x{name}" if _is_place(name) and not header else str(name) for name in factors]
    table = table_of(content, options, notes, [str(response)], as_text)
    target = _give_roles(table, drop=drop, response=response, factors=factors, numeric=numeric)
    table_cells.refuse_summary_rows(table.columns)
    used = _columns_to_use(table, target, columns, notes)
    return _dataset(table, target, used, table_coding.digest(content), notes)


def _dataset(
    table: Table, target: Column, used: list[Column], digest: str, notes: list[str]
) -> Dataset:
    """Code the response and the predictors, and keep the recipe for new rows."""
    options, marks = target.options, table.usual_marks(used)
    quantities = [column for column in used if not _is_factor(column)]
    table_cells.refuse_words(quantities, list(filter(_is_factor, used)))
    numbers = {column: column.numbers(marks) for column in quantities}
    table_cells.refuse_sums(list(numbers.values()), target)

    used = _without_constants([c for c in used if c is not target], target, notes)
    needed = [target] if options.fill_missing else sorted([target, *used], key=lambda c: c.place)
    kept = table_coding.complete_rows(needed, options.drop_missing or options.fill_missing, notes)
    y = _as_response(target, numbers.get(target), kept, notes)
    coded = {
        c: _quantity(c, numbers[c], kept, notes) if c in numbers else _factor(c, kept, notes)
        for c in used
    }
    coded = {column: predictor for column, predictor in coded.items() if predictor.feature_names}
    if not coded:
        raise ValueError(" ".join(["No predictor is left.", *notes[1:]]))
    if options.fill_missing and (
        where := table_coding.count_gaps([c for c in used if c in numbers], kept)
    ):
        notes.append(f"Missing numbers were filled with their column's median ({where}).")

    predictors, width = list(coded.values()), table.columns[-1].place + 1
    encoder = Encoder(predictors, options, digest, table.separator, marks, width, target.place)
    names = encoder.feature_names
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"X would have two columns named {repeated[0]!r}. Rename one of them.")
    X, rows = (
        table_coding.matrix_of(coded, numbers, kept, notes),
        _original_rows(table, numbers, kept),
    )
    groups = tuple(p.name for p in predictors for _ in p.feature_names)
    return Dataset(X, y, names, "\n".join(notes), groups=groups, table=rows, _encoder=encoder)


def _is_place(name: object) -> bool:
    return isinstance(name, Integral) and not isinstance(name, bool)


def _give_roles(table: Table, **arguments: Any) -> Column:
    """Tell each column which argument names it, and return the response."""
    for argument, given in arguments.items():
        found = [column for name in listed(given) for column in _named(table, argument, name)]
        if argument == "response":
            found = [column for column in found if not column.role] or found
            _refuse_repeated_names(found)
            target = found[0]
        for column in found:
            if column.role not in ("", argument):
                raise ValueError(f"{column.name!r} is in {column.role} and in {argument}. Choose.")
            column.role = argument
    # A file with its variables in rows seems to have a response whose every value differs.
    if target is table.columns[0] and target.is_text and len(target.counts) == len(target.rows) > 2:
        raise ValueError(
            f"The response {target.name!r} has a different word in each row, such as "
            f"{target.words[0]!r}. It needs plain numbers, or exactly two classes. {TRANSPOSED}"
        )
    return target


def _named(table: Table, argument: str, name: Any) -> list[Column]:
    """The columns that a name, a place, or a letter as in "column C" stands for."""
    text, columns = tidy(str(name)), table.columns
    has_header = columns[0].options.header
    if not has_header and (_is_place(name) or text.isdecimal()):
        found = [columns[int(name)]] if -len(columns) <= int(name) < len(columns) else []
    else:
        found = table.named(text) or [c for c in columns if key(c.by_letter) == key(text)]
    if len(matches := sorted({column.name for column in found})) > 1:
        raise ValueError(f"{argument} could mean any of {matches}. Spell it exactly.")
    if found:
        return found
    if not has_header:
        raise ValueError(
            f"{argument} names {name!r}. With header=False, give a place from 0 to "
            f"{len(columns) - 1}."
        )
    remedy = f" {TRANSPOSED}" if table.frame is not None and text in columns[0].words else ""
    raise ValueError(f"{argument} names {no_such_column(text, [c.name for c in columns])}{remedy}")


def _refuse_repeated_names(columns: list[Column]) -> None:
    counts = Counter(column.name for column in columns)
    if repeated := [name for name in counts if counts[name] > 1]:
        seen: dict[str, Column] = {}
        later = [c.by_letter for c in columns if seen.setdefault(c.name, c) is not c]
        raise ValueError(
            f"The header has two columns named {repeated[0]!r}. Rename one of them, or name in "
            f"drop {repeated} to leave all such columns out, or {later} to keep the first."
        )


def _is_factor(column: Column) -> bool:
    if column.role:
        return column.role == "factors" or (column.role == "response" and column.is_text)
    return column.is_text or column.is_category


def _columns_to_use(table: Table, target: Column, wanted: Any, notes: list[str]) -> list[Column]:
    """The response and the predictors."""
    candidates, used = table.columns, []
    if wanted is not None:
        candidates = [c for name in listed(wanted) for c in _named(table, "columns", name)]
        for column in candidates:
            if column.role in ("response", "drop") and len(table.named(column.name)) == 1:
                raise ValueError(f"{column.name!r} is in {column.role} and in columns. Choose.")
    candidates = [c for c in dict.fromkeys([*candidates, target]) if c.role != "drop"]
    _refuse_repeated_names(candidates)
    if target.gaps.all():
        raise ValueError(f"The response {target.name!r} has no values. Name another column.")
    empty = [column.name for column in candidates if column.gaps.all()]
    if empty and not target.options.fill_missing:
        raise ValueError(f"The column {empty[0]!r} has no values. Name in drop {empty}.")
    for column in candidates:
        table_cells.require_results(column)
        is_named = column.role or (wanted is not None and not column.words)
        if column.gaps.all():
            notes.append(f"Left out: {column.name!r}, which has no values.")
        elif is_named or not (
            reason := table_cells.reason_to_leave_out(column, column is table.columns[0], notes)
        ):
            used.append(column)
        elif wanted is not None:
            raise ValueError(
                f"columns names {column.name!r}, which looks like {reason}. Take it out of "
                "columns, or name it in factors too."
            )
        else:
            notes.append(f"Left out: {column.name!r}, which looks like {reason}.")
    return used


def _without_constants(columns: list[Column], target: Column, notes: list[str]) -> list[Column]:
    """No row is lost to a column that would have one value in the rows that remain."""
    gappy = [c for c in columns if c.gaps.any() and (c.gaps & ~target.gaps).any()]
    if target.options.fill_missing or not gappy:
        return columns
    complete = ~np.any([column.gaps for column in [target, *gappy]], axis=0)
    constant = set()
    for column in gappy:
        only_drops = column.is_text and target.options.drop_missing and complete.sum() > 2
        cells = column.cells[complete] if only_drops else column.present
        if (cells == cells[0]).all() and (column.is_text or target.options.drop_missing):
            constant.add(column)
            notes.append(
                f"Left out: {column.name!r}, which is {spelled(cells.item(0))!r} or missing in "
                f"every row{' that is kept' * bool(only_drops and len(column.counts) > 1)}."
            )
    return [column for column in columns if column not in constant]


def _as_response(column: Column, values: Vector | None, kept: Mask, notes: list[str]) -> Vector:
    if values is not None:
        notes.insert(0, f"The response is {column.name!r}.")
        _quantity(column, values, kept, notes)  # for its report
        return values[kept]
    table_cells.refuse_slips(column)
    levels, marks = sorted(set(column.cells[kept])), table_cells.likely_gaps(column)
    if len(levels) != 2 or marks:
        remedy = f" If {marks[0]!r} marks a missing value, pass " if marks else ""
        raise ValueError(
            f"The response {column.name!r} holds text such as {column.cells[kept][0]!r}, with "
            f"{len(levels)} different values. It needs plain numbers, or exactly two classes."
            + (remedy and f"{remedy}{column.options.marking(marks)}.")
        )
    notes.insert(
        0, f"The response is {column.name!r}: 0 for {levels[0]!r} and 1 for {levels[1]!r}."
    )
    return (column.cells[kept] == levels[1]).astype(float)


def _quantity(column: Column, values: Vector, kept: Mask, notes: list[str]) -> Predictor:
    present = values[kept & ~column.gaps]
    present = np.sort(present if len(present) else values[~column.gaps])
    if present[0] in GAP_CODES and (present[present > present[0]] >= 0).all():
        _report_likely_gaps(column, [spelled(float(present[0]))], "a number", notes)
    median = present[(len(present) - 1) // 2] / 2 + present[len(present) // 2] / 2
    return Predictor(column.name, column.place, median=float(median))


def _report_likely_gaps(column: Column, marks: list[str], kind: str, notes: list[str]) -> None:
    notes.append(
        f"{marks[0]!r} in {column.name!r} was read as {kind}, but it likely marks a missing value. "
        f"If so, pass {column.options.marking(marks)}."
    )


def _factor(column: Column, kept: Mask, notes: list[str]) -> Predictor:
    """Its levels in sorted order. What is missing, or likely so, is never the baseline."""
    declared = column.role == "factors"
    if not declared and not column.is_category:
        table_cells.refuse_slips(column)
    present = {spelled(cell) for cell in set(column.cells[kept & ~column.gaps].tolist())}
    # Codes such as 2 and 10 sort as numbers, and 2.0 is the same level as 2.
    coded = all(re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", spelled(c)) for c in column.counts)
    levels: list[Cell] = [*sorted(set(map(float, present)))] if coded else [*sorted(present)]
    if not declared and (marks := table_cells.likely_gaps(column)):
        _report_likely_gaps(column, marks, "a level", notes)
        levels.sort(key=marks.__contains__)
    n_gaps = np.count_nonzero(column.gaps[kept])
    if n_gaps and GAP_LEVEL not in levels:
        levels.append(GAP_LEVEL)
    name, baseline = column.name, spelled(levels[0])
    if len(levels) == 1:
        notes.append(f"Left out: {name!r}, which is {baseline!r} in every row.")
    else:
        filled = f" Its level {GAP_LEVEL!r} fills {n_gaps} of the rows." if n_gaps else ""
        notes.append(
            f"{name!r} is a factor of {len(levels)} levels, with the baseline {baseline!r}.{filled}"
        )
    return Predictor(name, column.place, tuple(levels))


def _original_rows(table: Table, numbers: dict[Column, Vector], kept: Mask) -> "pd.DataFrame":
    """The kept rows with all their columns. Nothing is filled, and whole numbers are integers."""
    from lassokit.core.frames import PlainFrame

    if table.frame is not None:
        return PlainFrame(with_index(table.frame)[kept].reset_index(drop=True))
    arrays = {}
    for column in table.columns:
        cells = numbers.get(column, column.cells)[kept]
        if cells.dtype == object:
            cells = np.array([spelled(cell) for cell in cells], dtype=object)
        cells[column.gaps[kept]] = np.nan
        if cells.dtype != object and cells[0] % 1 == 0 and abs(cells).max() < 2**53:
            cells = cells.astype(np.int64) if (cells == np.floor(cells)).all() else cells
        arrays[column.place] = cells
    return PlainFrame(arrays).set_axis([column.name for column in table.columns], axis=1)
