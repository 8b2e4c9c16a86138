"""What cross-validation returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lassokit.core.display import ShownAsTable, Table
from lassokit.core.results import Fit, Path
from lassokit.core.rounding import at_most, first_minimum
from lassokit.core.types import Indices, Matrix, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation(ShownAsTable):
    """The estimated prediction error along a path.

    Attributes
    ----------
    lams, mean_error, std_error
        For each ``lam``, the mean error on held-out rows and its standard error over the folds.
        With a single split the standard error is NaN, and ``lam_1se`` is ``lam_min``.
    lam_min, best
        The ``lam`` with the lowest error, and the fit there on all the rows.
    lam_1se, best_1se
        The largest ``lam`` within one standard error of that, and its fit.
    path
        The path on all the rows.
    folds
        The fold that tests each row: the last one if several do, and −1 if none does.
    fold_errors
        Each fold's error: one row per fold, one column per ``lam``.
    metric
        What the error is: "loss", "error_rate", or "auc" for 1 − AUC.
    """

    path: Path
    mean_error: Vector
    std_error: Vector
    folds: Indices
    fold_errors: Matrix
    metric: str = "loss"

    @property
    def lams(self) -> Vector:
        return self.path.lams

    @property
    def lam_min(self) -> float:
        return float(self.lams[self._k_min])

    @property
    def lam_1se(self) -> float:
        return float(self.lams[self._k_1se])

    @property
    def best(self) -> Fit:
        return self.path._fit(self._k_min)

    @property
    def best_1se(self) -> Fit:
        return self.path._fit(self._k_1se)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the error against λ, with its standard error, on ``ax`` or in a new figure."""
        from lassokit.viz import plot_cross_validation

        return plot_cross_validation(self, ax)

    @property
    def _error_name(self) -> str:
        if self.metric != "loss":
            return {"error_rate": "error rate", "auc": "1 − AUC"}[self.metric]
        return "error" if self.path._solver.loss is None else "loss"

    @property
    def _k_min(self) -> int:
        return self._largest_lam_under(self.mean_error.min())

    @property
    def _k_1se(self) -> int:
        k = self._k_min
        return self._largest_lam_under(self.mean_error[k] + np.nan_to_num(self.std_error[k]))

    def _largest_lam_under(self, error: float) -> int:
        return int(np.argmax(np.where(at_most(self.mean_error, error), self.lams, -np.inf)))

    def _table(self) -> Table:
        columns = self.lams, self.mean_error, self.std_error, self.path.n_nonzero
        choices = ("lam_min", self._k_min), ("lam_1se", self._k_1se)
        at_end = len(self.lams) > 1 and self.lam_min == self.lams.min() > 0
        return Table(
            f"{self.path.method}, {len(self.fold_errors)}-fold cross-validation",
            ["", "lam", self._error_name, "std. error", "nonzero"],
            [(name, *(column[k] for column in columns)) for name, k in choices],
            "The least error is at the smallest lam tried. Try a smaller eps." if at_end else "",
        )


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidationGrid(ShownAsTable):
    """The estimated prediction error over ``alpha`` and ``lam``, on the same folds throughout.

    Attributes
    ----------
    alphas, curves
        The values of ``alpha``, and a `CrossValidation` for each.
    lams, mean_error, std_error
        One row per ``alpha``. Each row has its own ``lams`` unless they were given.
    alpha_min, lam_min, best
        The pair with the lowest error, and the fit there on all the rows.
    """

    alphas: Vector
    curves: tuple[CrossValidation, ...]

    @property
    def lams(self) -> Matrix:
        return np.array([curve.lams for curve in self.curves])

    @property
    def mean_error(self) -> Matrix:
        return np.array([curve.mean_error for curve in self.curves])

    @property
    def std_error(self) -> Matrix:
        return np.array([curve.std_error for curve in self.curves])

    @property
    def alpha_min(self) -> float:
        return float(self.alphas[self._winner])

    @property
    def lam_min(self) -> float:
        return self.curves[self._winner].lam_min

    @property
    def best(self) -> Fit:
        return self.curves[self._winner].best

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the error as a map over λ and α, on ``ax`` or in a new figure."""
        from lassokit.viz import plot_cross_validation_grid

        return plot_cross_validation_grid(self, ax)

    @property
    def _winner(self) -> int:
        return first_minimum(self.mean_error.min(axis=1))

    def _table(self) -> Table:
        rows = [
            (alpha, cv.lam_min, cv.mean_error.min(), cv.std_error[cv._k_min], cv.best.n_nonzero)
            for alpha, cv in zip(self.alphas, self.curves)
        ]
        return Table(
            f"{len(self.curves[0].fold_errors)}-fold cross-validation over alpha and lam",
            ["alpha", "lam_min", self.curves[0]._error_name, "std. error", "nonzero"],
            rows,
            f"least error at alpha = {self.alpha_min:.4g}, lam = {self.lam_min:.4g}",
        )
