"""The part of the map to fetch for a study."""

import numpy as np
import shapely

from aed_core.inputs.values.crs import bounds_of
from aed_core.studies.towns import MARGIN_M
from aed_core.study import Study, xy


def bounds_to_fetch(study: Study) -> tuple[float, float, float, float]:
    """Around the buildings and sites, or the zones where those are only a list. Arrests play no part."""
    points = [xy(study.buildings), xy(study.sites)]
    if study.zones is not None and (study.buildings.empty or study.buildings_too_thin):
        peopled = study.zones[study.residents > 0] if study.residents.any() else study.zones
        points.append(shapely.get_coordinates(peopled.geometry.to_numpy()))
    every = np.concatenate(points)
    frame = shapely.box(*every.min(axis=0) - MARGIN_M, *every.max(axis=0) + MARGIN_M)
    west, south, east, north = bounds_of(study.lonlat(shapely.get_coordinates(frame)))
    return west, south, east, north
