"""The lasso's gap is about the returned coefficients, on the problem and lam that were posed."""

import itertools
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

import lassokit as lk
from tests.problems import scales

FORMS = [np.asarray, sp.csc_array]


class Posed:
    """An elastic net of a few columns, solved by trying every pattern of signs."""

    def __init__(self, X, y, lam, alpha=1.0, **options):
        self.X, self.y, self.options = X, y, options
        self.centred = options.get("fit_intercept", True)
        unit = scales(X, None, options.get("standardize", True), self.centred)
        weights = options.get("penalty_weights", 1.0)
        self.l1, self.l2 = lam * alpha * weights * unit, lam * (1 - alpha) * weights * unit**2
        self.null_loss = np.mean((y - self.centred * y.mean()) ** 2) / 2

    def objective(self, coef, intercept=None):
        residual = self.y - self.X.astype(np.longdouble) @ coef
        residual -= self.centred * residual.mean() if intercept is None else intercept
        return float(np.mean(residual**2) / 2 + self.l1 @ abs(coef) + self.l2 @ coef**2 / 2)

    def least(self):
        N, p = self.X.shape
        A = np.vstack([self.X - self.centred * self.X.mean(axis=0), np.diag(np.sqrt(N * self.l2))])
        b = np.r_[self.y - self.centred * self.y.mean(), np.zeros(p)]
        least = self.null_loss
        for signs in itertools.product(
            [0, 1] if self.options.get("positive") else [0, 1, -1], repeat=p
        ):
            S, coef = np.flatnonzero(signs), np.zeros(p)
            Q, R = np.linalg.qr(A[:, S])
            if len(S) and R.diagonal().all():
                inverse = np.linalg.inv(R)
                coef[S] = inverse @ (b @ Q - N * (self.l1 * signs)[S] @ inverse)
                if (np.sign(coef) == signs).all():
                    least = min(least, self.objective(coef))
        return least

    def check(self, fit):
        value = self.objective(fit.coef, fit.intercept)
        assert (value - self.least()) / self.null_loss <= fit.gap + 1e-10
        assert abs(fit.objective - value) / self.null_loss <= max(1e-9, fit.gap)


def unequal_scales(seed, N):
    rng = np.random.default_rng(seed)
    Z = rng.standard_normal((N, 4)) + rng.standard_normal((N, 1))
    y = Z @ rng.choice([-1, 0, 1, 2], 4) + rng.standard_normal(N)
    X = Z * 10.0 ** rng.choice([-8, -3, 0, 0, 4, 9, 13, 18], 4)
    X[:, 0] = 1.7e18 + 1e16 * Z[:, 0]  # nanoseconds since 1970
    options = {name: bool(rng.integers(2)) for name in ("standardize", "fit_intercept", "positive")}
    options["penalty_weights"] = rng.choice([0, 1, 1, 1, 2], 4)
    return X, y, rng.choice([0, 1e-12, 1e-6, 0.01, 0.3]), rng.choice([1, 1, 0.5]), options


def check_unequal_scales(seed):
    X, y, lam, alpha, options = unequal_scales(seed, N=(30, 250)[seed % 2])
    posed = Posed(X, y, lam, alpha, **options)
    for form in FORMS[: 1 + (lam > 0 or options["positive"])]:
        path = lk.elastic_net_path(form(X), y, alpha, [lam, 1.0], **options)
        for fit in lk.elastic_net(form(X), y, lam, alpha, **options), path._fit(0):
            assert fit.converged
            posed.check(fit)
        report = lk.optimality_report(X, y, fit.coef, lam, alpha=alpha, **options)
        assert report.optimal
    wrong = fit.coef * [1, 0, 1, 0]
    report = lk.optimality_report(X, y, wrong, lam, alpha=alpha, **options)
    assert (posed.objective(wrong) - posed.least()) / posed.null_loss <= report.gap + 1e-10


@pytest.mark.parametrize("seed", range(24))
def test_columns_on_any_scale_get_the_right_answer(seed):
    check_unequal_scales(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24, 600))
def test_columns_on_any_scale_get_the_right_answer_on_many_seeds(seed):
    check_unequal_scales(seed)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("distance", [1e-3, 1e-5, 1e-7, 1e-9, 1e-11])
@pytest.mark.parametrize("weights", [[1, 1, 1], [0, 1, 1], [0, 0, 1]])
def test_nearly_equal_columns_get_the_right_answer_or_a_warning(form, distance, weights):
    """y depends on their difference, which a Gram matrix or a rank cut would lose."""
    Z = np.random.default_rng(0).standard_normal((300, 4))
    X, y = np.c_[Z[:, 0], Z[:, 0] + distance * Z[:, 1], Z[:, 2]], Z.sum(axis=1)
    lam, options = max(distance / 10, 1e-10), {"penalty_weights": np.array(weights)}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = lk.lasso_path(form(X), y, [lam], max_iter=500, **options)._fit(0)
    assert [w.category for w in caught] == [lk.ConvergenceWarning] * (not fit.converged)
    assert fit.converged or distance < 1e-5
    Posed(X, y, lam, **options).check(fit)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("max_iter", [1, 2, 5, 7, 12, 20, 40, 100])
def test_sweeps_that_run_out_on_the_way_report_the_lam_that_was_asked_for(form, max_iter):
    rng = np.random.default_rng(max_iter)
    X = rng.standard_normal((40, 1)) + 0.05 * rng.standard_normal((40, 4))
    y = X[:, 0] - X[:, 1] + 0.01 * rng.standard_normal(40)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = lk.lasso(form(X), y, 1e-7, tol=1e-3, max_iter=max_iter)
    posed = Posed(X, y, 1e-7)
    posed.check(fit)
    assert fit.objective == pytest.approx(posed.objective(fit.coef))
    assert len(caught) == (not fit.converged) and fit.n_iter <= max_iter


@pytest.mark.bounds
@pytest.mark.parametrize("N", [25, 400])
@pytest.mark.parametrize(
    "options",
    [{}, {"positive": True}, {"standardize": False}, {"fit_intercept": False}, {"alpha": 0.9}],
)
def test_sparse_converges_on_dummies_and_powers_as_dense_does(N, options):
    rng = np.random.default_rng(0)
    dummies = np.hstack([np.eye(k)[rng.integers(k, size=N)] for k in (5, 30)])
    size, year = rng.uniform(1, 9, N), rng.integers(1990, 2025, N)
    X = np.c_[dummies, size[:, None] ** np.arange(1, 5), year, year**2]
    y = dummies[:, 1] + np.cos(size) + ((year - 2005) / 10) ** 2 + 0.3 * rng.standard_normal(N)
    options = {"alpha": 1.0, "lams": np.geomspace(1, 1e-6, 20)} | options
    sparse, dense = (lk.elastic_net_path(A, y, **options) for A in (sp.csr_array(X), X))
    assert sparse.converged.all() and dense.converged.all()
    assert_allclose(sparse.objectives, dense.objectives, rtol=0, atol=1e-8 * np.mean(y**2))
