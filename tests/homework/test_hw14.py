"""The quantities that homework 14's checks compute, against the lasso itself."""

import numpy as np
import pytest

import lassokit as lk
from lassokit.homework.judging import draw_cases
from lassokit.homework.sets import hw14
from lassokit.homework.task import Trial


def trials(task, seed):
    return [Trial(**case) for cases in draw_cases(task, seed) for case in cases]


def test_the_noise_level_is_where_one_more_draw_selects():
    for t in trials(hw14.NOISE_LAM, 0):
        above, below = (
            sum(lk.lasso(t.X, row, hw14.level(t) + step).n_nonzero > 0 for row in t.noise)
            for step in (1e-5, -1e-5)
        )
        assert (above, below) == (t.misses, t.misses + 1)


def test_the_bounds_at_half_the_price_are_the_chapter_s():
    bounds = hw14.bounds(Trial(lam=0.6, level=0.3, k=4, gamma=0.5))
    assert bounds == pytest.approx((3, 3 * 0.6 * 2 / 0.5, 12 * 0.6 * 4 / 0.5))


@pytest.mark.parametrize("seed", range(3))
def test_each_interval_is_a_segment_of_the_exact_path(seed):
    for t in trials(hw14.SIGN_INTERVAL, seed):
        path = lk.lars_path(t.X, t.y, standardize=False, fit_intercept=False)
        patterns = np.sign(path.coefs[:-1] + path.coefs[1:])
        found = np.flatnonzero((patterns == t.signs).all(axis=1))
        expected = path.lams[found[0] + np.array([1, 0])] if len(found) else (0, 0)
        assert hw14.interval(t) == pytest.approx(expected, abs=1e-8)
