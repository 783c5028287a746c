"""Where an AED may go, and which of today's must stay."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.access.corners import street_corners
from aed_core.kinds import CORNER, KINDS, kind_called
from aed_core.scenario import Scenario
from aed_core.study import SITE_COLUMNS, Study, xy
from aed_core.support.cache import cached

# Two rows are one place if they are this close: whatever they are, if both are corners, or if they share a name.
_SAME_BUILDING_METRES, _SAME_JUNCTION_METRES, _SAME_NAME_METRES = 2, 20, 50


def todays_network(study: Study, scenario: Scenario | None = None) -> pd.DataFrame:
    """Today's AEDs, indexed by their rows in the study, less those that the scenario has out of service."""
    listed = _listed_aeds(study).copy(deep=False)
    return listed.drop(list(scenario.out_of_service)) if scenario and scenario.out_of_service else listed


@cached
def _listed_aeds(study: Study) -> pd.DataFrame:
    return (study.candidates.iloc[:0] if study.existing is None else study.existing)[SITE_COLUMNS]


@cached
def candidates_for(study: Study) -> pd.DataFrame:
    """The study's own candidates, then its street corners. A site's number is its row here."""
    if study.streets is None:
        return study.candidates
    return pd.concat([study.candidates, street_corners(study)], ignore_index=True)


def candidates_in_play(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The same, without the work of finding corners if the scenario has no use for them."""
    named = max((*scenario.pinned, *scenario.excluded), default=0)
    return (
        candidates_for(study)
        if CORNER in scenario.hosts or named >= len(study.candidates)
        else study.candidates
    )


def allowed_sites(study: Study, scenario: Scenario) -> NDArray[np.bool_]:
    """For each of `candidates_in_play`. A pin wins over the exclusion of its zone, kind or place."""
    sites = candidates_in_play(study, scenario)
    if scenario.hosts:
        allowed = sites["kind"].isin(scenario.hosts).to_numpy(copy=True)
    else:
        allowed = np.arange(len(sites)) < len(study.candidates)
    if study.zones is not None:
        closed = np.flatnonzero(study.zones["name"].isin(scenario.excluded_zones))
        allowed[sites["zone"].isin(closed)] = False
    allowed[same_places(sites, scenario.excluded)] = False
    allowed[list(scenario.pinned)] = True
    return allowed


def same_places(sites: pd.DataFrame, rows: Sequence[int]) -> NDArray[np.int64]:
    """These rows, and the others that stand for the same place: whoever refused one has refused them all."""
    if not len(rows):
        return np.zeros(0, np.int64)
    places = xy(sites)
    everywhere = KDTree(places, balanced_tree=False, compact_nodes=False)
    pairs = KDTree(places[list(rows)]).sparse_distance_matrix(
        everywhere, _SAME_NAME_METRES, output_type="ndarray"
    )
    named, near = (
        sites.iloc[at]
        .reindex(columns=["label", "address", "postcode", "kind"])
        .astype("str")
        .fillna("")
        .reset_index(drop=True)
        for at in (np.asarray(rows)[pairs["i"]], pairs["j"])
    )
    both_known = (named != "") & (near != "")
    equal = both_known & (named == near)
    # A label may be only the street's name, and then the postcode tells its buildings apart.
    same_name = (equal["label"] | equal["address"]) & (equal["postcode"] | ~both_known["postcode"])
    same_junction = equal["kind"] & (named["kind"] == CORNER) & (pairs["v"] <= _SAME_JUNCTION_METRES)
    is_same = same_name | same_junction | (pairs["v"] <= _SAME_BUILDING_METRES)
    return np.unique(pairs["j"][is_same.to_numpy()]).astype(np.int64)


@cached
def host_kinds(study: Study) -> list[str]:
    """The kinds of site that this study can offer."""
    present = set(study.candidates["kind"].unique())
    if study.streets is not None:
        present.add(CORNER)
    return [kind for kind in KINDS if kind in present]


@cached
def lock_matches(study: Study, text: str) -> NDArray[np.bool_]:
    """Which of today's AEDs have these words in their name, are of this kind, or stand in this zone."""
    aeds, words = study.existing, " ".join(text.casefold().split())
    if aeds is None or not words:
        return np.zeros(0 if aeds is None else len(aeds), bool)
    zones = pd.Series(study.zone_names(aeds["zone"].to_numpy()), dtype="str")
    by_name = (
        aeds["label"].str.casefold().str.replace(r"\s+", " ", regex=True).str.contains(words, regex=False)
    )
    return (by_name | (aeds["kind"] == kind_called(words)) | (zones.str.casefold() == words)).to_numpy(bool)


def locked_rows(study: Study, scenario: Scenario) -> NDArray[np.int64]:
    """The rows of today's AEDs that may not move: those locked, and those of the next town."""
    matches = [lock_matches(study, text) for text in scenario.locked]
    if study.existing is not None:
        matches.append(study.existing["beyond"].to_numpy())
    return np.setdiff1d(np.flatnonzero(np.any(matches, axis=0)), scenario.out_of_service).astype(np.int64)
