"""What chapter 12b says about samples, tried on many."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import lassokit as lk
from tests.claims.seeds import holds_on_most, median_over_seeds


def opening_data(seed):
    return lk.datasets.make_regression(24, [2, 0, 0, 0, 0, 0, 0, 0], seed=seed)


def huber_with(seed, outlier):
    data = opening_data(seed)
    X, y = data.X.copy(), data.y.copy()
    X[0, 0], y[0] = outlier
    return lk.huber_lasso(X, y, 0.3, delta=1.5, standardize=False).coef


def inefficiency(seed, noise):
    """The median error of least squares over that of Huber's loss, in 100 data sets."""
    rng, errors = np.random.default_rng(seed), []
    for _ in range(100):
        X, y = rng.standard_normal((100, 5)), noise.rvs(100, random_state=rng)
        fits = lk.least_squares(X, y), lk.huber_lasso(X, y, 0, delta=1.345)
        errors.append([np.sum(fit.coef**2) for fit in fits])
    return np.divide(*np.median(errors, axis=0))


@cache
def pilot_rounds(seed):
    """The excess errors of the lasso, the default δ, two refits and "auto"; and round 2's δ."""
    data = lk.datasets.make_regression(200, [10, -8, 6] + [0] * 17, seed=seed)
    y = data.y + 15 * (np.arange(200) % 10 == 0)
    fits = [lk.lasso(data.X, y, 0.05), lk.huber_lasso(data.X, y, 0.05)]
    for _ in range(2):
        delta = 1.345 * stats.median_abs_deviation(y - fits[-1].predict(data.X), scale="normal")
        fits.append(lk.huber_lasso(data.X, y, 0.05, delta=delta))
    fits.append(lk.huber_lasso(data.X, y, 0.05, delta="auto"))
    return [fit.intercept**2 + np.sum((fit.coef - data.coef) ** 2) for fit in fits], delta


def tilts(seed, depth):
    """The tilts in degrees of the logistic, hinge and exponential boundaries."""
    s = np.repeat([-1, 1], 40)
    X = np.random.default_rng(seed).standard_normal((80, 2)) * [0.8, 1.2] + np.outer(s, [1.3, 0])
    data = np.vstack([X, (-depth, 4)]), np.append(s, 1)
    methods = lk.logistic_lasso, lk.hinge_lasso, lk.exponential_lasso
    coefs = np.array([method(*data, 0.01, standardize=False).coef for method in methods])
    return abs(np.degrees(np.arctan2(coefs[:, 1], coefs[:, 0])))


@cache
def rare_cancer_scores(seed):
    """For the logistic and the AUC lasso: the test scores of the ill and of the healthy."""
    data, rng = lk.datasets.load_breast_cancer(), np.random.default_rng(seed)
    train = np.zeros(569, dtype=bool)
    for label, size in (0, 200), (1, 8):
        train[rng.permutation(np.flatnonzero(data.y == label))[:size]] = True
    X, y = data.X[train], data.y[train]
    return [
        [fit.decision_function(data.X[~train & (data.y == label)]) for label in (1, 0)]
        for fit in (lk.logistic_lasso(X, y, 0.05), lk.auc_lasso(X, y, 0.3))
    ]


def test_one_outlier_brings_useless_predictors_into_the_lasso_and_not_the_huber_lasso():
    def claim(seed):
        data = opening_data(seed)
        y = data.y + 30 * (np.arange(24) == 0)
        clean, spoilt = (lk.lasso(data.X, response, 0.3) for response in (data.y, y))
        robust = lk.huber_lasso(data.X, y, 0.3, delta=1.5).coef
        return spoilt.n_nonzero > clean.n_nonzero + 1 and robust[0] > 3 * abs(robust[1:]).max()

    holds_on_most(claim)


def test_huber_fit_stands_still_as_the_outlier_rises():
    holds_on_most(
        lambda seed: np.allclose(huber_with(seed, (-1, 15)), huber_with(seed, (-1, 30)), atol=1e-3)
    )


def test_leverage_turns_the_huber_fit():
    holds_on_most(lambda seed: huber_with(seed, (20, -10))[0] < 0.5)


def test_usual_delta_adds_five_percent_to_the_variance_under_gaussian_noise():
    clipped = stats.norm.expect(lambda u: min(u**2, 1.345**2))
    assert clipped / (2 * stats.norm.cdf(1.345) - 1) ** 2 == pytest.approx(1.05, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("noise", "low", "high"),
    [(stats.norm(), 0.8, 1.1), (stats.t(3), 1.4, 2.1), (stats.cauchy(), 10, np.inf)],
    ids=["Gaussian", "Student", "Cauchy"],
)
def test_least_squares_is_inefficient_under_heavy_tails_only(noise, low, high):
    holds_on_most(lambda seed: low < inefficiency(seed, noise) < high)


def test_default_delta_gains_nothing_under_a_strong_signal():
    holds_on_most(lambda seed: np.isclose(*pilot_rounds(seed)[0][:2], rtol=0.01))


def test_delta_from_a_pilot_cuts_the_excess_error_more_than_tenfold():
    holds_on_most(lambda seed: pilot_rounds(seed)[0][2] < pilot_rounds(seed)[0][0] / 10)


def test_automatic_delta_does_about_as_well_as_two_rounds():
    holds_on_most(lambda seed: pilot_rounds(seed)[0][4] < 1.25 * pilot_rounds(seed)[0][3])


def test_second_round_brings_delta_near_the_usual_choice():
    holds_on_most(lambda seed: abs(pilot_rounds(seed)[1] - 1.345) < 0.4)


@pytest.mark.slow
def test_huber_lasso_costs_nothing_on_clean_diabetes_data_and_saves_the_spoilt():
    data = lk.datasets.load_diabetes()

    def claim(seed):
        wrong = np.random.default_rng(seed).permutation(442) < 5

        def error(path, y):
            fit = lk.cross_validate(path, data.X, y, 5, seed, n_lams=20).best
            return np.sqrt(np.mean((data.y - fit.predict(data.X))[~wrong] ** 2))

        spoilt, clean = data.y * np.where(wrong, 100, 1), error(lk.lasso_path, data.y)
        robust = max(error(lk.huber_lasso_path, y) for y in (data.y, spoilt))
        return robust < 1.05 * clean and error(lk.lasso_path, spoilt) > 2 * clean

    holds_on_most(claim)


@pytest.mark.slow
def test_exponential_boundary_follows_the_stray_row_furthest():
    holds_on_most(lambda seed: tilts(seed, 8).argmax() == 2)


@pytest.mark.slow
def test_logistic_boundary_pauses_and_then_follows_too():
    near, further, far = (median_over_seeds(lambda s, d=d: tilts(s, d)[0]) for d in (4, 16, 60))
    assert abs(further - near) < 5 and far > 60


@pytest.mark.slow
def test_hinge_gives_way_further_out():
    holds_on_most(lambda seed: tilts(seed, 60)[1] < 30 < tilts(seed, 130)[1])


def test_tilts_of_the_explorers_own_sample():
    assert tilts(1, 8).round().tolist() == [18, 7, 47]
    assert tilts(1, 60)[0].round() == 79


def test_logistic_lasso_misses_most_rare_cancers_and_the_auc_lasso_catches_them():
    def claim(seed):
        logistic, ranker = (np.mean(ill > 0) for ill, _ in rare_cancer_scores(seed))
        return logistic < 0.5 < ranker

    holds_on_most(claim)


def test_a_lower_cutoff_catches_90_percent_with_few_false_alarms():
    def claim(seed):
        ill, healthy = rare_cancer_scores(seed)[0]
        return np.mean(healthy > np.quantile(ill, 0.1)) < 0.1

    holds_on_most(claim)


def test_logistic_and_auc_lasso_rank_equally_well():
    def claim(seed):
        areas = [np.mean(ill[:, None] > healthy) for ill, healthy in rare_cancer_scores(seed)]
        return min(areas) > 0.95 and np.ptp(areas) < 0.02

    holds_on_most(claim)
