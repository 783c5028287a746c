"""Ways across a square, which a map draws only as an outline.

A square is filled with a lattice of points, and each is linked to those that it can see nearby: along the lattice,
diagonally, and by a knight's move. A walk over such links is at most 3% longer than the straight line, plus some
metres at each end to reach the lattice.
"""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

_SPACING_M = 8.0
_MOST_LATTICE_POINTS = 5_000  # in a square's bounding box; a larger square gets a wider lattice
_LINK_SPACINGS = 2.3  # just over a knight's move
_MOST_LINKS_OF_A_POINT = 24  # a curve may be drawn with a vertex at every metre
_SLACK_M = 0.05  # so that rounding does not put a point of the outline outside it


def ways_across(
    lines: NDArray[np.object_], square: NDArray[np.int64], on_the_ground: NDArray[np.bool_]
) -> NDArray[np.object_]:
    """Straight links over the squares. Lines with the same `square` number, above 0, make up one outline."""
    numbers = np.unique(square[square > 0])
    if not len(numbers):
        return np.array([], dtype=object)
    streets = shapely.STRtree(lines[on_the_ground & (square == 0)])
    outlines = np.flatnonzero(square)
    links = []
    for number in numbers:
        outline = shapely.multilinestrings(lines[outlines[square[outlines] == number]])
        ground = shapely.build_area(outline).union(outline).buffer(_SLACK_M, quad_segs=1)
        shapely.prepare(ground)
        entrances = shapely.get_coordinates(streets.geometries[streets.query(ground)])
        links.append(_links(outline, ground, entrances))
    return np.concatenate(links)


def _links(
    outline: BaseGeometry, ground: BaseGeometry, entrances: NDArray[np.float64]
) -> NDArray[np.object_]:
    spacing = max(_SPACING_M, np.sqrt(outline.envelope.area / _MOST_LATTICE_POINTS))
    west, south, east, north = outline.bounds
    across, up = np.meshgrid(np.arange(west, east, spacing), np.arange(south, north, spacing))
    inner = np.vstack([np.column_stack([across.ravel(), up.ravel()]), entrances])
    edge, part = shapely.get_coordinates(shapely.get_parts(outline.segmentize(spacing)), return_index=True)
    points = np.unique(np.vstack([edge, inner[shapely.intersects_xy(ground, *inner.T)]]), axis=0)

    _, near = KDTree(points).query(
        points, _MOST_LINKS_OF_A_POINT + 1, distance_upper_bound=_LINK_SPACINGS * spacing
    )
    point, nth = np.nonzero(near[:, 1:] < len(points))
    pairs = np.unique(np.sort(np.column_stack([point, near[point, nth + 1]]), axis=1), axis=0)
    links = shapely.linestrings(points[pairs])
    along_edge = shapely.linestrings(np.stack([edge[:-1], edge[1:]], axis=1)[part[:-1] == part[1:]])
    return np.concatenate([along_edge, links[shapely.covers(ground, links)]])
