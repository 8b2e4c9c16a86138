"""The estimators keep scikit-learn's contract, and give the functions' answers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import linear_model
from sklearn.base import clone, is_classifier
from sklearn.feature_selection import SelectFromModel
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import lassokit as lk
from lassokit.estimators import (
    ElasticNet,
    ElasticNetCV,
    GroupLasso,
    Lasso,
    LassoCV,
    LogisticLasso,
    LogisticLassoCV,
)
from tests.problems import gaussian

X, Y = gaussian(60, 6)
CLASSES = np.where(np.median(Y) < Y, "high", "low")
GROUPS = list("aabbcc")
ESTIMATORS = [
    Lasso(),
    ElasticNet(),
    LassoCV(cv=3, n_lams=10),
    ElasticNetCV(alphas=(0.5, 1), cv=3, n_lams=10),
    GroupLasso(),
    LogisticLasso(),
    LogisticLassoCV(cv=3, n_lams=4, eps=0.05),
]


def name_of(estimator):
    return type(estimator).__name__


def response_for(estimator, y=Y):
    return np.median(y) < y if is_classifier(estimator) else y


each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=name_of)


@pytest.mark.parametrize(
    "estimator",
    [*ESTIMATORS[:-1], pytest.param(ESTIMATORS[-1], marks=pytest.mark.slow)],
    ids=name_of,
)
def test_check_estimator(estimator):
    results = check_estimator(estimator, on_skip=None, on_fail=None)
    others = {r["check_name"]: r["exception"] for r in results if r["status"] != "passed"}
    others.pop("check_array_api_input", None)  # skipped unless SciPy's array API is switched on
    assert others == {}


@pytest.mark.parametrize(
    ("estimator", "function", "y"),
    [
        (Lasso(), lk.lasso, Y),
        (ElasticNet(alpha=0.3), lambda *args: lk.elastic_net(*args, 0.3), Y),
        (GroupLasso(GROUPS), lambda X, y, lam: lk.group_lasso(X, y, GROUPS, lam), Y),
        (LogisticLasso(), lk.logistic_lasso, CLASSES),
    ],
)
def test_a_grid_search_over_a_pipeline_ends_at_the_functions_fit(estimator, function, y):
    pipeline = make_pipeline(StandardScaler(), estimator)
    grid = {f"{pipeline.steps[-1][0]}__lam": [0.02, 100]}
    search = GridSearchCV(pipeline, grid, cv=3).fit(X, y)
    fit = function(X, y, 0.02)
    assert fit.n_nonzero > 0
    assert search.predict(X).tolist() == pytest.approx(fit.predict(X).tolist(), abs=1e-6)


def test_cross_validation_chooses_as_scikit_learn_does():
    lams, shared = np.geomspace(1, 0.001, 20), {"cv": KFold(5), "tol": 1e-12}
    ours = ElasticNetCV(alphas=[0.2, 0.9], lams=lams, standardize=False, **shared).fit(X, Y)
    theirs = linear_model.ElasticNetCV(l1_ratio=[0.2, 0.9], alphas=lams, **shared).fit(X, Y)
    assert (ours.lam_, ours.alpha_) == (theirs.alpha_, theirs.l1_ratio_)
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Lasso(0.05), linear_model.Lasso(0.05)),
        (ElasticNet(0.05), linear_model.ElasticNet(0.05)),
        (LassoCV(lams=[1, 0.1], cv=KFold(3)), linear_model.LassoCV(alphas=[1, 0.1], cv=3)),
        (ElasticNetCV([0.5], lams=[0.1]), linear_model.ElasticNetCV(alphas=[0.1])),
    ],
    ids=name_of,
)
def test_positive_coefficients_are_scikit_learns(ours, theirs):
    assert ours.fit(X, Y).coef_.min() < 0
    ours.set_params(positive=True, standardize=False).fit(X, Y)
    theirs.set_params(positive=True, tol=1e-12).fit(X, Y)
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)


def test_the_rule_and_the_names_are_kept():
    frame = pd.DataFrame(X, columns=list("uvwxyz"))
    model = LassoCV(rule="1se").fit(frame, Y)
    assert model.lam_ == lk.cross_validate(lk.lasso_path, X, Y).lam_1se
    assert lk.coef_table(model.result_).index[1] == "u"


@pytest.mark.parametrize(
    ("cv", "groups"), [(TimeSeriesSplit(3), None), (GroupKFold(3), np.arange(60) // 5)]
)
def test_any_splitter_chooses_as_scikit_learn_does(cv, groups):
    lams, splits = np.geomspace(1, 0.001, 20), list(cv.split(X, Y, groups))
    ours = LassoCV(lams=lams, standardize=False, cv=cv).fit(X, Y, fold_groups=groups)
    theirs = linear_model.LassoCV(alphas=lams, cv=splits, tol=1e-12).fit(X, Y)
    assert ours.lam_ == theirs.alpha_
    assert_allclose(ours.curve_.fold_errors, theirs.mse_path_.T, rtol=1e-6)


def test_the_default_number_of_folds_suits_the_data():
    def n_folds(model, y, **options):
        return len(model.set_params(lams=[0.1]).fit(X, y, **options).curve_.fold_errors)

    rows = np.arange(60)
    assert n_folds(LassoCV(), Y, fold_groups=rows % 4) == 4
    assert n_folds(LassoCV(), Y, sample_weight=rows < 7) == 7
    assert n_folds(LogisticLassoCV(metric="auc"), rows < 5) == 5


def test_the_logistic_choice_is_that_of_a_grid_search_over_scikit_learn():
    lams, cv = np.geomspace(0.3, 0.003, 5), KFold(3)
    ours = LogisticLassoCV(lams=lams, cv=cv, standardize=False).fit(X, CLASSES)
    # All folds train on 40 rows, and C multiplies the sum of their losses.
    model = linear_model.LogisticRegression(l1_ratio=1, solver="saga", tol=1e-8, max_iter=10**5)
    search = GridSearchCV(model, {"C": 1 / (40 * lams)}, scoring="neg_log_loss", cv=cv, refit=False)
    theirs = -search.fit(X, CLASSES).cv_results_["mean_test_score"]
    assert_allclose(ours.curve_.mean_error, theirs, rtol=1e-3)
    assert ours.lam_ == lams[theirs.argmin()]
    single = LogisticLasso(ours.lam_, standardize=False).fit(X, CLASSES)
    assert_allclose(ours.predict_proba(X), single.predict_proba(X), atol=1e-5)


@pytest.mark.parametrize(
    "estimator",
    [
        Lasso(),
        ElasticNet(alpha=1),
        GroupLasso(),
        LassoCV(lams=[0.1]),
        ElasticNetCV(alphas=[1], lams=[0.1]),
        LogisticLasso(0.05),
        LogisticLassoCV(lams=[0.05]),
    ],
    ids=name_of,
)
def test_select_from_model_keeps_the_support(estimator):
    selector = SelectFromModel(estimator).fit(X, response_for(estimator))
    sizes = abs(selector.estimator_.coef_.ravel())
    assert 0 < sizes[sizes > 0].min() < sizes.mean()
    assert selector.get_support().tolist() == (sizes > 0).tolist()


@each_estimator
def test_a_saved_model_holds_no_rows_and_still_predicts(estimator):
    X, y = gaussian(2000, 6)
    frame, y = pd.DataFrame(X, columns=list("uvwxyz")), response_for(estimator, y)
    model = clone(estimator).fit(frame, y, sample_weight=np.linspace(1, 2, 2000))
    saved = pickle.dumps(model)
    assert len(saved) < X[:, 0].nbytes
    loaded = pickle.loads(saved)
    assert_array_equal(loaded.predict(frame), model.predict(frame))
    assert_array_equal(loaded.result_.predict(frame), model.result_.predict(frame))
    if hasattr(model, "curve_"):
        assert loaded.curve_.best.feature_names == tuple("uvwxyz")
        assert repr(loaded.curve_) == repr(model.curve_)
        assert_array_equal(loaded.curve_.path.predict(frame), model.curve_.path.predict(frame))
        assert model.curve_.path.at(0.0123).converged
        with pytest.raises(ValueError, match="without its training data"):
            loaded.curve_.path.at(0.0123)


@each_estimator
def test_one_number_is_every_rows_weight(estimator):
    weighted, plain = (clone(estimator).fit(X, response_for(estimator), w) for w in (3, None))
    assert_allclose(weighted.coef_, plain.coef_)
