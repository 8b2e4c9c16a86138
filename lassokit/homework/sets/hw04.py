"""Coordinate descent, the optimality conditions, ISTA and the duality gap."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.sets import descent
from lassokit.homework.sets.descent import ORTHOGONAL, PAIR, Descent, is_optimal, near
from lassokit.homework.sets.mistakes import leads_to
from lassokit.homework.sets.problems import equals, real_rows, regression, tidy
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.textbook import fista
from lassokit.textbook.trace import soft

ANSWERS = (*SOLVERS, f"{lk.optimality_report.__module__}.optimality_report")

# Five standardized columns of four rows.
WIDE = ORTHOGONAL @ np.array([[1, 0.6, 0, 0, 0.6], [0, 0.8, 1, 0.6, 0], [0, 0, 0, -0.8, 0.8]])

DIVERGES = Clue(
    "Your answer is worse than β = 0, though an exact update never raises the objective. Print the "
    f"objective after each of the first few updates. {descent.CHECK}",
    descent.has_blown_up,
)


# ccd_lasso(X, y, lam)


def problem(rng: Rng, X: Matrix, coef: list[float], lam: float) -> Case:
    return {"X": X, "y": X @ near(rng, coef), "lam": near(rng, lam)}


def orthogonal(rng: Rng) -> Iterator[Case]:
    yield problem(rng, ORTHOGONAL[:, :2], [3.4, -1.5], 0.25)
    yield problem(rng, np.vstack([ORTHOGONAL, -ORTHOGONAL]), [-2.6, 0.9, 1.1], 1.0)


def correlated(rng: Rng) -> Iterator[Case]:
    yield problem(rng, PAIR, [-1.5, -2.5], 0.4)  # in the first cycle, no coefficient rises
    for X, y in descent.changing_supports(rng):
        yield {"X": X, "y": y, "lam": near(rng, 0.4)}
    X = descent.columns(rng, 40, 0.3 + 0.7 * np.eye(5))
    yield problem(rng, X, [2, -1.5, 0, 1, 1.5], 0.25)


def nearly_collinear(rng: Rng) -> Iterator[Case]:
    X = ORTHOGONAL @ np.array([[1, -0.96, 0], [0, 0.28, 0], [0, 0, 1]])
    yield problem(rng, X, [2, -2, 0], 0.25)  # in the second cycle, no coefficient rises
    X = descent.columns(rng, 30, [[1, 0.995, 0], [0.995, 1, 0], [0, 0, 1]])
    yield problem(rng, X, [2, 2, -1], 0.15)  # about 250 cycles, but one for the last column


def extreme(rng: Rng) -> Iterator[Case]:
    for lam in 10.0, 2.2, 1.8:  # far above, just above and just below the λ that empties the model
        yield problem(rng, PAIR, [0, -2], lam)
    yield problem(rng, WIDE, [2, 0, -1.5, 0, 3], 0.4)


def has_lost_fractions(t: Trial) -> bool:
    is_small = abs(t.y @ t.X).max() / len(t.y) < 1 + t.lam
    return (t.got % 1 == 0).all() and abs(t.got).max() < 100 and (t.got.any() or is_small)


CCD_LASSO = Task(
    "ccd_lasso",
    returns=lambda t: (t.X.shape[1],),
    criteria=[
        Criterion("is optimal for orthogonal columns", 1, orthogonal, is_optimal),
        Criterion("is optimal for correlated columns too", 2, correlated, is_optimal),
        Criterion("keeps going when the zigzag is slow", 1, nearly_collinear, is_optimal),
        Criterion("copes with p > N, and with a λ that zeroes everything", 1, extreme, is_optimal),
    ],
    mistakes=[
        *descent.solver_mistakes(lambda t, d: iter([d.run(t.X, t.y, t.lam)]), descent.FAULTS),
        Mistake(
            "Your coefficients are whole numbers. An array of integers drops every fraction.",
            has_lost_fractions,
        ),
        DIVERGES,
        Clue("Every coefficient ends at 0. Print β after each cycle.", lambda t: not t.got.any()),
        Clue(
            "You are right for orthogonal columns, where one cycle is enough. So look at the "
            f"residual and the stopping rule. {descent.CHECK}",
            lambda t: not close(t.X.T @ t.X / len(t.y), np.eye(len(t.got))),
        ),
    ],
    forbids=SOLVERS,
    plot=descent.plot_conditions,
)


# kkt_violations(X, y, beta, lam)


def candidates(beta: list[float], rng: Rng) -> Iterator[Case]:
    """Coefficients whose correlations are inside and outside the band, on both sides."""
    ratios = np.array([-1.6, 0.3, -1.3, 1.1, -0.9, 1.5, 0.4, -1.8, 1.2])
    for X in ORTHOGONAL, descent.columns(rng, 30, 0.4 + 0.6 * np.eye(9)):
        p, lam = X.shape[1], tidy(rng, 0.6, 0.9)
        coef = np.array(beta[:p]) * tidy(rng, 1, 2, p)
        y = X @ coef + descent.response(X, near(rng, lam * ratios[:p]))
        yield {"X": X, "y": y, "beta": coef, "lam": lam}
    case = problem(rng, WIDE, [2, 0, -1.5, 0, 3], 0.4)
    yield {"X": WIDE, "y": case["y"], "beta": near(rng, beta[:5]), "lam": case["lam"]}


NONZERO = partial(candidates, [1, 1, -1, -1, -1, 1, -1, -1, 1])
SOME_ZERO = partial(candidates, [0, 0, -1, 0, 0, -1, 1e-18, 1, 1])


def report(t: Trial, **changes: Any) -> Any:
    X, y, beta, lam = ({**vars(t), **changes}[name] for name in ["X", "y", "beta", "lam"])
    return lk.optimality_report(X, y, beta, lam, standardize=False, fit_intercept=False)


def are_violations(t: Trial) -> str | None:
    right = report(t)
    j = np.argmax(abs(t.got - right.violations))
    if abs(t.got - right.violations)[j] <= 1e-7:
        return None
    return (
        f"Column {j} has β = {t.beta[j]:z.4g} and x'r/N = {right.correlations[j]:.4g}, with "
        f"λ = {t.lam:g}. Its distance from what the conditions allow is not {t.got[j]:z.4g}."
    )


def with_residual(message: str, wrong: Callable[[Trial, Vector], Vector]) -> Mistake:
    """The mistake of using this vector, made from the residual r, in the place of r."""
    return leads_to(
        message, lambda t: report(t, y=t.X @ t.beta + wrong(t, t.y - t.X @ t.beta)).violations
    )


def where(zero: bool, message: str, *rules: Callable[[Vector, float, Vector], Any]) -> Mistake:
    """A wrong rule, of c, λ and the signs, for the zero coefficients or for the nonzero ones."""

    def test(t: Trial) -> bool:
        rows = (t.beta == 0) == zero
        c, signs = report(t).correlations[rows], np.sign(t.beta[rows])
        return any(close(t.got[rows], rule(c, t.lam, signs)) for rule in rules)

    return Mistake(message, test, part=int(zero))


at_nonzero, at_zero = partial(where, False), partial(where, True)

KKT_VIOLATIONS = Task(
    "kkt_violations",
    returns=lambda t: t.beta.shape,
    criteria=[
        Criterion("measures the miss at nonzero coefficients", 1, NONZERO, are_violations),
        Criterion("measures it at zero coefficients too", 1, SOME_ZERO, are_violations),
    ],
    mistakes=[
        with_residual("A 1/N is missing: you compare λ with a sum.", lambda t, r: len(r) * r),
        with_residual("You divide x'r by 2N. The ½ cancels in the derivative.", lambda t, r: r / 2),
        with_residual("You correlate with y, and not with the residual.", lambda t, r: t.y),
        with_residual(
            "Your correlations or your edges have the wrong sign. The residual is y − Xβ, and a "
            "positive coefficient needs x'r/N = +λ.",
            lambda t, r: -r,
        ),
        leads_to(
            "You count a tiny coefficient as zero. In this task, only an exact 0 counts.",
            lambda t: report(t, beta=t.beta.round(12)).violations,
        ),
        at_nonzero(
            "You accept either edge of the band. A coefficient's sign says which edge it needs.",
            lambda c, lam, s: abs(abs(c) - lam),
        ),
        at_nonzero(
            "You accept the whole band for a nonzero coefficient, which demands more.",
            lambda c, lam, s: abs(soft(c, lam)),
        ),
        at_nonzero(
            "You ask every nonzero coefficient for +λ. What does a negative one need?",
            lambda c, lam, s: abs(c - lam),
        ),
        at_nonzero(
            "At a nonzero coefficient an `abs` is missing. A miss on either side is a distance.",
            lambda c, lam, s: c - lam * s,
            lambda c, lam, s: lam * s - c,
        ),
        at_zero(
            "You ask a zero coefficient for a correlation of 0, perhaps because `np.sign(0)` is 0. "
            "At the kink, a whole interval of slopes is allowed.",
            lambda c, lam, s: abs(c),
        ),
        at_zero(
            "You ask a zero coefficient to be on the edge of the band. Anywhere inside will do.",
            lambda c, lam, s: abs(abs(c) - lam),
        ),
        at_zero("A zero coefficient can be wrong too, but you return 0.", lambda c, *_: 0 * c),
        at_zero(
            "At a zero coefficient you look only above the band. A correlation can be below it.",
            lambda c, lam, s: np.maximum(c - lam, 0),
        ),
        at_zero(
            "Inside the band you return a negative number, where the distance is 0.",
            lambda c, lam, s: abs(c) - lam,
        ),
        Clue("Some of your distances are negative.", lambda t: (t.got < 0).any()),
    ],
    forbids=ANSWERS,
)


# unscaled_lasso(X, y, lam)


def unscaled(centred: bool, rng: Rng) -> Iterator[Case]:
    """Means are at most 1.5 standard deviations, so that updating the intercept converges too."""
    four = descent.columns(rng, 40, 0.5 + 0.5 * np.eye(4))
    for Z, means, scales, coef in [
        (ORTHOGONAL[:, :2], [0.2, 0.5], [1.5, 0.8], [2, -3]),  # here wrong updates do not overflow
        (PAIR, [1.5, 0.5], [2.5, 0.5], [1, 4]),
        (PAIR, [-0.5, 1], [0.5, 2], [1, -1.5]),  # column 0 enters, and then leaves
        (four, [0.4, -0.8, 0.6, 1], [0.5, 2.5, 1.5, 0.8], [-4, 1, 0, -2.5]),
    ]:
        X = (Z if centred else Z + means) * scales
        y = X @ near(rng, coef) + (0 if centred else near(rng, 10))
        yield {"X": X, "y": y, "lam": near(rng, 0.3)}


def both_routes(t: Trial, method: Descent) -> Iterator[Matrix]:
    """The coefficients' iterates after centring, and with an intercept updated first or last."""
    yield method.run(t.X - t.X.mean(axis=0), t.y - t.y.mean(), t.lam)
    p = t.X.shape[1]
    for k in [] if close(t.y.mean(), 0) else [0, p]:
        run = method.run(np.insert(t.X, k, 1, axis=1), t.y, np.insert(np.full(p, t.lam), k, 0))
        yield np.delete(run, k, axis=1)


def solves(t: Trial, X: Matrix, y: Vector, factors: Any = 1) -> bool:
    """Whether the coefficients times the factors are optimal for these data."""
    beta = t.got[1] * factors
    return descent.misses((y - X @ beta) @ X / len(y), beta, t.lam).max() <= 0.02 * t.lam


def solves_standardized(power: int, t: Trial) -> bool:
    return solves(t, lk.standardize(t.X)[0], t.y, factors=t.X.std(axis=0) ** power)


def intercept(message: str, wrong: Callable[[Trial], float]) -> Mistake:
    return Mistake(message, lambda t: close(t.got[0], wrong(t)), part=0)


UNSCALED_FAULTS = [
    (
        "Your update is the one for standardized columns. Here vⱼ = x'x/N is not 1.",
        Descent(lambda b, c, v, lam, N: soft(b + c, lam)),
    ),
    (
        "You divide by vⱼ = x'x/N, but put βⱼ back into the partial residual as if vⱼ were 1.",
        Descent(lambda b, c, v, lam, N: soft(b + c, lam) / v),
    ),
    (
        "Your update does not divide by vⱼ = x'x/N after the threshold.",
        Descent(lambda b, c, v, lam, N: soft(v * b + c, lam)),
    ),
    (
        "You divide by vⱼ = x'x/N before you threshold at λ, so column j pays λvⱼ and not λ.",
        Descent(lambda b, c, v, lam, N: soft(b + c / v, lam)),
    ),
    (
        "You use a column's standard deviation where its square, vⱼ = x'x/N, belongs.",
        Descent(lambda b, c, v, lam, N: soft(v**0.5 * b + c, lam) / v**0.5),
    ),
]

UNSCALED_LASSO = Task(
    "unscaled_lasso",
    returns=lambda t: [(), (t.X.shape[1],)],
    criteria=[
        Criterion(name, points, partial(unscaled, centred), is_optimal)
        for name, points, centred in [
            ("is optimal for centred columns of any scale", 1, True),
            ("is optimal when nothing is centred", 2, False),
        ]
    ],
    mistakes=[
        *descent.solver_mistakes(both_routes, UNSCALED_FAULTS + descent.FAULTS),
        intercept(
            "Your intercept is the mean of y, which is right only for centred columns.",
            lambda t: t.y.mean(),
        ),
        intercept(
            "Your intercept is 0. It is never fitted, or it is worked out from centred data.",
            lambda t: 0,
        ),
        intercept(
            "Your intercept adds x̄'β to the mean of y. The fit must pass through the means.",
            lambda t: t.y.mean() + t.X.mean(axis=0) @ t.got[1],
        ),
        Mistake(
            "You have a penalized intercept: the residuals average ±λ, as if the column of ones "
            "were one more predictor. β₀ is free, so it is never thresholded.",
            lambda t: close(descent.residual(t).mean(), np.sign(t.got[0]) * t.lam, t.lam / 50),
        ),
        Mistake(
            "Your coefficients are fitted to uncentred columns, with no intercept that moves with "
            "them. Centre X as well as y, or update the intercept in every cycle.",
            lambda t: solves(t, t.X, t.y - t.y.mean()) or solves(t, t.X, t.y),
            part=1,
        ),
        Mistake(
            "You standardized the columns and transformed back. That solves a different problem, "
            "in which each |βⱼ| is weighted by its column's standard deviation.",
            partial(solves_standardized, 1),
            part=1,
        ),
        Mistake(
            "You standardized the columns, which changes the penalty, and your coefficients are "
            "not in the units of X either.",
            lambda t: solves_standardized(0, t) or solves_standardized(-1, t),
            part=1,
        ),
        Clue(
            "The coefficients are right, and only the intercept is wrong.",
            lambda t: solves(t, t.X - t.X.mean(axis=0), t.y),
        ),
        DIVERGES,
        Clue(
            "You are right for centred data, so look at what you do with the means. Is vⱼ = x'x/N "
            "computed from the very columns that the loop uses?",
            lambda t: not close(t.y.mean(), 0),
        ),
    ],
    forbids=SOLVERS,
    plot=descent.plot_conditions,
)


# ista_lasso(X, y, lam, n_steps)


def steps(counts: list[int], rng: Rng) -> Iterator[Case]:
    """Uncentred columns, with the longer one first and last, and with p > N."""
    X, y = regression(rng, 30, 6, correlation=0.8, standardized=False)
    cases = [
        problem(rng, (PAIR + 0.5) * [2, 1], [3, -1], 0.5),
        problem(rng, (PAIR + 0.5) * [1, 2], [2, -2], 0.5),
        problem(rng, WIDE + 0.5, [2, 0, -3, 0, 3], 0.6),
        {"X": X, "y": y, "lam": round(0.1 * abs(y @ X).max() / len(y) + 0.01, 2)},
        problem(rng, (PAIR + 0.5) * [4, 1], [1, 3], 0.3),  # slow, so that an early stop shows
        problem(rng, PAIR, [1, 3], 0.3),
    ]
    return (case | {"n_steps": n_steps} for case, n_steps in zip(cases, counts))


def curvature(X: Matrix) -> float:
    return float(np.linalg.norm(X, 2) ** 2 / len(X))


def ista(t: Trial, step: Callable | None = None, L: Callable = curvature) -> Matrix:
    """The iterates, and one more. A step makes the new β from b, c = X'r/N, η and the trial."""
    betas, eta = [np.zeros(t.X.shape[1])], 1 / np.float64(L(t.X))
    for _ in range(t.n_steps + 1):
        b, c = betas[-1], (t.y - t.X @ betas[-1]) @ t.X / len(t.y)
        betas.append(step(b, c, eta, t) if step else soft(b + eta * c, eta * t.lam))
    return np.array(betas)


def with_step(message: str, step: Callable) -> Mistake:
    return leads_to(message, lambda t: ista(t, step)[-2])


def with_l(message: str, *choices: Callable[[Matrix], Any]) -> Mistake:
    return leads_to(message, *(lambda t, L=L: ista(t, L=L)[-2] for L in choices))


is_ista = equals(
    lambda t: ista(t)[-2], "This is not where so many steps of size 1/L lead from β = 0.", 1e-6
)

ISTA_LASSO = Task(
    "ista_lasso",
    returns=lambda t: (t.X.shape[1],),
    criteria=[
        Criterion("takes the first step", 1, partial(steps, [1] * 4), is_ista),
        Criterion(
            "takes exactly the steps asked for", 2, partial(steps, [3, 2, 5, 12, 600, 0]), is_ista
        ),
    ],
    mistakes=[
        with_step(
            "You threshold at λ. A shorter step down the loss needs a smaller threshold too.",
            lambda b, c, eta, t: soft(b + eta * c, t.lam),
        ),
        with_step(
            "A 1/N is missing from the gradient.",
            lambda b, c, eta, t: soft(b + eta * len(t.y) * c, eta * t.lam),
        ),
        with_step(
            "You step uphill. The gradient of the loss is −X'r/N, and a step goes against it.",
            lambda b, c, eta, t: soft(b - eta * c, eta * t.lam),
        ),
        with_step(
            "You threshold before the gradient step. The threshold comes last.",
            lambda b, c, eta, t: (
                (u := soft(b, eta * t.lam)) + eta * (t.y - t.X @ u) @ t.X / len(t.y)
            ),
        ),
        with_step(
            "Every step uses a stale residual, that of β = 0. Recompute it for each step.",
            lambda b, c, eta, t: soft(b + eta * t.y @ t.X / len(t.y), eta * t.lam),
        ),
        with_l("A 1/N is missing from L.", lambda X: curvature(X) * len(X)),
        with_l("Your step size is L, and not 1/L.", lambda X: 1 / curvature(X)),
        with_l("Your step size is 1, and not 1/L.", lambda X: 1),
        with_l(
            "Your L is out by a factor of 2. The loss's second derivatives are X'X/N.",
            *(lambda X, k=k: k * curvature(X) for k in (0.5, 2)),
        ),
        with_l(
            "Your L uses a singular value of X. The eigenvalues of X'X are the squares of those.",
            *(lambda X, k=k: np.linalg.norm(X, 2) / len(X) ** k for k in (0, 0.5, 1)),
        ),
        with_l(
            "Your L is not always the largest eigenvalue. `eigvalsh` puts the smallest first, and "
            "`eig` does not sort them at all.",
            lambda X: np.linalg.eigvalsh(X.T @ X / len(X))[0],
            *(lambda X, k=k: np.linalg.eigvals(X.T @ X / len(X))[k].real for k in (0, -1)),
        ),
        with_l(
            "Your L is a Frobenius norm or a trace, which counts all the eigenvalues. That is what "
            "`np.linalg.norm` gives by default. L is the largest one alone.",
            lambda X: np.linalg.norm(X.T @ X / len(X)),
            lambda X: np.sum(X**2) / len(X),
        ),
        with_l(
            "Your L is the greatest curvature along one axis. A diagonal direction has more.",
            lambda X: np.mean(X**2, axis=0).max(),
        ),
        with_l(
            "Your L comes from centred columns, as in `np.cov`. The loss uses X as it stands.",
            *(lambda X, k=k: np.linalg.norm(np.cov(X.T, ddof=k), 2) for k in (0, 1)),
        ),
        leads_to(
            "You centre or standardize the columns. Take them as they stand.",
            lambda t: ista(Trial(**vars(t) | {"X": t.X - t.X.mean(axis=0)}))[-2],
            lambda t: ista(Trial(**vars(t) | {"X": lk.standardize(t.X)[0]}))[-2],
        ),
        leads_to(
            "You add momentum, which makes it FISTA.",
            lambda t: (
                fista(t.X, t.y, t.lam, step=1 / curvature(t.X), tol=0, max_iter=t.n_steps).coef
            ),
        ),
        leads_to("You take one step too many.", lambda t: ista(t)[-1]),
        leads_to("You take a step even when `n_steps` is 0.", lambda t: ista(t)[t.n_steps or 1]),
        Mistake(
            "You take too few steps. The start does not count, and there is no stopping rule.",
            lambda t: descent.passes(t.got, ista(t)[int(t.n_steps > 1) : -2]),
        ),
        Clue("One step is right. Check your loop.", lambda t: t.n_steps != 1),
    ],
    forbids=SOLVERS,
)


# correlation_ceilings(X, y, beta, lam)


def rough_fits(*ratios: float) -> Callable[[Rng], Iterator[Case]]:
    """The residual's largest correlation is about each ratio times λ, with either sign."""

    def cases(rng: Rng) -> Iterator[Case]:
        for ratio, sign in zip(ratios, [1, -1]):
            beta = near(rng, [1.5, 0, -2])
            pulls = near(rng, [-1.4 * ratio, 0.3, 1.15 * ratio])[::sign]
            y = ORTHOGONAL @ (beta + sign * pulls)
            yield {"X": ORTHOGONAL, "y": y, "beta": beta, "lam": 1.4}
        X, y = real_rows(rng, "diabetes", 150)
        X, y, lam = lk.standardize(X)[0], y - y.mean(), tidy(rng, 5, 10)
        yield {"X": X, "y": y, "beta": lk.lasso(X, y, lam * ratios[0]).coef.round(2), "lam": lam}
        beta = lk.lasso(WIDE, y := WIDE @ near(rng, [2, 0, -1.5, 0, 3]), 0.3 * ratios[1]).coef
        yield {"X": WIDE, "y": y, "beta": beta, "lam": 0.3}  # a gap far below 1

    return cases


def ceilings(
    t: Trial,
    scale: Callable = lambda c, lam: min(1, lam / abs(c).max()),
    gap: Callable = lambda s: s.loss + s.penalty - s.cross + s.square,
    centre: Callable = lambda s: abs(s.scale * s.c),
    margin: Callable = lambda gap, N: np.sqrt(2 * gap),
    clipped: bool = True,
) -> Vector:
    """The ceilings, with a place for a mistake in each step. θ is the residual times the scale."""
    N, r = len(t.y), t.y - t.X @ t.beta
    s = Trial(**vars(t), N=N, r=r, c=r @ t.X / N, loss=r @ r / (2 * N))
    s.scale, s.penalty = scale(s.c, t.lam), t.lam * abs(t.beta).sum()
    s.cross, s.square = s.scale * r @ t.y / N, s.scale**2 * s.loss  # the two terms of D(θ)
    return centre(s) + margin(max(gap(s), 0) if clipped else gap(s), N)


def are_ceilings(t: Trial) -> str | None:
    if close(t.got, ceilings(t), 1e-6):
        return None
    exact = abs(report(t, beta=lk.lasso(t.X, t.y, t.lam).coef).correlations)
    j = np.argmax(exact - t.got)
    if t.got[j] < exact[j] - 1e-6:
        return f"Column {j} reaches {exact[j]:.4g} at the solution, above your {t.got[j]:.4g}."
    return "These are not the largest correlations that the distance in (a) allows."


def in_step(step: str, message: str, *wrong: Callable) -> Mistake:
    """A mistake in one step of `ceilings`. It may make the gap negative, clipped at 0 or not."""
    options: list[dict] = [{step: f, "clipped": flag} for f in wrong for flag in (True, False)]
    return leads_to(message, *(partial(ceilings, **option) for option in options))


in_scale, in_gap, in_centre, in_margin = (
    partial(in_step, step) for step in ["scale", "gap", "centre", "margin"]
)

CORRELATION_CEILINGS = Task(
    "correlation_ceilings",
    returns=lambda t: t.beta.shape,
    criteria=[
        Criterion("is right when the residual is feasible", 1, rough_fits(0.7, 0.95), are_ceilings),
        Criterion("is right when it must be scaled down", 1, rough_fits(1.4, 1.05), are_ceilings),
    ],
    mistakes=[
        in_scale("You use the residual where θ belongs, without making it feasible.", lambda *_: 1),
        in_scale(
            "Your θ is scaled up to the edge of the band. A feasible residual is left as it is.",
            lambda c, lam: lam / abs(c).max(),
        ),
        in_scale(
            "When you scale the residual, you overlook negative correlations. Take `abs` first.",
            lambda c, lam: min(1, lam / abs(c.max())),
            lambda c, lam: min(1, lam / c.max()),
            lambda c, lam: lam / max(lam, c.max()),
        ),
        leads_to(
            "When you scale the residual, a 1/N is missing from its correlations.",
            lambda t: ceilings(t, lambda c, lam: min(1, lam / abs(len(t.y) * c).max())),
        ),
        in_gap(
            "You use the relative gap. The bound in (a) needs F(β) − D(θ), not divided by F(0).",
            lambda s: (s.loss + s.penalty - s.cross + s.square) / np.mean(s.y**2 / 2),
        ),
        in_gap(
            "The penalty in your F(β) is missing, or lacks its `abs` or its λ.",
            lambda s: s.loss - s.cross + s.square,
            lambda s: s.loss + s.lam * s.beta.sum() - s.cross + s.square,
            lambda s: s.loss + s.penalty / s.lam - s.cross + s.square,
        ),
        in_gap(
            "Your gap has a wrong ½ or sign in a squared term. Both ‖r‖² and ‖θ‖² are divided by "
            "2N, and D(θ) subtracts its square.",
            lambda s: 2 * s.loss + s.penalty - s.cross + s.square,
            *(lambda s, k=k: s.loss + s.penalty - s.cross + k * s.square for k in (-1, 2)),
        ),
        in_gap(
            "Your gap is F(β) − D(r). The bound D holds only for the feasible θ.",
            lambda s: 2 * s.loss + s.penalty - s.cross / s.scale,
        ),
        in_centre("You centre the ball on r, but its centre is θ.", lambda s: abs(s.c)),
        in_centre("A 1/N is missing from θ's correlations.", lambda s: s.N * abs(s.scale * s.c)),
        in_centre(
            "A negative correlation can be large too: the ceiling is on its absolute value.",
            lambda s: s.scale * s.c,
        ),
        in_margin(
            "The gap bounds a squared distance, so a square root is missing.",
            *(lambda gap, N, k=k: 2 * gap * N**k for k in (0, 0.5)),
            lambda gap, N: gap,
        ),
        in_margin("The 2 in 2N has been lost from the radius.", lambda gap, N: np.sqrt(gap)),
        in_margin(
            "Your margin is out by a power of N. A standardized column has length √N, and a "
            "correlation is divided by N.",
            *(lambda gap, N, k=k: np.sqrt(2 * gap * N**k) for k in (-2, -1, 1, 2)),
        ),
        in_margin("Your margin is 0, so these are θ's own correlations.", lambda *_: 0),
        Clue(
            "Your θ is right, but not the margin that you add. Check your gap against the "
            "chapter's example with N = p = 1, and then part (b).",
            lambda t: np.ptp(t.got - ceilings(t)) < 1e-6,
        ),
    ],
    forbids=ANSWERS,
)

TASKS = [CCD_LASSO, KKT_VIOLATIONS, UNSCALED_LASSO, ISTA_LASSO, CORRELATION_CEILINGS]
