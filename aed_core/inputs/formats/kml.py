"""KML. It is parsed here, not by GDAL, which would follow the links that it can hold."""

import re
from contextlib import suppress
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import DefusedXmlException, ElementTree

from aed_core.errors import InputError
from aed_core.inputs.formats.geojson import BAD_SHAPE, with_description_unfolded
from aed_core.inputs.formats.table import Table, check_size, table_of_records
from aed_core.inputs.values.crs import WGS84
from aed_core.support.nesting import check_levels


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
    check_levels([root], chain.from_iterable)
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
    return with_description_unfolded(record)


def _kml_shape(placemark: Element) -> shapely.Geometry | None:
    with suppress(*BAD_SHAPE):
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
