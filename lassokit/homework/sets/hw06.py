"""Choosing λ."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Indices, Matrix, Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import Test, from_answers, from_tests
from lassokit.homework.sets.problems import (
    Cases,
    equals,
    in_large_units,
    real_rows,
    regression,
    tidy,
)
from lassokit.homework.task import Case, Clue, Criterion, Mistake, Rng, Task, Trial, close, gives

if TYPE_CHECKING:
    from matplotlib.axes import Axes


SELECTORS = ("lassokit.selection", "sklearn.model_selection", "sklearn.linear_model")


# patient_folds(patient, K)


def visits(in_order: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for count, K in (5, 2), (17, 5), (43, 10):
            ids = np.arange(count)
            if not in_order and K < 10:  # they all have the same remainder
                ids = 10 * np.sort(rng.choice(90, count, replace=False))
                ids -= ids[count // 2 + 1]  # and most are negative
            first = np.full(8, ids[0])  # with so many visits, even rows mean uneven patients
            rest = np.repeat(ids[1:], rng.permutation(np.arange(count - 1) % 2 + 2))
            yield {"patient": np.r_[first, rest if in_order else rng.permutation(rest)], "K": K}

    return cases


def is_deal(t: Trial) -> str | None:
    if not np.isin(t.got, range(t.K)).all():
        return f"Every label must be a whole number from 0 to {t.K - 1}."
    if split := [who for who in np.unique(t.patient) if np.ptp(t.got[t.patient == who])]:
        return f"Patient {split[0]} is in more than one fold."
    sizes = [len(set(t.patient[t.got == k])) for k in range(t.K)]
    return None if np.ptp(sizes) <= 1 else f"The folds hold {sizes} patients, which is too uneven."


def deals(units: Callable[[Indices], Indices]) -> Test:
    """Whether the answer would be right if the rows belonged to other patients."""
    return lambda t: not is_deal(Trial(patient=units(t.patient), got=t.got, K=t.K))


def is_in_blocks(t: Trial) -> bool:
    sizes, n = sorted(len(set(t.patient[t.got == k])) for k in set(t.got)), len(set(t.patient))
    blocks = [np.arange(n) // size for size in (n // t.K, n // t.K + 1, t.K)]
    return any(sizes == sorted(np.bincount(b)) for b in [*blocks, blocks[0].clip(max=t.K - 1)])


def has_even_rows(t: Trial) -> bool:
    rows = [np.sum(t.got == k) for k in range(t.K)]
    return "too uneven" in str(is_deal(t)) and np.ptp(rows) <= 3


def skips_negatives(t: Trial) -> bool:
    rest = Trial(patient=t.patient[t.patient >= 0], got=t.got[t.patient >= 0], K=t.K)
    return len(set(t.got[t.patient < 0])) == 1 and not is_deal(rest)


PATIENT_FOLDS = Task(
    "patient_folds",
    returns=lambda t: t.patient.shape,
    criteria=[
        Criterion("deals patients numbered 0, 1, 2, …", 1, visits(True), is_deal),
        Criterion("deals any numbers, in any order", 1, visits(False), is_deal),
    ],
    mistakes=[
        Mistake(
            "You deal rows, so a held-out visit has near copies among the training rows.",
            deals(lambda patient: np.arange(len(patient))),
        ),
        Mistake(
            "You start a new patient whenever the number changes, but a patient can come back.",
            deals(lambda patient: np.cumsum(np.diff(patient, prepend=0) != 0)),
        ),
        Mistake("Your labels fit the rows only after they are sorted by patient.", deals(np.sort)),
        Mistake(
            "You take the fold from the patient's number itself, and those need not be evenly "
            "spread. `np.unique` can renumber them.",
            gives(lambda t: t.patient % t.K),
        ),
        Mistake("You cut blocks of one size, and do not spread out those left over.", is_in_blocks),
        Mistake("You even out the numbers of rows, and not of patients.", has_even_rows),
        Mistake("You never deal the patients whose numbers are negative.", skips_negatives),
    ],
    forbids=SELECTORS,
)


# one_se_lambda(lams, errors)


def error_tables(shuffled: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # Sixteenths are exact in binary, so that one λ lies exactly on the bar in any arithmetic.
        tables = [
            rng.integers(20, 30) + np.array(excess) / 16 + np.outer([-1, 3, -1, -1], spreads)
            for excess, spreads in [
                ([64, 18, 16, 15, 8, 0, 4], [1, 2, 2, 2, 2, 1, 2]),
                ([8, 40, 4, 0], [2, 1, 2, 1]),
                ([0, 4, 30], [1, 2, 2]),
            ]
        ]
        u = np.linspace(2, -1, 200)
        for K, dip in (3, 0), (5, 0), (10, 1):  # a dip brings the curve back under the bar
            noise = rng.standard_normal(K)
            noise = (noise - noise.mean()) / noise.std() * np.sqrt(K - 1) * rng.uniform(0.3, 0.4)
            curve = np.minimum(u**2, 0.1 + 9 * (u - 1.3) ** 2) if dip else u**2
            tables.append(6 + curve + np.outer(noise, np.exp(u.clip(max=0.5))))
        for errors in tables:
            n = errors.shape[1]
            lams = np.geomspace(rng.uniform(2, 3), 0.1, n).round(4)
            order = (np.arange(n)[::-1] if n < 9 else rng.permutation(n)) if shuffled else range(n)
            yield {"lams": lams[order], "errors": errors[:, order]}

    return cases


def within(t: Trial, margin: Test = lambda c: c.se) -> Vector:
    """The λs whose mean error is within a margin of the least, given the curve ``c``."""
    K, cv = len(t.errors), t.errors.mean(axis=0)
    each = np.sqrt(t.errors.var(axis=0) / (K - 1))
    return t.lams[cv - cv.min() <= margin(Trial(K=K, cv=cv, each=each, se=each[cv.argmin()]))]


def largest_within(margin: Test) -> Test:
    return lambda t: within(t, margin).max()


def before_first_exit(t: Trial) -> float:
    above = np.sort(t.lams[t.lams >= within(t, lambda c: 0)[0]])
    return above[np.cumprod(np.isin(above, within(t))) == 1].max()


def is_one_se(t: Trial) -> str | None:
    if close(t.got, within(t).max()):
        return None
    if not np.isclose(t.got, t.lams).any():
        return "Your answer is not one of `lams`."
    if t.got > within(t).max():
        return "The error at your λ is more than one standard error above the least."
    return "A larger λ is also within one standard error of the least error."


def plot_curve(ax: "Axes", t: Trial) -> None:
    order, cv = np.argsort(t.lams), t.errors.mean(axis=0)
    ax.semilogx(t.lams[order], cv[order], color=REFERENCE, label="CV(λ)")
    ax.plot(within(t), cv[np.isin(t.lams, within(t))], "o", color=REFERENCE, label="within 1 s.e.")
    ax.axvline(t.got, color=YOURS, label="your answer")
    ax.set(xlabel="λ", ylabel="held-out error")


MARGINS: dict[str, Test] = {
    "You use the folds' standard deviation. Their mean varies less.": lambda c: c.se * c.K**0.5,
    "You use `np.std` of the folds, and not their SE.": lambda c: c.se * (c.K - 1) ** 0.5,
    "Your SE is too small: `np.std` divides by K.": lambda c: c.se * (1 - 1 / c.K) ** 0.5,
    "You divide the standard deviation by K, and not by its root.": lambda c: c.se / c.K**0.5,
    "You give each λ its own standard error. The bar is set at the minimum.": lambda c: c.each,
    "Your bar is the least CV + SE. Minimize CV alone.": lambda c: min(c.cv + c.each) - min(c.cv),
    "You leave out a λ whose error is exactly on the bar.": lambda c: c.se - 1e-9,
    "This is the minimum itself.": lambda c: 0,
}
PICKS: dict[str, Test] = {
    "You go towards small λ. Which end has the simpler models?": lambda t: within(t).min(),
    "You take the first λ that qualifies, as if the grid were decreasing.": lambda t: within(t)[0],
    "You take the last λ that qualifies, as if the grid were increasing.": lambda t: within(t)[-1],
    "You stop where the curve first crosses the bar, but it can come back.": before_first_exit,
    "This is a position. Return the λ itself.": lambda t: np.argmax(t.lams == within(t).max()),
}

ONE_SE_LAMBDA = Task(
    "one_se_lambda",
    returns=lambda t: (),
    criteria=[
        Criterion("follows the rule on a decreasing grid", 2, error_tables(False), is_one_se),
        Criterion("follows it on a grid in any order", 1, error_tables(True), is_one_se),
    ],
    mistakes=from_answers({text: largest_within(m) for text, m in MARGINS.items()} | PICKS),
    forbids=SELECTORS,
    plot=plot_curve,
)


# screened_cv(X, y, lams, fold, m)


def pipelines(screening: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        if screening:
            X, y = real_rows(rng, "khan", 32)
            wide = X[:, rng.choice(X.shape[1], 200, replace=False)], rng.normal(2, 1, 32)
            problems = [(*regression(rng, 16, 12, standardized=False), 3, 3), (*wide, 8, 5)]
        else:
            small = regression(rng, 13, 2, standardized=False)
            problems = [(*small, 2, 3), (*real_rows(rng, "prostate", 62), 8, 5)]
        for X, y, m, K in problems:  # K never divides N, so the folds are unequal
            shares = [0.7, 0.4, 0.2, 0.1] if K == 3 else [0.2, 0.7, 0.05, 0.4]
            lams = np.round(lk.lam_max(X, y) * np.array(shares), 3)
            yield {"X": X, "y": y, "lams": lams, "fold": rng.permutation(len(y)) % K, "m": m}

    return cases


def strongest(t: Trial, rows: Indices, slip: str) -> Indices:
    X, y = t.X[rows], t.y[rows]
    product = y @ X if slip in ("raw", "uncentred") else (y - y.mean()) @ X
    scales = {"covariance": 1, "raw": 1, "pooled": t.X.std(axis=0)}
    score = product / (scales | {"uncentred": np.linalg.norm(X, axis=0)}).get(slip, X.std(axis=0))
    order = np.argsort({"signed": -score, "weakest": abs(score)}.get(slip, -abs(score)))
    return order if slip == "no screening" else order[: t.m]


def fold_errors(t: Trial, slip: str = "") -> Matrix:
    """Each fold's errors, from the honest procedure or from one with the named slip."""
    table, errors = lk.standardize(t.X)[0] if slip == "scaled first" else t.X, []
    for k in range(t.fold.max() + 1):
        out, every = t.fold == k, t.fold >= 0
        fitted, scored = every if slip == "all rows" else ~out, ~out if slip == "training" else out
        X = table[:, strongest(t, every if slip == "screened first" else fitted, slip)]
        lams = np.sort(t.lams)[::-1] if slip == "sorted" else t.lams
        scale = slip not in ("scaled first", "unscaled")
        path, new = lk.lasso_path(X[fitted], t.y[fitted], lams, standardize=scale), X[scored]
        if slip == "scaled apart":
            new = lk.standardize(new)[0] * X[fitted].std(axis=0) + X[fitted].mean(axis=0)
        r = t.y[scored, None] - (new @ path.coefs.T if slip == "no level" else path.predict(new))
        losses = {"centred": (r - r.mean(axis=0)) ** 2, "absolute": abs(r), "sums": len(r) * r**2}
        errors.append(losses.get(slip, r**2).mean(axis=0))
    return np.array(errors)


def plot_errors(ax: "Axes", t: Trial) -> None:
    order = np.argsort(t.lams)
    ax.semilogx(t.lams[order], fold_errors(t).mean(0)[order], color=REFERENCE, label="with no leak")
    ax.plot(t.lams[order], t.got.mean(axis=0)[order], "o-", color=YOURS, label="your answer")
    ax.set(xlabel="λ", ylabel="mean over the folds")


is_honest = equals(fold_errors, "These are not the method's errors on the held-out folds.", 1e-4)

PIPELINE_SLIPS = {
    "screened first": "You screen once, on all the rows, so the held-out responses help to choose "
    "the columns. That leak can make pure noise look predictable.",
    "scaled first": "You standardize before splitting, so the held-out rows leak into the scales.",
    "pooled": "You screen with scales that come from all the rows, the held-out ones too.",
    "scaled apart": "You standardize the held-out rows by their own means and scales. The model "
    "was fitted in the training rows' units.",
    "centred": "You centre the held-out rows or their residuals, which forgives an error in level.",
    "all rows": "The model was fitted on all the rows, so these are training errors.",
    "training": "You measure the error on the rows that were fitted, and not on fold k.",
    "covariance": "You rank by covariance, which favours columns with large units.",
    "raw": "You rank by x'y on the raw data. A correlation centres and scales first.",
    "uncentred": "Your correlations do not subtract the means.",
    "signed": "You drop columns with a strong negative correlation. They predict just as well.",
    "weakest": "You keep the weakest columns. `np.argsort` starts with the least.",
    "no screening": "You fit all the columns, so the screening has no effect.",
    "unscaled": "Your lasso does not standardize its columns.",
    "no level": "Your predictions leave out the intercept. `predict` includes it.",
    "sorted": "Your columns follow decreasing λ. Keep the order of `lams`.",
    "absolute": "These are mean absolute errors. Square the residuals.",
    "sums": "These are sums of squares. Take the mean over each fold's rows.",
}

SCREENED_CV = Task(
    "screened_cv",
    returns=lambda t: (int(t.fold.max()) + 1, len(t.lams)),
    criteria=[
        Criterion("gives honest errors when every column is kept", 2, pipelines(False), is_honest),
        Criterion("gives honest errors with screening", 2, pipelines(True), is_honest),
    ],
    mistakes=from_answers(
        {m: partial(fold_errors, slip=s) for s, m in PIPELINE_SLIPS.items()}, 1e-4
    ),
    forbids=SELECTORS,
    plot=plot_errors,
)


# refit_df(mu, lam)


def effects(*means: float) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for mean in means:
            for lam in tidy(rng, 1.3, 2), tidy(rng, 0.3, 0.7):
                yield {"mu": round(mean * rng.uniform(0.8, 1.2), 1), "lam": lam}

    return cases


def tails(t: Trial, f: Callable[[Vector], Any] = np.ones_like) -> Vector:
    """E[f(z); z > λ] and E[f(z); z < −λ] for z ~ N(μ, 1), by quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(100)
    z = np.outer([1, -1], t.lam + 10 * (nodes + 1))
    return f(z) * np.exp(-((z - t.mu) ** 2) / 2) @ weights * 10 / np.sqrt(2 * np.pi)


def covariances(t: Trial) -> Vector:
    return tails(t, lambda z: z * (z - t.mu))


def covariance(t: Trial) -> float:
    return covariances(t).sum()


def weighs(*weights: tuple[int, int, int, int]) -> Test:
    """Whether the answer has one of these sets of weights on the two tails' chances and jumps."""
    return lambda t: min(abs(t.got - weights @ np.r_[tails(t), covariances(t) - tails(t)])) < 1e-5


WRONG_INTEGRALS: dict[str, Test] = {
    "Your boundary terms are those of a jump of height 1. How high is the jump?": (
        lambda t: sum(tails(t) + (covariances(t) - tails(t)) / t.lam)
    ),
    "This is the mean of the product, and not a covariance.": lambda t: sum(tails(t, np.square)),
    "You integrate (z − μ)², but the value that is kept is z, and not z − μ.": (
        lambda t: sum(tails(t, lambda z: (z - t.mu) ** 2))
    ),
    "Your answer ignores μ.": lambda t: covariance(Trial(mu=0, lam=t.lam)),
}

is_refit_df = equals(covariance, "This is not the covariance of z with its refitted value.", 1e-5)

REFIT_DF = Task(
    "refit_df",
    keeps_inputs=False,
    returns=lambda t: (),
    criteria=[
        Criterion("is right for a useless predictor, μ = 0", 2, effects(0, 0), is_refit_df),
        Criterion("is right for any μ", 2, effects(0.8, -1.5, 2.5, 9, -9), is_refit_df),
    ],
    mistakes=[
        Mistake(
            "This is the chance of being selected, which is the lasso's df. The refit jumps at "
            "±λ, so integrating by parts leaves boundary terms.",
            weighs((1, 1, 0, 0)),
        ),
        Mistake(
            "You count only one tail. The predictor is kept when z > λ, and also when z < −λ.",
            weighs((1, 0, 1, 0), (0, 1, 0, 1)),
        ),
        Mistake(
            "A tail's integral or its boundary term is missing. Each tail gives one of each.",
            weighs((1, 1, 1, 0), (1, 1, 0, 1), (1, 0, 1, 1), (0, 1, 1, 1)),
        ),
        Mistake(
            "You double a term from one tail, but the two tails are equal only when μ = 0.",
            weighs((2, 0, 2, 0), (0, 2, 0, 2), (1, 1, 2, 0), (1, 1, 0, 2), (2, 0, 1, 1)),
        ),
        Mistake(
            "A boundary term has the wrong sign. Does the fit jump up or down as z rises past it?",
            weighs((1, 1, 1, -1), (1, 1, -1, 1), (1, 1, -1, -1)),
        ),
        *from_answers(WRONG_INTEGRALS, 1e-5),
        Clue("Your answer is near, but not to five decimals.", gives(covariance, 0.01)),
    ],
)


# selection_shares(X, y, lam, subsets)


def halves(name: str, N: int, share: float) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for count, sign in (4, 1), (12, -1), (7, 1):
            X, y = real_rows(rng, name, N)
            subsets = np.array([np.sort(rng.permutation(N)[: N // 2]) for _ in range(count)])
            lam = round(share * lk.lam_max(X, y), 3)
            if count == 7:  # the first half selects nothing, and the whole data select something
                lam = round(0.9 * lk.lam_max(X, y), 3)
                while lk.lam_max(X[subsets[0]], y[subsets[0]]) >= lam:
                    subsets[0] = np.sort(rng.permutation(N)[: N // 2])
            case = {"X": X, "y": sign * y, "lam": lam, "subsets": subsets}
            yield case | {"X": in_large_units(X, refits(Trial(**case)))} if sign < 0 else case

    return cases


def refits(t: Trial, X: Matrix | None = None, **options: Any) -> Matrix:
    """The coefficients of each half, and then those of the whole."""
    X, parts = t.X if X is None else X, [*t.subsets, slice(None)]
    return np.array([lk.lasso(X[rows], t.y[rows], t.lam, **options).coef for rows in parts])


def jaccard(parts: np.ndarray, whole: np.ndarray) -> Vector:
    return (parts & whole).sum(axis=1) / np.maximum((parts | whole).sum(axis=1), 1)


def shares(chosen: np.ndarray) -> tuple[Vector, float]:
    return chosen[:-1].mean(axis=0), jaccard(chosen[:-1], chosen[-1]).mean()


def are_shares(t: Trial) -> str | None:
    each, overlap = shares(refits(t) != 0)
    for j in np.flatnonzero(abs(t.got[0] - each) > 1e-6):
        return f"For column {j} you return {t.got[0][j]:.3g}, which is not its share of the fits."
    return None if close(t.got[1], overlap) else "The shares are right, but the overlap is not."


def has_overlap(overlap: Callable, t: Trial) -> bool:
    """Whether only the overlap is wrong, and in this way. An empty half may have led to 0/0."""
    chosen = refits(t) != 0
    wrong = shares(chosen)[0], overlap(chosen[:-1], chosen[-1])
    return close(t.got, wrong) or (np.isnan(t.got[1]) and not chosen.any(axis=1).all())


def selects(coefs: Test) -> Test:
    def test(t: Trial) -> bool:
        chosen = coefs(t) != 0  # if the whole selects nothing, an overlap may be 0/0
        each, overlap = shares(chosen)
        return close(t.got[0], each) and (close(t.got[1], overlap) or not chosen[-1].any())

    return test


OVERLAPS: dict[str, Callable] = {
    "Your overlap also rewards columns that neither fit selects.": lambda a, b: np.mean(a == b),
    "You divide by the size of the whole data's support alone.": lambda a, b: np.mean(a[:, b]),
    "You divide by the size of the half's support alone.": lambda a, b: jaccard(a, a & b).mean(),
    "Your union counts the shared columns twice.": lambda a, b: np.mean(
        1 / (1 + 1 / jaccard(a, b))
    ),
    "You divide by the supports' mean size.": lambda a, b: np.mean(2 / (1 + 1 / jaccard(a, b))),
    "This is a ratio of totals, not a mean of ratios.": lambda a, b: np.sum(a & b) / np.sum(a | b),
    "Your mean overlap leaves out empty halves.": lambda a, b: jaccard(a[a.any(axis=1)], b).mean(),
}
SELECTIONS: dict[str, Test] = {
    "You count only positive coefficients as selected.": selects(lambda t: refits(t) > 0),
    "Each fit has all the data. Give it only its own rows.": selects(lambda t: refits(t)[[-1, -1]]),
    "You standardize once, on all the rows. Each fit should standardize its own.": selects(
        lambda t: refits(t, lk.standardize(t.X)[0], standardize=False)
    ),
    "Your fits do not standardize, as is the default.": selects(partial(refits, standardize=False)),
    "You skip the halves that select nothing.": selects(lambda t: refits(t)[refits(t).any(axis=1)]),
    "These are counts, not shares.": lambda t: close(t.got[0], (refits(t)[:-1] != 0).sum(axis=0)),
    "You treat small coefficients as zero, but their size depends on the columns' units.": (
        lambda t: any(close(t.got, shares(abs(refits(t)) > 0.1**k)) for k in range(1, 8))
    ),
}

SELECTION_SHARES = Task(
    "selection_shares",
    returns=lambda t: [(t.X.shape[1],), ()],
    criteria=[
        Criterion("is right on the prostate data", 2, halves("prostate", 60, 0.1), are_shares),
        Criterion("is right on the diabetes data", 1, halves("diabetes", 80, 0.15), are_shares),
    ],
    mistakes=[
        *(Mistake(message, partial(has_overlap, f)) for message, f in OVERLAPS.items()),
        *from_tests(SELECTIONS),
    ],
)

TASKS = [PATIENT_FOLDS, ONE_SE_LAMBDA, SCREENED_CV, REFIT_DF, SELECTION_SHARES]
