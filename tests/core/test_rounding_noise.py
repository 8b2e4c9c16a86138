"""No decision may turn on rounding errors, which differ from one processor to the next.

Each test changes its inputs in their last bits, as another processor's order of summation would,
and requires the same answer.
"""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import lassokit as lk

SEEDS = range(6)


def perturbed(values, seed):
    """Each value moved by up to two units in its last place. Seed 0 changes nothing."""
    values = np.array(values, dtype=float)
    steps = np.random.default_rng(seed).integers(-2, 3, values.shape) * (seed > 0)
    return values * (1 + steps * np.finfo(float).eps)


def on_sparse(path_function):
    return lambda X, y, **options: path_function(sparse.csc_array(X), y, **options)


REGRESSIONS = {
    "lasso": lk.lasso_path,
    "sparse lasso": on_sparse(lk.lasso_path),
    "elastic net": partial(lk.elastic_net_path, alpha=0.5),
    "ridge": lk.ridge_path,
    "lars": lambda X, y, n_lams, **options: lk.lars_path(X, y, **options),
    "adaptive": lk.adaptive_lasso_path,
    "adaptive, ridge pilot": partial(lk.adaptive_lasso_path, pilot=partial(lk.ridge, lam=1)),
    "garrote": lk.garrote_path,
    "garrote, given pilot": partial(lk.garrote_path, pilot=[1, 1, 1]),
    "relaxed": partial(lk.relaxed_lasso_path, gamma=0.5),
    "mcp": lk.mcp_path,
    "scad": lk.scad_path,
    "concave bridge": partial(lk.bridge_path, q=0.5),
    "convex bridge": partial(lk.bridge_path, q=1.5),
    "l0": lk.l0_regression_path,
    "best subset": lambda X, y, n_lams: lk.best_subset_path(X, y),
    "group": partial(lk.group_lasso_path, groups=[0, 1, 1]),
    "sparse group": partial(lk.group_lasso_path, groups=[0, 1, 1], alpha=0.5),
    "orthonormal group": partial(lk.group_lasso_path, groups=[0, 1, 1], orthonormalize=True),
    "fused": lk.fused_lasso_path,
    "sparse fused": partial(lk.fused_lasso_path, lam_l1=0.1),
    "fused ridge": lk.fused_ridge_path,
    "generalized, graph": partial(lk.generalized_lasso_path, D=np.eye(3)),
    "generalized, matrix": partial(lk.generalized_lasso_path, D=[[1, -2, 1]]),
    "huber": lk.huber_lasso_path,
    "poisson": lk.poisson_lasso_path,
}
CLASSIFIERS = {
    "logistic": lk.logistic_lasso_path,
    "sparse logistic": on_sparse(lk.logistic_lasso_path),
    "logistic elastic net": partial(lk.logistic_lasso_path, alpha=0.5),
    "hinge": lk.hinge_lasso_path,
    "exponential": lk.exponential_lasso_path,
    "auc": lk.auc_lasso_path,
}
PATHS = REGRESSIONS | CLASSIFIERS

# Every column has the same mean in both classes, so it is uncorrelated with y.
UNCORRELATED = np.array([[1, 2, 3, 1, 2, 3], [3, 1, 7, 1, 5, 1], [5, 3, 1, 2, 3, 4]]).T / 10
LABELS = np.array([0, 1, 0, 0, 1, 0])


def assert_same_paths(paths, atol=1e-9):
    for path in paths:
        assert path.converged.all()
        assert_allclose(path.lams, paths[0].lams, rtol=1e-9)
        assert_allclose(path.coefs, paths[0].coefs, atol=atol)


def test_every_path_function_is_tried():
    tried = {getattr(function, "func", function).__name__ for function in PATHS.values()}
    public = {name for name in lk.__all__ if name.endswith("_path")}
    assert public - tried == {"lars_path", "best_subset_path"}  # these two are inside lambdas


@pytest.mark.parametrize("seed", range(20))
def test_the_smallest_logistic_path_with_no_signal_converges(seed):
    path = lk.logistic_lasso_path(perturbed([[1], [2], [3]], seed), [0, 1, 0], n_lams=2)
    assert path.converged.all() and path.lams[0] == 1 and not path.coefs.any()


@pytest.mark.parametrize("offset", [0, 100])
@pytest.mark.parametrize("name", PATHS)
def test_uncorrelated_columns_give_the_same_empty_path(name, offset):
    paths = [PATHS[name](perturbed(UNCORRELATED + offset, s), LABELS, n_lams=3) for s in SEEDS]
    assert_same_paths(paths)
    assert_allclose(paths[0].coefs, 0, atol=1e-9)
    if name not in ["ridge", "fused", "sparse fused", "fused ridge", "generalized, matrix"]:
        assert not any(path.coefs.any() for path in paths)  # the others have no exact zeros


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_response_that_is_constant_but_for_rounding_gives_the_same_empty_path(name):
    X = np.random.default_rng(0).standard_normal((8, 3))
    paths = [PATHS[name](X, perturbed(np.full(8, 0.7), s), n_lams=3) for s in SEEDS]
    assert_same_paths(paths)
    assert_allclose(paths[0].coefs, 0, atol=1e-9)


@pytest.mark.parametrize(
    "name", ["lasso", "sparse lasso", "lars", "garrote", "mcp", "sparse group", "huber"]
)
def test_an_unpenalized_column_that_explains_y_leaves_nothing_to_select(name):
    X = np.random.default_rng(0).standard_normal((8, 3))
    y, options = 100 + 0.3 * X[:, 0], {"n_lams": 3, "penalty_weights": [0, 1, 1]}
    paths = [PATHS[name](perturbed(X, s), perturbed(y, s), **options) for s in SEEDS]
    assert_same_paths(paths)
    assert not any(path.coefs[:, 1:].any() for path in paths)


@pytest.mark.parametrize("name", ["fused", "sparse fused", "fused ridge", "generalized, matrix"])
def test_a_response_that_equal_coefficients_explain_gives_the_same_path(name):
    X = np.random.default_rng(0).standard_normal((8, 3))
    y = 100 + X.sum(axis=1)
    assert_same_paths([PATHS[name](perturbed(X, s), perturbed(y, s), n_lams=3) for s in SEEDS])


@pytest.mark.parametrize("name", sorted(PATHS.keys() - {"hinge"}))
def test_the_support_at_lam_max_does_not_turn_on_rounding(name):
    rng = np.random.default_rng(1)
    X, y = rng.standard_normal((20, 3)), rng.integers(0, 2, 20)
    paths = [PATHS[name](perturbed(X, s), y, n_lams=2) for s in SEEDS]
    for path in paths:
        assert_allclose(path.lams, paths[0].lams, rtol=1e-9)
        assert_array_equal(path.coefs[0] != 0, paths[0].coefs[0] != 0)


@pytest.mark.parametrize("name", PATHS)
def test_a_weak_signal_is_not_taken_for_rounding(name):
    X = UNCORRELATED + 1e-6 * np.outer(LABELS, [1, 2, 1])
    assert PATHS[name](X, LABELS, n_lams=3).converged.all()
    assert 1e-7 < lk.lam_max(X, LABELS) < 1e-5


@pytest.mark.parametrize("seed", SEEDS)
def test_lam_max_is_exactly_zero_without_a_signal(seed):
    assert lk.lam_max(perturbed(UNCORRELATED, seed), LABELS) == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_copy_of_a_column_but_for_rounding_adds_no_degree_of_freedom(seed):
    X = np.random.default_rng(0).standard_normal((8, 2))
    X = perturbed(X[:, [0, 1, 0]], seed)
    assert lk.ridge_df(X, 0) == 2
    assert lk.least_squares(X, X[:, 0]).coef == pytest.approx([0.5, 0, 0.5])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tie_in_cross_validation_goes_to_the_largest_lam_and_the_first_alpha(seed):
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((20, 3)), rng.standard_normal(20)
    cv = lk.cross_validate(lk.lasso_path, X, y, folds=4, lams=[30, 20, 10])
    curves = tuple(
        lk.CrossValidation(
            cv.path, perturbed(cv.mean_error, seed + k), 0 * cv.std_error, cv.folds, cv.fold_errors
        )
        for k in range(3)
    )
    assert curves[0].lam_min == curves[0].lam_1se == 30
    assert lk.CrossValidationGrid(np.array([0.2, 0.5, 1.0]), curves).alpha_min == 0.2


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tie_in_an_information_criterion_goes_to_the_first_lam(seed):
    lams, tied = np.array([3.0, 2.0, 1.0]), perturbed([-5.0, -5.0, -5.0], seed)
    criteria = lk.InformationCriteria(lams, 0 * lams, lams, -tied, tied, tied, 1.0)
    assert criteria.lam_cp == criteria.lam_aic == criteria.lam_bic == 3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_default_huber_delta_ignores_deviations_that_are_only_rounding(seed):
    X, y = np.arange(7.0)[:, None], [0.7, 0.7, 0.7, 0.7, 0.7, 2, 3]
    expected = lk.huber_lasso(X, y, 0.01).coef
    assert expected.any()
    assert_allclose(lk.huber_lasso(X, perturbed(y, seed), 0.01).coef, expected, rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "denoise",
    [
        lk.tv_denoise,
        partial(lk.tv_denoise, edges=[(0, 1), (1, 2), (2, 0), (2, 3), (4, 5)]),
        lambda y, lam: lk.tv_denoise(y.reshape(2, 3), lam),
        lk.ridge_denoise,
        lk.trend_filter,
    ],
    ids=["chain", "graph", "image", "ridge", "trend"],
)
def test_a_signal_that_is_constant_but_for_rounding_is_denoised_without_a_warning(denoise, seed):
    result = denoise(perturbed(np.full(6, 0.7), seed), 0.1)
    assert result.converged
    assert_allclose(result.estimate, 0.7, rtol=1e-14)


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_the_label_that_an_empty_model_gives_balanced_classes_does_not_turn_on_rounding(name):
    X, y = np.random.default_rng(0).standard_normal((14, 3)), np.arange(14) % 2
    for seed in SEEDS:
        path = PATHS[name](X, y, lams=[10], sample_weight=perturbed(np.full(14, 0.1), seed))
        assert not path.predict(X).any()


@pytest.mark.parametrize("offset", [1e6, 1e12])
def test_a_signal_far_from_zero_is_not_taken_for_rounding(offset):
    X = np.random.default_rng(0).standard_normal((50, 3))
    y = X @ [1, 0, -1]
    assert lk.lam_max(X + offset, y + offset) == pytest.approx(lk.lam_max(X, y), rel=1e-3)


def test_a_tie_between_subsets_goes_to_the_first_column():
    X, y = np.array([[1, 1, 0, 0], [1, 0, 1, 0]]).T / 10, [2, 1, 1, 0]
    supports = {lk.best_subset(perturbed(X, s), y, k=1).support.item() for s in range(20)}
    assert supports == {0}
