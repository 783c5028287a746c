"""The quick plan for every number of AEDs at once: the greedy order is nested, so each is a running total."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.access.reach import Reach
from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.model import demand_for
from aed_core.demand.people import Array
from aed_core.demand.yearly import yearly_points
from aed_core.figures import Figures
from aed_core.mclp.problem import ROUNDING
from aed_core.planning.formulation import reach_for, sites_for
from aed_core.planning.planner import ranking_for, twin_rules
from aed_core.planning.scoring import todays_figures
from aed_core.scenario import MAX_AEDS, Scenario, cached_through
from aed_core.study import Study


@dataclass(frozen=True, eq=False)
class RollOut:
    """`sites` in order, the pinned first. Each array has an entry for every number of them, from 0."""

    kept: pd.DataFrame
    sites: pd.DataFrame
    pins: int
    modelled: Array  # the share of the modelled demand
    planned: Array  # as `Figures.planned`
    per_year: Array | None  # as `Figures.planned_per_year`
    today: Figures
    scored_sites: int  # how many sites the figures are about at most; a twin may have fewer than `sites`

    def at(self, aeds: int, aed_cost: float | None = None) -> Figures:
        """The figures of the quick plan with this many AEDs, without their intervals."""
        placed = min(aeds, len(self.sites))  # no more would add anything
        return replace(
            self.today,
            planned=float(self.planned[placed]),
            kept_per_year=None if self.per_year is None else float(self.per_year[0]),
            planned_per_year=None if self.per_year is None else float(self.per_year[placed]),
            today_interval=None,
            planned_interval=None,
            kept=len(self.kept),
            bought=placed,
            cost=None if aed_cost is None else placed * aed_cost,
        )

    def aeds_for(self, share: float) -> int | None:
        """The quick answer to a target; None if it lies beyond the longest ranking."""
        needed = max(int(np.searchsorted(self.modelled, share * (1 - ROUNDING))), self.pins)
        if needed <= len(self.sites):
            return needed
        if len(self.sites) - self.pins >= MAX_AEDS:
            return None
        return self.enough_for(1 - ROUNDING)

    def enough_for(self, share_of_gain: float) -> int:
        """The fewest AEDs that bring this share of what all the sites would add to the pinned ones."""
        gains = self.modelled[self.pins :] - self.modelled[self.pins]
        return self.pins + int(np.searchsorted(gains, share_of_gain * gains[-1]))


@cached_through("sites")
def roll_out(study: Study, scenario: Scenario) -> RollOut:
    """For a resolved scenario, whatever number or target it asks for."""
    sites, ranking = sites_for(study, scenario), ranking_for(study, scenario)
    whole, kept = ranking.solution(len(ranking.sites)), len(sites.existing)
    network = sites.table.iloc[whole.sites]
    modelled = np.minimum(np.cumsum([0, *whole.gains])[kept:] / demand_for(study, scenario).total, 1)
    if scenario.tested is scenario:
        reach, arrests = reach_for(study, scenario), held_out_arrests(study, scenario)
        planned, per_year, scored = modelled, None, len(network) - kept
        if len(arrests):
            planned = running_totals(network, arrests.assign(weight=1.0), reach)[kept:] / len(arrests)
        if (yearly := yearly_points(study, scenario)) is not None:
            per_year = running_totals(network, yearly, reach)[kept:]
    else:
        planned, per_year = _totals_of_twins(study, scenario, len(modelled))
        scored = min(len(roll_out(study, rules).sites) for rules in twin_rules(scenario.tested))
    today = todays_figures(study, scenario)
    return RollOut(
        network[:kept], network[kept:], len(sites.pinned), modelled, planned, per_year, today, scored
    )


def _totals_of_twins(study: Study, scenario: Scenario, count: int) -> tuple[Array, Array | None]:
    """For each number of AEDs, the share and the yearly total of the twin that scores lowest."""
    shares, per_year, numbers = [], [], np.arange(count)
    for rules in twin_rules(scenario.tested):
        twin = roll_out(study, rules)
        placed = np.minimum(numbers, len(twin.sites))  # a twin may run out of useful sites first
        shares.append(twin.planned[placed])
        if twin.per_year is not None:
            per_year.append(twin.per_year[placed])
    lowest = np.argmin(shares, axis=0)
    return np.choose(lowest, shares), np.choose(lowest, per_year) if per_year else None


def running_totals(network: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> Array:
    """The weight of `points` that the first 0, 1, 2 and so on of a network's AEDs cover."""
    if network.empty:
        return np.zeros(1)
    return np.cumsum([0, *gains_in_turn(network, points, reach)])
