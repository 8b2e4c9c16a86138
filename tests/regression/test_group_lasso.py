"""The group lasso against cvxpy, its reductions, published values and the input contract."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lassokit as lk
from lassokit.prox import block_soft_threshold, sparse_group_threshold
from tests.core.test_input_contract import BAD_DATA, FORMS, whole_numbers
from tests.problems import gaussian, minimize, scales

SCATTERED = np.array([2, 0, 1, 2, 3, 2, 0, 2, 4, 4, 2, 0])
PAIRS = [0, 1, 0, 2]


def objective(X, y, groups, lam, coef, intercept, alpha=0.0, orthonormalize=False, **options):
    """A cvxpy expression; for numbers, take its ``.value``."""
    w = options.get("sample_weight", np.ones(len(y)))
    centre = options.get("fit_intercept", True)
    units = scales(X, w, options.get("standardize", True), centre)
    Z = (X - centre * np.average(X, axis=0, weights=w)) * np.sqrt(w / w.sum())[:, None]
    b = cp.multiply(units * options.get("penalty_weights", 1.0), coef)
    total = cp.sum_squares(cp.multiply(np.sqrt(w / w.sum()), y - X @ coef - centre * intercept)) / 2
    for label in set(groups):
        g = np.flatnonzero(groups == label)
        weight = np.sqrt(np.linalg.matrix_rank(Z[:, g]) if orthonormalize else len(g))
        if options.get("group_weights") == "frobenius":
            weight = np.linalg.norm(Z[:, g] / units[g])
        else:
            weight = options.get("group_weights", {}).get(label, weight)
        size = cp.norm(Z[:, g] @ coef[g] if orthonormalize else b[g])
        total += lam * (weight > 0) * ((1 - alpha) * weight * size + alpha * cp.norm1(b[g]))
    return total


def assert_optimal(X, y, groups, lam, **options):
    fit = lk.group_lasso(X, y, groups, lam, **options)
    best = minimize(objective(X, y, groups, lam, cp.Variable(X.shape[1]), cp.Variable(), **options))
    assert fit.converged
    assert fit.objective == pytest.approx(best, rel=1e-6)
    reached = objective(X, y, groups, lam, fit.coef, fit.intercept, **options).value
    assert fit.objective == pytest.approx(reached, rel=1e-9)
    return fit


OPTIONS = [
    {},
    {"alpha": 0.4},
    {"alpha": 1.0},
    {"orthonormalize": True},
    {"standardize": False, "group_weights": "frobenius"},
    {"standardize": False, "fit_intercept": False, "alpha": 0.1},
    {"group_weights": {0: 0, 2: 0.5}, "alpha": 0.3},
    {"group_weights": {4: 0}, "orthonormalize": True},
    {"penalty_weights": np.arange(12) % 5 / 2},
    {"penalty_weights": np.arange(12) % 5 / 2, "alpha": 0.5},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("N", [9, 40, 250])
def test_unequal_scattered_and_collinear_groups_match_cvxpy(N, options):
    X, y = gaussian(N, 12, rho=0.6)
    X[:, 5], X[:, 9] = X[:, 0] - 2 * X[:, 3], X[:, 1]  # within a group, and between two
    weighted = {"sample_weight": 1.0 + np.arange(N) % 3} if N == 40 else {}
    assert assert_optimal(X, y, SCATTERED, 0.03, **options, **weighted).n_nonzero > 0


@pytest.mark.bounds
@pytest.mark.parametrize("options", OPTIONS[:4], ids=str)
@pytest.mark.parametrize("sizes", [[1], [30], [1, 20, 3, 3, 13]], ids=str)
def test_groups_wider_than_the_data_match_cvxpy(sizes, options):
    X, y = gaussian(8, sum(sizes))
    groups = np.arange(len(sizes)).repeat(sizes)
    assert assert_optimal(X, y, groups, 0.01, **options).n_nonzero > 0


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    N=st.integers(2, 40),
    groups=st.lists(st.integers(0, 5), min_size=1, max_size=25),
    rho=st.sampled_from([0, 0.5, 0.999]),
    alpha=st.sampled_from([0, 0.01, 0.5, 1]),
    seed=st.integers(0, 1000),
)
def test_paths_meet_the_optimality_conditions(N, groups, rho, alpha, seed):
    X, y = gaussian(N, len(groups), rho, seed)
    path = lk.group_lasso_path(X, y, groups, alpha=alpha, n_lams=8, tol=1e-12)
    Z, groups = (X - X.mean(axis=0)) / X.std(axis=0), np.array(groups)
    assert path.n_nonzero[0] == 0 < path.at(path.lams[0] * 0.9999).n_nonzero
    for lam, coef, residual in zip(path.lams, path.coefs * X.std(axis=0), y - path.predict(X).T):
        moved = coef + residual @ Z / N  # the optimum is a fixed point of proximal gradient
        for label in set(groups):
            g = groups == label
            share = alpha + (1 - alpha) * np.sqrt(g.sum())
            expected = sparse_group_threshold(moved[g], lam * share, alpha / share)
            assert_allclose(coef[g], expected, atol=1e-6 * y.std())


@pytest.mark.parametrize("options", OPTIONS[:4], ids=str)
def test_nearly_collinear_spectra_converge(options):
    meat = lk.datasets.load_meat_spectra()
    path = lk.group_lasso_path(meat.X, meat.y, np.arange(100) // 10, n_lams=8, eps=1e-5, **options)
    assert path.converged.all() and path.n_nonzero[-1] > 10


@pytest.mark.parametrize("options", OPTIONS[:4], ids=str)
def test_singleton_groups_are_the_lasso(options):
    X, y = gaussian(30, 50)
    path = lk.group_lasso_path(X, y, range(50), n_lams=10, tol=1e-12, **options)
    lasso = lk.lasso_path(X, y, n_lams=10)
    assert_allclose(path.lams, lasso.lams)
    assert_allclose(path.coefs, lasso.coefs, atol=1e-6)
    assert_allclose(lk.degrees_of_freedom(path), lasso.n_nonzero, atol=1e-6)


def test_orthonormal_columns_are_thresholded_group_by_group():
    data = lk.datasets.make_orthonormal(30, [9, 0.5, -7, 1, 0, 0])
    X, groups = data.X * np.sqrt(30), [0, 0, 0, 1, 1, 1]
    fit = lk.group_lasso(X, data.y, groups, 0.8, alpha=0.5, group_weights=[1, 1])
    expected = [sparse_group_threshold(z, 0.8, 0.5) for z in (data.y @ X / 30).reshape(2, 3)]
    assert_allclose(fit.coef, np.ravel(expected), atol=1e-10)
    assert fit.support.tolist() == [0, 2]


@pytest.mark.parametrize("alpha", [0, 0.3, 1])
@pytest.mark.parametrize("lam", [0, 1.2, 9])
def test_thresholds_are_proximal_operators(lam, alpha):
    x, b = np.array([3, -0.2, 0, -1.5]), cp.Variable(4)
    cost = cp.sum_squares(x - b) / 2 + lam * (alpha * cp.norm1(b) + (1 - alpha) * cp.norm(b))
    best = minimize(cost)
    b.value = sparse_group_threshold(x, lam, alpha)
    assert cost.value == pytest.approx(best, abs=1e-8)


def test_block_threshold_keeps_shape_and_scale():
    assert block_soft_threshold(-3, 1) == pytest.approx(-2)
    assert block_soft_threshold([], 1).shape == (0,)
    assert_array_equal(block_soft_threshold(np.zeros((2, 2)), 0), np.zeros((2, 2)))
    assert_allclose(block_soft_threshold([3e200, 4e200], 2.5e200), [1.5e200, 2e200])
    with pytest.raises(ValueError, match=r"^lam "):
        block_soft_threshold([1], -1)


def birth_weight(race=(3, 1, 2), drop_first=True):
    data = lk.datasets.load_birthwt()
    table = data.frame.assign(ptl=data.frame.ptl.clip(0, 2), ftv=data.frame.ftv.clip(0, 3))
    X, groups = lk.dummy_code(table, ["ptl", "ftv"], levels={"race": race}, drop_first=drop_first)
    for name in "age", "lwt":
        X[f"{name}^2"], X[f"{name}^3"] = X[name] ** 2, X[name] ** 3
        groups += [name, name]
    return X, data.y / 1000, groups


def test_birth_weight_matches_the_grpreg_vignette():
    fit = lk.group_lasso(*birth_weight(), 0.05, orthonormalize=True)
    coef = pd.Series(fit.coef, fit.feature_names)
    published = [0.1834, -0.0611, -0.1878, -0.1742, 0.0571, -0.2978, -0.3805]
    assert_allclose(coef["race=1":"ui"], published, atol=0.001)
    assert coef["ftv=1":"ftv=3"].tolist() == [0, 0, 0]


def test_orthonormalized_predictions_do_not_depend_on_the_coding():
    designs = birth_weight(), birth_weight((2, 3, 1)), birth_weight(drop_first=False)
    fits = [lk.group_lasso(*d, 0.03, orthonormalize=True, tol=1e-12).predict(d[0]) for d in designs]
    assert_allclose(fits[1:], [fits[0], fits[0]], atol=1e-8)


def test_cross_validation_takes_groups():
    data = lk.datasets.make_pathways(100, n_pathways=8, pathway_size=4, n_active=2, noise_sd=0.5)
    options = {"groups": data.groups, "folds": 4, "n_lams": 15, "eps": 0.02}
    cv = lk.cross_validate(lk.group_lasso_path, data.frame, data.y, n_jobs=2, **options)
    assert cv.best_1se.coef[data.coef != 0].all() and not cv.best_1se.coef.all()
    assert cv.mean_error.min() < 2 * 0.5**2 < cv.mean_error[0]
    grid = lk.cross_validate_grid(lk.group_lasso_path, data.X, data.y, [0, 0.5], **options)
    assert_allclose(grid.mean_error[0], cv.mean_error)


@pytest.mark.parametrize("options", [*OPTIONS[:2], *OPTIONS[6:9]], ids=str)
def test_degrees_of_freedom_are_the_divergence_of_the_fit(options):
    X, y = gaussian(20, 12)

    def fitted(y):
        return lk.group_lasso(X, y, SCATTERED, 0.1, tol=1e-13, **options).predict(X)

    divergence = sum((fitted(y + 1e-4 * e) - fitted(y - 1e-4 * e)) @ e for e in np.eye(20)) / 2e-4
    path = lk.group_lasso_path(X, y, SCATTERED, [0.1], **options)
    assert lk.degrees_of_freedom(path)[0] == pytest.approx(divergence - 1, abs=1e-3)


@pytest.mark.parametrize("max_iter", [1, 2, 5])
def test_an_early_stop_warns_and_its_gap_still_holds(max_iter):
    X, y = gaussian(40, 12, rho=0.9)
    with pytest.warns(lk.ConvergenceWarning, match="group lasso did not converge"):
        early = lk.group_lasso(X, y, SCATTERED, 0.005, max_iter=max_iter)
    excess = early.objective - lk.group_lasso(X, y, SCATTERED, 0.005).objective
    assert not early.converged and early.n_iter == max_iter
    assert 0 < excess <= early.gap * y.var() / 2


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_warm_starts_and_the_order_of_lams_do_not_matter(options):
    X, y = gaussian(40, 12)
    lams = [0.02, 1e9, 0, 0.2, 0.02, 1e-9, 1e-300]
    path = lk.group_lasso_path(X, y, SCATTERED, lams, **options)
    for lam, coef in zip(lams, path.coefs):
        fit = lk.group_lasso(X, y, SCATTERED, lam, init=np.full(12, 1e6), **options)
        assert_allclose(fit.coef, coef, atol=1e-5)
    assert lk.group_lasso(X, y, SCATTERED, 0.2, init=path.coefs[3], **options).n_iter <= 2
    plain = lk.least_squares(X, y, fit_intercept=options.get("fit_intercept", True))
    assert_allclose(path.coefs[2], plain.coef, atol=1e-10)


def test_textbook_block_descent_falls_to_the_same_answer():
    X, y = gaussian(40, 12, rho=0.6)
    X, y = X - X.mean(axis=0), y - y.mean()
    X[:, 5], X[:, 4] = X[:, 0] - X[:, 3], 0
    trace = lk.textbook.block_descent(X, y, SCATTERED, 0.1, group_weights={1: 0}, tol=1e-10)
    fit = lk.group_lasso(X, y, SCATTERED, 0.1, group_weights={1: 0}, standardize=False, tol=1e-12)
    assert trace.converged and (np.diff(trace.objectives) <= 1e-14).all()
    assert_allclose(trace.coef, fit.coef, atol=1e-7)
    assert trace.objectives[-1] == pytest.approx(fit.objective)
    assert lk.textbook.block_descent(X, y, [0] * 12, 0.1, tol=1e-10).n_iter == 2  # one is exact
    assert lk.textbook.block_descent(X, y, SCATTERED, 0.1, tol=0, max_iter=3).n_iter == 3


METHODS = {
    "plain": lambda X, y, g=PAIRS, unit=1, **o: lk.group_lasso(X, y, g, 0.1 * unit, **o),
    "sparse": lambda X, y, g=PAIRS, unit=1, **o: lk.group_lasso(
        X, y, g, 0.1 * unit, alpha=0.5, **o
    ),
    "orthonormalized path": lambda X, y, g=PAIRS, unit=1, **o: lk.group_lasso_path(
        X, y, g, n_lams=5, orthonormalize=True, **o
    ).at(0.1 * unit),
}
each_method = pytest.mark.parametrize("fit", METHODS.values(), ids=METHODS)


@each_method
def test_every_form_of_array_gives_the_same_answer_and_is_left_alone(fit):
    X, y = whole_numbers()
    for form in FORMS.values():
        given_X, given_y, groups = form(X.copy()), form(y.copy()), form(np.array(PAIRS))
        assert_allclose(fit(given_X, given_y, groups).coef, fit(X, y).coef, atol=1e-12)
        assert_array_equal(np.asarray(given_X, float), X)
        assert_array_equal(np.ravel(np.asarray(given_y, float)), y)


@pytest.mark.parametrize(
    "labels",
    [
        ["z", "a", "z", "m"],
        [1, "1", 1, 2.5],
        [("a", 1), ("a", 2), ("a", 1), ("b", 1)],
        pd.Series(["z", "a", "z", "m"], index=[6, 7, 8, 9], dtype="category"),
    ],
    ids=["text", "mixed", "tuples", "categories"],
)
def test_labels_of_any_type_and_weights_by_label_or_first_appearance(labels):
    X, y = whole_numbers()
    expected = lk.group_lasso(X, y, PAIRS, 0.2, group_weights=[2**0.5, 0.3, 1]).coef
    for weights in {list(labels)[1]: 0.3}, pd.Series({list(labels)[1]: 0.3}), [2**0.5, 0.3, 1]:
        assert_allclose(lk.group_lasso(X, y, labels, 0.2, group_weights=weights).coef, expected)


@each_method
@pytest.mark.parametrize("N", [30, 300])
@pytest.mark.parametrize("unit", [1e-60, 1e-9, 1e12, 1e60])
def test_units_change_only_the_units_of_the_answer(fit, unit, N):
    X, y = whole_numbers(N)
    columns = np.array([1e-200, 1e200, 1e-7, 1])
    expected, scaled = fit(X, y), fit((X + 1e9) * columns, y * unit, unit=unit)
    assert expected.n_nonzero > 0
    assert_allclose(scaled.coef * columns / unit, expected.coef, atol=1e-6)


@each_method
@pytest.mark.parametrize("N", [30, 300])
def test_constant_columns_get_zero_and_duplicates_share(fit, N):
    X, y = whole_numbers(N)
    padded = np.column_stack([X, np.full(N, 0.1), np.zeros(N), X[:, 0]])
    coef = fit(padded, y, [*PAIRS, 0, 3, 0], tol=1e-12).coef
    assert coef[4] == coef[5] == 0 != coef[0]
    assert coef[6] == pytest.approx(coef[0])


@pytest.mark.bounds
@each_method
@pytest.mark.parametrize("shape", [(30, 4), (300, 4), (3, 7), (1, 1), (1, 3)])
def test_nothing_to_explain_or_to_explain_it_with(fit, shape):
    (X, y), g = gaussian(*shape), np.arange(shape[1]) // 2
    flat_y, flat_X = fit(X, np.full(len(y), 0.1), g), fit(np.ones(shape), y, g)
    for result, mean in (flat_y, 0.1), (flat_X, y.mean()):
        assert result.n_nonzero == 0 and result.converged
        assert result.intercept == pytest.approx(mean)


@each_method
def test_sample_weights_repeat_rows_and_free_groups_are_least_squares(fit):
    (X, y), w = whole_numbers(), np.arange(30) % 4
    repeated = fit(X.repeat(w, 0), y.repeat(w))
    assert_allclose(fit(X, y, sample_weight=w).predict(X), repeated.predict(X), atol=1e-7)
    assert_allclose(fit(X, y, group_weights=[0, 0, 0]).coef, lk.least_squares(X, y).coef)


@each_method
def test_bad_data_is_refused(fit):
    for X, y, message in BAD_DATA:
        with pytest.raises((ValueError, TypeError), match=message):
            fit(X, y)


@pytest.mark.parametrize(
    "bad",
    [
        {"groups": [0, 1]},
        {"groups": 2},
        {"groups": None},
        {"groups": "aabb"},
        {"groups": {"a": [0, 1], "b": [2, 3]}},
        {"groups": [[0, 1], [2, 3]]},
        {"groups": [0, 0, np.nan, 1]},
        {"groups": [0, 0, None, 1]},
        {"groups": [0, 0, pd.NA, 1]},
        {"group_weights": "sqrt"},
        {"group_weights": [1, 1, 1, 1]},
        {"group_weights": [1, -1, 1]},
        {"group_weights": {7: 1}},
        {"group_weights": {0: np.nan}},
        {"lam": -1},
        {"alpha": 1.5},
        {"alpha": 0.5, "orthonormalize": True},
        {"penalty_weights": [1, 1, 1, 2], "orthonormalize": True},
        {"orthonormalize": "yes"},
        {"init": [1, 2]},
        {"max_iter": 0},
    ],
    ids=str,
)
def test_bad_options_are_refused_by_name(bad):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(bad))} "):
        lk.group_lasso(*whole_numbers(), **{"groups": PAIRS, "lam": 0.1} | bad)
