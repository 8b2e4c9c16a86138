"""The exact solve on the support.

Once we know which coefficients are nonzero, and their signs s, the lasso is a linear system:
(X_S'X_S / N) β_S = X_S'y / N − λ s. Coordinate descent finds the support quickly but then converges
slowly, so we solve this system directly.
"""

import math

from lassokit.core.types import Indices, Vector
from lassokit.kernels.cholesky import (
    delete_from_factor,
    delete_from_gram,
    factor_four_rows,
    solve_lower_from,
    solve_upper,
    start,
)
from lassokit.kernels.compile import WORK_PER_CALL, step
from lassokit.kernels.lasso_state import Data, Factor, State, column, dots_with_columns
from lassokit.kernels.vectors import add_scaled, copy_into, dot, next_four, subtract_four

# Added to the diagonal, so that collinear columns still have a factor. The step along a collinear
# direction is then long, and ends where one of those columns reaches zero and leaves.
DAMPING = 1e-12
MAX_ENTERING = 32  # columns join the Gram matrix this many at a time, which stay in the cache


@step
def remove_member(factor: Factor, position: int) -> None:
    """Remove one column from the Gram matrix and from its factor."""
    members, sizes = factor.members, factor.sizes
    factor.is_member[members[position]] = False
    delete_from_gram(factor.gram, sizes[0], position)
    if position < sizes[1]:
        delete_from_factor(factor.L, sizes[1], position, factor.scratch[2], factor.scratch[3])
        sizes[1] -= 1
    sizes[0] -= 1
    for i in range(position, sizes[0]):
        members[i] = members[i + 1]


@step
def cost_of_factor(data: Data, state: State, factor: Factor, working: Indices, l2: float) -> float:
    """Roughly the multiplications that `update_factor` needs; infinite if there is no room."""
    support_size = n_entering = 0
    for j in working:
        support_size += state.coef[j] != 0
        n_entering += state.coef[j] != 0 and not factor.is_member[j]
    if support_size > len(factor.members):
        return math.inf
    n_members, n_factored = factor.sizes[0], factor.sizes[1]
    n_leaving = n_members + n_entering - support_size
    new_rows = support_size if l2 != factor.l2[0] else n_entering + n_members - n_factored
    per_product = 1 if len(data.gram) else len(data.y) / 2
    return support_size * (n_entering * per_product + (new_rows / 8 + n_leaving + 1) * support_size)


@step
def update_factor(data: Data, state: State, factor: Factor, working: Indices, l2: float) -> bool:
    """Update the factor to the current support. Return False if that needs another call."""
    members, sizes, n_samples = factor.members, factor.sizes, len(data.y)
    work = 0.0
    if l2 != factor.l2[0]:
        factor.l2[0], sizes[1] = l2, 0
    for position in range(sizes[0] - 1, -1, -1):
        if state.coef[members[position]] == 0:
            remove_member(factor, position)
            work += sizes[0] ** 2
            if work > WORK_PER_CALL:
                return False
    size = sizes[0]
    for j in working:
        if state.coef[j] != 0 and not factor.is_member[j]:
            members[size] = j
            size += 1
    while sizes[0] < size and work <= WORK_PER_CALL:
        first, sizes[0] = sizes[0], min(sizes[0] + MAX_ENTERING, size)
        extend_gram(factor.gram, data, members[: sizes[0]], first)
        for j in members[first : sizes[0]]:
            factor.is_member[j] = True
        work += (sizes[0] - first) * sizes[0] * (1 if len(data.gram) else n_samples / 2)
    while sizes[1] < sizes[0] and work <= WORK_PER_CALL:
        first, sizes[1] = sizes[1], min(sizes[1] + 4, sizes[0])
        diagonals = factor.scratch[0]
        for i in range(first, sizes[1]):
            diagonals[i] = l2 * data.weights[members[i]] + DAMPING * data.curvature[members[i]]
        factor_four_rows(factor.L, factor.gram, first, sizes[1], diagonals)
        work += sizes[1] ** 2
    return sizes[1] == size


@step
def extend_gram(gram: Vector, data: Data, members: Indices, first: int) -> None:
    """Fill in the rows of the Gram matrix for the members from ``first`` on."""
    X, end = data.columns, len(members)
    if len(data.gram):
        for i in range(first, end):
            for k in range(i + 1):
                gram[start(i) + k] = data.gram[members[i], members[k]]
        return
    for older in range(0, end, 4):  # each older column is fetched once, for all the new ones
        for i in range(max(first, older), end):
            sums = dots_with_columns(X, data.triangular, X[members[i]], members, older)
            for k in range(older, min(older + 4, i + 1)):
                gram[start(i) + k] = sums[k - older] / len(data.y)


@step
def solve_on_support(
    data: Data, state: State, factor: Factor, l1: float, l2: float, n_settled: int
) -> float:
    """Move to the minimum over the support, dropping each coefficient that reaches zero on the way.

    The first ``n_settled`` members were at their minimum until the others entered. If that is −1,
    the correlations of the last screening still hold.
    Returns the work done. The caller must then recompute the residual.
    """
    coef, members, support_size = state.coef, factor.members, factor.sizes[0]
    negative_gradient, newton_step = factor.scratch[0], factor.scratch[1]
    n_solved = max(n_settled, 0)
    for i in range(n_solved):
        negative_gradient[i] = newton_step[i] = 0.0
    for i in range(n_solved, support_size):
        j = members[i]
        if n_settled < 0:
            correlation = state.correlation[j]
        else:
            correlation = dot(column(data, j), state.residual) / len(data.y)
        penalty_gradient = data.weights[j] * (math.copysign(l1, coef[j]) + l2 * coef[j])
        negative_gradient[i] = correlation - penalty_gradient
        # A settled member's gradient is due to the new ones alone. L⁻¹ of that is in their rows.
        add_scaled(negative_gradient, -coef[j], factor.gram[start(i) : start(i) + n_solved])
        add_scaled(newton_step, -coef[j], factor.L[start(i) : start(i) + n_solved])
    work = 2.0 * support_size * len(data.y)
    limit = work + WORK_PER_CALL
    while work < limit:
        for i in range(n_solved, support_size):
            newton_step[i] = negative_gradient[i]
        solve_lower_from(factor.L, newton_step[:support_size], n_solved)
        solve_upper(factor.L, newton_step[:support_size])
        work += 2 * support_size**2
        step_size, first_to_zero = 1.0, -1
        for i in range(support_size):
            if -newton_step[i] / coef[members[i]] * step_size > 1:
                step_size, first_to_zero = -coef[members[i]] / newton_step[i], i
        n_leaving = 0
        for i in range(support_size):
            updated = coef[members[i]] + step_size * newton_step[i]
            leaves = i == first_to_zero or updated / coef[members[i]] <= 0  # a tie, or rounding
            coef[members[i]] = 0.0 if leaves else updated
            n_leaving += leaves
        if n_leaving == 0:
            break
        support_size = n_solved = 0
        for i in range(factor.sizes[0]):
            if coef[members[support_size]] == 0:
                remove_member(factor, support_size)
            else:
                negative_gradient[support_size] = (1 - step_size) * negative_gradient[i]
                support_size += 1
    return work


@step
def recompute_residual(data: Data, state: State, working: Indices) -> None:
    """r = y − Xβ from scratch, which also clears the rounding errors of many small updates."""
    support, coef, X = state.chosen, state.coef, data.columns
    size = 0
    for j in working:
        support[size] = j
        size += coef[j] != 0
    copy_into(state.residual, data.y)
    for first in range(0, size, 4):
        a, b, c, d = next_four(first, size)
        a, b, c, d = support[a], support[b], support[c], support[d]
        # A repeated column counts only once.
        factors = coef[a], coef[b] * (b != a), coef[c] * (c != b), coef[d] * (d != c)
        length = max(a, b, c, d) + 1 if data.triangular else len(data.y)
        subtract_four(state.residual[:length], factors, X[a], X[b], X[c], X[d])
