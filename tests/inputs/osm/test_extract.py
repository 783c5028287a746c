import json

import numpy as np
import pytest

from aed_core.errors import InputError
from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.options import FileOptions
from aed_core.inputs.osm import unpacking
from aed_core.inputs.osm.extract import read_extract, read_part
from tests.mapped_village import BUILDINGS, POINTS, VILLAGE, WAYS, degrees, osm_xml


def extract(data=VILLAGE):
    return read_extract(Upload("village.osm", data))


def study_of(data=VILLAGE, tables=None, **more):
    made = draft_study(tables or {}, extract=extract(data), **more)
    assert made.study, [made.problem, *(check.problem for check in made.checks.values())]
    return made.study


def west_end(**properties):
    ring = [degrees(x, y) for x, y in ((-4000, -50), (250, -50), (250, 900), (-4000, 900), (-4000, -50))]
    feature = {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def test_one_file_gives_every_part():
    study = study_of()
    buildings = study.buildings
    assert buildings["dwellings"].tolist() == [1, 27, 12, 7, 0, 0, 0, 0]
    assert buildings["kind"].tolist() == [
        *("house", "block of flats", "not known", "shop or workplace"),
        *("not known", "public building", "not known", "shop or workplace"),
    ]
    assert buildings["floors"].fillna(0).tolist() == [0, 5, 3, 0, 0, 0, 0, 0]
    assert buildings["label"].tolist()[:4] == ["1 High Street", "", "", "Crumb"]
    assert study.streets["name"].tolist() == ["High Street", ""]
    assert study.streets.length.sum() == pytest.approx(1000, rel=0.01)
    assert study.existing.loc[0, ["label", "hours", "level"]].tolist() == ["Stairs", "24/7", 1]
    assert study.zones["name"].tolist() == ["Square A1, near Quillby", "Square B1, near Quillby"]
    assert study.residents.tolist() == pytest.approx([47 * 2.3, 0])
    assert study.residents_estimated and "2.3 people" in study.sources["population"].note
    assert {source.credit for source in study.sources.values()} == {"© OpenStreetMap contributors (ODbL)"}


def test_ways_may_come_before_their_nodes():
    turned = study_of(osm_xml(POINTS, WAYS, ways_first=True))
    assert turned.buildings.equals(study_of().buildings) and len(turned.streets) == 2


def test_a_declared_encoding_is_used():
    saved = VILLAGE.decode().replace("Crumb", "Café").replace("UTF-8", "windows-1252").encode("cp1252")
    assert study_of(saved).buildings["label"][3] == "Café"


def test_a_total_is_shared_among_the_homes_and_survives_a_copy(table):
    study = study_of(residents=470)
    assert study.residents.tolist() == [470, 0]
    arrests = table("date,lon,lat\n2021-03-14,{},{}\n".format(*degrees(100, 0)))
    copied = draft_study({"arrests": arrests}, base=study).study
    assert (copied.residents.sum(), copied.residents_estimated) == (470, True)
    assert draft_study({}, base=copied, residents=940).study.residents.tolist() == [940, 0]
    assert "from 1 to" in str(draft_study({}, base=copied, residents=0).problem)


def test_zones_clip_it_and_a_census_beats_the_estimate(table):
    counted = draft_study(
        {"zones": table(west_end(name="West", residents=80))}, extract=extract(), residents=9
    )
    study = counted.study
    assert (len(study.buildings), len(study.existing), study.residents.tolist()) == (3, 1, [80])
    assert not study.residents_estimated and "was not used" in counted.warnings[0]
    bare = study_of(tables={"zones": table(west_end(name="West"))})
    assert (bare.zones["name"].tolist(), bare.residents_estimated) == (["West"], True)
    assert bare.residents.sum() == pytest.approx(40 * 2.3)


def test_a_census_replaces_an_earlier_estimate(table):
    study = draft_study({"zones": table(west_end(name="West", residents=80))}, base=study_of()).study
    assert (study.residents.tolist(), study.residents_estimated) == ([80], False)
    assert not study.sources["zones"].estimated


def test_given_and_copied_parts_stay(table, draft):
    listed = "name,lon,lat\nHall,{},{}\n".format(*degrees(50, 0))
    assert study_of(tables={"existing": table(listed)}).existing["label"].tolist() == ["Hall"]
    filled = study_of(base=draft({"buildings": listed}).study)
    assert (len(filled.buildings), len(filled.streets), len(filled.existing)) == (1, 2, 2)
    assert filled.zones is None and not filled.sources["buildings"].credit


def test_a_copied_list_of_places_becomes_the_sites(draft):
    listed = "name,lon,lat\nHall,{},{}\n".format(*degrees(50, 0))
    study = study_of(
        base=draft({"buildings": listed, "zones": west_end(name="West", residents=30_000)}).study
    )
    assert (study.sites["label"].tolist(), len(study.buildings)) == (["Hall"], 3)


def test_a_newer_extract_replaces_what_came_from_the_older():
    study = study_of(osm_xml([], BUILDINGS[:2]), base=study_of())
    assert (len(study.buildings), len(study.zones), len(study.streets)) == (2, 1, 2)
    assert study.residents.sum() == pytest.approx(28 * 2.3)


def test_a_part_that_it_lacks_is_a_note():
    made = draft_study(
        {}, extract=extract(osm_xml([], [*BUILDINGS, ([(0, 0), (90, 0)], {"highway": "path"})]))
    )
    assert (made.study.streets, made.study.existing) == (None, None)
    assert "no usable AEDs" in made.warnings[0] and "no usable streets" in made.warnings[1]


def test_an_extract_of_another_place_is_refused(table, templates):
    made = draft_study({"zones": table(templates["zones"])}, extract=extract())
    assert "Nothing in it lies within the zones" in str(made.checks["buildings"].problem)


def test_an_extract_can_stand_for_one_part():
    assert len(read_part(Upload("a", VILLAGE), FileOptions(part="existing")).cells) == 2
    with pytest.raises(InputError, match="only buildings and streets and existing"):
        read_part(Upload("a", VILLAGE), FileOptions(part="zones"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (VILLAGE[:-200], "incomplete"),
        (VILLAGE.replace(b"</osm>", b"<remark> runtime error: timed out</remark></osm>"), "incomplete"),
        (VILLAGE.replace(b"</way>", b"</wa>", 1), "damaged"),
        (VILLAGE.replace(b"<osm ", b'<!DOCTYPE osm [<!ENTITY a "b">]><osm '), "not an OpenStreetMap"),
        (b"lat,lon\n1,2\n", "not an OpenStreetMap"),
        (b"\0\0\0\r\n\tOSMHeader" + b"x" * 99, "damaged"),
        (osm_xml(), "no buildings, streets or AEDs"),
    ],
    ids=["cut", "timed out", "broken", "entities", "csv", "broken pbf", "empty"],
)
def test_bad_extracts_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        extract(data)


def test_a_large_extract_is_refused_unread(monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_PBF_MB", 0)
    with pytest.raises(InputError, match="--town TOWN"):
        extract(b"\0\0\0\r\n\tOSMHeader")


def test_monaco(shared_data):
    data = (shared_data / "osm" / "monaco.osm.pbf").read_bytes()
    study = study_of(data, residents=80_000)
    assert len(study.buildings) == pytest.approx(23_300, abs=100) and len(study.existing) == 5
    assert np.mean(study.buildings["kind"] == "not known") > 0.95
    assert study.residents.sum() == pytest.approx(80_000) and not study.buildings_too_thin
    with pytest.raises(InputError, match="cut off"):
        extract(data[: len(data) * 9 // 10])
