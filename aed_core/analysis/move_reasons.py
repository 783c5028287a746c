"""Why each AED that a plan moves can be spared where it stands."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aed_core.access.chance import cover_chance
from aed_core.access.coverage_columns import build_instance
from aed_core.access.reach import Reach
from aed_core.access.week import timetable
from aed_core.analysis.gaps import peopled_homes
from aed_core.demand.arrests import training_arrests
from aed_core.demand.model import demand_for
from aed_core.mclp.problem import ROUNDING
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.study import Study
from aed_core.support.cache import cached

NOBODY = "The data shows nobody in its reach"
NO_PAST_ARREST = "No past arrest is in its reach"
NO_RISK = "The model puts no risk in its reach"
NEVER_OPEN = "It is never open"
SHUT_WHEN_NEEDED = "It is shut when it would be needed"
NEIGHBOUR = "A neighbour covers the same people"
FOR_A_PIN = "It fills a pinned site, and covers no more there"
COVERS_MORE = "It covers more at the new site"


@cached  # the cautions and the table of sites both ask, on every redraw
def move_reasons(study: Study, plan: Plan) -> pd.Series:
    """For each of the plan's sites, the first reason that is true of the AED that moves there; "" if none does."""
    reasons = pd.Series("", plan.sites.index, dtype="str")
    if not plan.moved:
        return reasons
    origins, reach = _origins(plan), reach_for(study, plan.scenario)
    demand = demand_for(study, plan.scenario).points
    no_demand = ~_reaches_any(origins, demand, reach)
    nobody = no_demand.copy()
    if no_demand.any():
        nobody &= ~_reaches_any(origins, _known_people(study, plan), reach)
    table = timetable(origins, reach)

    # The rows are the old places, then the AEDs that stay, then the new sites.
    coverage, weights = build_instance(pd.concat([origins, plan.network], ignore_index=True), demand, reach)
    old, network = coverage[: len(origins)], coverage[len(origins) :]
    new = network[len(plan.kept) + plan.sites.index.get_indexer(origins.index)]
    by_kept = np.bincount(network[: len(plan.kept)].indices, minlength=len(weights))
    by_network = np.bincount(network.indices, minlength=len(weights))
    # What this AED alone would cover at either place, with the rest of the plan as it is.
    at_new = new @ (weights * (by_network == 1))
    at_old = old @ (weights * (by_network == 0)) + old.multiply(new) @ (weights * (by_network == 1))
    is_pinned = plan.sites.loc[origins.index, "site"].isin(plan.scenario.pinned).to_numpy()

    is_true = {
        NOBODY: nobody,
        NO_PAST_ARREST if plan.scenario.method == "historical" else NO_RISK: no_demand,
        NEVER_OPEN: np.logical_not(table.is_open[table.schedule].any(axis=1)),
        SHUT_WHEN_NEEDED: old @ weights == 0,
        NEIGHBOUR: old @ (weights * (by_kept == 0)) == 0,
        FOR_A_PIN: is_pinned & (at_new <= at_old * (1 + ROUNDING)),
    }
    reasons[origins.index] = np.select(list(is_true.values()), list(is_true), COVERS_MORE)
    return reasons


@cached
def uncounted_residents(study: Study, plan: Plan) -> float:
    """Residents who lose their only AED because the method saw no demand where they live."""
    origins = _origins(plan)
    origins = origins[move_reasons(study, plan)[origins.index].isin([NO_PAST_ARREST, NO_RISK])]
    if origins.empty or "risk" not in study.methods:
        return 0.0
    homes, reach = peopled_homes(study), reach_for(study, plan.scenario)
    homes = homes[cover_chance(origins, homes, reach) > 0]
    return float(homes["weight"][cover_chance(plan.network, homes, reach) == 0].sum())


def _origins(plan: Plan) -> pd.DataFrame:
    """Where the AEDs that move stand today, indexed like the sites that they move to."""
    moved = plan.sites[plan.sites["from_x"].notna()]
    return pd.DataFrame({name: moved[f"from_{name}"] for name in ("x", "y", "level", "hours")})


def _known_people(study: Study, plan: Plan) -> pd.DataFrame:
    """Every place where the data shows somebody, whether or not the method counts them."""
    places = [training_arrests(study, plan.scenario)]
    if "risk" in study.methods:
        places.append(peopled_homes(study))
    if study.daytime is not None:
        places.append(study.daytime[study.daytime["people"] > 0].assign(floors=1.0))
    return pd.concat(places, ignore_index=True).assign(weight=1.0)


def _reaches_any(aeds: pd.DataFrame, points: pd.DataFrame, reach: Reach) -> NDArray[np.bool_]:
    """Whatever the hours, so that "nobody there" never stands for "its door is shut"."""
    coverage, weights = build_instance(aeds, points, replace(reach, hours=False))
    return coverage @ weights > 0
