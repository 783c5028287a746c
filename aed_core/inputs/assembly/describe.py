"""A check in sentences, for the command line and the Data page."""

from aed_core.addresses.precision import COORDINATES, PRECISIONS
from aed_core.inputs.assembly.fit import describe_far
from aed_core.inputs.options import LOCATION_FORMS
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.vocabulary import ROLES


def describe_columns(check: Check) -> list[str]:
    lines = [f"{ROLES[role].title}: {name}" for role, name in check.columns.items()]
    return (
        [f"Location: {LOCATION_FORMS['geometry'].lower()}", *lines]
        if check.located_by == "geometry"
        else lines
    )


def describe_facts(check: Check) -> list[str]:
    facts, lines = check.facts, []
    if set(check.precisions) - {COORDINATES}:
        ways = (f"{rows:,} {PRECISIONS[precision]}" for precision, rows in check.precisions.items())
        lines.append(f"Placed: {', '.join(ways)}")
    if "dates" in facts:
        lines.append("Dates: {} to {}".format(*facts["dates"]))
    if "residents" in facts:
        lines.append(
            f"Residents: {facts['residents']:,}" + (f" in {facts['year']}" if "year" in facts else "")
        )
    if "km" in facts:
        lines.append(
            f"Length: {facts['km']:,.1f} km, of which {facts['largest_part']:.0%} is in one connected part"
        )
    if facts.get("far_from_streets"):
        lines.append(describe_far(facts["far_from_streets"]))
    for fact in ("calls_kept", "calls_left_out", "years", "groups", "places", "kinds"):
        if facts.get(fact):
            sizes = ", ".join(f"{name} ({size:,})" for name, size in facts[fact].items())
            lines.append(f"{fact.replace('_', ' ').capitalize()}: {sizes}")
    if "ages" in facts:
        starts = list(facts["ages"])
        lines.append(f"Age bands: {len(starts)}, the oldest from {starts[-1]}")
    details = (
        ("with_time", "a time of day"),
        ("with_age", "an age"),
        ("with_hours", "opening hours"),
        ("with_floors", "a number of floors"),
        ("with_level", "a known floor"),
    )
    rows = facts | {"with_hours": facts.get("with_hours", 0) - facts.get("unreadable_hours", 0)}
    if known := [f"{detail} ({rows[fact]:,})" for fact, detail in details if rows.get(fact)]:
        lines.append(f"Rows with {' and '.join(known)}")
    for fact, title in (
        ("arrests", "Arrests counted"),
        ("people", "People by day"),
        ("zones", "Zones"),
        ("dwellings", "Dwellings"),
        ("unmatched_postcodes", "Different postcodes not found"),
        ("number_ranges", "Ranges of house numbers"),
        ("repaired", "Outlines repaired"),
    ):
        if facts.get(fact):
            lines.append(f"{title}: {facts[fact]:,}")
    return lines
