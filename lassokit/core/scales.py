"""Linear algebra for columns of very different sizes, such as a timestamp beside a ratio.

The usual SVD is accurate relative to the largest column, so it takes a much smaller one for
rounding error. Here each column is judged against its own length.
"""

import numpy as np

from lassokit.core.reduce import EPSILON, column_norms, nonzero_column_norms
from lassokit.core.types import Indices, Matrix, Vector

MAX_SPREAD = 100.0  # columns within this factor of each other cost the usual methods two digits


def is_graded(norms: Vector) -> bool:
    """Whether these lengths, zeros aside, differ by too much for the usual methods."""
    return bool(norms.max(initial=0.0) > MAX_SPREAD * norms.min(where=norms > 0, initial=np.inf))


def size_classes(norms: Vector) -> Indices:
    """Whole numbers that grow with the lengths, one per decade. All are 0 unless `is_graded`."""
    if not is_graded(norms):
        return np.zeros(len(norms), np.intp)
    return np.log10(np.maximum(norms, 1e-300)).round().astype(np.intp)


def capped_sum(values: Vector, sizes: Vector) -> float:
    """Σ values, with none counted as far larger than the smallest of the sizes that is not 0.

    An allowance for rounding that all the columns share must not cover a small one's whole signal.
    """
    return float(np.minimum(values, MAX_SPREAD * sizes.min(where=sizes > 0, initial=np.inf)).sum())


def rank_tolerance(X: Matrix) -> float:
    """The fraction of a column's length that a factorization of X may lose to rounding."""
    return min(4 * EPSILON * max(X.shape), 1e-13)


def column_rank(X: Matrix) -> int:
    """The rank, whatever the columns' units."""
    d = np.linalg.svd(X / nonzero_column_norms(X), compute_uv=False)
    return int(np.count_nonzero(d > rank_tolerance(X) * d.max(initial=0.0)))


def graded_svd(X: Matrix) -> tuple[Matrix, Vector, Matrix]:
    """Like `thin_svd`, but the small singular values are as accurate as the large ones.

    Pivoting sorts the scales, and the QR iteration on the sorted triangle keeps them apart.
    """
    if not is_graded(column_norms(X)):
        U, d, Vt = np.linalg.svd(X, full_matrices=False)
        rank = int(np.count_nonzero(d > rank_tolerance(X) * d.max(initial=0.0)))
        return U[:, :rank], d[:rank], Vt[:rank].T
    from scipy.linalg import svd

    Q, R, order = graded_qr(X)
    V, d, Wt = svd(R.T, full_matrices=False, check_finite=False, lapack_driver="gesvd")
    rank = column_rank(R) if len(R) > 1 else len(R)
    return Q @ Wt[:rank].T, d[:rank], V[np.argsort(order), :rank]


def graded_qr(X: Matrix) -> tuple[Matrix, Matrix, Indices]:
    """Q, R and an order with X[:, order] = QR. R has a falling diagonal, with no zero on it.

    What is left of a huge column beside its duplicate is rounding error, yet it may be longer than
    an honest small column. Such remainders become zero, and the rest is factored again.
    """
    from scipy.linalg import qr

    noise = rank_tolerance(X) * column_norms(X)
    Q, R, order = qr(X, mode="economic", pivoting=True, check_finite=False)
    while True:
        remainders = np.sqrt(np.cumsum(R[::-1] ** 2, axis=0))[::-1]
        R[remainders <= noise[order]] = 0.0
        k = len(R) if R.diagonal().all() else int(np.argmin(R.diagonal() != 0))
        if not R[k:].any():
            return Q[:, :k], R[:k], order
        rotation, R[k:, k:], again = qr(R[k:, k:], pivoting=True, check_finite=False)
        Q[:, k:], R[:k, k:], order[k:] = Q[:, k:] @ rotation, R[:k, k:][:, again], order[k:][again]


def null_basis(X: Matrix) -> Matrix:
    """Columns that span the z with Xz = 0. Each has a 1 in a row of its own."""
    from scipy.linalg import solve_triangular

    if not X.any():
        return np.eye(X.shape[1])
    _, R, order = graded_qr(X)
    pivots = -solve_triangular(R[:, : len(R)], R[:, len(R) :], check_finite=False)
    return np.vstack([pivots, np.eye(X.shape[1] - len(R))])[np.argsort(order)]


def least_squares_loss(A: Matrix, b: Vector) -> float:
    """The minimum of ‖b − Aβ‖² / 2. No penalized objective can go below it."""
    U = graded_svd(A / nonzero_column_norms(A))[0]
    return float(np.sum((b - U @ (b @ U)) ** 2)) / 2
