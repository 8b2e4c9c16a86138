"""Awkward input gets the right answer from each method of inference, and bad input an error."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lassokit as lk
from tests.core.test_input_contract import BAD_DATA, FORMS, whole_numbers

METHODS = {
    "selective": lambda X, y, unit=1, **o: lk.selective_intervals(X, y, 0.3 * unit, **o),
    "debiased": lambda X, y, unit=1, **o: lk.debiased_lasso(X, y, **o),
    "knockoffs": lambda X, y, unit=1, **o: lk.knockoff_filter(X, y, **{"fdr": 0.5} | o),
    "stability": lambda X, y, unit=1, **o: lk.stability_selection(X, y, **{"n_splits": 2} | o),
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
WIDE = [("selective", 20, 30), ("debiased", 20, 30), ("stability", 20, 30)]
each_shape = pytest.mark.parametrize(("name", "N", "p"), [(n, 30, 4) for n in METHODS] + WIDE)


def numbers(result, columns=None, unit=1):
    """What a result says, back in the original units."""
    if hasattr(result, "estimate"):
        scales = 1 if columns is None else columns[result.support]
        ends = np.array([result.estimate, result.lower, result.upper]) * scales / unit
        return np.vstack([ends, result.p_values])
    return result.statistics / unit if hasattr(result, "statistics") else result.frequencies


@each_method
def test_every_form_of_array_gives_the_same_answer_and_is_left_alone(method):
    X, y = whole_numbers()
    expected = numbers(method(X, y))
    assert expected.any()
    for form in FORMS.values():
        given_X, given_y = form(X.copy()), form(y.copy())
        assert_allclose(numbers(method(given_X, given_y)), expected, atol=1e-9)
        assert_array_equal(np.asarray(given_X, float), X)
        assert_array_equal(np.ravel(np.asarray(given_y, float)), y)


@each_shape
@pytest.mark.parametrize("unit", [1e-60, 1e12])
def test_units_change_only_the_units_of_the_answer(name, N, p, unit):
    X, y = whole_numbers(N, p)
    columns = np.resize([1e-200, 1e200, 1e-7, 1], p)
    expected = METHODS[name](X, y)
    scaled = METHODS[name]((X + 1e4) * columns, (y + 1e4) * unit, unit)
    assert_array_equal(scaled.support, expected.support)
    assert_allclose(numbers(scaled, columns, unit), numbers(expected), rtol=1e-5, atol=1e-7)


@each_shape
def test_a_constant_column_changes_nothing_for_the_others(name, N, p):
    X, y = whole_numbers(N, p)
    plain, padded = METHODS[name](X, y), METHODS[name](np.c_[X, np.full(N, 0.1)], y)
    assert_allclose(numbers(padded)[..., :p], numbers(plain), rtol=1e-6, atol=1e-9)
    if name == "debiased":
        assert_array_equal(numbers(padded)[:, p], [0, -np.inf, np.inf, 1])
        assert "an end is infinite for 1 column" in repr(padded)
    else:
        assert p not in padded.support


@each_shape
@pytest.mark.parametrize("factor", [1, -2.54])
def test_a_copy_of_a_column_is_never_told_from_it(name, N, p, factor):
    X, y = whole_numbers(N, p)
    y = y + 9 * X[:, 0]
    result = METHODS[name](np.c_[X, factor * X[:, 0]], y)
    if name == "debiased":
        assert_array_equal(np.flatnonzero(np.isinf(result.upper)), [0, p])
    elif name == "knockoffs":
        assert not result.statistics[[0, p]].any() and "2 columns had no" in repr(result)
    elif name == "stability":
        assert_array_equal(result.frequencies[[0, p]], [1, 0])
    else:
        assert_allclose(np.sort(result.p_values), np.sort(METHODS[name](X, y).p_values), 1e-5)


@pytest.mark.parametrize("p", [4, 15, 40])
@pytest.mark.parametrize("levels", [3, 12])
def test_a_full_set_of_dummies_has_no_identifiable_coefficients(levels, p):
    X, y = whole_numbers(36, p)
    dummies = np.eye(levels)[np.arange(36) % levels]
    result = lk.debiased_lasso(np.c_[dummies, X], y)
    assert_array_equal(np.flatnonzero(np.isinf(result.upper)), range(levels))
    assert np.isfinite(lk.debiased_lasso(np.c_[dummies[:, 1:], X], y).upper).all()


def test_a_total_of_many_columns_is_tied_to_them():
    X, y = whole_numbers(36, 25)
    result = lk.debiased_lasso(np.c_[X[:, :20].sum(axis=1), X], y)
    assert_array_equal(np.flatnonzero(np.isinf(result.upper)), range(21))


def test_two_rows_per_column_give_the_noise_level_of_least_squares():
    X, y = whole_numbers(16, 8)
    rss = np.linalg.lstsq(np.c_[np.ones(16), X], y, rcond=None)[1][0]
    assert_allclose(lk.debiased_lasso(X, y).noise_sd, np.sqrt(rss / 7))


def test_selective_intervals_warn_of_a_noise_level_from_very_few_rows():
    X, y = whole_numbers(6, 2)
    with pytest.warns(UserWarning, match="degrees of freedom: 3.*Pass noise_sd"):
        lk.selective_intervals(X, y + 9 * X[:, 0], 0.3)


@each_shape
def test_nothing_to_explain_or_to_explain_it_with(name, N, p):
    X, y = whole_numbers(N, p)
    for result in METHODS[name](X, np.full(N, 0.1)), METHODS[name](np.ones((N, p)), y):
        if name == "debiased":
            assert not result.estimate.any() and (result.p_values == 1).all()
        else:
            assert len(result.support) == 0
        assert "nan" not in repr(result)
        if p == 4:
            plt.close(result.plot().figure)


@each_method
def test_one_column(method):
    X, y = whole_numbers(30, 1)
    result = method(X, y + 5 * X[:, 0])
    assert result.support.tolist() == ([] if hasattr(result, "fdr") else [0])


@pytest.mark.parametrize(("N", "p"), [(30, 4), (12, 30)])
def test_selective_intervals_at_the_ends_of_the_path(N, p):
    X, y = whole_numbers(N, p)
    last = lk.selective_intervals(X, y, 0, noise_sd=1)
    assert len(last.support) == min(N - 1, p) and (last.lower < last.upper).all()
    residual = y - X[:, last.support] @ last.estimate
    assert_allclose((residual - residual.mean()) @ X, 0, atol=1e-7)
    assert "selects no column" in repr(lk.selective_intervals(X, y, lk.lam_max(X, y), noise_sd=1))


@pytest.mark.parametrize("name", ["selective", "debiased"])
@pytest.mark.parametrize(("N", "p"), [(30, 4), (30, 50)])
def test_a_perfect_fit_asks_for_the_noise_level(name, N, p):
    X, _ = whole_numbers(N, p)
    with pytest.raises(ValueError, match="Pass noise_sd"):
        METHODS[name](X, 2 * X[:, 0] + 1)


@each_method
def test_bad_data_is_refused(method):
    for X, y, message in BAD_DATA:
        with pytest.raises((ValueError, TypeError), match=message):
            method(X, y)


@pytest.mark.parametrize(
    ("name", "option", "values"),
    [
        ("selective", "noise_sd", [0, -1, np.nan, "1"]),
        ("selective", "level", [0, 1, 95]),
        ("debiased", "level", [0, 1, 95]),
        ("debiased", "lam", [-1, "cv"]),
        ("debiased", "n_jobs", [0, 1.5]),
        ("knockoffs", "fdr", [0, 1, 10]),
        ("knockoffs", "seed", [-1, 0.5]),
        ("stability", "threshold", [0.5, 0.2, 75]),
        ("stability", "n_selected", [0, 5, 1.5]),
        ("stability", "n_splits", [0]),
    ],
)
def test_bad_options_are_refused_by_name(name, option, values):
    for value in values:
        with pytest.raises((ValueError, TypeError), match=f"^{option} "):
            METHODS[name](*whole_numbers(), **{option: value})


@each_method
def test_names_are_shown_as_text_in_the_table_and_the_plot(method):
    X, y = whole_numbers()
    name = r"<b>$\nonsense$"
    result = method(pd.DataFrame(X, columns=[name, "b", "c", "d"]), y + 9 * X[:, 0] + 9 * X[:, 1])
    assert name in repr(result) and "&lt;b&gt;$" in result._repr_html_()
    ax = result.plot()
    ax.figure.canvas.draw()
    assert name in [text.get_text() for text in [*ax.get_yticklabels(), *ax.texts]]
    plt.close(ax.figure)


@each_method
def test_rows_in_another_order_are_not_silently_accepted(method):
    X, y = whole_numbers()
    with pytest.warns(UserWarning, match="order"):
        method(pd.DataFrame(X), pd.Series(y)[::-1])
