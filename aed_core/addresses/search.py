"""An address typed into the map's search, or given for a pin, found the way a file's rows are."""

import numpy as np
import pandas as pd

from aed_core.addresses.book import address_book
from aed_core.addresses.describe import APPROXIMATE, own_words, site_words
from aed_core.addresses.lookup import AddressFinder, Match
from aed_core.addresses.reading import read_address, readings_without_number
from aed_core.addresses.street import Street
from aed_core.addresses.street_names import street_name
from aed_core.addresses.text import plain_words
from aed_core.errors import InputError
from aed_core.study import Study, xy

_SAME_SPOT_METRES, _SNAP_METRES = 0.5, 50


def find_address(study: Study, text: str) -> Match:
    """Making the address book takes seconds, so text with no house number or junction does without it."""
    address = read_address(text)
    is_junction = any(reading.other_street for reading in readings_without_number(address))
    return AddressFinder(address_book(study)).find(text) if address.readings or is_junction else Match()


def find_street(study: Study, text: str) -> Street | None:
    if (name := street_name(plain_words(text))) is None:
        return None
    book = address_book(study)
    found = book.names.as_written(name) or book.names.corrected(name)
    return book.streets[found[0]] if len(found) == 1 else None


def rows_at_address(study: Study, places: pd.DataFrame, text: str) -> list[int]:
    """The positions in a table of sites or AEDs of those that an address, or a list's words for a site, mean."""
    if places.empty or not (text := text.strip()):
        return []
    is_description = APPROXIMATE in text or text.startswith("At ")
    words = site_words(study, places) if is_description else own_words(places)
    named = np.flatnonzero(words.str.casefold() == text.casefold())
    if is_description and len(named) > 1:
        raise InputError(
            f"'{text[:80]}' describes {len(named):,} places. Give the latitude,longitude of the one meant."
        )
    if len(named) or is_description or not (match := find_address(study, text)).precision:
        return named.tolist()
    metres = np.linalg.norm(xy(places) - (match.x, match.y), axis=1)
    nearest = np.flatnonzero(metres <= min(metres.min() + _SAME_SPOT_METRES, _SNAP_METRES))
    return [
        int(row)
        for row in nearest
        if metres[row] <= _SAME_SPOT_METRES or not _is_other_house(words.iat[row], text)
    ]


def _is_other_house(words: str, text: str) -> bool:
    """Number 13 is not the house next door."""
    own, sought = (
        {
            (reading.street, reading.number)
            for reading in read_address(address).readings
            if reading.street.type
        }
        for address in (words, text)
    )
    return bool(own) and own.isdisjoint(sought)
