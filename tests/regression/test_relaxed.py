"""The relaxed lasso against glmnet's values, scikit-learn's two stages, and its own certificate."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import Lasso, LinearRegression

import lassokit as lk
from lassokit import relaxed_lasso, relaxed_lasso_path
from tests.problems import gaussian, scales


def two_stages(X, y, lam, gamma, weights=None, fit_intercept=True):
    """The intercept and then the coefficients, by scikit-learn, without standardizing."""
    lasso = Lasso(lam, fit_intercept=fit_intercept, tol=1e-14, max_iter=10**6).fit(X, y, weights)
    support, refit = lasso.coef_ != 0, np.zeros(X.shape[1])
    plain = LinearRegression(fit_intercept=fit_intercept).fit(X[:, support], y, weights)
    refit[support] = plain.coef_
    return (
        gamma * np.r_[lasso.intercept_, lasso.coef_] + (1 - gamma) * np.r_[plain.intercept_, refit]
    )


def test_diabetes_gives_glmnets_values():
    data = lk.datasets.load_diabetes()
    fit = relaxed_lasso(data.frame, data.y, 9, 0.5)
    assert [fit.feature_names[j] for j in fit.support] == ["bmi", "bp", "s3", "s5"]
    assert_allclose(fit.coef[fit.support], [5.596095, 0.7321926, -0.5003304, 41.20563], rtol=1e-5)
    assert fit.intercept == pytest.approx(-231.1094, rel=1e-5)


@pytest.mark.parametrize("shape", [(40, 8), (20, 50), (300, 6)])
@pytest.mark.parametrize("gamma", [0, 0.3, 1])
@pytest.mark.parametrize("fit_intercept", [True, False])
def test_fit_path_and_at_agree_with_scikit_learns_two_stages(shape, gamma, fit_intercept):
    X, y = gaussian(*shape)
    w = np.arange(len(y)) % 3
    options = {"standardize": False, "fit_intercept": fit_intercept, "sample_weight": w}
    expected = two_stages(X, y, 0.2, gamma, w, fit_intercept)
    path = relaxed_lasso_path(X, y, gamma, [0.05, 1, 0.2], **options)
    nearby = relaxed_lasso_path(X, y, gamma, n_lams=8, **options)
    for fit in relaxed_lasso(X, y, 0.2, gamma, **options), path._fit(2), nearby.at(0.2):
        assert_allclose(np.r_[fit.intercept, fit.coef], expected, atol=1e-6)


@pytest.mark.filterwarnings("ignore::lassokit.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("max_iter", [1, 1000])
def test_the_gap_covers_both_stages(seed, max_iter):
    X, y = gaussian(50, 30, rho=0.95, seed=seed)
    X *= np.geomspace(1e-8, 1e12, 30)
    weights = np.arange(30) % 4
    options = {"penalty_weights": weights, "max_iter": max_iter}
    lasso, fit = lk.lasso(X, y, 0.003, **options), relaxed_lasso(X, y, 0.003, 0.4, **options)
    S = lasso.support
    Z, slopes = (
        (X - X.mean(0))[:, S] / scales(X)[S],
        0.4 * 0.003 * (weights * np.sign(lasso.coef))[S],
    )

    def objective(beta):
        return np.mean((y - y.mean() - Z @ beta) ** 2) / 2 + slopes @ beta

    least = objective(np.linalg.solve(Z.T @ Z, y @ Z - 50 * slopes))
    assert_array_equal(fit.support, S)
    assert fit.objective == pytest.approx(objective((fit.coef * scales(X))[S]), rel=1e-10)
    assert fit.gap >= max(lasso.gap, (fit.objective - least) / (y.var() / 2) - 1e-12)
    assert fit.converged or max_iter == 1


def test_an_unconverged_lasso_warns_once():
    with pytest.warns(lk.ConvergenceWarning, match="relaxed lasso") as caught:
        relaxed_lasso(*gaussian(40, 200, rho=0.9), 0.003, 0, max_iter=1)
    assert len(caught) == 1


@pytest.mark.parametrize("seed", range(10))
def test_a_column_at_its_knot_is_not_refitted(seed):
    X, y = gaussian(30, 5, seed=seed)
    knots = lk.lars_path(X, y)
    assert_array_equal(relaxed_lasso_path(X, y, 0, knots.lams).n_nonzero, knots.n_nonzero)
    assert relaxed_lasso_path(X, y, 0, n_lams=2).n_nonzero[0] == 0


def test_degenerate_data():
    X, y = gaussian(30, 4)
    padded = np.column_stack([X, X[:, 0], np.ones(30)])
    for lam in 0, 0.1, 100:
        expected = relaxed_lasso(X, y, lam, 0.5).predict(X)
        assert_allclose(relaxed_lasso(padded, y, lam, 0.5).predict(padded), expected)
    assert relaxed_lasso_path(X, np.ones(30), 0.5).n_nonzero.max() == 0
    X, y = gaussian(10, 40)
    assert_allclose(relaxed_lasso(X, y, 0, 0.5).predict(X), y)
    with pytest.raises(ValueError, match="gamma is 2"):
        relaxed_lasso(X, y, 0.1, 2)


def test_each_fold_selects_and_refits_on_its_own_rows():
    X, y = gaussian(40, 8)
    out = np.arange(40) % 4 == 0
    options = {"gamma": 0.25, "lams": [0.3], "standardize": False}
    cv = lk.cross_validate(relaxed_lasso_path, X, y, np.arange(40) % 4, **options)
    intercept, *coef = two_stages(X[~out], y[~out], 0.3, 0.25)
    assert cv.fold_errors[0, 0] == pytest.approx(np.mean((y - intercept - X @ coef)[out] ** 2))
