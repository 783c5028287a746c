"""Residents counted at points, such as the centres of a census grid's cells."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from aed_core.inputs.formats.layers import POINT
from aed_core.inputs.options import Ambiguity, ReadOptions
from aed_core.inputs.parts.points import skip_far_points
from aed_core.inputs.parts.population.by_zone import choose_roles
from aed_core.inputs.parts.population.counts import list_counts
from aed_core.inputs.parts.population.headings import sample_figures
from aed_core.inputs.parts.population.joining import find_join
from aed_core.inputs.parts.population.residents import Residents, check_density, tally
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns
from aed_core.inputs.reading.locate import locate
from aed_core.inputs.reading.location_columns import possible_forms
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import WGS84, bounds_of, metric_crs, transform
from aed_core.inputs.values.words import mostly
from aed_core.study import NO_ZONE, xy, zone_of
from aed_core.study_parts import COORDINATE_ROLES

_MOST_CELLS = 2_000  # each becomes a zone, which maps and lists must show
_CELL_REACH = 0.6  # of the spacing; over a half, so that a grid that lies askew leaves no gaps
_USUAL_SPACING_M = 1_000  # where there are too few points to show one
_NEIGHBOURS = 4
_MARGIN_M = 1_000
_ROW_NUMBER = r"\d{1,4}"


def is_at_points(check: Check, options: ReadOptions, zones: gpd.GeoDataFrame | None) -> bool:
    """Whether the rows have points, and do not name the study's zones."""
    if options.columns.get("zone"):
        return False
    trial = Check(check.table)
    _choose_coordinates(trial, options)
    shapes = check.table.shapes
    if not possible_forms(trial) or (
        shapes is not None and not (shapely.get_dimensions(shapes) == POINT).any()
    ):
        return False
    if zones is None or set(options.columns) & set(trial.columns):
        return True
    try:
        names, found = find_join(trial, set(sample_figures(trial, options.decimal)), zones)
    except Ambiguity:
        return True
    # The numbers of a grid's first rows match the numbers of wards by chance.
    return not (mostly(found >= 0) or ((found >= 0) & ~names.str.fullmatch(_ROW_NUMBER)).any())


def read_population_at_points(
    check: Check,
    options: ReadOptions,
    around: Surroundings,
    zones: gpd.GeoDataFrame | None,
    town: shapely.Geometry | None,
) -> tuple[Residents, gpd.GeoDataFrame]:
    """The residents and their zones: those given, or else a cell around each point, in degrees."""
    _choose_coordinates(check, options)
    lonlat = locate(check, options, around)
    skip_far_points(check, lonlat, around.area, trust_own_spread=False)
    check.require_rows()
    zone = np.full(len(lonlat), NO_ZONE)
    if zones is None:
        _keep_to_the_place(check, lonlat, around, town)
        zone[check.kept], zones = _cells_around(lonlat[check.kept], check)
    else:
        zone[check.kept] = zone_of(transform(lonlat[check.kept], WGS84, zones.crs), zones)
        check.skip(zone == NO_ZONE, "a location outside the zones")
        check.require_rows()
    check.facts["bounds"] = bounds_of(lonlat[check.kept])
    coordinates = check.columns
    figures = sample_figures(check, options.decimal)
    choose_roles(check, options, set(figures))
    check.columns = coordinates | check.columns
    rows = check.table.cells.index
    point = pd.Series(pd.factorize(lonlat[:, 0] + 1j * lonlat[:, 1])[0], rows)
    counts = list_counts(check, options, figures, point, placed=pd.Series(True, rows))
    check.require_rows()
    zone_of_point = pd.Series(zones.index[zone[check.kept]], point[check.kept]).groupby(level=0).first()
    residents = tally(check, counts, options, None).added_up(zone_of_point)
    check.facts["zones"] = len(residents.total)
    check_density(check, residents.total, zones, options)
    return residents.of_zones(zones.index), zones


def _keep_to_the_place(
    check: Check, lonlat: np.ndarray, around: Surroundings, town: shapely.Geometry | None
) -> None:
    """Grids are published for whole countries. One that lies mostly on the place has been cut to it already."""
    if town is not None:
        check.skip(~shapely.intersects_xy(town, *lonlat.T), "a location outside the town")
    elif around.buildings is not None:
        places, points = xy(around.buildings), transform(lonlat, WGS84, around.crs)
        low, high = places.min(axis=0) - _MARGIN_M, places.max(axis=0) + _MARGIN_M
        near = ((points >= low) & (points <= high)).all(axis=1)
        if mostly(~near[check.kept]):
            check.skip(~near, "a location away from the buildings and sites")
            check.warnings.append(
                f"Most of its points lie elsewhere, so only those up to {_MARGIN_M:,} m around the extent of the "
                "buildings and sites were kept. To draw the border yourself, add zones."
            )
    check.require_rows()


def _choose_coordinates(check: Check, options: ReadOptions) -> None:
    chosen = {role: name for role, name in options.columns.items() if role in COORDINATE_ROLES}
    # In a census table, N is a number of people and E an estimate.
    counts = [
        name for name in check.table.names if name.lower() in ("n", "e") and name not in chosen.values()
    ]
    rest = Check(
        replace(check.table, cells=check.table.cells.drop(columns=counts)) if counts else check.table
    )
    choose_columns(rest, "population", chosen)
    check.columns = {role: name for role, name in rest.columns.items() if role in COORDINATE_ROLES}


def _cells_around(lonlat: np.ndarray, check: Check) -> tuple[np.ndarray, gpd.GeoDataFrame]:
    """Each point's cell, and the cells: the ground that is nearest to a point, up to about half way to the next."""
    crs = metric_crs(lonlat)
    centres, cell = np.unique(transform(lonlat, WGS84, crs).round(), axis=0, return_inverse=True)
    side = _spacing(centres)
    points, is_merged = centres[cell], len(centres) > _MOST_CELLS
    while len(centres) > _MOST_CELLS:
        side *= 2
        centres, cell = np.unique((points // side + 0.5) * side, axis=0, return_inverse=True)
    reach = side * (0.5 if is_merged else _CELL_REACH)
    squares = shapely.box(*(centres - reach).T, *(centres + reach).T)
    if len(centres) > 1:
        frame = shapely.box(*shapely.total_bounds(squares))
        nearest = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=frame)
        nearest = shapely.get_parts(nearest)
        centre, its_ground = shapely.STRtree(nearest).query(shapely.points(centres), "within")
        squares[centre] = shapely.intersection(squares[centre], nearest[its_ground])
    check.warnings.append(
        f"The residents were placed around their points, in {len(centres):,} cells about {side:,.0f} m wide, which "
        "serve as the zones."
    )
    codes = [str(number + 1) for number in range(len(centres))]
    cells = gpd.GeoDataFrame(
        {"name": [f"Cell {code}" for code in codes], "code": codes}, geometry=squares, crs=crs
    )
    return cell, cells.to_crs(WGS84)


def _spacing(points: np.ndarray) -> float:
    """A grid's longer step is the distance to the fourth neighbour, except at its edges, where that is larger."""
    if len(points) == 1:
        return _USUAL_SPACING_M
    distances = KDTree(points).query(points, k=min(_NEIGHBOURS + 1, len(points)))[0]
    return float(np.quantile(distances[:, -1], 0.25))
