"""Reading coordinates as numbers, and putting right those that are the wrong way round."""

import numpy as np
import shapely
from pyproj import CRS

from aed_core.errors import InputError
from aed_core.inputs.formats.shape_text import SHAPE_TEXT
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.shapes import shapes_of
from aed_core.inputs.values.crs import WGS84, Area, Points, are_degrees, on_earth, transform
from aed_core.inputs.values.crs_guessing import likely_orders
from aed_core.inputs.values.numbers import parse_degrees, parse_numbers
from aed_core.inputs.values.patterns import extract
from aed_core.inputs.values.words import mostly, squash
from aed_core.support.wording import counted

_COORDINATE = r"[-+−]?\d+(?:[.,]\d+°?\s?[NSEW]?|°[\d\s.'′\"″]*[NSEW])"
_PAIR = rf"[(（\[]?\s*(?P<first>{_COORDINATE})\s*[,;/ ]\s*(?P<second>{_COORDINATE})\s*[)）\]]?$"
LOCATION_IN_A_CELL = f"(?:{SHAPE_TEXT}|{_PAIR})"
_PEOPLED_LATITUDES = (-60, 81)


def read_coordinates(check: Check, options: ReadOptions) -> tuple[Points, CRS | None]:
    if check.located_by == "degrees":
        return np.column_stack([parse_degrees(check.cells(role)) for role in ("longitude", "latitude")]), None
    if check.located_by == "xy":
        return np.column_stack([parse_numbers(check.cells(role), options.decimal) for role in "xy"]), None
    if has_bare_numbers(check):
        parts = extract(check.cells("point"), f"^{_PAIR}")
        pairs = np.column_stack([parse_degrees(parts[name].str.strip()) for name in ("first", "second")])
        x_first = squash(check.columns["point"]).startswith(("lon", "lng", "xy")) or not are_degrees(pairs)
        x_first = x_first or mostly(np.abs(pairs[:, 0]) > 90)
        return (pairs if x_first else pairs[:, ::-1].copy()), None
    shapes, crs = shapes_of(check)
    with np.errstate(invalid="ignore"):
        inside = shapely.point_on_surface(shapes)  # a footprint's centroid can lie in its courtyard
    return shapely.bounds(inside)[:, :2].copy(), crs


def has_bare_numbers(check: Check) -> bool:
    """Whether the coordinates are plain numbers. In shapes the easting always comes first."""
    if check.located_by == "cell":
        return not check.table.sample(check.columns["point"]).str.match(SHAPE_TEXT).any()
    return check.located_by == "xy"


def names_axes(check: Check) -> bool:
    """Whether the heading says "easting", where "x" could be either."""
    return check.located_by == "xy" and "x" not in squash(check.columns["x"])


def easting_first(check: Check, points: Points, crs: CRS, area: Area | None) -> Points:
    if np.isnan(points).all():
        return points
    orders = likely_orders(points, crs, area)
    if len(orders) > 1 and check.located_by == "xy":
        middle = np.nanmedian(points, axis=0)
        landed = transform(np.array([middle[::-1], middle]), crs, WGS84)
        raise Ambiguity(
            f"Which column is the easting (west to east)? The system '{crs.name}' calls it y, but many "
            "programs save it as x.",
            "columns",
            {
                f"x={check.columns[role]}": f"{check.columns[role]}: around latitude {lat:.3f}, longitude {lon:.3f}"
                for role, (lon, lat) in zip("yx", landed, strict=True)
            },
        )
    if len(orders) > 1:
        raise InputError(
            f"In {crs.name} either of two numbers could be the easting. Put them in columns of their own, "
            "headed 'easting' and 'northing'."
        )
    if not orders[0]:
        return points
    check.warnings.append(f"The northing comes first: only that way round do the points fit in {crs.name}.")
    if check.located_by == "xy":
        check.columns |= {"x": check.columns["y"], "y": check.columns["x"]}
    return points[:, ::-1].copy()


def mend_swapped(check: Check, lonlat: Points, area: Area | None, user_chose: bool) -> None:
    """Exchange longitude and latitude in the rows that lie with the rest only that way round."""
    placed = check.kept & np.isfinite(lonlat).all(axis=1)
    if not placed.any():
        return
    if area is None:
        south, north = (-90, 90) if user_chose else _PEOPLED_LATITUDES
        longitude, latitude = np.median(lonlat[placed], axis=0)
        upright = (
            lonlat[:, ::-1] if not south <= latitude <= north and south <= longitude <= north else lonlat
        )
        usable = upright[placed & on_earth(upright)]
        if not len(usable):
            return
        area = Area.around_most(usable)
    swapped = placed & ~area.holds(lonlat)
    swapped[swapped] = area.holds(lonlat[swapped, ::-1])
    if swapped.any():
        lonlat[swapped] = lonlat[swapped, ::-1]
        check.facts["swapped"] = int(swapped.sum())
        check.warnings.append(
            f"Latitude and longitude were the wrong way round in {counted(swapped.sum(), 'row')} and were "
            "exchanged."
        )
