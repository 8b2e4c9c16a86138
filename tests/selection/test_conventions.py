"""The conditions under which `convert_penalty` gives glmnet's fit, and the corrected df."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lassokit as lk
from tests.problems import gaussian, scales

DATA = lk.datasets.load_prostate()
X, Y, WEIGHTS = DATA.X, DATA.y, 1.0 + np.arange(97) % 3


def fit(function, X, y, y_sd, **options):
    penalty = lk.convert_penalty("glmnet", "lassokit", lam=0.05, alpha=0.5, y_sd=y_sd)
    return function(X, y, **penalty, tol=1e-12, **options).coef


def assert_starts_with(coef, from_glmnet):
    """The expected values are from glmnet 5.0, at lambda 0.05 and alpha 0.5."""
    assert_allclose(coef[:3], from_glmnet, atol=1e-6)


def test_weights_enter_the_standard_deviation_of_y():
    coef = fit(lk.elastic_net, X, Y, scales(Y[:, None], WEIGHTS)[0], sample_weight=WEIGHTS)
    assert_starts_with(coef, [0.4714013, 0.4624484, -0.0096067])


def test_without_an_intercept_y_is_not_centred_but_the_columns_scales_are():
    sds, root_mean_square = scales(X, WEIGHTS), np.average(Y**2, weights=WEIGHTS) ** 0.5
    options = {"sample_weight": WEIGHTS, "fit_intercept": False, "standardize": False}
    coef = fit(lk.elastic_net, X / sds, Y, root_mean_square, **options) / sds
    assert_starts_with(coef, [0.4747094, 0.5191958, -0.0073745])


def test_other_losses_leave_y_alone():
    coef = fit(lk.logistic_lasso, X, np.median(Y) < Y, 1, sample_weight=WEIGHTS)
    assert_starts_with(coef, [0.5573818, 1.3472356, 0])
    coef = fit(lk.poisson_lasso, X, np.round(np.exp(Y / 2)), 1)
    assert_starts_with(coef, [0.2882494, 0.1704842, -0.0075958])


def test_penalty_weights_average_one():
    weights = np.array([0, 1, 2, 1, 1, 3, 1, 0.5])
    coef = fit(lk.elastic_net, X, Y, Y.std(), penalty_weights=weights / weights.mean())
    assert_starts_with(coef, [0.5407211, 0.5373112, -0.0091452])


@pytest.mark.parametrize("p", [6, 25])
@pytest.mark.parametrize("plain", [True, False], ids=["standardized", "unequal factors"])
def test_corrected_df_is_the_divergence_of_the_corrected_fit(p, plain):
    X, y = gaussian(15, p)
    options = {"corrected": True, "tol": 1e-14}
    if not plain:
        weights = {"penalty_weights": np.arange(p) % 7, "sample_weight": 1 + np.arange(15) % 3}
        options |= weights | {"standardize": False}

    def path(y):
        return lk.elastic_net_path(X, y, 0.3, [100, 0.5, 0.05], **options)

    slopes = [
        (path(y + step).predict(X)[i] - path(y - step).predict(X)[i]) / 2e-5
        for i, step in enumerate(1e-5 * np.eye(15))
    ]
    assert_allclose(lk.degrees_of_freedom(path(y)) + 1, np.sum(slopes, axis=0), atol=1e-4)
