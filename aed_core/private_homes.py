"""The one definition of a place that may be a private home."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.kinds import FLATS, HOUSE, NOT_KNOWN
from aed_core.study import Study
from aed_core.support.cache import cached

MANY_DWELLINGS = 5  # among so many households, no single one stands out


def may_be_homes(study: Study, places: pd.DataFrame) -> NDArray[np.bool_]:
    """True unless the data states that a place is no home, or that it has five or more dwellings.

    `places` are rows of one of the study's tables, or a plan's sites. Only a kind, such as a shop, states that a
    place is no home: a count of no dwellings often stands for a blank. An estimated count is no evidence.
    """
    counts = _dwellings(study, places)
    kind = places["kind"].to_numpy()
    is_large = (counts["stated"] >= MANY_DWELLINGS).to_numpy() & (kind != HOUSE)
    is_lived_in = np.isin(kind, [HOUSE, FLATS, NOT_KNOWN]) | (counts["given"] > 0).to_numpy()
    return is_lived_in & ~is_large


def homes_in(study: Study, places: pd.DataFrame) -> NDArray[np.float64]:
    """How many homes each place can be counted on to hold: its stated dwellings, or one if it may be a home."""
    return _dwellings(study, places)["stated"].fillna(pd.Series(may_be_homes(study, places) * 1.0)).to_numpy()


def _dwellings(study: Study, places: pd.DataFrame) -> pd.DataFrame:
    """A row for each place, with the count that is `given`, and that count again if it is `stated`."""
    if "site" in places:  # a plan's sites: only those that are buildings have a count
        rows = places["site"].to_numpy() if study.sites is None else np.full(len(places), -1)
    else:
        rows = places.index.to_numpy() if "dwellings" in places else np.full(len(places), -1)
    return _dwellings_of_buildings(study, _is_from_openstreetmap(study)).reindex(rows).reset_index(drop=True)


def _is_from_openstreetmap(study: Study) -> bool:
    return "buildings" in study.sources and "OpenStreetMap" in study.sources["buildings"].credit


@cached
def _dwellings_of_buildings(study: Study, from_openstreetmap: bool) -> pd.DataFrame:
    """An extract's counts are worked out from floor areas, and counts with fractions were shared out by a model."""
    given = study.buildings["dwellings"]
    is_estimate = (given % 1 > 0).groupby(study.buildings["kind"]).transform("any") | from_openstreetmap
    return pd.DataFrame({"given": given, "stated": given.mask(is_estimate)})
