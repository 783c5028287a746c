"""A map on a page: what its search, its switches and its clicks do."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pydeck as pdk
import streamlit as st

from aed_core.errors import InputError
from aed_core.outputs import colours
from aed_core.outputs.ground import Bounds, bounding_box, lonlat, people_bounds, plan_bounds
from aed_core.study import Study
from aed_core.ui.browser import Message, mount, renderer
from aed_core.ui.choices import choose, chosen
from aed_core.ui.map.deck import map_data, on_basemap, study_settings, zone_bounds
from aed_core.ui.map.layers import Drawing, LegendEntry, layer, points, zone_border
from aed_core.ui.map.packing import url_of
from aed_core.ui.map.search import Place, find_place

Click = Callable[[str | None, int], None]
_AROUND_A_PLACE_METRES = 220
_TILES_HELP = (
    "Loads tiles from an outside host, which then sees your internet address and the area you look at, "
    "but none of your data."
)


def show_map(
    study: Study,
    drawings: Sequence[Drawing],
    key: str,
    alt: str,
    *,
    reserved_rem: float,
    sites: pd.DataFrame | None = None,
    on_click: Click | None = None,
) -> None:
    """Draw from the bottom up, in all the window's height but `reserved_rem`, which the rest of the page needs.

    `on_click` gets a pickable layer's name and the row, or None for a click on nothing. A search clicks too.
    The first view holds all of a plan's `sites`.
    """
    listed = np.zeros(0, int) if sites is None else sites["site"].to_numpy()
    zone, found = chosen().get("zone"), _found(study)
    marks = []
    if zone:
        marks = zone_border(study, zone).layers
    elif found:
        marks = [ring(study, found.x, found.y)]
    has_tiles = study.is_real_place and chosen().get("streets", False)
    drawing, credits = on_basemap(study, drawings, has_tiles)
    drawing.layers.extend(marks)
    if study.is_real_place:
        drawing.legend.append(LegendEntry("Street map", group="streets", on=has_tiles, explain=_TILES_HELP))

    def on_message(message: Message) -> None:
        st.session_state.pop("search_problem", None)
        if "streets" in message:
            choose(streets=bool(message["streets"]))
        elif "search" in message:
            _search(study, message["search"].strip(), on_click, listed)
        elif on_click:
            on_click(message["layer"], int(message.get("row", 0)))

    whole = people_bounds(study) if sites is None else plan_bounds(study, sites)
    frame = {"study": study.digest, "search": st.session_state.get("searches", 0), "bounds": whole}
    if zone:
        frame |= {"name": zone, "bounds": zone_bounds(study, zone)}
    elif found:
        frame |= {"name": found.name, "bounds": _around(study, found)}
    show_deck(
        drawing,
        whole,
        key,
        alt,
        f"clamp(24rem, 100vh - {reserved_rem}rem, 85vw)",
        on_message,
        frame=frame,
        credits=credits,
        notice=st.session_state.get("search_problem", {}).get(st.session_state["view"], ""),
        picks=on_click is not None,
        aeds=len(listed),
        **study_settings(study),
    )


def show_deck(
    drawing: Drawing,
    whole: Bounds,
    key: str,
    alt: str,
    height: str,
    on_message: Callable[[Message], None] | None = None,
    *,
    private: bool = False,
    **settings: Any,
) -> None:
    """The one way to show a map. The tables of a `private` one are held nowhere but in its visitor's page."""
    data = map_data(drawing, whole, alt, height, lambda table: url_of(table, private))
    mount("map", key, data | {"renderer": renderer(), **settings}, on_message)


def ring(study: Study, x: float, y: float, name: str = "found") -> pdk.Layer:
    table = points(study, pd.DataFrame({"x": [x], "y": [y]})).table
    return layer("ScatterplotLayer", name, table, line=colours.INK, line_width=2.5, min_pixels=10)


def _found(study: Study) -> Place | None:
    digest, place = st.session_state.get("found_place", (None, None))
    return place if digest == study.digest else None


def _search(study: Study, text: str, on_click: Click | None, listed: np.ndarray) -> None:
    """An empty search goes back to the whole place."""
    try:
        found = find_place(study, text, listed) if text else None
    except InputError as error:
        st.session_state["search_problem"] = {st.session_state["view"]: str(error)}
        return
    st.session_state["searches"] = st.session_state.get("searches", 0) + 1
    st.session_state["found_place"] = (study.digest, found if isinstance(found, Place) else None)
    choose(zone=found if isinstance(found, str) else None)
    if on_click and isinstance(found, Place) and found.table:
        on_click(found.table, found.row)
    elif on_click and isinstance(found, str) and study.zones is not None:
        on_click("zones", study.zones["name"].tolist().index(found))


def _around(study: Study, place: Place) -> Bounds:
    centre = np.array([place.x, place.y])
    corners = np.array([centre - _AROUND_A_PLACE_METRES, centre + _AROUND_A_PLACE_METRES])
    return bounding_box(lonlat(study, corners))
