"""Finding a table's separator and header, from the first rows of its file."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from lassokit.io.table_column import MISSING, Cell, is_number, key, spelled
from lassokit.io.table_text import BLANKS, HEAD_ROWS, Rows, first_rows, lines_of

TWO_NUMBERS = re.compile(r"\d -?\.?\d")
WIDE_GAP = re.compile(r"\s{2,}|\t")


def n_filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def extent(cells: Sequence[Cell]) -> int:
    """How many cells there are, up to the last that is filled."""
    return next((j for j in range(len(cells), 0, -1) if cells[j - 1] != ""), 0)


def split_lines(text: str, wanted: Sequence[str]) -> tuple[list[str], str]:
    """The lines and their separator. In aligned columns, a single blank may be part of a cell."""
    lines = lines_of(text)
    heads = {mark: first_rows(lines, mark) for mark in ";\t|," + BLANKS}
    separator = max(heads, key=lambda mark: _merit(mark, heads[mark], wanted))
    if separator == BLANKS and len(set(map(len, heads[BLANKS]))) > 1:
        head = first_rows([WIDE_GAP.sub("\t", line.strip()) for line in lines[:HEAD_ROWS]], "\t")
        fits_header = set(map(len, head)) == {len(heads[BLANKS][0])}
        is_better = _is_regular(head) and _usual_width(head) > 1 and not _is_regular(heads[BLANKS])
        if fits_header or is_better:
            return [WIDE_GAP.sub("\t", line.strip()) for line in lines], "\t"
    return lines, separator


def _merit(separator: str, head: Rows, wanted: Sequence[str]) -> tuple[int, ...]:
    """A separator is best if a row holds the wanted names, and else if it gives most numbers."""
    n_found, width = find_header(head, wanted)[0]
    is_regular = separator in ",;|" or _is_regular(head)  # tabs may only line the columns up
    if n_found and width > 1 and (is_regular or separator == "\t"):
        return 3, is_regular, separator != BLANKS, n_found, width
    if n_found and width == len(wanted) == 1 and separator == ";":
        return (2,)  # a single column
    if _usual_width(head) < 2:
        return 0, n_found, width, separator == ","
    cells = [str(cell) for row in head for cell in row]
    n_numbers = sum(map(is_number, cells))
    if separator == "\t" and is_regular and not any(map(TWO_NUMBERS.search, cells)):
        return 1, n_numbers > 0, n_numbers  # a blank is then part of a cell, as in "Site 1"
    return 1, False, n_numbers


def _is_regular(head: Rows) -> bool:
    """Whether the rows are equally wide, apart from lone cells, and a header that is one short."""
    widths = [len(cells) for cells in head if n_filled(cells) > 1]
    return len(set(widths[1:])) == 1 and widths[1] - widths[0] in (0, 1)


def _usual_width(head: Rows) -> int:
    """The width of most rows, or 0 if they do not agree."""
    width, count = Counter(map(len, head[len(head) // 2 :])).most_common(1)[0] if head else (0, 0)
    return width if count >= len(head) / 4 else 0


def find_header(head: Rows, wanted: Sequence[str]) -> tuple[tuple[int, int], int]:
    """How many wanted names the header holds and how many cells it fills, and which row it is.

    It is the fullest row of those with the most names, since a title may hold a name too.
    """
    keys, best, found = set(map(key, wanted)), (0, 0), 0
    is_single = all(n_filled(cells) == 1 for cells in head)
    for k, cells in enumerate(head):
        filled = n_filled(cells)
        if (len(keys), filled) <= best:
            continue
        score = (len(keys.intersection(map(key, cells))) if filled > 1 or is_single else 0, filled)
        if score > best and not (k and score[0] == best[0] and _is_below_header(head, found, k)):
            best, found = score, k
    return best, found


def _recurs(head: Rows, k: int) -> list[bool]:
    """For each filled cell of row k, whether a different row has the same in that column."""
    others = [row for row in head if row != head[k]]
    filled = [(j, cell) for j, cell in enumerate(head[k]) if cell != ""]
    return [any(row[j : j + 1] == [cell] for row in others) for j, cell in filled]


def _is_below_header(head: Rows, header: int, k: int) -> bool:
    """Whether row k is data, though fuller than the header, which may lack a name or two."""
    names, cells = head[header], head[k]
    if extent(names) < extent(cells) - 1 or n_filled(names) < max(n_filled(cells) / 2, 2):
        return False
    return (
        sum(map(is_number, cells)) > sum(map(is_number, names))
        or any(extent(row) >= extent(cells) for row in head[header + 1 : k])
        or any(_recurs(head[k:], 0))
    )


def looks_like_data(head: Rows, k: int) -> bool:
    """Whether a row's words recur below, or its numbers are where its neighbour's are.

    Numbers that label an axis, such as years or wavelengths, are names.
    """
    recurs = _recurs(head, k)
    if sum(recurs) >= max(2, 0.7 * len(recurs)) and not any(map(is_number, head[k])):
        return True  # a table of words alone
    neighbour = head[k + 1] if k + 1 < len(head) else head[k - 1]
    numbers = [j for j, cell in enumerate(head[k]) if is_number(cell)]
    theirs = {j for j, cell in enumerate(neighbour) if is_number(cell)}
    if not numbers or len(theirs.intersection(numbers)) < 0.6 * max(len(theirs), len(numbers)):
        return False
    words = (str(head[k][j]) for j in theirs.difference(numbers) if j < len(head[k]))
    if any(word[:1].isalpha() and word not in MISSING for word in words):
        return False
    texts = [spelled(head[k][j]).replace(",", ".") for j in numbers]
    if len(texts) < 2 or not all(re.fullmatch(r"-?\d+(\.\d*)?", text) for text in texts):
        return True
    values = np.array(texts, float)
    steps, are_years = np.diff(values), ((values % 1 == 0) & (abs(values - 1950) < 150)).all()
    is_even = np.ptp(steps) < 0.1 * abs(steps[0]) and (len(steps) > 1 or steps[0] == 1)
    is_sorted = abs(np.sign(steps).sum()) == len(steps)
    return not (is_even or (is_sorted and (are_years or len(steps) > 5)))


def is_false_header(head: Rows, k: int, response: str) -> bool:
    """Whether the row that names the response is data, in which that word happens to occur."""
    cells, j = head[k], list(map(key, head[k])).index(key(response))
    pattern = list(map(is_number, cells))
    n_alike_above = sum(list(map(is_number, row)) == pattern for row in head[:k])
    if any(pattern) and n_alike_above > 1:
        return True
    if not looks_like_data(head, k):
        return False
    filled = [cell for cell in cells if cell != ""]
    recurs = any(again and not is_number(cell) for cell, again in zip(filled, _recurs(head, k)))
    follows_names = any(n_filled(row) >= max(n_filled(cells) - 1, 2) for row in head[:k])
    return recurs or is_number(cells[j]) or (follows_names and len(head[k - 1]) > 1)
