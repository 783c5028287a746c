"""Which sites reach which demand points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from aed_core.errors import InputError
from aed_core.mclp.compiled import kernel
from aed_core.mclp.instance import Floats, Indices, Ints

MAX_PAIRS = 200_000_000
_MAX_CELLS_ACROSS = 2048


class _Grid(NamedTuple):
    """Sites sorted by square cell, row after row, so that a run of cells is one slice."""

    x: Floats
    y: Floats
    site: Ints
    cell_start: Ints
    west: float
    south: float
    cell: float
    columns: int
    rows: int


def check_pairs(count: int) -> None:
    """Refuse a problem that would not fit in an ordinary computer's memory."""
    if count > MAX_PAIRS:
        raise InputError(
            f"This plan has more than {MAX_PAIRS:,} pairs of a site and a demand point within reach of "
            "each other, which is the limit. Reduce the radius (or the fading curve's last step), the sample "
            "size or the number of candidate sites, or leave out floors or opening hours."
        )


def coverage_matrix(sites_xy: ArrayLike, demand_xy: ArrayLike, radius: float) -> sparse.csr_array:
    """Find which sites reach which demand points, in straight lines.

    Parameters
    ----------
    sites_xy, demand_xy
        One row of x and y for each point, in the same projected coordinates (not longitude and latitude).
    radius
        How far a site reaches, in the unit of the coordinates. A point at exactly this distance is in reach.

    Returns
    -------
    scipy.sparse.csr_array
        A row for each site and a column for each demand point, with a 1 where the point is in reach.

    Raises
    ------
    InputError
        If a coordinate is missing, the radius is negative, or more than 200 million pairs are in reach.
    """
    grid, demand = _grid(sites_xy, radius), _points(demand_xy, "demand")
    cursor = np.zeros(len(grid.site), np.int64)
    pairs = _scan(grid, demand, float(radius), MAX_PAIRS, cursor, np.zeros(0, np.uint32))
    check_pairs(pairs)
    starts = np.zeros(len(grid.site) + 1, np.int32)
    starts[grid.site + 1] = cursor
    np.cumsum(starts, out=starts)
    columns = np.empty(pairs, np.int32)
    _scan(grid, demand, float(radius), MAX_PAIRS, starts[grid.site].astype(np.int64), columns.view(np.uint32))
    # int32 is the smallest type in which no product with another 0/1 array can overflow.
    matrix = sparse.csr_array((np.ones(pairs, np.int32), columns, starts), (len(grid.site), len(demand)))
    matrix.has_canonical_format = True
    return matrix


def _points(given: ArrayLike, name: str) -> Floats:
    try:
        points = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} coordinates must be numbers, as x and y in metres.") from error
    if points.size == 0:
        return np.zeros((0, 2))
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"The {name} coordinates have shape {points.shape}. Give one row of x and y each.")
    if not np.isfinite(points).all():
        raise InputError(f"Some {name} coordinates are missing or infinite. Remove those points.")
    return points


def _grid(sites_xy: ArrayLike, radius: float) -> _Grid:
    if not 0 <= radius < math.inf:
        raise InputError(f"The radius is {radius}. Give a distance of 0 or more.")
    sites = _points(sites_xy, "site")
    corner = sites.min(axis=0) if len(sites) else np.zeros(2)
    cell = float(max(radius / 2, (sites - corner).max(initial=0) / _MAX_CELLS_ACROSS)) or 1.0
    column, row = ((sites - corner) / cell).astype(np.int64).T
    columns, rows = int(column.max(initial=0)) + 1, int(row.max(initial=0)) + 1
    cells = row * columns + column
    order = np.argsort(cells, kind="stable")
    cell_start = np.concatenate([[0], np.cumsum(np.bincount(cells, minlength=rows * columns))])
    west, south = corner.tolist()
    return _Grid(sites[order, 0], sites[order, 1], order, cell_start, west, south, cell, columns, rows)


@kernel
def _scan(grid: _Grid, demand: Floats, radius: float, limit: int, cursor: Ints, columns: Indices) -> int:
    """Advance each site's cursor once per pair, writing to `columns` unless that is empty."""
    xs, ys, cell_start = grid.x, grid.y, grid.cell_start
    reach = radius / grid.cell + 1e-6
    pairs = 0
    for point in range(len(demand)):
        x, y = demand[point, 0], demand[point, 1]
        across, up = (x - grid.west) / grid.cell, (y - grid.south) / grid.cell
        if not (-reach <= across < grid.columns + reach and -reach <= up < grid.rows + reach):
            continue
        left, right = max(int(across - reach), 0), min(int(across + reach) + 1, grid.columns)
        for row in range(max(int(up - reach), 0), min(int(up + reach) + 1, grid.rows)):
            first, last = cell_start[row * grid.columns + left], cell_start[row * grid.columns + right]
            for at in range(np.uint32(first), np.uint32(last)):
                east, north = xs[at] - x, ys[at] - y
                within = east * east + north * north <= radius * radius
                if len(columns) and within:
                    columns[cursor[at]] = point
                cursor[at] += within
                pairs += within
        if pairs > limit:
            break
    return pairs
