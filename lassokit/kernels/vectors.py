"""Small vector operations, written as loops that the compiler turns into vector instructions."""

import math

from lassokit.core.types import Indices, Vector
from lassokit.kernels.compile import step

Four = tuple[float, float, float, float]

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


# Long vectors are slow to fetch from memory, and short loops are slow to start and finish. Working
# on four vectors at once shares both costs.


@step
def four_dots(x: Vector, a: Vector, b: Vector, c: Vector, d: Vector) -> Four:
    """x'a, x'b, x'c and x'd, over the length of x."""
    xa = xb = xc = xd = 0.0
    for i in range(len(x)):
        xa += x[i] * a[i]
        xb += x[i] * b[i]
        xc += x[i] * c[i]
        xd += x[i] * d[i]
    return xa, xb, xc, xd


@step
def subtract_four(x: Vector, factors: Four, a: Vector, b: Vector, c: Vector, d: Vector) -> None:
    """Subtract a, b, c and d from x, each times its factor, over the length of x."""
    for i in range(len(x)):
        x[i] -= factors[0] * a[i] + factors[1] * b[i] + factors[2] * c[i] + factors[3] * d[i]


@step
def next_four(first: int, end: int) -> tuple[int, int, int, int]:
    """Four positions from ``first``. Where fewer are left before ``end``, the last is repeated."""
    return first, min(first + 1, end - 1), min(first + 2, end - 1), min(first + 3, end - 1)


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
