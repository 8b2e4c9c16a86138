"""No public function or estimator ignores pandas labels. They are found by their signatures."""

import inspect
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import is_classifier

import lassokit as lk
from lassokit import estimators
from tests.problems import gaussian

NAMES, SHUFFLED = list("abcd"), list("cadb")
ARRAY, RESPONSE = gaussian(40, 4)
X = pd.DataFrame(lk.standardize(ARRAY)[0], columns=NAMES, index=np.arange(40) + 100)
Y = pd.Series(RESPONSE - RESPONSE.mean(), X.index)

BY_COLUMN = {
    "penalty_weights": pd.Series([0, 1, 2, 9], NAMES),
    "groups": pd.Series(list("uuvw"), NAMES),
    "init": pd.Series([0.9, -0.5, 0.2, 0], NAMES),
    "coef": pd.Series([0.9, -0.5, 0.2, 0], NAMES),
    "pilot": pd.Series([0.9, -0.5, 0.2, 0], NAMES),
    "support": pd.Series([True, True, False, False], NAMES),
    "D": pd.DataFrame([[1, -1, 0, 0], [0, 1, -2, 1]], columns=NAMES),
}
BY_ROW = {
    "sample_weight": pd.Series(1 + np.arange(40) % 3, X.index),
    "offset": pd.Series(np.linspace(-1, 1, 40), X.index),
    "folds": pd.Series(np.arange(40) % 3, X.index),
    "fold_groups": pd.Series(np.arange(40) // 2, X.index),
    "x": pd.Series(np.arange(40.0), X.index),
}
REQUIRED = BY_COLUMN | {
    "X": X,
    "y": Y,
    "truth": Y,
    "estimate": Y + 1,
    "lam": 0.1,
    "lams": [0.2, 0.1],
    "path_function": lk.elastic_net_path,
    "alphas": [0.5],
    **{"alpha": 0.5, "gamma": 0.5, "q": 1.5, "k": 2, "df": 2, "noise_sd": 1, "seed": 0},
}
QUICK = {"n_lams": 2, "eps": 0.3, "s": 0.5, "n_draws": 200, "burn_in": 50, "n_chains": 1}


def parameters(function):
    return inspect.signature(function).parameters


FUNCTIONS = {
    f"{module.__name__}.{name}": function
    for module in (lk, lk.textbook)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name))
    and {"X", "y", "truth"} & set(parameters(function))
}
ESTIMATORS = [getattr(estimators, name) for name in estimators.__all__]


def arguments_for(name):
    taken = parameters(FUNCTIONS[name])
    needed = [key for key, p in taken.items() if p.default is p.empty and key != "path_options"]
    given = {key: REQUIRED[key] for key in needed} | {k: QUICK[k] for k in QUICK if k in taken}
    if any(word in name for word in ("logistic", "hinge", "exponential", "auc", "poisson")):
        given["y"] = 1 * (Y > 0)
    if name == "lassokit.cross_validate":
        given["alpha"] = 0.5
    return given | ({"lams": [0.2, 0.1]} if "path_options" in taken else {})


def call(name, **changes):
    return FUNCTIONS[name](**arguments_for(name) | changes)


def numbers_in(result):
    if isinstance(result, float):
        return result
    keys = "iterates", "coefs", "coef", "violations", "bias", "frequencies", "estimate", "support"
    return next(getattr(result, key) for key in keys if hasattr(result, key))


def each(keys):
    pairs = [(name, key) for name, f in FUNCTIONS.items() for key in keys if key in parameters(f)]
    return pytest.mark.parametrize(("name", "key"), pairs)


def test_the_search_finds_the_functions():
    assert {"lassokit.hinge_lasso", "lassokit.tv_denoise", "lassokit.textbook.admm"} < {*FUNCTIONS}


@pytest.mark.parametrize(
    ("name", "key"),
    [(name, key) for name, key in each(BY_COLUMN).args[1] if name != "lassokit.tv_denoise"],
)
def test_an_option_with_one_entry_per_column_is_matched_by_name(name, key):
    values = BY_COLUMN[key]
    expected = numbers_in(call(name, **{key: values.to_numpy()}))
    assert_array_equal(numbers_in(call(name, **{key: values[SHUFFLED]})), expected)
    misnamed = values.rename(**{"columns" if key == "D" else "index": {"b": "B"}})
    with pytest.raises(ValueError, match=f"{key} has no entry for the column 'b'"):
        call(name, **{key: misnamed})


@each(["y", "estimate", *BY_ROW])
def test_rows_in_another_order_warn(name, key):
    given = arguments_for(name)
    values = (BY_ROW | given)[key]
    relabelled = {key: values.set_axis(values.index[::-1])}
    if key == "y" and "X" not in given:
        relabelled["sample_weight"] = BY_ROW["sample_weight"]
    with pytest.warns(UserWarning, match="same row labels in different orders") as caught:
        call(name, **relabelled)
    assert key in str(caught[0].message).split()[:3]
    assert caught[0].filename == __file__


@each(["X", "y", "sample_weight"])
def test_a_category_is_not_a_quantity(name, key):
    values = (BY_ROW | arguments_for(name))[key]
    coded = X.assign(b=pd.Categorical([10, 20] * 20)) if key == "X" else values.astype("category")
    if key == "y" and values.dtype == int and "poisson" not in name:
        assert_array_equal(numbers_in(call(name, y=coded)), numbers_in(call(name)))
    else:
        with pytest.raises(TypeError, match=f"{key} (has|holds) categories"):
            call(name, **{key: coded})


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_estimators_heed_labels(estimator):
    def model(order=NAMES):
        options = {key: BY_COLUMN[key][order] for key in BY_COLUMN if key in parameters(estimator)}
        return estimator(**options, **({"lams": [0.1], "cv": 3} if "cv" in taken else {}))

    taken, y = parameters(estimator), Y > 0 if is_classifier(estimator()) else Y
    fitted = model().fit(X, y)
    assert_array_equal(model(SHUFFLED).fit(X, y).coef_, fitted.coef_)
    for rows in (y[::-1], None), (y, BY_ROW["sample_weight"][::-1]):
        with pytest.warns(UserWarning, match="same row labels"):
            model().fit(X, *rows)
    coded = X.assign(b=pd.Categorical([10, 20] * 20))
    for use in partial(model().fit, y=y), fitted.predict:
        with pytest.raises(TypeError, match="categories in column 'b'"):
            use(coded)
    numbered = X.set_axis(range(4), axis=1)
    fitted = model().set_params(**dict.fromkeys(set(BY_COLUMN) & set(taken))).fit(numbered, y)
    assert_array_equal(fitted.predict(numbered[[2, 0, 3, 1]]), fitted.predict(numbered))


def test_folds_match_options_by_name_too():
    weights, groups = BY_COLUMN["penalty_weights"], BY_COLUMN["groups"]
    plain = partial(lk.group_lasso_path, groups=list(groups), penalty_weights=list(weights))
    labelled = partial(lk.group_lasso_path, groups=groups[SHUFFLED])
    expected = lk.cross_validate(plain, X.to_numpy(), Y, 3, lams=[0.1])
    cv = lk.cross_validate(labelled, X, Y, 3, lams=[0.1], penalty_weights=weights[SHUFFLED])
    assert_allclose(cv.fold_errors, expected.fold_errors)


def test_a_pilot_fit_and_a_list_of_rows_are_matched_by_name():
    fit = lk.adaptive_lasso(X, Y, 0.1, pilot=lk.ridge(X[SHUFFLED], Y, 1))
    assert_allclose(fit.coef, lk.adaptive_lasso(X, Y, 0.1, pilot=lk.ridge(X, Y, 1).coef).coef)
    assert_allclose(fit.predict([X.iloc[0][SHUFFLED]]), fit.predict(X)[:1])


def test_labels_that_cannot_be_matched():
    def coef(X, weights):
        return lk.lasso(X, Y, 0.1, penalty_weights=weights).coef

    weights = BY_COLUMN["penalty_weights"]
    numbered, expected = weights.reset_index(drop=True), coef(X, weights)
    assert_array_equal(coef(X, numbered), expected)
    assert_array_equal(coef(X.set_axis([1, 2, 3, 4], axis=1), numbered), expected)
    assert_array_equal(coef(X.set_axis(range(4), axis=1), numbered[::-1]), expected)
    for table, labelled in (X, numbered[::-1]), (ARRAY, numbered[::-1]), (ARRAY, weights):
        with pytest.warns(UserWarning, match="read by position"):
            coef(table, labelled)
    with pytest.raises(ValueError, match="too many, for 'e'"):
        coef(X, pd.Series(1, [*NAMES, "e"]))
    with pytest.raises(ValueError, match="names repeat"):
        coef(X.set_axis(list("aabc"), axis=1), pd.Series(1, list("abac")))


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(40) // 2),
        pd.Index([None, "a", *range(38)]),
        pd.date_range("2020-01-01", periods=40),
        pd.MultiIndex.from_product([list("ab"), range(20)]),
    ],
    ids=["repeated", "mixed", "dates", "two levels"],
)
def test_any_kind_of_index_warns_only_when_it_is_reordered(index):
    frame, expected = X.set_axis(index), lk.lasso(X, Y, 0.1).coef
    for y in Y.set_axis(index), Y:
        assert_array_equal(lk.lasso(frame, y, 0.1).coef, expected)
    with pytest.warns(UserWarning, match="X and y have the same row labels"):
        assert_array_equal(lk.lasso(frame, Y.set_axis(index[::-1]), 0.1).coef, expected)


def test_a_sparse_frame_gives_the_dense_answer_in_every_method():
    frame = pd.get_dummies(X[["a"]].assign(site=list("uvwx") * 10), sparse=True, drop_first=True)
    frame["ones"] = pd.arrays.SparseArray(np.where(X.b > 1, X.b, 1.0), fill_value=1.0)
    dense = pd.DataFrame({name: np.asarray(column, float) for name, column in frame.items()})
    assert lk.lasso_path(frame, Y, [0.1])._solver.problem.is_sparse
    for path_function in lk.lasso_path, lk.ridge_path, lk.huber_lasso_path:
        ours, expected = (
            lk.cross_validate(path_function, table, Y.to_numpy(), 3, lams=[0.02])
            for table in (frame, dense)
        )
        assert ours.best.feature_names == tuple(frame.columns)
        assert_allclose(ours.fold_errors, expected.fold_errors, rtol=1e-4)
        assert_allclose(ours.best.predict(frame), expected.best.predict(dense), atol=1e-4)
    for model in estimators.Lasso(0.02), estimators.GroupLasso(lam=0.02):
        expected = lk.lasso(dense, Y, 0.02).predict(dense)
        assert_allclose(model.fit(frame, Y).predict(frame), expected, atol=1e-4)
    frame["ones"] = pd.arrays.SparseArray([0.0, np.nan] * 20, fill_value=0.0)
    with pytest.raises(ValueError, match="row 1, column 'ones'"):
        lk.lasso(frame, Y, 0.1)


@pytest.mark.parametrize(
    "fit", [partial(lk.lasso, lam=0.05), estimators.Lasso(0.05).fit], ids=["function", "estimator"]
)
def test_a_sparse_frame_is_never_made_dense(fit):
    matrix = scipy.sparse.random_array((20_000, 100), density=0.001, format="csc", rng=0)
    frame = pd.DataFrame(matrix.toarray()).astype(pd.SparseDtype(float, 0))
    y = 10 * matrix[:, :3].sum(axis=1)
    fit(frame, y)  # compile first
    tracemalloc.start()
    try:
        fit(frame, y).predict(frame)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * frame.size / 4
