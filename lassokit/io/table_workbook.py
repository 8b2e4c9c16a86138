"""The sheets of an Excel workbook as grids of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np

from lassokit.core.types import Indices
from lassokit.io import table_files
from lassokit.io.table_column import Cell, Options, as_cells, cell_of, letter_of

UNSAVED = "=(a formula)"  # stands in the cell of a formula whose result was not stored
NO_RESULT = "a formula with no stored result. Open the file in a spreadsheet and save it."
# Reading a sheet row by row, openpyxl tells none of the following, so they come from its XML.
FORMULA = re.compile(rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(.*?)</(?:\w+:)?c>", re.DOTALL)
RESULT = re.compile(rb"<(?:\w+:)?[vt](?: [^>]*)?>([^<]+)")
HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)')
MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(?!\2")\d+)"')


class SheetGrid:
    """The rows of a sheet that are not blank, with the interface of a `TextGrid`."""

    separator = None

    def __init__(self, rows: dict[int, list[Cell]], notes: Iterable[str] = ()) -> None:
        width = max(map(len, rows.values()), default=0)
        self.numbers, self.notes = np.array(list(rows), int), list(notes)
        self.widths = np.full(len(rows), width)
        self._cells = np.full((len(rows), width), "", dtype=object)
        for k, cells in enumerate(rows.values()):
            self._cells[k, : len(cells)] = cells

    def rows(self, which: Any = slice(None)) -> Iterator[list[Cell]]:
        return (cells.tolist() for cells in self._cells[which])

    def like(self, rows: Iterable[Iterable[Cell]]) -> "SheetGrid":
        numbered = enumerate(map(list, rows), 1)
        return SheetGrid({k: cells for k, cells in numbered if set(cells) != {""}})

    def read(
        self, body: Indices, options: Options, as_text: Collection[int]
    ) -> list[tuple[np.ndarray, str]]:
        return [(as_cells(cells), "") for cells in self._cells[body].T]


def sheets_of(content: bytes) -> dict[str, SheetGrid]:
    """Each sheet under its name. A formula gives the value saved with it."""
    import openpyxl

    with table_files.reading("workbook"), warnings.catch_warnings():
        archive = zipfile.ZipFile(io.BytesIO(content))
        table_files.require_room_to_unpack(sum(part.file_size for part in archive.infolist()))
        # It warns of styles and extensions that it would lose on saving.
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        parts = (name for name in archive.namelist() if name.endswith("/workbook.xml"))
        stale = any(b'fullCalcOnLoad="1"' in archive.read(name) for name in parts)
        return {s.title: _grid(s, archive.read(s._worksheet_path), stale) for s in book.worksheets}


def _grid(sheet: Any, xml: bytes, stale: bool) -> SheetGrid:
    table_files.require_at_most(xml.count(b"</c>"), table_files.MAX_CELLS, "cells per sheet")
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table
    rows, width, has_durations, unsaved = {}, 0, False, _unsaved_formulas(xml, stale)
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [str(v).upper() if isinstance(v, bool) else cell_of(v) for v in values]
        has_durations = has_durations or datetime.timedelta in map(type, values)
        for place in unsaved.get(number, ()):
            cells[place] = UNSAVED
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows[number], width = cells, max(width, len(cells))
        table_files.require_at_most(len(rows) * width, table_files.MAX_CELLS, "cells per sheet")
    notes = ["Durations are in hours."] * has_durations + _hidden(xml, rows, width)
    if merged := MERGED_DOWN.search(xml):
        notes.append(f"Merged cells, such as {merged[1].decode()}, fill only their first row.")
    return SheetGrid(rows, notes)


def _attributes(tag: bytes) -> dict[str, str]:
    return dict(re.findall(r'(\w+)="([^"]*)"', tag.decode()))


def _unsaved_formulas(xml: bytes, stale: bool) -> dict[int, list[int]]:
    """For each row, the places of formulas that no spreadsheet has worked out.

    Libraries that write formulas store no result, or store 0 and mark the workbook as ``stale``.
    """
    from openpyxl.utils import coordinate_to_tuple

    if not re.search(rb"[<:]f[ >/]", xml):
        return {}
    formulas = [(_attributes(tag), RESULT.findall(rest)) for tag, rest in FORMULA.findall(xml)]
    all_zero = stale and all(result == [b"0"] for _, result in formulas)
    places: dict[int, list[int]] = {}
    for cell, result in formulas:
        if "r" in cell and (all_zero or not (result or cell.get("t") == "str")):
            row, column = coordinate_to_tuple(cell["r"])
            places.setdefault(row, []).append(column - 1)
    return places


def _hidden(xml: bytes, filled_rows: Collection[int], width: int) -> list[str]:
    rows, letters = list[str](), list[str]()
    for kind, tag in HIDDEN.findall(xml) if b"hidden=" in xml else []:
        found = _attributes(tag)
        if kind == b"col":
            letters += map(letter_of, range(int(found["min"]) - 1, min(int(found["max"]), width)))
        elif int(found.get("r", 0)) in filled_rows:
            rows.append(found["r"])
    return [
        f"Hidden {kind} are read like the others: {', '.join(names[:20])}"
        f"{', ...' * (len(names) > 20)}. To leave them out, use {argument}."
        for kind, names, argument in [("rows", rows, "skip_rows"), ("columns", letters, "drop")]
        if names
    ]
