"""Which of OpenStreetMap's buildings belong to a hospital, a nursing home or a clinic."""

import numpy as np
import pandas as pd
import shapely

from aed_core.inputs.osm.layers import Layers
from aed_core.inputs.values.words import word_file
from aed_core.studies.osm_tags import FACILITY_KEYS
from aed_core.study import FACILITIES

_VALUES = {facility: word_file("kinds")["facilities"][facility].split() for facility in FACILITIES}


def facilities_of(buildings: pd.DataFrame, layers: Layers, is_home: pd.Series) -> pd.Series:
    """One of FACILITIES or "" for each building: by its own tags, its grounds, or a point inside it.

    A point does not count in a house or a block of flats, since a doctor downstairs does not care for the block.
    """
    footprints = buildings["geometry"].to_numpy()
    outlines, middles = shapely.STRtree(footprints), shapely.STRtree(shapely.point_on_surface(footprints))
    rows = np.arange(len(buildings))
    found = pd.Series("", buildings.index, dtype="str")
    for facility in reversed(FACILITIES):  # so that a hospital wins over its clinics
        grounds, points = (some[_is_tagged(some, facility)] for some in (layers.outlines, layers.points))
        in_grounds = np.isin(rows, middles.query(grounds["geometry"].to_numpy(), "intersects")[1])
        has_point = np.isin(rows, outlines.query(points["geometry"].to_numpy(), "intersects")[1])
        found[_is_tagged(buildings, facility) | in_grounds | (has_point & ~is_home)] = facility
    return found


def _is_tagged(tags: pd.DataFrame, facility: str) -> pd.Series:
    return tags[FACILITY_KEYS].isin(_VALUES[facility]).any(axis="columns")
