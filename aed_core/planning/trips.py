"""Which moved AED goes to which new site."""

import math
from functools import partial

import numpy as np
import scipy  # loads scipy.optimize on first use, after the first map
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from aed_core.mclp.control import in_threads

Points = NDArray[np.float64]
Rows = NDArray[np.int64]
# The work of an exact pairing grows with the cube of the number, so more moves are paired a strip at a time.
_MOST_PAIRED_EXACTLY, _MOST_IN_A_STRIP = 1_000, 200
_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))  # along which the strips follow each other


def short_trips(origins: Points, destinations: Points) -> Rows:
    """For each origin, the row of its destination. There are as many of each."""
    if len(origins) <= _MOST_PAIRED_EXACTLY:
        return _shortest_trips(origins, destinations)
    chosen = np.arange(len(origins))
    for east, north in _DIRECTIONS:
        middles = origins + destinations[chosen]
        in_order = np.argsort(east * middles[:, 0] + north * middles[:, 1], kind="stable")
        strips = np.array_split(in_order, math.ceil(len(origins) / _MOST_IN_A_STRIP))
        jobs = [partial(_shortest_trips, origins[rows], destinations[chosen[rows]]) for rows in strips]
        for rows, order in zip(strips, in_threads(jobs), strict=True):
            chosen[rows] = chosen[rows[order]]
    return chosen


def _shortest_trips(origins: Points, destinations: Points) -> Rows:
    return scipy.optimize.linear_sum_assignment(cdist(origins, destinations))[1]
