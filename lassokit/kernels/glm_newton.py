"""A Newton step on the working set: from the rows' residuals to the new β and η."""

import math

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import kernel
from lassokit.kernels.glm_model import Model, SupportFactor, minimize_model
from lassokit.kernels.vectors import add_scaled, dot


@kernel
def newton_step(
    columns: Matrix,
    members: Indices,
    hessian: Matrix,
    factor: SupportFactor,
    weighted_r: Vector,
    l1: float,
    l2: float,
    w: Vector,
    coef: Vector,
    intercept: float,
    eta: Vector,
) -> float:
    """Move ``coef`` to the minimum of the quadratic model, and add β₀ + Xβ to ``eta``.

    columns[0] is the intercept's, and columns[k + 1] is column members[k] of X. Return the new
    intercept, or NaN if the minimum was not found.
    """
    size, space = len(members) + 1, factor.scratch
    model = Model(hessian, space[5][:size], space[6][:size], space[7][:size], space[8][:size])
    model.l1[0], model.l2[0], model.coef[0] = 0.0, 0.0, intercept
    for k, j in enumerate(members):
        model.l1[k + 1], model.l2[k + 1], model.coef[k + 1] = l1 * w[j], l2 * w[j], coef[j]
    for k in range(size):
        model.correlation[k] = dot(columns[k], weighted_r)
    if not minimize_model(model, factor):
        return math.nan
    for k, j in enumerate(members):
        coef[j] = model.coef[k + 1]
    for k in range(size):
        if model.coef[k] != 0:
            add_scaled(eta, model.coef[k], columns[k])
    return model.coef[0]


@kernel
def extend_hessian(columns: Matrix, weighted: Matrix, hessian: Matrix, first: int) -> None:
    """Fill in the rows and columns from ``first`` on, given those columns times their weights.

    Each old column is read once. For a few new ones, this beats a matrix product.
    """
    for k in range(first + len(weighted)):
        for i in range(max(k - first, 0), len(weighted)):
            hessian[first + i, k] = hessian[k, first + i] = dot(columns[k], weighted[i])
