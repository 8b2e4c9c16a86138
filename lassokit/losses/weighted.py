"""The weighted lasso inside a Newton step, solved by the lasso's own coordinate descent."""

import math
from typing import Any

import numpy as np

from lassokit.core.problem import Problem, standardized
from lassokit.core.types import Vector
from lassokit.kernels.lasso_state import Data, Factor, new_factor
from lassokit.regression.lasso.dense_solver import DescentSolver
from lassokit.regression.lasso.sparse_solver import SparseDescentSolver

MAX_SWEEPS = 1000  # the next Newton step continues from wherever these end
# Under the first size the kernel is as fast, and over the second the factor is often not used.
MIN_GRAM_SIZE, MAX_GRAM_SIZE = 30, 1000
MAX_DENSE_SIZE = 10**7  # entries of a sparse working set that may be made dense: 80 MB


def weighted_lasso(
    X: Any,
    z: Vector,
    weights: Vector,
    fit_intercept: bool,
    lam: float,
    alpha: float,
    w: Vector,
    start: Vector,
    tol: float,
) -> Vector:
    """The β that minimizes mean weights (z − β₀ − Xβ)² / 2 + penalty, to within tol."""

    def solver_for(table: Any) -> Any:
        Z, means, ones = standardized("X", table, weights, fit_intercept, False)
        problem = Problem(Z, z, weights, len(z), means, ones, fit_intercept, None)
        solver_type = SparseDescentSolver if problem.is_sparse else WarmStartSolver
        return solver_type(problem, alpha=alpha, penalty_weights=w, max_iter=MAX_SWEEPS)

    if isinstance(X, np.ndarray) or not w.any():
        solver = solver_for(X if isinstance(X, np.ndarray) else X.toarray())
    else:  # β₀ absorbs the columns' shift; without β₀ there is none
        solver = solver_for(X.S.copy())
        if 0 < lam <= solver.l1_negligible:  # the sparse solver cannot tell such a lam from 0
            if math.prod(X.shape) <= MAX_DENSE_SIZE:
                solver = solver_for(X.toarray())
            else:  # a rougher step, which the gap will judge at the true lam
                lam = 2 * solver.l1_negligible
    solver.tol = tol / solver.null_loss
    *_, batch = solver.solve_down(np.array([lam]), start)
    return batch.nonzeros.dense(1, len(start))[0]


class WarmStartSolver(DescentSolver):
    """For one lam, from a start whose support is already nearly right.

    The exact solve on the support needs its Gram matrix, which changes with the weights. One
    matrix product makes it much faster than the kernel does, which adds a column at a time.
    """

    def _weights_excluding_duplicates(self, coef: Vector) -> Vector:
        if self._uses_gram(coef):
            return self.weights
        return super()._weights_excluding_duplicates(coef)

    def _uses_gram(self, coef: Vector) -> bool:
        return MIN_GRAM_SIZE < int(np.count_nonzero(coef)) < min(MAX_GRAM_SIZE, len(self.y))

    def _new_factor(self, data: Data, coef: Vector) -> Factor:
        factor = new_factor(len(coef))
        if self._uses_gram(coef):
            support = np.flatnonzero(coef)
            columns = data.columns[support]
            gram = (columns @ columns.T)[np.tri(len(support), dtype=bool)] / len(self.y)
            factor.members[: len(support)], factor.is_member[support] = support, True
            factor.gram[: len(gram)], factor.sizes[0] = gram, len(support)
        return factor
