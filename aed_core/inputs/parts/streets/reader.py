"""Streets: the lines of a file that one can walk along."""

import re
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from aed_core.access.streets import SHORTEST_PART
from aed_core.errors import InputError
from aed_core.inputs.formats.layers import LINE, POINT, POLYGON
from aed_core.inputs.formats.table import Table
from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.points import skip_far_points
from aed_core.inputs.parts.sites.details import one_line
from aed_core.inputs.parts.streets.cutting import Segments
from aed_core.inputs.parts.streets.joins import Connections, count_meetings
from aed_core.inputs.parts.streets.overture import closed_and_off_ground, primary_name
from aed_core.inputs.parts.streets.walkable import (
    CLOSED_WAY,
    bars_the_way,
    is_off_the_ground,
    skip_unwalkable,
)
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.columns import choose_columns
from aed_core.inputs.reading.osm_exports import tag
from aed_core.inputs.reading.shapes import in_degrees, only_rows, own_shapes, reprojected
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import WGS84, bounds_of, metric_crs
from aed_core.inputs.values.words import each_distinct, squash, word_file

MAX_LINES, MAX_VERTICES = 600_000, 6_000_000
_WORDS = word_file("streets")
# In a sound file, bridges and tunnels are a few in a hundred of the places where lines meet.
_FEWEST_UNJOINED, _ODD_UNJOINED, _MOST_UNJOINED = 8, 0.2, 1 / 3
_LEAST_IN_ONE_PART, _LEAST_KEPT = 0.5, 0.8  # of the length; with less, the streets are in pieces


def read_streets(check: Check, options: ReadOptions, around: Surroundings) -> gpd.GeoDataFrame:
    """Single lines with `name`, `off_ground` and `square`, in the study's metres, or their own if it has none."""
    _check_size(check.rows, 0)
    choose_columns(check, "streets", {"label": _name_column(check.table), **options.columns})
    if check.table.shapes is None and "point" not in check.columns:
        raise InputError("It has no lines. Streets need GeoJSON, a zipped shapefile or another map file.")
    shapes, declared = own_shapes(check)
    _check_size(0, int(shapely.get_num_coordinates(shapes[check.kept]).sum()))
    check.skip(shapely.is_missing(shapes), "no readable line")
    tags = partial(tag, check.table)
    is_gate = (shapely.get_dimensions(shapes) == POINT) & bars_the_way(tags).to_numpy()
    check.skip(is_gate, "a locked gate or a wall, at which any way through it is cut")
    is_square = (shapely.get_dimensions(shapes) == POLYGON) & (tags("highway") != "").to_numpy()
    shapes[is_square] = shapely.boundary(shapes[is_square])
    check.skip(shapely.get_dimensions(shapes) != LINE, "a point or outline in place of a line")
    skip_unwalkable(check, options)
    check.require_rows()
    degrees = in_degrees(check, shapes, declared, options.crs, around.area)
    corners = shapely.bounds(degrees)[:, :2]
    skip_far_points(check, corners, around.area, trust_own_spread=False)
    check.require_rows()
    crs = around.crs or metric_crs(corners[check.kept])
    lines, rows = _single_lines(only_rows(degrees, check.kept))
    # Equal coordinates stay equal, and those that differ only in their last digits become so.
    lines = shapely.transform(reprojected(lines, WGS84, crs), lambda points: points.round(2))
    at_gate = _vertices_at(shapes[is_gate], only_rows(shapes, check.kept), is_square)
    lines, rows, off_ground = _open_pieces(check, lines, rows, at_gate)
    kept = _keep_connected(check, lines, rows, is_square)
    check.facts["bounds"] = bounds_of(shapely.bounds(degrees[check.kept]).reshape(-1, 2))
    names = one_line(each_distinct(check.cells("label"), _first_name)).to_numpy()
    details = {
        "name": names[rows],
        "off_ground": off_ground,
        "square": np.where(is_square[rows], rows + 1, 0),
    }
    return gpd.GeoDataFrame(details, geometry=lines, crs=crs)[kept].reset_index(drop=True)


def _vertices_at(gates: np.ndarray, shapes: np.ndarray, is_square: np.ndarray) -> np.ndarray:
    """Which vertices of the shapes' lines are gates. One on a square's edge bars only the way that leads off it."""
    lines, rows = _single_lines(shapes)
    points, line = shapely.get_coordinates(lines, return_index=True)
    as_number = [1, 1j]  # a point as one complex number, which np.isin can compare
    return np.asarray(
        np.isin(points @ as_number, shapely.get_coordinates(gates) @ as_number) & ~is_square[rows[line]]
    )


def _open_pieces(
    check: Check, lines: np.ndarray, rows: np.ndarray, at_gate: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pieces of the lines that are open to walkers, their rows, and whether each is off the ground."""
    segments = Segments.of(lines)
    row = rows[segments.line]
    closed, off_ground = closed_and_off_ground(check, row, segments.along)
    off_ground |= is_off_the_ground(partial(tag, check.table)).to_numpy()[row]
    state = (
        2 * closed + off_ground
    )  # a number for each combination, so that a line is cut where either changes
    pieces, first = segments.pieces(state, at_gate)
    pieces, first = pieces[~closed[first]], first[~closed[first]]
    check.skip(~np.isin(np.arange(len(check.kept)), row[first]), CLOSED_WAY)
    check.require_rows()
    return pieces, row[first], off_ground[first]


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
    """Overture nests a name among its translations, and OSMnx lists those of the ways that it merged."""
    if text.startswith("{"):
        return primary_name(text)
    found = re.match(r"""\[\s*(['"])(.*?)\1\s*[,\]]""", text)
    return found[2] if found else text


def _single_lines(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines in the shapes, and the position of the row that each is from."""
    members, rows = shapely.get_parts(shapes, return_index=True)
    lines, member = shapely.get_parts(members, return_index=True)  # a collection may hold multi-lines
    real = (shapely.get_dimensions(lines) == LINE) & ~shapely.is_empty(lines)
    return lines[real], rows[member][real]


def _keep_connected(check: Check, lines: np.ndarray, rows: np.ndarray, is_square: np.ndarray) -> np.ndarray:
    """Which lines stay. A row is skipped when none of its lines does."""
    _check_size(len(lines), 0)
    connections = Connections.of(lines)
    _check_crossings(check, *count_meetings(lines, connections))
    drawn, connected = connections.metres > 0, connections.metres_of_part >= SHORTEST_PART
    # A square needs all of its outline: the holes in it, and the edges that it shares with streets.
    kept = np.where(is_square[rows], np.isin(rows, rows[connected]), drawn & connected)
    drawn, every_row = drawn | kept, np.arange(len(check.kept))
    check.skip(~np.isin(every_row, rows[drawn]), "a line that is drawn twice or has no length")
    check.skip(~np.isin(every_row, rows[kept]), f"a connected part under {SHORTEST_PART} m")
    if not kept.any():
        raise InputError(
            f"Its lines join into nothing longer than {SHORTEST_PART} m. Use street centre lines that share a "
            "vertex wherever they meet."
        )
    metres = connections.metres[kept].sum()
    largest = connections.metres_of_part.max() / metres
    check.facts |= {
        "km": round(metres / 1000, 2),
        "connected_parts": len(np.unique(connections.part[kept])),
        "largest_part": round(largest, 3),
    }
    if largest < _LEAST_IN_ONE_PART or metres < _LEAST_KEPT * connections.metres.sum():
        share = connections.metres_of_part.max() / connections.metres.sum()
        check.doubt(
            f"The streets are in pieces: the largest holds {share:.0%} of their length, so unless water or "
            "motorways divide the place, walks will come out too long.",
            1 - share,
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
