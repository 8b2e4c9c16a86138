"""How a table is to be read: the arguments that `read_table` and `Dataset.encode` share."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lassokit.core import checks
from lassokit.io.table_files import Cell, tidy

MISSING = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null")


@dataclass
class Options:
    header: bool
    transpose: bool
    drop_missing: bool
    fill_missing: bool
    missing_values: Any
    skip_rows: Any
    sheet: str | None
    decimal: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        for name in "header", "transpose", "drop_missing", "fill_missing":
            setattr(self, name, checks.as_flag(name, getattr(self, name)))
        if self.drop_missing and self.fill_missing:
            raise ValueError("drop_missing and fill_missing are both True. Choose one.")
        if self.decimal is not None:
            checks.as_choice("decimal", self.decimal, [".", ","])
        self.missing_values = [tidy(str(value)) for value in listed(self.missing_values)]
        self.skip_rows = [checks.as_count("each of skip_rows", k) for k in listed(self.skip_rows)]

    @cached_property
    def absent_numbers(self) -> list[float]:
        return [float(text) for text in self.missing_values if re.fullmatch(r"-?\d+(\.\d*)?", text)]

    @cached_property
    def absent(self) -> set[Cell]:
        """The marks of a missing value. One such as -999 counts as text and as a number."""
        numbers = self.absent_numbers
        padded = {f"{x:.{d}f}" for x in numbers for d in range(9) if round(x, d) == x}
        with_commas = {text.replace(".", ",") for text in padded}
        return {"", *self.missing_values, *numbers, *padded, *with_commas}

    def skipping(self, rows: Any) -> str:
        """The argument that skips these rows too, for a message."""
        return f"skip_rows={sorted({*self.skip_rows, *map(int, rows)})}"

    def marking(self, words: list[str]) -> str:
        """The arguments that take these words for missing values too, for a message."""
        argument = f"missing_values={list(dict.fromkeys([*self.missing_values, *words]))}"
        decided = self.drop_missing or self.fill_missing
        return argument if decided else f"{argument} with fill_missing=True or drop_missing=True"


def listed(values: Any) -> list:
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]
