"""The gaps on a map, and the sites that close them one after another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aed_core.analysis.gaps import NEVER, closing_steps, peopled_homes
from aed_core.analysis.rollout import roll_out
from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.privacy import home_areas, mask_sites, steps_by_area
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
    tip_words,
)
from aed_core.ui.map.packing import pack


@dataclass(frozen=True)
class Steps:
    """Sites in order, and for each home the number of them that closes its gap."""

    sites: Points
    gaps: bytes
    # Only where some sites are masked. Those are then left out of the two tables above.
    masked_sites: Points | None = None
    gaps_by_area: bytes | None = None


@cached
def ranked_steps(study: Study, scenario: Scenario) -> Steps:
    whole = roll_out(study, scenario)
    return steps_of(study, scenario, whole.kept, whole.sites)


@cached
def planned_steps(study: Study, plan: Plan) -> Steps:
    return steps_of(study, plan.scenario, plan.kept, plan.sites)


def steps_of(study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame) -> Steps:
    shown = _ranked(sites.assign(label=tip_words(study, sites)))
    return Steps(_in_order(study, shown), pack(step=_closing_steps(study, scenario, kept, sites)))


def masked_steps(study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame) -> Steps:
    """For a file that is meant for others. The homes that a masked site reaches would give its place away."""
    shown = _ranked(mask_sites(study, scenario, kept, sites))
    exact, masked = shown[~shown["masked"]], shown[shown["masked"]]
    steps = _closing_steps(study, scenario, kept, sites[~shown["masked"]])
    is_closed = (steps > 0) & (steps != NEVER)
    steps[is_closed] = exact["rank"].to_numpy()[steps[is_closed] - 1]
    if masked.empty:
        return Steps(_in_order(study, exact), pack(step=steps))
    by_area = steps_by_area(_closing_steps(study, scenario, kept, sites), home_areas(study, scenario, kept))
    return Steps(_in_order(study, exact), pack(step=steps), _in_order(study, masked), pack(step=by_area))


def _closing_steps(study: Study, scenario: Scenario, kept: pd.DataFrame, sites: pd.DataFrame) -> np.ndarray:
    reach, today = reach_for(study, scenario), todays_network(study, scenario)
    steps = closing_steps(study, kept, sites, reach)
    # A home that only swaps one AED for another had no gap.
    if scenario.keep_existing and len(kept) < len(today):
        reached_today = closing_steps(study, today, sites.iloc[:0], reach) == 0
        steps[reached_today & (steps != NEVER)] = 0
    return steps


def _ranked(sites: pd.DataFrame) -> pd.DataFrame:
    return sites.assign(rank=np.arange(1, len(sites) + 1))


def _in_order(study: Study, sites: pd.DataFrame) -> Points:
    ranks = sites["rank"].to_numpy()
    tips = site_tips((f"Rank {rank:,}" for rank in ranks.tolist()), sites, sites["label"].tolist())
    return points(study, sites, tips, step=ranks, id=sites["site"].to_numpy(int))


def gaps_drawing(study: Study, shown: Steps, moving: Steps) -> Drawing:
    """From afar a glow that is the stronger the more people it stands for; close up, each home."""
    homes = _homes(study)
    glow = {"unreached": faded(colours.GAP, 0.92), "gained": faded(colours.CLOSED, 0.8), "metres": 45}
    far = {
        "group": "gaps",
        "max_zoom": STREET_ZOOM,
        "roll_out": {"data": [homes, moving.gaps_by_area or moving.gaps]},
    }
    layers = [layer("HeatmapLayer", "gaps", homes, shown.gaps_by_area or shown.gaps, **glow, **far)]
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
