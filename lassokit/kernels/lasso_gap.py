"""The duality gap of the lasso and the elastic net, on which their solvers stop.

`lassokit.core.optimality.objective_and_gap` computes it from X and y, in plain NumPy.
"""

from lassokit.core.types import Indices, Vector
from lassokit.kernels.compile import kernel
from lassokit.kernels.vectors import usable_size


@kernel
def objective_and_gap(
    loss: float,
    coef: Vector,
    correlation: Vector,
    weights: Vector,
    working: Indices,
    l1: float,
    l2: float,
    positive: bool = False,
) -> tuple[float, float]:
    """The objective and the duality gap, given the loss and the correlations x_j'r / N.

    A column outside the working set must be zero and within its bound; it then adds nothing to
    either. The dual point is the residual, shrunk until it is feasible. With a ridge term it is
    already feasible, and we take the smaller of the two gaps.
    """
    penalty = ridge = correlation_dot_coef = excess = 0.0
    shrink = 1.0
    for j in working:
        b, c, w = coef[j], correlation[j], weights[j]
        penalty += w * (l1 * abs(b) + l2 * b * b / 2)
        ridge += w * l2 * b * b
        correlation_dot_coef += c * b
        if l2 > 0 and usable_size(c, positive) > l1 * w:
            excess += (abs(c) - l1 * w) ** 2 / w
        size = usable_size(c - l2 * w * b, positive)
        if size * shrink > l1 * w:
            shrink = l1 * w / size
    # The elastic net is a lasso on augmented data, whose loss is loss + ridge / 2.
    gap = (
        (1 - shrink) ** 2 * (loss + ridge / 2)
        + penalty
        - ridge / 2
        - shrink * (correlation_dot_coef - ridge)
    )
    if l2 > 0:
        gap = min(gap, penalty + excess / (2 * l2) - correlation_dot_coef)
    return loss + penalty, max(gap, 0.0)
