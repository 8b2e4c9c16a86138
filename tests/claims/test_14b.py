"""Chapter 14b's published thresholds, its theorem on signs, and what it says is typical."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import norm

import lassokit as lk
from tests.claims.definitions import definitions_of
from tests.claims.seeds import SEEDS, holds_on_most, median_over_seeds

BAD, GOOD = (2, 3, 0), (-2, 3, 0)


@pytest.fixture(scope="module")
def chapter():
    return definitions_of("14b_finding_the_support")


@pytest.mark.parametrize(
    ("share", "published"), [(0.1, 0.1894), (0.25, 0.2674), (0.5, 0.3857), (0.75, 0.5337)]
)
def test_the_curve_is_donoho_and_tanner_s(chapter, share, published):
    assert chapter.most_nonzeros(share, 1) / share == pytest.approx(published, abs=5e-5)


@pytest.mark.parametrize("tau", [0.3, 1, 2])
def test_the_curve_agrees_with_its_parametric_form(chapter, tau):
    excess = norm.pdf(tau) - tau * norm.sf(tau)
    share = 2 * norm.pdf(tau) / (tau + 2 * excess)
    expected = excess / norm.pdf(tau)
    assert chapter.most_nonzeros(share, 1) / share == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("k", "least", "most"), [(32, 26, 30), (38, 11, 22), (45, 0, 6)])
def test_recovery_at_100_by_200_turns_to_failure_near_38(chapter, k, least, most):
    assert least <= sum(chapter.is_recovered(100, 200, k, seed) for seed in range(30, 60)) <= most


@pytest.mark.parametrize("k", [8, 20])
def test_a_tiny_lam_the_end_of_the_path_and_a_linear_program_agree(chapter, k):
    X, truth = chapter.gaussian_problem(30, 60, k, seed=0)
    parts = linprog(np.ones(120), A_eq=np.c_[X, -X], b_eq=X @ truth).x
    exact = parts[:60] - parts[60:]
    assert np.allclose(exact, truth) == (k == 8)
    np.testing.assert_allclose(chapter.exact_path(X, X @ truth).coefs[-1], exact, atol=1e-8)
    np.testing.assert_allclose(chapter.basis_pursuit(X, X @ truth), exact, atol=1e-3)


def test_the_irrepresentable_values_are_four_thirds_and_zero(chapter):
    X = np.array([[3, 0, 2], [0, 3, 2], [0, 0, 1]])
    assert chapter.irrepresentable(X, BAD) == pytest.approx(4 / 3)
    assert chapter.irrepresentable(X, GOOD) == pytest.approx(0)


@pytest.mark.parametrize("N", [100, 1000, 10_000])
def test_the_signs_are_never_right_or_always_right(chapter, N):
    at_lam, somewhere = chapter.right_signs(N, BAD, range(400, 500))
    assert at_lam <= 1 and 35 <= somewhere <= 65
    assert list(chapter.right_signs(N, GOOD, range(400, 500))) == [100, 100]


@pytest.mark.parametrize("w", [(0.5, 0.45), (0.5, 0.55), (-0.7, -0.35), (0.7, -0.7), (0.45, -0.5)])
@pytest.mark.parametrize("truth", [BAD, GOOD])
def test_without_noise_the_condition_decides(chapter, w, truth):
    coefs = chapter.noiseless_path(w, truth).coefs
    somewhere = (np.sign(coefs[:-1] + coefs[1:]) == np.sign(truth)).all(axis=1).any()
    assert somewhere == (abs(np.sign(truth[:2]) @ w) < 1)


def test_the_sign_theorem_holds_at_the_edge_of_its_assumptions(chapter):
    N, p, s, delta = 400, 10, np.array([1, -1, 1]), 0.1
    X = lk.standardize(lk.datasets.make_regression(N, np.zeros(p), correlation=0.4).X)[0]
    G, signs = X[:, :3].T @ X[:, :3] / N, np.r_[s, np.zeros(p - 3)]
    level = np.sqrt(2 * np.log(2 * p / delta) / N)
    lam = level / (1 - chapter.irrepresentable(X, signs))
    least = lam * abs(np.linalg.solve(G, s)).max() + level / np.sqrt(np.linalg.eigvalsh(G)[0])
    responses = least * X @ signs + np.random.default_rng(0).standard_normal((200, N))
    right = [np.array_equal(np.sign(chapter.solve(X, y, lam)), signs) for y in responses]
    assert np.mean(right) >= 1 - delta


@pytest.mark.parametrize(("p", "k"), [(32, 4), (128, 8), (512, 16)])
def test_sign_recovery_sets_in_near_wainwright_s_threshold(chapter, p, k):
    _, (below, at, above) = chapter.recovery_shares(p, k, [0.5, 1, 2], range(100, 160))
    assert below < 0.2 and 0.35 < at < 0.8 and above > 0.85


@pytest.mark.slow
def test_the_adaptive_lasso_nears_the_oracle(chapter):
    (lasso, adaptive, _), errors = chapter.oracle_scores(10_000, range(100, 160))
    assert lasso == 0 and adaptive > 0.95
    assert errors[1] < 1.15 * errors[2] < errors[0] / 10


@pytest.mark.slow
def test_six_cosines_need_about_thirty_values_and_come_suddenly(chapter):
    def needed(seed):
        cosines, truth, order = chapter.cosine_problem(seed)
        nearly_right = 0
        for N in range(6, 61):
            X = cosines[order[:N]]
            error = np.linalg.norm(chapter.basis_pursuit(X, X @ truth) - truth)
            if error < 1e-3:
                return N, nearly_right
            nearly_right += error < 0.3 * np.linalg.norm(truth)
        return np.inf, np.inf

    count, nearly_right = median_over_seeds(needed)
    assert 24 <= count <= 33 and nearly_right <= 3


def test_a_few_steps_above_the_curve_the_answer_is_badly_wrong(chapter):
    def claim(seed):
        X, truth = chapter.gaussian_problem(50, 100, 28, seed)
        beta = chapter.basis_pursuit(X, X @ truth)
        return np.count_nonzero(beta[28:]) >= 24 and np.linalg.norm(beta - truth) > 0.3 * 28**0.5

    holds_on_most(claim)
    assert all(chapter.is_recovered(50, 100, 10, seed) for seed in SEEDS)


@pytest.mark.parametrize(("theta", "least", "most"), [(1, 0, 0.2), (2, 0.3, 0.8), (4, 0.85, 1)])
def test_noise_of_variance_k_lam_squared_doubles_the_threshold(chapter, theta, least, most):
    p, k, lam = 128, 8, 0.2
    N = round(theta * 2 * k * np.log(p - k))

    def has_right_signs(seed):
        X, truth = chapter.gaussian_problem(N, p, k, seed)
        noise = lam * np.sqrt(k) * np.random.default_rng([seed, 1]).standard_normal(N)
        return np.array_equal(np.sign(chapter.solve(X, X @ truth + noise, lam)), truth)

    assert least <= np.mean([has_right_signs(seed) for seed in range(60)]) <= most


def test_basis_pursuit_succeeds_where_the_irrepresentable_condition_fails(chapter):
    def claim(seed):
        value = chapter.irrepresentable(*chapter.gaussian_problem(100, 200, 32, seed))
        return value > 1 and chapter.is_recovered(100, 200, 32, seed)

    holds_on_most(claim)
