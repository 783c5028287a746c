import numpy as np
import pytest
from pyproj import Geod

from aed_core.errors import InputError
from aed_core.study import xy

GOOD = "".join(f"2019-{month:02}-15,1.30{month % 10},103.8{month:02}\n" for month in range(1, 13))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('where\n"1.301, 103.801"\n', {}),
        ("lonlat\n103.801 1.301\n", {}),
        ("geom\nPOINT (103.801 1.301)\n", {}),
        ("x,y\n103.801,1.301\n", {}),
        ("緯度,経度\n1.301,103.801\n", {}),
        ("a,b\n1.301,103.801\n", {"columns": {"latitude": "A", "longitude": "2"}}),
        ("easting;northing\n366.607,11;143.831,26\n", {"crs": "EPSG:32648"}),
    ],
)
def test_forms_of_a_location(facts, text, options):
    assert facts("existing", text, **options)["bounds"][:2] == pytest.approx([103.801, 1.301], abs=1e-4)


def test_each_bad_row_is_skipped_with_its_number_and_reason(draft):
    bad = {
        "2019-01-01,0,0": "coordinates of 0, 0",
        "2019-01-01,,103.8": "no readable location",
        "2019-01-01,51.5,-0.1": "a location far outside the area",
        "2019-01-01,1301,103801": "impossible coordinates",
        "whenever,1.3,103.8": "no readable date",
        "2091-01-01,1.3,103.8": "a date in the future",
        "1900-01-01,1.3,103.8": "a date before 1950",
        "Total,,": "a total, not a record",
        "Total,15.6,1245.7": "a total, not a record",
    }
    check = draft({"arrests": "date,lat,lon\n" + GOOD + "\n".join(bad)}).checks["arrests"]
    assert check.rows == 12
    assert check.skipped.to_numpy().tolist() == [[row, why] for row, why in enumerate(bad.values(), start=14)]


def test_swapped_coordinates_are_mended_and_named(facts):
    clean = facts("arrests", "date,lat,lon\n" + GOOD)
    for text, swapped in (
        ("date,lon,lat\n" + GOOD, 12),
        ("date,lat,lon\n" + GOOD + "2019-01-01,103.805,1.305", 1),
    ):
        found = facts("arrests", text)
        assert (found["bounds"], found["swapped"]) == (clean["bounds"], swapped)
        assert "wrong way round" in found["warnings"][0]


def test_the_study_shows_a_swap_that_the_file_alone_cannot(draft, facts):
    madrid = draft({"buildings": "lat,lon\n40.41,-3.70\n40.42,-3.71\n"}).study
    assert facts("existing", "lat,lon\n-3.7,40.4\n", base=madrid)["bounds"][:2] == [-3.7, 40.4]


def test_postcodes_are_found_however_they_are_written(draft, town):
    spellings = ["010002", "10002", "10002.0", "S010002", "1 Example St Singapore 010002", "999999", "NA"]
    made = draft({"arrests": "year,postal code\n" + "".join(f"2019,{code}\n" for code in spellings)}, town)
    assert xy(made.study.arrests) == pytest.approx(xy(town.buildings)[[1] * 5], abs=0.01)
    assert made.checks["arrests"].reasons == {"no postcode": 1, "a postcode that no building has": 1}


def test_postcodes_are_found_in_buildings_of_the_same_import(draft):
    buildings = "zip,lat,lon\n111,0,0\n222,1.302,103.802\n333,1.303,103.803\n"
    study = draft({"buildings": buildings, "existing": "zip\n333\n222\n"}).study
    assert xy(study.existing) == pytest.approx(xy(study.buildings)[::-1], abs=0.01)


def test_a_postcode_stands_in_for_missing_coordinates(draft, town):
    made = draft({"existing": "lat,lon,zip\n1.301,103.801,\n,,010005\n0,0,010005\n"}, town)
    assert made.study.existing["zone"].tolist() == [0, 1, 1]


def test_postcodes_are_counted_with_no_study(facts):
    found = facts("existing", "postcode\n010002\n10002\n520101\n")
    assert (found["rows"], found["postcodes"], "bounds" in found) == (3, 2, False)


def test_repeats_are_reported_and_dropped_only_on_request(facts):
    text = "id,date,lat,lon\n1,2019-01-01,1.3,103.8\n2,2019-01-01,1.3,103.8\n3,2019-01-02,1.3,103.8\n"
    assert (facts("arrests", text)["rows"], facts("arrests", text)["repeats"]) == (3, 1)
    assert facts("arrests", text, drop_repeats=True)["rows"] == 2
    assert facts("existing", "lat,lon,floor\n1.3,103.8,1\n1.3,103.8,2\n")["repeats"] == 0


def test_piles_and_part_years_are_named(facts):
    assert facts("arrests", "date,lat,lon\n" + GOOD)["warnings"] == []
    found = facts(
        "arrests", "date,lat,lon\n" + GOOD + "".join(f"2020-02-{day},1.35,103.85\n" for day in range(10, 21))
    )
    assert (found["piles"], found["part_years"]) == ([11], [2020])


def test_the_event_s_columns_are_preferred_to_the_patient_s(facts):
    heading = "Date of Birth,Home Postcode,Incident Postcode,Call Date,Response Time,Time of Call,Patient Age"
    assert facts("arrests", f"{heading}\n1950-01-20,111111,222222,2019-01-20,7,08:00,69\n")["columns"] == {
        "postcode": "incident postcode",
        "date": "call date",
        "time": "time of call",
        "age": "patient age",
    }


def test_details_of_arrests(draft, town):
    text = (
        "year,month,day,postcode,age,race,location type,bystander aed\n"
        "2019,Mar,2,010001,6 months,MALAYS,Nursing Home,Yes\n"
        "2019,3,3,010001,999,chinese,Home Residence,N/A\n"
        "2019,3,4,010001,60-69,Unknown,Public/Commercial Building,0\n"
    )
    arrests = draft({"arrests": text}, town).study.arrests
    assert arrests["date"].dt.day.tolist() == [2, 3, 4]
    assert arrests["age"].tolist() == pytest.approx([0.5, np.nan, 64.5], nan_ok=True)
    assert arrests["group"].tolist() == ["Malay", "Chinese", ""]
    assert arrests["place"].tolist() == ["healthcare", "home", "public"]
    assert arrests["aed_used"].tolist() == pytest.approx([1, np.nan, 0], nan_ok=True)


def test_coded_places_can_be_mapped(facts):
    text = "year,lat,lon,location type\n2019,1.3,103.8,1\n2019,1.3,103.8,2\n"
    assert "not home, public or healthcare" in facts("arrests", text)["warnings"][0]
    assert facts("arrests", text, places={"1": "home", "2": "public"})["places"] == {"home": 1, "public": 1}


def test_arrests_need_a_year(facts):
    with pytest.raises(InputError, match="No date or year"):
        facts("arrests", "lat,lon\n1.3,103.8\n")
    assert facts("arrests", "lat,lon\n1.3,103.8\n", year=2018)["years"] == {"2018": 1}


def test_hours_in_several_columns_are_joined(draft):
    text = "lat,lon,availableDate,startTime,endTime,24h\n1.3,103.8,月火,9:00,17:30,\n1.3,103.8,,,,○\n1.3,103.8,,,,\n"
    assert draft({"buildings": text}).study.buildings["hours"].tolist() == ["Mo,Tu 09:00-17:30", "24/7", ""]


@pytest.mark.parametrize(
    ("lon", "lat"), [(103.8, 1.3), (-70.6, -33.4), (15.6, 78.2), (179.999, -16.8), (-40, 85)]
)
def test_distances_are_true_anywhere_on_earth(draft, lon, lat):
    far_lon, far_lat, _ = Geod(ellps="WGS84").fwd(lon, lat, 70, 1000)
    text = f"lat,lon\n{lat},{lon}\n{far_lat},{far_lon}\n"
    first, second = xy(draft({"buildings": text}, columns={"latitude": "lat"}).study.buildings)
    assert np.hypot(*(first - second)) == pytest.approx(1000, abs=2)


def test_gaps_strays_and_part_years_are_named_for_arrests_dated_by_month(facts):
    months = [(2020, month) for month in (1, 2, 3, 10, 11, 12)] + [(2021, month) for month in range(1, 7)]
    rows = [f"{year},{month},{1 + n / 1000},103.8" for n in range(30) for year, month in months]
    found = facts("arrests", "\n".join(["year,month,lat,lon", *rows, "2007,May,1.01,103.8"]))
    assert found["part_years"] == [2007, 2020, 2021]
    said = " ".join(found["warnings"])
    assert "2021 is a part-year" in said and "April 2020 to September 2020" in said and "May 2007" in said
