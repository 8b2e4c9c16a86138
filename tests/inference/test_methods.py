"""Each method against published values, its definition, or an independent computation."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.linear_model import lars_path

import lassokit as lk
from lassokit.inference.knockoffs import knockoff_threshold, make_knockoffs, separations
from tests.inference.designs import design, response

DIABETES = lk.datasets.load_diabetes()


def sample(N, p, k=3, size=1.0):
    X = design(N, p)
    return X, response(X, k, size, np.random.default_rng(1))[0]


def test_the_selective_intervals_of_the_diabetes_data():
    # Computed to 400 digits. R's selectiveInference agrees to the width of its search grid.
    result = lk.selective_intervals(DIABETES.frame, DIABETES.y, 9, noise_sd=54.15)
    assert [result.feature_names[j] for j in result.support] == ["bmi", "bp", "s3", "s5"]
    assert_allclose(result.estimate, [5.98491, 0.928442, -0.714064, 44.2087], rtol=2e-6)
    assert_allclose(result.lower, [4.62137, 0.479465, -1.14992, 32.5267], rtol=5e-6)
    assert_allclose(result.upper, [7.34851, 1.34118, 0.000714, 55.903], rtol=1e-5, atol=1e-6)
    assert_allclose(result.p_values, [5.903e-17, 3.3354e-4, 0.050187, 7.6283e-13], rtol=1e-4)
    assert "was given" in repr(result) and not result.noise_estimated


@pytest.mark.parametrize("shape", [(40, 6), (25, 40)])
def test_selective_p_values_against_limits_found_by_refitting_the_lasso(shape):
    X, y = sample(*shape, size=0.6)
    result = lk.selective_intervals(X, y, 0.2, noise_sd=1)
    signs = np.sign(lk.lasso(X, y, 0.2).coef)
    assert_array_equal(result.support, np.flatnonzero(signs))
    assert len(result.support) >= 3

    def limit(direction):
        inside, outside = 0, 30
        for _ in range(30):
            middle = (inside + outside) / 2
            moved = lk.lasso(X, y + middle * direction, 0.2, tol=1e-14)
            same = np.array_equal(np.sign(moved.coef), signs)
            inside, outside = (middle, outside) if same else (inside, middle)
        return inside

    etas = np.linalg.pinv((X - X.mean(axis=0))[:, result.support])
    for eta, p_value in zip(etas, result.p_values):
        unit = eta / np.linalg.norm(eta)
        law = stats.truncnorm(unit @ y - limit(-unit), unit @ y + limit(unit))
        assert p_value == pytest.approx(2 * min(law.cdf(unit @ y), law.sf(unit @ y)), rel=1e-4)


def test_intervals_grow_without_bound_as_lam_nears_a_knot():
    knot = lk.lars_path(DIABETES.X, DIABETES.y).lams[3]
    at, near, nearest = (
        lk.selective_intervals(DIABETES.X, DIABETES.y, knot * (1 - share), noise_sd=54.15)
        for share in (0, 1e-6, 1e-10)
    )
    assert [len(result.support) for result in (at, near, nearest)] == [3, 4, 4]
    assert 1e4 < near.upper[2] < np.inf and "infinite" not in repr(near)
    assert nearest.upper[2] == np.inf and "an end is infinite" in repr(nearest)


def test_an_estimated_noise_level_is_that_of_least_squares_and_is_announced():
    for result in (
        lk.selective_intervals(DIABETES.X, DIABETES.y, 9),
        lk.debiased_lasso(DIABETES.X, DIABETES.y),
    ):
        assert result.noise_sd == pytest.approx(54.154, abs=1e-3)
        assert result.noise_estimated and "was estimated" in repr(result)


def test_the_noise_level_is_found_among_ten_strong_effects_when_p_exceeds_N():
    X, rng = design(120, 200), np.random.default_rng(0)
    found = [lk.selective_intervals(X, response(X, 10, 1, rng)[0], 1).noise_sd for _ in range(9)]
    assert np.median(found) == pytest.approx(1, abs=0.1)


def test_with_many_rows_the_debiased_lasso_is_least_squares():
    X, y = sample(30, 5)
    ones_and_X = np.c_[np.ones(30), X]
    coef, (rss,), *_ = np.linalg.lstsq(ones_and_X, y)
    errors = np.sqrt(rss / 24 * np.linalg.inv(ones_and_X.T @ ones_and_X).diagonal())
    result = lk.debiased_lasso(X, y, 0.3, level=0.9)
    expected = stats.t.interval(0.9, 24, coef[1:], errors[1:])
    assert_allclose([result.lower, result.upper], expected, rtol=1e-7)
    assert_allclose(result.p_values, 2 * stats.t.sf(abs(coef / errors)[1:], 24), rtol=1e-7)


def test_a_given_noise_level_gives_normal_intervals():
    result = lk.debiased_lasso(*sample(30, 40), noise_sd=1)
    errors = (result.upper - result.estimate) / stats.norm.ppf(0.975)
    assert_allclose(result.p_values, 2 * stats.norm.sf(abs(result.estimate) / errors))
    assert result.lam == pytest.approx(np.sqrt(2 * np.log(40) / 30) / 2)


def test_knockoffs_have_the_gram_matrix_of_their_definition():
    X = lk.standardize(design(41, 20, 0.9))[0]
    K = make_knockoffs(X, np.ones((41, 1)), np.random.default_rng(1))
    difference = X.T @ X - X.T @ K
    assert_allclose(K.T @ K, X.T @ X, atol=1e-9)
    assert_allclose(K.sum(axis=0), 0, atol=1e-9)
    assert_allclose(difference, np.diag(difference.diagonal()), atol=1e-9)
    assert difference.diagonal().min() > 0.1


def test_the_separations_maximize_the_entropy():
    gram, s = np.corrcoef(design(30, 6, 0.8).T), cp.Variable(6)
    cp.Problem(cp.Maximize(cp.sum(cp.log(s)) + cp.log_det(2 * gram - cp.diag(s)))).solve("CLARABEL")
    assert_allclose(separations(gram, np.linalg.inv(gram)), s.value, rtol=2e-3)


def test_the_knockoff_threshold_against_a_search():
    rng = np.random.default_rng(0)
    for fdr in [0.1, 0.2, 0.25, 0.5] * 25:
        W = rng.integers(-3, 9, 20).astype(float)
        passing = [t for t in abs(W[W != 0]) if 1 + sum(-t >= W) <= fdr * sum(t <= W)]
        assert knockoff_threshold(W, fdr) == min(passing, default=np.inf)


def test_knockoffs_need_twice_as_many_rows_as_columns():
    assert len(lk.knockoff_filter(*sample(21, 10)).statistics) == 10
    with pytest.raises(ValueError, match=r"X has 20 rows.* at least 2p \+ 1 = 21"):
        lk.knockoff_filter(*sample(20, 10))


def test_an_empty_list_of_knockoff_discoveries_is_explained():
    result = lk.knockoff_filter(*sample(60, 8))
    assert len(result.support) == 0 and "at least 10 clear effects" in repr(result)


def test_stability_frequencies_against_scikit_learn():
    X, y = sample(41, 30, size=0.5)
    result = lk.stability_selection(X, y, n_selected=4, threshold=0.6, n_splits=5, seed=3)
    rng, counts = np.random.default_rng(3), np.zeros(30)
    for _ in range(5):
        for rows in np.split(rng.permutation(41)[:40], 2):
            coefs = lars_path(stats.zscore(X[rows]), y[rows] - y[rows].mean(), method="lasso")[2]
            counts[np.argsort((np.cumsum(coefs != 0, axis=1) == 0).sum(axis=1))[:4]] += 1
    assert_allclose(result.frequencies, counts / 10)
    assert_array_equal(result.support, np.flatnonzero(counts >= 6))
    assert result.false_bound == pytest.approx(16 / (0.2 * 30))


def test_the_number_of_jobs_changes_nothing():
    X, y = sample(25, 45)
    assert_array_equal(lk.debiased_lasso(X, y, n_jobs=2).lower, lk.debiased_lasso(X, y).lower)
    one, two = (lk.stability_selection(X, y, n_splits=3, n_jobs=n) for n in (1, 2))
    assert_array_equal(one.frequencies, two.frequencies)
