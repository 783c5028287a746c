"""Where each row is: from shapes, degrees, projected coordinates, an address or a postcode."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from aed_core.addresses.precision import COORDINATES, POSTCODE
from aed_core.errors import InputError
from aed_core.inputs.formats.shape_text import SHAPE_TEXT
from aed_core.inputs.options import LOCATION_FORMS, Ambiguity, ReadOptions
from aed_core.inputs.reading.address_columns import find_address_columns
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.look_up import FILES_WITH_ADDRESSES, look_up_rows, require_somewhere_to_look
from aed_core.inputs.reading.shapes import shapes_of
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import (
    WGS84,
    Area,
    Points,
    are_degrees,
    likely_orders,
    resolve_crs,
    transform,
)
from aed_core.inputs.values.numbers import parse_degrees, parse_numbers
from aed_core.inputs.values.patterns import extract, matches
from aed_core.inputs.values.postcodes import find_postcodes, tidy_postcodes
from aed_core.inputs.values.vocabulary import ROLES, ROW_IDS, is_elsewhere
from aed_core.inputs.values.words import is_total, normalise, squash
from aed_core.study import AREA
from aed_core.support.wording import counted, listed

FORM_ROLES = {
    "geometry": (),
    "degrees": ("latitude", "longitude"),
    "cell": ("point",),
    "xy": ("x", "y"),
    "address": ("address",),
    "postcode": ("postcode",),
}
LOOKED_UP = ("address", "postcode")  # the forms that need a study to look in
_COORDINATE = r"[-+−]?\d+(?:[.,]\d+°?\s?[NSEW]?|°[\d\s.'′\"″]*[NSEW])"
_PAIR = rf"[(（\[]?\s*(?P<first>{_COORDINATE})\s*[,;/ ]\s*(?P<second>{_COORDINATE})\s*[)）\]]?$"
LOCATION_IN_A_CELL = f"(?:{SHAPE_TEXT}|{_PAIR})"
_DEGREES = r"-?1?\d?\d[.,]\d+"
_PEOPLED_LATITUDES = (-60, 81)
_NEARLY_ALL_CELLS, _MOST_CELLS = 0.8, 0.6
_SHORTEST_POSTCODE = 4


def possible_forms(check: Check) -> list[str]:
    """The ways in which the file gives locations, the most exact first."""
    forms = [form for form, roles in FORM_ROLES.items() if set(roles) <= set(check.columns)]
    return forms if check.table.shapes is not None else forms[1:]


def locate(check: Check, options: ReadOptions, around: Surroundings, accept_areas: bool = True) -> Points:
    """Longitude and latitude of each row, which `check.located` also gets, with its precision.

    They are NaN for skipped rows, and for addresses and postcodes with no study to look in.
    """
    _complete_pairs(check, options)
    if not possible_forms(check) and "postcode" not in options.columns and around.has_postcodes:
        _find_postcodes(check, around)
    is_chosen = options.locate_by or set(options.columns) & {*FORM_ROLES["degrees"], "address"}
    if not possible_forms(check) and not is_chosen:
        _find_degrees(check, around.area)
    has_coordinates = bool(set(possible_forms(check)) - set(LOOKED_UP))
    find_address_columns(
        check, options.columns, by_contents=options.locate_by == "address" or not has_coordinates
    )
    check.located_by = _choose_form(check, options)
    for form in ("degrees", "cell", "xy"):
        if form != check.located_by:
            check.columns = {
                role: name for role, name in check.columns.items() if role not in FORM_ROLES[form]
            }
    find = _by_looking_up if check.located_by in LOOKED_UP else _by_coordinates
    lonlat, precision = find(check, options, around, accept_areas)
    located = pd.DataFrame({"latitude": lonlat[:, 1], "longitude": lonlat[:, 0], "precision": precision})
    check.located = located.set_axis(check.table.cells.index)
    forget_skipped_places(check)
    return lonlat


def forget_skipped_places(check: Check) -> None:
    if check.located is not None:
        check.located.loc[~check.kept] = (np.nan, np.nan, "")


def _by_coordinates(
    check: Check, options: ReadOptions, around: Surroundings, accept_areas: bool
) -> tuple[Points, np.ndarray]:
    """Rows that lack them are looked up."""
    points, declared = _coordinates(check, options)
    at_origin = (points == 0).all(axis=1)
    points[at_origin | ~check.kept | np.isnan(points).any(axis=1)] = np.nan
    if check.located_by == "degrees" and not are_degrees(points) and not options.crs:
        raise InputError(
            "Its latitudes and longitudes are too large to be degrees. If they are metres, choose them as "
            "projected x and y; if a spreadsheet dropped their decimal marks, export the file afresh."
        )
    user_chose = {"x", "y"} & set(options.columns)
    either_order = not (user_chose or declared or _names_axes(check)) and _has_bare_numbers(check)
    crs = resolve_crs(points, declared, options.crs, around.area, check.warnings, either_order)
    if either_order and crs.is_projected:
        points = _easting_first(check, points, crs, around.area)
    lonlat = points if crs.equals(WGS84, ignore_axis_order=True) else transform(points, crs, WGS84)
    missing = np.isnan(points[:, 0])
    precision = np.full(len(points), COORDINATES, dtype=object)
    if (missing & check.kept).any() and around.crs and set(LOOKED_UP) & set(check.columns):
        found = look_up_rows(check, options, around, missing & check.kept, accept_areas)
        rescued = (found["precision"] != "").to_numpy()
        lonlat[rescued], precision[rescued] = (
            found[["longitude", "latitude"]][rescued],
            found["precision"][rescued],
        )
        if rescued.any():
            way = "postcode" if np.isin(precision[rescued], [POSTCODE, AREA]).all() else "address"
            check.warnings.append(
                f"Placed by {way} for want of coordinates: {counted(rescued.sum(), 'row')}."
            )
        missing &= ~rescued
    _skip_totals(check, missing | ~_on_earth(lonlat))
    check.skip(missing & at_origin, "coordinates of 0, 0")
    check.skip(missing, "no readable location")
    if crs.is_geographic:
        _mend_swapped(check, lonlat, around.area, user_chose="latitude" in options.columns)
    check.skip(~_on_earth(lonlat), "impossible coordinates")
    return lonlat, precision


def _complete_pairs(check: Check, options: ReadOptions) -> None:
    """Find the second of two coordinates when only the first has a known heading."""
    free = check.free_columns
    for known, other in (("x", "y"), ("y", "x")):
        # Told that "Y" is the easting, take "X" for the northing.
        if options.columns.get(known) and other not in {*check.columns, *options.columns}:
            namesakes = [name for name in free if ROLES[known].matches(name)]
            check.columns |= {other: namesakes[0]} if namesakes else {}
    if set(possible_forms(check)) - set(LOOKED_UP):
        return
    for known, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if known in check.columns and other not in {*check.columns, *options.columns}:
            position = check.table.names.index(check.columns[known])
            beside = [name for name in check.table.names[max(position - 1, 0) : position + 2] if name in free]
            fitting = [
                name
                for name in beside
                if matches(check.table.sample(name), _DEGREES).mean() > _NEARLY_ALL_CELLS
            ]
            if len(fitting) == 1:
                check.columns[other] = fitting[0]
                check.warnings.append(f"'{normalise(fitting[0])}' holds degrees and was used as the {other}.")


def _find_degrees(check: Check, area: Area | None) -> None:
    """Two columns of degrees side by side, under no heading that is known."""
    table = check.table
    precise = [
        name for name in table.names if matches(table.sample(name), _DEGREES + r"\d\d").mean() > _MOST_CELLS
    ]
    pairs = [pair for pair in pairwise(table.names) if set(pair) <= set(precise)]
    if not pairs:
        return
    middle = np.array([[parse_degrees(table.sample(name)).median() for name in pairs[0]]])
    as_lonlat = np.vstack([middle[:, ::-1], middle])
    fits = _on_earth(as_lonlat) if area is None else area.holds(as_lonlat)
    orders = [order for order, fit in zip((pairs[0], pairs[0][::-1]), fits, strict=True) if fit]
    if len(orders) > 1 or (orders and len(pairs) > 1):
        raise Ambiguity(
            "No column is headed as the latitude, but some hold degrees. Which is the latitude?",
            "columns",
            [f"latitude={name}" for name in dict.fromkeys(name for pair in pairs[:2] for name in pair)],
        )
    if orders:
        check.columns |= dict(zip(FORM_ROLES["degrees"], orders[0], strict=True))
        check.warnings.append(
            f"{listed(map(normalise, orders[0]))} hold degrees and were used as the location."
        )


def _has_bare_numbers(check: Check) -> bool:
    """Whether the coordinates are plain numbers. In shapes the easting always comes first."""
    if check.located_by == "cell":
        return not check.table.sample(check.columns["point"]).str.match(SHAPE_TEXT).any()
    return check.located_by == "xy"


def _names_axes(check: Check) -> bool:
    """Whether the heading says "easting", where "x" could be either."""
    return check.located_by == "xy" and "x" not in squash(check.columns["x"])


def _easting_first(check: Check, points: Points, crs: CRS, area: Area | None) -> Points:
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


def _choose_form(check: Check, options: ReadOptions) -> str:
    forms = possible_forms(check)
    if options.locate_by:
        if options.locate_by not in forms:
            raise Ambiguity(
                f"No column was found for locating by {LOCATION_FORMS[options.locate_by].lower()}. Choose "
                "the column, or locate the rows another way.",
                "columns",
            )
        return options.locate_by
    if not forms:
        raise Ambiguity(
            f"No location was found among its columns ({listed(check.table.names, 12)}). Choose those with "
            "latitude and longitude, x and y, an address or a postcode.",
            "columns",
        )
    named = [form for form in forms if form not in LOOKED_UP and set(FORM_ROLES[form]) & set(options.columns)]
    return (named or forms)[0]


def _coordinates(check: Check, options: ReadOptions) -> tuple[Points, CRS | None]:
    if check.located_by == "degrees":
        return np.column_stack([parse_degrees(check.cells(role)) for role in ("longitude", "latitude")]), None
    if check.located_by == "xy":
        return np.column_stack([parse_numbers(check.cells(role), options.decimal) for role in "xy"]), None
    if _has_bare_numbers(check):
        parts = extract(check.cells("point"), f"^{_PAIR}")
        pairs = np.column_stack([parse_degrees(parts[name].str.strip()) for name in ("first", "second")])
        x_first = squash(check.columns["point"]).startswith(("lon", "lng", "xy")) or not are_degrees(pairs)
        x_first = x_first or (np.abs(pairs[:, 0]) > 90).mean() > 0.5
        return (pairs if x_first else pairs[:, ::-1].copy()), None
    shapes, crs = shapes_of(check)
    with np.errstate(invalid="ignore"):
        inside = shapely.point_on_surface(shapes)  # a footprint's centroid can lie in its courtyard
    return shapely.bounds(inside)[:, :2].copy(), crs


def _find_postcodes(check: Check, around: Surroundings) -> None:
    """Registries head their postcodes "Location" or end addresses with them; the buildings show where."""
    assert around.buildings is not None
    for name in sorted(check.free_columns, key=is_elsewhere):
        postcodes = tidy_postcodes(check.table.sample(name))
        if squash(name) in ROW_IDS or (postcodes.str.len() < _SHORTEST_POSTCODE).all():
            continue
        if find_postcodes(postcodes, around.buildings)["x"].notna().mean() > 0.5:
            check.columns["postcode"] = name
            check.warnings.append(
                f"'{normalise(name)}' holds the study's postcodes and was used as the location."
            )
            return


def _by_looking_up(
    check: Check, options: ReadOptions, around: Surroundings, accept_areas: bool
) -> tuple[Points, np.ndarray]:
    postcodes = tidy_postcodes(check.cells("postcode"))
    is_blank = (postcodes == "").to_numpy()
    if check.located_by == "address":
        is_blank = is_blank & (check.cells("address") == "").to_numpy()
    _skip_totals(check, is_blank)
    check.skip(is_blank, "no postcode" if check.located_by == "postcode" else "no address")
    if "postcode" in check.columns:
        check.facts["postcodes"] = int(postcodes[check.kept & (postcodes != "")].nunique())
    if not around.crs:
        check.warnings.append(
            f"The rows have addresses only. They can be placed once there is a study with {FILES_WITH_ADDRESSES}."
            if check.located_by == "address"
            else "The rows have postcodes only. They can be placed once there is a study to look in."
        )
        return np.full((len(postcodes), 2), np.nan), np.full(len(postcodes), "")
    require_somewhere_to_look(check, around)
    found = look_up_rows(check, options, around, check.kept, accept_areas)
    unplaced = (found["precision"] == "").to_numpy() & check.kept
    if not options.locate_by and set(found["precision"]) - {""} == {POSTCODE}:
        check.located_by = "postcode"
    if check.located_by == "postcode":
        check.facts["unmatched_postcodes"] = int(postcodes[unplaced & (postcodes != "")].nunique())
    _skip_totals(check, unplaced)
    for problem in found["problem"][unplaced].unique():
        check.skip(unplaced & (found["problem"] == problem).to_numpy(), problem)
    return found[["longitude", "latitude"]].to_numpy(copy=True), found["precision"].to_numpy()


def _skip_totals(check: Check, unplaced: np.ndarray) -> None:
    totals = np.zeros(len(unplaced), dtype=bool)
    for name in check.table.names[:2]:
        cells = check.table.cells[name][unplaced]
        totals[unplaced] |= cells.isin(
            [text for text in cells.tail(1000).unique() if is_total(text)]
        ).to_numpy()
    check.skip(totals, "a total, not a record")


def _on_earth(lonlat: Points) -> np.ndarray:
    return np.asarray((np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90))


def _mend_swapped(check: Check, lonlat: Points, area: Area | None, user_chose: bool) -> None:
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
        usable = upright[placed & _on_earth(upright)]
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
