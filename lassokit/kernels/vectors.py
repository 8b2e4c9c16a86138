"""Small vector operations, written as loops that the compiler turns into vector instructions."""

import math

from lassokit.core.types import Indices, Vector
from lassokit.kernels.compile import step

ENTRY_MARGIN = 1 + 1e-13  # so that rounding alone never makes a coefficient nonzero


@step
def dot(a: Vector, b: Vector) -> float:
    """a'b, over the length of a."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@step
def add_scaled(target: Vector, factor: float, source: Vector) -> None:
    """target += factor * source over the length of source, with no temporary array."""
    for i in range(len(source)):
        target[i] += factor * source[i]


@step
def copy_into(target: Vector, source: Vector) -> None:
    """target[:] = source, which compiles and runs much faster as a loop."""
    for i in range(len(source)):
        target[i] = source[i]


@step
def soft_threshold(x: float, lam: float) -> float:
    """sign(x) (|x| − lam)₊, and exactly 0 if |x| exceeds lam only by rounding."""
    return x - math.copysign(lam, x) if abs(x) > lam * ENTRY_MARGIN else 0.0


@step
def usable_size(correlation: float, positive: bool) -> float:
    """|x_j'r| / N. If β_j may not fall below 0, a negative correlation is of no use."""
    return max(correlation, 0.0) if positive else abs(correlation)


@step
def shuffle(order: Indices, seed: Indices) -> None:
    """Shuffle in place. seed[0] is the state of a Lehmer generator, so that fits repeat exactly."""
    for i in range(len(order) - 1, 0, -1):
        seed[0] = seed[0] * 48271 % 2147483647
        k = seed[0] * (i + 1) >> 31
        order[i], order[k] = order[k], order[i]
