"""The fused lasso."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count, product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.linalg import norm
from scipy.optimize import lsq_linear

import lassokit as lk
from lassokit.core.types import Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import known_by
from lassokit.homework.sets.problems import equals, regression, tidy
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.prox import fused_prox
from lassokit.prox import hard_threshold as hard
from lassokit.prox import soft_threshold as soft

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WITHOUT_THE_PROX = ("lassokit.prox.fused_prox", *SOLVERS)
WITH_THE_PROX = ("lassokit.denoise.tv", *(name for name in SOLVERS if name != "lassokit.denoise"))
TOL = 1e-4


def steps(rng: Rng, N: int) -> Vector:
    """Four noisy levels: well above zero, near it, well below it, and above it again."""
    return np.round(np.array([4, 0.3, -3, 2])[4 * np.arange(N) // N] + rng.uniform(-1, 1, N), 1)


def plot_against(expected: Callable[[Trial], Vector]) -> Callable[["Axes", Trial], None]:
    def plot(ax: "Axes", t: Trial) -> None:
        ax.plot(expected(t), color=REFERENCE, drawstyle="steps-mid", label="the right answer")
        ax.plot(t.got, ".--", color=YOURS, drawstyle="steps-mid", label="yours")
        ax.set(xlabel="position", ylabel="β")

    return plot


# weighted_pair(y, w, lam)


def pair(t: Trial, w: Vector, lam: float) -> Vector:
    return lk.tv_denoise(t.y, lam, sample_weight=w).estimate


def apart(t: Trial, w: Vector) -> Vector:
    """Where the two would be if they kept moving as they do for a small λ."""
    return t.y + t.lam * (pair(t, w, 1e-3) - t.y) / 1e-3


def pairs(*shares: float) -> Callable[[Rng], Iterator[Case]]:
    """Jumps up and down, of heavy and light points, at these shares of the λ that fuses them."""

    def cases(rng: Rng) -> Iterator[Case]:
        for share, sign, w in product(shares, (1, -1), np.array([[2, 5], [0.8, 0.25]])):
            y = sign * np.round(rng.uniform([0.5, 5], [1.5, 6]), 1)
            speed = abs(apart(Trial(y=y, lam=1), w) - y).sum()
            yield {"y": y, "w": w, "lam": np.round(share * np.ptp(y) / speed, 2)}

    return cases


def misweighted(t: Trial, wrong: Vector) -> bool:
    """Wrong weights in the moves, and perhaps also in the test for fusing and the fused level."""
    tested = pair(t, t.w, 1e3) if close(*pair(t, wrong, t.lam)) else apart(t, wrong)
    moved = pair(t, t.w, 1e3) if close(*pair(t, t.w, t.lam)) else apart(t, wrong)
    return any(close(t.got, answer) for answer in (moved, tested, pair(t, wrong, t.lam)))


is_pair = equals(lambda t: pair(t, t.w, t.lam), "These two values are not the minimizer.", TOL)

WEIGHTED_PAIR = Task(
    "weighted_pair",
    returns=lambda t: (2,),
    criteria=[
        Criterion("is right while the two stay apart", 1, pairs(0.3, 0.97, 0), is_pair),
        Criterion("is right once they have fused", 1, pairs(1.03, 10), is_pair),
    ],
    mistakes=[
        Mistake(
            "They fuse, but not at the right level. Put β₁ = β₂ in the loss, with its weights.",
            lambda t: close(*t.got) and close(*pair(t, t.w, t.lam)),
        ),
        Mistake("The weights have had no effect on the moves.", lambda t: misweighted(t, t.w**0)),
        Mistake(
            "The heavier point moves further. It should be the harder one to move.",
            lambda t: misweighted(t, t.w[::-1]) or misweighted(t, 1 / t.w),
        ),
        known_by(
            "Your formula is right for the other case, so the test for fusing is wrong or missing. "
            "At which λ do the two moves together close the jump, whether it goes up or down?",
            lambda t: apart(t, t.w),
            lambda t: pair(t, t.w, 1e3),
        ),
        known_by(
            "Your λ is out by a factor of 2. Check the derivative of each ½.",
            *(lambda t, k=k: pair(t, t.w, k * t.lam) for k in (0.5, 2)),
        ),
        known_by(
            "The points move away from each other. The direction depends on the jump's sign.",
            lambda t: 2 * t.y - apart(t, t.w),
        ),
    ],
    forbids=WITHOUT_THE_PROX,
)


# priced_fused_prox(y, prices)


def priced(kind: str) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        pattern = {"equal": (1,), "unequal": (1, 2, 0.5), "free": (1, 2, 0)}[kind]
        dear = {20: [0], 21: [1], 22: [-1]}  # for these N, the place of one very dear jump
        sizes = [(5, 1), (8, 0.1), (12, 1), (60, 1 if kind == "free" else 12)]
        sizes += [(N, 1) for N in dear if kind != "equal"]
        for (N, scale), sign in product(sizes, (1, -1)):
            prices = tidy(rng, 0.6, 1, 1 if kind == "equal" else N - 1)
            prices = prices * np.resize(np.roll(np.array(pattern), N * (kind == "free")), N - 1)
            prices[dear.get(N, [])] = 30
            yield {"y": sign * steps(rng, N), "prices": np.round(scale * prices, 3)}
        if kind == "equal":  # one long piece, on which an iteration is slowest
            yield {"y": steps(rng, 60) / 4, "prices": np.full(59, 30.0)}

    return cases


def slack(t: Trial, prices: Vector | float) -> Vector:
    """How far the string is from obeying a tube of these radii, at each of its inner points."""
    offset, jumps = np.cumsum(t.got - t.y)[:-1], np.diff(t.got)
    allowed = np.where(abs(jumps) > TOL, np.sign(jumps) * prices, np.clip(offset, -prices, prices))
    return abs(offset - allowed)


def keeps_sum(t: Trial) -> bool:
    return abs(np.sum(t.got - t.y)) <= TOL


def is_taut(t: Trial) -> str | None:
    if not keeps_sum(t):
        return f"Your values add up to {t.got.sum():.6g}. Fusing keeps y's sum, {t.y.sum():.6g}."
    if (misses := slack(t, t.prices)).max() <= TOL:
        return None
    k = int(np.argmax(misses > TOL))
    offset = np.cumsum(t.got - t.y)[k]
    jump = t.got[k + 1] - t.got[k]
    if abs(jump) <= TOL:
        rule = "The string must stay in the tube."
    elif jump > 0:
        rule = "Your values jump up there, so the string must touch the ceiling."
    else:
        rule = "Your values jump down there, so the string must touch the floor."
    return (
        f"Between beta[{k}] and beta[{k + 1}] (k = {k + 1}) you have B − Y = {offset:.4g}, "
        f"and the tube's radius is {t.prices[k]:.4g}. {rule}"
    )


def is_stuck(t: Trial) -> bool:
    """Whether every level is one that a single point takes when its neighbours pull on it."""
    before, after = np.r_[0, t.prices], np.r_[t.prices, 0]
    levels = [t.y + a * before + b * after for a, b in product((-1, 0, 1), repeat=2)]
    possible = np.round(np.append(levels, [0, t.y.mean()]), 6)
    return bool(np.isin(t.got.round(6), possible).all() and (np.diff(t.got) == 0).any())


def is_unfinished(t: Trial) -> bool:
    D, bound = np.diff(np.eye(len(t.y)), axis=0), t.prices + 1e-12
    best = t.y - lsq_linear(D.T, t.y, (-bound, bound), method="bvls").x @ D
    is_open = abs(D @ t.got)[abs(D @ best) < 1e-9] > 1e-9  # for each jump that should be closed
    return norm(t.got - best) < 0.5 * norm(t.y - best) and is_open.sum() > min(4, len(is_open) / 2)


def plot_string(ax: "Axes", t: Trial) -> None:
    k, radius = np.arange(len(t.y) + 1), np.r_[0, t.prices, 0]
    ax.fill_between(k, -radius, radius, color=REFERENCE, alpha=0.25, label="the tube")
    ax.plot(k, np.r_[0, np.cumsum(t.got - t.y)], ".-", color=YOURS, label="your string")
    ax.set(xlabel="k", ylabel="B − Y")


PRICED_FUSED_PROX = Task(
    "priced_fused_prox",
    returns=lambda t: t.y.shape,
    criteria=[
        Criterion("is optimal when all the prices are equal", 1, priced("equal"), is_taut),
        Criterion("is optimal when they differ", 2, priced("unequal"), is_taut),
        Criterion("is optimal when some jumps are free", 1, priced("free"), is_taut),
    ],
    mistakes=[
        Mistake(
            "You charge every jump the same price.",
            lambda t: any(close(t.got, fused_prox(t.y, c)) for c in (*t.prices, t.prices.mean())),
        ),
        Mistake(
            "Each jump is charged its neighbour's price. `prices[i]` follows y[i].",
            lambda t: any(slack(t, np.roll(t.prices, k))[1:-1].max() <= TOL for k in (1, -1)),
        ),
        Mistake("You use the prices in reverse.", lambda t: slack(t, t.prices[::-1]).max() <= TOL),
        Mistake(
            "Each value ignores the points after it. The walk back is missing.",
            lambda t: close(t.got[:2], [t.y[0], fused_prox(t.y[:2], t.prices[0])[1]]),
        ),
        Mistake(
            "You charge for jumps whose price is 0. A price of 0 needs no special treatment.",
            lambda t: keeps_sum(t) and slack(t, t.prices)[t.prices > 0].max() <= TOL,
        ),
        Mistake(
            "Your string is taut, but ends in the wrong place. No jump follows the last point, so "
            "the walk back starts where the last derivative is zero.",
            lambda t: (
                slack(t, t.prices).max() <= TOL and close(abs(sum(t.got - t.y)), t.prices[-1])
            ),
        ),
        Mistake("You move one value at a time, and coordinate descent sticks here.", is_stuck),
        Mistake(
            "Your values are close, but the pieces are not flat: your iteration stops too early.",
            is_unfinished,
        ),
        Clue(
            "Your answer fails only where one price is far above the others. If you adapted "
            "`fuse`, are the outer knots far enough out for that price?",
            lambda t: t.prices.max() > 10 * t.prices.mean(),
        ),
    ],
    forbids=WITHOUT_THE_PROX,
    plot=plot_string,
)


# sparse_fused_prox(y, lam1, lam2)


def both_penalties(rng: Rng) -> Iterator[Case]:
    for N, sign in (4, 1), (12, -1), (60, 1):
        y = steps(rng, N)
        y[1] = -0.3  # fusing carries this point across zero
        yield {"y": sign * y, "lam1": tidy(rng, 0.6, 0.9), "lam2": tidy(rng, 1.5, 2)}


def extremes(rng: Rng) -> Iterator[Case]:
    for N, lam1, lam2 in (1, 0.5, 2.0), (1, 6.0, 1.0), (6, 0.0, 1.5), (6, 1.5, 0.0), (8, 0.2, 99.0):
        yield {"y": steps(rng, N) + 0.5, "lam1": lam1, "lam2": lam2}


def fused(t: Trial) -> Vector:
    return fused_prox(t.y, t.lam2)


def sparse_prox(t: Trial) -> Vector:
    return fused_prox(t.y, t.lam2, t.lam1)


is_sparse_prox = equals(sparse_prox, "The objective is not least at these values.", TOL)

SPARSE_FUSED_PROX = Task(
    "sparse_fused_prox",
    returns=lambda t: t.y.shape,
    criteria=[
        Criterion("is optimal with both penalties", 2, both_penalties, is_sparse_prox),
        Criterion("copes with one point, a λ of 0 and a huge λ₂", 1, extremes, is_sparse_prox),
    ],
    mistakes=[
        known_by(
            "You threshold first and fuse afterwards. Which of the two steps can spoil the other?",
            lambda t: fused_prox(soft(t.y, t.lam1), t.lam2),
        ),
        known_by(
            "The zeros are right, but the other pieces are not shrunk. λ₁ pulls on them too.",
            lambda t: fused(t) * (sparse_prox(t) != 0),
        ),
        known_by(
            "You take the signs from y. Fusing can change a value's sign.",
            lambda t: np.sign(t.y) * abs(sparse_prox(t)),
        ),
        known_by(
            "Your soft threshold is wrong. It must move both signs towards zero, and stop there.",
            lambda t: np.maximum(sparse_prox(t), 0),
            lambda t: abs(sparse_prox(t)),
            lambda t: fused(t) - t.lam1 * np.sign(fused(t)),
        ),
        known_by(
            "You apply both steps to y, and combine them. One must act on the other's result.",
            lambda t: (fused(t) + soft(t.y, t.lam1)) / 2,
            lambda t: fused(t) + soft(t.y, t.lam1) - t.y,
        ),
        known_by(
            "You return y untouched. λ₁ acts even on one number, and either λ acts alone.",
            lambda t: t.y,
        ),
    ],
    forbids=WITHOUT_THE_PROX,
    plot=plot_against(sparse_prox),
)


# sparse_fused_regression(X, y, lam1, lam2)


def design(rng: Rng, N: int, p: int, correlation: float) -> tuple[Vector, Vector]:
    X = regression(rng, N, p, correlation=correlation)[0]
    y = X @ np.array([3, 0, -2])[3 * np.arange(p) // p] + rng.normal(size=N)
    return X, y - y.mean()


def disguised(rng: Rng, X: Vector, y: Vector, lam1: float, lam2: float) -> Case:
    """The problem with its rows mixed and y rescaled, which takes a solver just as many steps."""
    mixer, scale = rng.normal(size=len(y)), rng.uniform(0.5, 2)
    mixer -= mixer.mean()  # so that the reflection keeps X and y centred
    Q = np.eye(len(y)) - 2 * np.outer(mixer, mixer) / (mixer @ mixer)
    y = rng.choice([-scale, scale]) * Q @ y
    return {"X": Q @ X, "y": y, "lam1": scale * lam1, "lam2": scale * lam2}


def easy_designs(rng: Rng) -> Iterator[Case]:
    fixed = np.random.default_rng(0)
    draws = (design(fixed, 10, 3, 0) for _ in count())
    X, y = next(d for d in draws if np.linalg.cond(d[0]) <= 1.5)  # so it takes the fewest steps
    data = np.c_[X * np.sqrt(30) / norm(X, 2), y].round(2)  # X'X/N has the largest eigenvalue 3
    data[-1] = -data[:-1].sum(axis=0).round(2)  # the columns stay centred
    data = rng.permutation(data) * [1, 1, 1, rng.choice([-1, 1])]
    yield {"X": data[:, :3], "y": data[:, 3], "lam1": 0.06, "lam2": 0.3}
    # Here the order of fusing and thresholding matters.
    yield disguised(rng, *design(np.random.default_rng(6), 20, 9, 0.3), 0.3, 0.6)


def wide_designs(rng: Rng) -> Iterator[Case]:
    yield disguised(rng, *design(np.random.default_rng(4), 6, 18, 0.6), 0.3, 0.6)
    # This takes about 120 steps with momentum, and 700 without.
    yield disguised(rng, *design(np.random.default_rng(0), 18, 24, 0.6), 0.05, 0.1)
    X, y = design(np.random.default_rng(4), 6, 18, 0.6)
    yield disguised(rng, X, y / 30, 0.01, 0.02)  # small coefficients make small moves


def fitted(t: Trial, lam1: float) -> Vector:
    return lk.fused_lasso(t.X, t.y, t.lam2, lam1).coef


def is_fit(t: Trial) -> str | None:
    penalty = t.lam1 * abs(t.got).sum() + t.lam2 * abs(np.diff(t.got)).sum()
    least = lk.fused_lasso(t.X, t.y, t.lam2, t.lam1).objective
    share = (np.mean((t.y - t.X @ t.got) ** 2) / 2 + penalty) / least - 1
    return None if share <= 2 * TOL else f"Your objective is {100 * share:.3g}% above the minimum."


def rests_under(message: str, *proxes: Callable[..., Vector]) -> Mistake:
    """A step with a wrong ``prox(v, ηλ₂, ηλ₁, η, N)`` moves the answer far less than it should."""

    def explains(t: Trial) -> bool:
        eta = (N := len(t.y)) / norm(t.X, 2) ** 2
        right = t.got + eta * (t.y - t.X @ t.got) @ t.X / N, eta * t.lam2, eta * t.lam1
        least = min(norm(prox(*right, eta, N) - t.got) for prox in proxes)
        return least < 0.1 * norm(fused_prox(*right) - t.got)

    return Mistake(message, explains)


def standardizes(t: Trial) -> bool:
    sd = t.X.std(axis=0)
    return np.ptp(sd) > 1e-9 and not is_fit(Trial(**vars(t) | {"X": t.X / sd, "got": t.got * sd}))


def is_on_the_way(t: Trial) -> bool:
    run = partial(lk.textbook.fused_proximal_gradient, t.X, t.y, t.lam2, t.lam1, tol=0)
    runs = run(max_iter=700), *(run(max_iter=300, accelerate=True, step=s) for s in (None, 1e-2))
    path = np.vstack([trace.iterates for trace in runs])
    return norm(path - t.got, axis=1).min() < 0.3 * norm(fitted(t, t.lam1) - t.got)


SPARSE_FUSED_REGRESSION = Task(
    "sparse_fused_regression",
    returns=lambda t: t.X.shape[1:],
    criteria=[
        Criterion("reaches the minimum on easy designs", 2, easy_designs, is_fit),
        Criterion("reaches it with p > N and correlated columns", 1, wide_designs, is_fit),
    ],
    mistakes=[
        Mistake(
            "Your iteration diverges. The gradient step is too long for the largest eigenvalue of "
            "X'X/N, or it goes uphill.",  # either way, the top eigenvector takes over
            lambda t: not norm(t.X @ t.got) / norm(t.X, 2) < max(0.99 * norm(t.got), 1e4),
        ),
        rests_under(
            "The prox uses λ₁ or λ₂ as it stands. After a step of size η, what should it use?",
            lambda v, a, b, eta, N: fused_prox(v, a / eta, b / eta),
            lambda v, a, b, eta, N: fused_prox(v, a / eta, b),
            lambda v, a, b, eta, N: fused_prox(v, a, b / eta),
        ),
        rests_under("Your loss lacks its 1/N.", lambda v, a, b, _, N: fused_prox(v, a / N, b / N)),
        rests_under(
            "In each step you threshold first and fuse afterwards. That is not the prox.",
            lambda v, a, b, *_: fused_prox(soft(v, b), a),
        ),
        Mistake(
            "You threshold once, at the end. In a regression that belongs inside every step.",
            lambda t: close(t.got, soft(fitted(t, 0), t.lam1), 1e-2),
        ),
        Mistake(
            "You are on the way, but stop too early. Use momentum, more steps or longer ones.",
            lambda t: is_on_the_way(t) and not standardizes(t),
        ),
        Mistake("You standardize the columns, which changes both penalties.", standardizes),
    ],
    forbids=WITH_THE_PROX,
    plot=plot_against(lambda t: fitted(t, t.lam1)),
)


# copy_number_calls(y, chromosome, lam1, lam2)

load_cgh = cache(lk.datasets.load_cgh)


def toy_genomes(rng: Rng) -> Iterator[Case]:
    y = np.array([0, 0, 0.5, 0.5, -0.5, -0.5, -1.2, -1.2]) + tidy(rng, -0.02, 0.02, 8)
    for sign in 1, -1:
        yield {"y": sign * y, "chromosome": np.repeat([1, 2], 4), "lam1": 0.25, "lam2": 0.3}


def genomes(rng: Rng) -> Iterator[Case]:
    # Three pieces have one level but two means. Then come a tiny jump, and a peak that λ₁ removes.
    peaks = [0.5, 0.5, -0.3, -0.3, -0.3, 0.45, 0.45, -0.3, -0.3, -0.3, 1, 1]
    parts = [1.3, 0, 0, 0, 1.15, 1.15], [1, 1], [-1.3, -0.69995], peaks
    y, chromosome = np.r_[parts], np.repeat([1, 2, 3, 4], [6, 2, 2, 12])
    scale = tidy(rng, 0.7, 1.3)
    yield {"y": scale * y, "chromosome": chromosome, "lam1": 0.25 * scale, "lam2": 0.3 * scale}
    y = scale * np.array([2, 2, -2, 3, -2, -2])  # two chromosomes have one probe each
    yield {"y": y, "chromosome": np.array([1, 1, 2, 3, 4, 4]), "lam1": 0.25, "lam2": 0.3}
    for cell_line in "gm05296", "gm13330":
        cgh = load_cgh(cell_line)
        rows = np.sort(rng.choice(np.flatnonzero(cgh.weights), 600, replace=False))
        lams = {"lam1": rng.uniform(0.03, 0.06), "lam2": rng.uniform(0.3, 0.5)}
        yield {"y": cgh.y[rows], "chromosome": np.asarray(cgh.section)[rows], **lams}


def runs(beta: Vector, section: Vector, tol: float = 1e-9) -> Vector:
    """Number the runs in which neither the value nor the section changes."""
    return np.r_[0, np.cumsum((abs(np.diff(beta)) > tol) | (np.diff(section) != 0))]


def penalized(t: Trial, split: bool = True) -> Vector:
    parts = np.split(t.y, 1 + np.flatnonzero(split * np.diff(t.chromosome)))
    return np.concatenate([fused_prox(part, t.lam2, t.lam1) for part in parts])


def refit(y: Vector, level: float) -> float:
    return y.mean() * (level != 0)


def calls(t: Trial, split: bool = True, pieces: Callable = runs, level: Callable = refit) -> Vector:
    """The right answer or, with other arguments, a wrong one."""
    beta = penalized(t, split)
    _, firsts, piece = np.unique(pieces(beta, t.chromosome), return_index=True, return_inverse=True)
    return np.array([level(t.y[piece == k], b) for k, b in enumerate(beta[firsts])])[piece]


def without_lam1(t: Trial) -> Vector:
    return calls(Trial(**vars(t) | {"lam1": 0}))


def with_wrong(step: str, message: str, *choices: Any) -> Mistake:
    return known_by(message, *(partial(calls, **{step: choice}) for choice in choices))


def merges(t: Trial) -> bool:
    rules: list[Callable] = [partial(runs, tol=tol) for tol in (1e-4, 1e-3, 1e-2)]
    rules += [lambda b, c: runs(np.sign(b), c), lambda b, c: runs(1.0 * (b != 0), c)]
    ways = (refit, 1), (lambda y, b: y.mean(), penalized(t) != 0)  # zeros by piece, or by probe
    return any(close(t.got, calls(t, True, r, f) * kept, 1e-6) for r in rules for f, kept in ways)


def skips_the_end(t: Trial) -> bool:
    beta, right = penalized(t), calls(t)
    labels, ends = runs(beta, t.chromosome), np.diff(t.chromosome, append=0) != 0
    lasts = np.isin(labels, labels[ends]), labels == labels[-1], t.chromosome == t.chromosome[-1]
    return any(close(t.got, np.where(last, left, right)) for last in lasts for left in (0, beta))


is_called = equals(calls, "These are not the refitted levels.", TOL)

COPY_NUMBER_CALLS = Task(
    "copy_number_calls",
    returns=lambda t: t.y.shape,
    criteria=[
        Criterion("is right on a toy genome", 1, toy_genomes, is_called),
        Criterion("is right on close calls, and on two cell lines", 2, genomes, is_called),
    ],
    mistakes=[
        known_by(
            "You fuse across the ends of chromosomes. Those probes are not neighbours.",
            lambda t: calls(t, split=False),
            lambda t: calls(t, split=False, pieces=lambda b, c: runs(b, 0 * c)),
        ),
        known_by(
            "The levels are still shrunk by fusing. Refit each piece from y.",
            penalized,
            lambda t: penalized(t) + t.lam1 * np.sign(penalized(t)),
        ),
        Mistake(
            "You choose the zeros from the pieces' means. The penalized fit must choose them.",
            lambda t: close(t.got, hard(without_lam1(t), t.lam1)),
        ),
        Mistake("The last piece or chromosome is missed. Check where a loop ends.", skips_the_end),
        known_by(
            "You refit the zero pieces too, so λ₁ makes no zeros.",
            lambda t: calls(t, level=lambda y, b: y.mean()),
            without_lam1,
        ),
        with_wrong("level", "You keep the gains but no losses.", lambda y, b: y.mean() * (b > 0)),
        Mistake("Pieces that touch are averaged together. Any jump over 1e-9 ends one.", merges),
        with_wrong(
            "pieces",
            "You pool separate pieces with equal levels. A piece is one run on one chromosome.",
            lambda b, c: runs(b, 0 * c),
            lambda b, c: b.round(9),
            lambda b, c: b.round(9) + 100 * c,
        ),
    ],
    plot=plot_against(calls),
)

TASKS = [
    WEIGHTED_PAIR,
    PRICED_FUSED_PROX,
    SPARSE_FUSED_PROX,
    SPARSE_FUSED_REGRESSION,
    COPY_NUMBER_CALLS,
]
