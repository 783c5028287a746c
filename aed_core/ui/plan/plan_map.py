"""The plan on the map: where the gaps are, and which of them it closes."""

from collections.abc import Sequence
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
from aed_core.ui.map.gaps import Steps, gaps_drawing, planned_steps, ranked_steps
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
    tip_words,
    todays_aeds,
)
from aed_core.ui.map.packing import lines, pack
from aed_core.ui.map.risk import risk_shading
from aed_core.ui.map.view import ring, show_map
from aed_core.ui.plan.site_panel import select_aed, select_site, selected_point, site_panel
from aed_core.ui.plan.slider import follows_slider

MAP_DESCRIPTION = "Map of the planned AEDs and the gaps that they close"
_MOST_MOVES_DRAWN = 100
_FEW_MOVES = 30  # up to here their arcs are shown from the start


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
    return plan_drawings(study, plan, shown, ranked or shown, for_planners)


def plan_drawings(
    study: Study, plan: Plan, shown: Steps, moving: Steps, under_aeds: Sequence[Drawing] = ()
) -> list[Drawing]:
    """From the bottom up, the circles first. `moving` takes the place of `shown` while the slider moves."""
    scenario, today = plan.scenario, _today(study, plan)
    label = "New or moved AED" if plan.moved else "New AED"
    follow = _following(moving.sites)
    style = {"metres": 28, "min_pixels": 3.2, "max_pixels": 7.5, "crowd": 300, "pickable": True}
    # Drawn even if it is empty, since the slider may fill it.
    new = dots(
        "new", replace(shown.sites, count=1), label, colours.NEW_AED, **style, **follow, over_names=True
    )
    return [
        _circles(study, scenario, shown.sites, today, follow),
        gaps_drawing(study, shown, moving),
        *under_aeds,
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
        _masked_sites(study, shown, moving),
        new,
    ]


def _following(sites: Points) -> dict[str, Any]:
    """The style of a layer that shows the first of these sites while the slider moves."""
    return {"shows": "reached", "roll_out": {"data": [sites.table], "tips": sites.tips}}


def _masked_sites(study: Study, shown: Steps, moving: Steps) -> Drawing:
    if not (shown.masked_sites or moving.masked_sites):
        return Drawing()
    nothing = points(study, study.candidates.iloc[:0], [], step=[])
    places = replace(shown.masked_sites or nothing, count=1)
    style = {
        "fill": None,
        "line": colours.NEW_AED,
        "line_width": 1.6,
        "metres": 120,
        "min_pixels": 4,
        "max_pixels": 10,
        "over_names": True,
    }
    label = "New AEDs somewhere in this area"
    return dots(
        "areas", places, label, colours.NEW_AED, **style, **_following(moving.masked_sites or nothing)
    )


def _today(study: Study, plan: Plan) -> Points:
    return todays_aeds(study, (*plan.scenario.out_of_service, *_moved_rows(study, plan)))


def _moved_rows(study: Study, plan: Plan) -> list[int]:
    """The row of today's AEDs that each move takes; no row twice, though a building may hold several."""
    if not plan.moved:
        return []
    rows: dict[tuple[float, float], list[int]] = {}
    for row, x, y in todays_network(study, plan.scenario)[["x", "y"]].itertuples(name=None):
        rows.setdefault((x, y), []).append(row)
    return [rows[x, y].pop() for x, y in plan.sites[["from_x", "from_y"]].dropna().to_numpy()]


def _out_of_service(study: Study, scenario: Scenario) -> Drawing:
    if not scenario.out_of_service:
        return Drawing()
    gone = todays_network(study).loc[list(scenario.out_of_service)]
    tips = site_tips("Out of service", gone, tip_words(study, gone, for_others=True))
    places = points(study, gone, tips, id=gone.index.to_numpy(int))
    style = {"fill": None, "line": colours.TODAYS_AED, "line_width": 1.5, "min_pixels": 3, "pickable": True}
    return dots("out of service", places, "Out of service", colours.TODAYS_AED, **style)


def _circles(study: Study, scenario: Scenario, new: Points, today: Points, follow: dict[str, Any]) -> Drawing:
    """Not for a plan made on foot, which no circle describes."""
    if scenario.walk:
        return Drawing()
    radius = reach_for(study, scenario).radius
    style = {"metres": radius, "group": "circles", "min_zoom": STREET_ZOOM - 2}
    layers = []
    if scenario.keep_existing:
        grey = faded(colours.TODAYS_AED, 0.055)
        layers.append(layer("ScatterplotLayer", "kept circles", today.table, fill=grey, **style))
    tint = {"fill": faded(colours.NEW_AED, 0.08), "line": faded(colours.NEW_AED, 0.45), "line_width": 1}
    moving = {**follow, "roll_out": {"data": follow["roll_out"]["data"]}}
    layers.append(layer("ScatterplotLayer", "circles", new.table, **tint, **style, **moving))
    return Drawing(
        layers, [LegendEntry(f"{radius:,.0f} m reach", "ring", colours.NEW_AED, "circles", STREET_ZOOM)]
    )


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


def _moves(study: Study, plan: Plan) -> Drawing:
    if not plan.moved:
        return Drawing()
    moved = plan.sites[plan.sites["from_x"].notna()]
    origins = moved[["from_x", "from_y"]].to_numpy()
    left = todays_network(study).loc[_moved_rows(study, plan)]
    tips = site_tips("Moved from", left, tip_words(study, left, for_others=True))
    places = points(study, left, tips, id=left.index.to_numpy(int))
    vacated = dots("left", places, "Moved from", colours.MOVED, pickable=True)
    # Only the first: thousands of arcs would hide the map.
    start, end = origins[:_MOST_MOVES_DRAWN, None], xy(moved)[:_MOST_MOVES_DRAWN, None]
    along = np.linspace(0, 1, 13)[:, None]
    sideways = (end - start)[..., ::-1] * (-0.5, 0.5)  # at right angles to the move, and half as long
    bowed = start + (end - start) * along + sideways * along * (1 - along)
    table = pack(**lines(lonlat(study, bowed.reshape(-1, 2)), [len(along)] * len(start)))
    arcs = layer("PathLayer", "moves", table, line=faded(colours.MOVED, 0.7), min_pixels=1, group="moves")
    label = "Move" if len(moved) <= _MOST_MOVES_DRAWN else f"The first {_MOST_MOVES_DRAWN} moves"
    key = LegendEntry(label, "line", colours.MOVED, "moves", len(moved) <= _FEW_MOVES)
    return Drawing([arcs, *vacated.layers], [*vacated.legend, key])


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
