"""Residents for a place with no census: its dwellings, times a household's size or scaled to a total."""

from string import ascii_uppercase

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.demand.dwellings import dwellings_of
from aed_core.errors import InputError
from aed_core.inputs.parts.population.residents import Residents
from aed_core.inputs.reading.shapes import reprojected
from aed_core.inputs.values.crs import WGS84
from aed_core.study import NEAR, NO_ZONE, Source, xy, zone_of

PEOPLE_PER_DWELLING = 2.3
MAX_RESIDENTS = 100_000_000
_SMALLEST_SQUARE_M = 500
_NAME_REACH_M = 1_500


def estimate_residents(
    buildings: pd.DataFrame, zones: gpd.GeoDataFrame, total: int | None, credit: str
) -> tuple[Residents, Source]:
    """`zones` are in the buildings' metres."""
    if total is not None and not 0 < total <= MAX_RESIDENTS:
        raise InputError(f"Give a number of residents from 1 to {MAX_RESIDENTS:,}.")
    zone = zone_of(xy(buildings), zones)
    dwellings = dwellings_of(buildings).to_numpy()
    inside = zone != NO_ZONE
    homes = pd.Series(np.bincount(zone[inside], dwellings[inside], len(zones)), zones.index)
    if not homes.sum():
        raise InputError("No building seems to be a home, so residents cannot be estimated. Add a census.")
    how = (
        f"the given total of {total:,} is shared equally among them"
        if total
        else f"each is assumed to house {PEOPLE_PER_DWELLING} people"
    )
    note = f"Residents are estimated, not counted: the buildings hold about {homes.sum():,.0f} dwellings, and {how}."
    residents = Residents(homes * (total / homes.sum() if total else PEOPLE_PER_DWELLING))
    return residents, Source("Worked out from the dwellings", credit=credit, note=note, estimated=True)


def grid_zones(
    buildings: pd.DataFrame, crs: str, neighbourhoods: pd.DataFrame | None
) -> tuple[gpd.GeoDataFrame, int]:
    """The squares that hold a building, lettered as on a town plan, and the length of their side."""
    points = xy(buildings)
    side = _SMALLEST_SQUARE_M
    while np.ptp(points, axis=0).max() + 1 >= side * len(ascii_uppercase):
        side *= 2
    west, north = points[:, 0].min() - 1, points[:, 1].max() + 1
    column, row = np.unique(np.abs(points - [west, north]) // side, axis=0).astype(int).T
    left, top = west + column * side, north - row * side
    squares = shapely.box(left, top - side, left + side, top)
    codes = [f"{ascii_uppercase[across]}{down + 1}" for across, down in zip(column, row, strict=True)]
    names = [f"Square {code}" for code in codes]
    if neighbourhoods is not None and len(neighbourhoods):
        places = shapely.STRtree(reprojected(neighbourhoods["geometry"].to_numpy(), WGS84, crs))
        nearest = places.query_nearest(shapely.centroid(squares), _NAME_REACH_M, all_matches=False)
        for square, place in nearest.T:
            names[square] += NEAR + neighbourhoods["name"].iloc[place][:80]
    return gpd.GeoDataFrame({"name": names, "code": codes}, geometry=squares, crs=crs), side
