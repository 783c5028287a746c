"""How lines in metres hang together. They join at shared vertices, never where they only cross."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

_SAMPLE = 3_000
_TOUCHING_M = 0.3


@dataclass(frozen=True)
class Connections:
    """Each array has an entry for each line."""

    part: NDArray[np.int64]  # the connected part that it belongs to
    metres: NDArray[np.float64]  # without the segments that an earlier line has too
    vertices: csr_array  # lines by vertices

    @classmethod
    def of(cls, lines: np.ndarray) -> "Connections":
        points, line = shapely.get_coordinates(lines, return_index=True)
        vertex, distinct = pd.factorize(points[:, 0] + 1j * points[:, 1])
        starts = np.flatnonzero(line[:-1] == line[1:])
        low, high = np.sort([vertex[starts], vertex[starts + 1]], axis=0)
        is_new = ~pd.Series(low * len(distinct) + high).duplicated().to_numpy()
        metres = np.bincount(line[starts], np.abs(distinct[low] - distinct[high]) * is_new, len(lines))
        graph = coo_array((np.ones(len(low), dtype=bool), (low, high)), (len(distinct), len(distinct)))
        part = np.zeros(len(lines), dtype=np.int64)
        part[line] = connected_components(graph, directed=False)[1][vertex]
        vertices = csr_array((np.ones(len(line), dtype=bool), (line, vertex)))
        return cls(part, metres.astype(float), vertices)

    @property
    def metres_of_part(self) -> NDArray[np.float64]:
        return np.asarray(np.bincount(self.part, self.metres)[self.part], dtype=float)


def count_meetings(lines: np.ndarray, connections: Connections) -> tuple[int, int]:
    """In a sample of lines: the pairs that cross or touch, and how many of those share no vertex."""
    sample = np.arange(0, len(lines), len(lines) // _SAMPLE + 1)
    first, second = shapely.STRtree(lines).query(lines[sample], "dwithin", _TOUCHING_M)
    first = sample[first]
    once = (first < second) | ~np.isin(second, sample)
    shared = connections.vertices[first[once]].multiply(connections.vertices[second[once]]).sum(axis=1)
    return int(once.sum()), int((shared == 0).sum())


def count_far(points: NDArray[np.float64], lines: np.ndarray, metres: float) -> int:
    """The points with no line within `metres`. Most have a vertex that near, which is quicker to find."""
    vertices = KDTree(shapely.get_coordinates(lines), balanced_tree=False)
    unsure = points[np.isinf(vertices.query(points, distance_upper_bound=metres)[0])]
    near = shapely.STRtree(lines).query(shapely.points(unsure), "dwithin", metres)[0]
    return len(unsure) - len(np.unique(near))
