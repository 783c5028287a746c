"""Finding a site or an AED by what people call it, and the best alternatives when a site's owner says no."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from aed_core.access.coverage_columns import build_instance
from aed_core.addresses.describe import APPROXIMATE, site_words
from aed_core.addresses.search import rows_at_address
from aed_core.demand.model import demand_for
from aed_core.errors import InputError
from aed_core.planning.candidates import (
    allowed_sites,
    candidates_for,
    candidates_in_play,
    same_places,
    todays_network,
)
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.study import Study, xy

NEARBY_METRES = 300
_SNAP_METRES = 50
_SAME_SPOT_METRES = 0.5
_METRES_PER_DEGREE = 111_200
_LAT_LON = re.compile(r"(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)")


def find_buildings(study: Study, text: str) -> list[int]:
    """The candidates with this postcode or address, or the one at "latitude,longitude"."""
    # A street corner is meant only if it is named exactly, or nothing else is.
    found = (
        _matching(study, study.candidates, text, _SAME_SPOT_METRES)
        or _matching(study, candidates_for(study), text, _SAME_SPOT_METRES)
        or _matching(study, study.candidates, text, _SNAP_METRES)
        or _matching(study, candidates_for(study), text, _SNAP_METRES)
        or rows_at_address(study, study.candidates, text)
        or rows_at_address(study, candidates_for(study), text)
    )
    if not found:
        raise InputError(
            f"No building matches '{text.strip()}'. Give its postcode, its address, "
            f"or latitude,longitude within {_SNAP_METRES} m of a building."
        )
    return found


def find_site(study: Study, text: str, preferred: ArrayLike = ()) -> int:
    """The one site that the text means.

    One place can be both a building and a street corner, and two corners can share a name. Among such rows, a
    `preferred` one is taken: a site of the plan, or a kind of host that is allowed.
    """
    preferred = np.asarray(preferred, np.int64)
    if APPROXIMATE in text and len(preferred):  # a list's own description, which other rows may share
        words = site_words(study, candidates_for(study).iloc[preferred]).str.casefold()
        if len(described := preferred[(words == text.strip().casefold()).to_numpy()]) == 1:
            return int(described[0])
    found = find_buildings(study, text)
    if named := np.intersect1d(found, preferred).tolist():
        return int(named[0])
    if not len(preferred):
        return found[0]
    places = xy(
        candidates_for(study) if max(*found, preferred.max()) >= len(study.candidates) else study.candidates
    )
    metres, _ = KDTree(places[found]).query(places[preferred])
    return int(preferred[metres.argmin()]) if metres.min() <= _SAME_SPOT_METRES else found[0]


def find_aeds(study: Study, text: str) -> list[int]:
    """The rows of today's AEDs with this postcode or name, or those at "latitude,longitude"."""
    aeds = todays_network(study)
    if found := _matching(study, aeds, text, _SNAP_METRES) or rows_at_address(study, aeds, text):
        return found
    raise InputError(
        f"None of today's AEDs matches '{text.strip()}'. Give its postcode, its whole name, its address, or "
        f"latitude,longitude within {_SNAP_METRES} m of it."
    )


def _matching(study: Study, places: pd.DataFrame, text: str, most_metres: float) -> list[int]:
    text = text.strip()
    if place := _LAT_LON.fullmatch(text):
        latitude, longitude = float(place[1]), float(place[2])
        offsets = study.lonlat(xy(places)) - (longitude, latitude)
        metres = np.hypot(offsets[:, 0] * np.cos(np.radians(latitude)), offsets[:, 1]) * _METRES_PER_DEGREE
        found = metres <= metres.min(initial=most_metres)
    else:
        same_postcode = (places["postcode"] != "") & (places["postcode"].str.lstrip("0") == text.lstrip("0"))
        found = (same_postcode | (places["label"].str.lower() == text.lower())).to_numpy() & bool(text)
    return np.flatnonzero(found).tolist()


def alternatives(study: Study, plan: Plan, site: int, count: int = 5) -> pd.DataFrame:
    """Nearby sites, best first, with `metres` away and `keeps`: their gain over that of the site lost."""
    scenario, reach = plan.scenario, reach_for(study, plan.scenario)
    candidates = candidates_in_play(study, scenario)
    centre = xy(candidates.iloc[[site]])

    def near(table: pd.DataFrame, metres: float) -> pd.DataFrame:
        distance = np.linalg.norm(xy(table) - centre, axis=1)
        return table.assign(metres=distance)[distance <= metres]

    free = allowed_sites(study, scenario)
    free[plan.sites["site"].to_numpy()] = False
    free[same_places(candidates, [site])] = False
    options = near(candidates[free], NEARBY_METRES)
    others = pd.concat([plan.kept, plan.sites[plan.sites["site"] != site]])
    others = near(others, NEARBY_METRES + 2 * reach.radius)
    sites = pd.concat([candidates.iloc[[site]], options, others], ignore_index=True)
    demand = near(demand_for(study, scenario).points, NEARBY_METRES + reach.radius).reset_index(drop=True)
    coverage, weights = build_instance(sites, demand, reach)
    uncovered = weights * (coverage[1 + len(options) :].sum(axis=0) == 0)
    lost, *gains = coverage[: 1 + len(options)] @ uncovered
    options = options.assign(site=options.index, keeps=np.array(gains) / lost if lost else np.nan)
    best = options[options["keeps"] != 0].sort_values(["keeps", "metres"], ascending=[False, True])
    return best.head(count).reset_index(drop=True)
