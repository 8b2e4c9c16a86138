"""From the caller's groups and options to the plain problem that `BlockDescent` solves."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from lassokit.core import checks
from lassokit.core.driver import Batch
from lassokit.core.problem import Problem
from lassokit.core.reduce import column_norms, fewer_rows
from lassokit.core.results import Nonzeros
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.kernels.group_descent import Blocks
from lassokit.regression.group.basis import GroupBasis
from lassokit.regression.group.labels import as_group_weights, as_groups
from lassokit.regression.group.newton_refinement import Support, solve_damped
from lassokit.regression.group.pathwise import BlockDescent
from lassokit.regression.squared_loss import SquaredLossSolver

LAMS_PER_BATCH = 10  # rotated back together; with more, a progress bar would seldom move


class GroupSolver(SquaredLossSolver):
    """Minimizes ‖y − β₀ − Xβ‖² / (2N) + lam Σ ((1 − alpha) w_g ‖β_g‖ + alpha ‖β_g‖₁)."""

    def __init__(
        self,
        problem: Problem,
        groups: ArrayLike,
        alpha: float,
        orthonormalize: bool,
        group_weights: Any,
        penalty_weights: ArrayLike,
        tol: float,
        max_iter: int,
    ) -> None:
        alpha = checks.as_number("alpha", alpha, high=1)
        if checks.as_flag("orthonormalize", orthonormalize):
            _refuse_columnwise_penalties(alpha, penalty_weights)
        self.method = "sparse group lasso" if alpha > 0 else "group lasso"
        grouping = as_groups(problem.in_column_order("groups", groups), problem.n_features)
        frobenius = isinstance(group_weights, str)
        if frobenius:
            checks.as_choice("group_weights", group_weights, ["frobenius"])
        given = as_group_weights(None if frobenius else group_weights, grouping)
        by_column = problem.as_penalty_weights(penalty_weights)
        super().__init__(problem, by_column * (given != 0)[grouping.of_column], tol, max_iter)

        whole = problem.without_intercept()[0] if orthonormalize or frobenius else None
        X = self.X if penalty_weights is None else self.X / self.weights
        self.basis = GroupBasis(X, grouping, alpha == 0, whole if orthonormalize else None)
        squares = self.basis.ranks.astype(float)
        if whole is not None and not orthonormalize:
            squares = np.bincount(grouping.of_column, column_norms(whole) ** 2) / len(whole)
        weights = np.where(np.isnan(given), np.sqrt(squares), given)
        weights[weights == 0] = 1.0  # the columns of such a group are zeros by now
        self.X, self.y, _ = fewer_rows(self.basis.columns.T, self.y)
        self.blocks = Blocks(
            np.ascontiguousarray(self.X.T),
            self.basis.curvature,
            self.basis.starts,
            (1 - alpha) * weights[self.basis.order],
            alpha,
        )
        self.descent = BlockDescent(self.blocks, self.y)

    def lam_max(self) -> float:
        return self.descent.at_zero.lam

    def solve_down(self, lams: Vector, start: Vector | None) -> Iterator[Batch]:
        theta = None if start is None else self._theta(start)
        tol = self.tol * self.null_loss
        answers, first = self.descent.solve_path(lams, theta, tol, self.max_iter), 0
        while found := list(itertools.islice(answers, LAMS_PER_BATCH)):
            _, iterates, _, gaps, n_iter = zip(*found)
            coefs = self.basis.coefs(np.array([iterate.theta for iterate in iterates]))
            objectives = [each.objective(lam) for each, lam in zip(iterates, lams[first:])]
            yield Batch(
                Nonzeros.of(self.part.restore(coefs / self.weights)),
                np.full(len(found), self.y_mean),
                np.array(objectives),
                np.array(gaps) / self.null_loss,
                np.array(n_iter, np.intp),
            )
            first += len(found)

    def _theta(self, coef: Vector) -> Vector:
        return self.basis.theta(coef * self.weights) * self.blocks.columns.any(axis=1)

    def degrees_of_freedom(self, lams: Vector, coefs: Matrix) -> Vector:
        """The trace of ∂ŷ/∂y, which is that of Hessian⁻¹ Gram on the support."""
        df = np.full(len(lams), float(self.part.rank))
        for k, (lam, coef) in enumerate(zip(lams, coefs)):
            if (theta := self._theta(coef)).any():
                support = Support(self.blocks, self.y, theta, lam)
                hessian = support.derivatives(theta[support.positions])[2]
                df[k] += np.trace(solve_damped(hessian, support.gram))
        return df


def _refuse_columnwise_penalties(alpha: float, penalty_weights: ArrayLike) -> None:
    """Orthonormalizing mixes a group's columns, so no penalty can single one of them out."""
    if alpha > 0:
        raise ValueError(
            f"alpha is {alpha:g}, but orthonormalize mixes the columns that it would select among. "
            "Use alpha=0 or orthonormalize=False."
        )
    if penalty_weights is not None:
        raise ValueError(
            "penalty_weights weighs single columns, which orthonormalize mixes. Use group_weights."
        )
