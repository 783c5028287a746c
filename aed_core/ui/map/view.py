"""A map on a page: a pydeck deck with its legend, and what its search and its clicks do."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import pydeck as pdk
import streamlit as st
from pydeck.bindings.json_tools import default_serialize

from aed_core.errors import InputError
from aed_core.outputs import colours
from aed_core.outputs.ground import Bounds, bounding_box, lonlat, outlines, people_bounds
from aed_core.outputs.sentences import simulated_label
from aed_core.study import Study
from aed_core.ui.browser import Message, mount, renderer
from aed_core.ui.choices import choose, chosen
from aed_core.ui.map import basemap
from aed_core.ui.map.layers import Drawing, LegendEntry, layer, points, zone_border
from aed_core.ui.map.packing import address
from aed_core.ui.map.search import Place, find_place

Click = Callable[[str | None, int], None]
_KEYBOARD = {"moveSpeed": 32}  # pixels; less than the width of the ring that picks, so nothing is skipped
_AROUND_A_PLACE = 220  # metres
_TILES_HELP = "Loads tiles from an outside host, which then sees the area you look at, but none of your data."


def show_map(
    study: Study,
    drawings: Sequence[Drawing],
    key: str,
    alt: str,
    *,
    rest: float,
    aeds: int = 0,
    on_click: Click | None = None,
) -> None:
    """Draw from the bottom up, in all the window's height but the `rest` that the page needs, in rem.

    `on_click` gets a pickable layer's name and the row, or None for a click on nothing. A search clicks too.
    """
    zone, found = chosen().get("zone"), _found(study)
    is_real_place = "buildings" not in study.simulated_parts
    has_tiles = is_real_place and chosen().get("streets", False)
    own = [each for drawing in drawings for each in drawing.layers]
    shading = [each for each in own if each.id == "zones"]
    credits = [basemap.OPENSTREETMAP] * study.uses_openstreetmap
    if has_tiles:
        tiles, credit = basemap.tiles()
        ground, credits = [tiles, *shading], list(dict.fromkeys([*credits, credit]))
        for each in shading:
            each.opacity = 0.55
    else:
        ground = [*(shading or basemap.land(study)), *basemap.detail(study, bool(shading))]
    marks = zone_border(study, zone).layers if zone else [ring(study, found.x, found.y)] if found else []
    layers = [
        *ground,
        *(each for each in own if each.id != "zones"),
        *basemap.names(study, not has_tiles),
        *marks,
    ]
    legend = [entry for drawing in reversed(drawings) for entry in drawing.legend]
    legend.sort(key=lambda entry: entry.on is not True)
    legend += [LegendEntry("Street map", group="streets", on=has_tiles, explain=_TILES_HELP)] * is_real_place

    def on_message(message: Message) -> None:
        st.session_state.pop("search_problem", None)
        if "streets" in message:
            choose(streets=bool(message["streets"]))
        elif "search" in message:
            _search(study, message["search"].strip(), on_click)
        elif on_click:
            on_click(message["layer"], int(message.get("row", 0)))

    whole = people_bounds(study)
    show_deck(
        Drawing(layers, legend),
        whole,
        key,
        alt,
        f"clamp(24rem, 100vh - {rest}rem, 85vw)",
        on_message,
        frame={
            "study": study.digest,
            "name": zone or (found and found.name),
            "search": st.session_state.get("searches", 0),
            "bounds": _zone_bounds(study, zone) if zone else _around(study, found) if found else whole,
        },
        background=colours.WATER if basemap.has_coast(study) else colours.LAND,
        zones=[] if study.zones is None else sorted(set(study.zones["name"].tolist())),
        credits=credits,
        badge=simulated_label(study) if study.simulated else "",
        notice=st.session_state.get("search_problem", {}).get(st.session_state["view"], ""),
        picks=on_click is not None,
        aeds=aeds,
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
    **more: Any,
) -> None:
    """The one way to draw a map. The tables of a `private` one are held nowhere but in its visitor's page."""

    def spell(value: Any) -> Any:
        return address(value, private) if isinstance(value, bytes) else default_serialize(value)

    middle = pdk.ViewState((whole[0] + whole[2]) / 2, (whole[1] + whole[3]) / 2, zoom=10)
    view = pdk.View("MapView", controller={"dragRotate": False, "touchRotate": False, "keyboard": _KEYBOARD})
    # With no provider, pydeck asks for no tiles.
    deck = pdk.Deck(
        drawing.layers, views=[view], initial_view_state=middle, map_provider=None, map_style=None
    )
    data = {
        "deck": json.loads(json.dumps(deck, default=spell)),
        "renderer": renderer(),
        "legend": [asdict(entry) for entry in drawing.legend],
        "alt": alt,
        "height": height,
        "whole": whole,
        "frame": {"bounds": whole},
        "background": colours.LAND,
        "credits": [],
        "aeds": 0,
    }
    mount("map", key, data | more, on_message)


def ring(study: Study, x: float, y: float, name: str = "found") -> pdk.Layer:
    table = points(study, pd.DataFrame({"x": [x], "y": [y]})).table
    return layer("ScatterplotLayer", name, table, line=colours.INK, line_width=2.5, min_pixels=10)


def _found(study: Study) -> Place | None:
    digest, place = st.session_state.get("found_place", (None, None))
    return place if digest == study.digest else None


def _search(study: Study, text: str, on_click: Click | None) -> None:
    """Nothing typed goes back to the whole place."""
    try:
        found = find_place(study, text) if text else None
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
    return bounding_box(lonlat(study, np.add.outer((-_AROUND_A_PLACE, _AROUND_A_PLACE), (place.x, place.y))))


def _zone_bounds(study: Study, zone: str) -> Bounds:
    assert study.zones is not None
    names = study.zones["name"].to_numpy()
    rings = [piece.rings[0] for piece in outlines(study) if names[piece.zone] == zone]
    return bounding_box(np.concatenate(rings)) if rings else people_bounds(study)
