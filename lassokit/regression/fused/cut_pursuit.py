"""Minimize ‖b − Aβ‖² / 2 + Σ capacity_e |β_i − β_j| over a graph's edges e = (i, j), exactly.

Node 0 is the ground, held at 0, so an edge to it is an ℓ1 penalty. At the minimum, the correlation
a_i'r at each node is the net flow out of it. No edge carries more than its capacity, and an edge
between unequal values carries exactly its capacity, from the higher to the lower. Two steps
alternate, as in cut pursuit (Landrieu and Obozinski, 2017):

1. Treat each fused group as one variable, and solve for the groups' levels.
2. Look for such a flow inside each group. Where there is none, split the group at a minimum cut.

Each round lowers the objective and there are finitely many patterns, so the method ends. The flow
is the dual variable, and gives the gap.
"""

from typing import NamedTuple

import numpy as np

from lassokit.core.reduce import EPSILON, column_norms
from lassokit.core.rounding import SUM_ERROR
from lassokit.core.scales import capped_sum, is_graded, size_classes
from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.cholesky import solve_factored
from lassokit.kernels.graph_cuts import (
    excess_after,
    find_pieces,
    move_along_cut,
    number_groups,
    reverse_flow_problem,
    send_to_ground,
)
from lassokit.kernels.graph_flow import push_relabel
from lassokit.kernels.graph_fusion import minimize_levels, pack_triangle
from lassokit.regression.fused.base_solver import (
    FreePart,
    components,
    largest_of_each,
    qr_triangle,
    safe_cholesky,
    sum_by_group,
    sum_columns_by_group,
)

DAMPING = 1e-12  # keeps Newton's step finite when the groups' columns are dependent
MAX_HALVINGS = 30  # of the capacities, on the way to a starting point: nine decades
MAX_ROUNDS_WITHOUT_SPLIT = 3  # such rounds only remove rounding errors, so a few are enough


class Levels(NamedTuple):
    """The state once the groups are at their best levels."""

    group: Indices
    residual: Vector
    correlation: Vector  # a_i'r at each node
    rounding: float  # the most that rounding may have added to a sum of correlations


class Cut(NamedTuple):
    """The best attempt to route the flow, and the pieces of groups where it failed."""

    flow: Vector
    piece: Indices  # each node's piece
    direction: Vector  # 1 where a node's piece should rise, −1 where it should fall, else 0
    gain: Vector  # for each piece, how fast that move lowers the objective


class CutPursuit:
    """A loss and a graph. Column j of A belongs to node j + 1."""

    def __init__(self, A: Matrix, b: Vector, edges: Indices) -> None:
        self.n = A.shape[1] + 1
        # A part of the graph that is not connected to the ground has an unpenalized level. Regress
        # that out, and pin its largest column to the ground by an edge of unlimited capacity.
        self.component = components(edges, self.n)
        self.part = FreePart.of_groups(A, b, self.component[1:])
        norms = np.append(0.0, column_norms(A))
        self.graded = is_graded(norms)
        self.pinned = np.append(0, largest_of_each(self.component, size_classes(norms))[1:])
        self.edges = np.concatenate([edges, np.outer(self.pinned[1:], [1, 0])])
        self.columns, self.b = np.zeros((self.n, len(b))), self.part.b
        self.columns[1:] = self.part.A.T
        if self.graded:  # a pinned column is never used, and its rounding errors are large
            self.columns[self.pinned] = 0.0
        self.norms = column_norms(self.columns.T)
        self.total_norm = capped_sum(self.norms, norms)
        self.unlimited = 2 * self.norms.sum() * np.linalg.norm(self.b) or 1.0  # more than any flow
        ends = self.edges.ravel()
        self._adjacency = (
            np.append(0, np.bincount(ends, minlength=self.n).cumsum()),
            np.argsort(ends, kind="stable"),
            ends,
        )

    def minimize(
        self, capacity: Vector, start: Vector | None, tol: float, max_iter: int
    ) -> tuple[Vector, float, int]:
        """The coefficients, a lower bound on the minimum, and the number of rounds."""
        capacity = self._with_pin_capacities(capacity)
        beta = self._first_point(capacity, start)
        sign = np.sign(self._differences(beta))
        bound, n_iter, rounds_without_split, loss = 0.0, 0, 0, np.inf
        while True:
            n_iter += 1
            levels = self._solve_levels(capacity, sign, beta)
            cut = self._route(capacity, sign, levels)
            # With no split, a round only refines.
            rounds_without_split = 0 if cut.gain.any() else rounds_without_split + 1
            previous, loss = loss, float(levels.residual @ levels.residual) / 2
            last = n_iter == max_iter or rounds_without_split == MAX_ROUNDS_WITHOUT_SPLIT
            # Otherwise the gap is still wide.
            if last or rounds_without_split or abs(previous - loss) <= tol:
                bound = max(bound, self._dual(capacity, cut.flow, levels, beta))
                if last or self._objective(capacity, beta) - bound <= tol:
                    free = np.append(0.0, self.part.levels(beta[1:]))
                    return (beta + free[self.component])[1:], bound, n_iter
            self._split(cut, sign, beta)

    def continuation_start(self, capacity: Vector, tol: float) -> Vector | None:
        """A start for a wide A: solve with large capacities, then halve them. Groups stay few."""
        start, max_correlation = None, abs(self.columns @ self.b).max()
        max_capacity = capacity.max(initial=0.0)
        halvings = (
            np.log2(max_correlation) - np.log2(max_capacity)
            if max_correlation > max_capacity > 0
            else 0
        )
        for k in range(min(int(halvings), MAX_HALVINGS), 0, -1):
            start = self.minimize(capacity * 2.0**k, start, tol, max_iter=3)[0]
        return start

    def lam_max(self, unit: Vector, fixed: Vector) -> float:
        """The smallest lam at which capacities lam · unit + fixed fuse all edges with unit > 0."""
        fused = np.where(unit > 0, self.unlimited, fixed)
        beta = self._with_free_levels_at_zero(self.minimize(fused, None, 0.0, 10_000)[0])
        sign = np.sign(self._differences(beta))
        levels = self._solve_levels(self._with_pin_capacities(fused), sign, beta)
        lam, m = 0.0, len(unit)
        while True:  # raise lam until no piece that was found gains by moving, then cut again
            cut = self._route(self._with_pin_capacities(lam * unit + fixed), sign, levels)
            pieces = cut.piece[self.edges[:m]]
            crossing = unit * (pieces[:, 0] != pieces[:, 1])
            cut_capacity = np.bincount(pieces.ravel(), crossing.repeat(2), len(cut.gain))
            increase = np.max(
                cut.gain[cut_capacity > 0] / cut_capacity[cut_capacity > 0], initial=0.0
            )
            if increase <= 1e-12 * lam:
                return lam
            lam += float(increase)

    def _solve_levels(self, capacity: Vector, sign: Vector, beta: Vector) -> Levels:
        """Step 1, which changes sign and beta in place."""
        group = np.empty(self.n, np.intp)
        number_groups(self.edges.ravel(), sign == 0, group)
        L = self._factor(group)
        correlation = self.columns @ (self.b - beta @ self.columns)
        negative_gradient = sum_by_group(
            group, excess_after(self.edges, capacity * sign, correlation)
        )
        while not minimize_levels(L, negative_gradient, self.edges, sign, group, beta):
            pass  # Python handles Ctrl-C between the calls

        # Large coefficients cannot hold the last digits of the levels, but the residual can.
        residual = self.b - beta @ self.columns
        rounding = 4 * EPSILON * self.total_norm * float(residual @ residual) ** 0.5
        correlation = self.columns @ residual
        step = sum_by_group(group, excess_after(self.edges, capacity * sign, correlation))
        step[0] = 0.0
        solve_factored(L, step[1:])
        residual -= step[group] @ self.columns
        correlation = self.columns @ residual
        if self.graded:
            correlation = self._balanced(correlation, capacity * sign, group)
        return Levels(group, residual, correlation, rounding)

    def _balanced(self, correlation: Vector, flow: Vector, group: Indices) -> Vector:
        """Give each group's largest column the correlation that balances the group's flows.

        It has that correlation on paper. But the computed one's rounding error may be larger than
        all that the edges can carry. No correlation is changed by more than such an error.
        """
        largest = largest_of_each(group, self.norms)[1:]
        others = correlation.copy()
        others[largest] = 0.0
        wanted = -sum_by_group(group, excess_after(self.edges, flow, others))[1:]
        error = SUM_ERROR * sum_by_group(group, self.norms)[1:] * np.linalg.norm(self.b)
        others[largest] = wanted.clip(correlation[largest] - error, correlation[largest] + error)
        return others

    def _factor(self, group: Indices) -> Vector:
        """The Cholesky factor of the Hessian for the groups' levels."""
        B = sum_columns_by_group(self.columns, group)
        L = np.empty(len(B) * (len(B) + 1) // 2)
        if len(B):
            sizes = sum_by_group(group, self.norms)[1:]
            sizes[sizes == 0] = self.norms.max() or 1.0
            R = safe_cholesky(B @ B.T, sizes, 1e-5) if len(B) <= len(self.b) else None
            if R is None:
                R = qr_triangle(np.vstack([B.T, np.diag(DAMPING * sizes)]))
            pack_triangle(np.ascontiguousarray(R.T), L)
        return L

    def _route(self, capacity: Vector, sign: Vector, levels: Levels) -> Cut:
        """Step 2: a maximum flow on the fused edges. The ground takes or gives any amount."""
        flow = capacity * sign
        excess = excess_after(self.edges, flow, levels.correlation)
        needed = 2 * abs(excess).sum() + levels.rounding  # more would lose precision
        room = (np.minimum(capacity, needed) * (sign == 0)).repeat(2)
        height, piece = np.empty((2, self.n), np.intp)
        unrouted, direction = np.zeros((2, self.n))
        excess[0] = -np.inf
        while not push_relabel(*self._adjacency, room, excess, height):
            pass
        reverse_flow_problem(height, levels.group, room, excess, unrouted, direction)
        while not push_relabel(*self._adjacency, room, excess, height):
            pass
        falling = (height == self.n) & (levels.group == 0) & (direction == 0)
        direction[falling], unrouted[falling] = -1.0, excess[falling]
        gain = find_pieces(self.edges, sign, unrouted, levels.rounding, direction, piece)
        return Cut(flow + (room[::2] - room[1::2]) / 2, piece, direction, gain)

    def _split(self, cut: Cut, sign: Vector, beta: Vector) -> None:
        """Open the cut, in place, by a step that lowers the objective."""
        gain, direction = cut.gain, cut.direction
        # A solution needs no more groups than A has rows, so split off only the pieces with the
        # largest gains.
        if self.n > len(self.b):
            scaled_gain = gain / np.sqrt(np.bincount(cut.piece))
            gain[np.argsort(-scaled_gain)[len(self.b) // 4 + 8 :]] = 0.0
            direction *= gain[cut.piece] > 0
        effect = direction @ self.columns
        curvature = float(effect @ effect)
        length = float(gain.sum()) / curvature if curvature else np.inf
        move_along_cut(self.edges, direction, length, sign, beta)

    def _dual(self, capacity: Vector, flow: Vector, levels: Levels, beta: Vector) -> float:
        """The bound b'θ − ‖θ‖² / 2, which holds for any θ whose correlations the edges can carry.

        Send the unrouted excess along the edges of largest capacity, then shrink the residual until
        the flow fits. An overflow within the rounding error of the correlations cannot be told from
        none. It is multiplied by the current differences and subtracted from the bound instead, or
        else a tiny lam could never be certified.
        """
        order = np.argsort(-capacity, kind="stable")
        send_to_ground(self.edges, order, excess_after(self.edges, flow, levels.correlation), flow)
        shrink = 1 / np.max(abs(flow) / (capacity + levels.rounding), initial=1.0)
        theta, overflow = shrink * levels.residual, np.maximum(shrink * abs(flow) - capacity, 0.0)
        return float(self.b @ theta - theta @ theta / 2 - overflow @ abs(self._differences(beta)))

    def _first_point(self, capacity: Vector, start: Vector | None) -> Vector:
        """The given start if it is better than zero."""
        zero = np.zeros(self.n)
        if start is None:
            return zero
        beta = self._with_free_levels_at_zero(start)
        with np.errstate(over="ignore", invalid="ignore"):
            better = self._objective(capacity, beta) < self._objective(capacity, zero)
        return beta if better else zero

    def _with_free_levels_at_zero(self, coef: Vector) -> Vector:
        beta = np.append(0.0, coef)
        return beta - beta[self.pinned][self.component]

    def _with_pin_capacities(self, capacity: Vector) -> Vector:
        padded = np.full(len(self.edges), self.unlimited)
        padded[: len(capacity)] = np.minimum(capacity, self.unlimited)
        return padded

    def _objective(self, capacity: Vector, beta: Vector) -> float:
        residual = self.b - beta @ self.columns
        return float(residual @ residual / 2 + capacity @ abs(self._differences(beta)))

    def _differences(self, beta: Vector) -> Vector:
        return beta[self.edges[:, 0]] - beta[self.edges[:, 1]]
