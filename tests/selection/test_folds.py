"""Folds by group, by splitter and by pairs of row numbers, against plain loops and scikit-learn."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import linear_model, metrics
from sklearn import model_selection as ms

import lassokit as lk
from tests.problems import gaussian

X, Y = gaussian(48, 5)
ROWS = np.arange(48)
PATIENTS = np.random.default_rng(0).choice(list("abcdefghijkl"), 48)
LAMS = [0.5, 0.1, 0.01]


def validate(folds=10, X=X, y=Y, **options):
    return lk.cross_validate(lk.lasso_path, X, y, folds, lams=LAMS, **options)


@pytest.mark.parametrize(
    ("splitter", "groups"),
    [
        (ms.KFold(5, shuffle=True, random_state=0), None),
        (ms.TimeSeriesSplit(4, gap=2, max_train_size=20), None),
        (ms.ShuffleSplit(6, test_size=0.4, train_size=0.5, random_state=0), None),
        (ms.RepeatedKFold(n_splits=3, n_repeats=2, random_state=0), None),
        (ms.GroupKFold(4), PATIENTS),
        (ms.LeaveOneGroupOut(), PATIENTS),
    ],
    ids=lambda value: type(value).__name__,
)
def test_splitters_and_their_pairs_give_scikit_learns_errors(splitter, groups):
    pairs = list(splitter.split(X, Y, groups))
    theirs = linear_model.LassoCV(alphas=LAMS, cv=pairs, tol=1e-13).fit(X, Y).mse_path_.T
    for folds in splitter, pairs, iter(pairs):
        cv = validate(folds, fold_groups=groups, standardize=False)
        assert_allclose(cv.fold_errors, theirs, rtol=1e-6)
    sizes = [len(test) for _, test in pairs]
    assert_allclose(cv.mean_error, np.average(theirs, axis=0, weights=sizes), rtol=1e-6)
    assert_array_equal(cv.folds >= 0, np.isin(ROWS, np.concatenate([t for _, t in pairs])))


def test_masks_ranges_and_sparse_x_split_alike():
    expected = validate([(ROWS[:20], ROWS[20:30]), (ROWS[:30], ROWS[30:])]).fold_errors
    folds = [(range(20), list(range(20, 30))), (ROWS < 30, ROWS >= 30)]
    assert_array_equal(validate(folds).fold_errors, expected)
    assert_allclose(validate(folds, scipy.sparse.coo_array(X)).fold_errors, expected, rtol=1e-4)


def test_one_split_has_no_standard_error():
    cv = validate([(ROWS[:30], ROWS[30:])])
    assert np.isnan(cv.std_error).all()
    assert cv.lam_1se == cv.lam_min == LAMS[cv.fold_errors[0].argmin()] < LAMS[0]


def test_the_grid_asks_a_random_splitter_once():
    splitter = ms.GroupShuffleSplit(3, random_state=np.random.RandomState(0))
    grid = lk.cross_validate_grid(
        lk.elastic_net_path, X, Y, [1, 1], splitter, fold_groups=PATIENTS, lams=LAMS
    )
    assert_array_equal(*grid.mean_error)


@pytest.mark.parametrize("seed", range(5))
def test_groups_stay_whole_and_folds_are_even(seed):
    cv = validate(4, fold_groups=PATIENTS, seed=seed)
    assert (pd.Series(cv.folds).groupby(PATIENTS).nunique() == 1).all()
    assert np.ptp(np.bincount(cv.folds, minlength=4)) <= pd.Series(PATIENTS).value_counts().max()
    assert_array_equal(cv.fold_errors, validate(cv.folds).fold_errors)
    assert (cv.folds != validate(4, fold_groups=PATIENTS, seed=seed + 1).folds).any()


@pytest.mark.parametrize("seed", range(5))
def test_groups_of_a_rare_class_are_spread_over_the_folds(seed):
    patients = ROWS // 3
    ill = patients < 4
    cv = lk.cross_validate(
        lk.logistic_lasso_path, X, ill, 4, seed, fold_groups=patients, metric="auc", lams=[0.1]
    )
    assert np.bincount(cv.folds, ill).tolist() == [3] * 4


@pytest.mark.parametrize("groups", [None, ROWS // 2], ids=["rows", "groups"])
def test_random_folds_all_get_rows_that_have_weight(groups):
    weights = 1.0 * (ROWS % 4 == 0)
    for seed in range(5):
        cv = validate(12, sample_weight=weights, fold_groups=groups, seed=seed)
        assert np.bincount(cv.folds, weights).tolist() == [1] * 12
    with pytest.raises(ValueError, match=r"above 0 is 12. Use at most 12"):
        validate(13, sample_weight=weights, fold_groups=groups)


@pytest.mark.parametrize("function", [lk.poisson_lasso_path, lk.logistic_lasso_path])
def test_an_offset_is_split_by_rows(function):
    y, offset, out = 1 * (Y.mean() < Y), np.sin(ROWS), ROWS % 3 == 1
    cv = lk.cross_validate(function, X, y, ROWS % 3, lams=[0.02], offset=pd.Series(offset))
    fit = function(X[~out], y[~out], [0.02], offset=offset[~out])._fit(0)
    eta = fit.intercept + X[out] @ fit.coef + offset[out]
    if function is lk.poisson_lasso_path:
        expected = metrics.mean_poisson_deviance(y[out], np.exp(eta)) / 2
    else:
        expected = metrics.log_loss(y[out], 1 / (1 + np.exp(-eta)))
    assert cv.fold_errors[1, 0] == pytest.approx(expected, rel=1e-6)


def test_a_fold_that_cannot_be_fitted_is_named():
    counts = np.where(ROWS % 6 == 1, 2, 0)
    with pytest.raises(ValueError, match="40 training rows of fold 1 cannot"):
        lk.cross_validate(lk.poisson_lasso_path, X, counts, ROWS % 6, lams=[0.1])


@pytest.mark.parametrize(
    ("folds", "groups", "message"),
    [
        (13, PATIENTS, "groups in fold_groups is 12. Use at most 12"),
        (3, np.zeros(48), "Two are needed"),
        (3, PATIENTS[1:], "fold_groups has shape"),
        (3, [None, *PATIENTS[1:]], "fold_groups has missing"),
        (3, [np.nan, *PATIENTS[1:].tolist()], "fold_groups has missing"),
        (3, pd.Series([pd.NA, *ROWS[1:]], dtype="Int64"), "fold_groups has (a )?missing"),
        (3, pd.to_datetime([None, *ROWS[1:]]), "fold_groups has a missing id at position 0"),
        (ROWS % 3, PATIENTS, "trains on others of its group"),
        (ms.GroupKFold(3), None, "Pass them as fold_groups"),
        (ms.KFold(49), None, "folds, a KFold, cannot split"),
        (ms.KFold, None, r"such as KFold\(5\)"),
        ("5", None, "whole number"),
        (iter([]), None, "generator can be used only once"),
        ((ROWS[:30], ROWS[30:]), None, "Item 0 of folds is not a"),
        ([(ROWS[:31], ROWS[30:])], None, "both trains and tests on row 30"),
        ([(ROWS[:30], [])], None, "test set is empty"),
        ([(ROWS[:30], [48])], None, "from 0 to 47"),
        ([(ROWS[:30], [-1])], None, "from 0 to 47"),
        ([(ROWS[:30] / 2, [40])], None, "train set is not a list of rows"),
    ],
)
def test_bad_folds_are_refused(folds, groups, message):
    with pytest.raises((ValueError, TypeError), match=message):
        validate(folds, fold_groups=groups)
