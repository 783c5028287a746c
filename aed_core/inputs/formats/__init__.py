"""Any supported file -> a Table. The content decides the format, never the file's name."""

import csv
import json
import logging
import re
import sqlite3
import traceback
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from python_calamine import CalamineError
from shapely.errors import ShapelyError

from aed_core.errors import InputError
from aed_core.inputs.formats import gdal
from aed_core.inputs.formats.binary import read_geopackage, read_parquet
from aed_core.inputs.formats.delimited import read_delimited
from aed_core.inputs.formats.encoding import decode
from aed_core.inputs.formats.geojson import read_json
from aed_core.inputs.formats.kml import read_kml
from aed_core.inputs.formats.layers import best_layers, pick_layer
from aed_core.inputs.formats.profile import with_zones_down
from aed_core.inputs.formats.table import Table, check_size, distinct_names, table_of_columns
from aed_core.inputs.formats.upload import (
    Upload,
    check_file_size,
    decompress,
    is_compressed,
    load_upload,
    open_zip,
)
from aed_core.inputs.formats.workbook import check_shared_texts, check_sheet_sizes, read_workbook
from aed_core.inputs.options import FileOptions
from aed_core.support.archives import Archive, UnknownPacking
from aed_core.support.nesting import TooDeep, check_shapes

# In the order in which they are preferred when a zip holds several.
_SHAPE_SUFFIXES = ("shp", "gpkg", "fgb", "geojson", "topojson", "kml")
SUFFIXES = (*_SHAPE_SUFFIXES, "parquet", "geoparquet", "csv", "tsv", "xlsx", "xls", "ods", "json", "txt")
_ABOUT_THE_DATA = re.compile(r"read_?me|licen[cs]|meta(data|_)|table-notes")
_FORMATS = "CSV, Excel, GeoJSON, KML, a zipped shapefile, GeoPackage or Parquet"
# What the libraries raise for a file that is not what its first bytes say.
_DAMAGE = (
    NotImplementedError,  # a kind of shape that Shapely lacks
    json.JSONDecodeError,
    EOFError,
    OSError,
    UnicodeError,
    sqlite3.Error,
    csv.Error,
    pa.ArrowException,
    CalamineError,
    DataSourceError,
    DataLayerError,
    ShapelyError,
)
_RASTER_START = re.compile(rb"II[*+]\0|MM\0[*+]|CDF[\1\2\5]|\x89HDF|(?i:ncols\s+\d+\s+nrows)")
_RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".nc")
_RASTER = (
    "It is a raster, which cannot be read. For a grid of residents or people by day, cut it to your area, turn "
    "it into points (in QGIS, Raster pixels to points) and use those."
)
_TAR_MARK_AT = 257
_LOGGED_FRAMES = 10
_CODE_FENCE = re.compile(r"\s*```\w*+(.*)```\s*", re.DOTALL)
_JSON_START = re.compile(r"\s*+(?://[^\r\n]*+\s++)*+(?:\{|\[\s*[{[\]])")
_CONTROL_CHARACTER = re.compile("[\x01-\x08\x0e-\x19]")
_MOST_CONTROL_CHARACTERS, _LETTERS_TO_JUDGE = 5, 2_000  # with more in its first letters, a file is not text


def read_table(source: Upload | Path, options: FileOptions | None = None) -> Table:
    upload = source if isinstance(source, Upload) else load_upload(source)
    check_file_size(len(upload.data))
    try:
        table = _read(upload.data, options or FileOptions(), may_unpack=True)
    except InputError:
        raise
    except UnknownPacking as error:
        raise InputError(
            "The zip is packed by a method that cannot be read. Unzip it and use the file inside."
        ) from error
    except zipfile.BadZipFile as error:
        raise InputError(
            "It is a damaged archive or workbook: it is cut off, or does not hold what it states. Download, "
            "save or zip it again."
        ) from error
    except _DAMAGE as error:
        raise InputError(
            f"It is damaged, cut off or protected by a password. Save it again as {_FORMATS}."
        ) from error
    except Exception as error:
        _log_fault(error)
        raise InputError(
            "AED Planner failed while reading it, and has logged where. The fault may be the program's and not "
            f"the file's. Try saving it in another form: {_FORMATS}."
        ) from error
    return _finished(table, upload.name, options or FileOptions())


def _log_fault(error: Exception) -> None:
    """Only the kind of error and its place in the code: its own message could quote a patient's record."""
    frames = traceback.extract_tb(error.__traceback__)[-_LOGGED_FRAMES:]
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno} {frame.name}" for frame in frames)
    logging.getLogger(__name__).error("Reading a file failed with %s at %s", type(error).__name__, places)


def read_frame(frame: pd.DataFrame, name: str, options: FileOptions) -> Table:
    """A DataFrame or a GeoDataFrame, as if it had been saved and opened. A named index counts as columns."""
    check_size(*frame.shape)
    frame = frame.reset_index(level=[level for level in frame.index.names if level and level not in frame])
    for _, cells in frame.items():
        if cells.dtype == object or cells.dtype.name == "geometry":
            check_shapes(cells.to_numpy())
    shapes = crs = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        shapes, crs = shapely.force_2d(frame.geometry.to_numpy()), frame.crs
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    headings = distinct_names(
        " ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in frame
    )
    columns = {heading: cells.tolist() for heading, (_, cells) in zip(headings, frame.items(), strict=True)}
    try:
        table = table_of_columns(columns, shapes, crs)
    except RecursionError:  # Lists and dictionaries in cells are written out by Python, which stops itself.
        raise TooDeep from None
    table.details.append("a table in memory")
    return _finished(table, name, options)


def _finished(table: Table, name: str, options: FileOptions) -> Table:
    if not len(table.cells):
        raise InputError("It has no rows of data. Export it again.")
    if options.part == "population":
        table = with_zones_down(table)
    table.file_name = name
    return table


def _read(data: bytes, options: FileOptions, may_unpack: bool) -> Table:
    if is_compressed(data) and may_unpack:
        return _read(decompress(data), options, may_unpack=False)
    if is_compressed(data) or data.startswith((b"ustar\0", b"ustar  \0"), _TAR_MARK_AT):
        raise InputError("It is a tar archive, or is packed twice. Unpack it and use the file inside.")
    if _RASTER_START.match(data):
        raise InputError(_RASTER)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with open_zip(data) as archive:
            if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.names):
                check_sheet_sizes(archive)
                check_shared_texts(archive)
                return read_workbook(archive.unpacked(), options)
            if not may_unpack:
                raise InputError("It is a zip inside a zip. Unzip it and use the file inside.")
            return _read_zipped(archive, options)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return read_workbook(data, options)
    if data.startswith(b"SQLite format 3\0"):
        return read_geopackage(data, options)
    if data.startswith(b"PAR1"):
        return read_parquet(data)
    if data.startswith(gdal.FLATGEOBUF_MAGIC):
        return gdal.read_flatgeobuf(data)
    if data.startswith(gdal.SHAPEFILE_MAGIC):
        raise InputError("A .shp file is only part of a shapefile. Zip it with its .shx, .dbf and .prj.")
    return _read_text(data, options)


def _read_text(data: bytes, options: FileOptions) -> Table:
    guesses: list[str] = []
    text = decode(data, options.encoding, guesses)
    if (
        text.startswith("%PDF")
        or len(_CONTROL_CHARACTER.findall(text[:_LETTERS_TO_JUDGE])) > _MOST_CONTROL_CHARACTERS
    ):
        raise InputError(f"It is not a kind of file that can be read. Save it as {_FORMATS}.")
    if fenced := _CODE_FENCE.fullmatch(text):
        text = fenced[1]
    if _JSON_START.match(text):
        table = read_json(text, options)
    elif re.match(r"\s*<[?!A-Za-z]", text):
        table = read_kml(text.lstrip())
    else:
        table = read_delimited(text, options)
    table.details += guesses
    return table


def _read_zipped(archive: Archive, options: FileOptions) -> Table:
    files = [name for name in archive.names if not name.endswith("/")]
    paths = {name: PurePosixPath(name.replace("\\", "/").lower()) for name in files}
    for name, path in paths.items():
        if path.name == gdal.GEODATABASE_CATALOGUE:
            return gdal.read_geodatabase(archive, name, options)
    members = [
        name
        for suffix in SUFFIXES
        for name in sorted(paths)
        if paths[name].suffix == f".{suffix}" and not paths[name].name.startswith(".")
    ]
    members = [name for name in members if not _ABOUT_THE_DATA.search(paths[name].name)] or [
        name for name in members if paths[name].suffix != ".txt"
    ]
    if not members and any(path.suffix in _RASTER_SUFFIXES for path in paths.values()):
        raise InputError(_RASTER)
    if not members:
        raise InputError(f"The zip holds no file that can be read. Use {_FORMATS}.")
    several = len(members) > 1
    layers = {
        name: gdal.shapefile_dimension(archive, name) if paths[name].suffix == ".shp" else None
        for name in members
    }
    member = pick_layer(layers, options) if several else members[0]
    if paths[member].suffix == ".shp":
        table = gdal.read_shapefile(archive, member, options.encoding)
    else:
        inner = replace(options, sheet="") if several else options
        table = _read(archive.read(member), inner, may_unpack=False)
    if several:
        table.sheets = tuple(members)
        table.details.append(f"'{member}' in the zip")
        if not options.sheet and len(best_layers(layers, options.part)) > 1:
            table.unread.append(
                f"The zip holds {len(members)} data files and only '{member}' was read. Choose the one you mean."
            )
    return table
