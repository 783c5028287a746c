"""The ranges of house numbers that a file of streets gives for each side of its lines.

They are kept apart from the streets that are walked on, which leave out private roads, short pieces and the
second name of a road that is drawn twice. People live on all of those.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.inputs.formats.layers import LINE
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.reading.address_columns import whole_street_names
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import keep_where
from aed_core.inputs.reading.shapes import in_degrees, own_shapes, reprojected
from aed_core.inputs.values.crs import WGS84, Area
from aed_core.inputs.values.numbers import parse_numbers
from aed_core.inputs.values.postcodes import tidy_postcodes
from aed_core.inputs.values.words import squash, word_file, word_set

_SIDES = ("left", "right")
_WORDS = word_file("columns")["address_parts"]
_HIGHEST_NUMBER = 99_999


def read_house_numbers(
    check: Check, options: ReadOptions, area: Area | None, crs: str
) -> gpd.GeoDataFrame | None:
    """A row for each side that has numbers, in the metres of `crs`. `check` is that of the streets, once read."""
    sides = [side for side in _SIDES if {f"from_{side}", f"to_{side}"} <= set(check.columns)]
    if not sides:
        return None
    if "label" not in check.columns:
        check.warnings.append(
            "Its house numbers were not used, since no column names the streets. Choose one."
        )
        return None
    every_row = Check(check.table, dict(check.columns))  # what walkers skip counts here
    keep_where(every_row, options.where)
    shapes, declared = own_shapes(every_row)
    every_row.skip(shapely.get_dimensions(shapes) != LINE, "no line")
    shapes = in_degrees(every_row, shapes, declared, options.crs, area)
    # A range runs along one line from its start, so pieces count only if they follow on from each other.
    lines = shapely.line_merge(shapely.force_2d(shapes), directed=True)
    usable = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    lines = shapely.transform(reprojected(lines, WGS84, crs), lambda points: points.round(2))
    usable &= np.isfinite(shapely.bounds(lines)).all(axis=1)
    names = whole_street_names(check, "label")
    ranges = pd.concat(
        [_side(check, side).assign(name=names, geometry=lines)[usable] for side in sides], ignore_index=True
    )
    ends = ranges[["first", "last"]]
    is_range = (ends.ge(0) & ends.le(_HIGHEST_NUMBER)).all(axis="columns") & ends.gt(0).any(axis="columns")
    ranges = ranges[is_range & (ranges["name"] != "")]
    check.facts["number_ranges"] = len(ranges)
    return gpd.GeoDataFrame(ranges, geometry="geometry", crs=crs) if len(ranges) else None


def _side(check: Check, side: str) -> pd.DataFrame:
    headings = word_set(_WORDS[f"postcode_{side}"]) | word_set(_WORDS["postcode_of_both"])
    postcodes = [check.table.cells[name] for name in check.table.names if squash(name) in headings]
    first, last = (parse_numbers(check.cells(f"{end}_{side}"), "point").round() for end in ("from", "to"))
    return pd.DataFrame(
        {"first": first, "last": last, "postcode": tidy_postcodes(postcodes[0]) if postcodes else ""}
    )
