"""Answers that test the marking: right ones unlike the master's, and wrong ones by cause."""

from functools import partial

import numpy as np
from scipy.integrate import quad
from scipy.optimize import linprog
from scipy.stats import norm, truncnorm


def pivot_by_integration(b, theta, se, lam):
    peak = min((lam - theta) ** 2, (lam + theta) ** 2)

    def mass(low, high):
        return quad(lambda u: np.exp((peak - (u - theta) ** 2) / (2 * se**2)), low, high)[0]

    end = lam + 10 * se
    below = mass(-end, min(b, -lam)) + mass(lam, max(b, lam))
    return below / (mass(-end, -lam) + mass(lam, end))


def plain_pivot(b, theta, se, lam, lower_tail=1):
    cdf = partial(norm.cdf, loc=theta, scale=se)
    below = cdf(b) if b < 0 else lower_tail * cdf(-lam) + cdf(b) - cdf(lam)
    return below / (cdf(-lam) + 1 - cdf(lam))


def signed_pivot(b, theta, se, lam):
    ends = np.array([lam, np.inf] if b > 0 else [-np.inf, -lam])
    return truncnorm.cdf(b, *(ends - theta) / se, loc=theta, scale=se)


def limits_by_programming(A, c, y, eta):
    steps = [linprog([s], (A @ eta)[:, None], c - A @ y, bounds=(None, None)).x for s in (1, -1)]
    return [eta @ (y + step * eta) for step in steps]


def limits(A, c, y, eta, power=2, low=max, high=min, falls=np.less):
    direction = eta / np.linalg.norm(eta) ** power
    speeds = (A @ direction).round(14) + 0.0
    ends = eta @ y + (c - A @ y) / speeds
    return low(ends[falls(speeds, 0)]), high(ends[speeds > 0])


def winner_by_bisection(X, y):
    j = abs(y @ X).argmax()
    c_j, loses, wins = y @ X[:, j] / len(y), 0, 1
    for _ in range(40):
        share = (loses + wins) / 2
        still = abs((y - (1 - share) * c_j * X[:, j]) @ X).argmax() == j
        loses, wins = (loses, share) if still else (share, wins)
    return wins * abs(c_j)


def winner(X, y, sides=(1, -1), signed=True, rivals=None):
    c, G = y @ X / len(y), X.T @ X / len(y)
    j, *others = np.argsort(-abs(c))
    s = np.sign(c[j]) if signed else 1
    return max(
        side * (c[k] - G[j, k] * c[j]) / (1 - side * s * G[j, k])
        for k in others[:rivals]
        for side in sides
    )


def contrast(X, y, coef, Z, a, noise_sd, keep=lambda covariance: covariance):
    M = Z.T / np.diag(Z.T @ X)[:, None]
    return a @ (coef + M @ (y - X @ coef)), np.sqrt(a @ keep(noise_sd**2 * M @ M.T) @ a)


def q_values(W, one=1, cap=1, allowed=lambda tau, w: 0 < tau <= w, loses=np.less_equal):
    def share(tau):
        return (one + loses(W, -tau).sum()) / max(1, (tau <= W).sum())

    return [min(cap, min((share(t) for t in abs(W) if allowed(t, w)), default=1)) for w in W]


RIGHT = {
    "unsigned_pivot": pivot_by_integration,
    "polyhedron_limits": limits_by_programming,
    "winner_limit": winner_by_bisection,
    "debiased_contrast": contrast,
    "knockoff_q_values": q_values,
}

WRONG = {
    "unsigned_pivot": {
        "only far out": plain_pivot,
        "on the sign too": signed_pivot,
        "leave out the lower tail": partial(plain_pivot, lower_tail=0),
        "not at θ": lambda b, theta, se, lam: plain_pivot(b, 0, se, lam),
        "divide by the standard error": lambda b, theta, se, lam: plain_pivot(b, theta, 1, lam),
        "one minus": lambda *arguments: 1 - pivot_by_integration(*arguments),
    },
    "polyhedron_limits": {
        "without dividing": partial(limits, power=0),
        "squared length": partial(limits, power=1),
        "furthest face": partial(limits, low=min, high=max),
        "an entry of Aη is 0": partial(limits, falls=np.less_equal),
        "Add its present value": lambda A, c, y, eta: np.array(limits(A, c, y, eta)) - eta @ y,
        "another order": lambda *arguments: limits(*arguments)[::-1],
    },
    "winner_limit": {
        "second largest": lambda X, y: sorted(abs(y @ X))[-2] / len(y),
        "one side only": partial(winner, sides=[1]),
        "Keep track of its sign": partial(winner, signed=False),
        "runner-up alone": partial(winner, rivals=1),
        "large by the factor N": lambda X, y: len(y) * winner(X, y),
    },
    "debiased_contrast": {
        "independent": partial(contrast, keep=lambda covariance: np.diag(np.diag(covariance))),
        "leaves out σ": lambda *arguments: contrast(*arguments[:-1], 1),
        "uses y": lambda X, y, coef, *rest: contrast(X, y + X @ coef, coef, *rest),
        "divide by z'z": lambda X, y, coef, Z, *rest: contrast(
            Z, y + (Z - X) @ coef, coef, Z, *rest
        ),
        "square root is missing": lambda *arguments: np.power(contrast(*arguments), [1, 2]),
    },
    "knockoff_q_values": {
        "1 is missing": partial(q_values, one=0),
        "exceed 1": partial(q_values, cap=np.inf),
        "only τ = W_j": partial(q_values, allowed=lambda tau, w: 0 < tau == w),
        "allow τ = 0": partial(q_values, allowed=lambda tau, w: tau <= w),
        "exactly −τ": partial(q_values, loses=np.less),
        "by its size": partial(q_values, allowed=lambda tau, w: 0 < tau <= abs(w)),
    },
}

EQUIVALENT = {
    "unsigned_pivot": {"b is never 0, since |b| > λ > 0.": ["if b <= 0:"]},
    "polyhedron_limits": {
        "A parallel face gives +∞, which is never the least.": [
            "down, up = (speeds < 0, speeds >= 0)"
        ],
    },
    "winner_limit": {
        "The sign is ±1.": ["rho = np.delete(X.T @ X[:, j], j) / np.sign(c[j]) / len(y)"],
    },
}
