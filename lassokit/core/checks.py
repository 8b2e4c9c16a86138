"""The one input check. Every message names the argument and says what to do."""

import math
import numbers
import sys
from collections.abc import Collection
from typing import Any

import numpy as np

from lassokit.core.alerts import FILTERS_LOCK
from lassokit.core.labels import (
    column_dtypes,
    column_names,
    in_column_order,
    is_pandas,
    refuse_categories,
)
from lassokit.core.types import ArrayLike, Mask, Matrix, Names, Vector


def is_sparse(values: object) -> bool:
    """Whether this is a SciPy sparse matrix, without importing SciPy to find out."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(values)


def is_sparse_frame(values: Any) -> bool:
    """Whether this is a DataFrame in which half of the columns or more leave out their zeros."""
    dtypes = column_dtypes(values)
    n_sparse = sum(count for dtype, count in dtypes.items() if _omits_zeros(dtype))
    return n_sparse > 0 and 2 * n_sparse >= dtypes.total()


def as_array(name: str, values: ArrayLike, *, finite: bool = True) -> Matrix:
    """Real numbers of any shape as float64. The result may share memory with ``values``."""
    if is_sparse(values):
        raise TypeError(f"{name} is sparse, and this method needs it dense. Pass {name}.toarray().")
    if values is None:
        raise TypeError(f"{name} is None. Pass an array of numbers.")
    refuse_categories(name, values)
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = _to_numpy(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths. Make it rectangular.") from None
    if array.dtype.kind in "OUS":
        objects = array if array.dtype == object else np.asarray(values, dtype=object)
        array = _from_objects(name, objects, column_names(values))
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} holds {array.dtype} values. Convert them to real numbers.")
    array = array.astype(np.float64, copy=False)
    if finite:
        require_finite(name, array, column_names(values))
    return array


def require_finite(name: str, array: Matrix, names: Names | None = None) -> None:
    """Refuse NaN and infinity, and say where the first one is."""
    flat = array.ravel("K")
    if math.isfinite(np.vdot(flat, flat)):  # one fast pass and no temporary, in the usual case
        return
    bad = ~np.isfinite(array)
    if bad.any():
        index = np.unravel_index(bad.argmax(), array.shape)
        what = "a missing value (NaN)" if np.isnan(array[index]) else "an infinite value"
        more = f", and {bad.sum() - 1} more that are not finite" if bad.sum() > 1 else ""
        raise ValueError(f"{name} has {what}{_place(index, names)}{more}. Drop or replace them.")


def as_matrix(name: str, values: ArrayLike) -> Matrix:
    """A finite table with at least one row and one column."""
    array = as_array(name, values)
    if array.ndim != 2:
        hint = f" For a single column, pass {name} reshaped to (-1, 1)." if array.ndim == 1 else ""
        raise ValueError(f"{name} must have rows and columns, but has shape {array.shape}.{hint}")
    if array.size == 0:
        raise ValueError(f"{name} is empty, of shape {array.shape}. Pass at least one value.")
    return array


def as_design(name: str, values: ArrayLike) -> Any:
    """Like `as_matrix`, but a sparse matrix stays sparse: a fresh one, stored by columns."""
    names = None
    if is_sparse_frame(values):
        with FILTERS_LOCK:
            names, values = column_names(values), _from_sparse_frame(name, values)
    if not is_sparse(values):
        return as_matrix(name, values)
    from scipy.sparse import csc_array

    if values.ndim != 2 or 0 in values.shape:
        raise ValueError(f"{name} must have rows and columns, but has shape {values.shape}.")
    if hasattr(values, "check_format"):
        values.check_format()  # a row number out of range would crash compiled code
    X = csc_array(values, copy=True)
    X.data = as_array(name, X.data, finite=False)
    X.sum_duplicates()
    if len(bad := np.flatnonzero(~np.isfinite(X.data))):
        place = X.indices[bad[0]], np.searchsorted(X.indptr, bad[0], side="right") - 1
        raise ValueError(f"{name} has {X.data[bad[0]]}{_place(place, names)}. Drop or replace it.")
    return X


def as_vector(
    name: str, values: ArrayLike, length: int | None = None, one_per: str = "row of X"
) -> Vector:
    """A fresh, finite, one-dimensional array. A single column counts as one."""
    array = as_array(name, values)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}. Pass a flat list or a single column.")
    if length is not None and len(array) != length:
        raise ValueError(
            f"{name} has {len(array)} values, but needs {length}. Pass one for each {one_per}."
        )
    if len(array) == 0:
        raise ValueError(f"{name} is empty. Pass at least one value.")
    return array.copy()


def as_nonnegative(
    name: str, values: ArrayLike, length: int | None = None, one_per: str = "row of X"
) -> Vector:
    """Like `as_vector`, with no negative entry."""
    array = as_vector(name, values, length, one_per)
    if array.min() < 0:
        raise ValueError(
            f"{name} is {array.min():g} at position {array.argmin()}. Use values of 0 or more."
        )
    return array


def as_sample_weight(sample_weight: ArrayLike, n_samples: int) -> Vector:
    """One weight per row; ones by default."""
    if sample_weight is None:
        return np.ones(n_samples)
    weights = as_nonnegative("sample_weight", sample_weight, n_samples)
    if not weights.any():
        raise ValueError("sample_weight is 0 for every row. Give some row a positive weight.")
    return weights


def as_penalty_weights(penalty_weights: ArrayLike, n_features: int) -> Vector:
    """One weight per column; ones by default."""
    if penalty_weights is None:
        return np.ones(n_features)
    return as_nonnegative("penalty_weights", penalty_weights, n_features, "column of X")


def as_column_mask(
    name: str, columns: ArrayLike, n_features: int, names: Names | None = None
) -> Mask:
    """Some of the columns, given as a boolean mask or by their numbers."""
    values = as_array(name, columns)
    if np.asarray(columns).dtype == bool:
        mask = in_column_order(name, columns, names)
        return as_vector(name, mask, n_features, "column of X") != 0
    if values.ndim != 1 or not np.isin(values, np.arange(n_features)).all():
        raise ValueError(f"{name} must be a list of column numbers from 0 to {n_features - 1}.")
    return np.isin(np.arange(n_features), values)


def as_number(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, strict: bool = False
) -> float:
    """A finite number from ``low`` to ``high``; with ``strict``, the ends are left out."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a single number, not {type(value).__name__}.")
    number = float(value)
    if not (math.isfinite(number) and (low < number < high if strict else low <= number <= high)):
        if high < math.inf:
            wanted = f"{'strictly ' if strict else ''}between {low:g} and {high:g}"
        else:
            wanted = f"above {low:g}" if strict else f"of {low:g} or more"
        raise ValueError(f"{name} is {number:g}. Use a finite number {wanted}.")
    return number


def as_count(name: str, value: Any, low: int = 1, high: int = sys.maxsize) -> int:
    """A whole number from ``low`` to ``high``. A float such as 1e4 counts."""
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if not low <= value <= high:
        wanted = f"of {low} or more" if value < low and high == sys.maxsize else None
        raise ValueError(
            f"{name} is {value}. Use a whole number {wanted or f'from {low} to {high}'}."
        )
    return int(value)


def as_n_jobs(n_jobs: Any, high: int = sys.maxsize) -> int:
    """A number of threads. As in joblib, -1 is every core and -2 all but one."""
    if (count := as_count("n_jobs", n_jobs, -1024, high)) == 0:
        raise ValueError("n_jobs is 0. Use 1 or more, or -1 for every core.")
    return count


def as_flag(name: str, value: Any) -> bool:
    """True or False. The text "False" would count as true, so it is refused."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def as_choice(name: str, value: Any, choices: Collection[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} is {value!r}. Use one of {', '.join(map(repr, choices))}.")
    return value


def _to_numpy(values: Any) -> np.ndarray:
    """`np.asarray`, but for two kinds of DataFrame on which it is slow or wrong."""
    if not is_pandas(values):
        return np.asarray(values)
    dtypes = column_dtypes(values)
    if dtypes and all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes):
        return values.to_numpy(np.float64)  # a mix with bool would become objects
    with FILTERS_LOCK:
        if any(is_pandas(dtype, "SparseDtype") for dtype in dtypes):
            columns = [np.asarray(column) for _, column in values.items()]
            if all(column.dtype.kind in "biuf" for column in columns):
                return np.array(columns, np.float64).T  # pandas would use one fill value for all
        return np.asarray(values)


def _omits_zeros(dtype: Any) -> bool:
    fill = getattr(dtype, "fill_value", None)
    return isinstance(fill, numbers.Real | np.bool_) and fill == 0 and dtype.kind in "biuf"


def _from_sparse_frame(name: str, frame: Any) -> Any:
    """pandas' own ``to_coo`` refuses a frame with any dense column, as `get_dummies` leaves."""
    from scipy.sparse import csc_array

    rows, values = [], []
    for j, (_, column) in enumerate(frame.items()):
        if _omits_zeros(column.dtype):
            rows.append(column.array.sp_index.indices)
            values.append(column.array.sp_values)
        else:
            dense = as_array(name, frame.iloc[:, [j]])[:, 0]
            rows.append(np.flatnonzero(dense).astype(np.int32))
            values.append(dense[rows[-1]])
    starts = np.cumsum([0, *map(len, rows)])
    entries = np.concatenate(values, dtype=np.float64), np.concatenate(rows), starts
    return csc_array(entries, shape=frame.shape)


def _from_objects(name: str, objects: np.ndarray, names: Names | None) -> Matrix:
    """Convert a mixed table, such as a DataFrame with a bool column, or name its first bad cell."""
    numeric = (numbers.Real, np.bool_)
    if all(issubclass(kind, numeric) for kind in set(map(type, objects.flat))):
        return objects.astype(np.float64)
    array = np.full(objects.shape, np.nan)
    for index, value in np.ndenumerate(objects):
        if isinstance(value, numeric) or type(value).__name__ == "Decimal":
            array[index] = float(value)
        elif value is not None and type(value).__name__ != "NAType":
            what = "the text" if isinstance(value, str | bytes) else f"a {type(value).__name__},"
            raise TypeError(
                f"{name} has {what} {repr(value)[:40]}{_place(index, names)}. "
                "Pass numbers only: code categories as columns of 0 and 1."
            )
    return array


def _place(index: tuple, names: Names | None) -> str:
    if len(index) == 2:
        return f" in row {index[0]}, column {repr(names[index[1]]) if names else index[1]}"
    return f" at position {', '.join(map(str, index))}" if index else ""
