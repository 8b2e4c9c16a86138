"""Choosing the working set: the strong rule, and the check of all p columns."""

import math

import numpy as np

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import kernel, step
from lassokit.kernels.lasso_state import Data, State, dots_with_columns
from lassokit.kernels.vectors import copy_into, dot, usable_size

# A lam below this fraction of the previous one is approached in stages. After a longer step the
# warm start is poor, and the strong rule discards too few columns.
MIN_LAM_RATIO = 0.7
ROUNDED_NORM = 32_000.0  # every entry then fits in 16 bits, and every sum of products in 32


@step
def strong_rule_threshold(lam: float, next_lam: float) -> float:
    """A column whose correlation is under 2 λ_next − λ will very likely stay at zero at λ_next."""
    return min(2 * max(next_lam, MIN_LAM_RATIO * lam) - lam, lam)


@step
def screen(data: Data, state: State, threshold: float) -> int:
    """List and count the working set: the support, and each j with |x_j'r| / N > threshold w_j.

    Most columns are far below the threshold, and a cheap bound proves it. Only the others need
    their correlations computed.
    """
    residual, correlation, working = state.residual, state.correlation, state.working
    n_samples = len(residual)
    bound_by_drift(correlation, data.curvature, residual, state.screened_residual)
    size = list_candidates(working, state.coef, correlation, data.weights, threshold)
    if len(data.rounded):
        size = clear_in_16_bits(data, state, working[:size], threshold)
    candidates, size = working[:size], 0
    for first in range(0, len(candidates), 4):
        sums = dots_with_columns(data.columns, data.triangular, residual, candidates, first)
        for i in range(first, min(first + 4, len(candidates))):
            j = working[size] = candidates[i]
            correlation[j] = sums[i - first] / n_samples
            usable = usable_size(correlation[j], data.positive)
            size += (usable > threshold * data.weights[j]) | (state.coef[j] != 0)
    return size


@step
def list_candidates(
    working: Indices, coef: Vector, bounds: Vector, weights: Vector, threshold: float
) -> int:
    """List and count the support, and the columns whose bounds are over the threshold."""
    size = 0
    for j in range(len(coef)):
        working[size] = j  # the next column overwrites it unless it counts, which spares a branch
        size += (bounds[j] > threshold * weights[j]) | (coef[j] != 0)
    return size


@step
def bound_by_drift(correlation: Vector, curvature: Vector, residual: Vector, old: Vector) -> None:
    """Turn the correlations with an old residual into bounds for the new one, without reading X.

    Write the residual as r = a r_old + e. Then |x_j'r| ≤ |a| |x_j'r_old| + ‖x_j‖ ‖e‖.
    """
    old_square = dot(old, old)
    a = dot(residual, old) / old_square if old_square > 0 else 0.0
    drift = 0.0
    for i in range(len(old)):
        drift += (residual[i] - a * old[i]) ** 2
    drift = math.sqrt(drift / len(old))
    copy_into(old, residual)
    for j in range(len(correlation)):
        correlation[j] = abs(a * correlation[j]) + drift * math.sqrt(curvature[j])


@step
def clear_in_16_bits(data: Data, state: State, candidates: Indices, threshold: float) -> int:
    """Shorten the list by products of rounded vectors, which take a quarter of the memory."""
    residual, bounds, n_samples = state.residual, state.correlation, len(state.residual)
    round_to_16_bits(state.rounded_residual, residual)
    # Rounding moves each entry by at most 1/2, and so each vector by at most √N / 2.
    error = ROUNDED_NORM * math.sqrt(n_samples) + n_samples / 4
    unit, size = math.sqrt(dot(residual, residual) / n_samples) / ROUNDED_NORM**2, 0
    for j in candidates:
        if state.coef[j] == 0:
            product = integer_dot(data.rounded[j], state.rounded_residual)
            bounds[j] = (abs(product) + error) * unit * math.sqrt(data.curvature[j])
        candidates[size] = j
        size += (bounds[j] > threshold * data.weights[j]) | (state.coef[j] != 0)
    return size


@step
def integer_dot(a: Vector, b: Vector) -> int:
    """a'b for 16-bit integers. Summing in 32 bits lets one instruction take 16 products."""
    total = np.int32(0)
    for i in range(len(a)):
        total = np.int32(total + np.int32(a[i]) * np.int32(b[i]))
    return int(total)


@step
def round_to_16_bits(rounded: Vector, x: Vector) -> None:
    """Scale x to ROUNDED_NORM, and round it to whole numbers."""
    square = dot(x, x)
    factor = ROUNDED_NORM / math.sqrt(square) if square > 0 else 0.0
    for i in range(len(x)):
        rounded[i] = np.int32(np.rint(factor * x[i]))


@kernel
def round_columns(rounded: Matrix, columns: Matrix) -> None:
    for j in range(len(columns)):
        round_to_16_bits(rounded[j], columns[j])
