"""What the regressions return: a fit, and a path of fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.display import MAX_ROWS, ShownAsTable, Table, describe_gap, name_of, spread_rows
from lassokit.core.types import ArrayLike, Indices, Mask, Matrix, Names, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from lassokit.core.driver import Solver


class ConvergenceWarning(UserWarning):
    """A solver ran out of iterations before its gap fell under ``tol``."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit(ShownAsTable):
    """A model at one value of ``lam``.

    Attributes
    ----------
    coef, intercept
        In the caller's units.
    lam, objective
        The penalty's strength, and the value that was minimized.
    gap
        The duality gap: ``objective`` exceeds the true minimum by at most ``gap`` times the
        objective at β = 0.
    tol, converged, n_iter
        The gap that was asked for, whether it was reached, and in how many iterations.
    method, feature_names
        The method's name, and the columns' names if X was a DataFrame.
    """

    coef: Vector
    intercept: float
    lam: float
    objective: float
    gap: float
    tol: float
    n_iter: int
    method: str
    feature_names: Names | None

    @property
    def converged(self) -> bool:
        return self.gap <= self.tol

    @property
    def support(self) -> Indices:
        """The columns whose coefficients are not zero."""
        return np.flatnonzero(self.coef)

    @property
    def n_nonzero(self) -> int:
        return int(np.count_nonzero(self.coef))

    def predict(self, X: ArrayLike) -> Vector:
        """The fitted response for each row of X."""
        return self.intercept + new_rows(X, len(self.coef), self.feature_names) @ self.coef

    def _table(self) -> Table:
        shown = np.arange(len(self.coef))
        footer = describe_gap(self.gap, self.tol)
        if len(shown) > MAX_ROWS:
            shown = np.sort(np.argsort(-abs(self.coef), kind="stable")[:MAX_ROWS])
            shown = shown[self.coef[shown] != 0]
            footer = f"the {len(shown)} largest are shown; {footer}"
        rows = [(name_of(self.feature_names, j), self.coef[j]) for j in shown.tolist()]
        title = (
            f"{self.method} at lam = {self.lam:.4g}: {self.n_nonzero} of {len(self.coef)} nonzero"
        )
        return Table(title, ["", "coef"], [("intercept", self.intercept), *rows], footer)


class Nonzeros(NamedTuple):
    """The entries of a matrix of coefficients that are not zero, with one row per lam."""

    rows: Indices
    columns: Indices
    values: Vector

    @classmethod
    def of(cls, coefs: Matrix) -> "Nonzeros":
        rows, columns = np.nonzero(coefs)
        return cls(rows, columns, coefs[rows, columns])

    def dense(self, n_rows: int, n_columns: int) -> Matrix:
        coefs = np.zeros((n_rows, n_columns))
        coefs[self.rows, self.columns] = self.values
        return coefs

    def packed(self, n_rows: int) -> tuple[Indices, Matrix]:
        """The columns that are ever used, and the matrix of those columns alone."""
        used, positions = np.unique(self.columns, return_inverse=True)
        return used, self._replace(columns=positions).dense(n_rows, len(used))


@dataclass(frozen=True, eq=False, repr=False)
class Path(ShownAsTable):
    """Models at a sequence of values of ``lam``. It keeps a copy of the data, for `at`.

    Attributes
    ----------
    lams
        In the order given; decreasing by default.
    coefs, intercepts
        One row of coefficients and one intercept per ``lam``, in the caller's units.
    objectives, gaps, converged, n_iter, n_nonzero
        One entry per ``lam``, with the meaning they have in a `Fit`.
    """

    lams: Vector
    intercepts: Vector
    objectives: Vector
    gaps: Vector
    n_iter: Indices
    _nonzeros: Nonzeros
    _solver: "Solver"

    @cached_property
    def coefs(self) -> Matrix:
        coefs = self._nonzeros.dense(len(self.lams), self._solver.problem.n_features)
        coefs.flags.writeable = False
        return coefs

    @property
    def sparse_coefs(self) -> Any:
        """``coefs`` as a SciPy CSR array, for a path too wide to hold its zeros."""
        from scipy.sparse import csr_array

        rows, columns, values = self._nonzeros
        shape = len(self.lams), self._solver.problem.n_features
        return csr_array((values, (rows, columns)), shape=shape)

    @property
    def converged(self) -> Mask:
        return self.gaps <= self._solver.tol

    @property
    def n_nonzero(self) -> Indices:
        return np.bincount(self._nonzeros.rows, minlength=len(self.lams))

    @property
    def method(self) -> str:
        return self._solver.method

    @property
    def feature_names(self) -> Names | None:
        return self._solver.problem.feature_names

    def at(self, lam: float) -> Fit:
        """The exact fit at any ``lam``, solved from the nearest point of the path."""
        lam = checks.as_number("lam", lam)
        nearest = self._coef(int(np.argmin(abs(self.lams - lam))))
        return self._solver.fit(lam, init=nearest if lam <= self.lams.max() else None)

    def predict(self, X: ArrayLike) -> Matrix:
        """The fitted responses: one row for each row of X, one column per ``lam``."""
        table = new_rows(X, self._solver.problem.n_features, self.feature_names)
        used, coefs = self._nonzeros.packed(len(self.lams))
        return self.intercepts + table[:, used] @ coefs.T

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        against: str | None = None,
        standardized: bool = True,
        names: Sequence[str] | None = None,
        max_labels: int = 10,
    ) -> "Axes":
        """Draw each coefficient along the path.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw; a new figure by default.
        against : {"log_lam", "lam", "fraction", "df"}, optional
            The horizontal axis: log λ, λ, the ℓ1 norm over its largest value, or the degrees of
            freedom. The default is "log_lam", or "lam" for a path that reaches 0.
        standardized : bool
            Draw the coefficients in the units that were penalized.
        names : list of str, optional
            The columns' names, if the path was not fitted on a DataFrame.
        max_labels : int
            How many lines are coloured and named.
        """
        from lassokit.viz import plot_path

        return plot_path(
            self, ax, against=against, standardized=standardized, names=names, max_labels=max_labels
        )

    def _coef(self, k: int) -> Vector:
        rows, columns, values = self._nonzeros
        coef = np.zeros(self._solver.problem.n_features)
        coef[columns[rows == k]] = values[rows == k]
        return coef

    def _fit(self, k: int) -> Fit:
        """The fit that is stored in row k."""
        return Fit(
            coef=self._coef(k),
            intercept=float(self.intercepts[k]),
            lam=float(self.lams[k]),
            objective=float(self.objectives[k]),
            gap=float(self.gaps[k]),
            tol=self._solver.tol,
            n_iter=int(self.n_iter[k]),
            method=self.method,
            feature_names=self.feature_names,
        )

    def _table(self) -> Table:
        counts = self.n_nonzero
        rows = [(k, self.lams[k], counts[k], self.objectives[k]) for k in spread_rows(len(counts))]
        return Table(
            f"{self.method} path: {len(self.lams)} values of lam",
            ["", "lam", "nonzero", "objective"],
            rows,
            describe_gap(self.gaps.max(), self._solver.tol),
        )


def new_rows(X: ArrayLike, n_features: int, names: Names | None) -> Matrix:
    """Check the rows to predict for. A DataFrame's columns are matched to the fit's by name."""
    if isinstance(X, list | tuple) and X and all(labels.is_pandas(row, "Series") for row in X):
        from pandas import DataFrame

        X = X if all(row.index.dtype.kind in "iu" for row in X) else DataFrame(list(X))
    given = labels.column_names(X)
    if names and given and given != names:
        position = {name: j for j, name in enumerate(given)}
        if missing := [name for name in names if name not in position]:
            raise ValueError(
                f"X lacks the column {missing[0]!r}. Pass the columns that were fitted."
            )
        if len(position) < len(given) or len(set(names)) < len(names):
            raise ValueError("X has repeated column names. Pass the columns in the fitted order.")
        X = X[[X.columns[position[name]] for name in names]]
    if not (checks.is_sparse(X) or given):
        X = checks.as_array("X", X)
    if n_features > 1 and getattr(X, "ndim", 2) == 1:
        raise ValueError("X must have rows and columns. For a single row, pass [X].")
    table = checks.as_design("X", X)
    if table.shape[1] != n_features:
        raise ValueError(
            f"X has {table.shape[1]} columns, but {n_features} were fitted. Pass the same columns."
        )
    return table
