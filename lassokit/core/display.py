"""Results as small tables, in a notebook and in a terminal."""

import math
import sys
import unicodedata
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from lassokit.core.types import Names

MAX_ROWS = 20  # of a table, so that it fits on a screen
MAX_DIGITS = 8  # a longer number is easier to read with an exponent
IN_ASCII = {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "−": "-", "–": "-", "×": "x", "·": "*"}
IN_ASCII |= {"λ": "lam", "ℓ": "l", "‖": "||", "√": "sqrt", "∞": "inf", "²": "^2", "½": "1/2"}


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    footer: str = ""


class ShownAsTable:
    """A result that describes itself by a `Table`. Its arrays are read-only."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        title, header, rows, footer = self._table()
        cells = [list(header), *([_text(value) for value in row] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return printable("\n".join(filter(None, [title, *lines, footer])))

    def _repr_html_(self) -> str:
        title, header, rows, footer = self._table()
        head = "".join(f"<th>{escape(name)}</th>" for name in header)
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(_text(value))}</td>" for value in row) + "</tr>"
            for row in rows
        )
        # The classes keep MathJax away from a column name with dollar signs in it.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>'
            f'<table style="margin-left:0"><thead><tr>{head}</tr></thead><tbody>{body}</tbody>'
            f"</table>{escape(footer)}</div>"
        )


def printable(text: str) -> str:
    """The text, with any character spelled out that the standard output cannot encode.

    Windows writes redirected output in an old code page, which has no λ and no ≤.
    """
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(c if c.encode(encoding, "ignore") else _in_ascii(c) for c in text)


def _in_ascii(character: str) -> str:
    name = unicodedata.name(character, "")
    if character not in IN_ASCII and name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower()
    spelled = IN_ASCII.get(character) or unicodedata.normalize("NFKC", character)  # ₁ is 1
    return spelled.encode("ascii", "backslashreplace").decode()


def name_of(names: Names | None, column: int) -> str:
    """A column's own name, or x0, x1, ... if it has none."""
    return names[column] if names else f"x{column}"


def describe_gap(gap: float, tol: float) -> str:
    """The verdict on a gap. Once it is small its digits are noise, so they are left out."""
    return f"converged: gap ≤ {tol:g}" if gap <= tol else f"NOT converged: gap {gap:.1e} > {tol:g}"


def spread_rows(length: int, count: int = 6) -> list[int]:
    """A few row numbers from the first to the last."""
    return sorted(set(np.linspace(0, length - 1, count).round().astype(int).tolist()))


def with_equal_decimals(values: Sequence[float]) -> list[str]:
    """Positive numbers for one column, with their points in line and 3 or more digits each."""
    if not values:
        return []
    low, high = math.floor(math.log10(min(values))), math.floor(math.log10(max(values)))
    decimals = max(2 - low, 0)
    style = f".{decimals}f" if max(high, 0) + decimals < MAX_DIGITS else ".3e"
    return [format(value, style) for value in values]


def _text(value: object) -> str:
    return f"{value + 0.0:.4g}" if isinstance(value, float) else str(value)
