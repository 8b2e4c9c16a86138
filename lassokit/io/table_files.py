"""From a path or an upload to what it holds: text, a DataFrame or the bytes of a workbook."""

import bz2
import codecs
import gzip
import importlib
import io
import lzma
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from lassokit.core.alerts import FILTERS_LOCK

MAX_BYTES = 50 * 10**6
MAX_UNPACKED_BYTES = 250 * 10**6  # of a workbook, Parquet or SPSS file, which pack their own cells
MAX_CELLS = 10**7  # of a sheet or a file to transpose, where each cell becomes a Python object
MAX_ROWS = 5 * 10**6  # of text; each takes about 200 bytes while it is read, however short it is
MAX_COLUMNS = 500_000  # and each of these about 2,000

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


class TooLargeError(ValueError):
    """A file is past one of the limits above."""


def require_at_most(count: float, limit: float, what: str) -> None:
    if count > limit:
        raise TooLargeError(
            f"The file is over the limit of {limit:,.10g} {what}. Load it with pandas, and pass "
            "the DataFrame."
        )


def require_room_to_unpack(size: int) -> None:
    require_at_most(size / 1e6, MAX_UNPACKED_BYTES / 1e6, "MB when unpacked")


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Give one clear error for a damaged file, since each library has errors of its own."""
    try:
        yield
    except TooLargeError:
        raise
    except Exception as error:
        raise ValueError(
            f"The {kind} is damaged, locked by a password, or of another kind ({error!r:.200}). "
            "Save the table as CSV or xlsx."
        ) from error


@contextmanager
def one_thread_at_a_time() -> Iterator[None]:
    """pandas and openpyxl change the warning filters for a moment, so calls must not overlap."""
    with FILTERS_LOCK:
        yield


def load(source: Any) -> Any:
    """What is in a file, as bytes or text. Rows or columns in memory become a DataFrame."""
    import pandas as pd

    if isinstance(source, pd.Series):
        return source.to_frame().T.infer_objects()
    if isinstance(source, pd.DataFrame | Mapping | list):
        is_row = isinstance(source, Mapping) and not any(map(np.ndim, source.values()))
        try:
            return pd.DataFrame([source] if is_row else source)
        except (TypeError, ValueError):
            raise TypeError("Pass a dict of equally long columns, or of one row.") from None
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            return load(file)
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
    elif isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source[: MAX_BYTES + 1])
    else:
        raise TypeError(
            f"path is a {type(source).__name__}. Pass a file's name, its bytes, a file object or "
            "a DataFrame."
        )
    require_at_most(len(content) / 1e6, MAX_BYTES / 1e6, "MB")
    if not content:
        raise ValueError("The file is empty, or has already been read to its end.")
    return content


def unpacked(content: bytes, sheet: str | None, notes: list[str]) -> tuple[bytes, str | None]:
    """The file inside an archive, and ``sheet`` unless it served to choose that file."""
    if packer := next((p for start, p in PACKERS.items() if re.match(start, content)), None):
        with reading("archive"), packer.open(io.BytesIO(content)) as file:
            content = file.read(MAX_BYTES + 1)
    elif content.startswith(ZIP):
        with reading("archive or workbook"):
            archive = zipfile.ZipFile(io.BytesIO(content))
        if {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist()):  # not a workbook
            name = _member(archive.namelist(), sheet, notes)
            with reading("archive"), archive.open(name) as file:
                content, sheet = file.read(MAX_BYTES + 1), None if sheet == name else sheet
    require_at_most(len(content) / 1e6, MAX_BYTES / 1e6, "MB when unpacked")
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


def as_frame(content: bytes) -> Any:
    """A Stata, SPSS or Parquet file as a DataFrame, with its labels. Others stay as they are."""
    for name, start, module, read in [
        ("Stata", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "pandas", _stata),
        ("SPSS", rb"\$FL[23]@", "pyreadstat", _spss),
        ("Parquet", rb"PAR1[\0-\x08\x15]", "pyarrow.parquet", _parquet),
    ]:
        if re.match(start, content):
            try:
                library = importlib.import_module(module)
            except ImportError:
                package = module.partition(".")[0]
                raise ImportError(f"{name} needs {package}. Run: pip install {package}") from None
            with reading(f"{name} file"):
                return read(library, content)
    return content


def _stata(pandas: Any, content: bytes) -> Any:
    return pandas.read_stata(io.BytesIO(content))


def _spss(pyreadstat: Any, content: bytes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.sav")
        file.write_bytes(content)
        about = pyreadstat.read_sav(str(file), metadataonly=True)[1]
        row_size = sum(max(size, 8) for size in about.variable_storage_width.values())
        require_room_to_unpack((about.number_rows or 0) * row_size)
        return pyreadstat.read_sav(str(file), apply_value_formats=True)[0]


def _parquet(parquet: Any, content: bytes) -> Any:
    file, size = parquet.ParquetFile(io.BytesIO(content)), 0
    about = file.metadata
    stored = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
    require_room_to_unpack(max(stored, 8 * about.num_rows * about.num_columns))
    for batch in file.iter_batches(1000):  # repeated text is stored once, so it must be counted
        size += batch.nbytes
        require_room_to_unpack(size)
    return file.read().to_pandas()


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
