"""Reading a user's own table."""

import numbers
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from lassokit.core.dataset import Dataset
from lassokit.core.types import Mask, Vector
from lassokit.io import table_cells, table_coding, table_frames, table_layout
from lassokit.io.table_coding import GAP_LEVEL, Encoder, Predictor
from lassokit.io.table_column import Column
from lassokit.io.table_files import key, one_thread_at_a_time, spelled, tidy
from lassokit.io.table_header import NO_HEADER, TRANSPOSED, unknown_name
from lassokit.io.table_layout import Table
from lassokit.io.table_options import MISSING, Options, listed

if TYPE_CHECKING:
    import pandas as pd

Selection = Iterable[str | int] | str | int
Roles = dict[Column, str]
GAP_CODES = (-99, -999, -9999)  # among numbers that are otherwise not negative


@one_thread_at_a_time()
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
    content, factors, notes = table_layout.loaded(path), listed(factors), list[str]()
    is_place = _is_place(response) and (not options.header or hasattr(content, "columns"))
    if not is_place and not (isinstance(response, str) and key(response)):
        raise TypeError(f"response must be a column's name, not {response!r}. {NO_HEADER}")
    as_text = [f"x{name}" if _is_place(name) and not header else str(name) for name in factors]
    table = table_layout.table_of(content, options, notes, response=str(response), as_text=as_text)
    roles, chosen = _roles(table.columns, columns, response, drop, factors, numeric)
    target = next(column for column in roles if roles[column] == "response")
    _refuse_names_as_response(target, table)
    table_cells.refuse_summary_rows(table.columns, [c.name for c in roles if roles[c] == "factors"])

    used = _columns_to_use(table, roles, chosen, notes)
    marks = table_coding.usual_marks(table, used)
    coded = dict.fromkeys(c for c in used if _is_factor(c, roles.get(c)))
    table_cells.refuse_words([c for c in used if c not in coded], list(coded))
    values = {c: table_cells.as_numbers(c, marks) for c in used if c not in coded}
    table_cells.refuse_sums(list(values.values()), target)

    used = _without_constants([c for c in used if c is not target], target, notes)
    needed = [target] if fill_missing else sorted([target, *used], key=lambda c: c.place)
    kept = table_coding.complete_rows(needed, drop_missing or fill_missing, notes)
    y = _as_response(target, values.get(target), kept, notes)
    predictors, predictor_values = [], []
    for column in used:
        if column in coded:
            predictor, places = _factor(column, kept, roles.get(column) == "factors", notes)
        else:
            predictor, places = _quantity(column, values[column], kept, notes), values[column]
        if predictor.feature_names:
            predictors.append(predictor)
            predictor_values.append(places)
    if not predictors:
        raise ValueError(" ".join(["No predictor is left.", *notes[1:]]))
    if fill_missing and (where := table_coding.count_gaps([c for c in used if c in values], kept)):
        notes.append(f"Missing numbers were filled with their column's median ({where}).")

    digest, width = table_layout.digest(content), table.columns[-1].place + 1
    encoder = Encoder(predictors, options, digest, table.separator, marks, width, target.place)
    names = encoder.feature_names
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"X would have two columns named {repeated[0]!r}. Rename one of them.")
    return Dataset(
        table_coding.matrix_of(predictors, predictor_values, kept),
        y,
        names,
        "\n".join(notes),
        groups=tuple(p.name for p in predictors for _ in p.feature_names),
        table=_original_rows(table, values, kept),
        _encoder=encoder,
    )


def _is_place(name: object) -> bool:
    return isinstance(name, numbers.Integral) and not isinstance(name, bool)


def _roles(
    columns: list[Column], wanted: Any, response: Any, drop: Any, factors: Any, numeric: Any
) -> tuple[Roles, dict[Column, None] | None]:
    """For each column that the caller named, the argument that names it; and those wanted."""
    by_key: dict[str, list[Column]] = {}
    for column in columns:
        by_key.setdefault(key(column.name), []).append(column)

    def named(argument: str, given: Any) -> list[Column]:
        return [c for name in listed(given) for c in _named(argument, name, columns, by_key)]

    roles: Roles = {}
    arguments = {"drop": drop, "response": response, "factors": factors, "numeric": numeric}
    for argument, given in arguments.items():
        found = named(argument, given)
        if argument == "response" and len(found) > 1:
            found = [column for column in found if column not in roles] or found
            _refuse_repeated_names(found)
        for column in found:
            if roles.setdefault(column, argument) != argument:
                raise ValueError(
                    f"{column.name!r} is in {roles[column]} and in {argument}. Choose."
                )
    chosen = None if wanted is None else dict.fromkeys(named("columns", wanted))
    for column in chosen or ():
        if roles.get(column) in ("response", "drop") and len(by_key[key(column.name)]) == 1:
            raise ValueError(f"{column.name!r} is in {roles[column]} and in columns. Choose.")
    return roles, chosen


def _named(
    argument: str, name: Any, columns: list[Column], by_key: dict[str, list[Column]]
) -> list[Column]:
    """The columns that a name, a place, or a letter as in "column C" stands for."""
    text, has_header = tidy(str(name)), columns[0].options.header
    if not has_header and (_is_place(name) or text.isdecimal()):
        if -len(columns) <= int(name) < len(columns):
            return [columns[int(name)]]
    elif found := by_key.get(key(text)) or [c for c in columns if key(c.by_letter) == key(text)]:
        found = [column for column in found if column.name == text] or found
        if len(matches := sorted({column.name for column in found})) > 1:
            raise ValueError(f"{argument} could mean any of {matches}. Spell it exactly.")
        return found
    if not has_header:
        raise ValueError(
            f"{argument} names {name!r}. With header=False, give a place from 0 to "
            f"{len(columns) - 1}."
        )
    error = unknown_name(argument, text, [column.name for column in columns])
    if columns[0].address is None and text in columns[0].words:
        raise ValueError(f"{error} {TRANSPOSED}")
    raise error


def _refuse_repeated_names(columns: list[Column]) -> None:
    counts = Counter(column.name for column in columns)
    if repeated := [name for name in counts if counts[name] > 1]:
        seen: dict[str, Column] = {}
        later = [c.by_letter for c in columns if seen.setdefault(c.name, c) is not c]
        raise ValueError(
            f"The header has two columns named {repeated[0]!r}. Rename one of them, or name in "
            f"drop {repeated} to leave all such columns out, or {later} to keep the first."
        )


def _refuse_names_as_response(target: Column, table: Table) -> None:
    """A file with its variables in rows seems to have a response whose every value differs."""
    n_rows = len(target.rows)
    if target is table.columns[0] and target.is_text and len(target.counts) == n_rows > 2:
        raise ValueError(
            f"The response {target.name!r} has a different word in each row, such as "
            f"{target.words[0]!r}. It needs plain numbers, or exactly two classes. {TRANSPOSED}"
        )


def _is_factor(column: Column, role: str | None) -> bool:
    if role == "response":
        return column.is_text
    return role == "factors" or (role != "numeric" and (column.is_text or column.is_category))


def _columns_to_use(
    table: Table, roles: Roles, chosen: dict[Column, None] | None, notes: list[str]
) -> list[Column]:
    """The response and the predictors."""
    candidates = table.columns
    if chosen is not None:
        candidates = list(chosen | {c: None for c in roles if roles[c] == "response"})
    candidates = [column for column in candidates if roles.get(column) != "drop"]
    _refuse_repeated_names(candidates)
    empty = [column for column in candidates if column.gaps.all()]
    if empty and (not empty[0].options.fill_missing or "response" in map(roles.get, empty)):
        raise ValueError(
            f"The column {empty[0].name!r} has no values. Name in drop "
            f"{[column.name for column in empty]}."
        )
    used, first = [], table.columns[0]
    for column in candidates:
        table_cells.require_results(column)
        if column.gaps.all():
            notes.append(f"Left out: {column.name!r}, which has no values.")
            continue
        is_named = column in roles or (chosen and not column.words)
        reason = not is_named and table_cells.reason_to_leave_out(column, column is first)
        if not reason:
            used.append(column)
        elif chosen:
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
        cells = column.cells[complete if only_drops else ~column.gaps]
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
        _report_gap_code(column, values[kept], notes)
        return values[kept]
    table_cells.as_levels(column, declared=False)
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
    if present[0] in GAP_CODES:
        _report_gap_code(column, present, notes)
    median = present[(len(present) - 1) // 2] / 2 + present[len(present) // 2] / 2
    return Predictor(column.name, column.place, median=float(median))


def _report_gap_code(column: Column, values: Vector, notes: list[str]) -> None:
    low = values.min()
    if low in GAP_CODES and (values[values > low] >= 0).all():
        _report_likely_gaps(column, [spelled(float(low))], "a number", notes)


def _report_likely_gaps(column: Column, marks: list[str], kind: str, notes: list[str]) -> None:
    notes.append(
        f"{marks[0]!r} in {column.name!r} was read as {kind}, but it likely marks a missing value. "
        f"If so, pass {column.options.marking(marks)}."
    )


def _factor(
    column: Column, kept: Mask, declared: bool, notes: list[str]
) -> tuple[Predictor, np.ndarray]:
    """The factor, and each cell's place among its levels. What is missing is not the baseline."""
    level_of = table_cells.as_levels(column, declared=declared or column.is_category)
    levels = sorted({level_of[cell] for cell in set(column.cells[kept & ~column.gaps].tolist())})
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
    place_of = {level: k for k, level in enumerate(levels)}
    places = {cell: place_of.get(level, -1) for cell, level in level_of.items()}
    predictor = Predictor(name, column.place, tuple(levels))
    return predictor, column.mapped(places, place_of.get(GAP_LEVEL, -1), int)


def _original_rows(table: Table, numbers: dict[Column, Vector], kept: Mask) -> "pd.DataFrame":
    """The kept rows with all their columns. Nothing is filled, and whole numbers are integers."""
    from lassokit.core.frames import PlainFrame

    if table.frame is not None:
        return PlainFrame(table_frames.with_index(table.frame)[kept].reset_index(drop=True))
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
