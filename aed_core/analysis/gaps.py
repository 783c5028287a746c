"""The homes that have no AED in reach, and which new AED brings one. No arrest has a part in this."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.access.distance import pairs_within
from aed_core.access.reach import Reach
from aed_core.access.week import UNTIMED, timetable
from aed_core.demand.homes import homes, spread_over_homes
from aed_core.study import Study
from aed_core.support.cache import cached

NEVER = np.iinfo(np.int32).max
_MIN_OPEN_SHARE = 0.5  # of the times at which arrests strike
_MIN_CHANCE_SHARE = 0.5  # of the chance next to an AED


@cached
def peopled_homes(study: Study) -> pd.DataFrame:
    """Weighted by their residents, or all alike in a study that counts none."""
    if "risk" in study.methods:
        return spread_over_homes(study, study.residents, "dwellings")
    return homes(study).assign(weight=1.0)


def closing_steps(study: Study, kept: pd.DataFrame, sites: pd.DataFrame, reach: Reach) -> NDArray[np.int32]:
    """For each of `peopled_homes`, how many of `sites` it takes to reach it: 0 if `kept` do, or else NEVER.

    A map can only say yes or no. So it asks for half the best chance, from a building's middle floor, of an AED
    that is open half the time.
    """
    places = peopled_homes(study)
    network = pd.concat([kept, sites], ignore_index=True)
    step = np.maximum(np.arange(len(network)) - len(kept) + 1, 0).astype(np.int32)
    if reach.hours and len(network):
        table = timetable(network, reach)
        usual = table.timing(places.iloc[:1])[1][[UNTIMED]].toarray()[0]
        step[(table.is_open @ usual)[table.schedule] < _MIN_OPEN_SHARE] = NEVER
    if reach.heights is not None:
        places = places.assign(level=(reach.heights.at(places) - 1) // 2)
    min_chance = _MIN_CHANCE_SHARE * reach.rings[0][1]
    metres = max(distance for distance, chance in reach.rings if chance >= min_chance)
    found = np.full(len(places), NEVER, np.int32)
    for pairs in pairs_within(network, places, reach, metres):
        np.minimum.at(found, pairs.target, step[pairs.source])
    return found
