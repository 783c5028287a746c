"""GeoPackages and Parquet."""

import json
import sqlite3
from contextlib import closing
from typing import Any

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyproj import CRS

from aed_core.inputs.formats.gdal import from_wkb, wkb_type
from aed_core.inputs.formats.layers import LINE, POINT, POLYGON, dimension_of, note_layer, pick_layer
from aed_core.inputs.formats.table import Table, check_size, in_double_quotes, table_of_columns
from aed_core.inputs.formats.upload import check_unzipped_size
from aed_core.inputs.options import FileOptions
from aed_core.inputs.values.crs import declared_crs
from aed_core.support.parquet import read_unexpanded

_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_WKB_DIMENSIONS = {
    1: POINT,
    4: POINT,
    **dict.fromkeys((2, 5, 8, 9, 11), LINE),
    **dict.fromkeys((3, 6, 10, 12), POLYGON),
}
_EXTENSION = b"ARROW:extension:name"
_HEADER_BYTES = (
    8  # a GeoPackage's shape is this header, an envelope that the header's flags describe, and WKB
)


def read_geopackage(data: bytes, options: FileOptions) -> Table:
    """Read with SQLite alone, and only stored tables: GDAL's virtual ones can open other files."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(data[:18] + b"\x01\x01" + data[20:])  # a copy in memory has no write-ahead log
        database.execute("PRAGMA trusted_schema = OFF")
        database.text_factory = lambda raw: raw.decode(errors="replace")
        stored = {
            name
            for (name,) in database.execute(
                "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
            )
        }

        def rows_of(name: str) -> list[dict[str, Any]]:
            if name not in stored:
                return []
            check_size(database.execute(f"SELECT count(*) FROM {in_double_quotes(name)}").fetchone()[0])
            cursor = database.execute(f"SELECT * FROM {in_double_quotes(name)}")
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor]

        def dimension(name: str) -> int | None:
            if name not in spatial:
                return None
            column = in_double_quotes(spatial[name]["column_name"])
            first = database.execute(
                f"SELECT {column} FROM {in_double_quotes(name)} WHERE {column} NOT NULL"
            ).fetchone()
            if blob := first and _geopackage_wkb(first[0]):
                return _WKB_DIMENSIONS.get(wkb_type(blob), dimension_of(spatial[name]["geometry_type_name"]))
            return None

        spatial = {row["table_name"]: row for row in rows_of("gpkg_geometry_columns")}
        listed = [row["table_name"] for row in rows_of("gpkg_contents") if row["table_name"] in stored]
        layers = {name: dimension(name) for name in listed}
        layer = pick_layer(layers, options)
        records = rows_of(layer)
        systems = {row["srs_id"]: row for row in rows_of("gpkg_spatial_ref_sys")}
    shapes = crs = None
    if layer in spatial:
        shapes = from_wkb([_geopackage_wkb(record.pop(spatial[layer]["column_name"])) for record in records])
        if system := systems.get(spatial[layer]["srs_id"]):
            code = f"{system['organization']}:{system['organization_coordsys_id']}"
            crs = declared_crs(code) or declared_crs(system["definition"])
    columns = {name: [record[name] for record in records] for name in (records[0] if records else ())}
    return note_layer(table_of_columns(columns, shapes, crs), "GeoPackage", layer, layers, options)


def _geopackage_wkb(blob: Any) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < _HEADER_BYTES:
        return None
    kind_of_envelope = blob[3] >> 1 & 0b111
    return blob[_HEADER_BYTES + _ENVELOPE_BYTES[kind_of_envelope] :]


def read_parquet(data: bytes) -> Table:
    about = pq.read_metadata(pa.BufferReader(data))
    check_size(about.num_rows, about.num_columns)
    check_unzipped_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
    stored, expanded_bytes = read_unexpanded(data)
    check_unzipped_size(expanded_bytes)
    columns = {
        name: column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
        for name, column in zip(stored.column_names, stored.columns, strict=True)
    }
    shapes = crs = None
    if found := _geometry_column(stored.schema, json.loads((about.metadata or {}).get(b"geo", b"{}"))):
        name, encoding, crs = found
        shapes = _arrow_shapes(columns.pop(name), encoding)
    table = table_of_columns({name: _arrow_text(column) for name, column in columns.items()}, shapes, crs)
    table.details.append("Parquet")
    return table


def _geometry_column(schema: pa.Schema, geo: dict[str, Any]) -> tuple[str, str, CRS | None] | None:
    """Its name, encoding and system, as GeoParquet states them for the file or GeoArrow for the column."""
    if (name := geo.get("primary_column", "")) in schema.names:
        stated = geo["columns"][name]
        return name, stated.get("encoding", "wkb").lower(), _json_crs(stated.get("crs"))
    for column in schema:
        notes = column.metadata or {}
        family, _, encoding = notes.get(_EXTENSION, b"").decode().partition(".")
        if family == "geoarrow":
            stated = json.loads(notes.get(b"ARROW:extension:metadata") or "{}")
            return column.name, encoding, _json_crs(stated.get("crs"))
    return None


def _json_crs(system: Any) -> CRS | None:
    return declared_crs(system if isinstance(system, str) else json.dumps(system))


def _arrow_shapes(column: pa.ChunkedArray, encoding: str) -> np.ndarray:
    if encoding == "wkb":
        return from_wkb(column.to_pylist())
    field = pa.field("geometry", column.type, metadata={_EXTENSION: f"geoarrow.{encoding}"})
    return np.asarray(gpd.GeoDataFrame.from_arrow(pa.table([column], schema=pa.schema([field]))).geometry)


def _arrow_text(column: pa.ChunkedArray) -> Any:
    kind = column.type
    if pa.types.is_nested(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return column.to_pylist()
    text = column.cast(pa.large_string())
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return pc.replace_substring_regex(text, r"(\.\d\d\d)$", r"\10")  # as cell_text does
    return text
