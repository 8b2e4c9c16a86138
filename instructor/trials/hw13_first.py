"""Answers to homework 13, written by a model from the students' text alone."""

import numpy as np
import pandas as pd

import lassokit as lk


def _fill(values, new):
    gaps = np.isnan(new)
    return np.hstack([np.where(gaps, values, new), gaps])


def fill_gaps__right_1(train, new):
    return _fill(np.nanmedian(train, axis=0), new)


def fill_gaps__right_2(train, new):
    table = pd.DataFrame(new)
    filled = table.fillna(pd.DataFrame(train).median())
    return pd.concat([filled, table.isna().astype(int)], axis=1).to_numpy()


def fill_gaps__wrong_1(train, new):
    """Takes the medians from the new rows.

    Told: come from the new rows
    """
    return _fill(np.nanmedian(new, axis=0), new)


def fill_gaps__wrong_2(train, new):
    """Takes the medians from both tables together.

    Told: both tables together
    """
    return _fill(np.nanmedian(np.vstack([train, new]), axis=0), new)


def fill_gaps__wrong_3(train, new):
    """Makes the flags after filling, so that all are 0.

    Told: flags are all 0
    """
    filled = np.where(np.isnan(new), np.nanmedian(train, axis=0), new)
    return np.hstack([filled, np.isnan(filled)])


def fill_gaps__wrong_4(train, new):
    """Uses np.median, which is nan for a column with a gap.

    Told: gives NaN for a column
    """
    return _fill(np.median(train, axis=0), new)


def fill_gaps__wrong_5(train, new):
    """Flags only the columns that have a gap in train, and leaves the other flags at 0.

    Told: only the columns that have a gap
    """
    out = fill_gaps__right_1(train, new)
    out[:, new.shape[1] :] *= np.isnan(train).any(axis=0)
    return out


def _history(y, default, usable):
    masks = [usable(i) for i in range(len(y))]
    return np.array([y[m].mean() if m.any() else default for m in masks])


def past_mean__right_1(patient, day, y, default):
    return _history(y, default, lambda i: (patient == patient[i]) & (day < day[i]))


def past_mean__right_2(patient, day, y, default):
    visits = pd.DataFrame({"patient": patient, "day": day, "y": y})
    daily = visits.groupby(["patient", "day"])["y"].agg(["sum", "count"])
    before = daily.groupby("patient").cumsum() - daily
    means = (before["sum"] / before["count"]).where(before["count"] > 0, default)
    return means.loc[list(zip(patient, day))].to_numpy()


def past_mean__wrong_1(patient, day, y, default):
    """Uses <=, so that a visit's own response is in its history.

    Told: own response is in its mean
    """
    return _history(y, default, lambda i: (patient == patient[i]) & (day <= day[i]))


def past_mean__wrong_2(patient, day, y, default):
    """Sorts and shifts, so that one visit of a day counts as earlier than the other.

    Told: on the same day leaks in
    """
    visits = pd.DataFrame({"patient": patient, "day": day, "y": y}).sort_values("day")
    means = visits.groupby("patient")["y"].transform(lambda v: v.shift().expanding().mean())
    return means.fillna(default).sort_index().to_numpy()


def past_mean__wrong_3(patient, day, y, default):
    """Averages all the patient's other visits, the later ones too.

    Told: later visits still leak in
    """
    rows = np.arange(len(y))
    return _history(y, default, lambda i: (patient == patient[i]) & (rows != i))


def past_mean__wrong_4(patient, day, y, default):
    """Sorts by patient and day, and does not restore the order.

    Told: you sorted the visits
    """
    order = np.lexsort((day, patient))
    return past_mean__right_1(patient[order], day[order], y[order], default)


def past_mean__wrong_5(patient, day, y, default):
    """Averages each day first, and then the daily means.

    Told: average each day first
    """
    out = np.full(len(y), float(default))
    for i in range(len(y)):
        mask = (patient == patient[i]) & (day < day[i])
        if mask.any():
            out[i] = pd.Series(y[mask]).groupby(day[mask]).mean().mean()
    return out


def forward_splits__right_1(day, edges, delay):
    start, end = edges[:-1, None], edges[1:, None]
    return day + delay < start, (start <= day) & (day < end)


def forward_splits__right_2(day, edges, delay):
    period, arrival = np.digitize(day, edges) - 1, np.digitize(day + delay, edges) - 1
    periods = range(len(edges) - 1)
    return np.array([arrival < k for k in periods]), np.array([period == k for k in periods])


def forward_splits__wrong_1(day, edges, delay):
    """Ignores the delay.

    Told: You ignore `delay`
    """
    return forward_splits__right_1(day, edges, 0)


def forward_splits__wrong_2(day, edges, delay):
    """Trains on responses that arrive on the first day of the period.

    Told: first day leaks in
    """
    return day + delay <= edges[:-1, None], forward_splits__right_1(day, edges, delay)[1]


def forward_splits__wrong_3(day, edges, delay):
    """Includes the next edge in the test period.

    Told: does not include its second
    """
    start, end = edges[:-1, None], edges[1:, None]
    return day + delay < start, (start <= day) & (day <= end)


def forward_splits__wrong_4(day, edges, delay):
    """Tests the visits whose response arrives in the period.

    Told: The delay moves your periods
    """
    return forward_splits__right_1(day + delay, edges, 0)


def forward_splits__wrong_5(day, edges, delay):
    """Subtracts the delay from the day.

    Told: has the wrong sign
    """
    return forward_splits__right_1(day, edges, -delay)


def _error(y, predicted, patient):
    return np.mean([np.mean((y - predicted)[patient == i] ** 2) for i in np.unique(patient)])


def skill__right_1(y_train, y_new, predicted, patient):
    return 1 - _error(y_new, predicted, patient) / _error(y_new, y_train.mean(), patient)


def skill__right_2(y_train, y_new, predicted, patient):
    _, which, counts = np.unique(patient, return_inverse=True, return_counts=True)
    w = 1 / counts[which]
    return 1 - w @ (y_new - predicted) ** 2 / (w @ (y_new - y_train.mean()) ** 2)


def skill__wrong_1(y_train, y_new, predicted, patient):
    """The baseline predicts the mean of the new responses.

    Told: has seen the new responses
    """
    return skill__right_1(y_new, y_new, predicted, patient)


def skill__wrong_2(y_train, y_new, predicted, patient):
    """Counts each visit once.

    Told: Every visit counts once
    """
    return skill__right_1(y_train, y_new, predicted, np.arange(len(y_new)))


def skill__wrong_3(y_train, y_new, predicted, patient):
    """Averages the patients' own skills.

    Told: each patient's own ratio
    """
    masks = [patient == i for i in np.unique(patient)]
    return np.mean([skill__right_1(y_train, y_new[m], predicted[m], patient[m]) for m in masks])


def skill__wrong_4(y_train, y_new, predicted, patient):
    """Averages each patient's residuals before squaring.

    Told: before squaring
    """
    table = pd.DataFrame({"model": y_new - predicted, "base": y_new - y_train.mean()})
    errors = (table.groupby(patient).mean() ** 2).mean()
    return 1 - errors["model"] / errors["base"]


def skill__wrong_5(y_train, y_new, predicted, patient):
    """Averages by patient for the model, but by visit for the baseline.

    Told: averaged by patient too
    """
    return 1 - _error(y_new, predicted, patient) / np.mean((y_new - y_train.mean()) ** 2)


def _method(X, y, rows, lams):
    return lk.lasso_path(fill_gaps__right_1(X, X), y, lams).predict(fill_gaps__right_1(X, rows))


def _squares(X, y, train, test, lams, method=_method):
    return [(y[b, None] - method(X[a], y[a], X[b], lams)) ** 2 for a, b in zip(train, test)]


def forecast__right_1(X, y, train, test, lams, X_new):
    errors = np.vstack(_squares(X, y, train, test, lams)).mean(axis=0)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]


def forecast__right_2(X, y, train, test, lams, X_new):
    def predict(old, response, rows, lam):
        fit = lk.lasso(fill_gaps__right_2(old, old), response, lam)
        return fit.predict(fill_gaps__right_2(old, rows))

    errors = np.zeros(len(lams))
    for j, lam in enumerate(lams):
        for a, b in zip(train, test):
            errors[j] += np.sum((y[b] - predict(X[a], y[a], X[b], lam)) ** 2) / test.sum()
    return errors, predict(X, y, X_new, lams[np.argmin(errors)])


def forecast__wrong_1(X, y, train, test, lams, X_new):
    """Fills the whole table once, before it is split.

    Told: You fill once, before splitting
    """
    Z = fill_gaps__right_1(X, X)
    squares = _squares(
        Z, y, train, test, lams, lambda A, v, B, g: lk.lasso_path(A, v, g).predict(B)
    )
    errors = np.vstack(squares).mean(axis=0)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]


def forecast__wrong_2(X, y, train, test, lams, X_new):
    """Averages the splits' mean errors, whatever their sizes.

    Told: the splits' means
    """
    errors = np.mean([s.mean(axis=0) for s in _squares(X, y, train, test, lams)], axis=0)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]


def forecast__wrong_3(X, y, train, test, lams, X_new):
    """Trains on every row that is not tested, the future too.

    Told: rows that are not tested
    """
    return forecast__right_1(X, y, ~test, test, lams, X_new)


def forecast__wrong_4(X, y, train, test, lams, X_new):
    """Predicts from the last split's fit, with no refit on all the rows.

    Told: the last split's fit
    """
    errors = np.vstack(_squares(X, y, train, test, lams)).mean(axis=0)
    return errors, _method(X[train[-1]], y[train[-1]], X_new, lams)[:, errors.argmin()]


def forecast__wrong_5(X, y, train, test, lams, X_new):
    """Divides the total squared error by N, and not by the number of tested rows.

    Told: You divide by all N rows
    """
    errors = np.vstack(_squares(X, y, train, test, lams)).sum(axis=0) / len(y)
    return errors, _method(X, y, X_new, lams)[:, errors.argmin()]
