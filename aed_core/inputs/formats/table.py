"""What every file becomes before it is understood: named columns of text, perhaps with shapes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import zip_longest
from numbers import Number
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import CRS

from aed_core.errors import InputError
from aed_core.inputs.values.words import squash
from aed_core.support.wording import listed

MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
_WKB_BYTE_ORDERS = (b"\0", b"\1")  # binary cells are of use only if they are shapes
_PADDING = " \t\r\n\0\x1a\u00a0\u200b\u202f\u3000\ufeff"
_ROWS_TO_SAMPLE, _SAMPLE_SIZE = 5_000, 200


@dataclass
class Table:
    """Cells are trimmed text, "" where empty. The index is each row's number in the file."""

    cells: pd.DataFrame
    shapes: pd.Series | None = None
    crs: CRS | None = None
    file_name: str = ""
    sheets: tuple[str, ...] = ()  # the sheets, layers or zipped files there are to choose from
    overlong_rows: Sequence[int] = ()  # rows whose cells cannot be lined up with the header
    details: list[str] = field(default_factory=list)  # how the file was read
    warnings: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # warnings that some of the data may not be in this table
    _samples: dict[str, pd.Series] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def names(self) -> list[str]:
        return self.cells.columns.tolist()

    def find(self, wanted: str) -> str:
        """The column that the user means by a name or by its position, counted from 1."""
        if wanted in self.names:
            return wanted
        for name in self.names:
            if squash(name) == squash(wanted):
                return name
        # A census table's column is named by its code, followed by its label.
        coded = [name for name in self.names if name.startswith(f"{wanted} ")]
        if len(coded) == 1 and "_" in wanted:
            return coded[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return self.names[int(wanted) - 1]
        raise InputError(f"There is no column '{wanted}'. Choose one of {listed(self.names, 30)}.")

    def sample(self, name: str) -> pd.Series:
        """Up to a few hundred filled cells from all over a column. They are kept, since every role looks at them."""
        if name not in self._samples:
            cells = self.cells[name]
            if len(cells) > _ROWS_TO_SAMPLE:
                cells = cells.iloc[:: len(cells) // _ROWS_TO_SAMPLE]
            if "" in cells.tolist():
                cells = cells[cells != ""]
            if len(cells) > _SAMPLE_SIZE:
                cells = cells.iloc[:: len(cells) // _SAMPLE_SIZE]
            self._samples[name] = cells
        return self._samples[name]


def check_size(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"It has more than {MAX_ROWS:,} rows. Keep only the area and years that you plan for."
        )
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"It has more than {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. Remove the columns that "
            "are not needed, and any stray cell far from the table."
        )


def cell_text(value: Any) -> str:
    """A typed value as text that can be read back in only one way."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.hex() if value.startswith(_WKB_BYTE_ORDERS) else ""
    if value is None or value is pd.NaT or value is pd.NA or (isinstance(value, Number) and value != value):
        return ""
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(float(value))
        return f"{text}0" if text[-4:-3] == "." else text  # 1.234 could be taken for 1234
    if isinstance(value, datetime):
        return value.isoformat(sep=" ", timespec="seconds")
    if isinstance(value, list):
        return ", ".join(map(cell_text, value))
    return str(value)


def text_column(values: Iterable[Any] | pa.ChunkedArray) -> pd.Series:
    if not isinstance(values, pa.ChunkedArray):
        texts = [cell_text(value) for value in values]
        try:
            values = pa.array(texts, pa.large_string())
        except UnicodeEncodeError:  # JSON can spell half a character
            values = pa.array([text.encode(errors="replace").decode() for text in texts], pa.large_string())
    return pd.Series(pc.utf8_trim(values.fill_null(""), _PADDING), dtype="str")


def distinct_names(names: Iterable[str]) -> list[str]:
    """Column names on one line, with the empty ones named and the repeated ones numbered."""
    seen: Counter[str] = Counter()
    result = []
    for position, raw in enumerate(names, start=1):
        name = base = " ".join(raw.strip(_PADDING).split()) or f"column {position}"
        while seen[name]:
            seen[base] += 1
            name = f"{base} ({seen[base]})"
        seen[name] += 1
        result.append(name)
    return result


def table_of_columns(columns: dict[str, Any], shapes: Any = None, crs: CRS | None = None) -> Table:
    """A table from a format that names its columns itself. Rows are counted from 1."""
    texts = dict(zip(distinct_names(columns), map(text_column, columns.values()), strict=True))
    cells = pd.DataFrame(texts, index=None if shapes is None else pd.RangeIndex(len(shapes)))
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return Table(cells, None if shapes is None else pd.Series(shapes, cells.index, dtype=object), crs)


def table_of_records(records: list[dict[str, Any]], shapes: Any = None, crs: CRS | None = None) -> Table:
    names = dict.fromkeys(name for record in records for name in record)
    check_size(len(records), len(names))
    return table_of_columns({name: [record.get(name) for record in records] for name in names}, shapes, crs)


def in_double_quotes(text: str) -> str:
    """As CSV writes a cell, and SQL a name."""
    return '"' + text.replace('"', '""') + '"'


def grid_of_rows(rows: Iterable[Sequence[Any]]) -> pd.DataFrame:
    """Text cells in numbered columns. Rows are counted from 1, and short ones are padded."""
    grid = pd.DataFrame(dict(enumerate(map(text_column, zip_longest(*rows)))))
    return grid.set_axis(pd.RangeIndex(1, len(grid) + 1))
