"""Lines in metres, cut into pieces: at gates, and wherever something about them changes."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

_SHORT_OF_A_GATE_M = 0.5


@dataclass(frozen=True)
class Segments:
    """The straight steps of some lines, in their order."""

    points: NDArray[np.float64]  # every vertex of every line
    first: NDArray[np.int64]  # a segment runs from this point to the next
    line: NDArray[np.int64]

    @classmethod
    def of(cls, lines: np.ndarray) -> "Segments":
        points, line = shapely.get_coordinates(lines, return_index=True)
        first = np.flatnonzero(line[:-1] == line[1:])
        return cls(points, first, line[first])

    @property
    def along(self) -> NDArray[np.float64]:
        """How far along its line each segment's middle is, as a share of the line's length."""
        lengths = np.hypot(*(self.points[self.first + 1] - self.points[self.first]).T)
        totals = np.bincount(self.line, lengths)
        before = (np.cumsum(totals) - totals)[self.line]
        return np.asarray((np.cumsum(lengths) - lengths / 2 - before) / np.maximum(totals[self.line], 1e-9))

    def pieces(self, label: np.ndarray, is_gate: NDArray[np.bool_]) -> tuple[np.ndarray, NDArray[np.int64]]:
        """The runs of segments with one `label`, and the first segment of each.

        `is_gate` has an entry for each point. Pieces stop just short of a gate, so that they do not join there.
        """
        starts_piece = is_gate[self.first]
        starts_piece[:1] = True
        starts_piece[1:] |= (np.diff(self.line) != 0) | (label[1:] != label[:-1])
        ends_piece = np.roll(starts_piece, -1)
        piece = np.cumsum(starts_piece) - 1
        start, end = self.points[self.first], self.points[self.first + 1]
        length = np.maximum(np.hypot(*(end - start).T), 1e-9)
        step = (end - start) * np.minimum(_SHORT_OF_A_GATE_M / length, 1 / 3)[:, None]
        start = np.where(is_gate[self.first, None], (start + step).round(2), start)
        end = np.where(is_gate[self.first + 1, None], (end - step).round(2), end)
        after = np.flatnonzero(ends_piece) + 1
        points, owner = (
            np.insert(start, after, end[ends_piece], axis=0),
            np.insert(piece, after, piece[ends_piece]),
        )
        return shapely.linestrings(points, indices=owner), np.flatnonzero(starts_piece)


def mark_beyond(streets: gpd.GeoDataFrame, town: BaseGeometry) -> gpd.GeoDataFrame:
    """The streets, cut at their last vertex within the town. `beyond` marks the pieces from there on."""
    segments = Segments.of(streets.geometry.to_numpy())
    inside = shapely.intersects_xy(town, *segments.points.T)
    beyond = ~(inside[segments.first] & inside[segments.first + 1])
    lines, first = segments.pieces(beyond, np.zeros(len(inside), bool))
    pieces = streets.iloc[segments.line[first]].reset_index(drop=True)
    return pieces.assign(beyond=beyond[first]).set_geometry(lines, crs=streets.crs)
