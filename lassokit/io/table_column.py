"""A column of a user's table, and the ways in which people write a number."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lassokit.core.types import Indices, Mask
from lassokit.io.table_files import Cell, spelled
from lassokit.io.table_options import Options


def _number_pattern(point: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’]\d{{3}})+)"
    return re.compile(rf"[-+−]?({whole}([{point}]\d*)?|[{point}]\d+)([eE][-+−]?\d+)?")


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
ANY_NUMBER = re.compile("|".join(pattern.pattern for pattern in NUMBER.values()))
OTHER_MARK = {".": ",", ",": "."}


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or ANY_NUMBER.fullmatch(cell) is not None


def shows_mark(cells: Iterable[Cell], mark: str) -> bool:
    """Whether some cell can only be using this as its decimal mark."""
    own, other = NUMBER[mark].fullmatch, NUMBER[OTHER_MARK[mark]].fullmatch
    return any(isinstance(c, str) and mark in c and own(c) and not other(c) for c in cells)


def letter_of(place: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    return (letter_of(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def as_cells(cells: Iterable[Cell]) -> np.ndarray:
    """A column's array. It is plain if the cells are numbers or empty."""
    array = np.array(list(cells), dtype=object)
    if any(isinstance(cell, str) and cell for cell in array):
        return array
    return np.where(array == "", np.nan, array).astype(float)


@dataclass(eq=False)
class Column:
    """``cells`` holds plain numbers, with NaN where they are missing, or else objects."""

    name: str  # "column C" if the header gives it none
    place: int
    cells: np.ndarray
    rows: Indices  # as an editor or a spreadsheet counts, from 1
    options: Options
    address: Callable[[int, int], str] | None = None  # from a place and a row to "C7"
    parsed_with: str = ""  # the decimal mark, if plain numbers showed one
    is_category: bool = False  # its file says that it is a factor

    @property
    def is_plain(self) -> bool:
        return self.cells.dtype != object

    @property
    def by_letter(self) -> str:
        return f"column {letter_of(self.place)}"

    @cached_property
    def gaps(self) -> Mask:
        if not self.is_plain:
            return np.fromiter(map(self.options.absent.__contains__, self.cells), bool)
        marks = self.options.absent_numbers
        return np.isnan(self.cells) | np.isin(self.cells, marks) if marks else np.isnan(self.cells)

    @cached_property
    def counts(self) -> Counter[Cell]:
        """How often each value occurs. Missing values are not counted."""
        return Counter(self.cells[~self.gaps].tolist())

    @cached_property
    def words(self) -> list[str]:
        """The different values that are not numbers."""
        return [] if self.is_plain else [str(cell) for cell in self.counts if not is_number(cell)]

    @property
    def is_text(self) -> bool:
        return bool(self.words) and len(self.words) == len(self.counts)

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that its cells show."""
        if self.is_plain:
            return set(self.parsed_with)
        return {mark for mark in ".," if shows_mark(self.counts, mark)}

    def mapped(self, values: Mapping[Any, Any], gap: Any, dtype: Any) -> np.ndarray:
        """Each cell's entry in ``values``, and ``gap`` where it is missing."""
        result = np.full(len(self.cells), gap, dtype)
        result[~self.gaps] = np.fromiter(map(values.get, self.cells[~self.gaps].tolist()), dtype)
        return result

    def first(self, cells: Iterable[Cell]) -> int:
        """Where the first of these cells is."""
        wanted = set(cells)
        return next(k for k, cell in enumerate(self.cells.tolist()) if cell in wanted)

    def at(self, k: int) -> str:
        """The start of a message about its cell k."""
        cell, row = self.cells.item(k), int(self.rows[k])
        shown = f"holds {spelled(cell)[:40]!r}" if cell == cell and cell != "" else "has no value"
        if self.address is None:
            return f"Row {row} of {self.name!r} {shown}"
        return f"Cell {self.address(self.place, row)} (row {row} of {self.name!r}) {shown}"
