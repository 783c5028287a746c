"""Coordinate systems: reading their names safely, converting between them, and choosing one for a study."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import ProjError

from aed_core.inputs.options import Ambiguity

Points = NDArray[np.float64]
WGS84 = CRS.from_epsg(4326)
_EARTH_RADIUS_KM = 6371.0
_MARGIN, _MARGIN_KM = 0.1, 1  # around a place, which still count as on it
_UTM_SOUTH, _UTM_NORTH = -80, 84
# PROJ would open the files that these name.
_NAMES_A_FILE = re.compile(r"grids|init\s*=|file|model\s*=|pipeline", re.IGNORECASE)
_OWN_CODE = re.compile(r'"EPSG",\s*(?:"code":)?\s*"?(\d+)"?\s*[\]}]\s*[\]}]\s*$')
# An Area's radius: from how far all of its points reach, or else from how far most of them do.
_REACH_OF_ALL, _BEYOND_KM = 1.5, 20
_MOST_POINTS, _REACH_OF_MOST, _SMALLEST_RADIUS_KM = 0.75, 8, 100.0


def declared_crs(text: str) -> CRS | None:
    """The system that `text` describes, or None. If it leans on another file, only its own code is trusted."""
    if _NAMES_A_FILE.search(text.replace("+nadgrids=@null", "")):
        code = _OWN_CODE.search(text)
        text = f"EPSG:{code[1]}" if code else ""
    with suppress(ProjError, ValueError):
        crs = CRS.from_user_input(text.strip())
        if crs.is_projected or crs.is_geographic:
            return crs
    return None


def chosen_crs(text: str) -> CRS:
    crs = declared_crs(text)
    if crs is None:
        raise Ambiguity(
            f"'{text[:60]}' is not a known coordinate system. Give a code such as EPSG:3414.", "crs"
        )
    return crs


def transform(points: Points, source: CRS | str, target: CRS | str) -> Points:
    """Points as x, y or as longitude, latitude, whatever axis order the systems declare."""
    try:
        transformer = Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise Ambiguity("Its coordinate system cannot be converted. Give its EPSG code.", "crs") from None
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))


def on_earth(lonlat: Points) -> np.ndarray:
    return np.asarray((np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90))


def are_degrees(points: Points) -> bool:
    """Whether most of the points, not counting 0,0, could be degrees."""
    sizes = np.sort(np.abs(points), axis=1)
    sizes = sizes[np.isfinite(sizes).all(axis=1) & (sizes[:, 1] > 0)]
    if not len(sizes):
        return True
    smaller, larger = np.median(sizes, axis=0)
    return bool(larger <= 180 or (larger <= 360 and smaller <= 90))  # Pacific files count on past 180


def unwrapped(lonlat: Points) -> Points:
    """Longitudes with no jump among them: a place that straddles the 180th meridian runs on past 180."""
    longitude = lonlat[:, 0]
    western = np.where(np.abs(longitude) > 180, (longitude + 180) % 360 - 180, longitude)
    eastern = np.where(western < 0, western + 360, western)
    straddles = len(lonlat) > 0 and np.ptp(western) > 180 > np.ptp(eastern)
    return np.column_stack([eastern if straddles else western, lonlat[:, 1]])


def bounds_of(lonlat: Points) -> list[float]:
    """West, south, east and north. Across the 180th meridian west is the greater, as in GeoJSON."""
    points = unwrapped(lonlat)
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return [round(float(value), 6) for value in (west, south, east - 360 if east > 180 else east, north)]


def centre_of(lonlat: Points) -> tuple[float, float]:
    """The median point, also of a place that straddles the 180th meridian."""
    anchor = np.quantile(lonlat[:, 0], 0.5, method="lower")
    longitude = anchor + np.median((lonlat[:, 0] - anchor + 180) % 360 - 180)
    return float((longitude + 180) % 360 - 180), float(np.median(lonlat[:, 1]))


def kilometres_from(centre: tuple[float, float], lonlat: Points) -> NDArray[np.float64]:
    (lon0, lat0), (lon, lat) = np.radians(centre), np.radians(lonlat).T
    with np.errstate(invalid="ignore"):
        half_chord = (
            np.sin((lat - lat0) / 2) ** 2 + np.cos(lat0) * np.cos(lat) * np.sin((lon - lon0) / 2) ** 2
        )
        distance = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(half_chord.clip(0, 1)))
    return np.where(np.abs(lonlat[:, 1]) <= 90, distance, np.inf)


@dataclass(frozen=True)
class Area:
    """A generous circle around a place. What lies outside it is a mistake, not a suburb."""

    centre: tuple[float, float]
    radius_km: float
    extent_km: float  # how far the place itself reaches

    @classmethod
    def around(cls, lonlat: Points) -> Area:
        """From points that are all trusted."""
        centre = centre_of(lonlat)
        extent = float(kilometres_from(centre, lonlat).max())
        return cls(centre, _REACH_OF_ALL * extent + _BEYOND_KM, extent)

    @classmethod
    def around_most(cls, lonlat: Points) -> Area:
        """From points of which up to a quarter may be wild."""
        centre = centre_of(lonlat)
        usual = np.quantile(kilometres_from(centre, lonlat), _MOST_POINTS, method="lower")
        return cls(centre, max(_SMALLEST_RADIUS_KM, _REACH_OF_MOST * float(usual)), 2 * float(usual))

    def holds(self, lonlat: Points) -> NDArray[np.bool_]:
        return kilometres_from(self.centre, lonlat) <= self.radius_km

    def is_on(self, lonlat: Points) -> NDArray[np.bool_]:
        """Whether points lie on the place itself, not merely near it."""
        return kilometres_from(self.centre, lonlat) <= self.extent_km * (1 + _MARGIN) + _MARGIN_KM


def metric_crs(lonlat: Points) -> str:
    """A system in metres for a place: its UTM zone, or a plane centred on it near the poles."""
    longitude, latitude = centre_of(lonlat)
    if not _UTM_SOUTH <= latitude <= _UTM_NORTH:
        return f"+proj=aeqd +lat_0={latitude:.2f} +lon_0={longitude:.2f} +datum=WGS84 +units=m"
    utm_zone = int((longitude + 180) // 6) % 60 + 1
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + utm_zone}"


def scale_error(crs: str, lonlat: Points) -> float:
    """The largest relative error of a distance measured in `crs` near the outermost points."""
    lonlat = unwrapped(lonlat)
    edge = lonlat[np.concatenate([lonlat.argmin(axis=0), lonlat.argmax(axis=0)])]
    factors = Proj(crs).get_factors(edge[:, 0], edge[:, 1])
    return float(np.abs(np.array([factors.meridional_scale, factors.parallel_scale]) - 1).max())
