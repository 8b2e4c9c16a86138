"""What chapter 12 says about samples, tried on many."""

from functools import cache

import numpy as np
import pytest

import lassokit as lk
from tests.claims.seeds import holds_on_most, median_over_seeds


@cache
def biopsy_curve(seed, metric="loss"):
    data = lk.datasets.load_breast_cancer()
    return lk.cross_validate(
        lk.logistic_lasso_path, data.X, data.y, folds=5, seed=seed, n_lams=40, metric=metric
    )


def count_data(seed):
    rng = np.random.default_rng(seed)
    X = lk.standardize(rng.standard_normal((200, 20)))[0]
    mean = np.exp(0.5 + X[:, :3] @ [0.8, -0.6, 0.4])
    return X, rng.poisson(mean), mean


def test_squared_error_misses_more_cancers():
    data = lk.datasets.load_breast_cancer()

    def claim(seed):
        rows = np.random.default_rng(seed).integers(569, size=569)
        area, y = data.frame[["worst_area"]].to_numpy()[rows], data.y[rows]
        line = lk.lasso(area, y, 0.002).predict(area[y == 1])
        curve = lk.logistic_lasso(area, y, 0.002).predict_proba(area[y == 1])
        return np.sum(line < 0.5) > np.sum(curve < 0.5)

    holds_on_most(claim)


def test_biopsies_are_separable_and_a_lam_of_zero_is_refused():
    data = lk.datasets.load_breast_cancer()
    with pytest.raises(ValueError, match="separa"):
        lk.logistic_lasso(data.X, data.y, 0)


@pytest.mark.slow
def test_about_ten_features_classify_more_than_96_percent():
    def claim(seed):
        cv = biopsy_curve(seed)
        rate = biopsy_curve(seed, "error_rate").mean_error[cv.lams == cv.lam_1se]
        return 8 <= cv.best_1se.n_nonzero <= 12 and rate < 0.04

    holds_on_most(claim)


@pytest.mark.slow
def test_held_out_loss_turns_upwards_at_small_lam():
    def claim(seed):
        cv = biopsy_curve(seed)
        return cv.mean_error[cv.lams.argmin()] > 1.2 * cv.mean_error.min()

    holds_on_most(claim)


@pytest.mark.slow
def test_lasso_needs_a_dozen_genes_and_the_elastic_net_more_than_there_are_tumours():
    khan = lk.datasets.load_khan()
    X, y = khan.X[khan.train], khan.y[khan.train] == 2

    def claim(seed):
        lasso, net = (
            lk.cross_validate(lk.logistic_lasso_path, X, y, 5, seed, n_lams=30, alpha=alpha)
            for alpha in (1.0, 0.3)
        )
        return 10 <= lasso.best_1se.n_nonzero <= 14 and net.best_1se.n_nonzero > len(y)

    holds_on_most(claim)


def test_squared_error_predicts_negative_counts_and_poisson_is_much_nearer():
    def claim(seed):
        X, y, mean = count_data(seed)
        line, curve = (method(X, y, 0.2).predict(X) for method in (lk.lasso, lk.poisson_lasso))
        return line.min() < 0 and np.mean((curve - mean) ** 2) < np.mean((line - mean) ** 2) / 2

    holds_on_most(claim)


def test_poisson_coefficients_are_the_true_ones_shrunk():
    coef = median_over_seeds(lambda seed: lk.poisson_lasso(*count_data(seed)[:2], 0.2).coef[:3])
    assert np.allclose(coef / [0.8, -0.6, 0.4], 0.8, atol=0.15)


def test_a_predictor_of_the_exposure_has_a_false_effect_that_the_offset_removes():
    def claim(seed):
        X, _, rate = count_data(seed)
        offset = 0.6 * X[:, 3]
        y = np.random.default_rng(seed).poisson(np.exp(offset) * rate)
        without, right = (lk.poisson_lasso(X, y, 0.2, offset=o).coef[3] for o in (None, offset))
        return without > 0.4 and abs(right) < 0.05

    holds_on_most(claim)
