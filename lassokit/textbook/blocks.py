"""Block coordinate descent for the group lasso."""

from typing import Any

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.docstrings import parameters_from
from lassokit.core.reduce import thin_svd
from lassokit.core.shared_options import TEXTBOOK
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.regression.group.labels import as_group_weights, as_groups
from lassokit.textbook.trace import Trace, checked_data, has_converged


def block_update(z: Vector, d: Vector, V: Matrix, threshold: float) -> Vector:
    """The minimizer of β'Hβ / 2 − z'β + threshold ‖β‖, for H = V diag(d) V' and z in its range.

    It is zero if ‖z‖ ≤ threshold, and otherwise (H + threshold I / t)⁻¹z for the t that equals its
    own norm. When H = I the two bounds on t meet, and this is block soft-thresholding.
    """
    z = z @ V
    excess = np.linalg.norm(z) - threshold
    if excess <= 0:
        return np.zeros(len(V))
    low, high = excess / d.max(), excess / d.min()
    while high > low * (1 + 1e-14):  # bisection
        t = low * np.sqrt(high / low)
        low, high = (t, high) if np.linalg.norm(z / (d * t + threshold)) > 1 else (low, t)
    return V @ (z / (d + threshold / low))


@parameters_from(TEXTBOOK)
def block_descent(
    X: ArrayLike,
    y: ArrayLike,
    groups: ArrayLike,
    lam: float,
    *,
    group_weights: Any = None,
    init: ArrayLike = None,
    tol: float = 1e-4,
    max_iter: int = 10_000,
) -> Trace:
    """Minimize ‖y − Xβ‖² / (2N) + lam Σ w_g ‖β_g‖ on X as given, one group at a time.

    Each update is exact, whether or not the group is orthonormal. An iteration is one cycle
    through the groups, in the order in which their labels first appear.

    Parameters
    ----------
    groups : list of length p
        One label per column. Columns with the same label form a group.
    group_weights : dict or list, optional
        The w_g, by label or in that order. The default is √p_g.

    Examples
    --------
    >>> trace = block_descent([[1, 1], [1, -1]], [7, -1], ["a", "a"], 2.5, group_weights=[1])
    >>> trace.iterates[:2].round(6).tolist()
    [[0.0, 0.0], [1.5, 2.0]]
    """
    groups = labels.in_column_order("groups", groups, labels.column_names(X))
    X, y, coef = checked_data(X, y, init)
    grouping, N = as_groups(groups, len(coef)), len(y)
    given = as_group_weights(group_weights, grouping)
    weights = np.where(np.isnan(given), grouping.sizes**0.5, given)
    thresholds = checks.as_number("lam", lam) * weights
    tol, max_iter = checks.as_number("tol", tol), checks.as_count("max_iter", max_iter)
    members = [np.flatnonzero(grouping.of_column == g) for g in range(len(thresholds))]
    factors = [thin_svd(X[:, g])[1:] for g in members]
    residual = y - X @ coef

    def objective() -> float:
        norms = [np.linalg.norm(coef[g]) for g in members]
        return residual @ residual / (2 * N) + thresholds @ norms

    iterates, objectives, converged = [coef.copy()], [objective()], False
    while not converged and len(iterates) <= max_iter:
        for g, (singular, V), threshold in zip(members, factors, thresholds):
            residual += X[:, g] @ coef[g]
            coef[g] = block_update(residual @ X[:, g] / N, singular**2 / N, V, threshold)
            residual -= X[:, g] @ coef[g]
        converged = has_converged(coef, iterates[-1], tol)
        iterates.append(coef.copy())
        objectives.append(objective())
    return Trace(np.array(iterates), np.array(objectives), converged)
