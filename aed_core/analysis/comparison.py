"""Several plans and today's network, scored on the same arrests by the same rule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.planning.evaluation import held_out_chances, score_on_foot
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
    years, test_year = plan.scenario.years if plan else None, yardstick.test_year
    has_seen_it = years and test_year and years[0] <= test_year <= years[1]
    chances = np.zeros(0) if has_seen_it else held_out_chances(study, yardstick, network)
    walked, modelled = (
        (None, None) if has_seen_it or yardstick.walk else score_on_foot(study, yardstick, network)
    )
    on_foot = walked.value if walked else modelled
    return Entry(name, network, plan, demand_share(study, yardstick, network), chances, on_foot)


def differences(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The AEDs only in the first network, those only in the second, and those in both."""

    def places(network: pd.DataFrame) -> pd.MultiIndex:
        spots = network[["x", "y"]].round().reset_index(drop=True)
        return pd.MultiIndex.from_frame(spots.assign(nth=spots.groupby(["x", "y"]).cumcount()))

    in_first, in_second = places(first), places(second)
    shared = in_first.isin(in_second)
    return first[~shared], second[~in_second.isin(in_first)], first[shared]
