"""How coverage depends on distance."""

from itertools import pairwise

import numpy as np
import pandas as pd
import streamlit as st

from aed_core.analysis.accessibility import coverage_by_floor, coverage_by_radius
from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.model import demand_for
from aed_core.outputs.assumptions import fade_origin
from aed_core.outputs.quotes import scored_on
from aed_core.planning.candidates import todays_network
from aed_core.planning.formulation import fitted_fade, reach_for
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import basis_of
from aed_core.study import Study
from aed_core.ui import charts
from aed_core.ui.tables import show_table

_RADII = np.arange(0, 501, 10)
_BANDS = (0, 50, 100, 150, 200, 300, 500)


def scored_points(study: Study, plan: Plan) -> tuple[pd.DataFrame, str]:
    """What `plan.tested` is scored on: the held-out arrests if there are any, else the demand; and its name."""
    arrests = held_out_arrests(study, plan.tested.scenario)
    if arrests.empty:
        return demand_for(study, plan.scenario).points, "modelled demand"
    called = scored_on(basis_of(study, plan.scenario))
    return arrests, f"{called} (by the same rules, planned without them)" if plan.twin else called


def networks_of(study: Study, plan: Plan) -> dict[str, pd.DataFrame]:
    """Today's AEDs, if there are any, and the plan's."""
    today = {} if study.existing is None else {"Today": todays_network(study, plan.scenario)}
    return today | {"This plan": plan.network}


def distance_tab(study: Study, plan: Plan) -> None:
    scenario, reach = plan.scenario, reach_for(study, plan.scenario)
    points, called = scored_points(study, plan)
    networks = networks_of(study, plan.tested)
    within = pd.DataFrame(
        {name: coverage_by_radius(sites, points, reach, _RADII) for name, sites in networks.items()}, _RADII
    )
    running = np.vstack([np.zeros(len(networks)), within.loc[list(_BANDS[1:])], np.ones(len(networks))])
    bands = pd.DataFrame(np.diff(running, axis=0), columns=within.columns)
    bands["band"] = [*(f"{near}–{far}" for near, far in pairwise(_BANDS)), f"over {_BANDS[-1]}"]

    way = scenario.measure
    if scenario.floors:
        way += " and counting floors"
    st.caption(f"For the {called}, {way} to the nearest AED, open or not.")
    left, right = st.columns(2)
    with left:
        st.markdown("**If the radius were different**")
        by_radius = charts.today_and_plan(
            within.reset_index(names="radius"), "radius", "Radius (m)", "Covered"
        )
        charts.show(by_radius, "Coverage against the radius")
    with right:
        st.markdown("**How far the nearest AED is**")
        spread = charts.today_and_plan(bands, "band", "Distance (m)", "Share", bars=True)
        charts.show(spread, "Distribution of the distance to the nearest AED")
    if scenario.floors:
        _by_floor(study, plan)
    if scenario.fade:
        fit = fitted_fade(study, scenario)
        st.markdown("**The chance of retrieval that this plan uses**")
        curve = charts.fade_curve(reach.rings, None if fit is None else fit.curve)
        charts.show(curve, "Chance of retrieval against distance")
        band = (
            f" The band is the 95% interval of the fit to {fit.records:,} records. Distances are to today's AEDs, "
            "some of which may have come after the arrest."
            if fit
            else ""
        )
        st.caption(f"The line is {fade_origin(study, scenario)}.{band} Edit it in the sidebar.")


def _by_floor(study: Study, plan: Plan) -> None:
    networks = networks_of(study, plan)
    points, reach = demand_for(study, plan.scenario).points, reach_for(study, plan.scenario)
    tables = {name: coverage_by_floor(sites, points, reach) for name, sites in networks.items()}
    table = tables["This plan"].assign(**{name: found["covered"] for name, found in tables.items()})
    st.markdown("**Coverage by floor**")
    titles = {
        "floors": "Floor",
        "share": "Share of the demand",
        **{name: f"{name}: covered" for name in networks},
    }
    show_table(table, titles, shares=("share", *networks), alt="Coverage by floor")
    st.caption(f"Modelled demand. Each floor counts as {plan.scenario.floor_metres:g} m, an assumption.")
