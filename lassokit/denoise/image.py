"""Denoising a picture: check it, solve each channel on its own, and measure the result."""

import math
import os
from typing import Any

import numpy as np

from lassokit.core import checks, labels
from lassokit.core.driver import warn_unless_converged
from lassokit.core.types import ArrayLike, Matrix
from lassokit.denoise.grid import solve_grid
from lassokit.denoise.result import Denoised
from lassokit.denoise.signal import LARGEST
from lassokit.kernels.tv_grid import grid_objective

MAX_VALUES = 2**24  # pixels times channels: 4096 × 4096 in grey, which takes over a gigabyte
MAX_BRIGHTNESS = 2.0  # noise may take a picture beyond [0, 1], but not this far
METHOD = "total-variation denoiser"


def denoise_image(
    y: ArrayLike,
    lam: float,
    lam_l1: float = 0.0,
    *,
    channel_axis: int | None = None,
    init: Denoised | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    n_jobs: int | None = None,
) -> Denoised:
    """Minimize ½ ‖y − β‖² + lam TV(β) + lam_l1 ‖β‖₁ over pictures β, for `lassokit.tv_denoise`.

    TV(β) sums |β_i − β_j| over the pixels that share a side, within each channel. Integers are
    scaled as in `as_brightness`. The limit is 2²⁴ values. By default ``tol`` is 1e-5, ``max_iter``
    is 2000, and ``n_jobs`` is two threads; any number of them gives the same answer.

    >>> denoise_image([[0.0, 0.0], [0.0, 1.0]], 0.15, tol=1e-12).estimate.round(3)
    array([[0.1, 0.1],
           [0.1, 0.7]])
    """
    image, axis = _as_image(y, channel_axis)
    lam, lam_l1 = checks.as_number("lam", lam), checks.as_number("lam_l1", lam_l1)
    tol = checks.as_number("tol", 1e-5 if tol is None else tol, strict=True)
    max_iter = checks.as_count("max_iter", 2000 if max_iter is None else max_iter)
    n_threads = _as_threads(n_jobs)
    channels, estimate = _channels(image, axis), np.empty(image.shape)
    state = _as_state(init, channels)

    # Work on values within ±1, so that neither the units nor an offset lose any precision.
    unit = float(np.ptp(image) or abs(image).max() or 1)
    scaled_lam = min(lam / unit, image.size)  # the answer is flat long before that
    objective, absolute_gap, n_iter = 0.0, 0.0, 0
    for channel, (beta, v), out in zip(channels, state, _channels(estimate, axis)):
        low, high = channel.min(), channel.max()
        centre, dual_bound = channel.mean().clip(low, high), 2 * scaled_lam * unit
        scaled = np.ascontiguousarray((channel - centre) / unit)
        # The answer obeys these bounds, so they can only improve a start from another problem.
        beta[:], v[:] = (
            (beta.clip(low, high) - centre) / unit,
            v.clip(-dual_bound, dual_bound) / unit,
        )
        answer = solve_grid(scaled, scaled_lam, beta, v, tol, max_iter, n_threads)
        beta[:] = channel if answer.beta is scaled or lam == 0 else centre + unit * answer.beta
        v *= unit
        if lam_l1 == 0:
            out[:], cost = beta, answer.objective
        else:  # Fuse, then threshold. No jump grows or changes sign, so the same dual serves.
            out[:] = beta - beta.clip(-lam_l1, lam_l1)
            cost = grid_objective(scaled, np.ascontiguousarray((out - centre) / unit), scaled_lam)
            cost += lam_l1 * abs(out / unit).sum() / unit
        objective, absolute_gap = objective + cost, absolute_gap + max(answer.absolute_gap, 0.0)
        n_iter = max(n_iter, answer.n_iter)

    gap = float(absolute_gap / objective) if objective else 0.0
    warn_unless_converged(METHOD, gap, tol)
    return Denoised(estimate, lam, float(objective * unit * unit), gap, tol, n_iter, METHOD, state)


def psnr(truth: ArrayLike, estimate: ArrayLike, *, peak: float = 1.0) -> float:
    """The peak signal-to-noise ratio in decibels, 10 log₁₀(peak² / mean squared error).

    Higher is better: halving the squared error adds 3 dB, and a perfect copy scores infinity.

    Parameters
    ----------
    truth, estimate : arrays of one shape
        Integers of 8 or 16 bits run from black to white over their type's range. Beside them,
        other numbers are read as `tv_denoise` returns them: from 0 to 1 for an image, and in the
        integers' own units for a signal.
    peak : float
        The range from black to white. For integers of 8 or 16 bits, 1 is their whole range, and a
        larger ``peak``, such as 255, is in their own units. With it, the other image may be in
        those units too.

    Examples
    --------
    >>> round(psnr([[0.0, 1.0]], [[0.1, 0.9]]), 2)
    20.0
    """
    labels.warn_unless_rows_agree(truth=truth, estimate=estimate)
    peak = checks.as_number("peak", peak, strict=True)
    truth, estimate, peak = _in_one_unit(truth, estimate, peak)
    if truth.shape != estimate.shape:
        raise ValueError(
            f"estimate has shape {estimate.shape}, and truth {truth.shape}. Pass equal shapes."
        )
    errors = abs(truth - estimate)
    if (worst := errors.max()) == 0:
        return math.inf
    return 20 * math.log10(peak / worst) - 10 * math.log10(np.mean((errors / worst) ** 2))


def as_brightness(name: str, values: ArrayLike) -> Matrix:
    """Finite floats. Integers of 8 or 16 bits, as in picture files, go from their range to [0, 1].

    Wider integers keep their units. They are what a list of whole numbers becomes, and their
    range says nothing about black and white.
    """
    array = checks.as_array(name, values)
    if array.size == 0:
        raise ValueError(f"{name} is empty, of shape {array.shape}. Pass at least one pixel.")
    if (largest := max(array.max(), -array.min())) > LARGEST:
        raise ValueError(f"{name} is too large, reaching {largest:.3g}. Use larger units.")
    levels = _black_and_white(values)
    return array if levels is None else (array - levels[0]) / (levels[1] - levels[0])


def _black_and_white(values: ArrayLike) -> tuple[int, int] | None:
    """The range of integers of 8 or 16 bits, and None for any other numbers."""
    dtype = np.asarray(values).dtype
    if dtype.kind in "iu" and dtype.itemsize <= 2:
        return np.iinfo(dtype).min, np.iinfo(dtype).max
    return None


def _in_one_unit(
    truth: ArrayLike, estimate: ArrayLike, peak: float
) -> tuple[Matrix, Matrix, float]:
    """The arguments of `psnr`. If either array is scaled to [0, 1], all three follow it."""
    arrays = [as_brightness("truth", truth), as_brightness("estimate", estimate)]
    own_levels = [_black_and_white(truth), _black_and_white(estimate)]
    if (levels := own_levels[0] or own_levels[1]) is None:
        return arrays[0], arrays[1], peak
    black, white = levels
    for k, array in enumerate(arrays):
        is_signal = array.shape[1:] in [(), (1,)]
        if own_levels[k] is None and (
            is_signal or (peak > 1 and abs(array).max() > MAX_BRIGHTNESS)
        ):
            arrays[k] = (array - black) / (white - black)
    return arrays[0], arrays[1], peak / (white - black) if peak > 1 else peak


def _as_image(y: ArrayLike, channel_axis: Any) -> tuple[Matrix, int | None]:
    shape = y.shape if hasattr(y, "shape") else checks.as_array("y", y).shape
    if math.prod(shape) > MAX_VALUES:  # before any copy is made
        raise ValueError(
            f"y has shape {shape}, which is over the limit of {MAX_VALUES:,} values. "
            "Crop it or shrink it, as read_image(path, max_side=2000) does."
        )
    image = as_brightness("y", y)
    if image.ndim != (2 if channel_axis is None else 3):
        raise ValueError(
            f"y has shape {shape}, and channel_axis is {channel_axis}. Pass a grey image of two "
            "axes with no channel_axis, or a colour image of three with, say, channel_axis=-1."
        )
    if channel_axis is None:
        return image, None
    return image, checks.as_count("channel_axis", channel_axis, -3, 2)


def _channels(image: Matrix, axis: int | None) -> Matrix:
    """A view of shape (channels, height, width)."""
    return image[None] if axis is None else np.moveaxis(image, axis, 0)


def _as_state(init: Denoised | None, channels: Matrix) -> Matrix:
    """A fresh β and v for each channel: those that ``init`` ended with, or y and zero."""
    state = np.zeros((len(channels), 2, *channels.shape[1:]))
    if init is None:
        state[:, 0] = channels
    elif not isinstance(init, Denoised):
        raise TypeError(f"init is a {type(init).__name__}. Pass an earlier result of tv_denoise.")
    elif init._dual is None or init._dual.shape != state.shape:
        raise ValueError(
            f"init is a result of shape {init.estimate.shape}. Pass one for an image of the same "
            "shape and channel_axis as y, or leave init out."
        )
    else:
        state[:] = init._dual
    return state


def _as_threads(n_jobs: int | None) -> int:
    """The number of threads: two by default."""
    cores = os.cpu_count() or 1
    if n_jobs is None:
        return min(2, cores)
    count = checks.as_n_jobs(n_jobs, high=1024)
    return count if count > 0 else max(cores + 1 + count, 1)
