"""What chapter 11 says about samples, tried on many."""

from functools import cache

import numpy as np
import pytest

import lassokit as lk
from tests.claims.seeds import holds_on_most, median_over_seeds

TRUTH = np.array([3, 2, 1.5, 1] + [0] * 12)
THRESHOLDS = np.geomspace(0.05, 2.5, 18)
PATHS = {
    "lasso": lambda X, y: lk.lasso_path(X, y, THRESHOLDS),
    "MCP": lambda X, y: lk.mcp_path(X, y, THRESHOLDS),
    "SCAD": lambda X, y: lk.scad_path(X, y, THRESHOLDS),
    "bridge": lambda X, y: lk.bridge_path(X, y, 0.5, (THRESHOLDS / 1.5) ** 1.5),
    "adaptive lasso": lambda X, y: lk.adaptive_lasso_path(X, y, THRESHOLDS**2),
    "best subset": lambda X, y: lk.l0_regression_path(X, y, THRESHOLDS**2 / 2),
}


def opening_data(seed):
    data = lk.datasets.make_regression(50, [3, 2, 1.5, 1] + [0] * 26, seed=seed)
    return lk.standardize(data.X)[0], data.y - data.y.mean(), data.coef * data.X.std(axis=0)


def refits(X, y, coefs):
    X = X - X.mean(axis=0)
    gram, products, found = X.T @ X, X.T @ y, np.zeros_like(coefs)
    for refit, active in zip(found, coefs != 0):
        refit[active] = np.linalg.solve(gram[np.ix_(active, active)], products[active])
    return found


@cache
def contest(seed, noise_sd):
    """For forty data sets: each method's error and share of right supports, by threshold."""
    sets = [
        lk.datasets.make_regression(60, TRUTH, correlation=0.25, noise_sd=noise_sd, seed=k)
        for k in range(40 * seed, 40 * seed + 40)
    ]
    found = {name: np.array([path(s.X, s.y).coefs for s in sets]) for name, path in PATHS.items()}
    refitted = np.array([refits(s.X, s.y, coefs) for s, coefs in zip(sets, found["lasso"])])

    def error(coefs):
        return ((coefs - TRUTH) ** 2).sum(axis=2).mean(axis=0)

    blends = [w * found["lasso"] + (1 - w) * refitted for w in np.linspace(0, 1, 5)]
    found["relaxed lasso"] = min(blends, key=lambda coefs: error(coefs).min())
    right = {name: ((c != 0) == (TRUTH != 0)).all(axis=2).mean(axis=0) for name, c in found.items()}
    return {name: error(coefs) for name, coefs in found.items()}, right


def least_errors(seed, noise_sd):
    return {name: curve.min() for name, curve in contest(seed, noise_sd)[0].items()}


@cache
def diabetes_curves(seed):
    data = lk.datasets.load_diabetes()
    paths = lk.lasso_path, lk.adaptive_lasso_path, lk.mcp_path, lk.l0_regression_path
    return [lk.cross_validate(path, data.X, data.y, n_lams=30, seed=seed) for path in paths]


@pytest.mark.slow
def test_one_lasso_shrinks_too_much_and_the_other_keeps_useless_predictors():
    def claim(seed):
        X, y, truth = opening_data(seed)
        cv = lk.cross_validate(lk.lasso_path, X, y)
        strict = cv.path.at(cv.lams[~cv.path.coefs[:, 4:].any(axis=1)].min())
        return (strict.coef < truth)[:4].all() and cv.best.n_nonzero > 7

    holds_on_most(claim)


def test_best_subset_finds_the_four_true_columns():
    holds_on_most(
        lambda seed: list(lk.best_subset(*opening_data(seed)[:2], 4).support) == [0, 1, 2, 3]
    )


def test_branch_and_bound_by_hand_makes_fewer_than_a_hundred_fits():
    def claim(seed):
        X, y, _ = opening_data(seed)
        fits = []

        def rss(columns):
            fits.append(columns)
            return np.linalg.lstsq(X[:, columns], y)[1][0]

        def search(chosen, undecided, best):
            if len(chosen) == 4:
                return min(best, rss(chosen))
            if len(chosen + undecided) < 4 or rss(chosen + undecided) >= best:
                return best
            first, *rest = undecided
            return search(chosen, rest, search([*chosen, first], rest, best))

        search([], list(range(30)), np.inf)
        return len(fits) < 100

    holds_on_most(claim)


def test_best_fifteen_of_thirty_takes_fewer_than_a_thousand_branches():
    holds_on_most(lambda seed: lk.best_subset(*opening_data(seed)[:2], 15).n_iter < 1000)


def test_mcp_keeps_just_the_true_predictors():
    holds_on_most(lambda seed: list(lk.mcp(*opening_data(seed)[:2], 0.45).support) == [0, 1, 2, 3])


def test_mcp_leaves_the_three_largest_near_their_true_sizes():
    def errors(seed):
        X, y, truth = opening_data(seed)
        return abs(lk.mcp(X, y, 0.45).coef - truth)[:3]

    assert (median_over_seeds(errors) < 0.25).all()


def test_garrote_agrees_with_the_adaptive_lasso():
    def claim(seed):
        X, y, _ = opening_data(seed)
        return np.allclose(lk.garrote(X, y, 0.1).coef, lk.adaptive_lasso(X, y, 0.1).coef, atol=1e-4)

    holds_on_most(claim)


@pytest.mark.slow
def test_with_less_shrinkage_cross_validation_keeps_useless_predictors_out():
    def claim(seed):
        X, y, _ = opening_data(seed)
        lasso, refit = (
            lk.cross_validate(lk.relaxed_lasso_path, X, y, gamma=w, n_lams=30, eps=0.01).best
            for w in (1, 0)
        )
        useless = [np.count_nonzero(fit.coef[4:]) for fit in (lasso, refit)]
        return refit.lam > lasso.lam and useless[1] <= min(1, useless[0] - 1)

    holds_on_most(claim)


@pytest.mark.slow
def test_mcp_selects_and_estimates_well_at_one_threshold():
    def claim(seed):
        errors, right = contest(seed, 1)
        k = abs(THRESHOLDS - 0.3).argmin()
        return right["MCP"][k] > 0.5 and errors["MCP"][k] < errors["lasso"].min()

    holds_on_most(claim)


@pytest.mark.slow
def test_lasso_selects_well_only_where_its_error_is_many_times_its_least():
    def claim(seed):
        errors, right = (curves["lasso"] for curves in contest(seed, 1))
        k = right.argmax()
        return right[k] > 0.5 and 0.7 < THRESHOLDS[k] < 1.3 and errors[k] > 4 * errors.min()

    holds_on_most(claim)


@pytest.mark.slow
def test_lasso_comes_last_with_little_noise():
    def claim(seed):
        least = least_errors(seed, 1)
        return max(least, key=least.get) == "lasso"

    holds_on_most(claim)


@pytest.mark.slow
def test_with_much_noise_the_lasso_beats_five_methods_and_best_subset_is_worst():
    def claim(seed):
        least = least_errors(seed, 5)
        order = sorted(PATHS, key=least.get)
        unreliable = max(share.max() for share in contest(seed, 5)[1].values()) < 0.5
        return order[0] == "lasso" and order[-1] == "best subset" and unreliable

    holds_on_most(claim)


@pytest.mark.slow
def test_relaxed_lasso_is_a_little_behind_mcp_and_far_ahead_of_the_lasso():
    def claim(seed):
        least = least_errors(seed, 1)
        return least["MCP"] < least["relaxed lasso"] < (least["MCP"] + least["lasso"]) / 2

    holds_on_most(claim)


@pytest.mark.slow
def test_relaxed_lasso_ties_the_lasso_with_much_noise():
    def claim(seed):
        least = least_errors(seed, 5)
        return 0.95 < least["relaxed lasso"] / least["lasso"] <= 1

    holds_on_most(claim)


@pytest.mark.slow
def test_no_difference_on_the_diabetes_data_reaches_two_paired_standard_errors():
    def claim(seed):
        errors = np.array([c.fold_errors[:, c.mean_error.argmin()] for c in diabetes_curves(seed)])
        differences = errors[1:] - errors[0]
        limit = np.minimum(2 * differences.std(axis=1, ddof=1) / np.sqrt(10), errors.mean() / 100)
        return (abs(differences.mean(axis=1)) < limit).all()

    holds_on_most(claim)


@pytest.mark.slow
def test_diabetes_models_share_bmi_bp_and_s5_and_disagree_on_the_rest():
    def claim(seed):
        supports = {frozenset(cv.best_1se.support) for cv in diabetes_curves(seed)}
        return len(supports) > 1 and all(support >= {2, 3, 8} for support in supports)

    holds_on_most(claim)
