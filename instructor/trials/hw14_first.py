"""Answers to homework 14, written by a model from the students' text alone."""

import numpy as np
from scipy.optimize import linprog

import lassokit as lk


def _levels(X, noise, ddof=0):
    Z = (X - X.mean(axis=0)) / X.std(axis=0, ddof=ddof)
    return np.abs(noise @ Z).max(axis=1) / len(X)


def noise_lam__right_1(X, noise, misses):
    return np.sort(_levels(X, noise))[::-1][misses]


def noise_lam__right_2(X, noise, misses):
    Z = lk.standardize(X)[0]
    correlations = np.array([Z.T @ (row - row.mean()) / len(row) for row in noise])
    low, high = 0.0, 2 * abs(correlations).max()
    for _ in range(80):
        middle = (low + high) / 2
        if (abs(correlations) > middle).any(axis=1).sum() <= misses:
            high = middle
        else:
            low = middle
    return high


def noise_lam__wrong_1(X, noise, misses):
    """Indexes with -misses, which is one off, and is the smallest level for misses = 0.

    Told: index is one too high
    """
    return np.sort(_levels(X, noise))[-misses]


def noise_lam__wrong_2(X, noise, misses):
    """Takes an interpolated quantile.

    Told: quantile interpolates
    """
    return np.quantile(_levels(X, noise), 1 - misses / len(noise))


def noise_lam__wrong_3(X, noise, misses):
    """Standardizes with N - 1.

    Told: N − 1 stands for N
    """
    return np.sort(_levels(X, noise, ddof=1))[-1 - misses]


def noise_lam__wrong_4(X, noise, misses):
    """Takes the absolute value after the maximum.

    Told: sizes before the maximum
    """
    return np.sort(abs((noise @ lk.standardize(X)[0]).max(axis=1)))[-1 - misses] / len(X)


def noise_lam__wrong_5(X, noise, misses):
    """Standardizes each response too, so that the levels are true correlations.

    Told: standardize the responses
    """
    return np.sort(_levels(X, noise) / noise.std(axis=1))[-1 - misses]


def error_bounds__right_1(lam, level, k, gamma):
    L = (lam + level) / (lam - level)
    size = 2 * (lam + level) * np.sqrt(k) / gamma
    return L, size, (1 + L) * np.sqrt(k) * size


def error_bounds__right_2(lam, level, k, gamma):
    t = level / lam
    root = max(np.roots([gamma / 2, -lam * (1 + t) * k**0.5, 0]))
    return np.array([2 / (1 - t) - 1, root, 4 * lam * k * (1 + t) / ((1 - t) * gamma)])


def error_bounds__wrong_1(lam, level, k, gamma):
    """Forgets to multiply (5) by 2.

    Told: lacks a 2
    """
    L = (lam + level) / (lam - level)
    size = (lam + level) * np.sqrt(k) / gamma
    return L, size, (1 + L) * np.sqrt(k) * size


def error_bounds__wrong_2(lam, level, k, gamma):
    """Takes the 3 in the chapter's bound for the cone's constant.

    Told: not the cone's 3
    """
    L = (lam + level) / (lam - level)
    size = L * lam * np.sqrt(k) / gamma
    return L, size, (1 + L) * np.sqrt(k) * size


def error_bounds__wrong_3(lam, level, k, gamma):
    """Keeps the factor 4 of the chapter's cone in the l1 bound.

    Told: the chapter's cone
    """
    size = 2 * (lam + level) * np.sqrt(k) / gamma
    return (lam + level) / (lam - level), size, 4 * np.sqrt(k) * size


def error_bounds__wrong_4(lam, level, k, gamma):
    """Replaces every lam / 2 by level, so that the factor off the support is level.

    Told: divides by `level`
    """
    L = (lam + level) / level if level else np.inf
    size = 2 * (lam + level) * np.sqrt(k) / gamma
    return L, size, (1 + L) * np.sqrt(k) * size


def error_bounds__wrong_5(lam, level, k, gamma):
    """Bounds only the part off the support in the l1 norm.

    Told: only the error off the support
    """
    L = (lam + level) / (lam - level)
    size = 2 * (lam + level) * np.sqrt(k) / gamma
    return L, size, L * np.sqrt(k) * size


def _curvature(X, d):
    d = np.asarray(d, dtype=float)
    return np.mean((X @ d) ** 2) / (d @ d)


def _edges(X, L):
    return min(_curvature(X, [1, L]), _curvature(X, [1, -L]))


def restricted_eigenvalue__right_1(X, L):
    values, vectors = np.linalg.eigh(X.T @ X / len(X))
    return values[0] if abs(vectors[1, 0]) <= L * abs(vectors[0, 0]) else _edges(X, L)


def restricted_eigenvalue__right_2(X, L):
    low, high = -np.arctan(L), np.arctan(L)
    for _ in range(5):
        angles = np.linspace(low, high, 501)
        values = np.mean((X @ [np.cos(angles), np.sin(angles)]) ** 2, axis=0)
        best = values.argmin()
        low, high = angles[max(best - 1, 0)], angles[min(best + 1, 500)]
    return values[best]


def restricted_eigenvalue__wrong_1(X, L):
    """Looks only at the cone's two edges.

    Told: only at the cone's edges
    """
    return _edges(X, L)


def restricted_eigenvalue__right_3(X, L):
    # Reads the eigenvector from a row. Right by luck: for 2 x 2, eigh's matrix is symmetric.
    values, vectors = np.linalg.eigh(X.T @ X / len(X))
    v = vectors[0]
    if abs(v[1]) <= L * abs(v[0]):
        return values[0]
    return _curvature(X, [1, L if v[0] * v[1] > 0 else -L])


def restricted_eigenvalue__wrong_2(X, L):
    """Tests the cone without absolute values. (Written with sight of the check.)

    Told: lacks its absolute values
    """
    values, vectors = np.linalg.eigh(X.T @ X / len(X))
    return values[0] if vectors[1, 0] <= L * vectors[0, 0] else _edges(X, L)


def restricted_eigenvalue__wrong_3(X, L):
    """Tries only the edge (1, -L), as for positively correlated columns.

    Told: one edge of the cone
    """
    values, vectors = np.linalg.eigh(X.T @ X / len(X))
    inside = abs(vectors[1, 0]) <= L * abs(vectors[0, 0])
    return values[0] if inside else _curvature(X, [1, -L])


def restricted_eigenvalue__wrong_4(X, L):
    """Uses eig, and assumes that its first eigenvalue is the smallest.

    Told: does not sort
    """
    values, vectors = np.linalg.eig(X.T @ X / len(X))
    return values[0] if abs(vectors[1, 0]) <= L * abs(vectors[0, 0]) else _edges(X, L)


def restricted_eigenvalue__wrong_5(X, L):
    """Searches a grid of 1,000 slopes.

    Told: a search stops short
    """
    return min(_curvature(X, [1, t]) for t in np.linspace(-L, L, 1000))


def _lines(X, y, signs, scale=None):
    """The coefficients are a - lam b, and the other columns' correlations are c + lam d."""
    on, N = signs != 0, scale or len(X)
    A, B = X[:, on], X[:, ~on]
    a = np.linalg.solve(A.T @ A, A.T @ y)
    b = np.linalg.solve(A.T @ A / N, signs[on])
    return signs[on], a, b, B.T @ (y - A @ a) / N, B.T @ A @ b / N


def _inequalities(s, a, b, c, d):
    return np.r_[s * a, -c, c], np.r_[-s * b, 1 - d, 1 + d]


def _ends(u, v):
    return max([0, *(-u[v > 0] / v[v > 0])]), min([np.inf, *(-u[v < 0] / v[v < 0])])


def _interval(u, v):
    low, high = _ends(u, v)
    return (low, high) if low < high else (0, 0)


def sign_interval__right_1(X, y, signs):
    return _interval(*_inequalities(*_lines(X, y, signs)))


def sign_interval__right_2(X, y, signs):
    # Two linear programs in (beta on the support, lam), straight from the optimality conditions.
    on = signs != 0
    G, c, s = X.T @ X[:, on] / len(X), X.T @ y / len(X), signs[on]
    ones = np.ones((np.sum(~on), 1))
    problem = {
        "A_eq": np.column_stack([G[on], s]),
        "b_eq": c[on],
        "A_ub": np.block([[G[~on], -ones], [-G[~on], -ones]]),
        "b_ub": np.r_[c[~on], -c[~on]],
        "bounds": [(0, None) if sign > 0 else (None, 0) for sign in s] + [(0, None)],
    }
    ends = [linprog(np.r_[0 * s, way], **problem) for way in (1, -1)]
    if not all(end.success for end in ends) or ends[1].x[-1] < 1e-12:
        return 0, 0
    return [end.x[-1] for end in ends]


def sign_interval__wrong_1(X, y, signs):
    """Checks only the upper limit of each other column's correlation.

    Told: You check only one
    """
    s, a, b, c, d = _lines(X, y, signs)
    return _interval(np.r_[s * a, -c], np.r_[-s * b, 1 - d])


def sign_interval__wrong_2(X, y, signs):
    """Takes upper ends only from the coefficients, and lower ends only from the other columns.

    Told: upper ends only from the signs
    """
    s, a, b, c, d = _lines(X, y, signs)
    low = _ends(np.r_[-c, c], np.r_[1 - d, 1 + d])[0]
    high = _ends(s * a, -s * b)[1]
    return (low, high) if low < high else (0, 0)


def sign_interval__wrong_3(X, y, signs):
    """Leaves out the 1 / N.

    Told: by the factor N
    """
    return _interval(*_inequalities(*_lines(X, y, signs, scale=1)))


def sign_interval__wrong_4(X, y, signs):
    """Does not test whether the interval is empty.

    Told: two ends cross
    """
    return _ends(*_inequalities(*_lines(X, y, signs)))


def sign_interval__wrong_5(X, y, signs):
    """Drops every negative crossing, even an upper end, which rules out all lam > 0.

    Told: ends that are negative
    """
    u, v = _inequalities(*_lines(X, y, signs))
    keep = -u * v > 0
    return _interval(u[keep], v[keep])


def _split(X, y, costs):
    return np.split(linprog(costs, A_eq=np.hstack([X, -X]), b_eq=y).x, 2)


def weighted_pursuit__right_1(X, y, weights):
    plus, minus = _split(X, y, np.tile(weights, 2))
    return plus - minus


def weighted_pursuit__right_2(X, y, weights):
    # Free coefficients, each under a ceiling t >= |beta|.
    p = X.shape[1]
    eye = np.eye(p)
    return linprog(
        np.r_[np.zeros(p), weights],
        A_ub=np.block([[eye, -eye], [-eye, -eye]]),
        b_ub=np.zeros(2 * p),
        A_eq=np.hstack([X, 0 * X]),
        b_eq=y,
        bounds=(None, None),
    ).x[:p]


def weighted_pursuit__wrong_1(X, y, weights):
    """Ignores the weights.

    Told: no effect
    """
    plus, minus = _split(X, y, np.ones(2 * len(weights)))
    return plus - minus


def weighted_pursuit__wrong_2(X, y, weights):
    """Uses repeat for tile, so that the prices go to the wrong unknowns.

    Told: order of the unknowns
    """
    plus, minus = _split(X, y, np.repeat(weights, 2))
    return plus - minus


def weighted_pursuit__wrong_3(X, y, weights):
    """Adds the two parts.

    Told: add the two parts
    """
    plus, minus = _split(X, y, np.tile(weights, 2))
    return plus + minus


def weighted_pursuit__wrong_4(X, y, weights):
    """Absorbs the weights in the columns, and forgets to scale the answer back.

    Told: do not scale β back
    """
    plus, minus = _split(X / weights, y, np.ones(2 * len(weights)))
    return plus - minus


def weighted_pursuit__wrong_5(X, y, weights):
    """Charges only for the positive parts.

    Told: negative parts cost nothing
    """
    plus, minus = _split(X, y, np.r_[weights, 0 * weights])
    return plus - minus
