"""The check of group labels and group weights."""

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from lassokit.core import checks
from lassokit.core.types import ArrayLike, Indices, Vector


class Groups(NamedTuple):
    """Groups are numbered in the order in which their labels first appear."""

    labels: tuple[Hashable, ...]
    of_column: Indices

    @property
    def sizes(self) -> Indices:
        return np.bincount(self.of_column)


def as_groups(groups: ArrayLike, n_features: int) -> Groups:
    """One label per column. Anything that can be a dictionary's key can be a label."""
    if isinstance(groups, str | Mapping | Set) or not np.iterable(groups):
        raise TypeError(
            f"groups must be a list, not {type(groups).__name__}. "
            "Pass one label for each column of X, such as [0, 0, 1]."
        )
    if getattr(groups, "shape", ())[1:] == (1,):  # a single column
        groups = np.asarray(groups)[:, 0]
    labels = groups.tolist() if isinstance(groups, np.ndarray) else list(groups)
    try:
        numbers = {label: g for g, label in enumerate(dict.fromkeys(labels))}
    except TypeError:
        j = next(j for j, label in enumerate(labels) if not _is_hashable(label))
        raise TypeError(
            f"groups has a {type(labels[j]).__name__} at position {j}. "
            "Pass one label for each column of X, such as [0, 0, 1]."
        ) from None
    of_column = np.array([numbers[label] for label in labels], np.intp)
    for label, g in numbers.items():
        if label is None or type(label).__name__ == "NAType" or label != label:
            j = int(np.argmax(of_column == g))
            raise ValueError(f"groups has a missing label at position {j}. Label every column.")
    if len(labels) != n_features:
        raise ValueError(
            f"groups has {len(labels)} labels, but needs {n_features}. "
            "Pass one for each column of X."
        )
    return Groups(tuple(numbers), of_column)


def _is_hashable(label: object) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


def as_group_weights(group_weights: Any, groups: Groups) -> Vector:
    """One weight per group, with NaN for those that are left to the default."""
    weights = np.full(len(groups.labels), np.nan)
    if group_weights is None:
        return weights
    if not hasattr(group_weights, "items"):  # a dictionary has items, and so has a Series
        return checks.as_nonnegative("group_weights", group_weights, len(weights), "group")
    numbers = {label: g for g, label in enumerate(groups.labels)}
    pairs: Iterable[tuple[Hashable, Any]] = group_weights.items()
    for label, weight in pairs:
        if label not in numbers:
            raise ValueError(
                f"group_weights names {label!r}, which is not a group. "
                f"Use the labels in groups, such as {groups.labels[0]!r}."
            )
        weights[numbers[label]] = checks.as_number(f"group_weights for {label!r}", weight)
    return weights
