"""The degrees of freedom of the corrected elastic net."""

import numpy as np

from lassokit.core.reduce import column_norms, thin_svd
from lassokit.core.types import Matrix, Vector


def corrected_df(X: Matrix, weights: Vector, coefs: Matrix, l2s: Vector) -> Vector:
    """The trace of the derivative of ŷ by y, for each row of coefficients.

    The plain elastic net's Σ d² / (d² + l2) splits into one share per active column, and the
    correction multiplies each share by that column's factor. For standardized columns with equal
    weights, every factor is 1 + l2.
    """
    df, is_penalized = [], X.any(axis=0)  # unpenalized columns are zeros in X
    for coef, l2 in zip(coefs, l2s):
        is_active = is_penalized & (coef != 0)
        active = X[:, is_active] / np.sqrt(weights[is_active] * len(X))
        _, d, V = thin_svd(active)
        shares = V**2 @ (d**2 / (d**2 + l2))
        df.append(shares @ (1 + l2 / column_norms(active) ** 2))
    return np.array(df)
