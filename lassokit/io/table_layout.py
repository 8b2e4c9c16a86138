"""From a file or a DataFrame to named columns, without the titles, footnotes and margins."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from lassokit.core.types import Indices
from lassokit.io import table_files, table_header
from lassokit.io.table_column import (
    HOUR,
    Cell,
    Column,
    Options,
    as_cells,
    cell_of,
    is_number,
    key,
    letter_of,
    no_such_column,
    shows_mark,
    spelled,
    tidy,
)
from lassokit.io.table_header import extent, find_header, n_filled
from lassokit.io.table_text import BLANKS, Rows, TextGrid, head_of
from lassokit.io.table_workbook import NO_RESULT, UNSAVED, SheetGrid, sheets_of

if TYPE_CHECKING:
    import pandas as pd

Grid = TextGrid | SheetGrid
NO_NAME = re.compile(r"|Unnamed: \d+(\.\d+)?|\.\.\.\d+")  # as pandas and readr write it
PROSE = re.compile(r"[#*`†]|\w+:\s|(\S+ ){3}")
NO_HEADER = "If the file has no header, pass header=False"
BY_PLACE = ", and give the response by its place, from 0."
TRANSPOSED = "If each variable is a row of the file, pass transpose=True."


@dataclass
class Table:
    columns: list[Column]
    separator: str | None = None
    frame: "pd.DataFrame | None" = None  # its rows as they came, if they came with types

    @cached_property
    def _by_key(self) -> dict[str, list[Column]]:
        by_key: dict[str, list[Column]] = {}
        for column in self.columns:
            by_key.setdefault(key(column.name), []).append(column)
        return by_key

    def named(self, name: str) -> list[Column]:
        """The columns of exactly this name, or else those whose names have the same `key`."""
        found = self._by_key.get(key(name), [])
        return [column for column in found if column.name == name] or found

    def usual_marks(self, used: list[Column]) -> set[str]:
        """The decimal marks that the cells show, or that go with the separator."""
        shown = {mark for column in used for mark in column.marks}
        has_points = self.separator in (",", BLANKS) or self.frame is not None
        return shown or ({"."} if has_points else set())


def table_of(
    content: Any,
    options: Options,
    notes: list[str],
    wanted: list[str],
    as_text: Collection[str],
    *,
    is_new: bool = False,
) -> Table:
    """The table whose header holds the wanted names: the response, or for new rows the predictors.

    The columns named in ``as_text`` keep their numbers as they were written.
    """
    sheet = options.sheet
    if isinstance(content, bytes):
        content, sheet = table_files.unpacked(content, sheet, notes)
        content = table_files.as_frame(content)
    grid: Grid
    if isinstance(content, bytes) and content.startswith(table_files.ZIP):
        grid = _sheet_with(wanted, sheets_of(content), sheet, options, notes)
    elif sheet is not None:
        raise ValueError("sheet is given, but the file is not a workbook. Leave it out.")
    elif isinstance(content, bytes | str):
        if isinstance(content, bytes):
            content = table_files.decode(content, options.encoding, notes)
        in_a_row = wanted if options.header and not options.transpose else []
        grid = TextGrid(*table_header.split_lines(content, in_a_row))
    else:
        return _table_of_frame(content, options, notes)
    if not len(grid.numbers):
        raise ValueError("The file is empty: it has only blank rows.")

    grid, lines = _turned(grid, notes) if options.transpose else (grid, [])
    head = head_of(grid.rows())
    if not is_new and max(map(n_filled, head), default=0) < 2:
        raise ValueError(
            "The file has a single column. Separate columns by commas, semicolons, tabs or blanks."
        )
    if options.header:
        k = _header_row(grid, head, wanted, is_new, options)
        notes += [f"The header is row {grid.numbers[k]}. What is above it was skipped."] * (k > 0)
        body = _body(grid, k + 1, n_filled(head[k]) > 1, options, notes)
        header = _fitted([spelled(cell) for cell in head[k]], grid, body)
    else:
        k = next((k for k, cells in enumerate(head) if not _is_prose(cells, grid)), 0)
        notes += [f"What is above row {grid.numbers[k]} was skipped."] * (k > 0)
        body = _body(grid, k, True, options, notes)
        header = [f"x{j}" for j in range(np.bincount(grid.widths[body]).argmax())]
    columns = _columns(grid, header, body, options, as_text)
    for column in columns if lines else []:
        column.file_row = lines[column.place]
    while not is_new and not options.header and len(columns) > 1 and columns[-1].gaps.all():
        columns.pop()  # each row ends in a separator
    return Table(columns, grid.separator)


def _table_of_frame(frame: "pd.DataFrame", options: Options, notes: list[str]) -> Table:
    if options.transpose:  # the names are its index, or else its first column
        if options.header and frame.index.dtype.kind == "i" and frame.shape[1]:
            frame = frame.set_index(frame.columns[0])
        frame = frame.T.infer_objects()
    if frame.empty:
        raise ValueError(f"The table is empty, of shape {frame.shape}. Pass at least one row.")
    rows = np.arange(1, len(frame) + 1)
    kept = _not_skipped(rows, options, notes)
    frame, rows, columns = frame[kept], rows[kept], []
    for j, (label, series) in enumerate(frame.items()):
        label = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        name = _name(tidy(label), j) if options.header else f"x{j}"
        # Stata and SPSS may label only some values of a quantity, such as 99 for "refused".
        is_factor = (
            series.dtype.name == "category" and len(set(map(type, series.dropna().unique()))) == 1
        )
        columns.append(
            Column(name, j, _cells_of(series), rows, options, in_file=False, is_category=is_factor)
        )
        notes += [f"{name!r} is a duration, in hours."] if series.dtype.kind == "m" else []
    return Table(columns, frame=frame)


def _cells_of(series: "pd.Series") -> np.ndarray:
    if series.dtype.kind in "iufm":
        return (series / HOUR if series.dtype.kind == "m" else series).to_numpy(
            float, na_value=np.nan
        )
    try:
        codes, distinct = series.factorize()
    except TypeError:  # lists, for example
        codes, distinct = series.map(str).factorize()
    return as_cells([*map(cell_of, distinct), ""])[codes]


def with_index(frame: "pd.DataFrame") -> "pd.DataFrame":
    """With an index that identifies the rows as further columns, after the others."""
    if frame.index.names == [None] and frame.index.equals(frame.reset_index(drop=True).index):
        return frame.reset_index(drop=True)
    wide = frame.reset_index(allow_duplicates=True)
    levels = frame.index.nlevels
    fresh = [j for j in range(levels) if wide.columns[j] not in frame.columns]
    return wide.iloc[:, [*range(levels, wide.shape[1]), *fresh]]


def _sheet_with(
    wanted: Sequence[str],
    sheets: dict[str, SheetGrid],
    sheet: str | None,
    options: Options,
    notes: list[str],
) -> SheetGrid:
    if sheet is not None:
        names = [name for name in sheets if key(name) == key(str(sheet))]
        if not names:
            raise ValueError(f"sheet is {sheet!r}. Use one of {', '.join(map(repr, sheets))}.")
        chosen = sheet if sheet in names else names[0]
    else:
        scores = {name: find_header(head_of(sheets[name].rows()), wanted)[0] for name in sheets}
        chosen = max(scores, key=lambda name: (scores[name][1] > 1, scores[name]))
        names = [
            name for name, (n, width) in scores.items() if n >= scores[chosen][0] and width > 1
        ]
        if len(names) > 1 and (scores[chosen][0] or options.transpose or not options.header):
            each = f"a column {wanted[0]!r}" if scores[chosen][0] else "a table"
            raise ValueError(
                f"The sheets {', '.join(map(repr, names))} each have {each}. "
                f"Choose one, as in sheet={names[0]!r}."
            )
        if len(sheets) > 1:
            notes.append(f"The table is on the sheet {chosen!r}.")
    notes += sheets[chosen].notes
    return sheets[chosen]


def _turned(grid: Grid, notes: list[str]) -> tuple[Grid, list[int]]:
    """The grid with its rows as columns, and the rows of the file that they were."""
    table_files.require_at_most(len(grid.numbers), table_files.MAX_COLUMNS, "variables")
    table_files.require_at_most(grid.widths.sum(), table_files.MAX_CELLS, "cells to transpose")
    rows = dict(zip(grid.numbers.tolist(), grid.rows()))
    width = np.bincount(grid.widths).argmax()
    for number in [number for number, cells in rows.items() if _is_prose(cells, grid)]:
        notes.append(f"Row {number} is a title or a footnote, and was skipped.")
        del rows[number]
    while len(rows) > 1 and n_filled(rows[next(iter(rows))]) == 1:
        del rows[next(iter(rows))]  # a short title
    numbers = list(rows)
    if rows and len(rows[numbers[0]]) == width - 1:
        rows[numbers[0]].insert(0, "")  # R writes no field above its row names
    for number, cells in rows.items():
        if len(cells) < width or extent(cells) > width:
            raise ValueError(
                f"Row {number} has {len(cells)} cells, but most rows have {width}. Correct it."
            )
    return grid.like(zip(*rows.values())), numbers


def _header_row(grid: Grid, head: Rows, wanted: list[str], is_new: bool, options: Options) -> int:
    """Which row of the head is the header. If none is, the error says what the file seems to be."""
    name, ((found, _), k) = wanted[0], find_header(head, wanted)
    if found and (is_new or not table_header.is_false_header(head, k, name)):
        if UNSAVED in head[k]:
            raise ValueError(f"Row {grid.numbers[k]} holds {NO_RESULT}")
        return k
    k = find_header(head, [])[1]
    start = "The new rows need" if is_new else "response names"
    no_header = NO_HEADER + ("." if is_new else BY_PLACE)
    rows = grid.rows(slice(table_files.MAX_COLUMNS))
    starts = Counter(key(next(filter(None, cells[:2]), "")) for cells in rows)
    if starts[key(name)] == 1 and len(starts) > starts.total() / 2:
        remedy = "Leave transpose out." if options.transpose else TRANSPOSED
        raise ValueError(f"{start} {name!r}, which starts a row and is not a column. {remedy}")
    if table_header.looks_like_data(head, k):
        raise ValueError(
            f"{start} {name!r}, but row {grid.numbers[k]} looks like data, not like names. "
            + no_header
        )
    names = [spelled(cell) for cell in head[k] if cell != ""]
    remedy = f" {no_header}" if found or any(map(is_number, names)) else ""
    raise ValueError(f"{start} {no_such_column(name, names)}{remedy}")


def _not_skipped(rows: Indices, options: Options, notes: list[str]) -> np.ndarray:
    kept = ~np.isin(rows, options.skip_rows)
    if not kept.all():
        notes.append(f"Skipped on request: {np.sum(~kept)} of the rows.")
    if len(rows) and not kept.any():
        raise ValueError("skip_rows leaves no data. Skip fewer rows.")
    return kept


def _body(grid: Grid, start: int, has_notes: bool, options: Options, notes: list[str]) -> Indices:
    """Which rows of the grid are data."""
    body = start + np.flatnonzero(_not_skipped(grid.numbers[start:], options, notes))
    while has_notes and len(body) and _is_prose(next(grid.rows(body[-1:])), grid):
        notes.append(f"Row {grid.numbers[body[-1]]} is a footnote, and was skipped.")
        body = body[:-1]
    if not len(body):
        row = grid.numbers[max(start - 1, 0)]
        raise ValueError(f"The file has a header in row {row}, but no data below it.")
    return body


def _is_prose(cells: list[Cell], grid: Grid) -> bool:
    """A lone cell of prose. A lone word or number is a row with missing values."""
    filled = [spelled(cell) for cell in cells if cell != ""]
    is_cut = grid.separator == BLANKS and len(cells) != grid.widths[len(grid.widths) // 2]
    if is_cut and (re.match(r"[#*]|\w+:$", str(cells[0])) or not any(map(is_number, filled))):
        filled = [" ".join(filled)]
    return len(filled) == 1 and PROSE.match(filled[0]) is not None


def _fitted(header: list[str], grid: Grid, body: Indices) -> list[str]:
    """Without quotes or NumPy's "#", and with the field that R omits above its row names."""
    widths = grid.widths[body]
    if grid.separator == BLANKS and all(re.fullmatch("'.+'", name) for name in header):
        header = [name[1:-1] for name in header]
    if header[0] == "#" and grid.separator == BLANKS and (widths == len(header) - 1).all():
        return header[1:]
    if not isinstance(grid, TextGrid) or (widths != len(header) + 1).any():
        return header
    head = head_of(grid.rows(body))
    names = [str(cells[0]) for cells in head]
    if len(set(names)) < len(head) or all(cells[-1] == "" for cells in head):
        return header
    counts_rows = len(names) > 2 and names == [str(k + 1) for k in range(len(names))]
    if grid.separator == "," and not counts_rows and not grid.records[body[0]].startswith('"'):
        # An unquoted decimal comma would also give one more cell, and two whole numbers in a row.
        whole = [all(re.fullmatch(r"-?\d+", str(c)) for c in cells) for cells in zip(*head)]
        has_points = any(shows_mark(cells, ".") for cells in head)
        if any(map(all, itertools.pairwise(whole))) and not has_points:
            return header
    return ["", *header]


def _name(text: str, place: int) -> str:
    return f"column {letter_of(place)}" if NO_NAME.fullmatch(text) else text


def _columns(
    grid: Grid, header: list[str], body: Indices, options: Options, as_text: Collection[str]
) -> list[Column]:
    """Cut the rows into columns, unless one of them does not fit under the header."""
    rows, widths, keys = grid.numbers[body], grid.widths[body], set(map(key, as_text))
    misfits = widths < extent(header)
    if not misfits.any():
        places = [j for j, name in enumerate(header) if keys and key(name) in keys]
        read = grid.read(body, options, [*places, *range(len(header), widths.max())])
        for cells, _ in read[len(header) :]:
            misfits |= cells != ""
    if misfits.any():
        k, others = misfits.argmax(), "the header has" if options.header else "most rows have"
        mark = "blank" if grid.separator == BLANKS else repr(grid.separator)
        remedy = f" If it is not data, pass {options.skipping(rows[misfits])}."
        if misfits.all() and (widths == len(header) + 1).all():
            remedy = f" If the rows start with their names, put a {mark} before the header."
        elif misfits.all() and options.header:
            skipping = options.skipping(grid.numbers[: body[0]])
            remedy = f" If the columns have no names, pass header=False and {skipping}."
        elif misfits.sum() > 20:
            remedy = ""
        raise ValueError(
            f"Row {rows[k]} has {widths[k]} cells, but {others} {len(header)}. Look for a lost or "
            f"extra {mark}: a cell that holds one needs quotation marks.{remedy}"
        )
    columns = [
        Column(_name(name, j), j, cells, rows, options, mark)
        for j, (name, (cells, mark)) in enumerate(zip(header, read))
    ]
    return [column for column in columns if header[column.place] or not column.gaps.all()]
