"""Huber's ``delta="auto"``: measure the noise in the errors of a pilot fit, and repeat.

Each row's error comes from a fit that left it out, since a fit with many columns can make its own
errors as small as it likes. The pilot does not depend on ``lam`` or on the penalty's options, so a
single fit and a path have the same loss.
"""

import math

import numpy as np

from lassokit.core.problem import Problem
from lassokit.core.rounding import column_mean_squares
from lassokit.core.types import Indices, Vector
from lassokit.losses.loss_functions import DELTA_PER_SD, SD_PER_MAD, Huber, median
from lassokit.losses.newton import Objective, Point
from lassokit.losses.outliers import minimize_with_outliers_near

N_FOLDS, MAX_ROUNDS = 5, 30
SETTLED = 0.97  # stop when a round leaves more than this fraction of delta
MIN_SHRINK = 1e-6  # errors under this fraction of the first delta mean that there is no noise
# The pilot's lam, over the one that keeps useless columns out. The first is about what
# cross-validation chooses. The second hardly shrinks, for when there are rows to spare.
WIDE_LAM, TALL_LAM = 0.25, 0.001
PILOT_TOL, PILOT_STEPS = 1e-3, 30  # the gap is in units of delta²; a median needs few digits


def huber_from_pilot(problem: Problem, default: Huber) -> Huber:
    """Lower the default delta, round by round, to 1.345 times the spread of the pilot's errors."""
    y = (default.centred()[0] if problem.fit_intercept else default).y
    N, p, weights = problem.n_samples, problem.n_features, problem.weights
    folds, delta = _folds(y, weights), default.delta
    if len(folds) < 2:
        return default
    spreads = np.sqrt(column_mean_squares(problem.without_intercept()[0]))
    lam_per_delta = _lam_per_delta(weights, int(np.count_nonzero(spreads)))
    fits = [Point(np.zeros(p), 0.0, np.zeros(N), np.zeros(N), np.zeros(p))] * len(folds)
    errors = np.zeros(N)
    for _ in range(MAX_ROUNDS):
        for k, held_out in enumerate(folds):
            training = weights.copy()
            training[held_out] = 0.0
            loss = Huber(y, training / training.mean(), delta)
            f = Objective(problem, loss, lam_per_delta * delta, 1.0, spreads, spreads > 0, spreads)
            fits[k] = minimize_with_outliers_near(
                Objective.minimize, f, fits[k], f.lam, PILOT_TOL * delta**2, PILOT_STEPS
            )
            errors[held_out] = (y - fits[k].eta)[held_out]
        found = DELTA_PER_SD * SD_PER_MAD * median(abs(errors - median(errors, weights)), weights)
        previous, delta = delta, float(np.clip(found, MIN_SHRINK * default.delta, delta))
        if delta > SETTLED * previous:
            break
    return Huber(default.y, weights, delta)


def _folds(y: Vector, weights: Vector) -> list[Indices]:
    """Deal out the rows in the order of y, so that neither chance nor their own order matters."""
    rows = np.argsort(y, kind="stable")
    rows = rows[weights[rows] > 0]
    return [rows[k::N_FOLDS] for k in range(min(N_FOLDS, len(rows)))]


def _lam_per_delta(weights: Vector, n_columns: int) -> float:
    """No residual exceeds delta, so useless correlations stay under delta √(2 log 2p / N)."""
    n_rows = weights.sum() ** 2 / (weights @ weights)  # as many equal rows would tell as much
    share = WIDE_LAM if n_columns > n_rows / 2 else TALL_LAM
    return share * math.sqrt(2 * math.log(2 * max(n_columns, 1)) / n_rows)
