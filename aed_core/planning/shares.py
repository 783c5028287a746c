"""How much any network of AEDs covers under a resolved scenario: of its demand, its test, and a year's arrests."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.access.chance import cover_chance
from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.model import demand_for
from aed_core.demand.yearly import yearly_points
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import reach_for
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study


def demand_share(study: Study, scenario: Scenario, network: pd.DataFrame) -> float:
    """The share of the modelled demand that a network covers."""
    points = demand_for(study, scenario).points
    return float(
        np.average(cover_chance(network, points, reach_for(study, scenario)), weights=points["weight"])
    )


@cached_through("reach")
def todays_share(study: Study, scenario: Scenario) -> float:
    """The share of the modelled demand that today's AEDs cover."""
    return demand_share(study, scenario, todays_network(study, scenario))


def held_out_chances(study: Study, scenario: Scenario, network: pd.DataFrame) -> NDArray[np.float64]:
    """For each held-out arrest, the chance that the network covers it."""
    return cover_chance(network, held_out_arrests(study, scenario), reach_for(study, scenario))


@cached_through("reach")
def todays_chances(study: Study, scenario: Scenario) -> NDArray[np.float64]:
    return held_out_chances(study, scenario, todays_network(study, scenario))


def covered_per_year(
    study: Study, scenario: Scenario, network: pd.DataFrame, held_out: NDArray[np.float64] | None = None
) -> float | None:
    """Arrests a year that a network covers. Its `held_out` chances, if they are at hand, save the work."""
    if (points := yearly_points(study, scenario)) is None:
        return None
    if held_out is None or not len(held_out):
        held_out = cover_chance(network, points, reach_for(study, scenario))
    return float((points["weight"] * held_out).sum())
