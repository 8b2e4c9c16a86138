"""The exact lasso path, and the constrained lasso that it solves. See lars_knots.py for LARS."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lassokit.core import checks
from lassokit.core.display import Table, describe_gap, name_of, with_equal_decimals
from lassokit.core.docstrings import attributes_from, parameters_from
from lassokit.core.driver import Batch, Solution
from lassokit.core.problem import Problem, make_problem
from lassokit.core.progress import Progress
from lassokit.core.reduce import column_norms
from lassokit.core.results import Fit, Path
from lassokit.core.rounding import collinearity_error
from lassokit.core.scales import column_rank, least_squares_loss
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.regression.lars_knots import Knot, knots
from lassokit.regression.squared_loss import SquaredLossSolver


class LarsSolver(SquaredLossSolver):
    """Finds all the knots once. Between them the lasso is exactly linear in lam."""

    method = "lasso"

    def __init__(self, problem: Problem, penalty_weights: ArrayLike, tol: float) -> None:
        super().__init__(problem, penalty_weights, tol)
        found, error = [], collinearity_error(problem, self.curvature)
        with Progress("exact path", min(self.X.shape)) as progress:
            for knot in knots(self.X / self.weights, self.y, error):
                found.append(knot._replace(coef=knot.coef / self.weights))
                progress.advance()
        self.lams, self.coefs, self.residuals = map(np.array, zip(*found))
        self.norms = abs(self.coefs) @ self.weights
        self.noise = error * column_norms(self.X) * np.linalg.norm(self.y) / len(self.y)

    def solve(self, lam: float, start: Vector | None) -> Solution:
        k = int(np.count_nonzero(self.lams > lam))  # lam lies between knots k − 1 and k
        point = self.between_knots(k, *_shares(lam, self.lams, k))
        return self.measure(point._replace(lam=lam), k)

    def between_knots(self, k: int, share_before: float, share: float) -> Knot:
        """A weighted mean of knots k − 1 and k."""
        lam, coef, residual = (
            share_before * values[k - 1] + share * values[k]
            for values in (self.lams, self.coefs, self.residuals)
        )
        return Knot(float(lam), coef, residual)

    def measure(self, point: Knot, n_iter: int) -> Solution:
        """The objective, and the gap to the bound (θ'y − θ'θ / 2) / N.

        That bound holds if no correlation with θ exceeds its penalty by more than rounding. So θ is
        the path's residual, shrunk if need be.
        """
        N, limits = len(self.y), point.lam * self.weights
        residual = self.y - self.X @ point.coef
        objective = float(residual @ residual / (2 * N) + limits @ abs(point.coef))
        sizes = abs(point.residual @ self.X) / N - self.noise
        over = sizes > limits
        theta = point.residual * np.min(limits[over] / sizes[over], initial=1.0)
        gap = objective - float(theta @ self.y - theta @ theta / 2) / N
        if gap > self.tol * self.null_loss:
            gap = min(gap, objective - self._least_squares_loss)
        coef = self.part.restore(point.coef[None].copy())[0]
        return Solution(coef, self.y_mean, objective, max(gap, 0.0) / self.null_loss, n_iter)

    @cached_property
    def _least_squares_loss(self) -> float:
        return least_squares_loss(self.X, self.y) / len(self.y)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        ranks = [column_rank(self.X[:, coef != 0]) for coef in coefs]
        return self.part.rank + np.array(ranks, dtype=float)

    def events(self) -> Iterator["Event"]:
        """Compare the supports of the segments on either side of each knot."""
        at_knots = self.coefs != 0
        before = at_knots[0]
        for k in range(len(self.lams) - 1):
            after = at_knots[k] | at_knots[k + 1]
            for kind, columns in (
                ("leaves", before & ~at_knots[k]),
                ("enters", after & ~at_knots[k]),
            ):
                for j in np.flatnonzero(columns).tolist():
                    name = name_of(self.problem.feature_names, j)
                    yield Event(k, float(self.lams[k]), j, name, kind)
            before = after


class BudgetSolver(LarsSolver):
    """Minimizes the mean loss with ‖β‖₁ ≤ t. Between knots the norm is linear in lam too."""

    method = "constrained lasso"

    def fit_within(self, t: float) -> Fit:
        """For every β within the budget, loss ≥ the lasso's dual bound − lam t."""
        t = min(t, self.norms[-1])
        k = int(np.argmax(self.norms >= t)) if t < self.norms[-1] else len(self.norms) - 1
        point = self.between_knots(k, *_shares(t, self.norms, k))
        found, norm = self.measure(point, k), float(abs(point.coef) @ self.weights)
        found = found._replace(
            objective=max(found.objective - point.lam * norm, 0.0),
            gap=found.gap + point.lam * max(t - norm, 0.0) / self.null_loss,
        )
        return self._as_path(np.array([point.lam]), [Batch.of(found)], np.zeros(1, np.intp))._fit(0)


def _shares(value: float, at_knots: Vector, k: int) -> tuple[float, float]:
    """The weights of knots k − 1 and k that give this value. Each is accurate, however small."""
    if k == 0 or value == at_knots[k]:
        return 0.0, 1.0
    length = at_knots[k] - at_knots[k - 1]
    return (at_knots[k] - value) / length, (value - at_knots[k - 1]) / length


class Event(NamedTuple):
    """What happens to a column at a knot. ``kind`` is "enters" or "leaves"."""

    knot: int
    lam: float
    column: int
    name: str
    kind: str


@attributes_from(Path)
@dataclass(frozen=True, eq=False, repr=False)
class LarsPath(Path):
    """A `Path` whose ``lams`` are the knots, from λmax to 0.

    Attributes
    ----------
    events
        The columns that enter and leave, each as (knot, lam, column, name, kind).
    l1_norms
        The penalized norm at each knot: of the standardized coefficients, by default.
    """

    events: tuple[Event, ...]
    l1_norms: Vector

    def _table(self) -> Table:
        shown = self.events[:20]
        lams = with_equal_decimals([event.lam for event in shown])
        rows = [(event.knot, lam, f"{event.name} {event.kind}") for event, lam in zip(shown, lams)]
        more = f"the first 20 of {len(self.events)} events; " if len(self.events) > 20 else ""
        return Table(
            f"exact lasso path: {len(self.lams) - 1} steps",
            ["knot", "lam", "event"],
            rows,
            more + describe_gap(self.gaps.max(), self._solver.tol),
        )


@parameters_from(REGRESSION)
def lars_path(
    X: ArrayLike,
    y: ArrayLike,
    *,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    tol: float = 1e-8,
) -> LarsPath:
    """The whole path of ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₁, knot by knot.

    The algorithm is least-angle regression (LARS). It factors the active columns at each knot; for
    supports of many hundreds, use `lasso_path`.

    Parameters
    ----------
    tol : float
        The method is direct, so this is only the gap above which it warns.

    Examples
    --------
    >>> path = lars_path([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3])
    >>> path.lams.round(6), [event.name for event in path.events]
    (array([3. , 0.5, 0. ]), ['x0', 'x1'])
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    solver = LarsSolver(problem, penalty_weights, tol)
    path = solver.path(solver.lams, 1, None)
    return LarsPath(**vars(path), events=tuple(solver.events()), l1_norms=solver.norms.copy())


@parameters_from(lars_path)
def constrained_lasso(
    X: ArrayLike,
    y: ArrayLike,
    t: float | None = None,
    s: float | None = None,
    *,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    tol: float = 1e-8,
) -> Fit:
    """The lasso with a budget: minimize ‖y − β₀ − Xβ‖² / (2N) subject to ‖β‖₁ ≤ t.

    The fit's ``lam`` is the penalty that gives the same answer, and its ``objective`` is the loss.

    Parameters
    ----------
    t : float, optional
        The bound on the ℓ1 norm: of the standardized coefficients, unless ``standardize=False``.
    s : float, optional
        Instead of ``t``, the bound as a fraction from 0 to 1 of the norm at ``lam=0``.

    Examples
    --------
    >>> fit = constrained_lasso([[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3], t=2)
    >>> fit.coef.round(6), round(fit.lam, 6)
    (array([2., 0.]), 1.0)
    """
    if (t is None) == (s is None):
        raise ValueError("Give exactly one of t (a bound on the ℓ1 norm) and s (its fraction).")
    bound = checks.as_number("t", t) if s is None else checks.as_number("s", s, high=1)
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    solver = BudgetSolver(problem, penalty_weights, tol)
    return solver.fit_within(bound if s is None else bound * solver.norms[-1])
