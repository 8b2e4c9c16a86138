"""Soft-thresholding."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.linalg import norm

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.sets.mistakes import Variants, from_variants
from lassokit.homework.sets.problems import (
    entry_by_entry,
    equals,
    plot_scalar_objective,
    real_rows,
    tidy,
)
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.prox import hard_threshold as hard
from lassokit.prox import soft_threshold as soft

if TYPE_CHECKING:
    pass


THRESHOLDS = ("lassokit.prox", *SOLVERS)

NOT_SHRUNK = "Values that survive are not shrunk, which is hard thresholding. They pay a price too."
NO_SIGNS = "The sizes are right but the signs are lost."
ONE_SIDED = "Values that should be negative always come out as zero. Treat the case β < 0 too."
OVERSHOOTS = "Small values are pushed through zero and out the other side. They should stop there."


def subgradient_misses(pull: Vector, beta: Vector, up: float, down: float) -> Vector:
    """How far the loss's pull is from the subdifferential of up β₊ + down (−β)₊ at each β."""
    zero = abs(beta) < 1e-12
    low, high = np.where(zero | (beta < 0), -down, up), np.where(zero | (beta > 0), up, -down)
    return abs(pull - np.clip(pull, low, high))


def around(rng: Rng, level: float) -> Vector:
    """Values far beyond, just beyond, just within and well within a positive threshold."""
    return (level * rng.uniform([3.2, 1.04, 0.9, 0.1], [4, 1.1, 0.96, 0.4])).round(2)


# soft_threshold(x, lam) and tilted_threshold(x, up, down). The first has up = down = lam.


def numbers(rng: Rng) -> Iterator[Case]:
    lam = tidy(rng, 1.2, 1.8)
    for x in *around(rng, lam), *-around(rng, lam):
        yield {"x": float(x), "lam": lam}


def arrays(rng: Rng) -> Iterator[Case]:
    for shape, lam in (8, tidy(rng, 1.2, 1.8)), ((2, 4), 0.6), ((2, 1, 2, 2), tidy(rng, 2.2, 3)):
        yield {"x": np.r_[around(rng, lam), -around(rng, lam)[::-1]].reshape(shape), "lam": lam}


def edges(rng: Rng) -> Iterator[Case]:
    lam = tidy(rng, 1.2, 1.8)
    yield {"x": lam * np.array([-4, -1, -0.5, 0, 0.5, 1, 4]), "lam": lam}
    yield {"x": np.array([-5, -1, 0, 1, 4]), "lam": lam}
    yield {"x": np.r_[0, around(rng, 1.0) * [1, -1, 1, -1]], "lam": 0.0}


def two_prices(rng: Rng) -> Iterator[Case]:
    low, high = tidy(rng, 0.5, 0.8), tidy(rng, 2.1, 2.4)
    for up, down in (low, high), (high, low), (high, high), (0.0, high), (low, 0.0):
        below, above = -around(rng, down or 1.0), around(rng, up or 1.0)[::-1]
        for ties in [], [0 - down, 0, up]:
            yield {"x": np.r_[below, ties, above], "up": up, "down": down}


def prices(t: Trial) -> tuple[float, float]:
    return (t.lam, t.lam) if hasattr(t, "lam") else (t.up, t.down)


def tilted_misses(t: Trial) -> Vector:
    return subgradient_misses(t.x - t.got, t.got, *prices(t))


def on_side(side: int) -> tuple[Callable, Callable]:
    """The judge and the plot for the entries of x of one sign, or for all if ``side`` is 0."""
    return entry_by_entry(
        lambda t: tilted_misses(t) * (side * t.x >= 0),
        lambda t, x, b: (x - b) ** 2 / 2 + np.where(b > 0, *prices(t)) * abs(b),
    )


def rule(x: Vector, up: float, down: float, above: Any = None, below: Any = None) -> Vector:
    """Threshold at two levels. ``above`` and ``below`` replace the values that survive."""
    above, below = x - up if above is None else above, x + down if below is None else below
    return np.where(x > up, above, np.where(x < -down, below, 0.0))


def follows(variant: Callable, t: Trial) -> bool:
    """Whether the answer is wrong as the variant is, apart from ties, where < and ≤ differ."""
    up, down = prices(t)
    clear = ~np.isin(t.x, [-down, 0, up])
    wrong = np.where(clear, variant(t.x, up, down), t.got)
    return close(t.got, wrong) and bool(np.any(clear & (tilted_misses(t) > 1e-7)))


def wrong_only(t: Trial, where: Any) -> bool:
    return bool(np.all(where | (tilted_misses(t) <= 1e-7)))


AWAY = "Values that survive move away from zero, on one side or both. Check the penalty's slopes."
NO_MINUS = "A minus sign is missing from the lower threshold, which lies below zero."
LEFT_ALONE = "Values between the thresholds are left as they are. What is β there?"
TESTED_LATE = "You test for small values after shrinking, so small survivors become zero too."
SHARED_VARIANTS: Variants = [
    (NOT_SHRUNK, lambda x, u, d: rule(x, u, d, x, x)),
    (NO_SIGNS, lambda x, u, d: abs(rule(x, u, d))),
    (ONE_SIDED, lambda x, u, d: rule(x, u, d, below=0)),
    (OVERSHOOTS, lambda x, u, d: np.where(x > 0, x - u, x + d)),
    (AWAY, lambda x, u, d: rule(x, u, d, below=x - d)),
    (AWAY, lambda x, u, d: rule(x, u, d, x + u, x - d)),
    (NO_MINUS, lambda x, u, d: np.where(x > u, x - u, (x + d) * (x < d))),
    (NO_MINUS, lambda x, u, d: np.where(x < d, x + d, (x - u) * (x > u))),
    (NO_MINUS, lambda x, u, d: np.maximum(x - u, 0) + np.minimum(x - d, 0)),
    (LEFT_ALONE, lambda x, u, d: np.where(rule(x, u, d), rule(x, u, d), x)),
    (TESTED_LATE, lambda x, u, d: rule(x, u, d) * ((x > 2 * u) | (x < -2 * d))),
    ("You return what is taken from x, and not what is left.", lambda x, u, d: np.clip(x, -d, u)),
]
SHARED_MISTAKES = [
    *from_variants(follows, SHARED_VARIANTS),
    Mistake(
        "Only entries that lie exactly on a threshold are wrong. Check each < against ≤.",
        lambda t: wrong_only(t, np.isin(t.x, np.multiply(prices(t), [1, -1])) & ~np.isnan(t.got)),
    ),
    Mistake("You compute 0/0 at x = 0.", lambda t: wrong_only(t, np.isnan(t.got) & (t.x == 0))),
    Clue(
        "The zeros are in the right places, but some other values move by the wrong amount.",
        lambda t: np.array_equal(t.got == 0, rule(t.x, *prices(t)) == 0),
    ),
]
is_soft, plot_tilted = on_side(0)

SOFT_THRESHOLD = Task(
    "soft_threshold",
    returns=lambda t: np.shape(t.x),
    criteria=[
        Criterion("minimizes the objective for a single number", 1, numbers, is_soft),
        Criterion("works entry by entry on arrays of any shape", 1, arrays, is_soft),
        Criterion("is right at x = 0 and x = ±λ, at λ = 0, and for integers", 1, edges, is_soft),
    ],
    mistakes=[
        *SHARED_MISTAKES,
        Mistake(
            "`np.max` finds the largest entry of an array. `np.maximum` works entry by entry.",
            lambda t: close(t.got, np.sign(t.x) * np.max(np.atleast_1d(abs(t.x) - t.lam), 0)),
        ),
        Mistake(
            "The answer was cut to whole numbers. An array made by `np.zeros_like(x)` or "
            "`x.copy()` holds integers if x does.",
            lambda t: np.asarray(t.x).dtype == int and close(t.got, np.trunc(soft(t.x, t.lam))),
        ),
    ],
    forbids=THRESHOLDS,
    plot=plot_tilted,
)


def is_symmetric(t: Trial) -> bool:
    cut = max(abs(t.x - t.got))
    return t.got.any() and cut >= min(prices(t)) - 1e-9 and close(t.got, soft(t.x, cut))


OTHER_PRICE = "The thresholds are right, but survivors are moved by the other side's price."
TILTED_VARIANTS: Variants = [
    (OTHER_PRICE, lambda x, u, d: rule(x, u, d, below=x + u)),
    (OTHER_PRICE, lambda x, u, d: rule(x, u, d, x - d, x + u)),
    ("Negative values are compared with `up`.", lambda x, u, d: rule(x, u, u, below=x + d)),
    ("Both prices are halved. The loss has a ½ in front.", lambda x, u, d: rule(x, u / 2, d / 2)),
    ("Both prices are doubled. The ½ cancels a 2.", lambda x, u, d: rule(x, 2 * u, 2 * d)),
]

TILTED_THRESHOLD = Task(
    "tilted_threshold",
    returns=lambda t: t.x.shape,
    criteria=[
        Criterion("minimizes the objective for x ≥ 0", 1, two_prices, on_side(1)[0]),
        Criterion("minimizes the objective for x ≤ 0", 2, two_prices, on_side(-1)[0]),
    ],
    mistakes=[
        *SHARED_MISTAKES,
        *from_variants(follows, TILTED_VARIANTS),
        Mistake("You use one threshold for both signs, though their prices differ.", is_symmetric),
    ],
    forbids=THRESHOLDS,
    plot=plot_tilted,
)


# l0_threshold(x, lam)


def priced(low: float, high: float, tied: float) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        # At the price `tied`, two entries are ties. The fine grid shows where a wrong rule cuts.
        lams = tidy(rng, low, high), tied, tidy(rng, low, high)
        for lam, shares in zip(lams, [[0.99, 1.01, 9], [0.5, 1, 9], np.geomspace(0.02, 30, 200)]):
            sizes = np.sqrt(2 * lam) * np.array(shares)
            yield {"x": np.sort(np.r_[-sizes, 0, sizes]).round(3), "lam": lam}

    return cases


def l0_cost(t: Trial, x: Any, b: Vector) -> Vector:
    return (x - b) ** 2 / 2 + t.lam * (b != 0)


def cuts_at(level: Callable[[float], float], t: Trial) -> bool:
    return any(close(t.got, hard(t.x, level(t.lam) + nudge)) for nudge in (-1e-9, 1e-9))


def saving(t: Trial) -> Vector:
    """By how much β = x costs less than β = 0."""
    return l0_cost(t, t.x, 0 * t.x) - l0_cost(t, t.x, t.x)


def keeps(variant: Callable, t: Trial) -> bool:
    return close(t.got, np.where(abs(saving(t)) < 1e-9, t.got, variant(t.x, saving(t) > 0)))


is_l0, plot_l0 = entry_by_entry(
    lambda t: l0_cost(t, t.x, t.got) - l0_cost(t, t.x, t.x * (saving(t) > 0)), l0_cost
)

UNITS = "But λ is a price in units of x², so compare the objective at the two candidates."
L0_LEVELS: Variants = [
    (f"You cut at λ. {UNITS}", lambda lam: lam),
    (f"You cut at 2λ. {UNITS}", lambda lam: 2 * lam),
    (f"You cut at λ/2. {UNITS}", lambda lam: lam / 2),
    (f"You cut at √2 times λ. {UNITS}", lambda lam: 2**0.5 * lam),
    ("You compare x² with the threshold for |x|.", lambda lam: (2 * lam) ** 0.25),
]
L0_VARIANTS: Variants = [
    (NO_SIGNS, lambda x, worth: abs(x) * worth),
    (ONE_SIDED, lambda x, worth: np.maximum(x, 0) * worth),
    ("Only ties are wrong. In a tie, return either x or 0.", lambda x, worth: x * worth),
    ("You keep the small values and drop the large ones.", lambda x, worth: x * ~worth),
    ("You return whether each value survives, and not its β.", lambda x, worth: worth),
]

L0_THRESHOLD = Task(
    "l0_threshold",
    returns=lambda t: t.x.shape,
    criteria=[
        Criterion("minimizes the objective for a small λ", 2, priced(0.15, 0.3, 0.125), is_l0),
        Criterion("minimizes the objective for a large λ", 1, priced(5, 7, 8.0), is_l0),
    ],
    mistakes=[
        *from_variants(cuts_at, L0_LEVELS),
        *from_variants(keeps, L0_VARIANTS),
        Mistake(
            "You shrink the values that survive. Once a β has paid its fixed price, does making it "
            "smaller save anything?",
            lambda t: t.x[0] < t.got[0] < 0 < t.got[-1] < t.x[-1],
        ),
        Clue(
            "Each value is either kept or set to zero, as it should be, but not the right ones.",
            lambda t: np.all((t.got == 0) | (t.got == t.x)),
        ),
    ],
    forbids=THRESHOLDS,
    plot=plot_l0,
)


# one_predictor_lasso(x, y, lam)


def one_column(unit_scale: bool) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        # λ is a share of the price at which β becomes zero. Neither x nor y has mean 0.
        for k, share in enumerate([0.4, 0.3, 0.95, 0.95, 1.05, 1.05, 0.2, 0.6, 0.0]):
            N, scale = 4 + k**2, 0.25 if k % 3 == 2 else 1
            x = rng.permutation(np.resize([1.0, 1, -1], N))
            x *= 1 if unit_scale else tidy(rng, 1.5 * scale, 3 * scale, N)
            y = np.round((-1) ** k * (2 * x + rng.uniform(0.5, 1, N)), 1)
            yield {"x": x, "y": y, "lam": round(share * abs(x @ y) / N, 2)}

    return cases


def is_optimal(t: Trial) -> str | None:
    pull = t.x @ (t.y - t.x * t.got) / len(t.y)
    if subgradient_misses(pull, t.got, t.lam, t.lam) <= 1e-6:
        return None
    return f"At your β, x'r/N is {pull:.4g} and λ is {t.lam:g}, so 0 is not in the subdifferential."


def from_averages(variant: Callable, t: Trial) -> bool:
    """A variant takes the chapter's c = x'y/N and v = x'x/N, and the trial."""
    return close(t.got, variant(np.mean(t.x * t.y), np.mean(t.x**2), t))


CURVATURE = "The parabola's curvature is x'x/N."
SLOPE = f"You threshold the least-squares slope at λ. {CURVATURE} It scales the threshold too."
RESCALED = "You scale x, solve, and scale back. That changes the penalty, unless λ is scaled too."
CENTRED = "You centre the data, as if there were an intercept. This model has none."
ONE_PREDICTOR_VARIANTS: Variants = [
    (NOT_SHRUNK, lambda c, v, t: hard(c, t.lam) / v),
    (NO_SIGNS, lambda c, v, t: soft(abs(c), t.lam) / v),
    (ONE_SIDED, lambda c, v, t: max(c - t.lam, 0) / v),
    (OVERSHOOTS, lambda c, v, t: (c - np.sign(c) * t.lam) / v),
    (SLOPE, lambda c, v, t: soft(c / v, t.lam)),
    (RESCALED, lambda c, v, t: soft(c, t.lam * v**0.5) / v),
    (CENTRED, lambda c, v, t: soft(c - t.x.mean() * t.y.mean(), t.lam) / t.x.var()),
    (CENTRED, lambda c, v, t: soft(c - t.x.mean() * t.y.mean(), t.lam) / v),
    ("You subtract λ even when β is negative.", lambda c, v, t: (c - t.lam) / v * (abs(c) > t.lam)),
    (f"This assumes that x'x = N. {CURVATURE}", lambda c, v, t: soft(c, t.lam)),
    (f"You divide by the variance of x. {CURVATURE}", lambda c, v, t: soft(c, t.lam) / t.x.var()),
    (f"You divide by a square root. {CURVATURE}", lambda c, v, t: soft(c, t.lam) / v**0.5),
    (f"You divide by the length of x. {CURVATURE}", lambda c, v, t: soft(c, t.lam) / norm(t.x)),
    ("You multiply by x'x/N where you should divide.", lambda c, v, t: soft(c, t.lam) * v),
]

ONE_PREDICTOR_LASSO = Task(
    "one_predictor_lasso",
    returns=lambda t: (),
    criteria=[
        Criterion("is optimal when x'x = N", 1, one_column(True), is_optimal),
        Criterion("is optimal for a column of any scale", 2, one_column(False), is_optimal),
    ],
    mistakes=[
        *from_variants(from_averages, ONE_PREDICTOR_VARIANTS),
        Clue(f"It fails only when x'x is not N. {CURVATURE}", lambda t: t.x @ t.x != len(t.x)),
    ],
    forbids=SOLVERS,
    plot=lambda ax, t: plot_scalar_objective(
        ax, lambda b: ((t.y - b[:, None] * t.x) ** 2).mean(axis=1) / 2 + t.lam * abs(b), t.got, 2
    ),
)


# component_lasso_fit(X, y, lam)


def components(X: Matrix) -> Matrix:
    return np.sqrt(len(X)) * np.linalg.svd(X, full_matrices=False)[0]


def diabetes(low: float, high: float) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        for N in 60, 150:
            signs = np.zeros(1)
            # Until there are coefficients of both signs, and a zero stands before one that is not.
            while not (np.ptp(signs) == 2 and (np.diff(abs(signs)) > 0).any()):
                (X, y), lam = real_rows(rng, "diabetes", N), tidy(rng, low, high)
                signs = np.sign(soft(y @ components(lk.standardize(X)[0]) / N, lam))
            yield {"X": X, "y": y, "lam": lam}

    return cases


def by_solver(t: Trial) -> Vector:
    Z = components(lk.standardize(t.X)[0])
    return lk.lasso(Z, t.y, t.lam).predict(Z)


def fit_on(Z: Matrix, t: Trial, factor: float = 1, shrink: Callable = soft) -> Vector:
    return t.y.mean() + Z @ shrink(factor * t.y @ Z / len(Z), t.lam)


def from_components(variant: Callable, t: Trial) -> bool:
    return close(t.got, variant(components(lk.standardize(t.X)[0]), len(t.y), t), 1e-6)


is_fit = equals(by_solver, "These fitted values do not minimize the objective.", 1e-6)

NO_SVD = "You use the columns themselves, which are not orthogonal, and not their components."
UNSCALED = "X was centred but not scaled, so the columns with large units dominate the components."
UNEQUAL = "You use UD in place of Z. Its columns have unequal lengths."
COMPONENT_VARIANTS: Variants = [
    (NOT_SHRUNK, lambda Z, N, t: fit_on(Z, t, shrink=hard)),
    (NO_SVD, lambda Z, N, t: fit_on(lk.standardize(t.X)[0], t)),
    (UNSCALED, lambda Z, N, t: fit_on(components(t.X - t.X.mean(axis=0)), t)),
    (UNEQUAL, lambda Z, N, t: fit_on(Z * norm(Z.T @ lk.standardize(t.X)[0], axis=1) / N, t)),
    ("X was not standardized before the SVD.", lambda Z, N, t: fit_on(components(t.X), t)),
    ("X was not centred before the SVD.", lambda Z, N, t: fit_on(components(t.X / t.X.std(0)), t)),
    ("The intercept has not been added back.", lambda Z, N, t: fit_on(Z, t) - t.y.mean()),
    ("You threshold the intercept, which is not penalized.", lambda Z, N, t: fit_on(Z, t) - t.lam),
    ("You threshold Z'y. Is that the least-squares estimate?", lambda Z, N, t: fit_on(Z, t, N)),
    ("You divide Z'y by N − 1, as `np.cov` does.", lambda Z, N, t: fit_on(Z, t, N / (N - 1))),
    ("You use U in place of Z, without the factor √N.", lambda Z, N, t: fit_on(Z / N**0.5, t)),
]

COMPONENT_LASSO_FIT = Task(
    "component_lasso_fit",
    returns=lambda t: t.y.shape,
    criteria=[
        Criterion("gives the fit when most components survive", 1, diabetes(0.5, 1.5), is_fit),
        Criterion("gives the fit when few survive", 2, diabetes(8, 12), is_fit),
    ],
    mistakes=[
        *from_variants(from_components, COMPONENT_VARIANTS),
        Clue("The fit's mean is not the mean of y.", lambda t: not close(t.got.mean(), t.y.mean())),
    ],
    forbids=SOLVERS,
)

TASKS = [SOFT_THRESHOLD, TILTED_THRESHOLD, L0_THRESHOLD, ONE_PREDICTOR_LASSO, COMPONENT_LASSO_FIT]
