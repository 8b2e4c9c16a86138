"""What the methods of inference return: intervals, and two kinds of selected list."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lassokit.core.display import MAX_ROWS, ShownAsTable, Table, name_of
from lassokit.core.types import Indices, Names, Vector

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(ShownAsTable):
    """Confidence intervals and p-values, in the caller's units.

    Attributes
    ----------
    support
        The columns that have an interval. The next four arrays have one entry for each.
    estimate, lower, upper
        The estimates, and the ends of their intervals. An end may be infinite.
    p_values
        Two-sided, for a coefficient of 0. They are not adjusted for their number.
    level, lam
        The intervals' coverage, and the penalty of the lasso behind them.
    noise_sd, noise_estimated
        The σ that was used, and whether it came from the data.
    method, feature_names
        The method's name, and the names of all the columns if X was a DataFrame.
    """

    support: Indices
    estimate: Vector
    lower: Vector
    upper: Vector
    p_values: Vector
    level: float
    lam: float
    noise_sd: float
    noise_estimated: bool
    method: str
    feature_names: Names | None
    _scales: Vector  # the standard deviation of each column of the support
    _why_infinite: str

    def plot(self, ax: "Axes | None" = None, *, standardized: bool = True) -> "Axes":
        """Draw the intervals of the table. An arrow marks one that leaves the picture.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw; a new figure by default.
        standardized : bool
            Draw each effect per standard deviation of its column, so that their sizes compare.
        """
        from lassokit.viz.plots import plot_intervals

        shown = self._shown()
        values = np.array([self.estimate, self.lower, self.upper])
        estimate, lower, upper = (values * (self._scales if standardized else 1))[:, shown]
        names = [name_of(self.feature_names, j) for j in self.support[shown]]
        label = "standardized coefficient" if standardized else "coefficient"
        return plot_intervals(names, estimate, lower, upper, ax, label=label, title=self._title())

    def _shown(self) -> Indices:
        return np.sort(np.argsort(self.p_values, kind="stable")[:MAX_ROWS])

    def _title(self) -> str:
        return f"{100 * self.level:.10g}% {self.method} intervals at lam = {self.lam:.4g}"

    def _table(self) -> Table:
        columns = self.estimate, self.lower, self.upper, self.p_values
        rows = [
            (name_of(self.feature_names, self.support[k]), *(column[k] for column in columns))
            for k in self._shown()
        ]
        source = "estimated, so the level is approximate" if self.noise_estimated else "given"
        notes = [f"noise_sd = {self.noise_sd:.4g} was {source}"]
        if not rows:
            notes.append("the lasso selects no column")
        if len(rows) < len(self.support):
            notes.append(f"the {len(rows)} smallest p-values of {len(self.support)} are shown")
        if count := int(np.sum(np.isinf(self.lower) | np.isinf(self.upper))):
            notes.append(f"an end is infinite for {_columns(count)}: {self._why_infinite}")
        header = ["", "estimate", "lower", "upper", "p-value"]
        return Table(self._title(), header, rows, "; ".join(notes))


class _Selection(ShownAsTable):
    """The columns whose scores reach a threshold."""

    threshold: float
    feature_names: Names | None

    def _scores(self) -> tuple[str, Vector]:
        raise NotImplementedError

    @property
    def support(self) -> Indices:
        """The selected columns."""
        return np.flatnonzero(self._scores()[1] >= self.threshold)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each column's score beside the threshold, and name the highest of the selected.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw; a new figure by default.
        """
        from lassokit.viz.plots import plot_scores

        label, scores = self._scores()
        names = [name_of(self.feature_names, j) for j in range(len(scores))]
        return plot_scores(names, scores, self.threshold, ax, label=label)

    def _ranking(self, title: str, notes: list[str]) -> Table:
        label, scores = self._scores()
        order = np.argsort(-scores, kind="stable")[:MAX_ROWS]
        rows = [
            (name_of(self.feature_names, j), scores[j], "yes" if j in self.support else "no")
            for j in order
        ]
        if len(rows) < len(scores):
            notes = [*notes, f"the {len(rows)} highest are shown"]
        title = f"{title}: {len(self.support)} of {len(scores)} selected"
        return Table(title, ["", label, "selected"], rows, "; ".join(notes))


@dataclass(frozen=True, eq=False, repr=False)
class KnockoffSelection(_Selection):
    """The result of `knockoff_filter`. Its ``support`` holds the selected columns.

    Attributes
    ----------
    statistics
        W for each column, in the units of y. It is positive if the column beat its knockoff.
    threshold
        The least W that is selected, or infinity if no list meets the bound.
    fdr, feature_names
        The bound that was asked for, and the columns' names if X was a DataFrame.
    """

    statistics: Vector
    threshold: float
    fdr: float
    feature_names: Names | None
    _n_tied: int

    def _scores(self) -> tuple[str, Vector]:
        return "W", self.statistics

    def _table(self) -> Table:
        notes = [f"the threshold is {self.threshold:.4g}"]
        if math.isinf(self.threshold):
            least = np.ceil(1 / self.fdr - 1e-9)
            notes = [f"no list meets this fdr, which needs at least {least:g} clear effects"]
        if self._n_tied:
            notes.append(f"{_columns(self._n_tied)} had no knockoff: constant, or tied to others")
        return self._ranking(f"knockoff filter at fdr = {self.fdr:g}", notes)


@dataclass(frozen=True, eq=False, repr=False)
class StableSelection(_Selection):
    """The result of `stability_selection`. Its ``support`` holds the selected columns.

    Attributes
    ----------
    frequencies
        For each column, the share of the half-samples on which the lasso took it.
    threshold
        The least frequency that is selected.
    n_selected
        How many columns the lasso could take on each half-sample.
    false_bound
        The bound on the expected number of false selections.
    feature_names
        The columns' names, if X was a DataFrame.
    """

    frequencies: Vector
    threshold: float
    n_selected: int
    false_bound: float
    feature_names: Names | None

    def _scores(self) -> tuple[str, Vector]:
        return "frequency", self.frequencies

    def _table(self) -> Table:
        title = f"stability selection at threshold = {self.threshold:g}"
        notes = [
            f"each half-sample chose up to {_columns(self.n_selected)}",
            f"expected false selections ≤ {self.false_bound:.3g}",
        ]
        return self._ranking(title, notes)


def _columns(count: int) -> str:
    return "1 column" if count == 1 else f"{count} columns"
