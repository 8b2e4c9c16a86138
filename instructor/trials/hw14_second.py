"""A second batch of answers to homework 14, written by a model from the students' text alone."""

import numpy as np
from scipy.optimize import linprog, minimize_scalar


def _levels(X, noise, ddof=0):
    Z = (X - X.mean(axis=0)) / X.std(axis=0, ddof=ddof)
    return np.abs(noise @ Z).max(axis=1) / len(X)


def noise_lam__right_1(X, noise, misses):
    return np.sort(_levels(X, noise))[-1 - misses]


def noise_lam__right_2(X, noise, misses):
    tops = [max(abs(np.corrcoef(x, row)[0, 1]) * row.std() for x in X.T) for row in noise]
    return min(t for t in tops if sum(s > t for s in tops) <= misses)


def noise_lam__wrong_1(X, noise, misses):
    """Indexes with -misses, which is off by one and wraps round at 0.

    Told: index is one too high
    """
    return np.sort(_levels(X, noise))[-misses]


def noise_lam__wrong_2(X, noise, misses):
    """Interpolates with np.quantile.

    Told: A quantile interpolates
    """
    return np.quantile(_levels(X, noise), 1 - misses / len(noise))


def noise_lam__wrong_3(X, noise, misses):
    """Standardizes with N - 1.

    Told: N − 1 stands for N
    """
    return np.sort(_levels(X, noise, 1))[-1 - misses]


def noise_lam__wrong_4(X, noise, misses):
    """Takes the absolute value after the maximum.

    Told: Take sizes before the maximum
    """
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    return np.sort(np.abs((noise @ Z).max(axis=1)))[-1 - misses] / len(X)


def noise_lam__wrong_5(X, noise, misses):
    """Divides by the standard deviation of the whole matrix, without axis=0.

    Told: one number for the whole of X
    """
    Z = (X - X.mean(axis=0)) / X.std()
    return np.sort(np.abs(noise @ Z).max(axis=1))[-1 - misses] / len(X)


def error_bounds__right_1(lam, level, k, gamma):
    L = (lam + level) / (lam - level)
    l2 = 2 * (lam + level) * np.sqrt(k) / gamma
    return L, l2, (1 + L) * np.sqrt(k) * l2


def error_bounds__right_2(lam, level, k, gamma):
    r = level / lam
    return [
        2 / (1 - r) - 1,
        2 * lam * (1 + r) * k**0.5 / gamma,
        4 * lam * k * (1 + r) / (1 - r) / gamma,
    ]


def error_bounds__wrong_1(lam, level, k, gamma):
    """Puts the new L in place of the 3 in the chapter's bound.

    Told: L does not replace it
    """
    L = (lam + level) / (lam - level)
    l2 = L * lam * np.sqrt(k) / gamma
    return L, l2, (1 + L) * np.sqrt(k) * l2


def error_bounds__wrong_2(lam, level, k, gamma):
    """Keeps the 4 of the old cone in the l1 bound.

    Told: uses the chapter's cone
    """
    l2 = 2 * (lam + level) * np.sqrt(k) / gamma
    return (lam + level) / (lam - level), l2, 4 * np.sqrt(k) * l2


def error_bounds__wrong_3(lam, level, k, gamma):
    """Replaces the noise's lam by level, and not by twice level.

    Told: `level` replaces all of it
    """
    L = (2 * lam + level) / (2 * lam - level)
    l2 = (2 * lam + level) * np.sqrt(k) / gamma
    return L, l2, (1 + L) * np.sqrt(k) * l2


def error_bounds__wrong_4(lam, level, k, gamma):
    """Bounds only the part of the l1 norm that is off the support.

    Told: only the error off the support
    """
    L = (lam + level) / (lam - level)
    l2 = 2 * (lam + level) * np.sqrt(k) / gamma
    return L, l2, L * np.sqrt(k) * l2


def error_bounds__wrong_5(lam, level, k, gamma):
    """Replaces every lam by twice level, the penalty's too.

    Told: L = 3 holds for
    """
    return 3, 6 * level * np.sqrt(k) / gamma, 24 * level * k / gamma


def _ratio(G, d):
    d = np.asarray(d, float)
    return d @ G @ d / (d @ d)


def restricted_eigenvalue__right_1(X, L):
    G = X.T @ X / len(X)
    values, vectors = np.linalg.eigh(G)
    if abs(vectors[1, 0]) <= L * abs(vectors[0, 0]):
        return values[0]
    return min(_ratio(G, [1, L]), _ratio(G, [1, -L]))


def restricted_eigenvalue__right_2(X, L):
    def f(t):
        return np.mean((X[:, 0] * np.cos(t) + X[:, 1] * np.sin(t)) ** 2)

    grid = np.linspace(-np.arctan(L), np.arctan(L), 201)
    i = int(np.argmin([f(t) for t in grid]))
    bounds = grid[max(i - 1, 0)], grid[min(i + 1, 200)]
    return min(f(grid[i]), minimize_scalar(f, bounds=bounds, options={"xatol": 1e-12}).fun)


def restricted_eigenvalue__right_3(X, L):
    """Reads a row for a column. That does no harm: here eigh's 2 × 2 matrix is symmetric."""
    G = X.T @ X / len(X)
    values, vectors = np.linalg.eigh(G)
    v = vectors[0]
    if abs(v[1]) <= L * abs(v[0]):
        return values[0]
    return _ratio(G, [1, L if v[0] * v[1] >= 0 else -L])


def restricted_eigenvalue__wrong_1(X, L):
    """Takes the eigenvector from the last column, which is the steepest direction.

    Told: swaps Δ₁ and Δ₂
    """
    G = X.T @ X / len(X)
    values, vectors = np.linalg.eigh(G)
    if abs(vectors[1, -1]) <= L * abs(vectors[0, -1]):
        return values[0]
    return min(_ratio(G, [1, L]), _ratio(G, [1, -L]))


def restricted_eigenvalue__wrong_2(X, L):
    """Uses np.linalg.eig, and assumes that the least eigenvalue comes first.

    Told: does not sort
    """
    G = X.T @ X / len(X)
    values, vectors = np.linalg.eig(G)
    if abs(vectors[1, 0]) <= L * abs(vectors[0, 0]):
        return values[0]
    return min(_ratio(G, [1, L]), _ratio(G, [1, -L]))


def restricted_eigenvalue__wrong_3(X, L):
    """Tests the cone without absolute values.

    Told: lacks its absolute values
    """
    G = X.T @ X / len(X)
    values, vectors = np.linalg.eigh(G)
    if vectors[1, 0] <= L * vectors[0, 0]:
        return values[0]
    return min(_ratio(G, [1, L]), _ratio(G, [1, -L]))


def restricted_eigenvalue__wrong_4(X, L):
    """Divides by the norm of the edge, and not by its square.

    Told: not its square
    """
    G = X.T @ X / len(X)
    values, vectors = np.linalg.eigh(G)
    if abs(vectors[1, 0]) <= L * abs(vectors[0, 0]):
        return values[0]
    return min(np.mean((X @ [1, s]) ** 2) for s in (L, -L)) / np.hypot(1, L)


def restricted_eigenvalue__wrong_5(X, L):
    """Searches a grid of 1,000 directions, which is not exact.

    Told: a search stops short
    """
    G = X.T @ X / len(X)
    return min(_ratio(G, [1, t]) for t in np.linspace(-L, L, 1000))


def _lines(X, y, signs, N=None):
    N = N or len(y)
    on = signs != 0
    A, s = X[:, on], signs[on]
    a, b = np.linalg.solve(A.T @ A, A.T @ y), N * np.linalg.solve(A.T @ A, s)
    return s, a, b, X[:, ~on].T @ (y - A @ a) / N, X[:, ~on].T @ A @ b / N


def _ends(u, v):
    low = max([0, *(-u[v > 0] / v[v > 0])])
    high = min([np.inf, *(-u[v < 0] / v[v < 0])])
    return (low, high) if low < high else (0, 0)


def sign_interval__right_1(X, y, signs):
    s, a, b, c, d = _lines(X, y, signs)
    return _ends(np.r_[s * a, -c, c], np.r_[-s * b, 1 - d, 1 + d])


def sign_interval__right_2(X, y, signs):
    N, on = len(y), signs != 0
    G, c = X.T @ X / N, X.T @ y / N
    k, off = on.sum(), G[~on][:, on]
    one = np.ones((len(off), 1))
    problem = {
        "A_eq": np.c_[G[on][:, on], signs[on]],
        "b_eq": c[on],
        "A_ub": np.r_[np.c_[-off, -one], np.c_[off, -one]],
        "b_ub": np.r_[-c[~on], c[~on]],
        "bounds": [(0, None) if s > 0 else (None, 0) for s in signs[on]] + [(0, None)],
    }
    low, high = (linprog(np.r_[np.zeros(k), way], **problem) for way in (1, -1))
    return (low.x[-1], high.x[-1]) if low.success else (0, 0)


def sign_interval__wrong_1(X, y, signs):
    """Assumes that the support gives only upper ends and the other columns only lower ends.

    Told: for an upper end, and every other column for a lower
    """
    _s, a, b, c, d = _lines(X, y, signs)
    high = min([np.inf, *(a / b)[a / b > 0]])
    low = max([0, *(c / (1 - d)), *(-c / (1 + d))])
    return (low, high) if low < high else (0, 0)


def sign_interval__wrong_2(X, y, signs):
    """Leaves out the signs in the inequalities of the support.

    Told: as if every sign were +1
    """
    _s, a, b, c, d = _lines(X, y, signs)
    return _ends(np.r_[a, -c, c], np.r_[-b, 1 - d, 1 + d])


def sign_interval__wrong_3(X, y, signs):
    """Forgets the N of the objective.

    Told: by the factor N
    """
    s, a, b, c, d = _lines(X, y, signs, 1)
    return _ends(np.r_[s * a, -c, c], np.r_[-s * b, 1 - d, 1 + d])


def sign_interval__wrong_4(X, y, signs):
    """Takes the other columns' correlations with the least-squares residual, fixed in lam.

    Told: residual changes with λ
    """
    s, a, b, c, _d = _lines(X, y, signs)
    return _ends(np.r_[s * a, -np.abs(c)], np.r_[-s * b, np.ones(len(c))])


def sign_interval__wrong_5(X, y, signs):
    """Does not clip the lower end at 0.

    Told: lower end is negative
    """
    s, a, b, c, d = _lines(X, y, signs)
    u, v = np.r_[s * a, -c, c], np.r_[-s * b, 1 - d, 1 + d]
    low = np.max(-u[v > 0] / v[v > 0], initial=-np.inf)
    high = np.min(-u[v < 0] / v[v < 0], initial=np.inf)
    return (low, high) if low < high else (0, 0)


def _split(X, y, cost):
    return linprog(cost, A_eq=np.hstack([X, -X]), b_eq=y).x.reshape(2, -1)


def weighted_pursuit__right_1(X, y, weights):
    plus, minus = _split(X, y, np.tile(weights, 2))
    return plus - minus


def weighted_pursuit__right_2(X, y, weights):
    p = X.shape[1]
    eye = np.eye(p)
    return linprog(
        np.r_[np.zeros(p), weights],
        A_ub=np.block([[eye, -eye], [-eye, -eye]]),
        b_ub=np.zeros(2 * p),
        A_eq=np.c_[X, 0 * X],
        b_eq=y,
        bounds=(None, None),
    ).x[:p]


def weighted_pursuit__wrong_1(X, y, weights):
    """Uses np.repeat for np.tile, so that the prices go to the wrong columns.

    Told: `np.repeat`
    """
    plus, minus = _split(X, y, np.repeat(weights, 2))
    return plus - minus


def weighted_pursuit__wrong_2(X, y, weights):
    """Adds the two parts.

    Told: add the two parts
    """
    plus, minus = _split(X, y, np.tile(weights, 2))
    return plus + minus


def weighted_pursuit__wrong_3(X, y, weights):
    """Divides the columns by the weights, and does not scale the answer back.

    Told: do not scale β back
    """
    plus, minus = _split(X / weights, y, np.ones(2 * len(weights)))
    return plus - minus


def weighted_pursuit__wrong_4(X, y, weights):
    """Pays only for the positive parts.

    Told: negative parts cost nothing
    """
    plus, minus = _split(X, y, np.r_[weights, 0 * weights])
    return plus - minus


def weighted_pursuit__wrong_5(X, y, weights):
    """Gives the negative parts negative prices, so that linprog finds no solution."""
    u = linprog(np.r_[weights, -weights], A_eq=np.hstack([X, -X]), b_eq=y).x
    return u[: len(weights)] - u[len(weights) :]
