"""Changing some cells of a CSV file, and keeping every other byte of it.

The csv module cannot do that: it forgets which cells were quoted, and how each line ended.
"""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from pathlib import Path

MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
SEPARATORS = ",;\t|"
LINES_ABOVE_HEADER = 20  # at most, such as a title or Excel's "sep=;"


class Sheet:
    """A table whose header is the first row that ``is_header`` accepts, under any separator.

    Rows are known by their place in the file. With no such row, ``header`` is None, and
    ``titles`` are those of the likeliest one.
    """

    def __init__(
        self, content: bytes, is_header: Callable[[list[str]], bool], encoding: str | None = None
    ) -> None:
        self._mark, self.encoding, text = _decoded(content, encoding)
        found = []
        for separator in SEPARATORS:
            top = _split(text, separator, LINES_ABOVE_HEADER)[0]
            for k, cells in enumerate([[*map(_unquoted, row)] for row in top]):
                width = sum(map(bool, cells))
                found.append((width > 1 and is_header(cells), width, -k, separator))
        accepted, _, minus_place, self.separator = max(found, default=(False, 0, 0, ","))
        self._cells, self._ends = _split(text, self.separator)
        self._top = -minus_place
        self.header = self._top if accepted else None

    @classmethod
    def read(
        cls, path: Path, is_header: Callable[[list[str]], bool], encoding: str | None = None
    ) -> "Sheet":
        if not path.is_file():
            raise ValueError(
                f"{path} does not exist." if not path.exists() else f"{path} is no file."
            )
        if (content := path.read_bytes()).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise ValueError(f"{path} is a workbook or an archive. Export or save it as CSV.")
        try:
            return cls(content, is_header, encoding)
        except UnicodeError:
            raise ValueError(f"{path} is cut short, or needs another --encoding.") from None

    @property
    def titles(self) -> list[str]:
        return self.values(self._top) if self._cells else []

    @property
    def rows(self) -> list[int]:
        """The rows below the header that are not blank."""
        below = range(self._top + 1, len(self._cells))
        return [row for row in below if any(cell.strip('" ') for cell in self._cells[row])]

    def column(self, title: str) -> int | None:
        return next((k for k, own in enumerate(self.titles) if tidy(own) == tidy(title)), None)

    def values(self, row: int) -> list[str]:
        return [*map(_unquoted, self._cells[row])]

    def get(self, row: int, column: int | None) -> str:
        cells = self._cells[row]
        return _unquoted(cells[column]) if column is not None and column < len(cells) else ""

    def set(self, row: int, column: int, text: str) -> None:
        cells = self._cells[row]
        cells += [""] * (column + 1 - len(cells))
        must_quote = cells[column].startswith('"') or re.search(f'["\r\n{self.separator}]', text)
        cells[column] = '"' + text.replace('"', '""') + '"' if must_quote else text

    def add_row(self) -> int:
        end = self._ends[self._top] or "\r\n"
        self._ends[-1] = self._ends[-1] or end
        self._cells.append([""] * len(self._cells[self._top]))
        self._ends.append(end)
        return len(self._cells) - 1

    def add_column(self, title: str) -> None:
        column = max(map(len, self._cells[self._top :]))  # beyond notes that have no title, too
        for row in self.rows:
            self.set(row, column, "")
        self.set(self._top, column, title)

    def decimal_mark(self) -> str:
        """The one that most of the file's numbers have, or that goes with its separator."""
        numbers = (
            re.fullmatch(r"-?\d+([.,])\d+ ?%?", v) for r in self.rows for v in self.values(r)
        )
        marks = Counter(number[1] for number in numbers if number)
        return marks.most_common(1)[0][0] if marks else "," if self.separator == ";" else "."

    def content(self, *, may_recode: bool = False) -> bytes:
        """The file. With ``may_recode``, a new letter that its encoding lacks turns it to UTF-8."""
        text = "".join(self.separator.join(c) + end for c, end in zip(self._cells, self._ends))
        try:
            return self._mark + text.encode(self.encoding, "surrogateescape")
        except UnicodeError:
            if not may_recode:
                raise
            return text.encode("utf-8-sig", "replace")  # Excel reads accents only after the mark


def tidy(text: str) -> str:
    """Text as it is compared: without differences of case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def number_in(cell: str) -> float | None:
    """A mark, with a decimal point or a decimal comma."""
    is_number = re.fullmatch(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)", cell)
    return float(cell.replace(",", ".")) if is_number else None


def written(number: float, decimal_mark: str = ".") -> str:
    return f"{number + 0.0:.4f}".rstrip("0").rstrip(".").replace(".", decimal_mark)


def _decoded(content: bytes, encoding: str | None) -> tuple[bytes, str, str]:
    """The byte-order mark, the encoding and the text, which encodes back to the same bytes."""
    for mark, name in MARKS.items():
        if content.startswith(mark):
            return mark, name, content[len(mark) :].decode(name, "surrogateescape")
    if content.count(0) > len(content) / 20:  # UTF-16 with no mark: each digit has a zero byte
        name = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
        return b"", name, content.decode(name)
    if content.isascii():
        return b"", "ascii", content.decode()
    try:
        return b"", "utf-8", content.decode()
    except UnicodeError:
        name = encoding or "cp1252"
        return b"", name, content.decode(name, "surrogateescape")


def _split(text: str, separator: str, most: int = -1) -> tuple[list[list[str]], list[str]]:
    """The cells of each row as they are written, quotes and all, and each row's line ending."""
    cell = re.compile(rf'((?: *"(?:[^"]|"")*+")?[^{separator}\r\n]*)([{separator}]|\r*\n|\r|\Z)')
    rows, ends, cells = list[list[str]](), list[str](), list[str]()
    for found in cell.finditer(text):
        if len(rows) == most or (not found[0] and not cells):
            break
        cells.append(found[1])
        if found[2] != separator:
            rows.append(cells)
            ends.append(found[2])
            cells = []
    return rows, ends


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if is_quoted else cell
