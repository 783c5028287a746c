"""The map's search: a zone, an address, a postcode or a street."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aed_core.addresses.describe import site_words, zone_titles
from aed_core.addresses.search import find_address, find_street
from aed_core.analysis.alternatives import find_site
from aed_core.errors import InputError
from aed_core.planning.candidates import candidates_for
from aed_core.study import Study


@dataclass(frozen=True)
class Place:
    name: str
    x: float
    y: float
    table: str = ""  # "candidates" or "today", if it is a row of one
    row: int = 0


def zone_called(study: Study, text: str) -> str | None:
    words = text.casefold().split()
    titles = zone_titles(study).items()
    return next(
        (name for name, title in titles if words in (name.casefold().split(), title.casefold().split())), None
    )


def find_place(study: Study, text: str, listed: ArrayLike = ()) -> Place | str:
    """The best match: a place, or the name of a zone. The `listed` sites of a plan go before their namesakes."""
    if zone := zone_called(study, text):
        return zone
    try:
        return _place(study, candidates_for(study), find_site(study, text, listed), "candidates")
    except InputError:
        pass
    if (match := find_address(study, text)).precision:
        return Place(text.strip(), match.x, match.y)
    if study.zones is not None and (row := _best(study.zones["name"], text)) is not None:
        return str(study.zones["name"].iat[row])
    if study.streets is not None and (row := _best(study.streets["name"], text)) is not None:
        middle = study.streets.geometry.iat[row].interpolate(0.5, normalized=True)
        return Place(study.streets["name"].iat[row], middle.x, middle.y)
    for name, table in (("candidates", study.candidates), ("today", study.existing), ("", study.buildings)):
        for column in ("label", "address", "postcode"):
            if table is not None and (row := _best(table[column], text)) is not None:
                return _place(study, table, row, name)
    if street := find_street(study, text):
        spots = street.throughout() or [spot for _, spot in street.houses]
        return Place(street.title, *sorted(spots)[len(spots) // 2][:2])
    raise InputError(f"Nothing here is called '{text[:60]}'. Try a zone, a postcode or part of an address.")


def _best(names: pd.Series, text: str) -> int | None:
    """The shortest name in which each word of the text starts a word; a number must be a whole one."""
    rows = np.arange(len(names))
    words = re.findall(r"\w+", text)[:12]
    for word in words:
        start = r"(?:^|[\s,.#/(-])" if word.isascii() else ""
        pattern = start + word + (r"(?:\D|$)" if word.isdigit() else "")
        rows = rows[names.iloc[rows].str.contains(pattern, case=False).to_numpy(bool)]
    return int(rows[names.iloc[rows].str.len().argmin()]) if words and len(rows) else None


def _place(study: Study, table: pd.DataFrame, row: int, name: str) -> Place:
    found = table.iloc[row]
    return Place(site_words(study, table.iloc[[row]]).iat[0], found["x"], found["y"], name, row)
