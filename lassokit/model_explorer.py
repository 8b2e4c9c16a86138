"""An explorer of any data: it fits the models, and `lassokit.viz` draws them."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from lassokit.core import checks
from lassokit.core.display import name_of
from lassokit.core.progress import Progress
from lassokit.core.results import Fit
from lassokit.core.types import ArrayLike, Indices
from lassokit.losses.classifiers import logistic_lasso_path
from lassokit.regression.lasso.public import elastic_net_path
from lassokit.selection.cross_validation import cross_validate
from lassokit.selection.curves import CrossValidation
from lassokit.viz.controls import log_slider, stops
from lassokit.viz.explorer import Explorer
from lassokit.viz.style import COLORS, PALETTE, figure, style_of

MAX_BARS = 16
MAX_LABEL = 24  # characters
MIN_LOGISTIC_EPS = 1e-3  # further down, classes that can be separated only make the fits slow


class ModelExplorer(Explorer):
    """An `Explorer` of the elastic net, from which the model on show can be taken."""

    def __init__(self, curves: Mapping[float, CrossValidation]) -> None:
        self._curves = curves
        self._classes = getattr(next(iter(curves.values())).path, "classes", None)
        self._measure = "error" if self._classes is None else "logistic loss"
        fig, (self._left, self._right) = figure(2, height=3.8)
        low = min(cv.lams.min() for cv in curves.values())
        high = max(cv.lams.max() for cv in curves.values())
        with style_of(fig):
            self._set_up_errors(self._left, low, high)
            self._shown = self._set_up_bars(self._right)
        alphas = tuple(curves)
        lam = log_slider("λ", low, high, curves[alphas[-1]].lam_min, line=self._left)
        alpha = stops("α", alphas, alphas[-1])
        alt = f"The cross-validated {self._measure} against λ, "
        alt += "beside bars of the coefficients at this λ."
        super().__init__(fig, self._draw_model, alt=alt, lam=lam, alpha=alpha)

    @property
    def cv(self) -> CrossValidation:
        """The cross-validation at the present α."""
        return self._curves[self.values["alpha"]]

    @property
    def fit(self) -> Fit:
        """The exact fit where the sliders stand, or at the end of the curve if λ is left of it."""
        return self._fit_at(**self.values)

    def _fit_at(self, lam: float, alpha: float) -> Fit:
        cv = self._curves[alpha]
        return cv.path.at(max(lam, cv.lams.min()))

    def _set_up_errors(self, ax: Axes, low: float, high: float) -> None:
        for cv in self._curves.values():
            ax.plot(cv.lams, cv.mean_error, color=COLORS["faint"], linewidth=0.8)
            ax.update_datalim([(low, (cv.mean_error - cv.std_error).min())])
            ax.update_datalim([(high, (cv.mean_error + cv.std_error).max())])
        ax.set(xscale="log", xlim=(low / 1.2, high * 1.2), xlabel="λ")
        ax.set_ylabel(f"cross-validated {self._measure}")

    def _set_up_bars(self, ax: Axes) -> Indices:
        """Choose the columns that matter most in the best fits, then those that enter later."""
        paths = [cv.path for cv in self._curves.values()]
        scales = paths[0]._solver.problem.x_scale
        best, anywhere = np.zeros((2, len(scales)))
        for cv in self._curves.values():
            _, columns, values = cv.path._nonzeros
            np.maximum.at(anywhere, columns, abs(values) * scales[columns])
            best += abs(cv.best.coef) * scales
        shown = np.sort(np.lexsort((-anywhere, -best))[:MAX_BARS])
        names = [" ".join(name_of(paths[0].feature_names, j).split()) for j in shown]
        half = MAX_LABEL // 2  # dummies differ at their ends, so the middle is cut
        labels = [n if len(n) <= MAX_LABEL else f"{n[: half - 1]}…{n[-half:]}" for n in names]
        ax.set_yticks(range(len(shown)), labels, parse_math=False, fontsize=9)
        reach = 1.08 * anywhere[shown].max() or 1.0
        ax.set(xlim=(-reach, reach), ylim=(len(shown) - 0.4, -0.6))
        some = f" ({len(shown)} leading columns)" if len(shown) < len(scales) else ""
        if self._classes is not None:
            label = str(self._classes.tolist()[1]).removesuffix(".0")[:MAX_LABEL]
            some += f"\nin the log-odds of y = {label}"
        ax.set_xlabel(f"standardized coefficient{some}", parse_math=False)
        ax.axvline(0, color=COLORS["faint"], linewidth=0.8, zorder=0)
        return shown

    def _draw_model(self, lam: float, alpha: float) -> None:
        cv, fit, left = self._curves[alpha], self._fit_at(lam, alpha), self._left
        color = COLORS["lasso" if alpha == 1 else "elastic net"]
        band = cv.mean_error - cv.std_error, cv.mean_error + cv.std_error
        left.fill_between(cv.lams, *band, color=color, alpha=0.18, linewidth=0)
        left.plot(cv.lams, cv.mean_error, color=color)
        for k, face in (cv._k_min, color), (cv._k_1se, "white"):
            left.plot(cv.lams[k], cv.mean_error[k], "o", color=color, markerfacecolor=face)
        left.axvline(fit.lam, color=COLORS["marker"], linewidth=1)
        error = np.interp(-np.log(fit.lam), -np.log(cv.lams), cv.mean_error)
        name = "Error" if self._classes is None else "Loss"
        left.set_title(f"{name} {error:.3g}   (● least, ○ 1 s.e.)")

        widths = (fit.coef * cv.path._solver.problem.x_scale)[self._shown]
        bars = [
            [(0, k - 0.35), (w, k - 0.35), (w, k + 0.35), (0, k + 0.35)]
            for k, w in enumerate(widths)
        ]
        colors = PALETTE if len(fit.coef) <= len(PALETTE) else color
        self._right.add_collection(PolyCollection(bars, facecolors=colors), autolim=False)
        self._right.set_title(f"{fit.n_nonzero} of {len(fit.coef)} nonzero at λ = {fit.lam:.3g}")


def _counts(labels: ArrayLike) -> Counter:
    return Counter(map(str, np.ravel(np.asarray(labels, dtype=object))))


def _has_two_classes(y: ArrayLike) -> bool:
    """Whether y holds words, or two values that each occur often enough to be in every fit."""
    counts = _counts(y)
    is_text = any(isinstance(label, str) for label in np.ravel(np.asarray(y, dtype=object))[:1])
    return len(counts) == 2 and (is_text or min(counts.values()) > 1)


def explore(
    X: ArrayLike,
    y: ArrayLike,
    *,
    alphas: ArrayLike = (0.1, 0.25, 0.5, 0.75, 0.9, 1.0),
    folds: int | ArrayLike = None,
    seed: int = 0,
    n_jobs: int | None = None,
    sample_weight: ArrayLike = None,
    penalty_weights: ArrayLike = None,
    fold_groups: ArrayLike = None,
) -> ModelExplorer:
    """Sliders for the elastic net's λ and α, with the cross-validated error and the coefficients.

    Every α is cross-validated beforehand on the same folds, so a move costs one warm-started fit.
    The sliders start at the largest α and its ``lam_min``. A response of two classes gets the path
    of `logistic_lasso`, and its loss in place of the squared error.

    Parameters
    ----------
    X : array, DataFrame or SciPy sparse matrix of shape (N, p)
        The predictors. A DataFrame's column names label the bars.
    y : array of shape (N,)
        The response: numbers, or two different labels of any kind.
    alphas : list
        The stops of the α slider, from 0 to 1. Fewer start sooner on large data.
    folds, seed, n_jobs, fold_groups
        As for `cross_validate`. By default there are 10 folds, or as many as there are rows or
        groups, if that is fewer.
    sample_weight, penalty_weights
        As for `lasso`.

    Returns
    -------
    ModelExplorer
        Its ``fit`` is the model on show, and its ``cv`` the cross-validation at the present α.

    Examples
    --------
    >>> import lassokit as lk
    >>> data = lk.datasets.load_prostate()
    >>> explorer = explore(data.frame, data.y)
    >>> explorer.set(lam=0.3)
    >>> explorer.fit.n_nonzero
    3
    """
    given = checks.as_vector("alphas", alphas)
    shares = sorted({checks.as_number("each of alphas", alpha, high=1) for alpha in given})
    options: dict[str, Any] = {"sample_weight": sample_weight, "penalty_weights": penalty_weights}
    is_logistic = _has_two_classes(y)
    path_function: Any = logistic_lasso_path if is_logistic else elastic_net_path
    first = path_function(X, y, alpha=1.0, n_lams=1, **options)
    lam_max, eps = first.lams[0], max(first._solver.default_eps(), MIN_LOGISTIC_EPS * is_logistic)
    if folds is None:
        n_units = first._solver.problem.n_samples
        folds = min(10, n_units if fold_groups is None else max(len(_counts(fold_groups)), 2))
    options["fold_groups"] = fold_groups
    curves = {}
    with Progress("cross-validation", len(shares)) as progress:
        for alpha in shares:
            # The ℓ1 part fades at λα ≪ λmax, and the ridge part at λ(1 − α) ≪ 1, in any units of y.
            low = eps / (alpha / lam_max + 1 - alpha)
            lams = np.geomspace(lam_max / alpha if alpha else 1e3, low, 80)
            curves[alpha] = cross_validate(
                path_function, X, y, folds, seed, n_jobs, alpha=alpha, lams=lams, **options
            )
            progress.advance()
    return ModelExplorer(curves)
