"""The solvers as scikit-learn estimators, for `Pipeline`, `GridSearchCV` and the like.

The parameters keep the course's names. So ``lam`` is the strength, ``alpha`` is the
ℓ1 share (scikit-learn's ``l1_ratio``), and columns are standardized unless you say otherwise.
``tol`` is 1e-10, because scikit-learn expects equivalent fits to agree to about nine decimals.

After ``fit``, each has ``coef_``, ``intercept_`` and ``n_iter_``, and ``result_`` is the whole
`Fit` with its gap.

>>> from sklearn.model_selection import GridSearchCV
>>> data = lk.datasets.load_diabetes()
>>> GridSearchCV(Lasso(), {"lam": [0.1, 10, 100]}).fit(data.X, data.y).best_params_
{'lam': 0.1}
"""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

import lassokit as lk
from lassokit.core import checks, labels
from lassokit.core.alerts import FILTERS_LOCK
from lassokit.core.docstrings import parameters_from
from lassokit.core.results import new_rows
from lassokit.core.types import ArrayLike, Matrix, Vector
from lassokit.selection.detached import without_data
from lassokit.selection.folds import as_ids

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, is_classifier
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, check_X_y, validate_data
except ImportError as error:
    raise ImportError(
        "lassokit.estimators needs scikit-learn 1.6 or later: pip install 'scikit-learn>=1.6'"
    ) from error

__all__ = [
    "ElasticNet",
    "ElasticNetCV",
    "GroupLasso",
    "Lasso",
    "LassoCV",
    "LogisticLasso",
    "LogisticLassoCV",
]


# scikit-learn wants an __init__ that only stores its arguments, which is what a dataclass writes.
@dataclass(eq=False, repr=False, kw_only=True)
class _Linear(BaseEstimator):
    standardize: bool = True
    fit_intercept: bool = True
    penalty_weights: ArrayLike = None
    tol: float = 1e-10
    max_iter: int = 10_000

    _sparse: ClassVar[Any] = ("csc", "csr")

    def _solve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.Fit:
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike = None) -> Self:
        """Fit y on the columns of X. A ``sample_weight`` of 2 counts its row twice."""
        return self._fit(X, y, sample_weight)

    def _fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike, **by_row: Any) -> Self:
        """scikit-learn's checks drop pandas' labels, so the labels are read first."""
        names, parameters = labels.column_names(X), self.get_params(deep=False)
        labels.refuse_categories("X", X)
        labels.warn_unless_rows_agree(
            X=X, y=y, sample_weight=sample_weight, cv=parameters.get("cv"), **by_row
        )
        for name in {"penalty_weights", "groups"} & set(parameters):
            ordered = labels.in_column_order(name, parameters[name], names)
            parameters[name] = ordered.to_numpy() if labels.is_pandas(ordered) else ordered
        with FILTERS_LOCK:
            X, y = self._checked(X, y)
        fit = self._solve(X, y, sample_weight=_weights(sample_weight, y), **parameters, **by_row)
        self.result_ = replace(fit, feature_names=names)
        self.coef_, self.intercept_ = fit.coef.copy(), fit.intercept
        if is_classifier(self):
            self.coef_, self.intercept_ = self.coef_[None], np.array([fit.intercept])  # type: ignore[assignment]
        self.n_iter_ = max(fit.n_iter, 1)  # scikit-learn counts the check that finds β optimal
        return self

    def _checked(self, X: ArrayLike, y: ArrayLike) -> tuple[Matrix, Vector]:
        options = {"accept_sparse": self._sparse, "y_numeric": not is_classifier(self)}
        if options["y_numeric"]:
            labels.refuse_categories("y", y)
        if not checks.is_sparse_frame(X):
            return validate_data(self, X, y, **options)
        validate_data(self, X, y, skip_check_array=True)
        table = checks.as_design("X", X) if self._sparse else checks.as_matrix("X", X)
        return check_X_y(table, y, **options)

    def _linear_predictor(self, X: ArrayLike) -> Vector:
        check_is_fitted(self)
        is_frame = labels.is_pandas(X, "DataFrame")
        with FILTERS_LOCK:
            X = validate_data(
                self, X, accept_sparse=self._sparse, reset=False, skip_check_array=is_frame
            )
        if is_frame:  # scikit-learn sees no categories, and no column names that are numbers
            X = new_rows(X, self.n_features_in_, self.result_.feature_names)
        return X @ self.coef_.ravel() + self.intercept_

    def __getstate__(self) -> dict[str, Any]:
        """A saved model holds no training data."""
        state = super().__getstate__()
        return state | {key: without_data(state[key]) for key in {"result_", "curve_"} & set(state)}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = bool(self._sparse)
        return tags


class _Regressor(RegressorMixin, _Linear):
    def predict(self, X: ArrayLike) -> Vector:
        """The fitted response for each row of X."""
        return self._linear_predictor(X)


class _Classifier(ClassifierMixin, _Linear):
    def _checked(self, X: ArrayLike, y: ArrayLike) -> tuple[Matrix, Vector]:
        X, y = super()._checked(X, y)
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) == 1:
            raise ValueError("y has only one class. Pass two.")
        if len(self.classes_) > 2:
            raise ValueError(
                "Only binary classification is supported. Wrap this in OneVsRestClassifier."
            )
        return X, y

    def decision_function(self, X: ArrayLike) -> Vector:
        """The log-odds of ``classes_[1]`` for each row of X."""
        return self._linear_predictor(X)

    def predict_proba(self, X: ArrayLike) -> Matrix:
        """The probabilities: one row for each row of X, one column per class."""
        from scipy.special import expit

        return expit(np.outer(self.decision_function(X), [-1, 1]))

    def predict(self, X: ArrayLike) -> Any:
        """The likelier class for each row of X."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


@parameters_from(lk.lasso)
@dataclass(eq=False, repr=False)
class Lasso(_Regressor):
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam ‖β‖₁, by `lassokit.lasso`."""

    lam: float = 0.1
    _: KW_ONLY
    positive: bool = False

    def _solve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.Fit:
        return lk.lasso(X, y, **parameters)


@parameters_from(lk.elastic_net)
@dataclass(eq=False, repr=False)
class ElasticNet(_Regressor):
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / 2).

    It calls `lassokit.elastic_net`. scikit-learn's own ``ElasticNet`` calls ``lam`` ``alpha``, and
    ``alpha`` ``l1_ratio``.
    """

    lam: float = 0.1
    alpha: float = 0.5
    _: KW_ONLY
    positive: bool = False

    def _solve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.Fit:
        return lk.elastic_net(X, y, **parameters)

    @property
    def l1_ratio(self) -> float:
        """``alpha``, under the name by which ``SelectFromModel`` recognizes a lasso."""
        return self.alpha


@parameters_from(lk.group_lasso)
@dataclass(eq=False, repr=False)
class GroupLasso(_Regressor):
    """Minimize ‖y − β₀ − Xβ‖² / (2N) + lam ((1 − alpha) Σ w_g ‖β_g‖ + alpha ‖β‖₁).

    It calls `lassokit.group_lasso`. Without ``groups``, each column is a group.
    """

    groups: ArrayLike = None
    lam: float = 0.1
    _: KW_ONLY
    alpha: float = 0.0
    orthonormalize: bool = False
    group_weights: Any = None

    _sparse: ClassVar[Any] = False

    def _solve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.Fit:
        if self.groups is None:
            parameters["groups"] = range(X.shape[1])
        return lk.group_lasso(X, y, **parameters)


@dataclass(eq=False, repr=False, kw_only=True)
class _CrossValidated(_Linear):
    lams: ArrayLike = None
    n_lams: int = 100
    eps: float | None = None
    cv: Any = None
    rule: str = "min"
    seed: int = 0
    n_jobs: int | None = None

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        sample_weight: ArrayLike = None,
        *,
        fold_groups: ArrayLike = None,
    ) -> Self:
        """Choose ``lam``, and fit y on the columns of X.

        A ``sample_weight`` of 2 counts its row twice. ``fold_groups`` has an id for each row, such
        as its patient, and no fold trains and tests on the same id.
        """
        self._fit(X, y, sample_weight, fold_groups=fold_groups)
        solver = self.curve_.path._solver
        solver.problem = replace(solver.problem, feature_names=self.result_.feature_names)
        return self

    def _solve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.Fit:
        rule = checks.as_choice("rule", parameters.pop("rule"), ["min", "1se"])
        folds = _folds(parameters.pop("cv"), y, parameters)
        self.curve_ = self._curve(X, y, folds=folds, **parameters)
        fit = self.curve_.best if rule == "min" else self.curve_.best_1se
        self.lam_ = fit.lam
        return fit

    def _curve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.CrossValidation:
        alphas = np.atleast_1d(parameters.pop("alphas", 1.0))
        grid = lk.cross_validate_grid(lk.elastic_net_path, X, y, alphas, **parameters)
        self.alpha_ = grid.alpha_min
        return grid.curves[grid._winner]


@parameters_from(lk.lasso_path, lk.cross_validate)
@dataclass(eq=False, repr=False)
class LassoCV(_CrossValidated, _Regressor):
    """The lasso, with ``lam`` chosen by `lassokit.cross_validate`.

    Parameters
    ----------
    cv : int, splitter or list of (train, test) pairs
        A number of random folds, a splitter such as ``TimeSeriesSplit(5)``, or pairs of row
        numbers. By default there are 10 folds, or as many as the rows or the groups allow.
    rule : {"min", "1se"}
        Take the ``lam`` with the lowest error, or the largest within one standard error of it.

    Attributes
    ----------
    lam_, curve_
        The choice, and the `CrossValidation` behind it. Pickling leaves out the training data, so
        ``curve_.path.at`` does not work after it.
    """

    _: KW_ONLY
    positive: bool = False


@parameters_from(LassoCV)
@dataclass(eq=False, repr=False)
class ElasticNetCV(_CrossValidated, _Regressor):
    """The elastic net, with ``lam`` and one of ``alphas`` chosen by cross-validation.

    Parameters
    ----------
    alphas : array
        The ℓ1 shares to try. They are not strengths, as scikit-learn's ``alphas`` are.

    Attributes
    ----------
    lam_, alpha_, curve_
        The chosen pair, and the `CrossValidation` for that ``alpha``.
    """

    alphas: ArrayLike = (0.1, 0.5, 0.9, 1.0)
    _: KW_ONLY
    positive: bool = False

    @property
    def l1_ratio_(self) -> float:
        """``alpha_``, under the name by which ``SelectFromModel`` recognizes a lasso."""
        return self.alpha_


@parameters_from(lk.logistic_lasso)
@dataclass(eq=False, repr=False)
class LogisticLasso(_Classifier):
    """Minimize mean log(1 + exp(−yη)) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / 2), for two classes.

    It calls `lassokit.logistic_lasso`. As in scikit-learn's classifiers, ``coef_`` has shape
    (1, p). For more classes, wrap it in ``OneVsRestClassifier``.
    """

    lam: float = 0.01
    _: KW_ONLY
    alpha: float = 1.0
    max_iter: int = 1000

    def _solve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.Fit:
        return lk.logistic_lasso(X, y, **parameters)


@parameters_from(lk.logistic_lasso_path, LassoCV)
@dataclass(eq=False, repr=False, kw_only=True)
class LogisticLassoCV(_CrossValidated, _Classifier):
    """`LogisticLasso`, with ``lam`` chosen by `lassokit.cross_validate`.

    Random folds are stratified: each gets its share of both classes.

    Parameters
    ----------
    metric : {"loss", "error_rate", "auc"}
        What the choice minimizes: the log loss, the share of wrong labels, or 1 − AUC.

    Attributes
    ----------
    lam_, curve_
        The choice, and the `CrossValidation` behind it.

    Examples
    --------
    >>> data = lk.datasets.load_breast_cancer()
    >>> model = LogisticLassoCV(cv=3, lams=[0.3, 0.1, 0.01]).fit(data.X, data.y)
    >>> model.lam_, model.score(data.X, data.y) > 0.95
    (0.01, True)
    """

    alpha: float = 1.0
    metric: str = "loss"
    max_iter: int = 1000

    def _curve(self, X: Matrix, y: Vector, **parameters: Any) -> lk.CrossValidation:
        return lk.cross_validate(lk.logistic_lasso_path, X, y, **parameters)


def _weights(sample_weight: ArrayLike, y: Vector) -> ArrayLike:
    """As in scikit-learn, a single number is every row's weight."""
    if sample_weight is None:
        return None
    weights = checks.as_array("sample_weight", sample_weight)
    if not weights.any():
        raise ValueError("Every sample weight is zero. Give some row a positive weight.")
    return np.full(len(y), weights) if weights.ndim == 0 else weights


def _folds(cv: Any, y: Vector, parameters: dict[str, Any]) -> Any:
    """scikit-learn's ``cv`` as our ``folds``. The default is 10, or as many as can be scored."""
    N, groups = len(y), parameters["fold_groups"]
    if N == 1:
        raise ValueError("X has 1 sample, and cross-validation needs at least two.")
    if cv is not None:
        return checks.as_count("cv", cv, 2, N) if np.isscalar(cv) else cv
    ids = np.arange(N) if groups is None else as_ids("fold_groups", groups, N)
    counted = checks.as_sample_weight(parameters["sample_weight"], N) > 0
    needed = [y == label for label in np.unique(y)] if parameters.get("metric") == "auc" else [True]
    return max(2, min(10, *(len(np.unique(ids[counted & rows])) for rows in needed)))
