"""Problems for a lasso solver, a judge of its answers, and the usual faults of its loop."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import Test
from lassokit.homework.task import Mistake, Rng, Trial, close

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MOST_CYCLES = 1000  # as the homework says

# Standardized columns of four rows: orthogonal ones, and a pair with correlation 0.6.
ORTHOGONAL = np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
PAIR = ORTHOGONAL[:, :2] @ np.array([[1, 0.6], [0, 0.8]])


def near(rng: Rng, values: ArrayLike) -> Any:
    """Numbers within 3% of these: new for each seed, but too near to change what a case tests."""
    return np.round(values * rng.uniform(0.97, 1.03, np.shape(values)), 2)


def columns(rng: Rng, N: int, correlations: ArrayLike) -> Matrix:
    """Random standardized columns with exactly this matrix of correlations."""
    noise = rng.normal(size=(N, len(correlations)))
    basis = np.linalg.qr(noise - noise.mean(axis=0))[0]
    return np.sqrt(N) * basis @ np.linalg.cholesky(correlations).T


def response(X: Matrix, slopes: Vector) -> Vector:
    """A y for which X'y/N is `slopes`."""
    return X @ np.linalg.solve(X.T @ X / len(X), slopes)


def changing_supports(rng: Rng) -> Iterator[tuple[Matrix, Vector]]:
    """At λ near 0.4, the second cycle takes column 0 out of the model, or first brings it in."""
    for slopes in [1.4, 3], [0.1, -3]:
        yield PAIR, response(PAIR, near(rng, slopes))


def parts(t: Trial) -> tuple[float, Vector]:
    """The answer's intercept and coefficients."""
    return t.got if isinstance(t.got, tuple) else (0.0, t.got)


def residual(t: Trial) -> Vector:
    intercept, beta = parts(t)
    return t.y - intercept - t.X @ beta


def pulls(t: Trial) -> Vector:
    return residual(t) @ t.X / len(t.y)


def misses(pull: Any, beta: Any, lam: Any) -> Vector:
    """Zero just where the optimality conditions hold. A tiny β counts as nearly zero."""
    return abs(np.clip(beta + pull, -lam, lam) - pull)


def objective(t: Trial) -> float:
    return np.mean(residual(t) ** 2) / 2 + t.lam * abs(parts(t)[1]).sum()


def has_blown_up(t: Trial) -> bool:
    return not objective(t) <= np.mean(t.y**2) / 2 * (1 + 1e-9)  # worse than β = 0, or NaN


def is_optimal(t: Trial) -> str | None:
    beta, pull = parts(t)[1], pulls(t)
    if has_blown_up(t):
        return f"Your objective is {objective(t):.3g}. Even β = 0 has {np.mean(t.y**2) / 2:.3g}."
    if isinstance(t.got, tuple) and abs(residual(t).mean()) > t.lam / 100:
        return f"Your residuals average {residual(t).mean():.4g}. The best intercept makes that 0."
    j = np.argmax(misses(pull, beta, t.lam))
    if misses(pull[j], beta[j], t.lam) <= t.lam / 100:
        return None
    wanted = f"be {np.sign(beta[j]) * t.lam:g}" if abs(beta[j]) > 1e-9 else f"lie within ±{t.lam:g}"
    return (
        f"Your beta[{j}] is {round(beta[j], 9):z.4g}, so its correlation with the residual, x'r/N, "
        f"should {wanted}. It is {pull[j]:z.4g}."
    )


def plot_conditions(ax: "Axes", t: Trial) -> None:
    beta, pull = parts(t)[1], pulls(t)
    j, used = np.arange(len(beta)), abs(beta) > 1e-9
    target = np.where(used, t.lam * np.sign(beta), np.clip(pull, -t.lam, t.lam))
    ax.axhspan(-t.lam, t.lam, color=REFERENCE, alpha=0.12, label="±λ")
    ax.vlines(j, target, pull, color=YOURS, linewidth=1)
    ax.plot(j[used], pull[used], "o", color=YOURS, label="β ≠ 0: on the edge?")
    ax.plot(j[~used], pull[~used], "o", color=YOURS, mfc="white", label="β = 0: inside?")
    ax.set(xlabel="column", ylabel="x'r/N for your answer", xticks=j, xlim=(-0.5, len(j) - 0.5))


def shrink(z: float, lam: float) -> float:
    """The soft threshold of one number, which is several times faster than NumPy's."""
    return z - min(max(z, -lam), lam)


class Descent(NamedTuple):
    """Coordinate descent, with a place for each usual fault.

    ``update`` gives the new βⱼ from the old one b, c = x'r/N, v = x'x/N, λ and N. ``mend`` gives
    the multiple of the column that is then taken from the residual.
    """

    update: Callable[..., Any] = lambda b, c, v, lam, N: shrink(v * b + c, lam) / v
    mend: Callable[[float, float], float] = lambda old, new: new - old
    refreshes: bool = False  # the residual is worked out afresh after each cycle
    skips_zeros: bool = False  # after the first cycle

    def cycles(
        self, X: Matrix, y: Vector, lam: ArrayLike, beta: Vector, fitted: Vector
    ) -> Iterator[Vector]:
        """β after each cycle. The residual is y − X @ fitted. Both vectors change in place."""
        N, G, slopes = len(y), X.T @ X / len(y), y @ X / len(y)
        visits = list(enumerate(zip(G, slopes.tolist(), np.full(len(G), lam).tolist())))
        while True:
            for j, (row, slope, price) in visits:
                old = beta.item(j)
                beta[j] = new = self.update(old, slope - row.dot(fitted), row.item(j), price, N)
                fitted[j] += self.mend(old, new)
            if self.refreshes:
                fitted[:] = beta
            if self.skips_zeros:
                visits = [visit for visit in visits if beta[visit[0]]]
            yield beta.copy()

    def run(self, X: Matrix, y: Vector, lam: ArrayLike) -> Matrix:
        """β at the start and after each cycle, until the homework's rule stops it."""
        betas = [np.zeros(X.shape[1])]
        for beta in islice(self.cycles(X, y, lam, *np.zeros((2, X.shape[1]))), MOST_CYCLES):
            betas.append(beta)
            if not math.dist(beta, betas[-2]) > 1e-6 * math.hypot(*beta):  # these do not overflow
                break
        return np.array(betas)


def ends_like(beta: Vector, run: Matrix) -> bool:
    """Whether β is where a run settles, or is on the way of one that never does."""
    diverges = not abs(run[-1]).max() < 1e100
    if diverges and not abs(beta).max() < 1e305:
        return True  # β has overflowed, so nothing is left to compare
    if len(run) <= MOST_CYCLES and not diverges:
        return close(beta, run[-1], 2e-3)
    return passes(beta, run[10:])  # the first cycles of different faults are alike


def passes(beta: Vector, run: Matrix) -> bool:
    return bool((abs(run - beta).max(axis=1) <= 1e-6 * max(abs(beta).max(), 1)).any())


NO_N = "A 1/N is missing from the update: you use a sum over the rows where an average belongs."
CHECK = "After each update, try `assert np.allclose(residual, y - X @ beta)`."

FAULTS = [
    (
        "You have forgotten βⱼ in the partial residual. The full residual has column j's own share "
        "taken out, so a coefficient that is right finds nothing left to explain, and is reset.",
        Descent(lambda b, c, v, lam, N: shrink(c, lam) / v),
    ),
    (
        "Your partial residual takes column j's share out a second time. It must be put back.",
        Descent(lambda b, c, v, lam, N: shrink(c - v * b, lam) / v),
    ),
    (
        "You threshold the change in βⱼ, so a coefficient that has overshot cannot come back. It "
        "is the new value that pays the penalty, so the old βⱼ belongs inside the threshold.",
        Descent(lambda b, c, v, lam, N: b + shrink(c, lam) / v),
    ),
    (
        "Your correlations have the wrong sign. The residual is y − Xβ, and not Xβ − y.",
        Descent(lambda b, c, v, lam, N: shrink(v * b - c, lam) / v),
    ),
    (NO_N, Descent(lambda b, c, v, lam, N: shrink(v * b + N * c, lam) / v)),
    (NO_N, Descent(lambda b, c, v, lam, N: shrink(N * (v * b + c), lam) / v)),
    (
        "The penalty has no effect, so you are heading for least squares. Where is the threshold?",
        Descent(lambda b, c, v, lam, N: b + c / v),
    ),
    (
        "A value that passes the threshold is not shrunk. That is hard thresholding.",
        Descent(lambda b, c, v, lam, N: (b + c / v) * (abs(v * b + c) > lam)),
    ),
    (
        "Your threshold cuts off the negative side, so no coefficient is ever negative.",
        Descent(lambda b, c, v, lam, N: max(v * b + c - lam, 0) / v),
    ),
    (
        "Your threshold loses the sign: it returns only the size of the new coefficient.",
        Descent(lambda b, c, v, lam, N: abs(shrink(v * b + c, lam)) / v),
    ),
    (
        "You skip an update whose result is 0, so a coefficient can never leave the model.",
        Descent(lambda b, c, v, lam, N: shrink(v * b + c, lam) / v or b),
    ),
    (
        "After the first cycle you visit only the nonzero coefficients. One that is 0 may need to "
        "enter later, when the others have moved.",
        Descent(skips_zeros=True),
    ),
    (
        "Every column is correlated with y itself. Each must see what the others have left.",
        Descent(lambda b, c, v, lam, N: shrink(c, lam) / v, lambda old, new: 0),
    ),
    (
        "Your residual never changes. Is it brought up to date inside the loop? If it is, do you "
        "overwrite βⱼ first, so that new minus old is 0?",
        Descent(mend=lambda old, new: 0),
    ),
    (
        "Your residual is refreshed only once in each cycle, so all the columns correct the same "
        f"error together. {CHECK}",
        Descent(mend=lambda old, new: 0, refreshes=True),
    ),
    (
        f"The residual is corrected by the whole new βⱼ, and not by its change. {CHECK}",
        Descent(mend=lambda old, new: new),
    ),
    (
        "The residual is corrected in the wrong direction, or column j's share is put back and "
        f"never taken out again. {CHECK}",
        Descent(mend=lambda old, new: old - new),
    ),
    (
        "The residual is corrected only when the new βⱼ is nonzero. A coefficient that leaves the "
        f"model changes it too. {CHECK}",
        Descent(mend=lambda old, new: (new - old) * (new != 0)),
    ),
]

NO_ABS = "Your stopping rule looks at changes with their signs. A fall in βⱼ is a change too."
JUST_ONE = "You stop when one coefficient, such as the last, stays still. All of them must."

# Rules that stop too early. Each takes β before and after every cycle, and says where to stop.
EARLY_STOPS: list[tuple[str, Callable[[Matrix, Matrix], Any]]] = [
    (
        "You make exactly one cycle. Is `return` inside the loop? Or do you save the old "
        "coefficients by `before = beta`? Without `.copy()` the change is always 0.",
        lambda old, new: [True],
    ),
    (NO_ABS, lambda old, new: (new - old).max(axis=1) < 1e-5),
    (NO_ABS, lambda old, new: (old - new).max(axis=1) < 1e-5),
    (NO_ABS, lambda old, new: (new - old).sum(axis=1) < 1e-5),
    (
        "You stop when a cycle leaves the same coefficients nonzero, but their values still move.",
        lambda old, new: ((old != 0) == (new != 0)).all(axis=1),
    ),
    (JUST_ONE, lambda old, new: abs(new - old)[:, -1] < 1e-5),
    (JUST_ONE, lambda old, new: abs(new - old).min(axis=1) < 1e-5),
]


def solver_mistakes(
    runs: Callable[[Trial, Descent], Iterator[Matrix]], faults: list[tuple[str, Descent]]
) -> list[Mistake]:
    """The mistakes of a solver. ``runs`` gives a descent's iterates, for each way to set it up."""

    def on_a_run(descent: Descent, test: Callable[[Vector, Matrix], bool]) -> Test:
        def explains(t: Trial) -> bool:
            beta = parts(t)[1]
            fits = any(test(beta, run) for run in runs(t, descent))
            return fits and not close(beta, next(runs(t, Descent()))[-1], 1e-4)

        return explains

    def stops_by(rule: Callable[[Matrix, Matrix], Any]) -> Test:
        return on_a_run(
            Descent(), lambda beta, run: close(beta, run[1 + np.argmax(rule(run[:-1], run[1:]))])
        )

    # That the loop stops early, and why it does, are told together: so they are different parts.
    return [
        Mistake(
            "Your updates are right, but the loop stops too early. Correlated columns zigzag, and "
            "may need hundreds of cycles. Compare your stopping rule with the task's.",
            on_a_run(Descent(), lambda beta, run: passes(beta, run[1:])),
            part=0,
        ),
        *(Mistake(message, stops_by(rule), part=1) for message, rule in EARLY_STOPS),
        *(Mistake(message, on_a_run(descent, ends_like)) for message, descent in faults),
    ]
