"""Compile the solver's loops now, by planning for an invented town, so that no visitor's first plan waits for it.

`make` runs this once, after installing: python -m aed_core.planning.precompile
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.planning.planner import make_plan
from aed_core.scenario import Scenario
from aed_core.study import make_study

_SIDE_METRES, _BUILDINGS = 1_500, 1_000
_QUESTIONS = (
    Scenario(aeds=50),
    Scenario(aeds=5, move=5, walk=True, hours=True, effort="quick"),
    Scenario(money=1e9, aed_cost=1, effort="quick"),
)


def precompile() -> None:
    places = pd.DataFrame(
        np.random.default_rng(0).uniform(0, _SIDE_METRES, (_BUILDINGS, 2)), columns=["x", "y"]
    )
    streets = [shapely.LineString([(x, 0), (x, _SIDE_METRES)]) for x in range(0, _SIDE_METRES, 100)]
    study = make_study(
        "invented",
        crs="EPSG:32648",
        sources={},
        buildings=places,
        existing=places[:10],
        arrests=places.assign(year=2020),
        streets=gpd.GeoDataFrame(geometry=streets),
    )
    for question in _QUESTIONS:
        make_plan(study, question)


if __name__ == "__main__":
    precompile()
