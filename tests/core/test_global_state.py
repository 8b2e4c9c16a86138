"""No call changes what belongs to the whole process, and every joblib backend serves."""

import threading
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info, threadpool_limits

import lassokit as lk
from lassokit.core import alerts
from lassokit.core.jobs import run_jobs
from lassokit.estimators import LassoCV
from tests.problems import gaussian

X, Y = gaussian(40, 60, rho=0.9)


def process_state():
    threads = [pool["num_threads"] for pool in threadpool_info()]
    return list(warnings.filters), warnings.showwarning, threads, np.geterr()


def test_calls_that_overlap_in_threads_leave_the_process_as_it_was():
    """The first call to start is the first to end, which is what breaks save-and-restore."""
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def validate(announce, wait_for):
        def path_function(X, y, lams=None):
            if lams is not None:
                announce.set()
                assert wait_for.wait(60)
            return lk.lasso_path(X, y, [0.1])

        return lk.cross_validate(path_function, X, Y, 2)

    lk.cross_validate(lk.lasso_path, X, Y, 2, lams=[0.1])  # imports may add filters
    with threadpool_limits(2), ThreadPoolExecutor(2) as pool:
        before = process_state()
        first = pool.submit(validate, first_in, second_in)
        assert first_in.wait(60)
        second = pool.submit(validate, second_in, first_out)
        first.result()
        assert process_state()[0] == before[0]  # while the second is in a fold
        first_out.set()
        second.result()
        assert process_state() == before


FORMS = {
    "array": np.asarray,
    "frame": pd.DataFrame,
    "nullable frame": lambda X: pd.DataFrame(X).astype("Float64"),
    "sparse frame": lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float, 0)),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_libraries_save_and_restore_the_filters_only_under_the_lock(form, monkeypatch):
    def work():
        lk.cross_validate(lk.lasso_path, table, y, 3, lams=[0.1], fold_groups=y.round())
        lk.ridge(table, y, 1).predict(table)
        LassoCV(cv=3, lams=[0.1]).fit(table, y).predict(table)

    def watched_enter(self):
        if not alerts.FILTERS_LOCK._is_owned():
            unlocked.append(traceback.format_stack()[-8:])
        return enter(self)

    table, y = form(X[:, :4]), pd.Series(Y)
    unlocked, enter = [], warnings.catch_warnings.__enter__
    work()  # compile and import first
    with monkeypatch.context() as patch:
        patch.setattr(warnings.catch_warnings, "__enter__", watched_enter)
        work()
    assert unlocked == []


def test_quiet_lasts_for_one_block_of_one_thread():
    with pytest.warns(UserWarning) as caught, ThreadPoolExecutor(1) as pool:
        with alerts.quietly():
            alerts.warn("hidden")
            pool.submit(alerts.warn, "other thread").result()
        alerts.warn("afterwards")
    assert [str(warning.message) for warning in caught] == ["other thread", "afterwards"]


@pytest.mark.parametrize("backend", ["sequential", "threading", "loky", "multiprocessing"])
def test_every_backend_gives_the_same_errors_and_one_warning_for_the_folds(backend):
    validate = partial(lk.cross_validate, lk.lasso_path, X, Y, 3, lams=[0.003], max_iter=1)
    with pytest.warns(lk.ConvergenceWarning):
        expected = validate()
    with parallel_config(backend), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert_array_equal(validate(n_jobs=2).fold_errors, expected.fold_errors)
    ours = [str(w.message) for w in caught if w.category is lk.ConvergenceWarning]
    assert ["in some folds" in message for message in ours] == [False, True]


def test_a_job_that_fails_leaves_nothing_changed():
    run_jobs("warm-up", [int], 2)
    with threadpool_limits(2):
        before = process_state()
        with pytest.raises(ValueError, match="invalid literal"):
            run_jobs("failing", [partial(int, "1"), partial(int, "x")], 2)
        assert process_state() == before
