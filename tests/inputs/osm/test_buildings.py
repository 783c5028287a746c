"""What stands, who lives in it, and what is assumed where the map is incomplete."""

from pathlib import Path

import numpy as np
import pytest

from aed_core import Scenario, evaluate, make_plan
from aed_core.access.floors import by_floor, heights
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm.extract import read_extract
from aed_core.inputs.values.site_kinds import OSM_KEYS
from aed_core.storage.older_doubts import doubts_in_sources
from aed_core.studies.osm_tags import KEYS, WANTED_POINTS
from tests.mapped_village import VILLAGE, osm_xml, plot

CASES = Path(__file__).parents[2] / "cases" / "osm"
HOUSE = plot(0, 10, 10, 10, building="house")


def test_parts_nodes_and_an_aed_on_an_outline(mapped):
    study = mapped(CASES / "parts_nodes_aed_on_outline.osm")
    assert sorted(study.buildings["kind"]) == ["block of flats", "house", "public building"]
    assert study.buildings.set_index("label").loc["Tower", "floors"] == 25
    assert len(study.existing) == 1


def test_nothing_is_counted_twice(mapped):
    school = plot(100, 10, 30, 30, building="school", emergency="defibrillator")
    inside = [(110, 20, {"emergency": "defibrillator"}), (5, 15, {"building": "house"})]
    study = mapped(osm_xml(inside, [HOUSE, school, plot(101, 11, 9, 9, **{"building:part": "yes"})]))
    assert (len(study.buildings), len(study.existing)) == (2, 1)


def test_a_tower_on_a_podium_has_the_floor_area_of_its_parts(mapped):
    def part(x, width, floors):
        return plot(x, 0, width, 20, **{"building:part": "yes", "building:levels": floors})

    ways = [plot(0, 0, 100, 20, building="apartments"), part(0, 20, 20), part(20, 80, 2), part(200, 20, 3)]
    buildings = mapped(osm_xml([], ways)).buildings
    # (400 m² × 20 + 1,600 m² × 2) / 110, and a part with no outline: 400 m² × 3 / 110.
    assert buildings[["floors", "dwellings"]].to_numpy().tolist() == [[20, 101], [3, 10]]


def test_a_ruin_is_no_site_and_assumed_floors_are_floors(mapped):
    study = mapped(CASES / "ruin.osm")
    assert study.buildings["label"].tolist() == ["Flats W", "Flats E", ""]
    floors = by_floor(study.buildings, heights(study))
    assert floors.loc[floors["level"] == 0, "portion"].tolist() == [0.25, 0.25, 0.5]
    assert any("closed to the public: 'the AED at 48.75319, 3.01360'" in note for note in study.notes)


def test_empty_structures_house_nobody_and_host_nothing(mapped):
    structures = [
        {"building": "storage_tank"},
        {"building": "yes", "man_made": "storage_tank"},
        {"building": "yes", "power": "substation"},
        {"building": "transformer_tower"},
        {"building": "house", "ruins": "yes"},
        {"building": "yes", "historic": "ruins"},
        {"building": "garages"},
        {"building": "yes", "man_made": "water_tower", "amenity": "cafe", "name": "Tower Café"},
    ]
    ways = [plot(50 * number, 50, 30, 30, **tags) for number, tags in enumerate(structures)]
    buildings = mapped(osm_xml([], [HOUSE, *ways])).buildings
    assert buildings[["label", "dwellings"]].to_numpy().tolist() == [["", 1], ["Tower Café", 0]]


def test_care_facilities_are_told_by_tags_grounds_and_tenants():
    ways = [
        plot(0, 0, 90, 90, amenity="hospital"),
        plot(10, 10, 20, 20, building="yes"),
        plot(100, 10, 20, 20, building="yes", amenity="social_facility", social_facility="nursing_home"),
        plot(200, 10, 20, 20, building="commercial"),
        plot(300, 10, 20, 20, building="apartments"),
    ]
    doctors = [(x, 20, {"amenity": "doctors"}) for x in (20, 210, 310)]
    table = read_extract(Upload("a", osm_xml(doctors, ways))).tables["buildings"]
    assert table.cells["facility"].tolist() == ["hospital", "nursing home", "clinic", ""]


def test_every_key_that_tells_a_kind_is_fetched_and_read():
    assert set(OSM_KEYS) <= set(KEYS) & set(WANTED_POINTS)


def test_homes_go_along_streets_that_have_no_mapped_building(mapped):
    study = mapped(CASES / "few_buildings_mapped.osm")
    assert study.buildings["dwellings"].sum() == pytest.approx(44_000 / 20, rel=0.02)
    (doubt,) = study.doubts
    assert "no buildings along 99% of the residential streets" in doubt.text and doubt.share > 0.99
    # A circle of 100 m holds about 400 m of the 44 km, and the twelve houses.
    assert evaluate(study, make_plan(study, Scenario(aeds=1, effort="quick"))).train < 0.02


def test_only_the_unmapped_half_of_a_town_gets_homes(mapped):
    streets = [([(0, y), (800, y), (1600, y)], {"highway": "residential"}) for y in range(0, 500, 100)]
    houses = [plot(x, y + 10, 9, 9, building="house") for x in range(0, 800, 50) for y in range(0, 500, 100)]
    buildings = mapped(osm_xml([], streets + houses)).buildings
    assumed = buildings[buildings["label"].str.contains("no building mapped")]
    assert len(assumed) * 40 == pytest.approx(4_000, rel=0.1)
    assert assumed["x"].min() > np.max(buildings.drop(assumed.index)["x"])


def test_a_lone_empty_road_gets_no_homes_but_is_counted(mapped):
    study = mapped(CASES / "relations.osm")
    assert study.residents.sum() == pytest.approx(34.5)
    assert any("mapped along 9% of the 3.6 km" in note for note in study.notes)


def test_mapped_aeds_are_not_passed_off_as_all_of_todays(mapped):
    assert any("only the 2 that somebody has mapped" in doubt.text for doubt in mapped(VILLAGE).doubts)


def test_a_study_stored_by_an_earlier_release_says_so_too():
    mapped, own = ({"existing": {"credit": credit}} for credit in ("© OpenStreetMap contributors (ODbL)", ""))
    assert "only the 5 that somebody had mapped" in doubts_in_sources(mapped, {"existing": 5})[0].text
    assert doubts_in_sources(own, {"existing": 5}) == ()
