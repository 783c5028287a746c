"""Telling a table that was exported from OpenStreetMap, and reading its tags."""

import pandas as pd

from aed_core.inputs.formats.table import Table
from aed_core.inputs.values.patterns import extract
from aed_core.inputs.values.words import word_file

_WORDS = word_file("streets")


def is_from_osm(table: Table) -> bool:
    return any(name.lower() in _WORDS["osm_headings"] for name in table.names) or any(
        key in table.names and table.sample(key).isin(values).any()
        for key, values in _WORDS["osm_values"].items()
    )


def tag(table: Table, key: str) -> pd.Series:
    """A tag's values, from its own column or from among GDAL's `other_tags`; "" where a row lacks it."""
    if own := [name for name in table.names if name.lower() == key]:
        return table.cells[own[0]]
    if "other_tags" in table.names:
        return extract(table.cells["other_tags"], f'"{key}"=>"(?P<value>[^"]*)"')["value"]
    return pd.Series("", table.cells.index, dtype="str")
