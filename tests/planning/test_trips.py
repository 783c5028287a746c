import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from aed_core.planning.trips import short_trips


def test_over_a_thousand_moves_fill_each_site_once_by_nearly_the_shortest_trips():
    random = np.random.default_rng(0)
    origins, destinations = random.normal(0, 3_000, (1_100, 2)), random.uniform(-9_000, 9_000, (1_100, 2))
    metres, chosen = cdist(origins, destinations), short_trips(origins, destinations)
    assert sorted(chosen) == list(range(1_100))
    assert metres[np.arange(1_100), chosen].sum() < 1.02 * metres[linear_sum_assignment(metres)].sum()
