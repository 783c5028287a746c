"""A file's lines or outlines, in degrees."""

import numpy as np
import shapely
from pyproj import CRS

from aed_core.inputs.formats.shape_text import parse_shapes
from aed_core.inputs.reading.check import Check
from aed_core.inputs.values.crs import WGS84, Area, transform
from aed_core.inputs.values.crs_guessing import resolve_crs


def own_shapes(check: Check) -> tuple[np.ndarray, CRS | None]:
    """The shapes as the file has them, None where there is no readable one."""
    check.located_by = "cell" if check.table.shapes is None else "geometry"
    return shapes_of(check)


def shapes_of(check: Check) -> tuple[np.ndarray, CRS | None]:
    """The file's own shapes, or those that its `point` column spells out. None where a row has no usable one."""
    if check.located_by == "geometry" and check.table.shapes is not None:
        shapes, crs = check.table.shapes.to_numpy(copy=True), check.table.crs
    else:
        shapes, crs = parse_shapes(check.cells("point"))
    with np.errstate(invalid="ignore"):
        shapes[shapely.is_empty(shapes) | ~np.isfinite(shapely.length(shapes))] = None
    return shapes, crs


def in_degrees(
    check: Check, shapes: np.ndarray, declared: CRS | None, crs: str, area: Area | None
) -> np.ndarray:
    """None for the rows that are skipped, or whose coordinates are impossible."""
    shapes = only_rows(shapes, check.kept)
    found = resolve_crs(shapely.get_coordinates(shapes), declared, crs, area, check.warnings)
    shapes = reprojected(shapes, found, WGS84)
    corners = shapely.bounds(shapes[check.kept])[:, :2]
    if np.median(np.abs(corners[:, 1])) > 90 or (
        area and not area.holds(corners).any() and area.holds(corners[:, ::-1]).any()
    ):
        shapes = shapely.transform(shapes, lambda points: points[:, ::-1])
        check.warnings.append("Latitude and longitude were the wrong way round and were exchanged.")
    check.skip(~(np.abs(shapely.bounds(shapes)) <= [360, 90, 360, 90]).all(axis=1), "impossible coordinates")
    check.require_rows()
    return only_rows(shapes, check.kept)


def only_rows(shapes: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The shapes with None in every other row."""
    some = np.full(len(shapes), None, dtype=object)
    some[rows] = shapes[rows]
    return some


def reprojected(shapes: np.ndarray, source: CRS | str, target: CRS | str) -> np.ndarray:
    return np.asarray(shapely.transform(shapes, lambda points: transform(points, source, target)))
