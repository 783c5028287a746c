"""What each site of a plan adds in a year."""

import numpy as np
from numpy.typing import NDArray

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.demand.yearly import modelled_yearly_points
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_under
from aed_core.study import Study


def each_site_per_year(study: Study, plan: Plan) -> NDArray[np.float64]:
    """`Figures.sites_per_year`, shared out by the modelled arrests that each site adds to those before it."""
    points = modelled_yearly_points(study, plan.scenario)
    total = figures_under(study, plan, plan.scenario).sites_per_year
    if points is None or total is None or plan.sites.empty:
        return np.full(len(plan.sites), np.nan)
    gains = gains_in_turn(plan.network, points, reach_for(study, plan.scenario))[len(plan.kept) :]
    return gains / gains.sum() * total if gains.any() else np.full(len(gains), total / len(gains))
