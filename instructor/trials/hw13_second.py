"""A second batch of answers to homework 13, written by a model from the students' text alone."""

import numpy as np
import pandas as pd

import lassokit as lk


def fill_gaps__right_1(train, new):
    return np.hstack([np.where(np.isnan(new), np.nanmedian(train, axis=0), new), np.isnan(new)])


def fill_gaps__right_2(train, new):
    table = pd.DataFrame(new)
    parts = [table.fillna(pd.DataFrame(train).median()), table.isna().astype(int)]
    return pd.concat(parts, axis=1).to_numpy()


def fill_gaps__wrong_1(train, new):
    """Takes the medians of both tables together.

    Told: both tables together
    """
    medians = np.nanmedian(np.vstack([train, new]), axis=0)
    return np.hstack([np.where(np.isnan(new), medians, new), np.isnan(new)])


def fill_gaps__wrong_2(train, new):
    """Drops every row of train that has a gap before taking the medians.

    Told: drop every training row
    """
    medians = pd.DataFrame(train).dropna().median().to_numpy()
    return np.hstack([np.where(np.isnan(new), medians, new), np.isnan(new)])


def fill_gaps__wrong_3(train, new):
    """Makes the flags after filling.

    Told: flags are all 0
    """
    filled = np.where(np.isnan(new), np.nanmedian(train, axis=0), new)
    return np.hstack([filled, np.isnan(filled)])


def fill_gaps__wrong_4(train, new):
    """Forgets axis=0.

    Told: one median for the whole table
    """
    return np.hstack([np.where(np.isnan(new), np.nanmedian(train), new), np.isnan(new)])


def fill_gaps__wrong_5(train, new):
    """Fills by arithmetic with the flags, although 0 times nan is nan."""
    gaps = np.isnan(new)
    return np.hstack([new * ~gaps + np.nanmedian(train, axis=0) * gaps, gaps])


def past_mean__right_1(patient, day, y, default):
    masks = [(patient == p) & (day < d) for p, d in zip(patient, day, strict=True)]
    return [y[m].mean() if m.any() else default for m in masks]


def past_mean__right_2(patient, day, y, default):
    daily = (
        pd.DataFrame({"p": patient, "d": day, "y": y}).groupby(["p", "d"]).y.agg(["sum", "size"])
    )
    before = daily.groupby("p").cumsum() - daily
    means = (before["sum"] / before["size"]).where(before["size"] > 0, default)
    return means.loc[list(zip(patient, day, strict=True))].to_numpy()


def past_mean__wrong_1(patient, day, y, default):
    """Shifts an expanding mean by one row, so that a visit of the same day counts.

    Told: on the same day leaks in
    """
    table = pd.DataFrame({"p": patient, "d": day, "y": y}).sort_values("d")
    means = table.groupby("p").y.transform(lambda s: s.expanding().mean().shift())
    return means.fillna(default).sort_index().to_numpy()


def past_mean__wrong_2(patient, day, y, default):
    """Stores the means in an array of integers, made by np.full_like(day, ...).

    Told: array of integers
    """
    out = np.full_like(day, default)
    for i in range(len(y)):
        mask = (patient == patient[i]) & (day < day[i])
        if mask.any():
            out[i] = y[mask].mean()
    return out


def past_mean__wrong_3(patient, day, y, default):
    """Looks only at the rows above, as if the rows were in order of time.

    Told: only the rows above
    """
    masks = [(patient[:i] == patient[i]) & (day[:i] < day[i]) for i in range(len(y))]
    return np.array([y[:i][m].mean() if m.any() else default for i, m in enumerate(masks)])


def past_mean__wrong_4(patient, day, y, default):
    """Sorts by day, and applies the same permutation again to undo it.

    Told: does not undo
    """
    order = np.argsort(day)
    return np.array(past_mean__right_1(patient[order], day[order], y[order], default))[order]


def past_mean__wrong_5(patient, day, y, default):
    """Averages y times the mask over all N rows.

    Told: divide by all N
    """
    masks = (patient[:, None] == patient) & (day[:, None] > day)
    return np.where(masks.any(axis=1), (masks * y).mean(axis=1), default)


def forward_splits__right_1(day, edges, delay):
    start, end = edges[:-1, None], edges[1:, None]
    return day + delay < start, (start <= day) & (day < end)


def forward_splits__right_2(day, edges, delay):
    period, arrival = np.digitize(day, edges) - 1, np.digitize(day + delay, edges)
    ks = range(len(edges) - 1)
    return [np.array([arrival <= k for k in ks]), np.array([period == k for k in ks])]


def forward_splits__wrong_1(day, edges, delay):
    """Subtracts the delay.

    Told: delay has the wrong sign
    """
    return day - delay < edges[:-1, None], forward_splits__right_1(day, edges, delay)[1]


def forward_splits__wrong_2(day, edges, delay):
    """Tests the visits by the day on which their response arrives.

    Told: delay moves your periods
    """
    return forward_splits__right_1(day + delay, edges, 0)


def forward_splits__wrong_3(day, edges, delay):
    """Uses searchsorted's default side, so that a period has its end and lacks its start.

    Told: includes its first edge
    """
    period = np.searchsorted(edges, day) - 1
    return day + delay < edges[:-1, None], period == np.arange(len(edges) - 1)[:, None]


def forward_splits__wrong_4(day, edges, delay):
    """Makes the rows by [row] * K, so that all periods share the last one's masks.

    Told: the last period's
    """
    K = len(edges) - 1
    train, test = [np.zeros(len(day), bool)] * K, [np.zeros(len(day), bool)] * K
    for k in range(K):
        train[k][:] = day + delay < edges[k]
        test[k][:] = (day >= edges[k]) & (day < edges[k + 1])
    return np.array(train), np.array(test)


def forward_splits__wrong_5(day, edges, delay):
    """Trains on everything that arrived before the end of the period and is not tested.

    Told: had not yet arrived
    """
    test = forward_splits__right_1(day, edges, delay)[1]
    return (day + delay < edges[1:, None]) & ~test, test


def _error(squares, patient):
    return np.mean([squares[patient == p].mean() for p in np.unique(patient)])


def skill__right_1(y_train, y_new, predicted, patient):
    base = _error((y_new - y_train.mean()) ** 2, patient)
    return 1 - _error((y_new - predicted) ** 2, patient) / base


def skill__right_2(y_train, y_new, predicted, patient):
    w = 1 / (patient[:, None] == patient).sum(axis=1)
    return 1 - w @ (y_new - predicted) ** 2 / (w @ (y_new - y_train.mean()) ** 2)


def skill__wrong_1(y_train, y_new, predicted, patient):
    """Averages the patients' own skills.

    Told: each patient's own ratio
    """
    model, base = (y_new - predicted) ** 2, (y_new - y_train.mean()) ** 2
    return np.mean([1 - model[patient == p].sum() / base[patient == p].sum() for p in set(patient)])


def skill__wrong_2(y_train, y_new, predicted, patient):
    """Loops over patient without np.unique, so that each visit counts once.

    Told: Every visit counts once
    """
    model, base = (y_new - predicted) ** 2, (y_new - y_train.mean()) ** 2
    errors = [np.mean([e[patient == p].mean() for p in patient]) for e in (model, base)]
    return 1 - errors[0] / errors[1]


def skill__wrong_3(y_train, y_new, predicted, patient):
    """Squares each patient's mean residual.

    Told: before squaring
    """
    errors = [
        (pd.Series(y_new - guess).groupby(patient).mean() ** 2).mean()
        for guess in (predicted, y_train.mean())
    ]
    return 1 - errors[0] / errors[1]


def skill__wrong_4(y_train, y_new, predicted, patient):
    """Measures the baseline's error on the training responses.

    Told: baseline on the training rows
    """
    return 1 - _error((y_new - predicted) ** 2, patient) / y_train.var()


def skill__wrong_5(y_train, y_new, predicted, patient):
    """Uses np.bincount, which divides 0 by 0 for ids that do not occur."""
    errors = [
        np.mean(np.bincount(patient, (y_new - guess) ** 2) / np.bincount(patient))
        for guess in (predicted, y_train.mean())
    ]
    return 1 - errors[0] / errors[1]


def _method(X, y, rows, lams):
    path = lk.lasso_path(fill_gaps__right_1(X, X), y, lams)
    return path.predict(fill_gaps__right_1(X, rows))


def _squares(X, y, train, test, lams):
    pairs = zip(train, test, strict=True)
    return [(y[b, None] - _method(X[a], y[a], X[b], lams)) ** 2 for a, b in pairs]


def forecast__right_1(X, y, train, test, lams, X_new):
    errors = np.vstack(_squares(X, y, train, test, lams)).mean(axis=0)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]


def forecast__right_2(X, y, train, test, lams, X_new):
    def predict(X, y, rows, lam):
        return lk.lasso(fill_gaps__right_1(X, X), y, lam).predict(fill_gaps__right_1(X, rows))

    errors = [0.0] * len(lams)
    for i, lam in enumerate(lams):
        for a, b in zip(train, test, strict=True):
            errors[i] += np.sum((y[b] - predict(X[a], y[a], X[b], lam)) ** 2) / test.sum()
    return errors, predict(X, y, X_new, lams[np.argmin(errors)])


def forecast__wrong_1(X, y, train, test, lams, X_new):
    """Divides the sum of squares by all N rows, tested or not.

    Told: divide by all N rows
    """
    errors = np.vstack(_squares(X, y, train, test, lams)).sum(axis=0) / len(y)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]


def forecast__wrong_2(X, y, train, test, lams, X_new):
    """Fills the tested rows with their own medians.

    Told: with their own medians
    """
    squares = []
    for a, b in zip(train, test, strict=True):
        path = lk.lasso_path(fill_gaps__right_1(X[a], X[a]), y[a], lams)
        squares.append((y[b, None] - path.predict(fill_gaps__right_1(X[b], X[b]))) ** 2)
    errors = np.vstack(squares).mean(axis=0)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]


def forecast__wrong_3(X, y, train, test, lams, X_new):
    """Predicts from the last split's training rows, without a refit on all rows.

    Told: last split's fit
    """
    errors = np.vstack(_squares(X, y, train, test, lams)).mean(axis=0)
    return errors, _method(X[train[-1]], y[train[-1]], X_new, lams)[:, errors.argmin()]


def forecast__wrong_4(X, y, train, test, lams, X_new):
    """Refits at the loop's last lam, and not at the best.

    Told: at the last λ
    """
    errors = np.vstack(_squares(X, y, train, test, lams)).mean(axis=0)
    return errors, _method(X, y, X_new, lams)[:, -1]


def forecast__wrong_5(X, y, train, test, lams, X_new):
    """Overwrites X with its filled version, so that the final fit has no flags set.

    Told: no use of the flags
    """
    errors = np.vstack(_squares(X, y, train, test, lams)).mean(axis=0)
    X = fill_gaps__right_1(X, X)[:, : X.shape[1]]
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]
