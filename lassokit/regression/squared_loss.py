"""What the methods with a squared loss and one penalty weight per column have in common."""

import math

import numpy as np

from lassokit.core.driver import Batch, Solver
from lassokit.core.problem import Problem
from lassokit.core.reduce import PenalizedPart, fewer_rows
from lassokit.core.results import Nonzeros
from lassokit.core.rounding import column_mean_squares, without_rounding_errors
from lassokit.core.sparse import ShiftedSparse
from lassokit.core.types import ArrayLike, Indices, Matrix, Vector


class SquaredLossSolver(Solver):
    """Reduces the problem to ‖y − Xβ‖² / (2 len(y)) with every remaining column penalized.

    ``X`` and ``y`` have no intercept and no sample weights left in them, and unpenalized columns
    are zeros in ``X``. With ``compress``, a tall problem has fewer rows than the data.
    ``curvature`` is x_j'x_j / N and ``correlation`` is x_j'y / N. With ``keep_unpenalized``,
    unpenalized columns stay as they are, and their ``weights`` are 0.
    """

    def __init__(
        self,
        problem: Problem,
        penalty_weights: ArrayLike,
        tol: float = 1e-8,
        max_iter: int = 1,
        *,
        compress: bool = False,
        keep_unpenalized: bool = False,
    ) -> None:
        super().__init__(problem, tol, max_iter)
        self.penalty_weights = problem.as_penalty_weights(penalty_weights)
        X, y, self.y_mean = problem.without_intercept()
        # The objective at β = 0, which is the unit of the gap. For a constant y any unit will do.
        self.null_loss = float(y @ y) / (2 * len(y)) or 1.0
        free = (self.penalty_weights == 0) & (not keep_unpenalized)
        self.part = PenalizedPart(X, y, free)
        self.X: Matrix = self.part.X
        self.y: Vector = self.part.y
        self.weights = self.penalty_weights + free if free.any() else self.penalty_weights
        self.triangular = False
        if compress and not problem.is_sparse:
            self.X, self.y, self.triangular = self._fewer_rows()
        self.curvature = column_mean_squares(self.X)
        y_spread = math.sqrt(2 * self.null_loss)
        self.correlation = without_rounding_errors(
            self.y @ self.X / len(self.y), problem, self.curvature, y_spread, self.y_mean
        )
        if not self.correlation.any():
            # β = 0 is optimal at every lam. Leave the solver no rounding errors to fit.
            self.X, self.curvature = _zeros_like(self.X), np.zeros(problem.n_features)

    def _fewer_rows(self) -> tuple[Matrix, Vector, bool]:
        return fewer_rows(self.part.X, self.part.y)

    def transform_back(
        self, batch: Batch, order: Indices
    ) -> tuple[Vector, Vector, Vector, Indices, Nonzeros]:
        """Widen each gap by the rounding that came with restoring the unpenalized columns."""
        if len(free := self.part.free):
            rows, columns, values = batch.nonzeros
            is_free = self.penalty_weights[columns] == 0
            positions = np.searchsorted(free, columns[is_free])
            coefs = Nonzeros(rows[is_free], positions, values[is_free]).dense(len(order), len(free))
            rounding = self.part.rounding_of_loss(coefs) / self.null_loss
            batch = batch._replace(gaps=batch.gaps + rounding)
        return super().transform_back(batch, order)


def _zeros_like(X: Matrix) -> Matrix:
    if isinstance(X, ShiftedSparse):
        return X.times_rows(np.zeros(X.shape[0]))
    return np.zeros(X.shape, order="F")
