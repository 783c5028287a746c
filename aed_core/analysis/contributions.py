"""What each site of a plan adds in a year, and why each AED that moves can be spared."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.access.coverage_columns import build_instance, gains_in_turn
from aed_core.demand.model import demand_for
from aed_core.demand.yearly import modelled_yearly_points
from aed_core.planning.evaluation import covered_per_year
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.support.cache import cached

NEIGHBOUR = "A neighbour covers the same people"
NOBODY = "The data shows nobody in its reach"
COVERS_LESS = "It covers more at the new site"
FOR_A_PIN = "It fills a pinned site, and covers no more there"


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


@cached  # the cautions and the table of sites both ask, on every redraw
def move_reasons(study: Study, plan: Plan) -> pd.Series:
    """For each of the plan's sites, why the AED that moves there can be spared; "" for one that is bought."""
    reasons = pd.Series("", plan.sites.index, dtype="str")
    if not plan.moved:
        return reasons
    moved = plan.sites[plan.sites["from_x"].notna()]
    origins = moved[["from_x", "from_y", "from_level", "from_hours"]].rename(columns=lambda name: name[5:])
    reach, demand = reach_for(study, plan.scenario), demand_for(study, plan.scenario)
    # Whatever the hours, so that "nobody there" never stands for "its door is shut".
    near, weights = build_instance(origins, demand.points, replace(reach, hours=False))
    is_empty = near @ weights == 0
    coverage, weights = build_instance(
        pd.concat([origins, plan.network], ignore_index=True), demand.points, reach
    )
    unserved = np.bincount(coverage[len(moved) :].indices, minlength=len(weights)) == 0
    lost = coverage[: len(moved)] @ (weights * unserved)
    is_better = moved["gain"].to_numpy() * demand.total > lost
    for_pin = moved["site"].isin(plan.scenario.pinned).to_numpy() & ~is_better
    reasons[moved.index] = np.select(
        [is_empty, lost == 0, for_pin], [NOBODY, NEIGHBOUR, FOR_A_PIN], COVERS_LESS
    )
    return reasons
