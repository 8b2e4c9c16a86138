"""Minimize ‖c − σξ‖² / 2 + Σ w_i |(Qξ)_i|, for a diagonal σ and a Q with orthogonal columns.

Write Qξ = z⁺ − z⁻ with both parts positive. At the minimum there is a u with σ(c − σξ) = Q'u,
|u| ≤ w, z⁺(w − u) = 0 and z⁻(w + u) = 0. An interior-point method puts a small μ in place of those
two zeros, and takes Newton steps while μ falls (Mehrotra, 1992). It usually needs about ten,
even when the problem is badly conditioned.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lassokit.core.types import Matrix, Vector
from lassokit.regression.fused.base_solver import qr_triangle, safe_cholesky

MAX_WEIGHT = 1e6  # the largest weight in a Newton step, relative to the loss's largest curvature
STEP_FRACTION = 0.99  # of the longest feasible step, so that the iterate stays in the interior
SIDES = np.array([[1.0], [-1.0]])  # z⁺ and w − u are in row 0; z⁻ and w + u are in row 1


class Iterate(NamedTuple):
    xi: Vector
    u: Vector
    sign: Vector  # a guess at the sign of each (Qξ)_i at the minimum, 0 included
    complementarity: float  # Σ z⁺(w − u) + z⁻(w + u), which is the gap once the equations hold


def interior_points(
    sigma: Vector, c: Vector, Q: Matrix, w: Vector, max_weight: float = MAX_WEIGHT
) -> Iterator[Iterate]:
    """Yield ever better points, until the caller stops or floating point can do no more."""
    xi, slack = np.zeros(len(c)), np.array([w, w])
    z = min(c @ c / w.sum(), np.linalg.norm(c[sigma > 0] / sigma[sigma > 0])) * w.mean() / slack
    floor = 1e-20 * np.vdot(z, slack)
    while np.vdot(z, slack) > floor:
        # Without a limit, the weight of a heavily penalized row would drown the others in rounding.
        W = 1 / ((z / slack).sum(axis=0) + 1 / (max_weight * sigma.max() ** 2))
        state = (_factor(sigma, Q, W), Q, W, z, slack)
        dual_residual = sigma * (c - sigma * xi) - (slack[1] - slack[0]) / 2 @ Q
        primal_residual = z[0] - z[1] - Q @ xi

        # The predictor aims at μ = 0. Its progress sets the corrector's target.
        _, dz, dslack = _newton(*state, dual_residual, primal_residual, -z * slack)
        length, mu = _longest_step(z, dz, slack, dslack), np.mean(z * slack)
        target = mu * (np.mean((z + length * dz) * (slack + length * dslack)) / mu) ** 3
        dxi, dz, dslack = _newton(
            *state, dual_residual, primal_residual, target - z * slack - dz * dslack
        )
        length = STEP_FRACTION * _longest_step(z, dz, slack, dslack)

        # Of z and its slack one tends to zero, and that is the one that is falling faster.
        stays_positive = (dz / z > dslack / slack) & (z >= z[::-1])
        xi, z, slack = xi + length * dxi, z + length * dz, slack + length * dslack
        sign = (SIDES * stays_positive).sum(axis=0)
        yield Iterate(xi, (slack[1] - slack[0]) / 2, sign, float(np.vdot(z, slack)))


def dual_bound(sigma: Vector, c: Vector, Q: Matrix, w: Vector, xi: Vector, u: Vector) -> float:
    """c'θ − ‖θ‖² / 2, which lies under the minimum whenever σθ = Q'u and |u| ≤ w.

    Q must be orthonormal. Start from the residual. Correct each equation through θ if its σ is
    large, and through u if not, then shrink both until u fits.
    """
    theta = c - sigma * xi
    error = sigma * theta - u @ Q
    strong = abs(error) < sigma**2 * np.linalg.norm(xi)
    theta[strong] -= error[strong] / sigma[strong]
    theta /= np.max(abs(u + Q @ (error * ~strong)) / w, initial=1.0)
    return float(c @ theta - theta @ theta / 2)


def _factor(sigma: Vector, Q: Matrix, W: Vector) -> Matrix:
    """An upper triangle R with R'R = σ² + Q' diag(W) Q."""
    rows = np.sqrt(W)[:, None] * Q
    gram = rows.T @ rows + np.diag(sigma**2)
    R = safe_cholesky(gram, np.sqrt(gram.diagonal()), 1e-6)
    return qr_triangle(np.vstack([rows, np.diag(sigma)])) if R is None else R


def _newton(
    R: Matrix,
    Q: Matrix,
    W: Vector,
    z: Matrix,
    slack: Matrix,
    dual_residual: Vector,
    primal_residual: Vector,
    change: Matrix,
) -> tuple[Vector, Matrix, Matrix]:
    """The steps in ξ, z and slack that cancel both residuals, and add ``change`` to z · slack."""
    from scipy.linalg.lapack import dpotrs

    h = primal_residual + (SIDES * change / slack).sum(axis=0)
    dxi = dpotrs(R, dual_residual + (W * h) @ Q)[0]
    dslack = -SIDES * W * (Q @ dxi - h)
    return dxi, (change - z * dslack) / slack, dslack


def _longest_step(z: Matrix, dz: Matrix, slack: Matrix, dslack: Matrix) -> float:
    """As much of a whole step as keeps both positive."""
    return 1 / max(1.0, np.max(-dz / z), np.max(-dslack / slack))
