"""Smaller least-squares problems with the same answer."""

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from lassokit.core.sparse import ShiftedSparse
from lassokit.core.threads import one_blas_thread
from lassokit.core.types import Indices, Mask, Matrix, Vector

EPSILON = float(np.finfo(float).eps)
MIN_ROWS_TO_COMPRESS = 200  # with fewer rows, sweeps are too cheap to repay the factorization
# Columns of length 1 are collinear if they come this close to it. Rounding alone leaves 1e-14.
COLLINEAR = 1e-13
# With a smaller eigenvalue, the Gram matrix of such columns keeps under 11 digits of the loss.
MIN_EIGENVALUE = 1e-5


def thin_svd(X: Matrix) -> tuple[Matrix, Vector, Matrix]:
    """U, d and V with X = U diag(d) V', without the singular values that are only rounding."""
    U, d, Vt = np.linalg.svd(X, full_matrices=False)
    rank = np.count_nonzero(d > 4 * EPSILON * max(X.shape) * d.max(initial=0.0))
    return U[:, :rank], d[:rank], Vt[:rank].T


def scaled_svd(X: Matrix) -> tuple[Matrix, Vector, Matrix]:
    """U, d and W with XW = U diag(d), where U is an orthonormal basis of all that X spans.

    It is the SVD of the columns scaled to length 1, so a long column cannot hide a short one.
    """
    norms = nonzero_column_norms(X)
    U, d, Vt = np.linalg.svd(X / norms, full_matrices=False)
    rank = np.count_nonzero(d > min(4 * EPSILON * max(X.shape), COLLINEAR) * d.max(initial=0.0))
    return U[:, :rank], d[:rank], Vt[:rank].T / norms[:, None]


def dense_columns(X: Matrix, columns: Indices) -> Matrix:
    """X[:, columns] as an array, for a dense or a sparse X."""
    return X[:, columns].toarray() if isinstance(X, ShiftedSparse) else X[:, columns]


def column_norms(X: Matrix) -> Vector:
    """Each column's length."""
    return np.sqrt(np.einsum("ij,ij->j", X, X))


def nonzero_column_norms(X: Matrix) -> Vector:
    """Each column's length, or 1 for a column of zeros, so that X can be divided by them."""
    norms = column_norms(X)
    return np.where(norms > 0, norms, 1.0)


def joint_gram(X: Matrix, y: Vector) -> Matrix:
    """The Gram matrix of [X y], without copying X."""
    p = X.shape[1]
    gram = np.empty((p + 1, p + 1))
    if isinstance(X, ShiftedSparse):
        gram[:p, :p] = X.gram()
    else:
        np.matmul(X.T, X, out=gram[:p, :p])
    gram[p, :p] = gram[:p, p] = y @ X
    gram[p, p] = y @ y
    return gram


class Rows(NamedTuple):
    """A least-squares problem."""

    X: Matrix
    y: Vector
    triangular: bool = False  # whether X is upper triangular
    gram: Matrix = np.empty((0, 0))  # that of [X y], over N, if it was computed on the way


def fewer_rows(X: Matrix, y: Vector) -> tuple[Matrix, Vector, bool]:
    """Replace a tall problem by one of p + 1 rows with the same mean loss at every β.

    The flag says whether the new X is upper triangular.
    """
    return made_accurate(rows_from_gram(X, y), X, y)[:3]


def rows_from_gram(X: Matrix, y: Vector) -> Rows:
    """`fewer_rows` the fast way, for a caller who knows that β stays moderate.

    The loss depends on the data only through the Gram matrix of [X y], and a Cholesky factor of
    that matrix has the same Gram matrix. Rounding changes the loss by up to about
    ε (Σ ‖x_j‖ |β_j|)² / N, which matters when nearly collinear columns have large coefficients.
    """
    n_samples, p = X.shape
    if n_samples < max(2 * p, MIN_ROWS_TO_COMPRESS):
        return Rows(X, y)
    gram = joint_gram(X, y)
    gram *= 1 / n_samples
    zero = np.flatnonzero(gram.diagonal() <= 0)
    gram[zero, zero] = 1.0  # so that a column of zeros does not stop the factorization
    small, triangular = _square_root(gram)
    small[:, zero] = 0.0
    small *= np.sqrt(p + 1)
    return Rows(small[:, :p], small[:, p].copy(), triangular, gram)


def made_accurate(rows: Rows, X: Matrix, y: Vector) -> Rows:
    """Keep the rows from the Gram matrix if X is well conditioned, and otherwise use QR."""
    n_samples, p = X.shape
    if len(rows.y) == n_samples or (rows.triangular and _is_well_conditioned(rows.X[:p])):
        return rows
    small = np.asfortranarray(np.linalg.qr(np.column_stack([X, y]), mode="r"))
    small *= np.sqrt((p + 1) / n_samples)
    return Rows(small[:, :p], small[:, p].copy(), True, rows.gram)


def _is_well_conditioned(triangle: Matrix) -> bool:
    """Judge by LAPACK's estimate of the smallest eigenvalue, leaving out columns of zeros."""
    from scipy.linalg.lapack import dpocon

    scaled = triangle / nonzero_column_norms(triangle)
    zero = np.flatnonzero(scaled.diagonal() == 0)
    scaled[zero, zero] = 1.0
    return bool(dpocon(scaled, 1.0)[0] > MIN_EIGENVALUE)


def _square_root(gram: Matrix) -> tuple[Matrix, bool]:
    """R with R'R = gram, and whether it is upper triangular, as it is unless gram is singular."""
    from scipy.linalg.lapack import dpotrf

    # NumPy's cholesky takes twice as long, with its copies. LAPACK runs small ones on one thread.
    with one_blas_thread() if len(gram) > 128 else nullcontext():
        factor, failed = dpotrf(gram.T)
    return (_pivoted_cholesky(gram).T, False) if failed else (factor, True)


def _pivoted_cholesky(gram: Matrix) -> Matrix:
    """L with LL' = gram, also when columns are collinear. L is triangular up to row order."""
    from scipy.linalg.lapack import dpstrf

    norms = np.sqrt(gram.diagonal())
    scales = 1 / np.where(norms > 0, norms, 1.0)
    lower = np.tril(gram * scales * scales[:, None])
    with one_blas_thread():
        factor, order, rank, _ = dpstrf(lower.T, tol=EPSILON, overwrite_a=True)
    factor[rank:] = 0.0
    return factor.T[np.argsort(order)] * norms[:, None]


class PenalizedPart:
    """The problem that is left when the unpenalized columns are regressed out.

    This is what centring does for the intercept. Whatever the penalized coefficients are, the
    free ones are a least-squares fit to the remainder, so we project them away, solve for the
    rest, and `restore` them afterwards. The free columns stay in ``X``, as zeros.
    """

    def __init__(self, X: Matrix, y: Vector, free: Mask) -> None:
        self.X, self.y, self.free = X, y, np.flatnonzero(free)
        self.rank = 0
        if len(self.free) == 0:
            return
        columns = dense_columns(X, self.free)
        self._norms = column_norms(columns)
        U, d, W = scaled_svd(columns)
        self.rank, along_y = len(d), U.T @ y
        self.y = y - U @ along_y
        if isinstance(X, ShiftedSparse):
            along_X = (X.S.T @ U - X.M @ (X.Q.T @ U)).T
            self.X = X.projected_off(U, free, COLLINEAR)
        else:
            along_X = U.T @ X
            self.X = np.subtract(X, U @ along_X, order="F")
            self.X[:, free | (column_norms(self.X) <= COLLINEAR * column_norms(X))] = 0.0
        if np.linalg.norm(self.y) <= 1e-14 * np.linalg.norm(y):
            self.y[:] = 0.0
        inverse = W / d
        self._slopes, self._offsets = inverse @ along_X, inverse @ along_y

    def restore(self, coefs: Matrix) -> Matrix:
        """Fill in the free coefficients, in place, in rows that hold zeros for them."""
        if len(self.free):
            coefs[:, self.free] = self._offsets - coefs @ self._slopes.T
        return coefs

    def rounding_of_loss(self, free_coefs: Matrix) -> Vector:
        """How far the mean loss of each restored row may be from that of the smaller problem.

        It is tiny unless the free columns are nearly collinear, and large coefficients cancel.
        """
        error = EPSILON * (abs(free_coefs) @ self._norms)
        return error * (np.linalg.norm(self.y) + error) / len(self.y)
