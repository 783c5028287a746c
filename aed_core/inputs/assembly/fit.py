"""How the parts of a drafted study fit together. Warnings are given only about the parts that are `new`."""

import numpy as np
import pandas as pd

from aed_core.errors import InputError
from aed_core.inputs.parts.streets.joins import count_far
from aed_core.inputs.values.crs import Area, scale_error
from aed_core.study import NO_ZONE, Doubt, Study, xy
from aed_core.study_parts import PARTS, POINT_PARTS
from aed_core.support.wording import counted, listed

FAR_FROM_STREETS_M = 100
_NOUNS = {str(part): PARTS[part].noun for part in POINT_PARTS}
_WORST_SCALE_ERROR = 0.01
_MOST_ARRESTS_PER_100_000 = 500  # a year: several times any registry's rate
_FEWEST_TO_JUDGE = 200


def area_of(study: Study) -> Area:
    return Area.around(study.lonlat(xy(pd.concat([study.buildings, study.sites]))))


def check_fit(study: Study, base: Study | None, new: set[str]) -> list[str]:
    """Warnings; parts that cannot be of one place are an error."""
    warnings: list[str] = []
    places = {part: table for part in ("buildings", "sites") if len(xy(table := getattr(study, part)))}
    for part, table in places.items():
        lonlat = study.lonlat(xy(table))
        if base is not None and not area_of(base).holds(lonlat).any():
            raise InputError(
                f"These {part} lie far from the study being copied. Start a new study for another place."
            )
        if (error := scale_error(study.crs, lonlat)) > _WORST_SCALE_ERROR and not warnings:
            warnings.append(
                f"The area is so wide that distances at its edge are off by up to {error:.0%}. Plan each "
                "region on its own."
            )
        if study.zones is not None and (table["zone"] == NO_ZONE).all():
            raise InputError(
                f"No {_NOUNS[part]} lies in any zone. Check that the files are of the same place, and their "
                "coordinate systems."
            )
    if study.zones is not None:
        warnings += _outside_zones(study, new)
        if {"buildings", "sites", "zones", "population"} & new:
            warnings += _where_residents_are(study)
    return warnings


def far_from_streets(study: Study, new: set[str]) -> dict[str, int]:
    """For each part, the points that have no street near."""
    if study.streets is None:
        return {}
    lines = study.streets.geometry.to_numpy()
    parts = {part: xy(getattr(study, part)) for part in _NOUNS if {part, "streets"} & new}
    far = {
        part: count_far(points, lines, FAR_FROM_STREETS_M) for part, points in parts.items() if len(points)
    }
    places = [part for part in ("buildings", "sites") if part in far]
    if "streets" in new and all(far[part] == len(parts[part]) for part in places):
        raise InputError(
            f"No street comes within {FAR_FROM_STREETS_M} m of any {_NOUNS[places[0]]}. Check that the files are "
            "of the same place, and their coordinate systems."
        )
    return far


def describe_far(far: dict[str, int]) -> str:
    counts = ", ".join(counted(number, _NOUNS[part]) for part, number in far.items())
    return f"More than {FAR_FROM_STREETS_M} m from any street: {counts}"


def _outside_zones(study: Study, new: set[str]) -> list[str]:
    tables = {part: getattr(study, part) for part in _NOUNS if {part, "zones"} & new}
    return [
        f"Outside every zone, and kept: {counted(outside, _NOUNS[part])}."
        for part, table in tables.items()
        if table is not None and (outside := (table["zone"] == NO_ZONE).sum())
    ]


def too_many_arrests(study: Study) -> list[Doubt]:
    """Far too many arrests for the residents suggest a log of all calls, with no column for their type."""
    if study.arrests is None or not study.residents.sum():
        return []
    years = study.arrests["year"].to_numpy()[study.arrests["zone"] != NO_ZONE]
    rate = 100_000 * np.bincount(years).max(initial=0) / study.residents.sum()
    if len(years) < _FEWEST_TO_JUDGE or rate <= _MOST_ARRESTS_PER_100_000:
        return []
    text = (
        f"One year has {rate:,.0f} arrests for every 100,000 residents, far more than cities see. If the file "
        "lists other calls too, choose the rows to keep; otherwise check the residents."
    )
    return [Doubt("arrests", text, 1 - _MOST_ARRESTS_PER_100_000 / rate / 2)]  # half the limit is still high


def _where_residents_are(study: Study) -> list[str]:
    assert study.zones is not None
    spread = "along the streets" if study.streets is not None else "over each zone's area"
    if not study.residents.sum():
        return []
    if study.buildings.empty:
        return [f"There are no buildings, so residents are spread {spread}."]
    if study.buildings_too_thin:
        use = "count as a list of sites" if study.sites is None else "are not used"
        return [
            f"{counted(len(study.buildings), 'building')} are too few to house the zones' "
            f"{study.residents.sum():,.0f} residents. They {use}, and residents are spread {spread}."
        ]
    unbuilt = ~study.zones.index.isin(study.buildings["zone"]) & (study.residents > 0)
    if not unbuilt.any():
        return []
    return [
        f"{study.residents[unbuilt].sum():,.0f} residents live in "
        f"{counted(unbuilt.sum(), 'zone')} with no building: {listed(study.zones['name'][unbuilt])}."
    ]
