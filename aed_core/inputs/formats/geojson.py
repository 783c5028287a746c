"""GeoJSON and other JSON. It is parsed here, not by GDAL, which would follow the links that it can hold."""

import html
import json
import re
from contextlib import suppress
from typing import Any

import shapely
from pyproj import CRS
from shapely.errors import ShapelyError

from aed_core.errors import InputError
from aed_core.inputs.formats.header import table_of_grid
from aed_core.inputs.formats.json_dialects import read_esri, read_overpass, read_topojson
from aed_core.inputs.formats.table import Table, check_size, grid_of_rows, table_of_records
from aed_core.inputs.options import FileOptions
from aed_core.inputs.values.crs import declared_crs
from aed_core.support.nesting import check_json

# What Python raises where a value is of another kind or size than its format allows.
_WRONG_VALUE = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
BAD_SHAPE = (ShapelyError, *_WRONG_VALUE)
_HTML_PAIR = re.compile(
    r"<tr[^<>]*>\s*<t[hd][^<>]*>([^<]*)</t[hd]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE
)
# A text that never closes counts as one too, or each quote in it would start a new search to the end.
_COMMENT_OR_LAST_COMMA = re.compile(r'("(?:[^"\\]|\\.)*+"?)|//[^\r\n]*|,(?=\s*[\]}])')


def read_json(text: str, options: FileOptions) -> Table:
    check_size(text.count('"Feature"'))
    try:
        table = _read_document(_load_json(text), options)
    except InputError:
        raise
    except _WRONG_VALUE as error:
        raise InputError(
            "Its JSON has a value that is missing, too large or of the wrong kind. Export it again."
        ) from error
    if re.search(r'"exceededTransferLimit"\s*:\s*true', text):
        table.unread.append(
            "The server sent only its first records. Download the whole layer from the publisher's page."
        )
    return table


def _read_document(document: Any, options: FileOptions) -> Table:
    match document:
        case {"type": "Topology"}:
            table = read_topojson(document, options)
            table.crs = _geojson_crs(document)
        case {"elements": list()}:
            table = read_overpass(document, options)
        case {"features": [{"attributes": _}, *_]} | {"features": list(), "geometryType": _}:
            table = read_esri(document)
        case [list(), *_]:  # rows of cells, as the US Census Bureau's API gives them
            check_size(len(document), max(map(len, document)))
            table = table_of_grid(grid_of_rows(document), options)
            table.details.insert(0, "JSON rows")
        case _:
            table = _read_geojson(document)
    return table


def _read_geojson(document: Any) -> Table:
    """GeoJSON, or a plain list of records."""
    if isinstance(document, dict):
        items = [document] if "geometry" in document else document.get("features")
    else:
        items = document
    if not isinstance(items, list):
        raise InputError("It is JSON, but not GeoJSON: it has no list of features. Export it as GeoJSON.")
    items = [item if isinstance(item, dict) else {} for item in items]
    if not any("geometry" in item or "properties" in item for item in items):
        table = table_of_records(items)
    else:
        records = [with_description_unfolded(item.get("properties")) for item in items]
        shapes = [geojson_shape(item.get("geometry")) for item in items]
        table = table_of_records(records, shapes if any(shapes) else None, _geojson_crs(document))
    table.details.append("GeoJSON")
    return table


def geojson_shape(geometry: Any) -> shapely.Geometry | None:
    """A GeoJSON geometry, as an object or as text; None if it is broken."""
    if isinstance(geometry, str):
        check_json(geometry)
    with suppress(*BAD_SHAPE):
        geometry = json.loads(geometry) if isinstance(geometry, str) else geometry
        geometry = {**geometry, "type": geometry["type"].strip()}
        with suppress(*BAD_SHAPE):
            return shapely.geometry.shape(geometry)
        return shapely.geometry.shape({**geometry, "coordinates": _as_numbers(geometry["coordinates"])})
    return None


def _as_numbers(nested: Any) -> Any:
    return [_as_numbers(item) for item in nested] if isinstance(nested, list) else float(nested)


def _load_json(text: str) -> Any:
    check_json(text)
    with suppress(json.JSONDecodeError):
        return json.loads(text, strict=False)
    mended = _COMMENT_OR_LAST_COMMA.sub(lambda found: found[1] or "", text)
    check_json(mended)  # A quote in a comment can hide the brackets after it.
    try:
        return json.loads(mended, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Its JSON is broken or cut off at line {error.lineno}, column {error.colno}. Export it again."
        ) from error


def _geojson_crs(document: Any) -> CRS | None:
    named = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG(?::[\d.]*:|:|/0/)(\d{4,6})", named, re.IGNORECASE)
    return declared_crs(f"EPSG:{code[1]}") if code else None


def with_description_unfolded(properties: Any) -> dict[str, Any]:
    """Attributes, with those that map tools fold into an HTML description unfolded."""
    record = dict(properties) if isinstance(properties, dict) else {}
    for key in [key for key in record if key.lower() == "description"]:
        if pairs := _HTML_PAIR.findall(str(record[key])):
            del record[key]
            record = {name: value for name, value in record.items() if not str(value).startswith("kml_")}
            record |= {html.unescape(name): html.unescape(value) for name, value in pairs}
    return record
