"""Reading a user's own picture."""

import io
import os
from contextlib import nullcontext
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from lassokit.core import checks
from lassokit.core.types import Matrix

if TYPE_CHECKING:
    from PIL.Image import Image

LUMA = np.array([0.299, 0.587, 0.114])  # the shares of red, green and blue in grey (ITU-R BT.601)
MAX_PIXELS = 2**26  # in colour, so many take 1.6 GB as floats
MAX_PROGRESSIVE_PIXELS = 2**28  # such a JPEG is held whole, however small it is decoded
ORIENTATION = 0x0112  # EXIF's tag, whose values from 2 on ask for these turns
TURNS = "FLIP_LEFT_RIGHT ROTATE_180 FLIP_TOP_BOTTOM TRANSPOSE ROTATE_270 TRANSVERSE ROTATE_90"


def read_image(
    path: str | os.PathLike | IO[bytes], *, max_side: int | None = None, grey: bool = False
) -> Matrix:
    """Read a PNG or a JPEG as brightness from 0 to 1, the right way up.

    Transparent parts are laid on white. Grey files keep all of their 16 bits, and colour files are
    read to 8 bits a channel. Files of more than 2²⁶ pixels are refused, unless they are JPEGs and
    ``max_side`` lets them be decoded at a smaller size.

    Parameters
    ----------
    path : path, or a file opened in binary mode
        The picture to read.
    max_side : int, optional
        Shrink a larger picture, by averaging, until its longer side has this many pixels.
    grey : bool
        Turn a colour picture to grey.

    Returns
    -------
    array of shape (height, width) for grey, or (height, width, 3) for colour

    Examples
    --------
    >>> from lassokit.datasets.tables import DATA
    >>> read_image(DATA / "camera.png", max_side=100).shape
    (100, 100)
    """
    grey = checks.as_flag("grey", grey)
    max_side = None if max_side is None else checks.as_count("max_side", max_side)
    picture, is_packed = _decoded(path, max_side)
    values, white = (_deep_grey(picture), 65535) if is_packed else _flattened(picture)
    height, width = values.shape[:2]
    if max_side is not None and (share := max_side / max(height, width)) < 1:
        values = resized(values, max(round(height * share), 1), max(round(width * share), 1))
    values = values / np.float64(white)
    return np.minimum(values @ LUMA, 1) if grey and values.ndim == 3 else values


def _decoded(path: str | os.PathLike | IO[bytes], max_side: int | None) -> tuple["Image", bool]:
    """Open a file, refuse it if it is too large, and only then unpack it.

    Also say whether its four channels are really the bytes of 16-bit grey and 16-bit opacity.
    """

    if isinstance(path, str | os.PathLike):
        path = os.path.expanduser(path)
        if not os.path.isfile(path):
            raise FileNotFoundError(
                f"path {path!r} is not a file. Give a full path, or one from {os.getcwd()}."
            )
    elif not hasattr(path, "read"):
        raise TypeError(
            f"path is a {type(path).__name__}. Pass a file's name, or an open binary file "
            "such as io.BytesIO(contents)."
        )
    too_large = f"path holds over {MAX_PIXELS:,} pixels. Save a smaller copy of the picture."
    try:
        with open(path, "rb") if isinstance(path, str | bytes) else nullcontext(path) as file:
            picture = _opened(file)
            n_pixels = picture.width * picture.height
            if max_side is not None:  # a JPEG can skip its finest detail
                picture.draft(None, (2 * max_side, 2 * max_side))
            is_held = picture.info.get("progressive") and n_pixels > MAX_PROGRESSIVE_PIXELS
            if picture.width * picture.height <= MAX_PIXELS and not is_held:
                is_packed = _keep_both_bytes(picture)
                return _upright(picture), is_packed
    except PermissionError:
        raise
    except (OSError, SyntaxError, ValueError) as error:
        raise ValueError(
            "path is not a PNG or a JPEG, or it is damaged. Save the picture as one of those."
        ) from error
    raise ValueError(too_large)


def _opened(file: IO[bytes]) -> Any:
    """The picture, still packed. `Image.open` would judge its size before it can be reduced."""
    from PIL.JpegImagePlugin import JpegImageFile
    from PIL.PngImagePlugin import PngImageFile

    if not (hasattr(file, "seekable") and file.seekable()):
        file = io.BytesIO(file.read())
    file.seek(0)
    is_png = file.read(4) == b"\x89PNG"
    file.seek(0)
    return PngImageFile(file) if is_png else JpegImageFile(file)


def _keep_both_bytes(picture: Any) -> bool:
    """Pillow would cut 16-bit grey with opacity to 8 bits. Have it take the four bytes as RGBA."""
    if not picture.tile or picture.tile[0][3] != "LA;16B":
        return False
    tile = picture.tile[0]  # a plain tuple before Pillow 11
    picture.tile = [tile._replace(args="RGBA") if hasattr(tile, "args") else (*tile[:3], "RGBA")]
    return True


def _upright(picture: "Image") -> "Image":
    """Turned as its EXIF says. Pillow's own function rewrites every tag, and fails on a bad one."""
    from PIL.Image import Transpose

    picture.load()
    turn = dict(enumerate(TURNS.split(), 2)).get(picture.getexif().get(ORIENTATION, 1))
    return picture.transpose(Transpose[turn]) if turn else picture


def _deep_grey(picture: "Image") -> Matrix:
    grey, opacity = np.moveaxis(np.asarray(picture).view(">u2"), 2, 0)
    return 65535 - (65535 - grey) * (opacity / 65535)


def _flattened(picture: "Image") -> tuple[np.ndarray, int]:
    """Grey or RGB integers with nothing transparent, and the integer that stands for white."""
    from PIL import Image

    if picture.mode.startswith("I"):
        values = np.array(picture)
        values[values == picture.info.get("transparency", -1)] = 65535
        return values, 65535
    is_grey = picture.mode in ("1", "L", "LA")
    if picture.has_transparency_data:
        paper = Image.new("RGBA", picture.size, "white")
        picture = Image.alpha_composite(paper, picture.convert("RGBA"))
    return np.asarray(picture.convert("L" if is_grey else "RGB")), 255


def resized(values: np.ndarray, height: int, width: int) -> Matrix:
    """Give each new pixel the mean of the old picture over its area."""
    for size in height, width:
        old = len(values)
        ends = np.linspace(0, old, size + 1)
        averaged = np.empty((size, *values.shape[1:]))
        for k in range(size):
            covered = np.arange(int(ends[k]), np.ceil(ends[k + 1]), dtype=int)
            shares = np.minimum(covered + 1, ends[k + 1]) - np.maximum(covered, ends[k])
            averaged[k] = np.einsum("i,i...", shares / shares.sum(), values[covered])
        values = averaged.clip(values.min(), values.max()).swapaxes(0, 1)  # clip the rounding
    return np.ascontiguousarray(values)
