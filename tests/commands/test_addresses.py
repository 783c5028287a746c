"""Files that give addresses, from the command line. The town has ten streets of twenty houses, 150 m apart."""

import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from aed_core.cli import main
from aed_core.storage.stored_studies import load_study, study_path
from aed_core.study import AREA, xy

CASES = Path(__file__).parents[1] / "cases" / "addresses"
BUILDINGS = CASES / "town_buildings.csv"


@pytest.fixture
def aed(home, capsys, tmp_path, monkeypatch):
    """Run a command with --json; give its object, or its message if it is refused. Keywords are files to write."""
    monkeypatch.chdir(tmp_path)

    def run(*words, **files):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text, encoding="utf-8")
        status = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        run.printed = printed.out + printed.err
        return printed.err if status else json.loads(printed.out)

    return run


@pytest.fixture
def town(aed):
    aed("import", "town", "--buildings", BUILDINGS)


def _places(name, part):
    study = load_study(name)
    return study.lonlat(xy(getattr(study, part)))


def test_arrests_with_an_address_and_a_zip_code_lie_where_they_happened(aed):
    for name, file in (("written", "arrests_address_zip.csv"), ("true", "arrests_address_zip_truth.csv")):
        aed("import", name, "--buildings", BUILDINGS, "--arrests", CASES / file)
    assert _places("written", "arrests") == pytest.approx(_places("true", "arrests"), abs=1e-7)
    assert aed("plan", "written", "--aeds", 2, "--effort", "quick")["test_coverage"] == 0


@pytest.mark.parametrize("file", ["aeds_address_zip.csv", "aeds_address_only.csv"])
def test_eight_aeds_stand_at_their_eight_buildings(aed, file):
    result = aed("import", "town", "--buildings", BUILDINGS, "--existing", CASES / file)
    assert result["parts"]["existing"]["precision"] == {"address": 8}
    expected = pd.read_csv(BUILDINGS).set_index("address").loc[pd.read_csv(CASES / file)["address"]]
    assert _places("town", "existing") == pytest.approx(
        expected[["longitude", "latitude"]].to_numpy(), abs=1e-7
    )


LOG = """date,Incident address,zip,latitude,longitude
2021-01-13,12 Alder Street,99001,50.001,10.001
2021-01-14,"14 Aldr St, Flat 9",,,
2021-01-15,77 Secret Mews,99002,,
2021-01-16,16 Old Quarry Road,,,
2021-01-17,18 old quarry rd,,,
"""


def test_coordinates_win_and_every_row_gets_its_precision(aed, town):
    result = aed(
        "check", "log.csv", "--as", "arrests", "--study", "town", "--located", "out.csv", log_csv=LOG
    )
    assert result["precision"] == {"coordinates": 1, "address": 1, "area": 1}
    located = pd.read_csv("out.csv").astype(object).fillna("")
    assert located.columns.tolist() == ["row", "latitude", "longitude", "precision"]
    assert located["row"].tolist() == [2, 3, 4, 5, 6]
    assert located["precision"].tolist() == ["coordinates", "address", "area", "", ""]
    assert located["longitude"].iloc[[0, 1, 3]].tolist() == pytest.approx([10.001, 10.004193, ""])
    assert "--street WRITTEN=MEANT" in aed.printed


def test_one_fix_places_all_the_rows_of_a_street(aed, town):
    command = ["check", "log.csv", "--as", "arrests", "--study", "town", "--locate-by", "address"]
    assert aed(*command, log_csv=LOG)["skipped_reasons"] == {"a street that the study does not have": 2}
    assert aed(*command, "--street", "Old Quarry Rd=Fir Street")["precision"] == {"address": 4, "area": 1}


def test_an_arrests_address_reaches_no_study_message_or_file(aed, town, caplog):
    aed("check", "log.csv", "--as", "arrests", "--study", "town", "--located", "out.csv", log_csv=LOG)
    said = aed.printed + Path("out.csv").read_text("utf-8")
    aed("import", "cases", "--base", "town", "--arrests", "log.csv", "--skipped", "skipped.csv")
    with zipfile.ZipFile(study_path("cases")) as stored:
        said += stored.read("manifest.json").decode()
    arrests = load_study("cases").arrests
    said += aed.printed + Path("skipped.csv").read_text("utf-8") + arrests.to_csv() + caplog.text
    assert arrests["precision"].tolist() == ["", "address", AREA]
    assert [word for word in ("alder", "aldr", "secret", "quarry") if word in said.lower()] == []


def test_a_patients_home_is_not_taken_for_the_place_of_the_arrest(aed, town):
    log = "date,Patient home address\n2021-01-13,12 Alder Street\n"
    assert "No location was found" in aed(
        "check", "log.csv", "--as", "arrests", "--study", "town", log_csv=log
    )


def test_an_aed_with_only_a_wide_postcode_is_not_placed(aed, town):
    aeds = "name,location,zip\nA,10 Fir Street,99001\nB,12 Fir Street,99001\nC,,99001\n"
    result = aed("check", "aeds.csv", "--as", "existing", "--study", "town", aeds_csv=aeds)
    assert (result["rows"], result["skipped_reasons"]) == (
        2,
        {"only a postcode that spans many buildings": 1},
    )


def test_with_nothing_to_look_in_it_names_the_files_that_would_serve(aed):
    aed("import", "bare", "--buildings", "bare.csv", bare_csv="lat,lon\n50.0,10.0\n50.001,10.0\n")
    command = ["check", CASES / "aeds_address_only.csv", "--as", "existing"]
    for said in (aed(*command, "--study", "bare"), aed(*command)["warnings"][0]):
        assert "OpenStreetMap" in said and "ranges of house numbers" in said


def test_street_number_and_town_apart_are_joined_stored_and_listed(aed):
    buildings = "Name;Straße;Hausnummer;Ort;lat;lon\n" + "".join(
        f"{name};{street};{number};{town};{50 + row / 100};10.0\n"
        for row, (name, street, number, town) in enumerate(
            [
                ("Rathaus", "Hauptstraße", 1, "Au"),
                ("Schule", "Hauptstraße", 1, "Bergen"),
                ("", "Seeweg", 2, "Bergen"),
            ]
        )
    )
    log = "Nr,Datum,Straße,Haus-Nr.,Ort\n1,13.01.2021,Hauptstr.,1,Bergen\n2,14.01.2021,Seeweg,2,Bergen\n"
    aed("import", "de", "--buildings", "b.csv", "--arrests", "log.csv", b_csv=buildings, log_csv=log)
    assert _places("de", "arrests")[:, 1] == pytest.approx([50.01, 50.02])
    aed(
        "plan",
        "de",
        "--aeds",
        2,
        "--pin",
        "Hauptstr. 1, Bergen",
        "--all-years",
        "--effort",
        "quick",
        "--out",
        "o.xlsx",
    )
    sheet = openpyxl.load_workbook("o.xlsx").worksheets[0]
    columns = {cells[0].value: cells[1:] for cells in sheet.iter_cols()}
    assert [cell.value for cell in columns["address"]] == [
        "Schule, Hauptstraße 1, Bergen",
        "Seeweg 2, Bergen",
    ]
    assert "mlat=50.010000&mlon=10.000000" in columns["map"][0].hyperlink.target


def _streets(*lines):
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(("FULLNAME", "LFROMHN", "LTOHN", "RFROMHN", "RTOHN"), cells, strict=True)),
            "geometry": {"type": "LineString", "coordinates": [[10.0, south], [10.0, south + 0.005]]},
        }
        for south, *cells in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_ranges_on_streets_place_even_the_sites_and_are_stored(aed):
    streets = _streets(
        (50.0, "Oak St", "1", "99", "2", "98"),
        (50.005, "Oak St", "101", "199", "", ""),
        (50.005, "Old Coach Rd", "", "", "500", "598"),  # the same line under its second name
    )
    sites = "name,address\nA,25 Oak Street\nB,175 Oak Street\n"
    aed("import", "oak", "--sites", "sites.csv", "--streets", "s.geojson", sites_csv=sites, s_geojson=streets)
    assert _places("oak", "sites")[:, 1] == pytest.approx([50.00125, 50.00875], abs=1e-5)
    aed(
        "import",
        "more",
        "--base",
        "oak",
        "--existing",
        "a.csv",
        a_csv="address\n574 Old Coach Road\n",
    )
    assert _places("more", "existing")[0] == pytest.approx([10.0, 50.00875], abs=1e-5)


def test_openstreetmaps_tags_and_address_points_are_looked_in(aed):
    def tags(number):
        return f'<tag k="addr:street" v="Kerkstraat"/><tag k="addr:housenumber" v="{number}"/>'

    corners = [(50.0, 10.0), (50.0, 10.0002), (50.0002, 10.0002), (50.0002, 10.0)]
    nodes = "".join(f'<node id="{id}" lat="{lat}" lon="{lon}"/>' for id, (lat, lon) in enumerate(corners, 1))
    ring = "".join(f'<nd ref="{id}"/>' for id in (1, 2, 3, 4, 1))
    osm = (
        f'<?xml version="1.0"?><osm version="0.6">{nodes}<node id="5" lat="50.004" lon="10.0">{tags(9)}</node>'
        f'<way id="1">{ring}<tag k="building" v="house"/><tag k="name" v="De Linde"/>{tags(1)}</way></osm>'
    )
    aeds = "adres\nKerkstraat 1\nKerkstr. 9\n"
    aed("import", "nl", "--osm", "t.osm", "--existing", "a.csv", t_osm=osm, a_csv=aeds)
    assert _places("nl", "existing") == pytest.approx(np.array([[10.0001, 50.0001], [10.0, 50.004]]))
    assert load_study("nl").address_points["address"].tolist() == ["Kerkstraat 9"]


def test_a_long_look_up_shows_its_progress(aed, town):
    rows = "".join(f"{number} Alder Street\n" for number in range(5000))
    aed("check", "many.csv", "--as", "existing", "--study", "town", many_csv=f"address\n{rows}")
    assert "100% Looking up addresses" in aed.printed


def test_houses_that_count_up_are_no_row_numbers_and_a_postcode_may_end_the_address(aed):
    houses = "number,street,postcode,lat,lon\n" + "".join(
        f"{number},{street},{postcode},{latitude},{10 + number / 10_000}\n"
        for street, postcode, latitude in (("High Street", "LS1 4AP", 50), ("Mill Lane", "LS1 4AB", 50.01))
        for number in range(1, 12)
    )
    aeds = 'no,address\n3,"9 High St, Leeds"\n8,"Rose Cottage, Mill Lane, Leeds LS1 4AB"\n'
    result = aed("import", "uk", "--buildings", "b.csv", "--existing", "a.csv", b_csv=houses, a_csv=aeds)
    assert result["parts"]["existing"]["precision"] == {"address": 1, "postcode": 1}
    assert _places("uk", "existing") == pytest.approx(np.array([[10.0009, 50], [10.0006, 50.01]]))
