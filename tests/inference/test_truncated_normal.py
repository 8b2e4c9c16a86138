"""The truncated normal, against arithmetic with hundreds of digits."""

import itertools
from math import inf

import mpmath
import pytest

from lassokit.inference import truncated_normal

ROOMS = [1e-8, 1e-3, 0.024, 0.7, 5, 60, inf]


def exact_log_odds(z, below, above):
    def mass(a, b):
        a, b = (a, b) if a + b < 0 else (-b, -a)  # mpmath keeps the digits of the lower tail
        return mpmath.ncdf(b) - mpmath.ncdf(a)

    with mpmath.workdps(120):
        z = mpmath.mpf(z)
        return float(mpmath.log(mass(z - below, z) / mass(z, z + above)))


@pytest.mark.parametrize("z", [-1e6, -40, -8.5, -0.3, 0, 1e-9, 2, 38, 40, 300])
def test_the_odds_keep_their_digits_far_in_the_tails(z):
    for below, above in itertools.product(ROOMS, repeat=2):
        expected = pytest.approx(exact_log_odds(z, below, above), rel=1e-12, abs=1e-12)
        assert truncated_normal.log_odds(z, below, above) == expected, (below, above)


def test_a_p_value_forty_standard_deviations_out():
    with mpmath.workdps(500):
        tail = 1 - (mpmath.ncdf(40.5) - mpmath.ncdf(40)) / (1 - mpmath.ncdf(40))
    assert truncated_normal.p_value(40.5, 0.5, inf) == pytest.approx(float(2 * tail), rel=1e-12)


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999999])
@pytest.mark.parametrize(("below", "above"), [(1e-6, inf), (0.09, 3), (4, 0.01), (1e-3, 1e-3)])
def test_each_end_of_an_interval_leaves_its_share_in_the_tail(below, above, level):
    lower, upper = truncated_normal.interval(below, above, level)
    critical = float(mpmath.log((1 + level) / (1 - level)))
    assert exact_log_odds(-lower, below, above) == pytest.approx(critical, rel=1e-10)
    assert exact_log_odds(-upper, below, above) == pytest.approx(-critical, rel=1e-10)


def test_without_limits_the_interval_is_the_usual_one():
    assert truncated_normal.interval(inf, inf, 0.95) == pytest.approx((-1.959964, 1.959964))


def test_ends_beyond_the_reach_of_floating_point_are_rounded_outwards():
    assert truncated_normal.interval(1e-13, inf, 0.95) == (-inf, -truncated_normal.FURTHEST)
    assert truncated_normal.interval(1e-13, 1e-13, 0.95) == (-inf, inf)
