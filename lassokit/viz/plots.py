"""Plots of paths, coefficients, cross-validation and inference, shared by results and chapters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from lassokit.core import checks
from lassokit.core.display import name_of
from lassokit.core.results import Path
from lassokit.core.types import ArrayLike, Vector
from lassokit.selection.curves import CrossValidation, CrossValidationGrid
from lassokit.viz.labels import label_lines
from lassokit.viz.style import COLORS, PALETTE, figure, styled


@styled
def plot_path(
    path: Path,
    ax: Axes | None = None,
    *,
    against: str | None = None,
    standardized: bool = True,
    names: Sequence[str] | None = None,
    max_labels: int = 10,
) -> Axes:
    """Draw each coefficient along a path, and name the largest at the unpenalized end.

    Parameters
    ----------
    path : Path
        From `lasso_path` or any other path function.
    ax : Axes, optional
        Where to draw. The default is a new figure.
    against : {"log_lam", "lam", "fraction", "df"}
        λ on a logarithmic or a linear axis, the ℓ1 norm over its largest value on the path, or the
        degrees of freedom. The default is "log_lam", or "lam" for a path that reaches 0.
    standardized : bool
        Draw coefficients in the units that were penalized, where their sizes compare.
    names : list of str, optional
        The columns' names, if the path was not fitted on a DataFrame.
    max_labels : int
        How many lines are coloured and named. The rest are grey.
    """
    ax = ax or figure()[1]
    against = against or ("log_lam" if path.lams.min() > 0 else "lam")
    checks.as_choice("against", against, ["log_lam", "lam", "fraction", "df"])
    problem = path._solver.problem
    used, coefs = path._nonzeros.packed(len(path.lams))
    scaled = coefs * problem.x_scale[used]
    order = np.argsort(-path.lams, kind="stable")
    if against == "log_lam":
        order = order[path.lams[order] > 0]
        ax.set_xscale("log")
    x, xlabel = _position(path, against, abs(scaled).sum(axis=1))
    x, lines = x[order], (scaled if standardized else coefs)[order].T

    named = np.sort(np.argsort(-abs(lines).max(axis=1), kind="stable")[:max_labels])
    keys = used[named] if problem.n_features <= len(PALETTE) else range(len(named))
    colors = [PALETTE[key % len(PALETTE)] for key in keys]
    rest = [np.column_stack([x, line]) for line in np.delete(lines, named, axis=0)]
    ax.add_collection(LineCollection(rest, colors=COLORS["faint"], linewidths=0.8, zorder=1))
    ax.axhline(0, color=COLORS["faint"], linewidth=0.8, zorder=0)
    for line, color in zip(lines[named], colors):
        ax.plot(x, line, color=color)
    is_scaled = standardized and (problem.x_scale != 1).any()
    ax.set(xlabel=xlabel, ylabel="standardized coefficient" if is_scaled else "coefficient")
    labels = [
        name_of(path.feature_names if names is None else tuple(names), j) for j in used[named]
    ]
    side = "left" if against.endswith("lam") else "right"
    _make_room(ax, x, side, max(map(len, labels), default=0))
    label_lines(ax, x[-1], lines[named, -1], labels, colors, side=side)
    return ax


def _position(path: Path, against: str, norms: Vector) -> tuple[Vector, str]:
    if against == "fraction":
        return norms / (norms.max() or 1.0), r"fraction $s$ of the largest $\ell_1$ norm"
    if against == "df":
        from lassokit.selection.criteria import degrees_of_freedom

        return degrees_of_freedom(path), "degrees of freedom"
    return path.lams, "λ"


def _make_room(ax: Axes, x: Vector, side: str, characters: int) -> None:
    """Extend the x axis on one side, far enough for labels of so many characters."""
    scale = ax.xaxis.get_transform()
    low, high = scale.transform(np.array([x.min(), x.max()]))
    share = min((8 * characters + 12) / ax.bbox.width, 0.5)
    margin, room = ((high - low) or 1.0) * np.array([0.02, share / (1 - share)])
    ends = [low - room, high + margin] if side == "left" else [low - margin, high + room]
    ax.set_xlim(*scale.inverted().transform(np.array(ends)))
    if ax.get_xscale() == "linear":  # no ticks under the labels, where the path does not go
        ax.set_xticks([t for t in ax.get_xticks() if low - margin <= t <= high + margin])


def bars(
    ax: Axes, heights: ArrayLike, positions: ArrayLike = None, *, width: float = 0.7, **style: Any
) -> None:
    """Bars from zero at 0, 1, 2, ..., drawn many times faster than by ``ax.bar``.

    Parameters
    ----------
    ax : Axes
        Where to draw.
    heights : array
        The height of each bar, which may be negative.
    positions : array, optional
        Where the bars stand, in place of 0, 1, 2, ...
    width : float
        The width of a bar, in the units of x.
    **style
        Passed on to matplotlib's ``PolyCollection``. ``color`` is one colour, or one for each bar.
        By default bar j has the colour of column j in a path.
    """
    top = np.asarray(heights, dtype=float)
    x = np.arange(len(top)) if positions is None else np.asarray(positions, dtype=float)
    corners_x = x[:, None] + width / 2 * np.array([-1, -1, 1, 1])
    corners: Any = np.stack([corners_x, top[:, None] * np.array([0, 1, 1, 0])], axis=-1)
    color = style.pop("color", PALETTE if len(top) <= len(PALETTE) else COLORS["lasso"])
    ax.add_collection(PolyCollection(corners, facecolors=color, **style))
    ax.autoscale_view()


@styled
def plot_cross_validation(cv: CrossValidation, ax: Axes | None = None) -> Axes:
    """Draw the cross-validated error within one standard error, with lam_min and lam_1se.

    Parameters
    ----------
    cv : CrossValidation
        From `cross_validate`.
    ax : Axes, optional
        Where to draw. The default is a new figure.
    """
    ax = ax or figure()[1]
    order = np.argsort(cv.lams)
    lams, mean, error = cv.lams[order], cv.mean_error[order], cv.std_error[order]
    color = COLORS.get(cv.path.method, COLORS["lasso"])
    ax.fill_between(lams, mean - error, mean + error, color=color, alpha=0.18, linewidth=0)
    ax.plot(lams, mean, color=color)
    ax.set(xscale="log" if lams[0] > 0 else "linear", xlabel="λ")
    ax.set_ylabel(f"cross-validated {cv._error_name}")
    ax.margins(y=0.12)
    for lam, name, dashes, side in (
        (cv.lam_min, "minimum", "--", -1),
        (cv.lam_1se, "1 s.e.", ":", 1),
    ):
        ax.axvline(lam, color=COLORS["marker"], linestyle=dashes, linewidth=1)
        ax.annotate(
            name,
            (lam, 1),
            (3 * side, -2),
            xycoords=ax.get_xaxis_transform(),
            textcoords="offset points",
            ha="right" if side < 0 else "left",
            va="top",
            rotation=90,
            fontsize=9,
        )
    return ax


@styled
def plot_cross_validation_grid(grid: CrossValidationGrid, ax: Axes | None = None) -> Axes:
    """Draw the cross-validated error as one band of colour for each α, and star the least.

    Parameters
    ----------
    grid : CrossValidationGrid
        From `cross_validate_grid`.
    ax : Axes, optional
        Where to draw. The default is a new figure.
    """
    ax = ax or figure()[1]
    errors, winner = grid.mean_error, grid.curves[grid._winner]
    # Spend the colours on the valley: whatever is three standard errors worse is simply bad.
    top = min(errors.min() + (3 * winner.std_error[winner._k_min] or np.inf), errors.max())
    limits = {"vmin": errors.min(), "vmax": top, "cmap": "cividis_r"}
    for height, (lams, row) in enumerate(zip(grid.lams, errors)):
        order = np.argsort(lams)[np.sort(lams) > 0]
        x = lams[order]
        edges = np.concatenate([x[:1], np.sqrt(x[1:] * x[:-1]), x[-1:]])
        mesh = ax.pcolormesh(edges, [height - 0.5, height + 0.5], row[None, order], **limits)
    ax.plot(grid.lam_min, grid._winner, "*", color="white", markeredgecolor="black", markersize=14)
    ax.set_yticks(range(len(errors)), [f"{alpha:.3g}" for alpha in grid.alphas])
    ax.set(xscale="log", xlabel="λ", ylabel="α")
    ax.figure.colorbar(mesh, ax=ax, label=f"cross-validated {winner._error_name}", extend="max")
    return ax


@styled
def plot_intervals(
    names: Sequence[str],
    estimate: Vector,
    lower: Vector,
    upper: Vector,
    ax: Axes | None = None,
    *,
    label: str,
    title: str,
) -> Axes:
    """Draw one interval in each row. Those that leave the picture end in an arrow."""
    ax = ax or figure(height=max(2.0, 1.0 + 0.22 * len(names)))[1]
    rows, color = np.arange(len(names)), COLORS["lasso"]
    # One enormous interval must not squeeze all the others into a point.
    lengths = (upper - lower)[np.isfinite(upper - lower)]
    reach = 4 * np.median(lengths) if len(lengths) else 1.0
    ends = np.concatenate([[0], estimate, lower, upper])
    near = ends[abs(ends) <= abs(estimate).max(initial=0) + reach]
    margin = 0.08 * (np.ptp(near) or 1.0)
    left, right = near.min() - margin, near.max() + margin
    ax.axvline(0, color=COLORS["faint"], linewidth=1)
    ax.hlines(rows, lower.clip(left, right), upper.clip(left, right), color=color)
    ax.plot(estimate, rows, "o", color=color)
    for edge, beyond, arrow in (left, lower < left, "<"), (right, upper > right, ">"):
        ax.plot(np.full(beyond.sum(), edge), rows[beyond], arrow, color=color, clip_on=False)
    ax.set_yticks(rows, names, parse_math=False, usetex=False)
    ax.set(xlim=(left, right), ylim=(max(len(names), 1) - 0.5, -0.5), xlabel=label, title=title)
    return ax


@styled
def plot_scores(
    names: Sequence[str], scores: Vector, threshold: float, ax: Axes | None = None, *, label: str
) -> Axes:
    """Draw the columns' scores from the highest down, and name the first of those selected."""
    ax = ax or figure()[1]
    order = np.argsort(-scores, kind="stable")
    ranks, count = np.arange(len(scores)) + 1, np.count_nonzero(scores >= threshold)
    bars(ax, scores[order], ranks, color=np.where(ranks <= count, COLORS["lasso"], COLORS["data"]))
    ax.axhline(0, color=COLORS["faint"], linewidth=0.8, zorder=0)
    if np.isfinite(threshold):
        end = len(scores) + 0.5
        ax.plot([0.5, end], [threshold] * 2, "--", color=COLORS["marker"], linewidth=1)
        ax.text(end, threshold, "threshold", ha="right", va="bottom", fontsize=9)
    named = order[: min(count, len(PALETTE))]
    labels = [names[j] for j in named]
    _make_room(ax, np.array([0.5, len(scores) + 0.5]), "left", max(map(len, labels), default=0))
    label_lines(ax, 0.5, scores[named], labels, [COLORS["lasso"]] * len(named), side="left")
    ax.set(xlabel=f"columns, from the highest {label} down", ylabel=label)
    ax.set_title(f"{count} of {len(scores)} selected")
    return ax
