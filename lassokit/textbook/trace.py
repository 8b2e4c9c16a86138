"""The record of a run, and the few steps that the textbook algorithms share."""

from dataclasses import dataclass

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.display import ShownAsTable, Table, spread_rows
from lassokit.core.types import ArrayLike, Matrix, Vector


@dataclass(frozen=True, eq=False, repr=False)
class Trace(ShownAsTable):
    """Every iterate of a run.

    Attributes
    ----------
    iterates, objectives
        One row and one value per iteration, beginning with the starting point.
    coef, n_iter
        The last iterate, and the number of iterations.
    converged
        Whether the stopping rule was met. A run that is cut short does not warn, as stopping
        early is often the point of the picture.
    """

    iterates: Matrix
    objectives: Vector
    converged: bool

    @property
    def coef(self) -> Vector:
        return self.iterates[-1]

    @property
    def n_iter(self) -> int:
        return len(self.iterates) - 1

    def _table(self) -> Table:
        rows = [(k, self.objectives[k]) for k in spread_rows(len(self.objectives))]
        title = f"{self.n_iter} iterations, {'converged' if self.converged else 'not converged'}"
        return Table(title, ["iteration", "objective"], rows)


def checked_data(X: ArrayLike, y: ArrayLike, init: ArrayLike) -> tuple[Matrix, Vector, Vector]:
    """X, y and a fresh starting point, which is zero by default."""
    labels.warn_unless_rows_agree(X=X, y=y)
    init = labels.in_column_order("init", init, labels.column_names(X))
    X = checks.as_matrix("X", X)
    p = X.shape[1]
    start = np.zeros(p) if init is None else checks.as_vector("init", init, p, "column of X")
    return X, checks.as_vector("y", y, len(X)), start


def soft(x: ArrayLike, lam: float) -> Vector:
    """`lassokit.prox.soft_threshold` without its input checks, for inner loops."""
    return np.sign(x) * np.maximum(abs(x) - lam, 0.0) + 0.0


def has_converged(new: Vector, old: Vector, tol: float) -> bool:
    """The lecture's rule ‖Δβ‖ / ‖β‖ ≤ tol, multiplied out so that β = 0 does not give 0 / 0.

    A small step proves nothing about optimality; the working solvers stop on a duality gap.
    With tol = 0 the run never stops early.
    """
    return tol > 0 and bool(np.linalg.norm(new - old) <= tol * np.linalg.norm(new))
