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
from aed_core.mclp.problem import ROUNDING
from aed_core.planning.evaluation import Evaluation, covered_per_year, held_out_chances
from aed_core.planning.formulation import reach_for, sites_for, todays_network
from aed_core.planning.plan import Plan
from aed_core.planning.planner import ranking_for, todays_share
from aed_core.scenario import MAX_AEDS, Scenario, cached_through
from aed_core.study import Study


@dataclass(frozen=True)
class Standing:
    """What a plan's headline says. Gains are over today's AEDs, and None does not apply."""

    bought: int
    moved: int
    in_all: int
    cost: float | None
    train: float
    train_gain: float
    test: float | None
    test_gain: float | None
    on_foot: float | None  # of a plan made in straight lines: held out if there is a test, or else modelled
    extra_per_year: float | None


def standing_of(plan: Plan, scores: Evaluation) -> Standing:
    return Standing(
        plan.bought,
        plan.moved,
        len(plan.network),
        plan.cost,
        scores.train,
        scores.train - scores.today_train,
        scores.test.value if scores.test else None,
        scores.gain.value if scores.gain else None,
        None if plan.scenario.walk else scores.on_foot,
        scores.extra_per_year,
    )


@dataclass(frozen=True, eq=False)
class RollOut:
    """`sites` in order, the pinned first. Each array has an entry for every number of them, from 0."""

    kept: pd.DataFrame
    sites: pd.DataFrame
    pins: int
    train: Array
    train_gain: Array
    test: Array | None
    test_gain: Array | None
    on_foot: Array | None
    extra_per_year: Array | None

    def at(self, aeds: int, aed_cost: float | None = None) -> Standing:
        placed = min(aeds, len(self.sites))  # no more would add anything

        def read(totals: Array | None) -> float | None:
            return None if totals is None else float(totals[placed])

        return Standing(
            placed,
            0,
            len(self.kept) + placed,
            None if aed_cost is None else placed * aed_cost,
            float(self.train[placed]),
            float(self.train_gain[placed]),
            *map(read, (self.test, self.test_gain, self.on_foot, self.extra_per_year)),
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
    network, reach = sites.table.iloc[whole.sites], reach_for(study, scenario)
    demand, today = demand_for(study, scenario), todays_network(study, scenario)
    train = np.minimum(np.cumsum([0, *whole.gains])[kept:] / demand.total, 1)

    def covered(points: pd.DataFrame, by: Reach = reach) -> Array:
        return running_totals(network, points, by)[kept:]

    arrests = held_out_arrests(study, scenario).assign(weight=1.0)
    test = test_gain = on_foot = extra = None
    if len(arrests):
        count = covered(arrests)
        test = count / len(arrests)
        test_gain = (count - held_out_chances(study, scenario, today).sum()) / len(arrests)
    if study.streets is not None and not scenario.walk:
        points = arrests if len(arrests) else demand.points
        on_foot = covered(points, reach_for(study, replace(scenario, walk=True))) / points["weight"].sum()
    if (yearly := yearly_points(study, scenario)) is not None:
        extra = covered(yearly) - (covered_per_year(study, scenario, today) or 0)
    train_gain = train - todays_share(study, scenario)
    return RollOut(
        network[:kept], network[kept:], len(sites.pinned), train, train_gain, test, test_gain, on_foot, extra
    )


def running_totals(network: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> Array:
    """The weight of `points` that the first 0, 1, 2 and so on of a network's AEDs cover."""
    if network.empty:
        return np.zeros(1)
    return np.cumsum([0, *gains_in_turn(network, points, reach)])
