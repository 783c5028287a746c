"""Choosing a town on the Data page."""

import pytest

from aed_core.storage.stored_studies import load_study, save_study
from tests.mapped_village import POINTS, VILLAGE, WAYS, boundary, degrees, osm_xml
from tests.pages.test_data_page import named, save, upload
from tests.studies.loopback_openstreetmap import osm_services  # noqa: F401
from tests.towns import town


@pytest.fixture
def app(visit):
    save_study(town())
    return visit("pages/data.py")


def test_an_uploaded_extract_is_clipped_to_the_chosen_boundary(app):
    named(app.radio, "Start from").set_value(False).run()
    upload(app, "extract", osm_xml(POINTS, [*WAYS, boundary(-50, -50, 300, 200, "Westby")]), "region.osm")
    picker = named(app.selectbox, "Town to plan for")
    assert picker.options == ["All of the extract", "Westby (level 8, 0.06 km²)"]
    picker.set_value(1).run()
    named(app.button, "Save study").click().run()  # under the town's name
    assert len(load_study("westby").buildings) == 3


def test_a_town_with_no_boundary_is_fetched_as_a_square_of_the_chosen_size(app, osm_services):  # noqa: F811
    longitude, latitude = degrees(0, 0)
    box = [latitude - 0.16, latitude + 0.16, longitude - 0.16, longitude + 0.16]
    osm_services.towns = [{"display_name": "Dot", "osm_type": "node", "boundingbox": box}]
    osm_services.map = VILLAGE
    named(app.text_input, "Town").set_value("Dot")
    named(app.button, "Find").click().run()
    named(app.slider, "Side of the square").set_value(1).run()
    named(app.button, "Fetch Dot").click().run()
    save(app, "dot")
    assert len(load_study("dot").buildings) == 5  # those within 500 m
