"""The losses ℓ(y, η) of a response y and a linear predictor η = β₀ + x'β, one value per row."""

import copy
from functools import cached_property
from typing import Any

import numpy as np

from lassokit.core import checks
from lassokit.core.problem import standardized
from lassokit.core.types import Matrix, Vector
from lassokit.kernels.standardize import DATA_ERROR

MAX_EXPONENT = 300.0  # the square of exp(300) still fits in floating point
SD_PER_MAD = 1.4826  # a Gaussian's standard deviation over its median absolute deviation
DELTA_PER_SD = 1.345  # under Gaussian noise, this delta adds only 5% to the estimate's variance


class Loss:
    """What proximal Newton needs to know of a loss. Classes are coded as y = ±1."""

    name: str
    classes: Any = None
    offset: Any = 0.0  # a known part of each row's η
    has_offset = False
    eta_scale = 1.0  # a change in η that counts as large
    max_eta = np.inf  # beyond this, the prediction overflows
    cap = np.inf  # no one row's loss counts for more than this in deciding when to stop

    def __init__(self, y: Vector, weights: Vector) -> None:
        self.y, self.weights = y, weights
        self.chosen_options: dict[str, Any] = {}  # chosen from the data, for all folds to share

    def value(self, y: Any, eta: Any) -> Vector:
        """ℓ itself, which is never negative."""
        raise NotImplementedError

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        """The residual r = −ℓ′ and the curvature h = ℓ″."""
        raise NotImplementedError

    @cached_property
    def bounds(self) -> tuple[Any, Any]:
        """The range of the residual."""
        raise NotImplementedError

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        """The height at η of the tangent to ℓ with slope −r. It lies under ℓ: this is duality."""
        raise NotImplementedError

    def guess(self) -> float:
        """A good intercept for β = 0."""
        return 0.0

    def centred(self) -> tuple["Loss", float]:
        """This loss with a constant taken out, and that constant, which belongs to the intercept.

        An intercept near 10¹² would leave too few digits in η for the rest of the model.
        """
        if not self.has_offset:
            return self, 0.0
        loss, middle = copy.copy(self), median(self.offset, self.weights)
        loss.offset = self.offset - middle
        return loss, -middle

    def predict(self, eta: Any) -> Any:
        return eta

    def mean(self, values: Vector) -> float:
        return float(self.weights.dot(values)) / len(values)

    def error(self, y: Vector, etas: Matrix, weights: Vector) -> Vector:
        """The mean loss on new rows, for each column of linear predictors."""
        return np.average(self.value(y[:, None], etas), axis=0, weights=weights)


class Poisson(Loss):
    """μ − y − y log(μ / y) with μ = exp(η): half the deviance."""

    name, max_eta = "Poisson", MAX_EXPONENT

    def __init__(self, y: Vector, weights: Vector) -> None:
        super().__init__(checks.as_nonnegative("y", y), weights)
        standardized("y", y[:, None], weights, False, False)  # refuses extreme units
        if self.mean(y) == 0:
            raise ValueError("y is 0 in every row, and exp(η) never is. Pass some positive count.")

    def value(self, y: Any, eta: Any) -> Vector:
        u = _capped(eta - _log(y))
        return np.where(y > 0, y * (np.expm1(u) - u), np.exp(u))

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        mu = _exp(eta * (self.weights > 0))  # a row of weight 0 may have any η
        return self.y - mu, mu

    @cached_property
    def bounds(self) -> tuple[Any, Any]:
        return -np.inf, self.y

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        touching = np.log(np.maximum(self.y - r, 1e-300))
        return self.value(self.y, touching) + r * (touching - eta)

    def guess(self) -> float:
        offset = np.where(self.weights > 0, self.offset, -np.inf)
        exposure = self.mean(np.exp(offset - offset.max()))  # over the largest, against overflow
        return float(np.log(self.mean(self.y) / exposure) - offset.max())

    def predict(self, eta: Any) -> Any:
        return np.exp(eta)


class Huber(Loss):
    """u² / 2 for a residual |u| ≤ delta, and delta (|u| − delta / 2) beyond."""

    name = "Huber"

    def __init__(self, y: Vector, weights: Vector, delta: float | None = None) -> None:
        super().__init__(y, weights)
        standardized("y", y[:, None], weights, False, False)  # refuses extreme units
        if delta is None:
            deviations = abs(y - self.guess())
            deviations[deviations <= DATA_ERROR * abs(y)] = 0.0
            spread = SD_PER_MAD * median(deviations, weights) or self.mean(deviations)
            delta = DELTA_PER_SD * spread or 1.0
        self.delta = self.eta_scale = checks.as_number("delta", delta, strict=True)
        self.cap = 100 * self.delta * self.delta
        self.chosen_options = {"delta": self.delta}

    def value(self, y: Any, eta: Any) -> Vector:
        r = np.clip(y - eta, -self.delta, self.delta)
        return r * (y - eta - r / 2)

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        u = self.y - eta
        return np.clip(u, -self.delta, self.delta), (abs(u) <= self.delta).astype(float)

    @cached_property
    def bounds(self) -> tuple[Any, Any]:
        return -self.delta, self.delta

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        return r * (self.y - eta - r / 2)

    def guess(self) -> float:
        return median(self.y, self.weights)

    def centred(self) -> tuple[Loss, float]:
        middle = self.guess()
        deviations = self.y - middle
        if (abs(deviations) <= DATA_ERROR * abs(middle)).all():  # constant, but for rounding
            deviations[:] = 0.0
        return Huber(deviations, self.weights, self.delta), middle


class MarginLoss(Loss):
    """A loss for two classes that depends on the margin yη alone."""

    max_residual = 1.0  # the largest |r|
    odds: float | None = None  # the log-odds are odds * η, if the loss estimates them at all

    @cached_property
    def bounds(self) -> tuple[Any, Any]:
        return np.where(self.y > 0, 0, -self.max_residual), np.where(
            self.y > 0, self.max_residual, 0
        )

    def guess(self) -> float:
        return float(np.log(self.mean(1 + self.y) / self.mean(1 - self.y))) / (self.odds or np.inf)

    def predict(self, eta: Any) -> Any:
        return self.classes[(eta > 0).astype(np.intp)]


class Logistic(MarginLoss):
    """log(1 + exp(−yη))."""

    name, odds = "logistic", 1.0

    def value(self, y: Any, eta: Any) -> Vector:
        margin = y * eta  # np.logaddexp(0, -margin) is the same, and five times slower
        return np.log1p(np.exp(-abs(margin))) - np.minimum(margin, 0.0)

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        odds = _exp(self.y * eta)  # of the right class
        wrong = 1 / (1 + odds)
        return self.y * wrong, wrong * (wrong * odds)

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        a = np.minimum(abs(r) + 1e-300, 1 - 1e-16)  # so that both logarithms are finite
        return (a - 1) * np.log1p(-a) - a * np.log(a) - r * eta


class Exponential(MarginLoss):
    """exp(−yη)."""

    name, max_residual = "exponential", np.inf
    odds: float | None = 2.0

    def value(self, y: Any, eta: Any) -> Vector:
        return _exp(-y * eta)

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        size = self.value(self.y, eta * (self.weights > 0))  # a row of weight 0 may have any η
        return self.y * size, size

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        return abs(r) * (1 - _log(abs(r))) - r * eta


class Pairwise(Exponential):
    """The root of the mean of exp(η_k − η_i) over all pairs of a positive i and a negative k.

    That mean is a product AB, of A = mean exp(−η_i) and B = mean exp(η_k). And √(AB) is the minimum
    over b of (A exp(−b) + B exp(b)) / 2: the exponential loss, with an intercept b, when
    each class has half of the weight. So no pair is ever formed.
    """

    name, odds = "AUC", None

    def __init__(self, y: Vector, weights: Vector) -> None:
        totals = np.where(y > 0, weights @ (y > 0), weights @ (y < 0))
        super().__init__(y, weights * len(y) / (2 * totals))

    def error(self, y: Vector, etas: Matrix, weights: Vector) -> Vector:
        A, B = (Loss.error(self, y, etas, weights * (y == side)) for side in (1, -1))
        return np.sqrt(A * B)


class Hinge(MarginLoss):
    """(1 − yη)₊. Newton's method sees it through `SmoothedHinge`."""

    name = "hinge"

    def value(self, y: Any, eta: Any) -> Vector:
        return np.maximum(1 - y * eta, 0)

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        return self.y * (self.y * eta < 1), np.zeros(len(eta))

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        return abs(r) - r * eta


class SmoothedHinge(Hinge):
    """The largest a (1 − yη) − width (a − centre)² / 2 for 0 ≤ a ≤ 1, raised to end at 0.

    At a width of 0 this is the hinge. Otherwise a parabola of that width replaces the corner.
    """

    def __init__(self, hinge: Loss, centre: Vector, width: float) -> None:
        super().__init__(hinge.y, hinge.weights)
        self.corner, self.width = 1 + width * centre, width

    def value(self, y: Any, eta: Any) -> Vector:
        return self.tangent(self.derivatives(eta)[0], eta)

    def derivatives(self, eta: Vector) -> tuple[Vector, Vector]:
        a = (self.corner - self.y * eta) / self.width
        return self.y * a.clip(0, 1), ((a >= 0) & (a <= 1)) / self.width

    def tangent(self, r: Vector, eta: Vector) -> Vector:
        return abs(r) * (self.corner - self.width * abs(r) / 2) - r * eta


def sigmoid(x: Any) -> Any:
    """1 / (1 + exp(−x)), without overflow."""
    return np.exp(-np.logaddexp(0, -x))


def _capped(x: Any) -> Any:
    """A trial step may be far too long. Its loss should then be huge, but finite."""
    return np.minimum(x, MAX_EXPONENT)


def _exp(x: Any) -> Any:
    return np.exp(_capped(x))


def _log(x: Any) -> Any:
    """log x, but 0 at 0, so that x log x is right there."""
    return np.log(np.where(x > 0, x, 1.0))


def median(values: Vector, weights: Vector) -> float:
    """The value with half of the weight on each side."""
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    middle = np.searchsorted(below, below[-1] * (0.5 + np.array([-1e-12, 1e-12])))
    return float(values[order[middle]].mean())
