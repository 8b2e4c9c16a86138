"""How a table's columns became X, kept so that new rows are coded in the same way."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lassokit.core.alerts import warn
from lassokit.core.types import Indices, Mask, Matrix, Names
from lassokit.io import table_cells, table_frames, table_layout
from lassokit.io.dummies import require_room
from lassokit.io.table_column import Column
from lassokit.io.table_files import Cell, key, one_thread_at_a_time, spelled
from lassokit.io.table_header import unknown_name
from lassokit.io.table_layout import Table
from lassokit.io.table_options import Options
from lassokit.io.table_text import BLANKS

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


def matrix_of(predictors: list[Predictor], values: list[np.ndarray], kept: Mask) -> Matrix:
    """X, from each number's values and each factor's places among its levels."""
    n_rows, j = int(kept.sum()), 0
    require_room({p.name: len(p.levels) for p in predictors if p.levels}, n_rows, "name in drop")
    X = np.zeros((n_rows, sum(len(p.feature_names) for p in predictors)), order="F")
    for predictor, column in zip(predictors, values):
        column = column if n_rows == len(kept) else column[kept]
        if predictor.levels:
            rows = np.flatnonzero(column > 0)
            X[rows, j + column[rows] - 1] = 1
        else:
            X[:, j] = np.where(np.isnan(column), predictor.median, column)
        j += len(predictor.feature_names)
    return X


def usual_marks(table: Table, used: list[Column]) -> set[str]:
    """The decimal marks that the cells show, or that go with the separator."""
    shown = {mark for column in used for mark in column.marks}
    return shown or (
        {"."} if table.separator in (",", BLANKS) or table.frame is not None else shown
    )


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
        raise ValueError(
            f"Values are missing in {rows} ({where}). "
            f"{next(column for column in columns if column.gaps[k]).at(k)}. Pass "
            "fill_missing=True to fill them in or drop_missing=True to lose the rows, or name the "
            "columns in drop."
        )
    notes.append(f"Dropped for missing values: {rows} ({where}).")
    return complete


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

    @one_thread_at_a_time()
    def __call__(self, rows: Any, given: dict[str, Any]) -> "pd.DataFrame":
        from lassokit.core.frames import PlainFrame

        try:
            X, index, reports = self._code(table_layout.loaded(rows), given)
        except ValueError as error:  # new rows cannot choose their columns
            no_choice = r",? [oO]r name (the|some) columns? in (factors or in drop|factors|drop)"
            raise ValueError(re.sub(no_choice, "", str(error))) from None
        for report in reports:
            warn(report)
        return PlainFrame(X, index, list(self.feature_names), copy=False)

    def _code(self, content: Any, given: dict[str, Any]) -> tuple[Matrix, Any, list[str]]:
        import pandas as pd

        options, reports = self._options_for(content, given), list[str]()
        names = [predictor.name for predictor in self.predictors]
        coded = {predictor.name for predictor in self.predictors if predictor.levels}
        if isinstance(content, pd.DataFrame) and not set(names).isdisjoint(content.index.names):
            content = table_frames.with_index(content).set_axis(content.index)
        table = table_layout.table_of(content, options, [], names=names, as_text=coded)
        used = self._columns_in(table.columns, options)
        is_same = self.digest and self.digest == table_layout.digest(content)
        if table.frame is None and not is_same:
            table_cells.refuse_summary_rows(table.columns, coded)
        for column in used:
            table_cells.require_results(column)
        quantities = [c for c, p in zip(used, self.predictors) if not p.levels]
        table_cells.refuse_words(quantities, [])

        marks = usual_marks(table, used) or self.marks
        if is_same or (table.separator == self.separator and marks <= self.marks):
            options.decimal = options.decimal or self.options.decimal
        kept = np.ones(len(used[0].rows), bool)
        if not options.fill_missing:
            kept = complete_rows(used, options.drop_missing, reports)
        values = [
            _places(column, predictor.levels, kept, reports)
            if predictor.levels
            else table_cells.as_numbers(column, marks)
            for column, predictor in zip(used, self.predictors)
        ]
        index = pd.RangeIndex(len(kept)) if table.frame is None else table.frame.index
        return matrix_of(self.predictors, values, kept), index[kept], reports

    def _options_for(self, content: Any, given: dict[str, Any]) -> Options:
        """The training file's options, without those that were about that file alone."""
        changes: dict[str, Any] = {}
        if not self.digest or self.digest != table_layout.digest(content):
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

    def _columns_in(self, columns: list[Column], options: Options) -> list[Column]:
        """The column of each predictor."""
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
        by_key: dict[str, list[Column]] = {}
        for column in columns:
            by_key.setdefault(key(column.name), []).append(column)
        used = []
        for name, place, *_ in self.predictors:
            found = by_key.get(key(name), [])
            found = [column for column in found if column.name == name] or found
            if len(found) > 1 and columns[-1].place + 1 == self.n_columns:
                found = [column for column in found if column.place == place] or found
            if not found:
                raise unknown_name("The model", name, [column.name for column in columns])
            if len(found) > 1:
                raise ValueError(f"The new rows have two columns named {name!r}. Rename one.")
            used.append(found[0])
        return used


def _loosely(level: Cell) -> Cell:
    """What is left of a level when case does not count, nor how a number is written."""
    text = spelled(level).casefold()
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d{1,15}([.,]\d+)?", text) else text


def _places(column: Column, levels: tuple[Cell, ...], kept: Mask, reports: list[str]) -> Indices:
    """Each cell's place among the levels, or -1 if it is none of them."""
    exact = {spelled(level): k for k, level in enumerate(levels)}
    counts = Counter(map(_loosely, levels))
    loose = {_loosely(level): k for k, level in enumerate(levels) if counts[_loosely(level)] == 1}
    found = {c: exact.get(spelled(c), loose.get(_loosely(c), -1)) for c in column.counts}
    places = column.mapped(found, exact.get(GAP_LEVEL, -1), int)
    if (unseen := kept & (places < 0)).any():
        cells = column.cells[unseen & ~column.gaps].tolist()
        names = [*dict.fromkeys(map(spelled, cells)), *[GAP_LEVEL][: (unseen & column.gaps).sum()]]
        reports.append(
            f"In {unseen.sum()} of {kept.sum()} rows, {column.name!r} has a level that the "
            f"training rows did not have: {', '.join(repr(name[:40]) for name in names[:5])}"
            f"{', ...' * (len(names) > 5)}. It is coded as the baseline, {spelled(levels[0])!r}."
        )
    return places
