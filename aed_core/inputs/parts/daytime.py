"""People by day: points or zones with a count of workers, visitors or boardings."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats.layers import POLYGON
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.parts.points import skip_far_points
from aed_core.inputs.parts.population.joining import find_enclosing_zones, match_zones
from aed_core.inputs.parts.zones import repaired
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns, is_numeric
from aed_core.inputs.reading.locate import locate
from aed_core.inputs.reading.location_columns import possible_forms
from aed_core.inputs.reading.shapes import in_degrees, only_rows, own_shapes, reprojected
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import WGS84, bounds_of
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.vocabulary import ANY_COUNT, ROLES, ROW_IDS
from aed_core.inputs.values.words import normalise, squash
from aed_core.kinds import HOUSE
from aed_core.study import Study, xy
from aed_core.support.wording import listed

_SPACING_M, _MOST_ACROSS = 50, 20  # of the points over an outline with no buildings
_MOST_ROWS = 0.5
_MOST_CHOICES = 6


def read_daytime(
    check: Check, options: ReadOptions, around: Surroundings, zones: gpd.GeoDataFrame | None
) -> gpd.GeoDataFrame:
    """`people` at points or in outlines, in degrees. A point is missing if its postcode awaits a study."""
    choose_columns(check, "daytime", {"zone": "", **options.columns})
    zone = _zone_of_rows(check, zones) if "zone" in check.columns or not possible_forms(check) else None
    if zone is None or zones is None:
        shapes = _located(check, options, around)
    else:
        check.skip(zone < 0, "a zone that the study lacks")
        shapes = np.asarray(zones.geometry.to_crs(WGS84).reindex(zone).to_numpy())
    if "people" not in check.columns:
        _find_people(check)
    people = parse_counts(check.cells("people"), options.decimal, check.warnings)
    check.skip(~(people >= 0) | np.isinf(people), "no readable count of people")
    check.require_rows()
    if not people[check.kept].sum():
        raise InputError(f"'{check.columns['people']}' counts nobody. Choose another column for the people.")
    check.facts["people"] = round(people[check.kept].sum())
    found = gpd.GeoDataFrame({"people": people}, geometry=shapes, crs=WGS84)[check.kept]
    if found.geometry.notna().all():
        check.facts["bounds"] = bounds_of(shapely.bounds(shapes[check.kept]).reshape(-1, 2))
    if zone is not None:  # once for each zone, however many smaller areas lie in it
        zone = zone[check.kept]
        found = found.assign(people=found["people"].groupby(zone).transform("sum"))[~zone.duplicated()]
    return found


def spread_daytime(counts: gpd.GeoDataFrame, study: Study) -> pd.DataFrame:
    """Points in the study's metres. An outline's people are shared among its buildings, or over its area."""
    shapes = reprojected(counts.geometry.to_numpy(), WGS84, study.crs)
    outlines = np.flatnonzero(shapely.get_dimensions(shapes) == POLYGON)
    points = list(shapely.bounds(shapes)[:, None, :2])
    if len(outlines):
        hosts = xy(None if study.buildings_too_thin else study.buildings[study.buildings["kind"] != HOUSE])
        tree = shapely.STRtree(shapely.points(hosts))
        for row, outline in zip(outlines, repaired(shapes[outlines]), strict=True):
            inside = np.sort(tree.query(outline, "intersects"))
            points[row] = hosts[inside] if len(inside) else _grid_in(outline, points[row])
    sizes = np.array([len(some) for some in points])
    x, y = np.concatenate(points).round(3).T
    spread = pd.DataFrame({"x": x, "y": y, "people": np.repeat(counts["people"].to_numpy() / sizes, sizes)})
    return spread[spread["people"] > 0]


def _grid_in(outline: shapely.Geometry, corner: np.ndarray) -> np.ndarray:
    if outline.is_empty:
        return corner
    west, south, east, north = outline.bounds
    step = max(_SPACING_M, max(east - west, north - south) / _MOST_ACROSS)
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    inside = np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(outline, x.ravel(), y.ravel())]
    return inside if len(inside) else np.asarray(shapely.get_coordinates(outline.point_on_surface()))


def _located(check: Check, options: ReadOptions, around: Surroundings) -> np.ndarray:
    lonlat = locate(check, options, around)
    skip_far_points(check, lonlat, around.area, trust_own_spread=False)
    check.require_rows()
    points = only_rows(shapely.points(lonlat), np.isfinite(lonlat[:, 0]))
    if check.located_by not in ("geometry", "cell"):
        return points
    shapes, declared = own_shapes(check)
    outlined = shapely.get_dimensions(shapes) == POLYGON
    if not (outlined & check.kept).any():
        return points
    warnings = list(check.warnings)  # locating the rows has already given those that come again here
    outlines = in_degrees(
        check, np.where(shapely.is_missing(shapes), points, shapes), declared, options.crs, around.area
    )
    check.warnings[:] = warnings
    return np.where(outlined, outlines, points)


def _zone_of_rows(check: Check, zones: gpd.GeoDataFrame | None) -> pd.Series | None:
    """The zone that each row names or, by its code, lies in. None if no column says."""
    chosen = check.columns.get("zone")
    if zones is None:
        if chosen:
            raise InputError("Its rows name zones, and the study has none. Add a file of zone outlines.")
        return None
    names = [chosen] if chosen else check.table.names
    shares = {name: (match_zones(check.table.sample(name), zones) >= 0).mean() for name in names}
    if matching := [name for name, share in shares.items() if share > _MOST_ROWS]:
        check.columns["zone"] = max(matching, key=shares.__getitem__)
    elif (enclosing := find_enclosing_zones(check, names, zones)) is not None:
        return enclosing
    return match_zones(check.cells("zone"), zones) if "zone" in check.columns else None


def _find_people(check: Check) -> None:
    """The one column of numbers that is headed as people, or the only one there is. Columns are never added."""
    table = check.table
    free = [name for name in check.free_columns if squash(name) not in ROW_IDS]
    numeric = [name for name in free if is_numeric(table, name)]
    headed = [name for name in numeric if ROLES["people"].matches(name)]
    headed = [name for name in headed if squash(name) not in ANY_COUNT] or headed
    unnamed = [name for name in numeric if not ROLES["people"].rules_out(name)]
    likely = headed or unnamed
    if len(likely) != 1:
        raise Ambiguity(
            f"It is not clear which of its columns ({listed(likely or table.names, 12)}) counts the people. "
            "Choose the one with workers, visitors or boardings.",
            "columns",
            [f"people={name}" for name in (likely or numeric)[:_MOST_CHOICES]],
        )
    check.columns["people"] = likely[0]
    if not headed:
        check.warnings.append(
            f"'{normalise(likely[0])}' is its only column of numbers and was taken for the people."
        )
