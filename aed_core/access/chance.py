"""How well a given set of AEDs serves each point."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from aed_core.access.distance import nearest_squared, ring_matrix
from aed_core.access.floors import by_floor
from aed_core.access.reach import Reach
from aed_core.access.week import UNTIMED, Timetable, timetable

_BATCH_CELLS = 2_000_000
_BATCH_POINTS = 8192


def cover_chance(sites: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> NDArray[np.float64]:
    """The chance that an arrest at each point gets an AED, from the nearest site open at its time."""
    if not len(sites):
        return np.zeros(len(points))
    if reach.heights is None:
        return chance_on_floor(sites, points, reach)
    floors = by_floor(points, reach.heights)
    chances = chance_on_floor(sites, floors, reach)
    return np.bincount(floors["point"], chances, len(points)) / np.bincount(
        floors["point"], minlength=len(points)
    )


def chance_on_floor(sites: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> NDArray[np.float64]:
    """The same for points that are each on one floor."""
    if not (reach.hours and len(sites) and len(points)):
        distances, chances = zip(*reach.rings, strict=True)
        ring = np.searchsorted(np.square(distances), nearest_squared(sites, points, reach, reach.radius))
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
    near = ring_matrix(sites, points, reach, [distance for distance, _ in reach.rings]).T.tocsr()
    schedules, periods = table.is_open.shape
    chance_for_rings = np.array([0.0, *(chance for _, chance in reversed(reach.rings))])
    size = min(_BATCH_POINTS, _BATCH_CELLS // periods)
    for start in range(0, len(points), size):
        batch = slice(start, start + size)
        pairs = near[batch].tocoo()
        rings_served = np.zeros((pairs.shape[0], periods), dtype=np.uint8)
        for ring in range(1, len(reach.rings) + 1):
            inside = pairs.data <= ring
            entries = (inside[inside], (pairs.row[inside], table.schedule[pairs.col[inside]]))
            rings_served += sparse.csr_array(entries, shape=(pairs.shape[0], schedules)) @ table.is_open
        yield batch, chance_for_rings.take(rings_served)
