"""Working out the coordinate system, and the order of its axes, for a file that does not say."""

import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Proj
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.values.crs import (
    WGS84,
    Area,
    Points,
    are_degrees,
    chosen_crs,
    kilometres_from,
    transform,
)

_WEB_MERCATOR = "3857"
_MODERN_DATUM = re.compile(
    r"WGS 84|ETRS89|NAD83|SVY21|JGD2011|KGD2002|ETRF2000|SWEREF99|EUREF|NZGD2000|TWD97"
    r"|CH1903\+|OSGB36|Amersfoort|GDA|RGF93|SIRGAS"
)


def is_northing_first(crs: CRS) -> bool:
    """Whether a system's surveyors call the northing x, as in Japan, Korea, Poland and the Nordic countries."""
    return bool(crs.is_projected and [axis.direction for axis in crs.axis_info[:2]] == ["north", "east"])


def likely_orders(points: Points, crs: CRS, area: Area | None) -> list[bool]:
    """Of the columns as given (False) and exchanged (True), those that the evidence leaves open."""
    middle = np.nanmedian(points, axis=0)
    landed = transform(np.array([middle, middle[::-1]]), crs, WGS84)
    tests = []
    if area is not None:
        tests.append(area.holds(landed))
    if is_northing_first(crs):
        if area is not None:
            tests.append(area.is_on(landed))
        tests.append(_in_use_at(crs, landed))
    for fits in tests:
        if fits.sum() == 1:
            return [bool(fits[1])]
    return [True, False] if is_northing_first(crs) else [False]


def _in_use_at(crs: CRS, lonlat: Points) -> NDArray[np.bool_]:
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    margin = 0.5  # degrees; grids are used a little beyond their zones
    with np.errstate(invalid="ignore"):
        across = (lonlat[:, 0] - west + margin) % 360 <= ((east - west) % 360 or 360) + 2 * margin
    return np.asarray(across & (lonlat[:, 1] >= south - margin) & (lonlat[:, 1] <= north + margin))


def infer_crs(points: Points, area: Area, either_order: bool = False) -> list[CRS]:
    """The systems in use around `area` that put the points on it, or else the one that puts them nearest."""
    longitude, latitude = area.centre
    middle = np.nanmedian(points, axis=0)
    here = AreaOfInterest(longitude, latitude, longitude, latitude)
    fits = []
    for info in query_crs_info("EPSG", PJType.PROJECTED_CRS, here):
        with suppress(ProjError):
            system = Proj(f"EPSG:{info.code}")
            exchanged = either_order and is_northing_first(CRS.from_epsg(info.code))
            for x, y in [middle, middle[::-1]] if exchanged else [middle]:
                landed = np.array([system(x, y, inverse=True)])
                if area.holds(landed)[0]:
                    fits.append((landed, info))
    if not fits:
        return []
    # Today's files use a modern datum, and of the systems for the whole world only the web's.
    worldwide = {info.code for _, info in fits if (use := info.area_of_use) and use.east - use.west > 180}
    rare = {info.code for _, info in fits if not _MODERN_DATUM.match(info.name)} | worldwide - {_WEB_MERCATOR}
    fits.sort(key=lambda fit: (fit[1].code in rare, len(fit[1].name)))
    on_it = [fit for fit in fits if area.is_on(fit[0])[0]]
    if not on_it:
        away = [float(kilometres_from(area.centre, landed)[0]) for landed, _ in fits]
        on_it = [fit for fit, distance in zip(fits, away, strict=True) if distance < min(away) + 1][:1]
    distinct = on_it[:1]
    for landed, info in on_it:
        # One grid on several datums lands within a kilometre.
        apart = all(kilometres_from(tuple(other[0]), landed)[0] > 1 for other, _ in distinct)
        if apart and (info.code in rare) == (on_it[0][1].code in rare):
            distinct.append((landed, info))
    return [CRS.from_epsg(info.code) for _, info in distinct]


def resolve_crs(
    points: Points,
    declared: CRS | None,
    chosen: str,
    area: Area | None,
    warnings: list[str],
    either_order: bool = False,
) -> CRS:
    """The system of a file's coordinates: its own, else the user's, else one that fits the study."""
    degrees = are_degrees(points)
    for crs in (declared, chosen_crs(chosen) if chosen else None):
        if crs is not None and crs.is_geographic == degrees:
            return crs
    if degrees:
        return WGS84
    fitting = [] if area is None else infer_crs(points, area, either_order)
    if len(fitting) != 1:
        raise Ambiguity(
            "Its coordinates are not degrees, and it does not say which coordinate system they are in "
            "(a shapefile says so in its .prj file). Give the system's code, such as EPSG:3414.",
            "crs",
            {crs.to_string(): crs.name for crs in fitting[:5]},
        )
    inferred = fitting[0]
    warnings.append(
        f"The file names no coordinate system. {inferred.name} ({inferred.to_string()}) was used because it "
        "puts the file on the rest of the study. Check the map, and give the system if it is another."
    )
    return inferred
