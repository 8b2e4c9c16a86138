"""Cross-validation of any path function."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import parameters_from
from lassokit.core.driver import warn_unless_converged
from lassokit.core.jobs import run_jobs
from lassokit.core.labels import is_pandas, take_rows, warn_unless_rows_agree
from lassokit.core.results import Path
from lassokit.core.shared_options import REGRESSION
from lassokit.core.threads import one_blas_thread
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector
from lassokit.selection.curves import CrossValidation, CrossValidationGrid
from lassokit.selection.folds import Split, fold_of_each_row, make_splits, require_both_classes
from lassokit.selection.metrics import FOR_CLASSES, Metric, squared_error

PathFunction = Callable[..., Path]


@parameters_from(REGRESSION)
def cross_validate(
    path_function: PathFunction,
    X: ArrayLike,
    y: ArrayLike,
    folds: Any = 10,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    fold_groups: ArrayLike = None,
    metric: str = "loss",
    **path_options: Any,
) -> CrossValidation:
    """Estimate the prediction error along a path, by leaving out each fold in turn.

    Every fold uses the same ``lams``, and is standardized on its own training rows.

    Parameters
    ----------
    path_function : function
        Such as `lasso_path`, `ridge_path` or `logistic_lasso_path`.
    folds : int, array of shape (N,), splitter, or list of (train, test) pairs
        The number of random folds, which are stratified if y has two classes; each row's fold; a
        scikit-learn splitter, such as ``TimeSeriesSplit(5)``; or pairs of row numbers. Splits may
        leave rows untested. If they test a row twice, the standard error is too small.
    fold_groups : array of shape (N,), optional
        An id for each row, such as its patient. No fold trains and tests on the same id. A
        splitter gets them as its ``groups``.
    seed : int
        Decides the random folds.
    n_jobs : int, optional
        How many folds run at once through joblib, in threads unless you choose another backend. -1
        uses every core. Linear algebra keeps to one thread per fold, so the result does not depend
        on it.
    metric : {"loss", "error_rate", "auc"}
        "loss" is the mean squared error, or the mean of the path's own loss if it has another.
        The other two are for classes. "auc" reports 1 − AUC, so that less is always better.
    **path_options
        Passed to ``path_function``, such as ``alpha=0.5`` or ``lams=...``. A ``sample_weight``
        weighs the errors too. It is split by rows, and so is an ``offset``.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.load_diabetes()
    >>> cv = cross_validate(lk.lasso_path, data.X, data.y)
    >>> cv.lam_1se > cv.lam_min, cv.best_1se.n_nonzero
    (True, 4)
    """
    return _curves(path_function, X, y, folds, fold_groups, seed, n_jobs, metric, [path_options])[0]


@parameters_from(cross_validate)
def cross_validate_grid(
    path_function: PathFunction,
    X: ArrayLike,
    y: ArrayLike,
    alphas: ArrayLike,
    folds: Any = 10,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    fold_groups: ArrayLike = None,
    metric: str = "loss",
    **path_options: Any,
) -> CrossValidationGrid:
    """Cross-validate over ``alpha`` and ``lam`` together.

    Parameters
    ----------
    path_function : function
        One that takes an ``alpha``, such as `elastic_net_path`.
    alphas : array
        The ℓ1 shares to try, each from 0 to 1.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.load_prostate()
    >>> grid = cross_validate_grid(lk.elastic_net_path, data.X, data.y, [0.2, 0.6, 1.0])
    >>> grid.mean_error.shape
    (3, 100)
    """
    shares = checks.as_vector("alphas", alphas)
    for share in shares:
        checks.as_number("each of alphas", share, high=1)
    if "alpha" in path_options or not _takes(path_function, "alpha"):
        raise TypeError("Pass alphas and no alpha, with a path function such as elastic_net_path.")
    settings = [path_options | {"alpha": float(share)} for share in shares]
    curves = _curves(path_function, X, y, folds, fold_groups, seed, n_jobs, metric, settings)
    return CrossValidationGrid(shares, curves)


class _Rows(NamedTuple):
    """The checked arguments that have one entry per row."""

    X: ArrayLike  # a DataFrame stays one, since options may be labelled by its columns
    labels: ArrayLike  # y as the path function takes it
    y: Vector  # y as the metric takes it: ±1 for two classes
    weights: Vector
    offset: Vector | None

    def take(self, rows: Indices) -> "_Rows":
        X = take_rows(self.X, rows)
        offset = None if self.offset is None else self.offset[rows]
        return _Rows(X, self.labels[rows], self.y[rows], self.weights[rows], offset)


@one_blas_thread()
def _curves(
    path_function: PathFunction,
    X: ArrayLike,
    y: ArrayLike,
    folds: Any,
    fold_groups: ArrayLike,
    seed: int,
    n_jobs: int | None,
    metric: str,
    settings: Sequence[dict[str, Any]],
) -> tuple[CrossValidation, ...]:
    """One curve for each setting of the options, with all their folds in one queue."""
    if not _takes(path_function, "lams"):
        raise TypeError("path_function must be a function that takes lams, such as lk.lasso_path.")
    if n_jobs is not None:
        checks.as_n_jobs(n_jobs)
    checks.as_choice("metric", metric, ["loss", *FOR_CLASSES])
    paths = [path_function(X, y, **options) for options in settings]
    solver, loss = paths[0]._solver, paths[0]._solver.loss
    has_classes = loss is not None and loss.classes is not None
    if metric != "loss" and not has_classes:
        raise ValueError(f"metric {metric!r} needs two classes, as in logistic_lasso_path.")
    score = FOR_CLASSES.get(metric, squared_error if loss is None else loss.error)

    data = _checked_rows(X, y, loss.y if has_classes else None, settings[0])
    for name, ids in ("folds", folds), ("fold_groups", fold_groups):
        warn_unless_rows_agree(**({"X": X} if is_pandas(X) else {"y": y}), **{name: ids})
    strata = data.y if has_classes else None
    splits = make_splits(folds, data.X, data.labels, data.weights, strata, fold_groups, seed)
    if has_classes:
        by_pairs = metric == "auc" or (metric == "loss" and loss.name == "AUC")
        require_both_classes(splits, data.y, data.weights, by_pairs)

    # All folds use the delta that a Huber path chose. A caller's own wrapper may have fixed it.
    named = inspect.signature(path_function).parameters
    chosen = {k: v for k, v in loss.chosen_options.items() if k in named} if loss else {}
    test = partial(_held_out_error, path_function, score, data)
    jobs = [
        partial(test, k, split, options | chosen | {"lams": path.lams})
        for path, options in zip(paths, settings)
        for k, split in enumerate(splits)
    ]
    errors, gaps = map(np.array, zip(*run_jobs("cross-validation", jobs, n_jobs)))
    warn_unless_converged(f"{solver.method} in some folds", gaps.max(axis=0), solver.tol)
    sizes = np.array([data.weights[split.test].sum() for split in splits])
    ids = fold_of_each_row(splits, len(data.y))
    return tuple(
        CrossValidation(path, *_mean_and_std_error(fold_errors, sizes), ids, fold_errors, metric)
        for path, fold_errors in zip(paths, np.split(errors, len(paths)))
    )


def _checked_rows(
    X: ArrayLike, y: ArrayLike, class_codes: Vector | None, options: dict[str, Any]
) -> _Rows:
    table = X if is_pandas(X, "DataFrame") else checks.as_design("X", X)
    if isinstance(table, np.ndarray):
        table = np.asfortranarray(table)  # once here, so that no fold has to transpose its rows
    N, offset = table.shape[0], options.get("offset")
    response = checks.as_vector("y", y, N) if class_codes is None else class_codes
    return _Rows(
        X=table.tocsr() if checks.is_sparse(table) else table,
        labels=response if class_codes is None else np.ravel(y),
        y=response,
        weights=checks.as_sample_weight(options.get("sample_weight"), N),
        offset=None if offset is None else checks.as_vector("offset", offset, N),
    )


def _held_out_error(
    path_function: PathFunction,
    score: Metric,
    data: _Rows,
    k: int,
    split: Split,
    options: dict[str, Any],
) -> tuple[Vector, Vector]:
    """Fit on fold k's training rows. Return its test error and its gap, at each lam."""
    train, test = data.take(split.train), data.take(split.test)
    by_row = {"sample_weight": train.weights, "offset": train.offset}
    options = options | {name: by_row[name] for name in by_row if options.get(name) is not None}
    try:
        path = path_function(train.X, train.labels, **options)
    except ValueError as error:
        raise ValueError(
            f"All the rows together can be fitted, but the {len(train.y)} training rows of fold "
            f"{k} cannot. Try other folds, or another seed. On those rows: {error}"
        ) from error
    predict = getattr(path, "decision_function", path.predict)
    etas = predict(test.X, **({} if test.offset is None else {"offset": test.offset}))
    counted = test.weights > 0  # an infinite loss times a weight of 0 would be NaN
    return score(test.y[counted], etas[counted], test.weights[counted]), path.gaps


def _mean_and_std_error(fold_errors: Matrix, sizes: Vector) -> tuple[Vector, Vector]:
    """A fold counts by the weight of its test rows. A single fold has no standard error."""
    mean = np.average(fold_errors, axis=0, weights=sizes)
    variance = np.average((fold_errors - mean) ** 2, axis=0, weights=sizes)
    return mean, np.sqrt(variance / (len(sizes) - 1 or np.nan))


def _takes(function: object, argument: str) -> bool:
    if not callable(function):
        return False
    parameters = inspect.signature(function).parameters
    return argument in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())
