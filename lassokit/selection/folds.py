"""Splitting the rows into folds: at random, by group, by given ids, or by a splitter."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from lassokit.core import checks
from lassokit.core.types import ArrayLike, Indices, Vector


class Split(NamedTuple):
    """One fold: the rows to fit on, and the rows to score."""

    train: Indices
    test: Indices


def make_splits(
    folds: Any,
    X: ArrayLike,
    y: ArrayLike,
    weights: Vector,
    strata: Vector | None,
    fold_groups: ArrayLike,
    seed: int,
) -> list[Split]:
    """Read any form of ``folds``. With ``strata``, random folds get their share of both classes."""
    n_samples = len(weights)
    if n_samples < 2:
        raise ValueError("X has one row, and cross-validation needs at least two.")
    groups = None if fold_groups is None else as_ids("fold_groups", fold_groups, n_samples)
    if isinstance(folds, type):
        raise TypeError(f"folds is a class. Pass an instance, such as {folds.__name__}(5).")
    if isinstance(folds, str | bytes) or not (np.iterable(folds) or hasattr(folds, "split")):
        splits = _each_left_out(_random_folds(folds, weights, strata, groups, seed))
    elif not np.iterable(folds):
        splits = _checked_pairs(_ask_splitter(folds, X, y, fold_groups), n_samples)
    elif _holds_pairs(folds := list(folds) if isinstance(folds, Iterator) else folds):
        splits = _checked_pairs(folds, n_samples)
    else:
        ids = as_ids("folds", folds, n_samples)
        if not ids.any():
            raise ValueError("folds puts every row in one fold. Use at least two different ids.")
        splits = _each_left_out(ids)
    for k, split in enumerate(splits):
        _require_weight(k, split, weights)
        if groups is not None:
            _require_whole_groups(k, split, groups)
    return splits


def fold_of_each_row(splits: list[Split], n_samples: int) -> Indices:
    """The last fold that tests each row, or −1 if none does."""
    ids = np.full(n_samples, -1, np.intp)
    for k, split in enumerate(splits):
        ids[split.test] = k
    return ids


def as_ids(name: str, values: ArrayLike, n_samples: int) -> Indices:
    """One id per row, numbered from 0 in sorted order."""
    ids = np.asarray(values)
    if ids.shape not in [(n_samples,), (n_samples, 1)]:
        raise ValueError(f"{name} has shape {ids.shape}. Pass one id for each of {n_samples} rows.")
    # In a list of text, NumPy would turn a NaN into the text "nan".
    given = (np.asarray(values, dtype=object) if ids.dtype.kind in "US" else ids).ravel()
    try:
        distinct, numbers = np.unique(given, return_inverse=True)
        is_missing = (distinct != distinct)[numbers]
    except TypeError:
        raise ValueError(f"{name} has missing or mixed ids. Use all numbers or all text.") from None
    if is_missing.any():
        raise ValueError(
            f"{name} has a missing id at position {is_missing.argmax()}. Give every row an id."
        )
    return numbers


def require_both_classes(splits: list[Split], y: Vector, weights: Vector, by_pairs: bool) -> None:
    """Each fit needs both classes, and so does each held-out fold if it is scored by pairs."""

    def has_both(rows: Indices) -> bool:
        return bool(np.ptp(y[rows][weights[rows] > 0]) > 0)

    for k, split in enumerate(splits):
        if not has_both(split.train):
            raise ValueError(
                f"Fold {k} leaves out all the rows of a class, so its fit has only one class. "
                "Spread each class over at least two folds."
            )
    for k, split in enumerate(splits):
        if by_pairs and not has_both(split.test):
            raise ValueError(
                f"A fold has only one class, so it has no pairs to rank (fold {k}). "
                "Use no more folds than the smaller class has rows, with both classes in each."
            )


def _random_folds(
    folds: Any, weights: Vector, strata: Vector | None, groups: Indices | None, seed: int
) -> Indices:
    """Each row's fold. Rows that have weight are dealt first, so that every fold gets some."""
    count = checks.as_count("folds", folds, 2, len(weights))
    rng = np.random.default_rng(checks.as_count("seed", seed, 0))
    classes = np.zeros(len(weights), np.intp) if strata is None else (strata > 0).astype(np.intp)
    counted = weights > 0
    available = counted.sum() if groups is None else len(np.unique(groups[counted]))
    if available < count:
        what = "rows" if groups is None else "groups in fold_groups"
        what += "" if counted.all() else " with a sample_weight above 0"
        remedy = f"Use at most {available} folds." if available > 1 else "Two are needed."
        raise ValueError(f"folds is {count}, but the number of {what} is {available}. {remedy}")
    if groups is None:
        return np.argsort(np.lexsort((rng.permutation(len(weights)), classes, ~counted))) % count
    sizes = np.zeros((groups.max() + 1, 2))
    np.add.at(sizes, (groups, classes), counted)
    return _deal_groups(sizes, count, rng)[groups]


def _deal_groups(sizes: np.ndarray, count: int, rng: np.random.Generator) -> Indices:
    """Each group's fold, given its number of rows in each class.

    Large groups go first, each to the fold that has least of its classes so far. The order is
    blurred, so that the seed matters even when no two groups have the same size.
    """
    shares = sizes / np.maximum(sizes.sum(axis=0), 1)
    order = np.argsort(-shares.sum(axis=1) * rng.uniform(0.5, 1, len(sizes)))
    loads, fold_of_group = np.zeros((count, 2)), np.empty(len(sizes), np.intp)
    for g in order:
        fold_of_group[g] = k = np.lexsort((loads.sum(axis=1), (loads * shares[g]).sum(axis=1)))[0]
        loads[k] += shares[g]
    return fold_of_group


def _each_left_out(ids: Indices) -> list[Split]:
    return [Split(np.flatnonzero(ids != k), np.flatnonzero(ids == k)) for k in range(ids.max() + 1)]


def _ask_splitter(splitter: Any, X: ArrayLike, y: ArrayLike, fold_groups: ArrayLike) -> list[Any]:
    groups = () if fold_groups is None else (np.ravel(fold_groups),)
    try:
        return list(splitter.split(X, y, *groups))
    except ValueError as error:
        hint = " Pass them as fold_groups." if "groups" in str(error) and not groups else ""
        raise ValueError(
            f"folds, a {type(splitter).__name__}, cannot split the rows: {error}{hint}"
        ) from error


def _holds_pairs(folds: Any) -> bool:
    """Whether this is a list of splits, and not of ids. An empty one counts as splits."""
    if getattr(folds, "ndim", None) == 2 and folds.shape[1] == 1:
        return False
    first = next(iter(folds), ())
    return np.iterable(first) and not isinstance(first, str | bytes)


def _checked_pairs(pairs: Iterable[Any], n_samples: int) -> list[Split]:
    splits = []
    for k, pair in enumerate(pairs):
        if not (hasattr(pair, "__len__") and len(pair) == 2 and all(map(np.iterable, pair))):
            raise ValueError(
                f"Item {k} of folds is not a (train, test) pair of row numbers. "
                "Pass a list of such pairs, or one id for each row."
            )
        train, test = (
            _as_rows(f"Fold {k}'s {n}", r, n_samples) for n, r in zip(Split._fields, pair)
        )
        if len(shared := np.intersect1d(train, test)):
            raise ValueError(
                f"Fold {k} both trains and tests on row {shared[0]}, so its error would be too "
                "low. Pass folds whose train and test rows are apart."
            )
        splits.append(Split(train, test))
    if not splits:
        raise ValueError("folds is empty. A generator can be used only once, so pass a list.")
    return splits


def _as_rows(name: str, given: ArrayLike, n_samples: int) -> Indices:
    rows = np.asarray(given)
    if rows.dtype == bool and rows.shape == (n_samples,):
        rows = np.flatnonzero(rows)
    if rows.size == 0:
        raise ValueError(f"{name} set is empty. Pass folds with rows on both sides.")
    if rows.ndim != 1 or rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= n_samples:
        raise ValueError(
            f"{name} set is not a list of rows. In folds, use row numbers from 0 to "
            f"{n_samples - 1}, or masks of length {n_samples}."
        )
    return rows.astype(np.intp)


def _require_weight(k: int, split: Split, weights: Vector) -> None:
    for side, rows in zip(Split._fields, split):
        if not weights[rows].any():
            raise ValueError(
                f"Fold {k} has a sample_weight of 0 in every row of its {side} set. "
                "Drop the rows of weight 0, or pass a number of folds."
            )


def _require_whole_groups(k: int, split: Split, groups: Indices) -> None:
    if (is_seen := np.isin(groups[split.test], groups[split.train])).any():
        raise ValueError(
            f"Fold {k} tests on row {split.test[is_seen.argmax()]}, and trains on others of its "
            "group. With fold_groups, pass a number of folds or a splitter such as GroupKFold."
        )
