"""Pictures that cameras and scanners write, and that Pillow's usual route mishandles."""

import io
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import lassokit as lk

PICTURE = Image.fromarray(np.arange(8 * 16, dtype=np.uint8).reshape(8, 16))


def jpeg(picture=PICTURE, **options):
    picture.save(file := io.BytesIO(), "JPEG", **options)
    return file


def exif(*tags):
    entries = b"".join(struct.pack("<HHI4s", *tag) for tag in tags)
    return b"Exif\0\0II*\0\x08\0\0\0" + struct.pack("<H", len(tags)) + entries + bytes(4)


@pytest.mark.parametrize("orientation", range(10))
def test_a_mistyped_tag_does_not_stop_the_turn(orientation):
    turn = (0x0112, 3, 1, struct.pack("<I", orientation))
    text_for_a_fraction = (0x011A, 2, 3, b"72")
    expected = ImageOps.exif_transpose(Image.open(jpeg(exif=exif(turn))))
    read = lk.read_image(jpeg(exif=exif(turn, text_for_a_fraction)))
    assert_array_equal(read, np.asarray(expected) / 255)


def test_a_jpeg_is_judged_by_the_size_at_which_it_is_decoded(monkeypatch):
    file = jpeg(Image.new("L", (800, 400), 255))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 200_000)
    assert_allclose(lk.read_image(file, max_side=20), np.ones((10, 20)))


def test_grey_with_opacity_keeps_sixteen_bits():
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    pixels = struct.pack(">6H", 300, 65535, 300, 0, 0, 13107)
    header = b"IHDR" + struct.pack(">IIBBBBB", 3, 1, 16, 4, 0, 0, 0)
    chunks = map(chunk, [header, b"IDAT" + zlib.compress(b"\0" + pixels), b"IEND"])
    read = lk.read_image(io.BytesIO(b"\x89PNG\r\n\x1a\n" + b"".join(chunks)))
    assert_allclose(read, [[300 / 65535, 1, 0.8]])
