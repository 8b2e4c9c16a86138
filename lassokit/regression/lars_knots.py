"""Least-angle regression: the knots of the lasso's path, one after another.

On a support S with signs s, β_S = (X_S'X_S)⁻¹(X_S'y − Nλs) is a straight line in λ. We follow it
until a coefficient reaches zero or another column's correlation reaches ±λ: the next knot. Each
line is computed afresh from the data, and measured from its end at λ = 0. So errors do not build
up, and a knot at 10⁻⁸ is accurate even if the one before it was at 10¹⁸.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lassokit.core.reduce import column_norms
from lassokit.core.rounding import SUM_ERROR
from lassokit.core.types import Mask, Matrix, Vector

TIE = 1e-9  # events this close, relative to λ, happen at one knot
NOISE = 10 * SUM_ERROR  # a smaller share of a vector's length is taken for rounding error
STEPS_PER_COLUMN = 50  # paths take under 3; the limit is for ties that rounding makes circular


class Knot(NamedTuple):
    """``residual`` is y − Xβ, found without the cancellation that large coefficients cause."""

    lam: float
    coef: Vector
    residual: Vector


class Segment:
    """The line of one support: β = end − λ direction, and r = end_residual + λ fit_direction."""

    def __init__(self, X: Matrix, y: Vector, signs: Vector, support: Mask) -> None:
        self.support = support
        self.Q, self.R = np.linalg.qr(X[:, support])
        inverse = _solve(self.R, np.eye(len(self.R)))
        self.along_y, self.along_signs = y @ self.Q, len(y) * _solve(self.R, signs[support], "T")
        self.end, self.direction, self.noise = np.zeros((3, len(signs)))
        self.end[support] = _solve(self.R, self.along_y)  # least squares on the support
        self.direction[support] = _solve(self.R, self.along_signs)
        self.noise[support] = NOISE * np.linalg.norm(y) * column_norms(inverse.T)  # of ``end``
        self.end_residual, self.fit_direction = y - self.Q @ self.along_y, self.Q @ self.along_signs

    def at(self, lam: float) -> Knot:
        coef = np.zeros(len(self.support))
        coef[self.support] = _solve(self.R, self.along_y - lam * self.along_signs)
        return Knot(lam, coef, self.end_residual + lam * self.fit_direction)

    def spans(self, x: Vector) -> bool:
        """Whether x is a combination of the support's columns, and so has nothing to add."""
        return bool(np.linalg.norm(x - self.Q @ (x @ self.Q)) <= NOISE * np.linalg.norm(x))


def knots(X: Matrix, y: Vector, error: float = NOISE) -> Iterator[Knot]:
    """Each knot of ‖y − Xβ‖² / (2N) + λ ‖β‖₁, from λmax down to 0.

    A column whose correlation coefficient with the residual is under ``error`` does not enter.
    """
    N, p = X.shape
    noise = error * column_norms(X) * np.linalg.norm(y) / N  # of each correlation
    lam, signs = np.inf, np.zeros(p)
    active, at_bound = np.zeros((2, p), bool)
    segment = Segment(X, y, signs, active)
    for _ in range(STEPS_PER_COLUMN * (min(N, p) + 1)):
        # A correlation is end + λ slope. If end is not 0, it reaches the bound on end's side.
        end, slope = segment.end_residual @ X / N, segment.fit_direction @ X / N
        side = np.sign(end)
        may_enter = ~segment.support & (abs(end) > noise) & ~(at_bound & (side == signs))
        enters_at = _crossing(abs(end), 1 - side * slope, may_enter, lam)
        may_leave = signs * segment.end < -segment.noise
        leaves_at = _crossing(abs(segment.end), -signs * segment.direction, may_leave, lam)
        next_lam = float(max(enters_at.max(), leaves_at.max()))
        if next_lam == 0:
            break
        entering, leaving = enters_at >= next_lam * (1 - TIE), leaves_at >= next_lam * (1 - TIE)
        if next_lam < lam * (1 - NOISE):  # or else these are more events at the last knot
            lam, active, at_bound = next_lam, segment.support, np.zeros(p, bool)
            yield (Segment(X, y, signs, active & ~leaving) if leaving.any() else segment).at(lam)
        signs = np.where(entering, side, signs)
        active, at_bound = active & ~leaving, at_bound | entering | leaving
        if (segment.support != active).any():
            segment = Segment(X, y, signs, active)
        segment = _with_entering_columns(X, y, signs, segment, at_bound, noise)
    yield Segment(X, y, signs, abs(segment.end) > segment.noise).at(0.0)


def _crossing(distance: Vector, speed: Vector, where: Mask, lam: float) -> Vector:
    """The λ at which λ speed falls to distance, but at most lam. It is 0 where the mask fails."""
    lams = np.divide(distance, speed, out=np.full(len(speed), lam), where=speed > 0)
    return np.where(where, np.minimum(lams, lam), 0.0)


def _with_entering_columns(
    X: Matrix, y: Vector, signs: Vector, segment: Segment, at_bound: Mask, noise: Vector
) -> Segment:
    """Add to the support whichever columns at the bound would otherwise cross it.

    Usually that is one column. When several tie, they join one by one, and one that would then
    move against its sign leaves again. A duplicate of an active column never needs to join.
    """
    active, candidates = segment.support, np.flatnonzero(at_bound & ~segment.support)
    for _ in range(10 * len(candidates)):
        excess = signs[candidates] * (segment.end_residual @ X[:, candidates]) / len(y)
        excess[segment.support[candidates] | (excess <= noise[candidates])] = 0.0
        if not excess.any():
            break
        j = candidates[np.argmax(excess >= excess.max() * (1 - TIE))]
        if segment.spans(X[:, j]):
            candidates = candidates[candidates != j]
            continue
        current, columns = segment.end, np.arange(len(signs))
        segment = Segment(X, y, signs, segment.support | (columns == j))
        while (wrong := segment.support & ~active & (signs * segment.end <= segment.noise)).any():
            # Go towards the new end, until the first of these coefficients is back at zero.
            steps = _crossing(abs(current), signs * (current - segment.end), wrong, 1.0)
            first = np.argmin(np.where(wrong, steps, np.inf))
            current = current + steps[first] * (segment.end - current)
            segment = Segment(X, y, signs, segment.support & (columns != first))
    return segment


def _solve(R: Matrix, right: Matrix, trans: str = "N") -> Matrix:
    """R⁻¹ right for an upper triangle R, or with its transpose if ``trans`` is "T"."""
    from scipy.linalg import solve_triangular

    return solve_triangular(R, right, trans, check_finite=False) if len(R) else right
