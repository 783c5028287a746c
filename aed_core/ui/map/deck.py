"""What browser/map.js is given: a pydeck deck on the study's basemap, with its legend.

Nothing here reads a visitor's session, so the shared file is made by the same code.
"""

import json
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np
import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize

from aed_core.addresses.place_names import GEONAMES, towns
from aed_core.outputs import colours
from aed_core.outputs.ground import Bounds, bounding_box, outlines, people_bounds
from aed_core.outputs.words import simulated_label
from aed_core.study import Study
from aed_core.ui.map import basemap
from aed_core.ui.map.layers import Drawing

Credit = tuple[str, str]  # its text, and its link or ""
_KEYBOARD = {"moveSpeed": 32}  # pixels; less than the width of the ring that picks, so nothing is skipped
_SHADING_OVER_TILES = 0.55  # opacity


def on_basemap(
    study: Study, drawings: Sequence[Drawing], has_tiles: bool = False
) -> tuple[Drawing, list[Credit]]:
    """The drawings as one, from the bottom up, between the ground and the place names; and the ground's credits."""
    layers = [layer for drawing in drawings for layer in drawing.layers]
    shading = [layer for layer in layers if layer.id == "zones"]
    # A copy, since the layer is cached and tiles change its opacity.
    risk = [copy(layer) for layer in layers if layer.id == "risk"]
    sites = [layer for layer in layers if getattr(layer, "over_names", False)]
    others = [layer for layer in layers if layer.id not in ("zones", "risk") and layer not in sites]
    credits = [basemap.OPENSTREETMAP] if study.uses_openstreetmap else []
    if len(towns(study)):
        credits.append(GEONAMES)
    if has_tiles:
        tiles, credit = basemap.tiles()
        ground, credits = [tiles, *shading, *risk], list(dict.fromkeys([*credits, credit]))
        for layer in (*shading, *risk):
            layer.opacity = _SHADING_OVER_TILES
    else:
        ground = [*(shading or basemap.land(study)), *risk, *basemap.detail(study, bool(shading))]
    legend = [entry for drawing in reversed(drawings) for entry in drawing.legend]
    legend.sort(key=lambda entry: entry.on is not True)
    names = basemap.names(study, with_streets=not has_tiles)
    return Drawing([*ground, *others, *names, *sites], legend), credits


def study_settings(study: Study) -> dict[str, Any]:
    """What every map of this study adds to `map_data`."""
    return {
        "background": colours.WATER if basemap.has_coast(study) else colours.LAND,
        "zones": [] if study.zones is None else sorted(set(study.zones["name"].tolist())),
        "badge": simulated_label(study) if study.simulated else "",
    }


def map_data(
    drawing: Drawing, whole: Bounds, alt: str, height: str, address_of: Callable[[bytes], str]
) -> dict[str, Any]:
    """Plain JSON, in which each packed table is replaced by its address."""

    address_of = cache(address_of)  # several layers share a table

    def serialize(value: Any) -> Any:
        return address_of(value) if isinstance(value, bytes) else default_serialize(value)

    deck = copy(_empty_deck())
    deck.layers = drawing.layers
    deck.initial_view_state = pdk.ViewState((whole[0] + whole[2]) / 2, (whole[1] + whole[3]) / 2, zoom=10)
    return {
        "deck": json.loads(json.dumps(deck, default=serialize)),
        "legend": [asdict(entry) for entry in drawing.legend],
        "alt": alt,
        "height": height,
        "whole": whole,
        "frame": {"bounds": whole},
        "background": colours.LAND,
        "credits": [],
        "aeds": 0,
    }


@cache  # each new deck searches the disk for Jupyter's packages
def _empty_deck() -> pdk.Deck:
    view = pdk.View("MapView", controller={"dragRotate": False, "touchRotate": False, "keyboard": _KEYBOARD})
    return pdk.Deck(views=[view], map_provider=None, map_style=None)  # with no provider, it asks for no tiles


def zone_bounds(study: Study, zone: str) -> Bounds:
    assert study.zones is not None
    names = study.zones["name"].to_numpy()
    rings = [piece.rings[0] for piece in outlines(study) if names[piece.zone] == zone]
    return bounding_box(np.concatenate(rings)) if rings else people_bounds(study)
