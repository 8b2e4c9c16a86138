"""Huber's delta="auto"."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import lassokit as lk
from tests.losses.test_losses import least


def spoilt(N, p, seed=0, shift=15.0):
    """A strong signal, unit noise, and a tenth of the responses shifted."""
    sample = lk.datasets.make_regression(N, [10, -8, 6] + [0] * (p - 3), seed=seed)
    return sample.X, sample.y + shift * (np.arange(N) % 10 == 0), sample.coef


def auto(X, y, **options):
    return lk.huber_lasso(X, y, 1e30, delta="auto", **options).delta


@pytest.mark.parametrize(("N", "p", "high"), [(200, 20, 2.2), (150, 400, 3.5)])
@pytest.mark.parametrize("shift", [0, 15, 1e9])
def test_delta_is_on_the_scale_of_the_noise_where_the_default_is_not(N, p, high, shift):
    X, y, _ = spoilt(N, p, shift=shift)
    assert 1.1 < auto(X, y) < high
    assert lk.huber_lasso(X, y, 1e30).delta > 15


def test_the_fit_is_cvxpys_at_that_delta_and_resists_the_outliers():
    X, y, truth = spoilt(100, 8)
    fit = lk.huber_lasso(X, y, 0.05, delta="auto")
    assert fit.objective == pytest.approx(least("huber", X, y, 0.05, {"delta": fit.delta}))
    default = lk.huber_lasso(X, y, 0.05)
    assert np.linalg.norm(fit.coef - truth) < np.linalg.norm(default.coef - truth) / 2


def test_a_fit_a_path_and_its_folds_share_one_delta():
    X, y, _ = spoilt(60, 5)
    cv = lk.cross_validate(lk.huber_lasso_path, X, y, 3, delta="auto", n_lams=4, alpha=0.5)
    assert cv.path.delta == cv.best.delta == auto(X, y)
    fixed = lk.cross_validate(lk.huber_lasso_path, X, y, 3, delta=auto(X, y), n_lams=4, alpha=0.5)
    assert_allclose(cv.fold_errors, fixed.fold_errors)


@pytest.mark.parametrize("shape", [(80, 5), (60, 70)])
def test_delta_follows_the_units_of_y_and_nothing_else(shape):
    X, y, _ = spoilt(*shape)
    N, p = shape
    same = [
        auto(X, 1e-9 * y) / 1e-9,
        auto(X, y + 1e9),
        auto(X[::-1], y[::-1]),
        auto(X * np.geomspace(1e-8, 1e18, p), y, standardize=False),
        auto(scipy.sparse.csr_array(X), y),
        auto(X, y, sample_weight=np.full(N, 1000)),
        auto(np.r_[X, X], np.r_[y, 50 * y], sample_weight=np.arange(2 * N) < N),
    ]
    assert_allclose(same, auto(X, y), rtol=0.05)


@pytest.mark.parametrize(
    ("X", "y"),
    [([[1]], [3]), ([[1], [2]], [0, 5]), ([[1], [2], [3]], [4, 4, 4]), ([[1]] * 3, [1, 2, 9])],
)
def test_degenerate_data_has_a_delta(X, y):
    fit = lk.huber_lasso(X, y, 0.1, delta="auto")
    assert fit.converged and 0 < fit.delta <= lk.huber_lasso(X, y, 0.1).delta


def test_without_noise_the_coefficients_are_exact():
    X, _, truth = spoilt(60, 5)
    y = X @ truth + 15 * (np.arange(60) % 10 == 0)
    assert_allclose(lk.huber_lasso(X, y, 0, delta="auto").coef, truth, atol=1e-3)


def test_other_words_are_refused():
    with pytest.raises(ValueError, match=r"delta is 'Auto'\. Use a number above 0, or 'auto'"):
        lk.huber_lasso([[1], [2]], [1, 2], 0.1, delta="Auto")
