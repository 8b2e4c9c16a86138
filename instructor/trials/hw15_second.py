"""A second batch of answers to homework 15, written by a model from the students' text alone."""

import numpy as np
from scipy.optimize import brentq, linprog
from scipy.special import erfcx, log_ndtr, ndtr


def unsigned_pivot__right_1(b, theta, se, lam):
    total = np.logaddexp(log_ndtr((-lam - theta) / se), log_ndtr((theta - lam) / se))
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return 1 - np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__right_2(b, theta, se, lam):
    if b > 0:
        return 1 - unsigned_pivot__right_2(-b, -theta, se, lam)
    z = np.array([theta - b, theta + lam, lam - theta]) / se
    tails = erfcx(z / np.sqrt(2)) * np.exp((z.min() ** 2 - z**2) / 2) if z.min() > 0 else ndtr(-z)
    return tails[0] / (tails[1] + tails[2])


def unsigned_pivot__wrong_1(b, theta, se, lam):
    """Leaves the left tail out of the numerator when b is positive.

    Told: leave out the lower tail
    """
    total = np.logaddexp(log_ndtr((-lam - theta) / se), log_ndtr((theta - lam) / se))
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return np.exp(log_ndtr((theta - lam) / se) - total) - np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__wrong_2(b, theta, se, lam):
    """Takes the two tails to be equal, whatever theta is.

    Told: double one tail
    """
    total = np.log(2) + log_ndtr((theta - lam) / se)
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return 1 - np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__wrong_3(b, theta, se, lam):
    """Guards the underflow with a small number in the denominator.

    Told: fails only far out
    """
    total = ndtr((-lam - theta) / se) + ndtr((theta - lam) / se) + 1e-300
    return ndtr((b - theta) / se) / total if b < 0 else 1 - ndtr((theta - b) / se) / total


def unsigned_pivot__wrong_4(b, theta, se, lam):
    """Branches on b < theta, and not on the sign of b.

    Told: by the sign of b − θ
    """
    total = np.logaddexp(log_ndtr((-lam - theta) / se), log_ndtr((theta - lam) / se))
    if b < theta:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return 1 - np.exp(log_ndtr((theta - b) / se) - total)


def unsigned_pivot__wrong_5(b, theta, se, lam):
    """Adds the logarithms of the two tails, which multiplies them.

    Told: multiplies the tails
    """
    total = log_ndtr((-lam - theta) / se) + log_ndtr((theta - lam) / se)
    if b < 0:
        return np.exp(log_ndtr((b - theta) / se) - total)
    return 1 - np.exp(log_ndtr((theta - b) / se) - total)


def _steps(slack, rate):
    return (slack[rate < 0] / rate[rate < 0]).max(), (slack[rate > 0] / rate[rate > 0]).min()


def polyhedron_limits__right_1(A, c, y, eta):
    low, high = _steps(c - A @ y, A @ eta / (eta @ eta))
    return eta @ y + low, eta @ y + high


def polyhedron_limits__right_2(A, c, y, eta):
    column, slack = (A @ eta)[:, None], c - A @ y
    steps = [linprog([s], A_ub=column, b_ub=slack, bounds=(None, None)).x[0] for s in (1, -1)]
    return [eta @ (y + t * eta) for t in steps]


def polyhedron_limits__wrong_1(A, c, y, eta):
    """Divides eta by its length, and not by the square.

    Told: not by its squared length
    """
    low, high = _steps(c - A @ y, A @ eta / np.linalg.norm(eta))
    return eta @ y + low, eta @ y + high


def polyhedron_limits__wrong_2(A, c, y, eta):
    """Counts the parallel faces among the lower limits.

    Told: an entry of Aη is 0
    """
    rate = A @ eta / (eta @ eta)
    steps = (c - A @ y) / rate
    return eta @ y + steps[rate <= 0].max(), eta @ y + steps[rate > 0].min()


def polyhedron_limits__wrong_3(A, c, y, eta):
    """Removes the part of y along eta, as in the paper, and still adds the estimate.

    Told: count η'y twice
    """
    d = eta / (eta @ eta)
    low, high = _steps(c - A @ (y - d * (eta @ y)), A @ d)
    return eta @ y + low, eta @ y + high


def polyhedron_limits__wrong_4(A, c, y, eta):
    """Takes the least and the greatest of all the crossings.

    Told: furthest face
    """
    rate = A @ eta / (eta @ eta)
    steps = (c - A @ y)[rate != 0] / rate[rate != 0]
    return eta @ y + steps.min(), eta @ y + steps.max()


def polyhedron_limits__wrong_5(A, c, y, eta):
    """Writes the slack the wrong way round.

    Told: Ay − c
    """
    low, high = _steps(A @ y - c, A @ eta / (eta @ eta))
    return eta @ y + low, eta @ y + high


def _rivals(X, y, pick=np.abs):
    c = X.T @ y / len(y)
    j = np.argmax(pick(c))
    return c[j], np.delete(c, j), np.delete(X.T @ X[:, j] / len(y), j)


def winner_limit__right_1(X, y):
    top, c, rho = _rivals(X, y)
    fixed, rho = c - rho * top, rho * np.sign(top)
    return max((fixed / (1 - rho)).max(), (-fixed / (1 + rho)).max())


def winner_limit__right_2(X, y):
    c = X.T @ y / len(y)
    j = np.argmax(abs(c))

    def lead(m):
        moved = y + (np.sign(c[j]) * m - c[j]) * X[:, j]
        return m - abs(np.delete(X, j, axis=1).T @ moved).max() / len(y)

    return brentq(lead, 0, abs(c[j]))


def winner_limit__wrong_1(X, y):
    """Ignores the winner's sign in the denominators.

    Told: Keep track of its sign
    """
    top, c, rho = _rivals(X, y)
    fixed = c - rho * top
    return max((fixed / (1 - rho)).max(), (-fixed / (1 + rho)).max())


def winner_limit__wrong_2(X, y):
    """Merges the two crossings with absolute values, as |fixed| / (1 - |rho|).

    Told: |ρ| in the denominator
    """
    top, c, rho = _rivals(X, y)
    return (abs(c - rho * top) / (1 - abs(rho))).max()


def winner_limit__wrong_3(X, y):
    """Takes the least positive crossing, and not the greatest.

    Told: the least positive crossing
    """
    top, c, rho = _rivals(X, y)
    fixed, rho = c - rho * top, rho * np.sign(top)
    both = np.r_[fixed / (1 - rho), -fixed / (1 + rho)]
    return both[both > 0].min()


def winner_limit__wrong_4(X, y):
    """Chooses the winner without the absolute value.

    Told: not the largest |c_j|
    """
    top, c, rho = _rivals(X, y, np.positive)
    fixed, rho = c - rho * top, rho * np.sign(top)
    return max((fixed / (1 - rho)).max(), (-fixed / (1 + rho)).max())


def winner_limit__wrong_5(X, y):
    """Lets each rival tie only with the sign that it has now.

    Told: sign that it has now
    """
    top, c, rho = _rivals(X, y)
    s = np.sign(c)
    return (s * (c - rho * top) / (1 - s * rho * np.sign(top))).max()


def debiased_contrast__right_1(X, y, coef, Z, a, noise_sd):
    v = Z @ (a / (Z * X).sum(axis=0))
    return a @ coef + v @ (y - X @ coef), noise_sd * np.linalg.norm(v)


def debiased_contrast__right_2(X, y, coef, Z, a, noise_sd):
    M = np.array([z / (z @ x) for z, x in zip(Z.T, X.T, strict=True)])
    b = [M[j] @ (y - X @ coef + X[:, j] * coef[j]) for j in range(len(a))]
    return [np.dot(a, b), np.sqrt(a @ (noise_sd**2 * M @ M.T) @ a)]


def debiased_contrast__wrong_1(X, y, coef, Z, a, noise_sd):
    """Divides by z_j'z_j, as for least-squares residuals.

    Told: divide by z'z
    """
    v = Z @ (a / (Z * Z).sum(axis=0))
    return a @ coef + v @ (y - X @ coef), noise_sd * np.linalg.norm(v)


def debiased_contrast__wrong_2(X, y, coef, Z, a, noise_sd):
    """Divides the standard error by the square root of N once more.

    Told: too small by the factor √N
    """
    v = Z @ (a / (Z * X).sum(axis=0))
    return a @ coef + v @ (y - X @ coef), noise_sd * np.linalg.norm(v) / np.sqrt(len(y))


def debiased_contrast__wrong_3(X, y, coef, Z, a, noise_sd):
    """Adds the standard errors, with the weights |a|.

    Told: add standard errors
    """
    M = Z / (Z * X).sum(axis=0)
    return a @ (coef + M.T @ (y - X @ coef)), noise_sd * abs(a) @ np.linalg.norm(M, axis=0)


def debiased_contrast__wrong_4(X, y, coef, Z, a, noise_sd):
    """Corrects with y, and not with the residual.

    Told: correction uses y
    """
    v = Z @ (a / (Z * X).sum(axis=0))
    return a @ coef + v @ y, noise_sd * np.linalg.norm(v)


def debiased_contrast__wrong_5(X, y, coef, Z, a, noise_sd):
    """Leaves noise_sd unsquared under the square root.

    Told: √σ in place of σ
    """
    v = Z @ (a / (Z * X).sum(axis=0))
    return a @ coef + v @ (y - X @ coef), np.sqrt(noise_sd * v @ v)


def _estimate(W, t):
    return (1 + np.sum(-t >= W)) / max(1, np.sum(t <= W))


def knockoff_q_values__right_1(W):
    return np.array([min([1.0] + [_estimate(W, t) for t in abs(W) if 0 < t <= w]) for w in W])


def knockoff_q_values__right_2(W):
    q, best = np.ones(len(W)), 1.0
    for t in np.unique(W[W > 0]):
        best = min(best, _estimate(W, t))
        q[t == W] = best
    return q


def knockoff_q_values__wrong_1(W):
    """Lets 0 be a threshold.

    Told: allow τ = 0
    """
    return np.array([min([1.0] + [_estimate(W, t) for t in abs(W) if t <= w]) for w in W])


def knockoff_q_values__wrong_2(W):
    """Takes the minimum over the thresholds above the score, and not below.

    Told: best τ above
    """
    return np.array(
        [min([1.0] + [_estimate(W, t) for t in abs(W) if t >= w]) if w > 0 else 1.0 for w in W]
    )


def knockoff_q_values__wrong_3(W):
    """Counts with cumulative sums over the sorted sizes, which splits ties.

    Told: one at a time
    """
    order = np.argsort(-abs(W))
    ratio = (1 + np.cumsum(W[order] < 0)) / np.maximum(1, np.cumsum(W[order] > 0))
    q = np.empty(len(W))
    q[order] = np.minimum.accumulate(ratio[::-1])[::-1]
    return np.where(W > 0, np.minimum(q, 1), 1)


def knockoff_q_values__wrong_4(W):
    """Gives a negative score the q-value of its size.

    Told: negative score by its size
    """
    return np.array([min([1.0] + [_estimate(W, t) for t in abs(W) if 0 < t <= w]) for w in abs(W)])


def knockoff_q_values__wrong_5(W):
    """Tries a grid of levels in steps of 0.01.

    Told: a grid of levels
    """
    q = np.ones(len(W))
    ratios = {t: _estimate(W, t) for t in abs(W) if t > 0}
    for level in np.arange(99, 0, -1) / 100:
        q[min([t for t in ratios if ratios[t] <= level], default=np.inf) <= W] = level
    return q
