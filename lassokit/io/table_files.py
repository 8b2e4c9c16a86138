"""From a path or an upload to the unpacked bytes of one table, and from bytes to text."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lassokit.core.alerts import FILTERS_LOCK

MAX_BYTES = 50 * 10**6
MAX_UNPACKED_BYTES = 250 * 10**6  # of a workbook, Parquet or SPSS file, which pack their own cells
MAX_CELLS = 10**7  # of a sheet or a file to transpose, where each cell becomes a Python object
MAX_ROWS = 5 * 10**6  # of text; each takes about 200 bytes while it is read, however short it is
MAX_COLUMNS = 500_000  # and each of these about 2,000
TOO_LARGE = "Load it with pandas, and pass the DataFrame."

PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
ZIP = b"PK\x03\x04"
NOT_A_TABLE = re.compile(r"(.*/)?(readme|licen[cs]e).*|.*\.(names|md|pdf|html?|docx?)", re.I)
# xls, PDF, PNG, JPEG, Feather, R's two formats, SAS, zstd, 7z and tar
OTHER_FORMATS = re.compile(
    rb"\xd0\xcf\x11\xe0|%PDF|\x89|\xff\xd8\xff|ARROW1|RD[XA]\d\n|X\n\0\0|\0{12}|\x28\xb5\x2f\xfd"
    rb"|7z\xbc|.{257}ustar[ \0]",
    re.DOTALL,
)
MARKS = {  # UTF-32's mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What other alphabets look like when they are taken for Western European.
GARBLED = re.compile(r"[^\0-\x7f]{4}|(?<![a-zA-Z])[À-ÿ][^\0-\x7f]+(?![a-zA-Z])|[ƒ†‡ˆ‰‹›Ÿ˜\ufffd]")
INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")

Cell = str | float  # a file of text holds only str; an empty cell is ""


@contextmanager
def one_thread_at_a_time() -> Iterator[None]:
    """pandas and openpyxl change the warning filters for a moment, so calls must not overlap."""
    with FILTERS_LOCK:
        yield


def content_of(source: Any) -> bytes | str:
    """What is in a path, a file object or an upload, unless it is too large."""
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            _require_small(os.fstat(file.fileno()).st_size)
            return content_of(file)
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
    elif isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source[: MAX_BYTES + 1])
    else:
        raise TypeError(
            f"path is a {type(source).__name__}. Pass a file's name, its bytes, a file object or "
            "a DataFrame."
        )
    _require_small(len(content))
    if not content:
        raise ValueError("The file is empty, or has already been read to its end.")
    return content


def _require_small(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"The file is over the limit of {MAX_BYTES / 1e6:g} MB{state}. {TOO_LARGE}"
        )


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise ValueError(f"The file is over the limit of {limit:,} {what}. {TOO_LARGE}")


def unpacked(content: bytes, sheet: str | None, notes: list[str]) -> tuple[bytes, str | None]:
    """The file inside an archive, and ``sheet`` unless it served to choose that file."""
    packer = next((packer for start, packer in PACKERS.items() if re.match(start, content)), None)
    try:
        if packer:
            with packer.open(io.BytesIO(content)) as file:
                content = file.read(MAX_BYTES + 1)
        elif content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
                    return content, sheet  # a workbook
                name = _member(archive.namelist(), sheet, notes)
                with archive.open(name) as file:
                    content, sheet = file.read(MAX_BYTES + 1), None if sheet == name else sheet
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as e:
        raise ValueError(
            "The file is damaged, or locked by a password. Unpack it, or save it as CSV or xlsx."
        ) from e
    _require_small(len(content), " when unpacked")
    return content, sheet


def _member(names: list[str], sheet: str | None, notes: list[str]) -> str:
    files = [name for name in names if not re.search(r"/$|(^|/)(\.\w|__MACOSX)", name)]
    tables = [name for name in files if not NOT_A_TABLE.fullmatch(name)]
    if sheet is not None and sheet in files:
        return sheet
    if not tables:
        raise ValueError("The archive holds no table. Pass a CSV or xlsx file.")
    if len(tables) > 1:
        raise ValueError(
            f"The archive holds {', '.join(map(repr, tables[:10]))}. "
            f"Choose one, as in sheet={tables[0]!r}."
        )
    if len(files) > 1:
        notes.append(f"The table is the file {tables[0]!r} of the archive.")
    return tables[0]


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Follow a byte-order mark, or ``encoding``; else try UTF-8, then Western European."""
    if OTHER_FORMATS.match(content) or any(re.match(start, content) for start in PACKERS):
        raise ValueError(
            "The file is in no format that can be read: it may be xls, R's or SAS's own, tar, "
            "packed twice or locked by a password. Save it as CSV or as plain xlsx."
        )
    known = next((name for mark, name in MARKS.items() if content.startswith(mark)), encoding)
    for start, name in (1, "utf-16-le"), (0, "utf-16-be"):
        if known is None and content[start:400:2].count(0) > len(content[:400]) / 4:
            known = name
    try:
        return content.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding is {encoding!r}. Use a name such as 'cp1250'.") from None
    except UnicodeDecodeError as error:
        line = len((content[: error.start] + b".").splitlines())
    text = content.decode("cp1252", "replace")
    partly_utf8 = not content.decode("utf-8", "ignore").isascii()
    if known or partly_utf8 or GARBLED.search(text):
        raise ValueError(
            f"Row {line} is not in the encoding {known or 'utf-8'}. Save the file as CSV UTF-8, or "
            "pass its encoding, such as encoding='cp1251', 'mac_roman', 'gbk' or 'shift_jis'."
        )
    notes.append("The text was taken to be Western European. If names look wrong, pass encoding.")
    return text


def tidy(text: str) -> str:
    """Without stray spaces and invisible characters, and with one spelling for each accent."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text))
    return " ".join(text.split())


def spelled(cell: Cell) -> str:
    """A cell as text. A whole number has no point."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def key(name: Cell) -> str:
    """What is left of a name when case, spaces and underscores do not count."""
    return tidy(spelled(name)).replace(" ", "").replace("_", "").strip("'").casefold()
