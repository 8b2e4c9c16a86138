"""The group lasso along a path. The step for one group is in kernels/group_descent.py.

Each lam starts from a guess that continues the path so far. Rounds of sweeps over a working set
alternate with a check of all the groups, which gives the duality gap and the next working set.

On large problems the first rounds are rough: they sweep in float32 until the groups' directions
have half the digits that the gap needs, and then fit the groups' lengths alone. The residual and
the gap are always computed in float64.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lassokit.core.reduce import scaled_svd
from lassokit.core.rounding import SUM_ERROR
from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import WORK_PER_CALL
from lassokit.kernels.group_descent import Blocks, descend, subtract_fit
from lassokit.kernels.group_rounds import continue_path, fit_lengths, list_working_set
from lassokit.kernels.group_screening import update_entry_lams
from lassokit.regression.group.newton_refinement import cost_of_step, refine

MIN_LAM_RATIO = 0.5  # a lam below this fraction of the previous one is approached in stages
STAGE_TOL = 1e-3  # a stage is accurate enough once its gap is this fraction of its objective
NEGLIGIBLE = 1e-11  # under this fraction of λmax, the penalty may be lost in the rounding of X'r
MOMENTUM = 0.7  # speeds up correlated groups; a round that overshoots is repeated without it
SWEEPS_PER_ROUND = 80  # at most so many sweeps pass before all the groups are checked again
NEWTON_STEPS = 12  # in the first refinement; a few suffice once the support is right
DISTINCT = 1 + 1e-6  # extrapolating from two lams that are closer would magnify their errors
NEAR = 0.95  # a group whose entry lam is above this fraction of lam may matter at the next lam

MIN_ROUGH_CELLS = 10**5  # with a smaller X, exact rounds take too little time to matter
MIN_ROUGH_COST = 2e4  # and so they do with a working set that is cheaper to sweep than this
ROUGH_ROUNDS = 4  # if so many have not closed the gap, the rest are exact
MIN_ROUGH_MISS = 1e-10  # the square of the smallest relative change that float32 can resolve
FLOAT32_RANGE = 1e10  # sizes within this factor of 1 can be multiplied and summed in float32
VECTOR_WIDTH = 32  # float32 rows are padded to a multiple of this, as loops take so many at a time


class Iterate(NamedTuple):
    """Coefficients θ of the blocks' columns, with what follows from them."""

    theta: Vector
    residual: Vector
    loss: float
    penalty: float  # at lam = 1

    @classmethod
    def of(cls, theta: Vector, residual: Vector, penalty: float) -> "Iterate":
        return cls(theta, residual, float(residual.dot(residual)) / (2 * len(residual)), penalty)

    def objective(self, lam: float) -> float:
        return self.loss + lam * self.penalty


class Answer(NamedTuple):
    lam: float
    iterate: Iterate
    entry_lams: Vector  # for each group, a lam at which this residual would keep it out
    gap: float  # in the units of the objective
    n_iter: int


class Workspace(NamedTuple):
    """The arrays that one path reuses. Those for rough rounds are empty if there will be none."""

    working: Indices
    seed: Indices
    rough: Blocks  # with float32 columns
    fits: Matrix
    rough_fits: Matrix


class BlockDescent:
    """Minimizes ‖y − Xθ‖² / (2N) plus the blocks' penalty. It holds no state between solves."""

    def __init__(self, blocks: Blocks, y: Vector) -> None:
        self.blocks, self.y = blocks, y
        zero = Iterate.of(np.zeros(len(blocks.columns)), y, 0.0)
        sizes = np.append(np.sqrt(blocks.curvature), math.sqrt(2 * zero.loss))
        self.noise = SUM_ERROR * sizes[:-1] * sizes[-1]  # of each correlation
        self.is_large = (
            blocks.columns.size >= MIN_ROUGH_CELLS
            and 1 / FLOAT32_RANGE < sizes.min() <= sizes.max() < FLOAT32_RANGE
        )
        entry_lams = np.zeros(len(blocks.weights))
        no_copy: Any = np.empty((0, 0), np.float32)
        lam_max = update_entry_lams(
            blocks, no_copy, zero.theta, y, y, entry_lams, 0.0, 0.0, 0 * self.noise
        )
        self.at_zero = Answer(lam_max, zero, entry_lams, 0.0, 0)

    def solve_path(
        self, lams: Vector, start: Vector | None, tol: float, max_iter: int
    ) -> Iterator[Answer]:
        """The answer at each of the decreasing lams. ``tol`` is in the units of the objective."""
        history, first, space = [self.at_zero], float(lams[0]), self._workspace()
        if start is not None:
            warm = self._iterate(start)
            if warm.objective(first) < self.at_zero.iterate.objective(first):
                history = [self._with_gap(first, warm, self.at_zero, 0, space)]
        for lam in lams.tolist():
            if lam >= self.at_zero.lam:
                yield self.at_zero
            elif lam <= NEGLIGIBLE * self.at_zero.lam and lam * self._unpenalized.penalty <= tol:
                # No fit has a smaller loss than least squares, so its penalty bounds its error.
                gap = lam * self._unpenalized.penalty
                yield self.at_zero._replace(lam=lam, iterate=self._unpenalized, gap=gap)
            else:
                yield self._solve_in_stages(lam, history, tol, max_iter, space)

    def _solve_in_stages(
        self, lam: float, history: list[Answer], tol: float, max_iter: int, space: Workspace
    ) -> Answer:
        """Continue down to lam, in stages if it is far. ``history`` holds three answers."""
        n_sweeps = 0
        while True:
            stage = MIN_LAM_RATIO * history[-1].lam
            if lam < stage and n_sweeps < max_iter // 2:
                stage_tol = max(STAGE_TOL * history[-1].iterate.objective(stage), tol)
                answer = self._solve(stage, history, stage_tol, n_sweeps, max_iter // 2, space)
            else:
                answer = self._solve(lam, history, tol, n_sweeps, max_iter, space)
            history[:] = [*(old for old in history[-2:] if old.lam > DISTINCT * answer.lam), answer]
            n_sweeps = answer.n_iter
            if answer.lam == lam:
                return answer

    def _solve(
        self,
        lam: float,
        history: list[Answer],
        tol: float,
        n_sweeps: int,
        limit: int,
        space: Workspace,
    ) -> Answer:
        """Sweep at one lam, until the gap is under tol or ``n_sweeps`` reaches ``limit``."""
        iterate, answer = self._extrapolate(lam, history), history[-1]
        miss, momentum, work, steps = math.inf, MOMENTUM, 0.0, NEWTON_STEPS
        rough_rounds = ROUGH_ROUNDS if self.is_large else 0
        while True:
            # Switch to Newton's method once sweeping has cost about as much.
            if work and work >= 3 * cost_of_step(int(np.count_nonzero(iterate.theta))):
                iterate = self._iterate(refine(self.blocks, self.y, iterate.theta, lam, steps))
                # A step may do no more than drop one coefficient, so allow more steps next time.
                steps, work, rough_rounds = min(2 * steps, len(iterate.theta) + NEWTON_STEPS), 0, 0
            # The gap is about the penalty times the fraction by which a group misses its condition.
            miss = 0.7 * min(miss, tol / (lam * iterate.penalty + tol))
            # Entry lams tend to fall with lam, so the strong rule's wider net would only add work.
            n_groups, n_columns = list_working_set(
                self.blocks, iterate.theta, answer.entry_lams, lam, space.working
            )
            working, cost = space.working[:n_groups], (2.0 * len(self.y) + 200) * max(n_columns, 1)
            max_sweeps = min(math.ceil(WORK_PER_CALL / cost), SWEEPS_PER_ROUND, limit - n_sweeps)
            is_rough = rough_rounds > 0 and cost >= MIN_ROUGH_COST and miss >= MIN_ROUGH_MISS
            swept, sweeps = (self._rough_round if is_rough else self._exact_round)(
                lam, iterate, working, miss, max_sweeps, momentum, space
            )
            n_sweeps, work = n_sweeps + sweeps, work + max(sweeps * cost, 1e6)
            rough_rounds -= 1
            is_better = swept.objective(lam) <= iterate.objective(lam) * (1 + 1e-12)
            if is_better or (momentum == 0 and not is_rough):
                iterate = swept
            else:  # it overshot, which exact sweeps without momentum never do
                iterate, rough_rounds = self._iterate(iterate.theta), 0
                momentum = momentum if is_rough else 0.0
            answer = self._with_gap(lam, iterate, answer, n_sweeps, space)
            if answer.gap <= tol or n_sweeps >= limit:
                return answer

    def _exact_round(
        self,
        lam: float,
        start: Iterate,
        working: Indices,
        miss: float,
        max_sweeps: int,
        momentum: float,
        space: Workspace,
    ) -> tuple[Iterate, int]:
        """Sweep until no group misses its condition by more than a fraction ``miss``."""
        theta, residual = start.theta.copy(), start.residual.copy()
        sweeps = descend(
            self.blocks, working, theta, residual, lam, miss, max_sweeps, momentum, space.seed
        )
        return self._iterate(theta), sweeps

    def _rough_round(
        self,
        lam: float,
        start: Iterate,
        working: Indices,
        miss: float,
        max_sweeps: int,
        momentum: float,
        space: Workspace,
    ) -> tuple[Iterate, int]:
        """Like `_exact_round`, but the directions need only come within √miss."""
        N, width = len(self.y), space.rough.columns.shape[1]
        padded: Any = np.zeros(width, np.float32)
        padded[:N] = start.residual * math.sqrt(width / N)
        theta, residual, change_tol = start.theta.copy(), self.y.copy(), math.sqrt(miss)
        sweeps = descend(
            space.rough, working, theta, padded, lam, change_tol, max_sweeps, momentum, space.seed
        )
        scratch = space.seed, space.fits, space.rough_fits
        penalty = fit_lengths(self.blocks, working, theta, residual, lam, miss, *scratch)
        return Iterate.of(theta, residual, penalty), sweeps

    def _extrapolate(self, lam: float, history: list[Answer]) -> Iterate:
        """Extrapolate the parabola through the last three answers, if it lowers the objective."""
        shares = [0.0] * (3 - len(history))
        for old in history:
            others = [other.lam for other in history if other is not old]
            shares.append(math.prod([(lam - at) / (old.lam - at) for at in others], start=1.0))
        thetas, residuals, *_ = zip(*[old.iterate for old in (history[:1] * 2 + history)[-3:]])
        theta, residual = np.empty(len(self.blocks.columns)), np.empty(len(self.y))
        penalty = continue_path(self.blocks, tuple(shares), thetas, residuals, theta, residual)
        guess, last = Iterate.of(theta, residual, penalty), history[-1].iterate
        return guess if guess.objective(lam) < last.objective(lam) else last

    def _with_gap(
        self, lam: float, iterate: Iterate, earlier: Answer, n_iter: int, space: Workspace
    ) -> Answer:
        """The duality gap: any u at which no group would enter bounds the minimum from below.

        The bound is (u'y − u'u / 2) / N. We take for u the residual, shrunk until it is feasible.
        """
        entry_lams = earlier.entry_lams.copy()
        point = iterate.theta, iterate.residual, earlier.iterate.residual
        largest = update_entry_lams(
            self.blocks, space.rough.columns, *point, entry_lams, NEAR * lam, lam, self.noise
        )
        shrink = lam / largest if largest > lam else 1.0
        bound = shrink * (float(iterate.residual.dot(self.y)) / len(self.y) - shrink * iterate.loss)
        return Answer(lam, iterate, entry_lams, max(iterate.objective(lam) - bound, 0.0), n_iter)

    def _iterate(self, theta: Vector) -> Iterate:
        residual = self.y.copy()
        return Iterate.of(theta, residual, subtract_fit(self.blocks, theta, residual))

    def _workspace(self) -> Workspace:
        (p, N), n_groups = self.blocks.columns.shape, len(self.blocks.weights)
        working, width = np.empty(n_groups, np.intp), -(-N // VECTOR_WIDTH) * VECTOR_WIDTH
        p, n_groups = (p, n_groups) if self.is_large else (0, 0)
        columns = np.zeros((p, width), np.float32)
        columns[:, :N] = self.blocks.columns[:p]
        columns *= np.float32(math.sqrt(width / N))  # so that padding keeps the mean squares
        fits, rough_fits = np.empty((n_groups, N)), np.zeros((n_groups, width), np.float32)
        rough = self.blocks._replace(columns=columns)
        return Workspace(working, np.ones(1, np.intp), rough, fits, rough_fits)

    @cached_property
    def _unpenalized(self) -> Iterate:
        X = self.blocks.columns.T
        U, d, W = scaled_svd(X)
        return self._iterate(W @ (self.y @ U / d) * X.any(axis=0))
