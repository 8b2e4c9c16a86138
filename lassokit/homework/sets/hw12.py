"""Other losses."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count, islice, product
from typing import TYPE_CHECKING, Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import Test, from_tests
from lassokit.homework.sets.problems import equals, real_rows, regression, tidy
from lassokit.homework.task import SOLVERS, Case, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.losses.loss_functions import Huber, sigmoid
from lassokit.prox import soft_threshold as soft

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOSSES = ("lassokit.losses", "sklearn", "statsmodels", "cvxpy", "celer", "skglm")


# logistic_loss(y, eta)


def predictors(low: float, high: float, rng: Rng) -> Iterator[Case]:
    for repeats in 1, 8:
        eta = tidy(rng, low, high, 4 * repeats) * np.tile([1, -1, 1, -1], repeats)
        eta[4:5] = -0.5  # so that one η is exactly zero
        yield {"y": np.tile([1.0, 1, 0, 0], repeats), "eta": (eta + 0.5).round(2)}


def large_predictors(rng: Rng) -> Iterator[Case]:
    yield from predictors(2700, 2999, rng)
    for label, sign in (1.0, 1), (0.0, -1):  # a loss that is tiny, but not zero
        yield {"y": np.full(5, label), "eta": sign * tidy(rng, 10.1, 11, 5)}


def averages(terms: Callable[[Vector, Vector], Any]) -> Callable[[Trial], Any]:
    """Whether the answer is the mean of these terms, or of one row of them."""
    return lambda t: np.isclose(t.got, np.mean(terms(t.y, t.eta), axis=-1)).any()


def overflows(t: Trial) -> bool:
    no_abs = averages(lambda y, e: e.clip(0) + np.log1p(np.exp([e, -e])) - y * e)
    return no_abs(t) or (t.eta.max() > 999 and not t.got < np.inf)


softplus = partial(np.logaddexp, 0)
is_loss = equals(lambda t: softplus((1 - 2 * t.y) * t.eta).mean(), "This is not the mean loss.")

LOSS_MISTAKES: dict[str, Test] = {
    "exp overflowed, or a probability was rounded to 0 or 1 before its logarithm was taken. Keep "
    "the exponent from being positive, whichever sign η has.": overflows,
    "You take the logarithm of 0, after exp has underflowed. Each row must take out its own larger "
    "term.": lambda t: t.eta.max() > 999 and t.got == -np.inf,
    "You leave out the rows where η is 0.": averages(lambda y, e: (e != 0) * softplus(e) - y * e),
    "You clip η or the probability, or add a small number inside the logarithm. A wrong row with "
    "|η| = 3000 should cost 3000.": lambda t: t.eta.max() > 999 and abs(t.got) < 600,
    "The form log(1 + exp(−yη)) needs labels of ±1.": averages(lambda y, e: softplus(-y * e)),
    "A sign is wrong: that of yη, or that of η in the exponent.": (
        averages(lambda y, e: softplus([e, -e, -e]) + np.outer([1, 1, -1], y * e))
    ),
    "The term that you take out of the logarithm must be added back: η if it is positive, and 0 "
    "otherwise.": averages(lambda y, e: softplus(-abs(e)) - y * e + [0 * e, e, abs(e)]),
    "You keep only the larger term where the rest matters. At |η| = 10 the rest is 0.00005.": (
        averages(lambda y, e: e.clip(0) - y * e)
    ),
}

LOGISTIC_LOSS = Task(
    "logistic_loss",
    returns=lambda t: (),
    criteria=[
        Criterion("is right for ordinary η", 1, partial(predictors, 0.6, 3), is_loss),
        Criterion("is right for η from ten to the thousands", 1, large_predictors, is_loss),
    ],
    mistakes=from_tests(LOSS_MISTAKES),
    forbids=LOSSES,
)


# logistic_newton_step(X, y, intercept, beta, lam)


def start(rng: Rng, N: int, p: int, reach: float) -> Trial:
    """Raw columns, and a start whose largest |η| is about the reach, in a row with leverage."""
    X, response = regression(rng, N, p, standardized=False)
    y = 1.0 * (response > np.quantile(response, 0.6))
    beta = np.sign((y - y.mean()) @ X) / X.std(axis=0)
    X[np.argmax(X @ beta), 0] += reach * np.sign(beta[0])
    intercept = -np.quantile(X @ beta, 0.4)
    point = (reach * np.r_[intercept, beta] / abs(intercept + X @ beta).max()).round(2) + 0
    return Trial(X=X.round(2), y=y, intercept=point[0], beta=point[1:], lam=tidy(rng, 0.03, 0.06))


def starts(reaches: list[float], rng: Rng) -> Iterator[Case]:
    """Problems on which standardizing changes the step, or a floor under a tiny curvature does."""
    for (N, p), reach in zip([(8, 2), (60, 6), (20, 3)], reaches):
        rival: dict = {"floor": 1e-3} if reach > 7 else {"standardize": True}
        draws = (start(rng, N, p, reach) for _ in count())
        yield vars(next(t for t in draws if not close(step(t, **rival), step(t), 4e-3)))


def fitted(X: Any, y: Vector, lam: float, **options: Any) -> tuple[float, Vector]:
    fit = lk.lasso(X, y, lam, **{"standardize": False} | options)
    return fit.intercept, fit.coef


def parabolas(t: Trial, floor: float = 0.0) -> Trial:
    """The trial, with each row's curvature h and working response z."""
    eta = t.intercept + t.X @ t.beta
    r, h = t.y - sigmoid(eta), np.maximum(sigmoid(eta) * sigmoid(-eta), floor)
    return Trial(**vars(t), eta=eta, r=r, h=h, root=np.sqrt(h), z=eta + r / h)


def step(t: Trial, floor: float = 0.0, **changes: Any) -> tuple[float, Vector]:
    t = parabolas(t, floor)
    return fitted(**{"X": t.X, "y": t.z, "lam": t.lam / t.h.mean(), "sample_weight": t.h} | changes)


def steps_with(changes: Callable[[Trial], list[dict]]) -> Callable[[Trial], bool]:
    """Whether one of these changes to the arguments of the step's lasso gives the answer."""
    return lambda t: any(close(t.got, step(t, **c), 1e-3) for c in changes(parabolas(t)))


is_step = equals(step, "This does not minimize the parabolas plus the penalty.", 1e-3)

STEP_MISTAKES: dict[str, Test] = {
    "Your penalty is too weak. `lk.lasso` divides its loss by the sum of the weights, and the task "
    "divides by N. What must happen to λ for the minimizer to stay the same?": steps_with(
        lambda t: [{"lam": t.lam}, {"lam": t.lam * t.h.mean()}, {"lam": t.lam, "standardize": True}]
    ),
    "Your lasso standardizes the columns.": steps_with(lambda t: [{"standardize": True}]),
    "Your lasso has no intercept.": steps_with(lambda t: [{"fit_intercept": False}]),
    "Every row has the same weight in your lasso. That is right only at η = 0.": steps_with(
        lambda t: [{"sample_weight": None, "lam": t.lam / c} for c in (1, t.h.mean())]
    ),
    "You scale the rows by √h, but not the intercept's column of ones.": steps_with(
        lambda t: [
            {"X": t.root[:, None] * t.X, "y": t.root * t.z, "lam": t.lam, "sample_weight": None}
        ]
    ),
    "Your working response is wrong. It is η + r/h, where r = y − μ.": steps_with(
        lambda t: [{"y": z} for z in (t.r / t.h, t.eta - t.r / t.h, t.eta + t.r, t.y)]
    ),
    "You leave the given intercept out of η.": (
        lambda t: close(t.got, step(Trial(**vars(t) | {"intercept": 0})), 1e-3)
    ),
    "You keep the curvatures above a floor.": steps_with(lambda t: [{"floor": 1e-3}]),
    "This is the final answer, after many steps. The task asks for exactly one.": (
        lambda t: close(t.got[1], lk.logistic_lasso(t.X, t.y, t.lam, standardize=False).coef, 1e-3)
    ),
}

LOGISTIC_NEWTON_STEP = Task(
    "logistic_newton_step",
    returns=lambda t: [(), t.beta.shape],
    criteria=[
        Criterion("takes the right step from zero", 2, partial(starts, [0, 0]), is_step),
        Criterion("takes it from anywhere else", 2, partial(starts, [2, 3, 8.5]), is_step),
    ],
    mistakes=from_tests(STEP_MISTAKES),
    forbids=LOSSES,
)


# poisson_lam_max(X, y, exposure)


def counts(equal: bool, rng: Rng) -> Iterator[Case]:
    """The column that enters is the first or the last, and the counts rise or fall with it."""
    for N, p, sign, j in (5, 2, 1, 0), (5, 2, -1, -1), (4, 7, 1, -1), (80, 6, -1, 0):
        X = tidy(rng, 0, 1, (N, p))
        X[:, j] = rng.permutation(np.linspace(0, 4, N)).round(2)
        exposure = np.ones(N) if equal else np.round(1 + X[:, j] + rng.uniform(0, 2, N), 1)
        y = rng.poisson(exposure * np.exp(2.5 + 0.7 * sign * (X[:, j] - 2)))
        y[y.argmin()] *= N < 80  # the large case has a count of zero
        yield {"X": X, "y": y if N == 80 and not equal else 1.0 * y, "exposure": exposure}


def slopes(t: Trial, expected: Any = None) -> Vector:
    """Minus the gradient of the loss, if these counts are expected."""
    expected = t.exposure * t.y.sum() / t.exposure.sum() if expected is None else expected
    return (t.y - expected) @ t.X / len(t.y)


def is_lam_max(t: Trial) -> str | None:
    if close(t.got, abs(slopes(t)).max(), 1e-6):
        return None
    if t.got < abs(slopes(t)).max():
        return "At this λ some coefficient is not yet zero."
    return "Every coefficient is already zero at a smaller λ."


def largest(*wrong: Callable[[Trial], Any]) -> Callable[[Trial], bool]:
    return lambda t: any(close(t.got, abs(values(t)).max(), 1e-6) for values in wrong)


LAM_MAX_MISTAKES: dict[str, Test] = {
    "You took β₀ = 0. The intercept is not penalized, so it is fitted even when β = 0.": (
        largest(lambda t: slopes(t, t.exposure))
    ),
    "You expect the same count in every row, but a row that is watched for twice as long should "
    "expect twice as many.": largest(
        lambda t: slopes(t, t.y.mean()), lambda t: slopes(t, t.y.sum() / t.exposure.sum())
    ),
    "You average the rows' rates. Set the derivative in β₀ to zero: the long exposures must count "
    "for more.": largest(
        lambda t: slopes(t, t.exposure * np.mean(t.y / t.exposure)),
        lambda t: (t.y / t.exposure) @ (t.X - t.X.mean(axis=0)) / len(t.y),
    ),
    "Your rate is the mean count, and should be a count per unit of time.": (
        largest(lambda t: slopes(t, t.exposure * t.y.mean()))
    ),
    "Your expected counts lose their fractions. Is their array one of integers, like `y`?": (
        largest(lambda t: slopes(t, t.exposure * t.y.sum() // t.exposure.sum()))
    ),
    "You divide by the total exposure, not by N.": largest(lambda t: slopes(t) / t.exposure.mean()),
    "You standardize the columns, unlike the task.": largest(lambda t: slopes(t) / t.X.std(axis=0)),
    "You look at slopes of one sign only. Take the absolute values before the maximum.": (
        lambda t: close(abs(t.got), min(abs(slopes(t).max()), abs(slopes(t).min())))
    ),
}

POISSON_LAM_MAX = Task(
    "poisson_lam_max",
    returns=lambda t: (),
    criteria=[
        Criterion("is right when every exposure is 1", 1, partial(counts, True), is_lam_max),
        Criterion("is right for unequal exposures", 2, partial(counts, False), is_lam_max),
    ],
    mistakes=from_tests(LAM_MAX_MISTAKES),
    forbids=(*LOSSES, *SOLVERS),
)


# huber_by_shifts(X, y, lam, delta)


@cache
def with_outliers(N: int, p: int, signs: tuple[int, ...]) -> tuple[Trial, np.ndarray]:
    """A problem and its outliers' rows. In its second round all the shifts move one way."""
    rng = np.random.default_rng(N)
    while True:
        X, y = regression(rng, N, p, standardized=False)
        rows = np.argsort(np.square(lk.standardize(X)[0]).sum(axis=1))[: len(signs)]
        y[rows] += tidy(rng, 10, 16, len(signs)) * signs
        t = Trial(X=X.round(1), y=y.round(1), lam=tidy(rng, 0.15, 0.25), delta=tidy(rng, 1.3, 1.6))
        moves = signs[-1] * np.diff([shifts for _, shifts in rounds(t)], axis=0)
        if moves[0].min() >= 0 and (moves.max(axis=1) >= abs(moves).max(axis=1) / 2).all():
            return t, np.isin(range(N), rows)


def spoilt(patterns: list[tuple[int, ...]], rng: Rng) -> Iterator[Case]:
    """Raw columns, and outliers with these signs. A seed changes no problem's number of rounds."""
    for (N, p), signs in product([(16, 1), (60, 5)], patterns):
        t, is_outlier = with_outliers(N, p, signs)
        X, y = t.X * rng.choice([-1, 1], p), (t.y + rng.uniform(2, 6, 1).round(1)).round(1)
        yield vars(t) | {"X": X, "y": y}
        if N == 16 and min(signs) > 0:  # gross outliers take more than ten rounds
            yield vars(t) | {"X": X, "y": y + 90 * is_outlier}


def rounds(t: Trial, n: int = 8) -> Iterator[tuple[tuple[float, Vector], Vector]]:
    """The fit and the shifts after each of the first few rounds."""
    shifts = 0 * t.y
    for _ in range(n):
        intercept, beta = fitted(t.X, t.y - shifts, t.lam)
        shifts = best_shifts(t, t.y - intercept - t.X @ beta)
        yield (intercept, beta), shifts


def robust(t: Trial) -> lk.Fit:
    return lk.huber_lasso(t.X, t.y, t.lam, delta=t.delta, standardize=False)


def is_huber(t: Trial) -> str | None:
    intercept, beta = t.got
    loss = Huber(t.y, np.ones(len(t.y)), t.delta).value(t.y, intercept + t.X @ beta).mean()
    excess = loss + t.lam * abs(beta).sum() - robust(t).objective
    return None if excess <= 1e-5 else f"The Huber objective is {excess:.2g} above its minimum."


def residuals(t: Trial) -> Vector:
    return t.y - t.got[0] - t.X @ t.got[1]


def settles(rule: Callable[[Trial, Vector], Any], **options: bool) -> Callable[[Trial], bool]:
    """Whether the answer is a fixed point if its residuals u give these shifts, or one row."""

    def explains(t: Trial) -> bool:
        responses = t.y - np.atleast_2d(rule(t, residuals(t)))
        return any(close(t.got, fitted(t.X, y, t.lam, **options), 1e-3) for y in responses)

    return explains


def best_shifts(t: Trial, u: Vector) -> Vector:
    return soft(u, t.delta)


def is_an_early_round(t: Trial, n: int = 20) -> bool:
    return any(close(t.got, fit, 1e-5) for fit, _ in islice(rounds(t, n), 1, None))


def has_other_threshold(t: Trial) -> bool:
    small = t.delta / len(t.y), t.lam  # these are so slow that a loop may run out of rounds
    rule = settles(lambda t, u: [soft(u, c) for c in (*small, t.delta / 2, t.delta * 2)])
    return rule(t) or any(is_an_early_round(Trial(**vars(t) | {"delta": c}), 500) for c in small)


def plot_fits(ax: "Axes", t: Trial) -> None:
    best = robust(t).predict(t.X)
    ax.plot(best, t.y, ".", color="grey", label="y")
    ax.plot(best, best, color=REFERENCE, label="the Huber lasso")
    ax.plot(best, t.y - residuals(t), "o", color=YOURS, markersize=3, label="your fit")
    ax.set(xlabel="the Huber lasso's fitted value", ylabel="response")


HUBER_MISTAKES: dict[str, Test] = {
    "This is the plain lasso, so your shifts stayed at zero or were never used. Is their threshold "
    "too large, or does your loop end after one round?": settles(lambda t, u: 0 * u),
    "You remove the whole of a large residual, which is hard thresholding. Under Huber's loss an "
    "outlier still pulls, with strength δ.": settles(lambda t, u: u * (abs(u) > t.delta)),
    "Only positive residuals are shifted the right way. An outlier can also lie below the fit.": (
        settles(lambda t, u: [soft(u, t.delta).clip(0), abs(soft(u, t.delta))])
    ),
    "Your threshold for the shifts is not δ. Write out the terms with one shift in them, and "
    "multiply them by N.": has_other_threshold,
    "Your residuals leave out the intercept.": settles(lambda t, u: soft(u + t.got[0], t.delta)),
    "Your lasso standardizes the columns. Turn that off.": settles(best_shifts, standardize=True),
    "Your lasso has no intercept.": settles(best_shifts, fit_intercept=False),
    "Your rounds are right, but you stop too soon. Go on until the largest change of a shift, in "
    "absolute value, is below the limit.": is_an_early_round,
    "Your β is right, but your intercept comes from the mean of y, which the outliers spoil.": (
        lambda t: abs(residuals(t).mean()) < 1e-6 and close(t.got[1], robust(t).coef, 1e-3)
    ),
}

HUBER_BY_SHIFTS = Task(
    "huber_by_shifts",
    returns=lambda t: [(), t.X.shape[1:]],
    criteria=[
        Criterion("is optimal with outliers above", 2, partial(spoilt, [(1, 1)]), is_huber),
        Criterion(
            "is optimal with some below", 1, partial(spoilt, [(-1, -1), (1, -1, -1)]), is_huber
        ),
    ],
    mistakes=from_tests(HUBER_MISTAKES),
    forbids=LOSSES,
    plot=plot_fits,
)


# held_out_auc(X, y, X_new, y_new, lam)


def halves(rng: Rng, name: str, N: int, columns: list[int], lam: float) -> Iterator[Trial]:
    """Draw after draw of N patients, in two halves that each hold both labels."""
    while True:
        X, y = real_rows(rng, name, N)
        y, y_new = np.split(X[:, 4] if name == "prostate" else y, 2)
        X, X_new = np.split(X[:, columns], 2)
        if np.ptp(y) and np.ptp(y_new):
            yield Trial(X=X, y=y, X_new=X_new, y_new=y_new, lam=lam)


def biopsies(rng: Rng) -> Iterator[Case]:
    """No ties. Two weak features do worse than guessing, and four good ones show each mistake."""
    poor = (t for t in halves(rng, "breast_cancer", 30, [11, 14], 0.01) if auc(t) < 0.4)
    yield vars(next(t for t in poor if giving(t, 1 - auc(t)) == {HALF} and untied(t)))
    draws = halves(rng, "breast_cancer", 200, [1, 4, 8, 9], tidy(rng, 0.01, 0.03))
    yield vars(next(t for t in draws if giving(t, auc(t)) == {*TIES, HALF} and untied(t)))


def gleason_scores(rng: Rng) -> Iterator[Case]:
    """Ties matter, and the details of the fit do not. At the second λ every row ties."""
    draws = halves(rng, "prostate", 90, [6], tidy(rng, 0.01, 0.02))
    t = next(t for t in draws if giving(t, auc(t)) == {*FITS, HALF})
    yield from (vars(t), vars(t) | {"lam": 5.0})


def scores(t: Trial, **changed: Any) -> Vector:
    fit = lk.logistic_lasso(**{"X": t.X, "y": t.y, "lam": t.lam} | changed)
    return fit.decision_function(t.X_new)


def untied(t: Trial) -> bool:
    return np.diff(np.sort(scores(t))).min() > 1e-6


def auc(t: Trial, eta: Any = None, tie: float = 0.5) -> float:
    eta = scores(t) if eta is None else eta
    credits = np.heaviside(eta[t.y_new == 1, None] - 1.0 * eta[t.y_new == 0], tie)
    return np.nansum(credits) / np.isfinite(credits).sum()  # a tie of NaN leaves the pair out


def is_among(values: Callable[[Trial], Any], t: Trial) -> bool:
    return bool(np.isclose(t.got, values(t), equal_nan=True).any())


def giving(t: Trial, value: float) -> set[str]:
    """The mistakes that can lead to this value."""
    return {key for key, wrong in WRONG_AUCS.items() if np.isclose(value, wrong(t)).any()}


def by_sorting(t: Trial) -> list[float]:
    ups = [(sign, sign * scores(t)) for sign in (1, -1)]
    orders = [(s, order) for s, v in ups for order in (v.argsort(), v.argsort(kind="stable"))]
    return [auc(t, sign * order.argsort()) for sign, order in orders]


HALF = "You never return less than ½, but a model can rank new rows worse than guessing does."
TIES: dict[str, Test] = {
    "A tied pair counts as wrong in your answer. It should count as half.": partial(auc, tie=0),
    "A tied pair counts as right in your answer. It should count as half.": partial(auc, tie=1),
    "You leave the tied pairs out. Each should count as half.": partial(auc, tie=np.nan),
    "Your sort puts tied rows in some order, so their pairs do not count as half.": by_sorting,
}
FITS: dict[str, Test] = {
    "You turn `standardize` off. Use the defaults.": lambda t: auc(t, scores(t, standardize=False)),
    "You fit the model to the new rows.": lambda t: auc(t, scores(t, X=t.X_new, y=t.y_new)),
    "You standardize the new rows, but the fit's coefficients are in the original units.": (
        lambda t: auc(t, lk.standardize(t.X_new)[0] @ lk.logistic_lasso(t.X, t.y, t.lam).coef)
    ),
}
WRONG_AUCS: dict[str, Test] = {
    **TIES,
    **FITS,
    HALF: lambda t: 0.5 + abs(auc(t) - 0.5),
    "You score the rows that were fitted, which flatters the model. Use the new ones.": (
        lambda t: auc(Trial(**vars(t) | {"X_new": t.X, "y_new": t.y}))
    ),
    "You rank the predicted labels, which have lost the order.": lambda t: auc(t, scores(t) > 0),
    "You divide by the wrong number of pairs. Each pair has one row of each label.": (
        lambda t: auc(t) * t.y_new.var() * np.array([1, 2 / (1 - 1 / len(t.y_new))])
    ),
}

is_auc = equals(auc, "This is not the share of new pairs that are in the right order.", 1e-6)

HELD_OUT_AUC = Task(
    "held_out_auc",
    returns=lambda t: (),
    criteria=[
        Criterion("is right for features of the biopsies", 1, biopsies, is_auc),
        Criterion("is right for Gleason scores, which are full of ties", 2, gleason_scores, is_auc),
    ],
    mistakes=[Mistake(message, partial(is_among, wrong)) for message, wrong in WRONG_AUCS.items()],
    forbids=("lassokit.selection", "sklearn"),
)

TASKS = [LOGISTIC_LOSS, LOGISTIC_NEWTON_STEP, POISSON_LAM_MAX, HUBER_BY_SHIFTS, HELD_OUT_AUC]
