"""Streets: the lines of a file that one can walk along."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.access.streets import SHORTEST_PART
from aed_core.errors import InputError
from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.points import skip_far_points
from aed_core.inputs.parts.sites.details import one_line
from aed_core.inputs.parts.streets.joins import Joins, count_meetings
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns
from aed_core.inputs.reading.locate import Surroundings
from aed_core.inputs.reading.osm_exports import tag
from aed_core.inputs.reading.shapes import in_degrees, only, own_shapes, reprojected
from aed_core.inputs.values.crs import WGS84, bounds_of, metric_crs
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.inputs.values.words import each_distinct, normalise, pattern, squash, word_file

MAX_LINES, MAX_VERTICES = 600_000, 6_000_000
_WORDS = word_file("streets")
# In a sound file, bridges and tunnels are a few in a hundred of the places where lines meet.
_FEWEST_UNJOINED, _ODD_UNJOINED, _MOST_UNJOINED = 8, 0.2, 1 / 3


def read_streets(check: Check, options: ReadOptions, around: Surroundings) -> gpd.GeoDataFrame:
    """Single lines with a `name`, in the study's metres, or in their own if the study has none yet."""
    _check_size(check.rows, 0)
    choose_columns(check, "streets", {"label": _name_column(check.table), **options.columns})
    if check.table.shapes is None and "point" not in check.columns:
        raise InputError("It has no lines. Streets need GeoJSON, a zipped shapefile or another map file.")
    shapes, declared = own_shapes(check)
    _check_size(0, int(shapely.get_num_coordinates(shapes[check.kept]).sum()))
    check.skip(shapely.is_missing(shapes), "no readable line")
    squares = (shapely.get_dimensions(shapes) == 2) & (tag(check.table, "highway") != "").to_numpy()
    shapes[squares] = shapely.boundary(shapes[squares])
    check.skip(shapely.get_dimensions(shapes) != 1, "a point or outline in place of a line")
    _skip_unwalkable(check, options)
    check.require_rows()
    shapes = in_degrees(check, shapes, declared, options.crs, around.area)
    corners = shapely.bounds(shapes)[:, :2]
    skip_far_points(check, corners, around.area, trust_own_spread=False)
    check.require_rows()
    crs = around.crs or metric_crs(corners[check.kept])
    lines, rows = _single_lines(only(shapes, check.kept))
    # Equal coordinates stay equal, and those that differ only in their last digits become so.
    lines = shapely.transform(reprojected(lines, WGS84, crs), lambda points: points.round(2))
    kept = _keep_connected(check, lines, rows)
    check.facts["bounds"] = bounds_of(shapely.bounds(shapes[check.kept]).reshape(-1, 2))
    names = one_line(each_distinct(check.cells("label"), _first_name)).to_numpy()
    return gpd.GeoDataFrame({"name": names[rows[kept]]}, geometry=lines[kept], crs=crs)


def _check_size(lines: int, vertices: int) -> None:
    if lines > MAX_LINES or vertices > MAX_VERTICES:
        raise InputError(
            f"It has more than {MAX_LINES:,} lines or {MAX_VERTICES:,} vertices. Cut it down to the area that "
            "you plan for. Do not simplify the lines, since that breaks their joins."
        )


def _name_column(table: Table) -> str:
    headings = {squash(name): name for name in table.names}
    return next((headings[name] for name in _WORDS["names"] if name in headings), "")


def _first_name(text: str) -> str:
    found = re.match(r"""\[\s*(['"])(.*?)\1\s*[,\]]""", text)
    return found[2] if found else text


def _says(cells: pd.Series, meaning: str) -> pd.Series:
    """OSMnx lists the values of the ways that it merged into one line, and any of them can bar it."""
    fits = pattern(_WORDS[meaning]).fullmatch
    return each_distinct(
        cells, lambda text: any(fits(normalise(value)) for value in re.split("[,;]", text)), bool
    )


def _skip_unwalkable(check: Check, options: ReadOptions) -> None:
    table = check.table
    if "road_class" not in options.columns:
        _find_road_class(check)
    classes, foot = check.cells("road_class"), tag(table, "foot")
    closed = _says(tag(table, "access"), "barred") | (tag(table, "motorroad") == "yes")
    check.skip(_says(classes, "motorway"), "a motorway or its ramp")
    check.skip(_says(foot, "barred") | (closed & ~_says(foot, "allowed")), "a way closed to walkers")
    check.skip(_says(classes, "not_a_street"), "a line that is no street")
    if check.columns.get("road_class") == "highway":
        others = table.cells[table.cells.columns.intersection(_WORDS["other_osm_lines"])]
        check.skip((classes == "") & (others != "").any(axis="columns"), "a line that is no street")


def _find_road_class(check: Check) -> None:
    """The column that names motorways, whatever its heading, or else the one headed as a class."""
    table, found = check.table, []
    for name in table.names:
        rank = ROLES["road_class"].rank(name)
        values = pd.Series(table.cells[name].unique()[:300], dtype="str")
        has_motorways = len(values) < 300 and _says(values, "motorway").any()
        if name not in check.columns.values() and (has_motorways or rank is not None):
            found.append((not has_motorways, rank is None, rank, name))
    if found:
        check.columns["road_class"] = min(found)[-1]
    if not found or check.cells("road_class").str.fullmatch(r"[\d.]*").all():
        check.warnings.append(
            "No column names the class of each road, so any motorways count as walkable. If it has some, choose "
            "the rows to keep."
        )


def _single_lines(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines in the shapes, and the position of the row that each is from."""
    members, rows = shapely.get_parts(shapes, return_index=True)
    lines, member = shapely.get_parts(members, return_index=True)  # a collection may hold multi-lines
    real = (shapely.get_dimensions(lines) == 1) & ~shapely.is_empty(lines)
    return lines[real], rows[member][real]


def _keep_connected(check: Check, lines: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Which lines stay. A row is skipped when none of its lines does."""
    _check_size(len(lines), 0)
    joins = Joins.of(lines)
    _check_crossings(check, *count_meetings(lines, joins))
    drawn, connected = joins.metres > 0, joins.metres_of_part >= SHORTEST_PART
    kept, every_row = drawn & connected, np.arange(len(check.kept))
    check.skip(~np.isin(every_row, rows[drawn]), "a line that is drawn twice or has no length")
    check.skip(~np.isin(every_row, rows[kept]), f"a connected part under {SHORTEST_PART} m")
    if not kept.any():
        raise InputError(
            f"Its lines join into nothing longer than {SHORTEST_PART} m. Use street centre lines that share a "
            "vertex wherever they meet."
        )
    metres = joins.metres[kept].sum()
    largest = joins.metres_of_part.max() / metres
    check.facts |= {
        "km": round(metres / 1000, 2),
        "connected_parts": len(np.unique(joins.part[kept])),
        "largest_part": round(largest, 3),
    }
    if largest < 0.5 or metres < 0.8 * joins.metres.sum():
        check.warnings.append(
            f"The streets are in pieces: the largest holds {joins.metres_of_part.max() / joins.metres.sum():.0%} "
            "of their length. Unless water or motorways divide the place, walks will come out too long."
        )
    return np.asarray(kept)


def _check_crossings(check: Check, meetings: int, unjoined: int) -> None:
    if unjoined < _FEWEST_UNJOINED or unjoined <= _ODD_UNJOINED * meetings:
        return
    problem = (
        f"Its lines cross without joining at {unjoined / meetings:.0%} of the places where they meet, so a walk "
        "could not turn there. Split the lines at their junctions (in QGIS, Split with lines), or take the "
        "streets from OpenStreetMap."
    )
    if unjoined > _MOST_UNJOINED * meetings:
        raise InputError(problem)
    check.warnings.append(problem)
