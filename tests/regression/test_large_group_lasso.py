"""The rough rounds of large group problems, judged by a duality gap that is computed here."""

import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

import lassokit as lk
from lassokit.regression.group import pathwise


def problem(seed, N=110, p=960):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(N, p)) + rng.choice([0, 1]) * rng.normal(size=(N, 1))
    X[:, 1], X[:, 20] = X[:, 0], 0.0
    y = X[:, :30] @ rng.normal(size=30) + rng.normal(size=N)
    groups = np.arange(p) // 6 if seed % 2 else rng.integers(p // 6, size=p)
    return X - X.mean(axis=0), y - y.mean(), groups


def objective_and_gap(X, y, groups, coef, lam, alpha):
    residual, members = y - X @ coef, [groups == g for g in set(groups)]
    correlation, weights = (
        abs(residual @ X) / len(y),
        [(1 - alpha) * g.sum() ** 0.5 for g in members],
    )
    penalty = alpha * abs(coef).sum() + sum(
        w * np.linalg.norm(coef[g]) for g, w in zip(members, weights)
    )

    def excess(t, g, w):
        return np.linalg.norm(np.maximum(correlation[g] - t * alpha, 0)) - t * w

    over = [(g, w) for g, w in zip(members, weights) if excess(lam, g, w) > 0]
    largest = max(
        [brentq(excess, lam, 1e6 * lam, each, xtol=1e-15 * lam) for each in over], default=lam
    )
    theta, objective = residual * lam / largest, np.mean(residual**2) / 2 + lam * penalty
    return objective, (objective - np.mean(theta * (y - theta / 2))) / (np.mean(y**2) / 2)


@pytest.mark.parametrize(
    ("seed", "alpha", "x_unit", "y_unit", "options"),
    [
        (0, 0.0, 1, 1, {}),
        (1, 0.0, 1e8, 1e-8, {}),
        (2, 0.5, 1e-8, 1e8, {}),
        (3, 0.0, 1, 1, {"max_iter": 3}),
        (4, 0.9, 1, 1, {"tol": 1e-4}),
        (5, 0.0, 1, 1, {"tol": 1e-12}),
        (6, 0.0, 1e25, 1e25, {}),
    ],
)
def test_objectives_and_gaps_are_those_of_the_coefficients(seed, alpha, x_unit, y_unit, options):
    X, y, groups = problem(seed)
    X, y = X * x_unit, y * y_unit
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", lk.ConvergenceWarning)
        path = lk.group_lasso_path(
            X, y, groups, n_lams=25, alpha=alpha, standardize=False, **options
        )
    assert path.converged.all() == (not caught) == ("max_iter" not in options)
    for k in 5, 15, 24:
        objective, gap = objective_and_gap(X, y, groups, path.coefs[k], path.lams[k], alpha)
        assert path.objectives[k] == pytest.approx(objective, rel=1e-11)
        assert path.gaps[k] == pytest.approx(gap, rel=1e-6, abs=1e-12)


def test_rough_rounds_save_sweeps_and_give_the_same_fits(monkeypatch):
    X, y, groups = problem(1)
    rough = lk.group_lasso_path(X, y, groups, n_lams=40)
    monkeypatch.setattr(pathwise, "ROUGH_ROUNDS", 0)
    exact = lk.group_lasso_path(X, y, groups, n_lams=40)
    assert rough.n_iter.sum() < 0.7 * exact.n_iter.sum()
    assert abs(rough.predict(X) - exact.predict(X)).max() < 3e-4 * y.std()
