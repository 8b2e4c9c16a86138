"""The truncated normal distribution, accurate however far out in a tail it is truncated.

The textbook formula divides two differences of Φ, and gives 0/0 from about 8 standard deviations
on. Here each mass is measured against the density at the observation, which keeps it in range.
All lengths are in standard deviations: the observation lies ``z`` above the mean, and the limits
lie ``below`` and ``above`` the observation. Either may be infinite.
"""

import math

import numpy as np

# The distance to a limit is known to about 1e-16, and an end of an interval is near its reciprocal.
# Beyond this many standard deviations, too few of that end's digits can be trusted.
FURTHEST = 1e9
NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)  # exact to rounding where the density is flat


def log_odds(z: float, below: float, above: float) -> float:
    """log(F / (1 − F)), where F is the probability of a value under the observed one."""
    return _log_mass(-z, below) - _log_mass(z, above)


def p_value(z: float, below: float, above: float) -> float:
    """2 min(F, 1 − F), the two-sided p-value."""
    odds = math.exp(-abs(log_odds(z, below, above)))
    return 2 * odds / (1 + odds)


def interval(below: float, above: float, level: float) -> tuple[float, float]:
    """The least and greatest means that the test accepts, as offsets from the observation.

    An end beyond `FURTHEST` is rounded outwards, so it may be infinite.
    """
    critical = math.log((1 + level) / (1 - level))
    return -_largest_z(below, above, critical), _largest_z(above, below, critical)


def _largest_z(below: float, above: float, critical: float) -> float:
    """Where the log odds, which rise with z, reach the critical value."""
    from scipy.optimize import brentq

    def excess(z: float) -> float:
        return log_odds(z, below, above) - critical

    if excess(FURTHEST) < 0:
        return math.inf
    if excess(-FURTHEST) > 0:
        return -FURTHEST
    reach = 4.0
    while excess(-reach) > 0 or excess(reach) < 0:
        reach *= 4
    return brentq(excess, -reach, reach, xtol=1e-13)


def _log_mass(z: float, width: float) -> float:
    """log((Φ(z + width) − Φ(z)) / φ(z))."""
    from scipy.special import erfcx  # erfcx(z / √2) is a constant times (1 − Φ(z)) / φ(z)

    end = z + width
    fall = width * (z + width / 2)  # of the log density, from z to the end
    if width * (abs(z) + width) < 1:  # a difference would cancel, so integrate
        steps = width * (NODES + 1) / 2
        return math.log(width / 2 * (WEIGHTS @ np.exp(-steps * (z + steps / 2))))
    if end <= 0:  # the mirror image lies in the upper tail
        return _log_mass(-end, width) - fall
    root2, log_constant = math.sqrt(2), math.log(math.pi / 2) / 2
    if z < 0:
        return log_constant + z * z / 2 + math.log(math.erf(end / root2) - math.erf(z / root2))
    return log_constant + math.log(erfcx(z / root2) - math.exp(-fall) * erfcx(end / root2))
