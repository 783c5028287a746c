"""What a study knows about its arrests' places beyond what the registry says.

A dispatch log does not say which arrests were in a hospital, or which address the dispatcher uses for "not known".
The buildings and an official's marks do. They are applied on reading and never written into the arrests, so newer
buildings, a newer registry or a mark taken back all take effect at once.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.study import AREA, CARE, HOSPITAL, HOT_SPOT, STAND_IN, Study, xy
from aed_core.support.cache import cached

SAME_PLACE_METRES = 30  # geocoders and crews' devices put one address about this far apart
_AT_FACILITY_METRES, _AT_HOSPITAL_METRES = 50, 100  # from the building's middle


@cached
def known_arrests(study: Study) -> pd.DataFrame:
    """The arrests, with `place` filled in at care facilities, and the `precision` STAND_IN at stand-in locations."""
    assert study.arrests is not None
    arrests, mark = study.arrests, mark_at(study, study.arrests)
    in_care = (mark == CARE) | (at_facility(study) & (mark != HOT_SPOT))
    return arrests.assign(
        place=arrests["place"].mask(in_care & is_point(arrests), "healthcare"),
        precision=arrests["precision"].mask((mark == STAND_IN) & is_point(arrests), STAND_IN),
    )


def is_point(arrests: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each arrest's coordinates are where it happened."""
    return ~arrests["precision"].isin([AREA, STAND_IN]).to_numpy()


def at_facility(study: Study) -> NDArray[np.bool_]:
    """Whether each arrest has no kind of place in the registry, and is at a hospital, nursing home or clinic."""
    assert study.arrests is not None
    arrests = study.arrests
    places = pd.concat([study.buildings, study.sites])
    facilities = places[places["facility"] != ""]
    if facilities.empty:
        return np.zeros(len(arrests), dtype=bool)
    # The house next door to a clinic keeps its own arrests. A listed facility is in the building under it.
    others = study.buildings[study.buildings["facility"] == ""]
    if study.sites is not None and len(others):
        listed = xy(study.sites[study.sites["facility"] != ""])
        metres, host = KDTree(xy(study.buildings)).query(listed)
        others = others.drop(host[metres <= SAME_PLACE_METRES], errors="ignore")
    to_other = KDTree(xy(others)).query(xy(arrests))[0]
    to_facility, nearest = KDTree(xy(facilities)).query(xy(arrests))
    is_hospital = facilities["facility"].to_numpy()[nearest] == HOSPITAL
    found = to_facility <= np.minimum(
        to_other, np.where(is_hospital, _AT_HOSPITAL_METRES, _AT_FACILITY_METRES)
    )
    return found & (arrests["place"] == "").to_numpy() & is_point(arrests)


def mark_at(study: Study, points: pd.DataFrame) -> NDArray[np.object_]:
    """The official's mark at each point, or ""."""
    marks = [] if study.marks is None else study.marks["mark"].tolist()
    return np.array([*marks, ""], dtype=object)[place_at(study.marks, points)]


def place_at(places: pd.DataFrame | None, points: pd.DataFrame) -> NDArray[np.int64]:
    """For each point, the position in `places` of the one that it is at, or -1."""
    if places is None or places.empty:
        return np.full(len(points), -1)
    metres, nearest = KDTree(xy(places)).query(xy(points))
    return np.where(metres <= SAME_PLACE_METRES, nearest, -1)
