"""The plan on the map: where the gaps are, and which of them it closes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from aed_core.analysis.catchment import streets_in_reach
from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.ground import lonlat
from aed_core.planning.candidates import candidates_in_play
from aed_core.planning.formulation import reach_for, todays_network
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
from aed_core.study import Study, xy
from aed_core.ui.map.arrests import arrests_drawing
from aed_core.ui.map.gaps import gaps_drawing, planned_steps, ranked_steps
from aed_core.ui.map.layers import (
    STREET_ZOOM,
    Drawing,
    LegendEntry,
    Points,
    dots,
    layer,
    paths,
    points,
    possible_sites,
    site_tips,
    todays_aeds,
)
from aed_core.ui.map.packing import lines, pack
from aed_core.ui.map.view import ring, show_map
from aed_core.ui.plan.question import follows_slider
from aed_core.ui.plan.site_panel import select_aed, select_site, selected_point, site_panel

_MOST_MOVES_DRAWN = 100


def plan_map(study: Study, plan: Plan) -> None:
    def select(name: str | None, row: int) -> None:
        if name in ("today", "left", "out of service"):
            select_aed(study, row)
        else:
            select_site(study, row if name in ("new", "candidates") else None)

    with st.container(key="plan_map_and_panel"):
        drawings = _drawings(study, plan)
        if selection := _selection(study, plan.scenario):
            # Where there are streets, those in reach take the circles' place.
            drawings = [*drawings[study.streets is not None :], *selection]
        alt = "Map of the planned AEDs and the gaps that they close"
        show_map(study, drawings, "plan_map", alt, rest=18, aeds=len(plan.sites), on_click=select)
        site_panel(study, plan)


def _drawings(study: Study, plan: Plan) -> list[Drawing]:
    """From the bottom up, the circles first."""
    scenario = plan.scenario
    ranked = ranked_steps(study, scenario.through("sites")) if follows_slider(scenario) else None
    is_ranked = ranked and scenario.effort == "quick" and len(plan.sites) <= ranked.sites.count
    shown = ranked if ranked and is_ranked else planned_steps(study, plan)
    moving = ranked or shown
    today = _today(study, plan)
    label = "New or moved AED" if plan.moved else "New AED"
    follow = {"shows": "reached", "roll_out": {"data": [moving.sites.table], "tips": moving.sites.tips}}
    looks = {"metres": 28, "min_pixels": 3.2, "max_pixels": 7.5, "crowd": 300, "pickable": True}
    new = dots("new", replace(shown.sites, count=1), label, colours.NEW_AED, **looks, **follow)
    return [
        _circles(study, scenario, shown.sites, today, follow),
        _sites_to_pick(study, scenario),
        gaps_drawing(study, shown, moving),
        arrests_drawing(study, scenario),
        dots(
            "today",
            today,
            "Today's AED" if scenario.keep_existing else "Today's AED, not kept",
            colours.TODAYS_AED,
            on=STREET_ZOOM - 1 if scenario.keep_existing else False,
            metres=12,
            max_pixels=5,
            pickable=True,
        ),
        _out_of_service(study, scenario),
        _moves(study, plan),
        new,
    ]


def _today(study: Study, plan: Plan) -> Points:
    origins = plan.sites[["from_x", "from_y"]].dropna().to_numpy()
    left = _rows_at(todays_network(study, plan.scenario), origins) if len(origins) else []
    return todays_aeds(study, (*plan.scenario.out_of_service, *left))


def _rows_at(today: pd.DataFrame, places: Any) -> list[int]:
    """A row of today's AEDs for each place; no row twice, though a building may hold several."""
    rows: dict[tuple[float, float], list[int]] = {}
    for row, x, y in today[["x", "y"]].itertuples(name=None):
        rows.setdefault((x, y), []).append(row)
    return [rows[x, y].pop() for x, y in places]


def _out_of_service(study: Study, scenario: Scenario) -> Drawing:
    gone = todays_network(study).loc[list(scenario.out_of_service)]
    places = points(study, gone, site_tips("Out of service", gone), id=gone.index.to_numpy(int))
    looks = {"fill": None, "line": colours.TODAYS_AED, "line_width": 1.5, "min_pixels": 3, "pickable": True}
    return dots("out of service", places, "Out of service", colours.TODAYS_AED, **looks)


def _circles(study: Study, scenario: Scenario, new: Points, today: Points, follow: dict[str, Any]) -> Drawing:
    """Not for a plan made on foot, which no circle describes."""
    if scenario.walk:
        return Drawing()
    radius = reach_for(study, scenario).radius
    looks = {"metres": radius, "group": "circles", "min_zoom": STREET_ZOOM - 2}
    layers = [
        layer("ScatterplotLayer", "kept circles", today.table, fill=faded(colours.TODAYS_AED, 0.055), **looks)
    ]
    layers = layers if scenario.keep_existing else []
    tint = {"fill": faded(colours.NEW_AED, 0.08), "line": faded(colours.NEW_AED, 0.45), "line_width": 1}
    moving = {**follow, "roll_out": {"data": follow["roll_out"]["data"]}}
    layers.append(layer("ScatterplotLayer", "circles", new.table, **tint, **looks, **moving))
    return Drawing(
        layers, [LegendEntry(f"{radius:,.0f} m reach", "ring", colours.NEW_AED, "circles", STREET_ZOOM)]
    )


def _sites_to_pick(study: Study, scenario: Scenario) -> Drawing:
    """Close up, any site can be clicked. Buildings are drawn already, so only other sites get a mark."""
    sites = possible_sites(study, len(candidates_in_play(study, scenario)) > len(study.candidates))
    is_drawn = study.sites is None and sites.count == len(study.candidates)
    looks = {
        "line": None if is_drawn else colours.QUIET_INK,
        "line_width": 1,
        "min_pixels": 3,
        "max_pixels": 3,
    }
    picking = {"tips": sites.tips, "pickable": True, "min_zoom": STREET_ZOOM + 0.5}
    return Drawing([layer("ScatterplotLayer", "candidates", sites.table, **looks, **picking)])


def _moves(study: Study, plan: Plan) -> Drawing:
    moved = plan.sites[plan.sites["from_x"].notna()]
    if moved.empty:
        return Drawing()
    today, origins = todays_network(study, plan.scenario), moved[["from_x", "from_y"]].to_numpy()
    left = today.loc[_rows_at(today, origins)]
    places = points(study, left, ("Moved from\n" + moved["from_label"]).tolist(), id=left.index.to_numpy(int))
    vacated = dots("left", places, "Moved from", colours.MOVED, pickable=True)
    # Only the first: thousands of arcs would hide the map.
    start, end = origins[:_MOST_MOVES_DRAWN, None], xy(moved)[:_MOST_MOVES_DRAWN, None]
    along = np.linspace(0, 1, 13)[:, None]
    bowed = start + (end - start) * along + (end - start)[..., ::-1] * (-0.5, 0.5) * along * (1 - along)
    table = pack(**lines(lonlat(study, bowed.reshape(-1, 2)), [len(along)] * len(start)))
    arcs = layer("PathLayer", "moves", table, line=faded(colours.MOVED, 0.7), min_pixels=1, group="moves")
    label = "Move" if len(moved) <= _MOST_MOVES_DRAWN else f"The first {_MOST_MOVES_DRAWN} moves"
    key = LegendEntry(label, "line", colours.MOVED, "moves", len(moved) <= 30)
    return Drawing([arcs, *vacated.layers], [*vacated.legend, key])


def _selection(study: Study, scenario: Scenario) -> list[Drawing]:
    """The selected site, with the streets that it reaches or, if the study has none, its circle."""
    if (point := selected_point(study)) is None:
        return []
    if study.streets is None:
        centre = points(study, pd.DataFrame([point], columns=["x", "y"])).table
        looks = {"metres": reach_for(study, scenario).radius, "line_width": 1.5}
        reach, legend = layer("ScatterplotLayer", "reach", centre, line=colours.INK, **looks), []
    else:
        streets = paths(study, streets_in_reach(study, scenario, *point))
        looks = {"metres": 4, "min_pixels": 2.5, "max_pixels": 5}
        reach = layer("PathLayer", "reach", streets, line=colours.NEW_AED, **looks)
        legend = [LegendEntry("In reach on foot", "line", colours.NEW_AED)]
    return [Drawing([reach, ring(study, *point, "selected")], legend)]
