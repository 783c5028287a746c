"""The gaps on a map, and the sites that close them one after another."""

from dataclasses import dataclass

import numpy as np
import shapely

from aed_core.analysis.gaps import peopled_homes
from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.ground import lonlat
from aed_core.outputs.map_content import Placement
from aed_core.outputs.words import residents_word
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.ui.map.basemap import building_sides
from aed_core.ui.map.layers import (
    STREET_ZOOM,
    Drawing,
    LegendEntry,
    Points,
    layer,
    points,
    site_tips,
)
from aed_core.ui.map.packing import lines, pack


@dataclass(frozen=True)
class Steps:
    """A `Placement`, packed for the browser."""

    sites: Points
    gaps: bytes
    areas: Points
    outlines: bytes


def packed(study: Study, placement: Placement) -> Steps:
    sites, areas = placement.sites, placement.areas
    tips = site_tips(sites["title"].tolist(), sites, sites["label"].tolist())
    rings = [shapely.get_coordinates(outline) for outline in areas["outline"]]
    outlines = lines(lonlat(study, np.concatenate([np.zeros((0, 2)), *rings])), [len(ring) for ring in rings])
    step = areas["step"].to_numpy(int)
    return Steps(
        sites=points(study, sites, tips, step=sites["step"].to_numpy(int), id=sites["site"].to_numpy(int)),
        gaps=pack(step=placement.gaps),
        areas=points(study, areas, areas["label"].tolist(), step=step),
        outlines=pack(**outlines, id=np.arange(len(areas)), step=step),
    )


def gaps_drawing(study: Study, shown: Steps, moving: Steps) -> Drawing:
    """From afar a glow that is the stronger the more people it stands for; close up, each home."""
    homes = _homes(study)
    glow = {"unreached": faded(colours.GAP, 0.92), "gained": faded(colours.CLOSED, 0.8), "metres": 45}
    far = {
        "group": "gaps",
        "max_zoom": STREET_ZOOM,
        "roll_out": {"data": [homes, moving.gaps]},
    }
    layers = [layer("HeatmapLayer", "gaps", homes, shown.gaps, **glow, **far)]
    near = {
        "group": "gaps",
        "min_zoom": STREET_ZOOM,
        "min_pixels": 2,
        "roll_out": {"data": [homes, moving.gaps]},
    }
    for shows, fill in (("gained", colours.CLOSED), ("unreached", colours.GAP)):
        layers.append(layer("GridCellLayer", shows, homes, shown.gaps, shows=shows, fill=fill, **near))
    who = residents_word(study) if "risk" in study.methods else "places"
    explain = (
        f"The stronger the colour, the more {who} have no AED in reach. It rests on homes, not on arrests."
    )
    label = f"No AED in reach ({who})" if study.residents_estimated else "No AED in reach"
    legend = [
        LegendEntry(label, "glow", colours.GAP, "gaps", explain=explain),
        LegendEntry("Gap closed", "glow", colours.CLOSED),
    ]
    return Drawing(layers, legend)


@cached
def _homes(study: Study) -> bytes:
    homes = peopled_homes(study)
    known = study.buildings.sort_values("dwellings").drop_duplicates(["x", "y"], keep="last")
    sides = building_sides(homes[["x", "y"]].merge(known[["x", "y", "dwellings"]], how="left"))
    return points(study, homes, weight=homes["weight"].to_numpy(float), side=sides).table
