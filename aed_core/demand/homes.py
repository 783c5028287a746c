"""Where within a zone its residents are taken to live."""

from typing import Literal

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from aed_core.demand.dwellings import dwellings_of
from aed_core.demand.people import Array
from aed_core.study import NO_ZONE, Study, zone_of
from aed_core.support.cache import cached
from aed_core.support.runs import runs_of

Basis = Literal["buildings", "streets", "area"]

_COLUMNS = ["x", "y", "zone", "dwellings", "floors"]
_SPACING = 30.0  # metres between points, where the limit on their number allows
_MOST_POINTS = 200_000
_FEWEST_IN_A_ZONE, _MOST_TRIED_IN_A_ZONE = 25, 2_000_000


def homes_basis(study: Study) -> Basis:
    if "risk" not in study.methods or (len(study.buildings) and not study.buildings_too_thin):
        return "buildings"
    return "area" if study.streets is None else "streets"


def blank_dwellings(study: Study) -> int:
    """How many buildings lack a count of dwellings, where others have one."""
    counts = study.buildings["dwellings"]
    return int(counts.isna().sum()) if counts.any() else 0


@cached
def homes(study: Study) -> pd.DataFrame:
    """Points with `zone`, `floors` and `dwellings`. Off buildings, the last is only a relative size."""
    basis = homes_basis(study)
    if basis == "buildings":
        places = study.buildings if len(study.buildings) else study.candidates
        found = places.reindex(columns=_COLUMNS)
        if blank_dwellings(study):
            found["dwellings"] = dwellings_of(places)
        if study.sites is None:
            return found
    else:
        found = _along_streets(study) if basis == "streets" else study.buildings[_COLUMNS].iloc[:0]
    without_homes = np.setdiff1d(np.flatnonzero(study.residents), found["zone"])
    return pd.concat([found, *(_over_area(study, zone) for zone in without_homes)], ignore_index=True)


def spread_over_homes(study: Study, by_zone: Array, spread: str) -> pd.DataFrame:
    """Share each zone's amount among its homes; evenly where none has dwellings.

    A zone with no home keeps its amount at its middle, so that it still counts as left out.
    """
    assert study.zones is not None
    places = homes(study)[homes(study)["zone"] != NO_ZONE]
    zone = places["zone"].to_numpy()
    by_size = spread == "dwellings" or homes_basis(study) != "buildings"
    size = places["dwellings"].fillna(0).to_numpy() if by_size else np.ones(len(zone))
    size = np.where(np.bincount(zone, size, len(by_zone))[zone] > 0, size, 1.0)
    zone_size = np.bincount(zone, size, len(by_zone))
    points = places[["x", "y", "zone"]].assign(
        floors=places["floors"].fillna(1), weight=by_zone[zone] * size / zone_size[zone]
    )
    without_homes = np.flatnonzero((zone_size == 0) & (by_zone > 0) & ~study.zones.is_empty.to_numpy())
    middles = study.zones.geometry.iloc[without_homes].representative_point()
    unbuilt = pd.DataFrame(
        {
            "x": middles.x,
            "y": middles.y,
            "zone": without_homes,
            "floors": 1.0,
            "weight": by_zone[without_homes],
        }
    )
    points = pd.concat([points, unbuilt])
    return points[points["weight"] > 0].reset_index(drop=True)


def _along_streets(study: Study) -> pd.DataFrame:
    assert study.streets is not None
    # A road with two names is often drawn twice, and must not house twice the people.
    lines = study.streets.geometry.normalize().drop_duplicates().to_numpy()
    lengths = shapely.length(lines)
    pieces = np.ceil(lengths / max(_SPACING, lengths.sum() / _MOST_POINTS)).astype(np.int64)
    line, nth = runs_of(pieces)
    size = lengths[line] / pieces[line]
    points = shapely.get_coordinates(shapely.line_interpolate_point(lines[line], (nth + 0.5) * size))
    table = _table(points, zone_of(points, study.zones), size)
    return table[table["zone"] != NO_ZONE]


def _over_area(study: Study, zone: int) -> pd.DataFrame:
    """A square grid, the finer the more people it stands for."""
    assert study.zones is not None
    shape = study.zones.geometry.iloc[zone]
    if shape.is_empty:
        return _table(np.zeros((0, 2)), zone, 1.0)
    most = max(_MOST_POINTS * study.residents[zone] / study.residents.sum(), _FEWEST_IN_A_ZONE)
    spacing = max(_SPACING, np.sqrt(shape.area / most), np.sqrt(shape.envelope.area / _MOST_TRIED_IN_A_ZONE))
    west, south, east, north = shape.bounds
    across, up = (np.arange(low + spacing / 2, high, spacing) for low, high in ((west, east), (south, north)))
    grid = np.column_stack([np.repeat(across, len(up)), np.tile(up, len(across))])
    inside = grid[shapely.contains_xy(shape, grid)]
    return _table(inside if len(inside) else shapely.get_coordinates(shape.representative_point()), zone, 1.0)


def _table(points: Array, zone: NDArray[np.int64] | int, size: Array | float) -> pd.DataFrame:
    return pd.DataFrame(
        {"x": points[:, 0], "y": points[:, 1], "zone": zone, "dwellings": size, "floors": np.nan}
    )
