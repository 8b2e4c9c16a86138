"""Keeping a huge outlier's loss from hiding the rest of Huber's objective in rounding error."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lassokit.losses.loss_functions import Huber, median
from lassokit.losses.newton import Objective, Point

REACH = 1e4  # times a typical error: far beyond any step, and it still leaves 12 digits

Method = Callable[[Objective, Point, float, float, int], Point]


def minimize_with_outliers_near(
    method: Method, f: Objective, point: Point, threshold: float, tol: float, max_iter: int
) -> Point:
    """Move the furthest responses nearer, and minimize. Other losses are minimized as they are.

    While a row's error is beyond delta, moving its response changes its loss by a constant. So if
    the moved rows are still outliers at the end, the answer and its gap hold for the true y.
    """
    loss, n_iter = f.loss, 0
    if isinstance(loss, Huber) and abs(errors := loss.y - point.eta).max() > REACH * loss.delta:
        reach = REACH * max(median(abs(errors), loss.weights), loss.delta)
        y = np.where(abs(errors) > reach, point.eta + np.copysign(reach, errors), loss.y)
        near = Huber(y, loss.weights, loss.delta)
        point = method(replace(f, loss=near), point, threshold, tol, max_iter)
        point, n_iter = point._replace(objective=f.value(point.coef, point.eta)), point.n_iter
        same = near.derivatives(point.eta)[0] == loss.derivatives(point.eta)[0]
        if same[loss.weights > 0].all():
            return point
        if n_iter >= max_iter:
            return f.with_gap(point)
    point = method(f, point, threshold, tol, max_iter - n_iter)
    return point._replace(n_iter=n_iter + point.n_iter) if n_iter else point
