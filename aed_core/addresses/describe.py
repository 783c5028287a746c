"""Words that a person can find a site, an AED or a zone by."""

from __future__ import annotations

import re
from dataclasses import dataclass
from math import atan2, degrees, hypot

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from aed_core.addresses.book import street_as_written
from aed_core.addresses.languages import ZONE_WORDS
from aed_core.addresses.place_names import nearest_towns, towns
from aed_core.addresses.reading import read_address
from aed_core.addresses.text import fold
from aed_core.kinds import CORNER
from aed_core.private_homes import may_be_homes
from aed_core.study import NO_ZONE, Study, xy, zone_of
from aed_core.support.cache import cached

APPROXIMATE = " (approximate)"
_AT_METRES, _ON_STREET_METRES, _NEAR_METRES, _FARTHEST_METRES = 20, 50, 100, 1000
_FARTHEST_TOWN_METRES = 20_000
_NEIGHBOURS_TRIED = 8
_STREETS_APART = 1e7  # as a third coordinate, it keeps a search among the crossings of one street
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_HAS_LETTER = r"[^\d\s.,:;#/_()-]"
_WORD = re.compile(r"\w+")


def own_words(places: pd.DataFrame) -> pd.Series:
    """The name and the address of each row of a study's table, without saying anything twice."""
    words = places["label"].copy()
    if "address" in places and (has_address := (places["address"].fillna("") != "").to_numpy()).any():
        words[has_address] = list(map(_name_and_address, words[has_address], places["address"][has_address]))
    return words


def site_words(study: Study, sites: pd.DataFrame, for_others: bool = False) -> pd.Series:
    """For rows with `x`, `y` and `label`: the name and address, or else a description marked as approximate.

    `for_others` names no neighbour that may be a home, since a site is often chosen for a patient next door.
    """
    labels = sites["label"].fillna("")
    if for_others and "kind" in sites:
        # A corner without two street names is called after the nearest address, so it is described anew.
        labels = labels.mask((sites["kind"] == CORNER) & labels.str.contains(" near "), "Corner")
    words = own_words(pd.DataFrame({"label": labels, "address": _addresses(study, sites)}))
    unnamed = (~words.str.contains(_HAS_LETTER) | (words == "Corner")).to_numpy() & sites[
        "x"
    ].notna().to_numpy()
    if unnamed.any():
        described = _describe(study, xy(sites[unnamed]), for_others)
        words[unnamed] = [
            f"{own}: {text}" if own not in ("", "Corner") else text
            for own, text in zip(words[unnamed], described, strict=True)
        ]
    return words


def zone_titles(study: Study) -> dict[str, str]:
    """Each zone's name as people should read it: "06041101100 (Novato Blvd)" for one that is only a code."""
    places = zone_places(study)
    names = [] if study.zones is None else study.zones["name"].tolist()
    return {name: f"{name} ({places[name]})" if name in places else name for name in names}


@cached
def zone_places(study: Study) -> dict[str, str]:
    """For the zones whose name is only a code, a street or else a place in them, and the nearest town."""
    if study.zones is None or not (
        coded := [zone for zone, name in enumerate(study.zones["name"]) if _is_code(name)]
    ):
        return {}
    found = _longest_streets(study)
    if any(zone not in found for zone in coded):
        found = _central_places(study) | found
    middles = study.zones.geometry.iloc[coded].representative_point().get_coordinates()
    places = {
        study.zones["name"].iat[zone]: ", ".join(filter(None, [found.get(zone), town and f"near {town}"]))
        for zone, town in zip(coded, nearest_towns(study, middles), strict=True)
    }
    return {name: place for name, place in places.items() if place}


def _name_and_address(name: str, address: str) -> str:
    in_name, in_address = set(_WORD.findall(name.casefold())), set(_WORD.findall(address.casefold()))
    if in_name <= in_address:
        return address
    return name if in_address <= in_name else f"{name}, {address}"


def _addresses(study: Study, sites: pd.DataFrame) -> pd.Series:
    """A plan's sites carry only their labels, so their addresses are found by place and label."""
    known = _with_addresses(study)
    if "address" in sites or known.empty:
        return sites.get("address", pd.Series("", sites.index, dtype="str"))
    keys = pd.MultiIndex.from_arrays([sites["x"], sites["y"], sites["label"]])
    return known.reindex(keys, fill_value="").set_axis(sites.index)


@cached
def _with_addresses(study: Study) -> pd.Series:
    tables = [table for table in (study.sites, study.existing, study.buildings) if table is not None]
    places = pd.concat(
        [table.loc[table["address"] != "", ["x", "y", "label", "address"]] for table in tables]
    )
    return places.drop_duplicates(["x", "y", "label"]).set_index(["x", "y", "label"])["address"]


@dataclass(frozen=True)
class _Neighbours:
    places: pd.DataFrame  # x, y, words, zone and may_be_home
    tree: KDTree

    def nearest(self, point: np.ndarray, for_others: bool) -> tuple[str, np.ndarray] | None:
        _, rows = self.tree.query(point, _NEIGHBOURS_TRIED, distance_upper_bound=_FARTHEST_METRES)
        for row in rows[rows < len(self.places)]:
            words = self.places["words"].iat[row]
            if not (for_others and (self.places["may_be_home"].iat[row] or _street_of(words))):
                return words, self.tree.data[row]
        return None


@cached
def _neighbours(study: Study) -> _Neighbours:
    tables = [table for table in (study.buildings, study.sites) if table is not None]
    named = [table.assign(words=own_words(table), may_be_home=may_be_homes(study, table)) for table in tables]
    if study.address_points is not None:
        named.append(study.address_points.assign(words=study.address_points["address"], may_be_home=True))
    places = pd.concat(
        [table[["x", "y", "words", "zone", "may_be_home"]] for table in named], ignore_index=True
    )
    places = places[places["words"].str.contains(_HAS_LETTER)]
    return _Neighbours(places, KDTree(xy(places)))


@dataclass(frozen=True)
class _NamedStreets:
    names: np.ndarray
    name_of_line: np.ndarray
    lines: shapely.STRtree
    crossings: KDTree  # x, y, and the street's number times _STREETS_APART
    crossed: np.ndarray  # the other street at each


@cached
def _named_streets(study: Study) -> _NamedStreets | None:
    if study.streets is None or (streets := study.streets[study.streets["name"] != ""]).empty:
        return None
    name_of_line, names = pd.factorize(streets["name"])
    lines = streets.geometry.to_numpy()
    points, line = shapely.get_coordinates(lines, return_index=True)
    vertices = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "street": name_of_line[line]})
    shared = vertices[vertices.duplicated(["x", "y"], keep=False)].drop_duplicates()
    pairs = shared.merge(shared, on=["x", "y"], suffixes=("", "_crossed"))
    pairs = pairs[pairs["street"] != pairs["street_crossed"]]
    crossings = KDTree(np.column_stack([xy(pairs), pairs["street"] * _STREETS_APART]))
    crossed = pairs["street_crossed"].to_numpy()
    return _NamedStreets(names.to_numpy(object), name_of_line, shapely.STRtree(lines), crossings, crossed)


def _describe(study: Study, points: np.ndarray, for_others: bool) -> list[str]:
    """The best guide is a close neighbour, then the street, a far neighbour, a town, and last the position."""
    by_street = _by_street(study, points)
    zones = study.zone_names(zone_of(points, study.zones))
    neighbours, described = _neighbours(study), []
    for point, street, zone, (longitude, latitude) in zip(
        points, by_street, zones, study.lonlat(points), strict=True
    ):
        text = street
        if neighbour := neighbours.nearest(point, for_others):
            name, place = neighbour
            metres = hypot(*(point - place))
            if metres <= _AT_METRES:
                text = f"Near {name}"
            elif metres <= _NEAR_METRES or not street:
                text = f"Near {name}, {_way_from(place, point)} of it"
        if text := text or _by_town(study, point):
            described.append(text + APPROXIMATE)
        else:
            position = f"At {latitude:.5f}, {longitude:.5f}"
            described.append(f"{position} in {zone}" if zone and not _is_code(zone) else position)
    return described


def _by_town(study: Study, point: np.ndarray) -> str:
    names, middles = _town_middles(study)
    metres = np.linalg.norm(middles - point, axis=1)
    if metres.min(initial=np.inf) > _FARTHEST_TOWN_METRES:
        return ""
    return f"Near {names[metres.argmin()]}, {_way_from(middles[metres.argmin()], point)} of its centre"


@cached
def _town_middles(study: Study) -> tuple[list[str], np.ndarray]:
    known = towns(study)
    return known["name"].tolist(), xy(known)


def _by_street(study: Study, points: np.ndarray) -> list[str]:
    described = [""] * len(points)
    if (streets := _named_streets(study)) is None:
        return described
    (rows, lines), distances = streets.lines.query_nearest(
        shapely.points(points), _FARTHEST_METRES, return_distance=True, all_matches=False
    )
    numbers = streets.name_of_line[lines]
    sought = np.column_stack([points[rows], numbers * _STREETS_APART])
    to_crossing, crossings = streets.crossings.query(sought, distance_upper_bound=2 * _FARTHEST_METRES)
    for row, number, to_street, metres, crossing in zip(
        rows, numbers, distances, to_crossing, crossings, strict=True
    ):
        street = streets.names[number]
        text = f"{'On' if to_street <= _ON_STREET_METRES else 'Off'} {street}"
        if np.isfinite(metres):
            other = streets.names[streets.crossed[crossing]]
            if metres <= _AT_METRES:
                text = f"Corner of {street} and {other}"
            else:
                text += f", {_way_from(streets.crossings.data[crossing, :2], points[row])} of {other}"
        described[row] = text
    return described


def _way_from(start: np.ndarray, end: np.ndarray) -> str:
    east, north = end - start
    point = round(degrees(atan2(east, north)) / 360 * len(_COMPASS)) % len(_COMPASS)
    return f"{round(hypot(east, north), -1):,.0f} m {_COMPASS[point]}"


def _street_of(words: str) -> str:
    """The street of an address, without the house number; "" if the words are no address."""
    readings = read_address(words).readings
    return street_as_written(words, readings[0].words) if readings else ""


def _is_code(name: str) -> bool:
    """Whether it is all numbers, initials and words such as "tract"."""
    words = _WORD.findall(fold(name))
    has_number = any(not word.isalpha() for word in words)
    is_short = [word.isascii() and len(word) <= 2 for word in words]
    return has_number and all(
        short or not word.isalpha() or word in ZONE_WORDS for word, short in zip(words, is_short, strict=True)
    )


def _longest_streets(study: Study) -> dict[int, str]:
    if study.streets is None:
        return {}
    streets = study.streets[study.streets["name"] != ""]
    lines = streets.geometry.to_numpy()
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    pieces = pd.DataFrame(
        {"zone": zone_of(middles, study.zones), "name": streets["name"], "metres": shapely.length(lines)}
    )
    lengths = pieces.groupby(["zone", "name"], as_index=False)["metres"].sum()
    # A street that runs through many zones tells none of them apart.
    lengths["metres"] *= lengths["metres"] / lengths.groupby("name")["metres"].transform("sum")
    longest = lengths.sort_values("metres", kind="stable").drop_duplicates("zone", keep="last")
    return dict(zip(longest["zone"].tolist(), longest["name"].tolist(), strict=True))


def _central_places(study: Study) -> dict[int, str]:
    """A zone is not called after one house."""
    places = _neighbours(study).places
    places = places[places["zone"] != NO_ZONE]
    middle = places.groupby("zone")[["x", "y"]].transform("median")
    places = places.iloc[np.argsort(np.linalg.norm(xy(places) - xy(middle), axis=1), kind="stable")]
    found: dict[int, str] = {}
    for place in places.groupby("zone").head(_NEIGHBOURS_TRIED).itertuples():
        if name := _street_of(place.words) or ("" if place.may_be_home else place.words):
            found.setdefault(place.zone, name)
    return found
