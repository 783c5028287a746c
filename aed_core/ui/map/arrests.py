"""Arrests on a map. A real one is somebody's home, so a map is sent no more than a count for a square."""

import os

import numpy as np
import shapely

from aed_core.demand.arrests import held_out_arrests
from aed_core.demand.periods import held_out_period
from aed_core.outputs import colours
from aed_core.outputs.colours import faded
from aed_core.outputs.ground import Array, lonlat
from aed_core.outputs.privacy import SMALLEST_GROUP
from aed_core.outputs.words import arrests_word
from aed_core.scenario import Scenario
from aed_core.study import Study, xy
from aed_core.support.paths import read_only
from aed_core.ui.map.layers import Drawing, LegendEntry, dots, layer, points
from aed_core.ui.map.packing import lines, pack

FEWEST_IN_A_CELL = SMALLEST_GROUP
_CELL_METRES = (500, 1_000, 2_000, 4_000)  # each grid is part of the one before, so two never cut a sliver
_SHARE_TO_SHOW = 2 / 3  # of the arrests; squares grow until this many are in one that may be drawn
_OPACITIES = (0.16, 0.32, 0.5)


def must_blur(study: Study) -> bool:
    """Whether the study has arrests whose places this server's maps must not show."""
    for_analysts = os.environ.get("AED_EXACT_ARRESTS") == "1" and not read_only()
    return study.has_real_arrests and not for_analysts


def cells(places: Array) -> tuple[Array, np.ndarray, int]:
    """The south-west corners, counts and side of the smallest squares in which most arrests have company."""
    for side in _CELL_METRES:
        corners, counts = np.unique(places // side * side, axis=0, return_counts=True)
        full = counts >= FEWEST_IN_A_CELL
        if counts[full].sum() >= _SHARE_TO_SHOW * len(places):
            break
    return corners[full], counts[full], side


def arrests_drawing(study: Study, scenario: Scenario) -> Drawing:
    """Those of the held-out year, on request. They are the same for every plan, so two plans give none away."""
    arrests, period = held_out_arrests(study, scenario.tested), held_out_period(study, scenario)
    label = f"Held-out {arrests_word(study)}"
    if not must_blur(study):
        return dots(
            "arrests", points(study, arrests), label, colours.ARREST, on=False, metres=9, max_pixels=4
        )
    corners, counts, side = cells(xy(arrests))
    if not len(counts):
        return Drawing()
    squares = shapely.get_coordinates(shapely.box(*corners.T, *(corners + side).T))
    shade = np.searchsorted([2 * FEWEST_IN_A_CELL, 4 * FEWEST_IN_A_CELL], counts, side="right").astype(
        np.uint8
    )
    table = pack(**lines(lonlat(study, squares), [5] * len(counts)), id=np.arange(len(counts)), shade=shade)
    style = {
        "shades": [faded(colours.ARREST, opacity) for opacity in _OPACITIES],
        "line": faded(colours.ARREST, 0.6),
        "tips": pack(f"{count:,} arrests in {period}" for count in counts),
    }
    explain = (
        f"Those of {period}, in squares of {side:,} m that hold at least {FEWEST_IN_A_CELL}, darker for more. "
        f"The other {len(arrests) - counts.sum():,} of {len(arrests):,} are not drawn."
    )
    key = LegendEntry(label, "square", colours.ARREST, "arrests", False, explain)
    return Drawing([layer("PolygonLayer", "arrests", table, group="arrests", **style)], [key])
