"""Formats that carry shapes: every kind of shape, the layer that fits, the limits and the guard on links."""

import io
import json
import math
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats import read_table

CASES = Path(__file__).parents[2] / "cases"
SHAPES = {
    "points": [shapely.Point(103.8, 1.3), shapely.Point(103.81, 1.31)],
    "lines": [
        shapely.MultiLineString([[(103.8, 1.3), (103.81, 1.3)]]),
        shapely.MultiLineString([[(103.8, 1.31), (103.81, 1.31)], [(103.82, 1.3), (103.82, 1.31)]]),
    ],
    "polygons": [
        shapely.box(103.8, 1.3, 103.81, 1.31) - shapely.box(103.802, 1.302, 103.804, 1.304),
        shapely.box(103.81, 1.3, 103.82, 1.31),
    ],
}


def layer(kind):
    return gpd.GeoDataFrame({"name": ["A", "B"], "kind": [kind] * 2}, geometry=SHAPES[kind], crs=4326)


def zipped(folder):
    with zipfile.ZipFile(bundle := io.BytesIO(), "w") as archive:
        for path in folder.rglob("*"):
            archive.write(path, path.relative_to(folder))
    return bundle.getvalue()


def as_geoarrow(frame, path):
    pq.write_table(pa.table(frame.to_arrow(geometry_encoding="geoarrow", interleaved=False)), path)


WRITERS = {
    "a.shp": gpd.GeoDataFrame.to_file,
    "a.gpkg": gpd.GeoDataFrame.to_file,
    "a.geojson": gpd.GeoDataFrame.to_file,
    "a.kml": lambda frame, path: frame.to_file(path, driver="LIBKML"),
    "a.fgb": lambda frame, path: frame.to_file(path, SPATIAL_INDEX="NO"),
    "a.gdb": lambda frame, path: frame.to_file(path, driver="OpenFileGDB"),
    "wkb.parquet": gpd.GeoDataFrame.to_parquet,
    "native.parquet": lambda frame, path: frame.to_parquet(path, geometry_encoding="geoarrow"),
    "arrow.parquet": as_geoarrow,
}


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("name", WRITERS)
def test_every_shape_comes_through_every_format(table, tmp_path, name, kind):
    WRITERS[name](layer(kind).to_crs(3857), tmp_path / name)
    found = table(zipped(tmp_path))
    assert found.cells[["name", "kind"]].to_numpy().tolist() == [["A", kind], ["B", kind]]
    in_degrees = gpd.GeoSeries(found.shapes, crs=found.crs).to_crs(4326).to_numpy()
    assert shapely.hausdorff_distance(in_degrees, SHAPES[kind]).max() < 1e-7


@pytest.mark.parametrize("name", ["a.gpkg", "a.gdb", "shapefiles"])
def test_the_layer_whose_shapes_fit_is_taken(table, tmp_path, name):
    for kind in ("lines", "points", "polygons"):
        if name == "shapefiles":
            layer(kind).to_file(tmp_path / f"{kind}.shp")
        else:
            layer(kind).to_file(
                tmp_path / name, layer=kind, driver="GPKG" if "gpkg" in name else "OpenFileGDB"
            )
    content = zipped(tmp_path)
    for part, kind in (("zones", "polygons"), ("streets", "lines"), ("existing", "points")):
        found = table(content, part=part)
        assert (found.cells["kind"].iloc[0], found.warnings) == (kind, [])
    assert table(content, part="existing", sheet=found.sheets[2]).cells["kind"].iloc[0] == "polygons"


def test_a_geodatabase_is_read_as_a_folder(tmp_path):
    layer("points").to_file(tmp_path / "a.gdb", driver="OpenFileGDB")
    assert read_table(tmp_path / "a.gdb").cells["name"].tolist() == ["A", "B"]


def test_the_cases(facts, table):
    def read(part, name):
        return facts(part, (CASES / name).read_bytes())

    assert (found := read("existing", "overpass.json"))["rows"] == found["with_hours"] == 5
    esri = read("existing", "esri_form.json")
    assert (esri["rows"], esri["bounds"][0]) == (5, pytest.approx(math.degrees(-8_400_000 / 6_378_137)))
    assert read("existing", "web_mercator.gpkg")["bounds"] == [-76.05, 36.84, -76.044, 36.846]
    assert read("zones", "zones_topo.json")["bounds"] == [-0.2, 50.8, -0.18, 50.81]
    wards = table((CASES / "two_layers.gpkg").read_bytes(), part="zones")
    assert shapely.get_dimensions(wards.shapes).tolist() == [2, 2]


def test_topojson_with_shared_quantised_arcs_and_several_objects(table):
    zones = [
        {"type": "Polygon", "id": "W", "arcs": [[0, 1]]},
        {"type": None, "id": "none"},
        {"type": "MultiPolygon", "id": "E", "arcs": [[[2, -1]]], "properties": {"name": "East"}},
    ]
    document = {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.25], "translate": [10, 50]},
        "objects": {
            "border": {"type": "LineString", "arcs": [0]},
            "zones": {"type": "GeometryCollection", "geometries": zones},
        },
        "arcs": [[[1, 0], [0, 1]], [[1, 1], [-1, 0], [0, -1], [1, 0]], [[1, 0], [1, 0], [0, 1], [-1, 0]]],
    }
    found = table(document, part="zones")
    assert found.cells.to_numpy().tolist() == [["W", ""], ["none", ""], ["E", "East"]]
    assert found.shapes[1].equals(shapely.box(10, 50, 10.5, 50.25))
    assert found.shapes[3].equals(shapely.box(10.5, 50, 11, 50.25))
    assert table(document, part="streets").shapes[1].length == 0.25


def test_esri_rings_paths_dates_and_a_cut_off_answer(table):
    outer, hole = [[0, 0], [0, 4], [4, 4], [4, 0], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 2], [1, 1]]
    features = [
        {"attributes": {"on": None}},
        {"attributes": {"on": 86_400_000}, "geometry": {"rings": [outer, hole]}},
    ]
    fields = [{"name": "on", "type": "esriFieldTypeDate"}]
    document = {"features": features, "fields": fields, "spatialReference": {"wkid": 102100}}
    found = table(document | {"exceededTransferLimit": True})
    assert (found.shapes[1], found.shapes[2].area) == (None, 15)
    assert found.cells["on"].tolist() == ["", "1970-01-02 00:00:00"]
    assert "Pseudo-Mercator" in found.crs.name or "Web_Mercator" in found.crs.name
    assert "only its first records" in found.unread[-1]
    assert table({"features": [{"attributes": {}, "geometry": {"paths": [outer]}}]}).shapes[1].length == 16


def test_overpass_ways_and_relations_in_each_kind_of_answer(table):
    corners = [{"lon": x, "lat": y} for x, y in ((0, 0), (2, 0), (2, 2), (0, 2))]
    halves = (corners[:3], [*corners[2:], corners[0]])
    elements = [
        *({"type": "node", "id": number, **corner} for number, corner in enumerate(corners)),
        {"type": "way", "id": 1, "center": {"lon": 5, "lat": 6}, "nodes": [8, 9], "tags": {"name": "centre"}},
        {"type": "way", "id": 2, "geometry": corners, "tags": {"name": "line"}},
        {"type": "way", "id": 3, "nodes": [0, 1, 2, 3, 0], "tags": {"name": "ring"}},
        {
            "type": "relation",
            "id": 1,
            "members": [{"type": "way", "ref": 7, "role": "outer", "geometry": half} for half in halves],
            "tags": {"name": "ward"},
        },
    ]
    found = table({"elements": elements})
    assert found.cells["name"].tolist() == ["centre", "line", "ring", "ward"]
    assert [(shape.length, shape.area) for shape in found.shapes] == [(0, 0), (6, 0), (8, 4), (8, 4)]
    assert table({"elements": elements}, part="streets").shapes[3].geom_type == "LineString"


def test_curves_become_short_lines(table, draft, tmp_path):
    ring = struct.pack("<BII10d", 1, 8, 5, 1, 0, 0, 1, -1, 0, 0, -1, 1, 0)
    circle = struct.pack("<BII", 1, 10, 1) + ring
    layer("polygons").to_file(path := tmp_path / "a.gpkg", layer="zones", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE zones SET geom = ? WHERE fid = 1", [b"GP\0\1\xe6\x10\0\0" + circle])
    found = table(path.read_bytes(), part="zones")
    assert found.shapes[1].area == pytest.approx(math.pi, rel=0.002)
    assert found.shapes[2].equals(SHAPES["polygons"][1])
    text = 'name,wkt\nA,"CURVEPOLYGON(CIRCULARSTRING(1 0,0 1,-1 0,0 -1,1 0))"\nB,"CURVEPOLYGON(nonsense)"\n'
    assert shapely.area(draft({"zones": text}).zones.geometry.to_numpy()) == pytest.approx(
        [math.pi], rel=0.002
    )


def test_the_limits_hold(table, tmp_path, monkeypatch):
    layer("points").to_file(tmp_path / "a.fgb")
    (folder := tmp_path / "gdb").mkdir()
    layer("points").to_file(folder / "a.gdb", driver="OpenFileGDB")
    documents = [
        (CASES / name).read_bytes() for name in ("overpass.json", "esri_form.json", "zones_topo.json")
    ]
    with monkeypatch.context() as patch:
        patch.setattr("aed_core.inputs.formats.table.MAX_ROWS", 1)
        for content in ((tmp_path / "a.fgb").read_bytes(), zipped(folder), *documents):
            with pytest.raises(InputError, match="more than 1 rows"):
                table(content)
    one_arc_many_times = {"type": "LineString", "arcs": [0] * 10_000}
    with pytest.raises(InputError, match="unpacks"):
        table({"type": "Topology", "objects": {"a": one_arc_many_times}, "arcs": [[[0, 0]] * 10_000]})


def test_no_link_is_followed(table, tmp_path, listener):
    address, requests = listener
    topology, esri = (
        json.loads((CASES / name).read_bytes()) for name in ("zones_topo.json", "esri_form.json")
    )
    for crs in (
        {"type": "link", "properties": {"href": address}},
        {"type": "name", "properties": {"name": address}},
    ):
        assert table(topology | {"crs": crs}).crs is None
    assert table(esri | {"spatialReference": {"wkt": address}, "exceededTransferLimit": True}).crs is None
    source = f"<SrcDataSource>/vsicurl/{address}/a.csv</SrcDataSource>"
    virtual = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
    (tmp_path / "a.gdb").mkdir()
    (tmp_path / "a.gdb" / "a00000001.gdbtable").write_bytes(virtual)
    for content in (b"fgb\x03fgb " + virtual, zipped(tmp_path)):
        with pytest.raises(InputError, match="damaged"):
            table(content)
    assert requests == []


def test_a_system_that_names_a_grid_file_is_read_by_its_code_alone(table, tmp_path, listener):
    address, requests = listener
    layer("points").to_file(tmp_path / "a.shp")
    extension = f'EXTENSION["PROJ4","+proj=merc +nadgrids={address}/grid.tif"]'
    (tmp_path / "a.prj").write_text(f'PROJCS["Ours",{extension},AUTHORITY["EPSG","3857"]]')
    assert table(zipped(tmp_path)).crs.to_epsg() == 3857
    assert requests == []
