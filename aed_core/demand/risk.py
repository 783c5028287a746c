"""Demographic risk: Eq. 3 for each zone, then spread over its homes or drawn as artificial arrests."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aed_core.demand.arrests import training_arrests, yearly_base
from aed_core.demand.homes import spread_over_homes
from aed_core.demand.mixing import checked_rows, likeliest_share, share_within
from aed_core.demand.people import Array, divide, zone_people
from aed_core.demand.rates import Origin, Rates, estimate_rates
from aed_core.errors import InputError
from aed_core.scenario import Scenario, cached_through
from aed_core.studies.published import CASE_MIX
from aed_core.study import Study, xy
from aed_core.support.cache import cached

PUBLISHED_DAYTIME_SHARE = round(CASE_MIX.public / CASE_MIX.arrests, 2)
TOTAL_WEIGHT = 100_000  # of demand that is not a count of arrests
_DAYTIME_LIMITS = (0.0, 0.9)


@dataclass(frozen=True)
class ZoneRisk:
    """Arrays have an entry for each zone, for the scenario's planning year and what-ifs."""

    rates: Rates
    residents: Array
    per_resident: Array  # Eq. 3; with age on, 1 is today's average resident
    relative: Array  # expected arrests, where today's in all zones are 1
    change: Array  # expected arrests over today's
    base: float | None  # today's arrests a year

    @property
    def per_year(self) -> bool:
        return self.base is not None

    @property
    def expected(self) -> Array:
        """Arrests a year, or arrests in every 100,000 if the study has none to set the level."""
        return self.relative * (self.base or TOTAL_WEIGHT)


@cached_through("demand")
def zone_risk(study: Study, scenario: Scenario) -> ZoneRisk:
    assert study.zones is not None
    rates = estimate_rates(study, scenario)
    risk = np.outer(rates.ratios, rates.age_rates)
    today = (zone_people(study) * risk).sum(axis=(1, 2))

    def factors(kind: str, names: pd.Index) -> Array:
        scaled = np.ones(len(names))
        for row_kind, name, factor in scenario.what_if:
            if row_kind == kind:
                scaled[names.astype(str) == name] *= factor
        return scaled

    people = zone_people(study, scenario.years_ahead)
    risk = risk * np.outer(factors("group", rates.ratios.index), factors("age", rates.age_rates.index))
    by_people, by_zone = (people * risk).sum(axis=(1, 2)), factors("zone", pd.Index(study.zones["name"]))
    expected = by_people * by_zone
    if not (today.sum() > 0 and expected.sum() > 0):
        raise InputError("These ratios, rates and what-ifs leave nobody at risk. Raise one of them above 0.")
    residents = people.sum(axis=(1, 2))
    unit = today.sum() / study.residents.sum() if scenario.age else 1.0
    base = yearly_base(study, scenario)
    return ZoneRisk(
        rates=rates,
        residents=residents,
        per_resident=divide(expected, residents) / unit,
        relative=expected / today.sum(),
        change=divide(by_people, today, 1.0) * by_zone,
        base=base.per_year if base else None,
    )


def change_at(study: Study, scenario: Scenario, points: pd.DataFrame) -> Array:
    """The risk in each point's zone over today's; 1 outside every zone."""
    if not scenario.looks_ahead:
        return np.ones(len(points))
    return np.append(zone_risk(study, scenario).change, 1.0)[points["zone"]]


def risk_points(study: Study, scenario: Scenario) -> pd.DataFrame:
    """Weighted places: counts of artificial arrests, or their limit without sampling."""
    points = relative_points(study, scenario)
    shares = points["weight"].to_numpy() / points["weight"].sum()
    if not scenario.samples:
        return points.assign(weight=shares * TOTAL_WEIGHT)
    # Drawing a zone and then one of its buildings, again and again, is one multinomial draw.
    drawn = np.random.default_rng(scenario.seed).multinomial(scenario.samples, shares)
    return points.assign(weight=drawn.astype(float))[drawn > 0].reset_index(drop=True)


def relative_points(study: Study, scenario: Scenario) -> pd.DataFrame:
    """Homes and people by day, weighted so that today's risk would sum to 1."""
    risk, (share, _) = zone_risk(study, scenario), daytime_share(study, scenario)
    by_zone = risk.relative
    if scenario.zone_weight == "per-resident":
        by_zone = risk.per_resident / risk.per_resident.sum() * risk.relative.sum()
    points = spread_over_homes(study, by_zone * (1 - share), scenario.spread)
    if not share:
        return points
    by_day = _daytime_points(study)
    by_day["weight"] *= share * change_at(study, scenario, by_day)
    points = pd.concat([points, by_day])
    return points[points["weight"] > 0].reset_index(drop=True)


def daytime_share(study: Study, scenario: Scenario) -> tuple[float, Origin]:
    """How much of the risk follows people by day and not homes, and where that figure comes from."""
    if study.daytime is None or not study.daytime["people"].sum() > 0:
        return 0.0, "off"
    if scenario.daytime_share is not None:
        return scenario.daytime_share, "entered" if scenario.daytime_share else "off"
    today = replace(scenario.as_today().through("demand"), method="risk", samples=0, history_share=None)
    fitted = _fitted_daytime_share(study, today)
    if fitted is not None:
        return fitted, "estimated"
    # The published share is a whole city's. A few listed places cannot hold it, so a person there counts as
    # one resident at most.
    people = study.daytime["people"].sum()
    return min(PUBLISHED_DAYTIME_SHARE, float(people / (people + study.residents.sum()))), "assumed"


@cached
def _fitted_daytime_share(study: Study, scenario: Scenario) -> float | None:
    arrests = training_arrests(study, scenario)
    places = xy(arrests)[checked_rows(arrests)]
    at_home = relative_points(study, replace(scenario, daytime_share=0))
    by_day, by_home = (
        share_within(points, places, scenario.radius) for points in (_daytime_points(study), at_home)
    )
    return likeliest_share(by_day, by_home, _DAYTIME_LIMITS)


def _daytime_points(study: Study) -> pd.DataFrame:
    assert study.daytime is not None
    people = study.daytime["people"].fillna(0)
    return study.daytime[["x", "y", "zone"]].assign(floors=1.0, by_day=True, weight=people / people.sum())
