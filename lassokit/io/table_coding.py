"""How a table's columns become X. The training rows and new rows are coded by the same function."""

import hashlib
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lassokit.core.alerts import warn
from lassokit.core.types import Indices, Mask, Matrix, Names, Vector
from lassokit.io import table_cells, table_files
from lassokit.io.dummies import require_room
from lassokit.io.table_column import Cell, Column, Options, key, no_such_column, spelled
from lassokit.io.table_layout import Table, table_of, with_index

if TYPE_CHECKING:
    import pandas as pd

GAP_LEVEL = "missing"


class Predictor(NamedTuple):
    name: str
    place: int
    levels: tuple[Cell, ...] = ()  # of a factor, from the baseline on
    median: float = np.nan  # of a number

    @property
    def feature_names(self) -> list[str]:
        dummies = [f"{self.name}={spelled(level)}" for level in self.levels[1:]]
        return dummies if self.levels else [self.name]


def matrix_of(
    columns: dict[Column, Predictor], numbers: dict[Column, Vector], kept: Mask, notes: list[str]
) -> Matrix:
    """X for the kept rows: numbers with their gaps filled, and dummies for the factors."""
    n_rows, j, predictors = int(kept.sum()), 0, columns.values()
    require_room({p.name: len(p.levels) for p in predictors if p.levels}, n_rows, "name in drop")
    X = np.zeros((n_rows, sum(len(p.feature_names) for p in predictors)), order="F")
    for column, predictor in columns.items():
        if predictor.levels:
            places = _places(column, predictor.levels, kept, notes)
            rows = np.flatnonzero(places > 0)
            X[rows, j + places[rows] - 1] = 1
        else:
            X[:, j] = np.where(column.gaps, predictor.median, numbers[column])[kept]
        j += len(predictor.feature_names)
    return X


def _loosely(level: Cell) -> Cell:
    """What is left of a level when case does not count, nor how a number is written."""
    text = spelled(level).casefold()
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d{1,15}([.,]\d+)?", text) else text


def _places(column: Column, levels: tuple[Cell, ...], kept: Mask, notes: list[str]) -> Indices:
    """Each kept cell's place among the levels, or -1 if it is none of them."""
    exact = {spelled(level): k for k, level in enumerate(levels)}
    counts = Counter(map(_loosely, levels))
    loose = {_loosely(level): k for k, level in enumerate(levels) if counts[_loosely(level)] == 1}
    found = {c: exact.get(spelled(c), loose.get(_loosely(c), -1)) for c in column.counts}
    found[GAP_LEVEL] = exact.get(GAP_LEVEL, -1)
    cells = np.where(column.gaps, GAP_LEVEL, column.cells.astype(object))[kept]
    places = np.array([found[cell] for cell in cells])
    if unseen := [*dict.fromkeys(map(spelled, cells[places < 0]))]:
        notes.append(
            f"In {np.sum(places < 0)} of {len(cells)} rows, {column.name!r} has a level that the "
            f"training rows did not have: {', '.join(repr(name[:40]) for name in unseen[:5])}"
            f"{', ...' * (len(unseen) > 5)}. It is coded as the baseline, {spelled(levels[0])!r}."
        )
    return places


def count_gaps(columns: list[Column], kept: Mask | slice = slice(None)) -> str:
    counts = Counter({column.name: np.count_nonzero(column.gaps[kept]) for column in columns})
    worst = [f"{count} in {name!r}" for name, count in counts.most_common(6) if count]
    return ", ".join(worst[:5] + ["..."] * (len(worst) > 5))


def complete_rows(columns: list[Column], may_drop: bool, notes: list[str]) -> Mask:
    """The rows in which none of these columns has a missing value."""
    complete = ~np.any([column.gaps for column in columns], axis=0)
    if complete.all():
        return complete
    where, rows = count_gaps(columns), f"{np.sum(~complete)} of {len(complete)} rows"
    if not complete.any():
        raise ValueError(
            f"Every row has a missing value ({where}). Pass fill_missing=True, or name some "
            "columns in drop."
        )
    if not may_drop:
        k = int(complete.argmin())
        column = next(column for column in columns if column.gaps[k])
        is_word = column.is_text and column.cells[k] != ""  # NA may be North America
        raise ValueError(
            f"Values are missing in {rows} ({where}). {column.at(k)}"
            f"{' (if that is a level, pass missing_values without it)' * is_word}. Pass "
            "fill_missing=True to fill them in or drop_missing=True to lose the rows, or name the "
            "columns in drop."
        )
    notes.append(f"Dropped for missing values: {rows} ({where}).")
    return complete


def digest(content: Any) -> str:
    """What tells a file from any other. It is empty for a DataFrame."""
    content = content.encode(errors="replace") if isinstance(content, str) else content
    return hashlib.sha256(content).hexdigest() if isinstance(content, bytes) else ""


@dataclass(frozen=True)
class Encoder:
    """What `Dataset.encode` calls. It holds no data but names, levels and medians."""

    predictors: list[Predictor]
    options: Options
    digest: str  # of the training file, as are the rest
    separator: str | None
    marks: set[str]
    n_columns: int
    response_place: int

    @property
    def feature_names(self) -> Names:
        return tuple(name for predictor in self.predictors for name in predictor.feature_names)

    @table_files.one_thread_at_a_time()
    def __call__(self, rows: Any, given: dict[str, Any]) -> "pd.DataFrame":
        notes: list[str] = []
        try:
            frame = self._code(table_files.load(rows), given, notes)
        except ValueError as error:  # new rows cannot choose their columns
            no_choice = r",? [oO]r name (the|some) columns? in (factors or in drop|factors|drop)"
            raise ValueError(re.sub(no_choice, "", str(error))) from None
        for note in notes:
            warn(note)
        return frame

    def _code(self, content: Any, given: dict[str, Any], notes: list[str]) -> "pd.DataFrame":
        from lassokit.core.frames import PlainFrame

        names = [predictor.name for predictor in self.predictors]
        factors = {predictor.name for predictor in self.predictors if predictor.levels}
        is_same = bool(self.digest) and self.digest == digest(content)
        options = self._options_for(content, is_same, given)
        if hasattr(content, "columns") and not set(names).isdisjoint(content.index.names):
            content = with_index(content).set_axis(content.index)
        table = table_of(content, options, [], names, factors, is_new=True)
        used = dict(zip(self._columns_in(table, options), self.predictors))
        if len(used) < len(names):
            raise ValueError("One column of the new rows stands for two predictors. Add the other.")
        for column, predictor in used.items():
            column.role = "factors" if predictor.levels else "numeric"
            table_cells.require_results(column)
        if table.frame is None and not is_same:
            table_cells.refuse_summary_rows(table.columns)
        quantities = [column for column in used if column.role == "numeric"]
        table_cells.refuse_words(quantities, [])

        marks = table.usual_marks(list(used)) or self.marks
        if is_same or (table.separator == self.separator and marks <= self.marks):
            options.decimal = options.decimal or self.options.decimal
        kept = np.ones(len(table.columns[0].rows), bool)
        if not options.fill_missing:
            kept = complete_rows(list(used), options.drop_missing, notes)
        X = matrix_of(used, {column: column.numbers(marks) for column in quantities}, kept, notes)
        index = PlainFrame(kept).index if table.frame is None else table.frame.index
        return PlainFrame(X, index[kept], list(self.feature_names), copy=False)

    def _options_for(self, content: Any, is_same: bool, given: dict[str, Any]) -> Options:
        """The training file's options, without those that were about that file alone."""
        changes: dict[str, Any] = {}
        if not is_same:
            changes = {"skip_rows": (), "sheet": None, "decimal": None}
            if isinstance(content, bytes) and content.decode(errors="ignore").encode() == content:
                changes["encoding"] = None
        if hasattr(content, "columns"):
            labels = {key(str(label)) for label in content.columns}
            if any(key(predictor.name) in labels for predictor in self.predictors):
                changes |= {"header": True, "transpose": False}
        if given.get("fill_missing") or given.get("drop_missing"):
            changes |= {"fill_missing": False, "drop_missing": False}
        return replace(self.options, **(changes | given))

    def _columns_in(self, table: Table, options: Options) -> list[Column]:
        """The column of each predictor."""
        columns, used = table.columns, []
        if not options.header:
            if all(column.gaps.all() for column in columns[self.n_columns :]):
                columns = columns[: self.n_columns]
            if (lacking := self.n_columns - len(columns)) not in (0, 1):
                raise ValueError(
                    f"The new rows have {len(columns)} columns. With header=False they need the "
                    f"training file's {self.n_columns}, or all of those but the response."
                )
            places = [p.place - lacking * (p.place > self.response_place) for p in self.predictors]
            return [columns[place] for place in places]
        for name, place, *_ in self.predictors:
            found = table.named(name)
            if len(found) > 1 and columns[-1].place + 1 == self.n_columns:
                found = [column for column in found if column.place == place] or found
            if not found:
                raise ValueError(
                    f"The model needs {no_such_column(name, [c.name for c in columns])}"
                )
            if len(found) > 1:
                raise ValueError(f"The new rows have two columns named {name!r}. Rename one.")
            used.append(found[0])
        return used
