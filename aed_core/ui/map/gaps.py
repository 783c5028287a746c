"""The gaps on a map, and the sites that close them one after another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aed_core.analysis.gaps import NEVER, closing_steps, peopled_homes
from aed_core.analysis.rollout import roll_out
from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.sentences import residents_word
from aed_core.planning.formulation import reach_for, todays_network
from aed_core.planning.plan import Plan
from aed_core.scenario import Scenario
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
from aed_core.ui.map.packing import pack


@dataclass(frozen=True)
class Steps:
    """Sites in order, and for each home the number of them that closes its gap."""

    sites: Points
    gaps: bytes


@cached
def ranked_steps(study: Study, scenario: Scenario) -> Steps:
    whole = roll_out(study, scenario)
    steps = closing_steps(study, whole.kept, whole.sites, reach_for(study, scenario))
    return Steps(_in_order(study, whole.sites), pack(step=steps))


@cached
def planned_steps(study: Study, plan: Plan) -> Steps:
    reach = reach_for(study, plan.scenario)
    steps = closing_steps(study, plan.kept, plan.sites, reach)
    if plan.moved:  # a home that only swaps one AED for another had no gap
        today = closing_steps(study, todays_network(study, plan.scenario), plan.sites.iloc[:0], reach)
        steps[(today == 0) & (steps != NEVER)] = 0
    return Steps(_in_order(study, plan.sites), pack(step=steps))


def _in_order(study: Study, sites: pd.DataFrame) -> Points:
    ranks = np.arange(1, len(sites) + 1)
    tips = site_tips((f"Rank {rank:,}" for rank in ranks.tolist()), sites)
    return points(study, sites, tips, step=ranks, id=sites["site"].to_numpy(int))


def gaps_drawing(study: Study, shown: Steps, moving: Steps) -> Drawing:
    """From afar a glow that is the stronger the more people it stands for; close up, each home."""
    homes = _homes(study)
    both = {"group": "gaps", "roll_out": {"data": [homes, moving.gaps]}}
    glow = {"unreached": faded(colours.GAP, 0.92), "gained": faded(colours.CLOSED, 0.8), "metres": 45}
    layers = [layer("HeatmapLayer", "gaps", homes, shown.gaps, max_zoom=STREET_ZOOM, **glow, **both)]
    for shows, fill in (("gained", colours.CLOSED), ("unreached", colours.GAP)):
        style = {"shows": shows, "fill": fill, "min_zoom": STREET_ZOOM, "min_pixels": 2}
        layers.append(layer("GridCellLayer", shows, homes, shown.gaps, **style, **both))
    who = residents_word(study) if "risk" in study.methods else "places"
    explain = f"The stronger the colour, the more {who}. It rests on where people live, not on arrests."
    legend = [
        LegendEntry(f"Gap: {who} out of reach", "glow", colours.GAP, "gaps", explain=explain),
        LegendEntry("Gap closed", "glow", colours.CLOSED),
    ]
    return Drawing(layers, legend)


@cached
def _homes(study: Study) -> bytes:
    homes = peopled_homes(study)
    known = study.buildings.sort_values("dwellings").drop_duplicates(["x", "y"], keep="last")
    sides = building_sides(homes[["x", "y"]].merge(known[["x", "y", "dwellings"]], how="left"))
    return points(study, homes, weight=homes["weight"].to_numpy(float), side=sides).table
