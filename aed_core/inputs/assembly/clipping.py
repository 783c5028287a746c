"""Keeping an extract to a study's zones, and marking what it has from beyond the study's edge."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.assembly.workspace import Workspace
from aed_core.inputs.osm.extract import NOT_IN_THE_ZONES
from aed_core.inputs.osm.filling import lacking
from aed_core.inputs.parts.points import lonlat_of
from aed_core.inputs.parts.streets.cutting import mark_beyond
from aed_core.inputs.parts.zones import repaired
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.shapes import reprojected
from aed_core.inputs.values.crs import WGS84
from aed_core.study_parts import Part

_STRAIGHT_DEGREES = 0.002
_ROUNDING_M = 0.05  # so that a home on the boundary stays inside it


def outline_of(zones: gpd.GeoDataFrame) -> shapely.Geometry:
    """All the zones as one shape, in degrees."""
    return shapely.union_all(shapely.make_valid(zones.geometry.to_crs(WGS84).to_numpy(), method="structure"))


def clip_to_zones(work: Workspace) -> None:
    """Put what lies in and around the zones in place of the extract's whole tables."""
    if work.extract is None or not work.has_own_zones:
        return
    draft, work.extract = work.draft, work.extract.within(outline_of(work.zones))
    for part in list(draft.from_extract):
        if part in work.extract.tables:
            draft.checks[part] = Check(work.extract.tables[part])
        elif part == "buildings":
            draft.checks[part].problem = InputError(NOT_IN_THE_ZONES)
        else:
            drop_part(work, part)


def drop_part(work: Workspace, part: Part) -> None:
    """An extract may happen to have no streets or AEDs here. That is worth a note, and no more."""
    work.draft.warnings.append(lacking(part))
    work.draft.from_extract.remove(part)
    del work.draft.checks[part]


def with_aeds_beyond(work: Workspace, aeds: pd.DataFrame) -> pd.DataFrame:
    """An AED across the border covers people on this side, but is not this town's to move."""
    if work.extract is None or work.extract.outline is None or "existing" not in work.draft.from_extract:
        return aeds
    beyond = ~shapely.intersects_xy(work.extract.outline, *lonlat_of(aeds).T)
    if beyond.any():
        work.draft.checks["existing"].warnings.append(
            f"Just beyond the boundary: {beyond.sum():,} of the {len(aeds):,} AEDs. They count as cover, and are "
            "never moved."
        )
    return aeds.assign(beyond=beyond)


def with_streets_beyond(work: Workspace, streets: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One may walk through the next town, but not put an AED on its corners."""
    town = _town_in(work, streets.crs)
    return streets if town is None else mark_beyond(streets, town)


def squares_in_town(work: Workspace, squares: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The grid that stands in for zones ends at the town's boundary."""
    if (town := _town_in(work, work.crs)) is None or "buildings" not in work.draft.from_extract:
        return squares
    pieces = squares.intersection(town.buffer(_ROUNDING_M, quad_segs=1))
    return squares.set_geometry(repaired(pieces.to_numpy()), crs=work.crs)


def _town_in(work: Workspace, crs: str) -> shapely.Geometry | None:
    if work.extract is None or work.extract.town is None:
        return None
    # A long straight side in degrees is a curve in metres.
    outline = work.extract.town.outline.segmentize(_STRAIGHT_DEGREES)
    return shapely.make_valid(reprojected(np.array([outline]), WGS84, crs)[0], method="structure")
