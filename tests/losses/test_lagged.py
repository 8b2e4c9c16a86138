"""Newton steps with a kept Hessian: against cvxpy, and against the plain method."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import lassokit as lk
from lassokit.core.problem import make_problem
from lassokit.losses import hessian, newton
from lassokit.losses.lagged import LaggedNewton
from tests.losses.test_losses import data, path_of
from tests.problems import minimize


@pytest.mark.bounds
@pytest.mark.parametrize(("N", "p", "l2"), [(80, 60, 0.0), (20, 60, 0.0), (30, 60, 0.02)])
def test_a_step_minimizes_its_quadratic_model_also_after_columns_are_added(N, p, l2):
    rng = np.random.default_rng(0)
    X, weights = rng.normal(size=(N, p)) + rng.normal(size=(N, 1)), rng.uniform(0.5, 2, N)
    problem, w = make_problem(X, np.zeros(N), True, True, weights), np.r_[0, rng.random(p - 1)]
    h, r, start = rng.uniform(0.1, 1, N), rng.normal(size=N), 0.1 * rng.normal(size=p)
    model = hessian.Hessian(problem, problem.weights)
    model.renew(h, np.arange(20, p))
    assert model.extend(np.arange(18, 25)) and model.extend(np.arange(p))
    eta = 0.3 + problem.X @ start
    point = newton.Point(start, 0.3, eta, r, np.zeros(p))
    found = model.newton_step(point, r, 0.0, 0.01, l2, w)

    def objective(coef, intercept):
        change = intercept + problem.X @ coef - eta
        loss = problem.weights @ (cp.multiply(h / 2, change**2) - cp.multiply(r, change)) / N
        return loss + w @ (0.01 * cp.abs(coef) + l2 / 2 * coef**2)

    reached = objective(cp.Constant(found.coef), found.intercept).value
    assert reached == pytest.approx(minimize(objective(cp.Variable(p), cp.Variable())), abs=1e-7)
    assert_allclose(found.eta, found.intercept + problem.X @ found.coef, atol=1e-12)


@pytest.mark.bounds
@pytest.mark.parametrize("name", ["logistic", "poisson", "huber", "auc"])
@pytest.mark.parametrize(("N", "p", "alpha"), [(300, 60, 1), (80, 300, 1), (40, 300, 0.05)])
def test_paths_are_those_of_the_plain_method(name, N, p, alpha, monkeypatch):
    X, y = data(name, N, p)
    options = {"n_lams": 15, "alpha": alpha, "penalty_weights": np.minimum(np.arange(p), 1)}
    quick = path_of(name, X, y, **options)
    monkeypatch.setattr(LaggedNewton, "suits", lambda f: False)
    plain = path_of(name, X, y, **options)
    assert quick.n_nonzero[-1] > 25
    assert_allclose(quick.objectives, plain.objectives, rtol=0, atol=1e-8 * plain.objectives[0])


def test_an_ordinary_path_needs_few_hessians_and_few_steps(monkeypatch):
    renewals, renew = [], hessian.Hessian.renew
    monkeypatch.setattr(hessian.Hessian, "renew", lambda *a: renewals.append(renew(*a)))
    path = lk.logistic_lasso_path(*data("logistic", 100, 300))
    assert 0 < len(renewals) < 30 and path.n_iter.sum() < 250


def test_a_copy_of_a_column_stays_out_of_the_support():
    X, y = data("logistic", 100, 32)
    alone, twice = (lk.logistic_lasso_path(table, y, n_lams=20) for table in (X, np.c_[X, X]))
    assert_allclose(twice.objectives, alone.objectives, rtol=1e-7)
    assert twice.n_nonzero[-1] == alone.n_nonzero[-1]


def test_columns_that_were_not_read_meet_their_optimality_conditions():
    X, y = data("logistic", 60, 800)
    weights = np.random.default_rng(0).choice([0, 0.1, 1, 10], 60)
    Z = lk.standardize(X, sample_weight=weights)[0]
    path = lk.logistic_lasso_path(Z, y, sample_weight=weights, tol=1e-13)
    correlations = (Z.T * weights) @ (y[:, None] - path.predict_proba(Z)) / weights.sum()
    assert_allclose(abs(correlations).max(axis=0), path.lams, rtol=1e-4)
