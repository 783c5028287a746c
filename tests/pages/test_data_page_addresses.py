"""A log that gives addresses, on the Data page."""

from pathlib import Path

import aed_core
from tests.pages.reading import map_layers
from tests.pages.test_data_page import named, save, shown, upload

BUILDINGS = Path(__file__).parents[1] / "cases" / "addresses" / "town_buildings.csv"
LOG = """date,address,zip
2021-01-13,12 Alder Street,
2021-01-14,16 Old Quarry Road,
2021-01-15,18 old quarry rd,
2021-01-16,,99002
"""


def test_a_street_is_fixed_once_for_all_its_rows_and_no_house_is_shown(visit):
    aed_core.import_study("town", buildings=BUILDINGS)
    app = visit("pages/data.py")
    upload(app, "Arrests", LOG)
    assert "Placed: 1 at their address, 1 in a wide postcode" in shown(app)
    assert "arrests area" in map_layers(app)
    assert named(app.selectbox, "In your file").options == ["Old Quarry Road (2 rows)"]
    named(app.selectbox, "In the study").set_value("Fir Street").run()
    assert "4 rows usable" in shown(app)
    assert "alder" not in shown(app).lower() and "quarry" not in shown(app).lower()
    save(app, "mended")
    assert aed_core.load_study("mended").arrests["precision"].tolist() == ["address"] * 3 + ["area"]
