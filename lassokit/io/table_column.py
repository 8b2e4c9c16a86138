"""A column of a user's table, the options that it is read with, and how its cells are written."""

import datetime
import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import filterfalse
from numbers import Real
from typing import Any

import numpy as np

from lassokit.core import checks
from lassokit.core.types import Indices, Mask, Vector

Cell = str | float  # a file of text holds only str; an empty cell is ""

MISSING = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null")
HOUR = datetime.timedelta(hours=1)
INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")
EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a fraction or over a thousand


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


def tidy(text: str) -> str:
    """Without stray spaces and invisible characters, and with one spelling for each accent."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text))
    return " ".join(text.split())


def spelled(cell: Cell) -> str:
    """A cell as text. A whole number has no point."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def key(name: Cell) -> str:
    """What is left of a name when case, spaces and underscores do not count."""
    return tidy(spelled(name)).replace(" ", "").replace("_", "").strip("'").casefold()


def no_such_column(name: str, names: Sequence[str]) -> str:
    nearest = ", ".join(repr(other[:40]) for other in difflib.get_close_matches(name, names, 10, 0))
    return f"{name!r}, which is not a column. The nearest are {nearest}."


def letter_of(place: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    return (letter_of(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def cell_of(value: object) -> Cell:
    """A value from a workbook or a DataFrame. A duration counts hours."""
    if isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return value / HOUR
    return "" if value is None else tidy(str(value))


def as_cells(cells: Iterable[Cell]) -> np.ndarray:
    """A column's array. It is plain if the cells are numbers or empty."""
    array = np.array(list(cells), dtype=object)
    if any(isinstance(cell, str) and cell for cell in array):
        return array
    return np.where(array == "", np.nan, array).astype(float)


def listed(values: Any) -> list:
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


@dataclass
class Options:
    """The arguments that `read_table` and `Dataset.encode` share."""

    header: bool
    transpose: bool
    drop_missing: bool
    fill_missing: bool
    missing_values: Any
    skip_rows: Any
    sheet: str | None
    decimal: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        for name in "header", "transpose", "drop_missing", "fill_missing":
            setattr(self, name, checks.as_flag(name, getattr(self, name)))
        if self.drop_missing and self.fill_missing:
            raise ValueError("drop_missing and fill_missing are both True. Choose one.")
        if self.decimal is not None:
            checks.as_choice("decimal", self.decimal, [".", ","])
        self.missing_values = [tidy(str(value)) for value in listed(self.missing_values)]
        self.skip_rows = [checks.as_count("each of skip_rows", k) for k in listed(self.skip_rows)]

    @cached_property
    def absent_numbers(self) -> list[float]:
        return [float(text) for text in self.missing_values if re.fullmatch(r"-?\d+(\.\d*)?", text)]

    @cached_property
    def absent(self) -> set[Cell]:
        """The marks of a missing value. One such as -999 counts as text and as a number."""
        numbers = self.absent_numbers
        padded = {f"{x:.{d}f}" for x in numbers for d in range(9) if round(x, d) == x}
        with_commas = {text.replace(".", ",") for text in padded}
        return {"", *self.missing_values, *numbers, *padded, *with_commas}

    def skipping(self, rows: Any) -> str:
        """The argument that skips these rows too, for a message."""
        return f"skip_rows={sorted({*self.skip_rows, *map(int, rows)})}"

    def marking(self, words: list[str]) -> str:
        """The arguments that take these words for missing values too, for a message."""
        argument = f"missing_values={list(dict.fromkeys([*self.missing_values, *words]))}"
        decided = self.drop_missing or self.fill_missing
        return argument if decided else f"{argument} with fill_missing=True or drop_missing=True"


@dataclass(eq=False)
class Column:
    """``cells`` holds plain numbers, with NaN where they are missing, or else objects."""

    name: str  # "column C" if the header gives it none
    place: int
    cells: np.ndarray
    rows: Indices  # as an editor or a spreadsheet counts, from 1
    options: Options
    parsed_with: str = ""  # the decimal mark, if plain numbers showed one
    is_category: bool = False  # its file says that it is a factor
    in_file: bool = True  # so that its cells have addresses, such as C7
    file_row: int = 0  # where it stood in a transposed file
    role: str = ""  # the argument of read_table that names it, such as "drop"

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
    def present(self) -> np.ndarray:
        return self.cells[~self.gaps] if self.gaps.any() else self.cells

    @cached_property
    def counts(self) -> Counter[Cell]:
        """How often each value occurs. Missing values are not counted."""
        return Counter(self.present.tolist())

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

    def at(self, k: int) -> str:
        """The start of a message about its cell k."""
        cell, row = self.cells.item(k), int(self.rows[k])
        shown = f"holds {spelled(cell)[:40]!r}" if cell == cell and cell != "" else "has no value"
        if not self.in_file:
            return f"Row {row} of {self.name!r} {shown}"
        j, i = (row - 1, self.file_row) if self.file_row else (self.place, row)
        return f"Cell {letter_of(j)}{i} (row {row} of {self.name!r}) {shown}"

    def first(self, cells: Iterable[Cell]) -> int:
        """Where the first of these cells is."""
        wanted = set(cells)
        return next(k for k, cell in enumerate(self.cells.tolist()) if cell in wanted)

    def error(self, cells: Iterable[Cell], problem: str) -> ValueError:
        """An error that points to the first of these cells."""
        return ValueError(f"{self.at(self.first(cells))}, {problem}")

    def numbers(self, usual_marks: Collection[str]) -> Vector:
        """Its values, with NaN for gaps. The rest of the file suggests the usual decimal marks."""
        if self.is_plain:
            values = np.where(self.gaps, np.nan, self.cells) if self.gaps.any() else self.cells
        else:
            texts = [cell for cell in self.counts if isinstance(cell, str)]
            mark = self.options.decimal or self._decimal_mark(texts, usual_marks)
            if misfits := list(filterfalse(NUMBER[mark].fullmatch, texts)):
                raise self.error(misfits, f"but the decimal mark is {mark!r}. Correct the cell.")
            plain = str.maketrans({"−": "-"} | dict.fromkeys(".,'’ ", "") | {mark: "."})
            parsed: dict[Cell, str] = dict(zip(texts, "\n".join(texts).translate(plain).split()))
            cells = np.where(self.gaps, np.nan, self.cells)
            values = np.array([float(parsed.get(cell, cell)) for cell in cells])
        if np.isinf(values).any():
            raise self.error(self.cells[np.isinf(values)], "too large a number. Correct the cell.")
        return values

    def _decimal_mark(self, texts: list[str], usual: Collection[str]) -> str:
        """Its own cells decide. Nothing is read as thousands on a guess."""
        if len(self.marks) == 2:  # the rarer one will be refused
            return max(".,", key=lambda mark: sum(self.counts[t] for t in texts if mark in t))
        marks = self.marks or usual
        mark = min(marks) if len(marks) == 1 else ""
        doubtful = {t for t in texts if not (mark and mark in t) and EITHER.fullmatch(t)}
        other = OTHER_MARK[mark or ","]
        if doubtful and not (self.marks and any(other in t for t in set(texts) - doubtful)):
            raise ValueError(
                f"{self.at(self.first(doubtful))}, whose mark may set off decimals or thousands. "
                "Say which is the decimal mark: pass decimal='.' or decimal=','."
            )
        return mark or "."
