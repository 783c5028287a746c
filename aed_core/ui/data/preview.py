"""A map of unsaved files. Its tables are private: the other maps' are cached for all visitors."""

import numpy as np
import shapely
import streamlit as st

from aed_core.addresses.precision import BLOCK, INTERPOLATED, JUNCTION, PRECISIONS, STREET
from aed_core.inputs.assembly.workspace import Draft
from aed_core.inputs.parts.points import lonlat_of
from aed_core.outputs import colours
from aed_core.outputs.ground import DEGREE_METRES, Array, bounding_box, lightened, outlines, unwrapped_near
from aed_core.study import AREA, Study, xy
from aed_core.study_parts import PARTS, Part
from aed_core.ui.map.basemap import OPENSTREETMAP
from aed_core.ui.map.layers import Drawing, LegendEntry, Points, dots, layer
from aed_core.ui.map.packing import lines, pack, world
from aed_core.ui.map.view import show_deck

_MOST_POINTS = 5_000
_MOST_LARGE_DOTS = 300
_MOST_VERTICES = 8_000
_MOST_STREETS = 6_000
_COLOURS: dict[Part, colours.Colour] = {
    "buildings": colours.BUILDING,
    "daytime": colours.CLOSED,
    "sites": colours.TODAYS_AED,
    "existing": colours.NEW_AED,
    "arrests": colours.GAP,
}
_ROUGH = {
    JUNCTION: colours.COVERED,
    INTERPOLATED: colours.AMBER,
    BLOCK: colours.SKY,
    STREET: colours.EXISTING,
    AREA: colours.MOVED,
}
_STREET_TOLERANCE_METRES = 15


def preview_map(draft: Draft, base: Study | None) -> None:
    """Positions only: no layer has any other column, and none can be pointed at."""
    points = {
        part: lonlat_of(table) for part, table in draft.points.items() if part in _COLOURS and len(table)
    }
    if base is not None and len(base.buildings):
        points.setdefault("buildings", base.lonlat(xy(base.buildings)))
    if "daytime" in draft.checks and draft.study is not None and draft.study.daytime is not None:
        points.setdefault("daytime", draft.study.lonlat(xy(draft.study.daytime)))
    outlined: dict[Part, list[Array]] = {"zones": _rings(draft, base), "streets": _streets(draft)}
    everything = [*points.values(), *outlined["zones"], *outlined["streets"]]
    if not everything:
        return
    near, drawings = everything[0][0, 0], []
    colour: colours.Colour
    for part, shapes in outlined.items():
        if shapes:
            table = pack(
                **lines(unwrapped_near(np.concatenate(shapes), near), [len(shape) for shape in shapes])
            )
            colour = colours.QUIET_INK if part == "zones" else colours.BUILDING
            drawn = layer("PathLayer", part, table, line=colour, min_pixels=0.8, group=part)
            drawings.append(Drawing([drawn], [LegendEntry(PARTS[part].title, "line", colour, part)]))
    for part, colour in _COLOURS.items():
        if part in points:
            drawings += _by_precision(draft, part, unwrapped_near(points[part], near), colour)
    whole = Drawing(
        [each for drawing in drawings for each in drawing.layers],
        [key for drawing in drawings for key in drawing.legend],
    )
    west, south, east, north = frame = bounding_box(unwrapped_near(np.concatenate(everything), near))
    shown = draft.study or base
    is_mapped = draft.from_extract or (shown is not None and shown.uses_openstreetmap)
    credits = [OPENSTREETMAP] if is_mapped else []
    show_deck(whole, frame, "upload_map", "Map of the uploaded files", "22rem", private=True, credits=credits)
    latitude, longitude = (south + north) / 2, ((west + east) / 2 + 180) % 360 - 180
    st.caption(
        f"Centred on {abs(latitude):.2f}°{'N' if latitude >= 0 else 'S'}, "
        f"{abs(longitude):.2f}°{'E' if longitude >= 0 else 'W'}"
    )


def _by_precision(draft: Draft, part: Part, points: Array, colour: colours.Colour) -> list[Drawing]:
    """Rows that were placed only roughly get a colour for each way."""
    precision = np.full(len(points), "")
    if part in draft.points and (located := draft.checks[part].located) is not None:
        precision = located["precision"].loc[draft.points[part].index].to_numpy()
    title = PARTS[part].title
    drawings = [_dots(part, points[~np.isin(precision, list(_ROUGH))], title, colour)]
    for way, shade in _ROUGH.items():
        drawings.append(_dots(f"{part} {way}", points[precision == way], f"{title} {PRECISIONS[way]}", shade))
    return drawings


def _dots(name: str, points: Array, label: str, colour: colours.Colour) -> Drawing:
    if not len(points):
        return Drawing()
    sample = points[:: len(points) // _MOST_POINTS + 1]
    if len(sample) < len(points):
        label += " (a sample)"
    style = (
        {"min_pixels": 1.2, "metres": 6, "line": None}
        if len(sample) > _MOST_LARGE_DOTS
        else {"min_pixels": 3.5}
    )
    return dots(name, Points(pack(**world(sample)), None, len(sample)), label, colour, **style)


def _streets(draft: Draft) -> list[Array]:
    """The longest, which are enough to show that they lie where they should."""
    if draft.streets is None or draft.streets.empty:
        return []
    longest = draft.streets.geometry.iloc[np.argsort(draft.streets.length.to_numpy())[-_MOST_STREETS:]]
    simple = (
        longest.simplify(_STREET_TOLERANCE_METRES, preserve_topology=False).to_crs("EPSG:4326").to_numpy()
    )
    return np.split(shapely.get_coordinates(simple), np.cumsum(shapely.get_num_coordinates(simple))[:-1])


def _rings(draft: Draft, base: Study | None) -> list[Array]:
    if draft.zones is None:
        return [] if base is None or base.zones is None else [piece.rings[0] for piece in outlines(base)]
    simple = lightened(draft.zones.geometry.to_numpy(), _MOST_VERTICES, DEGREE_METRES)
    rings = shapely.get_exterior_ring(shapely.get_parts(simple))
    step = int(shapely.get_num_coordinates(rings).sum()) // (2 * _MOST_VERTICES) + 1
    return [shapely.get_coordinates(ring) for ring in rings[::step]]
