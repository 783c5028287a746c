"""The plan on the map: where the gaps are, and which of them it closes."""

import pandas as pd
import streamlit as st

from aed_core.analysis.catchment import streets_in_reach
from aed_core.outputs import colours
from aed_core.outputs.placement import changes_of
from aed_core.planning.candidates import candidates_in_play
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study
from aed_core.ui.map.arrests import arrests_drawing
from aed_core.ui.map.exact_steps import planned_steps, ranked_steps
from aed_core.ui.map.layers import (
    STREET_ZOOM,
    Drawing,
    LegendEntry,
    layer,
    paths,
    points,
    possible_sites,
)
from aed_core.ui.map.plan_layers import MAP_DESCRIPTION, plan_drawings
from aed_core.ui.map.risk import risk_shading
from aed_core.ui.map.view import ring, show_map
from aed_core.ui.plan.site_panel import select_aed, select_site, selected_point, site_panel
from aed_core.ui.plan.slider import follows_slider


def plan_map(study: Study, plan: Plan, cautions_above: int) -> None:
    def select(name: str | None, row: int) -> None:
        if name in ("today", "left", "out of service"):
            select_aed(study, row)
        else:
            select_site(study, row if name in ("new", "candidates") else None)

    with st.container(key="plan_map_and_panel"):
        drawings = _drawings(study, plan)
        if selection := _selection(study, plan.scenario):
            if study.streets is not None:  # those in reach take the circles' place
                del drawings[0]
            drawings += selection
        show_map(
            study,
            [risk_shading(study, plan.scenario), *drawings],
            "plan_map",
            MAP_DESCRIPTION,
            reserved_rem=16.5 + 1.8 * cautions_above,
            sites=plan.sites,
            on_click=select,
        )
        site_panel(study, plan)


def _drawings(study: Study, plan: Plan) -> list[Drawing]:
    scenario = plan.scenario
    ranked = ranked_steps(study, scenario.through("sites")) if follows_slider(scenario) else None
    is_ranked = ranked and scenario.effort == "quick" and len(plan.sites) <= ranked.sites.count
    shown = ranked if ranked and is_ranked else planned_steps(study, plan)
    for_planners = [_sites_to_pick(study, scenario), arrests_drawing(study, scenario)]
    return plan_drawings(study, changes_of(study, plan), shown, ranked or shown, for_planners)


def _sites_to_pick(study: Study, scenario: Scenario) -> Drawing:
    """Close up, any site can be clicked. Buildings are drawn already, so only other sites get a mark."""
    sites = possible_sites(study, len(candidates_in_play(study, scenario)) > len(study.candidates))
    is_drawn = study.sites is None and sites.count == len(study.candidates)
    style = {
        "line": None if is_drawn else colours.QUIET_INK,
        "line_width": 1,
        "min_pixels": 3,
        "max_pixels": 3,
    }
    picking = {"tips": sites.tips, "pickable": True, "min_zoom": STREET_ZOOM + 0.5}
    return Drawing([layer("ScatterplotLayer", "candidates", sites.table, **style, **picking)])


def _selection(study: Study, scenario: Scenario) -> list[Drawing]:
    """The selected site, with the streets that it reaches or, if the study has none, its circle."""
    if (point := selected_point(study)) is None:
        return []
    if study.streets is None:
        centre = points(study, pd.DataFrame([point], columns=["x", "y"])).table
        style = {"metres": reach_for(study, scenario).radius, "line_width": 1.5}
        reach, legend = layer("ScatterplotLayer", "reach", centre, line=colours.INK, **style), []
    else:
        streets = paths(study, streets_in_reach(study, scenario, *point))
        style = {"metres": 4, "min_pixels": 2.5, "max_pixels": 5}
        reach = layer("PathLayer", "reach", streets, line=colours.NEW_AED, **style)
        legend = [LegendEntry("In reach on foot", "line", colours.NEW_AED)]
    return [Drawing([reach, ring(study, *point, "selected")], legend)]
