"""Which of a plan's sites others may see by name. docs/privacy.md gives the reasons.

A plan that learns from real arrests puts AEDs at or beside them. So a site that could point at a patient's home is
masked: others are told only of its area.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.access.chance import cover_chance
from aed_core.access.distance import pairs_within
from aed_core.access.reach import Reach
from aed_core.demand.arrests import training_arrests
from aed_core.demand.model import demand_for
from aed_core.outputs.areas import Areas, cut_areas
from aed_core.planning.candidates import allowed_sites, candidates_in_play, todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.private_homes import homes_in, may_be_homes
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study, xy
from aed_core.support.cache import cached

SMALLEST_GROUP = 5  # of days, arrests or sites, among which no single one stands out
MANY_HOMES = 50  # in a site's reach
SENSITIVE_LIST = (
    "This list is as sensitive as the arrest registry: some sites may be patients' homes, or point at them. "
    "Give it only to people who may see the registry."
)
_FEWEST_IN_AN_AREA = 50
_MOSTLY_REACHED = 0.5  # of the best chance


def a_group_apart(counts: Iterable[int], fixed: Iterable[int]) -> set[int]:
    """The `fixed` numbers of AEDs, and as many `counts` as can stand a whole group apart from all the others.

    A held-out figure that is given only for these cannot tie an arrest to a single site.
    """
    kept = set(fixed)
    for count in sorted(counts):
        if all(abs(count - other) >= SMALLEST_GROUP for other in kept):
            kept.add(count)
    return kept


def learns_from_real_arrests(study: Study, scenario: Scenario) -> bool:
    return study.has_real_arrests and demand_for(study, scenario).history_share > 0


def by_past_arrests_alone(study: Study, scenario: Scenario) -> bool:
    """Then every site, of whatever kind, says that a real arrest happened in its reach."""
    return study.has_real_arrests and demand_for(study, scenario).history_share >= 1


def list_warning(study: Study, plan: Plan) -> str:
    """What the exact list of sites must say of itself; empty if others may see all of it."""
    return SENSITIVE_LIST if masked_in_plan(study, plan).any() or hides_moves(study, plan) else ""


@cached  # the Sites tab asks on every redraw
def masked_in_plan(study: Study, plan: Plan) -> NDArray[np.bool_]:
    return masked_sites(study, plan.scenario, plan.kept, plan.sites)


def masked_sites(
    study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame
) -> NDArray[np.bool_]:
    """For sites in roll-out order, whether each is masked.

    Homes that were chosen for no arrest are masked too. Otherwise the few that are missing would give themselves
    away. That holds under any method once a home is pinned or excluded, since it may come from an earlier list.
    """
    homes_tell = learns_from_real_arrests(study, scenario) or (
        study.has_real_arrests and _any_may_be_a_home(study, scenario, [*scenario.pinned, *scenario.excluded])
    )
    masked = may_be_homes(study, sites) & homes_tell
    if by_past_arrests_alone(study, scenario):
        masked |= _homes_in_reach(study, sites, reach_for(study, scenario)) < MANY_HOMES
    return masked & ~chosen_for_many_days(study, scenario, kept, sites) if masked.any() else masked


def homes_are_allowed(study: Study, scenario: Scenario) -> bool:
    """Whether the rules, which a reader is told, let a site be a private home."""
    return _any_may_be_a_home(
        study, scenario, [*np.flatnonzero(allowed_sites(study, scenario)), *scenario.pinned]
    )


def _any_may_be_a_home(study: Study, scenario: Scenario, site_numbers: list[int]) -> bool:
    sites = candidates_in_play(study, scenario).assign(site=lambda rows: rows.index)
    return bool(may_be_homes(study, sites[sites["site"].isin(site_numbers)]).any())


def hides_moves(study: Study, plan: Plan) -> bool:
    """An AED that stays while others move may do so for an arrest in its reach."""
    return plan.moved > 0 and learns_from_real_arrests(study, plan.scenario)


def chosen_for_many_days(
    study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame
) -> NDArray[np.bool_]:
    """Whether the arrests that each site is the first to reach fell on five different days.

    Several rows of one day may all be about one patient, and a row without a date shows no day at all.
    """
    arrests, network = training_arrests(study, scenario), pd.concat([kept, sites], ignore_index=True)
    first = np.full(len(arrests), len(network))
    if len(arrests) and len(network):
        reach = _on_the_level(reach_for(study, scenario))
        for pairs in pairs_within(network, arrests, reach, reach.radius):
            np.minimum.at(first, pairs.target, pairs.source)
    days = arrests["date"].dt.normalize().groupby(first).nunique()
    return days.reindex(range(len(kept), len(network)), fill_value=0).to_numpy() >= SMALLEST_GROUP


@cached_through("sites")
def areas_for(study: Study, scenario: Scenario) -> Areas:
    """Each area holds 50 sites that a masked one could as well be, as far as a reader can tell.

    A reader knows the hosts and the zones that were allowed, and that a new AED goes where today's do not reach.
    """
    sites = candidates_in_play(study, scenario).assign(site=lambda rows: rows.index)
    reach = reach_for(study, scenario)
    is_maskable = may_be_homes(study, sites)
    is_like_one = is_maskable
    if by_past_arrests_alone(study, scenario):
        is_maskable = np.ones(len(sites), bool)
        is_like_one = is_like_one | ~_has_many_homes_around(study, sites, reach.rings[0][0])
    is_allowed = allowed_sites(study, replace(scenario, pinned=(), excluded=(), agreed_moves=()))
    is_allowed = np.append(is_allowed, np.zeros(len(sites) - len(is_allowed), bool))
    today = todays_network(study, scenario)[: None if scenario.keep_existing else 0]
    is_unreached = cover_chance(today, sites, _on_the_level(reach)) < _MOSTLY_REACHED * reach.rings[0][1]
    crowd = _one_for_each_home(study, sites[is_allowed & is_like_one & is_unreached])
    if len(crowd) >= _FEWEST_IN_AN_AREA:
        return cut_areas(study, crowd, sites[is_maskable], _FEWEST_IN_AN_AREA)
    return cut_areas(study, sites[is_maskable], sites[is_maskable], len(sites))  # the whole place is one area


def _one_for_each_home(study: Study, sites: pd.DataFrame) -> pd.DataFrame:
    """Fifty corners round one farm hide nobody, so of the sites that are nearest to the same home only one counts."""
    homes = _lived_in(study)
    if homes.empty or sites.empty:
        return sites
    metres, nearest = KDTree(xy(homes)).query(xy(sites))
    by_distance = np.argsort(metres, kind="stable")
    return sites.iloc[np.sort(by_distance[np.unique(nearest[by_distance], return_index=True)[1]])]


def _on_the_level(reach: Reach) -> Reach:
    """Distance alone, whatever the floor and the hour."""
    return replace(reach, heights=None, hours=False)


def _lived_in(study: Study) -> pd.DataFrame:
    places = study.buildings if len(study.buildings) else study.candidates
    return places[["x", "y"]].assign(homes=homes_in(study, places)).query("homes > 0")


def _homes_in_reach(study: Study, sites: pd.DataFrame, reach: Reach) -> NDArray[np.float64]:
    """With fading, only the nearest ring counts, since a plan puts its sites that near to an arrest."""
    homes, count = _lived_in(study), np.zeros(len(sites))
    if len(homes) and len(sites):
        for pairs in pairs_within(sites, homes, _on_the_level(reach), reach.rings[0][0]):
            np.add.at(count, pairs.source, homes["homes"].to_numpy()[pairs.target])
    return count


def _has_many_homes_around(study: Study, sites: pd.DataFrame, metres: float) -> NDArray[np.bool_]:
    """In straight lines, which is quick enough for every site of a city and never counts too few."""
    homes = _lived_in(study)
    _, nearest = KDTree(xy(homes)).query(xy(sites), MANY_HOMES, distance_upper_bound=metres + 0.001)
    return np.append(homes["homes"], 0)[nearest].sum(axis=1) >= MANY_HOMES
