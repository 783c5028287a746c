"""Demand: the weighted points that a method derives from a study."""

from dataclasses import dataclass

import pandas as pd

from aed_core.demand.historical import history_points
from aed_core.demand.hybrid import hybrid_points
from aed_core.demand.risk import risk_points
from aed_core.scenario import Scenario, cached_through
from aed_core.study import Study


@dataclass(frozen=True)
class Demand:
    points: pd.DataFrame  # x, y, zone, weight; past arrests also have their date and minute
    history_share: float
    share_is_fitted: bool = False

    @property
    def total(self) -> float:
        return float(self.points["weight"].sum())


@cached_through("demand")
def demand_for(study: Study, scenario: Scenario) -> Demand:
    """The demand of a resolved scenario."""
    if scenario.method == "historical":
        return Demand(history_points(study, scenario), 1.0)
    if scenario.method == "risk":
        return Demand(risk_points(study, scenario), 0.0)
    return Demand(*hybrid_points(study, scenario))
