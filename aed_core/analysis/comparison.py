"""Several plans and today's network, scored on the same arrests by the same rule."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.demand.periods import has_learnt_from_test
from aed_core.figures import Estimate, Figures
from aed_core.planning.candidates import todays_network
from aed_core.planning.intervals import paired_estimate
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_under, todays_figures, walking_rules
from aed_core.planning.shares import demand_share, held_out_chances, todays_chances, todays_share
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
    figures: Figures | None  # None if the plan learnt from the arrests that would score it
    chances: NDArray[np.float64]  # for each held-out arrest; empty if there are none, or no figures


def compare(study: Study, yardstick: Scenario, plans: Mapping[str, Plan]) -> list[Entry]:
    """Today's network, if there is one, then the plans. `yardstick` gives the demand, the measure and the test."""
    rules = yardstick.through("sites")
    today = [] if study.existing is None else [_entry(study, rules, "Today's network", None)]
    return today + [_entry(study, rules, name, plan) for name, plan in plans.items()]


@cached
def _entry(study: Study, rules: Scenario, name: str, plan: Plan | None) -> Entry:
    if plan is None:
        network, chances = todays_network(study, rules), todays_chances(study, rules.tested)
        return Entry(name, network, None, todays_share(study, rules), todays_figures(study, rules), chances)
    modelled = demand_share(study, rules, plan.network)
    if has_learnt_from_test(study, plan.tested.scenario, rules.tested):
        return Entry(name, plan.network, plan, modelled, None, np.zeros(0))
    chances = held_out_chances(study, rules.tested, plan.tested.network)
    return Entry(name, plan.network, plan, modelled, figures_under(study, plan, rules), chances)


def lead_of(first: Entry, second: Entry) -> Estimate | None:
    """The first's share of the held-out arrests less the second's; None unless both were scored on them."""
    return paired_estimate(first.chances, second.chances) if len(second.chances) else None


def lead_on_foot(study: Study, yardstick: Scenario, first: Entry, second: Entry) -> Estimate | None:
    """The same along the streets, for two entries that have a `lead_of` in straight lines."""
    rules = walking_rules(study, yardstick).tested
    networks = (entry.plan.tested.network if entry.plan else entry.network for entry in (first, second))
    return paired_estimate(*(held_out_chances(study, rules, network) for network in networks))


def differences(first: pd.DataFrame, second: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The AEDs only in the first network, those only in the second, and those in both."""

    def places(network: pd.DataFrame) -> pd.MultiIndex:
        spots = network[["x", "y"]].round().reset_index(drop=True)
        return pd.MultiIndex.from_frame(spots.assign(nth=spots.groupby(["x", "y"]).cumcount()))

    in_first, in_second = places(first), places(second)
    shared = in_first.isin(in_second)
    return first[~shared], second[~in_second.isin(in_first)], first[shared]
