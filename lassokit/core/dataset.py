"""The record that holds a regression dataset."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lassokit.core.display import printable
from lassokit.core.types import Indices, Mask, Matrix, Names, Vector

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Predictors and a response.

    Attributes
    ----------
    X, y, feature_names
        Arrays of shape (N, p) and (N,), and the names of the columns.
    frame
        X as a DataFrame. Pass this to a solver, and the result keeps the names.
    description
        What the rows and columns are, and whose work they are.
    train
        Where the data come with a split, True for the training rows.
    coef
        In a simulation, the true coefficients.
    groups
        Where columns belong together, one label per column. `read_table` gives the name of the
        column in the file that each came from.
    table
        From `read_table`: the rows of X with all their original columns, identifiers too.
    """

    X: Matrix
    y: Vector
    feature_names: Names
    description: str
    train: Mask | None = None
    coef: Vector | None = None
    groups: Names | Indices | None = None
    table: "pd.DataFrame | None" = field(default=None, kw_only=True)
    _encoder: "Callable[..., pd.DataFrame] | None" = field(default=None, kw_only=True)

    @property
    def frame(self) -> "pd.DataFrame":
        from lassokit.core.frames import PlainFrame

        return PlainFrame(self.X, columns=list(self.feature_names), copy=True)

    def encode(
        self,
        rows: Any,
        *,
        header: bool | None = None,
        transpose: bool | None = None,
        fill_missing: bool | None = None,
        drop_missing: bool | None = None,
        missing_values: Iterable[str | float] | str | None = None,
        skip_rows: Iterable[int] | int | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> "pd.DataFrame":
        """Code new rows exactly as ``frame`` was coded, ready for a fit's ``predict``.

        Columns are found by name, in any order. The response and other columns are ignored. A level
        that the training rows did not have is coded as the baseline, with a warning. Missing values
        are filled or dropped as they were in training, with the training rows' medians.

        Parameters
        ----------
        rows : a file as for `read_table`, a DataFrame, or a dict or Series that holds one row
            The rows to code.
        header, transpose, fill_missing, drop_missing, missing_values : optional
            As for `read_table`. By default, as the training file was read.
        skip_rows, sheet, decimal, encoding : optional
            As for `read_table`, where the new file needs them.

        Returns
        -------
        DataFrame
            With the columns of ``frame``. Its index is that of a DataFrame of ``rows``, or else
            each row's place in its table, from 0.

        Examples
        --------
        >>> import lassokit as lk
        >>> data = lk.read_table(b"dose,site,pain\\n1,arm,3\\n2,leg,2\\n4,arm,1", "pain")
        >>> data.encode({"site": "leg", "dose": 3})
           dose  site=leg
        0   3.0       1.0
        """
        if self._encoder is None:
            raise ValueError(
                "Only a Dataset from read_table can encode rows. This one's columns are plain "
                "numbers, so pass new rows to predict as they are."
            )
        options = {
            "header": header,
            "transpose": transpose,
            "fill_missing": fill_missing,
            "drop_missing": drop_missing,
            "missing_values": missing_values,
            "skip_rows": skip_rows,
            "sheet": sheet,
            "decimal": decimal,
            "encoding": encoding,
        }
        return self._encoder(rows, {name: v for name, v in options.items() if v is not None})

    def __repr__(self) -> str:
        return printable(
            f"Dataset of {self.X.shape[0]} rows and {self.X.shape[1]} columns\n{self.description}"
        )
