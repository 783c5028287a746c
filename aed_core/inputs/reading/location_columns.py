"""Which columns say where a row is, and in which form: shapes, degrees, x and y, an address or a postcode."""

from itertools import pairwise

import numpy as np

from aed_core.inputs.options import LOCATION_FORMS, Ambiguity, ReadOptions
from aed_core.inputs.reading.address_columns import find_address_columns
from aed_core.inputs.reading.check import Check
from aed_core.inputs.reading.surroundings import Surroundings
from aed_core.inputs.values.crs import Area, on_earth
from aed_core.inputs.values.numbers import parse_degrees
from aed_core.inputs.values.patterns import matches
from aed_core.inputs.values.postcodes import find_postcodes, tidy_postcodes
from aed_core.inputs.values.vocabulary import ROLES, ROW_IDS, is_elsewhere
from aed_core.inputs.values.words import mostly, normalise, squash
from aed_core.support.wording import listed

FORM_ROLES = {
    "geometry": (),
    "degrees": ("latitude", "longitude"),
    "cell": ("point",),
    "xy": ("x", "y"),
    "address": ("address",),
    "postcode": ("postcode",),
}
LOOKED_UP = ("address", "postcode")  # the forms that need a study to look in
_DEGREES = r"-?1?\d?\d[.,]\d+"
_NEARLY_ALL_CELLS, _MOST_CELLS = 0.8, 0.6
_SHORTEST_POSTCODE = 4


def possible_forms(check: Check) -> list[str]:
    """The ways in which the file gives locations, the most exact first."""
    forms = [form for form, roles in FORM_ROLES.items() if set(roles) <= set(check.columns)]
    return forms if check.table.shapes is not None else forms[1:]


def find_location_columns(check: Check, options: ReadOptions, around: Surroundings) -> None:
    """Complete `check.columns` from the cells where headings say too little, and set `check.located_by`."""
    _complete_pairs(check, options)
    if not possible_forms(check) and "postcode" not in options.columns and around.has_postcodes:
        _find_postcodes(check, around)
    is_chosen = options.locate_by or set(options.columns) & {*FORM_ROLES["degrees"], "address"}
    if not possible_forms(check) and not is_chosen:
        _find_degrees(check, around.area)
    has_coordinates = bool(set(possible_forms(check)) - set(LOOKED_UP))
    find_address_columns(
        check, options.columns, by_contents=options.locate_by == "address" or not has_coordinates
    )
    check.located_by = _choose_form(check, options)
    for form in ("degrees", "cell", "xy"):
        if form != check.located_by:
            check.columns = {
                role: name for role, name in check.columns.items() if role not in FORM_ROLES[form]
            }


def _complete_pairs(check: Check, options: ReadOptions) -> None:
    """Find the second of two coordinates when only the first has a known heading."""
    free = check.free_columns
    for known, other in (("x", "y"), ("y", "x")):
        # Told that "Y" is the easting, take "X" for the northing.
        if options.columns.get(known) and other not in {*check.columns, *options.columns}:
            namesakes = [name for name in free if ROLES[known].matches(name)]
            if namesakes:
                check.columns[other] = namesakes[0]
    if set(possible_forms(check)) - set(LOOKED_UP):
        return
    for known, other in (("latitude", "longitude"), ("longitude", "latitude")):
        if known in check.columns and other not in {*check.columns, *options.columns}:
            position = check.table.names.index(check.columns[known])
            beside = [name for name in check.table.names[max(position - 1, 0) : position + 2] if name in free]
            fitting = [
                name
                for name in beside
                if matches(check.table.sample(name), _DEGREES).mean() > _NEARLY_ALL_CELLS
            ]
            if len(fitting) == 1:
                check.columns[other] = fitting[0]
                check.warnings.append(f"'{normalise(fitting[0])}' holds degrees and was used as the {other}.")


def _find_degrees(check: Check, area: Area | None) -> None:
    """Two columns of degrees side by side, under no heading that is known."""
    table = check.table
    precise = [
        name for name in table.names if matches(table.sample(name), _DEGREES + r"\d\d").mean() > _MOST_CELLS
    ]
    pairs = [pair for pair in pairwise(table.names) if set(pair) <= set(precise)]
    if not pairs:
        return
    middle = np.array([[parse_degrees(table.sample(name)).median() for name in pairs[0]]])
    as_lonlat = np.vstack([middle[:, ::-1], middle])
    fits = on_earth(as_lonlat) if area is None else area.holds(as_lonlat)
    orders = [order for order, fit in zip((pairs[0], pairs[0][::-1]), fits, strict=True) if fit]
    if len(orders) > 1 or (orders and len(pairs) > 1):
        raise Ambiguity(
            "No column is headed as the latitude, but some hold degrees. Which is the latitude?",
            "columns",
            [f"latitude={name}" for name in dict.fromkeys(name for pair in pairs[:2] for name in pair)],
        )
    if orders:
        check.columns |= dict(zip(FORM_ROLES["degrees"], orders[0], strict=True))
        check.warnings.append(
            f"{listed(map(normalise, orders[0]))} hold degrees and were used as the location."
        )


def _choose_form(check: Check, options: ReadOptions) -> str:
    forms = possible_forms(check)
    if options.locate_by:
        if options.locate_by not in forms:
            raise Ambiguity(
                f"No column was found for locating by {LOCATION_FORMS[options.locate_by].lower()}. Choose "
                "the column, or locate the rows another way.",
                "columns",
            )
        return options.locate_by
    if not forms:
        raise Ambiguity(
            f"No location was found among its columns ({listed(check.table.names, 12)}). Choose those with "
            "latitude and longitude, x and y, an address or a postcode.",
            "columns",
        )
    named = [form for form in forms if form not in LOOKED_UP and set(FORM_ROLES[form]) & set(options.columns)]
    return (named or forms)[0]


def _find_postcodes(check: Check, around: Surroundings) -> None:
    """Registries head their postcodes "Location" or end addresses with them; the buildings show where."""
    assert around.buildings is not None
    for name in sorted(check.free_columns, key=is_elsewhere):
        postcodes = tidy_postcodes(check.table.sample(name))
        if squash(name) in ROW_IDS or (postcodes.str.len() < _SHORTEST_POSTCODE).all():
            continue
        if mostly(find_postcodes(postcodes, around.buildings)["x"].notna()):
            check.columns["postcode"] = name
            check.warnings.append(
                f"'{normalise(name)}' holds the study's postcodes and was used as the location."
            )
            return
