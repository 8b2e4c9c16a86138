"""Text as a grid of cells. pandas parses it, and what is not a plain number stays text."""

import csv
import io
import itertools
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from lassokit.core.types import Indices, Mask, Matrix
from lassokit.io import table_files
from lassokit.io.table_column import OTHER_MARK, Cell, Options, is_number, shows_mark, tidy

BLANKS = " "  # as a separator, any run of spaces and tabs
HEAD_ROWS = 100  # the header is looked for among so many
SAMPLE_CELLS = 20_000  # enough to see a file's habits, and quick to look at in Python
CHUNK_CELLS = 4 * 10**6  # pandas needs about 40 bytes for each cell that it parses at once
EXACT = 1e15  # a longer whole number may lose digits as a float
UNCLOSED = 'has a quotation mark (") that is not closed, or a huge cell. Correct it.'
PADDED = re.compile(r"0\d+")

Rows = list[list[Cell]]


def lines_of(text: str) -> list[str]:
    text = text.removeprefix("\ufeff").replace("\0", "")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    table_files.require_at_most(text.count("\n") - 1, table_files.MAX_ROWS, "rows")
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > table_files.MAX_COLUMNS:
        n_marks = max(*map(longest.count, ",;\t|"), longest.count(" ") - longest.count("  ") * 2)
        table_files.require_at_most(n_marks, table_files.MAX_COLUMNS, "columns")
    return lines


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _single_blanks(line: str) -> str:
    """With one space between cells, and R's backslash before a quotation mark undone."""
    return " ".join(line.split()).replace('\\"', '""')


def head_of(rows: Iterable[list[Cell]]) -> Rows:
    """The first rows that are not blank, as far as they can be read. A wide table gives few."""
    head: Rows = []
    with suppress(csv.Error):
        for cells in filter(lambda cells: cells.count("") < len(cells), rows):
            head.append(cells)
            if len(head) == HEAD_ROWS or sum(map(len, head[:-2])) > SAMPLE_CELLS:
                break
    return head


def first_rows(lines: list[str], separator: str) -> Rows:
    start = itertools.islice(filter(None, lines), 100 * HEAD_ROWS)  # a sheet may trail empty cells
    spaced = map(_single_blanks, start) if separator == BLANKS else start
    return head_of([tidy(field) for field in fields] for fields in _reader(spaced, separator))


class TextGrid:
    """The rows of a file that are not blank: their ``numbers``, ``widths`` and ``records``."""

    def __init__(self, lines: list[str], separator: str) -> None:
        self.separator = separator
        lines = list(map(_single_blanks, lines)) if separator == BLANKS else lines
        records = np.array(lines, dtype=object)
        widths = np.array([line.count(separator) + 1 for line in lines])
        if any('"' in line for line in lines):
            self._follow_quotes(records, widths)
        nothing = separator + ' \t"\xa0\x1a\x0c\u200b\u200e\u200f\ufeff\u202f\u3000'
        filled = np.flatnonzero([bool(record.strip(nothing)) for record in records])
        self.numbers, self.widths, self.records = filled + 1, widths[filled], records[filled]

    def _follow_quotes(self, records: np.ndarray, widths: Indices) -> None:
        """Count cells anew, and join a record of several lines unless a cell seems to hold rows."""
        reader, start = _reader(records, self.separator), 0
        try:
            for fields in reader:
                widths[start], end = len(fields), reader.line_num
                if end > start + 1:
                    later = (line for field in fields for line in field.split("\n")[1:])
                    if any(line.count(self.separator) >= max(len(fields) - 1, 1) for line in later):
                        raise csv.Error
                    records[start], records[start + 1 : end] = " ".join(records[start:end]), ""
                start = end
        except csv.Error:
            raise ValueError(f"Row {start + 1} {UNCLOSED}") from None

    def rows(self, which: Any = slice(None)) -> Iterator[list[Cell]]:
        for fields in _reader(self.records[which], self.separator):
            yield [tidy(field) for field in fields]

    def like(self, rows: Iterable[Iterable[Cell]]) -> "TextGrid":
        """A grid of other cells, which are parsed as these would be."""
        text, separator = io.StringIO(), "," if self.separator == BLANKS else self.separator
        csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
        return TextGrid(lines_of(text.getvalue()), separator)

    def read(
        self, body: Indices, options: Options, as_text: Collection[int]
    ) -> list[tuple[np.ndarray, str]]:
        """For each column of these rows: its cells, and the decimal mark that its numbers show."""
        records, width = self.records[body], int(self.widths[body].max())
        if len(body) * width > table_files.MAX_BYTES:
            row = self.numbers[body[self.widths[body].argmax()]]
            raise ValueError(f"Row {row} has {width} cells, far more than others. Correct it.")
        for k in np.flatnonzero(self.widths[body] < width):
            records[k] += self.separator * (width - self.widths[body[k]])
        content = "\n".join(records).encode(errors="replace")
        n_sampled = min(len(body), max(SAMPLE_CELLS // width, 2), 2 * HEAD_ROWS)
        spread = records[np.linspace(0, len(body) - 1, n_sampled).astype(int)]
        sample = [set(map(tidy, cells)) for cells in zip(*_reader(spread, self.separator))]
        commas = any(shows_mark(cells, ",") for cells in sample)
        mark = "." if self.separator == "," else options.decimal or ("," if commas else ".")
        try:
            numbers, plain, whole = self._numbers(content, (len(body), width), mark, options)
        except ValueError:
            raise ValueError(f"Row {self.numbers[body[-1]]} {UNCLOSED}") from None
        plain[[j for j in as_text if j < width]] = False
        plain &= [not any(map(PADDED.fullmatch, cells)) for cells in sample]
        texts = self._texts(content, width, ~plain)

        # Parsing loses what only the text shows: that 007 is a label, or 1.234 perhaps a thousand.
        shown = np.array([shows_mark(cells, mark) for cells in sample])
        doubtful = np.zeros(width, bool)
        if options.decimal not in (None, mark):
            doubtful = ~whole
        elif options.decimal is None:
            disputed = any(shows_mark(set(cells), OTHER_MARK[mark]) for cells in texts.values())
            if disputed or not (shown.any() or self.separator in (",", BLANKS)):
                doubtful = ~whole & ~shown
        n_padded = _count_padded(content, self.separator)
        padded = (cell for cells in texts.values() for cell in cells if PADDED.fullmatch(cell))
        if n_padded and n_padded > len(list(padded)):  # so some were parsed as numbers
            doubtful |= ~(numbers % 1 > 0).any(axis=0)
        texts |= self._texts(content, width, plain & doubtful)
        return [
            (texts[j], "") if j in texts else (numbers[:, j], mark if shown[j] else "")
            for j in range(width)
        ]

    def _parse(self, content: bytes, width: int, **settings: Any) -> Iterator[Any]:
        import pandas as pd

        with pd.read_csv(
            io.BytesIO(content),
            sep=self.separator,
            header=None,
            names=range(width),
            index_col=False,
            skipinitialspace=self.separator != BLANKS,
            skip_blank_lines=False,
            keep_default_na=False,
            low_memory=False,
            chunksize=CHUNK_CELLS // width + 1,
            **settings,
        ) as chunks:
            yield from chunks

    def _numbers(
        self, content: bytes, shape: tuple[int, int], mark: str, options: Options
    ) -> tuple[Matrix, Mask, Mask]:
        """The numbers, which columns hold nothing else, and which have no decimal mark."""
        import pandas as pd

        # Before version 3.1, pandas gets the last digit right only on request.
        is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
        exact = {"float_precision": "round_trip"} if is_old else {}
        gaps = [word for word in ["", *options.missing_values] if not is_number(word)]
        numbers, start = np.zeros(shape, order="F"), 0
        plain, whole = np.ones((2, shape[1]), bool)
        for chunk in self._parse(content, shape[1], na_values=gaps, decimal=mark, **exact):
            kinds = np.array([dtype.kind for dtype in chunk.dtypes])
            whole &= kinds == "i"
            plain &= (kinds == "i") | (kinds == "f")
            part = chunk if plain.all() else chunk.iloc[:, plain]
            numbers[start : start + len(chunk), plain] = part.to_numpy(float)
            start += len(chunk)
        low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
        plain &= ~((low <= -EXACT) | (high >= EXACT))
        plain &= whole | (high != low + (shape[0] - 1))  # 1.00, 2.00, ... do not number the rows
        return numbers, plain, whole

    def _texts(self, content: bytes, width: int, wanted: Mask) -> dict[int, np.ndarray]:
        import pandas as pd

        if not wanted.any():
            return {}
        places = np.flatnonzero(wanted).tolist()
        chunks = self._parse(content, width, usecols=places, dtype=object, na_filter=False)
        cells, texts = np.vstack([chunk.to_numpy() for chunk in chunks]), {}
        for place, column in zip(places, cells.T):
            codes, distinct = pd.factorize(column)
            texts[place] = np.array([tidy(text) for text in distinct], dtype=object)[codes]
        return texts


def _count_padded(content: bytes, separator: str) -> int:
    """How many whole numbers start with a needless 0. NumPy rules out most files quickly."""
    spaced = b" %b " % content.translate(bytes.maketrans(f'{separator}\n"'.encode(), b"   "))
    codes = np.frombuffer(spaced, np.uint8)
    has_some = (
        (codes[:-2] == ord(" ")) & (codes[1:-1] == ord("0")) & (codes[2:] >= ord("0"))
    ).any()
    return len(re.findall(rb" 0\d+(?= )", spaced)) if has_some else 0
