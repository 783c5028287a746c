"""One town out of an extract, a region or a fetch."""

import bz2
import gzip
import json
from pathlib import Path

import osmium
import pytest
import shapely

from aed_core import InputError, Scenario, evaluate, import_study, load_study, make_plan
from aed_core.access.corners import street_corners
from aed_core.cli import main
from aed_core.commands import files
from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm import layers, unpacking
from aed_core.inputs.osm.extract import read_extract
from aed_core.studies.openstreetmap import bounds_around, fetch_area
from aed_core.studies.towns import Town
from tests.mapped_village import boundary, degrees, osm_xml, plot
from tests.studies.loopback_openstreetmap import osm_services  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # an import's notes
CASES = Path(__file__).parents[2] / "cases" / "osm"
AED = {"emergency": "defibrillator"}
# One road with side streets runs through two towns. Their border is at x = 500, and the last house is 15 m from it.
TWO_TOWNS = osm_xml(
    [(520, 5, AED), (1400, 5, AED), (1200, 50, {"place": "village", "name": "Dot"})],
    [
        *(plot(x, 10, 10, 10, building="house") for x in (100, 110, 480, 600, 1200)),
        ([(0, 0), (200, 0), (700, 0), (1500, 0)], {"highway": "tertiary"}),
        *(([(x, 0), (x, 80)], {"highway": "service"}) for x in (200, 700)),
        boundary(-10, -100, 510, 300, "Saint-Éloi"),
        boundary(500, -100, 1100, 300, "Eastby"),
    ],
)


def as_pbf(xml, path):
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(osmium.io.FileBuffer(xml, "osm"), writer)
    return path


def test_a_town_keeps_its_buildings_and_the_streets_and_aeds_just_beyond(mapped):
    study = mapped(TWO_TOWNS, town="saint eloi")
    assert (len(study.buildings), study.existing["beyond"].tolist()) == (3, [True])
    assert study.streets.length.sum() == pytest.approx(1660, rel=0.01) and len(street_corners(study)) == 1
    assert study.zones.total_bounds[2] < study.existing.at[0, "x"]
    plan = make_plan(study, Scenario(move=1, walk=True, effort="quick"))
    # Moved to the two houses in the west it would cover more, but it is the other town's.
    assert plan.moved == 0 and evaluate(study, plan).today_train == pytest.approx(1 / 3)


def test_a_whole_extract_names_its_towns(mapped):
    assert any("several towns or districts ('Eastby', 'Saint-Éloi')" in n for n in mapped(TWO_TOWNS).notes)
    with pytest.raises(InputError, match=r"no town called 'Westby'\. It has 'Eastby', 'Saint-Éloi'"):
        mapped(TWO_TOWNS, town="Westby")


def test_a_town_mapped_as_a_point_is_a_square(mapped):
    assert any("square of 3 km" in note for note in mapped(TWO_TOWNS, town="Dot").notes)


@pytest.mark.slow
def test_of_nested_namesakes_the_municipality_is_meant_and_others_are_asked_about(mapped):
    houses = [plot(x, 10, 10, 10, building="house") for x in (100, 300, 900, 5100)]
    areas = [
        boundary(0, 0, 2000, 500, "Ash", level=6),
        boundary(0, 0, 500, 500, "Ash"),
        boundary(0, 0, 200, 500, "Ash", level=10),
    ]
    assert len(mapped(osm_xml([], houses + areas), town="Ash").buildings) == 2
    assert len(mapped(osm_xml([], houses + areas), town="5").buildings) == 3  # the county, by its id
    areas += [boundary(5000, 0, 500, 500, "Ash"), boundary(4000, 0, 2000, 500, "Farshire", level=6)]
    with pytest.raises(InputError, match="2 places called 'Ash'") as asked:
        mapped(osm_xml([], houses + areas), town="Ash")
    sizes = {
        choice: len(mapped(osm_xml([], houses + areas), choice).buildings) for choice in asked.value.choices
    }
    assert sizes == {"Ash, Ash": 2, "Ash, Farshire": 1}


@pytest.mark.slow
def test_a_region_is_taken_when_a_town_or_zones_say_where(home, tmp_path, monkeypatch, capsys):
    region = as_pbf(TWO_TOWNS, tmp_path / "region.osm.pbf")
    monkeypatch.setattr(unpacking, "MAX_PBF_MB", 0)
    monkeypatch.setattr(layers, "MAX_FEATURES", 4)  # fewer than the file has, so all else must stay unread
    monkeypatch.setattr(files, "_SLOW_EXTRACT_BYTES", 0)
    assert main(["import", "west", "--osm", str(region)]) == 2 and "--town" in capsys.readouterr().err
    assert main(["import", "west", "--osm", str(region), "--town", "Saint-Eloi"]) == 0
    assert "80% Reading the buildings" in capsys.readouterr().err and len(load_study("west").buildings) == 3
    square = shapely.box(*degrees(0, -50), *degrees(150, 50)).__geo_interface__
    feature = {"type": "Feature", "properties": {"name": "West"}, "geometry": square}
    (zones := tmp_path / "zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    assert len(import_study("zoned", osm=region, zones=zones).buildings) == 2
    assert len(import_study("again", osm=region, base="zoned").buildings) == 2
    monkeypatch.setattr(unpacking, "MAX_REGION_MB", 0)
    with pytest.raises(InputError, match="smaller region"):
        import_study("west", osm=region, town="Saint-Eloi")


def test_a_city_whose_boundary_is_cut_is_not_taken_for_its_exclave(mapped):
    cut = osm_xml([(3000, 0, {"place": "city", "name": "Ash"})], [boundary(0, 0, 500, 500, "Ash")])
    with pytest.raises(InputError, match="2 places called 'Ash'") as asked:
        mapped(cut, town="Ash")
    assert list(asked.value.choices.values()) == ["Ash: level 8, 0.25 km²", "Ash: city, no boundary mapped"]


def test_a_town_needs_an_extract(home):
    with pytest.raises(InputError, match="Give one too"):
        import_study("west", town="Eastby", base=None)


@pytest.mark.slow
def test_every_form_of_one_map_gives_one_study(mapped, tmp_path, monkeypatch):
    expected = mapped(TWO_TOWNS, "Eastby").digest
    nodes = [line for line in TWO_TOWNS.splitlines() if line.startswith(b"<node")]
    falling_ids = TWO_TOWNS.replace(b"\n".join(nodes[:9]), b"\n".join(nodes[8::-1]))
    monkeypatch.setattr(unpacking, "_PIECE_BYTES", 500)
    forms = [gzip.compress(TWO_TOWNS), bz2.compress(TWO_TOWNS), as_pbf(TWO_TOWNS, tmp_path / "a.osm.pbf")]
    for form in (*forms, as_pbf(falling_ids, tmp_path / "b.osm.pbf")):
        assert mapped(form, "Eastby").digest == expected
    assert mapped(CASES / "town.osm.bz2").digest == mapped(CASES / "locked_gate.osm").digest


def test_packed_files_keep_to_the_limits(mapped, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        mapped(bz2.compress(TWO_TOWNS)[:-20])
    monkeypatch.setattr(unpacking, "_MAX_UNPACKED_MB", 0)
    with pytest.raises(InputError, match="holds more than"):
        mapped(gzip.compress(TWO_TOWNS))


@pytest.mark.parametrize("name", ["relations.osm", "parts_nodes_aed_on_outline.osm", "locked_gate.osm"])
def test_a_fetch_and_a_file_give_one_study(osm_services, name):  # noqa: F811
    osm_services.map = (CASES / name).read_bytes()
    whole = read_extract(Upload("file", osm_services.map))
    # The town is a little smaller than the map, so that the fetch leaves something out.
    west, south, east, north = shapely.total_bounds(whole.layers.lines["geometry"].to_numpy())
    town = Town(
        "Town", (west, south), shapely.box(west, south - 0.01, west + 0.8 * (east - west), north + 0.01)
    )
    fetched = read_extract(Upload("fetch", fetch_area(bounds_around(town))))
    from_file, from_fetch = (draft_study({}, extract=each.of_town(town)).study for each in (whole, fetched))
    assert from_fetch.digest == from_file.digest
    if name == "relations.osm":
        assert from_fetch.residents.sum() == pytest.approx(34.5)


@pytest.mark.slow
def test_monaco_is_not_france(mapped, shared_data):
    study = mapped(shared_data / "osm" / "monaco.osm.pbf", town="Monaco")
    assert study.zones.area.sum() == pytest.approx(2.3e6, rel=0.1) and len(study.buildings) < 1_500
