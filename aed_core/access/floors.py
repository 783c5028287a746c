"""Demand spread over the floors of its buildings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.study import Study, xy
from aed_core.support.cache import cached
from aed_core.support.runs import runs_of

SAME_BUILDING_METRES = 30.0
_TALLEST = 200
_KEPT_COLUMNS = ("x", "y", "date", "minute", "by_day")


@dataclass(frozen=True, eq=False)
class Heights:
    """The number of floors at each place that has a building."""

    places: KDTree
    floors: NDArray[np.float64]

    def at(self, points: pd.DataFrame) -> NDArray[np.int64]:
        """A point's own `floors`, or else the nearest building's. What is public or unknown is on the ground."""
        floors = (
            points["floors"].to_numpy(float, copy=True)
            if "floors" in points
            else np.full(len(points), np.nan)
        )
        if "place" in points:
            floors[(points["place"] == "public").to_numpy()] = 1
        unknown = np.isnan(floors)
        _, nearest = self.places.query(xy(points)[unknown], distance_upper_bound=SAME_BUILDING_METRES)
        floors[unknown] = np.append(self.floors, 1)[nearest]
        return np.ceil(floors).clip(1, _TALLEST).astype(np.int64)


@cached
def heights(study: Study) -> Heights:
    # Of the buildings at one place, an arrest is likeliest in the one with most dwellings.
    by_size = study.buildings.sort_values(["dwellings", "floors"], ascending=False, kind="stable")
    buildings = by_size.drop_duplicates(["x", "y"])
    return Heights(KDTree(xy(buildings)), buildings["floors"].fillna(1).to_numpy())


def by_floor(points: pd.DataFrame, heights: Heights | None) -> pd.DataFrame:
    """A row for each floor of each point: its `level`, the position of its `point`, and its `portion` of that."""
    floors = np.ones(len(points), np.int64) if heights is None else heights.at(points)
    point, level = runs_of(floors)
    kept = {name: points[name].to_numpy()[point] for name in _KEPT_COLUMNS if name in points}
    columns = kept | {"level": level, "point": point, "portion": 1 / floors[point]}
    return pd.DataFrame(columns, points.index[point], copy=False)
