import json

import pytest

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity

POINTS = "lat,lon,{}\n1.301,103.801,{}\n1.302,103.813,{}\n"


def by_zone(study):
    return study.daytime.groupby("zone")["people"].agg(["sum", "size"]).to_numpy().round(6).tolist()


def test_the_count_is_found_and_columns_are_never_added(facts):
    assert facts("daytime", POINTS.format("stop_id,boardings", "7,10", "8,n/a"))["people"] == 10
    assert "only column of numbers" in facts("daytime", POINTS.format("trabajadores", 1, 2))["warnings"][0]
    with pytest.raises(Ambiguity) as question:
        facts("daytime", POINTS.format("workers,visitors", "1,2", "3,4"))
    assert list(question.value.choices) == ["people=workers", "people=visitors"]
    with pytest.raises(InputError, match="counts nobody"):
        facts("daytime", POINTS.format("people", 0, 0))


def test_a_zones_people_go_to_its_buildings_other_than_houses(draft, town, templates):
    outlines = templates["zones"].replace(b"residents", b"jobs")
    assert by_zone(draft({"daytime": outlines}, base=town).study) == [[700, 3], [450, 2]]
    named = "area,workers\nExample East,90\nNowhere,5\nExample West,30\n"
    assert by_zone(draft({"daytime": named}, base=town).study) == [[30, 3], [90, 2]]


def test_without_buildings_they_spread_over_the_area(draft, templates):
    outlines = json.loads(templates["zones"].replace(b"residents", b"jobs"))
    study = draft({"sites": templates["existing"], "zones": templates["zones"], "daytime": outlines}).study
    (west, points), (east, _) = by_zone(study)
    assert (west, east) == (700, 450) and points > 100


def test_singapores_boardings(facts, shared_data):
    found = facts("daytime", (shared_data / "singapore" / "boardings.csv").read_bytes())
    assert (found["rows"], found["columns"]["people"], found["warnings"]) == (5195, "boardings per day", [])
