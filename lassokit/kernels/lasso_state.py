"""What the coordinate-descent kernels read and write.

They minimize ‖y − Xβ‖² / (2N) + Σ w_j (l1 |β_j| + l2 β_j² / 2). All their memory is here, so that
a solve can go back to Python at any time and resume afterwards.
"""

from typing import NamedTuple

import numpy as np

from lassokit.core.types import Indices, Mask, Matrix, Vector
from lassokit.kernels.compile import inlined, step
from lassokit.kernels.vectors import Four, four_dots, next_four

# The factor of a support of this size takes 34 MB. A larger one is left to sweeps alone.
MAX_FACTOR_SIZE = 2048
MAX_RECORDED = 100_000  # nonzero coefficients per call, which bounds the memory of a wide path


class Data(NamedTuple):
    """The problem, which the kernels only read."""

    columns: Matrix  # X', so that columns[j] is contiguous
    y: Vector
    curvature: Vector  # x_j'x_j / N
    weights: Vector  # w_j, above 0 unless ``positive``
    triangular: bool = False  # whether column j is zero below row j
    positive: bool = False  # whether every β_j must be 0 or more
    smallest_stage: float = 0.0  # a lam under this is lost in rounding, and is never a stage
    gram: Matrix = np.empty((0, 0))  # X'X / N, if it is at hand
    rounded: Matrix = np.empty((0, 0), np.int16)  # the columns in 16 bits, if screening needs them


@inlined
def column(data: Data, j: int) -> Vector:
    """Column j, without the zeros at the bottom of a triangular X."""
    return data.columns[j][: j + 1 if data.triangular else len(data.y)]


@step
def dots_with_columns(X: Matrix, triangular: bool, x: Vector, columns: Indices, first: int) -> Four:
    """The products of x with the `next_four` of the listed columns, each stored as X[j]."""
    a, b, c, d = next_four(first, len(columns))
    a, b, c, d = columns[a], columns[b], columns[c], columns[d]
    length = max(a, b, c, d) + 1 if triangular else len(x)
    return four_dots(x[:length], X[a], X[b], X[c], X[d])


class State(NamedTuple):
    """The current iterate."""

    coef: Vector
    residual: Vector  # y − Xβ
    screened_residual: Vector  # the residual at the last screening
    correlation: Vector  # x_j'r / N at that time; outside the working set, a bound on its size
    working: Indices  # the working set, followed by unused space
    chosen: Indices  # space for a list of columns, such as those that the next sweep visits
    rounded_residual: Vector  # in 16 bits
    seed: Indices  # one number: the state of the random generator


class Factor(NamedTuple):
    """The Cholesky factor of X_S'X_S / N + l2 diag(w_S) for a support S."""

    members: Indices  # S, in the factor's order, followed by unused space
    is_member: Mask
    gram: Vector
    L: Vector
    sizes: Indices  # how many rows of gram, and how many of L, are filled in
    l2: Vector  # one number: the l2 for which L holds
    scratch: Matrix


class Record(NamedTuple):
    """The results at each lam, and space for the nonzero coefficients that one call finds."""

    objectives: Vector
    gaps: Vector
    n_iter: Indices
    rows: Indices  # for each nonzero coefficient, the position of its lam
    columns: Indices
    values: Vector


def new_record(n_lams: int, n_features: int) -> Record:
    capacity = n_features + min(n_lams * n_features, MAX_RECORDED)
    return Record(
        objectives=np.empty(n_lams),
        gaps=np.empty(n_lams),
        n_iter=np.zeros(n_lams, np.intp),
        rows=np.empty(capacity, np.intp),
        columns=np.empty(capacity, np.intp),
        values=np.empty(capacity),
    )


def new_state(data: Data, correlation: Vector, coef: Vector) -> State:
    """Start at coef, given the correlations X'y / N."""
    return State(
        coef=coef,
        residual=data.y.copy(),
        screened_residual=data.y.copy(),
        correlation=correlation.copy(),
        working=np.empty(len(coef), np.intp),
        chosen=np.empty(len(coef), np.intp),
        rounded_residual=np.empty(len(data.y), np.int16),
        seed=np.ones(1, np.intp),
    )


def new_factor(n_features: int) -> Factor:
    """The factor of an empty support."""
    capacity = min(n_features, MAX_FACTOR_SIZE)
    triangle = capacity * (capacity + 1) // 2
    return Factor(
        members=np.empty(capacity, np.intp),
        is_member=np.zeros(n_features, bool),
        gram=np.empty(triangle),
        L=np.empty(triangle),
        sizes=np.zeros(2, np.intp),
        l2=np.zeros(1),
        scratch=np.empty((4, capacity)),
    )
