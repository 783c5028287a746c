"""Gates, tunnels, squares and closed ways, from the file to the walk."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

from aed_core import InputError
from aed_core.access.corners import street_corners
from aed_core.access.distance import nearest_squared
from aed_core.access.reach import Reach
from aed_core.access.streets import street_graph
from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm.extract import read_extract
from aed_core.storage.stored_studies import load_study, save_study
from tests.mapped_village import degrees, osm_xml, plot

CASES = Path(__file__).parents[3] / "cases"
ROAD = {"highway": "tertiary"}
# Two roads 60 m apart, which meet 200 m to the west of a house and an AED that face each other.
ROADS = [([(0, 0), (200, 0), (600, 0)], ROAD), ([(0, 0), (0, 60), (200, 60), (600, 60)], ROAD)]
HOUSE, AED = plot(195, -15, 10, 10, building="house"), (200, 63, {"emergency": "defibrillator"})
SHORT, LONG = 73, 473


def study_of(data):
    return draft_study({}, extract=read_extract(Upload("map.osm", data))).study


def walks_to_an_aed(study):
    reach = Reach(((500, 1),), streets=street_graph(study))
    return np.sqrt(nearest_squared(study.existing, study.buildings, reach))


@pytest.mark.parametrize(
    ("name", "metres"), [("locked_gate", np.inf), ("tunnel_under_house", 72), ("wide_square", 73)]
)
def test_walks_in_a_stored_study(home, name, metres):
    save_study(study_of((CASES / "osm" / f"{name}.osm").read_bytes()))
    assert walks_to_an_aed(load_study("draft")) == pytest.approx(metres, abs=2)


def walks_in(*maps):
    """The walk in each of some small maps of points and ways, which are read as one, a kilometre apart."""
    points, ways = [], []
    for number, (own_points, own_ways) in enumerate(maps):
        points += [(x, y + 1000 * number, tags) for x, y, tags in own_points]
        ways += [
            ([(x, y + 1000 * number) for x, y in corners], tags)
            for corners, tags in [HOUSE, *ROADS, *own_ways]
        ]
    return pytest.approx(walks_to_an_aed(study_of(osm_xml(points, ways))), rel=0.01)


def test_which_barriers_bar_the_way():
    cases = [
        ({"barrier": "gate"}, SHORT),
        ({"barrier": "bollard"}, SHORT),
        ({"barrier": "gate", "access": "private"}, LONG),
        ({"barrier": "gate", "locked": "yes"}, LONG),
        ({"barrier": "gate", "access": "yes", "foot": "no"}, LONG),
        ({"barrier": "gate", "access": "no", "locked": "yes", "foot": "yes"}, SHORT),
        ({"barrier": "wall"}, LONG),
        ({"barrier": "fence", "foot": "yes"}, SHORT),
    ]
    path = ([(200, 0), (200, 30), (200, 60)], {"highway": "footway"})
    assert walks_in(*(([AED, (200, 30, tags)], [path]) for tags, _ in cases)) == [
        metres for _, metres in cases
    ]


def test_which_ways_lead_across():
    cases = [
        ({"highway": "footway", "tunnel": "yes"}, SHORT),
        ({"highway": "footway", "bridge": "yes"}, SHORT),
        ({"man_made": "pier"}, SHORT),
        ({"highway": "busway", "foot": "yes"}, SHORT),
        ({"highway": "busway"}, LONG),
        ({"highway": "track", "access": "forestry"}, LONG),
        ({"highway": "path", "impassable": "yes"}, LONG),
        ({"railway": "rail"}, LONG),
    ]
    across = [(200, 0), (200, 60)]
    assert walks_in(*(([AED], [(across, tags)]) for tags, _ in cases)) == [metres for _, metres in cases]


def test_only_ways_on_the_ground_are_joined_from_beside():
    beside = [(0, 0), (50, -12), (550, -12), (600, 0)]
    cases = [{"bridge": "viaduct"}, {"level": "-1"}, {"tunnel": "building_passage"}]
    maps = (([(250, 0, AED[2])], [(beside, {"highway": "footway", **tags})]) for tags in cases)
    assert walks_in(*maps) == [60, 60, 453.4]


def test_a_walk_across_a_square_goes_round_what_stands_in_it():
    square, pond = plot(150, 0, 100, 60), plot(170, 20, 60, 20)
    roads = [([(-400, 0), (150, 0)], ROAD), ([(250, 60), (600, 60)], ROAD)]
    relation = ([0, 1], {"type": "multipolygon", "highway": "pedestrian"})
    study = study_of(osm_xml([AED], [square, pond, HOUSE, *roads], relations=[relation]))
    assert walks_to_an_aed(study) == pytest.approx(13 + 2 * np.hypot(30, 20) + 20, rel=0.06)
    assert len(street_corners(study)) == 2  # where the roads meet it, and none within


def test_overtures_railways_and_closed_roads_are_no_streets(draft):
    made = draft({"streets": (CASES / "files" / "overture_segments.parquet").read_bytes()})
    assert made.streets["name"].tolist() == ["Alder Street"] and made.checks["streets"].facts["km"] == 1.0


@pytest.mark.parametrize("form", ["parquet", "geojson"])
def test_overtures_rules_hold_for_walkers_and_for_their_own_stretch(draft, tmp_path, form):
    def rule(access, between=None, **when):
        return {"access_type": access, "between": between, "when": when or None}

    rules = [
        [rule("denied", heading="backward"), rule("denied", mode=["motor_vehicle"])],
        [rule("designated", mode=["foot"]), rule("denied")],
        [rule("denied", between=[0.5, 1.0])],
        [rule("allowed", using=["at_destination"])],
    ]
    flags = [None, None, None, [{"values": ["is_tunnel"], "between": [0.0, 0.5]}]]
    ends = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    lines = [shapely.LineString([degrees(x * step, y * step) for step in (0, 100, 200)]) for x, y in ends]
    columns = {"class": "residential", "access_restrictions": rules, "road_flags": flags}
    frame = gpd.GeoDataFrame(columns, geometry=lines, crs=4326)
    frame.to_parquet(tmp_path / "segments.parquet")
    data = (
        (tmp_path / "segments.parquet").read_bytes() if form == "parquet" else json.dumps(frame.to_geo_dict())
    )
    streets = draft({"streets": data}).streets
    assert streets.length.tolist() == pytest.approx([200, 200, 100, 100, 100], rel=0.01)
    assert streets["off_ground"].tolist() == [False, False, False, True, False]


def test_only_a_clear_word_for_a_whole_line_takes_it_off_the_ground(draft):
    cases = [("T", "7"), ("Non", "7"), ("None", "7"), ("yes", "[7, 8]")]
    lines = [shapely.LineString([degrees(0, 0), degrees(600, 100 * nth)]) for nth in range(len(cases))]
    frame = gpd.GeoDataFrame(cases, columns=["bridge", "osmid"], geometry=lines, crs=4326)
    assert draft({"streets": frame.to_json()}).streets["off_ground"].tolist() == [True, False, False, False]


def test_classes_in_an_unknown_code_are_a_doubt(draft):
    check = draft({"streets": (CASES / "files" / "streets_coded_class.geojson").read_bytes()}).checks[
        "streets"
    ]
    assert "('FM', 'IH', 'RR'), so any motorways count as walkable" in check.doubts[0].text


def test_graphml_is_told_how_to_be_saved(draft):
    with pytest.raises(InputError, match="save_graph_geopackage"):
        draft({"streets": (CASES / "files" / "streets.graphml").read_bytes()})
