"""How much of a plan rests on the repeat places that nobody has explained yet."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.demand.arrests import held_out_arrests, unsettled_places
from aed_core.demand.known_places import place_at
from aed_core.demand.model import demand_for
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.shares import held_out_chances
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study
from aed_core.support.cache import cached

_MOST_OF_A_GAIN = 0.5


@dataclass(frozen=True)
class RepeatCoverage:
    """Held-out arrests at repeat places and elsewhere, and how many of each a network covers."""

    places: int
    arrests_there: int
    arrests_elsewhere: int
    covered_there: float
    covered_elsewhere: float

    @property
    def share_of_covered(self) -> float | None:
        """None without held-out arrests, and 0 if none of them is covered."""
        if not self.arrests_there + self.arrests_elsewhere:
            return None
        covered = self.covered_there + self.covered_elsewhere
        return self.covered_there / covered if covered else 0.0

    @property
    def coverage_elsewhere(self) -> float | None:
        return self.covered_elsewhere / self.arrests_elsewhere if self.arrests_elsewhere else None


def repeat_coverage(study: Study, scenario: Scenario, network: pd.DataFrame) -> RepeatCoverage:
    places = unsettled_places(study, scenario)
    there, chances = _is_at_repeat_place(study, scenario), held_out_chances(study, scenario, network)
    return RepeatCoverage(
        places=len(places),
        arrests_there=int(there.sum()),
        arrests_elsewhere=int((~there).sum()),
        covered_there=float(chances[there].sum()),
        covered_elsewhere=float(chances[~there].sum()),
    )


@cached_through("arrests")
def _is_at_repeat_place(study: Study, scenario: Scenario) -> NDArray[np.bool_]:
    """For each held-out arrest."""
    return place_at(unsettled_places(study, scenario), held_out_arrests(study, scenario)) >= 0


@cached
def gains_at_repeat_places(study: Study, plan: Plan) -> NDArray[np.float64]:
    """For each of the plan's sites, the share of all demand that it adds by covering past arrests there."""
    scenario = plan.scenario
    places, nothing = unsettled_places(study, scenario), np.zeros(len(plan.sites))
    if places.empty or plan.sites.empty or scenario.method == "risk" or scenario.skip_repeat_places:
        return nothing
    demand = demand_for(study, scenario)
    if not demand.history_share:
        return nothing
    there = _past_arrests_at_repeat_places(study, scenario)
    return gains_in_turn(plan.network, there, reach_for(study, scenario))[len(plan.kept) :] / demand.total


@cached_through("demand")
def _past_arrests_at_repeat_places(study: Study, scenario: Scenario) -> pd.DataFrame:
    points = demand_for(study, scenario).points
    past_arrests = points[points["year"].notna()]
    return past_arrests[place_at(unsettled_places(study, scenario), past_arrests) >= 0]


def chosen_for_repeat_places(study: Study, plan: Plan) -> NDArray[np.bool_]:
    """Whether most of what each site adds lies at a repeat place."""
    return gains_at_repeat_places(study, plan) > _MOST_OF_A_GAIN * plan.sites["gain"].to_numpy()
