"""Each part's reader, and the order in which they run: a part is placed with the help of those before it."""

from collections.abc import Callable

import numpy as np
import shapely

from aed_core.errors import InputError
from aed_core.inputs.assembly.address_points import drop_stale_address_points, take_address_points
from aed_core.inputs.assembly.clipping import clip_to_zones, drop_part, with_aeds_beyond, with_streets_beyond
from aed_core.inputs.assembly.residents import carry_residents_over, take_population
from aed_core.inputs.assembly.workspace import PLACE_PARTS, Workspace
from aed_core.inputs.options import Ambiguity
from aed_core.inputs.osm.filling import note_map_gaps
from aed_core.inputs.parts.daytime import read_daytime
from aed_core.inputs.parts.points import lonlat_of, read_points
from aed_core.inputs.parts.streets.house_numbers import read_house_numbers
from aed_core.inputs.parts.streets.reader import read_streets
from aed_core.inputs.parts.zones import read_zones
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.row_filter import keep_where
from aed_core.inputs.values.crs import WGS84, metric_crs, transform
from aed_core.study_parts import Part


def _take_points(work: Workspace, part: Part, check: Check) -> None:
    points = read_points(check, part, work.options[part], work.surroundings)
    lonlat = lonlat_of(points)
    if np.isnan(lonlat).any():  # addresses or postcodes, and nothing yet to look them up in
        return
    if part == "existing":
        points = with_aeds_beyond(work, points)
    note_map_gaps(check, part, work.extract if part in work.draft.from_extract else None)
    work.draft.points[part] = points
    if part in PLACE_PARTS:
        work.crs = work.crs or metric_crs(lonlat)
        work.widen_area(lonlat)
    if work.crs:
        metres = transform(lonlat, WGS84, work.crs).round(3)
        work.tables[part] = points.assign(x=metres[:, 0], y=metres[:, 1])
    work.record_source(part, check)


def _take_zones(work: Workspace, part: Part, check: Check) -> None:
    zones, residents = read_zones(check, work.options[part], work.area)
    work.widen_area(shapely.get_coordinates(zones.geometry.to_numpy()))
    work.record_source(part, check)
    if residents is None:
        carry_residents_over(work, zones)
    else:
        work.record_source("population", check)
        work.residents = residents
    work.zones = work.draft.zones = zones


def _take_streets(work: Workspace, part: Part, check: Check) -> None:
    streets = read_streets(check, work.options[part], work.surroundings)
    work.tables[part] = work.draft.streets = with_streets_beyond(work, streets)
    work.crs = work.crs or streets.crs.srs
    work.replace_table("house_numbers", read_house_numbers(check, work.options[part], work.area, work.crs))
    work.record_source(part, check)


def _take_people_by_day(work: Workspace, part: Part, check: Check) -> None:
    work.people_by_day = read_daytime(check, work.options[part], work.surroundings, work.zones)
    work.record_source(part, check)


# In the order of reading. Outlines seldom have their axes in doubt, so the zones go first.
READERS: dict[Part, Callable[[Workspace, Part, Check], None]] = {
    "zones": _take_zones,
    "buildings": _take_points,
    "sites": _take_points,
    "population": take_population,
    "streets": _take_streets,
    "arrests": _take_points,
    "existing": _take_points,
    "daytime": _take_people_by_day,
}


def read_parts(work: Workspace) -> None:
    """Read every given part, even after one fails. A failure becomes its check's problem."""
    for part in READERS:
        _read(work, part)
        if part == "zones":
            clip_to_zones(work)
        if part == PLACE_PARTS[-1]:
            _reread_with_places(work)
        if part != "zones":
            take_address_points(work)
        if part == "streets":
            _reread_with_streets(work)
    drop_stale_address_points(work)


def _reread_with_places(work: Workspace) -> None:
    """Zones and buildings that could not be placed on their own get a second chance."""
    draft = work.draft
    if "zones" in draft.checks and isinstance(draft.checks["zones"].problem, Ambiguity) and work.has_places:
        _reread(work, "zones")
        clip_to_zones(work)
        if "buildings" in draft.from_extract and work.has_own_zones:
            _read(work, "buildings")
    elif "buildings" in draft.checks and "buildings" not in draft.points and "sites" in draft.points:
        _reread(work, "buildings")  # they may have postcodes only, which the sites can place


def _reread_with_streets(work: Workspace) -> None:
    """Buildings and sites come before the streets, whose house numbers may place the rest of them."""
    if work.draft.streets is None:
        return
    for part in PLACE_PARTS:
        check = work.draft.checks.get(part)
        if check is None or "address" not in check.columns or part in work.draft.from_extract:
            continue
        if check.located is None or check.located["latitude"].isna().any():
            work.replace_table(part, getattr(work.base, part, None))  # rows must not be found in themselves
            _reread(work, part)


def _reread(work: Workspace, part: Part) -> None:
    work.draft.checks[part] = Check(work.draft.checks[part].table)
    _read(work, part)


def _read(work: Workspace, part: Part) -> None:
    draft = work.draft
    if (check := draft.checks.get(part)) is None or check.problem:
        return
    try:
        keep_where(check, work.options[part].where)
        READERS[part](work, part, check)
    except InputError as error:
        check.problem = error
        if part in draft.from_extract and part != "buildings" and not check.rows:
            drop_part(work, part)
