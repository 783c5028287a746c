"""How well a given set of AEDs serves each point."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from aed_core.access.reach import Reach
from aed_core.access.week import UNTIMED, Timetable, timetable
from aed_core.study import xy

_BATCH_CELLS = 2_000_000
_BATCH_POINTS = 8192


def nearest_distance(sites: pd.DataFrame, points: pd.DataFrame) -> NDArray[np.float64]:
    """Metres from each point to its nearest site; infinite if there are no sites."""
    return np.sqrt(nearest_squared(sites, points))


def nearest_squared(sites: pd.DataFrame, points: pd.DataFrame, limit: float = np.inf) -> NDArray[np.float64]:
    """The square of that distance; it may be infinite beyond `limit`, which saves time."""
    site_xy, places = xy(sites), xy(points)
    _, nearest = _tree(site_xy).query(places, distance_upper_bound=limit + 1)
    return _squared(np.vstack([site_xy, [np.inf, np.inf]])[nearest], places)


def cover_chance(sites: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> NDArray[np.float64]:
    """The chance that an arrest at each point gets an AED, from the nearest site open at its time."""
    if not (reach.hours and len(sites) and len(points)):
        distances, chances = zip(*reach.rings, strict=True)
        ring = np.searchsorted(np.square(distances), nearest_squared(sites, points, reach.radius))
        return np.array([*chances, 0.0])[ring]
    table = timetable(sites, reach)
    row, shares = table.timing(points)
    usual = shares[[UNTIMED]].toarray()[0]
    chance = np.zeros(len(points))
    for batch, by_period in chance_by_period(sites, points, reach, table):
        timed = np.flatnonzero(row[batch] != UNTIMED)
        found = np.einsum("ij,j->i", by_period, usual)
        found[timed] = shares[row[batch][timed]].multiply(by_period[timed]).sum(axis=1)
        chance[batch] = found
    return np.minimum(chance, reach.rings[0][1])  # the shares of a week can sum to a hair over 1


def chance_by_period(
    sites: pd.DataFrame, points: pd.DataFrame, reach: Reach, table: Timetable
) -> Iterator[tuple[slice, NDArray[np.float64]]]:
    """Batches of points, each with its chances (points x periods) if it struck in that period."""
    site_tree, places = _tree(xy(sites)), xy(points)
    schedules, periods = table.is_open.shape
    chance_for_rings = np.array([0.0, *(chance for _, chance in reversed(reach.rings))])
    size = min(_BATCH_POINTS, _BATCH_CELLS // periods)
    for start in range(0, len(points), size):
        batch = slice(start, start + size)
        tree = _tree(places[batch])
        pairs = tree.sparse_distance_matrix(site_tree, reach.radius + 1, output_type="ndarray")
        squared = _squared(site_tree.data[pairs["j"]], tree.data[pairs["i"]])
        rings_served = np.zeros((tree.n, periods), dtype=np.uint8)
        for distance, _ in reach.rings:
            inside = pairs[squared <= distance * distance]
            entries = (np.ones(len(inside), dtype=bool), (inside["i"], table.schedule[inside["j"]]))
            rings_served += sparse.csr_array(entries, shape=(tree.n, schedules)) @ table.is_open
        yield batch, chance_for_rings.take(rings_served)


def _squared(sites: NDArray[np.float64], places: NDArray[np.float64]) -> NDArray[np.float64]:
    """The arithmetic of coverage_matrix, so that the two agree about a point right on the circle."""
    east, north = (sites - places).T
    return east * east + north * north


def _tree(places: NDArray[np.float64]) -> KDTree:
    return KDTree(places, balanced_tree=False, compact_nodes=False)
