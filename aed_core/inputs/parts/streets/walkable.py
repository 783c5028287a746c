"""Which lines of a file one can walk along, and what their tags say of them.

OpenStreetMap's tags are read as OSRM's foot profile reads them: `foot` overrules `access`, and a barrier lets
walkers through unless it is a wall or a fence, or its access says no. Unlike there, trunk roads, cycleways and
bridleways count, since in many countries they are ordinary streets with houses along them.
"""

import re
from collections.abc import Callable
from functools import partial

import pandas as pd

from aed_core.inputs.options import ReadOptions
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.osm_exports import tag
from aed_core.inputs.values.vocabulary import ROLES
from aed_core.inputs.values.words import each_distinct, normalise, pattern, word_file
from aed_core.support.wording import listed

Tags = Callable[[str], pd.Series]  # a key's values, "" where a row lacks it

CLOSED_WAY = "a way closed to walkers"
_WORDS = word_file("streets")
_USUAL_UNWALKABLE_SHARE = 0.05
_MOST_CLASSES = 300  # a column with more values holds names


def skip_unwalkable(check: Check, options: ReadOptions) -> None:
    table, tags = check.table, partial(tag, check.table)
    if "road_class" not in options.columns:
        _find_road_class(check)
    classes = check.cells("road_class")
    is_for_walkers = _says(tags("foot"), "allowed")
    check.skip(_says(classes, "motorway") & ~is_for_walkers, "a motorway or its ramp")
    is_motor_road = (tags("motorroad") == "yes") & ~is_for_walkers
    check.skip(_is_closed(tags) | is_motor_road | (tags("impassable") == "yes"), CLOSED_WAY)
    is_no_street = _says(classes, "not_a_street") | _says(tags("subtype"), "not_a_street")
    is_no_street |= _says(classes, "vehicles_only") & ~is_for_walkers
    if check.columns.get("road_class") == "highway":
        others = table.cells[table.cells.columns.intersection(_WORDS["other_osm_lines"])]
        is_no_street |= (classes == "") & (others != "").any(axis="columns")
    check.skip(is_no_street, "a line that is no street")
    if "road_class" not in options.columns and not options.where:
        _warn_if_no_class_is_understood(check)


def bars_the_way(tags: Tags) -> pd.Series:
    """Which points are barriers that a walker cannot pass."""
    is_locked = (tags("locked") == "yes") & ~_says(tags("foot"), "allowed")
    is_solid = _says(tags("barrier"), "solid") & (tags("foot") + tags("access") == "")
    return (tags("barrier") != "") & (_is_closed(tags) | is_locked | is_solid)


def is_off_the_ground(tags: Tags) -> pd.Series:
    """Tunnels, bridges and ways on another floor. A passage through a building is on the ground."""
    is_structure = _says(tags("tunnel"), "off_the_ground") | _says(tags("bridge"), "off_the_ground")
    is_elsewhere = tags("location").isin(["underground", "overground", "roof"])
    is_on_a_floor = tags("level").str.fullmatch(r"-?[1-9]\d?(;-?[1-9]\d?)*") & (tags("highway") != "")
    # OSMnx merges a street with the short bridge in it, and calls all of it a bridge.
    is_merged = tags("osmid").str.contains(",")
    return (is_structure | is_elsewhere | is_on_a_floor) & ~is_merged


def _is_closed(tags: Tags) -> pd.Series:
    foot = tags("foot")
    return _says(foot, "barred") | (_says(tags("access"), "barred") & ~_says(foot, "allowed"))


def _says(cells: pd.Series, meaning: str) -> pd.Series:
    """OSMnx lists the values of the ways that it merged into one line, and any of them can bar it."""
    fits = pattern(_WORDS[meaning]).fullmatch
    return each_distinct(
        cells, lambda text: any(fits(normalise(value)) for value in re.split("[,;]", text)), bool
    )


def _find_road_class(check: Check) -> None:
    """The column that names motorways, whatever its heading, or else the one headed as a class."""
    table, found = check.table, []
    for name in check.free_columns:
        rank = ROLES["road_class"].rank(name)
        values = pd.Series(table.cells[name].unique()[:_MOST_CLASSES], dtype="str")
        has_motorways = len(values) < _MOST_CLASSES and _says(values, "motorway").any()
        if has_motorways or rank is not None:
            found.append((not has_motorways, rank is None, rank, name))
    if found:
        check.columns["road_class"] = min(found)[-1]


def _warn_if_no_class_is_understood(check: Check) -> None:
    classes = pd.Series(check.cells("road_class").unique()[:_MOST_CLASSES], dtype="str")
    if any(_says(classes, meaning).any() for meaning in ("street", "motorway")):
        return
    codes = sorted(classes[classes != ""])
    cause = (
        f"No class of road in '{normalise(check.columns['road_class'])}' is understood ({listed(codes)})"
        if codes
        else "No column names the class of each road"
    )
    check.columns.pop("road_class", None)
    check.doubt(
        f"{cause}, so any motorways count as walkable, and railways too. If the streets' file has some, choose the "
        "rows to keep.",
        _USUAL_UNWALKABLE_SHARE,
    )
