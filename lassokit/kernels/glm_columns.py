"""Loops over all p columns, which a path of a generalized linear model runs at every lam."""

import math
from typing import NamedTuple

from lassokit.core.types import Indices, Mask, Matrix, Vector
from lassokit.kernels.compile import kernel
from lassokit.kernels.vectors import dot


class Correlations(NamedTuple):
    """What is known of Σ weights x_j r for the last residual r. At first, all are zero."""

    residual: Vector
    weighted_residual: Vector
    values: Vector
    errors: Vector  # the true correlation is within this distance of its value


@kernel
def update_correlations(
    known: Correlations,
    columns: Matrix,
    spreads: Vector,
    weights: Vector,
    r: Vector,
    coef: Vector,
    threshold: float,
    w: Vector,
) -> None:
    """Make the correlations exact on the support, and wherever they may exceed threshold w_j.

    Write r = a r_old + e. Then column j's correlation is a times its old one, give or take its
    spread times that of e. Most columns are still under the threshold, and need not be read.
    The weights sum to 1.
    """
    old, weighted = known.residual, known.weighted_residual
    cross = old_square = e_square = 0.0
    for i in range(len(r)):
        cross += weights[i] * r[i] * old[i]
        old_square += weights[i] * old[i] * old[i]
    a = cross / old_square if old_square > 0 else 0.0
    for i in range(len(r)):
        e_square += weights[i] * (r[i] - a * old[i]) ** 2
        old[i], weighted[i] = r[i], weights[i] * r[i]
    drift = math.sqrt(e_square)
    for j in range(len(w)):
        value, error = a * known.values[j], abs(a) * known.errors[j] + drift * spreads[j]
        if coef[j] != 0 or not abs(value) + error < threshold * w[j]:
            value, error = dot(columns[j], weighted), 0.0
        known.values[j], known.errors[j] = value, error


@kernel
def extrapolate_coef(t: float, old: Vector, new: Vector, guess: Vector, crossed: Indices) -> int:
    """Set guess = new + t (new − old). List and count the entries that would change sign."""
    count = 0
    for j in range(len(guess)):
        guess[j] = new[j] + t * (new[j] - old[j])
        if guess[j] != 0 and guess[j] * new[j] <= 0:
            crossed[count] = j
            count += 1
    return count


@kernel
def list_working_set(
    coef: Vector, correlation: Vector, threshold: float, w: Vector, allowed: Mask, found: Indices
) -> tuple[int, int]:
    """List the support, and each allowed j with |correlation| ≥ threshold w_j.

    Return how many were listed, and how many of them are in the support.
    """
    count = support_size = 0
    for j in range(len(coef)):
        if coef[j] != 0 or (abs(correlation[j]) >= threshold * w[j] and allowed[j]):
            found[count] = j
            count += 1
            support_size += coef[j] != 0
    return count, support_size


@kernel
def largest_ratio(
    correlation: Vector, error: float, spreads: Vector, w: Vector, allowed: Mask
) -> float:
    """The largest |correlation_j| / w_j of a penalized column, less its rounding error."""
    largest = 0.0
    for j in range(len(w)):
        size = abs(correlation[j]) - error * spreads[j]
        if size > largest * w[j] and w[j] > 0 and allowed[j]:
            largest = size / w[j]
    return largest
