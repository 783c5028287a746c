"""Several plans and today's network, scored on the same arrests by the same rule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.demand.periods import has_learnt_from_test, held_out_period
from aed_core.planning.evaluation import held_out_chances, score, street_rule
from aed_core.planning.formulation import todays_network
from aed_core.planning.plan import Plan
from aed_core.planning.planner import demand_share
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.support.cache import cached

FIRST_COMPARED = 3  # the latest saved plans, until others are picked


@dataclass(frozen=True)
class Entry:
    name: str
    network: pd.DataFrame
    plan: Plan | None  # None for today's network
    modelled: float
    chances: NDArray[np.float64]  # empty if there is no test year, or the plan was trained on it
    on_foot: float | None = None  # beside straight lines: held out if there is a test year, or else modelled


def compare(study: Study, yardstick: Scenario, plans: Mapping[str, Plan]) -> list[Entry]:
    """Today's network, if there is one, then the plans. `yardstick` gives the demand, reach and test year."""
    rule = yardstick.through("reach")
    today = [] if study.existing is None else [_entry(study, rule, "Today's network", None)]
    return today + [_entry(study, rule, name, plan) for name, plan in plans.items()]


@cached
def _entry(study: Study, yardstick: Scenario, name: str, plan: Plan | None) -> Entry:
    network = plan.network if plan else todays_network(study, yardstick)
    modelled, rule = demand_share(study, yardstick, network), yardstick.tested
    if plan and has_learnt_from_test(study, plan.tested.scenario, rule):
        return Entry(name, network, plan, modelled, np.zeros(0))
    # Held-out arrests score a plan's twin; with none, the plan itself is scored on the modelled demand.
    scored = plan.tested.network if plan and held_out_period(study, rule) else network
    walking = street_rule(study, rule)
    on_foot = None if walking is rule else score(study, walking, scored).share
    return Entry(name, network, plan, modelled, held_out_chances(study, rule, scored), on_foot)


def differences(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The AEDs only in the first network, those only in the second, and those in both."""

    def places(network: pd.DataFrame) -> pd.MultiIndex:
        spots = network[["x", "y"]].round().reset_index(drop=True)
        return pd.MultiIndex.from_frame(spots.assign(nth=spots.groupby(["x", "y"]).cumcount()))

    in_first, in_second = places(first), places(second)
    shared = in_first.isin(in_second)
    return first[~shared], second[~in_second.isin(in_first)], first[shared]
