"""OpenStreetMap's buildings, with their kind, floors and estimated dwellings."""

import numpy as np
import pandas as pd
import shapely

from aed_core.inputs.formats.layers import POINT
from aed_core.inputs.osm.facilities import facilities_of
from aed_core.inputs.osm.layers import Layers
from aed_core.inputs.values.levels import MOST_FLOORS
from aed_core.inputs.values.numbers import parse_numbers
from aed_core.inputs.values.site_kinds import kinds_of_tags
from aed_core.inputs.values.words import word_file
from aed_core.kinds import FLATS, HOUSE, NOT_KNOWN
from aed_core.studies.towns import KM_IN_A_DEGREE

_HOMES = {name: values.split() for name, values in word_file("kinds")["homes"].items()}
_NO_BUILDING = ["", "no", "entrance"]
_FLOOR_HEIGHT_M = 3
_DWELLING_M2, _SMALLEST_HOME_M2 = 110, 30
_POINT_M2 = 55  # the footprint of a building that is mapped as a point: one dwelling, on the usual two floors
_USUAL_FLOORS, _USUAL_FLOORS_OF_FLATS = 2, 4
ASSUMPTIONS = (
    f"Dwellings are estimated where OpenStreetMap gives none: one for a house, otherwise one for each "
    f"{_DWELLING_M2} m² of floor, with {_USUAL_FLOORS} floors ({_USUAL_FLOORS_OF_FLATS} for flats) where none are "
    f"mapped. Buildings under {_SMALLEST_HOME_M2} m², and those with another use or on land with one, have none."
)


def mapped_buildings(layers: Layers) -> pd.DataFrame:
    """The tags of all that stands: outlines, and those parts and points that no outline holds."""
    found = layers.outlines[~layers.outlines["building"].isin(_NO_BUILDING)]
    parts = _parts(layers)
    points = layers.points[~layers.points["building"].isin(_NO_BUILDING)]
    for more in (parts.assign(building=parts["building:part"]), points):
        alone = ~lie_in(shapely.point_on_surface(more["geometry"].to_numpy()), found["geometry"].to_numpy())
        found = pd.concat([found, more[alone]])
    return found.reset_index(drop=True)


def list_buildings(mapped: pd.DataFrame, layers: Layers) -> pd.DataFrame:
    """A point in each building that can house people or hold an AED."""
    tags = mapped[~_is_empty_structure(mapped)].reset_index(drop=True)
    footprints = tags["geometry"].to_numpy()
    inside = shapely.point_on_surface(footprints)
    kinds = kinds_of_tags(tags, tags.index)
    floors, floor_area = _floors_and_area(tags, kinds, _parts(layers))
    buildings = pd.DataFrame(
        {
            "osm_id": tags["osm_id"],
            "name": tags["name"],
            **address_columns(tags),
            "opening_hours": tags["opening_hours"],
            "kind": kinds,
            "floors": floors,
            "dwellings": _dwellings(tags, kinds, floor_area, is_unlived(inside, layers)),
            "facility": facilities_of(tags, layers, tags["building"].isin(_HOMES["one"] + _HOMES["several"])),
            "geometry": inside,
        }
    )
    # A shop or station inside a building of no known kind lends it its kind, name and hours.
    tenants = _tenants(footprints, layers.points)
    tenants = tenants[(kinds[tenants.index] == NOT_KNOWN).to_numpy()]
    buildings.loc[tenants.index, "kind"] = tenants["kind"]
    for column in ("name", "opening_hours"):
        own = buildings[column]
        buildings[column] = own.where(own != "", tenants[column].reindex(own.index, fill_value=""))
    return buildings.assign(name=buildings["name"].where(buildings["name"] != "", street_address(tags)))


def address_columns(tags: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "housenumber": tags["addr:housenumber"],
        "street": tags["addr:street"].where(tags["addr:street"] != "", tags["addr:place"]),
        "postcode": tags["addr:postcode"],
        "city": tags["addr:city"],
    }


def street_address(tags: pd.DataFrame) -> pd.Series:
    parts = address_columns(tags)
    return (parts["housenumber"] + " " + parts["street"]).str.strip().where(parts["street"] != "", "")


def lie_in(points: np.ndarray, outlines: np.ndarray) -> np.ndarray:
    return np.isin(np.arange(len(points)), shapely.STRtree(points).query(outlines, "intersects")[1])


def is_unlived(points: np.ndarray, layers: Layers) -> np.ndarray:
    """Whether each point is on land where nobody is taken to live."""
    uses = layers.outlines[["landuse", "amenity", "power"]].isin(_HOMES["unlived_land"]).any(axis="columns")
    return lie_in(points, layers.outlines["geometry"][uses].to_numpy())


def _parts(layers: Layers) -> pd.DataFrame:
    outlines = layers.outlines
    return outlines[~outlines["building:part"].isin(_NO_BUILDING) & outlines["building"].isin(_NO_BUILDING)]


def _is_empty_structure(tags: pd.DataFrame) -> pd.Series:
    """Ruins, tanks, substations and the like, unless a tag gives them a use, such as a café in a water tower."""
    is_one = tags[["building", "man_made", "power", "historic"]].isin(_HOMES["empty_structures"])
    is_derelict = tags[["ruins", "abandoned"]] == "yes"
    has_use = kinds_of_tags(tags.drop(columns="building"), tags.index) != NOT_KNOWN
    return (is_one.any(axis="columns") & ~has_use) | is_derelict.any(axis="columns")


def _floors_and_area(
    tags: pd.DataFrame, kinds: pd.Series, parts: pd.DataFrame
) -> tuple[pd.Series, pd.Series]:
    """A building is as tall as its tallest part, but a tower on a podium has the floor area of neither alone."""
    footprints, shapes = tags["geometry"].to_numpy(), parts["geometry"].to_numpy()
    building, part = shapely.STRtree(shapely.point_on_surface(shapes)).query(footprints, "intersects")
    part_floors = pd.Series(_mapped_floors(parts).to_numpy()[part])
    tallest = part_floors.groupby(building).max().reindex(tags.index)
    in_parts = (part_floors * _square_metres(shapes)[part]).groupby(building).sum().reindex(tags.index)

    own = _mapped_floors(tags)
    floors = np.fmax(own, tallest)
    floors = floors.mask(floors.isna() & (kinds == FLATS), _USUAL_FLOORS_OF_FLATS)
    ground = _square_metres(footprints)
    most = ground * floors.fillna(_USUAL_FLOORS)
    least = ground * own.fillna(_USUAL_FLOORS)
    return floors, np.fmin(most, np.maximum(least, in_parts.where(tallest.notna())))


def _mapped_floors(tags: pd.DataFrame) -> pd.Series:
    height = parse_numbers(tags["height"].str.replace(r" ?m$", "", regex=True), "point")
    floors = parse_numbers(tags["building:levels"], "point").fillna(height / _FLOOR_HEIGHT_M).round()
    return floors.where(floors.between(1, MOST_FLOORS))


def _square_metres(footprints: np.ndarray) -> np.ndarray:
    latitude = np.radians(shapely.bounds(footprints)[:, 1])
    area = shapely.area(footprints) * (1000 * KM_IN_A_DEGREE) ** 2 * np.cos(latitude)
    return np.where(shapely.get_dimensions(footprints) == POINT, _POINT_M2, area)


def _dwellings(tags: pd.DataFrame, kinds: pd.Series, floor_area: pd.Series, unlived: np.ndarray) -> pd.Series:
    by_area = (floor_area // _DWELLING_M2).clip(lower=1)
    has_no_use = (kinds == NOT_KNOWN) & (tags["amenity"] == "") & (tags["man_made"] == "")
    untold = tags["building"].isin(_HOMES["untold"]) & has_no_use & ~unlived
    is_large = _square_metres(tags["geometry"].to_numpy()) >= _SMALLEST_HOME_M2
    lived_in = (tags["building"].isin(_HOMES["several"]) | untold) & is_large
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
