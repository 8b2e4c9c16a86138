"""The Bayesian lasso, by Gibbs sampling."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lassokit.core import checks
from lassokit.core.alerts import warn
from lassokit.core.display import MAX_ROWS, ShownAsTable, Table, name_of
from lassokit.core.docstrings import parameters_from
from lassokit.core.problem import make_problem
from lassokit.core.progress import Progress
from lassokit.core.reduce import column_norms, thin_svd
from lassokit.core.results import ConvergenceWarning, Fit, new_rows
from lassokit.core.shared_options import REGRESSION
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.regression.lasso.dense_solver import DescentSolver

MAX_R_HAT = 1.05  # a common limit: above it, the chains have not yet mixed
MAX_STORED = 10**8  # numbers, which take 800 MB


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(ShownAsTable):
    """Draws from the posterior distribution of the Bayesian lasso, in the caller's units.

    Attributes
    ----------
    draws, noise_sds
        One row of coefficients and one σ per draw, chain after chain.
    coef, intercept
        The posterior means.
    mode
        The posterior mode, which is the lasso's `Fit` at the same ``lam``.
    r_hat, converged
        For each coefficient, split R̂: the spread of all the draws over the spread within half a
        chain. Chains that agree give 1, and ``converged`` says that none is above 1.05.
    """

    draws: Matrix
    noise_sds: Vector
    coef: Vector
    intercept: float
    mode: Fit
    r_hat: Vector

    @property
    def lam(self) -> float:
        return self.mode.lam

    @property
    def converged(self) -> bool:
        return bool(self.r_hat.max() <= MAX_R_HAT)

    def interval(self, level: float = 0.95) -> Matrix:
        """Equal-tailed intervals of probability ``level``: a row of lower ends, one of upper."""
        tail = (1 - checks.as_number("level", level, high=1, strict=True)) / 2
        return np.quantile(self.draws, [tail, 1 - tail], axis=0)

    def predict(self, X: ArrayLike) -> Vector:
        """The posterior mean of the response for each row of X."""
        return self.intercept + new_rows(X, len(self.coef), self.mode.feature_names) @ self.coef

    def _table(self) -> Table:
        shown = np.sort(np.argsort(-abs(self.coef), kind="stable")[:MAX_ROWS]).tolist()
        columns = self.mode.coef, self.coef, *self.interval()
        rows = [(name_of(self.mode.feature_names, j), *(c[j] for c in columns)) for j in shown]
        footer = f"the {MAX_ROWS} largest are shown; " if len(self.coef) > MAX_ROWS else ""
        footer += "the chains agree: R-hat ≤" if self.converged else "NOT converged: R-hat >"
        title = f"Bayesian lasso at lam = {self.lam:.4g}: {len(self.draws)} draws"
        return Table(title, ["", "mode", "mean", "2.5%", "97.5%"], rows, f"{footer} {MAX_R_HAT}")


@parameters_from(REGRESSION)
def bayesian_lasso(
    X: ArrayLike,
    y: ArrayLike,
    lam: float,
    *,
    seed: int = 0,
    noise_sd: float | None = None,
    n_draws: int = 1000,
    n_chains: int = 4,
    burn_in: int = 200,
    standardize: bool = True,
    fit_intercept: bool = True,
    sample_weight: ArrayLike = None,
) -> Posterior:
    """Sample β with density proportional to exp(−(N / σ²) (‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₁)).

    The noise is Gaussian with variance σ², β₀ has a flat prior, and each β_j has a Laplace prior of
    rate N lam / σ². So the posterior mode is `lasso` at the same ``lam``, whatever σ is. Park and
    Casella (2008) write the rate as λ / σ: for a given σ, their λ is N lam / σ. The algorithm is
    Gibbs sampling. A constant column's coefficient stays at 0.

    Parameters
    ----------
    lam : float
        Above 0, since the prior must be a distribution.
    seed : int
        The same seed gives the same draws.
    noise_sd : float, optional
        σ, if you know it. By default it is sampled too, under the prior 1 / σ². The prior of β then
        affects σ: a ``lam`` far too small makes σ too small, unless N is well above p.
    n_draws, n_chains, burn_in : int
        Each chain starts at its own random point, discards ``burn_in`` draws and keeps
        ``n_draws``. If the chains disagree it warns, and ``converged`` is False.
    sample_weight : array of shape (N,), optional
        A weight of 2 counts the row twice, so N is the sum of the weights.

    Examples
    --------
    >>> posterior = bayesian_lasso([[-1], [1]], [-1, 1], lam=1, seed=0, noise_sd=1)
    >>> posterior.mode.coef, posterior.coef.round(1), posterior.converged
    (array([0.]), array([0.4]), True)
    """
    problem = make_problem(X, y, standardize, fit_intercept, sample_weight)
    lam, N, p = checks.as_number("lam", lam, strict=True), problem.total_weight, problem.n_features
    rng = np.random.default_rng(checks.as_count("seed", seed, 0))
    n_chains, burn_in = (
        checks.as_count("n_chains", n_chains),
        checks.as_count("burn_in", burn_in, 0),
    )
    n_draws = checks.as_count("n_draws", n_draws, 4)
    if n_draws * n_chains * p > MAX_STORED:
        raise ValueError(f"n_draws × n_chains × p is over {MAX_STORED:,}. Ask for fewer draws.")
    if noise_sd is not None:
        noise_sd = checks.as_number("noise_sd", noise_sd, strict=True)
    Z, centred, y_mean = problem.without_intercept()
    mode = DescentSolver(problem).fit(lam)

    # Sample in units where y and the columns have length 1, so that no scale can overflow.
    norms, root = column_norms(Z), np.sqrt(N / problem.n_samples)
    used, length = np.flatnonzero(norms), float(np.linalg.norm(centred)) or noise_sd or 0.0
    draws, sds = np.zeros((n_chains, n_draws, p)), np.zeros((n_chains, n_draws))
    if length > 0:  # otherwise y is constant, and all the posterior's mass is at β = 0 and σ = 0
        if noise_sd is None and problem.fit_intercept >= N:
            raise ValueError("sample_weight counts observations, and σ needs over 1. Scale it up.")
        units = length / (norms * problem.x_scale)[used]
        l1_weights = lam * problem.n_samples / (length * norms[used])
        if np.any(abs(np.log10(l1_weights)) > 50):
            raise ValueError(f"lam is {lam:g}, out of all proportion to y. Use one nearer lam_max.")
        start = mode.coef[used] / units + rng.normal(0, p**-0.5, (n_chains, len(used)))
        variance = None if noise_sd is None else (noise_sd / (root * length)) ** 2
        data = Z[:, used] / norms[used], centred / length, N - problem.fit_intercept
        chains = gibbs(*data, l1_weights, variance, start, rng)
        with Progress("Bayesian lasso", burn_in + n_draws) as progress:
            for k, (beta, variances) in zip(range(-burn_in, n_draws), chains):
                if k >= 0:
                    draws[:, k, used], sds[:, k] = beta * units, np.sqrt(variances) * root * length
                progress.advance()

    coef, r_hat = draws.mean(axis=(0, 1)), split_r_hat(draws)
    if not r_hat.max() <= MAX_R_HAT:
        message = f"The chains disagree: R-hat is {r_hat.max():.2f}. Raise n_draws and burn_in."
        warn(message, ConvergenceWarning)
    intercept = float(y_mean - problem.x_mean @ coef)
    return Posterior(draws.reshape(-1, p), sds.ravel(), coef, intercept, mode, r_hat)


def gibbs(
    X: Matrix,
    y: Vector,
    n_free: float,
    l1_weights: Vector,
    known_variance: float | None,
    beta: Matrix,
    rng: np.random.Generator,
) -> Iterator[tuple[Matrix, Vector]]:
    """Yield draws of β and σ² from exp(−(RSS / 2 + Σ l1_weights_j |β_j|) / σ²), one per chain.

    A Laplace variable is a Gaussian whose variance τ² is exponential. Given τ², β is Gaussian.
    """
    U, d, V = thin_svd(X)
    R, z = (V * d).T, y @ U  # RSS = ‖z − Rβ‖² + unexplained
    unexplained = np.sum((y - U @ z) ** 2)
    gram = R.T @ R if len(d) == len(l1_weights) else None
    n_chains, p = beta.shape
    while True:
        if known_variance is None:
            rss = np.sum((z - beta @ R.T) ** 2, axis=1) + unexplained
            cost = rss / 2 + abs(beta) @ l1_weights
            variance = cost[:, None] / rng.gamma(n_free / 2 + p, size=(n_chains, 1))
        else:
            variance = np.full((n_chains, 1), known_variance)
        tau2 = mixing_variances(abs(beta), l1_weights / variance, rng)
        # With noise added to its data and its prior mean, a ridge fit is a draw from β's Gaussian.
        data = z + np.sqrt(variance) * rng.standard_normal((n_chains, len(z)))
        centre, ridge = np.sqrt(tau2) * rng.standard_normal(beta.shape), variance / tau2
        if gram is not None:
            system, right = gram + ridge[:, None] * np.eye(p), data @ R + ridge * centre
            beta = np.linalg.solve(system, right[..., None])[..., 0]
        else:  # the same answer from a smaller system, which is never singular
            system, right = (R / ridge[:, None]) @ R.T + np.eye(len(z)), data - centre @ R.T
            beta = centre + np.linalg.solve(system, right[..., None])[..., 0] @ R / ridge
        yield beta, variance[:, 0]


def mixing_variances(sizes: Matrix, rates: Matrix, rng: np.random.Generator) -> Matrix:
    """τ² given |β|, for which 1 / τ² is inverse Gaussian with mean rate / |β| and shape rate².

    This is the method of Michael, Schucany and Haas (1976), arranged to stay accurate at β = 0.
    """
    m, h = sizes * rates, rng.standard_normal(sizes.shape) ** 2 / 2
    larger = m + h + np.sqrt(h * (h + 2 * m))
    return np.where(rng.random(m.shape) * (larger + m) <= larger, larger, m * m / larger) / rates**2


def split_r_hat(draws: Matrix) -> Vector:
    """Gelman and Rubin's diagnostic on the halves of draws of shape (chains, draws, p)."""
    n = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :n], draws[:, -n:]])
    sizes = abs(halves).max(axis=(0, 1))
    halves /= np.where(sizes > 0, sizes, 1.0)
    within, between = (
        halves.var(axis=1, ddof=1).mean(axis=0),
        halves.mean(axis=1).var(axis=0, ddof=1),
    )
    return np.where(within > 0, np.sqrt((n - 1) / n + between / np.where(within > 0, within, 1)), 1)
