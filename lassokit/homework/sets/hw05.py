"""Paths."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product
from typing import TYPE_CHECKING, Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets import descent
from lassokit.homework.sets.descent import ORTHOGONAL, PAIR, Descent, near
from lassokit.homework.sets.mistakes import alike, leads_to
from lassokit.homework.sets.problems import Cases, real_rows, regression, tidy
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.textbook.trace import soft

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def standardized_rows(rng: Rng, name: str, N: int) -> tuple[Matrix, Vector]:
    X, y = real_rows(rng, name, N)
    return lk.standardize(X)[0], y - y.mean()


def correlations(X: Matrix, y: Vector, coefs: Matrix) -> Matrix:
    """x_j'r / N, with one row for each row of coefficients."""
    return (y - coefs @ X.T) @ X / len(y)


# lambda_max(X, y)


def tops(standardized: bool) -> Cases:
    """The column that enters is the first or the last, with either sign. Raw, it is the shorter."""

    def cases(rng: Rng) -> Iterator[Case]:
        for coef, scales in ([-5, 2], [2, 10]), ([-2, 4], [3, 0.5]):
            X, y = PAIR, PAIR @ near(rng, coef)
            yield {"X": X, "y": y} if standardized else {"X": X * scales + [1, 20], "y": y + 5}
        wide = regression(rng, 6, 9, standardized=standardized)
        for X, y in wide, (standardized_rows if standardized else real_rows)(rng, "prostate", 40):
            yield {"X": X, "y": y}

    return cases


def is_lambda_max(t: Trial) -> str | None:
    top = lk.lam_max(t.X, t.y)
    if close(t.got, top, 1e-6):
        return None
    if t.got > top:
        return "The model is empty at your λ, but it is empty at smaller ones too."
    return "At your λ the model is not yet empty."


def scaled_by(message: str, *scales: Callable) -> Mistake:
    def top(scale: Callable, t: Trial) -> float:
        return abs((t.y - t.y.mean()) @ t.X / scale(t.X)).max() / len(t.y)

    return leads_to(message, *(partial(top, scale) for scale in scales))


LAMBDA_MAX = Task(
    "lambda_max",
    returns=lambda t: (),
    criteria=[
        Criterion("is where the path begins, on standardized data", 1, tops(True), is_lambda_max),
        Criterion("is where the path begins, on raw data", 1, tops(False), is_lambda_max),
    ],
    mistakes=[
        leads_to(
            "You overlook negative correlations. A column can enter with either sign.",
            lambda t: max(t.y @ lk.standardize(t.X)[0]) / len(t.y),
            lambda t: abs(max(t.y @ lk.standardize(t.X)[0])) / len(t.y),
        ),
        scaled_by("You leave the columns in their own units, but Z is scaled.", lambda X: 1),
        scaled_by("You divide by variances. Take their square roots.", partial(np.var, axis=0)),
        scaled_by("You scale all the columns by one number. Is an `axis=0` missing?", np.std),
        scaled_by(
            "You measure each column's size before you centre it. Centre first, and then scale.",
            lambda X: np.sqrt(np.mean(X**2, axis=0)),
        ),
        leads_to(
            "Nothing has been centred. With an intercept, what is the empty model's residual?",
            lambda t: abs(t.y @ t.X).max() / len(t.y),
            lambda t: abs(t.y @ t.X / t.X.std(axis=0)).max() / len(t.y),
        ),
        leads_to(
            "You scaled y as well, but λ is in the units of y.",
            lambda t: lk.lam_max(t.X, t.y) / t.y.std(),
        ),
    ],
    forbids=SOLVERS,
)


# warm_path(X, y, lams, cycles)


def grids(*counts: int) -> Cases:
    """Grids that start below λmax, at it and above it."""

    def cases(rng: Rng) -> Iterator[Case]:
        tiny = [(X, y, near(rng, [0.4, 0.2, 0.1])) for X, y in descent.changing_supports(rng)]
        three = descent.columns(rng, 8, 0.7 + 0.3 * np.eye(3))
        X, y = standardized_rows(rng, "prostate", 80)
        problems = [
            *tiny,
            (three, three @ near(rng, [2, 1, 3]), near(rng, [6, 2, 1, 0.3])),
            (X, y, lk.lam_max(X, y) * np.geomspace(1, 0.02, 6)),
        ]
        for (X, y, lams), cycles in zip(problems, counts):
            yield {"X": X, "y": y, "lams": lams, "cycles": cycles}

    return cases


def budgeted(t: Trial, method: Descent | None = None, resets: str = "", **changes: Any) -> Matrix:
    """The rows after so many cycles at each λ. ``resets`` names what each λ wrongly starts anew."""
    t = Trial(**vars(t) | changes)
    beta, fitted = np.zeros((2, t.X.shape[1]))
    rows = []
    for lam in t.lams:
        beta, fitted = beta * ("β" not in resets), fitted * ("r" not in resets)  # new arrays
        list(islice((method or Descent()).cycles(t.X, t.y, lam, beta, fitted), t.cycles))
        rows.append(beta)
    return np.array(rows)


def in_path(message: str, *wrong: Callable[[Trial], Matrix]) -> Mistake:
    """Long runs are passed over: there many mistakes give the same rows, or the same overflow."""
    return Mistake(message, lambda t: t.cycles > 3 or any(alike(t.got, f(t)) for f in wrong))


def is_path(t: Trial) -> str | None:
    c, lams = correlations(t.X, t.y, t.got), t.lams[:, None]
    misses = np.where(abs(t.got) > 1e-9, abs(c - lams * np.sign(t.got)), abs(c) - lams)
    k, j = np.unravel_index(misses.argmax(), misses.shape)
    if misses[k, j] <= 1e-3:
        return None
    return (
        f"In row {k}, where λ = {t.lams[k]:.3g}, coefficient {j} is {t.got[k, j] + 0:.3g} and its "
        f"correlation is {c[k, j]:.3g}. That breaks the optimality conditions."
    )


def is_warm(t: Trial) -> str | None:
    for k, (got, expected) in enumerate(zip(t.got, budgeted(t))):
        if not close(got, expected, 1e-5):
            return f"Row {k} is the first that is not where cycles = {t.cycles} should leave it."
    return None


def plot_path(ax: "Axes", t: Trial) -> None:
    ax.semilogx(t.lams, budgeted(t), color=REFERENCE, linewidth=1)[0].set_label("expected")
    ax.plot(t.lams, t.got, "o", color=YOURS, markersize=3)[0].set_label("your answer")
    ax.set(xlabel="λ", ylabel="coefficient")


WARM_PATH = Task(
    "warm_path",
    returns=lambda t: (len(t.lams), t.X.shape[1]),
    criteria=[
        Criterion("is optimal at every λ, given enough cycles", 2, grids(30, 30, 60, 100), is_path),
        Criterion("carries on from the λ before, given only a few", 2, grids(2, 3, 1, 2), is_warm),
    ],
    mistakes=[
        *(in_path(message, partial(budgeted, method=fault)) for message, fault in descent.FAULTS),
        in_path(
            "Every row is the last one. Store a copy of β, since you go on changing it.",
            lambda t: budgeted(t)[[-1] * len(t.lams)],
        ),
        in_path(
            "Each λ starts again from zero. That cold start throws away the work before it.",
            partial(budgeted, resets="βr"),
        ),
        in_path(
            "You carry β over to the next λ, but reset the residual to y. It must stay y − Xβ.",
            partial(budgeted, resets="r"),
        ),
        in_path(
            "You go up the grid. Start at the largest λ, as `lams` does.",
            lambda t: budgeted(t, lams=t.lams[::-1])[::-1],
        ),
        in_path(
            "You skip the first λ, and leave its row at zero. The grid may start below λmax.",
            lambda t: np.vstack([0 * t.X[0], budgeted(t, lams=t.lams[1:])]),
        ),
        in_path(
            "You visit the columns in reverse order. With few cycles, the order matters.",
            lambda t: budgeted(t, X=t.X[:, ::-1])[:, ::-1],
        ),
        in_path(
            "In effect you make one cycle at each λ. Check how your loops are nested.",
            partial(budgeted, cycles=1),
        ),
        in_path("You make one cycle too few.", lambda t: budgeted(t, cycles=t.cycles - 1)),
        in_path("You make one cycle too many.", lambda t: budgeted(t, cycles=t.cycles + 1)),
        Mistake(
            "You run until convergence. Stop after `cycles` cycles, wherever they leave you.",
            lambda t: close(t.got, lk.lasso_path(t.X, t.y, t.lams).coefs, 1e-3),
        ),
        Clue(
            "Your first row is right, so look at what you carry over to the next λ.",
            lambda t: close(t.got[0], budgeted(t)[0], 1e-5),
        ),
    ],
    forbids=SOLVERS,
    plot=plot_path,
)


# second_knot(z1, z2, rho)


def pairs(signs: list[tuple[int, int]], *sizes: tuple[float, float]) -> Cases:
    """Each size is |z2| and ρ for positive z1 and z2. Negating a column negates its z, and ρ."""

    def cases(rng: Rng) -> Iterator[Case]:
        for (z2, rho), (first, second) in product(sizes, signs):
            values = near(rng, [4 * first, z2 * second, rho * first * second]) + 0.0
            yield dict(zip(["z1", "z2", "rho"], values.tolist()))

    return cases


# Column 2 enters with the sign of z2 if ρ is below |z2 / z1|, and otherwise with the opposite one.
POSITIVE, NEGATIVE = [(1, 1)], [(-1, 1), (1, -1), (-1, -1)]
KEEPS_SIGN = (1.6, 0.2), (1.6, -0.5), (1.6, 0.35), (1.6, 0)
CHANGES_SIGN = (1.6, 0.8), (3, 0.85), (0, 0.7)
SIGNS = 0, 1, -1  # what an answer may take for the sign of 0


def pair_path(t: Trial) -> lk.LarsPath:
    X = ORTHOGONAL[:, :2] @ np.linalg.cholesky([[1, t.rho], [t.rho, 1]]).T
    return lk.lars_path(X, X @ np.linalg.solve(X.T @ X / 4, [t.z1, t.z2]))


def is_second_knot(t: Trial) -> str | None:
    knot = pair_path(t).lams[1]
    if close(t.got, knot, 1e-6):
        return None
    if t.got < 0:
        return "A knot cannot be negative."
    return f"At your λ, column 2 is {'not yet ready to enter' if t.got > knot else 'already in'}."


def plot_pair(ax: "Axes", t: Trial) -> None:
    path = pair_path(t)
    ax.plot(path.lams, path.coefs, color=REFERENCE)[0].set_label("the two coefficients")
    ax.axvline(t.got, color=YOURS, label="your answer")
    ax.set(xlabel="λ", ylabel="coefficient")


def formula(message: str, *wrong: Callable[[Trial], float], part: int = 1) -> Mistake:
    """A wrong formula, which may use u = z2 − ρ z1 and g = sign(z1).

    Those of part 1 are rival assumptions, and may be clipped at 0. Part 0 is told with any of them.
    """

    def explains(t: Trial) -> bool:
        k = Trial(**vars(t), u=t.z2 - t.rho * t.z1, g=np.sign(t.z1))
        return any(close(t.got, f(k)) or (part and f(k) < t.got == 0) for f in wrong)

    return Mistake(message, explains, part=part)


SECOND_KNOT = Task(
    "second_knot",
    keeps_inputs=False,
    returns=lambda t: (),
    criteria=[
        Criterion(name, points, pairs(signs, *sizes), is_second_knot)
        for name, points, signs, sizes in [
            ("is right when both coefficients are positive", 2, POSITIVE, KEEPS_SIGN),
            ("is right when z1 or z2 is negative", 1, NEGATIVE, KEEPS_SIGN[:2]),
            ("is right for strongly correlated columns", 1, POSITIVE + NEGATIVE, CHANGES_SIGN),
        ]
    ],
    mistakes=[
        formula(
            "This is the knot for orthogonal columns. As β₁ grows, c₂ changes with the residual.",
            lambda k: abs(k.z2),
        ),
        formula(
            "You give column 1 its least-squares coefficient. At the knot it is still shrunk.",
            lambda k: abs(k.u),
        ),
        formula(
            "You assume that both columns enter with a positive sign. Either may be negative.",
            lambda k: k.u / (1 - k.rho),
        ),
        formula(
            "You assume that the two columns enter with the same sign, as in the chapter.",
            lambda k: abs(k.u) / (1 - k.rho),
            lambda k: k.g * k.u / (1 - k.rho),
        ),
        formula(
            "You assume that column 2 enters with the sign of z2. Its correlation with the "
            "residual can cross zero on the way, so try both bounds.",
            *(lambda k, s=s: k.u / ((np.sign(k.z2) or s) - k.rho * k.g) for s in SIGNS),
            *(lambda k, s=s: abs(k.u) / (1 - k.rho * k.g * (np.sign(k.z2) or s)) for s in SIGNS),
        ),
        formula(
            "You fail only at z2 = 0, where `np.sign(0)` is 0. The bounds are still +λ and −λ.",
            lambda k: pair_path(k).lams[1] if k.z2 else abs(k.z1),
        ),
        formula(
            "This takes β₁ to be positive. Which way is it shrunk when z1 is negative?",
            lambda k: k.u / (np.sign(k.u) - k.rho),
        ),
        formula(
            "You solve only c₂ = +λ. Column 2 enters at whichever bound it meets first.",
            lambda k: k.u / (1 - k.rho * k.g),
            lambda k: abs(k.u) / (1 - k.rho * k.g),
        ),
        formula(
            "You take the `abs` of z1 and z2 at the start, and lose signs that matter.",
            lambda k: (abs(k.z2) - k.rho * abs(k.z1)) / (1 - k.rho),
            lambda k: abs(abs(k.z2) - k.rho * abs(k.z1)) / (1 - k.rho),
        ),
        formula(
            "Where you fail, ρ has the wrong sign in your denominator: you use the wrong bound, or "
            "the wrong slope of c₂. An `abs` cannot repair a crossing at a negative λ.",
            lambda k: abs(k.u) / (1 + np.sign(k.u) * k.rho * k.g),
            lambda k: -abs(k.u) / (1 + np.sign(k.u) * k.rho * k.g),
            part=0,
        ),
    ],
    forbids=SOLVERS,
    plot=plot_pair,
)


# lambda_for_budget(knots, coefs, t)


def budgets(binding: bool) -> Cases:
    """Budgets on each piece and exactly at a knot, or else at the two ends and beyond."""

    def cases(rng: Rng) -> Iterator[Case]:
        z = np.array([rng.integers(7, 10), rng.integers(4, 6), -2.0])
        knots = np.r_[abs(z), 0]
        exact = lk.lars_path(*standardized_rows(rng, "diabetes", 100))
        for lams, coefs in (knots, soft(z, knots[:, None])), (exact.lams, exact.coefs):
            spends = abs(coefs).sum(axis=1)
            inside = (spends[:-1] + np.diff(spends) * tidy(rng, 0.2, 0.3))[[0, 1, -1]]
            for t in [*inside, spends[2]] if binding else [0, spends[-1], 1.5 * spends[-1]]:
                yield {"knots": lams, "coefs": coefs, "t": float(t)}

    return cases


def spent(t: Trial) -> float:
    """The ℓ1 norm of the coefficients at the student's λ."""
    beta = np.array([np.interp(t.got, t.knots[::-1], column[::-1]) for column in t.coefs.T])
    return float(abs(beta).sum())


def spends_budget(t: Trial) -> str | None:
    if not -1e-6 <= t.got <= t.knots[0] * (1 + 1e-6):
        return "Your λ is not between 0 and λmax."
    if close(spent(t), min(t.t, abs(t.coefs[-1]).sum()), 1e-5):
        return None
    return f"At your λ the ℓ1 norm is {spent(t):.5g}, and the budget is {t.t:g}."


def norms(t: Trial) -> Vector:
    return abs(t.coefs).sum(axis=1)


def by_size(message: str, *sizes: Callable) -> Mistake:
    """The mistake of measuring the rows of coefs in one of these ways."""
    return leads_to(message, *(lambda t, f=f: np.interp(t.t, f(t.coefs), t.knots) for f in sizes))


def shares(t: Trial) -> Vector:
    """How far along each piece the budget lies. On its own piece, that is between 0 and 1."""
    return (t.t - norms(t)[:-1]) / np.diff(norms(t))


def is_at_share(t: Trial, share: Any, own_piece: bool = True) -> bool:
    is_own = abs(shares(t) - 0.5) <= 0.5 + 1e-9
    return np.isclose(t.got, t.knots[:-1] + share * np.diff(t.knots))[is_own == own_piece].any()


LAMBDA_FOR_BUDGET = Task(
    "lambda_for_budget",
    returns=lambda t: (),
    criteria=[
        Criterion("spends exactly a budget that binds", 2, budgets(True), spends_budget),
        Criterion("is right for a budget of 0, and a huge one", 1, budgets(False), spends_budget),
    ],
    mistakes=[
        Mistake(
            "You continue the last piece beyond least squares, to a negative λ.",
            lambda t: t.t > norms(t)[-1] and t.got < 0,
        ),
        Mistake(
            "You return a positive knot when least squares is within the budget.",
            lambda t: t.t >= norms(t)[-1] and t.got in t.knots[:-1],
        ),
        Mistake(
            "You return λ = 0 for a budget that is exactly the norm at a knot, as a budget of 0 "
            "is. Does your search include the ends of each piece?",
            lambda t: t.t in norms(t) and t.got == 0,
        ),
        Mistake(
            "You return a knot next to the answer, but the budget can run out between two knots.",
            lambda t: is_at_share(t, 0) or is_at_share(t, 1),
        ),
        Mistake(
            "You find the right piece, but measure the share of it from the wrong end.",
            lambda t: is_at_share(t, 1 - shares(t)),
        ),
        Mistake(
            "You interpolate on the wrong piece. Check the index that your search gives.",
            lambda t: t.t <= norms(t)[-1] and is_at_share(t, shares(t), own_piece=False),
        ),
        by_size(
            "You add the coefficients with their signs. A negative one spends the budget too.",
            lambda b: b.sum(axis=1),
            lambda b: abs(b.sum(axis=1)),
        ),
        by_size(
            "You measure the coefficients by another norm, but the budget is on ℓ1.",
            *(partial(np.linalg.norm, ord=order, axis=1) for order in (2, np.inf)),
        ),
        by_size(
            "You read t as a fraction of the largest norm. It is the norm itself.",
            lambda b: abs(b).sum(axis=1) / abs(b[-1]).sum(),
        ),
        leads_to(
            "You go from a λ to a norm. In `np.interp`, your arrays are in the wrong order.",
            lambda t: np.interp(t.t, t.knots, norms(t)),
        ),
    ],
    forbids=SOLVERS,
)


# strong_rule_audit(X, y, lams, coefs)


def on_grid(X: Matrix, y: Vector, lams: Vector) -> Case:
    """The solutions at a hair below each λ, so that rounding puts no correlation above it."""
    path = lk.lars_path(X, y)
    coefs = [np.interp(lams * (1 - 1e-12), path.lams[::-1], b[::-1]) for b in path.coefs.T]
    return {"X": X, "y": y, "lams": lams, "coefs": np.transpose(coefs)}


def audits(with_errors: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        if with_errors:
            # In each block, the last column's correlation moves 1.4 times as fast as λ, and it
            # enters near λ = 2. So the rule errs twice in one step, once with each sign.
            block = [[1, 0, 0.7], [0, 1, 0.7], [0.7, 0.7, 1]]
            X = descent.columns(rng, 8, np.kron(np.eye(2), block))
            z = np.array([5, 4.6, 1.92, -4.8, -4.4, -1.64]) + tidy(rng, -0.04, 0.04, 6)
            yield on_grid(X, descent.response(X, z), np.array([4.2, 3, 1.9, 1.5]))
        else:
            # The second column's correlation is below, exactly at, and then above the threshold.
            # The last step is so long that the threshold is negative.
            z, lams = np.array([rng.integers(6, 9), -2, 0.25]), np.array([5, 4, 3, 2.25, 1.5, 0.5])
            coefs = np.array([soft(z, lam) for lam in lams])
            yield {"X": ORTHOGONAL, "y": ORTHOGONAL @ z, "lams": lams, "coefs": coefs}
        while True:
            X, y = standardized_rows(rng, "diabetes", 40)
            shares = np.geomspace(0.95, 0.002 if with_errors else 0.1, 40)
            case = on_grid(X, y, lk.lam_max(X, y) * shares)
            is_clear = abs(case["coefs"][case["coefs"] != 0]).min() > 1e-3
            if is_clear and audit(Trial(**case))[1].any() == with_errors:
                yield case
                return

    return cases


def audit(
    t: Trial,
    seen: Callable = lambda c, t: abs(c[:-1]),
    bound: Callable = lambda old, new: 2 * new - old,
    wrong: Callable = lambda aside, coefs: aside & (coefs[1:] != 0),
) -> tuple[Vector, Vector]:
    """The two counts, for a rule that sets a column aside if what it sees is below the bound."""
    aside = seen(correlations(t.X, t.y, t.coefs), t) < bound(t.lams[:-1, None], t.lams[1:, None])
    return aside.sum(axis=1), wrong(aside, t.coefs).sum(axis=1)


def in_audit(step: str, message: str, *wrong: Callable) -> Mistake:
    return Mistake(message, lambda t: any(close(t.got, audit(t, **{step: f})) for f in wrong))


seeing, bounding, counting = (partial(in_audit, step) for step in ["seen", "bound", "wrong"])


def is_audit(t: Trial) -> str | None:
    for got, expected, what in zip(t.got, audit(t), ["set aside", "wrongly set aside"]):
        for k in np.flatnonzero(got != expected):
            step = f"from λ = {t.lams[k]:.4g} to {t.lams[k + 1]:.4g}"
            return f"In the step {step} you count {got[k]:g} {what}, which is not the rule's count."
    return None


STRONG_RULE_AUDIT = Task(
    "strong_rule_audit",
    returns=lambda t: [(len(t.lams) - 1,)] * 2,
    criteria=[
        Criterion("counts the columns set aside", 1, audits(False), is_audit),
        Criterion("catches the rule when it is wrong", 2, audits(True), is_audit),
    ],
    mistakes=[
        Mistake(
            "You count the columns that are kept, and not those set aside.",
            lambda t: close(t.X.shape[1] - t.got[0], audit(t)[0]),
        ),
        seeing(
            "You use the correlations at the new λ. The rule must guess before that fit exists.",
            lambda c, t: abs(c[1:]),
        ),
        seeing("You compare each correlation with its sign. Use its size.", lambda c, t: c[:-1]),
        seeing("A 1/N is missing from your correlations.", lambda c, t: len(t.y) * abs(c[:-1])),
        seeing(
            "You correlate the columns with y, and not with the previous solution's residual.",
            lambda c, t: abs(t.y @ t.X) / len(t.y),
        ),
        bounding(
            "Your threshold is λ itself, which leaves a correlation no room to grow.",
            lambda old, new: new,
            lambda old, new: old,
        ),
        bounding("The threshold can be negative. Keep its sign.", lambda a, b: abs(2 * b - a)),
        bounding("You swap the old and new λ in the threshold.", lambda old, new: 2 * old - new),
        bounding(
            "You set aside a column that is exactly at the threshold. The inequality is strict.",
            lambda old, new: 2 * new - old + 1e-9,
        ),
        counting(
            "Your second count is always 0. A column that is set aside is zero at the old λ, and "
            "no correlation exceeds λ at a solution. Which row of `coefs` shows the rule's errors?",
            lambda aside, coefs: 0 * aside,
        ),
        counting(
            "Your second count misses a column that enters with a negative coefficient.",
            lambda aside, coefs: aside & (coefs[1:] > 0),
        ),
        counting(
            "Your second count includes columns that the rule kept.",
            lambda aside, coefs: coefs[1:] != 0,
            lambda aside, coefs: (coefs[:-1] == 0) & (coefs[1:] != 0),
        ),
        Clue(
            "The first count is right. The second needs `coefs` at the new λ.",
            lambda t: close(t.got[0], audit(t)[0]),
        ),
    ],
)

TASKS = [LAMBDA_MAX, WARM_PATH, SECOND_KNOT, LAMBDA_FOR_BUDGET, STRONG_RULE_AUDIT]
