"""The promises, by seeded simulation. `make test-inference` runs the large size and prints it.

A rate must lie within three standard errors of its promise. The errors are taken over samples,
since the intervals of one sample are not independent.
"""

import numpy as np
import pytest
from scipy import stats

import lassokit as lk
from tests.inference.designs import design, response

each_size = pytest.mark.parametrize(
    "scale", [pytest.param(1, id="small"), pytest.param(20, id="large", marks=pytest.mark.slow)]
)


def rate(name, counts, totals=None):
    """Σ counts / Σ totals over the samples, with its standard error."""
    counts = np.array(counts, float)
    totals = np.ones(len(counts)) if totals is None else np.array(totals)
    value = counts.sum() / totals.sum()
    error = np.linalg.norm(counts - value * totals) / totals.sum()
    print(f"\n{name}: {value:.3f} ± {error:.3f}, from {len(counts)} samples", end="")
    return value, error


@each_size
@pytest.mark.parametrize(("N", "p", "noise_sd"), [(60, 20, 1), (50, 100, 1), (100, 20, None)])
def test_selective_intervals_cover_where_refitted_ones_do_not(scale, N, p, noise_sd):
    X, rng, counts = design(N, p), np.random.default_rng(1), []
    for _ in range(150 * scale):
        y, coef = response(X, 2, 0.15, rng)
        result = lk.selective_intervals(X, y, 1.8 / np.sqrt(N), noise_sd=noise_sd, level=0.9)
        etas = np.linalg.pinv((X - X.mean(axis=0))[:, result.support])
        target = etas @ X @ coef
        refitted = abs(etas @ y - target) <= stats.norm.ppf(0.95) * np.linalg.norm(etas, axis=1)
        selective = (result.lower <= target) & (target <= result.upper)
        counts.append((selective.sum(), refitted.sum(), len(target)))
    selective, refitted, totals = np.transpose(counts)
    coverage, error = rate(f"{N} x {p}, selective 90%", selective, totals)
    assert abs(coverage - 0.9) < 3 * error
    assert rate("refitted 90%", refitted, totals)[0] < 0.7


@each_size
def test_selective_p_values_of_pure_noise_are_uniform(scale):
    X, rng, p_values = design(40, 60), np.random.default_rng(100), []
    for _ in range(200 * scale):
        result = lk.selective_intervals(X, rng.standard_normal(40), 0.25, noise_sd=1)
        p_values += result.p_values[:1].tolist()  # one from each sample, so they are independent
    rate("null p-values under 0.05", np.less(p_values, 0.05))
    assert len(p_values) > 150 * scale and stats.kstest(p_values, "uniform").pvalue > 0.01


@each_size
@pytest.mark.parametrize("structure", ["autoregressive", "equal"])
def test_debiased_intervals_cover_when_p_exceeds_N(scale, structure):
    N, p = (50, 60) if scale == 1 else (100, 150)
    rng, zero, nonzero = np.random.default_rng(3), [], []
    for seed in range(6 if scale == 1 else 50):
        X = design(N, p, structure=structure, seed=seed)
        y, coef = response(X, 4, 1, rng)
        result = lk.debiased_lasso(X, y)
        covers = (result.lower <= coef) & (coef <= result.upper)
        zero.append(covers[coef == 0].mean())
        nonzero.append(covers[coef != 0].mean())
        assert np.median((result.upper - result.lower) * X.std(axis=0)) < 2
    # The promise is only asymptotic, so the coverage may fall a little short.
    for name, covered, least in ("zero", zero, 0.93), ("nonzero", nonzero, 0.9):
        coverage, error = rate(f"{structure}, debiased 95%, {name} coefficients", covered)
        assert least - 3 * error < coverage <= 1


@each_size
@pytest.mark.parametrize(("N", "structure"), [(81, "autoregressive"), (200, "equal")])
def test_knockoffs_hold_the_false_discovery_rate_and_have_power(scale, N, structure):
    X, rng, false, found = design(N, 40, structure=structure), np.random.default_rng(4), [], []
    for seed in range(50 * scale):
        y, coef = response(X, 10, 6 / np.sqrt(N), rng)
        support = lk.knockoff_filter(X, y, fdr=0.2, seed=seed).support
        false.append(np.sum(coef[support] == 0) / max(len(support), 1))
        found.append(np.count_nonzero(coef[support]) / 10)
    fdr, error = rate(f"{N} x 40, {structure}, FDR at 0.2", false)
    assert fdr < 0.2 + 3 * error
    assert rate("power", found)[0] > 0.5


@each_size
def test_stability_selection_keeps_its_bound_and_has_power(scale):
    rng, false, found = np.random.default_rng(5), [], []
    for seed in range(5 * scale):
        X = design(100, 120, seed=seed)
        y, coef = response(X, 3, 0.8, rng)
        result = lk.stability_selection(X, y, n_selected=7, n_splits=10 if scale == 1 else 50)
        false.append(np.sum(coef[result.support] == 0))
        found.append(np.count_nonzero(coef[result.support]) / 3)
    assert rate(f"false selections, bound {result.false_bound:.2f}", false)[0] < result.false_bound
    assert rate("power", found)[0] > 0.8
