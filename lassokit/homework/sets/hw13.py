"""Your own data: a forecast in which nothing from the held-out rows reaches the fit."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.sets.mistakes import from_answers, known_by
from lassokit.homework.sets.problems import Cases, equals, tidy
from lassokit.homework.task import Case, Clue, Criterion, Mistake, Rng, Task, Trial, close


def slips(answer: Callable, messages: dict[str, str]) -> list[Mistake]:
    """A mistake for each slip that ``answer(t, slip)`` can make."""
    return from_answers({message: partial(answer, slip=slip) for slip, message in messages.items()})


# fill_gaps(train, new)


def tables(rng: Rng) -> Iterator[Case]:
    # Columns are skewed, with odd and even counts of values, and the new rows lie above them all.
    # The last column has no gap in training. A 0 is a value, and no gap.
    for N, M, p in (4, 3, 2), (7, 4, 3), (10, 6, 4):
        values = np.cumsum(np.sort(tidy(rng, 0.5, 1, (N, p)), axis=0) * np.c_[1 : N + 1], axis=0)
        train, new = values.round(2) - 2, tidy(rng, 70, 90, (M, p))
        train[range(p - 1), range(p - 1)] = new[range(p), range(p)] = np.nan
        new[-1, 0] = 0
        yield {"train": rng.permutation(train), "new": new}


def filled(train: Matrix, new: Matrix, slip: str = "") -> Matrix:
    source = {
        "new": new,
        "pooled": np.vstack([train, new]),
        "complete": train[~np.isnan(train).any(axis=1)],
        "zeros": np.nan_to_num(train),
        "zero": np.zeros_like(train),
    }.get(slip, train)
    centre: Any = {"mean": np.nanmean, "nan": np.median}.get(slip, np.nanmedian)
    gaps = np.isnan(new)
    values = np.where(gaps, centre(source, axis=None if slip == "one" else 0), new)
    return np.hstack([values, gaps])


def fills(t: Trial, slip: str = "") -> bool:
    p = t.new.shape[1]
    return np.allclose(t.got[:, :p], filled(t.train, t.new, slip)[:, :p], 1e-7, equal_nan=True)


def flags(t: Trial) -> Matrix:
    return t.got[:, t.new.shape[1] :]


def is_filled(t: Trial) -> str | None:
    return None if fills(t) else "The left half is not `new` with the training medians in its gaps."


def is_flagged(t: Trial) -> str | None:
    return None if close(flags(t), np.isnan(t.new)) else "The right half does not mark the gaps."


FILL_SLIPS = {
    "new": "Your medians come from the new rows. That is leakage: learn them from `train` alone.",
    "pooled": "Your medians come from both tables together, so the new rows leak into them.",
    "mean": "You fill with means, and the task asks for medians.",
    "complete": "You drop every training row that has a gap. Each column keeps all its values.",
    "zeros": "Your medians count the training gaps as zeros. Leave them out.",
    "zero": "You fill the gaps with 0, which may be far from any real value.",
    "one": "You use one median for the whole table. Each column needs its own.",
    "nan": "`np.median` gives NaN for a column with a gap. Use `np.nanmedian`.",
}

FILL_GAPS = Task(
    "fill_gaps",
    returns=lambda t: (len(t.new), 2 * t.new.shape[1]),
    criteria=[
        Criterion("fills from the training rows", 2, tables, is_filled),
        Criterion("marks the gaps", 1, tables, is_flagged),
    ],
    mistakes=[
        *(Mistake(text, partial(fills, slip=slip), part=0) for slip, text in FILL_SLIPS.items()),
        Mistake(
            "Your flags are all 0. Find the gaps before you fill them, and with `np.isnan`.",
            lambda t: not flags(t).any(),
            part=1,
        ),
        Mistake(
            "Your flags mark the values that are present. A gap gets the 1.",
            lambda t: close(flags(t), ~np.isnan(t.new)),
            part=1,
        ),
        Mistake(
            "You flag only the columns that have a gap in `train`. Every gap in `new` gets a 1.",
            lambda t: close(flags(t), np.isnan(t.new) & np.isnan(t.train).any(axis=0)),
            part=1,
        ),
        Mistake(
            "The flags belong on the right, after the filled columns.",
            lambda t: close(np.roll(t.got, t.new.shape[1], axis=1), filled(t.train, t.new)),
        ),
        Clue(
            "Some gaps are still NaN. `x == np.nan` is never true, and even 0 times NaN is NaN.",
            lambda t: np.isnan(t.got).any(),
        ),
    ],
)


# past_mean(patient, day, y, default)


def histories(in_order: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for count in (2, 5) if in_order else (2, 5, 3):
            ids = 10 + rng.choice(80, count, replace=False)
            patient = ids[np.r_[0, 1, 0, 0, np.arange(3 * count - 6) % count, 0]]
            day = np.cumsum(rng.integers(2, 9, len(patient)))
            if not in_order:  # the latest visit comes first, and a patient comes twice in a day
                day[3] = day[2]
                # Sorting twice restores reversed rows, but not rotated ones.
                order = np.roll(range(len(day)), 1) if count == 3 else np.arange(len(day))[::-1]
                patient, day = patient[order], day[order]
            y = rng.choice(np.arange(100, 900), len(day), replace=False) / 100
            yield {"patient": patient, "day": day, "y": y, "default": tidy(rng, 10, 12)}

    return cases


def history(t: Trial, slip: str = "") -> Vector:
    rows, wait = np.arange(len(t.y)), t.day[:, None] - t.day
    own = np.eye(len(rows), dtype=bool)
    known = {
        "today": wait >= 0,
        "same day": (wait >= 0) & ~own,
        "all": wait == wait,
        "others": ~own,
        "other days": wait != 0,
        "later": wait < 0,
        "above": rows[:, None] > rows,
        "earlier above": (rows[:, None] > rows) & (wait > 0),
    }.get(slip, wait > 0) & ((t.patient[:, None] == t.patient) | (slip == "everyone"))
    if slip == "by day":
        shared = ((wait == 0) & (t.patient[:, None] == t.patient)).sum(axis=1)
        means = [np.average(t.y, weights=k / shared) if k.any() else t.default for k in known]
        return np.array(means)
    default = {"zero": 0, "mean": t.y.mean(), "nan": np.nan}.get(slip, t.default)
    centres = {"sum": np.sum, "median": np.median, "over N": lambda y: y.sum() / len(rows)}
    centre: Any = centres.get(slip, np.mean)
    return np.array([centre(t.y[used]) if used.any() else default for used in known])


def counts_same_day(t: Trial) -> bool:
    """Whether only the visits that share a day are wrong, as after sorting and a running mean."""
    agree = partial(np.isclose, t.got)
    return bool(np.all(agree(history(t)) | agree(history(t, "same day"))))


is_history = equals(history, "These are not the means of each patient's earlier responses.")

HISTORY_SLIPS = {
    "today": "A visit's own response is in its mean. That is leakage: it is what we must predict.",
    "all": "You average all of a patient's visits, so this one and the future leak into the mean.",
    "later": "You average the later visits, and not the earlier ones. That is leakage.",
    "above": "You take the rows above for the earlier visits, but the rows are in any order.",
    "earlier above": "You search only the rows above, but an earlier visit may be in any row.",
    "over N": "You divide by all N visits, and not by the number of those that you add up.",
    "everyone": "You average the earlier visits of all patients, and not of this one.",
    "zero": "A first visit gets 0 from you. It should get `default`.",
    "mean": "A first visit gets the mean of all y, through which the future leaks. Use `default`.",
    "by day": "You average each day first. Two visits on one day count as two.",
    "sum": "These are sums, and not means.",
    "median": "These are medians, and not means.",
}

PAST_MEAN = Task(
    "past_mean",
    returns=lambda t: t.y.shape,
    criteria=[
        Criterion("is right for visits in order of time", 1, histories(True), is_history),
        Criterion("is right in any order, and for a shared day", 2, histories(False), is_history),
    ],
    mistakes=[
        *slips(history, HISTORY_SLIPS),
        known_by(
            "You leave out the visit itself, but the patient's later visits still leak in.",
            partial(history, slip="others"),
            partial(history, slip="other days"),
        ),
        known_by(
            "Your means are right, but you sorted the visits. Put them back in the given order.",
            lambda t: history(t)[np.lexsort((t.day, t.patient))],
            lambda t: history(t)[np.argsort(t.day)],
        ),
        known_by(
            "You sort the visits, and then apply that order again, which does not undo it. "
            "Assign to `result[order]` instead.",
            lambda t: history(t)[(order := np.argsort(t.day))][order],
            lambda t: history(t)[(order := np.lexsort((t.day, t.patient)))][order],
        ),
        known_by(
            "Your means have lost their fractions, as in an array of integers. Start from floats.",
            lambda t: np.trunc(history(t)),
        ),
        Mistake("Another visit on the same day leaks in. It is not earlier.", counts_same_day),
        Mistake(
            "The mean of no visits is NaN. A first visit should get `default`.",
            lambda t: np.allclose(t.got, history(t, "nan"), equal_nan=True),
        ),
    ],
)


# forward_splits(day, edges, delay)


def calendars(rng: Rng) -> Iterator[Case]:
    for K, delay in (2, 2), (1, 0), (4, 3):  # every day occurs, so every boundary is met
        edges = rng.integers(10, 30) + np.cumsum(rng.permutation(K + 1) + 2)
        days = np.arange(edges[0] - delay - 2, edges[-1] + 2)
        yield {"day": np.r_[rng.permutation(days), days[0]], "edges": edges, "delay": delay}


def masks(t: Trial) -> tuple[Matrix, Matrix]:
    start, end = t.edges[:-1, None], t.edges[1:, None]
    return t.day + t.delay < start, (start <= t.day) & (t.day < end)


def mask_is_right(part: int, name: str) -> Callable[[Trial], str | None]:
    return lambda t: None if close(t.got[part], masks(t)[part]) else f"`{name}` has the wrong rows."


def mask_mistake(part: int, message: str, *rules: Callable) -> Mistake:
    """A rule takes the days, each period's start and end, and the delay."""

    def explains(t: Trial) -> bool:
        facts = t.day, t.edges[:-1, None], t.edges[1:, None], t.delay
        return any(close(t.got[part], rule(*facts)) for rule in rules)

    return Mistake(message, explains, part=part)


trains, tests = partial(mask_mistake, 0), partial(mask_mistake, 1)

FORWARD_SPLITS = Task(
    "forward_splits",
    returns=lambda t: [(len(t.edges) - 1, len(t.day))] * 2,
    criteria=[
        Criterion("trains on what was known", 2, calendars, mask_is_right(0, "train")),
        Criterion("tests each period", 1, calendars, mask_is_right(1, "test")),
    ],
    mistakes=[
        trains("You ignore `delay`, so late responses leak in.", lambda d, a, b, w: d < a),
        trains(
            "A response that arrives on a period's first day leaks in. It must arrive before.",
            lambda d, a, b, w: d + w <= a,
        ),
        trains("The delay has the wrong sign, so the future leaks.", lambda d, a, b, w: d - w < a),
        trains(
            "You train on all the rows outside the period, so the future leaks in.",
            lambda d, a, b, w: (d < a) | (d >= b),
            lambda d, a, b, w: (d + w < a) | (d >= b),
        ),
        trains("You train up to the period's end, so it leaks in.", lambda d, a, b, w: d + w < b),
        trains(
            "You train on responses that had not yet arrived when the period began.",
            lambda d, a, b, w: (d + w < b) & (d < a),
        ),
        Mistake(
            "Every period has the last period's masks. Do they all share one array?",
            lambda t: all(np.all(got == mask[-1]) for got, mask in zip(t.got, masks(t))),
        ),
        trains("Training stops one day too early.", lambda d, a, b, w: d + w + 1 < a),
        trains("Your training rows never grow.", lambda d, a, b, w: d + w < a[0] + 0 * a),
        tests(
            "A period includes its first edge, and does not include its second.",
            lambda d, a, b, w: (a <= d) & (d <= b),
            lambda d, a, b, w: (a < d) & (d <= b),
            lambda d, a, b, w: (a < d) & (d < b),
        ),
        tests("Your periods have no end.", lambda d, a, b, w: a <= d),
        tests("Your periods have no start.", lambda d, a, b, w: d < b),
        tests(
            "The delay moves your periods. It concerns only the training rows.",
            lambda d, a, b, w: (a <= d + w) & (d + w < b),
            lambda d, a, b, w: (a + w <= d) & (d < b),
        ),
    ],
)


# skill(y_train, y_new, predicted, patient)


def outcomes(repeated: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for count, miss in (3, 1), (4, 9), (9, 2):  # the second model is worse than the baseline
            ids = 10 + rng.choice(80, count, replace=False)
            patient = rng.permutation(np.repeat(ids, np.arange(count) * repeated + 1))
            y_new = tidy(rng, 5, 9, len(patient))
            errors = miss * tidy(rng, 0.8, 1.6, len(patient)) * (-1) ** np.arange(len(patient))
            case = {"y_train": np.r_[tidy(rng, 1, 3, count + 1), 8], "y_new": y_new}
            yield case | {"predicted": (y_new + errors).round(2), "patient": patient}

    return cases


def gain(t: Trial, slip: str = "", level: Any = None) -> float:
    same = t.patient[:, None] == t.patient
    weights = 1 / same.sum(axis=1)
    level = t.y_train.mean() if level is None else level
    errors = t.y_new - np.array([t.predicted, np.full(len(weights), level)])
    if slip == "errors first":
        errors = errors @ same * weights
    losses = abs(errors) if slip == "absolute" else errors**2
    if slip == "ratios":
        return 1 - np.average(np.divide(*losses @ same), weights=weights)
    model, baseline = np.average(losses, axis=1, weights=None if slip == "rows" else weights)
    baseline = {"plain baseline": losses[1].mean(), "variance": t.y_train.var()}.get(slip, baseline)
    return 1 - (model / baseline) ** {"roots": 0.5, "inverse": -1}.get(slip, 1)


is_gain = equals(gain, "This is not the share of the baseline's error that the model removes.")

GAIN_SLIPS = {
    "rows": "Every visit counts once in your errors, so frequent visitors count for more.",
    "plain baseline": "The baseline's error must be averaged by patient too.",
    "errors first": "You average a patient's errors before squaring, so they cancel.",
    "ratios": "You average each patient's own ratio. Take one ratio, of the two mean errors.",
    "variance": "You measure the baseline on the training rows. Measure it on the new ones.",
    "absolute": "You use absolute errors. Square them.",
    "roots": "You compare root mean squared errors. Leave out the roots.",
    "inverse": "Your ratio is upside down. The baseline's error goes below.",
}

SKILL = Task(
    "skill",
    returns=lambda t: (),
    criteria=[
        Criterion("is right with one visit for each patient", 1, outcomes(False), is_gain),
        Criterion("counts each patient once", 1, outcomes(True), is_gain),
    ],
    mistakes=[
        *slips(gain, GAIN_SLIPS),
        known_by(
            "Your baseline has seen the new responses. That is leakage: it knows only `y_train`.",
            *(partial(lambda t, s: gain(t, s, t.y_new.mean()), s=s) for s in ("", "rows")),
            lambda t: gain(t, level=np.r_[t.y_train, t.y_new].mean()),
        ),
        known_by(
            "Your baseline predicts the median, and not the mean.",
            lambda t: gain(t, level=np.median(t.y_train)),
        ),
        known_by("You never go below 0, but a model can lose.", lambda t: max(gain(t), 0)),
        Clue(
            "Look for a mean of no visits. The ids are not 0, 1, 2 and so on: some never occur.",
            lambda t: np.isnan(t.got),
        ),
    ],
)


# forecast(X, y, train, test, lams, X_new)

TOL = 1e-4  # two solvers of one lasso agree this well


def study(rng: Rng, N: int, p: int, noise_sd: float, gap_effect: float) -> Case:
    """Rows in order of time, then 40 held out. Columns with gaps drift, and so do their medians."""
    rows = np.arange(N + 40)[:, None]
    X = rng.standard_normal((N + 40, p)) + 3 + 2 * rows / N * (np.arange(p) > 0)
    gaps = (rows % (p + 2) == np.arange(p)) & (np.arange(p) > 0)  # no two columns share a gap
    y = 20 + 3 * X[:, 0] + gap_effect * (X[:, 1] + 2 * gaps[:, 1]) + rng.normal(0, noise_sd, N + 40)
    X, y = np.where(gaps, np.nan, X.round(2)), y.round(2)
    edges = np.c_[[N // 2, N // 2 + 3, N - 8, N - 1]]  # unequal periods, and a delay of 2
    train, test = (
        rows[:N, 0] + 2 < edges[:-1],
        (edges[:-1] <= rows[:N, 0]) & (rows[:N, 0] < edges[1:]),
    )
    case = {"X": X[:N], "y": y[:N], "train": train, "test": test}
    return case | {"lams": np.array([9, 0.5, 0.2, 0.01]), "X_new": X[N:], "_y_new": y[N:]}


def studies(rng: Rng) -> Iterator[Case]:
    for best in 2, 1:  # the best λ is at neither end, and is not the same in both
        while True:
            case = study(rng, 36, 4, noise_sd=2, gap_effect=1.5)
            errors = held_out_errors(Trial(**case))
            if errors.argmin() == best and np.sort(errors)[1] > 1.01 * errors.min():
                yield case
                break


def clear_studies(rng: Rng) -> Iterator[Case]:
    """A signal so strong that every λ but the first beats the baseline by far."""
    for _ in range(2):
        yield study(rng, 80, 3, noise_sd=0.3, gap_effect=0)


def predictions(t: Trial, rows: Any, new: Matrix, slip: str) -> Matrix:
    """The predictions for ``new`` at every λ, from a fit on these rows."""
    source = {"filled first": t.X, "with new": np.vstack([t.X, t.X_new])}.get(slip, t.X[rows])
    X, new = filled(source, t.X[rows], slip), filled(new if slip == "apart" else source, new, slip)
    used = slice(t.X.shape[1] if slip == "no flags" else None)
    path = lk.lasso_path(X[:, used], t.y[rows], t.lams, standardize=slip != "unscaled")
    new = np.nan_to_num(new[:, used])
    return new @ path.coefs.T if slip == "no level" else path.predict(new)


def held_out_errors(t: Trial, slip: str = "") -> Vector:
    losses = []
    for train, test in zip(t.train, t.test):
        fitted = {"all rows": train | True, "not test": ~test}.get(slip, train)
        scored = train if slip == "training" else test
        residuals = t.y[scored, None] - predictions(t, fitted, t.X[scored], slip)
        loss = abs(residuals) if slip == "absolute" else residuals**2
        losses.append(loss.mean(axis=0, keepdims=True) if slip == "by split" else loss)
    errors = np.vstack(losses).mean(axis=0)
    errors *= {"over N": t.test.sum() / len(t.y), "sums": t.test.sum()}.get(slip, 1)
    return np.sqrt(errors) if slip == "roots" else errors


def has_errors(t: Trial, slip: str = "") -> bool:
    return close(t.got[0], held_out_errors(t, slip), TOL)


def has_forecast(t: Trial, slip: str = "") -> bool:
    """Judged at the answer's own best λ, so that one slip in the errors is charged once."""
    rows = t.train[-1] if slip == "last split" else slice(None)
    k = {"worst": t.got[0].argmax(), "last": -1}.get(slip, t.got[0].argmin())
    return close(t.got[1], predictions(t, rows, t.X_new, slip)[:, k], TOL)


def are_honest(t: Trial) -> str | None:
    return None if has_errors(t) else "These are not the errors on the tested rows."


def is_refit(t: Trial) -> str | None:
    return None if has_forecast(t) else "These are not the final fit's predictions at your best λ."


def beats_baseline(t: Trial) -> str | None:
    share = np.mean((t._y_new - t.got[1]) ** 2) / np.mean((t._y_new - t.y.mean()) ** 2)
    return None if share < 0.5 else f"Your error on them is {share:.2f} times the baseline's."


ERROR_SLIPS = {
    "filled first": "You fill once, before splitting, so the tested rows leak into the medians.",
    "with new": "Your medians come from `X` and `X_new` together, so held-out rows leak in.",
    "apart": "You fill held-out rows with their own medians, which is leakage. Use the fit's.",
    "all rows": "Each split's fit has all the rows, so the tested responses leak in.",
    "not test": "You fit all the rows that are not tested, so the future leaks in. Use `train`.",
    "training": "You measure the error on the training rows, and not on the tested ones.",
    "by split": "You average the splits' means, but the splits differ in size. Pool the rows.",
    "over N": "You divide by all N rows, but some are never tested. Count the tested ones.",
    "sums": "These are sums of squared errors. Divide by the number of tested rows.",
    "absolute": "These are mean absolute errors. Square the residuals.",
    "roots": "These are root mean squared errors. Leave out the root.",
    "no flags": "Your fits leave out the flags of task 1.",
    "mean": FILL_SLIPS["mean"],
    "zero": FILL_SLIPS["zero"],
    "unscaled": "Your lasso does not standardize its columns.",
    "no level": "Your predictions leave out the intercept. `predict` includes it.",
}
FORECAST_SLIPS = {s: ERROR_SLIPS[s] for s in ("with new", "apart", "no level")} | {
    "last split": "You predict with the last split's fit. Fit again, on all the rows.",
    "no flags": "Your final fit makes no use of the flags. Make them while `X` has its gaps.",
    "worst": "You choose the λ of largest error.",
    "last": "You predict at the last λ, and not at the one of least error.",
}

FORECAST = Task(
    "forecast",
    returns=lambda t: [t.lams.shape, (len(t.X_new),)],
    criteria=[
        Criterion("gives honest errors", 2, studies, are_honest),
        Criterion("refits at the best λ", 1, studies, is_refit),
        Criterion("halves the baseline's error on held-out rows", 1, clear_studies, beats_baseline),
    ],
    mistakes=[
        *(Mistake(m, partial(has_errors, slip=s), part=0) for s, m in ERROR_SLIPS.items()),
        *(Mistake(m, partial(has_forecast, slip=s), part=1) for s, m in FORECAST_SLIPS.items()),
    ],
)

TASKS = [FILL_GAPS, PAST_MEAN, FORWARD_SPLITS, SKILL, FORECAST]
