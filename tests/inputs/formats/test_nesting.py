"""Shapes inside shapes, in every format. Without the limit, the deepest of these end the process."""

import io
import json
import sqlite3
import struct
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats import read_frame
from aed_core.inputs.formats.flatgeobuf import check_nesting
from aed_core.inputs.formats.shape_text import parse_shapes
from aed_core.inputs.options import FileOptions
from aed_core.support.nesting import MAX_NESTING, shapes_from_wkb

POINT = shapely.Point(103.8, 1.3)
POINT_JSON = shapely.to_geojson(POINT)
DEEP = 20_000
REFUSED = f"nested more than {MAX_NESTING} levels"


def wkb(levels, header=b"\1\7\0\0\0\1\0\0\0"):
    return header * (levels - 1) + POINT.wkb


def wkt(levels, kind="GEOMETRYCOLLECTION"):
    return f"{kind}(" * (levels - 1) + POINT.wkt + ")" * (levels - 1)


def geojson(levels):
    return '{"type":"GeometryCollection","geometries":[' * levels + POINT_JSON + "]}" * levels


def in_a_cell(text):
    return pd.DataFrame({"geometry": [POINT.wkt, text]}).to_csv(index=False)


def geoparquet(blob):
    note = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    file = io.BytesIO()
    pq.write_table(pa.table({"geometry": [blob]}, metadata={"geo": json.dumps(note)}), file)
    return file.getvalue()


def flatgeobuf(levels, folder):
    """The header of a real file, and then one feature whose every part holds one more."""
    layer = gpd.GeoDataFrame(geometry=[shapely.GeometryCollection([POINT])], crs=4326)
    layer.to_file(folder / "a.fgb", SPATIAL_INDEX="NO")
    data = (folder / "a.fgb").read_bytes()
    start = struct.pack("<I4H10HiI", 32, 6, 8, 4, 0, 20, 16, *[0] * 6, 8, 4, 28, 4)
    parts = (struct.pack("<iIIII", 28 + 20 * level, 8, 7, 1, 4) for level in range(levels))
    feature = start + b"".join(parts)
    return data[: 12 + int.from_bytes(data[8:12], "little")] + struct.pack("<I", len(feature)) + feature


@pytest.mark.parametrize(
    "text",
    [
        wkb(DEEP).hex(),
        wkb(DEEP, b"\0\0\0\0\4\0\0\0\1").hex(),  # big-endian, and claiming to be points
        wkb(DEEP, struct.pack("<BIII", 1, 0xA0000007, 4326, 1)).hex(),  # as PostGIS writes it
        wkb(DEEP, struct.pack("<BII", 1, 1009, 1)).hex(),  # curves, which go to GDAL
        wkt(DEEP),
        wkt(DEEP, "COMPOUNDCURVE"),
        geojson(DEEP),
    ],
    ids=range(7),
)
def test_a_deep_shape_in_a_cell_is_refused(draft, text):
    with pytest.raises(InputError, match=REFUSED):
        draft({"buildings": in_a_cell(text)}, columns={"point": "geometry"})


@pytest.mark.parametrize("written", [lambda levels: wkb(levels).hex(), wkt])
def test_the_limit_is_the_stated_one(written):
    [shape], _ = parse_shapes(pd.Series([written(MAX_NESTING)]))
    assert shape.centroid == POINT
    with pytest.raises(InputError, match=REFUSED):
        parse_shapes(pd.Series([written(MAX_NESTING + 1)]))


@pytest.mark.parametrize(
    "content",
    [
        f'{{"type":"Feature","geometry":{geojson(DEEP)}}}',
        f'// a 5" pipe\n{{"type":"Feature","geometry":{geojson(DEEP)}}}',
        f'{{"type":"Topology","arcs":[],"objects":{{"a":{geojson(30)}}}}}',
        '{"features":[{"attributes":{},"geometry":{"rings":' + "[" * 60 + "]" * 60 + "}}]}",
        "<kml><Placemark>" + "<MultiGeometry>" * DEEP + "</MultiGeometry>" * DEEP + "</Placemark></kml>",
        geoparquet(wkb(DEEP)),
    ],
    ids=["GeoJSON", "with a comment", "TopoJSON", "Esri", "KML", "GeoParquet"],
)
def test_a_deep_map_file_is_refused(table, content):
    with pytest.raises(InputError, match=REFUSED):
        table(content)


def test_a_deep_geopackage_is_refused(table, tmp_path):
    gpd.GeoDataFrame(geometry=[POINT], crs=4326).to_file(tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("UPDATE a SET geom = ?", [b"GP\0\1\0\0\0\0" + wkb(DEEP)])
    with pytest.raises(InputError, match=REFUSED):
        table((tmp_path / "a.gpkg").read_bytes())


def test_a_deep_flatgeobuf_is_refused(table, tmp_path):
    with pytest.raises(InputError, match=REFUSED):
        table(flatgeobuf(DEEP, tmp_path))


@pytest.mark.parametrize("rows", [1, 16, 17, 300])
def test_flatgeobuf_features_are_found_behind_an_index(table, tmp_path, monkeypatch, rows):
    shapes = [shapely.GeometryCollection([POINT.buffer(1), POINT])] * rows
    gpd.GeoDataFrame(geometry=shapes, crs=4326).to_file(tmp_path / "a.fgb")
    assert table((tmp_path / "a.fgb").read_bytes()).shapes.tolist() == shapes
    monkeypatch.setattr("aed_core.support.nesting.MAX_NESTING", 1)
    with pytest.raises(InputError, match="nested"):
        check_nesting((tmp_path / "a.fgb").read_bytes())


def test_a_deep_frame_is_refused():
    shape, lists = shapely.from_wkb(wkb(MAX_NESTING + 1)), []
    for _ in range(DEEP):
        lists = [lists]
    frames = (
        gpd.GeoDataFrame(geometry=[shape]),
        *(pd.DataFrame({"a": [cell, "x"]}) for cell in (shape, lists)),
    )
    for frame in frames:
        with pytest.raises(InputError, match=REFUSED):
            read_frame(frame, "frame", FileOptions())


def test_wkb_that_only_geos_could_follow_is_broken():
    unknown_byte_order, hex_as_bytes = b"\2" + wkb(DEEP)[1:], wkb(DEEP).hex().encode()
    assert shapes_from_wkb([unknown_byte_order, hex_as_bytes], "ignore").tolist() == [None, None]


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
def test_many_parts_side_by_side_are_not_nesting(flavor, byte_order):
    ring = POINT.buffer(2).difference(POINT.buffer(1))
    many = shapely.GeometryCollection([ring, POINT, ring.boundary] * 60)
    shapes = [many, shapely.force_3d(many), shapely.set_srid(many, 4326)]
    blobs = shapely.to_wkb(shapes, flavor=flavor, byte_order=byte_order, include_srid=flavor == "extended")
    assert shapes_from_wkb(blobs, "raise").tolist() == shapes
    assert parse_shapes(pd.Series([many.wkt]))[0][0].equals_exact(many, 1e-9)


def test_brackets_in_names_are_not_nesting(table):
    names = ["\\", '"' + "[" * 99, "{" * 99]
    assert table(json.dumps([{"name": name} for name in names])).cells["name"].tolist() == names
