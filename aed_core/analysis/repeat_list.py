"""The list of repeat places that an official goes through, and the marks that settle them."""

import numpy as np
import pandas as pd
import shapely

from aed_core.demand.arrests import repeat_places
from aed_core.demand.known_places import place_at
from aed_core.kinds import FLATS, HOUSE, NOT_KNOWN
from aed_core.private_homes import may_be_homes
from aed_core.scenario import Scenario
from aed_core.study import CARE, HOT_SPOT, STAND_IN, Study, with_marks, xy, zone_of

MARK_NAMES = {CARE: "Care facility", STAND_IN: "Stand-in location", HOT_SPOT: "Real hot spot"}
_NEARBY_METRES = 100
_MOST_PLACES, _MOST_STREETS = 3, 2


def repeat_list(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The repeat places, busiest first and numbered from 1, with `latitude`, `longitude` and `zone`.

    A mark that lies at none of them comes last, with no count, so that it can still be taken back.
    """
    places = repeat_places(study, scenario)
    if study.marks is not None:
        elsewhere = study.marks[place_at(places, study.marks) < 0]
        places = pd.concat([places, elsewhere.assign(is_public=False)])
    longitude, latitude = study.lonlat(xy(places)).round(6).T
    zone = study.zone_names(zone_of(xy(places), study.zones))
    return places.assign(latitude=latitude, longitude=longitude, zone=zone).set_axis(
        range(1, len(places) + 1)
    )


def marked(study: Study, points: pd.DataFrame) -> Study:
    """The study with each point's `mark` in place of any that was there; "" takes a mark back."""
    earlier = None if study.marks is None else study.marks[place_at(points, study.marks) < 0]
    latest = points.drop_duplicates(["x", "y"], keep="last")
    return with_marks(study, pd.concat([earlier, latest[latest["mark"] != ""]]))


def nearby(study: Study, x: float, y: float) -> list[str]:
    """The nearest places and streets that have a name. One that may be a private home is not named."""
    names: list[str] = []
    for table in (study.buildings, study.sites, study.existing):
        if table is not None:
            metres = np.hypot(table["x"] - x, table["y"] - y)
            close = table.loc[metres[metres <= _NEARBY_METRES].sort_values(kind="stable").index]
            close = close.head(_MOST_PLACES).assign(may_be_home=lambda rows: may_be_homes(study, rows))
            names += filter(None, (_described(place) for _, place in close.iterrows()))
    names = list(dict.fromkeys(names))[:_MOST_PLACES]
    if study.streets is not None:
        centre = shapely.Point(x, y)
        close = study.streets.iloc[study.streets.sindex.query(centre, "dwithin", distance=_NEARBY_METRES)]
        by_distance = close["name"].iloc[np.argsort(close.distance(centre), kind="stable")]
        streets = by_distance[by_distance != ""].unique()[:_MOST_STREETS]
        names += [street for street in streets if not any(street in name for name in names)]
    return names


def _described(place: pd.Series) -> str:
    if place["may_be_home"] and not place.get("facility"):
        return {HOUSE: "a house", FLATS: "flats"}.get(place["kind"], "")
    kind = place.get("facility") or ("" if place["kind"] == NOT_KNOWN else place["kind"])
    name = place["label"] or place["address"]
    return f"{name} ({kind})" if name and kind else str(name or kind)
