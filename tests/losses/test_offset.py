"""The offset of the Poisson and logistic lassos: against cvxpy and R's glmnet."""

import pickle

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import lassokit as lk
from tests.losses.test_losses import fit_of, mean_loss, path_of
from tests.problems import minimize, scales

each_loss = pytest.mark.parametrize("name", ["poisson", "logistic"])

ROW = np.arange(1.0, 61)
X = np.column_stack([j * np.sin(ROW * j + j * j) for j in range(1, 5)])
OFFSET, WEIGHTS = np.log(1 + ROW % 5), 1 + ROW % 3
Y = {
    "poisson": np.floor(np.exp(OFFSET + 0.8 * X[:, 0] - 0.3 * X[:, 1] + 0.5 * np.cos(7 * ROW))),
    "logistic": 1.0 * (OFFSET - 1 + X[:, 0] - 0.5 * X[:, 1] + 2 * np.cos(7 * ROW) > 0),
}
WEIGHTED_NET = {"alpha": 0.5, "sample_weight": WEIGHTS}

# From glmnet 5.0 at thresh = 1e-20: λmax; the intercept and coefficients at lambda = 0.05; and
# predict(type = "response") for the first two rows, with newoffset = c(-1, 2).
GLMNET = [
    ("poisson", {}, 2.562180308,
     [-0.1243566035, 0.8697187409, -0.3132016719, 0, 0.004574631753],
     [0.8678024047, 3.904266964]),
    ("poisson", WEIGHTED_NET, 5.66361302,
     [-0.1485553103, 0.9277817714, -0.3337638238, 0.0103700026, 0.01631022572],
     [0.9272430315, 3.607802956]),
    ("logistic", {}, 0.1589584939,
     [-0.9452157989, 0.4798543398, -0.3766386005, -0.01301968016, -0.07838913978],
     [0.1731149154, 0.6538013135]),
    ("logistic", WEIGHTED_NET, 0.3281573526,
     [-1.022711091, 0.6332487552, -0.4364802851, -0.07394853811, -0.09828049226],
     [0.1911054178, 0.6022194596]),
]  # fmt: skip


@pytest.mark.parametrize(("name", "options", "lam_max", "coefs", "means"), GLMNET)
def test_glmnet_agrees(name, options, lam_max, coefs, means):
    path = path_of(name, X, Y[name], n_lams=3, offset=OFFSET, tol=1e-14, **options)
    fit = path.at(0.05)
    assert path.lams[0] == pytest.approx(lam_max, rel=1e-7)
    assert_allclose(np.r_[fit.intercept, fit.coef], coefs, atol=1e-6)
    mean = fit.predict if name == "poisson" else fit.predict_proba
    assert_allclose(mean(X[:2], offset=[-1, 2]), means, rtol=1e-5)


@each_loss
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize(
    "options",
    [{"fit_intercept": False}, {"penalty_weights": [0, 1, 2, 1], "sample_weight": ROW % 3}],
)
def test_the_objective_is_cvxpys(name, form, options):
    w, centred = options.get("sample_weight", np.ones(60)), options.get("fit_intercept", True)
    strengths = 0.05 * scales(X, w, True, centred) * options.get("penalty_weights", 1)

    def objective(coef, intercept):
        eta = X @ coef + centred * intercept + OFFSET
        return mean_loss(name, Y[name], eta, w, None) + strengths @ cp.abs(coef)

    fit = fit_of(name, form(X), Y[name], 0.05, offset=OFFSET, **options)
    assert fit.objective == pytest.approx(objective(cp.Constant(fit.coef), fit.intercept).value)
    best = minimize(objective(cp.Variable(4), cp.Variable()))
    assert fit.objective == pytest.approx(best, abs=1e-6)


@each_loss
@pytest.mark.parametrize("shift", [-1e9, 3.0, 800.0])
def test_the_intercept_absorbs_a_constant_in_the_offset(name, shift):
    plain = path_of(name, X, Y[name], n_lams=5, offset=OFFSET)
    shifted = path_of(name, X, Y[name], n_lams=5, offset=OFFSET + shift)
    assert_allclose(shifted.coefs, plain.coefs, atol=1e-5)
    assert_allclose(shifted.intercepts + shift, plain.intercepts, atol=1e-5)


def test_rates_weighted_by_exposure_match_once_lam_is_divided_by_the_mean_exposure():
    y, exposure, options = Y["poisson"], np.exp(OFFSET), {"standardize": False, "tol": 1e-14}
    lam = 0.2 / exposure.mean()
    rates = lk.poisson_lasso(X, y / exposure, lam, sample_weight=exposure, **options)
    counts = lk.poisson_lasso(X, y, 0.2, offset=OFFSET, **options)
    assert_allclose(counts.predict(X, offset=0), rates.predict(X), rtol=1e-6)


def test_counts_that_the_offset_explains_need_no_column():
    path = lk.poisson_lasso_path(X, 7 * np.exp(OFFSET), n_lams=3, offset=OFFSET)
    assert not path.coefs.any() and path.converged.all()
    assert_allclose(path.intercepts, np.log(7))


def test_an_offset_that_separates_the_classes_is_no_reason_to_refuse():
    offset = 3 * (2 * Y["logistic"] - 1)
    assert lk.logistic_lasso(X, Y["logistic"], 0, offset=offset).converged


@each_loss
def test_predictions_need_an_offset_exactly_when_the_fit_had_one(name):
    path = path_of(name, X, Y[name], [0.1, 0.05], offset=OFFSET)
    fit, plain = pickle.loads(pickle.dumps(path.at(0.05))), fit_of(name, X, Y[name], 0.05)
    for method in ["predict", "decision_function"] + ["predict_proba"] * (name == "logistic"):
        for model in path, fit:
            with pytest.raises(TypeError, match="fitted with an offset"):
                getattr(model, method)(X)
        with pytest.raises(TypeError, match="fitted without an offset"):
            getattr(plain, method)(X, offset=OFFSET)
        square = getattr(path, method)(X[:2], offset=[-3, 3])  # as many rows as lams
        assert_allclose(square[:, 1], getattr(fit, method)(X[:2], offset=[-3, 3]), rtol=1e-3)
    eta = fit.intercept + X @ fit.coef
    assert_array_equal(fit.decision_function(X, offset=0), eta)
    assert_allclose(fit.decision_function(X, offset=OFFSET[:, None]), eta + OFFSET)


@each_loss
def test_bad_offsets_are_refused(name):
    fit = fit_of(name, X, Y[name], 0.05, offset=OFFSET)
    for offset, message in [
        (OFFSET[:5], "offset has 5 values, but needs 60"),
        (np.where(ROW == 3, -np.inf, 0), "offset has an infinite value at position 2"),
        (["a"] * 60, "offset has the text"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            fit_of(name, X, Y[name], 0.05, offset=offset)
        with pytest.raises((ValueError, TypeError), match=message):
            fit.predict(X, offset=offset)


def test_an_exposure_in_place_of_its_logarithm_does_not_overflow():
    with pytest.raises(ValueError, match="logarithm of the exposure"):
        lk.poisson_lasso(X, Y["poisson"], 0.1, offset=100 * ROW, fit_intercept=False)


@each_loss
def test_labels_are_not_ignored(name):
    frame, y = pd.DataFrame(X, columns=list("abcd")), pd.Series(Y[name])
    offset, by_name = pd.Series(OFFSET), pd.Series({"d": 0, "a": 1, "b": 2, "c": 3})
    fit = fit_of(name, frame, y, 0.05, offset=offset, penalty_weights=by_name)
    by_place = fit_of(name, X, Y[name], 0.05, offset=OFFSET, penalty_weights=[1, 2, 3, 0])
    assert_allclose(fit.coef, by_place.coef, atol=1e-9)
    for call in (
        lambda: fit_of(name, frame, y, 0.05, offset=offset[::-1]),
        lambda: fit_of(name, frame, y[::-1], 0.05),
        lambda: fit.predict(frame, offset=offset[::-1]),
    ):
        with pytest.warns(UserWarning, match="order") as caught:
            call()
        assert len(caught) == 1
