"""A check in sentences, for the command line and the Data page."""

from aed_core.inputs.check import Check
from aed_core.inputs.options import LOCATION_FORMS
from aed_core.inputs.vocabulary import ROLES


def describe_columns(check: Check) -> list[str]:
    lines = [f"{ROLES[role].title}: {name}" for role, name in check.columns.items()]
    return (
        [f"Location: {LOCATION_FORMS['geometry'].lower()}", *lines]
        if check.located_by == "geometry"
        else lines
    )


def describe_facts(check: Check) -> list[str]:
    facts, lines = check.facts, []
    if "dates" in facts:
        lines.append("Dates: {} to {}".format(*facts["dates"]))
    if "residents" in facts:
        lines.append(
            f"Residents: {facts['residents']:,}" + (f" in {facts['year']}" if "year" in facts else "")
        )
    for fact in ("years", "groups", "places"):
        if facts.get(fact):
            lines.append(
                f"{fact.title()}: " + ", ".join(f"{name} ({size:,})" for name, size in facts[fact].items())
            )
    if "ages" in facts:
        starts = list(facts["ages"])
        lines.append(f"Age bands: {len(starts)}, the oldest from {starts[-1]}")
    details = (("with_time", "a time of day"), ("with_age", "an age"), ("with_hours", "opening hours"))
    if known := [f"{detail} ({facts[fact]:,})" for fact, detail in details if facts.get(fact)]:
        lines.append(f"Rows with {' and '.join(known)}")
    for fact, title in (
        ("zones", "Zones"),
        ("dwellings", "Dwellings"),
        ("unmatched_postcodes", "Different postcodes not found"),
        ("repaired", "Outlines repaired"),
    ):
        if facts.get(fact):
            lines.append(f"{title}: {facts[fact]:,}")
    return lines
