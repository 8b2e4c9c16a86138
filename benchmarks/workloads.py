"""The benchmark problems, and the measures of accuracy that every solver is held to.

The measures share no code with the package.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import expit, xlogy

import lassokit as lk


@dataclass
class Workload:
    """``kind`` selects the solvers. A regression has a standardized X, and a path's ``lams``."""

    kind: str
    y: np.ndarray
    X: Any = None
    lams: Any = None
    options: dict = field(default_factory=dict)


def design(N, p, rho, rng, structure="equal"):
    Z = rng.standard_normal((N, p))
    if structure == "autoregressive":
        for j in range(1, p):
            Z[:, j] = rho * Z[:, j - 1] + np.sqrt(1 - rho**2) * Z[:, j]
    else:
        block = np.arange(p) // (20 if structure == "blocks" else p)
        Z = np.sqrt(1 - rho) * Z + np.sqrt(rho) * rng.standard_normal((N, block[-1] + 1))[:, block]
    if structure == "duplicates":
        Z[:, 1::2] = Z[:, :-1:2]
    return standardized(Z)


def standardized(A):
    return (A - A.mean(axis=0)) / A.std(axis=0)


def signal_of(X, decay=10):
    j = np.arange(X.shape[1])
    return X @ ((-1.0) ** j * np.exp(-j / decay))


def response(X, rng, decay=10):
    signal = signal_of(X, decay)
    return standardized(signal + signal.std() / 3 * rng.standard_normal(len(signal)))


def grid(top, X):
    return top * np.geomspace(1, 1e-2 if X.shape[1] > X.shape[0] else 1e-3, 100)


def path_on(X, y, alpha=1.0, kind="path"):
    return Workload(kind, y, X, grid(abs(y @ X).max() / len(y) / alpha, X), {"alpha": alpha})


def dense(N, p, rho, *, alpha=1.0, structure="equal", decay=10, kind="path"):
    rng = np.random.default_rng(0)
    X = design(N, p, rho, rng, structure)
    return path_on(X, response(X, rng, decay), alpha, kind)


def real(data, y):
    return path_on(standardized(data.X), standardized(y.astype(float)))


def sparse_design(N, p, density, rng):
    X = sp.random_array((N, p), density=density, format="csc", rng=rng)
    X.data = rng.standard_normal(X.nnz)
    spread = np.sqrt(X.power(2).mean(axis=0) - X.mean(axis=0) ** 2)
    X.data /= np.repeat(spread, np.diff(X.indptr))
    return X


def sparse(N, p, density):
    rng = np.random.default_rng(0)
    X = sparse_design(N, p, density, rng)
    return path_on(X, response(X, rng, 100))


def group():
    w = dense(500, 2000, 0.2)
    top = np.linalg.norm((w.y @ w.X).reshape(-1, 5), axis=1).max() / 500 / np.sqrt(5)
    return Workload("group", w.y, w.X, grid(top, w.X))


def logistic(N, p, rho, structure="equal"):
    rng = np.random.default_rng(0)
    X = design(N, p, rho, rng, structure)
    y = (rng.random(N) < expit(signal_of(X))).astype(float)
    return Workload("logistic", y, X, grid(abs((y - y.mean()) @ X).max() / N, X))


def steps(n):
    rng = np.random.default_rng(0)
    y = np.repeat(3 * rng.standard_normal(n // 1000), 1000) + rng.standard_normal(n)
    return Workload("signal", y, lams=1.0)


def image(size, lam, threads=1):
    noise = 0.1 * np.random.default_rng(0).standard_normal((size, size))
    return Workload("image", lk.datasets.load_camera(size) + noise, None, lam, {"n_jobs": threads})


def fused():
    rng = np.random.default_rng(0)
    X = design(1000, 200, 0.7, rng)
    y = X @ np.repeat([0, 1, 0, -1, 0, 2, 0, -0.5], 25) + rng.standard_normal(1000)
    return Workload("fused", y - y.mean(), X, 0.05, {"lam_l1": 0.01})


def trend(n):
    rng = np.random.default_rng(0)
    corners = np.interp(np.arange(n), np.linspace(0, n, 21), 5 * rng.standard_normal(21))
    return Workload("trend", corners + rng.standard_normal(n), lams=100.0)


def _khan():
    data = lk.datasets.load_khan()
    return real(data, data.y == 2)


def _meat():
    data = lk.datasets.load_meat_spectra()
    return real(data, data.y)


class Row(NamedTuple):
    """How to make a workload, and how many times faster we aim to be."""

    make: Callable[[], Workload]
    target: float | None = None  # than the fastest peer, at matched accuracy
    default_target: float | None = None  # than glmnet or adelie, each side at its default


_ROWS = {
    "Lasso 97 × 8, ρ 0.3": (lambda: dense(97, 8, 0.3), 2, 2.6),
    "Lasso 5000 × 100, ρ 0.5": (lambda: dense(5000, 100, 0.5), 2, 2.6),
    "Lasso 1000 × 200, ρ 0.7": (lambda: dense(1000, 200, 0.7), 4, 2.6),
    "Lasso 100 × 5000, ρ 0.5": (lambda: dense(100, 5000, 0.5), 3, 2.6),
    "Lasso 200 × 20000, ρ 0": (lambda: dense(200, 20000, 0), 8, 2.6),
    "Lasso 2000 × 1000, ρ 0": (lambda: dense(2000, 1000, 0), None, 2.5),
    "Lasso 1000 × 5000, ρ 0": (lambda: dense(1000, 5000, 0), None, 2.5),
    "Elastic net α 0.5, 100 × 5000, ρ 0.5": (lambda: dense(100, 5000, 0.5, alpha=0.5), 3, 2.6),
    "Sparse lasso 10000 × 50000, density 0.001": (lambda: sparse(10000, 50000, 0.001), 5, 1.5),
    "10-fold lasso 500 × 2000, ρ 0.2": (lambda: dense(500, 2000, 0.2, kind="folds"), 5, 2.5),
    "Group lasso 500 × 2000, ρ 0.2, groups of 5": (group, 10, 0.7),
    "Logistic 500 × 2000, ρ 0.2": (lambda: logistic(500, 2000, 0.2), 8, 1),
    "Logistic 5000 × 100, ρ 0.5": (lambda: logistic(5000, 100, 0.5), None, 1),
    "Logistic 200 × 2000, autoregressive 0.9": (
        lambda: logistic(200, 2000, 0.9, "autoregressive"),
        None,
        1,
    ),
    "1-D TV, 10⁶ noisy steps": (lambda: steps(10**6), 0.85),
    "2-D TV 256², λ 0.07": (lambda: image(256, 0.07), 1),
    "2-D TV 256², λ 0.07, ours on two threads": (lambda: image(256, 0.07, 2), 1.6),
    "2-D TV 512², λ 0.20": (lambda: image(512, 0.2), 1),
    "2-D TV 512², λ 0.20, ours on two threads": (lambda: image(512, 0.2, 2), 1.6),
    "Sparse fused regression 1000 × 200": (fused, 5),
    "Linear trend filter, 10⁴ points": (lambda: trend(10**4), 2),
    "Lasso, gene expression 83 × 2308": (_khan, None),
    "Lasso, meat spectra 215 × 100": (_meat, None),
    "Lasso 200 × 2000, autoregressive 0.9": (
        lambda: dense(200, 2000, 0.9, structure="autoregressive"),
        None,
    ),
    "Lasso 200 × 2000, blocks 0.8": (lambda: dense(200, 2000, 0.8, structure="blocks"), None),
    "Lasso 200 × 2000, duplicate columns": (
        lambda: dense(200, 2000, 0.3, structure="duplicates"),
        None,
    ),
    "Lasso 200 × 2000, dense coefficients": (lambda: dense(200, 2000, 0.3, decay=1e9), None),
}
WORKLOADS = {name: Row(*row) for name, row in _ROWS.items()}


def path_gap(w, coefs):
    """The worst duality gap of a lasso, elastic-net or group path, over the objective at 0."""
    N, alpha = len(w.y), w.options.get("alpha", 1.0)
    R = w.y[:, None] - w.X @ coefs.T
    R -= R.mean(axis=0)
    pulls, loss = (w.X.T @ R).T / N, (R**2).sum(axis=0) / (2 * N)
    if w.kind == "group":
        sizes = np.sqrt(5) * np.linalg.norm(coefs.reshape(len(coefs), -1, 5), axis=2)
        pulls = np.linalg.norm(pulls.reshape(len(coefs), -1, 5), axis=2) / np.sqrt(5)
    else:
        sizes, pulls = abs(coefs), abs(pulls)
    l1, l2 = w.lams * alpha, w.lams * (1 - alpha)
    primal = loss + l1 * sizes.sum(axis=1) + l2 * (sizes**2).sum(axis=1) / 2
    s = np.minimum(1, l1 / pulls.max(axis=1))
    dual = s * (w.y @ R) / N - s**2 * loss
    if alpha < 1:
        excess = (np.maximum(pulls - l1[:, None], 0) ** 2).sum(axis=1) / (2 * l2)
        dual = np.maximum(dual, w.y @ R / N - loss - excess)
    return np.max(primal - dual) / (w.y.var() / 2)


def logistic_gap(w, coefs):
    """As `path_gap`. Every solver is given the best intercept for its coefficients."""
    y, eta = w.y[:, None], w.X @ coefs.T
    for _ in range(30):
        mu = expit(eta)
        eta += np.clip((y - mu).sum(axis=0) / (mu * (1 - mu)).sum(axis=0), -1, 1)
    R = y - expit(eta)
    primal = (np.logaddexp(0, eta) - y * eta).mean(axis=0) + w.lams * abs(coefs).sum(axis=1)
    q = y - R * np.minimum(1, w.lams * len(y) / abs(w.X.T @ R).max(axis=0))
    dual = -(xlogy(q, q) + xlogy(1 - q, 1 - q)).mean(axis=0)
    mean = w.y.mean()
    return np.max(primal - dual) / -(xlogy(mean, mean) + xlogy(1 - mean, 1 - mean))


def objective(w, b):
    """For the problems that are compared by objective."""
    if w.kind == "fused":
        penalty = w.lams * abs(np.diff(b)).sum() + w.options["lam_l1"] * abs(b).sum()
        return np.mean((w.y - w.X @ b) ** 2) / 2 + penalty
    order = 2 if w.kind == "trend" else 1
    penalty = sum(abs(np.diff(b, order, axis)).sum() for axis in range(b.ndim))
    return np.sum((w.y - b) ** 2) / 2 + w.lams * penalty
