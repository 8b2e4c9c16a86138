"""Results without their training data, so that a saved model is small and holds nobody's rows."""

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from lassokit.core.driver import Solver
from lassokit.selection.curves import CrossValidation


class DetachedSolver(Solver):
    """Stands in for a solver. It knows the columns' names and scales, and has no rows."""

    def __init__(self, solver: Solver) -> None:
        no_rows = np.empty((0, solver.problem.n_features))
        problem = replace(solver.problem, X=no_rows, y=np.empty(0), weights=np.empty(0))
        super().__init__(problem, solver.tol, solver.max_iter)
        self.method, self.loss = solver.method, _loss_without_data(solver.loss)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ValueError(
            "This path was saved without its training data, so it cannot solve anything new. "
            "Use its stored coefs, or fit the estimator again."
        )

    fit = degrees_of_freedom = _refuse


def without_data(result: Any) -> Any:
    """A copy of a `Fit` or a `CrossValidation` that predicts, prints and plots as before."""
    if isinstance(result, CrossValidation):
        path = replace(result.path, _solver=DetachedSolver(result.path._solver))
        folds = result.folds.astype(np.min_scalar_type(-len(result.fold_errors)))
        return replace(result, path=path, folds=folds)
    if hasattr(result, "_loss"):
        return replace(result, _loss=_loss_without_data(result._loss))
    return result


def _loss_without_data(loss: Any) -> Any:
    """Keep only what predicting needs. Much else in a loss has one entry per row."""
    if loss is None:
        return None
    bare = object.__new__(type(loss))
    for name in "classes", "has_offset", "chosen_options":
        setattr(bare, name, getattr(loss, name))
    return bare
