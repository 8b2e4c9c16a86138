"""Answers to homework 15, written by a model from the students' text alone."""

import numpy as np
from scipy import optimize, stats
from scipy.special import log_ndtr, ndtr

# Task 1


def unsigned_pivot__right_1(b, theta, se, lam):
    total = np.logaddexp(log_ndtr((-lam - theta) / se), log_ndtr((theta - lam) / se))
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return 1 - np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__right_2(b, theta, se, lam):
    """A mixture of two truncated normals."""
    low, high, z = (-lam - theta) / se, (lam - theta) / se, (b - theta) / se
    left = 0.5 * (1 + np.tanh((stats.norm.logcdf(low) - stats.norm.logsf(high)) / 2))
    return left * stats.truncnorm.cdf(z, -np.inf, low) + (1 - left) * stats.truncnorm.cdf(
        z, high, np.inf
    )


def unsigned_pivot__wrong_1(b, theta, se, lam):
    """Conditions on the sign as well, as the chapter does.

    Told: on the sign too
    """
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - log_ndtr((-lam - theta) / se))
    return 1 - np.exp(log_ndtr((theta - b) / se) - log_ndtr((theta - lam) / se))


def unsigned_pivot__wrong_2(b, theta, se, lam):
    """No logarithms: 0/0 far in the tails.

    Told: only far out
    """
    total = ndtr((-lam - theta) / se) + ndtr((theta - lam) / se)
    if b < 0:
        return ndtr((b - theta) / se) / total
    return 1 - ndtr((theta - b) / se) / total


def unsigned_pivot__wrong_3(b, theta, se, lam):
    """Takes the two tails to be equal, which holds only at theta = 0.

    Told: You double one tail
    """
    total = np.log(2) + log_ndtr((-lam - theta) / se)
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return 1 - np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__wrong_4(b, theta, se, lam):
    """For a positive b, returns the mass above b: forgets the one minus.

    Told: For b > λ you return the share above
    """
    total = np.logaddexp(log_ndtr((-lam - theta) / se), log_ndtr((theta - lam) / se))
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__wrong_5(b, theta, se, lam):
    """For a positive b, leaves the left tail out of the numerator.

    Told: leave out the lower tail
    """
    total = np.logaddexp(log_ndtr((-lam - theta) / se), log_ndtr((theta - lam) / se))
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return np.exp(log_ndtr((theta - lam) / se) - total) - np.exp(log_ndtr((theta - b) / se) - total)


# Task 2


def polyhedron_limits__right_1(A, c, y, eta):
    rate, slack = A @ eta / (eta @ eta), c - A @ y
    down, up = rate < 0, rate > 0
    return eta @ y + np.max(slack[down] / rate[down]), eta @ y + np.min(slack[up] / rate[up])


def polyhedron_limits__right_2(A, c, y, eta):
    """Two linear programs in one variable."""
    ends = []
    for sign in (1.0, -1.0):
        t = optimize.linprog([sign], (A @ eta)[:, None], c - A @ y, bounds=(None, None)).x[0]
        ends.append(float(eta @ (y + t * eta)))
    return ends


def polyhedron_limits__wrong_1(A, c, y, eta):
    """Returns the distances moved, and forgets to add the estimate.

    Told: Add its present value
    """
    rate, slack = A @ eta / (eta @ eta), c - A @ y
    return np.max(slack[rate < 0] / rate[rate < 0]), np.min(slack[rate > 0] / rate[rate > 0])


def polyhedron_limits__wrong_2(A, c, y, eta):
    """Divides by the length of eta, not by its square.

    Told: squared length
    """
    rate, slack = A @ eta / np.linalg.norm(eta), c - A @ y
    down, up = rate < 0, rate > 0
    return eta @ y + np.max(slack[down] / rate[down]), eta @ y + np.min(slack[up] / rate[up])


def polyhedron_limits__wrong_3(A, c, y, eta):
    """Takes the farthest face on each side, not the nearest.

    Told: furthest face
    """
    rate, slack = A @ eta / (eta @ eta), c - A @ y
    down, up = rate < 0, rate > 0
    return eta @ y + np.min(slack[down] / rate[down]), eta @ y + np.max(slack[up] / rate[up])


def polyhedron_limits__wrong_4(A, c, y, eta):
    """Counts a parallel face among the lower limits, and divides by zero.

    Told: an entry of Aη is 0
    """
    rate, slack = A @ eta / (eta @ eta), c - A @ y
    lower, upper = -np.inf, np.inf
    for r, s in zip(rate, slack):
        if r > 0:
            upper = min(upper, s / r)
        else:
            lower = max(lower, s / r)
    return eta @ y + lower, eta @ y + upper


def polyhedron_limits__wrong_5(A, c, y, eta):
    """Sorts the crossings into lower and upper by their own sign, not by the sign of the rate.

    Told: lower if it is negative
    """
    rate = A @ eta / (eta @ eta)
    rest = y - eta * (eta @ y) / (eta @ eta)
    keep = np.abs(rate) > 1e-12
    ends = (c - A @ rest)[keep] / rate[keep]
    return np.max(ends[ends < 0], initial=-np.inf), np.min(ends[ends > 0], initial=np.inf)


# Task 3


def _winner(X, y):
    c = X.T @ y / len(y)
    j = np.argmax(np.abs(c))
    rho = X.T @ X[:, j] / len(y)
    return c[j], np.delete(c, j), np.delete(rho, j)


def winner_limit__right_1(X, y):
    cj, c, rho = _winner(X, y)
    rest, rho = c - rho * cj, np.sign(cj) * rho
    return max(np.max(rest / (1 - rho)), np.max(-rest / (1 + rho)))


def winner_limit__right_2(X, y):
    """Bisection on the slide itself."""
    c = X.T @ y / len(y)
    j = np.argmax(np.abs(c))
    low, high = 0.0, abs(c[j])
    for _ in range(60):
        m = (low + high) / 2
        moved = y + (np.sign(c[j]) * m - c[j]) * X[:, j]
        if np.argmax(np.abs(X.T @ moved)) == j:
            high = m
        else:
            low = m
    return high


def winner_limit__wrong_1(X, y):
    """Returns the runner-up's size, as if the rivals stood still.

    Told: second largest
    """
    return np.max(np.abs(_winner(X, y)[1]))


def winner_limit__wrong_2(X, y):
    """Follows only the runner-up.

    Told: runner-up alone
    """
    cj, c, rho = _winner(X, y)
    k = np.argmax(np.abs(c))
    rest, rho = c[k] - rho[k] * cj, np.sign(cj) * rho[k]
    return max(rest / (1 - rho), -rest / (1 + rho))


def winner_limit__wrong_3(X, y):
    """Writes c_k = rest + rho m even when the winner is negative.

    Told: Keep track of its sign
    """
    cj, c, rho = _winner(X, y)
    rest = c - rho * cj
    return max(np.max(rest / (1 - rho)), np.max(-rest / (1 + rho)))


def winner_limit__wrong_4(X, y):
    """Lets each rival tie only with the sign that it has now.

    Told: the sign that it has now
    """
    cj, c, rho = _winner(X, y)
    rest, rho = c - rho * cj, np.sign(cj) * rho
    return np.max(np.sign(c) * rest / (1 - np.sign(c) * rho))


def winner_limit__wrong_5(X, y):
    """Divides the size of the fixed part by 1 - |rho|, whatever the signs.

    Told: You use |ρ|
    """
    cj, c, rho = _winner(X, y)
    return np.max(np.abs(c - rho * cj) / (1 - np.abs(rho)))


# Task 4


def debiased_contrast__right_1(X, y, coef, Z, a, noise_sd):
    v = Z @ (a / np.sum(Z * X, axis=0))
    return a @ coef + v @ (y - X @ coef), noise_sd * np.linalg.norm(v)


def debiased_contrast__right_2(X, y, coef, Z, a, noise_sd):
    """The whole covariance matrix, entry by entry."""
    p = len(coef)
    b, cov = np.zeros(p), np.zeros((p, p))
    for j in range(p):
        b[j] = Z[:, j] @ (y - np.delete(X, j, 1) @ np.delete(coef, j)) / (Z[:, j] @ X[:, j])
        for k in range(p):
            cov[j, k] = Z[:, j] @ Z[:, k] / (Z[:, j] @ X[:, j]) / (Z[:, k] @ X[:, k])
    return np.array([a @ b, np.sqrt(noise_sd**2 * a @ cov @ a)])


def debiased_contrast__wrong_1(X, y, coef, Z, a, noise_sd):
    """Adds the variances, as if the estimates were independent.

    Told: as if the estimates were independent
    """
    M = Z / np.sum(Z * X, axis=0)
    return a @ (coef + M.T @ (y - X @ coef)), noise_sd * np.sqrt(a**2 @ np.sum(M**2, axis=0))


def debiased_contrast__wrong_2(X, y, coef, Z, a, noise_sd):
    """Divides by z @ z, as for a least-squares residual, not by z @ x.

    Told: divide by z'z
    """
    v = Z @ (a / np.sum(Z * Z, axis=0))
    return a @ coef + v @ (y - X @ coef), noise_sd * np.linalg.norm(v)


def debiased_contrast__wrong_3(X, y, coef, Z, a, noise_sd):
    """Divides the standard error by the root of N once more.

    Told: too small by the factor √N
    """
    v = Z @ (a / np.sum(Z * X, axis=0))
    return a @ coef + v @ (y - X @ coef), noise_sd * np.linalg.norm(v) / np.sqrt(len(y))


def debiased_contrast__wrong_4(X, y, coef, Z, a, noise_sd):
    """Multiplies the variance by noise_sd, not by its square.

    Told: √σ in place of σ
    """
    v = Z @ (a / np.sum(Z * X, axis=0))
    return a @ coef + v @ (y - X @ coef), np.sqrt(noise_sd * v @ v)


def debiased_contrast__wrong_5(X, y, coef, Z, a, noise_sd):
    """Corrects only the coefficients that the lasso selected.

    Told: that the lasso set to 0
    """
    M = Z / np.sum(Z * X, axis=0)
    b = np.where(coef != 0, coef + M.T @ (y - X @ coef), 0)
    return a @ b, noise_sd * np.linalg.norm(M @ a)


# Task 5


def _ratio(W, tau):
    return (1 + np.sum(-tau >= W)) / max(1, np.sum(tau <= W))


def knockoff_q_values__right_1(W):
    sizes = np.abs(W[W != 0])
    return np.array([min([1.0] + [_ratio(W, t) for t in sizes if t <= w]) for w in W])


def knockoff_q_values__right_2(W):
    """Runs the filter at every level that could matter, from the top down."""
    sizes = np.unique(np.abs(W[W != 0]))
    ratios = np.array([_ratio(W, t) for t in sizes])
    q = np.ones(len(W))
    for level in sorted(ratios[ratios < 1], reverse=True):
        q[sizes[ratios <= level][0] <= W] = level
    return list(q)


def knockoff_q_values__wrong_1(W):
    """Tries only the predictor's own score as the threshold.

    Told: only τ = W_j
    """
    return np.array([min(1.0, _ratio(W, w)) if w > 0 else 1.0 for w in W])


def knockoff_q_values__wrong_2(W):
    """Lets zero be a threshold.

    Told: allow τ = 0
    """
    return np.array([min([1.0] + [_ratio(W, t) for t in np.abs(W) if t <= w]) for w in W])


def knockoff_q_values__wrong_3(W):
    """Counts down the sorted list one score at a time, which splits ties.

    Told: one at a time
    """
    order = np.argsort(-np.abs(W), kind="stable")
    s = W[order]
    ratio = (1 + np.cumsum(s < 0)) / np.maximum(1, np.cumsum(s > 0))
    q = np.ones(len(W))
    q[order] = np.where(s > 0, np.minimum(1, np.minimum.accumulate(ratio[::-1])[::-1]), 1)
    return q


def knockoff_q_values__wrong_4(W):
    """Compares the threshold with the size of the score, so negative scores are selected too.

    Told: by its size
    """
    sizes = np.abs(W[W != 0])
    return np.array([min([1.0] + [_ratio(W, t) for t in sizes if t <= abs(w)]) for w in W])


def knockoff_q_values__wrong_5(W):
    """Does not cap the q-values of positive scores at 1.

    Told: exceed 1
    """
    sizes = np.abs(W[W != 0])
    return np.array([min([_ratio(W, t) for t in sizes if t <= w], default=1.0) for w in W])
