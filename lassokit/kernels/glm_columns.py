"""Loops over all p columns, which a path of a generalized linear model runs at every lam."""

from lassokit.core.types import Indices, Mask, Vector
from lassokit.kernels.compile import kernel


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
