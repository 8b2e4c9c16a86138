"""When the lasso works."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.sets.mistakes import Variants, from_answers, from_variants, known_by
from lassokit.homework.sets.problems import Cases, equals, regression, tidy
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close

# noise_lam(X, noise, misses)


def noise_draws(*misses: int) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # The draw that decides comes first or last. So does the column that decides it, whose
        # correlation is negative or positive.
        for k, (N, p, draws) in enumerate([(4, 2, 5), (5, 3, 7), (9, 14, 12), (30, 6, 40)]):
            levels, end = np.zeros(2), -(k % 2)
            while np.diff(np.sort(levels)).min() < 1e-4:
                X, noise = (
                    regression(rng, N, p, standardized=False)[0],
                    tidy(rng, -2, 3, (draws, N)),
                )
                z = noise @ lk.standardize(X)[0] / N
                levels = abs(z).max(axis=1)
            i = np.argsort(-levels)[misses[k]]
            j = abs(z[i]).argmax()
            noise = np.roll(noise, end - i, axis=0) * np.sign(z[i, j]) * (-1) ** (k // 2 + 1)
            yield {"X": np.roll(X, end - j, axis=1), "noise": noise, "misses": misses[k]}

    return cases


def level(t: Trial, Z: Any = None, sizes: Any = None, pick: Any = None) -> float:
    """The answer, or what comes of other columns, other sizes of z, or another pick among them."""
    z = t.noise @ (lk.standardize(t.X)[0] if Z is None else Z) / len(t.X)
    rising = np.sort(sizes(z) if sizes else abs(z).max(axis=1))
    return pick(rising) if pick else rising[max(len(rising) - 1 - t.misses, 0)]


def sized(message: str, *sizes: Callable) -> Mistake:
    return known_by(message, *(partial(level, sizes=size) for size in sizes))


def picked(message: str, pick: Callable) -> Mistake:
    return known_by(message, lambda t: level(t, pick=lambda rising: pick(rising, t.misses)))


is_level = equals(level, "This is not the smallest λ that silences all but `misses` of the draws.")

NOISE_LAM = Task(
    "noise_lam",
    returns=lambda t: (),
    criteria=[
        Criterion("is right when no miss is allowed", 1, noise_draws(0, 0, 0, 0), is_level),
        Criterion("is right when some are allowed", 2, noise_draws(1, 2, 11, 3), is_level),
    ],
    mistakes=[
        known_by("X is not standardized, though `lk.lasso` does so.", lambda t: level(t, t.X)),
        known_by("X is centred but not scaled.", lambda t: level(t, t.X - t.X.mean(axis=0))),
        known_by(
            "X is scaled but not centred, as if there were no intercept.",
            lambda t: level(t, t.X / t.X.std(axis=0)),
            lambda t: level(t, t.X / np.sqrt(np.mean(t.X**2, axis=0))),
        ),
        known_by(
            "You centre or scale by one number for the whole of X. Each column needs `axis=0`.",
            lambda t: level(t, (t.X - t.X.mean(axis=0)) / t.X.std()),
            lambda t: level(t, (t.X - t.X.mean()) / t.X.std(axis=0)),
            lambda t: level(t, (t.X - t.X.mean()) / t.X.std()),
        ),
        sized(
            "A negative correlation lets a column in too. Take sizes before the maximum.",
            lambda z: z.max(axis=1),
            lambda z: abs(z.max(axis=1)),
        ),
        sized("You take a maximum for each column, not each draw.", lambda z: abs(z).max(axis=0)),
        sized("You rank all the correlations, not each draw's largest.", lambda z: abs(z).ravel()),
        known_by(
            "You standardize the responses too. The lasso leaves their scale as it is.",
            lambda t: level(t, sizes=lambda z: abs(z).max(axis=1) / t.noise.std(axis=1)),
        ),
        known_by(
            "You divide by the number of draws, and not by N.",
            lambda t: level(t) * len(t.X) / len(t.noise),
        ),
        picked("`misses` has no effect: your λ silences every draw.", lambda a, m: a[-1]),
        picked("You count from the wrong end: `np.sort` starts with the least.", lambda a, m: a[m]),
        picked("Your index is one too high. With no miss, which do you need?", lambda a, m: a[-m]),
        picked("Your λ lets in one draw too many.", lambda a, m: a[max(len(a) - m - 2, -1)]),
        picked(
            "A quantile interpolates between two draws. The answer is one draw's own level.",
            lambda a, m: np.quantile(a, 1 - m / len(a)),
        ),
        Clue(
            "Your λ is the level of one of the draws, but not of the right one.",
            lambda t: level(t, pick=lambda rising: abs(rising - t.got).min()) < 1e-7,
        ),
    ],
    forbids=SOLVERS,
)


# error_bounds(lam, level, k, gamma)


def prices(rng: Rng) -> Iterator[Case]:
    for share, k in (0.25, 2), (0.8, 3), (0.5, 9), (0.0, 5), (0.96, 1):
        lam, gamma = tidy(rng, 0.3, 0.45) * k, tidy(rng, 0.15, 0.45) + (k == 9)
        yield {"lam": round(lam, 2), "level": round(share * lam, 3), "k": k, "gamma": gamma}


def bounds(t: Trial) -> tuple[float, float, float]:
    opening, radius = (t.lam + t.level) / (t.lam - t.level), 2 * (t.lam + t.level) / t.gamma
    return opening, radius * t.k**0.5, (1 + opening) * radius * t.k


def bound_is_right(part: int, name: str) -> Callable[[Trial], str | None]:
    complaint = f"{name} is not the one that these steps give."
    return lambda t: None if close(t.got[part], bounds(t)[part]) else complaint


def bound_mistakes(part: int, variants: Variants) -> list[Mistake]:
    """A variant takes the trial, the right L, and the right bound on ‖Δ‖."""
    return from_variants(lambda f, t: close(t.got[part], f(t, *bounds(t)[:2])), variants, part)


AT_HALF = "holds for `level` = λ/2 only. Redo step 5 with `level` in place of λ/2."
OPENING_VARIANTS: Variants = [
    (f"The chapter's L = 3 {AT_HALF}", lambda t, L, r: 3),
    ("Your L is upside down. Which part of the error does it multiply?", lambda t, L, r: 1 / L),
    ("Your L forgets the noise off the support.", lambda t, L, r: 1 + t.level / t.lam),
    ("Your L forgets the noise on the support.", lambda t, L, r: t.lam / (t.lam - t.level)),
]
RADIUS_VARIANTS: Variants = [
    (f"The chapter's 3λ√k/γ {AT_HALF}", lambda t, L, r: 3 * t.lam * t.k**0.5 / t.gamma),
    ("The bound on ‖Δ‖ lacks a 2. The left side of (5) has 2N below it.", lambda t, L, r: r / 2),
    ("The bound on ‖Δ‖ has k where step 6 gives √k.", lambda t, L, r: r * t.k**0.5),
    ("The bound on ‖Δ‖ lacks the √k of step 6.", lambda t, L, r: r / t.k**0.5),
    ("The bound on ‖Δ‖ divides by √γ, but (7) has γ itself.", lambda t, L, r: r * t.gamma**0.5),
    (
        "The 3 of 3λ√k/γ is not the cone's 3, so L does not replace it. Redo step 7.",
        lambda t, L, r: L * t.lam * t.k**0.5 / t.gamma,
    ),
]
SUM_VARIANTS: Variants = [
    ("The bound on ‖Δ‖₁ counts only the error off the support.", lambda t, L, r: L * r * t.k**0.5),
    ("The bound on ‖Δ‖₁ counts only the error on the support.", lambda t, L, r: r * t.k**0.5),
    ("The bound on ‖Δ‖₁ needs step 6 once more, for its √k.", lambda t, L, r: (1 + L) * r),
    ("The bound on ‖Δ‖₁ has k where step 6 gives √k.", lambda t, L, r: (1 + L) * r * t.k),
    ("The bound on ‖Δ‖₁ uses the chapter's cone, not yours.", lambda t, L, r: 4 * r * t.k**0.5),
]

ERROR_BOUNDS = Task(
    "error_bounds",
    returns=lambda t: [(), (), ()],
    criteria=[
        Criterion("gives the cone's constant", 1, prices, bound_is_right(0, "Your L")),
        Criterion("bounds ‖Δ‖", 2, prices, bound_is_right(1, "Your bound on ‖Δ‖")),
        Criterion("bounds ‖Δ‖₁", 1, prices, bound_is_right(2, "Your bound on ‖Δ‖₁")),
    ],
    mistakes=[
        *bound_mistakes(0, OPENING_VARIANTS),
        Mistake(
            "Your L divides by `level`. Off the support the penalty takes λ and the noise gives "
            "back `level`, so the factor is their difference.",
            lambda t: close(t.got[0], 1 + t.lam / t.level) if t.level else np.isinf(t.got[0]),
            part=0,
        ),
        *bound_mistakes(1, RADIUS_VARIANTS),
        *bound_mistakes(2, SUM_VARIANTS),
        known_by(
            "In (5) the noise has the factor λ/2. `level` replaces all of it, not only its λ.",
            lambda t: bounds(Trial(**vars(t) | {"level": t.level / 2})),
        ),
    ],
    keeps_inputs=False,
)


# restricted_eigenvalue(X, L)


def flattest_at(*shares: float) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # The flattest direction has a slope of ±share × L. With N = 1 it is exactly flat.
        for (N, L), share, sign in itertools.product(
            [(3, 3.0), (5, 0.6), (1, 1.5)], shares, [1, -1]
        ):
            angle = np.arctan(sign * share * L)
            turn = np.array([[-np.sin(angle), np.cos(angle)], [np.cos(angle), np.sin(angle)]])
            rows = np.linalg.qr(rng.standard_normal((N, 2)))[0]
            stretched = rng.uniform([5, 1], [7, 2])[:, None] * turn
            yield {"X": np.round(rows @ stretched[:N], 2), "L": L}
        short, long = tidy(rng, 0.5, 0.9), tidy(rng, 2.1, 3)
        for lengths in [(short, long), (long, long)] if shares[0] < 1 else [(long, short)]:
            yield {"X": np.array([[1.0, 1], [1, -1], [1, 1], [1, -1]]) * lengths, "L": 2.0}
        if shares[0] > 1:
            yield {"X": np.array([[long, short], [1, 2], [0, 1]]), "L": 0.0}

    return cases


def curvature(X: Matrix, slope: float) -> float:
    return np.mean((X @ [1, slope]) ** 2) / (1 + slope**2)


def least(X: Matrix, L: float, edge: Any = None, flattest_counts: Any = None) -> float:
    """The answer, or what comes of another value on the edge, or another test of the cone."""
    values, vectors = np.linalg.eigh(X.T @ X / len(X))
    on, off = abs(vectors[:, 0])
    if flattest_counts(on, off) if flattest_counts else off <= L * on:
        return values[0]
    sides = curvature(X, L), curvature(X, -L)
    return edge(*sides) if edge else min(sides)


def with_edge(message: str, *edges: Callable) -> Mistake:
    return known_by(message, *(lambda t, e=e: least(t.X, t.L, partial(e, t.L)) for e in edges))


def with_test(message: str, test: Callable) -> Mistake:
    return known_by(message, lambda t: least(t.X, t.L, flattest_counts=partial(test, t.L)))


def least_by_eig(t: Trial) -> float:
    values, vectors = map(np.real, np.linalg.eig(t.X.T @ t.X / len(t.X)))
    on, off = abs(vectors[:, 0])
    return values[0] if off <= t.L * on else min(curvature(t.X, t.L), curvature(t.X, -t.L))


def least_without_sizes(t: Trial) -> float:
    on, off = np.linalg.eigh(t.X.T @ t.X / len(t.X))[1][:, 0]
    return least(t.X, t.L, flattest_counts=lambda *_: off <= t.L * on)


is_least = equals(lambda t: least(t.X, t.L), "This is not the least curvature in the cone.", 1e-6)

RESTRICTED_EIGENVALUE = Task(
    "restricted_eigenvalue",
    returns=lambda t: (),
    criteria=[
        Criterion(
            "is right if the cone holds the flattest direction", 1, flattest_at(0.4, 0.9), is_least
        ),
        Criterion("is right if it does not", 2, flattest_at(3, 1.1), is_least),
    ],
    mistakes=[
        with_test("This is the ordinary eigenvalue, even outside the cone.", lambda L, a, b: True),
        with_test("You look only at the cone's edges, never inside it.", lambda L, a, b: False),
        with_test("Your test of the cone is the wrong way round.", lambda L, a, b: b > L * a),
        with_test(
            "Your test of the cone swaps Δ₁ and Δ₂, or takes the steepest direction.",
            lambda L, a, b: a <= L * b,
        ),
        with_edge(
            "You try one edge of the cone. It has two.", lambda L, a, b: a, lambda L, a, b: b
        ),
        with_edge("You take the edge with the larger curvature.", lambda L, a, b: max(a, b)),
        with_edge("On an edge you do not divide by ‖Δ‖².", lambda L, a, b: min(a, b) * (1 + L**2)),
        with_edge("You divide by ‖Δ‖, not its square.", lambda L, a, b: min(a, b) * np.hypot(1, L)),
        known_by("You use the chapter's 3 in place of L.", lambda t: least(t.X, 3)),
        known_by("You take the second column for the support.", lambda t: least(t.X[:, ::-1], t.L)),
        known_by("`np.linalg.eig` does not sort the eigenvalues. `eigh` does.", least_by_eig),
        known_by("Your test of the cone lacks its absolute values.", least_without_sizes),
        Mistake(
            "Your value is only just too high, as when a search stops short of the flattest "
            "direction. An eigenvector gives that direction exactly.",
            lambda t: 0 < t.got - least(t.X, t.L) < 1e-3 * np.mean(t.X**2),
        ),
        Clue(
            "Your value is below the curvature of every direction in the cone.",
            lambda t: t.got < least(t.X, t.L),
        ),
        Clue(
            "Some direction in the cone has less curvature than your value.",
            lambda t: t.got > least(t.X, t.L),
        ),
    ],
)


# sign_interval(X, y, signs)


def path_problem(rng: Rng, N: int, p: int, leaves: bool) -> tuple[Matrix, Vector, Matrix]:
    """Data on whose path a coefficient leaves, or none does, and the signs on each segment."""
    while True:
        X, y = regression(rng, N, p, correlation=0.7, standardized=False)
        path = lk.lars_path(X, y, standardize=False, fit_intercept=False)
        has_left = any(event.kind == "leaves" for event in path.events)
        if has_left != leaves or np.diff(path.lams).max() > -1e-3:
            continue
        patterns = np.sign(path.coefs[:-1] + path.coefs[1:]).astype(int)
        # Where none leaves, no limit of a column outside may turn round either.
        lines = (conditions(X, y, signs) for signs in patterns)
        if leaves or all(np.all(slopes[kinds != "sign"] > 0) for _, slopes, kinds in lines):
            return X, y, patterns


def segments(leaves: bool, *shapes: tuple[int, int]) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for N, p in shapes:
            X, y, patterns = path_problem(rng, N, p, leaves)
            for signs, mirror in itertools.product(patterns, [1, -1]):
                yield {"X": X, "y": mirror * y, "signs": mirror * signs}

    return cases


def every_pattern(rng: Rng) -> Iterator[Case]:
    X, y, _ = path_problem(rng, 5, 3, leaves=True)
    for signs in filter(any, itertools.product([0, 1, -1], repeat=3)):
        yield {"X": X, "y": y, "signs": np.array(signs)}


def conditions(X: Matrix, y: Vector, signs: Vector) -> tuple[Vector, Vector, Vector]:
    """Each condition as offset + slope λ ≥ 0, and its kind: a "sign", "upper" or "lower" limit."""
    on, N = signs != 0, len(y)
    b, d = np.linalg.solve(X[:, on].T @ X[:, on], np.c_[y @ X[:, on], N * signs[on]]).T
    c, a = np.array([y - X[:, on] @ b, X[:, on] @ d]) @ X[:, ~on] / N
    kinds = np.repeat(["sign", "upper", "lower"], [len(b), len(c), len(c)])
    return np.r_[signs[on] * b, -c, c], np.r_[-signs[on] * d, 1 - a, 1 + a], kinds


def interval(t: Trial, role: Callable = lambda kind, slope: slope) -> tuple[float, float]:
    """A condition gives a lower end if its role is positive, and an upper end if it is negative."""
    offsets, slopes, kinds = conditions(t.X, t.y, t.signs)
    return ends_among(-offsets / slopes, role(kinds, slopes))


def ends_among(roots: Vector, roles: Vector) -> tuple[float, float]:
    low, high = roots[roles > 0].max(initial=0), roots[roles < 0].min(initial=np.inf)
    return (low, high) if low < high else (0.0, 0.0)


def with_roles(message: str, *roles: Callable) -> Mistake:
    return known_by(message, *(partial(interval, role=role) for role in roles))


def with_ends(message: str, *wrong: Callable) -> Mistake:
    """Like `known_by`, for wrong answers whose upper end may be infinite."""
    return Mistake(message, lambda t: any(np.allclose(t.got, ends(t)) for ends in wrong))


def ends_by_kind(t: Trial) -> tuple[float, float]:
    """Each sign with a positive root gives an upper end, and each other column a lower end."""
    offsets, slopes, kinds = conditions(t.X, t.y, t.signs)
    return ends_among(-offsets / slopes, np.where(kinds == "sign", -1 * (offsets * slopes < 0), 1))


def ends_without_signs(t: Trial) -> tuple[float, float]:
    offsets, slopes, kinds = conditions(t.X, t.y, t.signs)
    roles = slopes.copy()
    roles[kinds == "sign"] *= t.signs[t.signs != 0]
    return ends_among(-offsets / slopes, roles)


def ends_with_fixed_residual(t: Trial) -> tuple[float, float]:
    offsets, slopes, kinds = conditions(t.X, t.y, t.signs)
    slopes[kinds != "sign"] = 1
    return ends_among(-offsets / slopes, slopes)


def drops_negative_ends(t: Trial) -> bool:
    offsets = conditions(t.X, t.y, t.signs)[0]
    return np.allclose(t.got, interval(t, lambda kind, slope: slope * (offsets * slope < 0)))


def is_interval(t: Trial) -> str | None:
    if close(t.got, ends := interval(t), 1e-6):
        return None
    if not any(ends):
        return "No λ gives these signs, so the answer is (0, 0)."
    which = "lower" if not close(t.got[0], ends[0], 1e-6) else "upper"
    return f"The lasso has these signs on an interval, but yours has the wrong {which} end."


FLIPS = "Dividing by a negative number turns an inequality round."

SIGN_INTERVAL = Task(
    "sign_interval",
    returns=lambda t: [(), ()],
    criteria=[
        Criterion(
            "finds the ends when columns only enter", 1, segments(False, (4, 2)), is_interval
        ),
        Criterion("finds them when one leaves", 1, segments(True, (6, 4), (4, 6)), is_interval),
        Criterion("tells which patterns never occur", 1, every_pattern, is_interval),
    ],
    mistakes=[
        with_roles(
            "You check the signs on the support, but not that the other columns stay out.",
            lambda kind, slope: slope * (kind == "sign"),
        ),
        with_roles(
            "A column outside has two limits, +λ and −λ. You check only one.",
            lambda kind, slope: slope * (kind != "upper"),
            lambda kind, slope: slope * (kind != "lower"),
        ),
        with_roles(
            f"A coefficient can reach zero as λ falls, and so give a lower end. {FLIPS}",
            lambda kind, slope: np.where(kind == "sign", -1, slope),
            lambda kind, slope: np.where(kind == "sign", np.minimum(slope, 0), slope),
        ),
        with_roles(
            f"A column outside can enter as λ rises, and so give an upper end. {FLIPS}",
            lambda kind, slope: np.where(kind == "sign", slope, 1),
            lambda kind, slope: np.where(kind == "sign", slope, np.maximum(slope, 0)),
        ),
        with_ends(
            f"You take every sign for an upper end, and every other column for a lower. {FLIPS}",
            partial(interval, role=lambda kind, slope: np.where(kind == "sign", -1, 1)),
            ends_by_kind,
        ),
        with_ends(
            "You ask that βⱼ > 0 on the support, as if every sign were +1.", ends_without_signs
        ),
        with_ends(
            "You test the other columns against the least-squares residual. But the lasso's "
            "residual changes with λ.",
            ends_with_fixed_residual,
        ),
        with_roles(
            "You take upper ends only from the signs, and lower ends only from the other columns. "
            "Each kind of condition can give either end.",
            lambda kind, slope: slope * ((kind == "sign") == (slope < 0)),
        ),
        Mistake(
            "You ignore the ends that are negative. But a negative upper end rules out every λ.",
            drops_negative_ends,
        ),
        Mistake(
            "When your two ends cross, no λ meets all the conditions. Return (0, 0) then.",
            lambda t: t.got[0] > t.got[1] and not any(interval(t)),
        ),
        Mistake(
            "Your lower end is negative. The price λ cannot be, so start it at 0.",
            lambda t: t.got[0] < 0 and close(tuple(np.maximum(t.got, 0)), interval(t), 1e-6),
        ),
        Clue("It fails only on signs that no λ gives.", lambda t: not any(interval(t))),
        Clue("It fails only when some of the signs are −1.", lambda t: min(t.signs) < 0),
    ],
    forbids=SOLVERS,
)


# weighted_pursuit(X, y, weights)


def equations(weighted: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # With y and −y, each coefficient is used with both signs. In the last problem, the cheapest
        # solution is sparse, and uses the first and last columns.
        for N, p in (2, 4), (3, 7), (8, 24), (12, 16):
            X = np.round(rng.standard_normal((N, p)) * rng.uniform(1, 3, p), 2)
            y = X[:, 0] - 2 * X[:, -1] if N == 12 else tidy(rng, 2, 9, N)
            weights = rng.permutation(np.geomspace(0.3, 4, p)).round(2) if weighted else np.ones(p)
            yield from ({"X": X, "y": sign * y, "weights": weights} for sign in (1, -1))

    return cases


def pursuit(t: Trial, up: Any, down: Any = None) -> Vector:
    """The cheapest solution, at these prices for the positive and the negative parts."""
    from scipy.optimize import linprog

    p = len(t.weights)
    costs = np.r_[up * np.ones(p), (up if down is None else down) * np.ones(p)]
    parts = linprog(costs, A_eq=np.c_[t.X, -t.X], b_eq=t.y).x
    return parts[:p] - parts[p:]


def solves(t: Trial) -> bool:
    return close(t.X @ t.got, t.y, 1e-6)


def is_cheapest(t: Trial) -> str | None:
    if not solves(t):
        return f"Your β does not solve Xβ = y: it misses by {abs(t.X @ t.got - t.y).max():.3g}."
    cost, best = t.weights @ abs(t.got), t.weights @ abs(pursuit(t, t.weights))
    return (
        None if cost <= best * (1 + 1e-5) else f"Your β costs {cost:.5g}, and {best:.5g} will do."
    )


def shortest(t: Trial, scales: Any) -> Vector:
    return np.linalg.pinv(t.X / scales) @ t.y / scales


PURSUIT_ANSWERS = {
    "The weights have had no effect.": lambda t: pursuit(t, 1),
    "You divide by the weights where they should multiply.": lambda t: pursuit(t, 1 / t.weights),
    "The weights are applied twice.": lambda t: pursuit(t, t.weights**2),
    "Only the positive parts pay their weights.": lambda t: pursuit(t, t.weights, 1),
    "The negative parts cost nothing in your program.": lambda t: pursuit(t, t.weights, 0),
    "The costs are not in the order of the unknowns. Compare `np.repeat` with `np.tile`.": (
        lambda t: pursuit(t, *t.weights.repeat(2).reshape(2, -1))
    ),
    "You return only the positive part of β.": lambda t: np.maximum(pursuit(t, t.weights), 0),
    "You add the two parts of β, and so lose its signs.": lambda t: abs(pursuit(t, t.weights)),
    "You rescale the columns, but do not scale β back.": lambda t: (
        t.weights * pursuit(t, t.weights)
    ),
}

WEIGHTED_PURSUIT = Task(
    "weighted_pursuit",
    returns=lambda t: t.weights.shape,
    criteria=[
        Criterion(
            "is the cheapest solution when all weights are 1", 1, equations(False), is_cheapest
        ),
        Criterion("is the cheapest for any weights", 2, equations(True), is_cheapest),
    ],
    mistakes=[
        *from_answers(PURSUIT_ANSWERS, 1e-5),
        known_by(
            "This solution has the least sum of squares, and not of absolute values.",
            lambda t: shortest(t, 1),
            lambda t: shortest(t, t.weights),
            lambda t: shortest(t, t.weights**0.5),
        ),
        Mistake(
            "No entry of your β is ever negative. `linprog` keeps its unknowns at 0 or above.",
            lambda t: solves(t) and min(t.got) > -1e-9,
        ),
        Clue("Your β solves the equations, so look at the costs that you minimize.", solves),
    ],
    forbids=SOLVERS,
)

TASKS = [NOISE_LAM, ERROR_BOUNDS, RESTRICTED_EIGENVALUE, SIGN_INTERVAL, WEIGHTED_PURSUIT]
