import numpy as np
import pandas as pd
import pytest
import shapely

from aed_core.access.distance import pairs_within
from aed_core.access.reach import Reach
from aed_core.access.streets import graph_of


@pytest.mark.parametrize("seed", range(5))
def test_a_walk_on_an_open_square_is_nearly_straight(seed):
    random = np.random.default_rng(seed)
    square = shapely.MultiPoint(random.uniform(0, 150, (12, 2))).convex_hull
    spots = random.uniform(0, 150, (60, 2))
    spots = spots[shapely.contains_xy(square, *spots.T)]
    graph = graph_of(np.array([shapely.LineString(square.exterior)]), 0, square=np.array([1]))
    points = pd.DataFrame(spots, columns=["x", "y"])
    (pairs,) = pairs_within(points, points, Reach(((500, 1),), streets=graph), 500)
    straight = np.linalg.norm(spots[pairs.source] - spots[pairs.target], axis=1)
    walks = np.sqrt(pairs.squared)
    assert len(walks) == len(spots) ** 2
    # Each end may have to follow its own link for some metres first.
    assert (walks >= straight - 1e-5).all() and (walks <= 1.03 * straight + 20).all()
    assert np.mean(walks - straight) < 8
