"""Two methods for a penalty that is not separable: its proximal operator, and ADMM."""

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.docstrings import parameters_from
from lassokit.core.shared_options import TEXTBOOK
from lassokit.core.types import ArrayLike
from lassokit.prox import fused_prox
from lassokit.regression.fused.generalized import as_penalty_matrix
from lassokit.textbook.gradient import ista, proximal_gradient, safe_step
from lassokit.textbook.trace import Trace, checked_data, soft

MAX_COLUMNS = 5000  # ADMM inverts a p × p matrix


@parameters_from(ista, proximal_gradient)
def fused_proximal_gradient(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    lam_l1: float = 0.0,
    *,
    accelerate: bool = False,
    step: float | None = None,
    init: ArrayLike = None,
    tol: float = 1e-4,
    max_iter: int = 10_000,
) -> Trace:
    """Minimize ‖y − Xβ‖² / (2N) + lam Σ |β_j − β_(j+1)| + lam_l1 ‖β‖₁ by proximal gradient.

    This is `ista` with the fused proximal operator in place of the soft threshold.

    Parameters
    ----------
    lam, lam_l1 : float
        The strengths of the penalties on differences and on sizes, 0 or more.

    Examples
    --------
    >>> fused_proximal_gradient([[1, 1], [1, -1]], [6, -4], lam=1, step=0.5).iterates[:3].tolist()
    [[0.0, 0.0], [1.0, 2.0], [1.5, 3.0]]
    """
    X, y, start = checked_data(X, y, init)
    lam, lam_l1, N = checks.as_number("lam", lam), checks.as_number("lam_l1", lam_l1), len(y)
    return proximal_gradient(
        gradient=lambda b: (X @ b - y) @ X / N,
        prox=lambda z, step: fused_prox(z, step * lam, step * lam_l1),
        objective=lambda b: (
            np.sum((y - X @ b) ** 2) / (2 * N) + lam * abs(np.diff(b)).sum() + lam_l1 * abs(b).sum()
        ),
        init=start,
        step=safe_step(X) if step is None else step,
        accelerate=accelerate,
        tol=tol,
        max_iter=max_iter,
    )


@parameters_from(TEXTBOOK)
def admm(
    X: ArrayLike,
    y: ArrayLike,
    D: ArrayLike,
    lam: float,
    *,
    rho: float | None = None,
    init: ArrayLike = None,
    tol: float = 1e-4,
    max_iter: int = 10_000,
) -> Trace:
    """Minimize ‖y − Xβ‖² / (2N) + lam ‖Dβ‖₁ by the alternating direction method of multipliers.

    Let z be a copy of Dβ, and u the running sum of their disagreements. Each iteration is::

        β ← (X'X / N + ρ D'D)⁻¹ (X'y / N + ρ D'(z − u))
        z ← soft(Dβ + u, lam / ρ)
        u ← u + Dβ − z

    The trace records β. It is z that has exact zeros: Dβ only tends to it, and the objective need
    not fall at every step.

    Parameters
    ----------
    D : array or SciPy sparse matrix of shape (m, p)
        Of any rank, with at most 5,000 columns and 10⁷ nonzeros.
    rho : float, optional
        The strength of the penalty on z − Dβ. Any positive value converges, but at very different
        speeds. The default gives X'X / N and ρ D'D the same trace.
    tol : float
        Stop when the changes in z and in u are at most this fraction of the size of z, u and β.

    Examples
    --------
    >>> admm([[1, 1], [1, -1]], [6, -4], [[-1, 1]], lam=1, tol=1e-8).coef.round(6)
    array([2., 4.])
    """
    D = labels.columns_in_order("D", D, labels.column_names(X))
    X, y, beta = checked_data(X, y, init)
    (N, p), lam = X.shape, checks.as_number("lam", lam)
    tol, max_iter = checks.as_number("tol", tol), checks.as_count("max_iter", max_iter)
    if p > MAX_COLUMNS:
        raise ValueError(f"X has {p} columns, too many for ADMM. Use at most {MAX_COLUMNS:,}.")
    D = as_penalty_matrix(D, p)
    Dt = D.T
    gram, roughness, correlation = X.T @ X / N, (Dt @ D).toarray(), y @ X / N
    if rho is None:
        rho = (gram.trace() or 1.0) / (roughness.trace() or 1.0)
    rho = checks.as_number("rho", rho, strict=True)
    # The matrix never changes, so invert it once. It is singular if X and D ignore a direction.
    inverse = np.linalg.pinv(gram + rho * roughness, p * np.finfo(float).eps, hermitian=True)

    z, u, unit = D @ beta, np.zeros(D.shape[0]), abs(D.data).max(initial=0.0)
    iterates, converged = [beta], False
    while len(iterates) <= max_iter and not converged:
        beta = inverse @ (correlation + rho * (Dt @ (z - u)))
        differences = D @ beta
        z, previous = soft(differences + u, lam / rho), z
        u = u + differences - z
        change = np.linalg.norm([z - previous, differences - z])
        size = np.linalg.norm([z, u]) + unit * np.linalg.norm(beta)  # z and u may both tend to 0
        converged = tol > 0 and bool(change <= tol * size)
        iterates.append(beta)
    objectives = [np.sum((y - X @ b) ** 2) / (2 * N) + lam * abs(D @ b).sum() for b in iterates]
    return Trace(np.array(iterates), np.array(objectives), converged)
