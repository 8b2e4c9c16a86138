"""The files of a folder or an archive.

Archives are read in memory and never unpacked, so no name inside one decides where a file goes.
"""

import io
import json
import os
import re
import struct
import threading
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

MAX_BYTES = 25 * 2**20
CLUTTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini"}
UTF8_FLAG, UNICODE_PATH_FIELD = 0x800, 0x7075  # two ways in which a zip can state a name's encoding
LIKELIEST_ENCODING = "cp850"  # that of Windows in Western Europe
_READING = threading.RLock()  # the members of an archive share one file


class UnreadableError(Exception):
    """A submission cannot be graded. The message is its row's status."""


@dataclass(frozen=True)
class Entry:
    """A file, by its path's parts. A folder is listed too, with an empty last part."""

    parts: tuple[str, ...]
    open: Callable[[], IO[bytes]]
    name_is_guessed: bool = False

    @property
    def name(self) -> PurePosixPath:
        return PurePosixPath(self.parts[-1])

    @property
    def stem(self) -> str:
        return re.sub(r"(?i)(?<=.)\.ipynb$", "", self.name.stem)

    def is_a(self, suffix: str) -> bool:
        return self.name.suffix.lower() == suffix

    def is_notebook(self) -> bool:
        """Browsers save a notebook as hw03.ipynb.json, hw03.txt and the like."""
        if self.is_a(".ipynb") or self.name.stem.lower().endswith(".ipynb"):
            return self.name.suffix.lower() in (".ipynb", ".json", ".txt") or self._has_cells()
        return (
            bool(self.parts[-1])
            and any(map(self.is_a, [".json", ".txt", ""]))
            and self._has_cells()
        )

    def read(self) -> bytes:
        try:
            with _READING, self.open() as file:
                content = file.read(MAX_BYTES + 1)
        except Exception as error:  # each archive format and file system fails in its own way
            raise UnreadableError(f"cannot be read ({type(error).__name__})") from None
        if len(content) > MAX_BYTES:
            raise UnreadableError(f"larger than {MAX_BYTES // 2**20} MB")
        return content

    def code_cells(self) -> list[str]:
        """Each code cell's source. Nothing else in the file is trusted, or needs to be valid."""
        content = self.read()
        try:
            cells = json.loads(content)["cells"]
            sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise UnreadableError("not a valid notebook" if content else "an empty file") from None
        return [source.encode(errors="replace").decode() for source in sources]

    def members(self, encoding: str | None) -> list["Entry"]:
        """The files of a student's own archive, which is not kept in memory meanwhile."""

        def opened(k: int) -> IO[bytes]:
            return list(in_archive(io.BytesIO(self.read()), encoding))[k].open()

        found = in_archive(io.BytesIO(self.read()), encoding)
        return [replace(member, open=partial(opened, k)) for k, member in enumerate(found)]

    def _has_cells(self) -> bool:
        try:
            self.code_cells()
        except UnreadableError:
            return False
        return True


def one_file(path: Path, folders: tuple[str, ...] = ()) -> Entry:
    return Entry((*map(_tidy, folders), _tidy(path.name)), partial(_open_file, path))


def in_folder(root: Path, ignore: set[Path]) -> Iterator[Entry]:
    def wanted(folder: str, names: list[str]) -> list[str]:
        return sorted(
            n for n in names if not _is_clutter(n) and Path(folder, n).resolve() not in ignore
        )

    for folder, subfolders, files in os.walk(root):
        subfolders[:] = wanted(folder, subfolders)
        parts = Path(folder).relative_to(root).parts
        for name in wanted(folder, files):
            yield one_file(Path(folder, name), parts)
        for name in subfolders:  # so that an empty, locked or linked folder still gets its row
            yield Entry((*map(_tidy, parts), _tidy(name), ""), io.BytesIO)


def in_archive(file: Path | IO[bytes], encoding: str | None) -> Iterator[Entry]:
    archive = zipfile.ZipFile(file)
    for member in archive.infolist():
        name, is_guessed = _name_of(member, encoding)
        if is_guessed and "/" in name:  # in GBK or Shift JIS, half a letter may read as a backslash
            name = name.replace("\\", "_")
        parts = [p for p in re.split(r"[/\\]", _tidy(name)) if p not in ("", ".", "..")]
        if parts and not any(map(_is_clutter, parts)):
            is_folder = name.endswith(("/", "\\"))
            yield Entry((*parts, *[""] * is_folder), partial(archive.open, member), is_guessed)


def _name_of(member: zipfile.ZipInfo, encoding: str | None) -> tuple[str, bool]:
    """A member's name, and whether it is a guess. Python reads any unmarked name as cp437."""
    if member.flag_bits & UTF8_FLAG or member.orig_filename.isascii():
        return member.filename, False
    raw, extra = member.orig_filename.encode("cp437"), member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        if kind == UNICODE_PATH_FIELD and extra[5:9] == struct.pack("<L", zlib.crc32(raw)):
            return extra[9 : 4 + size].decode(errors="replace"), False
        extra = extra[4 + size :]
    if encoding:
        return raw.decode(encoding, "replace"), False
    try:
        return raw.decode(), False  # macOS writes UTF-8 without saying so
    except UnicodeError:
        return raw.decode(LIKELIEST_ENCODING), True


def _tidy(name: str) -> str:
    """macOS stores é as two characters, and Linux allows bytes that are no text at all."""
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in CLUTTER


def _open_file(path: Path) -> IO[bytes]:
    if not path.is_file():  # opening a pipe would wait for ever
        raise FileNotFoundError(path)
    return path.open("rb")
