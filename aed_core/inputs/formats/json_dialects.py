"""JSON that is not GeoJSON: TopoJSON, Esri's and Overpass's."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from aed_core.inputs.formats.esri_curves import without_curves
from aed_core.inputs.formats.gdal import json_shapes
from aed_core.inputs.formats.layers import dimension_of, note_layer, pick_layer
from aed_core.inputs.formats.table import Table, check_size, table_of_records
from aed_core.inputs.formats.upload import check_unzipped_size
from aed_core.inputs.options import FileOptions
from aed_core.inputs.values.crs import WGS84, declared_crs

Json = dict[str, Any]
_POINT_BYTES = 16
_ESRI_KINDS = {"x": "Point", "points": "Multipoint", "paths": "Polyline", "rings": "Polygon"}


def read_topojson(document: Json, options: FileOptions) -> Table:
    objects = {name: found.get("geometries", [found]) for name, found in document["objects"].items()}
    layers = {
        name: dimension_of(next((item["type"] for item in items if item.get("type")), None))
        for name, items in objects.items()
    }
    layer = pick_layer(layers, options)
    items, arcs = objects[layer], document.get("arcs", [])
    check_size(len(items))
    # An arc is stored once however often it is used.
    used = (len(arcs[max(arc, ~arc)]) for item in items for arc in _flattened(item.get("arcs", [])))
    check_unzipped_size(_POINT_BYTES * sum(used))
    geometries = [
        {key: item[key] for key in ("type", "arcs", "coordinates") if key in item}
        | {"properties": {"row": row}}
        for row, item in enumerate(items)
    ]
    bare: Json = {
        "type": "Topology",
        "objects": {"layer": {"type": "GeometryCollection", "geometries": geometries}},
    }
    # GDAL would take a coordinate that is no number for zero.
    bare["arcs"] = [np.array([point[:2] for point in arc], dtype=float).tolist() for arc in arcs]
    if "transform" in document:
        bare["transform"] = document["transform"]
    records = [
        ({"id": item["id"]} if "id" in item else {}) | (item.get("properties") or {}) for item in items
    ]
    table = table_of_records(records, json_shapes("TopoJSON", bare, len(items)))
    return note_layer(table, "TopoJSON", layer, layers, options)


def _flattened(nested: Any) -> Iterator[int]:
    if isinstance(nested, list):
        for item in nested:
            yield from _flattened(item)
    else:
        yield nested


def read_esri(document: Json) -> Table:
    items = document["features"]
    check_size(len(items))
    records = [dict(item.get("attributes") or {}) for item in items]
    for field in document.get("fields") or ():
        if field.get("type") == "esriFieldTypeDate":
            for record in records:
                if isinstance(milliseconds := record.get(field["name"]), int | float):
                    record[field["name"]] = datetime(1970, 1, 1) + timedelta(milliseconds=milliseconds)
    geometries = without_curves([item.get("geometry") or {} for item in items])
    shapes = None
    if key := next((key for geometry in geometries for key in _ESRI_KINDS if key in geometry), None):
        bare = {
            "geometryType": f"esriGeometry{_ESRI_KINDS[key]}",
            "fields": [{"name": "row", "type": "esriFieldTypeInteger"}],
            "features": [
                {"attributes": {"row": row}, "geometry": {key: geometry[key], "y": geometry.get("y")}}
                for row, geometry in enumerate(geometries)
                if isinstance(geometry.get(key), list | float | int)
            ],
        }
        shapes = json_shapes("ESRIJSON", bare, len(items))
    system: Json = next(
        filter(None, (found.get("spatialReference") for found in (document, *geometries))), {}
    )
    code = system.get("latestWkid") or system.get("wkid")
    names = (f"EPSG:{code}", f"ESRI:{code}", system.get("wkt") or "")
    table = table_of_records(records, shapes, next(filter(None, map(declared_crs, names)), None))
    table.details.append("Esri JSON")
    if any(field.get("type") == "esriFieldTypeDate" for field in document.get("fields") or ()):
        table.warnings.append(
            "Esri JSON stores times in UTC, and they are used as stored. For local times, export a CSV."
        )
    return table


def read_overpass(document: Json, options: FileOptions) -> Table:
    """A row for each element, with its tags as columns. Those that only shape others are no rows."""
    elements = document["elements"]
    nodes = {item["id"]: item for item in elements if item.get("type") == "node" and "lat" in item}
    ways = {item["id"]: item for item in elements if item.get("type") == "way"}
    items = [item for item in elements if item.get("tags")] or list(ways.values()) or elements
    items = list({(item.get("type"), item.get("id", row)): item for row, item in enumerate(items)}.values())
    check_size(len(items))

    def line_of(way: Json) -> list[tuple[float, float]]:
        points = way.get("geometry") or [nodes.get(node) for node in way.get("nodes", ())]
        return [(point["lon"], point["lat"]) for point in points if point]

    def shape_of(item: Json) -> shapely.Geometry | None:
        with suppress(ShapelyError, ValueError, TypeError, KeyError, OverflowError):
            if len(line := line_of(item)) > 1:
                is_area = len(line) > 3 and line[0] == line[-1] and options.part != "streets"
                return shapely.Polygon(line) if is_area else shapely.LineString(line)
            edges = [
                line_of(member if "geometry" in member else ways.get(member["ref"], {}))
                for member in item.get("members", ())
                if member.get("type") == "way" and member.get("role") in ("outer", "inner", "")
            ]
            area = shapely.build_area(shapely.MultiLineString([edge for edge in edges if len(edge) > 1]))
            if not area.is_empty:
                return area
            middle = item.get("center", item)
            return shapely.Point(float(middle["lon"]), float(middle["lat"]))
        return None

    records = [{"id": item.get("id"), **item.get("tags", {})} for item in items]
    table = table_of_records(records, list(map(shape_of, items)), WGS84)
    table.details.append("Overpass JSON")
    if "error" in str(document.get("remark")):
        table.unread.append("The Overpass server stopped before it had finished. Run the query again.")
    return table
