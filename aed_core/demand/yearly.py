"""Points weighted in arrests a year, from which every figure "a year" is summed."""

from dataclasses import replace

import pandas as pd

from aed_core.demand.arrests import held_out_arrests, yearly_base
from aed_core.demand.historical import history_points
from aed_core.demand.model import demand_for
from aed_core.demand.risk import change_at, relative_points
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study
from aed_core.support.cache import cached


@cached_through("sites")
def yearly_points(study: Study, scenario: Scenario) -> pd.DataFrame | None:
    """The held-out arrests if there are any, or else the model's. None if the study has no arrests."""
    base, arrests = yearly_base(study, scenario), held_out_arrests(study, scenario)
    if base is None or arrests.empty:
        return modelled_yearly_points(study, scenario)
    change = change_at(study, replace(scenario, what_if=counted_what_ifs(scenario)), arrests)
    return arrests.assign(weight=base.per_year / len(arrests) * change)


def modelled_yearly_points(study: Study, scenario: Scenario) -> pd.DataFrame | None:
    """Where the method expects arrests. Weights per resident or per building steer a plan, but count nobody."""
    return _modelled(study, replace(scenario.through("demand"), what_if=counted_what_ifs(scenario)))


def counted_what_ifs(scenario: Scenario) -> tuple[tuple[str, str, float], ...]:
    """A rise in an excluded zone is no gain of the plan's, though sites over the border reach some of it."""
    return tuple(
        (kind, name, factor)
        for kind, name, factor in scenario.what_if
        if not (kind == "zone" and name in scenario.excluded_zones and factor > 1)
    )


@cached
def _modelled(study: Study, scenario: Scenario) -> pd.DataFrame | None:
    if (base := yearly_base(study, scenario)) is None:
        return None
    share, parts = demand_for(study, scenario).history_share, []
    if share > 0:
        history = history_points(study, scenario)
        arrests_today = history_points(study, scenario.as_today())["weight"].sum()
        parts.append(history.assign(weight=history["weight"] / arrests_today * share))
    if share < 1:
        risk = relative_points(study, replace(scenario, zone_weight="expected", spread="dwellings"))
        parts.append(risk.assign(weight=risk["weight"] * (1 - share)))
    points = pd.concat(parts, ignore_index=True)
    return points.assign(weight=points["weight"] * base.per_year)
