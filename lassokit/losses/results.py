"""Fits and paths whose predictions are labels, probabilities or expected counts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lassokit.core import checks
from lassokit.core.docstrings import attributes_from, parameters_from
from lassokit.core.labels import warn_unless_rows_agree
from lassokit.core.results import Fit, Path
from lassokit.core.types import ArrayLike
from lassokit.losses.loss_functions import Loss, sigmoid


class _Predicts:
    """For a path, each method returns one column per ``lam``."""

    _loss: Any

    @property
    def delta(self) -> float | None:
        """Huber's delta, as given or as chosen. It is None for the other losses."""
        return self._loss.chosen_options.get("delta")

    def decision_function(self, X: ArrayLike, *, offset: ArrayLike = None) -> Any:
        """The linear predictor η = β₀ + x'β + offset for each row of X.

        Parameters
        ----------
        X : array or DataFrame
            The rows, with the columns that were fitted.
        offset : float or array with one value per row of X, optional
            Required if the model was fitted with an offset, and refused if it was not.
        """
        if self._loss.has_offset and offset is None:
            raise TypeError(
                "This model was fitted with an offset, so its predictions need one. "
                "Pass offset= with one value for each row of X, or offset=0 to leave it out."
            )
        if offset is not None and not self._loss.has_offset:
            raise TypeError("This model was fitted without an offset. Omit it, or fit with one.")
        eta = super().predict(X)  # type: ignore[misc]
        if offset is None:
            return eta
        warn_unless_rows_agree(X=X, offset=offset)
        if checks.as_array("offset", offset).ndim == 0:
            offset = np.full(len(eta), offset)
        return (eta.T + checks.as_vector("offset", offset, len(eta))).T

    @parameters_from(decision_function)
    def predict(self, X: ArrayLike, *, offset: ArrayLike = None) -> Any:
        """For each row of X: its label, its expected count, or its fitted response."""
        return self._loss.predict(self.decision_function(X, offset=offset))


class _Classifies(_Predicts):
    @property
    def classes(self) -> Any:
        """The two labels, sorted. A positive η predicts ``classes[1]``."""
        return self._loss.classes

    @parameters_from(_Predicts.decision_function)
    def predict_proba(self, X: ArrayLike, *, offset: ArrayLike = None) -> Any:
        """The probability of ``classes[1]``: one number for each row of X."""
        if self._loss.odds is None:
            raise TypeError(
                f"The {self._loss.name} loss estimates no probabilities. "
                "Rank the rows by decision_function, or fit logistic_lasso."
            )
        return sigmoid(self._loss.odds * self.decision_function(X, offset=offset))


@attributes_from(Fit)
@dataclass(frozen=True, eq=False, repr=False)
class LossFit(_Predicts, Fit):
    """A `Fit` with a loss other than the square. It adds `decision_function`."""

    _loss: Loss


@attributes_from(Fit)
class ClassifierFit(_Classifies, LossFit):
    """A `Fit` for two classes. It adds `predict_proba` and `decision_function`.

    Attributes
    ----------
    classes
        The two labels, sorted. A positive η predicts ``classes[1]``.
    """


@attributes_from(Path)
class LossPath(_Predicts, Path):
    """A `Path` with a loss other than the square."""

    _fit_type = LossFit

    @property
    def _loss(self) -> Any:
        return self._solver.loss

    def _fit(self, k: int) -> LossFit:
        return self._fit_type(**vars(super()._fit(k)), _loss=self._loss)


@attributes_from(Path)
class ClassifierPath(_Classifies, LossPath):
    """A `Path` for two classes.

    Attributes
    ----------
    classes
        The two labels, sorted. A positive η predicts ``classes[1]``.
    """

    _fit_type = ClassifierFit
