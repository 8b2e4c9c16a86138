"""Answers that test the marking: right ones unlike the master's, and wrong ones by cause."""

from functools import partial

import numpy as np
import pandas as pd

import lassokit as lk


def by_pandas(train, new, centre="median"):
    new = pd.DataFrame(new)
    return np.c_[new.fillna(pd.DataFrame(train).agg(centre)), new.isna()]


def by_pairs(patient, day, y, default, known=np.less):
    pairs = np.equal.outer(patient, patient) & known(day, day[:, None])
    return np.where(pairs.any(axis=1), pairs @ y / np.maximum(pairs.sum(axis=1), 1), default)


def running_mean(patient, day, y, default):
    return by_pairs(patient, day.argsort().argsort(), y, default)


def by_search(day, edges, delay, side="right"):
    periods = range(len(edges) - 1)
    arrives, falls = (
        np.searchsorted(edges, d, s) for d, s in [(day + delay, "right"), (day, side)]
    )
    return [arrives <= k for k in periods], [falls == k + 1 for k in periods]


def all_but_test(day, edges, delay):
    test = np.array(by_search(day, edges, delay)[1])
    return ~test, test


def by_groups(y_train, y_new, predicted, patient, loss=np.square):
    errors = pd.DataFrame({"model": y_new - predicted, "baseline": y_new - np.mean(y_train)})
    total = loss(errors).groupby(patient).mean().sum()
    return (total.baseline - total.model) / total.baseline


def fill(train, new):
    return np.c_[np.where(np.isnan(new), np.nanmedian(train, axis=0), new), np.isnan(new)]


def fit_by_fit(X, y, train, test, lams, X_new, slip=""):
    def predict(rows, new, lam):
        source = X if slip == "first" else X[rows]
        fit = lk.lasso(fill(source, X[rows]), y[rows], lam)
        return fit.predict(fill(new if slip == "apart" else source, new))

    errors = []
    for lam in lams:
        squares = [(y[b] - predict(a, X[b], lam)) ** 2 for a, b in zip(train, test)]
        errors.append(np.mean([*map(np.mean, squares)] if slip == "split" else np.hstack(squares)))
    lam = lams[np.argmax(errors) if slip == "worst" else np.argmin(errors)]
    return errors, predict(train[-1] if slip == "stale" else slice(None), X_new, lam)


RIGHT = {
    "fill_gaps": by_pandas,
    "past_mean": by_pairs,
    "forward_splits": by_search,
    "skill": by_groups,
    "forecast": fit_by_fit,
}

# For each task: a phrase that the feedback must contain, and the answer that earns it.
WRONG = {
    "fill_gaps": {
        "come from the new rows": lambda train, new: fill(new, new),
        "both tables": lambda train, new: fill(np.r_[train, new], new),
        "with means": partial(by_pandas, centre="mean"),
        "drop every training row": lambda train, new: fill(pd.DataFrame(train).dropna(), new),
        "all 0": lambda train, new: fill(train, fill(train, new)[:, : new.shape[1]]),
    },
    "past_mean": {
        "own response": partial(by_pairs, known=np.less_equal),
        "later visits still leak": partial(by_pairs, known=np.not_equal),
        "same day": running_mean,
        "rows above": lambda p, d, y, default: by_pairs(p, np.arange(len(d)), y, default),
        "all patients": lambda p, d, y, default: by_pairs(0 * p, d, y, default),
        "mean of all y": lambda p, d, y, default: by_pairs(p, d, y, y.mean()),
    },
    "forward_splits": {
        "ignore `delay`": lambda day, edges, delay: by_search(day, edges, 0),
        "first day": lambda day, edges, delay: by_search(day, edges, delay - 1),
        "wrong sign": lambda day, edges, delay: by_search(day, edges, -delay),
        "outside the period": all_but_test,
        "first edge": partial(by_search, side="left"),
    },
    "skill": {
        "seen the new responses": lambda old, new, fit, p: by_groups(new, new, fit, p),
        "frequent visitors": lambda old, new, fit, p: by_groups(old, new, fit, np.arange(len(p))),
        "absolute": partial(by_groups, loss=abs),
        "can lose": lambda *data: max(by_groups(*data), 0),
        "one minus": lambda *data: 1 - by_groups(*data),
    },
    "forecast": {
        "before splitting": partial(fit_by_fit, slip="first"),
        "differ in size": partial(fit_by_fit, slip="split"),
        "largest error": partial(fit_by_fit, slip="worst"),
        "last split's fit": partial(fit_by_fit, slip="stale"),
        "future leaks": lambda X, y, train, test, *rest: fit_by_fit(X, y, ~test, test, *rest),
    },
}

EQUIVALENT = {
    "skill": {
        "A square has no sign.": ["squares = (guess - y_new) ** 2"],
        "The number of patients cancels in the ratio.": [
            "return np.sum([squares[patient == who].mean() for who in np.unique(patient)])"
        ],
    },
    "forecast": {
        "A square has no sign.": [
            "residuals = [predict(X[a], y[a], X[b]) - y[b, None] for a, b in zip(train, test)]"
        ],
    },
}
