"""Guessing which column has which role."""

import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.formats.table import Table
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.coordinates import LOCATION_IN_A_CELL
from aed_core.inputs.values.categories import MOST_GROUPS, parse_label, place_of
from aed_core.inputs.values.dates import are_times_of_day, looks_like_dates
from aed_core.inputs.values.levels import are_levels
from aed_core.inputs.values.numbers import parse_counts
from aed_core.inputs.values.site_kinds import are_kinds
from aed_core.inputs.values.vocabulary import ANY_COUNT, HINTED, ROLES
from aed_core.inputs.values.words import each_distinct, is_unknown, mostly, normalise, squash, yes_or_no
from aed_core.study_parts import PARTS, Part
from aed_core.support.wording import listed

_SOME, _MOST, _NEARLY_ALL = 0.2, 0.6, 0.8  # shares of a column's cells
# Headings such as "location" or "AED" can mean several things, so the cells must agree.
_CELLS_FIT: dict[str, Callable[[pd.Series], bool]] = {
    "point": lambda cells: _are_points(cells),
    "place": lambda cells: cells.map(place_of).ne("").mean() > _SOME and not _are_addresses(cells),
    "aed_used": lambda cells: cells.map(yes_or_no).notna().mean() > _SOME,
    "x": lambda cells: mostly(cells.str.contains(r"\d")),
    "y": lambda cells: mostly(cells.str.contains(r"\d")),
    "floors": lambda cells: mostly(cells.str.fullmatch(r"\d{1,3}([.,]\d+)?")),
    "level": are_levels,
}
_KIND_OF = re.compile("typ|categor", re.IGNORECASE)  # such a heading is clear even above codes
# Their readers find these from the cells.
_FOUND_BY_READERS = (
    "address",
    "house_number",
    "town",
    "call_type",
    "count",
    "status",
    "access",
    "people",
    "road_class",
)
_WORTH_NAMING = ("latitude", "longitude", "x", "y", "postcode", "date", "time", "age", "group", "residents")


def choose_columns(check: Check, part: Part, chosen: Mapping[str, str]) -> None:
    """Fill `check.columns` with the user's choices, and with guesses for the other roles."""
    roles, table = PARTS[part].roles, check.table
    if unknown := [role for role in chosen if role not in roles]:
        raise InputError(f"{listed(unknown)} is not a column role of this file. Use {listed(roles, 20)}.")
    columns = {role: table.find(name) for role, name in chosen.items() if name}
    for role in roles:
        if role in chosen or role in _FOUND_BY_READERS:
            continue
        free = [name for name in table.names if name not in columns.values()]
        if part == "population":
            free = [name for name in free if not _heads_counts(table, role, name)]
        elif role == "residents":
            free = [name for name in free if squash(name) not in ANY_COUNT]
        date = columns.get("date")
        best = _times_of_day(check, free, date) if role == "time" else _best_columns(table, role, free)
        if best:
            columns[role] = best[0]
        if len(best) > 1 and role in _WORTH_NAMING:
            check.warnings.append(
                f"{listed(best)} could each be the column for {ROLES[role].title.lower()}. The first was "
                "used."
            )
    check.columns = {role: columns[role] for role in roles if role in columns}


def is_numeric(table: Table, name: str) -> bool:
    cells = table.sample(name)
    cells = cells[~each_distinct(cells, is_unknown, bool) | cells.isin(["-", "–", "—"])]
    return len(cells) > 0 and bool(parse_counts(cells, "", []).notna().mean() > _MOST)


def _times_of_day(check: Check, names: list[str], date: str | None) -> list[str]:
    """The best headings whose cells are times of day. A date's own clock beats a heading that only hints."""
    table, role = check.table, ROLES["time"]
    if date and table.sample(date).str.contains(r"\d:\d\d").any() and are_times_of_day(table.sample(date)):
        names = [name for name in names if (role.rank(name) or 0) < HINTED]
    while best := _best_columns(table, "time", names):
        if fitting := [name for name in best if _may_be_times(table.sample(name))]:
            return fitting
        check.warnings.append(
            f"{listed(map(normalise, best))} does not spread over the day as times of day do, and was not used. "
            "If it is the time of the arrest, choose it."
        )
        names = [name for name in names if name not in best]
    return []


def _may_be_times(cells: pd.Series) -> bool:
    """Whole dates pass too: a heading such as "Call time" is often the only date."""
    return are_times_of_day(cells) or (
        cells.str.len().median() >= len("20240131") and looks_like_dates(cells)
    )


def _are_points(cells: pd.Series) -> bool:
    # Every column is tried as a point, and a census has hundreds of counts: digits are the quicker test.
    texts = cells.tolist()
    are_counts = mostly(np.array([text.replace(".", "", 1).isdigit() for text in texts]))
    return not are_counts and mostly(np.array([bool(re.match(LOCATION_IN_A_CELL, text)) for text in texts]))


def _are_addresses(cells: pd.Series) -> bool:
    """A home on Station Road is not a public place."""
    return cells.nunique() > 2 * MOST_GROUPS or mostly(cells.str.contains(r"^\d+\w? \w+ \w|\D\d{5,6}\)?$"))


def _heads_counts(table: Table, role: str, name: str) -> bool:
    """In a wide population table, "Age 0-4" and "Ethnic Malay" head counts, not categories."""
    if role not in ("age", "group", "year"):
        return False
    label = parse_label(name)
    inexact = (ROLES[role].rank(name) or 0) >= HINTED
    return bool(label.band or (inexact and label.name and is_numeric(table, name)))


def _best_columns(table: Table, role: str, names: list[str]) -> list[str]:
    ranks = {}
    for name in names:
        rank = ROLES[role].rank(name)
        if rank is None and role != "point":
            continue
        cells = table.sample(name)
        coded = role == "place" and _KIND_OF.search(name) and cells.nunique() <= MOST_GROUPS
        if cells.empty or not (coded or _CELLS_FIT.get(role, lambda _: True)(cells)):
            continue
        if role == "date" and rank is not None and rank >= HINTED and not looks_like_dates(cells):
            continue
        if role == "kind" and not are_kinds(cells, may_be_names=ROLES["label"].matches(name)):
            continue
        if role == "residents" and not is_numeric(table, name):
            continue
        ranks[name] = 2 * HINTED if rank is None else rank
    if role in ("name", "code") and ranks:
        # A zone file also names the regions that its zones lie in; the zones' own names vary most.
        variety = {name: table.cells[name].nunique() for name in ranks}
        ranks = {
            name: rank for name, rank in ranks.items() if variety[name] >= _NEARLY_ALL * max(variety.values())
        }
    return [name for name in ranks if ranks[name] == min(ranks.values())]
