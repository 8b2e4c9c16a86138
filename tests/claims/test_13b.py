"""Chapter 13b's numbers, and the blocks that it offers for copying."""

import re

import nbformat
import numpy as np
import pytest

import lassokit as lk
from tools.notebooks import ROOT

CELLS = nbformat.read(ROOT / "notebooks/13b_other_programs_and_larger_data.ipynb", 4).cells
TEXT = "\n".join(cell.source for cell in CELLS)


@pytest.fixture(scope="module")
def data():
    births = lk.datasets.load_birthwt()
    return lk.read_table(births.frame.assign(kg=births.y / 1000), "kg", factors=["race"])


def run_block(word, **names):
    (block,) = [
        code for code in re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL) if word in code
    ]
    exec(block, names)
    return names


def test_without_standardizing_the_mother_s_weight_stays_longest(data):
    assert lk.lam_max(data.X, data.y) == pytest.approx(0.2, abs=0.01)
    assert lk.lam_max(data.X, data.y, standardize=False) == pytest.approx(4, abs=0.2)
    (last,) = lk.lasso(data.X, data.y, 1, standardize=False).support
    assert data.feature_names[last] == "lwt"


def test_the_block_for_scikit_learn_gives_our_coefficients(data):
    names = run_block("ElasticNet(", lk=lk, data=data)
    ours = lk.elastic_net(data.X, data.y, 0.1, 0.5).coef
    np.testing.assert_allclose(names["theirs"].coef_ / names["scales"], ours, atol=1e-5)


def test_the_block_for_r_has_the_converted_parameters(data):
    theirs = lk.convert_penalty("lassokit", "glmnet", lam=0.1, alpha=0.5, y_sd=data.y.std())
    assert f"lambda = {theirs['lam']:.6f}, alpha = {theirs['alpha']:.6f}, thresh" in TEXT


def test_the_pipeline_beats_the_mean(data):
    assert run_block("GridSearchCV", data=data)["search"].best_score_ > 0
