"""The formats that GDAL reads: shapefiles, FlatGeobuf, File Geodatabases, and shapes that only it decodes.

GDAL follows the links that many of its formats can hold, and picks a format by the content. So it sees only
copies under fixed names in an empty folder, and only bytes that no other of its drivers would take.
"""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats.encoding import detect_encoding
from aed_core.inputs.formats.flatgeobuf import check_nesting
from aed_core.inputs.formats.layers import LINE, POINT, POLYGON, dimension_of, note_layer, pick_layer
from aed_core.inputs.formats.table import Table, check_size, table_of_columns
from aed_core.inputs.options import FileOptions
from aed_core.inputs.values.crs import declared_crs
from aed_core.support.archives import Archive
from aed_core.support.nesting import checked_wkb, shapes_from_wkb

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
FLATGEOBUF_MAGIC = b"fgb\x03fgb"
GEODATABASE_CATALOGUE = "a00000001.gdbtable"
CURVED_TEXT = "CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE"
_GEODATABASE_TABLE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
_CURVED_TYPES = range(8, 13)
_SHAPEFILE_DIMENSIONS = {1: POINT, 8: POINT, 3: LINE, 5: POLYGON}  # by the number of the kind of shape
_SHX_HEADER_BYTES, _SHX_ROW_BYTES = 100, 8


def read_shapefile(archive: Archive, member: str, encoding: str) -> Table:
    stem = member[:-4].lower()
    names = {name.lower(): name for name in archive.names}
    kinds = ("shp", "shx", "dbf", "prj", "cpg")
    parts = {kind: archive.read(names[f"{stem}.{kind}"]) for kind in kinds if f"{stem}.{kind}" in names}
    if not parts["shp"].startswith(SHAPEFILE_MAGIC):
        raise InputError("Its .shp file is not a shapefile. Export it again.")
    if missing := [f".{kind}" for kind in ("shx", "dbf") if kind not in parts]:
        raise InputError(
            f"The shapefile lacks its {' and '.join(missing)}. Zip the .shp, .shx, .dbf and .prj together."
        )
    check_size((len(parts["shx"]) - _SHX_HEADER_BYTES) // _SHX_ROW_BYTES)
    crs = declared_crs(parts.pop("prj", b"").decode("utf-8-sig", errors="replace"))
    notices: list[str] = []
    if not encoding and "cpg" not in parts:
        header_bytes = int.from_bytes(parts["dbf"][8:10], "little")
        encoding = detect_encoding(parts["dbf"][header_bytes:].replace(b"\0", b" "), notices)
    with _copied({f"layer.{kind}": content for kind, content in parts.items()}) as folder:
        table = _read_layer(folder / "layer.shp", encoding=encoding or None)
    table.crs = crs
    table.details += ["shapefile", *notices]
    return table


def shapefile_dimension(archive: Archive, member: str) -> int | None:
    return _SHAPEFILE_DIMENSIONS.get(int.from_bytes(archive.start_of(member, 36)[32:], "little") % 10)


def read_flatgeobuf(data: bytes) -> Table:
    check_nesting(data)
    # The eighth byte is a patch number. As zero it ends the text in which other drivers look for their mark.
    with _copied({"layer.fgb": FLATGEOBUF_MAGIC + b"\0" + data[8:]}) as folder:
        if not len(pyogrio.list_layers(folder / "layer.fgb")):
            raise EOFError("cut off before its layer")
        table = _read_layer(folder / "layer.fgb")
    table.details.append("FlatGeobuf")
    return table


def read_geodatabase(archive: Archive, catalogue: str, options: FileOptions) -> Table:
    paths = {name: PurePosixPath(name.replace("\\", "/").lower()) for name in archive.names}
    tables = {
        f"layers.gdb/{path.name}": archive.read(name)
        for name, path in paths.items()
        if path.parent == paths[catalogue].parent and _GEODATABASE_TABLE.fullmatch(path.name)
    }
    with _copied(tables) as folder:
        layers = {name: dimension_of(kind) for name, kind in pyogrio.list_layers(folder / "layers.gdb")}
        layer = pick_layer(layers, options)
        table = _read_layer(folder / "layers.gdb", layer=layer)
    return note_layer(table, "File Geodatabase", layer, layers, options)


def json_shapes(driver: str, document: Mapping[str, Any], count: int) -> np.ndarray:
    """The shapes of a document that holds nothing but geometries, each with its position as `row`."""
    with _copied({"layer.json": json.dumps(document).encode()}) as folder:
        _, _, blobs, fields = pyogrio.raw.read(
            f"{driver}:{folder}/layer.json", columns=["row"], force_2d=True
        )
    shapes = np.full(count, None, dtype=object)
    if blobs is not None and len(fields):
        with np.errstate(invalid="ignore"):
            shapes[fields[0].astype(int)] = shapes_from_wkb(blobs, on_invalid="fix")
    return shapes


def from_wkb(blobs: Any) -> np.ndarray:
    """Shapes, with arcs turned into short straight lines."""
    blobs = checked_wkb(blobs)
    curved = np.array([blob is not None and wkb_type(blob) in _CURVED_TYPES for blob in blobs], dtype=bool)
    shapes = shapely.from_wkb(np.where(curved, None, blobs), on_invalid="fix")
    if curved.any():
        shapes[curved] = straightened([blob.hex() for blob in blobs[curved]])
    return np.asarray(shapes)


def wkb_type(blob: bytes) -> int:
    """The kind of shape, without the marks for heights, measures and a coordinate system."""
    return (int.from_bytes(blob[1:5], "little" if blob[:1] == b"\1" else "big") & 0xFFFF) % 1000


def straightened(curves: list[str]) -> np.ndarray:
    """Shapes from WKT or hexadecimal WKB that has arcs, and whose nesting has been checked."""
    rows = "".join(f'1,"{re.sub(r"[^A-Za-z0-9 .,()+-]", " ", curve)}"\n' for curve in curves)
    with _copied({"layer.csv": f"row,shape\n{rows}".encode()}) as folder:
        blobs = pyogrio.raw.read(
            f"CSV:{folder}/layer.csv", columns=[], force_2d=True, GEOM_POSSIBLE_NAMES="shape"
        )[2]
    return shapes_from_wkb(blobs, on_invalid="fix")


@contextmanager
def _copied(files: Mapping[str, bytes]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, content in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        yield Path(folder)


def _read_layer(path: Path, **how: Any) -> Table:
    about = pyogrio.read_info(path, force_feature_count=True, **how)
    check_size(about["features"], len(about["fields"]))
    about, _, blobs, fields = pyogrio.raw.read(path, force_2d=True, datetime_as_string=True, **how)
    columns = {name: values.tolist() for name, values in zip(about["fields"], fields, strict=True)}
    shapes = None if blobs is None else shapes_from_wkb(blobs, on_invalid="fix")
    return table_of_columns(columns, shapes, declared_crs(about["crs"] or ""))
