"""A checked signal with its gaps, and the total-variation answer on a chain."""

from typing import NamedTuple

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.driver import warn_unless_converged
from lassokit.core.types import ArrayLike, Vector
from lassokit.denoise.result import Denoised
from lassokit.kernels.standardize import DATA_ERROR
from lassokit.kernels.tv_chain import WORK_ROWS, chain_gap, fuse

LARGEST = 1e150  # beyond this, a sum of squares may overflow


class Answer(NamedTuple):
    """What a solver finds. The objective is at most ``absolute_gap`` above the minimum."""

    beta: Vector
    objective: float
    absolute_gap: float
    n_iter: int


class Signal(NamedTuple):
    """Finite values, their weights or None for ones, and the shape in which they came."""

    y: Vector
    weights: Vector | None
    shape: tuple[int, ...]

    @property
    def w(self) -> Vector:
        """The weights as an array."""
        return np.ones(len(self.y)) if self.weights is None else self.weights

    def result(self, answer: Answer, lam: float, tol: float, method: str) -> Denoised:
        """Make the result, and warn if its gap is over tol."""
        beta, objective, absolute_gap, n_iter = answer
        gap = float(max(absolute_gap, 0.0) / objective) if objective else 0.0
        if gap > tol and objective <= self.w @ (DATA_ERROR * self.y) ** 2:
            gap = 0.0  # the objective is 0 but for rounding, and nothing is lower than 0
        warn_unless_converged(method, gap, tol)
        return Denoised(beta.reshape(self.shape), lam, float(objective), gap, tol, n_iter, method)


def as_signal(values: ArrayLike, sample_weight: ArrayLike = None, name: str = "y") -> Signal:
    """Check a signal. Where its weight is 0 it may hold anything, and gets an observed value."""
    labels.warn_unless_rows_agree(**{name: values}, sample_weight=sample_weight)
    given = checks.as_array(name, values, finite=False)
    if given.ndim == 0 or given.shape[1:] not in [(), (1,)]:
        raise ValueError(f"{name} has shape {given.shape}. Pass a flat list or a single column.")
    if given.size == 0:
        raise ValueError(f"{name} is empty. Pass at least one value.")
    y, weights = np.require(given.ravel(), requirements=["C", "W"]), None
    if sample_weight is not None:
        weights = checks.as_vector("sample_weight", sample_weight, len(y), "value of y")
        weights = checks.as_sample_weight(weights, len(y))
        y = np.where(weights > 0, y, y[weights.argmax()])
    with np.errstate(over="ignore", invalid="ignore"):
        if not y @ y < LARGEST**2:  # one quick pass finds NaN, infinity and overflow alike
            _refuse(name, y)
    return Signal(y, weights, given.shape)


def _refuse(name: str, y: Vector) -> None:
    try:
        checks.require_finite(name, y)
    except ValueError as error:
        hint = " To leave a gap there, give it a sample_weight of 0." if name == "y" else ""
        raise ValueError(f"{error}{hint}") from None
    raise ValueError(f"{name} is too large, reaching {abs(y).max():.3g}. Use larger units.")


def fused(y: Vector, weights: Vector | None, lam: float) -> Vector:
    """The minimizer of ½ Σ w_i (y_i − β_i)² + lam Σ |β_i − β_(i+1)|, for positive weights."""
    if lam == 0:
        return y.copy()
    beta = np.empty(len(y))
    fuse(y, weights, lam, beta, np.empty((WORK_ROWS, 2 * len(y))))
    return beta


def solve_chain(signal: Signal, lam: float) -> Answer:
    """Fuse the observed points. A gap costs nothing if it holds the last level before it."""
    y, weights, _ = signal
    if weights is None:
        beta = fused(y, None, lam)
        return Answer(beta, *chain_gap(y, None, lam, beta), 1)
    observed = weights > 0
    unit = weights.max()
    y, weights, lam = y[observed], weights[observed] / unit, min(lam / float(unit), LARGEST**2)
    beta = fused(y, weights, lam)
    objective, absolute_gap = chain_gap(y, weights, lam, beta)
    return Answer(
        beta[np.maximum(observed.cumsum() - 1, 0)], unit * objective, unit * absolute_gap, 1
    )
