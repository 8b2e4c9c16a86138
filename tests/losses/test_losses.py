"""The lasso with other losses: against cvxpy and scikit-learn, and on awkward data."""

import pickle
import tracemalloc

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression, PoissonRegressor
from sklearn.metrics import roc_auc_score

import lassokit as lk
from lassokit.selection.metrics import ranking_error
from tests.core.test_input_contract import BAD_DATA, FORMS, Y0, whole_numbers
from tests.problems import gaussian, minimize, scales

CLASSIFIERS = ["logistic", "hinge", "exponential", "auc"]
NAMES = [*CLASSIFIERS, "poisson", "huber"]
each_loss = pytest.mark.parametrize("name", NAMES)
each_classifier = pytest.mark.parametrize("name", CLASSIFIERS)


def fit_of(name, *arguments, **options):
    return getattr(lk, f"{name}_lasso")(*arguments, **options)


def path_of(name, *arguments, **options):
    return getattr(lk, f"{name}_lasso_path")(*arguments, **options)


def response(name, y):
    if name in CLASSIFIERS:
        return 1.0 * (y > np.quantile(y, 0.6))
    return np.floor(np.exp((y - y.mean()) / y.std())) if name == "poisson" else y


def data(name, N=40, p=5, seed=0):
    X, y = gaussian(N, p, seed=seed)
    return X, response(name, y + np.random.default_rng(seed + 1).standard_t(3, N))


def mean_loss(name, y, eta, w, delta):
    """A cvxpy expression. The AUC loss is written out pair by pair."""
    w, margin = w / w.sum(), cp.multiply(2 * y - 1, eta)
    if name == "auc":
        i, k = np.nonzero((y[:, None] > y) & (np.outer(w, w) > 0))
        pairs = w[i] * w[k]
        return cp.norm(cp.multiply(np.sqrt(pairs / pairs.sum()), cp.exp((eta[k] - eta[i]) / 2)))
    if name == "poisson":
        return w @ (cp.exp(eta) - cp.multiply(y, eta) - y + y * np.log(y + (y == 0)))
    if name == "huber":
        return w @ cp.huber(y - eta, delta) / 2
    rule = {"logistic": cp.logistic, "exponential": cp.exp, "hinge": lambda u: cp.pos(1 + u)}
    return w @ rule[name](-margin)


def objective(name, X, y, lam, coef, intercept, options):
    w = options.get("sample_weight", np.ones(len(y)))
    v, alpha = options.get("penalty_weights", np.ones(X.shape[1])), options.get("alpha", 1)
    centred = options.get("fit_intercept", True)
    b = cp.multiply(scales(X, w, options.get("standardize", True), centred), coef)
    loss = mean_loss(name, y, X @ coef + centred * intercept, w, options.get("delta"))
    return loss + lam * (alpha * v @ cp.abs(b) + (1 - alpha) / 2 * v @ cp.square(b))


def least(name, X, y, lam, options):
    return minimize(objective(name, X, y, lam, cp.Variable(X.shape[1]), cp.Variable(), options))


OPTIONS = {
    "plain": {},
    "elastic net": {"alpha": 0.4, "standardize": False},
    "ridge": {"alpha": 0.0},
    "weights": {"sample_weight": np.arange(40) % 4.0, "penalty_weights": np.r_[0, 2, 1, 0.5, 1]},
    "no intercept": {"fit_intercept": False},
}


@each_loss
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_the_objective_is_cvxpys(name, options):
    X, y = data(name)
    options = options | ({"delta": 0.7} if name == "huber" else {})
    if name == "auc" and "fit_intercept" in options:
        with pytest.raises(ValueError, match="changes no ranking"):
            fit_of(name, X, y, 0.03, **options)
        return
    fit = fit_of(name, X, y, 0.03, **options)
    assert fit.converged and fit.n_nonzero > 1
    reached = objective(name, X, y, 0.03, cp.Constant(fit.coef), fit.intercept, options).value
    assert reached == pytest.approx(fit.objective, abs=1e-7)
    assert reached == pytest.approx(least(name, X, y, 0.03, options), abs=1e-6)


@each_loss
@pytest.mark.parametrize(("shape", "lam"), [((20, 50), 0.02), ((60, 3), 0.0)])
def test_wide_data_and_no_penalty(name, shape, lam):
    X, y = data(name, *shape)
    options = {"delta": 0.2} if name == "huber" else {}
    best = least(name, X, y, lam, options)
    assert fit_of(name, X, y, lam, **options).objective == pytest.approx(best, abs=1e-6)


@each_loss
def test_out_of_iterations_it_warns_and_the_gap_still_bounds_the_error(name):
    X, y = data(name, p=12)
    options = {"delta": 0.1} if name == "huber" else {}
    with pytest.warns(lk.ConvergenceWarning):
        rough = fit_of(name, X, y, 0.005, max_iter=1, tol=1e-12, **options)
    exact, null = (fit_of(name, X, y, lam, tol=1e-12, **options) for lam in (0.005, 1e3))
    assert not rough.converged
    assert 0 < rough.objective - exact.objective <= rough.gap * null.objective


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.sampled_from(NAMES),
    st.integers(4, 30),
    st.integers(1, 40),
    st.sampled_from([1.0, 0.5]),
    st.booleans(),
    st.integers(0, 999),
)
def test_paths_converge_and_agree_with_single_fits(name, N, p, alpha, ties, seed):
    X, y = data(name, N, p, seed)
    X = np.round(X / 2) if ties else X
    path = path_of(name, X, y, n_lams=6, alpha=alpha)
    assert path.converged.all() and path.n_nonzero[0] == 0
    alone = fit_of(name, X, y, path.lams[-1], alpha=alpha)
    assert alone.objective == pytest.approx(path.objectives[-1], abs=2e-8 * path.objectives[0])


@pytest.mark.bounds
@pytest.mark.parametrize("alpha", [1.0, 0.5])
def test_a_large_support_meets_the_optimality_conditions(alpha):
    X, y = data("logistic", 150, 200)
    X, w = lk.standardize(X)[0], np.minimum(np.arange(200.0), 1)
    fit = lk.logistic_lasso(X, y, 0.01, alpha=alpha, penalty_weights=w, tol=1e-13)
    pull = (y - fit.predict_proba(X)) @ X / 150 - 0.01 * (1 - alpha) * w * fit.coef
    on = fit.coef != 0
    assert on.sum() > 50 and abs(pull[~on]).max() <= 0.01 * alpha
    assert_allclose(pull[on], (0.01 * alpha * w * np.sign(fit.coef))[on], atol=1e-7)


def test_scikit_learn_agrees():
    X, y = data("logistic", 80)
    has_alpha = "alpha" in LogisticRegression().get_params()  # which replaces C from version 1.10
    strength = {"alpha": 80 * 0.02} if has_alpha else {"C": 1 / (80 * 0.02)}
    options = {"solver": "saga", "tol": 1e-12, "max_iter": 10**5} | strength
    theirs = LogisticRegression(l1_ratio=0.5, random_state=0, **options).fit(X, y)
    ours = lk.logistic_lasso(X, y, 0.02, alpha=0.5, standardize=False, tol=1e-13)
    assert_allclose(ours.predict_proba(X), theirs.predict_proba(X)[:, 1], atol=1e-6)
    X, y = data("poisson", 80)
    theirs = PoissonRegressor(alpha=0.1, solver="newton-cholesky", tol=1e-12).fit(X, y)
    ours = lk.poisson_lasso(X, y, 0.1, alpha=0, standardize=False, tol=1e-13)
    assert_allclose(ours.predict(X), theirs.predict(X), atol=1e-6)


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"hinge"}))
def test_the_grid_starts_where_the_first_column_enters(name):
    path = path_of(name, *data(name), n_lams=2, eps=0.999)
    assert path.n_nonzero.tolist() == [0, 1]


@each_classifier
def test_separable_classes(name):
    X, y = np.array([[-2.0], [-1], [1], [3]]), [0, 0, 1, 1]
    for lam in 0.1, 1e-7:
        fit = fit_of(name, X, y, lam)
        assert fit.converged and 0 < fit.coef[0] < 30 and fit.predict(X).tolist() == y
    for options in {"lam": 0}, {"lam": 0.1, "penalty_weights": [0]}:
        with pytest.raises(ValueError, match=r"separable.*lam above 0"):
            fit_of(name, X, y, **options)


def test_classes_that_only_touch_and_a_group_of_zero_counts_have_no_answer_either():
    X = [[0], [0], [0], [1], [1]]
    with pytest.raises(ValueError, match="two classes are separable"):
        lk.logistic_lasso(X, [0, 1, 0, 1, 1], 0)
    with pytest.raises(ValueError, match="counts of 0"):
        lk.poisson_lasso(X, [1, 2, 0, 0, 0], 0)
    with pytest.raises(ValueError, match="y is 0 in every row"):
        lk.poisson_lasso(X, [0] * 5, 1)
    with pytest.raises(ValueError, match="y is -1 at position 2"):
        lk.poisson_lasso(X, [1, 2, -1, 0, 0], 1)


@pytest.mark.parametrize("size", [50, 1e4, 1e9])
def test_huber_holds_under_outliers_that_wreck_the_lasso(size):
    truth = np.r_[3, -2, 1.5, np.zeros(7)]
    sample = lk.datasets.make_regression(100, truth, seed=0)
    y = sample.y + size * (np.arange(100) < 5)
    assert np.linalg.norm(lk.lasso(sample.X, y, 0.1).coef - truth) > 2
    robust = lk.huber_lasso(sample.X, y, 0.1, delta=1.345)
    assert np.linalg.norm(robust.coef - truth) < 0.6
    mild = lk.huber_lasso(sample.X, sample.y + 30 * (np.arange(100) < 5), 0.1, delta=1.345)
    assert_allclose(robust.coef, mild.coef, atol=1e-4)
    assert np.linalg.norm(lk.huber_lasso(sample.X, y, 0.1).coef - truth) < 1


def test_huber_with_a_large_delta_is_the_lasso():
    X, y = gaussian(40, 8)
    assert_allclose(lk.huber_lasso(X, y, 0.1, delta=1e3).coef, lk.lasso(X, y, 0.1).coef, atol=1e-8)


def test_the_auc_loss_holds_no_pairs():
    X, y = data("auc", 40_000, 3)
    lk.auc_lasso(X[:50], y[:50], 0.01)
    tracemalloc.start()
    assert lk.auc_lasso(X, y, 0.01).converged
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6  # the pairs would take 3 GB


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"hinge"}))
@pytest.mark.parametrize("options", [{}, {"alpha": 0.5, "penalty_weights": np.arange(30.0) % 17}])
def test_sparse_x_gives_the_dense_answer(name, options):
    X, y = data(name, 120, 30)
    X *= np.random.default_rng(0).random(X.shape) < 0.4
    dense = path_of(name, X, y, n_lams=4, eps=0.05, **options)
    sparse = path_of(name, scipy.sparse.csr_array(X), y, n_lams=4, eps=0.05, **options)
    assert_allclose(sparse.objectives, dense.objectives, rtol=1e-7)
    etas = sparse.decision_function(scipy.sparse.csr_array(X))
    assert_allclose(etas, dense.decision_function(X), atol=5e-3)


def test_sparse_x_is_never_made_dense_or_else_is_refused():
    rng = np.random.default_rng(0)
    X = scipy.sparse.random_array((5000, 200_000), density=5e-5, rng=rng)  # 8 GB if dense
    y = rng.random(5000) < 0.5
    assert lk.logistic_lasso_path(X, y, n_lams=3, eps=0.6, standardize=False).converged.all()
    with pytest.raises(TypeError, match="toarray"):
        lk.hinge_lasso(X, y, 0.1)
    with pytest.raises(ValueError, match="above 0 for a sparse X"):
        lk.logistic_lasso(X.tocsc()[:, :50], y, 0)


@each_loss
def test_every_form_of_array_gives_the_same_answer_and_is_left_alone(name):
    X, y = whole_numbers()
    y = response(name, y)
    expected = fit_of(name, X, y, 0.05).coef
    for form in FORMS.values():
        given_X, given_y = form(X.copy()), form(y.copy())
        assert_allclose(fit_of(name, given_X, given_y, 0.05).coef, expected, atol=1e-9)
        assert_array_equal(np.asarray(given_X, float), X)
        assert_array_equal(np.ravel(np.asarray(given_y, float)), y)


@each_loss
@pytest.mark.parametrize(("X", "y", "message"), BAD_DATA, ids=[case[2] for case in BAD_DATA])
def test_bad_data_is_refused(name, X, y, message):
    if "too large" in message:
        y, message = abs(y), "different labels" if name in CLASSIFIERS else message
    elif "empty" in message:
        message = "is empty"
    elif y is Y0 or "needs 30" in message:
        y = response(name, y)
    with pytest.raises((ValueError, TypeError), match=message):
        fit_of(name, X, y, 0.1)


@each_loss
def test_units_weights_and_idle_columns(name):
    X, y = data(name)
    expected, units = fit_of(name, X, y, 0.05), np.array([1e-200, 1e200, 1e-7, 1, 3])
    assert_allclose(fit_of(name, X * units, y, 0.05).coef * units, expected.coef, atol=1e-6)
    padded = fit_of(name, np.c_[X, np.ones(40), X[:, 0]], y, 0.05)
    assert padded.objective == pytest.approx(expected.objective) and padded.coef[5] == 0
    assert fit_of(name, np.ones((40, 2)), y, 0.05).n_nonzero == 0
    w = np.arange(40) % 4
    weighted = fit_of(name, X, y, 0.05, sample_weight=w)
    repeated = fit_of(name, X.repeat(w, 0), y.repeat(w), 0.05)
    assert weighted.objective == pytest.approx(repeated.objective)
    for init in expected.coef, np.full(5, 1e6):
        assert fit_of(name, X, y, 0.05, init=init).objective == pytest.approx(expected.objective)


@pytest.mark.parametrize("name", ["poisson", "huber"])
@pytest.mark.parametrize("unit", [1e-60, 1e-9, 1e12, 1e60])
def test_the_units_of_y_and_a_constant_y(name, unit):
    X, y = data(name)
    scaled = fit_of(name, X, y * unit, 0.05 * unit)
    assert_allclose(scaled.predict(X) / unit, fit_of(name, X, y, 0.05).predict(X), atol=1e-5)
    flat = path_of(name, X, np.full(40, 0.3 * unit), n_lams=3)
    assert not flat.coefs.any() and flat.converged.all()
    assert_allclose(flat.predict(X), 0.3 * unit)


@pytest.mark.parametrize("pair", [("benign", "malignant"), (False, True), (-1, 1), (2.5, 7.0)])
def test_any_two_labels(pair):
    X, y = data("logistic")
    labels = pd.Series(np.array(pair)[y.astype(int)]).astype("category")
    plain, path = lk.logistic_lasso(X, y, 0.05), lk.logistic_lasso_path(X, labels, [0.1, 0.05])
    fit = pickle.loads(pickle.dumps(path.at(0.05)))
    assert fit.classes.tolist() == path.classes.tolist() == list(pair)
    assert_allclose(fit.predict_proba(X), plain.predict_proba(X), atol=1e-4)
    assert_array_equal(fit.predict(X) == pair[1], plain.predict_proba(X) > 0.5)
    assert_array_equal(path.predict(X)[:, 1], fit.predict(X))


def test_bad_labels_and_questions_without_an_answer():
    X = [[1], [2], [3]]
    for y, message in [
        (["a", None, "b"], "None at position 1"),
        (["a", "b", np.nan], "nan at position 2"),
        (["a", "b", "c"], "3 different labels"),
        ([1, 1, 1], "only the label 1"),
    ]:
        with pytest.raises(ValueError, match=message):
            lk.logistic_lasso(X, y, 0.1)
    with pytest.raises(ValueError, match="whole class"):
        lk.logistic_lasso(X, [0, 1, 1], 0.1, sample_weight=[0, 1, 1])
    with pytest.raises(ValueError, match=r"^delta "):
        lk.huber_lasso(X, [0, 1, 1], 0.1, delta=0)
    with pytest.raises(TypeError, match="unexpected keyword argument 'C'"):
        lk.hinge_lasso(X, [0, 1, 1], 0.1, C=1)
    with pytest.raises(TypeError, match="no probabilities"):
        lk.hinge_lasso(X, [0, 1, 1], 0.1).predict_proba(X)
    with pytest.raises(TypeError, match="need a squared loss"):
        lk.information_criteria(lk.logistic_lasso_path(X, [0, 1, 0], n_lams=2))


@each_loss
def test_cross_validation_scores_by_the_paths_own_loss(name):
    X, y = data(name)
    w = 1.0 + np.arange(40) % 3
    function = getattr(lk, f"{name}_lasso_path")
    cv = lk.cross_validate(function, X, y, folds=3, lams=[0.1, 0.04], sample_weight=w)
    out, chosen = cv.folds == 1, cv.path._solver.loss.chosen_options
    path = function(X[~out], y[~out], cv.lams, sample_weight=w[~out], **chosen)
    eta = cp.Constant(path.decision_function(X[out])[:, 1])
    expected = mean_loss(name, y[out], eta, w[out], chosen.get("delta")).value
    assert cv.fold_errors[1, 1] == pytest.approx(expected)


def test_cross_validation_of_classes_is_stratified_and_takes_other_metrics():
    X, y = data("logistic", 63)
    labels = np.where(y, "yes", "no")
    rate, auc = (
        lk.cross_validate(lk.logistic_lasso_path, X, labels, 5, metric=metric, lams=[9, 0.02])
        for metric in ("error_rate", "auc")
    )
    for counts in y, 1 - y, None:
        assert np.ptp(np.bincount(auc.folds, counts)) <= 1
    out = auc.folds == 2
    fit = lk.logistic_lasso(X[~out], labels[~out], 0.02)
    assert rate.fold_errors[2, 1] == pytest.approx(np.mean(fit.predict(X[out]) != labels[out]))
    assert 1 - auc.fold_errors[2, 1] == pytest.approx(
        roc_auc_score(y[out], fit.predict_proba(X[out]))
    )
    assert auc.mean_error[0] == pytest.approx(0.5) and "1 − AUC" in repr(auc)
    assert auc.best.classes.tolist() == ["no", "yes"]
    grid = lk.cross_validate_grid(lk.logistic_lasso_path, X, y, [0.5, 1], 3, metric="auc", n_lams=3)
    assert grid.mean_error.shape == (2, 3)


def test_the_ranking_error_with_ties_and_weights():
    rng = np.random.default_rng(0)
    y, eta, w = rng.choice([-1.0, 1.0], 50), rng.integers(4, size=50) / 2, rng.random(50)
    expected = 1 - roc_auc_score(y, eta, sample_weight=w)
    assert ranking_error(y, eta[:, None], w)[0] == pytest.approx(expected)


def test_cross_validation_refuses_what_it_cannot_score():
    X, y = data("logistic", 12)
    for function, options, message in [
        (lk.lasso_path, {"metric": "auc"}, "needs two classes"),
        (lk.logistic_lasso_path, {"metric": "accuracy"}, "^metric is"),
        (lk.logistic_lasso_path, {"metric": "auc"}, "no pairs to rank"),
        (lk.auc_lasso_path, {}, "no pairs to rank"),
        (lk.logistic_lasso_path, {"folds": y}, "all the rows of a class"),
    ]:
        with pytest.raises(ValueError, match=message):
            lk.cross_validate(function, X, y, n_lams=2, **options)


@pytest.mark.parametrize("seed", range(12))
def test_the_hinge_reaches_a_gap_near_rounding(seed):
    assert lk.hinge_lasso(*data("hinge", p=12, seed=seed), 0.005, tol=1e-12).converged
