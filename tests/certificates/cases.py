"""Awkward seeded problems for each convex solver: a call, and the objective that it promises."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

import lassokit as lk
from tests.certificates.oracle import Objective


class Case(NamedTuple):
    solve: Callable
    objective: Objective
    is_easy: bool  # ordinary data and the default max_iter, so the fit has to converge


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def draw_weights(rng, n):
    counts = np.r_[np.ones(min(n, 4)), rng.poisson(1, max(n - 4, 0))]
    return pick(rng, None, None, rng.uniform(0.2, 3, n), counts, 10 ** rng.uniform(-3, 3, n))


def draw_max_iter(rng):
    return pick(rng, {}, {}, {"max_iter": int(pick(rng, 1, 2, 3, 10))})


def draw_edges(rng, n):
    return rng.integers(n, size=(rng.integers(1, 2 * n + 1), 2))


def edge_matrix(edges, n):
    return np.eye(n)[edges[:, 0]] - np.eye(n)[edges[:, 1]]


def draw_scales(rng, p):
    timestamps = np.where(np.arange(p) % 7 == rng.integers(min(p, 7)), 10 ** rng.uniform(9, 18), 1)
    return pick(
        rng,
        timestamps,
        10 ** rng.uniform(-8, 18, p),
        10 ** rng.uniform(-5, 5, p),
        10 ** rng.choice([-8.0, 0.0, 0.0, 18.0], p),
        10 ** rng.uniform(-8, 18) * rng.uniform(0.5, 2, p),
    )


class Data:
    """A regression's X, y and shared options. A quarter of the draws are ordinary."""

    def __init__(self, rng, loss="square", standardize=None, fit_intercept=False):
        N, p = pick(rng, (40, 3), (40, 8), (250, 12), (12, 20), (15, 14), (20, 1))
        self.rng, self.loss, self.p, self.is_ordinary = rng, loss, p, rng.random() < 0.25
        rho = pick(rng, 0, 0.5, 0.9 if self.is_ordinary else 0.999)
        Z = np.sqrt(1 - rho) * rng.normal(size=(N, p)) + np.sqrt(rho) * rng.normal(size=(N, 1))
        if rng.random() < 0.3:
            Z[4:] *= rng.random((N - 4, p)) < 0.4
        signal = Z @ (rng.normal(size=p) * (rng.random(p) < 0.6)) / np.sqrt(p)
        scales, shifts, self.unit, y_shift = rng.uniform(0.5, 2, p), rng.normal(size=p), 1.0, 1.0
        if not self.is_ordinary:
            scales = draw_scales(rng, p)
            shifts *= pick(rng, 0, 0, 1, 2000, 1e6 * (rng.random(p) < 0.3))
            self.unit, y_shift = pick(rng, 1.0, 1.0, 1e-8, 1e12), pick(rng, 0, 1, 1e6)
        self.X = (Z + shifts) * scales
        if p > 2 and rng.random() < 0.2:
            self.X[:, -1] = pick(rng, self.X[:, 0], 2 * self.X[:, 1], 0.0)
        self.weights = draw_weights(rng, N)
        self.w = np.ones(N) if self.weights is None else self.weights
        self.fit_intercept = rng.random() < 0.75 or fit_intercept
        self.standardize = rng.random() < 0.35 if standardize is None else standardize

        if loss in ("square", "huber"):
            noise = pick(rng, 1, 0.3, 0.01) * rng.standard_t(5, N)
            self.y = self.unit * (y_shift * self.fit_intercept + 2 * signal + noise)
        elif loss == "poisson":
            self.y, self.unit = rng.poisson(np.exp(1 + signal.clip(-3, 3))) + np.eye(N)[0], 1.0
        else:
            self.y, self.unit = np.where(2 * signal + rng.logistic(size=N) > 0, 1.0, -1.0), 1.0
            self.y[:4] = 1, -1, 1, -1

        X = self.X.astype(np.longdouble)
        centred = X - np.average(X, axis=0, weights=self.w) * self.fit_intercept
        self.spreads = np.sqrt(np.average(centred**2, axis=0, weights=self.w)).astype(float)
        self.spreads[self.spreads == 0] = 1.0
        self.scales = self.spreads if self.standardize else np.ones(p)  # β's factors in a penalty
        # The size of one of the penalized columns, so that lam matters to some of them.
        self.size = 1.0 if self.standardize else float(rng.choice(self.spreads))
        self.fraction = 10 ** rng.uniform(-2.5 if self.is_ordinary else -6, 0.3)
        if loss == "square" and rng.random() < 0.06:
            self.fraction = 0.0
        self.lam = self.fraction * self.size * self.unit
        self.options = {"fit_intercept": self.fit_intercept, "sample_weight": self.weights}
        self.options["standardize"] = self.standardize

    def penalty_weights(self):
        """Add the option, and return the weights. Classes have none free, which might separate."""
        v = pick(self.rng, np.ones(self.p), self.rng.uniform(0.2, 3, self.p))
        if self.loss in ("square", "huber") and self.rng.random() < 0.3:
            v[self.rng.integers(self.p)] = 0.0
        self.options["penalty_weights"] = v
        return v

    def case(self, function, *arguments, penalties, lam=None, as_sum=False, **more):
        """Call the function, or else its path: from larger lams down, or through ``at``."""
        lam, rng, options = self.lam if lam is None else lam, self.rng, dict(self.options)
        X = more.pop("X", self.X)
        if "max_iter" in inspect.signature(function).parameters:
            options |= draw_max_iter(rng)
        path = partial(getattr(lk, function.__name__ + "_path"), X, self.y, *arguments, **options)
        solve = pick(
            rng,
            *[partial(function, X, self.y, *arguments, lam=lam, **options)] * 2,
            lambda: path(lams=lam * np.array([30, 10, 3, 1]))._fit(3),
            lambda: path(lams=[2 * lam]).at(lam),
        )
        objective = self.objective(penalties, as_sum, **more)
        return Case(solve, objective, self.is_ordinary and "max_iter" not in options)

    def objective(self, penalties, as_sum=False, **more):
        w = more.pop("w", 2 * self.w if as_sum else self.w / self.w.sum())
        return Objective(
            self.X, self.y, w, self.fit_intercept, self.loss, self.unit, penalties, **more
        )

    def elastic_penalties(self, alpha):
        strengths = self.lam * self.penalty_weights()
        l1, l2 = strengths * alpha, np.sqrt(strengths * (1 - alpha) / 2)
        return [(np.diag(l1 * self.scales), 1), (np.diag(l2 * self.scales), 2)]


def least_squares(rng):
    data = Data(rng, standardize=True)
    del data.options["standardize"]
    solve = partial(lk.least_squares, data.X, data.y, **data.options)
    return Case(solve, data.objective([]), data.is_ordinary)


def ridge(rng):
    data = Data(rng)
    lam = data.fraction * data.size**2 * data.w.sum()
    M = np.diag(np.sqrt(lam * data.penalty_weights()) * data.scales)
    return data.case(lk.ridge, lam=lam, penalties=[(M, 2)], as_sum=True)


def elastic_net(rng, is_lasso=False, is_sparse=False):
    data, more = Data(rng), {}
    if not is_lasso:
        data.options["alpha"] = pick(rng, 0.9, 0.5, 0.01, 0.0)
    if is_sparse:
        more["X"], data.lam = sparse.csc_array(data.X), data.lam or 0.1 * data.size * data.unit
    if rng.random() < 0.3:
        data.options["positive"], more["signs"] = True, np.ones(data.p)
    penalties = data.elastic_penalties(data.options.get("alpha", 1.0))
    return data.case(lk.lasso if is_lasso else lk.elastic_net, penalties=penalties, **more)


def lars(rng):
    data = Data(rng)
    objective = data.objective(data.elastic_penalties(1.0))
    solve = lambda: lk.lars_path(data.X, data.y, **data.options).at(data.lam)  # noqa: E731
    return Case(solve, objective, data.is_ordinary)


def constrained_lasso(rng):
    data = Data(rng)
    t = data.unit / data.size * 10 ** rng.uniform(-2, 1)
    objective = data.objective([], budget=(data.penalty_weights() * data.scales, t))
    solve = partial(lk.constrained_lasso, data.X, data.y, t, **data.options)
    return Case(solve, objective, data.is_ordinary)


def adaptive(rng, function):
    data = Data(rng)
    pilot = data.options["pilot"] = data.unit * rng.normal(size=data.p) / data.spreads
    lam = (data.fraction * data.unit) ** 2
    signs = np.sign(pilot) if function is lk.garrote else None
    return data.case(function, lam=lam, penalties=[(np.diag(lam / pilot), 1)], signs=signs)


def bridge(rng):
    data = Data(rng)
    q = data.options["q"] = pick(rng, 1.25, 1.5, 2.0, 3.0)
    lam = data.fraction * data.size**q * data.unit ** (2 - q)
    M = np.diag((lam * data.penalty_weights()) ** (1 / q) * data.scales)
    return data.case(lk.bridge, lam=lam, penalties=[(M, q)])


def group_lasso(rng):
    data = Data(rng)
    groups = rng.integers(1 + data.p // 3, size=data.p)
    alpha = data.options["alpha"] = pick(rng, 0.0, 0.0, 0.5)
    if alpha == 0 and rng.random() < 0.3:
        data.options["orthonormalize"], lam = True, data.fraction * data.unit
        M = data.X - np.average(data.X, axis=0, weights=data.w) * data.fit_intercept
        M *= np.sqrt(data.w / data.w.sum())[:, None]
    else:
        lam, M = data.lam, np.diag(data.penalty_weights() * data.scales)
    weights = data.options["group_weights"] = {g: rng.uniform(0.5, 2) for g in set(groups)}
    penalties = [(lam * (1 - alpha) * w * M * (groups == g), "norm") for g, w in weights.items()]
    return data.case(lk.group_lasso, groups, lam=lam, penalties=[*penalties, (lam * alpha * M, 1)])


def neighbours(data):
    """Perhaps add the option ``edges``, and return the matrix of differences."""
    if data.rng.random() < 0.5:
        return np.diff(np.eye(data.p), axis=0)
    data.options["edges"] = draw_edges(data.rng, data.p)
    return edge_matrix(data.options["edges"], data.p)


def fused_lasso(rng):
    data = Data(rng)
    lam_l1 = data.options["lam_l1"] = data.lam * pick(rng, 0.0, 0.0, 0.1, 1.0)
    D = np.vstack([data.lam * neighbours(data), lam_l1 * np.eye(data.p)])
    return data.case(lk.fused_lasso, penalties=[(D * data.scales, 1)])


def fused_ridge(rng):
    data = Data(rng)
    lam = data.fraction * data.size**2 * data.w.sum()
    M = np.sqrt(lam) * neighbours(data) * data.scales
    return data.case(lk.fused_ridge, lam=lam, penalties=[(M, 2)], as_sum=True)


def generalized_lasso(rng):
    data = Data(rng)
    p = data.p
    curves = np.diff(np.eye(p), 2, axis=0)
    graph = edge_matrix(draw_edges(rng, p), p)
    D = pick(
        rng,
        curves,
        np.vstack([curves, np.eye(p)]),
        rng.normal(size=(pick(rng, 2, p, 2 * p), p)),
        graph * rng.uniform(0.1, 10, (len(graph), 1)),
    )
    if not data.is_ordinary and rng.random() < 0.2:  # the caller has put the units into D
        D = D * data.spreads / data.scales / data.size
    return data.case(lk.generalized_lasso, D, penalties=[(data.lam * D * data.scales, 1)])


def other_loss(rng, loss, is_sparse=False):
    data, more = (
        Data(rng, "exponential" if loss == "auc" else loss, fit_intercept=loss == "auc"),
        {},
    )
    if loss == "huber":
        data.options["delta"] = data.unit
    if loss == "auc":  # the exponential loss with an intercept, when each class has half the weight
        more["w"] = data.w / np.where(data.y > 0, data.w @ (data.y > 0), data.w @ (data.y < 0)) / 2
    if loss in ("poisson", "logistic") and rng.random() < 0.5:
        data.options["offset"] = more["offset"] = rng.normal(pick(rng, 0, 3), 1, len(data.y))
    if is_sparse:
        more["X"] = sparse.csr_array(data.X)
    alpha = data.options["alpha"] = pick(rng, 1.0, 1.0, 0.5, 0.0)
    return data.case(getattr(lk, f"{loss}_lasso"), penalties=data.elastic_penalties(alpha), **more)


def denoiser(rng, kind):
    shape = (5, 6) if kind == "image" else (pick(rng, 2, 5, 30, 60),)
    n, is_ordinary = int(np.prod(shape)), rng.random() < 0.25
    unit, shift = (1.0, 0.0) if is_ordinary else (pick(rng, 1, 1e-8, 1e18), pick(rng, 0, 1, 1e6))
    y = unit * (shift + np.cumsum(rng.normal(size=n) * (rng.random(n) < 0.2)) + rng.normal(size=n))
    weights = None if kind == "image" else draw_weights(rng, n)
    if weights is not None and not is_ordinary:
        weights = weights * pick(rng, 1, 1e-8, 1e8, 10 ** rng.uniform(-5, 5, n))
    w = np.ones(n) if weights is None else weights
    options = {} if weights is None else {"sample_weight": weights}
    strength = 10 ** rng.uniform(*((-1, 1) if is_ordinary else (-6, 4))) * np.median(w[w > 0])
    function, lam, D = lk.tv_denoise, strength * unit, np.diff(np.eye(n), axis=0)
    if kind == "ridge":
        function, lam = lk.ridge_denoise, strength
    elif kind == "trend":
        function, order = lk.trend_filter, min(int(rng.integers(1, 4)), n - 1)
        step = 1.0 if is_ordinary else pick(rng, 1.0, 1e-4, 1e9)
        x = step * np.cumsum(pick(rng, np.ones(n), rng.uniform(0.05, 2, n)))
        options, lam = options | {"order": order, "x": x}, lam * step**order
        for k in range(1, order + 1):
            D = np.diff(D * (k / (x[k:] - x[:-k]))[:, None], axis=0)
    elif kind == "graph":
        options["edges"] = draw_edges(rng, n)
        D = edge_matrix(options["edges"], n)
    elif kind == "image":
        D = np.vstack(
            [np.diff(np.eye(n).reshape(*shape, n), axis=k).reshape(-1, n) for k in (0, 1)]
        )
    penalties = [(np.sqrt(lam / 2) * D, 2) if kind == "ridge" else (lam * D, 1)]
    if function is lk.tv_denoise and rng.random() < 0.3:
        options["lam_l1"] = unit * rng.random()
        penalties.append((np.diag(options["lam_l1"] * w), 1))
    if kind != "ridge":
        options |= draw_max_iter(rng)
    objective = Objective(np.eye(n), y, w, False, unit=unit, penalties=penalties)
    solve = partial(function, y.reshape(shape), lam, **options)
    return Case(solve, objective, is_ordinary and "max_iter" not in options)


SPARSE_LOSSES = ["logistic", "poisson", "huber", "exponential", "auc"]
FAMILIES = {
    "least_squares": least_squares,
    "ridge": ridge,
    "lasso": partial(elastic_net, is_lasso=True),
    "sparse_lasso": partial(elastic_net, is_lasso=True, is_sparse=True),
    "elastic_net": elastic_net,
    "sparse_elastic_net": partial(elastic_net, is_sparse=True),
    "lars": lars,
    "constrained_lasso": constrained_lasso,
    "adaptive_lasso": partial(adaptive, function=lk.adaptive_lasso),
    "garrote": partial(adaptive, function=lk.garrote),
    "bridge": bridge,
    "group_lasso": group_lasso,
    "fused_lasso": fused_lasso,
    "fused_ridge": fused_ridge,
    "generalized_lasso": generalized_lasso,
    **{loss: partial(other_loss, loss=loss) for loss in [*SPARSE_LOSSES, "hinge"]},
    **{f"sparse_{loss}": partial(other_loss, loss=loss, is_sparse=True) for loss in SPARSE_LOSSES},
    **{
        f"denoise_{kind}": partial(denoiser, kind=kind)
        for kind in ["signal", "graph", "image", "trend", "ridge"]
    },
}


def draw_case(family, seed):
    return FAMILIES[family](np.random.default_rng([seed, *family.encode()]))
