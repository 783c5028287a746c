"""Coordinates whose columns, order or system the file leaves open."""

from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer

from aed_core.inputs.options import Ambiguity
from aed_core.inputs.values.crs import bounds_of

CASES = Path(__file__).parents[2] / "cases"
NORTHING_FIRST = (CASES / "northing_first.csv").read_bytes()


def around(draft, longitude, latitude, reach=0.02):
    corners = (f"{latitude + step},{longitude + step}" for step in (-reach, 0, reach))
    return draft({"buildings": "lat,lon\n" + "\n".join(corners)}).study


def projected(code, longitude, latitude):
    return Transformer.from_crs(4326, code, always_xy=True).transform(longitude, latitude)


def test_a_longitude_is_found_beside_its_latitude(facts):
    assert facts("existing", (CASES / "polish_form.csv").read_bytes())["bounds"] == [20.9, 52.3, 20.91, 52.31]
    assert facts("existing", "lat,Pituus\n60.171,24.941\n")["bounds"][:2] == [24.941, 60.171]


def test_points_with_no_header(facts, draft):
    found = facts("existing", (CASES / "point_spaces_noheader.csv").read_bytes())
    assert (found["rows"], found["bounds"]) == (8, [120.3, 22.7, 120.314, 22.714])
    assert facts("existing", "Hall,120.301,22.701\nGym,120.302,22.702\n")["bounds"][:2] == [120.301, 22.701]
    either_way = "Hall,24.941,60.171\nGym,24.942,60.172\n"
    with pytest.raises(Ambiguity) as asked:
        facts("existing", either_way)
    assert list(asked.value.choices) == ["latitude=column 2", "latitude=column 3"]
    for evidence in ({"columns": {"latitude": "column 3"}}, {"base": around(draft, 24.94, 60.17)}):
        assert facts("existing", either_way, **evidence)["bounds"][:2] == [24.941, 60.171]


def test_northing_first_is_asked_about_when_both_orders_fit(facts):
    with pytest.raises(Ambiguity) as asked:
        facts("buildings", NORTHING_FIRST, crs="EPSG:6677")
    assert list(asked.value.choices) == ["x=Y座標", "x=X座標"]
    for easting, corner in (("Y座標", [139.54, 35.65]), ("X座標", [139.405, 35.76])):
        found = facts("buildings", NORTHING_FIRST, crs="EPSG:6677", columns={"x": easting})
        assert found["bounds"][:2] == pytest.approx(corner, abs=0.002)


@pytest.mark.parametrize("crs", ["EPSG:6677", ""])
def test_the_study_settles_the_order(facts, draft, crs):
    found = facts("existing", NORTHING_FIRST, crs=crs, base=around(draft, 139.54, 35.65))
    assert found["bounds"][:2] == pytest.approx([139.54, 35.65], abs=1e-4)


@pytest.mark.parametrize("row", ["{east},{north}", "{north},{east}"])
def test_a_system_s_own_area_settles_the_order(facts, row):
    east, north = projected(3006, 18.06, 59.33)
    found = facts("existing", "x,y\n" + row.format(east=east, north=north), crs="EPSG:3006")
    assert found["bounds"][:2] == [18.06, 59.33]


def test_headings_that_name_the_axes_need_no_question(facts):
    found = facts("existing", "northing,easting\n-38791,-26562\n", crs="EPSG:6677")
    assert found["bounds"][:2] == pytest.approx([139.54, 35.65], abs=1e-4)


def test_web_mercator_is_preferred_to_its_rare_twin(facts, draft):
    text = "x,y\n{},{}\n".format(*projected(3857, -76.05, 36.7))
    assert facts("existing", text, base=around(draft, -76.05, 36.87, 0.2))["bounds"][:2] == [-76.05, 36.7]


def test_systems_that_fit_equally_well_are_offered(facts, draft):
    text = "easting,northing\n{},{}\n".format(*projected(32633, 13.4, 52.5))
    with pytest.raises(Ambiguity) as asked:
        facts("existing", text, base=around(draft, 12, 51, 4))
    assert len(asked.value.choices) > 1


@pytest.mark.parametrize("east", [-179.99, 180.01])
def test_a_study_across_180_degrees(draft, east):
    ring = f"179.98 -16.81, {east + 0.01} -16.81, {east + 0.01} -16.79, 179.98 -16.79, 179.98 -16.81"
    files = {
        "buildings": f"lat,lon\n-16.8,179.99\n-16.8,{east}\n-16.801,{east}\n",
        "zones": f'name,pop,wkt\nIsle,90,"POLYGON(({ring}))"\n',
    }
    made = draft(files)
    assert made.study.buildings["zone"].tolist() == [0, 0, 0]
    assert abs(made.study.buildings["x"].diff()[1]) == pytest.approx(2132, rel=0.002)
    assert made.study.zones.area.sum() == pytest.approx(4264 * 2213, rel=0.005)
    assert made.checks["zones"].facts["bounds"] == [179.98, -16.81, -179.98, -16.79]
    assert made.warnings == []


def test_bounds_wrap_only_across_180_degrees():
    assert bounds_of(np.array([[-0.1, 51], [0.2, 52]])) == [-0.1, 51, 0.2, 52]
    assert bounds_of(np.array([[-179.9, 51], [179.8, 52]])) == [179.8, 51, -179.9, 52]
