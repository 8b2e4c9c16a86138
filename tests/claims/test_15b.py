"""Chapter 15b. tests/inference has the error rates of the package's methods."""

import numpy as np
import pytest

import lassokit as lk
from tests.claims.seeds import holds_on_most

pytestmark = pytest.mark.slow


def test_a_small_price_for_the_column_gains_coverage_unless_the_effects_are_many():
    def claim(seed):
        data = lk.datasets.make_regression(
            100, np.zeros(200), correlation=0.5, structure="autoregressive", seed=seed
        )
        X, noise = (
            lk.standardize(data.X)[0],
            np.random.default_rng([seed, 1]).normal(size=(30, 100)),
        )
        others = np.delete(X, 1, axis=1)
        zs = [X[:, 1] - lk.lasso(others, X[:, 1], price).predict(others) for price in (1, 0.02)]

        def coverages(k):
            ys = X[:, [0, 1, 2, *range(9, 3 * k, 3)]].sum(axis=1) + noise
            coefs = np.array([lk.lasso(X, y, 0.3255).coef for y in ys])
            misses = [(coefs[:, 1] - 1) * (z @ X[:, 1]) + (ys - coefs @ X.T) @ z for z in zs]
            return [np.mean(abs(miss) <= 1.96 * np.linalg.norm(z)) for miss, z in zip(misses, zs)]

        crude, fine = coverages(3)
        return crude < fine > 0.85 and coverages(45)[1] < 0.9

    holds_on_most(claim)


def test_without_noise_false_discoveries_come_early_if_the_effects_are_many():
    def found_before_a_false_one(k, seed):
        data = lk.datasets.make_regression(200, np.arange(200) < k, noise_sd=0, seed=seed)
        used = lk.lasso_path(data.X, data.y, eps=0.05).coefs != 0
        return used[np.cumsum(used[:, k:].any(axis=1)) == 0].any(axis=0).sum()

    holds_on_most(lambda seed: found_before_a_false_one(10, seed) == 10)
    holds_on_most(lambda seed: found_before_a_false_one(50, seed) < 25)


def test_stability_selection_drops_the_false_discoveries_of_cross_validation():
    def claim(seed):
        data = lk.datasets.make_regression(200, [0.5] * 5 + [0] * 195, seed=seed)
        chosen = lk.cross_validate(lk.lasso_path, data.X, data.y, eps=0.05, n_lams=20).best.support
        stable = lk.stability_selection(data.X, data.y, n_selected=10, n_splits=15).support
        return np.sum(stable < 5) >= 4 and np.sum(stable >= 5) <= 1 < np.sum(chosen >= 5)

    holds_on_most(claim)
