"""The one path driver: it chooses the grid, runs a solver down it, and transforms back.

A method subclasses `Solver` and supplies `lam_max` and `solve`. Both see standardized data only.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lassokit.core import alerts, checks
from lassokit.core.problem import Problem
from lassokit.core.progress import Progress
from lassokit.core.reduce import EPSILON
from lassokit.core.results import ConvergenceWarning, Fit, Nonzeros, Path
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector

SAFE_SHIFT = 1e7  # times y's spread: the rounding of smaller terms of x̄'β cannot show in a gap


class Solution(NamedTuple):
    """The answer at one lam, for the standardized columns."""

    coef: Vector
    intercept: float
    objective: float
    gap: float
    n_iter: int


class Batch(NamedTuple):
    """The answers at consecutive lams, for the standardized columns."""

    nonzeros: Nonzeros
    intercepts: Vector
    objectives: Vector
    gaps: Vector
    n_iter: Indices

    @classmethod
    def of(cls, *solutions: Solution) -> "Batch":
        coefs, *rest = map(np.array, zip(*solutions))
        return cls(Nonzeros.of(coefs), *rest)


class Solver:
    """A method, bound to its data and options. It holds no state between solves."""

    method: str
    path_type: type[Path] = Path
    null_loss = np.inf  # for a squared loss, its value at β = 0, which is the unit of the gap
    loss: Any = None  # a `lassokit.losses.loss_functions.Loss`, unless it is the square

    def __init__(self, problem: Problem, tol: float = 1e-8, max_iter: int = 1) -> None:
        self.problem = problem
        self.tol = checks.as_number("tol", tol, strict=True)
        self.max_iter = checks.as_count("max_iter", max_iter)

    def lam_max(self) -> float:
        """Where the default grid starts: the smallest lam at which the penalty is zero."""
        raise NotImplementedError

    def solve(self, lam: float, start: Vector | None) -> Solution:
        """Solve at one lam, from standardized coefficients that it may not modify."""
        raise NotImplementedError

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        """Solve at decreasing lams, starting each from the answer before it."""
        for lam in lams:
            solution = self.solve(float(lam), start)
            start = solution.coef
            yield Batch.of(solution)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        """An estimate for each row of standardized coefficients, not counting the intercept."""
        raise TypeError(
            f"There is no formula here for the degrees of freedom of the {self.method}. "
            "Choose lam with cross_validate."
        )

    def default_eps(self) -> float:
        return 1e-2 if self.problem.n_features > self.problem.n_samples else 1e-3

    def fit(self, lam: float, init: ArrayLike = None) -> Fit:
        """The fit at one lam, in the caller's units."""
        lams = np.array([checks.as_number("lam", lam)])
        batches = list(self.solve_down(lams, self._standardized_start(init)))
        return self._as_path(lams, batches, order=np.zeros(1, np.intp))._fit(0)

    def path(self, lams: ArrayLike, n_lams: int, eps: float | None, init: ArrayLike = None) -> Path:
        """The fits at the given lams, or on a logarithmic grid from `lam_max` down."""
        n_lams = checks.as_count("n_lams", n_lams, high=10**6)
        eps = self.default_eps() if eps is None else checks.as_number("eps", eps, 0, 1, strict=True)
        if lams is None:
            # When lam_max is 0, as for a constant y, every lam gives the same fit.
            lams = (self.lam_max() or 1.0) * eps ** (np.arange(n_lams) / max(n_lams - 1, 1))
        else:
            lams = checks.as_nonnegative("lams", [lams] if np.isscalar(lams) else lams)
        start = self._standardized_start(init)
        order = np.argsort(-lams, kind="stable")
        batches = []
        with Progress(f"{self.method} path", len(lams)) as progress:
            for batch in self.solve_down(lams[order], start):
                batches.append(batch)
                progress.advance(len(batch.gaps))
        return self._as_path(lams, batches, order)

    def _standardized_start(self, init: ArrayLike) -> Vector | None:
        return None if init is None else self.problem.standardized_coef("init", init)

    def _as_path(self, lams: Vector, batches: list[Batch], order: Indices) -> Path:
        """Collect the solutions at lams[order], and warn if any has not converged."""
        path = self.path_type(lams, *self.transform_back(_joined(batches), order), self)
        warn_unless_converged(self.method, path.gaps, self.tol)
        return path

    def transform_back(
        self, batch: Batch, order: Indices
    ) -> tuple[Vector, Vector, Vector, Indices, Nonzeros]:
        """Return to the caller's units and order of lams: β = β̃ / scale and β₀ = β̃₀ − x̄'β."""
        rows, columns, values = batch.nonzeros
        values = values / self.problem.x_scale[columns]
        terms, gaps = values * self.problem.x_mean[columns], batch.gaps
        shifts = np.bincount(rows, terms, len(order))
        if abs(terms).max(initial=0.0) > SAFE_SHIFT * np.sqrt(self.null_loss):
            # β₀ cannot hold all its digits, and an error of e in it adds e² / 2 to the loss.
            errors = EPSILON / 2 * np.bincount(rows, abs(terms), len(order))
            gaps = gaps + errors**2 / (2 * self.null_loss)
        back = np.argsort(order)
        return (
            (batch.intercepts - shifts)[back],
            batch.objectives[back],
            gaps[back],
            batch.n_iter[back],
            Nonzeros(order[rows], columns, values),
        )


def warn_unless_converged(method: str, gaps: Vector | float, tol: float) -> None:
    """Warn, at the caller's own line, if any gap is over tol."""
    worst = np.max(gaps)
    if worst <= tol:
        return
    where = f" at {np.sum(~np.less_equal(gaps, tol))} values of lam" if np.size(gaps) > 1 else ""
    alerts.warn(
        f"The {method} did not converge{where}: the gap is {worst:.1e}, and tol is {tol:g}. "
        "Raise max_iter or tol, or use a larger lam.",
        ConvergenceWarning,
    )


def _joined(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    pieces, first_row = [], 0
    for batch in batches:
        pieces.append(batch.nonzeros._replace(rows=batch.nonzeros.rows + first_row))
        first_row += len(batch.gaps)
    nonzeros = Nonzeros(*map(np.concatenate, zip(*pieces)))
    return Batch(nonzeros, *map(np.concatenate, zip(*(batch[1:] for batch in batches))))
