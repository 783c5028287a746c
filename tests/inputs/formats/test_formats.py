import bz2
import gzip
import io
import json
import sqlite3
import tarfile
import zipfile
from contextlib import closing
from datetime import datetime

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.upload import MAX_FILE_BYTES

CLEAN = "name,lat,lon\nCafé,1.301,103.801\nHall,1.302,103.802\nGym,1.303,103.803\n"
BOUNDS = [103.801, 1.301, 103.803, 1.303]
NAMES = ["Café", "Hall", "Gym"]


def zipped(members):
    bundle = io.BytesIO()
    with zipfile.ZipFile(bundle, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return bundle.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def sites():
    rows = pd.read_csv(io.StringIO(CLEAN))
    return gpd.GeoDataFrame(rows[["name"]], geometry=gpd.points_from_xy(rows["lon"], rows["lat"]), crs=4326)


@pytest.fixture
def shapefile(sites, tmp_path):
    (folder := tmp_path / "shapes").mkdir()
    sites.to_crs(3414).to_file(folder / "sites.shp")
    return {path.name: path.read_bytes() for path in folder.iterdir()}


SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles and blank rows": "Sites, as of May\nExported by,me\n\n" + CLEAN.replace("\nHall", "\n\n,,\nHall"),
    "header case and spaces": CLEAN.replace("name,lat,lon", " NAME , Latitude (deg),LONG"),
    "french": CLEAN.replace("name,lat,lon", "Nom,Latitude,Longitude").replace("\n", "\r"),
    "spaces before quotes": CLEAN.replace("name,lat", 'name, "lat"').replace(",1.301", ', "1.301"'),
    "a quote that never closes": CLEAN.replace("Café", '"Café'),
    "records": pd.read_csv(io.StringIO(CLEAN)).to_json(orient="records"),
    "parquet": pd.read_csv(io.StringIO(CLEAN)).to_parquet(),
    "zipped": zipped({"readme.txt": "Hello", "data/sites.csv": CLEAN}),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode("utf-16")),
    "workbook": workbook(
        Notes=[["Read me"]], Sites=[["Our sites"], [], *(line.split(",") for line in CLEAN.split())]
    ),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(draft, way):
    made = draft({"buildings": SAVED_AS[way]})
    assert made.checks["buildings"].summary()["skipped"] == 0
    assert made.checks["buildings"].facts["bounds"] == BOUNDS
    assert made.study.buildings["label"].tolist() == NAMES


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.kml", "a.shp", "a.parquet"])
def test_shapes_read_the_same_in_every_format(sites, tmp_path, name):
    stored = sites if name == "a.kml" else sites.to_crs(3414)
    if name == "a.parquet":
        stored.to_parquet(tmp_path / name)
    else:
        stored.to_file(tmp_path / name, driver="KML" if name == "a.kml" else None)
    found = read_table(tmp_path / name)
    assert found.cells["name"].tolist() == NAMES
    in_degrees = gpd.GeoSeries(found.shapes, crs=found.crs).to_crs(4326)
    assert in_degrees.total_bounds == pytest.approx(BOUNDS, abs=1e-7)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp932", "神戸市役所 センター"),
        ("gb18030", "北京市朝阳区"),
        ("cp949", "국립중앙박물관"),
        ("cp1251", "Городская больница номер один"),
        ("cp1252", "Quiñones RECEPCIÓN"),
    ],
)
def test_code_pages_are_guessed_and_named(table, encoding, name):
    found = table(CLEAN.replace("Café", name).encode(encoding))
    assert found.cells["name"].iloc[0] == name
    assert "guessed" in found.details[-1]


def test_the_user_can_overrule_encoding_sheet_and_header(table):
    assert table(CLEAN.replace("Café", "Łódź").encode("cp1250"), encoding="cp1250").cells.iloc[0, 0] == "Łódź"
    book = workbook(A=[["lat", "lon"], [1, 2]], B=[["lat", "lon"], [3, 4]])
    assert "'B'" in table(book).unread[0]
    assert table(book, sheet="b").cells["lat"].tolist() == ["3"]
    assert table("a,b\nc,d\ne,f\n", header_row=2).names == ["c", "d"]


def test_a_file_with_no_header_loses_no_row(table):
    assert len(table(CLEAN.partition("\n")[2]).cells) == 3


def test_a_row_of_yes_and_no_is_not_the_header(table):
    assert table("zip,witnessed,cpr\n2000,N,N\n2001,Y,N\n2002,N,N\n").names == ["zip", "witnessed", "cpr"]


def test_line_breaks_in_cells_and_ragged_rows(draft):
    text = 'name,lat,lon,hours\n"Two\nlines",1.301,103.801,24/7\nShort,1.302,103.802\n\nA, B,1.3,103.8,24/7\n'
    made = draft({"buildings": text})
    assert made.study.buildings["label"].tolist() == ["Two lines", "Short"]
    assert made.checks["buildings"].skipped.to_numpy().tolist() == [[5, "more cells than there are columns"]]


def test_typed_cells_are_not_reinterpreted(facts):
    rows = [["lat", "lon", "date"], [1.301, 103.801, datetime(2020, 2, 1, 8, 30)]]
    found = facts("arrests", workbook(Cases=rows))
    assert (found["dates"][0], found["with_time"]) == ("2020-02-01", 1)
    assert (
        facts("population", workbook(P=[["zone", "residents"], ["A", 1.234], ["B", 2.5]]))["residents"] == 4
    )


def test_a_missing_prj_is_asked_for_or_inferred_from_the_study(facts, shapefile, town):
    del shapefile["sites.prj"]
    with pytest.raises(InputError, match="coordinate system"):
        facts("existing", zipped(shapefile))
    assert facts("existing", zipped(shapefile), crs="EPSG:3414")["bounds"] == BOUNDS
    inferred = facts("existing", zipped(shapefile), base=town)
    assert inferred["bounds"] == BOUNDS
    assert "EPSG:3414" in inferred["warnings"][0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        ("lat,lon\n", "no rows"),
        (b"%PDF-1.7 ...", "not a kind of file"),
        ('{"features": [{"geometry": ', "cut off"),
        (SAVED_AS["workbook"][:900], "damaged"),
        (SAVED_AS["parquet"][:-20], "damaged"),
        (zipped({"a.csv": zipped({"b.csv": CLEAN})}), "zip inside a zip"),
        (SAVED_AS["gzip"][:-12], "damaged"),
        (SAVED_AS["bzip2"][:-12], "damaged"),
        (gzip.compress(SAVED_AS["gzip"]), "packed twice"),
        (gzip.compress(tarfile.TarInfo("a.csv").tobuf()), "tar archive"),
        (b"II*\0" + bytes(100), "Raster pixels to points"),
        ("NCOLS 2\nNROWS 2\n", "Raster pixels to points"),
        (zipped({"people.tif": b"II*\0", "readme.txt": "Hello"}), "Raster pixels to points"),
    ],
    ids=range(14),
)
def test_unusable_files_are_refused_plainly(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content)


@pytest.mark.parametrize("fault", [TypeError, KeyError, ValueError, AttributeError])
def test_a_fault_in_a_reader_is_logged_without_its_cells_and_not_blamed_on_the_file(
    table, monkeypatch, caplog, fault
):
    def faulty_reader(text, options):
        raise fault(text)

    monkeypatch.setattr("aed_core.inputs.formats.read_delimited", faulty_reader)
    with pytest.raises(InputError, match="may be the program's") as refused:
        table(CLEAN)
    assert "damaged" not in str(refused.value)
    assert fault.__name__ in caplog.text
    assert "faulty_reader" in caplog.text
    assert "Café" not in caplog.text + str(refused.value)


def test_limits(table, tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        read_table(tmp_path / "big.csv")
    with pytest.raises(InputError, match="2,000,000 rows"):
        table("lat,lon\n" + "1,2\n" * 2_000_001)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "lat"
    book.save(tmp_path / "corner.xlsx")
    with pytest.raises(InputError, match="stray cell"):
        read_table(tmp_path / "corner.xlsx")
    monkeypatch.setattr("aed_core.inputs.formats.upload.MAX_UNZIPPED_BYTES", 100_000)
    zeros = b"0" * 100_001
    repeated = pd.DataFrame({"a": ["x" * 1000] * 101}).to_parquet()
    for packed in (zipped({"a.csv": zeros}), gzip.compress(zeros), bz2.compress(zeros), repeated):
        with pytest.raises(InputError, match="unpacks"):
            table(packed)


@pytest.mark.parametrize("name", ["a.geojson", "a.kml", "a.gpkg", "a.shp", "a.csv"])
def test_a_virtual_layer_opens_nothing_under_any_name(table, shapefile, tmp_path, listener, name):
    address, requests = listener
    (other := tmp_path / "other.csv").write_text(CLEAN, encoding="utf-8")
    for source in (other, f"/vsicurl/{address}/other.csv"):
        layer = f'<OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
        virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
        members = {"a.shx": shapefile["sites.shx"], "a.dbf": shapefile["sites.dbf"], name: virtual}
        for content in (virtual, zipped(members)):
            with pytest.raises(InputError, match=r"never followed|not a shapefile"):
                table(content)
    assert requests == []


def test_links_in_geojson_and_kml_are_not_followed(table, sites, listener, tmp_path):
    address, requests = listener
    linked = json.loads(sites.to_json()) | {"crs": {"type": "link", "properties": {"href": f"{address}/crs"}}}
    assert table(linked).crs is None
    place = "<Placemark><name>&x;</name><Point><coordinates>103.8,1.3</coordinates></Point></Placemark>"
    link = f"<NetworkLink><Link><href>{address}/more.kml</href></Link></NetworkLink>"
    assert "not opened" in table(f"<kml>{link}{place.replace('&x;', 'A')}</kml>").warnings[0]
    for target in (f"{address}/entity", (tmp_path / "other.txt").as_uri()):
        with pytest.raises(InputError, match="entities"):
            table(f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{target}">]><kml>{place}</kml>')
    assert requests == []


def test_a_prj_cannot_name_a_grid_file(table, shapefile, listener):
    address, requests = listener
    shapefile["sites.prj"] = f"+proj=utm +zone=48 +ellps=WGS84 +nadgrids={address}/grid.tif"
    assert table(zipped(shapefile)).crs is None
    assert requests == []


def test_a_geopackage_s_virtual_tables_are_not_read(sites, tmp_path):
    sites.to_file(path := tmp_path / "a.gpkg", layer="sites")
    (other := tmp_path / "other.csv").write_text(CLEAN, encoding="utf-8")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        statement = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [statement])
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('other', 'attributes')")
    assert read_table(path).sheets == ("sites",)


def test_paths_in_a_zip_are_never_written_to(table, shapefile, tmp_path, monkeypatch):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    found = table(zipped({f"../../{name}": content for name, content in shapefile.items()}))
    assert found.cells["name"].tolist() == NAMES
    assert list((tmp_path / "a").rglob("*")) == [scratch]


def test_a_footprint_becomes_a_point_inside_it(draft):
    ring = shapely.box(103.8, 1.3, 103.801, 1.301) - shapely.box(103.8002, 1.3002, 103.8008, 1.3008)
    point = draft({"buildings": f'name,wkt\nCourt,"{ring.wkt}"\n'}).points["buildings"].iloc[0]
    assert ring.contains(shapely.Point(point["longitude"], point["latitude"]))
