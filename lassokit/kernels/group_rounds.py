"""The parts of a round at one lam: the starting guess, the working set, and the groups' lengths."""

from typing import Any

import numpy as np

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import kernel
from lassokit.kernels.group_descent import Blocks, add_columns, extrapolate, penalty_of, short_dot
from lassokit.kernels.vectors import add_scaled, dot, shuffle

MAX_LENGTH_SWEEPS = 100  # they usually take 15; more cannot save the round
LENGTH_MOMENTUM = 0.4  # this saves a third of them


@kernel
def continue_path(
    blocks: Blocks,
    shares: tuple[float, ...],
    coefs: tuple[Vector, Vector, Vector],
    residuals: tuple[Vector, Vector, Vector],
    coef: Vector,
    residual: Vector,
) -> float:
    """Fill in a combination of three answers, with the zeros of the last. Return its penalty."""
    a, b, c = shares
    for i in range(len(residual)):
        residual[i] = a * residuals[0][i] + b * residuals[1][i] + c * residuals[2][i]
    first, second, last = coefs
    for j in range(len(coef)):
        coef[j] = a * first[j] + b * second[j] + c * last[j]
        if last[j] == 0 and coef[j] != 0:
            add_scaled(residual, coef[j], blocks.columns[j])
            coef[j] = 0.0
    penalty = 0.0
    for g in range(len(blocks.weights)):
        penalty += penalty_of(blocks, coef, g)
    return penalty


@kernel
def list_working_set(
    blocks: Blocks, coef: Vector, entry_lams: Vector, threshold: float, working: Indices
) -> tuple[int, int]:
    """List the groups that are not zero or may enter. Count them, and their columns."""
    n_groups, n_columns = 0, 0
    for g in range(len(entry_lams)):
        if entry_lams[g] > threshold or penalty_of(blocks, coef, g) > 0:
            working[n_groups] = g
            n_groups += 1
            n_columns += blocks.starts[g + 1] - blocks.starts[g]
    return n_groups, n_columns


@kernel
def fit_lengths(
    blocks: Blocks,
    working: Indices,
    coef: Vector,
    residual: Vector,
    lam: float,
    miss_tol: float,
    seed: Indices,
    fits: Matrix,
    rough_fits: Matrix,
) -> float:
    """Stretch each β_g by the best factor 1 + t_g ≥ 0. Return the penalty at lam = 1.

    That is a small lasso, with one column X_g β_g per group. Afterwards only the groups' directions
    are wrong, and an error of δ in them leaves a gap of the order of δ². The t_g are tiny, so
    float32 finds them well enough. ``residual`` must start as y. ``fits`` is room for the columns,
    and ``rough_fits`` for their float32 copies, whose rows may be padded with zeros.
    """
    n_samples, size = len(residual), 0
    active, penalties = working.copy(), np.empty(len(working))
    for g in working:
        first, last = blocks.starts[g], blocks.starts[g + 1]
        active[size], penalties[size] = g, penalty_of(blocks, coef, g)
        if penalties[size] > 0:
            fit, rough = fits[size], rough_fits[size]
            for i in range(n_samples):
                fit[i] = 0.0
            add_columns(fit, coef[first:last], blocks.columns[first:last])
            unit = 1 / (penalties[size] * n_samples**0.5)
            for i in range(n_samples):
                residual[i] -= fit[i]
                rough[i] = fit[i] * unit
            size += 1

    # With t_g measured in units of the penalty, its gradient is the group's miss of its condition.
    misses, curvature = np.empty(size), np.empty(size)
    for k in range(size):
        misses[k] = dot(fits[k], residual) / (n_samples * penalties[k]) - lam
        curvature[k] = short_dot(rough_fits[k], rough_fits[k])
    t, last_t = np.zeros(size), np.zeros(size)
    order: Any = np.arange(size)
    change: Any = np.zeros(rough_fits.shape[1], np.float32)  # of the fit
    last_change = change.copy()
    for _ in range(MAX_LENGTH_SWEEPS):
        extrapolate(t, last_t, LENGTH_MOMENTUM)
        extrapolate(change, last_change, LENGTH_MOMENTUM)
        shuffle(order, seed)
        largest = 0.0
        for k in order:
            move = (misses[k] - short_dot(rough_fits[k], change)) / curvature[k]
            move = max(move, -penalties[k] - t[k])
            add_scaled(change, change.dtype.type(move), rough_fits[k])
            t[k], largest = t[k] + move, max(largest, abs(move) * curvature[k])
        if largest <= miss_tol * lam:
            break

    penalty = 0.0
    for k in range(size):
        stretch = t[k] / penalties[k] if t[k] > -(1 - 1e-12) * penalties[k] else -1.0
        add_scaled(residual, -stretch, fits[k])
        penalty += (1 + stretch) * penalties[k]
        for j in range(blocks.starts[active[k]], blocks.starts[active[k] + 1]):
            coef[j] *= 1 + stretch
    return penalty
