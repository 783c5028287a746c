"""The ground that maps stand on when there are no tiles: zone outlines and a picture of the buildings."""

import io
from dataclasses import dataclass

import numpy as np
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
_TOWER_DWELLINGS = 20
_DOT_METRES = 14


@dataclass(frozen=True)
class Outline:
    zone: int
    rings: list[Array]  # longitude and latitude: the outside, then any holes


def unwrapped(degrees: Array, near: float) -> Array:
    """Longitudes within half a turn of `near`, so that a place that crosses 180 degrees stays in one piece."""
    return degrees + np.outer(np.round((near - degrees[:, 0]) / 360), (360, 0))


def lonlat(study: Study, points: Array) -> Array:
    """Degrees for drawing. In a study that crosses 180 degrees, longitudes run on beyond."""
    return unwrapped(study.lonlat(points), study.lonlat(xy(study.candidates[:1]))[0, 0])


def mercator(lonlat: Array) -> Array:
    """Web Mercator, scaled so that the world is 360 wide."""
    return np.column_stack([lonlat[:, 0], np.degrees(np.arcsinh(np.tan(np.radians(lonlat[:, 1]))))])


def bounding_box(lonlat: Array) -> Bounds:
    (west, south), (east, north) = lonlat.min(axis=0), lonlat.max(axis=0)
    return float(west), float(south), float(east), float(north)


def lightened(shapes: NDArray[np.object_], vertices: int, unit_metres: float = 1) -> NDArray[np.object_]:
    """Simplified until they have no more than `vertices` in all, or a coarser outline would mislead."""
    metres = 4.0
    while True:
        simple = shapely.simplify(shapes, metres / unit_metres)
        if shapely.get_num_coordinates(simple).sum() <= vertices or metres >= 500:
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
        return unwrapped(study.lonlat(shapely.get_coordinates(ring)), near)

    return [
        Outline(int(zone), [degrees(ring) for ring in shapely.get_rings(piece)])
        for piece, zone in zip(*shapely.get_parts(simple, return_index=True), strict=True)
        if isinstance(piece, shapely.Polygon) and not piece.is_empty
    ]


@cached
def study_bounds(study: Study) -> Bounds:
    """A frame round the people, which a few far-off ones do not stretch, and the zones near them."""
    return _with_coast(study, _corners(study, 0.0005), 0.25)


@cached
def people_bounds(study: Study) -> Bounds:
    """A closer frame, for a map that can be moved: a thinly peopled countryside may lie outside it."""
    core_low, core_high = _corners(study, 0.03)
    slack = (core_high - core_low) * 0.25
    return _with_coast(study, np.clip(_corners(study, 0.002), core_low - slack, core_high + slack), 0.08)


def _corners(study: Study, left_out: float) -> Array:
    """South-west and north-east of all the people but this share on each side."""
    people = peopled_homes(study)
    degrees, shares = lonlat(study, xy(people)), [left_out, 1 - left_out]
    return np.quantile(degrees, shares, axis=0, weights=people["weight"].to_numpy(), method="inverted_cdf")


def _with_coast(study: Study, frame: Array, most_growth: float) -> Bounds:
    low, high = frame
    if pieces := outlines(study):
        corners, slack = np.concatenate([piece.rings[0] for piece in pieces]), (high - low) * most_growth
        low = np.clip(corners.min(axis=0), low - slack, low)
        high = np.clip(corners.max(axis=0), high, high + slack)
    margin = np.maximum((high - low) * 0.02, 0.002)
    return bounding_box(np.array([low - margin, high + margin]))


@cached
def buildings_picture(study: Study, longest_side: int) -> tuple[bytes, Bounds]:
    """A transparent PNG in Web Mercator with a grey square for each building; far lighter than the points."""
    places = study.buildings if len(study.buildings) else study.candidates
    degrees = lonlat(study, xy(places))
    west, south, east, north = study_bounds(study)
    extra = 0.15 * max(east - west, north - south)
    low = np.maximum(degrees.min(axis=0) - 0.001, (west - extra, south - extra))
    high = np.minimum(degrees.max(axis=0) + 0.001, (east + extra, north + extra))
    corners = mercator(np.array([low, high]))
    span = corners[1] - corners[0]
    width, height = np.maximum(span / span.max() * longest_side, 1).astype(int)
    column, row = ((mercator(degrees) - corners[0]) / span * (width, height)).T
    pixel_metres = span.max() * DEGREE_METRES * np.cos(np.radians(south)) / longest_side
    side = max(round(_DOT_METRES / pixel_metres), 1)
    # Towers, and all sites of a sparse list, are drawn larger so that they still show from afar.
    is_large = (places.reindex(columns=["dwellings"])["dwellings"].to_numpy() >= _TOWER_DWELLINGS) | (
        len(degrees) < 30_000
    )
    pixels = np.zeros((height, width), dtype=np.uint8)
    for chosen, size in ((~is_large, side), (is_large, 2 * side + (longest_side > 2_000))):
        for across, up in np.ndindex(size, size):
            columns = np.round(column[chosen] - size / 2).astype(int) + across
            rows = np.round(row[chosen] - size / 2).astype(int) + up
            inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
            pixels[height - 1 - rows[inside], columns[inside]] = 1
    image = Image.frombytes("P", (int(width), int(height)), pixels.tobytes())
    image.putpalette([128, 136, 146] * 2)
    picture = io.BytesIO()
    image.save(picture, "PNG", transparency=0, bits=1)
    return picture.getvalue(), bounding_box(np.array([low, high]))
