"""The towns in an extract, and which of them a name means."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity
from aed_core.inputs.osm.layers import MapFile
from aed_core.inputs.values.words import each_distinct, squash, word_file
from aed_core.studies.towns import Town, km2
from aed_core.support.wording import listed

_SETTLEMENTS = word_file("kinds")["homes"]["neighbourhoods"].split()
_LARGE_SETTLEMENTS = ["city", "town"]
# OpenStreetMap's admin_level for a municipality in most countries. Its districts have higher ones.
_TOWN_LEVEL = 8
_SMALLEST_KM2 = 0.01  # anything smaller is an islet, left over from a boundary that the extract cuts
_ROUGH_DEGREES = 0.002  # a boundary that only helps to name a town may be 200 m off
_MOST_CHOICES = 12


def list_towns(file: MapFile) -> tuple[Town, ...]:
    """Every boundary that the extract holds whole: municipalities and larger areas first, then districts."""
    boundaries = _tidied(file.boundaries(lambda rows: rows))
    towns = _towns(boundaries, boundaries)
    is_district = dict(zip(towns, boundaries["level"] > _TOWN_LEVEL, strict=True))
    return tuple(sorted(towns, key=lambda town: (is_district[town], town.label)))


def outermost(towns: tuple[Town, ...]) -> list[Town]:
    """Those that lie in no other."""
    return [town for town in towns if "," not in town.label]


def town_called(file: MapFile, text: str) -> Town:
    """`text` is a name, perhaps followed by a comma and what the town lies in, or a boundary's id."""
    name = text.partition(",")[0]

    def is_meant(rows: pd.DataFrame) -> pd.Series:
        by_name = _is_named(rows, name) | _is_named(rows, text)
        return by_name | (rows["osm_id"] == text.strip())

    def shrink(rows: pd.DataFrame) -> pd.DataFrame:
        shapes = rows["geometry"].to_numpy()
        return rows.assign(
            geometry=np.where(is_meant(rows), shapes, shapely.simplify(shapes, _ROUGH_DEGREES))
        )

    boundaries = _tidied(file.boundaries(shrink))
    found = _lying_in(boundaries[is_meant(boundaries)], text, boundaries)
    # A town whose own boundary is missing, or cut by the extract's edge, must not lose to a small namesake.
    places = file.named_places()
    places = places[
        places["place"].isin(_SETTLEMENTS if found.empty else _LARGE_SETTLEMENTS) & is_meant(places)
    ]
    found = pd.concat([found, _lying_in(places.assign(level=np.inf), text, boundaries)], ignore_index=True)
    if found.empty:
        names = boundaries.sort_values(["level", "name"])["name"].unique()
        has = f"It has {listed(names, _MOST_CHOICES)}." if len(names) else "It has no whole boundary."
        raise InputError(
            f"It has no town called '{text[:80]}'. {has} Check the spelling, or use an extract that holds all of "
            "the town."
        )
    found = _one_of_each_nest(found)
    towns = _towns(found, boundaries)
    if len(towns) == 1:
        return towns[0]
    labels = Counter(town.label for town in towns)
    choices = {}
    for town, osm_id in zip(towns, found["osm_id"], strict=True):
        label_is_enough = labels[town.label] == 1 and "," in town.label
        choices[town.label if label_is_enough else osm_id] = f"{town.label}: {town.summary}"
    raise Ambiguity(f"It has {len(towns)} places called '{name[:80]}'. Say which one.", "town", choices)


def _is_named(rows: pd.DataFrame, name: str) -> pd.Series:
    """A place with two languages may have both in its name, as "Bruxelles - Brussel" has."""

    def is_match(text: str) -> bool:
        spellings = [text, *text.replace(" - ", "/").split("/")]
        return bool(text) and squash(name) in map(squash, spellings)

    return each_distinct(rows["name"], is_match, bool) | each_distinct(rows["name:en"], is_match, bool)


def _tidied(boundaries: pd.DataFrame) -> pd.DataFrame:
    is_large = np.array([km2(shape) >= _SMALLEST_KM2 for shape in boundaries["geometry"]], bool)
    level = pd.to_numeric(boundaries["admin_level"], errors="coerce").fillna(_TOWN_LEVEL)
    return boundaries.assign(level=level)[is_large & (boundaries["name"] != "")].reset_index(drop=True)


def _around(place: pd.Series, boundaries: pd.DataFrame) -> pd.DataFrame:
    """The larger areas that a place lies in, the smallest first."""
    larger = boundaries[boundaries["level"] < place["level"]]
    holds = shapely.intersects(larger["geometry"].to_numpy(), place["geometry"].representative_point())
    return larger[holds].sort_values("level", ascending=False)


def _lying_in(places: pd.DataFrame, text: str, boundaries: pd.DataFrame) -> pd.DataFrame:
    regions = [name for name in text.split(",")[1:] if name.strip()]
    fits = [
        all(_is_named(_around(place, boundaries), name).any() for name in regions)
        or squash(place["name"]) == squash(text)  # the comma is part of its name
        for _, place in places.iterrows()
    ]
    return places[np.array(fits, bool)]


def _one_of_each_nest(places: pd.DataFrame) -> pd.DataFrame:
    """A county, its town and that town's centre often share a name. The one meant is the municipality."""
    level = places["level"]
    ranked = places.assign(is_district=level > _TOWN_LEVEL, off=(level - _TOWN_LEVEL).abs())
    ranked = ranked.sort_values(["is_district", "off"], kind="stable")
    shapes = ranked["geometry"].to_numpy()
    holds = shapely.intersects(shapes[:, None], shapely.point_on_surface(shapes))
    nests_with_better = np.tril(holds | holds.T, -1).any(axis=1)
    return ranked[~nests_with_better]


def _towns(places: pd.DataFrame, boundaries: pd.DataFrame) -> list[Town]:
    towns = []
    for _, place in places.iterrows():
        regions = _around(place, boundaries)["name"].head(2)
        label = ", ".join([place["name"], *regions])
        town = Town.at_point(label, place["geometry"].representative_point().coords[0], place["place"])
        if place["geometry"].area:
            kind = place["place"] or f"level {place['level']:g}"
            town = replace(town, boundary=place["geometry"], kind=kind, square_km=None)
        towns.append(town)
    return towns
