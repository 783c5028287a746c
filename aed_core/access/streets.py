"""A study's streets as a graph. Lines join at shared vertices, never where they only cross."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from aed_core.access.squares import ways_across
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.support.runs import runs_of

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

ACROSS_A_SQUARE = -1  # in place of a segment's line
SHORTEST_PART = 500  # metres; a point joined to a smaller island would be stranded there
_VERTEX_STEPS = 100  # to a metre: vertices this close are one
_SMALLEST_CELL, _MAX_CELLS_ACROSS = 40.0, 2048


class SegmentGrid(NamedTuple):
    """The segments that can be joined from beside, by cell.

    Each is cut into pieces no longer than a cell, and listed where their middles lie.
    """

    segments: Ints
    starts: Ints
    west: float
    south: float
    cell: float
    columns: int
    rows: int


class StreetGraph(NamedTuple):
    vertices: Floats
    ends: Ints  # of each straight segment
    lengths: Floats
    line: Ints  # each segment's row in the study's streets, or ACROSS_A_SQUARE
    starts: Ints  # vertex v has the entries starts[v]:starts[v + 1] of the next two
    neighbours: Ints
    segment_to: Ints
    grid: SegmentGrid


@cached
def street_graph(study: Study) -> StreetGraph:
    assert study.streets is not None
    streets = study.streets
    return graph_of(
        streets.geometry.to_numpy(),
        off_ground=streets["off_ground"].to_numpy(),
        square=streets["square"].to_numpy(),
    )


def graph_of(
    lines: NDArray[np.object_],
    shortest_part: float = SHORTEST_PART,
    off_ground: NDArray[np.bool_] | None = None,
    square: Ints | None = None,
) -> StreetGraph:
    """A line that is `off_ground` is entered only at its vertices. `square` numbers the outlines of squares."""
    off_ground = np.zeros(len(lines), bool) if off_ground is None else off_ground
    square = np.zeros(len(lines), np.int64) if square is None else np.where(off_ground, 0, square)
    links = ways_across(lines, square, ~off_ground)
    points, line = shapely.get_coordinates(np.concatenate([lines, links]), return_index=True)
    steps = np.rint(points * _VERTEX_STEPS).astype(np.int64)
    steps -= steps.min(axis=0) if len(steps) else 0
    keys = steps[:, 0] * (steps[:, 1].max(initial=0) + 1) + steps[:, 1]
    _, first, vertex = np.unique(keys, return_index=True, return_inverse=True)
    vertices = points[first]
    inside = np.flatnonzero((line[:-1] == line[1:]) & (vertex[:-1] != vertex[1:]))
    ends = np.sort(np.column_stack([vertex[inside], vertex[inside + 1]]), axis=1)
    _, once, segment = np.unique(
        ends[:, 0] * len(vertices) + ends[:, 1], return_index=True, return_inverse=True
    )
    line = np.where(line < len(lines), line, ACROSS_A_SQUARE)[inside]
    is_link = line == ACROSS_A_SQUARE
    # Whoever joined a square's long edge could leave it only at its ends, so they join the links along it instead.
    is_edge = np.isin(np.arange(len(once)), segment[~is_link & (square[line] > 0)])
    can_be_joined = np.isin(np.arange(len(once)), segment[is_link]) | ~(is_edge | off_ground[line[once]])
    ends, line = ends[once], line[once]
    lengths = np.sqrt(np.square(vertices[ends[:, 0]] - vertices[ends[:, 1]]).sum(axis=1))

    joined = sparse.coo_array((np.ones(len(ends), bool), tuple(ends.T)), (len(vertices),) * 2)
    part = connected_components(joined, directed=False)[1][ends[:, 0]]
    kept = np.bincount(part, np.where(line == ACROSS_A_SQUARE, 0, lengths))[part] >= shortest_part
    ends, line, lengths = ends[kept], line[kept], lengths[kept]

    order = np.argsort(ends.ravel(), kind="stable")
    starts = _starts(ends.ravel(), len(vertices))
    grid = _grid(vertices, ends, lengths, can_be_joined[kept])
    return StreetGraph(vertices, ends, lengths, line, starts, ends[:, ::-1].ravel()[order], order // 2, grid)


def _grid(vertices: Floats, ends: Ints, lengths: Floats, can_be_joined: NDArray[np.bool_]) -> SegmentGrid:
    corner = vertices.min(axis=0) if len(vertices) else np.zeros(2)
    cell = float(max(_SMALLEST_CELL, (vertices - corner).max(initial=0) / _MAX_CELLS_ACROSS))
    pieces = np.where(can_be_joined, np.ceil(lengths / cell), 0).astype(np.int64)
    segment, nth = runs_of(pieces)
    along = (nth + 0.5) / pieces[segment]
    start, end = vertices[ends[segment, 0]], vertices[ends[segment, 1]]
    column, row = ((start + along[:, None] * (end - start) - corner) / cell).astype(np.int64).T
    columns, rows = int(column.max(initial=0)) + 1, int(row.max(initial=0)) + 1
    cells = row * columns + column
    listed = segment[np.argsort(cells, kind="stable")]
    return SegmentGrid(
        listed, _starts(cells, rows * columns), float(corner[0]), float(corner[1]), cell, columns, rows
    )


def _starts(groups: Ints, count: int) -> Ints:
    return np.concatenate([[0], np.cumsum(np.bincount(groups, minlength=count))])
