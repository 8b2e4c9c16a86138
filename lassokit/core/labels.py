"""What pandas labels mean: columns are matched by name, and rows go by position.

Nothing here imports pandas. If the caller has not loaded it, no argument can have labels.
"""

import sys
from collections import Counter
from itertools import combinations
from typing import Any

import numpy as np

from lassokit.core.alerts import FILTERS_LOCK, warn
from lassokit.core.types import ArrayLike, Indices, Names


def is_pandas(values: object, *types: str) -> bool:
    """Whether this is a Series or a DataFrame, or else one of the named pandas types."""
    pandas = sys.modules.get("pandas")
    names = types or ("Series", "DataFrame")
    return isinstance(values, tuple(getattr(pandas, name, ()) for name in names))


def column_names(X: object) -> Names | None:
    """A DataFrame's column names as text, or None for anything else."""
    columns: Any = getattr(X, "columns", None)
    if columns is None:
        return None
    return tuple(map(str, columns.tolist() if is_pandas(X) else columns))


def column_dtypes(values: Any) -> Counter:
    """How many columns of a DataFrame have each dtype. Anything else has none."""
    if not is_pandas(values, "DataFrame"):
        return Counter()
    with FILTERS_LOCK:
        return Counter(values.dtypes.tolist())


def take_rows(X: ArrayLike, rows: Indices) -> ArrayLike:
    """Rows by position, of a DataFrame or of any matrix. One stored by columns stays so."""
    if is_pandas(X):
        with FILTERS_LOCK:
            return X.iloc[rows]
    return X.T.take(rows, axis=-1).T if isinstance(X, np.ndarray) else X[rows]


def in_column_order(name: str, values: ArrayLike, names: Names | None) -> ArrayLike:
    """Sort a Series with one entry per column of X by the columns' ``names``.

    Anything without labels is returned as it is, and so is a Series that is merely numbered.
    """
    if not is_pandas(values):
        return values
    index = values.index
    given = tuple(map(str, index.tolist()))
    if given == names:
        return values
    if names is not None and Counter(given) == Counter(names):
        position = {label: j for j, label in enumerate(given)}
        if len(position) < len(given):
            raise ValueError(
                f"{name} cannot be matched to X by name, because column names repeat. "
                "Give each column its own name."
            )
        return take_rows(values, np.array([position[label] for label in names]))
    is_numbered = index.dtype.kind in "iu"
    if names is not None and not (is_numbered and _are_places(given, names)):
        raise ValueError(
            f"{name} {_difference(given, names)}. Label it with the column names of X, "
            f"or pass {name}.to_numpy() to go by position."
        )
    if not (is_numbered and index.is_monotonic_increasing):
        warn(
            f"The labels of {name} name no columns of X, so it is read by position. Give both the "
            f"same names, or pass {name}.to_numpy() if the order is right."
        )
    return values


def columns_in_order(name: str, table: ArrayLike, names: Names | None) -> ArrayLike:
    """`in_column_order` for a DataFrame that has one column for each column of X."""
    return in_column_order(name, table.T, names).T if is_pandas(table, "DataFrame") else table


def named_coef(fit: Any) -> ArrayLike:
    """A fit's coefficients, labelled if it knows their names. Anything else is left as it is."""
    if is_pandas(fit) or not hasattr(fit, "coef"):
        return fit
    if getattr(fit, "feature_names", None) is None:
        return fit.coef
    from pandas import Series

    return Series(fit.coef, index=list(fit.feature_names))


def warn_unless_rows_agree(**arguments: ArrayLike) -> None:
    """Warn if two of the arguments have the same row labels in different orders."""
    indexes = [(name, values.index) for name, values in arguments.items() if is_pandas(values)]
    for (first, a), (second, b) in combinations(indexes, 2):
        if len(a) == len(b) and not a.equals(b) and _is_reordering(a, b):
            warn(
                f"{first} and {second} have the same row labels in different orders, and rows are "
                f"paired by position. To pair them by label, pass {second}.loc[{first}.index]. "
                f"If the order is right, pass {second}.to_numpy()."
            )
            return


def refuse_categories(name: str, values: ArrayLike) -> None:
    """The labels of a category may be numbers, but they are not quantities."""
    if any(dtype.name == "category" for dtype in column_dtypes(values)):
        column = next(label for label, entries in values.items() if entries.dtype == "category")
        raise TypeError(
            f"{name} has categories in column {str(column)!r}. Code categories as columns of 0 "
            "and 1 with lk.dummy_code. If they are quantities, use .astype(float)."
        )
    if is_pandas(getattr(values, "dtype", None), "CategoricalDtype"):
        raise TypeError(
            f"{name} holds categories. If they are quantities, pass {name}.astype(float)."
        )


def _are_places(numbers: Names, names: Names) -> bool:
    """Whether whole-number labels only count the entries, and are not meant as column names."""
    return numbers == tuple(map(str, range(len(numbers)))) or set(numbers).isdisjoint(names)


def _difference(given: Names, names: Names) -> str:
    if missing := Counter(names) - Counter(given):
        return f"has no entry for the column {next(iter(missing))!r}"
    return f"has an entry too many, for {next(iter(Counter(given) - Counter(names)))!r}"


def _is_reordering(a: Any, b: Any) -> bool:
    """Labels may repeat, be missing or be of mixed types, so number them before sorting."""
    with FILTERS_LOCK:
        codes = a.to_flat_index().append(b.to_flat_index()).factorize()[0]
    first, second = codes[: len(a)], codes[len(a) :]
    return bool((first != second).any() and (np.sort(first) == np.sort(second)).all())
