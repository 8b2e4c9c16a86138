"""The quantities that homework 13's checks compute, against scikit-learn."""

import numpy as np
import pytest
from sklearn.impute import MissingIndicator, SimpleImputer
from sklearn.linear_model import Lasso
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from lassokit.homework.judging import draw_cases
from lassokit.homework.sets import hw13
from lassokit.homework.task import Trial


def test_the_held_out_errors_are_those_of_a_pipeline():
    t = Trial(**draw_cases(hw13.FORECAST, 0)[0][0])
    fill = make_union(SimpleImputer(strategy="median"), MissingIndicator(features="all"))
    for lam, error in zip(t.lams, hw13.held_out_errors(t)):
        model = make_pipeline(fill, StandardScaler(), Lasso(lam, tol=1e-10, max_iter=10**5))
        residuals = [
            t.y[b] - model.fit(t.X[a], t.y[a]).predict(t.X[b]) for a, b in zip(t.train, t.test)
        ]
        assert error == pytest.approx(np.mean(np.hstack(residuals) ** 2), rel=1e-5)


def test_no_fit_is_near_the_bar_on_held_out_rows():
    for seed in range(20):
        for case in hw13.clear_studies(np.random.default_rng(seed)):
            t = Trial(**case)
            errors = t._y_new[:, None] - hw13.predictions(t, slice(None), t.X_new, "")
            shares = np.mean(errors**2, axis=0) / np.mean((t._y_new - t.y.mean()) ** 2)
            assert shares[0] == pytest.approx(1) and shares[1:].max() < 0.2
