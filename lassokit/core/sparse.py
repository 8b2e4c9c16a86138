"""A sparse X that is centred and scaled without ever being made dense."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lassokit.core.types import Indices, Mask, Matrix, Vector
from lassokit.kernels.standardize import standardize_sparse_columns, sum_squares_by_column

MAX_DENSE = 10**7  # numbers, or 80 MB: the most that a solver makes dense at one time
MIN_REMAINDER = 1e-3  # of a column's x'x: with less, S − QM' cancels three digits of it


@dataclass(frozen=True, eq=False)
class ShiftedSparse:
    """The matrix S − Q M', where S is sparse by columns and Q has only a few columns.

    Centring would fill in all the zeros, so we keep it apart: Q is a constant column of norm 1,
    and M is √N times the means. Projecting out unpenalized columns adds to Q in the same way.
    """

    S: Any  # a scipy.sparse.csc_array
    Q: Matrix
    M: Matrix

    __array_ufunc__ = None  # so that `vector @ self` comes to __rmatmul__

    @property
    def shape(self) -> tuple[int, int]:
        return self.S.shape

    def __matmul__(self, coef: Vector) -> Vector:
        return self.S @ coef - self.Q @ (self.M.T @ coef)

    def __rmatmul__(self, residual: Vector) -> Vector:
        products = self.S.T @ residual
        products -= self.M @ (residual @ self.Q)
        return products

    def __getitem__(self, key: tuple[slice, Indices]) -> "ShiftedSparse":
        """X[:, columns], packed together in memory."""
        return ShiftedSparse(self.S[:, key[1]], self.Q, self.M[key[1]])

    def toarray(self) -> Matrix:
        """The dense matrix. Call it on a few columns only."""
        return self.S.toarray() - self.Q @ self.M.T

    def gram(self) -> Matrix:
        """X'X, when the columns are orthogonal to Q."""
        return (self.S.T @ self.S).toarray() - self.M @ self.M.T

    def times_rows(self, factors: Vector) -> "ShiftedSparse":
        S = self.S
        scaled = type(S)((S.data * factors[S.indices], S.indices, S.indptr), shape=S.shape)
        return ShiftedSparse(scaled, self.Q * factors[:, None], self.M)

    def projected_off(self, U: Matrix, spanned: Mask, collinear: float) -> "ShiftedSparse":
        """Remove from each column its part along U, a basis of the columns in ``spanned``.

        Where next to nothing is left, S − QM' would lose its digits in every product. Such a
        column is stored in full, or as zeros if what is left is under ``collinear`` times its norm.
        """
        from scipy.sparse import csc_array, hstack

        along_U = self.S.T @ U - self.M @ (self.Q.T @ U)
        X = ShiftedSparse(self.S, np.hstack([self.Q, U]), np.hstack([self.M, along_U]))
        before = self.squared_norms()
        lost = np.flatnonzero(spanned | (X.squared_norms() < MIN_REMAINDER * before))
        pieces, order = [self.S], np.arange(self.shape[1])
        for some in np.array_split(lost, 1 + len(lost) * len(U) // 10**6):  # to bound the memory
            rest = X[:, some].toarray()
            rest -= X.Q @ (X.Q.T @ rest)
            rest[:, spanned[some] | ((rest**2).sum(axis=0) <= collinear**2 * before[some])] = 0.0
            pieces.append(csc_array(rest))
        order[lost], X.M[lost] = self.shape[1] + np.arange(len(lost)), 0.0
        return ShiftedSparse(hstack(pieces, format="csc")[:, order], X.Q, X.M)

    def squared_norms(self) -> Vector:
        """Each column's x'x, when the columns are orthogonal to Q. Mere rounding counts as 0."""
        whole = np.empty(self.shape[1])
        sum_squares_by_column(self.S.indptr.astype(np.intp), self.S.data, whole)
        squares = whole - np.einsum("jk,jk->j", self.M, self.M)
        squares[squares <= 1e-13 * whole] = 0.0
        return squares


def standardized_sparse(
    X: Any, weights: Vector, centre: bool, rescale: bool
) -> tuple[ShiftedSparse, Vector, Vector]:
    """Standardize a checked copy of X in place. Return it, with the means and the spreads."""
    N, p = X.shape
    means, spreads, shifts = np.empty(p), np.empty(p), np.empty(p)
    starts = X.indptr.astype(np.intp)
    standardize_sparse_columns(
        starts, X.indices, X.data, weights, centre, rescale, means, spreads, shifts
    )
    shifts *= np.sqrt(N)
    Q = np.full((N, 1), centre / np.sqrt(N))
    return ShiftedSparse(X, Q, shifts[:, None]), means, spreads
