"""Degrees of freedom, and the criteria that penalize them: Cp, AIC and BIC."""

from dataclasses import dataclass

import numpy as np

from lassokit.core import checks
from lassokit.core.display import ShownAsTable, Table
from lassokit.core.docstrings import parameters_from
from lassokit.core.reduce import thin_svd
from lassokit.core.results import Path
from lassokit.core.rounding import first_minimum
from lassokit.core.types import Vector


@dataclass(frozen=True, eq=False, repr=False)
class InformationCriteria(ShownAsTable):
    """Three criteria along a path; `information_criteria` defines them.

    Attributes
    ----------
    lams, df, rss
        Each ``lam``, with its degrees of freedom and its residual sum of squares.
    cp, aic, bic
        The criteria, with one entry per ``lam``.
    lam_cp, lam_aic, lam_bic
        The ``lam`` that minimizes each.
    noise_sd
        The σ that was used.
    """

    lams: Vector
    df: Vector
    rss: Vector
    cp: Vector
    aic: Vector
    bic: Vector
    noise_sd: float

    @property
    def lam_cp(self) -> float:
        return float(self.lams[first_minimum(self.cp)])

    @property
    def lam_aic(self) -> float:
        return float(self.lams[first_minimum(self.aic)])

    @property
    def lam_bic(self) -> float:
        return float(self.lams[first_minimum(self.bic)])

    def _table(self) -> Table:
        criteria = {"Cp": self.cp, "AIC": self.aic, "BIC": self.bic}
        best = {name: first_minimum(values) for name, values in criteria.items()}
        rows = [(name, self.lams[k], self.df[k], criteria[name][k]) for name, k in best.items()]
        title = f"information criteria, with noise variance {self.noise_sd**2:.4g}"
        return Table(title, ["", "best lam", "df", "value"], rows)


def degrees_of_freedom(path: Path) -> Vector:
    """An unbiased estimate of Σ cov(ŷ_i, y_i) / σ² at each ``lam``, not counting the intercept.

    For the lasso it is the rank of the active columns, which is usually their number. For ridge
    and the elastic net it is Σ d² / (d² + λ₂) over their singular values d, where λ₂ is the
    ridge penalty on plain RSS. For the corrected elastic net, that is multiplied by the factor
    of the correction.

    Parameters
    ----------
    path : Path
        From a method with a squared loss, such as `lasso_path`, on a dense X.

    Examples
    --------
    >>> import lassokit as lk
    >>> X, y = [[-1, 1], [1, 1], [-1, -1], [1, -1]], [-2, 4, -3, 3]
    >>> degrees_of_freedom(lk.lasso_path(X, y, [3, 1, 0.25]))
    array([0., 1., 2.])
    """
    if not isinstance(path, Path):
        raise TypeError("path must be a path. For a single lam, use lk.lasso_path(X, y, [lam]).")
    solver = path._solver
    if solver.problem.is_sparse:
        raise TypeError("Degrees of freedom need a dense X. Choose lam with cross_validate.")
    return solver.degrees_of_freedom(path.lams, path.coefs * solver.problem.x_scale)


@parameters_from(degrees_of_freedom)
def information_criteria(path: Path, *, noise_sd: float | None = None) -> InformationCriteria:
    """Cp, AIC and BIC at each ``lam`` of a path with a squared loss.

    With k = df, plus 1 for an intercept::

        Cp  = RSS / N + 2 σ² k / N                  (an estimate of the prediction error)
        AIC = N log(2πσ²) + RSS / σ² + 2 k
        BIC = N log(2πσ²) + RSS / σ² + k log N

    Cp and AIC share their minimizer. Sample weights count as repeated rows, so N is their sum.

    Parameters
    ----------
    noise_sd : float, optional
        The standard deviation σ of the noise. By default it is estimated
        from the least-squares residuals, which needs N > p + 1.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.load_diabetes()
    >>> criteria = information_criteria(lk.lars_path(data.X, data.y))
    >>> round(criteria.df[criteria.cp.argmin()])
    7
    """
    df = degrees_of_freedom(path)
    problem = path._solver.problem
    X, y, _ = problem.without_intercept()
    N, repeats = problem.total_weight, problem.total_weight / problem.n_samples
    rss = repeats * ((y - (path.coefs * problem.x_scale) @ X.T) ** 2).sum(axis=1)
    if noise_sd is None:
        basis = thin_svd(X)[0]
        residual_df = N - basis.shape[1] - problem.fit_intercept
        least_squares_rss = repeats * float(np.sum((y - basis @ (y @ basis)) ** 2))
        if residual_df <= 0 or least_squares_rss <= 1e-24 * repeats * (y @ y):
            raise ValueError(
                "Least squares leaves no residual from which to estimate the noise. "
                "Pass noise_sd, or choose lam with cross_validate."
            )
        noise_sd = (least_squares_rss / residual_df) ** 0.5
    sigma2 = checks.as_number("noise_sd", noise_sd, strict=True) ** 2
    k = df + problem.fit_intercept
    deviance = N * np.log(2 * np.pi * sigma2) + rss / sigma2
    cp, aic, bic = (rss + 2 * sigma2 * k) / N, deviance + 2 * k, deviance + k * np.log(N)
    return InformationCriteria(path.lams, df, rss, cp, aic, bic, sigma2**0.5)
