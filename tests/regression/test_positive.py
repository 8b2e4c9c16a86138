"""positive=True against scikit-learn, SciPy and cvxpy, for a dense and a sparse X."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.optimize import nnls
from sklearn.linear_model import ElasticNet

import lassokit as lk
from tests.problems import elastic_net_objective, gaussian, minimize

SHAPES = [(60, 8), (30, 80), (400, 12)]
FORMS = [np.asarray, sp.csc_array]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("alpha", [1.0, 0.3])
def test_agrees_with_scikit_learn(form, shape, alpha):
    X, y = gaussian(*shape)
    theirs = ElasticNet(0.02, l1_ratio=alpha, positive=True, tol=1e-13, max_iter=10**6).fit(X, y)
    options = {"positive": True, "standardize": False, "tol": 1e-13}
    ours = lk.elastic_net(form(X), y, 0.02, alpha, **options)
    assert ours.n_nonzero > 1 and lk.elastic_net(X, y, 0.02, alpha).coef.min() < 0
    assert_allclose(ours.coef, theirs.coef_, atol=1e-6)
    if alpha == 1:
        assert_allclose(lk.lasso(form(X), y, 0.02, **options).coef, theirs.coef_, atol=1e-6)


@pytest.mark.bounds
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("alpha, lam", [(1.0, 0.03), (0.4, 0.03), (0.0, 0.03), (1.0, 0.0)])
@pytest.mark.parametrize("centred", [True, False])
def test_weights_and_unpenalized_columns_agree_with_cvxpy(shape, alpha, lam, centred):
    X, y = gaussian(*shape)
    rng = np.random.default_rng(1)
    options = {
        "standardize": centred,
        "fit_intercept": centred,
        "sample_weight": rng.integers(0, 4, len(y)),
        "penalty_weights": np.r_[0, 0, 1, rng.uniform(0.5, 2, shape[1] - 3)],
    }
    variables = cp.Variable(shape[1], nonneg=True), cp.Variable()
    best = minimize(elastic_net_objective(X, y, lam, alpha, *variables, **options))
    for form in FORMS:
        path = lk.elastic_net_path(form(X), y, alpha, [lam, 0.3], positive=True, **options)
        single = lk.elastic_net(form(X), y, lam, alpha, positive=True, init=-X[0], **options)
        for fit in single, path._fit(0), path.at(lam):
            value = elastic_net_objective(
                X, y, lam, alpha, fit.coef, fit.intercept, **options
            ).value
            assert fit.converged and fit.coef.min() == 0
            assert value == pytest.approx(best, rel=1e-6, abs=1e-7)
            assert fit.objective == pytest.approx(value, rel=1e-9, abs=1e-14)
    assert lk.optimality_report(X, y, fit.coef, lam, alpha=alpha, positive=True, **options).optimal


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("lam", [0, 1e-300, 1e-13, 1e-10])
def test_a_vanishing_lam_gives_nonnegative_least_squares(form, lam):
    X, y = gaussian(80, 20)
    expected = nnls(X - X.mean(axis=0), y - y.mean())[0]
    assert_allclose(lk.lasso(form(X), y, lam, positive=True).coef, expected, atol=1e-4)
    twice = lk.lasso(form(np.tile(X, 2)), y, lam, positive=True)
    assert_allclose(twice.coef[:20] + twice.coef[20:], expected, atol=1e-4)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n_free", [0, 1, 3])
def test_the_grid_starts_where_the_first_penalized_column_enters(form, n_free):
    X, y = gaussian(50, 10, rho=0)
    y = y + X[:, 4] - 4 * X[:, 5]  # the largest correlation is negative
    weights = np.arange(10) >= n_free
    options = {"positive": True, "penalty_weights": weights}
    top = lk.lam_max(form(X), y, **options)
    assert top < lk.lam_max(X, y, penalty_weights=weights)
    assert lk.lasso_path(form(X), y, **options).lams[0] == pytest.approx(top)
    path = lk.lasso_path(form(X), y, top * np.array([9, 1, 0.999]), **options)
    assert np.count_nonzero(path.coefs[:, n_free:], axis=1).tolist() == [0, 0, 1]


@pytest.mark.parametrize("form", FORMS)
def test_nothing_enters_when_every_correlation_is_negative(form):
    X = np.random.default_rng(0).random((40, 3))
    assert lk.lam_max(form(X), -X.sum(axis=1), positive=True) == 0
    path = lk.lasso_path(form(X), -X.sum(axis=1), [1, 0], positive=True)
    assert not path.coefs.any() and path.converged.all()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("lam", [0.003, 0.0])
def test_an_unfinished_fit_warns_and_its_gap_bounds_the_error(form, lam):
    X, y = gaussian(60, 40, rho=0.9)
    with pytest.warns(lk.ConvergenceWarning):
        fit = lk.lasso(form(X), y, lam, positive=True, max_iter=1)
    excess = fit.objective - lk.lasso(X, y, lam, positive=True).objective
    assert 0 < excess <= fit.gap * y.var() / 2 + 1e-14


def test_the_report_judges_the_constrained_problem():
    X, y = gaussian(60, 8)
    constrained, free = (lk.lasso(X, y, 0.02, positive=flag).coef for flag in (True, False))
    report = lk.optimality_report(X, y, constrained, 0.02, positive=True)
    assert report.optimal and report.violations.max() < 1e-10
    assert not lk.optimality_report(X, y, constrained, 0.02).optimal
    report = lk.optimality_report(X, y, free, 0.02, positive=True)
    assert report.gap == np.inf and "not proved" in repr(report)
    assert_allclose(report.violations > 1e-10, free < 0)


@pytest.mark.parametrize("alpha", [1.0, 0.5])
def test_degrees_of_freedom_are_the_divergence_of_the_fit(alpha):
    X, y = gaussian(20, 6)
    options = {"positive": True, "penalty_weights": [0, 0, 1, 1, 2, 1], "tol": 1e-13}
    path = lk.elastic_net_path(X, y, alpha, [0.05], **options)
    assert path.coefs[0, 0] > 0 == path.coefs[0, 1]
    moved = [lk.elastic_net(X, y + 1e-6 * e, 0.05, alpha, **options).predict(X) for e in np.eye(20)]
    divergence = np.sum(np.diag(moved) - path.predict(X)[:, 0]) / 1e-6
    assert lk.degrees_of_freedom(path)[0] + 1 == pytest.approx(divergence, abs=1e-4)


def test_positive_must_be_a_flag():
    with pytest.raises((TypeError, ValueError), match="positive"):
        lk.lasso(*gaussian(20, 3), 0.1, positive="yes")
