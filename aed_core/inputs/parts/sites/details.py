"""What a list says about each building, site or AED besides its location."""

import pandas as pd

from aed_core.inputs.options import ReadOptions
from aed_core.inputs.parts.sites.hours import describe_hours, written_hours
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.osm_exports import is_from_osm, tag
from aed_core.inputs.values.facilities import facilities_of_names, facility_of_category
from aed_core.inputs.values.levels import MOST_FLOORS, parse_levels
from aed_core.inputs.values.numbers import parse_counts, parse_numbers
from aed_core.inputs.values.postcodes import tidy_postcodes
from aed_core.inputs.values.site_kinds import OSM_KEYS, kind_of, kinds_of_tags
from aed_core.inputs.values.words import each_distinct, normalise, squash
from aed_core.kinds import KINDS, NOT_KNOWN, PUBLIC, require_kind
from aed_core.studies.osm_tags import FACILITY_KEYS
from aed_core.study import FACILITIES
from aed_core.support.wording import counted

_LONGEST_TEXT = 300


def read_sites(check: Check, options: ReadOptions) -> pd.DataFrame:
    sites = pd.DataFrame(
        {
            "label": one_line(check.cells("label")),
            "postcode": tidy_postcodes(check.cells("postcode")),
            "hours": written_hours(check, options),
            "kind": _read_kinds(check, options),
        }
    )
    sites["facility"] = _read_facilities(check, sites)
    if "dwellings" in check.columns:
        dwellings = parse_counts(check.cells("dwellings"), options.decimal, check.warnings)
        sites["dwellings"] = dwellings.where(dwellings >= 0)
    if "floors" in check.columns:
        floors = parse_numbers(check.cells("floors"), options.decimal).round()
        sites["floors"] = floors.where(floors.between(1, MOST_FLOORS))
    if "level" in check.columns:
        sites["level"] = _read_levels(check, options)
    return sites


def describe_sites(check: Check, sites: pd.DataFrame) -> None:
    check.facts |= {f"with_{name}": int(sites[name].ne("").sum()) for name in ("label", "postcode")}
    describe_hours(check, sites["hours"])
    check.facts |= {f"with_{name}": int(sites[name].count()) for name in ("floors", "level") if name in sites}
    if (sites["kind"] != NOT_KNOWN).any():
        sizes = sites["kind"].value_counts()
        check.facts["kinds"] = {kind: int(sizes[kind]) for kind in KINDS if kind in sizes}
    if count := int((sites["facility"] != "").sum()):
        check.facts["care_facilities"] = count
    if "dwellings" in sites:
        check.facts["dwellings"] = round(sites["dwellings"].sum())
    for role in ("dwellings", "floors"):
        if role in sites and (unread := (sites[role].isna() & (check.cells(role)[check.kept] != "")).sum()):
            check.warnings.append(
                f"The number of {role} is unreadable in {counted(unread, 'row')}, and left unknown."
            )


def one_line(cells: pd.Series) -> pd.Series:
    text = cells.str.slice(0, _LONGEST_TEXT).str.replace(r"[\x00-\x20\xa0]+", " ", regex=True)
    accented = text.str.contains(r"[^ -~]")
    return text.where(~accented, text[accented].str.normalize("NFC"))


def _read_kinds(check: Check, options: ReadOptions) -> pd.Series:
    table, cells = check.table, check.cells("kind")
    kinds = each_distinct(cells, kind_of)
    if "kind" not in options.columns and is_from_osm(table):
        tagged = kinds_of_tags({key: tag(table, key) for key in OSM_KEYS}, cells.index)
        kinds = tagged.where(tagged != NOT_KNOWN, kinds)
    chosen = {squash(word): require_kind(kind or NOT_KNOWN) for word, kind in options.kinds.items()}
    told = each_distinct(cells, lambda text: chosen.get(squash(text), ""))
    return told.where(told != "", kinds)


def _read_facilities(check: Check, sites: pd.DataFrame) -> pd.Series:
    """By a row's category; failing that by its name, unless its kind says that it is something else."""
    table = check.table
    if "facility" in table.names and table.cells["facility"].isin(["", *FACILITIES]).all():
        return table.cells["facility"]  # as an OpenStreetMap extract's buildings have it
    categories = check.cells("kind")
    if is_from_osm(table):
        for key in FACILITY_KEYS:
            categories = categories + " " + tag(table, key)
    found = each_distinct(categories, facility_of_category)
    may_be_one = (found == "") & sites["kind"].isin([NOT_KNOWN, PUBLIC])
    return found.mask(may_be_one, facilities_of_names(sites["label"]))


def _read_levels(check: Check, options: ReadOptions) -> pd.Series:
    ground_floor = options.ground_floor or ("0" if is_from_osm(check.table) else "")
    levels, in_doubt = parse_levels(check.cells("level").where(check.kept, ""), ground_floor)
    if in_doubt:
        check.warnings.append(
            f"'{normalise(check.columns['level'])}' does not show whether floor 1 is the ground floor or the one "
            f"above, so the floor of {counted(in_doubt, 'row')} is left unknown. Say which number the ground "
            "floor has."
        )
    return levels
