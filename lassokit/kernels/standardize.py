"""Centring and scaling, one column at a time while it is in the processor's cache."""

import math

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import kernel, step
from lassokit.kernels.vectors import copy_into, dot

DATA_ERROR = 1e-15  # numbers that differ by this fraction of their size differ only by rounding
BLOCK = 16  # columns are copied this many at a time: two cache lines of each row


@step
def moments(x: Vector, weights: Vector, centre: float, unit: float) -> tuple[float, float]:
    """The weighted mean and mean square of (x − centre) / unit. The weights average 1."""
    first, second, inverse = 0.0, 0.0, 1 / unit
    for i in range(len(x)):
        value = (x[i] - centre) * inverse
        first += weights[i] * value
        second += weights[i] * value * value
    return first / len(x), second / len(x)


@step
def standardize_column(
    x: Vector, weights: Vector, centre: bool, rescale: bool
) -> tuple[float, float]:
    """Centre and scale in place, and return the mean and spread. A constant column becomes zero."""
    mean, unit = centre * dot(x, weights) / len(x), 1.0
    while True:
        error, square = moments(x, weights, mean, unit)
        if unit != 1 or 1e-280 < square < 1e280:
            break
        unit = 1e160 if square >= 1e280 else 1e-160  # the squares overflowed, or vanished
    error *= centre  # the rounding error of the first mean, which matters far from zero
    mean, spread = mean + unit * error, unit * math.sqrt(max(square - error * error, 0.0))
    if spread <= DATA_ERROR * abs(mean):
        spread = 0.0
    factor = 0.0 if spread == 0 else 1 / spread if rescale else 1.0
    for i in range(len(x)):
        x[i] = (x[i] - mean) * factor
    return mean, spread


@kernel
def standardize_columns(
    flat: Vector,
    by_rows: bool,
    columns: Matrix,
    weights: Vector,
    centre: bool,
    rescale: bool,
    means: Vector,
    spreads: Vector,
) -> None:
    """Fill columns[j] with column j, standardized. ``flat`` is X by rows, or by columns."""
    p, n_samples = columns.shape
    for first in range(0, p, BLOCK):
        block = columns[first : first + BLOCK]
        for i in range(n_samples if by_rows else 0):
            values = flat[i * p + first :]
            for k in range(len(block)):
                block[k, i] = values[k]
        for j in range(first, first + len(block)):
            if not by_rows:
                copy_into(columns[j], flat[j * n_samples : (j + 1) * n_samples])
            means[j], spreads[j] = standardize_column(columns[j], weights, centre, rescale)


@kernel
def standardize_sparse_columns(
    starts: Indices,
    rows: Indices,
    values: Vector,
    weights: Vector,
    centre: bool,
    rescale: bool,
    means: Vector,
    spreads: Vector,
    shifts: Vector,
) -> None:
    """Scale the stored values in place. Subtracting shifts[j] from column j would centre it."""
    n_samples, n_weighted = len(weights), 0
    for w in weights:
        n_weighted += w > 0
    for j in range(len(means)):
        x, at = values[starts[j] : starts[j + 1]], rows[starts[j] : starts[j + 1]]
        unit, mean, stored_weight, n_stored = 1e-300, 0.0, 0.0, 0
        for k in range(len(x)):
            unit = max(unit, abs(x[k]))
            mean += centre * weights[at[k]] * x[k] / n_samples
            stored_weight += weights[at[k]]
            n_stored += weights[at[k]] > 0
        shift = mean
        if centre and n_stored == n_weighted:  # no zeros to fill in, so really centre it
            shift, stored_weight = 0.0, n_samples
            for k in range(len(x)):
                x[k] -= mean
                shift += weights[at[k]] * x[k] / n_samples
            mean += shift
        total = (n_samples - stored_weight) * (shift / unit) ** 2
        for k in range(len(x)):
            total += weights[at[k]] * ((x[k] - shift) / unit) ** 2
        spread = unit * math.sqrt(total / n_samples)
        means[j], spreads[j] = mean, spread if spread > DATA_ERROR * abs(mean) else 0.0
        factor = 0.0 if spreads[j] == 0 else 1 / spread if rescale else 1.0
        for k in range(len(x)):
            x[k] *= factor
        shifts[j] = shift * factor


@kernel
def sum_squares_by_column(starts: Indices, values: Vector, sums: Vector) -> None:
    for j in range(len(sums)):
        x = values[starts[j] : starts[j + 1]]
        sums[j] = dot(x, x)
