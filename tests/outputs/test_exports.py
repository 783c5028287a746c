import csv
import io
import json
from html.parser import HTMLParser

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from defusedxml import ElementTree

from aed_core.errors import InputError
from aed_core.outputs.exports import FORMATS, export_sites, spreadsheet_safe_csv

SITES = pd.DataFrame(
    {
        "rank": [1, 2],
        "latitude": [-33.8688123, 1.3],
        "longitude": [-75.97, 103.8],
        "address": ['Café "高松", Smith & Sons', "2 Hill Road\nLevel 3"],
        "postcode": ["018956", "098136"],
        "zone": ["North", ""],
        "from_latitude": [np.nan, -1.5],
        "data": "simulated",
    }
)
ABOUT = {"Study": "Demo", "Simulated": "arrests"}
FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1+1", "  =1+1", "＝1+1"]
MARKUP = [
    "<img src=x onerror=alert(1)>",
    "]]><script>x</script>",
    "<r><t>x</t></r></si>",
    "<r>&</r>",
    "&lt;b&gt;",
]
KML = "{http://www.opengis.net/kml/2.2}"


def with_addresses(texts):
    return SITES.iloc[[0] * len(texts)].assign(address=pd.Series(texts, [0] * len(texts), dtype=object))


def csv_rows(data, **dialect):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), **dialect))


def workbook(table, about=ABOUT):
    return openpyxl.load_workbook(io.BytesIO(export_sites(table, "xlsx", about)))


def rendered(markup):
    tags, text, parser = set(), [], HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.handle_data = text.append
    parser.feed(markup)
    parser.close()
    return tags, "".join(text)


def test_csv_reads_back_unchanged():
    data = export_sites(SITES, "csv", ABOUT)
    assert data.startswith(b"\xef\xbb\xbfrank,latitude,")
    assert b"1,-33.8688123,-75.97," in data
    assert b',"018956",' in data
    found = pd.read_csv(io.BytesIO(data), dtype={"postcode": str}).fillna({"zone": ""})
    pd.testing.assert_frame_equal(found, SITES)


def test_csv_defuses_formulas_in_cells_and_headers():
    rows = csv_rows(spreadsheet_safe_csv(pd.DataFrame({"=A1": FORMULAS, "change": -2})))
    assert rows == [["'=A1", "change"], *(["'" + text, "-2"] for text in FORMULAS)]


def test_csv_has_no_formula_when_split_on_semicolons():
    data = export_sites(with_addresses(["Hall;=1+1;", "Hall\n=1+1"]), "csv", ABOUT)
    assert not any(cell.startswith("=") for row in csv_rows(data, delimiter=";") for cell in row)


def test_xlsx_reads_back_unchanged():
    book = workbook(SITES)
    header, first, second = book["Sites"].values
    assert list(header) == list(SITES)
    assert first == (1, -33.8688123, -75.97, SITES["address"][0], "018956", "North", None, "simulated")
    assert second[3:5] == ("2 Hill Road\nLevel 3", "098136")
    assert book["Sites"]["E2"].number_format == "@"
    assert dict(book["About"].values) == ABOUT


def test_xlsx_keeps_hostile_text_as_text():
    texts = [*FORMULAS, *MARKUP, "{=1+1}", "https://example.org"]
    book = workbook(with_addresses(texts), {"=A1": "=1+1"})
    cells = [*book["Sites"]["D"][1:], *book["About"][1]]
    assert [cell.value.strip() for cell in cells] == [text.strip() for text in [*texts, "=A1", "=1+1"]]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("suffix", ["geojson", "kml"])
def test_gdal_finds_the_sites(suffix, tmp_path):
    path = tmp_path / f"sites.{suffix}"
    path.write_bytes(export_sites(SITES, suffix, ABOUT))
    found = gpd.read_file(path)
    assert found.geometry.x.tolist() == SITES["longitude"].tolist()
    assert found.geometry.y.tolist() == SITES["latitude"].tolist()


def test_geojson_has_every_column_and_nulls():
    found = json.loads(export_sites(SITES, "geojson", ABOUT))
    assert found["about"] == ABOUT
    assert found["features"][0]["properties"] == {**SITES.iloc[0].to_dict(), "from_latitude": None}


def test_kml_has_every_known_value():
    document = ElementTree.fromstring(export_sites(SITES, "kml", ABOUT))[0]
    assert "Simulated: arrests" in rendered(document.findtext(KML + "description"))[1]
    first = document.find(KML + "Placemark")
    assert first.findtext(KML + "name") == "1. " + SITES["address"][0]
    values = {data.get("name"): data[0].text for data in first.iter(KML + "Data")}
    assert values == SITES.iloc[0].dropna().map(str).to_dict()


@pytest.mark.parametrize("text", MARKUP)
def test_kml_renders_markup_as_text(text):
    root = ElementTree.fromstring(
        export_sites(with_addresses([text]).assign(**{text: 1}), "kml", {text: text})
    )
    for element in root.iter():
        tags, shown = rendered(f"{element.text or ''}{element.get('name', '')}")
        assert tags <= {"b", "br"}
        assert element.tag != KML + "description" or text in shown


def test_control_characters_become_spaces():
    table = with_addresses(["a\x00b\x1bc\ud800d\uffffe"])
    assert workbook(table)["Sites"]["D2"].value == "a b c d e"
    for suffix in ("csv", "geojson", "kml"):
        assert b"a b c d e" in export_sites(table, suffix, {"Study": "\x00\ud800"})


def test_missing_values_of_every_kind_are_blank():
    frame = pd.DataFrame({"a": pd.array([None, 3], "Int64"), "b": [np.inf, 0.5], "c": [None, "x"]})
    assert csv_rows(spreadsheet_safe_csv(frame))[1:] == [["", "", ""], ["3", "0.5", "x"]]


def test_an_empty_table():
    files = {suffix: export_sites(SITES[:0], f".{suffix.upper()}", ABOUT) for suffix in FORMATS}
    assert csv_rows(files["csv"]) == [list(SITES)]
    assert list(openpyxl.load_workbook(io.BytesIO(files["xlsx"]))["Sites"].values) == [tuple(SITES)]
    assert json.loads(files["geojson"])["features"] == []
    assert ElementTree.fromstring(files["kml"])[0].find(KML + "Placemark") is None


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match=r"\.csv, \.xlsx, \.geojson, \.kml"):
        export_sites(SITES, ".pdf", ABOUT)
