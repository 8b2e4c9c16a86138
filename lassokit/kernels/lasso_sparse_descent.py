"""Coordinate descent on the working set of a sparse X, with Anderson acceleration.

The support of a sparse problem is often too large to factor, and its sweeps are cheap. So we sweep
in a fixed order, and every few sweeps extrapolate from the last iterates towards their limit.
"""

from typing import NamedTuple

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.cholesky import factor_row, row, solve_factored
from lassokit.kernels.compile import WORK_PER_CALL, inlined, kernel, step
from lassokit.kernels.lasso_gap import objective_and_gap
from lassokit.kernels.lasso_screening import bound_by_drift, list_candidates
from lassokit.kernels.vectors import add_scaled, copy_into, dot, soft_threshold, usable_size

# Sweeps between extrapolations; a longer history makes their system ill-conditioned.
ANDERSON_MEMORY = 6
DAMPING = 1e-13  # relative, added to that system's diagonal, as the steps are nearly parallel


class SparseData(NamedTuple):
    """Columns x_j = s_j − Q m_j that are orthogonal to an orthonormal Q, and y, which is too."""

    starts: Indices  # s_j is stored at positions starts[j] to starts[j + 1]
    rows: Indices
    values: Vector
    M: Matrix
    y: Vector
    curvature: Vector  # x_j'x_j / N
    weights: Vector
    positive: bool


class Iterate(NamedTuple):
    """β and its residual, which is raw − Q raw_along_Q. An update changes few entries of raw."""

    coef: Vector
    raw: Vector  # y − Sβ
    raw_along_Q: Vector  # Q' raw


@inlined
def correlation(data: SparseData, iterate: Iterate, j: int) -> float:
    """x_j'r / N."""
    total = 0.0
    for k in range(data.starts[j], data.starts[j + 1]):
        total += data.values[k] * iterate.raw[data.rows[k]]
    total -= data.M[j, 0] * iterate.raw_along_Q[0]  # Q mostly has one column, and a loop is slow
    for q in range(1, len(iterate.raw_along_Q)):
        total -= data.M[j, q] * iterate.raw_along_Q[q]
    return total * (1 / len(iterate.raw))


@inlined
def update_residual(data: SparseData, iterate: Iterate, j: int, change: float) -> None:
    """Bring the residual up to date after β_j has increased by ``change``."""
    for k in range(data.starts[j], data.starts[j + 1]):
        iterate.raw[data.rows[k]] -= change * data.values[k]
    iterate.raw_along_Q[0] -= change * data.M[j, 0]
    for q in range(1, len(iterate.raw_along_Q)):
        iterate.raw_along_Q[q] -= change * data.M[j, q]


@step
def correlate(data: SparseData, iterate: Iterate, columns: Indices, correlations: Vector) -> None:
    for j in columns:
        correlations[j] = correlation(data, iterate, j)


@step
def sweep(data: SparseData, iterate: Iterate, steps: Vector, l1: float, l2: float) -> None:
    """Minimize over each coefficient in turn, as lasso_descent.py does, and note the steps."""
    coef = iterate.coef
    for j in range(len(coef)):
        curvature, w = data.curvature[j], data.weights[j]
        z = curvature * coef[j] + correlation(data, iterate, j)
        if data.positive:
            z = max(z, 0.0)
        # The next column waits for this one, so the slow division is kept out of their way.
        updated = soft_threshold(z, l1 * w) * (1 / (curvature + l2 * w))
        change = steps[j] = updated - coef[j]
        if change != 0:
            update_residual(data, iterate, j, change)
            coef[j] = updated


@step
def recompute_residual(data: SparseData, iterate: Iterate) -> None:
    copy_into(iterate.raw, data.y)
    for q in range(len(iterate.raw_along_Q)):
        iterate.raw_along_Q[q] = 0.0
    for j in range(len(iterate.coef)):
        if iterate.coef[j] != 0:
            update_residual(data, iterate, j, iterate.coef[j])


@step
def loss(iterate: Iterate) -> float:
    raw, along_Q = iterate.raw, iterate.raw_along_Q
    return (dot(raw, raw) - dot(along_Q, along_Q)) / (2 * len(raw))


@step
def objective(data: SparseData, iterate: Iterate, l1: float, l2: float) -> float:
    total = loss(iterate)
    for j in range(len(iterate.coef)):
        total += data.weights[j] * (l1 * abs(iterate.coef[j]) + l2 * iterate.coef[j] ** 2 / 2)
    return total


@step
def extrapolate(steps: Matrix, last: Vector, coef: Vector, scratch: Matrix) -> None:
    """Anderson's step: average the iterates, with the weights that make the mean step shortest.

    ``steps`` holds the change made by each sweep, and ``last`` is the latest iterate.
    """
    gram, L, weights = scratch[0], scratch[1], scratch[2][:ANDERSON_MEMORY]
    for a in range(ANDERSON_MEMORY):
        for b in range(a + 1):
            row(gram, a)[b] = dot(steps[a], steps[b])
        factor_row(L, gram, a, DAMPING * row(gram, a)[a] + 1e-280)
        weights[a] = 1.0
    solve_factored(L, weights)
    total = earlier_weight = 0.0
    for weight in weights:
        total += weight
    copy_into(coef, last)
    for a in range(1, ANDERSON_MEMORY):  # the iterates before sweep a lack its step
        earlier_weight += weights[a - 1] / total
        add_scaled(coef, -earlier_weight, steps[a])
    for j in range(len(coef)):  # what has reached zero stays there until a sweep moves it
        if coef[j] * last[j] <= 0:
            coef[j] = 0.0


@step
def cost_of_sweep(n_stored: int, n_columns: int, n_samples: int) -> int:
    """Roughly the multiplications that would take as long in a dense loop."""
    return 6 * n_stored + 40 * n_columns + n_samples


@kernel
def descend_sparse(
    data: SparseData,
    iterate: Iterate,
    trial: Iterate,
    steps: Matrix,
    scratch: Matrix,
    all_columns: Indices,
    l1: float,
    l2: float,
    tol: float,
    max_sweeps: int,
) -> int:
    """Sweep until the gap on these columns is under tol, or the work limit. Count the sweeps."""
    sweeps, cost = 0, cost_of_sweep(len(data.values), len(iterate.coef), len(data.y))
    recompute_residual(data, iterate)
    while sweeps < max_sweeps and sweeps * cost < WORK_PER_CALL:
        for a in range(min(ANDERSON_MEMORY, max_sweeps - sweeps)):
            sweep(data, iterate, steps[a], l1, l2)
            sweeps += 1
        if sweeps % ANDERSON_MEMORY:  # the limit cut them short
            break
        extrapolate(steps, iterate.coef, trial.coef, scratch)
        recompute_residual(data, trial)
        if objective(data, trial, l1, l2) <= objective(data, iterate, l1, l2):
            copy_into(iterate.coef, trial.coef)
            copy_into(iterate.raw, trial.raw)
            copy_into(iterate.raw_along_Q, trial.raw_along_Q)
        correlations = steps[0]
        correlate(data, iterate, all_columns, correlations)
        _, gap = objective_and_gap(
            loss(iterate),
            iterate.coef,
            correlations,
            data.weights,
            all_columns,
            l1,
            l2,
            data.positive,
        )
        if gap <= tol:
            break
    recompute_residual(data, iterate)  # without the rounding errors of many small updates
    return sweeps


@kernel
def pack_columns(packed: SparseData, data: SparseData, columns: Indices) -> None:
    """Copy the stored entries of some columns side by side, so that a sweep reads them in order."""
    position = 0
    for j in columns:
        for k in range(data.starts[j], data.starts[j + 1]):
            packed.rows[position], packed.values[position] = data.rows[k], data.values[k]
            position += 1


@kernel
def screen_sparse(
    data: SparseData,
    iterate: Iterate,
    screened_residual: Vector,
    correlations: Vector,
    working: Indices,
    threshold: float,
) -> int:
    """As `screen` of lasso_screening.py. Here ``raw`` must be the residual itself."""
    bound_by_drift(correlations, data.curvature, iterate.raw, screened_residual)
    coef, weights, size = iterate.coef, data.weights, 0
    candidates = working[: list_candidates(working, coef, correlations, weights, threshold)]
    correlate(data, iterate, candidates, correlations)
    for j in candidates:
        working[size] = j
        usable = usable_size(correlations[j], data.positive)
        size += (usable > threshold * weights[j]) | (coef[j] != 0)
    return size
