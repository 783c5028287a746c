"""Repeat places: where far more arrests happen than the residents around explain.

Such a place may be a care home, a dispatcher's stand-in for unknown addresses, or a station that needs an AED. A
plan of a few AEDs goes to them first, so its coverage says little until someone has said which they are.
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import pdtrc

from aed_core.demand.homes import homes, spread_over_homes
from aed_core.demand.known_places import SAME_PLACE_METRES, place_at
from aed_core.demand.mixing import share_within
from aed_core.study import Study, xy

FEWEST_ARRESTS = 3  # and at least one a year
TIMES_EXPECTED = 3
# Wide enough to hold the residents of a large block, even where an address is rounded to the street.
NEIGHBOURS_METRES = 100
# Of so many arrests by luck. It is small because every building in a town has that luck to try.
_CHANCE = 1e-4
_MOSTLY_PUBLIC = 0.8
_DAYS_TO_TRUST = 20  # with fewer days of the month in use, dates have been coarsened


def find_repeat_places(study: Study, arrests: pd.DataFrame) -> pd.DataFrame:
    """The repeat places among these arrests, busiest first.

    Each has `x`, `y`, `arrests`, the number `expected` from its residents, and `is_public` if the registry
    says that its arrests were in a public place.
    """
    arrests = without_repeats(arrests, ["x", "y", "date", "minute", "age"])
    fewest = max(FEWEST_ARRESTS, arrests["year"].nunique())
    places = _busy_points(arrests, fewest)
    if places.empty:
        return places.assign(arrests=0, expected=0.0, is_public=False)
    place = place_at(places, arrests)
    count = np.bincount(place[place >= 0], minlength=len(places))
    public = np.bincount(place[(place >= 0) & (arrests["place"] == "public")], minlength=len(places))
    expected = len(arrests) * share_within(_residents(study), xy(places), NEIGHBOURS_METRES)
    by_luck = pdtrc(count - 1, expected)  # Poisson's chance of `count` or more
    is_repeat = (count >= fewest) & (count >= TIMES_EXPECTED * expected) & (by_luck < _CHANCE)
    places = places.assign(arrests=count, expected=expected, is_public=public >= _MOSTLY_PUBLIC * count)
    return places[is_repeat].sort_values("arrests", ascending=False, kind="stable", ignore_index=True)


def without_repeats(arrests: pd.DataFrame, same: list[str]) -> pd.DataFrame:
    """Dated rows that agree in these columns count once, since a log may hold one arrest several times."""
    if arrests["date"].dt.day.nunique() < _DAYS_TO_TRUST:
        return arrests
    return arrests[arrests["date"].isna() | ~arrests.duplicated(same)]


def _busy_points(arrests: pd.DataFrame, fewest: int) -> pd.DataFrame:
    """One point for each group of near-identical ones that may hold `fewest` arrests."""
    points, own = np.unique(xy(arrests), axis=0, return_counts=True)
    around = KDTree(xy(arrests)).query_ball_point(points, SAME_PLACE_METRES, return_length=True)
    points, busyness = points[around >= fewest], (around + own)[around >= fewest]
    # A point's own arrests count twice, so that a pile is named by its address and not by a neighbour's.
    tree, is_taken, chosen = KDTree(points), np.zeros(len(points), dtype=bool), []
    for row in np.argsort(-busyness, kind="stable"):
        if not is_taken[row]:
            chosen.append(row)
            is_taken[tree.query_ball_point(points[row], SAME_PLACE_METRES)] = True
    return pd.DataFrame(points[chosen], columns=["x", "y"])


def _residents(study: Study) -> pd.DataFrame:
    """Homes weighted by their residents; without a census, by their dwellings or else equally."""
    if "risk" in study.methods:
        return spread_over_homes(study, study.residents, "dwellings")
    dwellings = homes(study)["dwellings"].fillna(1)
    return homes(study).assign(weight=dwellings if dwellings.any() else 1.0)
