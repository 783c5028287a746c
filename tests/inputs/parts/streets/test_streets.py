from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from aed_core.errors import InputError
from aed_core.inputs.parts.streets import reader as streets
from aed_core.inputs.parts.streets.joins import Connections, count_far
from tests.mapped_village import degrees

MAIN = [(0, 0), (300, 0), (600, 0)]
SIDE = [(300, 0), (300, 200)]


def lines(*ways):
    features = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": {"type": "LineString", "coordinates": [degrees(*corner) for corner in corners]},
        }
        for corners, tags in ways
    ]
    return {"type": "FeatureCollection", "features": features}


def points(*corners):
    return "year,lon,lat\n" + "".join("2020,{},{}\n".format(*degrees(*corner)) for corner in corners)


@pytest.mark.parametrize(
    ("tags", "walkable"),
    [
        ({"highway": "trunk"}, True),
        ({"highway": "motorway_link"}, False),
        ({"highway": "construction"}, False),
        ({"highway": ["footway", "steps"]}, True),
        ({"highway": "['primary', 'motorway']"}, False),
        ({"highway": "primary", "foot": "no"}, False),
        ({"highway": "trunk", "motorroad": "yes"}, False),
        ({"highway": "service", "access": "['permissive', 'private']"}, False),
        ({"highway": "service", "access": "no", "foot": "designated"}, True),
        ({"highway": "path", "other_tags": '"lit"=>"no","foot"=>"no"'}, False),
        ({"highway": "path", "other_tags": '"lit"=>"no"'}, True),
        ({"waterway": "canal"}, False),
    ],
)
def test_ways_that_nobody_may_walk_are_left_out(facts, tags, walkable):
    found = facts("streets", lines((MAIN, {"highway": "residential"}), (SIDE, tags)))
    assert found["km"] == pytest.approx(0.8 if walkable else 0.6, abs=0.011)


def test_motorways_are_found_under_any_heading_but_a_name(facts):
    assert facts("streets", lines((MAIN, {"c7": "Local"}), (SIDE, {"c7": "Freeway Ramp"})))["rows"] == 1
    found = facts("streets", lines((MAIN, {"name": "Expressway"}), (SIDE, {"name": "Lane"})))
    assert found["rows"] == 2 and "any motorways count as walkable" in found["warnings"][0]


def test_a_road_drawn_twice_counts_once_and_small_parts_go(draft):
    ways = [(MAIN, "S1400"), (MAIN[::-1], "S1200"), ([(0, 0), *SIDE], "S1400"), ([(0, 0), (0, 900)], "S1100")]
    ways += [([(100, -100), (100, 300)], "S1400"), ([(0, -500), (520, -500)], "S1400")]  # a bridge; an island
    made = draft({"streets": lines(*((way, {"MTFCC": code, "FULLNAME": "Elm St"}) for way, code in ways))})
    found = made.checks["streets"].summary()
    assert sorted(found["skipped_reasons"].values()) == [1, 1, 1]
    assert (found["rows"], found["connected_parts"]) == (3, 2)
    assert (found["km"], found["largest_part"]) == pytest.approx((1.32, 800 / 1320), abs=0.011)
    assert made.streets["name"].tolist() == ["Elm St"] * 3


def test_a_grid_must_join_where_it_crosses(facts):
    steps = range(0, 801, 200)

    def grid(stops):
        ways = [[(x, y) for x in stops] for y in steps] + [[(x, y) for y in stops] for x in steps]
        return lines(*((way, {"class": "street"}) for way in ways))

    assert facts("streets", grid(steps))["warnings"] == []
    with pytest.raises(InputError, match="cross without joining at 84%"):  # all but 4 corners of 25
        facts("streets", grid([0, 800]))


def test_the_check_counts_what_lies_far_from_any_line(draft):
    files = {"buildings": points((150, 95), (150, 105), (5, 5)), "arrests": points((0, 400), (0, 500))}
    made = draft(
        files | {"streets": lines((MAIN, {"highway": "residential", "name": "['A Road', 'B Road']"}))}
    )
    assert made.checks["streets"].facts["far_from_streets"] == {"buildings": 1, "arrests": 2}
    assert made.study.streets["name"].tolist() == ["A Road"] and made.study.uses_openstreetmap
    later = draft({"existing": points((0, 300))}, base=made.study)
    assert later.warnings == ["More than 100 m from any street: 1 existing AED."]
    with pytest.raises(InputError, match="No street comes within"):
        draft({"streets": lines(([(0, 5000), (900, 5000)], {"class": "lane"}))}, base=made.study)


def test_projected_lines_in_text_keep_every_vertex(draft):
    text = (
        'class,wkt\nlane,"MULTILINESTRING((500000 1000,500300 1000,500600 1000),(500300 1000,500300 1200))"\n'
    )
    found = draft({"streets": text}, crs="EPSG:32632").streets
    assert (shapely.get_coordinates(found.geometry) - [500_000, 1000]).tolist() == [*map(list, MAIN + SIDE)]


def test_files_without_lines_or_past_the_limit_are_refused(facts, templates, monkeypatch):
    for part, message in (("buildings", "no lines"), ("zones", "in place of a line")):
        with pytest.raises(InputError, match=message):
            facts("streets", templates[part])
    for limit in ("MAX_VERTICES", "MAX_LINES"):
        with monkeypatch.context() as patch, pytest.raises(InputError, match="Cut it down"):
            patch.setattr(streets, limit, 1)
            facts("streets", lines((MAIN, {}), (SIDE, {})))


CORNERS = st.tuples(st.integers(0, 5), st.integers(0, 5))


@given(st.lists(st.lists(CORNERS, min_size=2, max_size=4, unique=True), min_size=1, max_size=8))
def test_parts_lengths_and_far_points_agree_with_brute_force(ways):
    shapes = np.array([shapely.LineString(way) for way in ways])
    joins = Connections.of(shapes)
    linked = np.array([[bool(set(one) & set(other)) for other in ways] for one in ways])
    assert ((joins.part[:, None] == joins.part) == np.linalg.matrix_power(linked, 8)).all()
    segments = {tuple(sorted(pair)) for way in ways for pair in pairwise(way)}
    assert joins.metres.sum() == pytest.approx(sum(np.hypot(*np.subtract(*pair)) for pair in segments))
    spots = np.random.default_rng(0).uniform(0, 5, (30, 2))
    far = shapely.distance(shapely.points(spots)[:, None], shapes).min(axis=1) > 0.7
    assert count_far(spots, shapes, 0.7) == far.sum()


def test_tiger_roads_and_marin(facts, shared_data):
    tiger = facts("streets", (shared_data / "virginia-beach" / "roads_tiger.zip").read_bytes())
    assert tiger["skipped_reasons"]["a motorway or its ramp"] == 116 and tiger["warnings"] == []
    marin = facts("streets", (shared_data / "marin" / "streets.parquet").read_bytes())
    assert marin["km"] == pytest.approx(5159, rel=0.01)
