"""What keeps a file that is meant for others from pointing at a patient's home. docs/privacy.md gives the reasons.

A plan that learns from real arrests puts AEDs at or beside them. So a site that may be a private home is masked:
it is given only by its area, unless it was chosen for several arrests.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.addresses.describe import site_words
from aed_core.addresses.place_names import nearest_towns
from aed_core.analysis.gaps import NEVER, closing_steps, peopled_homes
from aed_core.demand.arrests import held_out_arrests, training_arrests
from aed_core.demand.repeat_places import without_repeats
from aed_core.kinds import FLATS, HOUSE, NOT_KNOWN
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study, xy
from aed_core.support.cache import cached

SMALLEST_GROUP = 5  # of arrests, sites or dwellings, among which no single one stands out
MASKED_KIND = "may be a home"
MASKING_NOTICE = (
    f"A site that may be a private home is given only by its area, unless it was chosen for {SMALLEST_GROUP} or "
    "more arrests, so that none points at a patient. The planners hold the exact list."
)
SENSITIVE_LIST = (
    "This list is as sensitive as the arrest registry: some sites may be patients' homes. "
    "Give it only to people who may see the registry."
)
_FEWEST_HOMES_IN_AN_AREA = 50
_NARROWEST_AREA_METRES = 500
_PARTS_OF_AN_AREA = 4  # on a map, its gaps close a quarter at a time


@dataclass(frozen=True)
class Areas:
    """Groups of neighbouring homes. They follow from the homes and today's AEDs alone, never from an arrest."""

    homes: pd.DataFrame  # rows of `peopled_homes`, each with its `area`
    centres: pd.DataFrame  # x, y and zone, by area


def a_group_apart(counts: Iterable[int], fixed: Iterable[int]) -> set[int]:
    """The `fixed` numbers of AEDs, and as many `counts` as can stand a whole group apart from all the others.

    A held-out figure that is given only for these cannot tie an arrest to a single site.
    """
    kept = set(fixed)
    for count in sorted(counts):
        if all(abs(count - other) >= SMALLEST_GROUP for other in kept):
            kept.add(count)
    return kept


def needs_masking(study: Study, plan: Plan) -> bool:
    """Whether the plan's sites say where real arrests happened."""
    if not study.has_real_arrests:
        return False
    if plan.scenario.method != "risk":
        return True
    # No arrest chose these sites, but the score of a mere few would say that one happened beside them.
    pinned = plan.sites[plan.sites["site"].isin(plan.scenario.pinned)]
    held_out = held_out_arrests(study, plan.tested.scenario)
    return any(
        len(sites) < SMALLEST_GROUP and _arrests_added(study, plan.scenario, plan.kept, sites, held_out).any()
        for sites in (plan.sites, pinned)
    )


@cached
def sites_for_others(study: Study, plan: Plan) -> pd.DataFrame:
    """The plan's sites as others may see them, with the column `masked`."""
    if needs_masking(study, plan):
        return mask_sites(study, plan.scenario, plan.kept, plan.sites)
    return plan.sites.assign(masked=False, label=site_words(study, plan.sites))


def list_warning(study: Study, plan: Plan) -> str:
    """What the exact list of sites must say of itself; empty if others may see all of it."""
    is_sensitive = needs_masking(study, plan) and sites_for_others(study, plan)["masked"].any()
    return SENSITIVE_LIST if is_sensitive else ""


def mask_sites(study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """Sites in roll-out order, with the column `masked`. Those that are have their area's place, zone and name.

    Homes that were chosen for no arrest are masked too. Otherwise the few that are missing would give themselves away.
    """
    # Several calls from one place on one day may all be about one patient.
    patients = without_repeats(training_arrests(study, scenario), ["x", "y", "date"])
    chosen_for = _arrests_added(study, scenario, kept, sites, patients)
    masked = _may_be_homes(study, sites) & (chosen_for < SMALLEST_GROUP)
    shown = sites.assign(masked=masked, label=site_words(study, sites, for_others=True))
    if not masked.any():
        return shown
    areas = home_areas(study, scenario, kept)
    _, nearest_home = KDTree(xy(areas.homes)).query(xy(sites[masked]))
    centres = areas.centres.loc[areas.homes["area"].to_numpy()[nearest_home]]
    for column in ("x", "y", "zone"):
        shown.loc[masked, column] = centres[column].to_numpy()
    shown.loc[masked, "label"] = _area_names(study, centres)
    shown.loc[masked, ["postcode", "hours", "kind", "level", "site"]] = ["", "", MASKED_KIND, np.nan, -1]
    return shown


def home_areas(study: Study, scenario: Scenario, kept: pd.DataFrame) -> Areas:
    """Of the homes that `kept` do not reach, since a reader knows that a new AED serves one of those."""
    homes = peopled_homes(study).reset_index(drop=True)
    unreached = closing_steps(study, kept, kept.iloc[:0], reach_for(study, scenario)) == NEVER
    if unreached.sum() >= _FEWEST_HOMES_IN_AN_AREA:
        homes = homes[unreached]
    homes = homes.assign(area=_halve_into_areas(xy(homes)))
    centres = homes.groupby("area")[["x", "y"]].mean()
    commonest = homes[["area", "zone"]].value_counts().reset_index().drop_duplicates("area")
    return Areas(homes, centres.join(commonest.set_index("area")["zone"]))


def steps_by_area(steps: NDArray[np.int32], areas: Areas) -> NDArray[np.int32]:
    """`closing_steps` that say roughly how much of each area's gap is closed, and nothing of which homes."""
    gaps = areas.homes[["area"]].assign(step=steps[areas.homes.index])
    gaps = gaps[gaps["step"] > 0].sort_values("area", kind="stable")
    by_area = gaps.groupby("area")["step"]
    position, size = by_area.cumcount().to_numpy(), by_area.transform("size").to_numpy()
    # Every fourth home takes the step by which the middle of its quarter is reached.
    share = (position % _PARTS_OF_AN_AREA + 0.5) / np.minimum(size, _PARTS_OF_AN_AREA)
    area_starts = np.arange(len(gaps)) - position
    in_closing_order = gaps.sort_values(["area", "step"])["step"].to_numpy()
    blurred = steps.copy()
    blurred[gaps.index] = in_closing_order[area_starts + (share * size).astype(int)]
    return blurred


def _arrests_added(
    study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame, arrests: pd.DataFrame
) -> NDArray[np.float64]:
    """How many of the arrests each site covers that no AED before it does."""
    if arrests.empty or sites.empty:
        return np.zeros(len(sites))
    network = pd.concat([kept, sites], ignore_index=True)
    return gains_in_turn(network, arrests.assign(weight=1.0), reach_for(study, scenario))[len(kept) :]


def _may_be_homes(study: Study, sites: pd.DataFrame) -> NDArray[np.bool_]:
    kind = sites["kind"].to_numpy()
    if study.sites is not None:  # a list of sites was drawn up by someone who knows them
        return kind == HOUSE
    dwellings = study.buildings["dwellings"].reindex(sites["site"]).to_numpy()
    has_few = (dwellings > 0) & (dwellings < SMALLEST_GROUP)
    return (
        (kind == HOUSE)
        | ((kind == FLATS) & has_few)
        | ((kind == NOT_KNOWN) & (has_few | np.isnan(dwellings)))
    )


def _halve_into_areas(points: NDArray[np.float64]) -> NDArray[np.int64]:
    """A number for each point. Groups are halved along their longer side while both halves stay large enough."""
    area = np.zeros(len(points), np.int64)
    groups, finished = [np.arange(len(points))], 0
    while groups:
        rows = groups.pop()
        sides = np.ptp(points[rows], axis=0)
        if len(rows) >= 2 * _FEWEST_HOMES_IN_AN_AREA and sides.max() >= 2 * _NARROWEST_AREA_METRES:
            groups += np.array_split(rows[np.argsort(points[rows, sides.argmax()], kind="stable")], 2)
        else:
            area[rows] = finished
            finished += 1
    return area


def _area_names(study: Study, centres: pd.DataFrame) -> list[str]:
    zones = study.zone_names(centres["zone"].to_numpy())
    degrees = [f"{latitude:.2f}, {longitude:.2f}" for longitude, latitude in study.lonlat(xy(centres))]
    return [
        f"An area in or near {town or zone or place}"
        for town, zone, place in zip(nearest_towns(study, centres), zones, degrees, strict=True)
    ]
