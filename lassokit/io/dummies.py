"""Coding categories as columns of 0 and 1."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lassokit.core import checks
from lassokit.core.types import ArrayLike
from lassokit.io.table_files import one_thread_at_a_time

if TYPE_CHECKING:
    import pandas as pd

MAX_CELLS = 10**8  # in all the dummies of a table: 800 MB


@one_thread_at_a_time()
def dummy_code(
    table: ArrayLike,
    columns: Iterable[Hashable] | str = (),
    *,
    levels: Mapping[Any, Iterable[Hashable]] | None = None,
    drop_first: bool = True,
) -> tuple["pd.DataFrame", list[Hashable]]:
    """Replace each factor by one column of 0 and 1 per level, and say which belong together.

    Columns of text or of pandas categories are factors, and so are those named in ``columns`` or
    ``levels``. The others pass through, each as a group of its own. A missing value stays missing,
    in all its dummies. The dummies may have at most 10⁸ cells in all.

    Parameters
    ----------
    table : DataFrame, or what pandas makes one from, such as a dict of columns
        The columns to code.
    columns : list of column names
        Factors whose levels are written as numbers.
    levels : dict, optional
        For a column's name, all its levels in order. The default is a pandas category's own order,
        or else the sorted values. Pass the same levels to code new rows in the same way.
    drop_first : bool
        Give the first level no dummy. It is then the baseline, which the intercept stands for, and
        a factor with a single level disappears.

    Returns
    -------
    X : DataFrame
        Numbers only, in the order of ``table``. A dummy is named "column=level".
    groups : list
        For each column of X, the name of the column that it came from, ready for `group_lasso`.

    Examples
    --------
    >>> X, groups = dummy_code({"dose": [1.5, 2, 3], "site": ["arm", "leg", "hip"]})
    >>> X
       dose  site=hip  site=leg
    0   1.5       0.0       0.0
    1   2.0       0.0       1.0
    2   3.0       1.0       0.0
    >>> groups
    ['dose', 'site', 'site']
    """
    import pandas as pd

    first = int(checks.as_flag("drop_first", drop_first))
    frame, levels = _as_frame(table), {} if levels is None else levels
    if not isinstance(levels, Mapping):
        raise TypeError("levels must be a dict, such as {'site': ['arm', 'hip', 'leg']}.")
    named = list(columns) if np.iterable(columns) and not isinstance(columns, str) else [columns]
    for argument, names in ("columns", named), ("levels", levels):
        if unknown := [name for name in names if name not in frame.columns]:
            raise ValueError(f"{argument} names {unknown[0]!r}. Use a column name of the table.")

    orders = {
        name: _levels(column, levels.get(name))
        for name, column in frame.items()
        if name in named or name in levels or _is_factor(column)
    }
    require_room({name: len(order) for name, order in orders.items()}, len(frame), "drop")
    pieces, headers, groups = [], [], []
    for name, column in frame.items():
        if name in orders:
            order = orders[name]
            codes = pd.Index(order, dtype=object).get_indexer(column.astype(object))
            if (strays := (codes < 0) & column.notna().to_numpy()).any():
                raise ValueError(
                    f"levels for {name!r} lacks {column[strays].tolist()[0]!r}. List every level."
                )
            dummies = codes[:, None] == np.arange(first, len(order))
            pieces.append(np.where(codes[:, None] < 0, np.float16(np.nan), dummies))  # 0, 1 or NaN
            added = [f"{name}={_spelled(level)}" for level in order[first:]]
        else:
            pieces.append(checks.as_array("table", column.to_frame(), finite=False))
            added = [name]
        headers += added
        groups += [name] * len(added)
    coded = pd.DataFrame(np.hstack(pieces, dtype=float), frame.index, headers, copy=False)
    return _with_distinct_names(coded, "would have"), groups


def require_room(n_levels: Mapping[Any, int], n_rows: int, remedy: str) -> None:
    """Refuse factors whose dummies, taken together, would be too large."""
    excess, largest = sum(n_levels.values()) - MAX_CELLS / n_rows, []
    for name in sorted(n_levels, key=n_levels.__getitem__, reverse=True):
        if excess > 0:
            largest.append(name)
            excess -= n_levels[name]
    if largest:
        counts = " and ".join(f"{n_levels[name]} levels in column {name!r}" for name in largest)
        raise ValueError(
            f"The table has {counts}, too many to code for {n_rows} rows: the limit is "
            f"{MAX_CELLS:,} cells of dummies. Merge the rare levels, or {remedy} {largest}."
        )


def _as_frame(table: ArrayLike) -> "pd.DataFrame":
    import pandas as pd

    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise TypeError("table must be a DataFrame, or a dict of equally long columns.") from None
    if frame.empty:
        raise ValueError(f"table is empty, of shape {frame.shape}. Pass at least one value.")
    return _with_distinct_names(frame, "has")


def _with_distinct_names(frame: "pd.DataFrame", verb: str) -> "pd.DataFrame":
    if repeated := frame.columns[frame.columns.duplicated()].tolist():
        raise ValueError(f"table {verb} two columns named {repeated[0]!r}. Rename one of them.")
    return frame


def _is_factor(column: "pd.Series") -> bool:
    """Whether it holds text. Text among numbers is more often a typing error, such as "n/a"."""
    if column.dtype.kind in "mM":
        raise TypeError(
            f"table has dates or times in column {column.name!r}. "
            "Convert them to numbers, or name the column in columns to make it a factor."
        )
    if column.dtype.kind != "O" or column.dtype.name == "category":
        return column.dtype.name == "category"
    values = column.dropna().tolist()
    text = [value for value in values if isinstance(value, str)]
    if text and any(isinstance(value, numbers.Real) for value in values):
        raise TypeError(
            f"table has numbers and the text {text[0]!r} in column {column.name!r}. "
            "Replace the text, or name the column in columns to make it a factor."
        )
    return bool(text)


def _levels(column: "pd.Series", given: Iterable[Hashable] | None) -> list[Hashable]:
    if given is not None:
        order = list(given) if np.iterable(given) and not isinstance(given, str) else []
        if not 0 < len(order) == len(set(order)):
            raise ValueError(f"levels for {column.name!r} must be a list with each level once.")
    elif column.dtype.name == "category":
        order = column.cat.categories.tolist()
    else:
        found = column.dropna().drop_duplicates().tolist()
        order = sorted(found, key=lambda v: (0, v) if isinstance(v, numbers.Real) else (1, str(v)))
    return order


def _spelled(level: Hashable) -> str:
    """A level as text. Codes that were stored as floats read "2", not "2.0"."""
    return str(int(level) if isinstance(level, float) and level.is_integer() else level)
