"""What each site of a plan adds in a year."""

import numpy as np
from numpy.typing import NDArray

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.demand.yearly import modelled_yearly_points
from aed_core.planning.evaluation import covered_per_year
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.support.cache import cached


@cached  # the Sites tab asks on every redraw, and its table again
def added_per_year(study: Study, plan: Plan) -> float | None:
    """Arrests a year that the plan's sites cover beyond the AEDs that it keeps."""
    tested = plan.tested
    whole, kept = (
        covered_per_year(study, tested.scenario, network) for network in (tested.network, tested.kept)
    )
    return None if whole is None or kept is None else max(whole - kept, 0.0)


def sites_per_year(study: Study, plan: Plan) -> NDArray[np.float64]:
    """`added_per_year`, shared out by the modelled arrests that each site adds to those before it."""
    points, total = modelled_yearly_points(study, plan.scenario), added_per_year(study, plan)
    if points is None or total is None or plan.sites.empty:
        return np.full(len(plan.sites), np.nan)
    gains = gains_in_turn(plan.network, points, reach_for(study, plan.scenario))[len(plan.kept) :]
    return gains / gains.sum() * total if gains.any() else np.full(len(gains), total / len(gains))
