"""What a map of a plan shows, as plain values. The dashboard fills them exactly, and files for others do not."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray


def _no_areas() -> pd.DataFrame:
    return pd.DataFrame({"x": [], "y": [], "label": [], "outline": [], "step": np.zeros(0, int)})


@dataclass(frozen=True, eq=False)
class Placement:
    """New AEDs that appear step by step. A `step` is the number of AEDs from which a row is drawn."""

    sites: pd.DataFrame  # x, y, site, kind and step, with the `title` and `label` of a tooltip
    gaps: NDArray[np.int32]  # for each of `peopled_homes`, the step at which one of `sites` reaches it
    areas: pd.DataFrame = field(default_factory=_no_areas)  # those that hold sites which are not shown

    @property
    def extent(self) -> pd.DataFrame:
        """The points that a map's frame must hold."""
        corners = pd.DataFrame(
            shapely.get_coordinates(self.areas["outline"].to_numpy(object)), columns=["x", "y"]
        )
        return pd.concat([self.sites[["x", "y"]], corners])


@dataclass(frozen=True, eq=False)
class Changes:
    """What a plan does with today's AEDs, which are named by their rows in the study."""

    keeps_today: bool
    out_of_service: tuple[int, ...]
    moved: tuple[int, ...]
    trips: NDArray[np.float64]  # for each move that may be drawn: from x, from y, to x, to y
    has_moves: bool  # even where `moved` may not say which
    circle_metres: float | None  # None for a plan made on foot, which no circle describes
