"""Chapter 15. tests/inference has the selective intervals' coverage and the diabetes table."""

import numpy as np
import pytest

import lassokit as lk
from lassokit.inference import truncated_normal
from tests.claims.seeds import holds_on_most


def columns(seed):
    return lk.standardize(lk.datasets.make_regression(100, np.zeros(50), seed=seed).X)[0]


def covers(X, y, mean):
    etas = np.linalg.pinv(X - X.mean(axis=0))
    return abs(etas @ (y - mean)) <= 1.96 * np.linalg.norm(etas, axis=1)


@pytest.mark.slow
def test_on_pure_noise_refitted_intervals_cover_less_as_lam_rises():
    def claim(seed):
        X, ys = columns(seed), np.random.default_rng([seed, 1]).standard_normal((40, 100))
        tiny, usual, high = (
            np.hstack([covers(X[:, lk.lasso(X, y, lam).support], y, 0) for y in ys]).mean()
            for lam in (0.0025, 0.2, 0.25)
        )
        return tiny > 0.92 and 0.15 < usual < 0.35 and high < 0.05

    holds_on_most(claim)


@pytest.mark.slow
def test_splitting_covers_and_finds_fewer_effects():
    def claim(seed):
        X, covered, lost = columns(seed), [], 0
        mean = 0.35 * X[:, :5].sum(axis=1)
        for y in mean + np.random.default_rng([seed, 1]).standard_normal((40, 100)):
            half = lk.lasso(X[:50], y[:50], 2 / 50**0.5).support
            covered.append(covers(X[50:, half], y[50:], mean[50:]))
            lost += np.sum(lk.lasso(X, y, 0.2).support < 5) - np.sum(half < 5)
        return np.hstack(covered).mean() > 0.9 and lost > 0

    holds_on_most(claim)


def test_the_numbers_for_one_predictor():
    def lower_and_upper(b):
        return b + np.array(truncated_normal.interval(b - 2, np.inf, 0.95))

    assert round(truncated_normal.p_value(2.5, 0.5, np.inf), 2) == 0.55
    assert [round(lower_and_upper(b)[0]) for b in (2.5, 2.1)] == [-5, -35]
    assert lower_and_upper(2.01)[1] < 2.01
