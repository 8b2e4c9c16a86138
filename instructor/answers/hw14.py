"""Answers that test the marking: right ones unlike the master's, and wrong ones by cause."""

import numpy as np
from scipy.optimize import linprog, minimize_scalar
from scipy.stats import zscore


def levels(Z, noise, size=abs):
    return sorted(max(size(row @ Z)) / len(Z) for row in noise)


def by_counting(X, noise, misses):
    own = np.array(levels(X / X.std(axis=0), noise - noise.mean(axis=1, keepdims=True)))
    return min(lam for lam in own if np.sum(own > lam) <= misses)


def by_ratio(lam, level, k, gamma):
    share = level / lam
    return [
        2 / (1 - share) - 1,
        2 * lam * (1 + share) * k**0.5 / gamma,
        4 * lam * k * (1 + share) / (1 - share) / gamma,
    ]


def bounds(L=None, radius=None, total=lambda L, k, radius: (1 + L) * k**0.5 * radius):
    def answer(lam, level, k, gamma):
        right = by_ratio(lam, level, k, gamma)
        own_L = L(right[0]) if L else right[0]
        own_radius = radius(right[1], own_L, lam, k, gamma) if radius else right[1]
        return own_L, own_radius, total(own_L, k, own_radius)

    return answer


def curvature(X, angle):
    return np.mean((X @ [np.cos(angle), np.sin(angle)]) ** 2)


def by_search(X, L):
    edge = np.arctan(L)
    best = minimize_scalar(lambda a: curvature(X, a), bounds=(-edge, edge), options={"xatol": 1e-9})
    return min(best.fun, curvature(X, edge), curvature(X, -edge))


def eigenvalue_or(edge):
    def answer(X, L):
        values, vectors = np.linalg.eigh(X.T @ X / len(X))
        return values[0] if abs(vectors[1, 0]) <= L * abs(vectors[0, 0]) else edge(X, np.arctan(L))

    return answer


def on_edges(X, angle):
    return min(curvature(X, angle), curvature(X, -angle))


def one_by_one(X, y, signs, sides=(1, -1), flips=True, floor=0.0, empty=True):
    on = np.flatnonzero(signs)

    def slack(lam):
        beta = np.linalg.inv(X[:, on].T @ X[:, on]) @ (y @ X[:, on] - len(y) * lam * signs[on])
        correlations = np.delete((y - X[:, on] @ beta) @ X / len(y), on)
        return np.concatenate([signs[on] * beta, *(lam - side * correlations for side in sides)])

    low, high = floor, np.inf
    for i, (at_0, at_1) in enumerate(zip(slack(0), slack(1))):
        if at_1 > at_0 if flips else i >= len(on):
            low = max(low, at_0 / (at_0 - at_1))
        else:
            high = min(high, at_0 / (at_0 - at_1))
    return [0, 0] if empty and low >= high else [low, high]


def with_ceilings(X, y, weights):
    """The unknowns are β and ceilings on its sizes."""
    eye, p = np.eye(len(weights)), len(weights)
    return linprog(
        np.r_[np.zeros(p), weights],
        A_ub=np.block([[eye, -eye], [-eye, -eye]]),
        b_ub=np.zeros(2 * p),
        A_eq=np.c_[X, 0 * X],
        b_eq=y,
        bounds=(None, None),
    ).x[:p]


RIGHT = {
    "noise_lam": by_counting,
    "error_bounds": by_ratio,
    "restricted_eigenvalue": by_search,
    "sign_interval": one_by_one,
    "weighted_pursuit": with_ceilings,
}

# For each task: a phrase that the feedback must contain, and the answer that earns it.
WRONG = {
    "noise_lam": {
        "not standardized": lambda X, e, m: levels(X, e)[-1 - m],
        "not centred": lambda X, e, m: levels(X / X.std(axis=0), e)[-1 - m],
        "negative correlation": lambda X, e, m: levels(zscore(X), e, np.positive)[-1 - m],
        "one too high": lambda X, e, m: levels(zscore(X), e)[-m],
        "wrong end": lambda X, e, m: levels(zscore(X), e)[m],
        "interpolates": lambda X, e, m: np.quantile(levels(zscore(X), e), 1 - m / len(e)),
        "ddof": lambda X, e, m: levels(zscore(X, ddof=1), e)[-1 - m],
    },
    "error_bounds": {
        "L = 3 holds": bounds(L=lambda L: 3),
        "upside down": bounds(L=lambda L: 1 / L),
        "lacks a 2": bounds(radius=lambda r, L, lam, k, gamma: r / 2),
        "does not replace it": bounds(radius=lambda r, L, lam, k, gamma: L * lam * k**0.5 / gamma),
        "only the error off": bounds(total=lambda L, k, r: L * k**0.5 * r),
        "chapter's cone": bounds(total=lambda L, k, r: 4 * k**0.5 * r),
    },
    "restricted_eigenvalue": {
        "ordinary eigenvalue": lambda X, L: np.linalg.eigvalsh(X.T @ X / len(X))[0],
        "only at the cone's edges": lambda X, L: on_edges(X, np.arctan(L)),
        "It has two": eigenvalue_or(curvature),
        "do not divide": eigenvalue_or(lambda X, a: on_edges(X, a) / np.cos(a) ** 2),
        "chapter's 3": lambda X, L: by_search(X, 3),
        "factor N": lambda X, L: by_search(X, L) * len(X),
    },
    "sign_interval": {
        "stay out": lambda X, y, s: one_by_one(X, y, s, sides=()),
        "only one": lambda X, y, s: one_by_one(X, y, s, sides=(1,)),
        "turns an inequality round": lambda X, y, s: one_by_one(X, y, s, flips=False),
        "two ends cross": lambda X, y, s: one_by_one(X, y, s, empty=False),
        "factor N": lambda X, y, s: np.multiply(one_by_one(X, y, s), len(y)),
        "another order": lambda X, y, s: one_by_one(X, y, s)[::-1],
    },
    "weighted_pursuit": {
        "no effect": lambda X, y, w: with_ceilings(X, y, w**0),
        "divide by the weights": lambda X, y, w: with_ceilings(X, y, 1 / w),
        "scale β back": lambda X, y, w: with_ceilings(X / w, y, w**0),
        "sum of squares": lambda X, y, w: np.linalg.lstsq(X, y)[0],
        "lose its signs": lambda X, y, w: abs(with_ceilings(X, y, w)),
        "wrong sign": lambda X, y, w: -with_ceilings(X, y, w),
    },
}

EQUIVALENT = {
    "restricted_eigenvalue": {
        "A flattest direction on the edge is found among the edges.": ["if off < L * on:"],
    },
    "sign_interval": {
        "A sign is its own reciprocal.": ["d = np.linalg.solve(inside.T @ inside, N / s)"],
        "They differ only in an exact tie, which the task leaves out.": [
            "low, high = ((-u / v)[v >= 0].max(initial=0), (-u / v)[v < 0].min())",
            "low, high = ((-u / v)[v > 0].max(initial=0), (-u / v)[v <= 0].min())",
            "return (low, high) if low <= high else (0, 0)",
        ],
    },
}
