"""Words for sites and zones, in a town drawn by hand. Oak Street runs east along y = 0."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from aed_core.addresses.describe import site_words, zone_titles
from aed_core.addresses.search import rows_at_address
from aed_core.errors import InputError
from aed_core.kinds import CORNER, HOUSE, PUBLIC
from aed_core.study import Source, make_study
from aed_core.ui.map.search import find_place

EAST, NORTH = 500_000, 5_500_000
BUILDINGS = [
    (0, 10, "Town Hall", "2 Oak Street", PUBLIC),
    (0, 70, "", "", HOUSE),
    (300, 10, "12 Oak Street", "", HOUSE),
    (340, 10, "Oak Street", "16 Oak Street, Ashby", HOUSE),
    (310, 10, "", "", PUBLIC),
    (700, 20, "", "", HOUSE),
    (1000, 5, "4711", "", HOUSE),
    (2600, 3000, "", "", HOUSE),
]


def _shapes(names, shapes):
    moved = shapely.transform(shapes, lambda points: points + (EAST, NORTH))  # noqa: RUF005
    return gpd.GeoDataFrame({"name": names}, geometry=moved)


@pytest.fixture(scope="module")
def study():
    buildings = pd.DataFrame(BUILDINGS, columns=["x", "y", "label", "address", "kind"])
    lines = [[(0, 0), (1000, 0)], [(1000, -300), (1000, 0), (1000, 1500)]]
    squares = [
        shapely.box(-50, -400, 900, 2000),
        shapely.box(900, -400, 1500, 2000),
        shapely.box(1500, 0, 3000, 4000),
    ]
    return make_study(
        "oak",
        crs="EPSG:32632",
        sources={"buildings": Source("Drawn", simulated=True)},  # so that no real town is named
        buildings=buildings.assign(x=buildings["x"] + EAST, y=buildings["y"] + NORTH),
        streets=_shapes(["Oak Street", "Pine Road"], [shapely.LineString(line) for line in lines]),
        zones=_shapes(["06041101100", "Census Tract 12.01", "Moor"], squares),
    )


def test_every_site_has_its_own_words_or_a_description_marked_as_approximate(study):
    listed = study.buildings[["x", "y", "label"]]  # as a plan keeps them
    *words, remote = site_words(study, listed)
    assert words == [
        "Town Hall, 2 Oak Street",
        "Near Town Hall, 2 Oak Street, 60 m north of it (approximate)",
        "12 Oak Street",
        "16 Oak Street, Ashby",
        "Near 12 Oak Street (approximate)",
        "On Oak Street, 300 m west of Pine Road (approximate)",
        "4711: Corner of Pine Road and Oak Street (approximate)",
    ]
    assert remote.startswith("At 49.") and remote.endswith(" in Moor")


def test_words_for_others_name_no_neighbours_house(study):
    words = site_words(study, study.buildings.iloc[[4]], for_others=True)
    assert words.tolist() == ["On Oak Street, 690 m west of Pine Road (approximate)"]


def test_a_zone_that_has_only_a_code_is_shown_with_a_street_in_it(study):
    titles = list(zone_titles(study).values())
    assert titles == ["06041101100 (Oak Street)", "Census Tract 12.01 (Pine Road)", "Moor"]


def test_for_others_a_corner_loses_its_neighbours_address_and_can_still_be_found(study):
    corner = pd.DataFrame(
        {
            "x": [EAST + 300.0],
            "y": [NORTH + 0.0],
            "label": "Corner on Oak Street near 12 Oak Street",
            "kind": CORNER,
        }
    )
    assert site_words(study, corner, for_others=True).tolist() == [
        "On Oak Street, 700 m west of Pine Road (approximate)"
    ]


def test_a_pin_takes_any_spelling_or_the_lists_own_words_but_never_the_house_next_door(study):
    def rows(text):
        return rows_at_address(study, study.buildings, text)

    assert [rows(words) for words in site_words(study, study.buildings)] == [[row] for row in range(8)]
    assert (rows("2 oak st"), rows("Oak St. 16"), rows("Pine Rd & Oak St")) == ([0], [3], [6])
    assert rows_at_address(study, study.buildings.drop(4), "14 Oak Street") == []
    with pytest.raises(InputError, match="describes 2 places"):
        rows_at_address(study, study.buildings.iloc[[4, 4]], "Near 12 Oak Street (approximate)")


def test_the_maps_search_uses_the_same_look_up(study):
    between = find_place(study, "14 Oak St")
    assert (between.x, between.y) == pytest.approx((EAST + 320, NORTH + 10), abs=11)
    assert find_place(study, "Pien Rd").name == "Pine Road"
    assert find_place(study, "06041101100 (Oak Street)") == "06041101100"
