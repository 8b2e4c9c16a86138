"""Tables whose columns have types: a DataFrame, and the files of Stata, SPSS and Parquet."""

import importlib
import io
import numbers
import re
import tempfile
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lassokit.io import table_files
from lassokit.io.table_column import Column, as_cells
from lassokit.io.table_files import Cell, tidy
from lassokit.io.table_options import Options
from lassokit.io.table_workbook import HOUR, cell_of

if TYPE_CHECKING:
    import pandas as pd


def frame_in_memory(source: Any) -> "pd.DataFrame | None":
    """A DataFrame, a dict of columns, a list of rows or a single row, as a DataFrame."""
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, pd.Series):
        return source.to_frame().T.infer_objects()
    if not isinstance(source, Mapping | list):
        return None
    is_row = isinstance(source, Mapping) and not any(map(np.ndim, source.values()))
    try:
        return pd.DataFrame([source] if is_row else source)
    except (TypeError, ValueError):
        raise TypeError("Pass a dict of equally long columns, or of one row's values.") from None


def frame_in_file(content: bytes) -> "pd.DataFrame | None":
    """The table of a Stata, SPSS or Parquet file. Labelled values become their labels."""
    for name, start, library, read in [
        ("Stata", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "pandas", _stata),
        ("SPSS", rb"\$FL[23]@", "pyreadstat", _spss),
        ("Parquet", rb"PAR1[\0-\x08\x15]", "pyarrow.parquet", _parquet),
    ]:
        if not re.match(start, content):
            continue
        try:
            return read(importlib.import_module(library), content)
        except ImportError:
            package = library.partition(".")[0]
            raise ImportError(
                f"Reading {name} files needs {package}. Run: pip install {package}"
            ) from None
        except OverflowError:
            raise ValueError(
                f"The file is over the limit of {table_files.MAX_UNPACKED_BYTES / 1e6:g} MB when "
                f"unpacked. {table_files.TOO_LARGE}"
            ) from None
        except Exception as error:  # each library has errors of its own
            raise ValueError(
                f"The {name} file is damaged, or cannot be read ({tidy(str(error))[:200]}). "
                "Save it as CSV."
            ) from error
    return None


def _require_room(size: int) -> None:
    if size > table_files.MAX_UNPACKED_BYTES:
        raise OverflowError


def _stata(pandas: Any, content: bytes) -> "pd.DataFrame":
    return pandas.read_stata(io.BytesIO(content))


def _spss(pyreadstat: Any, content: bytes) -> "pd.DataFrame":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.sav")
        file.write_bytes(content)
        about = pyreadstat.read_sav(str(file), metadataonly=True)[1]
        row_size = sum(max(size, 8) for size in about.variable_storage_width.values())
        _require_room((about.number_rows or 0) * row_size)
        return pyreadstat.read_sav(str(file), apply_value_formats=True)[0]


def _parquet(parquet: Any, content: bytes) -> "pd.DataFrame":
    file, size = parquet.ParquetFile(io.BytesIO(content)), 0
    about = file.metadata
    _require_room(8 * about.num_rows * about.num_columns)
    _require_room(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    for batch in file.iter_batches(1000):  # repeated text is stored once, so it must be counted
        size += batch.nbytes
        _require_room(size)
    return file.read().to_pandas()


def turned(frame: "pd.DataFrame", header: bool) -> "pd.DataFrame":
    """With its rows as columns. Their names are its index, or else its first column."""
    if header and frame.index.dtype.kind == "i" and frame.shape[1]:
        frame = frame.set_index(frame.columns[0])
    return frame.T.infer_objects()


def with_index(frame: "pd.DataFrame") -> "pd.DataFrame":
    """With an index that identifies the rows as further columns, after the others."""
    if frame.index.names == [None] and frame.index.equals(frame.reset_index(drop=True).index):
        return frame.reset_index(drop=True)
    wide = frame.reset_index(allow_duplicates=True)
    levels = frame.index.nlevels
    fresh = [j for j in range(levels) if wide.columns[j] not in frame.columns]
    return wide.iloc[:, [*range(levels, wide.shape[1]), *fresh]]


def column_of(series: "pd.Series", name: str, place: int, rows: Any, options: Options) -> Column:
    import pandas as pd

    is_category = False
    if series.dtype.kind == "m":
        cells = (series / HOUR).to_numpy(float, na_value=np.nan)
    elif series.dtype.kind in "iuf":
        cells = series.to_numpy(float, na_value=np.nan)
    else:
        try:
            codes, distinct = pd.factorize(series)
        except TypeError:  # lists, for example
            codes, distinct = pd.factorize(series.map(str))
        values = [_cell(value) for value in distinct]
        cells = as_cells([*values, ""])[codes]
        # Stata and SPSS may label only some values of a quantity, such as 99 for "refused".
        is_category = series.dtype.name == "category" and len(set(map(type, values))) == 1
    return Column(name, place, cells, rows, options, is_category=is_category)


def _cell(value: object) -> Cell:
    if isinstance(value, bool | np.bool_):
        return str(value)
    return float(value) if isinstance(value, numbers.Real | Decimal) else cell_of(value)
