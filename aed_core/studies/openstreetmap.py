"""Asking OpenStreetMap's services for a town's boundary (Nominatim) and for an area's map (Overpass)."""

import json
import math
import os
import re
import threading
import time
from functools import lru_cache, partial
from typing import Any
from xml.parsers import expat

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from aed_core.errors import InputError
from aed_core.studies import web
from aed_core.studies.osm_tags import WANTED_LINES, WANTED_OUTLINES, WANTED_POINTS
from aed_core.studies.towns import KM_IN_A_DEGREE, Bounds, Town, with_margin
from aed_core.study import OSM_CREDIT, OSM_LICENCE_URL
from aed_core.support.workers import Progress

CREDIT = f"{OSM_CREDIT} {OSM_LICENCE_URL}"
MAX_AREA_KM2 = 400
LARGEST_SQUARE_KM = 19  # which, with its margin, is within that area
MAX_AREA_BYTES = 200_000_000  # within the limit on a file to import
_NOMINATIM = "https://nominatim.openstreetmap.org/search"
_OVERPASS = "https://overpass-api.de/api/interpreter"
_LONGEST_NAME = 200
_MOST_SEARCH_BYTES = 20_000_000  # the answer holds each town's boundary
_QUERY_SECONDS = 180
_TOO_MANY_REQUESTS, _OVERLOADED = 429, 504  # Overpass answers 504 when it has no room for a query
_USE_AN_EXTRACT = "import an extract of the area (an .osm.pbf file) instead"
_SMALLER = "Choose a smaller area"


class _OneAtATime:
    """Lets one request at a time through to a service, however many people use this server."""

    def __init__(self, rest: float, rest_when_busy: float) -> None:
        self.rest, self.rest_when_busy = rest, rest_when_busy
        self._lock = threading.Lock()
        self._free_at = -math.inf

    def take(self, request: partial[bytes]) -> bytes:
        with self._lock:
            wait = self._free_at - time.monotonic()
            if wait > self.rest_when_busy:  # the service asked for a long pause
                raise web.Busy(_TOO_MANY_REQUESTS, "")
            time.sleep(max(wait, 0))
            rest = self.rest
            try:
                return request()
            except web.Busy as busy:
                rest = max(busy.wait, self.rest_when_busy)
                raise
            finally:
                self._free_at = time.monotonic() + rest


# Nominatim allows one request a second. Overpass asks for one at a time, and for 30 s of rest when it is busy.
_nominatim, _overpass = _OneAtATime(1, 30), _OneAtATime(0, 30)


def find_town(name: str) -> list[Town]:
    """The settlements of this name, the likeliest first. Call it on a button, never for each keystroke."""
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"Give the town's name, in at most {_LONGEST_NAME} characters.")
    try:
        towns = _search(os.environ.get("AED_NOMINATIM_URL") or _NOMINATIM, name)
    except web.Failure as failure:
        raise InputError(
            f"Could not look up '{name}': OpenStreetMap's search service {failure}. {failure.remedy}, or "
            f"{_USE_AN_EXTRACT}."
        ) from failure
    if not towns:
        raise InputError(
            f"OpenStreetMap knows no town called '{name}'. Check the spelling, or try its local name."
        )
    return list(towns)


def area_km2(bounds: Bounds) -> float:
    """A box whose west lies east of its east runs across 180 degrees."""
    west, south, east, north = bounds
    degrees_wide = east - west if west <= east else east - west + 360
    width = degrees_wide * math.cos(math.radians((south + north) / 2))
    return width * (north - south) * KM_IN_A_DEGREE**2


def bounds_around(town: Town) -> Bounds:
    """What to fetch for a town."""
    west, south, east, north = with_margin(town.outline).bounds
    return max(west, -180), south, min(east, 180), north


def must_be_cut(town: Town) -> bool:
    """Whether only a square of it can be fetched. A city's boundary may take in much sea, or a far island."""
    return town.boundary is None or area_km2(with_margin(town.boundary).bounds) > MAX_AREA_KM2


def fetch_area(bounds: Bounds, progress: Progress | None = None) -> bytes:
    """The area's buildings, streets, AEDs and named places as OSM XML: nodes, then ways, then relations."""
    report = progress or (lambda share, step: None)
    _check_area(bounds)
    request = partial(
        web.fetch,
        os.environ.get("AED_OVERPASS_URL") or _OVERPASS,
        form={"data": _query(bounds)},
        most_bytes=MAX_AREA_BYTES,
        silence=_QUERY_SECONDS + 30,
        busy=(_TOO_MANY_REQUESTS, _OVERLOADED),
        # The answer's size is not known beforehand, so the bar only nears its end.
        on_bytes=lambda size: report(0.1 + 0.8 * size / (size + 2e7), f"Received {size / 1e6:.0f} MB"),
    )
    try:
        report(0.0, "Asking OpenStreetMap, which can take a few minutes")
        try:
            content = _overpass.take(request)
        except web.Busy:
            report(0.0, "OpenStreetMap is busy. Waiting half a minute to ask once more")
            content = _overpass.take(request)
        _require_whole(content)
    except web.Failure as failure:
        remedy = _SMALLER if isinstance(failure, web.TooLarge) else failure.remedy
        raise InputError(
            f"Could not fetch the area: OpenStreetMap's Overpass service {failure}. Nothing was changed. "
            f"{remedy}, or {_USE_AN_EXTRACT}."
        ) from failure
    if b"<node" not in content:
        raise InputError("OpenStreetMap has no buildings, streets or AEDs in that area. Choose another.")
    report(1.0, "Fetched")
    return content


@lru_cache(maxsize=64)  # Nominatim's rules forbid asking the same thing again and again
def _search(url: str, name: str) -> tuple[Town, ...]:
    query = {"q": name, "format": "jsonv2", "featureType": "settlement", "limit": "8", "polygon_geojson": "1"}
    body = _nominatim.take(partial(web.fetch, url, query=query, most_bytes=_MOST_SEARCH_BYTES))
    try:
        places = json.loads(body)
        if not isinstance(places, list):
            raise TypeError("not a list of places")
        towns = [_town_of(place) for place in places]
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, ShapelyError) as error:
        raise web.Failure("gave an answer that could not be understood") from error
    return tuple(dict.fromkeys(towns))


def _town_of(place: dict[str, Any]) -> Town:
    label, kind = str(place["display_name"]), str(place.get("addresstype", "")).replace("_", " ")
    south, north, west, east = map(float, place["boundingbox"])
    drawn = shape(place["geojson"]) if "geojson" in place else shapely.box(west, south, east, north)
    centre = (float(place["lon"]), float(place["lat"])) if "lon" in place else drawn.centroid.coords[0]
    # The box that comes with a node is a fixed size, and says nothing about the town.
    if place.get("osm_type") == "node" or not drawn.area:
        return Town.at_point(label, centre, kind)
    boundary = shapely.make_valid(drawn, method="structure")
    if not shapely.intersects_xy(boundary, *centre):
        centre = boundary.representative_point().coords[0]
    return Town(label, centre, boundary, kind)


def _check_area(bounds: Bounds) -> None:
    west, south, east, north = bounds
    if not (-90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180 and west != east):
        raise InputError("That is not an area on the map. Give its west, south, east and north in degrees.")
    if (area := area_km2(bounds)) > MAX_AREA_KM2:
        raise InputError(
            f"That area is {math.ceil(area):,} km², and at most {MAX_AREA_KM2} km² is fetched from "
            f"OpenStreetMap's shared service. Choose a district of it, or {_USE_AN_EXTRACT}."
        )


def _query(bounds: Bounds) -> str:
    west, south, east, north = bounds
    selectors = [
        *(f"node{_selector(tag)}" for tag in WANTED_POINTS),
        *(f"way{_selector(tag)}" for tag in dict.fromkeys(WANTED_LINES + WANTED_OUTLINES)),
        *(f"relation{_selector(tag)}[type=multipolygon]" for tag in WANTED_OUTLINES),
    ]
    wanted = "".join(f"{selector}({south:.6f},{west:.6f},{north:.6f},{east:.6f});" for selector in selectors)
    # `>` adds the ways and nodes that these are made of. One `out` sorts them all by type and id, as GDAL needs.
    return f"[out:xml][timeout:{_QUERY_SECONDS}];({wanted});(._;>;);out body;"


def _selector(tag: str) -> str:
    key, equals, value = tag.partition("=")
    return f'["{key}"{equals}{value}]' if ":" in key else f"[{tag}]"


def _require_whole(content: bytes) -> None:
    """Overpass sends status 200 before it starts work, so it can only report a failure within its answer."""
    start = content.find(b"<osm", 0, 1000)
    if start < 0 or b"<!DOCTYPE" in content[:start]:
        raise web.Failure("gave an answer that is not a map")
    if remark := re.search(rb"<remark>([^<]*)", content):
        words = " ".join(remark[1].decode(errors="replace").split())[:120]
        failure = web.Failure(f"stopped before the end ({words})")
        failure.remedy = f"{_SMALLER} or try again later"
        raise failure
    try:
        expat.ParserCreate().Parse(content, True)
    except expat.ExpatError as error:
        raise web.Failure("was cut off part-way") from error
