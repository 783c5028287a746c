"""JSON and KML. Both are parsed here, not by GDAL, which would follow the links that they can hold."""

import html
import json
import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import DefusedXmlException, ElementTree
from pyproj import CRS
from shapely.errors import ShapelyError

from aed_core.errors import InputError
from aed_core.inputs.formats.header import table_of_grid
from aed_core.inputs.formats.json_dialects import read_esri, read_overpass, read_topojson
from aed_core.inputs.formats.table import Table, check_size, grid_of_rows, table_of_records
from aed_core.inputs.options import FileOptions
from aed_core.inputs.values.crs import WGS84, declared_crs

_BAD_SHAPE = (ShapelyError, ValueError, TypeError, KeyError, IndexError, AttributeError)
_HTML_PAIR = re.compile(
    r"<tr[^<>]*>\s*<t[hd][^<>]*>([^<]*)</t[hd]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE
)
_COMMENT_OR_LAST_COMMA = re.compile(r'("(?:[^"\\]|\\.)*+")|//[^\r\n]*|,(?=\s*[\]}])')


def read_json(text: str, options: FileOptions) -> Table:
    check_size(text.count('"Feature"'))
    document = _load_json(text)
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
    if re.search(r'"exceededTransferLimit"\s*:\s*true', text):
        table.unread.append(
            "The server sent only its first records. Download the whole layer from the publisher's page."
        )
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
        records = [_with_described(item.get("properties")) for item in items]
        shapes = [geojson_shape(item.get("geometry")) for item in items]
        table = table_of_records(records, shapes if any(shapes) else None, _geojson_crs(document))
    table.details.append("GeoJSON")
    return table


def geojson_shape(geometry: Any) -> shapely.Geometry | None:
    """A GeoJSON geometry, as an object or as text; None if it is broken."""
    with suppress(*_BAD_SHAPE):
        geometry = json.loads(geometry) if isinstance(geometry, str) else geometry
        geometry = {**geometry, "type": geometry["type"].strip()}
        with suppress(*_BAD_SHAPE):
            return shapely.geometry.shape(geometry)
        return shapely.geometry.shape({**geometry, "coordinates": _as_numbers(geometry["coordinates"])})
    return None


def _as_numbers(nested: Any) -> Any:
    return [_as_numbers(item) for item in nested] if isinstance(nested, list) else float(nested)


def _load_json(text: str) -> Any:
    with suppress(json.JSONDecodeError):
        return json.loads(text, strict=False)
    try:
        return json.loads(_COMMENT_OR_LAST_COMMA.sub(lambda found: found[1] or "", text), strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Its JSON is broken or cut off at line {error.lineno}, column {error.colno}. Export it again."
        ) from error


def _geojson_crs(document: Any) -> CRS | None:
    named = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG(?::[\d.]*:|:|/0/)(\d{4,6})", named, re.IGNORECASE)
    return declared_crs(f"EPSG:{code[1]}") if code else None


def _with_described(properties: Any) -> dict[str, Any]:
    """Attributes, with those that map tools fold into an HTML description unfolded."""
    record = dict(properties) if isinstance(properties, dict) else {}
    for key in [key for key in record if key.lower() == "description"]:
        if pairs := _HTML_PAIR.findall(str(record[key])):
            del record[key]
            record = {name: value for name, value in record.items() if not str(value).startswith("kml_")}
            record |= {html.unescape(name): html.unescape(value) for name, value in pairs}
    return record


def read_kml(text: str) -> Table:
    check_size(text.count("<Placemark"))
    try:
        root = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            "It declares XML entities, which can point at other files. Export plain KML."
        ) from None
    except ParseError as error:
        raise InputError(f"It is not well-formed KML ({error}). Export it again.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag == "graphml":
        raise InputError(
            "It is GraphML, which is not read. In OSMnx, save the streets with "
            "ox.save_graph_geopackage(graph, 'streets.gpkg'), and use that file."
        )
    placemarks = list(root.iter("Placemark"))
    if not placemarks:
        raise InputError(
            "It is XML with no places in it, and links to other files are never followed. Export the "
            "data themselves as KML, GeoJSON or CSV."
        )
    table = table_of_records(list(map(_kml_record, placemarks)), list(map(_kml_shape, placemarks)), WGS84)
    table.details.append("KML")
    if root.find(".//NetworkLink") is not None:
        table.warnings.append("The file links to other files, which were not opened.")
    return table


def _kml_record(placemark: Element) -> dict[str, Any]:
    record = {"name": placemark.findtext("name"), "description": placemark.findtext("description")}
    record |= {field.get("name", ""): field.text for field in placemark.iter("SimpleData")}
    record |= {field.get("name", ""): field.findtext("value") for field in placemark.iter("Data")}
    if when := placemark.findtext("TimeStamp/when"):
        record["timestamp"] = when
    return _with_described(record)


def _kml_shape(placemark: Element) -> shapely.Geometry | None:
    with suppress(*_BAD_SHAPE):
        polygons = [
            shapely.Polygon(
                _kml_points(polygon.findall("outerBoundaryIs//coordinates")[0]),
                [_kml_points(ring) for ring in polygon.findall("innerBoundaryIs//coordinates")],
            )
            for polygon in placemark.iter("Polygon")
        ]
        if polygons:
            return shapely.MultiPolygon(polygons)
        if len(lines := placemark.findall(".//LineString/coordinates")) > 1:
            return shapely.MultiLineString([_kml_points(line) for line in lines])
        points = _kml_points([*lines, *placemark.findall(".//coordinates")][0])
        return shapely.Point(points[0]) if len(points) == 1 else shapely.LineString(points)
    return None


def _kml_points(coordinates: Element) -> np.ndarray:
    tuples = re.sub(r",\s+", ",", coordinates.text or "").split()
    return np.array([point.split(",")[:2] for point in tuples], dtype=float)
