"""Checking every group's optimality condition, without reading the groups that are far from it."""

import math
from typing import Any

import numpy as np

from lassokit.core.types import Matrix, Vector
from lassokit.kernels.compile import kernel, step
from lassokit.kernels.group_descent import MAX_NEWTON_STEPS, Blocks, correlate, penalty_of
from lassokit.kernels.vectors import dot

FLOAT32_ERROR = 2.0**-23  # of one operation, and twice the most that it can be


@step
def entry_lam(correlation: Vector, alpha: float, weight: float) -> float:
    """The smallest lam at which these correlations c would leave a group at zero.

    That is the root of ‖S(c, lam alpha)‖ − lam weight, with S the soft threshold. The function is
    convex, so Newton's method converges from below; for alpha = 0, in a single step.
    """
    lam = 0.0
    for _ in range(MAX_NEWTON_STEPS):
        square, total = 0.0, 0.0
        for c in correlation:
            excess = max(abs(c) - lam * alpha, 0.0)
            square += excess**2
            total += excess
        norm = math.sqrt(square)
        if norm == 0:
            break
        change = (norm - lam * weight) / (alpha * total / norm + weight)
        lam += change
        if alpha == 0 or change <= 1e-15 * lam:
            break
    return lam


@kernel
def update_entry_lams(
    blocks: Blocks,
    rough_columns: Matrix,
    coef: Vector,
    residual: Vector,
    old_residual: Vector,
    entry_lams: Vector,
    near: float,
    lam: float,
    noise: Vector,
) -> float:
    """Turn upper bounds on the entry lams at an old residual into bounds at the new one.

    Return the largest. Each group gets the cheapest of three bounds that is good enough:

    1. Write r = a r_old + e. The correlations are within √(max curvature) ‖e‖ / √N of a times the
       old ones. If that keeps the entry lam under ``near``, the group is not read.
    2. Its ``rough_columns``, if there are any, give the correlations to a known rounding error.
    3. From ``lam`` up, the entry lam is exact, but for the correlations' rounding error ``noise``.
    """
    N, width, old_square = len(residual), rough_columns.shape[1], dot(old_residual, old_residual)
    a = dot(residual, old_residual) / old_square if old_square > 0 else 0.0
    rough_residual: Any = np.zeros(max(width, N), np.float32)
    drift = 0.0
    for i in range(N):
        drift += (residual[i] - a * old_residual[i]) ** 2 / N
        rough_residual[i] = residual[i]
    rough_error = FLOAT32_ERROR * (N + 4) * math.sqrt(dot(residual, residual) / N)

    scratch, largest = np.empty(len(noise)), 0.0
    for g in range(len(entry_lams)):
        first, last, alpha, weight = (
            blocks.starts[g],
            blocks.starts[g + 1],
            blocks.alpha,
            blocks.weights[g],
        )
        correlation, curvature = scratch[first:last], 0.0
        for j in range(first, last):
            curvature = max(curvature, blocks.curvature[j])
        sensitivity = math.sqrt(curvature) / (alpha + weight)
        bound = abs(a) * entry_lams[g] + sensitivity * math.sqrt(drift)
        if not bound < near:
            bound = math.inf
            if len(rough_columns) and penalty_of(blocks, coef, g) == 0:
                correlate(rough_columns[first:last], rough_residual, correlation)
                bound = entry_lam(correlation, alpha, weight) / math.sqrt(N * width)
                bound += sensitivity * math.sqrt(last - first) * rough_error
        if not bound < lam:
            correlate(blocks.columns[first:last], residual, correlation)
            for j in range(first, last):
                scratch[j] = max(abs(scratch[j]) / N - noise[j], 0.0)
            bound = entry_lam(correlation, alpha, weight)
        entry_lams[g], largest = bound, max(largest, bound)
    return largest
