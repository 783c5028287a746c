"""Regular expressions over whole columns, in Arrow. pandas would run most of them a cell at a time."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def matches(cells: pd.Series, pattern: str) -> pd.Series:
    """Whether each whole cell matches."""
    found = pc.match_substring_regex(_arrow(cells), f"^(?:{pattern})$").fill_null(False)
    return pd.Series(found.to_numpy(zero_copy_only=False), cells.index, dtype=bool)


def substitute(cells: pd.Series, pattern: str, replacement: str) -> pd.Series:
    replaced = pc.replace_substring_regex(_arrow(cells), pattern, replacement)
    return pd.Series(replaced, cells.index, "str")


def extract(cells: pd.Series, pattern: str) -> pd.DataFrame:
    """The named groups of `pattern` in each cell, "" where it does not match."""
    found = pc.extract_regex(_arrow(cells), pattern)
    groups = {
        field.name: pd.Series(column.fill_null(""), dtype="str")
        for field, column in zip(found.type, found.flatten(), strict=True)
    }
    return pd.DataFrame(groups).set_axis(cells.index)


def unify_width(cells: pd.Series) -> pd.Series:
    """Full-width digits and letters as plain ones, and every kind of space as a space."""
    return cells.str.normalize("NFKD")


def _arrow(cells: pd.Series) -> pa.Array | pa.ChunkedArray:
    return pa.array(cells, pa.large_string())
