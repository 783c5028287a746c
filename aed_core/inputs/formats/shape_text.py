"""Shapes that are written in a cell: WKT, GeoJSON, or WKB in hexadecimal, as spatial databases export them."""

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from aed_core.inputs.formats.gdal import CURVED_TEXT, from_wkb, straightened
from aed_core.inputs.formats.geojson import geojson_shape
from aed_core.inputs.values.crs import declared_crs
from aed_core.inputs.values.patterns import extract
from aed_core.support.nesting import MAX_NESTING, check_wkt

_WKT = rf"(?:SRID=\d+;)?(?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|{CURVED_TEXT})\s*Z?M?\s*\("
_HEX_PREFIX = r"\\x|0x"
_HEX_WKB = rf"(?:{_HEX_PREFIX})?0[01](?:[0-9A-F][0-9A-F]){{20,}}$"  # a point, the shortest, has 21 bytes
SHAPE_TEXT = rf"(?i:{_WKT}|\{{.*\"coordinates\"|{_HEX_WKB})"


def parse_shapes(cells: pd.Series) -> tuple[np.ndarray, CRS | None]:
    """Each cell's shape, or None, and the coordinate system that the cells name."""
    srid = extract(cells.head(100), r"^SRID=(?P<code>\d+);")["code"].max()
    texts = cells.str.replace(rf"^(?:SRID=\d+;|{_HEX_PREFIX})", "", regex=True)
    for text in texts[texts.str.len() > MAX_NESTING].tolist():
        check_wkt(text)
    curved = texts.str.contains(CURVED_TEXT, case=False).to_numpy(bool)
    binary = texts.str.match(_HEX_WKB, case=False).to_numpy(bool)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkt(texts.mask(curved | binary, "").to_numpy(object), on_invalid="ignore")
    if curved.any():
        shapes[curved] = straightened(texts[curved].tolist())
    if binary.any():
        shapes[binary] = from_wkb([bytes.fromhex(text) for text in texts[binary]])
        srid = max(shapely.get_srid(shapes).max(), 0)
    for row in np.flatnonzero(cells.str.startswith("{")):
        shapes[row] = geojson_shape(cells.iloc[row])
    return shapes, declared_crs(f"EPSG:{srid}") if srid else None
