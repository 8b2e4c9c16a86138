"""Columns on scales from 1e-8 to 1e18, against problems that are the same but well scaled."""

import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import lassokit as lk
from lassokit.core.scales import column_rank, graded_svd, null_basis

SECOND_DIFFERENCES = np.diff(np.eye(6), 2, axis=0)
GROUPS = [0, 0, 1, 1, 1, 2]
PATHS = {
    "ridge": lk.ridge_path,
    "lars": lk.lars_path,
    "fused": lk.fused_lasso_path,
    "sparse fused": partial(lk.fused_lasso_path, lam_l1=0.05),
    "fused ridge": lk.fused_ridge_path,
    "generalized": partial(lk.generalized_lasso_path, D=SECOND_DIFFERENCES),
    "group": partial(lk.group_lasso_path, groups=GROUPS),
    "sparse group": partial(lk.group_lasso_path, groups=GROUPS, alpha=0.5),
    "bridge": partial(lk.bridge_path, q=1.5),
    "mcp": lk.mcp_path,
    "scad": lk.scad_path,
    "l0": lk.l0_regression_path,
}


def with_timestamp(per_second, seed=0, N=80):
    """Five ordinary columns, and a year of timestamps in the third place."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(N, 6))
    y = X @ [2, -1, 0, 0.5, 0, 1] + rng.normal(size=N)
    days = rng.uniform(0, 365, N)
    X[:, 2] = per_second * (1.7e9 + 86400 * days)
    return X, y + days / 200


@pytest.mark.parametrize("shape", [(40, 6), (60, 40), (20, 45)])
@pytest.mark.parametrize("seed", range(3))
def test_graded_svd_keeps_every_column_and_every_direction(shape, seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=shape) * 10 ** rng.uniform(-8, 18, shape[1])
    X[:, 0] = 1e18 * rng.normal(size=shape[0])
    X[:, 1], X[:, 2] = 3 * X[:, 0], 0.0
    U, d, V = graded_svd(X)
    assert len(d) == column_rank(X) == min(shape[0], shape[1] - 2)
    assert (np.linalg.norm(U * d @ V.T - X, axis=0) <= 1e-12 * np.linalg.norm(X, axis=0)).all()
    Z = null_basis(X)
    assert Z.shape[1] == shape[1] - len(d)
    assert (np.linalg.norm(X @ Z, axis=0) <= 1e-12 * np.linalg.norm(X, axis=0) @ abs(Z)).all()


@pytest.mark.parametrize("per_second", [1e3, 1e6, 1e9])
def test_ridge_and_its_degrees_of_freedom_beside_a_timestamp(per_second):
    X, y = with_timestamp(per_second)
    spreads = X.std(axis=0)
    Z = (X - X.mean(axis=0)) / spreads
    for lam in 0, 30:
        inverse = np.linalg.inv(Z.T @ Z + np.diag(lam / spreads**2))
        fit = lk.ridge(X, y, lam, standardize=False)
        assert fit.coef * spreads == pytest.approx(inverse @ Z.T @ y, rel=1e-9)
        df = lk.ridge_df(X, lam, standardize=False)
        assert df == pytest.approx(np.trace(inverse @ Z.T @ Z))
    risk = lk.ridge_risk(X, 1 / spreads, 30, noise_sd=1, standardize=False)
    assert risk.bias * spreads == pytest.approx(inverse @ Z.T @ Z.sum(axis=1) - 1, abs=1e-9)


def test_a_direction_that_the_svd_loses_shows_in_the_gap(monkeypatch):
    from lassokit.core.reduce import thin_svd

    X, y = with_timestamp(1e9)
    for function, module in (lk.ridge, "ridge"), (lk.fused_ridge, "fused.ridge"):
        monkeypatch.setattr(f"lassokit.regression.{module}.graded_svd", thin_svd)
        with pytest.warns(lk.ConvergenceWarning):
            function(np.column_stack([X, X[::-1, 2]]), y, 1.0, standardize=False)


@pytest.mark.parametrize("name", PATHS)
def test_a_huge_column_acts_the_same_whatever_its_unit(name):
    """Its coefficient is too small for any penalty to notice, in milliseconds as in nanoseconds."""
    fits = []
    for per_second in 1e3, 1e9:
        X, y = with_timestamp(per_second)
        options = {} if name == "lars" else {"lams": [0.1]}
        fit = PATHS[name](X, y, standardize=False, **options).at(0.1)
        assert fit.converged and abs(fit.coef[0]) > 1
        fits.append(fit.predict(X))
    assert fits[0] == pytest.approx(fits[1], abs=1e-5)


@pytest.mark.parametrize("name", PATHS)
def test_default_paths_beside_a_timestamp_converge_and_go_somewhere(name):
    X, y = with_timestamp(1e9)
    path = PATHS[name](X, y, standardize=False, **({} if name == "lars" else {"n_lams": 6}))
    losses = np.mean((y[:, None] - path.predict(X)) ** 2, axis=0)
    assert path.converged.all() and (np.diff(losses) <= 1e-6).all() and losses[-1] < losses[0]


@pytest.mark.parametrize("name", ["lars", "fused", "generalized", "group", "fused ridge"])
def test_degrees_of_freedom_count_the_columns_beside_a_timestamp(name):
    X, y = with_timestamp(1e9)
    path = PATHS[name](X, y, standardize=False, **({} if name == "lars" else {"lams": [1e-7]}))
    assert lk.degrees_of_freedom(path)[-1] == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_best_subset_and_local_minima_on_any_scales(seed):
    rng = np.random.default_rng(seed)
    Z = rng.normal(size=(30, 6)) + rng.normal(size=(30, 1))
    Z = (Z - Z.mean(axis=0)) / Z.std(axis=0)
    y, scales = Z @ rng.normal(size=6) + rng.normal(size=30), 10 ** rng.uniform(-8, 18, 6)
    y -= y.mean()
    rss = [np.linalg.lstsq(Z[:, S], y)[1][0] for S in itertools.combinations(range(6), 3)]
    fit = lk.best_subset(Z * scales, y, 3, standardize=False)
    assert fit.objective == pytest.approx(min(rss) / 60)

    # No one coefficient can improve a local minimum of MCP: try moving each over a grid.
    lam, gamma = 0.2 * np.median(scales), 3.0

    def objective(coef):
        size = np.minimum(abs(coef), gamma * lam)
        return np.mean((y - Z * scales @ coef) ** 2) / 2 + np.sum(lam * size - size**2 / 2 / gamma)

    fit = lk.mcp(Z * scales, y, lam, gamma=gamma, standardize=False)
    assert fit.objective == pytest.approx(objective(fit.coef))
    for j, move in itertools.product(range(6), [-1, -0.1, -1e-3, 1e-3, 0.1, 1]):
        assert objective(fit.coef + move * np.eye(6)[j] / scales) > fit.objective - 1e-10


@pytest.mark.parametrize("ratio", [1e-6, 1e-9, 1e-11])
def test_best_subset_finds_a_duration_between_two_timestamps(ratio):
    rng = np.random.default_rng(0)
    start, duration, other = rng.normal(size=(3, 50))
    X, y = np.column_stack([start, other, start + ratio * duration]), duration + 0.3 * other
    assert lk.best_subset(X, y, 2, tol=1e-3).support.tolist() == [0, 2]


@pytest.mark.parametrize("offset", [0, 2000, 1e5])
@pytest.mark.parametrize("N", [30, 3000])
def test_a_total_beside_its_parts_is_collinear_though_it_was_rounded(offset, N):
    rng = np.random.default_rng(0)
    parts = rng.normal(size=(N, 3)) + np.array([offset, 0, 0])
    X, y = np.column_stack([parts, parts.sum(axis=1)]), parts[:, 1] + rng.normal(size=N)
    expected = lk.least_squares(parts, y).predict(parts)
    for fit in lk.least_squares(X, y), lk.lars_path(X, y).at(0), lk.best_subset(X, y, 4):
        assert abs(fit.coef).max() < 5 and fit.predict(X) == pytest.approx(expected, abs=1e-7)


def test_an_intercept_that_cannot_hold_its_digits_is_not_certified():
    x = np.random.default_rng(0).normal(size=(50, 1))
    assert lk.ridge(x + 1e10, x[:, 0], 1).converged
    with pytest.warns(lk.ConvergenceWarning):
        lk.ridge(x + 1e14, x[:, 0], 1)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("offset", [0, 2000])
def test_lars_ends_at_an_exact_fit_when_p_exceeds_n(seed, offset):
    rng = np.random.default_rng(seed)
    X = offset + rng.normal(size=(20, 40))
    y = X[:, 0] - offset + rng.normal(size=20)
    path = lk.lars_path(X, y, fit_intercept=False)
    assert path.n_nonzero.max() == 20 and (np.diff(path.lams) < 0).all()
    assert path.lams[-1] == 0 and path.lams[-2] > 1e-11
    assert X @ path.coefs[-1] == pytest.approx(y, abs=1e-8)
    half = lk.constrained_lasso(X, y, s=0.5, fit_intercept=False)
    assert abs(half.coef) @ np.sqrt(np.mean(X**2, axis=0)) == pytest.approx(path.l1_norms[-1] / 2)


@pytest.mark.parametrize("scale", [1.0, 1e13])
def test_the_table_of_knots_has_its_decimal_points_in_line(scale):
    data = lk.datasets.load_diabetes()
    X = data.X * np.r_[scale, np.ones(9)]
    rows = repr(lk.lars_path(X, data.y, standardize=scale == 1)).splitlines()[2:-1]
    assert len({row.index(".") for row in rows}) == 1


def test_labelled_options_are_matched_by_name():
    X, y = with_timestamp(1e-7)
    frame, shuffled = pd.DataFrame(X, columns=list("abcdef")), list("fcadbe")
    groups = pd.Series(list("uuvvvw"), frame.columns)
    weights = pd.Series([1, 2, 3, 0, 1, 2.0], frame.columns)
    D, mask = pd.DataFrame(SECOND_DIFFERENCES, columns=frame.columns), weights > 1
    for solve, labelled in [
        (lambda g: lk.group_lasso(frame, y, g, 0.5), groups),
        (lambda g: lk.group_lasso(frame, y, g, 0.5, group_weights=[1, 2, 3]), groups),
        (lambda w: lk.group_lasso(frame, y, groups, 0.5, penalty_weights=w), weights),
        (lambda w: lk.ridge(frame, y, 50, penalty_weights=w), weights),
        (lambda w: lk.constrained_lasso(frame, y, 1, penalty_weights=w), weights),
        (lambda w: lk.mcp(frame, y, 0.5, penalty_weights=w), weights),
        (lambda m: lk.least_squares(frame, y, support=m), mask),
        (lambda D: lk.generalized_lasso(frame, y, D, 0.5), D),
    ]:
        assert solve(labelled[shuffled]).coef == pytest.approx(solve(labelled.to_numpy()).coef)


def test_denoisers_warn_when_two_series_are_in_different_orders():
    y = pd.Series([1.0, 4, 2, 8])
    for call in (
        partial(lk.tv_denoise, y, 1, sample_weight=y[::-1]),
        partial(lk.trend_filter, y, 1, x=y.sort_values()),
        partial(lk.psnr, y, y[::-1]),
    ):
        with pytest.warns(UserWarning, match="different orders"):
            call()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.int16])
@pytest.mark.parametrize("shape", [(12,), (12, 1), (3, 4)])
def test_psnr_reads_integers_as_the_denoiser_does(dtype, shape):
    y = (20 * np.arange(12)).astype(dtype).reshape(shape)
    peak = np.iinfo(dtype).max - np.iinfo(dtype).min
    for options in {}, {"peak": peak}:
        assert lk.psnr(y, lk.tv_denoise(y, 0).estimate, **options) == np.inf
        assert lk.psnr(y, y + dtype(3), **options) == pytest.approx(20 * np.log10(peak / 3))
    assert lk.psnr(y + 3.0, y, peak=peak) == pytest.approx(20 * np.log10(peak / 3))


def test_fits_in_threads_leave_no_global_state_changed():
    X, y = with_timestamp(1e-7)
    calls = [partial(path, X, y, n_lams=3) for name, path in PATHS.items() if name != "lars"]
    calls += [partial(lk.lars_path, X, y), partial(lk.trend_filter, y, 1)]
    calls += [partial(lk.tv_denoise, X, 0.1)]

    def state():
        random = np.random.get_state()[1].tolist()  # noqa: NPY002
        return list(warnings.filters), threadpool_info(), np.geterr(), random

    for call in calls:  # a library's first import may add filters of its own
        call()
    before = state()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda call: call(), calls * 2))
    assert state() == before
