"""Map layers. A table holds positions and tooltips that are written here, never a study's other columns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pydeck as pdk
import shapely

from aed_core.addresses.describe import own_words, site_words, zone_titles
from aed_core.kinds import NOT_KNOWN
from aed_core.outputs import colours
from aed_core.outputs.colours import Colour, faded
from aed_core.outputs.ground import lonlat, outlines
from aed_core.planning.candidates import candidates_for, todays_network
from aed_core.study import Study, xy
from aed_core.support.cache import cached
from aed_core.ui.map.packing import lines, pack, world

STREET_ZOOM = 14  # from here single buildings can be told apart
_CLASSES = 5
_MOSTLY_ZERO = 0.4  # if this share of the zones have nothing, nothing is a class of its own
_MANY_DOTS = 3_000  # from here they are drawn smaller
_MOST_DESCRIBED = 1_000  # sites in a layer; describing every nameless one would hold up the map


@dataclass(frozen=True)
class LegendEntry:
    """An entry of the legend. With a `group` it switches those layers, which start `on`, off, or on from a zoom."""

    label: str
    shape: str = ""  # dot, ring, square, glow, ramp or line
    colour: Colour = ""
    group: str = ""
    on: bool | float = True
    explain: str = ""


@dataclass(frozen=True)
class Drawing:
    layers: list[pdk.Layer] = field(default_factory=list)
    legend: list[LegendEntry] = field(default_factory=list)


@dataclass(frozen=True)
class Points:
    """Two packed tables: the positions, and the tooltips, which the browser fetches only when it needs one."""

    table: bytes
    tips: bytes | None
    count: int


def layer(kind: str, name: str, *tables: bytes, **style: Any) -> pdk.Layer:
    """A layer whose data are the columns of `tables` together. browser/paint.js draws it from this style:

    fill, line            a colour, or one for each theme
    metres                a dot's radius or a path's width, held within `min_pixels` and `max_pixels`
    crowd                 the number of AEDs from which `min_pixels` shrinks
    min_zoom, max_zoom    where it appears and where it disappears
    group                 the `LegendEntry` that switches it
    tips, pickable        a table of tooltips, and whether a click is told to the page
    shows                 the rows whose `step` the number of AEDs has "reached", "gained" or left "unreached"
    over_names            it is drawn over the names of places, which make way for it where they can
    roll_out              the `data` and `tips` that stand in while the slider moves
    """
    created = pdk.Layer(kind, list(tables), id=name)
    vars(created).update(style)  # as arguments, pydeck would turn strings into expressions
    return created


def points(study: Study, places: pd.DataFrame, tips: Iterable[str] | None = None, **columns: Any) -> Points:
    table = pack(**world(lonlat(study, xy(places))), **columns)
    return Points(table, None if tips is None else pack(tips), len(places))


def tip_words(study: Study, sites: pd.DataFrame, for_others: bool = False) -> list[str]:
    """The words of the list of sites for the first rows, and the label for the rest."""
    first, rest = sites.iloc[:_MOST_DESCRIBED], sites.iloc[_MOST_DESCRIBED:]
    return [*site_words(study, first, for_others), *rest["label"].tolist()]


def site_tips(titles: str | Iterable[str], sites: pd.DataFrame, words: list[str]) -> list[str]:
    """For each site a title, the words to find it by, and its kind."""
    titles = [titles] * len(sites) if isinstance(titles, str) else titles
    kinds = ("" if kind == NOT_KNOWN else kind.capitalize() for kind in sites["kind"].tolist())
    return ["\n".join(filter(None, row)) for row in zip(titles, words, kinds, strict=True)]


@cached
def todays_aeds(study: Study, without: tuple[int, ...]) -> Points:
    today = todays_network(study).drop(list(without))
    words = tip_words(study, today, for_others=True)  # the shared file has this layer too
    return points(study, today, site_tips("Today's AED", today, words), id=today.index.to_numpy(int))


@cached
def possible_sites(study: Study, with_corners: bool) -> Points:
    sites = candidates_for(study) if with_corners else study.candidates
    # A nameless one is described in the panel, once it is clicked.
    return points(study, sites, site_tips("Possible site", sites, own_words(sites).tolist()))


def dots(name: str, places: Points, label: str, colour: Colour, **style: Any) -> Drawing:
    """Dots with a rim of the ground's colour, and a switch in the legend that starts as `on` in the style says."""
    if not places.count:
        return Drawing()
    on = style.pop("on", True)
    usual = {"metres": 13, "min_pixels": 2.8 if places.count < _MANY_DOTS else 1.7, "max_pixels": 6}
    style = {"fill": colour, "line": colours.HALO, "tips": places.tips, "group": name, **usual, **style}
    key = LegendEntry(label, "dot" if style["fill"] else "ring", colour, name, on)
    return Drawing([layer("ScatterplotLayer", name, places.table, **style)], [key])


def paths(study: Study, shapes: Any) -> bytes:
    """Shapely lines in the study's metres."""
    columns = lines(lonlat(study, shapely.get_coordinates(shapes)), shapely.get_num_coordinates(shapes))
    return pack(as_differences=list(columns), **columns)


@cached
def zone_rings(study: Study) -> bytes:
    return _rings([(piece.zone, ring) for piece in outlines(study) for ring in piece.rings])


def zone_border(study: Study, zone_name: str) -> Drawing:
    assert study.zones is not None
    names = study.zones["name"].to_numpy()
    rings = [(0, ring) for piece in outlines(study) if names[piece.zone] == zone_name for ring in piece.rings]
    return Drawing([layer("PolygonLayer", "border", _rings(rings), line=colours.INK, line_width=1.5)])


def _rings(rings: list[tuple[int, Any]]) -> bytes:
    vertices = np.concatenate([np.zeros((0, 2)), *(ring for _, ring in rings)])
    return pack(
        **lines(vertices, [len(ring) for _, ring in rings]), id=np.array([zone for zone, _ in rings], int)
    )


def shaded_zones(
    study: Study,
    values: pd.Series,
    unit: str,
    format_value: Callable[[float], str],
    ramp: Sequence[str],
    missing: str = "Few or no residents",
    pickable: bool = False,
) -> Drawing:
    """Zones in up to five classes with about as many zones in each. `values` is indexed by zone number."""
    assert study.zones is not None
    values = values.reindex(study.zones.index)
    edges = _class_edges(values.dropna().to_numpy(float), format_value)
    shades = [colours.shade(ramp[round(step)]) for step in np.linspace(0, len(ramp) - 1, len(edges) - 1)]
    classes = np.where(
        values.isna(), len(shades), np.searchsorted(edges[1:-1], values.fillna(0), side="left")
    )
    legend = [LegendEntry(f"{unit}:")]
    for low, high, shade in zip(edges, edges[1:], shades, strict=False):
        label = format_value(low) if low == high else f"{format_value(low)} to {format_value(high)}"
        legend.append(LegendEntry(label, "square", shade))
    if values.isna().any():
        legend.append(LegendEntry(missing, "square", colours.NO_VALUE))
    tips = [
        f"{name}\n{missing if np.isnan(value) else f'{unit}: {format_value(value)}'}"
        for name, value in zip(study.zones["name"].map(zone_titles(study)), values, strict=True)
    ]
    style = {"shades": [*shades, colours.NO_VALUE], "line": faded(colours.QUIET_INK, 0.25), "line_width": 0.7}
    shading = zone_rings(study), pack(shade=classes.astype(np.uint8))
    return Drawing(
        [layer("PolygonLayer", "zones", *shading, tips=pack(tips), pickable=pickable, **style)], legend
    )


def _class_edges(values: np.ndarray, format_value: Callable[[float], str]) -> list[float]:
    """At least two. Edges that would read the same in the legend are merged."""
    if not len(values):
        return [0.0, 0.0]
    if values.min() == np.quantile(values, _MOSTLY_ZERO) == 0 < values.max():
        # The zeros would otherwise swallow the other classes.
        edges, cuts = [0.0, 0.0], np.quantile(values[values > 0], np.linspace(0, 1, _CLASSES)[1:])
    else:
        edges, cuts = [], np.quantile(values, np.linspace(0, 1, _CLASSES + 1))
    edges += {format_value(cut): cut for cut in cuts}.values()
    return edges if len(edges) > 1 else [edges[0], edges[0]]
