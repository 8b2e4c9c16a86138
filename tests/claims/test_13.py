"""What chapter 13 says is typical of folds, filling and baselines."""

from functools import cache

import numpy as np
import pytest

import lassokit as lk
from tests.claims.definitions import definitions_of
from tests.claims.seeds import holds_on_most, median_over_seeds

chapter = definitions_of("13_your_own_data")
LAMS = np.geomspace(10, 0.02, 25)


@cache
def visits(seed):
    table = chapter.simulate_visits(seed)
    data = lk.read_table(table, "Pressure", fill_missing=True, drop=["Dose"])
    new = chapter.simulate_visits(100 + seed, 300)
    return data, data.encode(new), new["Pressure"].to_numpy()


def promise_and_truth(cv, X_new, y_new):
    return cv.mean_error.min(), np.mean((y_new - cv.best.predict(X_new)) ** 2), cv.lam_min


@cache
def rehearsal(seed, by_patient=True, curved=False):
    data, new, y_new = visits(seed)
    code = chapter.with_curve if curved else lambda frame: frame
    groups = data.table["Patient ID"] if by_patient else None
    cv = lk.cross_validate(
        lk.lasso_path, code(data.frame), data.y, 5, fold_groups=groups, lams=LAMS
    )
    return cv, *promise_and_truth(cv, code(new), y_new)


@cache
def days(seed, rho, forward):
    X, y = chapter.slow_days(seed, rho)
    folds = chapter.forward_splits(np.arange(240), [120, 150, 180, 210], 30) if forward else 4
    cv = lk.cross_validate(lk.lasso_path, X[:240], y[:240], folds, lams=np.geomspace(2, 0.003, 25))
    return promise_and_truth(cv, X[240:], y[240:])


def test_random_folds_promise_too_much_and_choose_a_worse_model():
    def claim(seed):
        _, promised, got, lam = rehearsal(seed, by_patient=False)
        _, _, better, larger = rehearsal(seed)
        return promised < 0.75 * got and lam < larger and better < got

    holds_on_most(claim)


def test_folds_by_patient_are_near_the_truth_and_tend_to_lie_above_it():
    assert 1 < median_over_seeds(lambda seed: rehearsal(seed)[1] / rehearsal(seed)[2]) < 1.2
    holds_on_most(lambda seed: 0.65 < rehearsal(seed)[2] / rehearsal(seed)[1] < 1.35)


def test_random_folds_fail_on_slow_series_only():
    holds_on_most(lambda seed: 0.75 < days(seed, 0, False)[0] / days(seed, 0, False)[1] < 1.25)
    holds_on_most(lambda seed: days(seed, 0.92, False)[0] < days(seed, 0.92, False)[1] / 2)
    holds_on_most(lambda seed: days(seed, 0.92, True)[1] < days(seed, 0.92, False)[1])
    holds_on_most(lambda seed: days(seed, 0.92, True)[2] > days(seed, 0.92, False)[2])


def test_the_curve_is_kept_with_the_three_markers_and_some_useless_ones():
    def claim(seed):
        cv, promised, got, _ = rehearsal(seed, curved=True)
        kept = set(chapter.with_curve(visits(seed)[0].frame).columns[cv.best.support])
        markers = {name for name in kept if name.startswith("M")}
        lower = promised < rehearsal(seed)[1] and got < rehearsal(seed)[2]
        return "Age curve" in kept and markers > {"M1", "M2", "M3"} and lower

    holds_on_most(claim)


def test_the_lasso_removes_half_of_the_baseline_s_error():
    def share(seed):
        data, new, y_new = visits(seed)
        baseline = np.mean((y_new - chapter.age_and_weight(data, new)) ** 2)
        return rehearsal(seed, curved=True)[2] / baseline

    holds_on_most(lambda seed: share(seed) < 0.5)


def test_the_lasso_beats_a_baseline_that_has_the_curve_too():
    def claim(seed):
        data, new, y_new = visits(seed)
        baseline = np.mean((y_new - chapter.age_weight_and_curve(data, new)) ** 2)
        return rehearsal(seed, curved=True)[2] < baseline

    holds_on_most(claim)


def test_the_chapter_s_patients_vary_more_than_most():
    assert visits(0)[0].y.var() > 1.1 * chapter.simulate_visits(100, 1000)["Pressure"].var()


def test_the_pipeline_sees_nothing_of_a_row_s_own_fold():
    table, fold = visits(0)[0].table, np.arange(400) // 200
    changed = table.copy()
    changed.loc[fold == 0, "Pressure"] += 50
    changed.loc[changed.index[:100], "Weight"] += 50
    before, after = (chapter.held_out(chapter.age_and_weight, t, fold) for t in (table, changed))
    assert table["Weight"].iloc[100:200].isna().any()
    np.testing.assert_allclose(after[100:200], before[100:200])
    assert not np.allclose(after[200:], before[200:])


@pytest.mark.slow
def test_filling_with_medians_first_leaks_very_little():
    def claim(seed):
        data, (cv, promised, _, lam) = visits(seed)[0], rehearsal(seed)
        predicted = chapter.held_out(
            lambda train, new: lk.lasso(train.frame, train.y, lam).predict(new),
            data.table,
            cv.folds,
        )
        return abs(np.mean((data.y - predicted) ** 2) / promised - 1) < 0.02

    holds_on_most(claim)
