"""The address book: every house number and street name that a study holds, filed by street."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from aed_core.addresses.localities import Localities, Spot
from aed_core.addresses.reading import postcode_key, read_address, town_key
from aed_core.addresses.street import NumberRange, Street
from aed_core.addresses.street_names import StreetName, StreetNames, street_name
from aed_core.addresses.text import Words, plain_words
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.support.workers import Progress

Row = TypeVar("Row")
_ROWS_PER_REPORT = 5000


_TABLES_OF_PLACES = ("buildings", "sites", "address_points")
SOURCE_TABLES = (*_TABLES_OF_PLACES, "streets", "house_numbers", "zones")


@cached
def address_book(study: Study) -> AddressBook:
    return AddressBook({name: getattr(study, name) for name in SOURCE_TABLES})


class AddressBook:
    """Made from any of a study's `SOURCE_TABLES`. A label serves where the address is blank, and the names of
    zones count as towns."""

    def __init__(
        self, tables: Mapping[str, pd.DataFrame | None] | None = None, progress: Progress | None = None
    ) -> None:
        self.streets: dict[StreetName, Street] = {}
        self._spots: list[Spot] = []
        self._streets_of_town: dict[str, set[StreetName]] = defaultdict(set)
        given = {name: table for name, table in (tables or {}).items() if table is not None}
        if "streets" in given:
            self._add_lines(given["streets"]["name"], given["streets"].geometry.to_numpy())
        if "house_numbers" in given:
            self._add_ranges(given["house_numbers"])
        places = [given[name] for name in _TABLES_OF_PLACES if name in given]
        rows = (row for table in places for row in _rows(table))
        for text, spot in reporting(rows, sum(map(len, places)), progress, "Listing the study's addresses"):
            self._add_place(text, spot)
        zones = given.get("zones")
        self.names = StreetNames(self.streets)
        self._zone_names = [] if zones is None else [town_key(name) for name in zones["name"]]
        self._zone_tree = shapely.STRtree([] if zones is None else zones.geometry.to_numpy())
        self.zone_names = frozenset(self._zone_names) - {""}
        # What follows the addresses of one street alone is a remark or a building's name.
        towns = [
            town for town, names in self._streets_of_town.items() if len(names) > 1 or self._is_postal(town)
        ]
        self.localities = Localities(self._spots, towns)

    def __bool__(self) -> bool:
        """Whether it can place anything. Names such as "Hall 3" look like addresses, but have no type of street."""
        return any(street.lines or (street.houses and name.type) for name, street in self.streets.items())

    @property
    def has_numbers(self) -> bool:
        return any(street.ranges or (street.houses and name.type) for name, street in self.streets.items())

    def zone_at(self, spot: Spot) -> str:
        found = self._zone_tree.query(shapely.Point(spot.x, spot.y), predicate="intersects")
        return self._zone_names[found.min()] if len(found) else ""

    def _is_postal(self, town: str) -> bool:
        """A village with one street is a town too, if it tells two streets of one name apart."""
        (name,) = self._streets_of_town[town]
        towns = [spot.towns for _, spot in self.streets[name].houses]
        return all(towns) and sum(town in own for own in towns) > 1

    def _street(self, name: StreetName, title: str) -> Street:
        if name not in self.streets:
            self.streets[name] = Street(title)
        return self.streets[name]

    def _named(self, titles: pd.Series) -> Iterator[tuple[Street, np.ndarray]]:
        """Each street with its rows. A line may have several names."""
        for titles_of_line, rows in titles.groupby(titles.to_numpy()).indices.items():
            for title in str(titles_of_line).split(";"):
                if name := street_name(plain_words(title)):
                    yield self._street(name, title.strip()), rows

    def _add_lines(self, titles: pd.Series, lines: np.ndarray) -> None:
        for street, rows in self._named(titles):
            street.lines += lines[rows].tolist()

    def _add_ranges(self, table: gpd.GeoDataFrame) -> None:
        columns = (table["first"].astype(int), table["last"].astype(int), table.geometry)
        sides = list(map(NumberRange, *columns, map(postcode_key, table["postcode"])))
        for street, rows in self._named(table["name"]):
            street.ranges += [sides[row] for row in rows]
            street.lines += list(dict.fromkeys(sides[row].line for row in rows))
        starts = shapely.get_coordinates(shapely.get_point(table.geometry.to_numpy(), 0)).tolist()
        self._spots += [Spot(x, y, side.postcode) for (x, y), side in zip(starts, sides, strict=True)]

    def _add_place(self, text: str, spot: Spot) -> None:
        address = read_address(text)
        reading = address.readings[0] if address.readings else None
        if reading and reading.number and not reading.number.is_block:
            postcode, towns = address.locality(reading)
            spot = Spot(spot.x, spot.y, spot.postcode or postcode, towns)
            if reading.street not in self.streets:
                self.streets[reading.street] = Street(street_as_written(text, reading.words))
            self.streets[reading.street].houses.append((reading.number, spot))
            for town in towns:
                self._streets_of_town[town].add(reading.street)
        self._spots.append(spot)


def reporting(rows: Iterable[Row], total: int, progress: Progress | None, doing: str) -> Iterator[Row]:
    """The rows, while `progress` hears how far they are. A short job says nothing."""
    for done, row in enumerate(rows, start=1):
        yield row
        if progress and total >= _ROWS_PER_REPORT and (done % _ROWS_PER_REPORT == 0 or done == total):
            progress(done / total, doing)


def street_as_written(address: str, street: Words) -> str:
    """The street as the address spells it, with its capitals and accents."""
    words = address.replace(",", " ").split()
    spans = (
        " ".join(words[start:end]) for start in range(len(words)) for end in range(start + 1, len(words) + 1)
    )
    return next((span for span in spans if plain_words(span) == street), " ".join(street).title())


def _rows(places: pd.DataFrame) -> Iterator[tuple[str, Spot]]:
    texts = places.reindex(columns=["address", "label", "postcode"], fill_value="").astype("str").fillna("")
    addresses = texts["address"].where(texts["address"] != "", texts["label"])
    codes, postcodes = pd.factorize(texts["postcode"])
    keys = np.array([postcode_key(postcode) for postcode in postcodes.tolist()], dtype=object)[codes]
    spots = map(Spot, places["x"].tolist(), places["y"].tolist(), keys.tolist())
    return zip(addresses.tolist(), spots, strict=True)
