"""Correlated columns of unequal scales and offsets, for the tests and the benchmark."""

import numpy as np

import lassokit as lk


def design(N, p, correlation=0.5, structure="autoregressive", seed=0):
    X = lk.datasets.make_regression(
        N, np.zeros(p), correlation=correlation, structure=structure, seed=seed
    ).X
    return (X + 3) * np.random.default_rng(seed).permutation(np.geomspace(0.01, 100, p))


def response(X, k, size, rng):
    """y with σ = 1, and its coefficients: k of ±size per standard deviation, placed at random."""
    coef = np.zeros(X.shape[1])
    coef[rng.choice(len(coef), k, replace=False)] = size * rng.choice([-1, 1], k)
    coef /= X.std(axis=0)
    return 5 + X @ coef + rng.standard_normal(len(X)), coef
