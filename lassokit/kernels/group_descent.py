"""Block coordinate descent for the group lasso and the sparse group lasso.

The step for one group is `solve_block`, and `sweep` takes it for each group in turn.

The penalty of group g is lam (alpha ‖β_g‖₁ + (1 − alpha) w_g ‖β_g‖). Its Gram matrix X_g'X_g / N is
replaced by a diagonal one: its own, if the group was rotated to make it so, or else a bound from
above. The columns and the residual may be float32, which halves the memory that a sweep reads.
"""

import math
from typing import NamedTuple

import numpy as np

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import kernel, step
from lassokit.kernels.vectors import ENTRY_MARGIN, add_scaled, shuffle, soft_threshold

MAX_NEWTON_STEPS = 100  # a safeguard: the scalar iterations need about five
BLOCK_TOL = 1e-3  # a Newton step this short, relative to the group's length, is the last


class Blocks(NamedTuple):
    """Group g is columns[starts[g] : starts[g + 1]], and each column is stored as a row."""

    columns: Matrix
    curvature: Vector  # the diagonal that stands for the Gram matrices; always positive
    starts: Indices
    weights: Vector  # (1 − alpha) w_g
    alpha: float


@step
def solve_block(z: Vector, d: Vector, threshold: float, guess: float) -> None:
    """Overwrite z by the β that minimizes Σ (d_j β_j² / 2 − z_j β_j) + threshold ‖β‖.

    It is zero if ‖z‖ ≤ threshold. Otherwise β_j = z_j t / (d_j t + threshold), where the length
    t = ‖β‖ solves f(t) = Σ (z_j / (d_j t + threshold))² = 1. Newton's method on 1 / √f, which is
    concave and nearly linear, finds that root from any ``guess``. If every d_j is 1, this is block
    soft thresholding: β = (1 − threshold / ‖z‖)₊ z.
    """
    square, max_curvature = 0.0, 0.0
    for j in range(len(z)):
        square, max_curvature = square + z[j] ** 2, max(max_curvature, d[j])
    if square <= (threshold * ENTRY_MARGIN) ** 2:
        for j in range(len(z)):
            z[j] = 0.0
        return
    shortest = (math.sqrt(square) - threshold) / max_curvature  # the root, if d is constant
    t = max(guess, shortest)
    for _ in range(MAX_NEWTON_STEPS):
        f, slope = 0.0, 0.0
        for j in range(len(z)):
            inverse = 1 / (d[j] * t + threshold)
            f += (z[j] * inverse) ** 2
            slope += (z[j] * inverse) ** 2 * d[j] * inverse
        t, last = max(t + f * (math.sqrt(f) - 1) / slope, shortest), t
        # The error that is left is about the square of this step. Sweeps remove it as they settle.
        if abs(t - last) <= BLOCK_TOL * t:
            break
    for j in range(len(z)):
        z[j] *= t / (d[j] * t + threshold)


@step
def short_dot(a: Vector, b: Vector) -> float:
    """a'b, summed in a's own precision, which for float32 is twice as fast."""
    total = a.dtype.type(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@step
def correlate(columns: Matrix, residual: Vector, products: Vector) -> None:
    """products = columns @ residual. Four columns share each pass over the residual."""
    n_in_fours = len(columns) // 4 * 4
    for j in range(0, n_in_fours, 4):
        a = b = c = d = residual.dtype.type(0)
        for i in range(len(residual)):
            r = residual[i]
            a, b = a + columns[j, i] * r, b + columns[j + 1, i] * r
            c, d = c + columns[j + 2, i] * r, d + columns[j + 3, i] * r
        products[j], products[j + 1], products[j + 2], products[j + 3] = a, b, c, d
    for j in range(n_in_fours, len(columns)):
        products[j] = short_dot(columns[j], residual)


@step
def add_columns(target: Vector, factors: Vector, columns: Matrix) -> None:
    """target += factors @ columns, four columns at a time."""
    n_in_fours = len(columns) // 4 * 4
    for j in range(0, n_in_fours, 4):
        a, b, c, d = factors[j], factors[j + 1], factors[j + 2], factors[j + 3]
        for i in range(len(target)):
            first_two = a * columns[j, i] + b * columns[j + 1, i]
            target[i] += first_two + c * columns[j + 2, i] + d * columns[j + 3, i]
    for j in range(n_in_fours, len(columns)):
        add_scaled(target, factors[j], columns[j])


@step
def sweep(
    blocks: Blocks,
    working: Indices,
    coef: Vector,
    residual: Vector,
    lam: float,
    scratch: Vector,
    changes: Vector,
) -> float:
    """Update each group in turn. Return the largest change of a gradient, relative to lam."""
    largest, per_row = 0.0, 1 / len(residual)
    for g in working:
        first, last = blocks.starts[g], blocks.starts[g + 1]
        beta, d, z = coef[first:last], blocks.curvature[first:last], scratch[: last - first]
        correlate(blocks.columns[first:last], residual, z)
        square = 0.0
        for j in range(len(z)):
            z[j] = soft_threshold(d[j] * beta[j] + z[j] * per_row, lam * blocks.alpha)
            square += beta[j] ** 2
        solve_block(z, d, lam * blocks.weights[g], math.sqrt(square))
        change = 0.0
        for j in range(len(z)):
            change += (d[j] * (z[j] - beta[j])) ** 2
            changes[j], beta[j] = beta[j] - z[j], z[j]
        if change > 0:
            add_columns(residual, changes, blocks.columns[first:last])
            largest = max(largest, change / (blocks.alpha + blocks.weights[g]) ** 2)
    return math.sqrt(largest) / lam


@kernel
def descend(
    blocks: Blocks,
    working: Indices,
    coef: Vector,
    residual: Vector,
    lam: float,
    change_tol: float,
    max_sweeps: int,
    momentum: float,
    seed: Indices,
) -> int:
    """Sweep until the changes are under ``change_tol``, and count the sweeps.

    Between sweeps, β is extrapolated by a fraction of its last change. As in Nesterov's method, the
    fraction starts at 0 and grows, here up to ``momentum``.
    """
    last_coef, last_residual = coef.copy(), residual.copy()
    scratch, changes = np.empty(len(coef)), np.empty(len(coef), residual.dtype)
    for n_sweeps in range(max_sweeps):
        fraction = min(n_sweeps / (n_sweeps + 5), momentum)
        extrapolate(coef, last_coef, fraction)
        extrapolate(residual, last_residual, fraction)
        shuffle(working, seed)  # a fixed order is slow when groups are correlated
        if sweep(blocks, working, coef, residual, lam, scratch, changes) <= change_tol:
            return n_sweeps + 1
    return max_sweeps


@step
def extrapolate(x: Vector, last: Vector, fraction: float) -> None:
    """x, last = x + fraction (x − last), x."""
    for i in range(len(x)):
        x[i], last[i] = x[i] + fraction * (x[i] - last[i]), x[i]


@step
def penalty_of(blocks: Blocks, coef: Vector, g: int) -> float:
    """Group g's penalty at lam = 1."""
    total, square = 0.0, 0.0
    for j in range(blocks.starts[g], blocks.starts[g + 1]):
        total, square = total + abs(coef[j]), square + coef[j] ** 2
    return blocks.alpha * total + blocks.weights[g] * math.sqrt(square)


@kernel
def subtract_fit(blocks: Blocks, coef: Vector, residual: Vector) -> float:
    """Subtract Xβ from ``residual``, and return the penalty at lam = 1."""
    for j in range(len(coef)):
        if coef[j] != 0:
            add_scaled(residual, -coef[j], blocks.columns[j])
    penalty = 0.0
    for g in range(len(blocks.weights)):
        penalty += penalty_of(blocks, coef, g)
    return penalty
