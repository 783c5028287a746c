"""The one measure of distance between places: straight or on foot, and with or without floors."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from aed_core.access.reach import MAX_RADIUS, Reach
from aed_core.access.walking import Walker
from aed_core.mclp import check_pairs, coverage_matrix
from aed_core.study import xy

_BATCH_SOURCES = 4096
_WALK_DECIMALS = 6  # so that the order in which a path's pieces were summed decides nothing


class Pairs(NamedTuple):
    """Sources and targets within reach of each other, by their positions, sorted by source and then target."""

    source: NDArray[np.int64]
    target: NDArray[np.int32]
    squared: NDArray[np.float64]  # squares keep to the arithmetic of coverage_matrix


def pairs_within(sources: pd.DataFrame, targets: pd.DataFrame, reach: Reach, limit: float) -> Iterator[Pairs]:
    """Batches of the pairs at most `limit` apart. No way is shorter than the straight line, which finds them."""
    source_xy, target_xy = xy(sources), xy(targets)
    source_level, target_level = _levels(sources), _levels(targets)
    walker = None if reach.streets is None else Walker(reach.streets, target_xy, limit + 0.001)
    for first in range(0, len(sources), _BATCH_SOURCES):
        batch = source_xy[first : first + _BATCH_SOURCES]
        near = coverage_matrix(batch, target_xy, limit)
        counts, target = np.diff(near.indptr), near.indices
        source = np.repeat(np.arange(first, first + len(batch)), counts)
        east, north = (np.repeat(batch[:, axis], counts) - target_xy[:, axis][target] for axis in (0, 1))
        squared = east * east + north * north
        if reach.is_flat_and_straight:
            yield Pairs(source, target, squared)
            continue
        metres = np.sqrt(squared)
        if walker is not None:
            walker.measure(batch, near.indptr, target, metres)
        if reach.heights is not None:
            metres += reach.floor_metres * abs(source_level[source] - target_level[target])
        metres = metres.round(_WALK_DECIMALS)
        within = metres <= limit
        yield Pairs(source[within], target[within], np.square(metres[within]))


def ring_matrix(
    sources: pd.DataFrame, targets: pd.DataFrame, reach: Reach, radii: list[float]
) -> sparse.csr_array:
    """Sources x targets, holding 1 for a pair within the first radius, 2 within the second, and so on."""
    counts = np.zeros(len(sources), np.int64)
    indices, rings = [np.zeros(0, np.int32)], [np.zeros(0, np.int8)]
    for pairs in pairs_within(sources, targets, reach, radii[-1]):
        counts += np.bincount(pairs.source, minlength=len(sources))
        check_pairs(int(counts.sum()))
        indices.append(pairs.target)
        rings.append(np.ones(len(pairs.target), np.int8))
        for radius in radii[:-1]:
            rings[-1] += pairs.squared > radius * radius
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
    return sparse.csr_array(
        (np.concatenate(rings), np.concatenate(indices), starts), (len(sources), len(targets))
    )


def nearest_squared(
    sites: pd.DataFrame, points: pd.DataFrame, reach: Reach, limit: float = MAX_RADIUS
) -> NDArray[np.float64]:
    """The squared distance from each point to its nearest site. Beyond `limit` it may be infinite."""
    if reach.is_flat_and_straight:
        site_xy, places = xy(sites), xy(points)
        tree = KDTree(site_xy, balanced_tree=False, compact_nodes=False)
        _, nearest = tree.query(places, distance_upper_bound=limit + 1)
        east, north = (np.vstack([site_xy, [np.inf, np.inf]])[nearest] - places).T
        return east * east + north * north
    squared = np.full(len(points), np.inf)
    if len(points) < len(sites):  # a search starts from each source, so from the fewer
        for pairs in pairs_within(points, sites, reach, limit):
            np.minimum.at(squared, pairs.source, pairs.squared)
    else:
        for pairs in pairs_within(sites, points, reach, limit):
            np.minimum.at(squared, pairs.target, pairs.squared)
    return squared


def _levels(table: pd.DataFrame) -> NDArray[np.float64]:
    return table["level"].fillna(0).to_numpy(float) if "level" in table else np.zeros(len(table))
