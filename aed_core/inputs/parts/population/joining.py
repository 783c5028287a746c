"""Joining a table's rows to zones, on whichever pair of columns has the same values."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import pandas as pd

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.parts.population.zone_rows import recur
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.categories import parse_label
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.inputs.values.words import each_distinct, mostly, normalise, squash
from aed_core.support.wording import listed

UNMATCHED, SHARED = -1, -2
_MOST_COLUMNS, _MOST_CODE_PARTS = 20, 5
_LONG_CODE, _CODES_TO_JUDGE = r"\d{3}", 1_000
_SHORTEST_ENCLOSING_CODE, _MOST_ADDED_CHARACTERS = 4, 10  # a US block adds 10 to its county's code
_FEWEST_ENCLOSING = 0.25  # of the zones
_NEARLY_AS_MANY = 0.9
# Parts of a cell that may be the zone: "Fernby (9901)", "LGA9901", "Fernby, Nowhere", "9901 Fernby", "Nowhere Fernby".
_PARTS = [
    re.compile(part)
    for part in (
        r"\((\w*\d{3}\w*)\)$",
        r"^[A-Za-z]+(\d{4,})$",
        r"^(.+?) *[,;(]",
        r"^(\w*\d{3}) ",
        r"^\w*\d{3}\W+(.+)",
        r" ([^\x00-\x7f]+)(?: *\(\d+\))?$",
    )
]


def zone_key(text: str) -> str:
    """Equal for spellings of one name, and for a code with or without its leading zeros."""
    code = re.sub(r"^\w{7}US(?=\d)|(?<=\d)[.,]0$", "", text)  # US census tables lead with the kind of area
    return squash(code.replace("&", "and")).lstrip("0") or squash(text)


def match_zones(names: pd.Series, zones: pd.DataFrame) -> pd.Series:
    """The index of the zone with each name or code: UNMATCHED if there is none, SHARED if several."""
    index = _index(zones, ["name", "code"])
    return each_distinct(names, lambda name: index.get(zone_key(name), UNMATCHED), int)


def _match_enclosing(codes: pd.Series, zones: pd.DataFrame) -> pd.Series:
    """The zone that each smaller area lies in by its code, as a census block's code starts with its tract's.

    Areas of one level all add as many characters, so a table with several levels counts nobody twice.
    """
    best: dict[str, int] = {}
    if mostly(codes.head(_CODES_TO_JUDGE).str.contains(_LONG_CODE)):
        keys = {text: zone_key(text) for text in codes.unique()}
        for column in ("code", *_other_keys(zones)):
            index = {
                key: zone
                for key, zone in _index(zones, [column]).items()
                if zone >= 0 and len(key) >= _SHORTEST_ENCLOSING_CODE
            }
            for added in range(1, _MOST_ADDED_CHARACTERS + 1) if index else ():
                found = {text: index[key[:-added]] for text, key in keys.items() if key[:-added] in index}
                best = max(best, found, key=lambda zone_of_code: len(set(zone_of_code.values())))
    return each_distinct(codes, lambda text: best.get(text, UNMATCHED), int)


def find_enclosing_zones(check: Check, names: list[str], zones: pd.DataFrame) -> pd.Series | None:
    """Each row's zone, if one of these columns holds codes of smaller areas. Sets the column of the role `zone`."""
    # Counts would start like some zone's code by chance, but they vary in length.
    coded = [name for name in names if _suggested(name) or check.table.sample(name).str.len().nunique() == 1]
    found = {name: _match_enclosing(check.table.cells[name], zones) for name in coded[:_MOST_COLUMNS]}
    reached = {name: rows[rows >= 0].nunique() for name, rows in found.items()}
    column = max(reached, key=reached.__getitem__, default=None)
    fewest = max(1, min(len(zones), len(check.table.cells)) * _FEWEST_ENCLOSING)
    if column is None or reached[column] < fewest:
        return None
    check.columns["zone"] = column
    check.warnings.append(
        f"The codes under '{normalise(column)}' are of smaller areas. They were added up to the zones whose codes "
        "they start with."
    )
    return found[column]


def find_join(check: Check, numeric: set[str], zones: pd.DataFrame | None) -> tuple[pd.Series, pd.Series]:
    """Each row's name or code, and its zone as `match_zones` gives it. Sets the column of the role `zone`."""
    chosen = check.columns.pop("zone", "")
    columns = [chosen] if chosen else _likely_columns(check, numeric)
    column, names, matches = columns[0], check.table.cells[columns[0]], {}
    if zones is not None:
        others = [[name] for name in _other_keys(zones)]
        indexes = [_index(zones, keys) for keys in (["name", "code"], *others)]
        most = 0.0
        for name, cells in chain.from_iterable(_spellings(check, column) for column in columns):
            keys = {text: zone_key(text) for text in cells[check.kept].unique()}
            # Any small numbers would match a few of the wards' numbers.
            least = (
                min(len(keys), len(zones)) / 2 if name in numeric and not (chosen or _suggested(name)) else 0
            )
            for index in indexes:
                found = _matches(keys, index)
                score: float = len({zone for zone in found.values() if zone >= 0})
                if found and not score:
                    score = 0.5  # only names that several zones share, which is better than none
                if score > most and score >= least:
                    most, column, names, matches = score, name, cells, found
            if most == len(zones):
                break
    check.columns = {"zone": column} | check.columns
    if {"age", "group"} & set(check.columns) and (names == "").mean() >= 0.5:  # as under merged cells
        check.warnings.append("Rows with no zone were taken to belong to the zone above them.")
        names = names.where(names != "").ffill().fillna("")
    return names, each_distinct(names, lambda text: matches.get(text, UNMATCHED), int)


def _other_keys(zones: pd.DataFrame) -> list[str]:
    """The further columns of a zones' file that tell its zones apart."""
    return [name for name in zones if name.startswith("other ")]


def _index(zones: pd.DataFrame, columns: list[str]) -> dict[str, int]:
    index: dict[str, int] = {}
    for column in columns:
        keys = zones[column].map(zone_key)
        index |= dict(zip(keys, zones.index.where(~keys.duplicated(keep=False), SHARED), strict=True))
    index.pop("", None)
    return index


def _matches(keys: dict[str, str], index: dict[str, int]) -> dict[str, int]:
    """Whole cells, or one part of each if that finds more zones. A part that two cells share finds none."""
    best = whole = {text: index[key] for text, key in keys.items() if key in index}
    taken = set(whole.values())
    for part in _PARTS if len(whole) < min(len(keys), len(index)) / 2 else ():
        zones = {text: index.get(zone_key(found[1])) for text in keys if (found := part.search(text))}
        times = Counter(zones.values())
        more = {
            text: zone
            for text, zone in zones.items()
            if zone is not None and zone not in taken and times[zone] == 1
        }
        if len(more) > len(whole):
            best = max(best, more | whole, key=len)
    return best


def _spellings(check: Check, name: str) -> Iterator[tuple[str, pd.Series]]:
    """The column, then its digits led by those of the columns before it, as state, county and tract are."""
    table = check.table
    yield name, (cells := table.cells[name])
    position = table.names.index(name)
    for before in table.names[max(0, position - _MOST_CODE_PARTS) : position][::-1]:
        digits = table.sample(before)
        if not (digits.str.isdecimal().all() and table.sample(name).str.isdecimal().all()):
            return
        yield name, (cells := table.cells[before] + cells)


def _suggested(name: str) -> bool:
    return any(ROLES[role].matches(name) for role in ("zone", "code"))


def _holds_figures(name: str) -> bool:
    label = parse_label(name)
    return label.is_figure or not label.name


def _holds_categories(values: pd.Series, suggested: bool) -> bool:
    labels = [parse_label(text) for text in values.head(50)]
    facets = sum(bool(label.sex or (label.band and not label.name)) for label in labels)
    says_population = any(label.of_people and not label.name for label in labels)
    return says_population or (facets > len(labels) / 2 and not suggested)


class _Likelihood(NamedTuple):
    """How much a column looks like the zones', the weightiest sign first."""

    is_words_or_headed: bool
    is_words_and_headed: bool
    places: int


def _likely_columns(check: Check, numeric: set[str]) -> list[str]:
    """The columns that could name zones. First is the one that names the most places."""
    table = check.table
    signs: dict[str, _Likelihood] = {}
    taken = set(map(normalise, check.columns.values()))
    for name in table.names:
        if normalise(name).removesuffix(" code") in taken or len(signs) == _MOST_COLUMNS:
            continue
        is_headed, is_words = _suggested(name) and "!!" not in name, name not in numeric
        if not (is_words or is_headed) and _holds_figures(name):
            continue
        values = table.cells[name][check.kept].drop_duplicates()
        if values.ne("").any() and not (is_words and _holds_categories(values, is_headed)):
            signs[name] = _Likelihood(
                is_headed or is_words, len(values) > 1 and is_headed and is_words, len(values)
            )
    if not signs:
        raise Ambiguity(
            f"No column of zones was found among {listed(table.names, 12)}. Choose it.", "columns"
        )
    if headed := [name for name in signs if signs[name].is_words_and_headed]:
        # A list of indicators may be longer than the list of zones.
        for name in signs.keys() - {*headed, *numeric}:
            if recur(table.cells[name][check.kept], table.cells[headed[0]][check.kept]):
                signs[name] = _Likelihood(False, False, 0)
    best = max(signs.values())
    most_places = max(
        sign.places for sign in signs.values() if sign.is_words_or_headed == best.is_words_or_headed
    )

    def rank(name: str) -> tuple[int, ...]:
        sign = signs[name]
        names_most = sign.places >= _NEARLY_AS_MANY * most_places
        return sign.is_words_or_headed, names_most, sign.is_words_and_headed, sign.places

    return sorted(signs, key=rank, reverse=True)
