"""The elastic net's optimality conditions and duality gap, in plain NumPy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lassokit.core import checks
from lassokit.core.display import MAX_ROWS, ShownAsTable, Table, name_of
from lassokit.core.docstrings import parameters_from
from lassokit.core.problem import make_problem
from lassokit.core.reduce import COLLINEAR, EPSILON, PenalizedPart, dense_columns, scaled_svd
from lassokit.core.rounding import column_mean_squares
from lassokit.core.shared_options import REGRESSION
from lassokit.core.sparse import MAX_DENSE, ShiftedSparse
from lassokit.core.types import ArrayLike, Mask, Matrix, Names, Vector

# A bound l1_j under this fraction of the largest possible |x_j'r| / N is blurred by rounding.
NEARLY_FREE = 1e-6
# Only between these relative gaps can a better θ help: over the second, β itself is at fault.
SMALL_GAP, LARGE_GAP = 1e-11, 1e-5
MAX_CORRECTIONS = 10  # each may push other columns over their bounds, which the next takes in


def objective_and_gap(
    X: Matrix, y: Vector, coef: Vector, l1: Vector, l2: Vector, positive: bool = False
) -> tuple[float, float]:
    """‖y − Xβ‖² / (2N) + Σ l1_j |β_j| + l2_j β_j² / 2, and how far it can be above its minimum.

    Any θ gives the lower bound (θ'y − θ'θ / 2) / N − Σ (|x_j'θ| / N − l1_j)₊² / (2 l2_j), provided
    |x_j'θ| / N ≤ l1_j wherever l2_j = 0. The best θ is the best residual, so we try our residual,
    and then that residual corrected. If ``positive``, the minimum is over β ≥ 0, and the absolute
    value of x_j'θ becomes its positive part.
    """
    N = len(y)
    residual = y - X @ coef
    objective = float(residual @ residual / (2 * N) + l1 @ abs(coef) + l2 @ coef**2 / 2)
    sizes = usable_sizes(residual @ X / N, positive)
    gap, unit = objective - _lower_bound(y, residual, sizes, l1, l2), float(y @ y) / N
    if gap > SMALL_GAP * unit:
        spreads = np.sqrt(column_mean_squares(X))
        nearly_free = l1 < NEARLY_FREE * np.sqrt(unit) * spreads
        dual = _CorrectedDual(X, y, coef, l1, l2, positive, residual, spreads, nearly_free)
        if nearly_free.any():
            gap = min(gap, objective - dual.lower_bound(nearly_free & (coef != 0)))
        if SMALL_GAP * unit < gap < LARGE_GAP * unit and not nearly_free[coef != 0].all():
            gap = min(gap, objective - dual.lower_bound(coef != 0))
    return objective, max(gap, 0.0)


def usable_sizes(correlations: Vector, positive: bool) -> Vector:
    """|x_j'r| / N. If β_j may not fall below 0, a negative correlation is of no use."""
    return np.maximum(correlations, 0.0) if positive else abs(correlations)


def _lower_bound(y: Vector, theta: Vector, sizes: Vector, l1: Vector, l2: Vector) -> float:
    """The dual objective at θ shrunk until it is feasible, or at θ itself if that is better."""
    N = len(y)
    over = sizes > l1
    shrink = np.min(l1[over] / sizes[over], initial=1.0)
    bound = float(shrink * (theta @ y - shrink * theta @ theta / 2) / N)
    if l2[over].all():
        with np.errstate(over="ignore"):  # a bound of −∞ is true, and loses to the first
            excess = np.sum((sizes - l1)[over] ** 2 / (2 * l2[over]))
        bound = max(bound, float((theta @ y - theta @ theta / 2) / N - excess))
    return bound


class _CorrectedDual(NamedTuple):
    """A θ for when the residual proves too little.

    Rounding leaves each correlation a little off its bound. If the bound is 0, or tiny beside the
    column's scale, no shrinking repairs that. So we move the residual, as little as possible, until
    the chosen columns meet their bounds exactly.
    """

    X: Matrix
    y: Vector
    coef: Vector
    l1: Vector
    l2: Vector
    positive: bool
    residual: Vector
    spreads: Vector  # √(x_j'x_j / N)
    nearly_free: Mask

    def lower_bound(self, chosen: Mask) -> float:
        """The dual objective, once the chosen columns, and those in their way, are corrected."""
        N, l1, l2 = len(self.y), self.l1, self.l2
        correlation = self.residual @ self.X / N
        within_bounds = np.clip(correlation, -np.inf if self.positive else -l1, l1)
        required = np.where(self.coef != 0, l1 * np.sign(self.coef) + l2 * self.coef, within_bounds)
        length, bound = np.linalg.norm(self.residual), 0.0
        for _ in range(MAX_CORRECTIONS):
            S = np.flatnonzero(chosen)
            if isinstance(self.X, ShiftedSparse) and N * len(S) > MAX_DENSE:
                break
            U, d, W = scaled_svd(dense_columns(self.X, S))
            along_U = N * required[S] @ W / d
            theta = self.residual + U @ (along_U - self.residual @ U)
            correlation = theta @ self.X / N
            # These equal the required values for an X that differs from ours only by rounding...
            rounding = COLLINEAR * self.spreads * length / np.sqrt(N)
            met = chosen & (abs(correlation - required) <= rounding)
            sizes = usable_sizes(np.where(met, required, correlation), self.positive)
            # ...and that difference counts in proportion to the coefficients of the scaled columns.
            scaled_coefs = np.linalg.norm((self.y @ U - along_U) / d)
            allowance = EPSILON * np.linalg.norm(theta) * scaled_coefs / N
            bound = max(bound, _lower_bound(self.y, theta, sizes, l1, l2) - allowance)
            in_the_way = ~chosen & (sizes > l1) & (self.nearly_free | (sizes < 1.001 * l1))
            if not in_the_way.any():
                break
            chosen = chosen | in_the_way
        return bound


@dataclass(frozen=True, eq=False, repr=False)
class OptimalityReport(ShownAsTable):
    """How well some coefficients meet the optimality conditions, for the standardized columns.

    Attributes
    ----------
    coef
        The coefficients of the standardized columns.
    correlations
        x_j'r / N, less the ridge term lam (1 − alpha) β_j.
    bounds
        lam alpha for each column. At the optimum a correlation equals sign(β_j) times its bound on
        the support, and lies within ± its bound elsewhere. With ``positive`` it has no lower
        limit where β_j = 0.
    violations
        By how much each column misses that condition.
    optimal
        Whether ``gap`` is at most ``tol``.
    objective, gap
        The objective at these coefficients, and their duality gap over the objective at β = 0.
    feature_names
        The columns' names, if X was a DataFrame.
    """

    coef: Vector
    correlations: Vector
    bounds: Vector
    violations: Vector
    objective: float
    gap: float
    optimal: bool
    feature_names: Names | None

    def _table(self) -> Table:
        noise = 1e-7 * max(self.bounds.max(), abs(self.correlations).max())
        missed = np.where(self.violations > noise, self.violations, 0.0)
        shown = np.sort(np.lexsort((-abs(self.coef), -missed))[:MAX_ROWS])
        columns = self.coef, self.correlations, self.bounds, missed
        return Table(
            "optimal" if self.optimal else f"not proved optimal: gap {self.gap:.1e}",
            ["", "standardized coef", "correlation", "bound", "violation"],
            [(name_of(self.feature_names, j), *(a[j] for a in columns)) for j in shown],
            f"{len(shown)} of {len(missed)} columns are shown" if len(shown) < len(missed) else "",
        )


@parameters_from(REGRESSION)
def optimality_report(
    X: ArrayLike,
    y: ArrayLike,
    coef: ArrayLike,
    lam: float,
    *,
    alpha: float = 1.0,
    positive: bool = False,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    tol: float = 1e-8,
) -> OptimalityReport:
    """Judge coefficients from any source against the lasso's or the elastic net's conditions.

    The objective is that of `elastic_net`.

    Parameters
    ----------
    coef : array of shape (p,)
        The coefficients to judge, in the units of X. The best intercept for them is assumed.
    positive : bool
        Judge them as the minimum over β ≥ 0. A negative coefficient makes the gap infinite.
    tol : float
        The largest gap that counts as optimal.

    Examples
    --------
    >>> X, y = [[-1], [1]], [-3, 3]
    >>> optimality_report(X, y, [2.0], lam=1).optimal
    True
    >>> optimality_report(X, y, [2.5], lam=1).violations
    array([0.5])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    beta = problem.standardized_coef("coef", coef)
    alpha, tol = checks.as_number("alpha", alpha, high=1), checks.as_number("tol", tol, strict=True)
    weights = problem.as_penalty_weights(penalty_weights)
    positive = checks.as_flag("positive", positive)
    strengths = checks.as_number("lam", lam) * weights
    l1, l2 = strengths * alpha, strengths * (1 - alpha)
    Z, centred, _ = problem.without_intercept()
    residual, N = centred - Z @ beta, problem.n_samples
    correlations = residual @ Z / N - l2 * beta
    over_bounds = np.maximum(usable_sizes(correlations, positive) - l1, 0)
    violations = np.where(beta != 0, abs(correlations - l1 * np.sign(beta)), over_bounds)
    objective = float(residual @ residual / (2 * N) + l1 @ abs(beta) + l2 @ beta**2 / 2)
    part = PenalizedPart(Z, centred, (weights == 0) & (not positive))
    with_best_free, gap = objective_and_gap(part.X, part.y, beta, l1, l2, positive)
    if len(part.free):
        gap += float(part.rounding_of_loss(part.restore(beta[None].copy())[:, part.free])[0])
    if positive and beta.min() < 0:
        violations[beta < 0] = gap = np.inf
    gap = (gap + max(objective - with_best_free, 0)) / (float(centred @ centred) / (2 * N) or 1.0)
    return OptimalityReport(
        beta, correlations, l1, violations, objective, gap, gap <= tol, problem.feature_names
    )
