"""What makes a map read as one with no outside tiles: the study's own land, streets, buildings and names."""

import os

import numpy as np
import pandas as pd
import pydeck as pdk
import shapely

from aed_core.addresses.place_names import towns
from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.ground import lonlat, outlines
from aed_core.study import NEAR, OSM_LICENCE_URL, Study, xy
from aed_core.support.cache import cached
from aed_core.ui.map.layers import STREET_ZOOM, layer, paths, zone_rings
from aed_core.ui.map.packing import pack, world

OPENSTREETMAP = ("© OpenStreetMap contributors", OSM_LICENCE_URL)
_STANDARD_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_MANY_STREETS = 60_000  # too slow to paint all at once, and then too dense to read
_STREETS_ZOOM, _MANY_STREETS_ZOOM, _STREET_NAMES_ZOOM = 11, 12.5, 15  # where each appears
_ZONE_CODES_ZOOM = 12  # further out, towns' names are of more use
_NAME_EVERY_METRES = 400
# A building's side in metres: the least, what the root of its dwellings adds, and the most.
_MIN_SIDE, _SIDE_PER_ROOT_DWELLING, _MAX_SIDE = 7, 1.3, 24
# A zone's name appears once it fits in this many times the zone's width.
_ROOM_FOR_LANDMARKS, _ROOM_FOR_OTHERS = 3.5, 0.35


def has_coast(study: Study) -> bool:
    """Whether the zones are real areas. The edge of a made-up grid is no shore."""
    return bool(outlines(study)) and not ("zones" in study.sources and study.sources["zones"].estimated)


def land(study: Study) -> list[pdk.Layer]:
    if not has_coast(study):
        return []
    return [layer("PolygonLayer", "land", zone_rings(study), fill=colours.LAND, line=colours.BORDER)]


def detail(study: Study, over_shading: bool) -> list[pdk.Layer]:
    """Streets and buildings. Over shaded zones they wait until they are large enough not to muddy the shades."""
    layers = []
    if study.streets is not None:
        line = faded(colours.INK, 0.2) if over_shading else colours.STREET
        zoom = _MANY_STREETS_ZOOM if len(study.streets) > _MANY_STREETS else _STREETS_ZOOM
        style = {"line": line, "metres": 3.5, "min_pixels": 0.8, "max_pixels": 6}
        layers.append(layer("PathLayer", "streets", _streets(study), min_zoom=zoom, **style))
    if len(study.buildings):
        fill, zoom = (faded(colours.INK, 0.3), STREET_ZOOM - 1) if over_shading else (colours.BUILDING, 0)
        layers.append(layer("GridCellLayer", "buildings", _buildings(study), fill=fill, min_zoom=zoom))
    return layers


def names(study: Study, with_streets: bool) -> list[pdk.Layer]:
    layers = []
    style = {"fill": colours.INK, "line": faded(colours.HALO, 0.92), "pixels": 12, "weight": 600}
    if len(named := towns(study)):
        table = pack(named["name"], **world(lonlat(study, xy(named))))
        layers.append(layer("TextLayer", "town names", table, spacing=24, **style))
    if outlines(study):
        zoom = _ZONE_CODES_ZOOM if len(named) else 0
        # An argument, and so part of the cache's key: a study's digest does not say where its zones came from.
        table = _zone_names(study, has_coast(study))
        layers.append(layer("TextLayer", "zone names", table, spacing=34, min_zoom=zoom, **style))
    if with_streets and study.streets is not None:
        style = {"fill": colours.QUIET_INK, "line": colours.LAND, "pixels": 11, "weight": 400}
        layers.append(
            layer(
                "TextLayer",
                "street names",
                _street_names(study),
                spacing=8,
                min_zoom=_STREET_NAMES_ZOOM,
                **style,
            )
        )
    return layers


def tiles() -> tuple[pdk.Layer, tuple[str, str]]:
    """The host's street tiles or else OpenStreetMap's, with their credit."""
    own_address, own_credit = os.environ.get("AED_TILES"), os.environ.get("AED_TILES_CREDIT")
    tile_layer = pdk.Layer("TileLayer", id="tiles", tile_size=256, max_zoom=19)
    tile_layer.data = own_address or _STANDARD_TILES
    return tile_layer, (own_credit, "") if own_address and own_credit else OPENSTREETMAP


def building_sides(places: pd.DataFrame) -> np.ndarray:
    """In metres. A study holds no footprints, so a building is a square that grows with its dwellings."""
    dwellings = places["dwellings"].fillna(0).to_numpy().clip(0)
    return np.minimum(_MIN_SIDE + _SIDE_PER_ROOT_DWELLING * np.sqrt(dwellings), _MAX_SIDE).astype(np.uint8)


@cached
def _buildings(study: Study) -> bytes:
    return pack(**world(lonlat(study, xy(study.buildings))), side=building_sides(study.buildings))


@cached
def _streets(study: Study) -> bytes:
    assert study.streets is not None
    return paths(study, shapely.simplify(study.streets.geometry.to_numpy(), 1, preserve_topology=False))


@cached
def _zone_names(study: Study, are_real_areas: bool) -> bytes:
    """The most peopled first, so that those are the ones that a crowded view keeps."""
    assert study.zones is not None
    zones = study.zones.assign(people=study.residents, size=study.zones.area)
    zones = zones[zones["size"] > 0].sort_values(["people", "size"], ascending=False, kind="stable")
    middles = shapely.get_coordinates(zones.representative_point().to_numpy())
    # A bare code says nothing about where one is, and an empty zone little: both wait until they are large.
    is_landmark = zones["name"].str.contains(r"[^\W\d_]") & (zones["people"] >= zones["people"].median())
    widths = np.where(is_landmark & are_real_areas, _ROOM_FOR_LANDMARKS, _ROOM_FOR_OTHERS)
    room = np.sqrt(zones["size"].to_numpy()) * widths
    text = [name.title() if name.isupper() else name for name in zones["name"]]
    labels = pd.DataFrame({"text": text, "x": middles[:, 0], "y": middles[:, 1], "room": room})
    if not are_real_areas:
        labels = _places_then_squares(labels)
    return pack(labels["text"], **world(lonlat(study, xy(labels))), room=labels["room"])


def _places_then_squares(squares: pd.DataFrame) -> pd.DataFrame:
    """A grid's squares are named after what lies near. Each such place is shown once, amid its squares."""
    parts = squares["text"].str.partition(NEAR)
    square, place = parts[0], parts[2]
    places = squares[place != ""].groupby(place.rename("text"), sort=False)[["x", "y"]].mean().reset_index()
    return pd.concat([places.assign(room=np.inf), squares.assign(text=square)])


@cached
def _street_names(study: Study) -> bytes:
    """Each name along its longest line in each square of a grid."""
    assert study.streets is not None
    named = study.streets[(study.streets["name"] != "") & (study.streets.length > 0)]
    named = named.iloc[np.argsort(-named.length.to_numpy(), kind="stable")]
    before, after = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(named.geometry.to_numpy(), at, normalized=True)
        )
        for at in (0.45, 0.55)
    )
    middles = (before + after) / 2
    first = ~pd.DataFrame(middles // _NAME_EVERY_METRES).assign(name=named["name"].to_numpy()).duplicated()
    east, north = (after - before)[first].T
    upright = (np.arctan2(-north, east) + np.pi / 2) % np.pi - np.pi / 2
    return pack(named["name"].to_numpy()[first], **world(lonlat(study, middles[first])), angle=upright)
