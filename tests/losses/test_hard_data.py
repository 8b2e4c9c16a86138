"""Data on which rounding could spoil an answer or its gap, for every loss."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import lassokit as lk
from tests.losses.test_losses import CLASSIFIERS, data, each_loss, fit_of


def options_of(name):
    return {"delta": 1.0} if name == "huber" else {}


@pytest.mark.parametrize("shift", [1.7e12, -1e14])
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_a_shift_of_y_changes_only_hubers_intercept(shift, form):
    X, y = data("huber", 100, 6)
    y += shift
    far, near = (lk.huber_lasso_path(form(X), y - s, n_lams=8, delta=1) for s in (0, shift))
    assert far.converged.all() and far.n_nonzero[-1] > 3
    assert_allclose(far.coefs, near.coefs, atol=1e-3)
    assert_allclose(far.intercepts, near.intercepts + shift, rtol=1e-15)


@pytest.mark.parametrize("size", [1e15, 9.97e36])
def test_a_code_for_missing_values_in_y_is_only_an_outlier(size):
    X, y = data("huber", 100, 6)
    spoilt = np.arange(100) < 5
    mild, wild = (lk.huber_lasso(X, y + s * spoilt, 0.05, delta=1) for s in (100, size))
    assert wild.converged and wild.objective == pytest.approx(0.05 * size)
    assert_allclose(wild.coef, mild.coef, atol=1e-5)


def test_a_huge_response_that_its_row_explains_is_fitted():
    X, y = data("huber", 40, 2)
    y[0] = 1e7
    fit = lk.huber_lasso(np.c_[X, np.arange(40) == 0], y, 0.01, delta=1)
    assert fit.converged and fit.coef[2] == pytest.approx(1e7, rel=1e-5)


@each_loss
@pytest.mark.parametrize("scale", [1e9, 1e18])
def test_a_timestamp_among_the_columns_is_as_good_as_unpenalized(name, scale):
    X, y = data(name, 100, 4)
    options = options_of(name) | {"standardize": False}
    fit = fit_of(name, X * [scale, 1, 1e-8, 1], y, 0.02, **options)
    same = fit_of(name, X, y, 0.02, penalty_weights=[0, 1, 1e8, 1], **options)
    assert fit.converged and fit.objective == pytest.approx(same.objective, rel=1e-7)


@pytest.mark.parametrize("name", ["logistic", "poisson", "huber"])
def test_a_lam_that_is_tiny_for_every_column_is_not_refused_for_sparse_x(name):
    X, y = data(name, 100, 4)
    options = options_of(name) | {"standardize": False}
    fit = fit_of(name, scipy.sparse.csr_array(1e18 * X), y, 0.02, **options)
    assert fit.objective == pytest.approx(fit_of(name, X, y, 0, **options).objective, rel=1e-7)


@each_loss
def test_a_row_of_weight_zero_may_hold_anything(name):
    X, y = data(name)
    more = np.r_[X, 1e30 * X[:2]], np.r_[y, y[:2] * (1 if name in CLASSIFIERS else 1e30)]
    fit = fit_of(name, *more, 0.02, sample_weight=np.arange(42) < 40)
    assert fit.objective == pytest.approx(fit_of(name, X, y, 0.02).objective, rel=1e-7)


@each_loss
def test_coefficients_that_cancel_twelve_digits_get_no_certificate(name):
    X, y = data(name, 100, 4)
    X[:, 0] = X[:, 1] + 1e-12 * X[:, 0]
    with pytest.warns(lk.ConvergenceWarning):
        fit_of(name, X, y, 0.02, penalty_weights=[0, 0, 1, 1], max_iter=20, **options_of(name))


def test_fits_in_threads_agree_and_leave_the_warning_filters_alone():
    X, y = data("huber", 60, 8)

    def coefs(_):
        return lk.huber_lasso_path(X, y, n_lams=5, delta="auto").coefs

    expected, filters = coefs(0), list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        assert_allclose(list(pool.map(coefs, range(4))), [expected] * 4)
    assert warnings.filters == filters
