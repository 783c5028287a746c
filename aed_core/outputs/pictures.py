"""The briefing's map and curve, as coordinates for its SVG."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from aed_core.addresses.place_names import towns
from aed_core.outputs.disclosed import Disclosed
from aed_core.outputs.ground import (
    DEGREE_METRES,
    Array,
    Bounds,
    bounding_box,
    ground_picture,
    lonlat,
    mercator,
    outlines,
    plan_bounds,
)
from aed_core.planning.candidates import todays_network
from aed_core.scenario import MAX_AEDS
from aed_core.study import NEAR, Study, xy

# A map's width and greatest height. A tall place stands beside the text, where it has less empty land at its sides.
_WIDE_MAP, _TALL_MAP = (1_000, 720), (520, 1_000)
_TALL_FROM = 1.15  # height over width
_PIXELS_PER_UNIT = 2
_BLEED = 300  # drawn above and below it, since in print it may be given more room
_LONGEST_SCALE_BAR = 150
_LETTER_WIDTH, _LABEL_HEIGHT, _LABEL_GAP = 8.5, 18, 22
_MOST_LABELS, _LONGEST_LABEL = 18, 28
_DOT_SIZES = {200: 8, 2_500: 4.5, np.inf: 2.6}  # up to this many sites
_PLOT_LEFT, _PLOT_RIGHT, _PLOT_TOP, _PLOT_BOTTOM = 55, 965, 15, 265


@dataclass(frozen=True)
class Tick:
    at: float
    label: str


class _Sheet:
    """The map's coordinates, in which `bounds` fill the width or the height."""

    def __init__(self, study: Study, bounds: Bounds) -> None:
        west, south, east, north = bounds
        low, high = mercator(np.array([[west, south], [east, north]]))
        across, up = high - low
        self.is_tall = bool(up > _TALL_FROM * across)
        self.width, most_height = _TALL_MAP if self.is_tall else _WIDE_MAP
        self.scale = min(self.width / across, most_height / up)
        self.height = round(up * self.scale)
        self.units_per_km = self.scale * 1_000 / (DEGREE_METRES * np.cos(np.radians((south + north) / 2)))
        self._study = study
        self._origin = np.array([(low + high)[0] / 2 - self.width / 2 / self.scale, high[1]])

    def from_degrees(self, degrees: Array) -> Array:
        return (mercator(degrees) - self._origin) * (self.scale, -self.scale)

    def to_degrees(self, points: Array) -> Array:
        longitude, north = (points / (self.scale, -self.scale) + self._origin).T
        return np.column_stack([longitude, np.degrees(np.arctan(np.sinh(np.radians(north))))])

    def from_metres(self, points: Array) -> Array:
        return self.from_degrees(lonlat(self._study, points))


def map_picture(plan: Disclosed, worst_zones: list[int]) -> dict[str, Any]:
    study, sites, areas, changes = plan.study, plan.placement.sites, plan.placement.areas, plan.changes
    marks = pd.concat([sites[["x", "y"]], areas[["x", "y"]]])
    sheet, today = _Sheet(study, plan_bounds(study, plan.placement.extent)), todays_network(study)
    kept = today.drop([*changes.out_of_service, *changes.moved]) if changes.keeps_today else today[:0]

    def dots(points: Array) -> str:
        # A round cap makes each stub of a path a dot, at a third the size of a circle element.
        return "".join(f"M{x:.1f} {y:.1f}h0" for x, y in sheet.from_metres(points))

    zones, numbers = [], {}
    for piece in sorted(outlines(study), key=lambda piece: len(piece.rings[0])):
        rings = [sheet.from_degrees(ring) for ring in piece.rings]
        zones.append(("".join(f"M{_joined(ring)}Z" for ring in rings), piece.zone in worst_zones))
        if piece.zone in worst_zones:
            numbers[worst_zones.index(piece.zone) + 1] = (
                rings[0].min(axis=0) + rings[0].max(axis=0)
            ).round() / 2
    top, bottom = -_BLEED, sheet.height + _BLEED
    drawn = bounding_box(sheet.to_degrees(np.array([[0, top], [sheet.width, bottom]])))
    lengths = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)
    bar_km = max((km for km in lengths if km * sheet.units_per_km <= _LONGEST_SCALE_BAR), default=0.05)
    return {
        "width": sheet.width,
        "height": sheet.height,
        "is_tall": sheet.is_tall,
        "zones": zones,
        "numbers": numbers,
        "names": _labels(sheet, _landmarks(study), list(numbers.values()), sheet.from_metres(xy(marks))),
        "ground": base64.b64encode(ground_picture(study, drawn, _PIXELS_PER_UNIT * sheet.width)).decode(),
        "ground_box": [0, top, sheet.width, bottom - top],
        "kept": dots(xy(kept)),
        "vacated": dots(xy(today.loc[list(changes.moved)])),
        "sites": dots(xy(sites)),
        "areas": sheet.from_metres(xy(areas)).round(1).tolist(),
        "outlines": "".join(
            f"M{_joined(sheet.from_metres(shapely.get_coordinates(shape)))}Z" for shape in areas["outline"]
        ),
        "dot": next(size for most, size in _DOT_SIZES.items() if len(marks) <= most),
        "scale_bar": Tick(round(bar_km * sheet.units_per_km), f"{bar_km:g} km"),
    }


def _landmarks(study: Study) -> pd.DataFrame:
    """`name`, `x` and `y` of what a reader may know, the largest first: towns, or else the zones."""
    if len(towns(study)) or study.zones is None:
        return towns(study)
    zones = study.zones.assign(people=study.residents)[~study.zones.is_empty]
    zones = zones.sort_values("people", ascending=False, kind="stable")
    if "zones" in study.sources and study.sources["zones"].estimated:
        # A grid's squares are named after what lies near, and a reader knows only that place.
        zones = zones.assign(name=zones["name"].str.partition(NEAR)[2]).drop_duplicates("name")
    x, y = shapely.get_coordinates(zones.representative_point().to_numpy()).T
    return pd.DataFrame(
        {"name": [name.title() if name.isupper() else name for name in zones["name"]], "x": x, "y": y}
    )


def _labels(
    sheet: _Sheet, landmarks: pd.DataFrame, numbers: list[Array], sites: Array
) -> list[tuple[str, int, int]]:
    """The first landmarks that fit, clear of each other and of the zones' numbers, and over as few sites as can be."""
    labels: list[tuple[str, int, int]] = []
    taken = [shapely.Point(at).buffer(_LABEL_HEIGHT / 2) for at in numbers]
    inside = shapely.box(0, 0, sheet.width, sheet.height)
    for name, (x, y) in zip(landmarks["name"], sheet.from_metres(xy(landmarks)), strict=True):
        name = name[:_LONGEST_LABEL]
        half_width, half_height = len(name) * _LETTER_WIDTH / 2, _LABEL_HEIGHT / 2
        free = []
        for across, down in ((0, -1), (0, 1), (1, 0), (-1, 0)):
            at_x, at_y = x + across * (half_width + _LABEL_HEIGHT), y + down * _LABEL_HEIGHT
            box = shapely.box(at_x - half_width, at_y - half_height, at_x + half_width, at_y + half_height)
            if name and inside.contains(box) and not shapely.intersects(box, taken).any():
                free.append(box)
        if free:
            box = min(free, key=lambda box: shapely.contains_xy(box, *sites.T).sum())
            labels.append((name, round(box.centroid.x), round(box.centroid.y)))
            taken.append(box.buffer(_LABEL_GAP))
        if len(labels) == _MOST_LABELS:
            break
    return labels


def curve_picture(plan: Disclosed) -> dict[str, Any] | None:
    """Quick plans of other sizes, with this plan marked. None if there are too few of them to draw a line."""
    if plan.figures is None or plan.quick is None or len(plan.quick.figures) < 2:
        return None
    sizes, plan_share = [figures.bought for figures in plan.quick.figures], plan.figures.planned
    steps = [min(size * 10**power, MAX_AEDS // 5) for power in range(4) for size in (1, 2, 5)]
    step = next(
        (step for step in steps if 5 * step >= max(2 * (plan.bought + plan.moved), sizes[1])), steps[-1]
    )
    most = 5 * step
    budgets = [aeds for aeds in sizes if aeds <= most]
    shares = [figures.planned for figures in plan.quick.figures[: len(budgets)]]

    def across(aeds: Any) -> Any:
        return np.interp(aeds, [0, most], [_PLOT_LEFT, _PLOT_RIGHT]).round(1)

    levels = _round_levels(min(*shares, plan_share), max(*shares, plan_share))

    def up(share: Any) -> Any:
        return np.interp(share, levels[[0, -1]], [_PLOT_BOTTOM, _PLOT_TOP]).round(1)

    return {
        "line": _joined(np.column_stack([across(budgets), up(shares)])),
        "plan": (across(plan.bought), up(plan_share)),
        "x_ticks": [Tick(across(aeds), f"{aeds:,}") for aeds in range(0, most + 1, step)],
        "y_ticks": [Tick(up(share), f"{share:.0%}") for share in levels],
        "is_cut": levels[0] > 0,
        "edges": (_PLOT_LEFT, _PLOT_RIGHT, _PLOT_BOTTOM),
    }


def _round_levels(low: float, high: float) -> Array:
    """A few whole percentages, evenly spaced, that span the shares."""
    step = next(step for step in (1, 2, 5, 10, 20) if 5 * step >= (high - low) * 100)
    first = min(int(low * 100 // step) * step, 100 - step)
    return np.arange(first, min(max(high * 100, first + step), 100) + step - 1e-6, step) / 100


def _joined(points: Array) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
