"""How complete the map's buildings are, and homes along the streets where they are missing.

Volunteers draw a town's streets long before its buildings. Without these homes, everybody would seem to live in the
few buildings that are mapped, and a handful of AEDs would cover the town.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from aed_core.errors import InputError
from aed_core.inputs.formats.table import MAX_ROWS
from aed_core.inputs.osm.buildings import is_unlived
from aed_core.inputs.osm.layers import Layers
from aed_core.inputs.osm.unpacking import CHOOSE_A_TOWN
from aed_core.kinds import NOT_KNOWN
from aed_core.studies.towns import metres_in_a_degree
from aed_core.support.runs import runs_of

_RESIDENTIAL = ["residential", "living_street"]
_STRETCH_M, _DWELLINGS_ON_A_STRETCH = 40, 2
_LONGEST_STREET_M = 100_000  # a longer one has a misplaced node, and nobody lives along it
_BUILT_UP_M = 60  # a stretch with a building this near has its buildings mapped
# An empty road across fields is no sign of missing buildings. An empty network of streets is.
_NETWORK_RADIUS_M, _NETWORK_M = 500, 1_500
_FEWEST_MISSING_KM, _LEAST_MISSING_SHARE = 2, 0.1
# Unless most streets are empty: then so are the villages that lie along one road.
_MOSTLY_EMPTY_KM, _MOSTLY_EMPTY_SHARE = 5, 2 / 3


@dataclass(frozen=True)
class Completeness:
    street_km: float  # of residential streets
    built_km: float  # of those, with a mapped building near
    homes: pd.DataFrame  # rows to add to the buildings

    @property
    def summary(self) -> str:
        return (
            f"Buildings are mapped along {self.built_km / self.street_km:.0%} of the {self.street_km:,.1f} km of "
            "residential streets."
        )

    @property
    def assumption(self) -> str:
        return (
            f"OpenStreetMap has no buildings along {1 - self.built_km / self.street_km:.0%} of the residential "
            f"streets, so {_DWELLINGS_ON_A_STRETCH} dwellings are assumed on every {_STRETCH_M} m of "
            f"{len(self.homes) * _STRETCH_M / 1000:,.1f} km. Import a list of buildings or addresses for true figures."
        )


def completeness(layers: Layers, footprints: np.ndarray, outline: BaseGeometry | None) -> Completeness | None:
    """None where there are no residential streets to judge by."""
    streets = layers.lines[layers.lines["highway"].isin(_RESIDENTIAL)]
    streets = streets[streets[["tunnel", "bridge"]].isin(["", "no"]).all(axis="columns")]
    if streets.empty:
        return None
    scale = metres_in_a_degree(float(np.median(shapely.bounds(streets["geometry"].to_numpy())[:, 1])))
    lines = shapely.transform(streets["geometry"].to_numpy(), lambda points: points * scale)
    middles, street = _stretches(lines)
    in_degrees = shapely.points((middles / scale).round(7))
    counts = ~is_unlived(in_degrees, layers)
    if outline is not None:
        counts &= shapely.intersects(outline, in_degrees)
    if not counts.any():
        return None
    buildings = shapely.STRtree(shapely.transform(footprints, lambda points: points * scale))
    built = buildings.query_nearest(shapely.points(middles), _BUILT_UP_M, all_matches=False)[0]
    empty = counts & ~np.isin(np.arange(len(middles)), built)
    missing = _are_missing(middles, empty, int(counts.sum()))
    names = streets["name"].to_numpy(object)[street[missing]]
    homes = pd.DataFrame(
        {
            "name": [f"{name or 'A street'} (no building mapped)" for name in names],
            "kind": NOT_KNOWN,
            "dwellings": _DWELLINGS_ON_A_STRETCH,
            "geometry": in_degrees[missing],
        }
    )
    return Completeness(_km(counts.sum()), _km(counts.sum() - empty.sum()), homes)


def _stretches(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each stretch, and the line that it is on."""
    metres = shapely.length(lines)
    pieces = np.rint(np.where(metres <= _LONGEST_STREET_M, metres, 0) / _STRETCH_M).astype(np.int64)
    if pieces.sum() > MAX_ROWS:
        raise InputError(f"It has more than {_km(MAX_ROWS):,.0f} km of residential streets. {CHOOSE_A_TOWN}")
    line, nth = runs_of(pieces)
    middles = shapely.line_interpolate_point(lines[line], (nth + 0.5) / pieces[line], normalized=True)
    return shapely.get_coordinates(middles), line


def _are_missing(middles: np.ndarray, empty: np.ndarray, stretches: int) -> np.ndarray:
    """Which of the empty stretches have homes that nobody has mapped."""
    if _km(empty.sum()) >= _MOSTLY_EMPTY_KM and empty.sum() >= _MOSTLY_EMPTY_SHARE * stretches:
        return empty
    missing = empty.copy()
    neighbours = KDTree(middles[empty]).query_ball_point(
        middles[empty], _NETWORK_RADIUS_M, return_length=True
    )
    missing[empty] = neighbours * _STRETCH_M >= _NETWORK_M
    is_much = _km(missing.sum()) >= _FEWEST_MISSING_KM and missing.sum() >= _LEAST_MISSING_SHARE * stretches
    return missing if is_much else np.zeros_like(missing)


def _km(stretches: int) -> float:
    return float(stretches * _STRETCH_M / 1000)
