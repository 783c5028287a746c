"""Kinds of file that publishers really offer. The files in tests/cases/files are invented."""

import csv
import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from aed_core.errors import InputError
from aed_core.inputs.options import Ambiguity
from aed_core.study import NO_ZONE

FILES = Path(__file__).parents[1] / "cases" / "files"
HOUSES = "lat,lon\n50.0001,10.0001\n50.0071,10.0111\n50.004,10.02\n"


def case(name):
    return (FILES / name).read_bytes()


def listing(**columns):
    rows = pd.DataFrame(columns)
    return rows.assign(lat=50 + rows.index / 1000, lon=10.5).to_csv(index=False)


def tracts_with(**columns):
    document = json.loads(case("tracts.geojson"))
    for row, feature in enumerate(document["features"]):
        feature["properties"] = {name: values[row] for name, values in columns.items()}
    return document


def test_line_breaks_in_cells_add_no_rows(table, facts):
    with (FILES / "line_breaks_in_cells.csv").open(newline="", encoding="utf-8") as file:
        names = [row["name"] for row in csv.DictReader(file)]
    assert table(case("line_breaks_in_cells.csv")).cells["name"].tolist() == names
    found = facts("existing", case("line_breaks_in_cells.csv"))
    assert (found["rows"], found["skipped"]) == (20, 0)


def test_closed_sites_are_left_out(draft, facts):
    sites = draft({"sites": case("sites_closed.csv")}).study.sites
    assert sites["label"].tolist() == [f"School {number}" for number in (1, 2, 4, 5, 7, 8)]
    assert facts("sites", case("sites_closed.csv"), columns={"status": ""})["rows"] == 9
    assert facts("sites", case("sites_closed.csv"), where={"status": ("*",)})["rows"] == 9
    with pytest.raises(Ambiguity, match="in service"):
        facts("sites", case("sites_closed.csv"), columns={"status": "active"})


def test_a_site_that_is_planned_or_shut_on_sundays_stays(facts):
    text = listing(status=["Planned", "Open"], sunday=["Closed", "Open"], installed=["no", "yes"])
    assert facts("sites", text)["rows"] == 2


def test_compressed_files_and_hexadecimal_shapes(draft, facts):
    assert facts("sites", case("sites.csv.gz"))["rows"] == len(pd.read_csv(FILES / "sites.csv.gz"))
    found = facts("sites", case("sites_wkb.csv"))
    assert (found["rows"], found["bounds"]) == (5, pytest.approx([10, 50, 10.01118, 50], abs=1e-5))
    square = gpd.GeoSeries([shapely.box(10, 50, 10.01, 50.01)], crs=4326).to_crs(25832)[0]
    with_system = shapely.to_wkb(shapely.set_srid(square, 25832), hex=True, include_srid=True, byte_order=0)
    for zones in (
        f"name,geom\nA,\\x{with_system.lower()}\nB,01{'00' * 30}\n",
        pd.DataFrame({"name": ["A"], "shape": [bytes.fromhex(with_system)]}).to_parquet(),
    ):
        found = facts("zones", zones)
        assert (found["rows"], found["bounds"]) == (1, pytest.approx([10, 50, 10.01, 50.01]))


@pytest.mark.parametrize(
    ("name", "residents", "code"),
    [("zones_p001_income_years.geojson", 13_266, "geoid"), ("zones_usualres.geojson", 20_822, "areacd")],
)
def test_residents_under_a_publisher_s_code(facts, name, residents, code):
    found = facts("zones", case(name))
    assert (found["residents"], found["columns"]["code"], found["warnings"]) == (residents, code, [])


def test_a_column_that_says_it_counts_people_is_asked_about(draft, facts):
    zones = case("zones_pop_suffix.geojson")
    with pytest.raises(Ambiguity) as asked:
        facts("zones", zones)
    answers = [asked.value.value_of(choice) for choice in asked.value.choices]
    assert [facts("zones", zones, columns=columns).get("residents") for columns in answers] == [13_266, None]
    made = draft({"zones": zones, "population": "zone,residents\nBairro 0,10\nBairro 1,20\n"})
    assert made.checks["zones"].warnings == []


def test_counts_under_an_unknown_heading_are_named_and_income_is_not(draft, facts):
    counts, incomes = [5000, 5137, 5274, 5411], [9e7, 9.1e7, 9.2e7, 9.3e7]
    zones = tracts_with(
        name=list("ABCD"), FOLKM=counts, income_2011=incomes, INC_TOTAL_2014=incomes, INC_TOTAL_2017=incomes
    )
    check = draft({"zones": zones}).checks["zones"]
    assert (check.suggestions, len(check.warnings)) == ({"residents": ["FOLKM"]}, 1)
    assert facts("zones", zones, columns={"residents": "FOLKM"})["residents"] == sum(counts)


def test_names_and_hours_in_other_languages(facts):
    assert facts("existing", case("aeds_name_korean.csv"))["with_label"] == 5
    found = facts("existing", case("aeds_hours_norwegian.csv"))
    assert found["with_hours"] == 5
    assert not found.get("unreadable_hours") or "unreadable" in found["warnings"][0]


@pytest.mark.parametrize(
    ("part", "role", "cells"),
    [
        ("existing", "label", ["Kirjasto", "Uimahalli", "Koulu 2"]),
        ("buildings", "label", ["หอสมุด", "ตลาด", "โรงเรียน"]),
        ("existing", "hours", ["E-R 9-17", "E-L 10-18", "alati"]),
        ("sites", "status", ["Active", "Active", "X"]),
    ],
)
def test_an_unused_column_that_could_be_what_is_lacking_is_named(draft, part, role, cells):
    check = draft({part: listing(zzz=cells)}).checks[part]
    assert check.suggestions == {role: ["zzz"]}
    [warning] = check.warnings
    assert "'zzz'" in warning
    assert not any(cell in warning for cell in cells)
    assert draft({part: listing(zzz=cells)}, columns={role: ""}).checks[part].warnings == []


def test_columns_that_could_be_nothing_lacking_get_no_note(facts):
    text = listing(
        ref=["AED-001", "AED-002", "AED-003"],
        checked=["2021-03-04", "04-05-2022", "2023-10-11"],
        phone=["555-1234", "0171-2345", "+44 20-7946-0000"],
        contact=["Ann Example", "Bo Example", "Cy Example"],
        city=["Newtown", "Oldtown", "Midtown"],
        indoor=["yes", "no", "yes"],
        status=["Active", "OK", ""],
    )
    assert facts("existing", text)["warnings"] == []


def test_people_by_day_in_blocks_add_up_to_their_tracts(draft):
    made = draft({"buildings": HOUSES, "zones": case("tracts.geojson"), "daytime": case("jobs_by_block.csv")})
    assert made.checks["daytime"].facts["people"] == 2_400
    assert made.study.daytime.groupby("zone")["people"].sum().tolist() == pytest.approx([600] * 4)


def test_residents_of_smaller_areas_add_up_once_with_their_shares_weighted(draft):
    zones = tracts_with(GEOID=[f"0100100{number}00" for number in range(4)])
    # Leading zeros are lost, one row is of another county, and one is a block inside a listed block group.
    rows = "100100000{},100,10%,90%\n100100000{},300,50%,50%\n100100100{},70,100%,0%\n100300000{},9,0%,100%\n"
    text = "geoid,population,Malay,Chinese\n" + rows.format(1, 2, 1, 1) + "1001000001001,40,0%,100%\n"
    study = draft({"buildings": HOUSES, "zones": zones, "population": text}).study
    assert study.residents.tolist() == [400, 70, 0, 0]
    assert study.groups["Malay"].tolist() == pytest.approx([160, 70, 0, 0])


def test_short_codes_enclose_nothing(draft):
    with pytest.raises(InputError, match="None of its zones"):
        draft({"zones": tracts_with(code=list("1234")), "population": "code,population\n1001,5\n2001,6\n"})


def test_residents_on_a_grid_live_around_their_points(draft, facts):
    assert facts("population", case("grid_points.csv"))["residents"] == 1_400
    study = draft({"buildings": HOUSES, "population": case("grid_points.csv")}).study
    assert (study.residents.sum(), study.methods, study.residents_estimated) == (1_400, ("risk",), False)
    first, last, outside = study.buildings["zone"]
    assert (study.residents[first], study.residents[last], outside) == (40, 72, NO_ZONE)
    assert study.zones.area.median() == pytest.approx(200 * 200, rel=0.15)
    assert study.zones.union_all().area == pytest.approx(study.zones.area.sum())
    assert draft({"existing": HOUSES}, base=study).study.residents.sum() == 1_400
    with pytest.raises(InputError, match="at points goes in as the population"):
        facts("zones", case("grid_points.csv"))


def test_points_add_up_to_the_zones_they_lie_in_unless_the_rows_name_them(draft):
    files = {"buildings": HOUSES, "zones": tracts_with(code=list("1234"), name=["Elm", "Oak", "Ash", "Fir"])}
    points = "id,lat,lon,pop\n" + "".join(f"{row},50.004,10.00{row},{row}\n" for row in range(1, 10))
    made = draft(files | {"population": points + "10,50.004,10.02,7\n11,50.1,10.0,99\n"})
    assert made.study.residents.tolist() == [45, 7, 0, 0]
    assert made.checks["population"].reasons == {"a location outside the zones": 1}
    named = "name,lat,lon,pop\nOak,50.004,10.001,5\nElsewhere,50.004,10.002,6\nAway,50.004,10.003,7\n"
    assert draft(files | {"population": named}).study.residents.tolist() == [0, 5, 0, 0]


def test_a_region_s_grid_is_cut_to_the_place(draft):
    elsewhere = "".join(f"far{row},10.2,{50 + row / 500},100\n" for row in range(30))
    made = draft({"buildings": HOUSES, "population": case("grid_points.csv") + elsewhere.encode()})
    assert made.study.residents.sum() == 1_400
    assert made.checks["population"].reasons == {"a location away from the buildings and sites": 30}


def test_an_unused_column_of_road_classes_is_named(draft):
    lines = [f'"LINESTRING (10.0{row} 50, 10.0{row + 1} 50)",{code}\n' for row, code in enumerate("1141")]
    assert draft({"streets": "wkt,vk\n" + "".join(lines)}).checks["streets"].suggestions == {
        "road_class": ["vk"]
    }


def test_a_fine_grid_is_merged_into_fewer_cells_and_keeps_everyone(draft, monkeypatch):
    monkeypatch.setattr("aed_core.inputs.parts.population.at_points._MOST_CELLS", 10)
    study = draft({"buildings": HOUSES, "population": case("grid_points.csv")}).study
    assert (study.residents.sum(), len(study.zones) <= 10) == (1_400, True)
