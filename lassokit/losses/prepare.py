"""From the caller's data to a problem and its loss, whatever the loss is."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from lassokit.core import checks
from lassokit.core.labels import warn_unless_rows_agree
from lassokit.core.problem import Problem, make_problem
from lassokit.core.types import ArrayLike, Vector
from lassokit.losses.loss_functions import Hinge, Huber, Loss, MarginLoss, Pairwise
from lassokit.losses.pilot import huber_from_pilot

LossType = Callable[[Vector, Vector], Loss]


def prepare(
    loss_type: LossType,
    X: ArrayLike,
    y: ArrayLike,
    standardize: bool,
    fit_intercept: bool,
    sample_weight: ArrayLike,
    offset: ArrayLike = None,
) -> tuple[Problem, Loss]:
    """Check and standardize the data, and code two classes as ±1."""
    warn_unless_rows_agree(X=X, y=y, sample_weight=sample_weight, offset=offset)
    classes = None
    if isinstance(loss_type, type) and issubclass(loss_type, MarginLoss):
        classes, y = as_two_classes(y)
    else:
        y = checks.as_vector("y", y)
    if sample_weight is not None:  # without its row labels, which have been checked
        sample_weight = checks.as_vector("sample_weight", sample_weight)
    problem = make_problem(
        X, y, standardize, fit_intercept, sample_weight, sparse_ok=loss_type is not Hinge
    )
    if classes is not None and np.ptp(problem.y[problem.weights > 0]) == 0:
        raise ValueError("sample_weight is 0 for a whole class. Give both classes some weight.")
    if loss_type is Pairwise and not fit_intercept:
        raise ValueError("fit_intercept cannot be False: an intercept changes no ranking. Omit it.")
    loss = loss_type(problem.y, problem.weights)
    loss.classes = classes
    if offset is not None:
        loss.offset = checks.as_vector("offset", offset, problem.n_samples)
        loss.has_offset = True
    return problem, loss


def prepare_huber(
    X: ArrayLike,
    y: ArrayLike,
    standardize: bool,
    fit_intercept: bool,
    sample_weight: ArrayLike,
    delta: float | str | None,
) -> tuple[Problem, Loss]:
    """As `prepare`, with a delta that is given, the default, or "auto"."""
    if isinstance(delta, str) and delta != "auto":
        raise ValueError(f"delta is {delta!r}. Use a number above 0, or 'auto'.")
    huber = partial(Huber, delta=None if isinstance(delta, str) else delta)
    problem, loss = prepare(huber, X, y, standardize, fit_intercept, sample_weight)
    return problem, huber_from_pilot(problem, cast(Huber, loss)) if delta == "auto" else loss


def as_two_classes(y: ArrayLike) -> tuple[Any, Vector]:
    """The two labels in y, sorted, and each row's code: −1 for the first and +1 for the second."""
    classes, codes = np.unique(_as_labels(y), return_inverse=True)
    if len(classes) == 1:
        raise ValueError(f"y has only the label {classes.tolist()[0]!r}. Pass two classes.")
    if len(classes) > 2:
        raise ValueError(
            f"y has {len(classes)} different labels, but needs two. "
            f"To set one class against the rest, pass y == {classes.tolist()[0]!r}."
        )
    classes.flags.writeable = False
    return classes, 2.0 * codes - 1


def _as_labels(y: ArrayLike) -> Any:
    """A flat array that is all numbers or all text."""
    if type(y) is np.ndarray and y.dtype.kind in "biuf":  # no label needs a look of its own
        checks.as_vector("y", y)
        return y.ravel()
    labels = np.asarray(y, dtype=object)
    is_text = np.array([isinstance(label, str | bytes) for label in labels.flat])
    if not is_text.any() or labels.ndim == 0 or labels.size != len(labels):
        checks.as_vector("y", labels if hasattr(y, "to_numpy") else y)  # a category is a label too
    elif not is_text.all():
        k = int(is_text.argmin())
        raise ValueError(
            f"y has {labels.flat[k]!r} at position {k}, among labels that are text. "
            "Drop or replace it."
        )
    return np.array(labels.ravel().tolist())
