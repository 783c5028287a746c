"""The ground that maps stand on when there are no tiles: zone outlines and a picture of streets and buildings."""

import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from PIL import Image

from aed_core.analysis.gaps import peopled_homes
from aed_core.study import Study, xy
from aed_core.support.cache import cached

Array = NDArray[np.float64]
Bounds = tuple[float, float, float, float]  # west, south, east, north
DEGREE_METRES = 111_320
_MAX_VERTICES = 20_000
# Shares of the people on each side: those beyond the core, and stragglers, who never stretch a frame.
_OUTSIDE_THE_CORE, _STRAGGLERS = 0.03, 0.002
# Shares of the frame, by which it may grow to take in the rest of the people, and then the coast.
_GROWTH_FOR_PEOPLE, _GROWTH_FOR_COAST = 0.25, 0.08
_MARGIN, _LEAST_MARGIN_DEGREES = 0.02, 0.002
_CLEAR_OF_THE_EDGE = 0.06  # of the frame
_MOST_STREET_DOTS = 3_000_000
_DOT_METRES = 14
_FINEST_METRES, _COARSEST_METRES = 4.0, 500  # by which a simplified outline may be off


@dataclass(frozen=True)
class Outline:
    zone: int
    rings: list[Array]  # longitude and latitude: the outside, then any holes


def unwrapped_near(degrees: Array, near: float) -> Array:
    """Longitudes within half a turn of `near`, so that a place that crosses 180 degrees stays in one piece."""
    turns = np.round((near - degrees[:, 0]) / 360)
    return degrees + np.outer(turns, (360, 0)) if turns.any() else degrees


def lonlat(study: Study, points: Array) -> Array:
    """Degrees for drawing. In a study that crosses 180 degrees, longitudes run on beyond."""
    return unwrapped_near(study.lonlat(points), study.lonlat(xy(study.candidates[:1]))[0, 0])


def mercator(lonlat: Array) -> Array:
    """Web Mercator, scaled so that the world is 360 wide."""
    return np.column_stack([lonlat[:, 0], np.degrees(np.arcsinh(np.tan(np.radians(lonlat[:, 1]))))])


def bounding_box(lonlat: Array) -> Bounds:
    (west, south), (east, north) = lonlat.min(axis=0), lonlat.max(axis=0)
    return float(west), float(south), float(east), float(north)


def lightened(shapes: NDArray[np.object_], vertices: int, unit_metres: float = 1) -> NDArray[np.object_]:
    """Simplified until they have no more than `vertices` in all, or a coarser outline would mislead."""
    metres = _FINEST_METRES
    while True:
        simple = shapely.simplify(shapes, metres / unit_metres)
        if shapely.get_num_coordinates(simple).sum() <= vertices or metres >= _COARSEST_METRES:
            return simple
        metres *= 1.5


@cached
def outlines(study: Study) -> list[Outline]:
    """Every piece of every zone, simplified until all of them are light enough to send."""
    if study.zones is None:
        return []
    simple = lightened(study.zones.geometry.to_numpy(), _MAX_VERTICES)
    near = lonlat(study, xy(study.candidates[:1]))[0, 0]

    def degrees(ring: shapely.LinearRing) -> Array:
        return unwrapped_near(study.lonlat(shapely.get_coordinates(ring)), near)

    return [
        Outline(int(zone), [degrees(ring) for ring in shapely.get_rings(piece)])
        for piece, zone in zip(*shapely.get_parts(simple, return_index=True), strict=True)
        if isinstance(piece, shapely.Polygon) and not piece.is_empty
    ]


@cached
def people_bounds(study: Study) -> Bounds:
    """A frame round the people, with the coast if it is near. A thinly peopled countryside may lie outside it."""
    core_low, core_high = _corners(study, _OUTSIDE_THE_CORE)
    slack = (core_high - core_low) * _GROWTH_FOR_PEOPLE
    return _with_coast(study, np.clip(_corners(study, _STRAGGLERS), core_low - slack, core_high + slack))


def plan_bounds(study: Study, sites: pd.DataFrame) -> Bounds:
    """The frame round the people, grown to hold every site clear of the map's edge and its controls."""
    frame = np.reshape(people_bounds(study), (2, 2))
    if sites.empty:
        return bounding_box(frame)
    degrees = lonlat(study, xy(sites))
    margin = np.ptp(np.vstack([frame, degrees]), axis=0) * _CLEAR_OF_THE_EDGE
    return bounding_box(np.vstack([frame, degrees.min(axis=0) - margin, degrees.max(axis=0) + margin]))


def _corners(study: Study, left_out: float) -> Array:
    """South-west and north-east of all the people but this share on each side."""
    people = peopled_homes(study)
    degrees, shares = lonlat(study, xy(people)), [left_out, 1 - left_out]
    return np.quantile(degrees, shares, axis=0, weights=people["weight"].to_numpy(), method="inverted_cdf")


def _with_coast(study: Study, frame: Array) -> Bounds:
    low, high = frame
    if pieces := outlines(study):
        corners, slack = (
            np.concatenate([piece.rings[0] for piece in pieces]),
            (high - low) * _GROWTH_FOR_COAST,
        )
        low = np.clip(corners.min(axis=0), low - slack, low)
        high = np.clip(corners.max(axis=0), high, high + slack)
    margin = np.maximum((high - low) * _MARGIN, _LEAST_MARGIN_DEGREES)
    return bounding_box(np.array([low - margin, high + margin]))


def ground_picture(study: Study, bounds: Bounds, width: int) -> bytes:
    """A transparent PNG of these bounds in Web Mercator, with the streets and buildings; far lighter than shapes."""
    low, high = mercator(np.reshape(bounds, (2, 2)))
    pixels_per_degree = width / (high - low)[0]
    height = max(round((high - low)[1] * pixels_per_degree), 1)
    pixel_metres = DEGREE_METRES * np.cos(np.radians(bounds[1])) / pixels_per_degree
    pixels = np.zeros((height, width), dtype=np.uint8)

    def stamp(points: Array, side: int) -> None:
        corners = np.round((mercator(lonlat(study, points)) - low) * pixels_per_degree - side / 2).astype(int)
        for offset in np.ndindex(side, side):
            columns, rows = (corners + offset).T
            inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
            pixels[height - 1 - rows[inside], columns[inside]] = 1

    if study.streets is not None:
        lines = study.streets.geometry.to_numpy()
        spacing = max(pixel_metres, shapely.length(lines).sum() / _MOST_STREET_DOTS)
        stamp(shapely.get_coordinates(shapely.segmentize(lines, spacing)), side=1)
    places = study.buildings if len(study.buildings) else study.candidates
    stamp(xy(places), side=int(np.clip(round(_DOT_METRES / pixel_metres), 2, 20)))
    image = Image.frombytes("P", (width, height), pixels.tobytes())
    image.putpalette([128, 136, 146] * 2)
    picture = io.BytesIO()
    image.save(picture, "PNG", transparency=0, bits=1)
    return picture.getvalue()
