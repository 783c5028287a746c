"""The part of the map that a study needs: what to fetch, and what to keep of an extract."""

import geopandas as gpd
import numpy as np
import shapely

from aed_core.errors import InputError
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.crs import WGS84, bounds_of, metric_crs
from aed_core.study import Study, xy
from aed_core.study_parts import Part

STREET_MARGIN_M = 300  # a walk between two places inside may lead outside


def bounds_to_fetch(study: Study) -> tuple[float, float, float, float]:
    """Around the buildings and sites, or the zones where those are only a list. Arrests play no part."""
    points = [xy(study.buildings), xy(study.sites)]
    if study.zones is not None and (study.buildings.empty or study.buildings_too_thin):
        peopled = study.zones[study.residents > 0] if study.residents.any() else study.zones
        points.append(shapely.get_coordinates(peopled.geometry.to_numpy()))
    every = np.concatenate(points)
    frame = shapely.box(*every.min(axis=0) - STREET_MARGIN_M, *every.max(axis=0) + STREET_MARGIN_M)
    west, south, east, north = bounds_of(study.lonlat(shapely.get_coordinates(frame)))
    return west, south, east, north


def skip_outside(check: Check, zones: gpd.GeoDataFrame, part: Part) -> None:
    assert check.table.shapes is not None
    outlines = zones.geometry.to_crs(WGS84)
    if part == "streets":
        metres = outlines.to_crs(metric_crs(shapely.get_coordinates(outlines.to_numpy())))
        outlines = metres.simplify(STREET_MARGIN_M / 10).buffer(STREET_MARGIN_M, 2).to_crs(WGS84)
    inside = shapely.STRtree(check.table.shapes.to_numpy()).query(outlines.to_numpy(), "intersects")[1]
    check.skip(~np.isin(np.arange(len(check.kept)), inside), "a location outside the zones")
    if not check.rows:
        raise InputError("Nothing in it lies within the zones. Use an extract of the same place.")
