"""Proximal Newton that keeps its Hessian for many steps, and from one lam to the next.

Computing the Hessian of k columns takes N k² operations, and a step with it only N k. Along a path
the curvatures h change slowly, so an old Hessian still gives good steps. The answer is the same,
because the residuals are always fresh: h decides only how quickly the steps get there.
"""

import numpy as np

from lassokit.core.reduce import nonzero_column_norms
from lassokit.core.types import Indices
from lassokit.kernels.glm_columns import Correlations, list_working_set, update_correlations
from lassokit.losses.hessian import Hessian
from lassokit.losses.newton import FIRST_DAMPING, Objective, Point, next_damping

MAX_STEPS = 30  # for one lam; a harder problem is left to the plain method
MIN_NEW_COLUMNS = 40  # so many may always join the working set at once
EXACT_FROM = 0.99  # of its bound: a correlation this near is needed for the next working set
# A step is judged by the gap that it leaves, over the decrease that the quadratic model promised.
STALE = 0.05  # above this, renew the Hessian
DOUBTFUL = 0.25  # above this, check that the objective fell at all
MAX_FREE_CONDITION = 1e3  # the Hessian squares this, and the gap relies on the digits that are left


class LaggedNewton:
    """`Objective.minimize`, with a Hessian that one call leaves for the next.

    It computes the gap only when it expects that to be under ``aim`` times tol.
    """

    def __init__(self, f: Objective, aim: float = 1.0) -> None:
        self.hessian, self.is_stale, self.aim = Hessian(f.problem, f.loss.weights), True, aim
        N, p = f.problem.X.shape
        self.known = Correlations(np.zeros(N), np.zeros(N), np.zeros(p), np.zeros(p))

    @staticmethod
    def suits(f: Objective) -> bool:
        """Whether X is dense, and its unpenalized columns are far from collinear."""
        if f.problem.is_sparse:
            return False
        free = f.problem.X[:, (f.w == 0) & (f.spreads > 0)] * np.sqrt(f.loss.weights)[:, None]
        if free.shape[1] < 2:
            return True
        d = np.linalg.svd(free / nonzero_column_norms(free), compute_uv=False)
        return bool(d[0] < MAX_FREE_CONDITION * d[-1])

    def minimize(
        self, f: Objective, point: Point, threshold: float, tol: float, max_iter: int
    ) -> Point:
        """Take cheap steps, and let the plain method finish if they do not reach tol."""
        n_iter = 0
        if f.lam > 0:
            point, n_iter = self._descend(f, point, threshold, tol, min(max_iter - 1, MAX_STEPS))
        if n_iter == 0 or not point.gap <= tol:
            point, self.is_stale = f.minimize(point, threshold, tol, max_iter - n_iter), True
            n_iter += point.n_iter
        return point._replace(n_iter=n_iter)

    def _descend(
        self, f: Objective, point: Point, threshold: float, tol: float, max_iter: int
    ) -> tuple[Point, int]:
        """Step until the gap is under tol, or until the method fails. Count the steps."""
        loss, hessian, damping = f.loss, self.hessian, FIRST_DAMPING
        l1, l2, wanted = f.lam * f.alpha, f.lam * (1 - f.alpha), _working_set(f, point, threshold)
        r, h = loss.derivatives(point.eta)
        for n_iter in range(max_iter):
            if self.is_stale or not hessian.extend(wanted):
                wanted = np.union1d(wanted, np.flatnonzero(point.coef)) if n_iter else wanted
                if len(wanted) > hessian.max_columns:
                    return point, n_iter
                hessian.renew(f.damped(r, h, damping), wanted)
            before, target = point, hessian.newton_step(point, r, loss.offset, l1, l2, f.w)
            if target is None:
                return point, n_iter
            promised = loss.mean((r - target.dual) * (target.eta - before.eta)) / 2
            point, length, (r, h) = target, 1.0, loss.derivatives(target.eta)
            left = loss.mean((r - target.dual) ** 2 / np.maximum(hessian.h, h)) / 2  # about the gap
            self.is_stale = left > max(STALE * promised, tol)
            if left > max(DOUBTFUL * promised, tol):
                before = before._replace(objective=f.value(before.coef, before.eta))
                point, length = f.line_search(before, target)
                r, h = loss.derivatives(point.eta)
            damping = next_damping(damping, length)
            if left <= self.aim * tol:
                point = self._with_gap(f, point)
                if point.gap <= tol:
                    return point, n_iter + 1
                wanted = _working_set(f, point, l1)
                self.is_stale = bool(hessian.is_member[wanted].all())  # no column is to blame
        return point, max_iter

    def _with_gap(self, f: Objective, point: Point) -> Point:
        """A correlation that is surely under its bound does not affect the gap, so estimate it."""
        data = self.hessian.X.T, f.spreads, self.hessian.row_weights
        threshold = EXACT_FROM * f.lam * f.alpha
        update_correlations(self.known, *data, point.dual, point.coef, threshold, f.w)
        value = f.value(point.coef, point.eta)
        return f.with_gap(Point(*point[:4], self.known.values.copy(), value))


def _working_set(f: Objective, point: Point, threshold: float) -> Indices:
    """The support, and the columns that are correlated above the threshold.

    After a long step in lam, correlated columns pass together although few of them will enter. So
    only the best are taken, as many as would double a lasso's support.
    """
    found = np.empty(len(f.w), np.intp)
    count, support_size = list_working_set(
        point.coef, point.correlation, threshold, f.w, f.allowed, found
    )
    wanted, room = found[:count], max(support_size, MIN_NEW_COLUMNS)
    if f.alpha * (count - support_size) <= room:
        return wanted
    excess = np.where(point.coef != 0, np.inf, abs(point.correlation) - threshold * f.w)[wanted]
    return wanted[np.argsort(-excess, kind="stable")[: support_size + int(room / f.alpha)]]
