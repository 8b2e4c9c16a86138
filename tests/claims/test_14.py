"""Chapter 14's theorems with their constants, and what it says is typical."""

import numpy as np
import pytest
from scipy.optimize import minimize

import lassokit as lk
from tests.claims.definitions import definitions_of
from tests.claims.seeds import SEEDS, holds_on_most, median_over_seeds

TRUTH = np.r_[np.tile([1.0, 0.0], 5), np.zeros(190)]


@pytest.fixture(scope="module")
def chapter():
    return definitions_of("14_when_the_lasso_works")


def awkward_problem(seed, N, p):
    """Correlated columns, heavy-tailed noise, and coefficients of all sizes."""
    rng = np.random.default_rng(seed)
    truth = rng.standard_normal(p) * np.geomspace(5, 0.01, p) * (np.arange(p) < 1 + seed % 5)
    data = lk.datasets.make_regression(N, truth, correlation=seed / 21, seed=seed)
    X, noise = lk.standardize(data.X)[0], rng.standard_t(2, N)
    return X, X @ truth + noise, truth, abs(noise @ X).max() / N


@pytest.mark.parametrize("seed", SEEDS)
def test_the_slow_rate_and_the_cone_hold_for_any_columns_and_noise(chapter, seed):
    X, y, truth, level = awkward_problem(seed, 30, 60)
    error = chapter.solve(X, y, level) - truth
    assert np.mean((X @ error) ** 2) <= 4 * level * abs(truth).sum()
    error = chapter.solve(X, y, 2 * level) - truth
    on, off = abs(error[truth != 0]).sum(), abs(error[truth == 0]).sum()
    assert 0 < np.mean((X @ error) ** 2) / 2 <= level * (3 * on - off)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_link_of_the_fast_rate_holds(chapter, seed):
    X, y, truth, level = awkward_problem(seed, 200, 12)
    links = np.array([*chapter.chain(X, y, truth, 2 * level).values()])
    assert np.all(links[:-1] <= links[1:] * (1 + 1e-12))


def test_the_worst_orthogonal_case_reaches_half_of_each_bound(chapter):
    """On another scale of the loss, these errors would be out by a factor of 2 or N."""
    X, lam = np.sqrt(20) * lk.datasets.make_orthonormal(20, np.zeros(8)).X, 0.3
    support = 1.0 * (np.arange(8) < 4)
    error = chapter.solve(X, X @ (5 * support - lam / 2), lam) - 5 * support
    assert np.linalg.norm(error) == pytest.approx(3 * lam * np.sqrt(4) / 2)
    truth = 2 * lam * support
    error = chapter.solve(X, X @ (truth - lam * support), lam) - truth
    assert np.mean((X @ error) ** 2) == pytest.approx(4 * lam * truth.sum() / 2)


@pytest.mark.parametrize("m", [1, 9, 10, 36])
def test_the_imitators_eigenvalue_is_the_least_curvature_in_the_whole_cone(chapter, m):
    X = np.c_[np.ones(m), np.sqrt(m) * np.eye(m)]

    def curvature(parts):  # the error is 1 on the support, and a difference of two parts off it
        error = np.r_[1, parts[:m] - parts[m:]]
        return np.mean((X @ error) ** 2) / (error @ error)

    start = np.random.default_rng(m).uniform(0, 1 / m, 2 * m)
    cone = {"type": "ineq", "fun": lambda parts: 3 - parts.sum()}
    best = minimize(curvature, start, bounds=[(0, 3)] * 2 * m, constraints=cone, tol=1e-12)
    assert chapter.imitators_eigenvalue(m) == pytest.approx(best.fun, abs=1e-6)


@pytest.mark.slow
def test_the_largest_noise_correlation_does_not_quite_double(chapter):
    def measure(seed):
        z = abs(chapter.noise_correlations(100, 4096, seed, draws=100))
        few, many = z[:, :16].max(axis=1), z.max(axis=1)
        return np.median(few), np.median(many), np.mean(many > chapter.safe_level(100, 4096))

    few, many, exceeded = median_over_seeds(measure)
    assert few == pytest.approx(0.2, abs=0.01)
    assert 0.36 < many < min(0.4, 2 * few, chapter.noise_level(100, 4096))
    assert exceeded <= 0.05


@pytest.mark.slow
def test_twins_spoil_all_but_the_predictions(chapter):
    lams = np.geomspace(1.5, 0.04, 40)
    alone, twins = (
        np.mean([chapter.three_errors(TRUTH, rho, lams, 20 + seed) for seed in SEEDS], axis=0)
        for rho in (0, 0.999)
    )
    assert twins[0].min() < 1.2 * alone[0].min()
    assert np.all(twins[1:].min(axis=1) > 2 * alone[1:].min(axis=1))
    assert lams[alone[0].argmin()] < chapter.noise_level(100, 200) < lams[alone[2].argmin()]


@pytest.mark.slow
def test_only_many_small_coefficients_have_the_slow_rate(chapter):
    def slopes(seed):
        few, many = (chapter.slow_rate_errors(TRUTH, N, seed) for N in (100, 1600))
        return np.log(np.divide(many, few)) / np.log(16)

    assert median_over_seeds(slopes) == pytest.approx([-0.5, -0.5, -1, -1], abs=0.12)


def test_only_a_very_low_price_leaves_the_cone(chapter):
    def claim(seed):
        on, off = chapter.split_errors(TRUTH, [2, 0.5, 0.05], seed).T
        return list(off <= 3 * on) == [True, True, False]

    holds_on_most(claim)


@pytest.mark.slow
def test_the_error_is_a_function_of_n_over_k_log_p(chapter):
    curves = chapter.error_curves(range(100, 140))
    heights = [np.mean(errors * N / (k * np.log(p))) for (p, k), (N, errors) in curves.items()]
    assert max(heights) < 1.6 * min(heights)
