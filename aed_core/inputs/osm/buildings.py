"""OpenStreetMap's buildings, with their kind, floors and estimated dwellings."""

import numpy as np
import pandas as pd
import shapely

from aed_core.inputs.osm.layers import Layers
from aed_core.inputs.values.levels import MOST_FLOORS
from aed_core.inputs.values.numbers import parse_numbers
from aed_core.inputs.values.site_kinds import kinds_of_tags
from aed_core.inputs.values.words import word_file
from aed_core.kinds import FLATS, HOUSE, NOT_KNOWN

_HOMES = {name: values.split() for name, values in word_file("kinds")["homes"].items()}
_DEGREE_M = 111_195
_FLOOR_HEIGHT_M = 3
_DWELLING_M2, _SMALLEST_HOME_M2 = 110, 30
_USUAL_FLOORS, _USUAL_FLOORS_OF_FLATS = 2, 4
ASSUMPTIONS = (
    f"Dwellings are estimated where OpenStreetMap gives none: one for a house, otherwise one for each "
    f"{_DWELLING_M2} m² of floor, with {_USUAL_FLOORS} floors ({_USUAL_FLOORS_OF_FLATS} for flats) where none are "
    f"mapped. Buildings under {_SMALLEST_HOME_M2} m², and those with another use or on land with one, have none."
)


def list_buildings(layers: Layers) -> pd.DataFrame:
    """A shop or station inside a building of no known kind lends it its kind, name and hours."""
    tags = layers.outlines[~layers.outlines["building"].isin(["", *_HOMES["not_buildings"]])]
    tags = tags.reset_index(drop=True)
    footprints = shapely.make_valid(tags["geometry"].to_numpy(), method="structure")
    inside = shapely.point_on_surface(footprints)
    kinds, floors = kinds_of_tags(tags, tags.index), _floors(tags)
    buildings = pd.DataFrame(
        {
            "osm_id": tags["osm_id"] + tags["osm_way_id"],
            "name": tags["name"],
            "postcode": tags["addr:postcode"],
            "opening_hours": tags["opening_hours"],
            "kind": kinds,
            "floors": floors,
            "dwellings": _dwellings(
                tags, kinds, floors, _square_metres(footprints), _is_unlived(inside, layers)
            ),
            "geometry": inside,
        }
    )
    tenants = _tenants(footprints, layers.points).loc[
        lambda found: (kinds[found.index] == NOT_KNOWN).to_numpy()
    ]
    buildings.loc[tenants.index, "kind"] = tenants["kind"]
    for column in ("name", "opening_hours"):
        own = buildings[column]
        buildings[column] = own.where(own != "", tenants[column].reindex(own.index, fill_value=""))
    return buildings.assign(name=buildings["name"].where(buildings["name"] != "", address(tags)))


def address(tags: pd.DataFrame) -> pd.Series:
    return (
        (tags["addr:housenumber"] + " " + tags["addr:street"])
        .str.strip()
        .where(tags["addr:street"] != "", "")
    )


def _floors(tags: pd.DataFrame) -> pd.Series:
    height = parse_numbers(tags["height"].str.replace(r" ?m$", "", regex=True), "point")
    floors = parse_numbers(tags["building:levels"], "point").fillna(height / _FLOOR_HEIGHT_M).round()
    return floors.where(floors.between(1, MOST_FLOORS))


def _square_metres(footprints: np.ndarray) -> np.ndarray:
    latitude = np.radians(shapely.bounds(footprints)[:, 1])
    return np.asarray(shapely.area(footprints) * _DEGREE_M**2 * np.cos(latitude))


def _is_unlived(points: np.ndarray, layers: Layers) -> np.ndarray:
    uses = layers.outlines[["landuse", "amenity"]].isin(_HOMES["unlived_land"]).any(axis="columns")
    land = shapely.make_valid(layers.outlines["geometry"][uses].to_numpy(), method="structure")
    return np.isin(np.arange(len(points)), shapely.STRtree(points).query(land, "intersects")[1])


def _dwellings(
    tags: pd.DataFrame, kinds: pd.Series, floors: pd.Series, area: np.ndarray, unlived: np.ndarray
) -> pd.Series:
    storeys = floors.fillna((kinds == FLATS).map({True: _USUAL_FLOORS_OF_FLATS, False: _USUAL_FLOORS}))
    by_area = (area * storeys // _DWELLING_M2).clip(lower=1)
    untold = (
        tags["building"].isin(_HOMES["untold"]) & (kinds == NOT_KNOWN) & (tags["amenity"] == "") & ~unlived
    )
    lived_in = (tags["building"].isin(_HOMES["several"]) | untold) & (area >= _SMALLEST_HOME_M2)
    estimate = by_area.where(lived_in, 0).mask(tags["building"].isin(_HOMES["one"]), 1)
    return parse_numbers(tags["building:flats"], "point").where(lambda flats: flats >= 0).fillna(estimate)


def _tenants(footprints: np.ndarray, points: pd.DataFrame) -> pd.DataFrame:
    """The first point of a known kind in each building that holds one, indexed by building."""
    points = points.assign(kind=kinds_of_tags(points, points.index))
    points = points[~points["kind"].isin([NOT_KNOWN, HOUSE, FLATS])]
    building, point = shapely.STRtree(points["geometry"].to_numpy()).query(footprints, "intersects")
    order = np.lexsort((point, building))
    found = points.iloc[point[order]].set_axis(building[order])
    return found[~found.index.duplicated()]
