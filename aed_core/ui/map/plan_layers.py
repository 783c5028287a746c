"""The layers of a plan's map, on the Plan page and in the shared file alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.ground import lonlat
from aed_core.outputs.map_content import Changes
from aed_core.planning.candidates import todays_network
from aed_core.study import Study
from aed_core.ui.map.gaps import Steps, gaps_drawing
from aed_core.ui.map.layers import (
    STREET_ZOOM,
    Drawing,
    LegendEntry,
    Points,
    dots,
    layer,
    points,
    site_tips,
    tip_words,
    todays_aeds,
)
from aed_core.ui.map.packing import lines, pack

MAP_DESCRIPTION = "Map of the planned AEDs and the gaps that they close"
_MOST_MOVES_DRAWN = 100
_FEW_MOVES = 30  # up to here their arcs are shown from the start


def plan_drawings(
    study: Study, changes: Changes, shown: Steps, moving: Steps, under_aeds: Sequence[Drawing] = ()
) -> list[Drawing]:
    """From the bottom up, the circles first. `moving` takes the place of `shown` while the slider moves."""
    today = todays_aeds(study, (*changes.out_of_service, *changes.moved))
    label = "New or moved AED" if changes.has_moves else "New AED"
    follow = _following(moving.sites)
    style = {"metres": 28, "min_pixels": 3.2, "max_pixels": 7.5, "crowd": 300, "pickable": True}
    # Drawn even if it is empty, since the slider may fill it.
    new = dots(
        "new", replace(shown.sites, count=1), label, colours.NEW_AED, **style, **follow, over_names=True
    )
    return [
        _circles(changes, shown.sites, today, follow),
        gaps_drawing(study, shown, moving),
        *under_aeds,
        dots(
            "today",
            today,
            "Today's AED" if changes.keeps_today else "Today's AED, not kept",
            colours.TODAYS_AED,
            on=STREET_ZOOM - 1 if changes.keeps_today else False,
            metres=12,
            max_pixels=5,
            pickable=True,
        ),
        _out_of_service(study, changes),
        _moves(study, changes),
        _areas(shown, moving),
        new,
    ]


def _following(sites: Points) -> dict[str, Any]:
    """The style of a layer that shows the first of these sites while the slider moves."""
    return {"shows": "reached", "roll_out": {"data": [sites.table], "tips": sites.tips}}


def _areas(shown: Steps, moving: Steps) -> Drawing:
    """A wash over each area that holds sites which are not shown, and a ring at its middle to find it by."""
    if not (shown.areas.count or moving.areas.count):
        return Drawing()
    wash = {"fill": faded(colours.CLOSED, 0.3), "line": faded(colours.NEW_AED, 0.5), "shows": "reached"}
    outlines = layer(
        "PolygonLayer",
        "area outlines",
        shown.outlines,
        **wash,
        group="areas",
        roll_out={"data": [moving.outlines]},
    )
    ring = {
        "fill": None,
        "line": colours.NEW_AED,
        "line_width": 1.6,
        "metres": 120,
        "min_pixels": 4,
        "max_pixels": 10,
    }
    label = "Area with new AEDs that are not shown: they close some of its gaps"
    rings = dots(
        "areas",
        replace(shown.areas, count=1),
        label,
        colours.NEW_AED,
        **ring,
        **_following(moving.areas),
        over_names=True,
    )
    return Drawing([outlines, *rings.layers], rings.legend)


def _out_of_service(study: Study, changes: Changes) -> Drawing:
    if not changes.out_of_service:
        return Drawing()
    gone = todays_network(study).loc[list(changes.out_of_service)]
    tips = site_tips("Out of service", gone, tip_words(study, gone, for_others=True))
    places = points(study, gone, tips, id=gone.index.to_numpy(int))
    style = {"fill": None, "line": colours.TODAYS_AED, "line_width": 1.5, "min_pixels": 3, "pickable": True}
    return dots("out of service", places, "Out of service", colours.TODAYS_AED, **style)


def _circles(changes: Changes, new: Points, today: Points, follow: dict[str, Any]) -> Drawing:
    if (radius := changes.circle_metres) is None:
        return Drawing()
    style = {"metres": radius, "group": "circles", "min_zoom": STREET_ZOOM - 2}
    layers = []
    if changes.keeps_today:
        grey = faded(colours.TODAYS_AED, 0.055)
        layers.append(layer("ScatterplotLayer", "kept circles", today.table, fill=grey, **style))
    tint = {"fill": faded(colours.NEW_AED, 0.08), "line": faded(colours.NEW_AED, 0.45), "line_width": 1}
    moving = {**follow, "roll_out": {"data": follow["roll_out"]["data"]}}
    layers.append(layer("ScatterplotLayer", "circles", new.table, **tint, **style, **moving))
    return Drawing(
        layers, [LegendEntry(f"{radius:,.0f} m reach", "ring", colours.NEW_AED, "circles", STREET_ZOOM)]
    )


def _moves(study: Study, changes: Changes) -> Drawing:
    if not changes.moved:
        return Drawing()
    left, trips = todays_network(study).loc[list(changes.moved)], changes.trips
    tips = site_tips("Moved from", left, tip_words(study, left, for_others=True))
    places = points(study, left, tips, id=left.index.to_numpy(int))
    vacated = dots("left", places, "Moved from", colours.MOVED, pickable=True)
    if not len(trips):
        return vacated
    # Only the first: thousands of arcs would hide the map.
    start, end = trips[:_MOST_MOVES_DRAWN, None, :2], trips[:_MOST_MOVES_DRAWN, None, 2:]
    along = np.linspace(0, 1, 13)[:, None]
    sideways = (end - start)[..., ::-1] * (-0.5, 0.5)  # at right angles to the move, and half as long
    bowed = start + (end - start) * along + sideways * along * (1 - along)
    table = pack(**lines(lonlat(study, bowed.reshape(-1, 2)), [len(along)] * len(start)))
    arcs = layer("PathLayer", "moves", table, line=faded(colours.MOVED, 0.7), min_pixels=1, group="moves")
    label = "Move" if len(trips) <= _MOST_MOVES_DRAWN else f"The first {_MOST_MOVES_DRAWN} moves"
    key = LegendEntry(label, "line", colours.MOVED, "moves", len(trips) <= _FEW_MOVES)
    return Drawing([arcs, *vacated.layers], [*vacated.legend, key])
