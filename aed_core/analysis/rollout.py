"""The quick plan for every number of AEDs at once: the greedy order is nested, so each is a running total."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.access.reach import Reach
from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.model import demand_for
from aed_core.demand.people import Array
from aed_core.demand.yearly import yearly_points
from aed_core.mclp.problem import ROUNDING
from aed_core.planning.evaluation import (
    Evaluation,
    covered_per_year,
    street_rule,
    todays_score,
)
from aed_core.planning.formulation import reach_for, sites_for, todays_network
from aed_core.planning.plan import Plan
from aed_core.planning.planner import ranking_for, todays_share
from aed_core.scenario import MAX_AEDS, Scenario, cached_through
from aed_core.study import Study


class Shares(NamedTuple):
    """What a network covers. None does not apply."""

    modelled: float
    held_out: float | None
    street: float  # on foot if the study has streets; of the held-out arrests if there are any


@dataclass(frozen=True)
class Standing:
    """What a plan's headline says."""

    bought: int
    moved: int
    in_all: int
    cost: float | None
    planned: Shares
    today: Shares
    extra_per_year: float | None  # as measured on the street


def standing_of(plan: Plan, scores: Evaluation) -> Standing:
    street, is_tested = scores.street, scores.test is not None
    planned = Shares(scores.train, scores.share if is_tested else None, street.share)
    today = Shares(scores.today_train, scores.today_share if is_tested else None, street.today_share)
    return Standing(
        plan.bought, plan.moved, len(plan.network), plan.cost, planned, today, street.extra_per_year
    )


@dataclass(frozen=True, eq=False)
class RollOut:
    """`sites` in order, the pinned first. Each array has an entry for every number of them, from 0."""

    kept: pd.DataFrame
    sites: pd.DataFrame
    pins: int
    train: Array
    test: Array | None
    street: Array
    extra_per_year: Array | None
    today: Shares

    def at(self, aeds: int, aed_cost: float | None = None) -> Standing:
        placed = min(aeds, len(self.sites))  # no more would add anything
        held_out = None if self.test is None else float(self.test[placed])
        return Standing(
            bought=placed,
            moved=0,
            in_all=len(self.kept) + placed,
            cost=None if aed_cost is None else placed * aed_cost,
            planned=Shares(float(self.train[placed]), held_out, float(self.street[placed])),
            today=self.today,
            extra_per_year=None if self.extra_per_year is None else float(self.extra_per_year[placed]),
        )

    def aeds_for(self, share: float) -> int | None:
        """The quick answer to a target; None if it lies beyond the longest ranking."""
        needed = max(int(np.searchsorted(self.train, share * (1 - ROUNDING))), self.pins)
        if needed <= len(self.sites):
            return needed
        if len(self.sites) - self.pins >= MAX_AEDS:
            return None
        return self.enough_for(1 - ROUNDING)

    def enough_for(self, share_of_gain: float) -> int:
        """The fewest AEDs that bring this share of what all the sites would add to the pinned ones."""
        gains = self.train[self.pins :] - self.train[self.pins]
        return self.pins + int(np.searchsorted(gains, share_of_gain * gains[-1]))


@cached_through("sites")
def roll_out(study: Study, scenario: Scenario) -> RollOut:
    """For a resolved scenario, whatever number or target it asks for."""
    sites, ranking = sites_for(study, scenario), ranking_for(study, scenario)
    whole, kept = ranking.solution(len(ranking.sites)), len(sites.existing)
    network, demand = sites.table.iloc[whole.sites], demand_for(study, scenario)
    train = np.minimum(np.cumsum([0, *whole.gains])[kept:] / demand.total, 1)
    today_train = todays_share(study, scenario)
    if scenario.tested is not scenario:
        twin = roll_out(study, scenario.tested)
        # The twin may run out of useful sites first.
        size = np.minimum(np.arange(len(train)), len(twin.sites))
        test, extra = (
            None if totals is None else totals[size] for totals in (twin.test, twin.extra_per_year)
        )
        street, today = twin.street[size], twin.today._replace(modelled=today_train)
        return RollOut(network[:kept], network[kept:], len(sites.pinned), train, test, street, extra, today)

    def covered(points: pd.DataFrame, rule: Scenario) -> Array:
        return running_totals(network, points, reach_for(study, rule))[kept:]

    arrests, walking = held_out_arrests(study, scenario).assign(weight=1.0), street_rule(study, scenario)
    todays_aeds = todays_network(study, scenario)
    test = today_test = extra = None
    if len(arrests):
        test = covered(arrests, scenario) / len(arrests)
        today_test = todays_score(study, scenario)
    street = train if test is None else test
    if walking is not scenario:
        points = arrests if len(arrests) else demand.points
        street = covered(points, walking) / points["weight"].sum()
    if (yearly := yearly_points(study, scenario)) is not None:
        extra = covered(yearly, walking) - (covered_per_year(study, walking, todays_aeds) or 0)
    today = Shares(today_train, today_test, todays_score(study, walking))
    return RollOut(network[:kept], network[kept:], len(sites.pinned), train, test, street, extra, today)


def running_totals(network: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> Array:
    """The weight of `points` that the first 0, 1, 2 and so on of a network's AEDs cover."""
    if network.empty:
        return np.zeros(1)
    return np.cumsum([0, *gains_in_turn(network, points, reach)])
