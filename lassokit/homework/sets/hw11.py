"""Other penalties."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import from_tests
from lassokit.homework.sets.problems import (
    Cases,
    entry_by_entry,
    equals,
    plot_scalar_objective,
    real_rows,
    regression,
    tidy,
)
from lassokit.homework.task import (
    SOLVERS,
    Case,
    Clue,
    Criterion,
    Mistake,
    Rng,
    Task,
    Trial,
    close,
    gives,
)
from lassokit.prox import soft_threshold as soft

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RULES = ("lassokit.prox", *SOLVERS)


# capped_threshold(x, lam, cap)


def capped(*ratios: float) -> Cases:
    """Caps at these multiples of λ. The long x has every hundredth, so it brackets any jump."""

    def cases(rng: Rng) -> Iterator[Case]:
        for ratio, lam in zip(ratios, tidy(rng, 1, 1.1, 3) * [2.5, 3, 0.6]):
            lam, cap = round(lam, 2), round(ratio * lam, 2)
            sizes = np.arange(0, cap + 1.3 * lam, 0.01).round(2)
            for x in sizes[20 :: len(sizes) // 7], sizes.repeat(2):
                yield {"x": x * (-1) ** np.arange(len(x)), "lam": lam, "cap": cap}

    return cases


def capped_cost(t: Trial, x: Any, b: Vector, share: float = 0.5) -> Vector:
    return share * (x - b) ** 2 + t.lam * np.minimum(abs(b), t.cap)


def capped_misses(t: Trial) -> Vector:
    candidates = np.array([0 * t.x, t.x, t.x - t.lam, t.x + t.lam])
    return capped_cost(t, t.x, t.got) - capped_cost(t, t.x, candidates).min(axis=0)


def prefers(cost: Callable[[Trial, Vector], Vector]) -> Callable[[Trial], bool]:
    """Whether the answer is x or its shrunken value, whichever is cheaper by this cost."""

    def explains(t: Trial) -> bool:
        both = np.array([soft(t.x, t.lam), t.x])
        cheapest = cost(t, both) <= cost(t, both).min(axis=0) + 1e-9
        return bool((np.isclose(t.got, both) & cheapest).any(axis=0).all())

    return explains


def switches_at(level: Callable[[Trial], float]) -> Callable[[Trial], bool]:
    return prefers(lambda t, both: np.outer([1, 0], abs(t.x) - level(t)))


is_capped, plot_capped = entry_by_entry(capped_misses, capped_cost)

CAPPED_MISTAKES = {
    "This is plain soft-thresholding. Beyond the cap the penalty has no slope.": (
        gives(lambda t: soft(t.x, t.lam))
    ),
    "You stop shrinking as soon as |x| passes the cap. There β = x is a local minimum, but is it "
    "the lower of the two?": switches_at(lambda t: t.cap),
    "You keep shrinking until the shrunken value reaches the cap. Until then it is a local "
    "minimum, but is it the lower of the two?": switches_at(lambda t: t.cap + t.lam),
    "Your switching point assumes that the shrunken candidate is not zero there. With a low cap "
    "it is zero, and its cost has another formula.": switches_at(lambda t: t.cap + t.lam / 2),
    "Your switching point assumes that the shrunken candidate is zero there. For which caps is "
    "that so?": switches_at(lambda t: np.sqrt(2 * t.lam * t.cap)),
    "The ½ is missing from the square when you compare the two candidates.": (
        prefers(lambda t, b: capped_cost(t, t.x, b, share=1))
    ),
    "You keep the candidate with the higher cost.": prefers(lambda t, b: -capped_cost(t, t.x, b)),
    "You compare only β = 0 with β = x. Below the cap there is a shrunken candidate too.": (
        lambda t: t.cap > t.lam / 2 and close(t.got, t.x * (t.x**2 / 2 > t.lam * t.cap))
    ),
    "Your rule is right for positive x only. An absolute value or a sign is missing.": (
        lambda t: capped_misses(t)[t.x > 0].max() <= 1e-7
    ),
}

CAPPED_THRESHOLD = Task(
    "capped_threshold",
    returns=lambda t: t.x.shape,
    criteria=[
        Criterion("minimizes the objective for a high cap", 2, capped(1.4, 0.8, 3), is_capped),
        Criterion("minimizes the objective for a low cap", 1, capped(0.1, 0.33, 0.1), is_capped),
    ],
    mistakes=[
        *from_tests(CAPPED_MISTAKES),
        Clue("Your candidates are right. Check their costs.", prefers(lambda t, b: 0 * b)),
    ],
    forbids=RULES,
    plot=plot_capped,
)


# bridge_jump(lam, q)


def powers(*ranges: tuple[float, float]) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for lams in (2.5, 6), (0.2, 0.4):
            yield from ({"lam": tidy(rng, *lams), "q": tidy(rng, *qs)} for qs in ranges)
        if len(ranges) > 1:  # six decimals are only four digits of this jump
            yield {"lam": 1e-4, "q": 0.5}

    return cases


def jump(t: Trial) -> tuple[float, float]:
    height = (2 * t.lam * (1 - t.q)) ** (1 / (2 - t.q))
    return height + bridge_slope(t, height), height


def bridge_slope(t: Trial, b: float) -> float:
    return t.lam * t.q * b ** (t.q - 1)


def judge_jump(t: Trial) -> str | None:
    (z, height), (true_z, true_height) = t.got, jump(t)
    if close(z / true_z, 1, 1e-5):
        lands = close(height, true_height, 1e-4)
        return None if lands else f"Your z is right, but the rule does not land at {height:.6g}."
    if z > true_z:
        return f"Just below z = {z:.6g}, a nonzero β already costs less than zero does."
    return f"Just above z = {z:.6g}, zero is still the global minimizer."


def height_is(wrong: Callable[[float, float], Any]) -> Callable[[Trial], Any]:
    return lambda t: np.isclose(t.got[1], wrong(t.lam, t.q), 1e-4).any()


def shrinks_by(wrong: Callable[[Trial, float], Any]) -> Callable[[Trial], bool]:
    """Whether the height is right, and z exceeds it by one of these wrong amounts."""
    return lambda t: any(close(t.got, (b + d, b), 1e-4) for b in jump(t)[1:] for d in wrong(t, b))


BRIDGE_MISTAKES = {
    "This is where a second local minimum first appears. It is not yet as low as the one at zero, "
    "so the rule has not jumped.": height_is(lambda lam, q: (lam * q * (1 - q)) ** (1 / (2 - q))),
    "A factor 2 is missing from your equation for the height. The loss has a ½ in front.": (
        height_is(lambda lam, q: (lam * (1 - q)) ** (1 / (2 - q)))
    ),
    "Your height has q, 1 + q or 1 where 1 − q belongs. Subtract the two equations again.": (
        height_is(lambda lam, q: (2 * lam * np.array([q, 1 + q, 1])) ** (1 / (2 - q)))
    ),
    "The exponent of your height is wrong. Collect the powers of β on one side again.": height_is(
        lambda lam, q: (2 * lam * (1 - q)) ** np.r_[1, 2 - q, 1 / np.r_[1 - q, q - 2, 2 + q, q, 2]]
    ),
    "Your height is proportional to λ, as the lasso's threshold is. The bridge's is not.": (
        height_is(lambda lam, q: lam * (2 - 2 * q) ** (1 / (2 - q)))
    ),
    "You land on the diagonal, as hard thresholding does. The bridge still has a slope where it "
    "lands, so it shrinks.": shrinks_by(lambda t, b: [0]),
    "Your height is right, but the penalty's slope in z is not. Check its sign, its factor q and "
    "its exponent.": shrinks_by(
        lambda t, b: bridge_slope(t, b) * np.array([-1, 1 / t.q, b, b / t.q, b ** (2 - 2 * t.q)])
    ),
    "Your answer is close, but not to six digits. Do not round it, or search on a grid.": (
        gives(jump, 5e-3)
    ),
}

BRIDGE_JUMP = Task(
    "bridge_jump",
    keeps_inputs=False,
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("finds the jump for q = ½", 2, powers((0.5, 0.5)), judge_jump),
        Criterion("finds it for any q", 2, powers((0.1, 0.3), (0.7, 0.9)), judge_jump),
    ],
    mistakes=[
        *from_tests(BRIDGE_MISTAKES),
        Clue("Your height is right, and z is not.", lambda t: close(t.got[1], jump(t)[1], 1e-4)),
        Clue(
            "Your β is a stationary point for your z, but it does not tie with zero.",
            lambda t: close(t.got[1] + bridge_slope(t, t.got[1]), t.got[0], 1e-5),
        ),
    ],
    forbids=RULES,
    plot=lambda ax, t: plot_scalar_objective(
        ax, lambda b: (b - t.got[0]) ** 2 / 2 + t.lam * abs(b) ** t.q, t.got[1], t.got[0]
    ),
)


# mcp_by_lassos(X, y, lam, gamma, n_steps)


def reweightings(*counts: int) -> Cases:
    """Coefficients of both signs, on both sides of γλ. In the larger cases one enters late."""

    def cases(rng: Rng) -> Iterator[Case]:
        X = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]])
        y = X @ (tidy(rng, 1.2, 1.4, 2) * [1, -1] + [1.7, 0])
        yield {"X": X, "y": y.round(2), "lam": 0.8, "gamma": 2.5, "n_steps": counts[0]}
        for n_steps in counts:
            case = {"lam": tidy(rng, 1.4, 1.8), "gamma": tidy(rng, 3.5, 4), "n_steps": n_steps}
            while True:
                X, noise = regression(rng, 40, 6)
                y = noise / 10 + case["lam"] * X @ rng.permutation([8, -4.5, 3, -1.5, 0, 0])
                path = [tangent_steps(Trial(X=X, y=y, **case), k) for k in (1, 2, 3)]
                first, second, third = np.not_equal(path, 0)
                if (second > first).any() and (second == third).all():
                    break
            yield {"X": X, "y": y} | case

    return cases


def mcp_slope(t: Trial, b: Vector) -> Vector:
    return np.maximum(t.lam - abs(b) / t.gamma, 0)


def tangent_steps(t: Trial, n_steps: int, slope: Callable = mcp_slope, start: Any = 0) -> Vector:
    coef = start + np.zeros(t.X.shape[1])
    for _ in range(n_steps):
        coef = lk.lasso(t.X, t.y, 1.0, penalty_weights=np.maximum(slope(t, coef), 0)).coef
    return coef


def until_support_repeats(t: Trial) -> Vector:
    path = [tangent_steps(t, k) for k in range(t.n_steps + 1)]
    return next((b for a, b in pairwise(path) if close(a != 0, b != 0)), path[-1])


def with_slope(slope: Callable[[Trial, Vector], Vector]) -> Callable[[Trial], Vector]:
    return lambda t: tangent_steps(t, t.n_steps, slope)


is_reweighted = equals(with_slope(mcp_slope), "This is not where that many steps lead.", 1e-4)

WRONG_STEPS: dict[str, Callable[[Trial], Vector]] = {
    "This is the plain lasso: the weights never change.": partial(tangent_steps, n_steps=1),
    "You take one step too many. The first lasso, from β = 0, counts as a step.": (
        lambda t: tangent_steps(t, t.n_steps + 1)
    ),
    "You take one step too few.": lambda t: tangent_steps(t, t.n_steps - 1),
    "The weights are updated only once. Each step takes them from the step before.": (
        partial(tangent_steps, n_steps=2)
    ),
    "You stop when the support repeats, but the coefficients still move.": until_support_repeats,
    "You start from least squares, and the task starts from zero.": (
        lambda t: tangent_steps(t, t.n_steps, start=lk.least_squares(t.X, t.y).coef)
    ),
    "λ is applied twice. lk.lasso multiplies penalty_weights by lam, and the slope has λ in it "
    "already.": with_slope(lambda t, b: t.lam * mcp_slope(t, b)),
    "After the first step, λ is applied twice: as lam, and in the slopes that are the weights.": (
        with_slope(lambda t, b: t.lam ** b.any() * mcp_slope(t, b))
    ),
    "Negative coefficients are penalized more and not less. The slope is taken at |β|.": (
        with_slope(lambda t, b: t.lam - b / t.gamma)
    ),
    "Your slope reaches zero at |β| = γ, and MCP's reaches it at γλ.": (
        with_slope(lambda t, b: mcp_slope(t, t.lam * b))
    ),
    "You keep the weights above zero. lk.lasso accepts a weight of 0, and MCP needs it.": (
        with_slope(lambda t, b: np.maximum(mcp_slope(t, b), 1e-3 * t.lam))
    ),
}

MCP_BY_LASSOS = Task(
    "mcp_by_lassos",
    returns=lambda t: (t.X.shape[1],),
    criteria=[
        Criterion("is right after one step and after two", 1, reweightings(2, 1), is_reweighted),
        Criterion("is right after several steps", 2, reweightings(4, 3), is_reweighted),
    ],
    mistakes=[Mistake(message, gives(wrong, 1e-4)) for message, wrong in WRONG_STEPS.items()],
    forbids=("lassokit.regression.nonconvex", "skglm"),
)


# forward_stepwise(X, y)


def patients(name: str, N: int) -> Cases:
    """Three columns, and then all. In the second case each wrong method has its own order."""

    def cases(rng: Rng) -> Iterator[Case]:
        X, y = real_rows(rng, name, 8)
        yield {"X": X[:, [0, 2, 3]], "y": y}
        while True:
            X, y = real_rows(rng, name, N)
            orders = [tuple(order(Trial(X=X, y=y))) for order in (greedy, *WRONG_ORDERS.values())]
            if len(set(orders)) == len(orders):
                break
        yield {"X": X, "y": y}
        yield from (dict(zip("Xy", real_rows(rng, name, N))) for _ in range(6))

    return cases


def gain(X: Matrix, left: Matrix, residual: Vector) -> Vector:
    return abs(residual @ left) / np.linalg.norm(left, axis=0)


def greedy(t: Trial, score: Callable = gain, centre: str = "Xy", refit: bool = True) -> list[int]:
    """A score sees the free columns, what the chosen ones leave of them, and the residual."""
    X, residual = t.X - ("X" in centre) * t.X.mean(axis=0), t.y - ("y" in centre) * t.y.mean()
    left, free, order = X, list(range(X.shape[1])), []
    while free:
        order.append(free.pop(np.argmax(score(X[:, free], left[:, free], residual))))
        q = left[:, order[-1]] / np.linalg.norm(left[:, order[-1]])
        left, residual = left - refit * np.outer(q, q @ left), residual - q * (q @ residual)
    return order


def backward(t: Trial) -> list[int]:
    """Row j of the pseudoinverse points along what the other columns leave of column j."""
    X, free, order = t.X - t.X.mean(axis=0), list(range(t.X.shape[1])), []
    while free:
        order.append(free.pop(np.argmin(gain(X, np.linalg.pinv(X[:, free]).T, t.y))))
    return order[::-1]


def is_stepwise(t: Trial) -> str | None:
    if sorted(t.got) != list(range(t.X.shape[1])):
        return "The answer must hold each column number, counted from 0, exactly once."
    steps = np.flatnonzero(t.got != greedy(t)) + 1
    return f"At step {steps[0]}, another column would give a lower RSS." if len(steps) else None


WRONG_ORDERS: dict[str, Callable[[Trial], Any]] = {
    "You rank the columns once, by their correlation with y. What a column adds depends on which "
    "are in already.": lambda t: np.argsort(-abs(np.corrcoef(t.y, t.X.T)[0, 1:])),
    "You pick the column most correlated with the residual. That forgets that the earlier "
    "coefficients are refitted too, so it need not lower the RSS the most.": (
        partial(greedy, score=lambda X, left, r: gain(X, X, r))
    ),
    "You pick the column with the largest inner product with the residual. That depends on its "
    "units, and need not lower the RSS most.": partial(greedy, score=lambda X, left, r: abs(r @ X)),
    "You fit each new column to the residual alone. Refit the earlier coefficients too.": (
        partial(greedy, refit=False)
    ),
    "You add the column with the highest RSS.": partial(greedy, score=lambda *a: -gain(*a)),
    "Your fits have no intercept. Centre X and y, or add a column of ones.": (
        partial(greedy, centre="")
    ),
    "You centre y but not X, so your fits still lack an intercept.": partial(greedy, centre="y"),
    "This is backward elimination, reversed. Adding columns can give another order.": backward,
    "You return each column's place in the order, and not the columns in order.": (
        lambda t: np.argsort(greedy(t))
    ),
    "You return the column numbers sorted. Keep the order of entry.": lambda t: sorted(greedy(t)),
}


def plot_stepwise(ax: "Axes", t: Trial) -> None:
    sizes = np.arange(1, t.X.shape[1] + 1)
    ax.plot(
        sizes, lk.best_subset_path(t.X, t.y).objectives[1:], color=REFERENCE, label="best subset"
    )
    if sorted(t.got) == list(sizes - 1):
        losses = [lk.least_squares(t.X[:, t.got[:k].astype(int)], t.y).objective for k in sizes]
        ax.plot(sizes, losses, "o", color=YOURS, label="your first k columns")
    ax.set(xlabel="size k", ylabel="RSS / (2N)", xticks=sizes)


FORWARD_STEPWISE = Task(
    "forward_stepwise",
    returns=lambda t: (t.X.shape[1],),
    criteria=[
        Criterion("orders the prostate predictors", 1, patients("prostate", 30), is_stepwise),
        Criterion("orders the diabetes predictors", 2, patients("diabetes", 50), is_stepwise),
    ],
    mistakes=[Mistake(message, gives(wrong)) for message, wrong in WRONG_ORDERS.items()],
    forbids=("sklearn.feature_selection", "lassokit.regression.subset"),
    plot=plot_stepwise,
)


# laplace_posterior(z, lam, s)

ACCURACY = 2e-3  # twice what the text allows, so that a fine grid is never near the limit


def observations(*rows: tuple[float, float, float]) -> Cases:
    """Values of z and λ a little above those in each row of (z, λ, s), and z of both signs."""

    def cases(rng: Rng) -> Iterator[Case]:
        for z, lam, s in rows:
            for sign in 1, -1:
                size, price = tidy(rng, z, z + s / 4), tidy(rng, lam, lam + s / 10)
                yield {"z": sign * size, "lam": price, "s": s}

    return cases


def exact_posterior(z: float, lam: float, s: float, tilt: float = 2) -> tuple[float, float]:
    """Each side of zero is a piece of a Gaussian, and the mean is z − lam E[sign β]."""
    from scipy.special import log_ndtr

    log_odds = log_ndtr((z - lam) / s) - log_ndtr(-(z + lam) / s) - tilt * lam * z / s**2
    balance = np.tanh(log_odds / 2)
    return z - lam * balance, (1 + balance) / 2


def errors(t: Trial, **changed: float) -> Vector:
    return abs(np.subtract(t.got, exact_posterior(**{"z": t.z, "lam": t.lam, "s": t.s} | changed)))


def near(t: Trial, **changed: float) -> bool:
    return bool(errors(t, **changed).max() <= ACCURACY)


def is_posterior(t: Trial) -> str | None:
    if errors(t)[0] > ACCURACY:
        return "That is not the posterior mean."
    return None if near(t) else "The mean is right, but the probability that β > 0 is not."


def is_too_wide(t: Trial) -> bool:
    """A grid with fixed ends fails here as well as for a strong signal."""
    return t.s > 1.5 and errors(t)[0] > ACCURACY


POSTERIOR_MISTAKES = {
    "For a strong signal, exp underflows to 0 or overflows. Work with logarithms, and subtract the "
    "largest before you take exp. A grid must also lie where the mass is.": (
        lambda t: is_too_wide(t) or (abs(t.z) > 50 * t.s and not np.isfinite(t.got).all())
    ),
    "That is the mode, which is the lasso. The mean weighs the whole density.": (
        lambda t: errors(t)[0] > ACCURACY >= abs(t.got[0] - soft(t.z, t.lam))
    ),
    "Only the loss is divided by s². The penalty is too.": lambda t: near(t, lam=t.lam * t.s**2),
    "You divide by s, where the exponent has s².": lambda t: near(t, s=t.s**0.5),
    "Your answer takes no account of s.": lambda t: near(t, s=1),
    "The ½ in front of the square is missing.": lambda t: near(t, lam=t.lam / 2, s=t.s / 2**0.5),
    "The penalty is halved too, and not only the square.": lambda t: near(t, s=t.s * 2**0.5),
    "The penalty has lost its absolute value.": lambda t: close(t.got[0], t.z - t.lam, 1e-4),
    "For a negative z you return a value that belongs to |z|. Mirror both values.": (
        lambda t: t.z < 0 and np.minimum(errors(t), errors(t, z=-t.z)).max() <= ACCURACY
    ),
    "Completing the square leaves a different constant on each side of zero. You have dropped or "
    "swapped them.": lambda t: min(errors(t, tilt=k)[1] for k in (0, -2)) < 1e-6 < errors(t)[1],
    "You integrate on a grid that does not move with z and grow with s, so it misses the mass.": (
        lambda t: is_too_wide(t) or 2 < t.got[0] * np.sign(t.z) < abs(t.z) - 2 * t.lam
    ),
    "Your grid ends before the mode, which is z shrunk by λ and can be many times s from z.": (
        lambda t: abs(t.z) > 50 * t.s and t.s < abs(t.z - t.got[0]) < t.lam - 0.01
    ),
    "Your probability is that of one whole normal curve, but the posterior has two pieces.": (
        lambda t: min(errors(t, z=z, lam=0)[1] for z in (t.z, t.z - t.lam)) < 1e-6 < errors(t)[1]
    ),
    "Your probability is only a little out. If you use a grid, it is too coarse at zero, where the "
    "cell belongs partly to each side.": lambda t: (errors(t) <= [ACCURACY, 0.07]).all(),
}
UNIT = observations((0.7, 1.4, 1.0), (0.2, 1.8, 1.0), (1.5, 0.6, 1.0))
ANY_S = observations((0.7, 1.4, 0.6), (0.7, 1.4, 1.8), (0.9, 0.6, 0.5), (2, 1.4, 4.0))
FAR = observations((75, 3.0, 0.2), (60, 1.4, 0.25), (1.54, 1.5, 0.01))

LAPLACE_POSTERIOR = Task(
    "laplace_posterior",
    keeps_inputs=False,
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("is right for s = 1", 2, UNIT, is_posterior),
        Criterion("is right for any s", 1, ANY_S, is_posterior),
        Criterion("is right when z is many times s", 1, FAR, is_posterior),
    ],
    mistakes=[
        *from_tests(POSTERIOR_MISTAKES),
        Clue("Only a wide posterior goes wrong. Does your range grow with s?", is_too_wide),
    ],
    forbids=("lassokit.regression.bayesian",),
)

TASKS = [CAPPED_THRESHOLD, BRIDGE_JUMP, MCP_BY_LASSOS, FORWARD_STEPWISE, LAPLACE_POSTERIOR]
