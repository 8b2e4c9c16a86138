"""Choosing the working set: the strong rule, and the check of all p columns."""

import math

from lassokit.kernels.compile import step
from lassokit.kernels.lasso_state import Data, State, column
from lassokit.kernels.vectors import add_scaled, copy_into, dot, usable_size

# A lam below this fraction of the previous one is approached in stages. After a longer step the
# warm start is poor, and the strong rule discards too few columns.
MIN_LAM_RATIO = 0.7


@step
def strong_rule_threshold(lam: float, next_lam: float) -> float:
    """A column whose correlation is under 2 λ_next − λ will very likely stay at zero at λ_next."""
    return min(2 * max(next_lam, MIN_LAM_RATIO * lam) - lam, lam)


@step
def screen(data: Data, state: State, threshold: float) -> int:
    """List and count the working set: the support, and each j with |x_j'r| / N > threshold w_j.

    Most columns are far below the threshold, and we can prove it without reading them. Write the
    residual as r = a r_old + e. Then |x_j'r| ≤ |a| |x_j'r_old| + ‖x_j‖ ‖e‖, and only a column
    whose bound has risen above the threshold needs its correlation computed again.
    """
    residual, old, correlation = state.residual, state.screened_residual, state.correlation
    n_samples, old_square = len(residual), dot(old, old)
    a = dot(residual, old) / old_square if old_square > 0 else 0.0
    for i in range(n_samples):
        old[i] *= -a
    add_scaled(old, 1.0, residual)
    drift = math.sqrt(dot(old, old) / n_samples)
    copy_into(old, residual)

    for j in range(len(correlation)):
        correlation[j] = abs(a * correlation[j]) + drift * math.sqrt(data.curvature[j])
    size = 0
    for j in range(len(correlation)):
        if correlation[j] > threshold * data.weights[j] or state.coef[j] != 0:
            correlation[j] = dot(column(data, j), residual) / n_samples
            usable = usable_size(correlation[j], data.positive)
            if usable > threshold * data.weights[j] or state.coef[j] != 0:
                state.working[size] = j
                size += 1
    return size
