"""The explorer of any data, the upload button, and the export of coefficients."""

import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import lassokit as lk
from lassokit import viz
from tests.problems import gaussian

X, Y = gaussian(40, 5)
NAMES = ["<b>x</b>", r"$\nonsense$", "=1+1", 'a,"b"', "größe"]
FRAME = pd.DataFrame(X, columns=NAMES)


def test_the_explorer_hands_over_the_fit_on_show():
    explorer = viz.explore(FRAME, Y)
    assert explorer.fit.lam == pytest.approx(explorer.cv.lam_min)
    explorer.set(lam=0.2, alpha=0.5)
    assert_allclose(explorer.fit.coef, lk.elastic_net(X, Y, 0.2, 0.5).coef, atol=1e-6)
    direct = lk.cross_validate(lk.elastic_net_path, X, Y, alpha=0.5, lams=explorer.cv.lams)
    assert_allclose(explorer.cv.mean_error, direct.mean_error)
    assert [label.get_text() for label in explorer._right.get_yticklabels()] == NAMES
    explorer.close()


SHAPES = {
    "one column": (X[:, :1], Y),
    "three rows": (X[:3], Y[:3]),
    "constant y": (X, np.ones(40)),
    "wide": gaussian(20, 60),
    "sparse": (sparse.csr_array(X * (X > 0)), Y),
    "huge units": (X, 1e6 * Y),
    "tiny units": (X, 1e-6 * Y),
}


@pytest.mark.parametrize("data", SHAPES.values(), ids=SHAPES)
def test_the_explorer_reaches_its_ends_on_any_data(data):
    explorer = viz.explore(*data, alphas=[0, 0.5, 1], folds=3)
    for alpha in 0, 0.5, 1:
        for lam in explorer._controls["lam"].positions[::2]:
            explorer.set(lam=lam, alpha=alpha)
            assert explorer.fit.converged
    assert explorer.fit.n_nonzero == 0
    explorer.close()


@pytest.mark.parametrize("labels", [(0.0, 1.0), ("ill", r"$\well$"), (False, True)])
def test_two_classes_get_the_logistic_path(labels):
    y = np.where(np.median(Y) < Y, labels[1], labels[0])
    explorer = viz.explore(FRAME, y, alphas=[0.5, 1], folds=3)
    explorer.set(lam=0.05, alpha=0.5)
    assert_allclose(explorer.fit.coef, lk.logistic_lasso(X, y, 0.05, alpha=0.5).coef, atol=1e-4)
    assert set(explorer.fit.predict(FRAME)) == set(labels)
    assert "logistic loss" in explorer._left.get_ylabel()
    explorer.close()


def test_the_explorer_keeps_a_groups_rows_in_one_fold():
    patients = np.repeat(list("abcde"), 8)
    explorer = viz.explore(X, Y, alphas=[1], fold_groups=patients)
    assert len(set(zip(patients, explorer.cv.folds))) == len(set(explorer.cv.folds)) == 5
    explorer.close()


def test_an_upload_can_be_read():
    button, content = viz.upload(), memoryview(b"x,y\n1,2\n3,5")
    file = {"name": "a.csv", "type": "", "size": 11, "last_modified": datetime.datetime.now()}
    button.value = [file | {"content": content}]
    assert lk.read_table(button.content, "y").y.tolist() == [2, 5]
    button.close()


def test_the_table_holds_every_coefficient_and_shows_names_as_text():
    fit = lk.lasso(FRAME, Y, 0.1)
    table = lk.coef_table(fit)
    assert table.index.tolist() == ["(intercept)", *NAMES]
    assert_array_equal(table["coef"], [fit.intercept, *fit.coef])
    html = table.round(2)._repr_html_()
    assert "<b>x" not in html and "mathjax_ignore" in html
    with pytest.raises(TypeError, match=r"path\.at"):
        lk.coef_table(lk.lasso_path(X, Y))


def test_the_file_keeps_every_digit_and_holds_no_formula(tmp_path):
    fit = lk.lasso(FRAME, -Y, 0.01)
    lk.write_coefs(fit, tmp_path / "model.csv")
    table = pd.read_csv(tmp_path / "model.csv", converters={"coef": float})
    assert table["name"].tolist() == ["(intercept)", *NAMES[:2], "'=1+1", *NAMES[3:]]
    assert_array_equal(table["coef"], [fit.intercept, *fit.coef])


def test_a_file_is_replaced_only_on_request(tmp_path):
    path, fit = tmp_path / "model.csv", lk.lasso(X, Y, 0.1)
    path.write_text("mine")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        lk.write_coefs(fit, path)
    assert path.read_text() == "mine"
    lk.write_coefs(fit, path, overwrite=True)
    assert path.read_text().startswith("name,coef")
