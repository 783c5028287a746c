"""Where each row is: from shapes, degrees, projected coordinates, an address or a postcode."""

import numpy as np
import pandas as pd

from aed_core.addresses.precision import COORDINATES, POSTCODE
from aed_core.errors import InputError
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.coordinates import (
    easting_first,
    has_bare_numbers,
    mend_swapped,
    names_axes,
    read_coordinates,
)
from aed_core.inputs.reading.location_columns import LOOKED_UP, find_location_columns
from aed_core.inputs.reading.look_up import FILES_WITH_ADDRESSES, look_up_rows, require_somewhere_to_look
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import WGS84, Points, are_degrees, on_earth, transform
from aed_core.inputs.values.crs_guessing import resolve_crs
from aed_core.inputs.values.postcodes import tidy_postcodes
from aed_core.inputs.values.words import is_total
from aed_core.study import AREA
from aed_core.support.wording import counted


def locate(check: Check, options: ReadOptions, around: Surroundings, accept_areas: bool = True) -> Points:
    """Longitude and latitude of each row, which `check.located` also gets, with its precision.

    They are NaN for skipped rows, and for addresses and postcodes with no study to look in.
    """
    find_location_columns(check, options, around)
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
    points, declared = read_coordinates(check, options)
    at_origin = (points == 0).all(axis=1)
    points[at_origin | ~check.kept | np.isnan(points).any(axis=1)] = np.nan
    if check.located_by == "degrees" and not are_degrees(points) and not options.crs:
        raise InputError(
            "Its latitudes and longitudes are too large to be degrees. If they are metres, choose them as "
            "projected x and y; if a spreadsheet dropped their decimal marks, export the file afresh."
        )
    user_chose = {"x", "y"} & set(options.columns)
    either_order = not (user_chose or declared or names_axes(check)) and has_bare_numbers(check)
    crs = resolve_crs(points, declared, options.crs, around.area, check.warnings, either_order)
    if either_order and crs.is_projected:
        points = easting_first(check, points, crs, around.area)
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
    _skip_totals(check, missing | ~on_earth(lonlat))
    check.skip(missing & at_origin, "coordinates of 0, 0")
    check.skip(missing, "no readable location")
    if crs.is_geographic:
        mend_swapped(check, lonlat, around.area, user_chose="latitude" in options.columns)
    check.skip(~on_earth(lonlat), "impossible coordinates")
    return lonlat, precision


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
