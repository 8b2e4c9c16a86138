"""The quadratic model of a Newton step, minimized from the Hessian alone.

With d = β − start, we minimize d'Hd / 2 − g'd + Σ l1_j |β_j| + l2_j β_j² / 2. This is a
lasso whose Gram matrix is H, and it is solved as in lasso_descent.py: sweeps find the support, and
a linear solve finishes. No row of X is read, so the time does not depend on N.
"""

import math
from typing import NamedTuple

from lassokit.core.types import Indices, Mask, Matrix, Vector
from lassokit.kernels.cholesky import delete_from_factor, row, solve_factored, solve_lower
from lassokit.kernels.compile import WORK_PER_CALL, step
from lassokit.kernels.vectors import add_scaled, dot, soft_threshold

DAMPING = 1e-12  # of H's diagonal, added so that collinear columns still have a factor
ENTRY_MARGIN = 1 + 1e-11  # a copy of a column in the support must not enter by rounding alone
MAX_ROUNDS, MAX_SWEEPS = 50, 20
FEW_CHANGES = 3  # one sweep costs about as much as adding so many columns to the factor


class Model(NamedTuple):
    """The problem and its iterate. All but the Hessian have one entry per coefficient."""

    hessian: Matrix  # H is its top left corner
    l1: Vector
    l2: Vector
    coef: Vector
    correlation: Vector  # g − Hd, which is minus the slope of the first two terms


class SupportFactor(NamedTuple):
    """The Cholesky factor of H + diag(l2) on the support. It is kept from one step to the next."""

    L: Vector
    members: Indices  # the support, in the factor's order, followed by unused space
    is_member: Mask
    size: Indices  # one number: how many members there are
    scratch: Matrix


@step
def minimize_model(model: Model, factor: SupportFactor) -> bool:
    """Move ``model.coef`` to the minimum. Return False if that takes too long."""
    for _ in range(min(MAX_ROUNDS, 2 + int(WORK_PER_CALL) // len(model.coef) ** 2)):
        update_factor(model, factor)
        solve_on_support(model, factor)
        n_changed = sweep(model, True)  # the others are at their minimum already
        if n_changed == 0:
            return True
        for _ in range(MAX_SWEEPS):  # settle the support by sweeps, while that is cheaper
            if n_changed > FEW_CHANGES:
                n_changed = sweep(model, False)
    return False


@step
def account_for(model: Model, j: int, change: float) -> None:
    """Bring the correlations up to date after a change in one coefficient."""
    if change != 0:
        add_scaled(model.correlation, -change, model.hessian[j][: len(model.coef)])


@step
def sweep(model: Model, only_zeros: bool) -> int:
    """Minimize over each coefficient in turn, and count those that enter or leave the support."""
    coef, count = model.coef, 0
    for j in range(len(coef)):
        old, curvature = coef[j], model.hessian[j, j]
        z = curvature * old + model.correlation[j]
        stays_zero = old == 0 and (abs(z) <= model.l1[j] * ENTRY_MARGIN or curvature == 0)
        if not stays_zero and not (only_zeros and old != 0):
            coef[j] = soft_threshold(z, model.l1[j]) / (curvature + model.l2[j])
            account_for(model, j, coef[j] - old)
            count += (old == 0) != (coef[j] == 0)
    return count


@step
def update_factor(model: Model, factor: SupportFactor) -> None:
    """Remove the coefficients that are zero, and add a row for each that has entered."""
    for position in range(factor.size[0] - 1, -1, -1):
        if model.coef[factor.members[position]] == 0:
            remove_member(factor, position)
    for j in range(len(model.coef)):
        if model.coef[j] != 0 and not factor.is_member[j]:
            k, curvature = factor.size[0], model.hessian[j, j]
            entries = row(factor.L, k)
            for i in range(k):
                entries[i] = model.hessian[j, factor.members[i]]
            solve_lower(factor.L, entries[:k])
            unexplained = max(curvature - dot(entries[:k], entries), 0.0)
            entries[k] = math.sqrt(unexplained + model.l2[j] + DAMPING * curvature)
            factor.members[k], factor.is_member[j], factor.size[0] = j, True, k + 1


@step
def remove_member(factor: SupportFactor, position: int) -> None:
    factor.is_member[factor.members[position]] = False
    delete_from_factor(factor.L, factor.size[0], position, factor.scratch[2], factor.scratch[3])
    factor.size[0] -= 1
    for i in range(position, factor.size[0]):
        factor.members[i] = factor.members[i + 1]


@step
def solve_on_support(model: Model, factor: SupportFactor) -> None:
    """Move to the minimum over the support, dropping each coefficient that reaches zero first."""
    coef, members, start = model.coef, factor.members, factor.scratch[4]
    direction, negative_gradient = factor.scratch[0], factor.scratch[1]
    for j in range(len(coef)):
        penalty_gradient = math.copysign(model.l1[j], coef[j]) + model.l2[j] * coef[j]
        start[j], negative_gradient[j] = coef[j], model.correlation[j] - penalty_gradient
    while True:
        size, length, first_to_zero = factor.size[0], 1.0, -1
        for i in range(size):
            direction[i] = negative_gradient[members[i]]
        solve_factored(factor.L, direction[:size])
        for i in range(size):
            j = members[i]
            if model.l1[j] > 0 and -direction[i] / coef[j] * length > 1:
                length, first_to_zero = -coef[j] / direction[i], j
        for i in range(size):
            coef[members[i]] += length * direction[i]
            negative_gradient[members[i]] *= 1 - length
        if first_to_zero < 0:
            break
        coef[first_to_zero] = 0.0
        update_factor(model, factor)
    for j in range(len(coef)):
        account_for(model, j, coef[j] - start[j])
