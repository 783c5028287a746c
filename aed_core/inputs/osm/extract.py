"""What an extract can give a study."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import shapely

from aed_core.errors import InputError
from aed_core.inputs.formats import read_table
from aed_core.inputs.formats.table import Table, table_of_columns
from aed_core.inputs.formats.upload import Upload, load_upload
from aed_core.inputs.options import FileOptions
from aed_core.inputs.osm.buildings import ASSUMPTIONS, address, list_buildings
from aed_core.inputs.osm.layers import Layers, is_osm, read_layers
from aed_core.inputs.values.crs import WGS84
from aed_core.inputs.values.words import word_file
from aed_core.study_parts import Part

OSM_PARTS: tuple[Part, ...] = ("buildings", "streets", "existing")
_STREET_TAGS = ["osm_id", "name", "highway", "foot", "access", "motorroad", "geometry"]


@dataclass(frozen=True)
class Extract:
    tables: dict[Part, Table]  # only the parts that it has
    neighbourhoods: pd.DataFrame  # `name`, and a point in degrees as `geometry`


def read_extract(source: Upload | Path) -> Extract:
    upload = source if isinstance(source, Upload) else load_upload(source)
    layers = read_layers(upload.data)
    buildings = list_buildings(layers)
    found = zip(OSM_PARTS, (buildings, _streets(layers), _aeds(layers)), strict=True)
    tables = {part: _table(rows, upload.name) for part, rows in found if len(rows)}
    if not tables:
        raise InputError(
            "It has no buildings, streets or AEDs. Download the area again, with all its map data."
        )
    if "buildings" in tables:
        tables["buildings"].warnings.append(ASSUMPTIONS)
    points = layers.points
    named = points["place"].isin(word_file("kinds")["homes"]["neighbourhoods"].split()) & (
        points["name"] != ""
    )
    return Extract(tables, points.loc[named, ["name", "geometry"]])


def read_part(source: Upload | Path, options: FileOptions) -> Table:
    """Like `read_table`, but an extract too may be given for one part, and then gives only that."""
    upload = source if isinstance(source, Upload) else load_upload(source)
    if not is_osm(upload.data):
        return read_table(upload, options)
    tables = {str(part): table for part, table in read_extract(upload).tables.items()}
    if (part := "buildings" if options.part == "sites" else options.part) not in tables:
        raise InputError(
            f"It is an OpenStreetMap extract with only {' and '.join(tables)}. Use another file."
        )
    return tables[part]


def _streets(layers: Layers) -> pd.DataFrame:
    squares = layers.outlines[layers.outlines["highway"] != ""]
    return pd.concat([layers.lines[_STREET_TAGS], squares[_STREET_TAGS]])


def _aeds(layers: Layers) -> pd.DataFrame:
    aeds = layers.points[layers.points["emergency"] == "defibrillator"]
    name = aeds["name"]
    for other in (aeds["operator"], address(aeds), aeds["defibrillator:location"]):
        name = name.where(name != "", other)
    columns = ["osm_id", "opening_hours", "access", "level", "disused", "geometry"]
    return aeds[columns].assign(name=name, postcode=aeds["addr:postcode"])


def _table(rows: pd.DataFrame, file_name: str) -> Table:
    columns = {name: rows[name].tolist() for name in rows.columns.drop("geometry")}
    table = table_of_columns(columns, shapely.force_2d(rows["geometry"].to_numpy()), WGS84)
    table.file_name = file_name
    table.details.append("OpenStreetMap extract")
    return table
