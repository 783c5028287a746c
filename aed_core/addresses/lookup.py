"""Finding an address in the address book. A wrong place is worse than none, so every doubt leaves it unplaced."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from math import dist, nan
from typing import NamedTuple

import pandas as pd

from aed_core.addresses.book import AddressBook, reporting
from aed_core.addresses.localities import Fit, Spot
from aed_core.addresses.precision import ADDRESS, BLOCK, INTERPOLATED, JUNCTION, STREET
from aed_core.addresses.reading import (
    Address,
    Reading,
    postcode_key,
    read_address,
    readings_without_number,
    town_key,
)
from aed_core.addresses.street import LONGEST_BLOCK_METRES, Street
from aed_core.addresses.street_names import StreetName, street_name
from aed_core.addresses.text import Words, plain_words
from aed_core.errors import InputError
from aed_core.support.workers import Progress

# Why an address was not placed. None quotes it.
NO_ADDRESS = "no address that can be read"
UNKNOWN_STREET = "a street that the study does not have"
UNKNOWN_NUMBER = "a house number that the study does not have"
NO_NUMBER = "a street but no house number"
NO_JUNCTION = "two streets that do not meet in the study"
LONG_BLOCK = "a block too long to be one place"
SEVERAL_PLACES = "an address that fits several places"
OTHER_TOWN = "a town or postcode that does not fit the street"

# What fits an address is one place if all of it lies this close to its middle.
_ONE_PLACE_METRES = 100
_STREETS_TO_SHOW_A_TOWN, _LONGEST_TOWN_WORDS = 3, 3


class Match(NamedTuple):
    x: float = nan
    y: float = nan
    precision: str = ""  # "" if it was not placed
    problem: str = ""
    street: str = ""  # in plain words, if the study has none that is spelt so
    corrected_to: str = ""
    postcode: str = ""  # that ends an address which was not placed


class _Locality(NamedTuple):
    postcode: str
    towns: Words


class AddressFinder:
    """`fixes` maps a street as it is written to the street that is meant, or to "" for none in the study."""

    def __init__(self, book: AddressBook, fixes: Mapping[str, str] | None = None) -> None:
        self.book = book
        self._towns = set(book.localities.towns)
        self._fixes: dict[StreetName | None, list[StreetName]] = {}
        for written, meant in (fixes or {}).items():
            name = street_name(plain_words(meant))
            found = book.names.as_written(name) if name else []
            if meant and len(found) != 1:
                raise InputError(f"The study has no street called '{meant[:60]}'. Give its whole name.")
            self._fixes[street_name(plain_words(written))] = found

    def find_all(self, rows: pd.DataFrame, progress: Progress | None = None) -> pd.DataFrame:
        """The fields of a Match for each row's `address`, `postcode` and `town`."""
        queries = list(zip(*(rows[name].tolist() for name in ("address", "postcode", "town")), strict=True))
        distinct = dict.fromkeys(queries)
        matches = {
            query: self.find(*query)
            for query in reporting(distinct, len(distinct), progress, "Looking up addresses")
        }
        unknown = [query for query, match in matches.items() if match.problem == UNKNOWN_STREET]
        if self._learn_towns(matches[query].street for query in unknown):
            matches |= {query: self.find(*query) for query in unknown}
        # Two spellings of one unknown street are one street to fix.
        spellings: dict[StreetName | None, str] = {}
        for query, match in matches.items():
            if match.street:
                name = street_name(tuple(match.street.split()))
                matches[query] = match._replace(street=spellings.setdefault(name, match.street))
        return pd.DataFrame([matches[query] for query in queries], index=rows.index, columns=Match._fields)

    def find(self, text: str, postcode: str = "", town: str = "") -> Match:
        address = read_address(text, self._towns)
        first_failure, failed_on_town = None, False
        # Every reading is tried as it is written before any spelling is corrected.
        for may_correct in (False, True):
            for reading in self._readings(address):
                match = self._try(reading, _locality(address, reading, postcode, town), may_correct)
                if match.precision:
                    return match
                # A failure on a known street says more than an unknown street, and any says more than a town.
                knows_more = match.problem != UNKNOWN_STREET or failed_on_town
                if first_failure is None or (knows_more and first_failure.problem == UNKNOWN_STREET):
                    first_failure, failed_on_town = match, address.may_be_town(reading)
            if first_failure is None or first_failure.problem != UNKNOWN_STREET:
                break
        return (first_failure or Match(problem=NO_ADDRESS))._replace(postcode=address.last_postcode())

    def _readings(self, address: Address) -> Iterator[Reading]:
        yield from address.readings
        yield from readings_without_number(address, self._towns)

    def _learn_towns(self, unknown_streets: Iterable[str]) -> bool:
        """Nothing shows where "rue de la Paix Paris" ends, until the same words follow other known streets."""
        streets_before = defaultdict(set)
        for words in {tuple(street.split()) for street in unknown_streets}:
            for end in range(max(1, len(words) - _LONGEST_TOWN_WORDS), len(words)):
                name, longer = street_name(words[:end]), street_name(words)
                # A type or a direction is no town, however many streets it follows.
                if name and longer and longer.exact == name.exact and name in self.book.streets:
                    streets_before[" ".join(words[end:])].add(name)
        towns = {town for town, names in streets_before.items() if len(names) >= _STREETS_TO_SHOW_A_TOWN}
        towns = {town for town in towns if (name := street_name(("x", *town.split()))) and not name.type}
        self._towns |= towns
        return bool(towns)

    def _try(self, reading: Reading, locality: _Locality, may_correct: bool) -> Match:
        named = [(reading.street, reading.words)]
        if reading.other_street:
            named.append((reading.other_street, reading.other_words))
        streets, written, corrected_to = [], "", ""
        for name, words in named:
            is_fixed = name in self._fixes
            found = self._fixes[name] if is_fixed else self.book.names.as_written(name)
            if is_fixed and found:
                written = " ".join(words)
            elif (
                may_correct and not (found or is_fixed) and len(close := self.book.names.corrected(name)) == 1
            ):
                found, written, corrected_to = close, " ".join(words), self.book.streets[close[0]].title
            if not found:
                return Match(problem=UNKNOWN_STREET, street=" ".join(words))
            streets.append([self.book.streets[known] for known in found])
        if reading.other_street:
            spots = [spot for one in streets[0] for other in streets[1] for spot in one.junctions_with(other)]
            match = self._settle(spots, locality, JUNCTION) if spots else Match(problem=NO_JUNCTION)
        elif len(streets[0]) > 1:
            match = Match(problem=SEVERAL_PLACES)
        else:
            match = self._on_street(streets[0][0], reading, locality)
        return match._replace(street=written, corrected_to=corrected_to) if written else match

    def _on_street(self, street: Street, reading: Reading, locality: _Locality) -> Match:
        number = reading.number
        if number is None or not (street.houses or street.ranges):
            match = self._settle(street.throughout(), locality, STREET)
            return match if match.precision else Match(problem=UNKNOWN_NUMBER if number else NO_NUMBER)
        ways: list[tuple[Callable[..., list[Spot]], str]] = [
            (street.throughout_block, BLOCK),
            (street.between_neighbours, BLOCK),
        ]
        if not number.is_block:
            ways = [
                (street.houses_numbered, ADDRESS),
                (street.houses_beside, INTERPOLATED),
                (street.along_ranges, INTERPOLATED),
                (street.between_neighbours, INTERPOLATED),
            ]
        match = Match(problem=UNKNOWN_NUMBER)
        for find_spots, precision in ways:
            if spots := find_spots(number):
                match = self._settle(spots, locality, precision, lambda spot: street.has_twin(spot, number))
                if match.problem != OTHER_TOWN:
                    break
        return match

    def _settle(
        self,
        spots: list[Spot],
        locality: _Locality,
        precision: str,
        has_twin: Callable[[Spot], bool] = lambda _: False,
    ) -> Match:
        """The one place among the spots that best fit the postcode and the town."""
        best = (Fit.UNKNOWN, Fit.UNKNOWN)
        if spots and (locality.postcode or locality.towns):
            by_zone = not self.book.zone_names.isdisjoint(locality.towns)
            fits = [
                self.book.localities.fit(spot, *locality, self.book.zone_at(spot) if by_zone else "")
                for spot in spots
            ]
            if not any(fits):
                return Match(problem=OTHER_TOWN)
            best = max(fit for fit in fits if fit)
            # Part of a street may lie in the next postcode, and the whole of it must still be short.
            keeps_all = precision == STREET
            spots = [
                spot for spot, fit in zip(spots, fits, strict=True) if fit == best or (fit and keeps_all)
            ]
        if not spots:
            return Match(problem=UNKNOWN_NUMBER)
        spot, reach = _most_central(spots)
        if precision == BLOCK and 2 * reach > LONGEST_BLOCK_METRES:
            return Match(problem=LONG_BLOCK)
        if (precision != BLOCK and reach > _ONE_PLACE_METRES) or (
            max(best) == Fit.UNKNOWN and has_twin(spot)
        ):
            return Match(problem=SEVERAL_PLACES)
        return Match(spot.x, spot.y, precision)


def _locality(address: Address, reading: Reading, postcode: str, town: str) -> _Locality:
    """A column of its own counts for more than what ends the address."""
    written_postcode, towns = address.locality(reading)
    if key := town_key(town):
        towns = (key,)
    return _Locality(postcode_key(postcode) or written_postcode, towns)


def _most_central(spots: list[Spot]) -> tuple[Spot, float]:
    """The spot nearest to the middle, and how far from the middle the farthest lies."""
    if len(spots) == 1:
        return spots[0], 0.0
    xs, ys = [spot.x for spot in spots], [spot.y for spot in spots]
    middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    metres = sorted((dist(spot[:2], middle), spot) for spot in spots)
    return metres[0][1], metres[-1][0]
