"""What chapter 7 says is typical of the elastic net."""

from functools import cache

import numpy as np
import pytest

import lassokit as lk
from tests.claims.seeds import holds_on_most, median_over_seeds

SHARED = np.repeat([0.25, -0.25, 0, 0, 0], 20)
SINGLE = 5.0 * (np.arange(100) == 0) - 5.0 * (np.arange(100) == 20)


def three_blocks(seed):
    truth = np.repeat([1.0, -0.5, 0.0], 3)
    return lk.datasets.make_regression(
        100, truth, correlation=0.98, structure="blocks", block_size=3, noise_sd=2, seed=seed
    )


def fit(seed, lam, alpha, **options):
    data = three_blocks(seed)
    return lk.elastic_net(data.X, data.y, lam, alpha, **options).coef


@cache
def many_fits(seed, alpha):
    return np.array([fit(100 * seed + k, 0.4, alpha) for k in range(100)])


def error_ratio(truth, seed):
    """The prediction error at α = 0.2 over the lasso's."""
    design = {"correlation": 0.8, "structure": "blocks", "block_size": 20, "noise_sd": 2}
    data = lk.datasets.make_regression(1040, truth, seed=100 + seed, **design)
    X, y, X_new = data.X[:40], data.y[:40], data.X[40:]
    errors = []
    for alpha in 0.2, 1:
        cv = lk.cross_validate(lk.elastic_net_path, X, y, folds=5, alpha=alpha, n_lams=25, eps=0.01)
        errors.append(np.mean((cv.path.at(cv.lam_min).predict(X_new) - X_new @ truth) ** 2))
    return errors[0] / errors[1]


@cache
def tumour_grid(seed):
    khan, lams = lk.datasets.load_khan(), np.geomspace(10, 0.003, 36)
    y, alphas = (khan.y == 2).astype(float), np.linspace(0, 1, 11)
    return lk.cross_validate_grid(lk.elastic_net_path, khan.X, y, alphas, 5, seed=seed, lams=lams)


def test_the_lasso_often_drops_a_member_of_a_block_and_the_elastic_net_does_not():
    holds_on_most(lambda seed: not fit(seed, 0.4, 1)[:3].all(), at_least=10)
    holds_on_most(lambda seed: fit(seed, 0.4, 0.7)[:3].all())


def test_the_members_of_a_block_separate_at_small_lam():
    holds_on_most(lambda seed: np.ptp(fit(seed, 0.02, 0.7)[:3]) > np.ptp(fit(seed, 0.4, 0.7)[:3]))


def test_block_c_enters_as_alpha_falls():
    holds_on_most(lambda seed: fit(seed, 0.4, 0.05)[6:].any())


def test_a_strong_ridge_part_makes_the_correction_overshoot():
    holds_on_most(lambda seed: fit(seed, 5.28, 0.28 / 5.28, corrected=True)[:3].sum() > 4.5)


@pytest.mark.slow
def test_a_coefficient_is_about_four_times_steadier_but_the_total_is_not():
    def claim(seed):
        lasso, net = many_fits(seed, 1)[:, :3], many_fits(seed, 0.7)[:, :3]
        total = lasso.sum(axis=1).std() / net.sum(axis=1).std()
        return 3 < lasso[:, 0].std() / net[:, 0].std() < 5 and 0.8 < total < 1.25

    holds_on_most(claim)


@pytest.mark.slow
def test_the_lower_threshold_gives_more_false_positives():
    def kept(seed, alpha):
        return many_fits(seed, alpha)[:, 6:].any(axis=1).mean()

    holds_on_most(lambda seed: kept(seed, 0.7) > kept(seed, 1))


@pytest.mark.slow
def test_the_elastic_net_has_about_half_the_error_when_a_block_shares_its_effect():
    holds_on_most(lambda seed: error_ratio(SHARED, seed) < 1)
    assert 0.35 < median_over_seeds(lambda seed: error_ratio(SHARED, seed)) < 0.65


@pytest.mark.slow
def test_the_elastic_net_has_several_times_the_error_when_one_member_has_the_effect():
    holds_on_most(lambda seed: error_ratio(SINGLE, seed) > 2)


@pytest.mark.slow
def test_the_best_lam_falls_as_alpha_rises():
    holds_on_most(lambda s: tumour_grid(s).curves[10].lam_min < tumour_grid(s).curves[2].lam_min)


@pytest.mark.slow
def test_ridge_is_the_worst_on_the_tumours():
    holds_on_most(lambda seed: tumour_grid(seed).mean_error.min(axis=1).argmax() == 0)


@pytest.mark.slow
def test_other_folds_mostly_favour_a_small_alpha_and_by_more():
    def lead(seed):
        return np.ptp(tumour_grid(seed).mean_error.min(axis=1)[1:])

    holds_on_most(lambda seed: 0.05 < tumour_grid(seed).alpha_min < 0.25)
    assert median_over_seeds(lead) > lead(0)


def test_a_strong_correction_uses_more_degrees_of_freedom_than_the_lasso():
    def claim(seed):
        data = three_blocks(seed)
        path = lk.elastic_net_path(data.X, data.y, 0.28 / 5.28, [5.28], corrected=True)
        return lk.degrees_of_freedom(path)[0] > lk.lasso(data.X, data.y, 0.28).n_nonzero

    holds_on_most(claim)
