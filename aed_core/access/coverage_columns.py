"""Walks, floors, fading and opening hours, reduced exactly to a plain MCLP.

A point's chance is the sum of the drops of the rings that hold an open AED. So each point becomes a column
for each ring and each class of times at which the same sites in that ring are open.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from aed_core.access.distance import ring_matrix
from aed_core.access.floors import by_floor
from aed_core.access.reach import Reach
from aed_core.access.week import timetable
from aed_core.mclp import check_pairs, coverage_matrix
from aed_core.mclp.compiled import kernel
from aed_core.study import xy

_BATCH_POINTS = 256


def build_instance(
    sites: pd.DataFrame, demand: pd.DataFrame, reach: Reach
) -> tuple[sparse.csr_array, NDArray[np.float64]]:
    """Coverage (sites x columns) and weights whose MCLP objective is sum(weight * cover_chance).

    Demand that no site can serve may have no column: take shares of the demand's weight, not of these.
    """
    weight = demand["weight"].to_numpy(float)
    radii, drops = [radius for radius, _ in reach.drops], np.array([drop for _, drop in reach.drops])
    is_yes_or_no = not reach.hours and len(drops) == 1
    if is_yes_or_no and reach.is_flat_and_straight:
        return coverage_matrix(xy(sites), xy(demand), reach.radius), weight * drops[0]
    floors = by_floor(demand, reach.heights)
    weight = weight[floors["point"]] * floors["portion"].to_numpy()
    if is_yes_or_no:
        return ring_matrix(sites, floors, reach, radii), weight * drops[0]
    table = timetable(sites, reach)
    row, shares = table.timing(floors)
    if len(sites) < len(floors):  # a search starts from each row, so from the fewer
        near = ring_matrix(sites, floors, reach, radii).T.tocsr()
    else:
        near = ring_matrix(floors, sites, reach, radii)
    model = (
        (near.indptr, near.indices, near.data, len(radii)),
        (weight, drops),
        (table.schedule, table.is_open),
        (row, shares.indptr, shares.indices, shares.data),
    )

    # A first pass only counts, so that an instance too large is refused before any of it is stored.
    entries = np.zeros(len(sites), dtype=np.int64)
    columns = 0
    for start in range(0, len(floors), _BATCH_POINTS):
        stop = min(start + _BATCH_POINTS, len(floors))
        columns = _write_columns(model, start, stop, columns, entries, np.zeros(0, np.int32), np.zeros(0))
        check_pairs(int(entries.sum()))
    indptr = np.concatenate([[0], np.cumsum(entries)])
    indices, weights = np.empty(indptr[-1], dtype=np.int32), np.empty(columns)
    _write_columns(model, 0, len(floors), 0, indptr[:-1].copy(), indices, weights)
    ones = np.ones(len(indices), dtype=bool)
    coverage = sparse.csr_array((ones, indices, indptr.astype(np.int32)), shape=(len(sites), columns))
    return coverage, weights


def gains_in_turn(sites: pd.DataFrame, demand: pd.DataFrame, reach: Reach) -> NDArray[np.float64]:
    """The demand weight that each site adds to those before it."""
    coverage, weights = build_instance(sites, demand, reach)
    first = np.full(len(weights), len(sites))
    np.minimum.at(first, coverage.indices, np.repeat(np.arange(len(sites)), np.diff(coverage.indptr)))
    return np.bincount(first, weights, len(sites) + 1)[:-1].astype(float)


@kernel
def _write_columns(
    model: Any, start: int, stop: int, column: int, cursor: Any, indices: Any, weights: Any
) -> int:
    """Add the columns of points start to stop, numbered from `column`, and return the next number.

    Each site's `cursor` advances by its entries. With empty `weights`, nothing else is written.
    """
    reaching, (weight, drops), (schedule, is_open), timing = model
    row, share_start, share_period, share = timing
    store = len(weights) > 0
    last_seen_at = np.full(len(is_open), -1)
    time_class = np.empty(is_open.shape[1], np.int64)
    example = np.empty_like(time_class)  # one period of each class
    class_share = np.empty(len(time_class))
    scratch = np.empty(2 * len(time_class), np.int64)
    for point in range(start, stop):
        if weight[point] == 0:
            continue
        near, ring_end = _sites_by_ring(reaching, point)
        first, last = share_start[row[point]], share_start[row[point] + 1]
        periods = share_period[first:last]
        time_class[: len(periods)] = 0
        classes, inside, drop = 1, 0, 0.0
        for ring in range(len(drops)):
            for site in near[inside : ring_end[ring]]:
                if last_seen_at[schedule[site]] != point:
                    last_seen_at[schedule[site]] = point
                    classes = _split_classes(time_class, classes, periods, is_open[schedule[site]], scratch)
            inside = ring_end[ring]
            drop = drop + drops[ring] if inside else 0.0
            if ring + 1 < len(drops) and ring_end[ring + 1] == inside:
                continue  # the next ring holds the same sites, so the two share their columns
            class_share[:classes] = 0
            for position in range(len(periods)):
                class_share[time_class[position]] += share[first + position]
                example[time_class[position]] = periods[position]
            for each in range(classes):
                served = False
                for site in near[:inside]:
                    if is_open[schedule[site], example[each]]:
                        if store:
                            indices[cursor[site]] = column
                        cursor[site] += 1
                        served = True
                if served:
                    if store:
                        weights[column] = weight[point] * drop * class_share[each]
                    column += 1
            drop = 0.0
    return column


@kernel
def _sites_by_ring(reaching: Any, point: int) -> tuple[Any, Any]:
    """The sites that reach a point, inner rings first, and where each ring ends in that list."""
    near_start, near_sites, near_ring, rings = reaching
    near = near_sites[near_start[point] : near_start[point + 1]]
    ring = near_ring[near_start[point] : near_start[point + 1]] - 1
    place = np.zeros(rings + 1, np.int64)
    for each in ring:
        place[each + 1] += 1
    for outer in range(rings):
        place[outer + 1] += place[outer]
    ordered = np.empty_like(near)
    for position, site in enumerate(near):
        ordered[place[ring[position]]] = site
        place[ring[position]] += 1
    return ordered, place


@kernel
def _split_classes(time_class: Any, classes: int, periods: Any, is_open: Any, renumbered: Any) -> int:
    """Split each class of periods by whether one more schedule is open; return how many there are now."""
    renumbered[: 2 * classes] = -1
    classes = 0
    for position in range(len(periods)):
        half = 2 * time_class[position] + is_open[periods[position]]
        if renumbered[half] < 0:
            renumbered[half] = classes
            classes += 1
        time_class[position] = renumbered[half]
    return classes
