"""Who is left out: coverage by zone and by population group, today and with a plan."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aed_core.access.chance import cover_chance
from aed_core.addresses.describe import zone_titles
from aed_core.demand.homes import spread_over_homes
from aed_core.demand.model import demand_for
from aed_core.demand.people import Array, age_bands, divide, group_names, zone_people
from aed_core.demand.risk import zone_risk
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import NO_ZONE, Study

_OLDER_FROM = 65
_FEW_RESIDENTS = 0.05  # of the average inhabited zone's


@dataclass(frozen=True)
class Equity:
    """Both tables have `name`, `people`, and the shares covered `today` and `planned`."""

    zones: pd.DataFrame  # indexed by zone number, those with most `left_out` first
    groups: pd.DataFrame
    counts_residents: bool  # otherwise `people` is the percentage of the method's demand


def plan_equity(study: Study, plan: Plan) -> Equity | None:
    return equity(study, plan.scenario, plan.network)


def equity(study: Study, scenario: Scenario, network: pd.DataFrame) -> Equity | None:
    """Coverage of residents where they live; of the demand if the study has no residents. Needs zones."""
    if study.zones is None:
        return None
    counts_residents = "risk" in study.methods
    if counts_residents:
        residents = zone_risk(study, replace(scenario, what_if=())).residents
        points = spread_over_homes(study, residents, "dwellings")
    else:
        demand = demand_for(study, scenario)
        points = demand.points.assign(weight=demand.points["weight"] / demand.total * 100)
        points = points[points["zone"] != NO_ZONE]
    reach, zone_count = reach_for(study, scenario), len(study.zones)
    people = np.bincount(points["zone"], points["weight"], zone_count)
    zones = pd.DataFrame({"name": study.zones["name"].map(zone_titles(study)), "people": people})
    for name, sites in (("today", todays_network(study, scenario)), ("planned", network)):
        covered = np.bincount(
            points["zone"], points["weight"] * cover_chance(sites, points, reach), zone_count
        )
        zones[name] = divide(covered, people)
    zones["left_out"] = people * (1 - zones["planned"])
    groups = _by_group(study, scenario, zones) if counts_residents else zones.iloc[:0]
    return Equity(
        zones[people > 0].sort_values("left_out", ascending=False, kind="stable"), groups, counts_residents
    )


def _by_group(study: Study, scenario: Scenario, zones: pd.DataFrame) -> pd.DataFrame:
    """Within a zone every group is taken to live in the same buildings; no census says otherwise."""
    people = zone_people(study, scenario.years_ahead)
    members = [("All residents", people.sum(axis=(1, 2)))]
    if study.groups is not None:
        members += zip(group_names(study), people.sum(axis=2).T, strict=True)
    if older := [band for band in age_bands(study) if band >= _OLDER_FROM]:
        members.append((f"Aged {older[0]} and over", people[:, :, -len(older) :].sum(axis=(1, 2))))
    rows = [
        (name, count.sum(), *np.average(zones[["today", "planned"]], axis=0, weights=count))
        for name, count in members
        if count.any()
    ]
    return pd.DataFrame(rows, columns=["name", "people", "today", "planned"])


def aeds_by_zone(study: Study) -> Array:
    zone = todays_network(study)["zone"]
    return np.bincount(zone[zone != NO_ZONE], minlength=len(study.residents)).astype(float)


def aeds_per_thousand(study: Study) -> Array:
    """Today's AEDs for each 1,000 residents of a zone (the paper's Fig. 1).

    NaN where almost nobody lives: a port with ten residents would look like the best-served place of all.
    """
    residents = study.residents
    enough = residents >= _FEW_RESIDENTS * residents.sum() / max(np.count_nonzero(residents), 1)
    return divide(1_000 * aeds_by_zone(study), residents * enough, np.nan)
