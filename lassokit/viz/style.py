"""One look for the whole course."""

import functools
import inspect
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Okabe and Ito's colour-blind-safe palette without its pale yellow, then four of Paul Tol's.
# Column j of a dataset has colour j in every figure.
PALETTE = (
    "#0072B2",  # blue
    "#D55E00",  # vermilion
    "#009E73",  # green
    "#CC79A7",  # pink
    "#E69F00",  # orange
    "#56B4E9",  # sky
    "#882255",  # wine
    "#999933",  # olive
    "#332288",  # indigo
    "#555555",  # charcoal
)

# A method or a role has the same colour in every chapter.
COLORS = {
    "lasso": PALETTE[0],
    "ridge": PALETTE[1],
    "elastic net": PALETTE[2],
    "best subset": PALETTE[3],
    "garrote": PALETTE[4],
    "SCAD": PALETTE[6],  # ten colours are all that stay distinct, so some are shared
    "MCP": PALETTE[8],
    "bridge": PALETTE[7],
    "adaptive lasso": PALETTE[5],
    "relaxed lasso": PALETTE[2],
    "fused lasso": PALETTE[6],
    "group lasso": PALETTE[8],
    "least squares": PALETTE[9],
    "truth": "#000000",
    "marker": "#222222",  # where a slider stands
    "data": "#8C8C8C",
    "faint": "#CCCCCC",
}

STYLE: dict[Any, Any] = {
    "figure.dpi": 100,
    "figure.figsize": (6.0, 3.6),
    "figure.facecolor": "white",  # opaque, so that it reads in a dark theme too
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "lines.linewidth": 1.8,
    "legend.frameon": False,
    "image.cmap": "cividis",
}

# The style is complete: all else that affects the look has matplotlib's default, whatever a
# reader's matplotlibrc says. Otherwise a dark one would put white labels on our white figures.
_LOOK = (
    *("axes", "boxplot", "contour", "errorbar", "figure", "font", "grid", "hatch", "hist", "image"),
    *("legend", "lines", "markers", "mathtext", "patch", "path", "pcolor", "pcolormesh", "savefig"),
    *("scatter", "text", "xaxis", "xtick", "yaxis", "ytick"),
)
_NOT_LOOK = "figure.hooks", "figure.max_open_warning", "figure.raise_window", "savefig.directory"
_DEFAULTS: dict[Any, Any] = {
    key: mpl.rcParamsDefault[key]
    for key in mpl.rcParamsDefault
    if key.partition(".")[0] in _LOOK and key not in _NOT_LOOK
}
_COMPLETE_STYLE: dict[Any, Any] = dict(mpl.RcParams(_DEFAULTS | STYLE))

# Jupyter may move a slider in one thread while a cell runs in another, and matplotlib can draw in
# only one at a time. It holds this lock while it draws a figure.
drawing_lock = getattr(Figure, "_render_lock", threading.RLock())

_our_figures: weakref.WeakSet[Figure] = weakref.WeakSet()


def use_style() -> None:
    """Give all later matplotlib figures the course's look, whatever the matplotlibrc says."""
    mpl.rcParams.update(_changes())


def figure(
    columns: int = 1,
    rows: int = 1,
    *,
    width: float | None = None,
    height: float | None = None,
    sharex: Any = False,
    sharey: Any = False,
    width_ratios: list[float] | None = None,
    height_ratios: list[float] | None = None,
    **options: Any,
) -> tuple[Figure, Any]:
    """A figure of panels that fits a notebook, in the course's look.

    Parameters
    ----------
    columns, rows : int
        How many panels there are across, and down.
    width, height : float, optional
        The size in hundreds of pixels. The default is 6 wide for one column and 9 for more, and
        3.6 high for one row and 2.6 per row for more.
    sharex, sharey : bool, "row" or "col"
        Whether the panels have the same x axis, and the same y axis.
    width_ratios, height_ratios : list of float, optional
        The relative widths of the columns, and heights of the rows.
    **options
        Passed on to matplotlib's ``plt.subplots``.

    Returns
    -------
    figure : Figure
    axes : Axes, or an array of them if there are several panels
    """
    size = width or (6.0 if columns == 1 else 9.0), height or (3.6 if rows == 1 else 2.6 * rows)
    options |= {"sharex": sharex, "sharey": sharey, "figsize": size}
    with course_style():
        fig, axes = plt.subplots(
            rows, columns, width_ratios=width_ratios, height_ratios=height_ratios, **options
        )
        for ax in fig.axes:  # the first ticks are made on demand, and later ones copy their look
            ax.tick_params(labelsize=STYLE["font.size"])  # which decides how many there are
            for axis in ax.xaxis, ax.yaxis:
                axis.get_major_ticks(1)
                axis.get_minor_ticks(1)
    _our_figures.add(fig)
    return fig, axes


def style_of(fig: object) -> AbstractContextManager[None]:
    """The settings for drawing on a figure: the course's if `figure` made it, else the reader's."""
    return course_style() if fig in _our_figures else nullcontext()


def styled(plot: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a plotting function in the style of its argument ``ax``, or in ours if it has none."""
    signature = inspect.signature(plot)

    @functools.wraps(plot)
    def styled_plot(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        ax = signature.bind(*args, **options).arguments.get("ax")
        with course_style() if ax is None else style_of(ax.figure):
            return plot(*args, **options)

    return styled_plot


@contextmanager
def course_style() -> Iterator[None]:
    """The course's look for a while. After `use_style` this changes no setting at all."""
    with drawing_lock:
        changes = _changes()
        before = {key: mpl.rcParams[key] for key in changes}
        mpl.rcParams.update(changes)
        try:
            yield
        finally:
            mpl.rcParams.update(before)


def _changes() -> dict[Any, Any]:
    """The settings that differ from the course's at present."""
    # A reader's own fonts stay as a second choice, for letters that ours lacks, such as Chinese.
    present = dict(dict.items(mpl.rcParams))  # many times faster than asking for each setting
    fonts = [name for name in present["font.family"] if _is_installed(name)]
    wanted = _COMPLETE_STYLE | {"font.family": ["sans-serif", *fonts]}
    return {key: value for key, value in wanted.items() if present[key] != value}


@functools.cache
def _is_installed(font: str) -> bool:
    return font in get_font_names()
