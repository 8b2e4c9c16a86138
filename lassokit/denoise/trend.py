"""Trend filtering by an interior-point method (Kim, Koh, Boyd and Gorinevsky, 2009)."""

import math

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.types import ArrayLike, Vector
from lassokit.denoise.result import Denoised
from lassokit.denoise.signal import Answer, Signal, as_signal, solve_chain
from lassokit.denoise.smoother import Smoother
from lassokit.kernels.trend_interior_point import (
    advance,
    correct,
    direction,
    predict,
    products_after,
)

STEP_FRACTION = 0.99  # of the longest feasible step, so that the iterate stays in the interior
MIN_GAP = 1e-15  # no relative gap below this is worth another step


def trend_filter(
    y: ArrayLike,
    lam: float,
    order: int = 1,
    *,
    x: ArrayLike = None,
    sample_weight: ArrayLike = None,
    tol: float = 1e-8,
    max_iter: int = 200,
) -> Denoised:
    """Fit a piecewise polynomial whose knots the data choose.

    Minimizes ½ Σ w_i (y_i − β_i)² + lam ‖Dβ‖₁, where D is ``difference_matrix(N, order + 1, x=x)``.
    An iteration takes O(N) time and memory. A large enough ``lam`` gives the least-squares
    polynomial of degree ``order``.

    Parameters
    ----------
    y : array of shape (N,)
        The signal.
    lam : float
        The penalty's strength. Its useful range grows quickly with the order: pieces of L points
        need about L^(order + 1).
    order : {0, 1, 2, 3}
        The pieces are constant, linear, quadratic or cubic. Order 0 is `tv_denoise`.
    x : array of shape (N,), optional
        Strictly increasing positions; 0, 1, 2, ... by default. The penalty is on changes in the
        derivative of this order with respect to x, so ``lam`` depends on x's unit.
    sample_weight : array of shape (N,), optional
        The w_i. A weight of 0 marks a gap, where y may be NaN; the trend continues through it.
    tol : float
        The relative duality gap to reach.
    max_iter : int
        The maximum number of Newton steps.

    Notes
    -----
    ``objective`` and ``gap`` use the differences that the solver carries beside β. Differencing
    ``estimate`` again adds rounding errors, which a very large ``lam`` would magnify. Between
    knots the differences are tiny and not exactly zero, so count knots with a threshold.

    Examples
    --------
    >>> trend_filter([0, 1, 5, 3, 4], 100).estimate.round(6)
    array([0.6, 1.6, 2.6, 3.6, 4.6])
    >>> trend_filter([1, 2, np.nan, 4], 1, sample_weight=[1, 1, 0, 1]).estimate.round(6)
    array([1., 2., 3., 4.])
    """
    signal = as_signal(y, sample_weight)
    lam, order = checks.as_number("lam", lam), checks.as_count("order", order, 0, 3)
    tol, max_iter = checks.as_number("tol", tol, strict=True), checks.as_count("max_iter", max_iter)
    labels.warn_unless_rows_agree(y=y, x=x)
    x = _as_positions(x, len(signal.y))
    answer = _solve(signal, x, lam, order, tol, max_iter) if order else solve_chain(signal, lam)
    return signal.result(answer, lam, tol, "trend filter")


def _as_positions(x: ArrayLike, n: int) -> Vector:
    if x is None:
        return np.arange(n, dtype=float)
    x = checks.as_vector("x", x, n, "value of y")
    if (unsorted := np.diff(x) <= 0).any():
        raise ValueError(
            f"x does not increase at position {unsorted.argmax() + 1}. Sort the points by x, and "
            "replace those that tie by their mean, with their count as its sample_weight."
        )
    return x


def _solve(signal: Signal, x: Vector, lam: float, order: int, tol: float, max_iter: int) -> Answer:
    """Take out the polynomial, which is never penalized, and solve in units of what is left."""
    observed = signal.w > 0
    if lam == 0 or observed.sum() == 1:
        return Answer(np.interp(x, x[observed], signal.y[observed]), 0.0, 0.0, 0)
    x_unit, w_unit = float(x[-1] - x[0]) / (len(x) - 1), float(signal.w.max())
    system = Smoother((x - x[0]) / x_unit, signal.w / w_unit, min(order, int(observed.sum()) - 1))
    origin = signal.y[observed.argmax()]
    polynomial, u = system.smooth(signal.y - origin, 0.0)
    rest = (signal.y - origin - polynomial) * observed
    y_unit = float(abs(rest).max())
    if y_unit <= 1e-14 * np.ptp(signal.y) or observed.sum() <= order + 1:  # y is a polynomial
        return Answer(origin + polynomial, 0.0, 0.0, 0)

    y, u, unit = rest / y_unit, u / y_unit, w_unit * y_unit**2
    log_lam = math.log(lam) - math.log(w_unit) - math.log(y_unit) - order * math.log(x_unit)
    if log_lam >= math.log(abs(u).max()):  # the polynomial's own u is feasible: lam ≥ λmax
        change, _ = system.dual_correction(y, u)
        objective, absolute_gap = float(system.w @ y**2) / 2, float(system.w @ change**2) / 2
        answer = Answer(np.zeros(len(y)), objective, absolute_gap, 0)
    else:
        # Under this floor lam moves β by less than rounding does, and only scales the objective.
        floor = math.log(1e-16 * system.w[observed].min() * system.step.min(axis=0).prod())
        answer = _interior_point(system, y, math.exp(max(log_lam, floor)), tol, max_iter)
        unit *= math.exp(min(log_lam - floor, 0.0))
    beta, objective, absolute_gap, n_iter = answer
    return Answer(
        origin + (polynomial + y_unit * beta), unit * objective, unit * absolute_gap, n_iter
    )


def _interior_point(system: Smoother, y: Vector, lam: float, tol: float, max_iter: int) -> Answer:
    """Mehrotra's predictor and corrector, with z = Dβ. Every iterate has w (y − β) = D'u."""
    beta, z, u = _smooth_start(system, y, lam)
    margin = 0.2 * abs(z).mean()
    point = np.array([np.maximum(z, 0) + margin, np.maximum(-z, 0) + margin, lam - u, lam + u])
    inverse, (targets, dz) = np.empty_like(point), np.empty((2, 2, len(y)))
    mean, variance = np.empty((2, len(y)))
    best_gap = math.inf
    for n_iter in range(max_iter + 1):
        z, residual = point[0] - point[1], y - beta
        penalty = lam * abs(z).sum()
        gap = (penalty - u @ z) / (system.w * residual @ residual / 2 + penalty)
        if gap < best_gap:
            best_gap, best = gap, (beta, z, u.copy())
        if not gap > max(0.9 * tol, MIN_GAP) or n_iter == max_iter:
            break

        predict(point, inverse, targets, mean, variance)
        system.factorize(variance)
        _, du = system.solve(residual, mean, u)
        length = 1 / max(direction(point, inverse, targets, du, dz), 1.0)
        products, predicted_products = (products_after(point, dz, du, t) for t in (0.0, length))
        target = (predicted_products / products) ** 3 * products / (2 * len(y))
        correct(inverse, dz, du, target, targets, mean)

        change, du = system.solve(residual, mean, u)
        length = STEP_FRACTION / max(direction(point, inverse, targets, du, dz), STEP_FRACTION)
        advance(point, dz, du, length, u)
        beta = beta + length * change
    return Answer(best[0], *_objective_and_gap(system, y, lam, *best), n_iter)


def _objective_and_gap(
    system: Smoother, y: Vector, lam: float, beta: Vector, z: Vector, u: Vector
) -> tuple[float, float]:
    """The objective, and the duality gap once u is corrected and scaled back inside ±lam."""
    residual, penalty = y - beta, lam * abs(z).sum()
    change, du = system.dual_correction(residual, u)
    scale = lam / max(abs(u + du).max(), lam)
    mismatch = residual - scale * (residual - change)
    absolute_gap = system.w @ mismatch**2 / 2 + penalty - scale * (u + du) @ z
    return system.w @ residual**2 / 2 + penalty, absolute_gap


def _smooth_start(system: Smoother, y: Vector, lam: float) -> tuple[Vector, Vector, Vector]:
    """β, Dβ and u under a quadratic penalty that is just weak enough to keep u well inside ±lam."""
    variance = 0.01 / max(lam, lam**2)
    while True:
        beta, u = system.smooth(y, variance)
        overshoot = abs(u).max() / lam
        if not overshoot > 0.8:
            return beta, variance * u, u
        variance *= (2 * overshoot) ** 2
