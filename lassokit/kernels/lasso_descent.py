"""Pathwise coordinate descent for the lasso and the elastic net. The update is in `sweep`.

Each λ starts from the answer before it (a warm start). The strong rule picks a small working
set, sweeps find the support within it, and a linear solve finishes. A check of all the columns
then gives the duality gap, and the working set for another round or for the next λ.
"""

import math

from lassokit.core.types import Indices, Vector
from lassokit.kernels.compile import WORK_PER_CALL, inlined, kernel, step
from lassokit.kernels.lasso_gap import objective_and_gap
from lassokit.kernels.lasso_screening import MIN_LAM_RATIO, screen, strong_rule_threshold
from lassokit.kernels.lasso_state import Data, Factor, Record, State, column
from lassokit.kernels.lasso_support import (
    cost_of_factor,
    recompute_residual,
    solve_on_support,
    update_factor,
)
from lassokit.kernels.vectors import add_scaled, dot, shuffle, soft_threshold

SWEEPS_PER_ROUND = 5  # checking all the columns is costly, so do it only after this many sweeps
CHEAP_FACTOR_COST = 2e6  # a Cholesky factor of so few multiplications is always worth computing
FACTOR_COST_RATIO = 4  # a costlier one may take this many times the work of the sweeps so far
MIN_DECREASE = 1e-14  # a smaller relative fall of the objective is only rounding


@step
def sweep(data: Data, residual: Vector, coef: Vector, order: Indices, l1: float, l2: float) -> bool:
    """Minimize over each coefficient in turn, and return whether any of them changed.

    For the lasso on standardized columns, curvature = w = 1, l1 = λ and l2 = 0, so the update is
    β_j ← soft_threshold(β_j + x_j'r / N, λ).
    """
    n_samples, changed = len(residual), False
    for j in order:
        x, curvature, w = column(data, j), data.curvature[j], data.weights[j]
        z = curvature * coef[j] + dot(x, residual) / n_samples
        if data.positive:  # β_j may not fall below 0
            z = max(z, 0.0)
        updated = soft_threshold(z, l1 * w) / (curvature + l2 * w)
        if updated != coef[j]:
            add_scaled(residual, coef[j] - updated, x)
            coef[j], changed = updated, True
    return changed


@inlined
def descend_working_set(
    data: Data,
    state: State,
    factor: Factor,
    working: Indices,
    l1: float,
    l2: float,
    earlier_sweeps: int,
    max_sweeps: int,
) -> tuple[int, float]:
    """Alternate exact solves on the support with sweeps. Return the sweeps made, and the work."""
    sweep_cost = 2.0 * len(working) * len(data.y)
    sweeps, work, n_settled = 0, 0.0, -1
    while sweeps < max_sweeps and work < WORK_PER_CALL:
        # Factorize once the sweeps have cost about as much. The total is then never much more
        # than that of the better of the two methods.
        cost = cost_of_factor(data, state, factor, working, l2)
        cost_of_sweeps = (earlier_sweeps + sweeps + 1) * sweep_cost
        exact = cost <= CHEAP_FACTOR_COST + FACTOR_COST_RATIO * cost_of_sweeps
        if exact:
            work += min(cost, WORK_PER_CALL)
            exact = update_factor(data, state, factor, working, l2)
        if exact:
            work += solve_on_support(data, state, factor, l1, l2, n_settled)
            recompute_residual(data, state, working)
        n_settled, n_to_visit = factor.sizes[0] if exact else 0, 0
        for j in working:  # after an exact solve, only a coefficient that is zero can improve
            if not exact or state.coef[j] == 0:
                state.chosen[n_to_visit] = j
                n_to_visit += 1
        order = state.chosen[:n_to_visit]
        shuffle(order, state.seed)  # a fixed order is slow when columns are correlated
        changed = sweep(data, state.residual, state.coef, order, l1, l2)
        sweeps += 1
        work += sweep_cost
        if exact and not changed:
            return sweeps, work
    recompute_residual(data, state, working)
    return sweeps, work


@kernel
def descend_path(
    data: Data,
    state: State,
    factor: Factor,
    record: Record,
    lams: Vector,
    alpha: float,
    tol: float,
    max_iter: int,
    k: int,
    solved_lam: float,
) -> tuple[int, float, int]:
    """Solve at lams[k], lams[k + 1], and so on, for a bounded amount of work.

    ``state`` holds the solution at ``solved_lam``, and ``tol`` is in the units of the objective.
    A lam ends early if rounding keeps its gap above ``tol``.
    Return the new k and ``solved_lam``, and the number of nonzero coefficients recorded.
    """
    work, n_stored = 0.0, 0
    least_objective, least_gap, last_progress = math.inf, math.inf, 0
    recompute_residual(data, state, state.working[: list_support(state)])
    n_working = screen(data, state, alpha * strong_rule_threshold(solved_lam, lams[k]))
    working = state.working[:n_working]
    while k < len(lams) and work < WORK_PER_CALL and n_stored + len(state.coef) <= len(record.rows):
        sweeps_left = max_iter - record.n_iter[k]
        lam = lams[k]
        if sweeps_left > SWEEPS_PER_ROUND and solved_lam > data.smallest_stage:
            lam = max(lam, MIN_LAM_RATIO * solved_lam)  # approach a distant lam in stages
        l1, l2 = lam * alpha, lam * (1 - alpha)
        max_sweeps = min(SWEEPS_PER_ROUND, sweeps_left)
        sweeps, cost = descend_working_set(
            data, state, factor, working, l1, l2, record.n_iter[k], max_sweeps
        )
        record.n_iter[k] += sweeps
        next_lam = lams[k] if lam > lams[k] else lams[min(k + 1, len(lams) - 1)]
        working = state.working[: screen(data, state, alpha * strong_rule_threshold(lam, next_lam))]
        loss = dot(state.residual, state.residual) / (2 * len(data.y))
        objective, gap = objective_and_gap(
            loss, state.coef, state.correlation, data.weights, working, l1, l2, data.positive
        )
        work += cost + len(state.coef) * len(data.y)
        if lam > lams[k]:  # an intermediate stage, where a rough solution is enough
            solved_lam = lam
            continue
        if objective < least_objective * (1 - MIN_DECREASE) or gap < least_gap / 2:
            least_objective, least_gap = min(objective, least_objective), min(gap, least_gap)
            last_progress = record.n_iter[k]
        stalled = record.n_iter[k] > 2 * last_progress + 2  # half of the sweeps gained nothing
        if gap <= tol or stalled or record.n_iter[k] >= max_iter:
            least_objective = least_gap = math.inf
            record.objectives[k], record.gaps[k] = objective, gap
            for j in working:
                if state.coef[j] != 0:
                    record.rows[n_stored], record.columns[n_stored] = k, j
                    record.values[n_stored] = state.coef[j]
                    n_stored += 1
            k, solved_lam = k + 1, lam
    return k, solved_lam, n_stored


@step
def list_support(state: State) -> int:
    """List the nonzero coefficients at the start of ``state.working``, and count them."""
    size = 0
    for j in range(len(state.coef)):
        if state.coef[j] != 0:
            state.working[size] = j
            size += 1
    return size
